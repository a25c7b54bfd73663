"""A fleet's mean time between failures, and the test of each asset's failures against the rest of the fleet's.

If all assets fail at one rate, each failure falls on an asset with probability equal to its share of the days watched.
An asset's count is then binomial, whatever the rate. Repeat repairs make counts vary more than that. So each count is
first divided by the dispersion, as in a quasi-Poisson model. The dispersion is measured within assets, between equal
parts of their watches, so that real differences between assets do not enter it.

References: Przyborowski and Wilenski (1940), Homogeneity of results in testing samples from Poisson series; McCullagh
and Nelder (1989), Generalized Linear Models, chapter 6.
"""

from functools import cached_property

import numpy as np
from scipy import special

from service.reliability.bounds.quantities import Level
from service.reliability.types import Array, Indices, Mask
from service.reliability.work_orders.events import Watches

# More parts would measure the dispersion more exactly, but would cut more runs of repeat repairs in two.
PARTS_OF_A_WATCH = 4


class FailureRates:
    """The failures of a fleet, each given by its asset and its day."""

    def __init__(self, watches: Watches, asset: Indices, day: Indices) -> None:
        self.days = watches.days
        # A failure may fall on the first day or the last, so an asset is at risk on one day more than their difference.
        self._at_risk = self.days + 1
        part = (day - watches.first[asset]) * PARTS_OF_A_WATCH // self._at_risk[asset]
        by_part = np.bincount(asset * PARTS_OF_A_WATCH + part, minlength=self.days.size * PARTS_OF_A_WATCH)
        by_part = by_part.reshape(-1, PARTS_OF_A_WATCH)
        self.failures: Indices = by_part.sum(1)
        self.total = int(self.failures.sum())
        self._variances = PARTS_OF_A_WATCH * by_part.var(1, ddof=1)  # of each asset's count

    @property
    def expected(self) -> Array:
        """The failures that each asset would have at the fleet's rate."""
        return self.days * (self.total / self.days.sum())

    @property
    def dispersion(self) -> float:
        """The variance of an asset's count divided by its mean. It is never taken as less than 1."""
        return max(float(self._variances.sum()) / max(self.total, 1), 1.0)

    def mtbf(self, level: Level) -> tuple[float, float, float]:
        """Return the days for each failure, and its lower and upper bounds. With no failure, two of these are infinite.

        At a dispersion of 1 the bounds are the exact chi-square bounds of a test that ends at a set time.
        """
        failures, days = np.float64(self.total) / self.dispersion, self.days.sum() / self.dispersion
        upper = days / special.gammaincinv(failures, level.tail) if self.total else np.inf
        return (
            days / failures if self.total else np.inf,
            days / special.gammaincinv(failures + 1, 1 - level.tail),
            upper,
        )

    @cached_property
    def p_values(self) -> Array:
        """For each asset, the chance of at least its failures if it were like the rest."""
        others = self.total - self.failures
        # An asset's own run of failures is the evidence against it, so it is kept out of the dispersion for its test.
        dispersion = np.maximum((self._variances.sum() - self._variances) / np.maximum(others, 1), 1)
        own, share = np.maximum(self.failures, 1) / dispersion, self._at_risk / self._at_risk.sum()
        return np.where(self.failures > 0, special.betainc(own, others / dispersion + 1, share), 1.0)

    def bad_actors(self, false_alarm_probability: float) -> Mask:
        """Mark the assets that fail too often, with Bonferroni's allowance for the number of assets."""
        return self.p_values <= false_alarm_probability / self.days.size

    def heterogeneity(self, among: Mask) -> tuple[float, float]:
        """Return how many times more these assets' counts vary than chance explains, and the p-value of that."""
        failures, at_risk = self.failures[among], self._at_risk[among]
        expected = at_risk * (failures.sum() / max(at_risk.sum(), 1))
        # Pearson's statistic is far from chi-square where little is expected.
        tested = expected >= 1
        if (degrees := int(tested.sum()) - 1) < 1:
            return 1.0, 1.0
        statistic = ((failures - expected)[tested] ** 2 / expected[tested]).sum() / self.dispersion
        return float(statistic / degrees), float(special.chdtrc(degrees, statistic))
