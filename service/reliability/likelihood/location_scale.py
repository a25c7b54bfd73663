"""The likelihood of a location-scale family, with analytic derivatives.

Ages become x = (y − centre)/spread, and z = b·x − a, so that a = (μ − centre)/σ and b = spread/σ. With g and G the
standard density and distribution, an exact failure adds ln g(z) + ln b and a constant, a suspension ln(1 − G(z)), and
an interval ln(G(z₂) − G(z₁)). g is log-concave, so without entry ages the log-likelihood is concave in (a, b).
"""

from typing import NamedTuple

import numpy as np

from service.reliability.data.sample import Sample, Times, blocks, take
from service.reliability.distributions.location_scale import NARROW_Z, LocationScale
from service.reliability.distributions.standard import Standard, Term
from service.reliability.likelihood.general import Likelihood
from service.reliability.numerics.log_space import log_difference
from service.reliability.numerics.newton import Derivatives
from service.reliability.types import Array, Fixed, Indices, Theta

# The value, its derivatives by a and b, and its second derivatives by aa, ab and bb.
Sums = tuple[Array, ...]


class DistinctIntervals(NamedTuple):
    """Interval rows on the standardised axis x, with the number of failures in each."""

    start: Array
    width: Array
    count: Array  # type: ignore[assignment]


class LocationScaleLikelihood(Likelihood):
    """The log-likelihood in the coordinates a and b. The coordinate of a fixed parameter is left out."""

    def __init__(self, family: LocationScale, sample: Sample, fixed: Fixed, near: Theta) -> None:
        super().__init__(family, sample, fixed)
        self.form = family
        mu, sigma = family.held(fixed)
        near_mu, near_sigma = family.location_scale(near)
        # Standardising by a held value turns it into a = 0 or b = 1.
        self.centre = float(near_mu if mu is None else mu)
        self.spread = float(near_sigma if sigma is None else sigma)
        self.free = slice(0 if mu is None else 1, 2 if sigma is None else 1)

        form = family.standard
        groups = [
            (form.density_term, sample.failures),
            (form.survival_term, sample.survivals),
            (form.failed_term, sample.left_censored),
            (form.survival_term, Times(sample.entries.time, -sample.entries.count)),
        ]
        self.groups = [(term, Times(self._x(time), count)) for term, (time, count) in groups if count.size]
        start, end, count = sample.intervals
        # The width is taken before centring, which could round it away.
        self.intervals = DistinctIntervals(self._x(start), (family.axis(end) - family.axis(start)) / self.spread, count)
        self.exact_failures = sample.failures.count.sum(1)
        self.constant = sample.constant - self.exact_failures * np.log(self.spread)
        if family.positive:
            self.constant = self.constant - np.vecdot(np.log(sample.failures.time), sample.failures.count)

    def point(self, theta: Theta) -> Array:
        mu, sigma = self.form.location_scale(theta)
        columns = np.broadcast_arrays(np.atleast_1d((mu - self.centre) / sigma), self.spread / sigma)
        return np.stack(columns, axis=1)[:, self.free]

    def theta(self, points: Array) -> Theta:
        a, b = self._a_and_b(points)
        sigma = self.spread / np.where(b > 0, b, np.nan)
        theta = self.form.from_location_scale(self.centre + a * sigma, sigma)
        return tuple(
            np.float64(self.fixed[name]) if name in self.fixed else value
            for name, value in zip(self.family.parameters, theta, strict=True)
        )

    def jacobian(self, point: Array) -> Array:
        a, b = self._a_and_b(point)
        sigma = self.spread / b
        by_a_and_b = np.array([[sigma, -a * sigma / b], [0, -sigma / b]])
        return self.form.jacobian(self.centre + a * sigma, sigma) @ by_a_and_b[:, self.free]

    def derivatives(self, points: Array, replicates: Indices) -> Derivatives:
        a, b = self._a_and_b(points[:, None, :])
        size = len(points)
        sums = np.zeros((6, size))
        for term, group in self.groups:
            for x, count in blocks(take(group, replicates), size):
                sums += _sums(term(b * x - a), x, count)
        for cells in blocks(take(self.intervals, replicates), size):
            sums += interval_sums(self.form.standard, a, b, cells)

        constant, exact = (it if len(it) == 1 else it[replicates] for it in (self.constant, self.exact_failures))
        b = np.ravel(b)
        sums[0] += constant + exact * np.log(b)
        sums[2] += exact / b
        sums[5] -= exact / (b * b)
        hessian = sums[[3, 4, 4, 5]].T.reshape(size, 2, 2)
        return Derivatives(sums[0], sums[1:3].T[:, self.free], hessian[:, self.free, self.free])

    def is_flat(self, hessian: Array) -> bool:
        # Without entry ages the likelihood is concave, and the checks on the data have ruled out a flat ridge.
        return bool(self.sample.entries.count.size) and super().is_flat(hessian[:1, :1]) and self.free.start == 0

    def _x(self, time: Array) -> Array:
        return (self.form.axis(time) - self.centre) / self.spread

    def _a_and_b(self, points: Array) -> tuple[Array, Array]:
        first, last = points[..., 0], points[..., -1]
        return first if self.free.start == 0 else 0 * last, last if self.free.stop == 2 else 1 + 0 * first


