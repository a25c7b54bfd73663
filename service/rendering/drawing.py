"""Charts, one under another, as an SVG or PNG picture."""

import io
import textwrap
import threading
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Bbox

from service.rendering import text
from service.rendering.axes import RowsAxis, Ticks
from service.rendering.chart import BLUE, INK, Chart
from service.rendering.coordinates import Ruler, rulers
from service.rendering.marks import draw_mark

# In inches. The layout is worked out here, since matplotlib's own would draw everything twice.
WIDTH, EDGE, RIGHT = 8.0, 0.16, 0.35
FOOT = 0.52  # from a frame down to the bottom of its axis label
LEGEND_ROW = 0.2
WIDEST_LABEL = 2.6
DOTS_PER_INCH = 150
SMALL_PRINT = 8.5  # points, for ticks and legends
MUTED, GRID, FAINT_GRID, CAUTION = "#52606d", "#dde2e7", "#f0f2f5", "#9a4a00"

_STYLE: dict[Any, Any] = {
    **{key: value for key, value in matplotlib.rcParamsDefault.items() if not key.startswith("backend")},
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "text.parse_math": False,
    "text.color": INK,
    "svg.fonttype": "none",
    "svg.hashsalt": "fieldlife",
    "axes.edgecolor": "#9aa5b1",
    "axes.linewidth": 0.7,
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
}
# Without a date or a version, the same request gives the same bytes.
_METADATA: dict[str, dict[str, Any]] = {
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "png": {"Software": None},
}
_CANVASES = {"svg": FigureCanvasSVG, "png": FigureCanvasAgg}

# matplotlib's settings and fonts belong to the whole process.
_ONE_AT_A_TIME = threading.Lock()

# A letter that the font lacks is drawn as a box; the warning would copy it to the log.
warnings.filterwarnings("ignore", message=r"Glyph \d+ .* missing from font")


def picture(charts: Sequence[Chart], format: str, caution: str = "", title: str = "") -> bytes:
    with _ONE_AT_A_TIME, matplotlib.rc_context(_STYLE):
        page = _Page(Figure(figsize=(WIDTH, 1), dpi=DOTS_PER_INCH))
        _CANVASES[format](page.figure)
        frames = [rulers(chart) for chart in charts]
        up_ticks = [up.ticks(max(6, round(chart.height * 2.3))) for chart, (_, up) in zip(charts, frames, strict=True)]
        left = max(_left_margin(chart, ticks) for chart, ticks in zip(charts, up_ticks, strict=True))
        if title:
            page.write(title, size=14, colour=BLUE, weight="bold")
            page.cursor -= 0.06
        for chart, (across, up), ticks in zip(charts, frames, up_ticks, strict=True):
            page.add(chart, across, up, ticks, left)
        page.write(caution, size=8, colour=CAUTION)
        return page.save(format)


