"""What a plot shows, in the result's own units and with no word of how it is drawn.

A mark's values may hold None, NaN and infinities. A point with one is left out, and a band runs to the frame's edge.
"""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from service.operations.schemas.results import Estimate
from service.reliability.types import Array
from service.rendering.axes import Axis, rows_axis

Numbers = NDArray[Any] | Sequence[Any]

# Told apart with the common kinds of colour blindness.
BLUE, ORANGE, GREEN, PINK, SKY, GOLD = "#0b63a5", "#d55e00", "#00906a", "#c2649a", "#4aa8dd", "#d99a00"
INK, GREY = "#1f2933", "#7b8794"
COLOURS = (BLUE, ORANGE, GREEN, PINK, SKY, GOLD)


@dataclass(frozen=True, eq=False)
class Mark:
    x: Numbers
    y: Numbers
    _: KW_ONLY
    label: str = ""
    colour: str = BLUE
    framed: bool = True  # whether the axes stretch to show all of it


@dataclass(frozen=True, eq=False, kw_only=True)
class Line(Mark):
    dashed: bool = False
    thin: bool = False
    dotted: bool = False  # with a dot at each corner, if they are few


@dataclass(frozen=True, eq=False, kw_only=True)
class Points(Mark):
    symbol: str = "o"
    hollow: bool = False


@dataclass(frozen=True, eq=False)
class Band(Mark):
    """From `y` up to `top`."""

    top: Numbers


@dataclass(frozen=True, eq=False)
class Whiskers(Mark):
    """A segment from each (x, y) to its (x_end, y_end)."""

    x_end: Numbers
    y_end: Numbers


@dataclass(frozen=True, eq=False, kw_only=True)
class Bars(Mark):
    """From 0, at positions that are 1 apart: up to `y`, or with `across` out to `x`."""

    across: bool = False
    captions: Sequence[str] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class Boxes(Mark):
    """A box around each caption, centred at its (x, y). A caption may have several lines."""

    captions: Sequence[str]
    size: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Rule:
    """A line right across the frame, at one `x` or one `y`."""

    x: float | None = None
    y: float | None = None
    label: str = ""
    colour: str = GREY


@dataclass(frozen=True, eq=False)
class Rug:
    """Ticks along the foot of the frame."""

    x: Numbers
    label: str = ""
    colour: str = GREY


Layer = Mark | Rule | Rug


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    x: Axis
    y: Axis
    marks: Sequence[Layer]
    subtitle: str = ""
    note: str = ""
    height: float = 3.2  # of the frame, in inches
    has_axes: bool = True  # a diagram has none


def floats(values: Numbers | float) -> Array:
    """None becomes NaN."""
    return np.asarray(values, float)


def values_of(estimates: Sequence[Estimate]) -> Array:
    return floats([it.estimate for it in estimates])


def limits_of(estimates: Sequence[Estimate], sides: str = "two") -> tuple[Array, Array]:
    """A side that was not asked for closes at the estimate. One that was, and has no limit, is infinite."""
    estimate, lower, upper = floats([(it.estimate, it.lower, it.upper) for it in estimates]).reshape(-1, 3).T
    no_lower, no_upper = np.isnan(lower), np.isnan(upper)
    below, above = (-np.inf, np.inf) if sides == "two" else (estimate, estimate)
    return np.where(no_lower & ~no_upper, below, lower), np.where(no_upper & ~no_lower, above, upper)


def band_of(x: Numbers, estimates: Sequence[Estimate], sides: str = "two", **style: Any) -> Band:
    return Band(x, *limits_of(estimates, sides), **style)


def line_and_band(
    x: Numbers, estimates: Sequence[Estimate], sides: str, label: str, bounds_label: str = "", **style: Any
) -> list[Layer]:
    return [
        Line(x, values_of(estimates), label=label, **style),
        band_of(x, estimates, sides, label=bounds_label, **style),
    ]


def diamonds(x: Numbers, y: Numbers, label: str = "", colour: str = ORANGE, *, framed: bool = True) -> Points:
    """The mark of a figure that the result reports."""
    return Points(x, y, label=label, colour=colour, symbol="D", hollow=True, framed=framed)


def whiskers_up(x: Numbers, estimates: Sequence[Estimate], sides: str = "two", **style: Any) -> Whiskers:
    lower, upper = limits_of(estimates, sides)
    return Whiskers(x, lower, x, upper, **style)


def whiskers_across(y: Numbers, estimates: Sequence[Estimate], sides: str = "two", **style: Any) -> Whiskers:
    lower, upper = limits_of(estimates, sides)
    return Whiskers(lower, y, upper, y, **style)


def rows_height(rows: int) -> float:
    return 0.3 + 0.27 * max(rows, 2)


def bar_chart(
    title: str, across: Axis, bars: Sequence[tuple[str, float | None, str]], subtitle: str = "", note: str = ""
) -> Chart:
    """A row for each of `bars`, which are a name, a length and a caption."""
    names, lengths, captions = map(list, zip(*bars, strict=True)) if bars else ([], [], [])
    marks = [Bars(lengths, range(len(bars)), across=True, captions=captions)]
    return Chart(title, across, rows_axis(names), marks, subtitle, note, rows_height(len(bars)))
