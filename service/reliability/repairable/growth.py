"""Reliability growth by the Crow-AMSAA model, in which a system is expected to fail λ·t^β times by test time t.

With the time of each failure this is the power law of `poisson_process`. With counts nⱼ in intervals that end at tⱼ,
β maximises the multinomial Σ nⱼ·ln((tⱼ^β − tⱼ₋₁^β)/T^β), where T is the end of the test, and λ = Σ nⱼ/T^β.

References: Crow (1974), Reliability Analysis for Complex, Repairable Systems; MIL-HDBK-189 (1981), Reliability
Growth Management.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

import numpy as np
from scipy import optimize, special

from service.reliability.bounds.quantities import Estimates, Level, NormalEstimate
from service.reliability.errors import NotEstimable, Remedy
from service.reliability.repairable.histories import Histories
from service.reliability.repairable.poisson_process import ProcessFit, fit_process
from service.reliability.types import Array, Values


@dataclass(frozen=True, eq=False)
class TimedTest:
    """A growth test of one or more systems, in which the time of each failure is known."""

    histories: Histories

    @property
    def kind(self) -> str:
        """Whether the test was stopped by a failure or at a set time."""
        return "failure_terminated" if self.histories.failure_terminated.all() else "time_terminated"

    @property
    def failures(self) -> float:
        return self.histories.events

    @cached_property
    def end(self) -> float:
        return float(self.histories.end.max())

    @cached_property
    def free_failures(self) -> int:
        """The number of failures, not counting any that ended a system's observation."""
        return int(self.histories.free_count.sum())

    @cached_property
    def is_one_process(self) -> bool:
        """Whether the pooled failures follow one power law from 0 to `end`, as Crow's small-sample results require."""
        histories = self.histories
        together = (histories.end == self.end).all() and not histories.failure_terminated.any()
        return bool(not histories.start.any() and (histories.systems == 1 or together))


@dataclass(frozen=True, eq=False)
class GroupedTest:
    """A growth test with failures counted by interval. The intervals run end to end from 0, and end at `times`."""

    times: Array
    counts: Array
    kind = "grouped"

    @cached_property
    def failures(self) -> float:
        return float(self.counts.sum())

    @property
    def end(self) -> float:
        return float(self.times[-1])

    @cached_property
    def log_ratios(self) -> Array:
        """ln(end/t) for the end t of each interval."""
        return np.log1p((self.end - self.times) / self.times)

    @cached_property
    def log_widths(self) -> Array:
        """ln(end/start) of each interval but the first."""
        return np.log1p(np.diff(self.times) / self.times[:-1])

    def log_shares(self, beta: float) -> Array:
        """Return the log of the share of all failures that each interval is expected to hold, for the given β."""
        return -beta * self.log_ratios + np.append(0, np.log(-np.expm1(-beta * self.log_widths)))


GrowthTest = TimedTest | GroupedTest


@dataclass(frozen=True)
class BiasCorrection:
    """The unbiased estimate of β, and the figures that follow from it."""

    __component__ = "Corrected"

    beta: Annotated[float, "The unbiased estimate of β."]
    lambda_: Annotated[float, "The estimate of λ that follows from the unbiased β."]
    instantaneous_mtbf: Annotated[float, "The MTBF at the end of the test that follows from the unbiased β."]


