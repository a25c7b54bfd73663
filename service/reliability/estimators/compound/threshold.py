"""Maximum likelihood for the three-parameter Weibull, along the profile likelihood of the location.

With exact failures the likelihood is unbounded as the location nears the first of them with a shape below 1. So the fit
is the highest local maximum below that age. Newton's method starts from each turn of the profile.

Reference: Smith (1985), Maximum likelihood estimation in a class of nonregular cases.
"""

from dataclasses import replace

import numpy as np

from service.reliability.data.binning import coarsely_binned
from service.reliability.data.life_data import LifeData
from service.reliability.data.sample import Sample, Spans, Times
from service.reliability.distributions.model import Model
from service.reliability.distributions.rough_plot import RoughPlot, with_fixed_values
from service.reliability.distributions.threshold import WEIBULL_3P
from service.reliability.errors import InvalidInput, NotEstimable, Notice, Remedy
from service.reliability.estimators.compound.multistart import higher_at_edge, multistart_search, refitted
from service.reliability.estimators.frequentist import PointEstimate
from service.reliability.likelihood import GeneralLikelihood
from service.reliability.numerics.newton import Derivatives, maximise
from service.reliability.remedies import USE_WEIBULL, use_distribution
from service.reliability.types import Array, Fixed, Indices, Theta, Values

PROFILE_POINTS = 36
# Up to this shape the location's estimate is not normal, however large the sample.
IRREGULAR_SHAPE = 2.0
HOLD_LOCATION = Remedy("Hold the location below the first failure", ask="fixed.location")

TO_FIRST_FAILURE = (
    "The `weibull_3p` likelihood has no regular maximum on this data: it keeps rising as the location nears the first "
    "failures, with a shape of about 1 or less. Fit `weibull`, or hold `location` with `fixed`, below {first:.6g}."
)
TO_EXTREME_VALUE = (
    "The `weibull_3p` likelihood has no maximum on this data: it keeps rising as the location falls, where the family "
    "becomes the smallest extreme value. Fit `smallest_extreme_value` or `weibull`, or hold `location` with `fixed`."
)
NO_PEAK = (
    "The `weibull_3p` likelihood has no regular maximum on this data: it is level along the location, or peaks in a "
    "corner at an age where units were inspected or entered. Fit `weibull`, or hold `location` with `fixed`."
)


def find(data: LifeData, fixed: Fixed) -> PointEstimate:
    """Return the highest regular maximum with a location below the first failure, or raise NotEstimable."""
    first = float(data.end.min())
    if fixed.get("location", -np.inf) >= first:
        message = f"Must be below {first:g}, the age by which a unit had failed."
        raise InvalidInput(message, "/fixed/location", [HOLD_LOCATION])
    small = coarsely_binned(data.sample, by_rank=True)
    starts = WEIBULL_3P.starts(small, fixed)[:1]
    likelihood, screen = (GeneralLikelihood(WEIBULL_3P, sample, fixed, starts[0]) for sample in (data.sample, small))
    profile = np.zeros(1)
    if "location" not in fixed:
        starts, profile = _along_profile(screen, first)

    def diverged(theta: Theta) -> Values:
        unbounded = (theta[0] < 1) & (first - theta[2] < 1e-9 * theta[1]) & ("location" not in fixed)
        return unbounded | (theta[0] > 1e5)

    ends = multistart_search(likelihood, screen, starts, diverged)
    best = next((end for end in ends if end.model is not None), None)
    if best is None or best.model is None:
        raise _refusal(profile, first, fixed)
    model = best.model

    def refit(samples: Sample) -> Array:
        likelihood = GeneralLikelihood(WEIBULL_3P, _padded_late(samples), fixed, model.theta)
        return refitted(likelihood, model, samples.replicates, lambda theta: (theta[0] > 1e5) | (theta[0] < 0.05))

    # The likelihood is always unbounded towards the first failure, so searches that went there are ignored.
    others = [end.value for end in ends if end.model is None and end.theta[0] > 1]
    notices = higher_at_edge(max(others, default=-np.inf) - best.value, "as the location falls without end")
    return PointEstimate(model, best.value, notices=[*notices, *_location_notices(model, data, fixed)], refit=refit)


