"""The graphical method for a Weibull mixture: cut the probability plot in two, and draw a line through each piece.

With the cut at the failed fraction p, the points below it are plotted at F/p and those above at (F − p)/(1 − p). The
cut is usually read by eye. Here it is the one whose mixture has the least sum of squares from the points, in F.

Reference: Kao (1959), A graphical estimation of mixed Weibull parameters in life-testing of electron tubes.
"""

from typing import NamedTuple

import numpy as np

from service.reliability.distributions.mixture import WEIBULL_MIXTURE
from service.reliability.nonparametric.plotting_positions import PlottingPoints
from service.reliability.types import Array, Fixed

MOST_CUTS = 48


class WeibullLine(NamedTuple):
    """The Weibull that a line on the probability plot stands for."""

    shape: Array
    scale: Array
    misfit: Array  # for each point, with a sum of squares of 2(1 − ρ)


def line(x: Array, y: Array, weight: Array, fixed: Fixed, part: int) -> WeibullLine:
    """Regress y = ln H on x = ln(age) along the last axis. The fixed parameters of part 1 or 2 are kept."""
    weight = weight / weight.sum(-1, keepdims=True)
    y = np.where(weight > 0, y, 0)
    centre, height = np.vecdot(weight, x), np.vecdot(weight, y)
    across, up = np.sqrt(weight) * (x - centre[..., None]), np.sqrt(weight) * (y - height[..., None])
    width = np.vecdot(across, across)
    misfit = up / np.sqrt(np.vecdot(up, up))[..., None] - across / np.sqrt(width)[..., None]
    shape, scale = fixed.get(f"shape_{part}"), fixed.get(f"scale_{part}")
    if shape is not None:
        slope = np.full(width.shape, shape)
    elif scale is not None:
        slope = np.vecdot(weight * (x - np.log(scale)), y) / np.vecdot(weight, (x - np.log(scale)) ** 2)
    else:
        slope = np.where(width > 1e-24, np.vecdot(across, up) / width, np.nan)
    slope = np.where(slope > 0, slope, np.nan)
    return WeibullLine(slope, np.exp(centre - height / slope) if scale is None else np.full(width.shape, scale), misfit)


def split_plot(points: PlottingPoints, fixed: Fixed, grouped: bool) -> Array:
    """Return the mixture's parameters at the best cut of each row of points, or NaN if no cut gives two lines.

    `grouped` says that the points come from intervals, and not from ranks.
    """
    time, fraction, weight = points
    x, rows = np.log(time), np.arange(len(time))
    best, least = np.full((len(time), 5), np.nan), np.full(len(time), np.inf)
    for share in _cuts(points, fixed, grouped):
        early = fraction < share[:, None]
        own = np.where(early, fraction / share[:, None], (fraction - share[:, None]) / (1 - share[:, None]))
        y = np.log(-np.log1p(-own))
        first, second = line(x, y, weight * early, fixed, 1), line(x, y, weight * (~early & (own > 0)), fixed, 2)
        theta = np.array([share, *first[:2], *second[:2]])
        gaps = np.exp(WEIBULL_MIXTURE.log_cdf(time, list(theta[:, :, None]))) - fraction
        distance = np.vecdot(weight, gaps * gaps)
        better = rows[distance < least]
        best[better], least[better] = theta.T[better], distance[better]
    return best


def _cuts(points: PlottingPoints, fixed: Fixed, grouped: bool) -> Array:
    """The proportions to try, a row for each cut: between neighbouring points."""
    if "proportion_1" in fixed:
        return np.full((1, len(points.time)), fixed["proportion_1"])
    gaps = np.maximum((points.weight > 0).sum(1) - 1, 1)
    cuts = min(int(gaps.max()), MOST_CUTS)
    below = (np.linspace(0, 1, cuts)[:, None] * (gaps - 1)).round().astype(int)
    last = points.time.shape[1] - 1
    low, high = (np.take_along_axis(points.fraction.T, np.minimum(at, last), 0) for at in (below, below + 1))
    # A rank stands in the middle of its step, but an inspection's point stands at the top of its own.
    return np.vstack([low + part * (high - low) for part in ((0.02, 0.15, 0.5, 0.85) if grouped else (0.5,))])
