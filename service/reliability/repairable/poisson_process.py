"""Non-homogeneous Poisson processes, by maximum likelihood: the power law (Crow) and the log-linear (Cox and Lewis).

Both have exp(a + b·y) events for each unit of y, which is ln(age) for the first and the age itself for the second.
With n events, and I(b) the integral of exp(b·y) over all observed ages, eᵃ = n/I(b), and b maximises the concave

    b·Σ y − n·ln I(b)

Let m and v be the mean and variance of y over the observed ages, weighted by exp(b·y). Then b and the log of the events
expected at those ages are uncorrelated, with variances 1/(n·v) and 1/n. So the log of the events expected over any
other ages, whose weighted mean is m′, has the variance 1/n + (m′ − m)²/(n·v).

References: Crow (1974), Reliability Analysis for Complex, Repairable Systems; Cox and Lewis (1966), The Statistical
Analysis of Series of Events.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from service.reliability.bounds.quantities import Estimates, Level, NormalEstimate
from service.reliability.errors import NotEstimable, Remedy
from service.reliability.numerics.newton import Derivatives, maximise
from service.reliability.repairable.histories import Histories
from service.reliability.types import Array, Indices, Values

PROCESSES = ("power_law", "log_linear", "constant")
# Past this slope, the events are so near the start that y has lost their digits.
STEEPEST_FALL = -1e10
USE_CONSTANT = Remedy("Fit a constant rate", {"process": "constant"})
USE_POWER_LAW = Remedy("Fit a power law", {"process": "power_law"})
# A growth test has no choice of process.
OTHER_PROCESSES = Remedy("Fit another process to these systems", path="/v1/recurrences")


class Windows(NamedTuple):
    """Intervals (top − width, top] of y. On the log scale, one that begins at age 0 is infinitely wide."""

    top: Array
    width: Array

    def moments(self, slope: float) -> tuple[Array, Array, Array]:
        """Return, for each interval, ln ∫exp(slope·y) dy, and the mean and variance of y under that weight."""
        size = np.abs(np.float64(slope))
        log_mass = slope * self.top - np.log(slope)
        mean, variance = self.top - 1 / size, np.full(self.top.shape, 1 / size**2)
        if (closed := np.isfinite(self.width)).any():
            top, width = self.top[closed], self.width[closed]
            x = size * width
            heavy_end, inwards = (top, -width) if slope >= 0 else (top - width, width)
            odds, small = 1 / np.expm1(x), x < 0.01
            log_mass[closed] = slope * heavy_end + np.log(width * special.exprel(-x))
            mean[closed] = heavy_end + inwards * np.where(small, 1 / 2 - x * (1 / 12 - x * x / 720), 1 / x - odds)
            variance[closed] = width**2 * np.where(small, 1 / 12 - x * x / 240, 1 / x**2 - odds * (1 + odds))
        return log_mass, mean, variance

    def pooled(self, slope: float) -> tuple[float, float, float]:
        """Return the same three `moments` for all the intervals together."""
        log_mass, mean, variance = self.moments(slope)
        weight = np.exp(log_mass - (largest := log_mass.max()))
        weight /= (total := weight.sum())
        centre = weight @ mean
        return largest + np.log(total), centre, weight @ (variance + (mean - centre) ** 2)


class AgeAxis(NamedTuple):
    """The change of variable from age to y, which is 0 at the `last` age observed.

    For a power law, y is ln(age/last). For a log-linear process, which has a `span`, y is (age − last)/span.
    """

    last: float
    span: float | None = None

    def at(self, age: Values) -> Values:
        """Return y at each age."""
        if self.span is not None:
            return (age - self.last) / self.span
        return np.where(age > self.last / 2, np.log1p((age - self.last) / self.last), np.log(age / self.last))

    def log_derivative(self, age: Values) -> Values:
        """Return ln(dy/d age) at each age."""
        return -np.log(age if self.span is None else self.span)

    def windows(self, start: Array, length: Array) -> Windows:
        """Return the intervals of y that match the ages (start, start + length]."""
        return Windows(self.at(start + length), np.log1p(length / start) if self.span is None else length / self.span)


@dataclass(frozen=True)
class ProcessFit:
    """A fitted Poisson process. Its methods give logarithms, with standard errors by the delta method."""

    axis: AgeAxis
    events: float
    intercept: float  # a
    slope: float  # b
    slope_error: float
    centre: float  # m
    log_likelihood: float

    def expected(self, start: Array, length: Array) -> NormalEstimate:
        """Return the log of the events expected in each interval of ages (start, start + length]."""
        log_mass, mean, _ = self.axis.windows(start, length).moments(self.slope)
        return NormalEstimate(np.where(length > 0, self.intercept + log_mass, -np.inf), self._error(mean))

    def expected_in_all(self, start: Array, length: Array) -> NormalEstimate:
        """Return the log of the events expected in all those intervals together."""
        log_mass, mean, _ = self.axis.windows(start, length).pooled(self.slope)
        return NormalEstimate(self.intercept + log_mass, self._error(mean))

    def log_rate(self, age: Values) -> NormalEstimate:
        """Return the log of the rate of events at each age."""
        y = self.axis.at(age)
        return NormalEstimate(self.intercept + self.slope * y + self.axis.log_derivative(age), self._error(y))

    @property
    def log_shape(self) -> NormalEstimate:
        """ln β of a power law, whose expected events by age t are (t/scale)^β."""
        return NormalEstimate(np.log(self.slope), self.slope_error / self.slope)

    @property
    def log_scale(self) -> NormalEstimate:
        """ln(scale) of a power law."""
        y = (np.log(self.slope) - self.intercept) / self.slope
        return NormalEstimate(np.log(self.axis.last) + y, self._error(y - 1 / self.slope) / self.slope)

    def _error(self, y: Values) -> Values:
        return np.hypot(1 / np.sqrt(self.events), (y - self.centre) * self.slope_error)


def fit_process(process: str, histories: Histories) -> ProcessFit:
    """Fit one of `PROCESSES` to all the systems. Raise `NotEstimable` if its likelihood has no maximum."""
    if not histories.events:
        raise NotEstimable(
            "With no events there is no trend to fit. The `constant` process of /v1/recurrences gives a lower bound on "
            "the MTBF.",
            [USE_CONSTANT],
        )
    last, length = float(histories.end.max()), histories.end - histories.start
    axis = AgeAxis(last, None if process == "power_law" else last - float(histories.start.min()))
    fit = fit_windows(axis, histories.start, length, histories.time, histories.count, constant=process == "constant")
    if process == "power_law" and fit.slope <= 0:
        raise NotEstimable(
            "No system was observed from new, and events slow down faster than any power law allows: its shape would "
            "be 0 or less. The `log_linear` process of /v1/recurrences can follow that.",
            [Remedy("Fit a log-linear rate", {"process": "log_linear"}), OTHER_PROCESSES],
        )
    return fit


def fit_windows(
    axis: AgeAxis, start: Array, length: Array, ages: Array, count: Array, *, constant: bool = False, near: float = 0.0
) -> ProcessFit:
    """Fit a process to `count` events at `ages`, which were observed in the intervals (start, start + length].

    With `constant`, the slope is held at 0. Otherwise the search starts from the slope `near`.
    """
    windows, events = axis.windows(start, length), float(count.sum())
    observed = float(count @ axis.at(ages)) / events
    slope = 0.0 if constant else _best_slope(windows, observed, near)
    log_mass, centre, variance = windows.pooled(slope)
    intercept = np.log(events) - log_mass
    log_likelihood = events * (intercept + slope * observed - 1) + (count * axis.log_derivative(ages)).sum()
    error = 0.0 if constant else 1 / np.sqrt(events * variance)
    return ProcessFit(axis, events, intercept, slope, error, centre, log_likelihood)


def _best_slope(windows: Windows, observed: float, near: float) -> float:
    def profile(point: Array, _: Indices) -> Derivatives:
        log_mass, mean, variance = windows.pooled(point[0, 0])
        return Derivatives(point[0] * observed - log_mass, np.array([[observed - mean]]), np.array([[[-variance]]]))

    if observed < 0:
        search = maximise(profile, np.array([[near or (-1 / observed if np.isinf(windows.width).any() else 0.0)]]))
        if search.converged[0] and search.point[0, 0] > STEEPEST_FALL:
            return search.point[0, 0]
    raise NotEstimable(
        "Every event is at the very end of the ages observed, or the very start, so the trend is infinite. Add other "
        "events, send each system's `end`, or use the `constant` process of /v1/recurrences.",
        [USE_CONSTANT, OTHER_PROCESSES],
    )


def constant_mtbf(total_time: float, events: float, failure_terminated: bool, level: Level) -> Estimates:
    """Return the MTBF at a constant rate, with the exact bounds 2·total_time/χ².

    For n events, χ² has 2n degrees of freedom. The lower bound of a test that ended at a set time has 2n + 2.
    """
    most = special.gammainccinv(events if failure_terminated else events + 1, level.tail)
    least = special.gammaincinv(events, level.tail) if events else 0.0
    return Estimates(*total_time / np.array([[events], [most], [least]]))
