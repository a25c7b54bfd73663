"""The shape trend: the Weibull shape, when fitted to the returns up to the age t, is a·ln(b·t).

Comert, Altun, Nadar and Erturk, "Warranty Forecasting of Electronic Boards using Short-term Field Data".

Each cut-off t censors the data there. The trend is the least-squares line of the shapes on ln t. If a family's `b` is
given, then a = Σ shape·ln(b·t)/Σ ln²(b·t).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from service.reliability.bounds import quantities
from service.reliability.bounds.quantities import Estimates
from service.reliability.data.life_data import LifeData
from service.reliability.distributions.location_scale import WEIBULL
from service.reliability.distributions.model import Model
from service.reliability.errors import InvalidInput, NotEstimable, Notice, Remedy
from service.reliability.estimators import fit_life_data
from service.reliability.estimators.estimator import FitOptions
from service.reliability.likelihood.maximum import find_maximum
from service.reliability.types import Array, Mask, Values

# Cut-offs for a product whose early age is 3; they scale with it.
USUAL_CUTOFFS = np.array([1, 2, 3, 6, 9, 12, 18, 24, 30, 36, 48, 60, 84, 120.0])
# A product has left its family when a later shape is off the trend by this share, and by so many standard errors.
FAMILY_TOLERANCE, FAMILY_SCORE = 0.1, 3.0
SHARING_STEPS = 8
_GIVE_B = Remedy("Give the product family's constant b", ask="b")


class Trend(NamedTuple):
    """The trend as shape(t) = at_one + a·ln t, a form that stays finite where b does not. Both may be arrays
    of draws.
    """

    a: Values
    at_one: Values

    @property
    def b(self) -> Values:
        return np.exp(self.at_one / self.a)

    def shape(self, time: Values) -> Values:
        """Return the trend's Weibull shape at this age."""
        return self.at_one + self.a * np.log(time)

    def r_squared(self, times: Array, shapes: Array) -> float | None:
        """Return the share of the variance of `shapes` that the trend explains, or None if they do not vary."""
        return float(1 - ((shapes - self.shape(times)) ** 2).mean() / shapes.var()) if np.ptp(shapes) else None


class CutoffFit(NamedTuple):
    """A Weibull fit to the returns up to the age `time`, with the bounds and the variance of its shape."""

    time: float
    model: Model
    bounds: Estimates
    variance: float  # of the shape
    notices: Sequence[Notice]


def fit_trend(times: Array, shapes: Array, b: Values = None) -> Trend:
    """Fit the trend to each row of `shapes` at these `times`, by least squares. If `b` is given, only a is fitted."""
    log_times = np.log(times)
    if b is not None:
        growth = np.log(b)[..., None] + log_times
        a = np.vecdot(shapes, growth) / np.vecdot(growth, growth)
        return Trend(a, a * np.log(b))
    if np.unique(times).size < 2:
        raise NotEstimable(
            "Estimating both `a` and `b` needs shapes at two ages or more. Send more shapes, or give the product "
            "family's `b`.",
            [_GIVE_B],
        )
    centred = log_times - log_times.mean()
    a = (shapes - shapes[..., :1]) @ centred / (centred @ centred)
    return Trend(a, shapes.mean(-1) - a * log_times.mean())


def require_positive_trend(b: float, times: Array) -> None:
    """Raise `InvalidInput` unless ln(b·t) is above 0 at all these times."""
    if b * times.min() <= 1:
        message = (
            f"The shape a·ln(b·t) must be positive at age {times.min():g}, so `b` must be above {1 / times.min():.4g}."
        )
        raise InvalidInput(message, "/b", [_GIVE_B])


def clean_cut(data: LifeData, age: float, edges: Array | None) -> float:
    """Return the greatest age, at most `age` and within the data, at which the data can be censored cleanly.

    It splits none of a chart's periods, whose `edges` are given. Without a chart it splits no interval, where that can
    be avoided.
    """
    age = min(age, data.last_age)
    if edges is not None:
        return float(edges[edges <= age * (1 + 1e-9)].max())
    lowered = float(data.start[_split_by(data, age)].min(initial=age))
    loses_failures = ((data.end > lowered) & (data.end <= age)).any()
    return age if _split_by(data, lowered).any() or (loses_failures and lowered <= age / 2) else lowered


