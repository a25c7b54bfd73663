"""The log-rank and Gehan-Breslow tests that groups have one life distribution.

At an age where d of the n at risk fail, a group with the share p of them expects d·p failures, and the hypergeometric
covariance is d·(n − d)/(n − 1)·(diag p − ppᵀ). The statistic is UᵀV⁻U, with U the weighted sum of observed less
expected failures. The weight is 1 for the log-rank test, and n for Gehan and Breslow's.

Reference: Klein and Moeschberger (2003), Survival Analysis: Techniques for Censored and Truncated Data.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph

from service.reliability.data.life_data import LifeData
from service.reliability.data.sample import BLOCK
from service.reliability.data.ties import with_ties_restored
from service.reliability.nonparametric.risk import risk_table
from service.reliability.numerics.chi_square import ChiSquareTest
from service.reliability.types import Array, Indices


class RankTests(NamedTuple):
    """Both tests, and the failures that each group is expected to have if all groups are alike."""

    log_rank: ChiSquareTest | None  # None where no two groups were at risk together at a failure
    wilcoxon: ChiSquareTest | None
    expected: Array  # each group's failures, if all were alike


def rank_tests(data: LifeData, group: Indices, groups: int) -> RankTests:
    """Compare `groups` groups of exact failures and suspensions. `group` gives each row's group, counted from 0."""
    data = with_ties_restored(data)
    time, failures, at_risk = risk_table(data)
    # Each row is at risk at the ages with an index from `first` up to, but not including, `after`.
    after = time.searchsorted(data.start, "right")
    first = 0 * after if data.entry is None else np.where(data.entry > 0, time.searchsorted(data.entry, "right"), 0)
    places, change = np.append(first, after), np.append(data.count, -data.count)
    order = places.argsort()
    places, change, owner = places[order], change[order], np.tile(group, 2)[order]

    weights = np.array([np.ones(time.size), at_risk / data.units])
    variance_weights = weights**2 * failures * (at_risk - failures) / np.maximum(at_risk - 1, 1)
    expected, products, group_at_risk = np.zeros((2, groups)), np.zeros((2, groups, groups)), np.zeros((groups, 1))
    width = 16 * BLOCK // groups
    for start in range(0, time.size, width):
        ages, size = slice(start, start + width), min(width, time.size - start)
        rows = slice(*places.searchsorted([start, start + size]))
        changes = np.bincount(owner[rows] * size + places[rows] - start, change[rows], groups * size)
        group_at_risk = group_at_risk[:, -1:] + changes.reshape(groups, size).cumsum(1)
        shares = group_at_risk / at_risk[ages]
        expected += (weights * failures)[:, ages] @ shares.T
        products += (variance_weights[:, None, ages] * shares) @ shares.T
    failed = data.exact
    observed = [np.bincount(group[failed], data.count[failed] * each[after[failed] - 1], groups) for each in weights]
    log_rank, wilcoxon = (_test(*parts) for parts in zip(observed - expected, products, strict=True))
    return RankTests(log_rank, wilcoxon, expected[0])


def _test(excess: Array, products: Array) -> ChiSquareTest | None:
    """Leave out one group from each set that was at risk together, so that the covariance can be inverted."""
    np.fill_diagonal(products, 0)
    covariance = np.diag(products.sum(1)) - products
    sets = csgraph.connected_components(products > 0, directed=False)[1]
    kept = np.setdiff1d(np.arange(excess.size), np.unique(sets, return_index=True)[1])
    if not kept.size:
        return None
    statistic = excess[kept] @ np.linalg.solve(covariance[np.ix_(kept, kept)], excess[kept])
    return ChiSquareTest.of(float(statistic), kept.size)
