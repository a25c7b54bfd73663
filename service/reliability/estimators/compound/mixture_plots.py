"""Fits of a Weibull mixture from its probability plot: the methods `graphical` and `belonging_probability`."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from service.reliability.bounds.bootstrap import Refit
from service.reliability.data.binning import merged
from service.reliability.data.life_data import LifeData
from service.reliability.data.sample import Sample, blocks
from service.reliability.distributions.family import Family
from service.reliability.distributions.mixture import WEIBULL_MIXTURE
from service.reliability.distributions.model import Model
from service.reliability.errors import InvalidInput, NotEstimable, Notice
from service.reliability.estimators.compound import belonging, graphical, mixture
from service.reliability.estimators.compound.components import (
    CLEARLY_WORSE,
    SWAP_FIXED,
    ComponentOrder,
    weibull_log_likelihood,
)
from service.reliability.estimators.compound.maxima import best_maximum
from service.reliability.estimators.compound.multistart import require_information, simpler_fits
from service.reliability.estimators.estimator import Fit, FitOptions
from service.reliability.estimators.frequentist import PointEstimate, with_bounds
from service.reliability.likelihood import GeneralLikelihood, log_likelihood
from service.reliability.likelihood.maximum import observed_covariance, require_representable
from service.reliability.nonparametric.plotting_positions import PlottingPoints, plotting_points, replicate_points
from service.reliability.nonparametric.risk import first_entry
from service.reliability.numerics.grid_search import chebyshev_points
from service.reliability.numerics.jet import Jet
from service.reliability.progress import Progress
from service.reliability.remedies import FREE_A_PARAMETER, HOLD_A_PARAMETER, USE_MLE, use_bounds
from service.reliability.types import Array, Fixed

MOST_POINTS = 1_000

NO_TWO_LINES = (
    "The probability plot cannot be cut into two lines: each part needs failures at two or more distinct ages, or a "
    "fixed shape. Fit `weibull`, or use the method `mle`."
)
APPROXIMATE = Notice(
    "approximate_bounds",
    "These bounds come from the likelihood, but this method's estimates vary more than maximum-likelihood estimates "
    "do. Use `bootstrap` bounds, which repeat the method itself.",
    (use_bounds("bootstrap"),),
)
WEIGHTED = Notice(
    "weighted_regression",
    "The published regression, which counts every failure in both lines, fits this data clearly worse, as it does "
    "when the parts lie far apart. Each failure is weighted by its belonging probability instead.",
)


def fit_graphical(family: Family, data: LifeData, options: FitOptions, progress: Progress) -> Fit:
    """Fit a Weibull mixture by cutting its probability plot into two lines."""
    data = _checked(data, options)

    def solve(points: PlottingPoints) -> Array:
        return graphical.split_plot(_thinned(points), options.fixed, data.has_intervals)

    def refit(samples: Sample) -> Array:
        return solve(replicate_points(samples, options.plotting_position))

    point = _estimate(solve(_one_row(data, options.plotting_position))[0], refit, data, options)
    return with_bounds(point, data, options, progress)


def fit_belonging(family: Family, data: LifeData, options: FitOptions, progress: Progress) -> Fit:
    """Fit a Weibull mixture by Kececioglu and Wang's belonging probabilities.

    The weighted form of the regression replaces the published one if its likelihood is clearly higher.
    """
    data = _checked(data, options)

    def solve(method: Callable[..., tuple[Array, Array]], points: PlottingPoints, units: Array) -> tuple[Array, Array]:
        points = _thinned(points)
        starts = graphical.split_plot(points, options.fixed, data.has_intervals)
        return method(belonging.Ranking.of(points, units, data.has_intervals, options.fixed), starts)

    points, methods = _one_row(data, "mean"), (belonging.maximise_correlations, belonging.self_consistent)
    solved = [solve(method, points, np.array([data.units])) for method in methods]
    published, weighted = (log_likelihood(family, data.sample, theta[0])[0] for theta, _ in solved)
    chosen = int(weighted > published + CLEARLY_WORSE)
    (theta,), (correlations,) = solved[chosen]

    def refit(samples: Sample) -> Array:
        units = samples.failed_units + samples.survivals.count.sum(1) + np.zeros(samples.replicates)
        return solve(methods[chosen], replicate_points(samples, "mean"), units)[0]

    if ComponentOrder(WEIBULL_MIXTURE, options.fixed).arranged(theta)[2] != theta[2]:
        correlations = correlations[::-1]
    diagnostics = {"correlations": correlations.tolist(), "regression": ("published", "weighted")[chosen]}
    point = _estimate(theta, refit, data, options)
    notices = [WEIGHTED, *point.notices] if chosen else point.notices
    point = replace(point, diagnostics={**diagnostics, **point.diagnostics}, notices=notices)
    return with_bounds(point, data, options, progress)


def _estimate(theta: Array, refit: Refit, data: LifeData, options: FitOptions) -> PointEstimate:
    ordering = ComponentOrder(WEIBULL_MIXTURE, options.fixed)
    theta = ordering.arranged(theta)
    value = float(log_likelihood(WEIBULL_MIXTURE, data.sample, list(theta))[0])
    if not np.isfinite(value):
        raise NotEstimable(NO_TWO_LINES, [USE_MLE, HOLD_A_PARAMETER])
    if not ordering.in_order(theta):
        raise NotEstimable(f"The method gives a fit only {ordering.misplaced()}.", [SWAP_FIXED])
    require_representable(WEIBULL_MIXTURE, list(theta))
    model = Model(WEIBULL_MIXTURE, tuple(theta), _covariance(data, options.fixed, theta))
    notices = [] if options.bounds == "bootstrap" else [APPROXIMATE]
    if not options.fixed:
        notices += simpler_fits(WEIBULL_MIXTURE, value - weibull_log_likelihood(data), 5.0)
    diagnostics, omitted = mixture.diagnostics_of(model, data)
    maximum = partial(_maximum, data, options)
    return PointEstimate(model, value, diagnostics, notices + omitted, lambda it: ordering.arranged(refit(it)), maximum)


def _checked(data: LifeData, options: FitOptions) -> LifeData:
    if len(options.fixed) == len(WEIBULL_MIXTURE.parameters):
        message = (
            f"Every parameter is fixed, which leaves `{options.method}` nothing to estimate. Use the method `mle`."
        )
        raise InvalidInput(message, "/fixed", [FREE_A_PARAMETER])
    data = merged(data)
    require_information(WEIBULL_MIXTURE, data, options.fixed)
    if first_entry(data) > 0:
        raise NotEstimable(
            f"Every unit entered late, so the failed fraction that `{options.method}` plots is unknown. "
            "Use the method `mle` or `em`.",
            [USE_MLE],
        )
    return data


def _maximum(data: LifeData, options: FitOptions) -> Model:
    try:
        return best_maximum(WEIBULL_MIXTURE, data, options.fixed).model
    except NotEstimable:
        raise NotEstimable(
            "Likelihood-ratio bounds need a regular maximum of the likelihood, and this data has none. "
            "Use `bootstrap`, `fisher` or `wald` bounds.",
            [use_bounds("bootstrap"), use_bounds("fisher")],
        ) from None


def _one_row(data: LifeData, position: str) -> PlottingPoints:
    points = plotting_points(data, position)
    if points.time.size < 2:
        raise NotEstimable(NO_TWO_LINES, [USE_MLE, HOLD_A_PARAMETER])
    return PlottingPoints(*(column[None] for column in points))


def _thinned(points: PlottingPoints) -> PlottingPoints:
    """Reduce a long plot to MOST_POINTS. Each run of neighbouring points becomes its last, with their total weight."""
    size = points.time.shape[1]
    if size <= MOST_POINTS:
        return points
    edges = np.unique((chebyshev_points(MOST_POINTS) * size).round().astype(int))
    last = edges[1:] - 1
    weight = np.add.reduceat(points.weight, edges[:-1], axis=1) * (points.weight[:, last] > 0)
    return PlottingPoints(points.time[:, last], points.fraction[:, last], weight)


def _covariance(data: LifeData, fixed: Fixed, theta: Array) -> Array | None:
    """Invert the observed information. If that is not positive definite, use the outer product of the rows' scores."""
    covariance = observed_covariance(WEIBULL_MIXTURE, data.sample, fixed, list(theta))
    if covariance is not None:
        return covariance
    family, jets = WEIBULL_MIXTURE, Jet.variables(theta[None])
    formulas: tuple[Any, ...] = (family.log_pdf, family.log_sf, family.log_cdf, family.log_between)
    information = np.zeros((5, 5))
    for formula, group in zip(formulas, data.sample.groups, strict=False):
        for *ages, count in blocks(group, 5):
            scores = formula(*ages, jets).gradient[:, 0]
            information += (scores * count) @ scores.T
    space = GeneralLikelihood(family, data.sample, fixed, list(theta))
    point = space.point(list(theta))[0]
    linked = space.jacobian(point).T @ information @ space.jacobian(point)
    return space.covariance(point, -linked) if np.isfinite(linked).all() and np.linalg.cond(linked) < 1e12 else None
