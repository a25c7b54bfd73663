"""Rank regression: a least-squares line through the points of a probability plot, as a fit with bounds.

Reference: Abernethy (2006), The New Weibull Handbook.
"""

from dataclasses import replace

import numpy as np

from service.reliability.data.life_data import LifeData
from service.reliability.data.resampling import MOST_TIED_FAILURES
from service.reliability.data.sample import Sample
from service.reliability.distributions.family import Family
from service.reliability.distributions.model import Model
from service.reliability.distributions.rough_plot import with_fixed_values
from service.reliability.errors import NotEstimable, Notice
from service.reliability.estimators.compound.threshold_bounds import ThresholdBounds
from service.reliability.estimators.estimator import Fit, FitOptions
from service.reliability.estimators.frequentist import (
    DEFAULT_REFITS,
    PointEstimate,
    bounds_seconds,
    pass_seconds,
    with_bounds,
)
from service.reliability.estimators.rank_regression.least_squares import correlation, covariance, levels, regress
from service.reliability.estimators.rank_regression.probability_scales import PlotLine, probability_axes
from service.reliability.likelihood import log_likelihood
from service.reliability.likelihood.estimability import SIMPLER, SIMPLER_REMEDIES, Obstacle
from service.reliability.likelihood.maximum import find_maximum, require_representable
from service.reliability.nonparametric.plotting_positions import (
    MOST_TIES,
    PlottingPoints,
    probability_plot,
    replicate_points,
)
from service.reliability.nonparametric.risk import first_entry
from service.reliability.nonparametric.turnbull import turnbull_seconds
from service.reliability.progress import Progress
from service.reliability.remedies import HOLD_A_PARAMETER, USE_MLE, use_bounds
from service.reliability.types import Array, Fixed

PROFILE_BOUNDS = Notice(
    "bounds_around_maximum",
    "Likelihood-ratio bounds lie around the maximum of the likelihood, not around the regression's estimate, which "
    "can fall outside them. `bootstrap` bounds belong to the regression itself.",
    (use_bounds("bootstrap"),),
)
ROUGH_BOUNDS = Notice(
    "approximate_bounds",
    "When the location is estimated, or intervals overlap, these bounds on a rank regression may miss the true value "
    "clearly more often than stated. Compare `bootstrap` bounds, or `mle` with `likelihood_ratio` bounds.",
    (use_bounds("bootstrap"),),
)


def fit(family: Family, data: LifeData, options: FitOptions, progress: Progress) -> Fit:
    """Fit by rank regression on x or on y, as `options.method` says."""
    axes = probability_axes(family)
    held = axes.held(options.fixed)
    free = len(family.parameters) - len(options.fixed)
    _require_observed_from_new(data)
    plot = probability_plot(data, options.plotting_position)
    points = PlottingPoints(*(part[None] for part in plot.points))
    _require_points(data, points, free)
    regression = regress(axes, points, held, options.method)
    line = PlotLine(*(value[0, 0] for value in regression.line))
    if not np.isfinite([*line, *regression.x[0, :1]]).all():
        raise NotEstimable(_no_line(family, held), [USE_MLE, HOLD_A_PARAMETER])
    theta = tuple(_with_fixed(family, np.array([axes.theta(line)]), options.fixed)[0])
    require_representable(family, theta)
    model = Model(family, theta, covariance(axes, plot, line, held) if free else np.zeros((len(theta),) * 2))

    notices = [PROFILE_BOUNDS] if options.bounds == "likelihood_ratio" else []
    if options.bounds in ("fisher", "wald") and (plot.overlapping or (axes.shifts_ages and held.third is None)):
        notices.append(ROUGH_BOUNDS)
    rho = correlation(regression, points.weight) if levels(points)[0] > 1 else None
    point = PointEstimate(
        model,
        float(log_likelihood(family, data.sample, theta)[0]),
        diagnostics={"correlation": rho, "points": round(float(points.weight.sum()))},
        notices=notices,
        refit=lambda samples: refit(family, samples, options),
        maximum=lambda: find_maximum(family, data.sample, options.fixed).model,
    )
    bounded = with_bounds(point, data, options, progress)
    if axes.shifts_ages and held.third is None:
        bounded = replace(bounded, uncertainty=ThresholdBounds(model, bounded.uncertainty))
    unused = {"plotting_position": None} if data.has_intervals else {}
    return replace(bounded, settings={**bounded.settings, **unused})


