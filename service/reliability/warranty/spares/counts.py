"""The predictive distribution of a demand: a negative binomial with the demand's mean and variance.

It is a Poisson count whose mean is gamma distributed, as in Fredette and Lawless (2007), "Finite-horizon prediction of
recurrent events, with application to forecasts of warranty claims". A part that is used several at a time is counted
in packs.
"""

from typing import NamedTuple

import numpy as np
from scipy import stats

from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.types import Array, Indices
from service.reliability.warranty.spares.priors import SPARES_PRIORS as PRIORS

LARGEST_COUNT = 1e9  # a larger mean is scaled down to this, where the noise of counting no longer matters


class Demand(NamedTuple):
    """Demands to come, with their errors. Each member has a row for each part and a column for each span of time."""

    mean: Array
    process_variance: Array  # the variance of the outcome, if the mean were known
    independent_variance: Array  # the variance of the mean, from errors that each product has alone
    common_error: Array  # the standard error of the mean that all products share
    unseen_wear: Array  # wear that goes on where the curves level off may add an exponential amount with this mean

    def stock(self, probability: float, packs: Indices) -> Array:
        """Return the least whole stocks that meet the demands with this probability. Each part has a size of pack."""
        estimate, most = np.maximum(self.mean, 1e-100), PRIORS.most_squared_variation
        variance = np.minimum(self.independent_variance + self.common_error**2, most * estimate**2)
        # As in a reserve, the estimate is the median of a lognormal rate. The mean of that rate is higher.
        mean = estimate + variance / estimate / 2 + self.unseen_wear
        of_mean = np.minimum(variance + self.unseen_wear**2, most * mean**2)
        unit = np.maximum(packs[:, None], mean / LARGEST_COUNT)
        excess = np.maximum((self.process_variance / estimate + of_mean / mean) / unit - 1, 1e-6)
        size, found = mean / unit / excess, np.zeros(mean.shape)
        needed = -size * np.log1p(excess) < np.log(probability)  # Most rare parts need none, which is quick to see.
        found[needed] = stats.nbinom.ppf(probability, size[needed], 1 / (1 + excess[needed]))
        return np.ceil(found * unit)

    def bounds(self, level: Level, packs: Indices) -> Estimates:
        """Return the means with their prediction bounds, which are whole and lie on either side of them."""
        lower = self._replace(unseen_wear=np.zeros(self.mean.shape)).stock(level.tail, packs)
        upper = self.stock(1 - level.tail, packs)
        return Estimates(self.mean, np.minimum(lower, np.floor(self.mean)), np.maximum(upper, np.ceil(self.mean)))
