"""Tests of whether one Poisson process suits every age and every system.

Across ages, the test is the deviance 2·Σ O·ln(O/E) of the events in up to ten bands with about equal counts. Across
systems, it is the score test for overdispersion, Σ ((N − E)² − N) / √(2·Σ E²).

Reference: Dean and Lawless (1989), Tests for Detecting Overdispersion in Poisson Regression Models.
"""

import numpy as np
from scipy import special

from service.reliability.repairable.histories import Histories
from service.reliability.repairable.poisson_process import ProcessFit
from service.reliability.repairable.trend import HypothesisTest
from service.reliability.types import Array

MOST_BANDS, FEWEST_IN_A_BAND = 10, 5
SCORE_AT_ONE_PERCENT = 2.33


def goodness_of_fit(histories: Histories, fit: ProcessFit) -> HypothesisTest | None:
    """Compare observed and expected events in bands of age. Return None if the events are too few for a test."""
    ages, step = histories.ages
    total = np.bincount(step, histories.count).cumsum()
    bands = int(min(MOST_BANDS, histories.events // FEWEST_IN_A_BAND))
    cuts = np.unique(total.searchsorted(histories.events * np.arange(1, bands) / bands))
    cuts = cuts[total[cuts] < histories.events]
    if (df := cuts.size - (fit.slope_error > 0)) < 1:
        return None
    observed = np.diff(total[cuts], prepend=0, append=histories.events)
    # Between neighbouring edges and ends of observation, the number of systems at risk is constant.
    observed_systems = histories.at_risk
    edges = np.union1d(observed_systems.edges[observed_systems.edges >= histories.start.min()], ages[cuts])
    at_risk = observed_systems.units[observed_systems.edges.searchsorted(edges[1:]) - 1]
    pieces = at_risk * np.exp(fit.expected(edges[:-1], np.diff(edges)).value)
    expected = np.bincount(ages[cuts].searchsorted(edges[1:]), pieces, observed.size)
    statistic = max(2 * float(special.kl_div(observed, expected).sum()), 0)
    return HypothesisTest("likelihood_ratio", statistic, special.chdtrc(df, statistic), int(df))


def overdispersion(histories: Histories, expected: Array) -> float | None:
    """Return the variance of the systems' counts over the Poisson variance, given each system's `expected` count.

    The result is None unless the score test finds overdispersion at the 1% level.
    """
    counts = np.bincount(histories.system, histories.count, histories.systems)
    squares = ((counts - expected) ** 2).sum()
    score = (squares - histories.events) / np.sqrt(2 * expected @ expected)
    return float(squares / histories.events) if score > SCORE_AT_ONE_PERCENT else None