def refit(family: Family, samples: Sample, options: FitOptions) -> Array:
    """Return a row of the regression's parameters for each replicate, or of NaN where it has no line."""
    axes = probability_axes(family)
    points = replicate_points(samples, options.plotting_position)
    line = regress(axes, points, axes.held(options.fixed), options.method).line
    return _with_fixed(family, np.hstack(axes.theta(line)), options.fixed)


def refit_seconds(family: Family, rows: float, options: FitOptions) -> float:
    """Estimate the seconds for one regression on `rows` points."""
    trials = 35 if probability_axes(family).held(options.fixed).third is None else 1
    per_point = 3e-7 + trials * (1.2e-6 if family.name == "gamma" else 8e-8)
    return rows * per_point + (6e-6 * min(rows, 600) if options.plotting_position == "median" else 0)


def cost(family: Family, data: LifeData, options: FitOptions) -> float:
    """Estimate the seconds that `fit` takes, with its bounds."""
    ranks = data.rows + (0 if data.has_intervals else min(data.failures, MOST_TIES))
    placing = turnbull_seconds(data) if data.has_intervals else 0
    once = 0.005 + placing + refit_seconds(family, ranks, options)
    if options.bounds != "bootstrap":
        return once + 8 * pass_seconds(family, data.rows) + bounds_seconds(family, data, options)
    one_by_one = data.has_intervals or data.entry is not None or data.failures > data.rows + MOST_TIED_FAILURES
    each = refit_seconds(family, ranks, options) + placing + (3e-4 if one_by_one else 0)
    return once + (options.replications or DEFAULT_REFITS) * each


def _with_fixed(family: Family, estimates: Array, fixed: Fixed) -> Array:
    """Restore the fixed parameters to the values sent. Converting them to a line and back changes their last digit."""
    solved = np.isfinite(estimates).all(1, keepdims=True)
    return np.where(solved, with_fixed_values(estimates, family.parameters, fixed), estimates)


def _require_observed_from_new(data: LifeData) -> None:
    if (age := first_entry(data)) > 0:
        raise NotEstimable(
            f"No unit was observed before age {age:g}, so the fraction that had failed by then is unknown and no "
            "point can be plotted. Use `mle`, which allows for entry ages.",
            [USE_MLE],
        )


def _require_points(data: LifeData, points: PlottingPoints, free: int) -> None:
    if not data.failures:
        raise NotEstimable(f"{Obstacle.NO_FAILURES.refusal()} Use `mle` for that.")
    if (found := int(levels(points)[0])) < max(free, 1):
        raise NotEstimable(
            f"Rank regression needs points at {max(free, 1)} distinct ages and failed fractions (above 0 and below "
            f"1), and this data gives {found}. Use `mle`, which learns from suspensions too. {SIMPLER}",
            [USE_MLE, *(SIMPLER_REMEDIES if found else ())],
        )


def _no_line(family: Family, held: PlotLine) -> str:
    if held.third is not None:
        return (
            "No rising line through the points agrees with the values in `fixed`. A held `location` must be below "
            "the first failure. Hold other values, or use `mle`."
        )
    searched, limit = ("shape", "normal") if family.name == "gamma" else ("location", "smallest_extreme_value")
    return (
        f"No best {searched} was found: the {family.name} plot keeps getting straighter towards the edge of the range. "
        f"Hold `{searched}` with `fixed`, or fit `weibull` or `{limit}`."
    )
