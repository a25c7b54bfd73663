"""The reserves of several products added up, in sums that can themselves be added, and the bounds of those sums."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.types import Array
from service.reliability.warranty.reserves.amounts import (
    FutureAmounts,
    added,
    covering,
    in_whole_claims,
    side_by_side,
    widest_margins,
)
from service.reliability.warranty.reserves.history import History
from service.reliability.warranty.reserves.projection import ClaimsAndCosts
from service.reliability.warranty.reserves.reserve import ProductReserve
from service.reliability.warranty.reserves.run_off import (
    CURRENT,
    EXTENDED,
    MONTHS,
    PER_UNIT,
    PER_UNIT_DISCOUNTED,
    UNREPORTED,
    WHOLE,
)

_OF_A_UNIT = [PER_UNIT, PER_UNIT_DISCOUNTED]


class BoundedSums(NamedTuple):
    """The figures of some reserves, with their prediction bounds. Each array has a row for each reserve."""

    claims: Estimates  # the one count of all the claims to come
    costs: Estimates  # the sums that come before `MONTHS`

    @classmethod
    def of(cls, claims: Sequence[FutureAmounts], costs: Sequence[FutureAmounts], level: Level) -> "BoundedSums":
        """Bound the sums of these run-offs."""

        def bounded(each: Sequence[FutureAmounts], which: Sequence[int], counts: bool = False) -> Estimates:
            found = side_by_side([own.part(which) for own in each]).bounds(level, counts)
            return Estimates(*(values.reshape(len(each), -1) for values in found))

        # A present value is that of all the claims. The cost of a unit is a mean, and so has no whole claims.
        counts = bounded(claims, [WHOLE, UNREPORTED, CURRENT, WHOLE, EXTENDED], counts=True)
        sums = in_whole_claims(bounded(costs, range(PER_UNIT)), counts, level)
        whole = Estimates(*(values[:, [WHOLE]] for values in counts))
        return cls(whole, Estimates(*map(np.hstack, zip(sums, bounded(costs, _OF_A_UNIT), strict=True))))

    def row(self, place: int) -> "BoundedSums":
        """Return the figures of one of the reserves, in arrays of one axis."""
        return BoundedSums(*(Estimates(*(values[place] for values in own)) for own in self))


class LastYearsSales(NamedTuple):
    """The sales of all products in the year up to the last one. They give the mix for the total's cost of a unit."""

    start: float
    units: float

    @classmethod
    def of(cls, histories: Sequence[History]) -> "LastYearsSales":
        """Count the sales of all these products."""
        sold, units = (
            np.concatenate([it.sales.sold for it in histories]),
            np.concatenate([it.sales.units for it in histories]),
        )
        start = float(sold[units > 0].max() - 12)
        return cls(start, float(units[sold > start].sum()))

    def share_of(self, history: History) -> float:
        """Return this product's share of them."""
        return float(history.sales.units[history.sales.sold > self.start].sum() / self.units)


class ReserveTotal(NamedTuple):
    """The sums over some products."""

    claims: FutureAmounts
    costs: FutureAmounts  # The cost of a unit is that of the last year's mix of products.
    budget: ClaimsAndCosts  # by month ahead, for the units that are sold and those that are planned
    claim_margins: Array  # the products' `widest_margins`, as are the next
    cost_margins: Array

    @classmethod
    def of(cls, products: Sequence[ProductReserve], bounded: BoundedSums, sales: LastYearsSales) -> "ReserveTotal":
        """Add up these products, whose own figures are `bounded`."""
        run_offs, ahead = [product.run_off for product in products], slice(MONTHS, None)
        costs = added([own.costs for own in run_offs])
        per_unit = added([it.run_off.costs.part(_OF_A_UNIT).times(sales.share_of(it.history)) for it in products])
        for sums, values in zip(costs, per_unit, strict=True):
            sums[..., _OF_A_UNIT] = values
        budgets = [own.budget or (own.claims.part(ahead), own.costs.part(ahead)) for own in run_offs]
        budget = ClaimsAndCosts(*map(added, zip(*budgets, strict=True)))
        return cls(added([own.claims for own in run_offs]), costs, budget, *map(widest_margins, bounded))

    @classmethod
    def added(cls, totals: Sequence["ReserveTotal"]) -> "ReserveTotal":
        """Add up the totals of different products."""
        claims, costs, budgets, *margins = zip(*totals, strict=True)
        budget = ClaimsAndCosts(*map(added, zip(*budgets, strict=True)))
        return cls(added(claims), added(costs), budget, *(np.max(own, axis=0) for own in margins))

    @property
    def remaining(self) -> Array:
        """The reserve that is expected to be left at the end of each month ahead."""
        return np.append(self.costs.mean[MONTHS:][::-1].cumsum()[::-1], 0.0)[1:]

    def bounds(self, level: Level) -> BoundedSums:
        """Return the total's figures, in arrays of one axis.

        Its bounds come from its moments, which miss the long tail of one uncertain product. So each of its upper
        bounds is kept at least as far above its estimate as any product's is.
        """
        total = BoundedSums.of([self.claims], [self.costs], level).row(0)
        claims, costs = covering(total.claims, self.claim_margins), covering(total.costs, self.cost_margins)
        # The cost of a unit is a mean over the products, not their sum.
        costs.upper[_OF_A_UNIT] = total.costs.upper[_OF_A_UNIT]
        return BoundedSums(claims._replace(upper=claims.upper.round()), costs)
