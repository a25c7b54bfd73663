"""The lots that the scan looks at, and how much sound lots differ.

A lot is a month of build, either of all units or of those with one value of an attribute. The variance of the lots' log
rates is estimated from successive lots, by the method of moments of Williams (1982), "Extra-binomial variation in
logistic linear models".
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from service.reliability.types import Array, Indices, Mask
from service.reliability.warranty.alerts.cohorts import Cohorts
from service.reliability.warranty.alerts.part_claims import PartClaims
from service.reliability.warranty.alerts.priors import ALERT_PRIORS as PRIORS
from service.reliability.warranty.reserves.history import Attribute
from service.reliability.warranty.reserves.months import summed

VARIANCE_STEPS, CONVERGED = 8, 0.05
LEAST_WEIGHT = 0.25  # of a part's own lots, against the weight of the pooled variance
LEAST_EXPECTED = 0.02  # claims; a lot with fewer says next to nothing about the variance


@dataclass(frozen=True, eq=False)
class BuildLots:
    """A product's units by month of build and by the values of one `attribute`, or by month alone if that is None.

    Tables have a row for each value and a column for each month. With an attribute, the last row is for its blanks.
    """

    cohorts: Cohorts
    attribute: Attribute | None

    @property
    def values(self) -> int:
        """The number of values that can be alerted."""
        return len(self.attribute.labels) if self.attribute else 1

    @property
    def shape(self) -> tuple[int, int]:
        """The shape of a table."""
        return self.values + bool(self.attribute), self.cohorts.builds.size

    @cached_property
    def of_stratum(self) -> Indices:
        """The lot of each stratum, as a place in a flattened table."""
        values = self.attribute.of_sale % self.shape[0] if self.attribute else 0
        return values * self.shape[1] + self.cohorts.build_of_stratum

    def table(self, lots: Indices, numbers: Array) -> Array:
        """Add up the numbers by their lots."""
        return summed(lots, numbers, self.shape[0] * self.shape[1]).reshape(self.shape)

    @cached_property
    def _all_units(self) -> sparse.csr_array:
        return self._units(self.cohorts.stratum_units)

    def _units(self, units: Array) -> sparse.csr_array:
        size = self.shape[0] * self.shape[1], self.cohorts.size
        return sparse.csr_array((units, (self.of_stratum, self.cohorts.of_stratum)), size)

    def units(self, claims: PartClaims) -> sparse.csr_array:
        """Return the units by lot and cohort, as this part's weights count them."""
        return self._units(self.cohorts.stratum_units * claims.weights) if claims.is_weighted else self._all_units

    def chosen(self, value: int, start: int, stop: int) -> Mask:
        """Mark the strata with this value that were built in the months from `start` to `stop` − 1."""
        return (self.of_stratum >= value * self.shape[1] + start) & (self.of_stratum < value * self.shape[1] + stop)


class LotCounts(NamedTuple):
    """One part's first claims in each lot, and those that are usual for it."""

    observed: Array
    expected: Array

    @classmethod
    def of(cls, lots: BuildLots, claims: PartClaims) -> "LotCounts":
        """Count them."""
        expected = (lots.units(claims) @ claims.expected).reshape(lots.shape)
        return cls(lots.table(lots.of_stratum[claims.stratum], claims.first), expected)

    def telling(self) -> "LotCounts":
        """Return a flat list of the lots that say something about the variance."""
        kept = self.expected > LEAST_EXPECTED
        return LotCounts(self.observed[kept], self.expected[kept])


class Variation(NamedTuple):
    """The ordinary variances of a log rate."""

    lot: float  # that each lot has alone
    drift: float = PRIORS.drift_sd**2  # that the lots of a run share


def pooled_variation(parts: Sequence[LotCounts]) -> Variation:
    """Estimate both variances from several parts. Quality drifts if distant lots differ more than neighbours do."""
    near = lot_variance(parts)
    if len(parts) < PRIORS.parts_to_show_drift:
        return Variation(near)
    drift = lot_variance(parts, near, PRIORS.drift_months) - near
    return Variation(near, float(np.clip(drift, PRIORS.drift_sd**2, PRIORS.most_drift_sd**2)))


def lot_variance(
    parts: Sequence[LotCounts], prior: float = PRIORS.lot_sd**2, apart: int = 1, ignored: int = 0
) -> float:
    """Estimate the variance of the log rates of sound lots, from the flat lists of these parts together.

    Each lot is compared with the one that is so many places `apart`. A bad run shows in only two steps between
    neighbours, and so cannot pass for the usual variation and hide itself. The `ignored` largest steps never count.
    """
    if not parts:
        return prior
    observed, claims, share = map(np.concatenate, zip(*(_steps(it, apart) for it in parts), strict=True))
    squares, of_counting = (observed - claims * share) ** 2, claims * share * (1 - share)
    slope, variance = 2 * of_counting * (claims - 1) * share * (1 - share), prior
    slope[np.argsort(-squares / (of_counting + prior * slope))[:ignored]] = 0
    for _ in range(VARIANCE_STEPS):
        total = of_counting + variance * slope
        # Steps overlap, so three of them say as much as two separate ones.
        weights = (squares < PRIORS.outlying_step**2 * total) * slope / total**2 / 3
        precision = PRIORS.lot_variance_sd**-2 * (PRIORS.lot_sd**2 / max(variance, PRIORS.lot_sd**2)) ** 2
        found = (weights @ (squares - of_counting) + precision * prior) / (weights @ slope + precision)
        variance, last = max(float(found), PRIORS.least_lot_sd**2), variance
        if abs(variance - last) < CONVERGED * last:
            break
    return variance


def _steps(lots: LotCounts, apart: int) -> tuple[Array, Array, Array]:
    """For each pair of lots: the claims of the first, those of both, and the first's expected share of them."""
    both, due = (it[:-apart] + it[apart:] for it in lots)
    return lots.observed[:-apart][both > 1], both[both > 1], (lots.expected[:-apart] / due)[both > 1]


def own_variance(part: LotCounts, pooled: float) -> float:
    """Return the variance of one part's lots, which is at least the `pooled` one. Few claims cannot move that."""
    is_telling = part.expected @ part.expected / 2 > LEAST_WEIGHT * PRIORS.lot_variance_sd**-2
    return max(lot_variance([part], pooled, ignored=2), pooled) if is_telling else pooled


def run_variance(inside: Array, inside_squares: Array, expected: Array, variation: Variation) -> Array:
    """Return the variance that ordinary lots give the log of the ratio of a run's rate to that of the other units.

    `inside` is each run's expected claims, and `inside_squares` the sum of their squares over its lots.
    """
    outside, outside_squares = expected.sum() - inside, (expected**2).sum() - inside_squares
    shares = inside_squares / np.maximum(inside**2, 1e-300) + outside_squares.clip(0) / np.maximum(outside**2, 1e-300)
    return variation.lot * shares.clip(0, 2) + variation.drift