def _sums(term: Term, x: Array, count: Array) -> Sums:
    value, slope, curvature = term
    moment = count * x
    gradient = -np.vecdot(slope, count), np.vecdot(slope, moment)
    hessian = np.vecdot(curvature, count), -np.vecdot(curvature, moment), np.vecdot(curvature, moment * x)
    return np.vecdot(value, count), *gradient, *hessian


def interval_sums(form: Standard, a: Array, b: Array, cells: DistinctIntervals) -> Sums:
    """Return the intervals' part of the log-likelihood, and its first and second derivatives in a and b."""
    start, width, count = cells
    narrow = b * width < NARROW_Z
    if not narrow.any():
        return _wide_sums(form, a, b, start, start + width, count)
    # A narrow interval is its middle's density times its width. Each form is given the other's rows with no weight.
    middle, narrow_count = np.where(narrow, start + width / 2, a / b), count * narrow
    low, high = np.where(narrow, a / b, start), np.where(narrow, (a + 1) / b, start + width)
    of_narrow = _sums(form.density_term(b * middle - a), middle, narrow_count)
    value, by_a, by_b, by_aa, by_ab, by_bb = np.add(of_narrow, _wide_sums(form, a, b, low, high, count * ~narrow))
    value += np.vecdot(np.log(b * width), narrow_count)
    units, b = narrow_count.sum(1), b.ravel()
    return value, by_a, by_b + units / b, by_aa, by_ab, by_bb - units / (b * b)


def _wide_sums(form: Standard, a: Array, b: Array, start: Array, end: Array, count: Array) -> Sums:
    low, high = b * start - a, b * end - a
    log_sf, value = form.log_sf(high), form.log_sf(low)
    # A sum needs its terms' absolute accuracy alone, which the shorter form of `log_difference` has.
    value += np.log(-np.expm1(np.fmin(log_sf - value, 0)))
    if log_sf.max() > -1e-290:
        value = np.where(log_sf > -1e-290, log_difference(form.log_cdf(high), form.log_cdf(low)), value)

    # Each end's density over the interval's probability, and the same for the density's derivative.
    (log_low, score_low, _), (log_high, score_high, _) = form.density_term(low), form.density_term(high)
    at_low, at_high = np.exp(log_low - value), np.exp(log_high - value)
    derivative_low = np.where(at_low > 0, at_low * score_low, 0)
    derivative_high = np.where(at_high > 0, at_high * score_high, 0)
    by_a, by_b = at_low - at_high, at_high * end - at_low * start
    moment_low, moment_high = derivative_low * start, derivative_high * end
    by_aa = derivative_high - derivative_low - by_a * by_a
    by_ab = moment_low - moment_high - by_a * by_b
    by_bb = moment_high * end - moment_low * start - by_b * by_b
    return tuple(np.vecdot(term, count) for term in (value, by_a, by_b, by_aa, by_ab, by_bb))
