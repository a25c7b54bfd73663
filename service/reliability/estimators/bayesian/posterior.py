"""The posterior density of a family's free parameters, in unbounded coordinates u.

ln p(u) = ℓ(θ(u)) + Σ ln(priorᵢ(θᵢ)·dθᵢ/duᵢ) + a constant
"""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from service.reliability.data.sample import BLOCK, Sample
from service.reliability.distributions.family import Family
from service.reliability.distributions.location_scale import LocationScale, MuSigma
from service.reliability.errors import InvalidInput
from service.reliability.estimators.bayesian.axes import ParameterAxis, ValuesAndPrior
from service.reliability.estimators.bayesian.priors import Prior
from service.reliability.estimators.bayesian.summary import RescaledModels
from service.reliability.likelihood import log_likelihood
from service.reliability.numerics.scales import POSITIVE, REAL
from service.reliability.remedies import GIVE_A_PRIOR
from service.reliability.types import Array, Fixed, Values

# The logarithm of the largest value that a family's formulas are given.
LARGEST_LOG = 690.0
# A spread of lives below this share of the ages is lost in their rounding.
LEAST_SPREAD = 1e-11
# The parameter that places lives in time is integrated innermost, and the one that spreads them next.
SPREAD, PLACE = 1, 2
DEPTH = {"shape": SPREAD, "sigma": SPREAD, "c": SPREAD, "scale": PLACE, "mu": PLACE, "rate": PLACE}


