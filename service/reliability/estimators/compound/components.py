"""What the mixture and the competing modes share: the order of their two parts, and the rule for spurious maxima.

With exact failures the likelihood is unbounded, since one part can shrink onto a single age: a spike. The fit is the
highest local maximum in which no part with a free shape is one. Let A be the sum of a part's belonging probabilities,
counted up to 1 at each distinct age. The part is a spike if

- A < 1.5; or
- its shape is above 20 and above four times the other's, and either A < 2.5, or the log-likelihood gains less than
  4 + 1.5·ln(failures, up to 10,000) over one Weibull. Chance clusters gain about that much.

Reference: McLachlan and Peel (2000), Finite Mixture Models, on spurious local maximisers.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from service.reliability.bounds.delta import linked_normal
from service.reliability.data.binning import coarsely_binned
from service.reliability.data.life_data import LifeData
from service.reliability.data.sample import Sample
from service.reliability.distributions.family import Family
from service.reliability.distributions.location_scale import WEIBULL
from service.reliability.distributions.model import Model
from service.reliability.errors import NotEstimable, Notice, Remedy
from service.reliability.estimators.compound.multistart import (
    Diverged,
    SearchEnd,
    higher_at_edge,
    multistart_search,
    refitted,
    simpler_fits,
)
from service.reliability.estimators.frequentist import PointEstimate
from service.reliability.likelihood import Likelihood
from service.reliability.likelihood.maximum import find_maximum
from service.reliability.remedies import SIMPLER_MODEL
from service.reliability.types import Array, Fixed, Mask, Theta, Values

# A part must account for this many distinct failure ages: more than one.
FEWEST_AGES = 1.5
# A part is steep if its shape is above the first of these, and above the other's by the second.
STEEP_SHAPE, STEEP_RATIO = 20.0, 4.0
FEWEST_AGES_IF_STEEP = 2.5
# A search stops when a shape, or the ratio of the shapes, passes these.
LEAST_SHAPE, GREATEST_RATIO = 0.01, 500.0
# A rival maximum this close in log-likelihood lies inside the 95% likelihood-ratio bounds.
RIVAL_GAP = 1.92
# Half the 95% point of χ² with 5 degrees of freedom: past this, the data tells two estimates apart.
CLEARLY_WORSE = 5.5

ORDERED_BY = {"weibull_mixture": "scale", "weibull_competing": "shape"}

SWAP_FIXED = Remedy("Give the fixed values to the other part", ask="fixed")
AT_EDGE = "towards the edge of the parameters' range, where the data cannot determine one of the parts"


def shapes_diverged(first: Values, second: Values) -> Values:
    """Return whether the two shapes are so extreme, or so far apart, that a search should stop."""
    low, high = np.minimum(first, second), np.maximum(first, second)
    return (low < LEAST_SHAPE) | (high > GREATEST_RATIO * np.maximum(low, 1)) | (high > 1e7)


@dataclass(frozen=True)
class ComponentOrder:
    """The convention that part 1 is the one with the smaller `key`, which is the scale or the shape.

    The methods take rows of parameters, whose last four columns are the parts' shapes and scales.
    """

    family: Family
    fixed: Fixed

    @property
    def key(self) -> str:
        return ORDERED_BY[self.family.name]

    def swapped(self, rows: Array) -> Array:
        """Return the rows with their two parts exchanged."""
        return np.concatenate([1 - rows[..., :-4], rows[..., -2:], rows[..., -4:-2]], axis=-1)

    def in_order(self, rows: Array) -> Mask:
        """Return whether each row follows the convention."""
        first = list(self.family.parameters).index(f"{self.key}_1")
        return rows[..., first] <= rows[..., first + 2]

    def arranged(self, rows: Array) -> Array:
        """Return the rows in order. A row is left alone if swapping its parts would change a fixed parameter."""
        swapped, held = self.swapped(rows), [name in self.fixed for name in self.family.parameters]
        free_to_swap = (swapped == rows)[..., held].all(-1)
        return np.where((free_to_swap & ~self.in_order(rows))[..., None], swapped, rows)

    def arranged_model(self, model: Model) -> Model:
        """Return the model with its parts in order, and its covariance permuted to match."""
        theta = self.arranged(np.array(model.theta))
        if model.covariance is None or (theta == model.theta).all():
            return Model(model.family, tuple(theta), model.covariance)
        unit = np.eye(theta.size)
        change = self.swapped(unit) - self.swapped(0 * unit)
        return Model(model.family, tuple(theta), change.T @ model.covariance @ change)

    def misplaced(self) -> str:
        """Return the end of a message which says that `fixed` gave its values to the wrong part."""
        return (
            f"with the parts the other way round: part 1 is the one with the smaller {self.key}, so give the values "
            "in `fixed` to the other part"
        )


@dataclass(frozen=True, eq=False)
class RegularityCheck:
    """Tells regular maxima of a two-part likelihood from spurious ones."""

    ordering: ComponentOrder
    data: LifeData  # with equal rows merged
    # Each part's share in each failure row, of shape (2, rows); infinite for a part that has failures of its own.
    shares: Callable[[Theta], Array]
    single: float  # the log-likelihood of one Weibull; NaN where there is none to compare with

    def best(self, ends: list[SearchEnd], refusal: str) -> tuple[SearchEnd, list[Notice]]:
        """Return the highest regular maximum among `ends`, with its warnings. If there is none, raise `refusal`."""
        regular = [end for end in ends if not self.is_spike(end)]
        maxima = [end for end in regular if end.model is not None and not self._is_one_weibull(end)]
        ordered = [end for end in maxima if self.ordering.in_order(self.ordering.arranged(end.theta))]
        if not maxima:
            raise NotEstimable(refusal, SIMPLER_MODEL)
        if not ordered or ordered[0].value < maxima[0].value - CLEARLY_WORSE:
            raise NotEstimable(f"The likelihood has its maximum {self.ordering.misplaced()}.", [SWAP_FIXED])
        best = ordered[0]
        where = AT_EDGE if regular[0].model is None else self.ordering.misplaced()
        notices = higher_at_edge(regular[0].value - best.value, where) + self._nearby_maxima(best, ordered[1:])
        if not self.ordering.fixed:
            # 1.5 for each further parameter, and a little: gains below this are common with only one Weibull.
            notices += simpler_fits(self.ordering.family, best.value - self.single, 1.5 * (len(best.theta) - 2) + 0.5)
        return best, notices

    def _nearby_maxima(self, best: SearchEnd, others: list[SearchEnd]) -> list[Notice]:
        """A caution about a maximum that is nearly as high, yet over two standard errors away."""
        assert best.model is not None
        centre, factor = linked_normal(self.ordering.arranged_model(best.model))
        for other in others:
            theta, gap = self.ordering.arranged(other.theta), best.value - other.value
            linked = linked_normal(Model(self.ordering.family, tuple(theta), best.model.covariance))[0]
            if gap < RIVAL_GAP and (np.abs(linked - centre) > 2 * np.linalg.norm(factor, axis=0) + 1e-6).any():
                message = (
                    f"Another maximum, at ({', '.join(f'{value:.4g}' for value in theta)}), is only {gap:.2f} lower in "
                    "log-likelihood. The bounds describe the reported maximum and may leave that one out."
                )
                return [Notice("several_maxima", message)]
        return []

    def _is_one_weibull(self, end: SearchEnd) -> bool:
        """Whether the two parts are alike. They then form a flat ridge, which rounding can make look like a maximum."""
        return abs(end.value - self.single) < 1e-5 and abs(np.log(end.theta[-4] / end.theta[-2])) < 0.01

    def is_spike(self, end: SearchEnd) -> bool:
        """Return whether a part rests on one age, or is steep and rests on a cluster that chance could have made."""
        shapes = end.theta[-4::2]
        shares = self.shares(list(end.theta))
        ages = np.where(shares < np.inf, np.minimum(shares * self.data.count[self.data.failed], 1), np.inf).sum(1)
        steep = (shapes > STEEP_SHAPE) & (shapes > STEEP_RATIO * shapes[::-1]) & (ages < np.inf)
        by_chance = end.value - self.single < 4 + 1.5 * np.log(min(self.data.failures, 1e4))
        spike = ~(ages >= FEWEST_AGES) | (steep & ((ages < FEWEST_AGES_IF_STEEP) | by_chance))
        return bool((spike & [f"shape_{part}" not in self.ordering.fixed for part in (1, 2)]).any())


def two_part_maximum(
    ordering: ComponentOrder,
    data: LifeData,
    likelihood_of: Callable[[Sample], Likelihood],
    diverged: Diverged,
    shares: Callable[[Theta], Array],
    refusal: str,
) -> PointEstimate:
    """Return the best regular maximum of a two-part family, where no failure is known to belong to either part.

    `shares` and `refusal` are as in RegularityCheck.
    """
    small = coarsely_binned(data.sample, by_rank=True)
    likelihood, starts = likelihood_of(data.sample), ordering.family.starts(small, ordering.fixed)
    ends = multistart_search(likelihood, likelihood_of(small), starts, diverged, ordering.arranged)
    best, notices = RegularityCheck(ordering, data, shares, weibull_log_likelihood(data)).best(ends, refusal)
    assert best.model is not None
    model = ordering.arranged_model(best.model)

    def refit(samples: Sample) -> Array:
        return ordering.arranged(refitted(likelihood_of(samples), model, samples.replicates, diverged))

    diagnostics = {"starts": len(starts), "starts_at_maximum": len(best.origins)}
    return PointEstimate(model, best.value, diagnostics, notices, refit, likelihood=likelihood, origins=best.origins)


def weibull_log_likelihood(data: LifeData, fixed: Fixed | None = None) -> float:
    """Return the maximum log-likelihood of a single Weibull, or NaN if it has no maximum."""
    try:
        return find_maximum(WEIBULL, data.sample, fixed).log_likelihood
    except NotEstimable:
        return float("nan")