@dataclass(frozen=True, eq=False)
class GrowthFit:
    """A fitted Crow-AMSAA model, with Fisher bounds on the quantities that follow from it.

    The bounds use two uncorrelated estimates: ln β, and the log of the failures expected in the whole test. The second
    has the variance 1/n, for n failures.
    """

    test: GrowthTest
    beta: float
    log_beta_variance: float
    log_likelihood: float
    expected_at_end: float  # the failures expected of one system by the test's end
    end_sensitivity: float = 0.0  # ∂ln(expected_at_end)/∂ln β at a fixed total; 0 if all systems run from 0 to the end
    process: ProcessFit | None = None  # of a timed test

    @property
    def log_lambda(self) -> NormalEstimate:
        """ln λ, with its standard error."""
        growth = self.beta * np.log(self.test.end)
        return NormalEstimate(np.log(self.expected_at_end) - growth, self._error(-growth))

    @property
    def bias_corrected(self) -> BiasCorrection | None:
        """The fit with the small-sample bias of β removed, or None where no exact correction is known."""
        test, failures = self.test, self.expected_at_end
        if isinstance(test, GroupedTest) or not test.is_one_process or test.free_failures < 2:
            return None
        beta = self.beta * (test.free_failures - 1) / test.failures
        return BiasCorrection(beta, failures * np.power(test.end, -beta) or np.nan, test.end / (failures * beta))

    def fisher_beta(self, level: Level) -> Estimates:
        """Return β with bounds that take ln β to be normal."""
        return NormalEstimate(np.log(self.beta), np.sqrt(self.log_beta_variance)).exp_bounds(level)

    def expected_failures(self, time: Values, level: Level) -> Estimates:
        """Return λ·t^β, the failures expected of one system by each test time, with bounds."""
        growth = self.beta * np.log(time / self.test.end)
        return NormalEstimate(np.log(self.expected_at_end) + growth, self._error(growth)).exp_bounds(level)

    def cumulative_mtbf(self, time: Values, level: Level) -> Estimates:
        """Return each test time divided by the failures expected by then, with bounds."""
        estimate, lower, upper = self.expected_failures(time, level)
        return Estimates(time / estimate, time / upper, time / lower)

    def instantaneous_mtbf(self, time: Values, level: Level) -> Estimates:
        """Return 1/(λ·β·t^(β − 1)), the reciprocal of the failure rate at each test time, with bounds."""
        growth = self.beta * np.log(time / self.test.end)
        log_mtbf = np.log(time / (self.expected_at_end * self.beta)) - growth
        return NormalEstimate(log_mtbf, self._error(1 + growth)).exp_bounds(level)

    def time_to_reach(self, mtbf: float, level: Level) -> Estimates:
        """Return the total test time at which the instantaneous MTBF reaches `mtbf`. β must be below 1.

        The bounds are the times at which the MTBF's own bounds reach that value. A bound is infinite if that never
        happens.
        """
        log_mtbf_at_end = np.log(self.test.end / (self.expected_at_end * self.beta))
        centre = (np.log(mtbf) - log_mtbf_at_end) / (1 - self.beta)
        z = level.z
        # (1 − β)²(u − centre)² = z²·variance(u) is a quadratic in u = ln(time/end).
        squared_growth, beta_margin = (1 - self.beta) ** 2, z * z * self.log_beta_variance
        sensitivity = 1 + self.end_sensitivity
        square = squared_growth - beta_margin * self.beta**2
        linear = -2 * (squared_growth * centre + beta_margin * self.beta * sensitivity)
        constant = squared_growth * centre**2 - beta_margin * sensitivity**2 - z * z / self.test.failures
        roots = np.roots([square, linear, constant])
        roots = roots[np.isreal(roots)].real
        ends = [roots[roots <= centre].max(initial=-np.inf), roots[roots >= centre].min(initial=np.inf)]
        return Estimates(*self.test.end * np.exp([[centre], *([end] for end in (ends if z >= 0 else ends[::-1]))]))

    def _error(self, by_log_beta: Values) -> Values:
        return np.sqrt(1 / self.test.failures + (by_log_beta + self.end_sensitivity) ** 2 * self.log_beta_variance)


def mtbf_curve(at_end: float | None, beta: float | None, time_ratios: Array) -> Array:
    """Return a cumulative or instantaneous MTBF at multiples of the test's length, from its value at the end."""
    return np.array(at_end, float) * time_ratios ** (1 - np.array(beta, float))


def fit_growth(test: GrowthTest) -> GrowthFit:
    """Fit the Crow-AMSAA model by maximum likelihood. Raise `NotEstimable` if β has no finite, positive estimate."""
    if not test.failures:
        raise NotEstimable(
            "With no failures there is no growth to measure. For a lower bound on a constant MTBF, send the "
            "`total_time` to /v1/test-plans/demonstration.",
            [Remedy("Find a lower bound on a constant MTBF", path="/v1/test-plans/demonstration")],
        )
    if isinstance(test, GroupedTest):
        return _fit_grouped(test)
    if (test.histories.time[test.histories.count > 0] == test.end).all():
        raise NotEstimable("Every failure is at the very end of the test, so β is infinite. Add earlier failures.")
    fit = fit_process("power_law", test.histories)
    expected_at_end, end_sensitivity = np.exp(fit.intercept) / fit.slope, -1 - fit.slope * fit.centre
    return GrowthFit(test, fit.slope, fit.log_shape.error**2, fit.log_likelihood, expected_at_end, end_sensitivity, fit)


def _fit_grouped(test: GroupedTest) -> GrowthFit:
    counts, n = test.counts, test.failures
    if test.failures in (counts[0], counts[-1]):
        raise NotEstimable(
            "Every failure is in the first interval, or every one in the last, so β has no finite, positive estimate. "
            "Send shorter intervals, or the times of the failures."
        )
    widths, later, total_log_ratio = test.log_widths, counts[1:], counts @ test.log_ratios

    def score(log_beta: float) -> float:
        beta = np.exp(log_beta)
        return float(later @ (1 / special.exprel(beta * widths)) - beta * total_log_ratio)

    beta = float(np.exp(optimize.brentq(score, -100, 100, xtol=1e-14)))
    half = beta * widths / 2
    log_likelihood = n * (np.log(n) - 1) + counts @ test.log_shares(beta) - special.gammaln(counts + 1).sum()
    return GrowthFit(test, beta, float(1 / (later @ (half / np.sinh(half)) ** 2)), float(log_likelihood), n)
