"""The Laplace and MIL-HDBK-189 tests of a constant rate of events, pooled over systems.

Each system is observed over (start, end], and the sums are over the ages t of its events:

    Laplace:        Σ (t − (start + end)/2) / √Σ ((end − start)²/12)    is standard normal
    MIL-HDBK-189:   2·Σ ln((end − start)/(t − start))                   is chi-square, on 2 degrees for each event

Each system may have a rate of its own.

References: Ascher and Feingold (1984), Repairable Systems Reliability; MIL-HDBK-189 (1981), Reliability Growth
Management.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from service.reliability.repairable.histories import Histories
from service.reliability.types import Array


@dataclass(frozen=True)
class HypothesisTest:
    """The outcome of a test, with the name of the kind of test. A normal test has no degrees of freedom."""

    __component__ = "Verdict"

    test: str
    statistic: float
    p_value: float
    degrees_of_freedom: int | None


def laplace(histories: Histories) -> HypothesisTest | None:
    """Return Laplace's test, whose statistic is negative if events slow down.

    The result is None if there are no events, other than those that ended a system's observation.
    """
    if not (count := histories.free_count).any():
        return None
    start, length = histories.start[histories.system], (histories.end - histories.start)[histories.system]
    statistic = count @ (histories.time - start - length / 2) / np.sqrt(count @ length**2 / 12)
    return HypothesisTest("laplace", float(statistic), 2 * special.ndtr(-abs(statistic)), None)


def rounding_shift(histories: Histories) -> float:
    """Return how far Laplace's statistic would move if the ages had been rounded up to a grid.

    The grid's step is taken to be the smallest gap between two ages. The result is 0 if no ages are tied.
    """
    ages, _ = histories.ages
    if not 1 < ages.size < histories.events or not (count := histories.free_count).any():
        return 0.0
    length = (histories.end - histories.start)[histories.system]
    return float(count.sum() * np.diff(ages).min() / 2 / np.sqrt(count @ length**2 / 12))


def mil_hdbk_189(histories: Histories) -> HypothesisTest | None:
    """Return the handbook's test, or None as for `laplace`.

    The statistic is above its degrees of freedom if events slow down.
    """
    if not (count := histories.free_count).any():
        return None
    statistic, degrees_of_freedom = 2 * float(count @ log_ratios(histories)), 2 * int(count.sum())
    smaller = min(special.chdtr(degrees_of_freedom, statistic), special.chdtrc(degrees_of_freedom, statistic))
    return HypothesisTest("chi_square", statistic, 2 * smaller, degrees_of_freedom)


def log_ratios(histories: Histories) -> Array:
    """Return ln((end − start)/(t − start)) for each row of events."""
    system, time = histories.system, histories.time
    return np.log1p((histories.end[system] - time) / (time - histories.start[system]))