@dataclass
class _Page:
    """Filled from the top down. Heights are in inches from the top, and so negative, until the page is saved."""

    figure: Figure
    cursor: float = -EDGE

    def write(self, words: str, size: float, colour: str, weight: str = "normal") -> None:
        words = text.plain(words)
        letters = int(len(words) * 0.96 * (WIDTH - 2 * EDGE) / (_inches(words, size) or 1)) + 1
        for line in textwrap.wrap(words, max(letters, 40), max_lines=5, placeholder=" …"):
            self.cursor -= size * 1.45 / 72
            self.figure.text(EDGE / WIDTH, self.cursor + size * 0.4 / 72, line, size=size, color=colour, weight=weight)

    def add(self, chart: Chart, across: Ruler, up: Ruler, up_ticks: Ticks, left: float) -> None:
        self.write(chart.title, size=12, colour=INK, weight="bold")
        self.write(chart.subtitle, size=9, colour=MUTED)
        left = left if chart.has_axes else EDGE
        width = WIDTH - left - RIGHT
        axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, 1), ylim=(0, 1), autoscale_on=False)
        keys = [(mark.label, draw_mark(axes, mark, across, up)) for mark in chart.marks]
        self._legend({text.plain(label, 48): key for label, key in keys if label and key})
        self.cursor -= 0.1 + chart.height
        axes.set_position((left / WIDTH, self.cursor, width / WIDTH, chart.height))
        if chart.has_axes:
            _label(axes, chart, _across_ticks(across, width), up_ticks, width)
        else:
            axes.set_axis_off()
        self.cursor -= FOOT if chart.has_axes else EDGE
        self.write(chart.note, size=8, colour=MUTED)
        self.cursor -= 0.14

    def _legend(self, keys: dict[str, Artist]) -> None:
        if not keys:
            return
        columns = next((n for n in range(len(keys), 1, -1) if _legend_width(list(keys), n) < WIDTH - EDGE), 1)
        self.figure.legend(
            keys.values(),
            # matplotlib leaves out a label that starts with an underscore.
            [" " + label if label.startswith("_") else label for label in keys],
            loc="upper left",
            bbox_to_anchor=(EDGE / WIDTH, self.cursor - 0.08),
            ncols=columns,
            frameon=False,
            fontsize=SMALL_PRINT,
            borderpad=0,
            borderaxespad=0,
            handlelength=1.7,
            handletextpad=0.5,
            columnspacing=1.5,
        )
        self.cursor -= 0.06 + LEGEND_ROW * -(-len(keys) // columns)

    def save(self, format: str) -> bytes:
        stream = io.BytesIO()
        filled = Bbox.from_extents(0, round(self.cursor - 0.06, 2), WIDTH, 0)
        self.figure.savefig(stream, format=format, bbox_inches=filled, metadata=_METADATA[format])
        return stream.getvalue()


@lru_cache(maxsize=1024)
def _letter_inches(letter: str) -> float:
    return float(text_to_path.get_text_width_height_descent(letter * 10, FontProperties(size=1), False)[0]) / 10 / 72


def _inches(words: str, size: float = SMALL_PRINT) -> float:
    return size * sum(map(_letter_inches, words))


def _widest(labels: Sequence[str]) -> float:
    return max(map(_inches, labels), default=0)


def _fitted(label: str) -> str:
    """Cut a label short so that it fits the margin."""
    while _inches(label) > WIDEST_LABEL:
        label = label[:-2] + "…"
    return label


def _legend_width(labels: list[str], columns: int) -> float:
    """matplotlib fills a legend column by column, with the longer columns first."""
    rows, longer = divmod(len(labels), columns)
    starts = [index * rows + min(index, longer) for index in range(columns + 1)]
    return sum(0.44 + 1.02 * _widest(labels[starts[index] : starts[index + 1]]) for index in range(columns))


def _left_margin(chart: Chart, ticks: Ticks) -> float:
    return EDGE + (0.38 if chart.y.label else 0.13) + min(max(0.3, _widest(ticks.labels)), WIDEST_LABEL)


def _across_ticks(across: Ruler, width: float) -> Ticks:
    """The most ticks across that still leave a gap between their labels."""
    for room in range(10, 2, -1):
        ticks = across.ticks(room)
        gaps = [abs(right - left) for left, right in zip(ticks.at, ticks.at[1:], strict=False)]
        if min(gaps, default=1) * width >= _widest(ticks.labels) + 0.12:
            break
    return ticks


def _label(axes: Axes, chart: Chart, across: Ticks, up: Ticks, width: float) -> None:
    axes.set_xticks(across.at, across.labels)
    axes.set_yticks(up.at, list(map(_fitted, up.labels)))
    axes.set(xlim=(0, 1), ylim=(0, 1), xlabel=text.plain(chart.x.label, 90), ylabel=text.plain(chart.y.label, 60))
    axes.tick_params(length=0, pad=4, labelsize=SMALL_PRINT, labelcolor=MUTED)
    axes.xaxis.set_label_coords(0.5, -0.27 / chart.height)
    axes.yaxis.set_label_coords((EDGE + 0.17 - _left_margin(chart, up)) / width, 0.5)
    for places, colour in ((across.minor, FAINT_GRID), (across.at, GRID)):
        axes.vlines(places, 0, 1, color=colour, linewidth=0.6, zorder=0.5)
    if not isinstance(chart.y, RowsAxis):
        for places, colour in ((up.minor, FAINT_GRID), (up.at, GRID)):
            axes.hlines(places, 0, 1, color=colour, linewidth=0.6, zorder=0.5)
