"""Reliability growth by the Crow-AMSAA model, in which a system is expected to fail λ·t^β times by test time t.

With the time of each failure this is the power law of `poisson_process`. With counts nⱼ in intervals that end at tⱼ,
β maximises the multinomial Σ nⱼ·ln((tⱼ^β − tⱼ₋₁^β)/T^β), where T is the end of the test, and λ = Σ nⱼ/T^β.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import optimize, special

from service.reliability.bounds.normal import NormalEstimate
from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.errors import NotEstimable
from service.reliability.repairable.histories import Histories
from service.reliability.repairable.poisson_process import ProcessFit, fit_process
from service.reliability.types import Array, Values


@dataclass(frozen=True, eq=False)
class TimedTest:
    """One or more systems, with the time of each failure."""

    histories: Histories

    @property
    def kind(self) -> str:
        return "failure_terminated" if self.histories.failure_terminated.all() else "time_terminated"

    @property
    def failures(self) -> float:
        return self.histories.events

    @cached_property
    def end(self) -> float:
        return float(self.histories.end.max())

    @cached_property
    def terms(self) -> int:
        """The failures whose times are random, given the ends of the watches."""
        return int(self.histories.free_count.sum())

    @cached_property
    def has_one_watch(self) -> bool:
        """Whether the systems' failures together are one power law from 0 to `end`, as small-sample theory needs."""
        histories = self.histories
        together = (histories.end == self.end).all() and not histories.failure_terminated.any()
        return bool(not histories.start.any() and (histories.systems == 1 or together))


@dataclass(frozen=True, eq=False)
class GroupedTest:
    """`counts` failures between each of `times` and the one before, from 0."""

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
        """ln(end/t)."""
        return np.log1p((self.end - self.times) / self.times)

    @cached_property
    def log_widths(self) -> Array:
        """ln(end/start) of each interval but the first."""
        return np.log1p(np.diff(self.times) / self.times[:-1])

    def log_shares(self, beta: float) -> Array:
        """ln of the share of the failures that is expected in each interval."""
        return -beta * self.log_ratios + np.append(0, np.log(-np.expm1(-beta * self.log_widths)))


GrowthTest = TimedTest | GroupedTest


@dataclass(frozen=True, eq=False)
class GrowthFit:
    """ln β and ln of the failures expected in the whole test are uncorrelated, and the second has variance 1/n."""

    test: GrowthTest
    beta: float
    log_beta_variance: float
    log_likelihood: float
    at_end: float  # the failures expected of one system by the test's end
    lever: float = 0.0  # ∂ln(at_end)/∂ln β with the whole test's held; 0 where every watch is (0, end]
    process: ProcessFit | None = None  # of a timed test

    @property
    def log_lambda(self) -> float:
        return float(np.log(self.at_end) - self.beta * np.log(self.test.end))

    @property
    def log_lambda_error(self) -> float:
        return float(self._error(-self.beta * np.log(self.test.end)))

    @property
    def unbiased_beta(self) -> float | None:
        test = self.test
        if isinstance(test, GroupedTest) or not test.has_one_watch or test.terms < 2:
            return None
        return self.beta * (test.terms - 1) / test.failures

    def fisher_beta(self, level: Level) -> Estimates:
        return NormalEstimate(np.log(self.beta), np.sqrt(self.log_beta_variance)).exp_bounds(level)

    def fisher_lambda(self, level: Level) -> Estimates:
        return NormalEstimate(self.log_lambda, self.log_lambda_error).exp_bounds(level)

    def expected_failures(self, time: Values, level: Level) -> Estimates:
        growth = self.beta * np.log(time / self.test.end)
        return NormalEstimate(np.log(self.at_end) + growth, self._error(growth)).exp_bounds(level)

    def cumulative_mtbf(self, time: Values, level: Level) -> Estimates:
        estimate, lower, upper = self.expected_failures(time, level)
        return Estimates(time / estimate, time / upper, time / lower)

    def instantaneous_mtbf(self, time: Values, level: Level) -> Estimates:
        growth = self.beta * np.log(time / self.test.end)
        return NormalEstimate(np.log(time / (self.at_end * self.beta)) - growth, self._error(1 + growth)).exp_bounds(
            level
        )

    def time_to_reach(self, mtbf: float, level: Level) -> Estimates:
        """The total test time at which a rising instantaneous MTBF is `mtbf`.

        The bounds are the times at which its own bounds get there; infinite where one never does.
        """
        now = np.log(self.test.end / (self.at_end * self.beta))
        centre = (np.log(mtbf) - now) / (1 - self.beta)
        z = -special.ndtri(level.tail)
        # (1 − β)²(u − centre)² = z²·variance(u) is a quadratic in u = ln(time/end).
        rise, spread = (1 - self.beta) ** 2, z * z * self.log_beta_variance
        reach = 1 + self.lever
        square, linear = rise - spread * self.beta**2, -2 * (rise * centre + spread * self.beta * reach)
        roots = np.roots([square, linear, rise * centre**2 - spread * reach**2 - z * z / self.test.failures])
        roots = roots[np.isreal(roots)].real
        ends = [roots[roots <= centre].max(initial=-np.inf), roots[roots >= centre].min(initial=np.inf)]
        return Estimates(*self.test.end * np.exp([[centre], *([end] for end in (ends if z >= 0 else ends[::-1]))]))

    def _error(self, by_log_beta: Values) -> Values:
        return np.sqrt(1 / self.test.failures + (by_log_beta + self.lever) ** 2 * self.log_beta_variance)


def fit_growth(test: GrowthTest) -> GrowthFit:
    if not test.failures:
        raise NotEstimable(
            "With no failures there is no growth to measure. For a lower bound on a constant MTBF, send the "
            "`total_time` to /v1/test-plans/demonstration."
        )
    if isinstance(test, GroupedTest):
        return _fit_grouped(test)
    if (test.histories.time[test.histories.count > 0] == test.end).all():
        raise NotEstimable("Every failure is at the very end of the test, so β is infinite. Add earlier failures.")
    fit = fit_process("power_law", test.histories)
    at_end, lever = np.exp(fit.intercept) / fit.slope, -1 - fit.slope * fit.centre
    return GrowthFit(test, fit.slope, fit.log_shape.error**2, fit.log_likelihood, at_end, lever, fit)


def _fit_grouped(test: GroupedTest) -> GrowthFit:
    counts, n = test.counts, test.failures
    if test.failures in (counts[0], counts[-1]):
        raise NotEstimable(
            "Every failure is in the first interval, or every one in the last, so β has no estimate above 0 and "
            "finite. Send shorter intervals, or the times of the failures."
        )
    widths, later, pull = test.log_widths, counts[1:], counts @ test.log_ratios

    def score(log_beta: float) -> float:
        beta = np.exp(log_beta)
        return float(later @ (1 / special.exprel(beta * widths)) - beta * pull)

    beta = float(np.exp(optimize.brentq(score, -100, 100, xtol=1e-14)))
    half = beta * widths / 2
    log_likelihood = n * (np.log(n) - 1) + counts @ test.log_shares(beta) - special.gammaln(counts + 1).sum()
    return GrowthFit(test, beta, float(1 / (later @ (half / np.sinh(half)) ** 2)), float(log_likelihood), n)
