"""Maxima for families that turn into simpler ones at the edge of their range: Burr XII and the defective Weibull."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from service.reliability.data.binning import coarsely_binned
from service.reliability.data.life_data import LifeData
from service.reliability.data.sample import Sample
from service.reliability.distributions.burr import BURR12
from service.reliability.distributions.family import Family
from service.reliability.distributions.mixture import WEIBULL_DEFECTIVE
from service.reliability.errors import NotEstimable, Notice
from service.reliability.estimators.compound.components import weibull_log_likelihood
from service.reliability.estimators.compound.multistart import (
    Diverged,
    SearchEnd,
    higher_at_edge,
    multistart_search,
    refitted,
    simpler_fits,
)
from service.reliability.estimators.frequentist import PointEstimate
from service.reliability.likelihood import GeneralLikelihood
from service.reliability.remedies import HOLD_A_PARAMETER, use_distribution
from service.reliability.types import Array, Fixed, Theta, Values

# Half the 90% point of χ² with 1 degree of freedom: a 5% test of a value on the boundary.
CLEAR_GAIN = 1.353


class ParameterLimit(NamedTuple):
    """An edge of the parameters' range, and what to do if the likelihood is highest there."""

    where: str
    advice: str
    families: tuple[str, ...] = ()  # those to fit instead


WEIBULL_LIMIT = ParameterLimit(
    "as `k` and `scale` grow, where Burr XII becomes a Weibull",
    "Fit `weibull`, or hold `k` with `fixed`.",
    ("weibull",),
)
PARETO_LIMIT = ParameterLimit(
    "as `c` grows and `k` falls, where Burr XII becomes a Pareto that starts at the first failures",
    "Fit `loglogistic`, `lognormal` or `weibull_3p`, or hold `c` or `k` with `fixed`.",
    ("loglogistic", "lognormal"),
)
ALL_CAN_FAIL = ParameterLimit(
    "as `proportion` nears 1, where every unit can fail",
    "The failures show no sign of dying out: fit `weibull`, or hold `proportion` with `fixed`.",
    ("weibull",),
)
ELSEWHERE = ParameterLimit(
    "towards the edge of the parameters' range", "Hold a parameter with `fixed`, or fit a distribution with fewer."
)


def find_burr(data: LifeData, fixed: Fixed) -> PointEstimate:
    """Return the best maximum of the Burr XII likelihood, checked against its Weibull and Pareto limits."""

    def diverged(theta: Theta) -> Values:
        c, k, _ = theta
        return (("k" not in fixed) & (k > 1e6)) | (("c" not in fixed) & (c > 1e3) & (c > 1e3 * c * k))

    ends = _search_ends(BURR12, data, fixed, diverged)
    limits = {}
    if not fixed.keys() & {"k", "scale"}:
        limits[WEIBULL_LIMIT] = weibull_log_likelihood(data, {"shape": fixed["c"]} if fixed else {})
    if not fixed:
        steep = [end.value for end in ends if end.model is None and end.theta[1] < 0.1 < 10 < end.theta[0]]
        limits[PARETO_LIMIT] = max([_pareto_log_likelihood(data), *steep])
    return _best(BURR12, fixed, ends, diverged, limits, WEIBULL_LIMIT)


def find_defective(data: LifeData, fixed: Fixed) -> PointEstimate:
    """Return the best maximum of the defective Weibull's likelihood, checked against the plain Weibull."""

    def all_fail(theta: Theta) -> Values:
        return ("proportion" not in fixed) & (1 - theta[0] < max(1e-4 / data.units, 1e-9))

    def diverged(theta: Theta) -> Values:
        return all_fail(theta) | (theta[1] > 1e7)

    ends = _search_ends(WEIBULL_DEFECTIVE, data, fixed, diverged)
    limits = {}
    if "proportion" not in fixed:
        limits[ALL_CAN_FAIL] = weibull_log_likelihood(data, fixed)
    return _best(WEIBULL_DEFECTIVE, fixed, ends, diverged, limits, ALL_CAN_FAIL, all_fail)


def _search_ends(family: Family, data: LifeData, fixed: Fixed, diverged: Diverged) -> list[SearchEnd]:
    small = coarsely_binned(data.sample, by_rank=True)
    likelihood_of = partial(GeneralLikelihood, family, fixed=fixed, near=[1.0] * 3)
    return multistart_search(likelihood_of(data.sample), likelihood_of(small), family.starts(small, fixed), diverged)


def _best(
    family: Family,
    fixed: Fixed,
    ends: list[SearchEnd],
    diverged: Diverged,
    limits: Mapping[ParameterLimit, float],
    weibull: ParameterLimit,
    at_limit: Diverged = lambda theta: False,
) -> PointEstimate:
    """Return the highest maximum among `ends`, or refuse if there is none.

    `limits` holds the log-likelihood at each known edge of the range. `weibull` is the edge at which the family
    becomes a Weibull. Bootstrap refits that end `at_limit` are kept, since dropping them would cut off one tail.
    """
    highest_elsewhere = max((end.value for end in ends if end.model is None), default=-np.inf)
    limits = {ELSEWHERE: highest_elsewhere - 1e-3, **limits}
    edge = max(limits, key=lambda where: np.nan_to_num(limits[where], nan=-np.inf, neginf=-np.inf))
    best = next((end for end in ends if end.model is not None), None)
    if best is None or best.model is None:
        raise NotEstimable(
            f"The `{family.name}` likelihood has no maximum on this data: it keeps rising, or is level, {edge.where}. "
            + edge.advice,
            [*map(use_distribution, edge.families), HOLD_A_PARAMETER],
        )
    model = best.model
    notices: list[Notice] = higher_at_edge(limits[edge] - best.value, edge.where)
    notices += simpler_fits(family, best.value - limits.get(weibull, np.nan), CLEAR_GAIN)

    def refit(samples: Sample) -> Array:
        likelihood = GeneralLikelihood(family, samples, fixed, model.theta)
        return refitted(likelihood, model, samples.replicates, diverged, at_limit)

    return PointEstimate(model, best.value, notices=notices, refit=refit)


def _pareto_log_likelihood(data: LifeData) -> float:
    """Return the maximum log-likelihood of a Pareto that starts at the first failure, or −∞ for interval data."""
    if data.has_intervals:
        return -np.inf
    ages, count = data.start[data.exact], data.count[data.exact]
    since = np.maximum(data.entry if data.entry is not None else 0, ages.min())
    exposure = data.count @ np.log(np.maximum(data.start / since, 1))
    return float(data.failures * (np.log(data.failures / exposure) - 1) - count @ np.log(ages))
