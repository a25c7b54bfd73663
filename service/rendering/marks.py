"""Each kind of mark, drawn on matplotlib axes that span the unit square."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from service.reliability.types import Array
from service.rendering import text
from service.rendering.chart import INK, Band, Bars, Boxes, Layer, Line, Points, Rug, Rule, Whiskers, floats
from service.rendering.coordinates import Ruler, distinct_corners, distinct_points

BAND_OPACITY = 0.16
BAR_OPACITY = 0.8
MOST_BARS = 200
MOST_DOTS = 40
MOST_WHISKERS = 150
DASHES = (0, (4, 2.5))


def draw_mark(axes: Axes, mark: Layer, across: Ruler, up: Ruler) -> Artist | None:
    """What stands for the mark in a legend, or None if there was nothing to draw."""
    if isinstance(mark, Rule):
        x = [0, 1] if mark.x is None else across([mark.x] * 2)
        y = [0, 1] if mark.y is None else up([mark.y] * 2)
        known = mark.x is not None or mark.y is not None
        return _path(axes, x, y, color=mark.colour, linewidth=1, linestyle=DASHES) if known else None
    x = across(mark.x)
    if isinstance(mark, Rug):
        x = x[distinct_points(x, np.zeros(x.size), 250)]
        return _path(axes, x, np.full(x.size, 0.014), color=mark.colour, marker="|", markersize=7, linestyle="")
    y = up(mark.y)
    if isinstance(mark, Line):
        kept = distinct_corners(x, y)
        style = {"linewidth": 1.1 if mark.thin else 1.8, "linestyle": DASHES if mark.dashed else "-"}
        if (mark.dotted and x.size <= MOST_DOTS) or x.size == 1:
            style |= {"marker": "o", "markersize": 4}
        return _path(axes, x[kept], y[kept], color=mark.colour, zorder=3, **style)
    if isinstance(mark, Points):
        return _points(axes, mark, x, y)
    if isinstance(mark, Band):
        return _band(axes, mark, x, y, up(mark.top))
    if isinstance(mark, Whiskers):
        return _whiskers(axes, mark, np.array([x, across(mark.x_end)]), np.array([y, up(mark.y_end)]))
    if isinstance(mark, Boxes):
        return _boxes(axes, mark, across, up)
    assert isinstance(mark, Bars)
    return _bars(axes, mark, across, up)


def _path(axes: Axes, x: Any, y: Any, **style: Any) -> Artist | None:
    return axes.add_line(Line2D(x, y, **style)) if np.isfinite(np.add(x, y)).any() else None


def _points(axes: Axes, mark: Points, x: Array, y: Array) -> Artist | None:
    kept = distinct_points(x, y)
    return _path(
        axes,
        x[kept],
        y[kept],
        linestyle="",
        marker=mark.symbol,
        markersize=(5 if kept.size < 80 else 3) * (1.6 if mark.symbol == "|" else 1),
        markerfacecolor="white" if mark.hollow else mark.colour,
        markeredgecolor=mark.colour,
        markeredgewidth=1.1 if mark.hollow else 0.4,
        clip_on=False,
        zorder=4,
    )


def _band(axes: Axes, mark: Band, x: Array, bottom: Array, top: Array) -> Artist | None:
    kept = distinct_corners(x, bottom, top)
    x, bottom, top = x[kept], bottom[kept], top[kept]
    if not np.isfinite(x + bottom + top).any():
        return None
    if x.size == 1:
        x, bottom, top = x + np.array([-0.012, 0.012]), bottom.repeat(2), top.repeat(2)
    axes.fill_between(x, bottom, top, color=mark.colour, alpha=BAND_OPACITY, linewidth=0, zorder=1.5)
    for edge in (bottom, top):
        _path(axes, x, edge, color=mark.colour, linewidth=0.6, alpha=0.55)
    return Patch(color=mark.colour, alpha=BAND_OPACITY + 0.06, linewidth=0)


def _whiskers(axes: Axes, mark: Whiskers, x: Array, y: Array) -> Artist | None:
    drawn = np.flatnonzero(np.isfinite(x + y).all(0))
    drawn = drawn[:: drawn.size // MOST_WHISKERS + 1]
    upright = bool((x[0, drawn] == x[1, drawn]).all())
    broken_x, broken_y = (np.vstack([ends[:, drawn], np.full(drawn.size, np.nan)]).T.ravel() for ends in (x, y))
    style: dict[str, Any] = {
        "color": mark.colour,
        "linewidth": 1.1,
        "markersize": 5,
        "markeredgewidth": 1.1,
        "zorder": 3.5,
    }
    if not _path(axes, broken_x, broken_y, marker="_" if upright else "|", **style):
        return None
    style.update(marker="|" if upright else "", markersize=9, linewidth=0 if upright else 1.1)
    return Line2D([], [], **style)


def _boxes(axes: Axes, mark: Boxes, across: Ruler, up: Ruler) -> Artist | None:
    width, height = float(across(mark.size[0]) - across(0)), float(up(mark.size[1]) - up(0))
    style: dict[str, Any] = {"facecolor": (mark.colour, 0.08), "edgecolor": mark.colour, "linewidth": 0.9}
    for x, y, caption in zip(across(mark.x), up(mark.y), mark.captions, strict=True):
        box = axes.add_patch(Rectangle((x - width / 2, y - height / 2), width, height, clip_on=False, **style))
        lines = "\n".join(map(text.plain, caption.split("\n")))
        axes.text(x, y, lines, ha="center", va="center", fontsize=7.5, color=INK, clip_on=True).set_clip_path(box)
    return Patch(**style) if mark.captions else None


def _bars(axes: Axes, mark: Bars, across: Ruler, up: Ruler) -> Artist | None:
    along, out = (up, across) if mark.across else (across, up)
    position, length = (floats(part) for part in ((mark.y, mark.x) if mark.across else (mark.x, mark.y)))
    known = np.isfinite(length)
    if not known.any():
        return None
    base, tip = float(out(0)), out(length)
    if position.size > MOST_BARS:
        # Too narrow to tell apart, so they are drawn as their outline.
        x, y = along(position), np.where(known, tip, base)
        kept = distinct_corners(x, y)
        outlines = [np.array([[x[0], base], *zip(x[kept], y[kept], strict=True), [x[-1], base]])]
    else:
        sides = zip(along(position - 0.38)[known], along(position + 0.38)[known], tip[known], strict=True)
        outlines = [np.array([[a, base], [a, end], [b, end], [b, base]]) for a, b, end in sides]
    shapes = [outline[:, ::-1] if mark.across else outline for outline in outlines]
    axes.add_collection(PolyCollection(shapes, facecolor=mark.colour, alpha=BAR_OPACITY, linewidth=0, zorder=1.8))
    for row, end, caption in zip(along(position), np.nan_to_num(tip, nan=base), mark.captions, strict=False):
        axes.text(max(end, base) + 0.008, row, text.plain(caption), va="center", fontsize=8, color=INK)
    return Patch(color=mark.colour, alpha=BAR_OPACITY, linewidth=0)
