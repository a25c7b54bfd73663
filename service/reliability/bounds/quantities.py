"""The quantities that bounds are put on, the confidence level, and the interface of every method of bounds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from service.reliability.distributions.family import Family
from service.reliability.errors import Notice
from service.reliability.numerics.scales import POSITIVE, REAL, Scale
from service.reliability.types import Array, Theta, Values

_ONCE = np.zeros(1)


@dataclass(frozen=True, eq=False)
class Quantity:
    """A function of the parameters, to be estimated at each value in `at`.

    `linked(theta, at)` gives the function on an unbounded scale, such as the logarithm of an age, and must broadcast.
    `natural` is the monotone map from that scale back to the function's own.
    """

    linked: Callable[[Theta, Array], Values]
    natural: Callable[[Values], Values]
    at: Array = field(default_factory=lambda: _ONCE)
    falling: bool = False  # whether `natural` reverses the order

    @staticmethod
    def on(scale: Scale, function: Callable[[Theta, Array], Values], at: ArrayLike = _ONCE) -> "Quantity":
        """Build a quantity from a function that gives natural values, and the link for their range."""
        return Quantity(lambda theta, at: scale.forward(function(theta, at)), scale.back, np.asarray(at, float))

    def over(self, thetas: Array) -> Array:
        """Return the linked values for each row of parameters, with the shape (rows, len(at))."""
        values = self.linked(list(thetas.T[:, :, None]), self.at)
        shape = (len(thetas), self.at.size)
        return values if np.shape(values) == shape else np.broadcast_to(values, shape)


@lru_cache
def parameters(family: Family) -> tuple[Quantity, ...]:
    """Return each of the family's parameters as a quantity."""
    return tuple(
        Quantity.on(scale, lambda theta, _, index=index: theta[index])  # type: ignore[misc]
        for index, scale in enumerate(family.parameters.values())
    )


@lru_cache
def mean_life(family: Family) -> Quantity:
    """Return the family's mean life as a quantity."""
    return Quantity.on(age_scale(family), lambda theta, _: family.mean(theta))


def quantiles(family: Family, probabilities: ArrayLike) -> Quantity:
    """Return the ages by which these fractions have failed (the B-lives) as a quantity."""
    return Quantity.on(age_scale(family), lambda theta, p: family.quantile(p, theta), probabilities)


def reliability(family: Family, times: ArrayLike) -> Quantity:
    """Return the reliability at these times as a quantity. Its bounds are computed on the standardised age."""
    at = np.asarray(times, float)
    return Quantity(lambda theta, t: family.standardised(t, theta), family.standard_reliability, at, falling=True)


def age_scale(family: Family) -> Scale:
    """Return the link for the family's ages: the logarithm, unless lives can be negative."""
    return POSITIVE if family.positive else REAL


class Level(NamedTuple):
    """A confidence level, and the bounds that are wanted: `two`, `lower` or `upper`."""

    confidence: float = 0.95
    sides: str = "two"

    @property
    def tail(self) -> float:
        """The probability beyond each bound."""
        return (1 - self.confidence) / (2 if self.sides == "two" else 1)

    @property
    def smaller_tail(self) -> float:
        """The probability on the less likely side of a bound. It differs from `tail` only below 50% confidence."""
        return min(self.tail, 1 - self.tail)

    @property
    def z(self) -> float:
        """The normal score of each bound, such as 1.96 for two sides at 95%."""
        return -special.ndtri(self.tail)


class Estimates(NamedTuple):
    """Estimates and bounds at each of a quantity's `at`. A bound is infinite if unlimited, and NaN if unknown."""

    estimate: Array
    lower: Array
    upper: Array


class Uncertainty(Protocol):
    """A way to put bounds on quantities. It gives both bounds; the caller drops the one that was not asked for."""

    def estimates(self, quantities: Sequence[Quantity], level: Level) -> list[Estimates]:
        """Return the estimates and bounds of each quantity."""

    @property
    def notices(self) -> Sequence[Notice]:
        """Cautions about the bounds, to be read after `estimates`."""


def from_linked(quantity: Quantity, centre: Array, low: Array, high: Array) -> Estimates:
    """Convert an estimate and its bounds from the quantity's linked scale to its natural one."""
    return Estimates(*quantity.natural(np.array([centre, high, low] if quantity.falling else [centre, low, high])))


class NormalEstimate(NamedTuple):
    """Estimates that are taken to be normally distributed, with their standard errors."""

    value: Values
    error: Values

    def bounds(self, level: Level) -> Estimates:
        """Return the estimates with the bounds value ± z·error."""
        value, margin = np.atleast_1d(self.value), level.z * self.error
        return Estimates(value, value - margin, value + margin)

    def exp_bounds(self, level: Level) -> Estimates:
        """Return exp(value) with the bounds exp(value ± z·error), for estimates that are logarithms."""
        return Estimates(*np.exp(self.bounds(level)))
