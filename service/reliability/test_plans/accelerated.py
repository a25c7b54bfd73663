"""Plans for a constant-stress accelerated life test that stops at a set time: optimum, compromise or given.

ln(life) is μ + σ·Z, and μ is linear in the relation's x. A level's place is its standardised stress ξ, which is linear
in x, and is 0 in use and 1 at the highest stress. The plan's expected information is the sum of its levels', weighted
by their shares. The large-sample variance of the quantile in use, μ(0) + σ·z, follows by the delta method.

References: Nelson (1990), Accelerated Testing, chapter 6; Meeker and Escobar (1998), Statistical Methods for
Reliability Data, chapter 20.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from service.reliability.distributions.location_scale import LocationScale, MuSigma
from service.reliability.distributions.model import Model
from service.reliability.errors import NotEstimable, Remedy
from service.reliability.numerics.grid_search import minimise_on_grid, minimise_smooth
from service.reliability.test_plans.sample_size import SINGULAR, Stop, expected_information
from service.reliability.types import Array, Indices, Values

MIDDLE_SHARE = 0.2
# A search leaves each level at least this share, since a plan with one level cannot estimate the slope.
LEAST_SHARE = 1e-4
# A level is not worth trying if its units fail this much less often than those at the highest stress.
NEGLIGIBLE_FAILURES = 1e-6
LONGER_TEST = Remedy("Test for longer", ask="test_time")
CHECK_PARAMETERS = Remedy("Correct the planning values", ask="parameters")


class Allocation(NamedTuple):
    """A plan's levels, lowest first: their standardised stresses, and their shares of the units."""

    places: Array
    shares: Array

    def whole_units(self, units: int) -> Indices:
        """Return the units at each level, rounded by largest remainder. A tie goes to the lower stress."""
        exact = np.round(self.shares * units, 9)
        whole = np.floor(exact).astype(np.intp)
        whole[np.argsort(np.round(whole - exact, 9), kind="stable")[: units - whole.sum()]] += 1
        return whole


@dataclass(frozen=True)
class PlanningValues:
    """The life that is expected in use and at the highest stress, the test's length, and the quantile wanted."""

    family: LocationScale
    mu_in_use: float
    mu_at_highest: float
    sigma: float
    test_time: float  # infinite if the test runs until every unit has failed
    probability: float

    @property
    def size(self) -> int:
        """The number of parameters that the test must estimate. The exponential has no σ."""
        return 3 if self.family.spread_name else 2

    @property
    def z(self) -> float:
        """The standardised age of the quantile."""
        return float(self.family.standard.quantile(self.probability))

    @property
    def quantile(self) -> float:
        """The age in use that the test is to estimate."""
        return float(np.exp(self.mu_in_use + self.sigma * self.z))

    def standardised_end(self, places: Values) -> Array:
        """Return the standardised age at which the test ends, at each standardised stress."""
        mu = self.mu_in_use + (self.mu_at_highest - self.mu_in_use) * np.asarray(places)
        return (np.log(self.test_time) - mu) / self.sigma

    def failure_probability(self, places: Values) -> Array:
        """Return the probability that a unit fails in the test, at each standardised stress."""
        return -np.expm1(self.family.standard.log_sf(self.standardised_end(places)))

    def require_failures(self) -> None:
        """Raise `NotEstimable` if next to no unit fails, even at the highest stress."""
        if not self.failure_probability(1.0) > 1e-9:
            raise NotEstimable(
                "Under these planning values almost no unit fails within the test, even at the highest stress. Test "
                "for longer, or check the parameters and the units of time and stress.",
                [LONGER_TEST, CHECK_PARAMETERS],
            )

    def variance_factor(self, plan: Allocation) -> float:
        """Return the units times the variance of ln(quantile). It is infinite if the plan cannot estimate that."""
        return float(self._variance_factors(self._informations(plan.places), plan.shares[None])[0])

    def best_allocation(self, lowest: float, *, with_middle: bool) -> tuple[Allocation, float]:
        """Return the best plan whose lowest level is at this standardised stress, and its variance factor."""
        places = np.linspace(lowest, 1, 3 if with_middle else 2)
        informations, free = self._informations(places), 1 - MIDDLE_SHARE * with_middle

        def shares(at_lowest: Array) -> Array:
            middle = [np.full_like(at_lowest, MIDDLE_SHARE)] * with_middle
            return np.column_stack([at_lowest, *middle, free - at_lowest])

        def factors(at_lowest: Array) -> Array:
            return self._variance_factors(informations, shares(at_lowest))

        best = np.array([minimise_on_grid(factors, LEAST_SHARE, free - LEAST_SHARE, refinements=4)])
        return Allocation(places, shares(best)[0]), float(factors(best)[0])

    def best_plan(self, *, with_middle: bool) -> Allocation:
        """Return the optimum plan, or `with_middle` the best compromise plan."""

        def factor(lowest: float) -> float:
            return self.best_allocation(lowest, with_middle=with_middle)[1]

        lowest = minimise_smooth(factor, self.places_below(1.0, 17), 1e-6)
        return self.best_allocation(lowest, with_middle=with_middle)[0]

    def places_below(self, top: float, count: int) -> Array:
        """Return evenly spaced places for the lowest level, from the first at which units fail to just below `top`."""
        first, fall = 0.0, (self.mu_in_use - self.mu_at_highest) / self.sigma
        if self.failure_probability(0.0) < (least := NEGLIGIBLE_FAILURES * self.failure_probability(top)):
            first = float((self.family.standard.quantile(least) - self.standardised_end(0.0)) / fall)
        return np.linspace(first, top - (top - first) / 200, count)

    def _informations(self, places: Array) -> Array:
        """Return σ² times one unit's information at each level, on μ at the highest stress, its slope in ξ, and σ."""
        standard = Model(MuSigma(self.family, positive=False), (0.0, 1.0))
        found = np.zeros((places.size, self.size, self.size))
        for index, failed in enumerate(self.failure_probability(places).tolist()):
            if failed > 1e-100:
                design = np.array([[1, 0], [places[index] - 1, 0], [0, 1]])[: self.size]
                found[index] = design @ expected_information(standard, Stop(failure_fraction=failed)) @ design.T
        return found

    def _variance_factors(self, informations: Array, shares: Array) -> Array:
        """Return the variance factor for each row of shares."""
        information = np.tensordot(shares, informations, 1)
        scale = np.sqrt(np.maximum(np.diagonal(information, axis1=1, axis2=2), 1e-150))
        values, axes = np.linalg.eigh(information / scale[:, :, None] / scale[:, None, :])
        along = np.einsum("pij,pi->pj", axes, np.array([1, -1, self.z])[: self.size] / scale)
        factors = self.sigma**2 * (along**2 / np.maximum(values, SINGULAR)).sum(1)
        return np.where(values[:, 0] > SINGULAR, factors, np.inf)