class Posterior:
    """The posterior of one data set. Its methods take points as rows, with a coordinate for each of `axes`."""

    def __init__(self, family: Family, sample: Sample, fixed: Fixed, priors: Mapping[str, Prior]) -> None:
        self.family, self.sample, self.fixed, self.priors = family, sample, fixed, priors
        self.axes = [self._axis(name) for name in sorted(priors, key=lambda name: DEPTH.get(name, 0))]
        self.limits = np.array([self._limits(axis) for axis in self.axes])

    def log_density(self, points: Array) -> Array:
        """Return the log posterior density at each point, up to a constant."""
        placed = self._place(points)
        total = self._log_likelihood(placed) + sum(part.log_prior for part in placed.values())
        inside = ((points >= self.limits[:, 0]) & (points <= self.limits[:, 1])).all(1)
        return np.where(inside & np.isfinite(total), total, -np.inf)

    def thetas(self, points: Array) -> Array:
        """Return a row of all the family's parameters for each point."""
        return np.stack([part.value for part in self._place(points).values()], axis=1)

    def rescaled(self, points: Array) -> RescaledModels:
        """Return the models at the points in a form that stays finite where their `scale` overflows."""
        family = self.family
        if not isinstance(family, LocationScale) or family.location_name != "scale":
            return RescaledModels(self.thetas(points), np.ones(len(points)), 0.0)
        mu, sigma = self._location_scale(family, self._place(points))
        centre = np.log(self._ages[0])
        shrink = np.where(np.abs(mu) > LARGEST_LOG, (np.sign(mu) * LARGEST_LOG - centre) / (mu - centre), 1.0)
        theta = family.from_location_scale(centre + (mu - centre) * shrink, sigma * shrink)
        return RescaledModels(np.stack(theta, axis=1), shrink, centre)

    def start(self, outer: Array) -> tuple[Array, Array]:
        """Return a centre and a step from which to search for the next coordinate, given rows of the earlier ones."""
        axis = self.axes[outer.shape[1]]
        centre, step = (np.full(len(outer), part) for part in axis.start)
        family = self.family
        if isinstance(family, LocationScale) and outer.shape[1] and axis.high == np.inf and not axis.prior.proper:
            spread = self.axes[0].place(outer[:, 0]).value
            step = np.maximum(step, 1 / spread if family.spread_name == "shape" else spread)
        return centre, step

    def _place(self, points: Array) -> dict[str, ValuesAndPrior]:
        placed = {axis.name: axis.place(column) for axis, column in zip(self.axes, points.T, strict=True)}
        for name, value in self.fixed.items():
            held = np.full(len(points), value)
            placed[name] = ValuesAndPrior(held, np.log(held), np.zeros(len(points)))
        return {name: placed[name] for name in self.family.parameters}

    def _log_likelihood(self, placed: Mapping[str, ValuesAndPrior]) -> Array:
        family, columns = self.family, [part.value for part in placed.values()]
        if isinstance(family, LocationScale):
            family, columns = MuSigma(family, family.positive), list(self._location_scale(family, placed))
        size = max(BLOCK // max(self.sample.rows, 1), 16)
        pieces = ([column[first : first + size] for column in columns] for first in range(0, len(columns[0]), size))
        return np.concatenate([log_likelihood(family, self.sample, theta) for theta in pieces])

    @staticmethod
    def _location_scale(family: LocationScale, placed: Mapping[str, ValuesAndPrior]) -> tuple[Values, Values]:
        if "rate" in placed:
            return -placed["rate"].log_value, np.ones_like(placed["rate"].value)
        mu, sigma = family.location_scale([part.value for part in placed.values()])
        return placed["scale"].log_value if "scale" in placed else mu, sigma

    @cached_property
    def _ages(self) -> tuple[float, float]:
        """A typical age in the data, and the range of ages."""
        failures, survivals, left, intervals, _ = self.sample.groups
        ages = np.concatenate([failures.time[0], survivals.time[0], left.time[0], intervals.end[0]])
        if not ages.any():
            return 1.0, 1.0
        typical = float(np.median(ages[ages > 0]))
        return typical, float(np.ptp(ages)) or typical

    def _axis(self, name: str) -> ParameterAxis:
        scale, prior = self.family.parameters[name], self.priors[name]
        low, high = max(scale.low, prior.support[0]), min(scale.high, prior.support[1])
        age, extent = self._ages
        if name == "location":
            low, high = self._location_range(low, high)
            return ParameterAxis(name, prior, low, high, low / 2 + high / 2, (high - low) / 4)
        if scale is REAL:
            typical, step = (np.log(age), 1.0) if self.family.positive else (age, extent)
            return ParameterAxis(name, prior, low, high, typical, step)
        if scale is not POSITIVE:
            return ParameterAxis(name, prior, low, high, 0.5, 0.25)
        in_time = {"scale": age, "rate": 1 / age, "sigma": 1.0 if self.family.positive else extent}
        typical = in_time.get(name, 1.0)
        return ParameterAxis(name, prior, low, high, typical, typical * (2.0 if DEPTH.get(name) == PLACE else 0.5))

    def _location_range(self, low: float, high: float) -> tuple[float, float]:
        """Narrow the prior's range to locations between 0 and the first failure."""
        failures, _, left, intervals, _ = self.sample.groups
        first = min(float(ends.min(initial=np.inf)) for ends in (failures.time, left.time, intervals.end))
        low, high = max(low, 0.0), min(high, first)
        if low >= high:
            raise InvalidInput(f"The prior allows no `location` below the first failure, {first:g}.", "/prior/location")
        if high == np.inf:
            message = "With no failures, `location` needs a `uniform` prior."
            raise InvalidInput(message, "/prior/location", [GIVE_A_PRIOR])
        return low, high

    def _limits(self, axis: ParameterAxis) -> tuple[float, float]:
        """The coordinates between which the density can be computed."""
        family = self.family
        if axis.name == "location":
            # Any nearer to the first failure, the gap between them is lost in rounding.
            return -LARGEST_LOG, axis.coordinate(axis.high * (1 - 1e-14))
        if isinstance(family, LocationScale) and axis.name == family.location_name:
            return -1e300, 1e300
        least, most = np.exp(-LARGEST_LOG), np.exp(LARGEST_LOG)
        if axis.name == "sigma":
            unit = 1.0 if family.positive else self._ages[0]
            least, most = unit * LEAST_SPREAD, min(axis.typical * 1e40, most)
        elif DEPTH.get(axis.name) == SPREAD:
            least, most = 1e-40, 1 / LEAST_SPREAD
        low, high = np.clip([axis.coordinate(least), axis.coordinate(most)], -LARGEST_LOG, LARGEST_LOG)
        return low, high
