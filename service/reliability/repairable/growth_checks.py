"""Checks of a growth test: trend tests, tests of the power law's fit, and Duane's regression line.

Under the power law, the values ln(end/t) of systems observed from new are exponential with rate β. Crow's Cramér-von
Mises test puts the m of them on (0, 1) as z = (t/end)^b, with b = (m − 1)/Σ ln(end/t), and in rising order takes
1/(12m) + Σ (zⱼ − (j − ½)/m)².

References: MIL-HDBK-189 (1981), Reliability Growth Management; Duane (1964), Learning Curve Approach to Reliability
Monitoring.
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from scipy import special

from service.reliability.progress import Progress, no_progress
from service.reliability.repairable import trend as trend_tests
from service.reliability.repairable.growth import GroupedTest, GrowthFit, GrowthTest
from service.reliability.repairable.mean_cumulative import mean_cumulative
from service.reliability.repairable.trend import HypothesisTest
from service.reliability.types import Array

# Past this many failures the distribution of the Cramér-von Mises statistic has all but stopped changing.
MOST_SIMULATED = 200
SAMPLES_AT_A_TIME = 1000
# Up to this many failures of one system, tied ones each have a point of their own on the Duane plot.
MOST_POINTS = 5_000_000


@dataclass(frozen=True)
class DuaneLine:
    """Duane's line through the cumulative MTBF, on logarithmic axes."""

    __component__ = "Duane"

    growth_rate: Annotated[
        float, "The slope of the least-squares line, in which cumulative MTBF = coefficient × time^growth_rate."
    ]
    coefficient: float
    cumulative_mtbf: Annotated[float, "The cumulative MTBF that the line gives at the end of the test."]
    instantaneous_mtbf: float
    r_squared: float


def trend(fit: GrowthFit) -> tuple[HypothesisTest, bool]:
    """Return a two-sided test of β = 1, and whether the failures slow down."""
    test = fit.test
    if isinstance(test, GroupedTest):
        statistic = max(2 * float(test.counts @ (test.log_shares(fit.beta) - test.log_shares(1))), 0)
        return HypothesisTest("likelihood_ratio", statistic, special.chdtrc(1, statistic), 1), fit.beta < 1
    outcome = trend_tests.mil_hdbk_189(test.histories) or HypothesisTest("chi_square", 0.0, 1.0, 0)
    return outcome, outcome.statistic > 2 * test.free_failures


def laplace(test: GrowthTest) -> HypothesisTest:
    """Return Laplace's trend test, which assumes no power law. Its statistic is negative if failures slow down."""
    if not isinstance(test, GroupedTest):
        return trend_tests.laplace(test.histories) or HypothesisTest("laplace", 0.0, 1.0, None)
    widths = np.diff(test.times, prepend=0) / test.end
    middles = test.times / test.end - widths / 2 - 0.5
    statistic = test.counts @ middles / np.sqrt(test.failures * (widths @ middles**2))
    return HypothesisTest("laplace", float(statistic), 2 * special.ndtr(-abs(statistic)), None)


def expected_counts(test: GroupedTest, beta: float) -> Array:
    """Return the failures expected in each interval, given their total and β."""
    return test.failures * np.exp(test.log_shares(beta))


def goodness_of_fit(
    fit: GrowthFit, replications: int, seed: int, progress: Progress = no_progress
) -> HypothesisTest | None:
    """Test the power law: by Pearson's chi-square for counts, or by Cramér-von Mises for failure times.

    The Cramér-von Mises p-value comes from `replications` simulated tests. The result is None if there is too little
    data to contradict the model, or if a system was not observed from new.
    """
    test = fit.test
    if isinstance(test, GroupedTest):
        if (df := test.counts.size - 2) < 1:
            return None
        expected = expected_counts(test, fit.beta)
        statistic = np.where(test.counts == expected, 0, (test.counts - expected) ** 2 / expected).sum()
        return HypothesisTest("chi_square", statistic, special.chdtrc(df, statistic), df)
    ratios, count = trend_tests.log_ratios(test.histories), test.histories.free_count
    if test.free_failures < 2 or test.histories.start.any() or not count @ ratios:
        return None
    order = np.argsort(-ratios, kind="stable")
    statistic = float(_cramer_von_mises(ratios[order], count[order]))
    random, size, as_large = np.random.default_rng(seed), min(test.free_failures, MOST_SIMULATED), 0
    for done in range(0, replications, SAMPLES_AT_A_TIME):
        gaps = random.standard_exponential((min(SAMPLES_AT_A_TIME, replications - done), size))
        # Sums of scaled gaps are an exponential sample that is already in order.
        samples = (gaps / np.arange(size, 0, -1)).cumsum(1)[:, ::-1]
        as_large += (_cramer_von_mises(samples, np.ones(size)) >= statistic).sum()
        progress((done + len(gaps)) / replications)
    return HypothesisTest("cramer_von_mises", statistic, (as_large + 1) / (replications + 1), None)


def _cramer_von_mises(log_ratios: Array, count: Array) -> Array:
    """Compute the statistic. A row of c tied failures takes the middle of its ranks, and adds (c³ − c)/(12m²)."""
    size = count.sum()
    uniform = np.exp(-(size - 1) * log_ratios / (log_ratios @ count)[..., None])
    return (count**3).sum() / (12 * size**2) + (uniform - (count.cumsum() - count / 2) / size) ** 2 @ count


def observed(test: GrowthTest) -> tuple[Array, Array, Array]:
    """Return the times at which failures were counted, the total by each time, and the mean for one system."""
    if isinstance(test, GroupedTest):
        times, total = test.times, test.counts.cumsum()
        mean = total
    elif (histories := test.histories).systems == 1 and test.failures <= MOST_POINTS:
        times, total = histories.time.repeat(histories.count.astype(int)), np.arange(1.0, test.failures + 1)
        mean = total
    else:
        times, step = histories.ages
        total = np.bincount(step, histories.count).cumsum()
        mean = mean_cumulative(histories, histories.count).mean[1:]
    return times[total > 0], total[total > 0], mean[total > 0]


def duane(test: GrowthTest) -> DuaneLine | None:
    """Fit a line to ln(cumulative MTBF) against ln(time) by least squares. Return None if there is only one time."""
    times, _, mean = observed(test)
    x, y = np.log(times / test.end), np.log(times / mean)
    if not np.ptp(x):
        return None
    across, up = x - x.mean(), y - y.mean()
    slope = across @ up / (across @ across)
    at_end = np.exp(y.mean() - slope * x.mean())
    explained = min(slope * (across @ up) / (up @ up), 1) if np.ptp(y) > 1e-12 else 1.0
    return DuaneLine(slope, at_end * np.power(test.end, -slope), at_end, at_end / (1 - slope), explained)
