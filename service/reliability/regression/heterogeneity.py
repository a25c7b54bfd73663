"""Quick tests of homogeneity: whether groups that are about to be fitted as one differ, and by how much.

Lives get the stratified log-rank test. Rates of events get the F test of a quasi-Poisson model, which allows for
systems that differ within a group. Rates of degradation get the Kruskal-Wallis test.

References: Klein and Moeschberger (2003), Survival Analysis; McCullagh and Nelder (1989), Generalized Linear Models.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from service.reliability.data.labels import Labels
from service.reliability.data.life_data import LifeData
from service.reliability.regression.rank_tests import rank_tests
from service.reliability.types import Array, Indices, Mask


class Heterogeneity(NamedTuple):
    """How the groups differ. The arrays have an entry for each group."""

    p_value: float
    observed: Array
    expected: Array  # if all groups were alike
    relative: Array  # observed over expected, drawn towards 1 where both are small

    @property
    def ratio(self) -> float:
        """The highest group's relative rate over the lowest one's."""
        return float(self.relative.max() / self.relative.min())


def of_lives(age: Array, failed: Mask, count: Array, entry: Array, stratum: Indices, group: Indices) -> Heterogeneity:
    """Compare the failures of groups, each counted from 0, among the units of one age and one stratum."""
    # Each stratum gets its own stretch of ranks, and its units enter at the start of it, so no risk set spans two.
    ranks = np.unique(np.append(age, entry), return_inverse=True)[1] + 1.0
    offset, groups = stratum * (ranks.max() + 1), int(group.max()) + 1
    start, entered = ranks[: age.size] + offset, np.where(entry > 0, ranks[age.size :], 0) + offset
    labels = Labels(group, list(map(str, range(groups))))
    data = LifeData.of(start, np.where(failed, start, np.inf), count, entered, group=labels)
    observed = np.bincount(group, count * failed, groups).astype(float)
    if not data.failures or data.group is None:
        return _of_counts(1, observed, observed)
    tests = rank_tests(data, data.group.codes, groups)
    # The log-rank test overstates a few failures where almost none are expected, and the Poisson deviance does not.
    # That is conservative elsewhere, so its p-value counts at a third. Simulated tables of 12 to 200 units set that.
    deviance = special.chdtrc(groups - 1, _deviance(observed, tests.expected))
    return _of_counts(max(tests.log_rank.p_value if tests.log_rank else 1, deviance / 3), observed, tests.expected)


def of_rates(events: Array, expected: Array, group: Indices) -> Heterogeneity:
    """Compare the rates of groups of systems, given each system's events and those expected of it."""
    observed, pooled = (np.bincount(group, each).astype(float) for each in (events, expected))
    fitted = expected * (observed / np.maximum(pooled, 1e-300))[group]
    between, within = observed.size - 1, events.size - observed.size
    pearson = ((events - fitted) ** 2 / np.maximum(fitted, 1e-300)).sum()
    statistic = _deviance(observed, pooled) / between / max(pearson / within, 1)
    return _of_counts(special.fdtrc(between, within, statistic), observed, pooled)


def of_slopes(slopes: Array, group: Indices) -> Heterogeneity:
    """Compare groups of units by their rates of degradation. `observed` has each group's median rate."""
    _, place, ties = np.unique(slopes, return_inverse=True, return_counts=True)
    ranks = (ties.cumsum() - (ties - 1) / 2)[place] - (slopes.size + 1) / 2
    sizes = np.bincount(group)
    statistic = (slopes.size - 1) * (np.bincount(group, ranks) ** 2 / sizes).sum() / max(ranks @ ranks, 1e-300)
    medians = np.array([np.median(slopes[group == code]) for code in range(sizes.size)])
    p_value = float(special.chdtrc(sizes.size - 1, statistic))
    return Heterogeneity(p_value, medians, np.full(sizes.size, np.median(slopes)), np.maximum(abs(medians), 1e-150))


def _of_counts(p_value: float, observed: Array, expected: Array) -> Heterogeneity:
    return Heterogeneity(float(p_value), observed, expected, (observed + 1) / (expected + 1))


def _deviance(observed: Array, expected: Array) -> float:
    return 2 * float(special.kl_div(observed, np.maximum(expected, 1e-300)).sum())