def _along_profile(likelihood: GeneralLikelihood, first: float) -> tuple[Array, Array]:
    """Return starts beside each turn of the location's profile likelihood, and that profile.

    The profile runs from the first failure towards ever earlier locations.
    """
    plot = RoughPlot.of(likelihood.sample)
    ages = np.exp(plot.log_age)
    spread = ages[-1] - ages[0] or first
    nearest = max(1e-3 * (ages[1] - ages[0] if ages.size > 1 else first), 1e-12 * first)
    locations = first - np.geomspace(nearest, 100 * spread, PROFILE_POINTS)
    lines = [plot.line(location=min(at, ages[0] - nearest)) for at in locations]
    grid = with_fixed_values(np.column_stack([lines, locations]), WEIBULL_3P.parameters, likelihood.fixed)
    points = likelihood.point(list(grid.T))

    def at_location(others: Array, which: Indices) -> Derivatives:
        value, gradient, hessian = likelihood.derivatives(np.hstack([others, points[which, -1:]]), which)
        return Derivatives(value, gradient[:, :-1], hessian[:, :-1, :-1])

    if points.shape[1] > 1:
        points[:, :-1] = maximise(at_location, points[:, :-1], likelihood.reach, iterations=30).point
    profile, gradient, _ = likelihood.derivatives(points, np.arange(PROFILE_POINTS))
    profile = np.nan_to_num(profile, nan=-np.inf, neginf=-np.inf)
    # The slope by the log of the distance to the first failure. A peak may hide where it only nears 0.
    slope = gradient[:, -1] * (locations - first)
    before, here, after = slope[:-2], slope[1:-1], slope[2:]
    turns = ((here > 0) & (after <= 0)) | ((np.abs(here) < np.abs(before)) & (np.abs(here) < np.abs(after)))
    chosen = np.union1d(turns.nonzero()[0] + 1, [profile.argmax()])
    return np.stack(np.broadcast_arrays(*likelihood.theta(points[chosen])), axis=1), profile


def _refusal(profile: Array, first: float, fixed: Fixed) -> NotEstimable:
    if "location" in fixed:
        message = "With this location the spread of lives cannot be estimated. Hold `shape` with `fixed` as well."
        return NotEstimable(message, [Remedy("Hold the shape at a known value", ask="fixed.shape")])
    if np.ptp(profile) > 1e-6 and profile[-1] > profile[-2] and profile[-1] >= profile[PROFILE_POINTS // 3 :].max():
        return NotEstimable(TO_EXTREME_VALUE, [use_distribution("smallest_extreme_value"), USE_WEIBULL, HOLD_LOCATION])
    message = TO_FIRST_FAILURE.format(first=first) if profile[0] > profile[1:].max() + 1e-6 else NO_PEAK
    return NotEstimable(message, [USE_WEIBULL, HOLD_LOCATION])


def _location_notices(model: Model, data: LifeData, fixed: Fixed) -> list[Notice]:
    shape, _, location = model.theta
    notices = []
    if location < 0 and "location" not in fixed:
        message = (
            f"The location is negative, so the model has {model.unreliability(0.0):.2g} of the units failed at age 0. "
            "Unless units age before they are put to use, fit `weibull`."
        )
        notices.append(Notice("negative_location", message, (USE_WEIBULL,)))
    if shape <= IRREGULAR_SHAPE and data.exact.stop and "location" not in fixed:
        message = (
            "With a shape of 2 or less the estimate of the location is not normally distributed, however large the "
            "sample, so bounds on it and on early life are rough. The location cannot be above the first failure, at "
            f"{data.end.min():g}."
        )
        notices.append(Notice("irregular_location", message))
    return notices


def _padded_late(samples: Sample) -> Sample:
    """Rows with a count of 0 moved to the oldest age, since one below the location would add 0 × ∞."""
    failures, _, left, (start, end, count), _ = samples.groups
    oldest = max(ages.max(initial=0) for ages in (failures.time, left.time, end))
    return replace(
        samples,
        failures=Times(np.where(failures.count > 0, failures.time, oldest), failures.count),
        left_censored=Times(np.where(left.count > 0, left.time, oldest), left.count),
        intervals=Spans(start, np.where(count > 0, end, oldest), count),
    )
