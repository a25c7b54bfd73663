"""What a free-replacement or a pro-rata warranty costs for each unit sold, and the longest that a budget allows.

Blischke and Murthy (1994), "Warranty Cost Analysis".
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from service.reliability.bounds.delta import DeltaBounds
from service.reliability.bounds.quantities import Estimates, Level, Quantity
from service.reliability.distributions.family import Family
from service.reliability.distributions.model import Model
from service.reliability.numerics.scales import POSITIVE
from service.reliability.repairable.renewal import RenewalFunction, step_means, step_nodes
from service.reliability.types import Array, Mask, Theta

STEPS = 256
RENEWAL_STEPS = 1024
LENGTHS_AT_A_TIME = 64
SHORTEST, LONGEST = 1e-100, 1e100

# A value for each unit sold, from a family's parameters and warranty lengths.
PerUnit = Callable[[Family, Theta, Array], Array]


class Target(NamedTuple):
    """A limit on a warranty: the value `per_unit` may be at `most` this."""

    per_unit: PerUnit
    most: float


def failed_fraction(family: Family, theta: Theta, lengths: Array) -> Array:
    """Return F(W), the share of units that fail within a warranty of each length W."""
    return -np.expm1(family.log_sf(lengths, theta))


def refunded_share(family: Family, theta: Theta, lengths: Array) -> Array:
    """Return the share of the price that a pro-rata warranty of each length W is expected to refund.

    That is ∫(1 − t/W) dF(t) from 0 to W, which equals the mean of F over the warranty.
    """
    ages = lengths[:, None] / STEPS * step_nodes(STEPS)
    return step_means(failed_fraction(family, [np.asarray(value)[..., None] for value in theta], ages)).mean(-1)


def replacements(family: Family, theta: Theta, lengths: Array) -> Array:
    """Return the expected free replacements of a unit, which is the renewal function, for each row of parameters."""
    return np.array([RenewalFunction(Model(family, tuple(row)), RENEWAL_STEPS)(lengths) for row in np.hstack(theta)])


def per_unit_estimates(model: Model, per_unit: PerUnit, lengths: Array, level: Level) -> Estimates:
    """Evaluate `per_unit` at each length of warranty, with Fisher-matrix bounds if the model has a covariance."""
    family, found = model.family, []
    for first in range(0, lengths.size, LENGTHS_AT_A_TIME):
        at = lengths[first : first + LENGTHS_AT_A_TIME]
        if per_unit is replacements:
            quantity = Quantity.on(POSITIVE, lambda theta, at: per_unit(family, theta, at), at)
        else:
            quantity = Quantity(
                lambda theta, at: np.log(-np.log1p(-np.minimum(per_unit(family, theta, at), 1))),
                lambda linked: -np.expm1(-np.exp(linked)),
                at,
            )
        found += DeltaBounds(model).estimates([quantity], level)
    return Estimates(*np.concatenate(found, axis=1))


def longest_warranty(model: Model, targets: Sequence[Target], level: Level) -> Estimates:
    """Return the longest warranty that meets every target, which is infinite if every length does.

    Its lower bound is the longest at which the upper bounds of the values meet the targets, and the reverse.
    """

    def exceeded(lengths: Array, part: int) -> Mask:
        used = model if part else Model(model.family, model.theta)
        found = [(per_unit_estimates(used, per_unit, lengths, level), most) for per_unit, most in targets]
        return np.any([np.where(np.isnan(each[part]), each[0], each[part]) > most for each, most in found], axis=0)

    estimate = _last_within(lambda lengths: exceeded(lengths, 0))
    if model.covariance is None or not 0 < estimate < np.inf:
        return Estimates(*np.array([[estimate], [np.nan], [np.nan]]))
    # Far from the data a Fisher bound can turn back, so each search goes outwards from the estimate.
    lower = _last_within(lambda lengths: exceeded(lengths, 2), estimate)
    upper = _last_within(lambda lengths: exceeded(lengths, 1), estimate)
    return Estimates(*np.array([[estimate], [lower], [upper]]))


def _last_within(exceeded: Callable[[Array], Mask], near: float | None = None) -> float:
    """Return the length at which the target is first exceeded, or the crossing that is closest to `near`."""
    lengths = np.geomspace(SHORTEST, LONGEST, 33) if near is None else near * np.exp(np.sinh(np.linspace(-4, 4, 33)))
    past = exceeded(lengths)
    (crossings,) = (past[1:] & ~past[:-1]).nonzero()
    if not crossings.size:
        return 0.0 if past[0] else np.inf
    crossing = crossings[0 if near is None else np.abs(crossings - 15.5).argmin()]
    low, high = lengths[crossing : crossing + 2]
    while high / low > 1 + 1e-9:
        lengths = np.geomspace(low, high, 17)
        first_past = np.append(exceeded(lengths[1:-1]), True).argmax()
        low, high = lengths[first_past : first_past + 2]
    return float(low)
