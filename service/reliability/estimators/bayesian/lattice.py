"""Quasi-Monte Carlo integration of the posterior, by rank-1 (Korobov) lattice rules.

The n points are ((i·(1, a, a²) mod n) + ½)/n, stretched over the standardised box, each weighted by its density. Finer
rules are taken until two agree on the log mass and on every coordinate's mean and standard deviation.

Reference: Sloan and Joe (1994), Lattice Methods for Multiple Integration.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from service.reliability.estimators.bayesian.standardisation import Standardisation
from service.reliability.types import Array

# Points and a multiplier for each Korobov rule, coarse to fine. In two dimensions they are Fibonacci numbers.
RULES = {
    1: ((401, 1), (2_001, 1), (10_001, 1)),
    2: ((1_597, 987), (6_765, 4_181), (28_657, 17_711), (121_393, 75_025)),
    3: ((8_191, 2_815), (32_749, 5_975), (131_071, 10_128), (524_287, 65_062)),
}
TOLERANCE = 1e-3
SCAN_ERROR = 0.05
NEGLIGIBLE = 1e-15


class Integral(NamedTuple):
    """The result of one lattice rule. `v` holds the standardised points whose weight is not negligible."""

    v: Array
    weights: Array  # they sum to 1
    log_density: Array  # in v
    log_mass: float
    nodes: int
    error: float  # the change from the coarser rule: in the log mass, or in a mean or deviation of v

    @property
    def moments(self) -> Array:
        """The log mass, then the mean of each coordinate, then the standard deviation of each."""
        mean = self.weights @ self.v
        return np.concatenate([[self.log_mass], mean, np.sqrt(self.weights @ (self.v - mean) ** 2)])


def integrate(standardisation: Standardisation) -> tuple[Standardisation, Integral]:
    """Apply ever finer rules until two agree. Return the standardisation that worked best, and the integral in it."""
    first, second, *finer = RULES[len(standardisation.box)]
    integral = _refine(standardisation, _apply(standardisation, *first), second)
    if not integral.error < TOLERANCE:
        other = replace(standardisation, in_widths=False)
        rival = _refine(other, _apply(other, *first), second)
        # Coordinates that miss the ridge find less of the mass, and find it on fewer points.
        is_more_even = rival.weights @ rival.weights < integral.weights @ integral.weights
        if is_more_even and rival.log_mass > integral.log_mass - 0.1:
            standardisation, integral = other, rival
    for rule in finer:
        if integral.error < TOLERANCE:
            break
        integral = _refine(standardisation, integral, rule)
    # Two rules can agree and both miss what the scans saw.
    missed = abs(integral.log_mass - standardisation.log_mass) - SCAN_ERROR
    return standardisation, integral._replace(error=max(integral.error, missed))


def _refine(standardisation: Standardisation, coarse: Integral, rule: tuple[int, int]) -> Integral:
    fine = _apply(standardisation, *rule)
    return fine._replace(error=float(np.abs(fine.moments - coarse.moments).max()))


def _apply(standardisation: Standardisation, nodes: int, multiplier: int) -> Integral:
    generator = [pow(multiplier, power, nodes) for power in range(len(standardisation.box))]
    unit = (np.outer(np.arange(nodes), generator) % nodes + 0.5) / nodes
    v = standardisation.box[:, 0] + unit * np.diff(standardisation.box).T
    log_density = standardisation.log_density(v)
    total = special.logsumexp(log_density)
    log_mass = total + np.log(np.diff(standardisation.box).prod() / nodes)
    weights = np.exp(log_density - total)
    kept = weights > NEGLIGIBLE
    return Integral(v[kept], weights[kept] / weights[kept].sum(), log_density[kept], log_mass, nodes, np.inf)