def _split_by(data: LifeData, age: float) -> Mask:
    return data.failed & (data.start < age) & (data.end > age)


def censored_at(data: LifeData, age: float) -> LifeData:
    """Return the data as it would be if no unit had been watched beyond this age.

    The failures of an interval that spans the age are shared between its two sides. The shares are found by EM, under a
    Weibull that is fitted up to that age.
    """
    split = _split_by(data, age)
    start, end, count = data.start[split], data.end[split], data.count[split]
    share = (age - start) / (end - start)
    for _ in range(SHARING_STEPS if split.any() else 0):
        model = find_maximum(WEIBULL, _cut(data, age, split, count * share).sample).model
        by_age, by_end = (np.expm1(model.log_reliability(to) - model.log_reliability(start)) for to in (age, end))
        share = np.where(by_end < 0, by_age / by_end, share)
    # Whole units, with each row's rounding carried to the next.
    return _cut(data, age, split, np.diff(np.floor((count * share).cumsum() + 0.5), prepend=0))


def _cut(data: LifeData, age: float, split: Mask, failed_before: Array) -> LifeData:
    later = (data.end > age) & ((data.start >= age) | split)
    count = data.count * (1.0 if data.entry is None else data.entry < age)
    count[split] -= failed_before
    return LifeData.of(
        np.append(np.where(later, age, data.start), data.start[split]),
        np.append(np.where(later, np.inf, data.end), np.full(failed_before.size, age)),
        np.append(count, failed_before),
        None if data.entry is None else np.append(data.entry, data.entry[split]),
    )


def fit_at_cutoff(data: LifeData, age: float, options: FitOptions) -> CutoffFit:
    """Fit a Weibull to the data censored at this age. Raises `NotEstimable` if the returns by then do not allow it."""
    known = censored_at(data, age)
    if not known.failures:
        raise NotEstimable("There are no returns by that age.")
    fit = fit_life_data(WEIBULL, known, options)
    (bounds,) = fit.uncertainty.estimates(quantities.parameters(WEIBULL)[:1], options.level)
    covariance = fit.model.covariance
    if covariance is None:
        covariance = find_maximum(WEIBULL, known.sample).model.covariance
    assert covariance is not None
    few = [notice for notice in fit.notices if notice.code == "few_failures"]
    return CutoffFit(age, fit.model, bounds, float(covariance[0, 0]), few)


def shape_draws(fits: Sequence[CutoffFit], random: np.random.Generator, size: int) -> Array:
    """Simulate `size` rows of the cut-offs' shapes.

    Their errors are correlated, because each cut-off holds the returns of those before it.
    """
    variances = np.minimum.accumulate([fit.variance / fit.model.theta[0] ** 2 for fit in fits])
    steps = random.standard_normal((size, len(fits))) * np.sqrt(-np.diff(variances, append=0))
    return np.array([fit.model.theta[0] for fit in fits]) * np.exp(steps[:, ::-1].cumsum(1)[:, ::-1])


def departure(
    trend: Trend, times: Array, shapes: Array, errors: Values = 0.0, reached: Array | None = None
) -> Notice | None:
    """Return a warning if the `shapes` at these `times` are too far from the trend, given their standard `errors`.

    A shape lags behind the trend where many units are younger than its cut-off. So any value is accepted between the
    trend at the cut-off and the trend at the mean age that the units have `reached`.
    """
    ends = trend.shape(np.array([times, times if reached is None else reached]))
    nearest = np.clip(shapes, ends.min(0), ends.max(0))
    excess = np.abs(shapes - nearest) - np.maximum(FAMILY_TOLERANCE * nearest, FAMILY_SCORE * errors)
    if not (excess > 0).any():
        return None
    worst = excess.argmax()
    message = (
        f"At age {times[worst]:g} the shape is {shapes[worst]:.3f}, where the trend gives {ends[0, worst]:.3f}. This "
        "product does not follow the product family's trend, so do not rely on this forecast. Use "
        "/v1/warranty/forecasts instead."
    )
    return Notice("outside_family", message, (Remedy("Forecast without a trend", path="/v1/warranty/forecasts"),))
