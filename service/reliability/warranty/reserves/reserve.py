"""The reserve of each product and of all together."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from service.reliability.errors import NotEstimable
from service.reliability.types import Array
from service.reliability.warranty.reserves.amounts import FutureAmounts, added
from service.reliability.warranty.reserves.claim_rates import (
    BorrowedRate,
    Experience,
    borrowed_rates,
    fit_product,
    months_seen,
)
from service.reliability.warranty.reserves.costs import Cost, claim_costs
from service.reliability.warranty.reserves.gaps import ReportingWindow, claims_window
from service.reliability.warranty.reserves.history import History
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS as PRIORS
from service.reliability.warranty.reserves.run_off import PER_UNIT, RunOff, Valuation, months_needed, run_off
from service.reliability.warranty.reserves.timing import Timing, timings
from service.reliability.warranty.reserves.triangle import triangle_of
from service.reliability.warranty.reserves.worsening import Excess, excesses, worsening

# A rate from few claims is refused where it passes one claim a unit, or this many times that of other products, and
# the claims over the whole cover would be this many times those seen.
MOST_OVER_OTHERS, MOST_OVER_SEEN = 10, 20


class Task(NamedTuple):
    """What is left to do for one product, which any worker can take."""

    timing: Timing
    cost: Cost
    experience: Experience
    prior: BorrowedRate | None
    valuation: Valuation


class Solution(NamedTuple):
    run_off: RunOff
    excesses: list[Excess]


class ProductReserve(NamedTuple):
    history: History
    timing: Timing
    cost: Cost
    experience: Experience
    prior: BorrowedRate | None
    run_off: RunOff


@dataclass(frozen=True, eq=False)
class Reserve:
    products: list[ProductReserve]
    window: ReportingWindow
    worsening: list[tuple[int, Excess]]  # each with its product

    @cached_property
    def claims(self) -> FutureAmounts:
        return added([product.run_off.claims for product in self.products])

    @cached_property
    def costs(self) -> FutureAmounts:
        """Its cost for a unit is that of the last year's mix of products."""
        total = added([product.run_off.costs for product in self.products])
        sales = [product.history.sales for product in self.products]
        latest = max(own.sold[own.units > 0].max() for own in sales)
        mix = np.array([own.units[own.sold > latest - 12].sum() for own in sales])
        pairs = zip(self.products, mix / mix.sum(), strict=True)
        per_unit = added([product.run_off.costs.part([PER_UNIT]).times(share) for product, share in pairs])
        for sums, values in zip(total, per_unit, strict=True):
            sums[..., [PER_UNIT]] = values
        return total


def tasks_of(histories: Sequence[History], reported: Array, valuation: Valuation) -> list[Task]:
    """All that products take from each other. Each must have units. `reported` is for every claim, used or not."""
    delays = timings(histories)
    triangles = [triangle_of(history, timing) for history, timing in zip(histories, delays, strict=True)]
    window = claims_window(triangles, reported)
    experiences = [Experience(triangle, window) for triangle in triangles]
    borrowed = borrowed_rates(experiences, [history.terms.family for history in histories])
    costs = claim_costs(histories, valuation.cost_inflation)
    return [Task(*known, valuation) for known in zip(delays, costs, experiences, borrowed, strict=True)]


def solve(task: Task) -> Solution:
    timing, cost, experience, prior, valuation = task
    fit = fit_product(experience, prior, months_needed(experience, timing))
    oldest = int(prior.oldest) if prior else months_seen(experience.by_age)
    found = run_off(experience, fit, oldest, timing, cost, valuation)
    return Solution(found, excesses(experience, fit, found.cost_by_lot))


def reserve_of(histories: Sequence[History], tasks: Sequence[Task], solutions: Sequence[Solution]) -> Reserve:
    products = [
        ProductReserve(history, task.timing, task.cost, task.experience, task.prior, solution.run_off)
        for history, task, solution in zip(histories, tasks, solutions, strict=True)
    ]
    claims = sum(product.experience.counts.sum() for product in products)
    for product in products:
        _refuse_too_brief(product, claims)
        if not all(np.isfinite(values).all() for values in product.run_off.costs):
            raise NotEstimable(f"The claims of {product.history.name} are too uneven to fit. Check their `quantity`.")
    return Reserve(products, tasks[0].experience.window, worsening([solution.excesses for solution in solutions]))


def _refuse_too_brief(product: ProductReserve, all_claims: float) -> None:
    """A claim or two in a unit's first days, carried on for the whole cover, gives hundreds."""
    triangle, seen = product.experience.triangle, product.experience.counts.sum()
    per_unit, most = product.run_off.claims.mean[PER_UNIT], max(1.0, MOST_OVER_SEEN * seen / triangle.units.sum())
    if product.prior and all_claims - seen >= PRIORS.claims_to_lend:
        most = max(most, MOST_OVER_OTHERS * np.exp(product.prior.log_rate[: triangle.widths.size]) @ triangle.widths)
    if 0 < seen < PRIORS.claims_to_lend and per_unit > most:
        raise NotEstimable(
            f"The units of {product.history.name} have been watched too briefly for a claim rate: {seen:.0f} early "
            f"claim{'s' if seen > 1 else ''}, carried on over the cover, would give {per_unit:,.1f} for each unit. "
            "Add the sales and claims of a similar product to borrow from, or leave this one out and accrue for it "
            "apart."
        )
