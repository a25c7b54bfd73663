"""The Kolmogorov-Smirnov and Anderson-Darling distances, and the chi-square test, for every kind of data.

With F the model's failed fraction and F̂ the nonparametric one, up to the last age seen,

    D = sup |F̂ − F|        A² = n·∫ (F̂ − F)²/(F(1 − F)) dF

The test cuts the ages into cells of about equal failures, which give independent standard normal residuals r. With P
the projection on the directions in which the parameters move them, X² = r′(I − P)r: Dzhaparidze and Nikulin's form.

Reference: D'Agostino and Stephens (1986), Goodness-of-Fit Techniques.
"""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from scipy.linalg import lapack

from service.reliability.distributions.model import Model
from service.reliability.numerics.chi_square import ChiSquareTest
from service.reliability.types import Array, Indices

FEWEST_IN_CELL = 5
MOST_DEGREES = 8
STEP = 1e-6
# A direction in which the parameters move the cells by less than this share of their own movement is rounding.
RANK_TOLERANCE = 1e-5
TINY = 1e-300


@dataclass(frozen=True)
class ChiSquare(ChiSquareTest):
    """The chi-square test of a family against the data."""

    degrees_of_freedom: Annotated[
        int, "The number of cells in the test, minus the number of parameters that were estimated."
    ]
    p_value: Annotated[
        float,
        "The p-value of the test, which allows for censoring and for estimated parameters. A value below 0.01 raises "
        "a warning.",
    ]


@dataclass(frozen=True)
class GoodnessOfFit:
    """How far a model lies from the data."""

    kolmogorov_smirnov: Annotated[
        float,
        "The largest gap between the model's fraction failed and the nonparametric estimate, over the observed ages. "
        "The usual tables do not hold for it, so it has no p-value.",
    ]
    anderson_darling: Annotated[
        float,
        "The squared gap between the model and the nonparametric estimate over the observed ages, with more weight "
        "in the tails. Compare it only between fits to the same data.",
    ]
    approximate: Annotated[
        bool,
        "Whether the two distances are approximate. They are if they were taken on a grid, or if the model was used "
        "to share out overlapping intervals.",
    ]
    chi_square: Annotated[
        ChiSquare | None,
        "The chi-square test of observed against expected failures. It is null where there are too few failures or "
        "distinct ages.",
    ]


def cell_targets(failures: float, free: int) -> Array | None:
    """Return the cumulative failures wanted at the end of each cell but the last, or None if too few for a test."""
    degrees = min(max(int(math.log2(max(failures, 1))) - 2, 1), MOST_DEGREES)
    cells = min(free + degrees, int(failures // FEWEST_IN_CELL))
    return np.array([cell * failures / cells for cell in range(1, cells)]) if cells > free else None


def cell_ends(places: Indices, failed: Array) -> list[int]:
    """Return the indices in `places` that leave enough failures in every cell. `failed` is their cumulative count."""
    ends, passed, most = [], 0.0, float(failed[-1]) - FEWEST_IN_CELL / 2
    for place, count in zip(places.tolist(), failed[places].tolist(), strict=True):
        if passed + FEWEST_IN_CELL / 2 <= count <= most:
            ends.append(place)
            passed = count
    return ends


def perturbed_hazards(model: Model, ages: Array, free: int) -> Array:
    """Return the cumulative hazard at each age: a row for the model, then one with each free parameter nudged."""
    theta = list(map(float, model.theta))
    rows = [theta]
    for index, scale in enumerate(model.family.parameters.values() if free else ()):
        variance = math.nan if model.covariance is None else model.covariance[index, index]
        if variance != 0:
            # A location can be 0, so its own size says nothing of a suitable step.
            size = theta[index] if scale.low == 0 else max(abs(theta[index]) * 1e-6, theta[1])
            rows.append([*theta[:index], theta[index] - STEP * size, *theta[index + 1 :]])
    return -model.family.log_sf(ages, list(np.array(rows).T[:, :, None]))


def projected_test(residuals: Array, shifts: Array) -> ChiSquare | None:
    """Test independent standard normal residuals, after projecting out each row of `shifts`.

    `shifts` holds the directions in which the parameters move the residuals. Removing them (Dzhaparidze and Nikulin)
    makes the statistic chi-square for any consistent estimator. Returns None if no degrees of freedom are left.
    """
    degrees = residuals.size
    if len(shifts) and degrees:
        lengths = np.sqrt(np.vecdot(shifts, shifts))
        if not math.isfinite(sum(lengths.tolist())):
            return None
        axes, strengths, _, _ = lapack.dgesvd(shifts.T / (lengths + TINY))
        residuals = residuals @ axes[:, sum(strength > RANK_TOLERANCE for strength in strengths.tolist()) :]
        degrees = residuals.size
    statistic = float(residuals @ residuals)
    if not degrees or not math.isfinite(statistic):
        return None
    return ChiSquare.of(statistic, degrees)


def grid_distances(hazard: Array, before: Array, after: Array, units: float) -> tuple[float, float]:
    """Return the Kolmogorov-Smirnov and Anderson-Darling distances on a grid of ages.

    `hazard` is the model's cumulative hazard. `before` and `after` are the nonparametric reliability just before and
    just after each age.
    """
    reliability, failed = np.exp(-hazard), -np.expm1(-hazard)
    arriving, leaving = before - reliability, after - reliability
    middle = (failed[1:] + failed[:-1]) * (reliability[1:] + reliability[:-1]) / 4
    # The gap is taken as straight between the ages of the grid.
    left, right = leaving[:-1], arriving[1:]
    area = ((left * (left + right) + right * right) / (3 * middle + TINY)) @ (failed[1:] - failed[:-1])
    return float(max(np.abs(arriving).max(), np.abs(leaving).max())), units * float(area)
