"""The warranty reserve of each product and of all together: the expected cost of the claims still to be reported.

Kalbfleisch, Lawless and Robinson (1991), "Methods for the analysis and prediction of warranty claims".

The work has three steps. `tasks.tasks_of` does all that involves several products, such as borrowing. `solve` fits and
projects one product, and so can run on any worker. `reserve_of` runs it for each product and gathers the results.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.errors import NotEstimable, Remedy
from service.reliability.progress import Progress
from service.reliability.types import Array
from service.reliability.warranty.rate_fitting import RateModel, fit_rate_models
from service.reliability.warranty.rate_model import RateFit
from service.reliability.warranty.reserves.amounts import FutureAmounts, added, covering, in_whole_claims
from service.reliability.warranty.reserves.claim_rates import BORROW, BorrowedRate, Experience, product_model
from service.reliability.warranty.reserves.costs import Cost
from service.reliability.warranty.reserves.fitted_claims import months_seen
from service.reliability.warranty.reserves.gaps import ReportingWindow
from service.reliability.warranty.reserves.history import Cover, History
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS as PRIORS
from service.reliability.warranty.reserves.projection import ClaimsAndCosts, Task
from service.reliability.warranty.reserves.run_off import (
    CURRENT,
    EXTENDED,
    MONTHS,
    PER_UNIT,
    PER_UNIT_DISCOUNTED,
    UNREPORTED,
    WHOLE,
    RunOff,
    run_off,
)
from service.reliability.warranty.reserves.tasks import with_units
from service.reliability.warranty.reserves.timing import Timing
from service.reliability.warranty.reserves.worsening import Excess, excesses, worsening

# A rate that rests on few claims is refused if it gives over one claim a unit, over the first of these times the rate
# that it could borrow, and over the second times the claims seen so far.
MOST_OVER_OTHERS, MOST_OVER_SEEN = 10, 20
# Products are solved together until their exposures and their effects' loadings hold this many numbers.
NUMBERS_AT_A_TIME = 2**20
_OF_A_UNIT = [PER_UNIT, PER_UNIT_DISCOUNTED]


class Solution(NamedTuple):
    """One product's run-off, and the tests of whether its lots or its recent months are worse than expected."""

    run_off: RunOff
    excesses: list[Excess]


Solver = Callable[[Task], Solution]


class BoundedSums(NamedTuple):
    """The figures of a reserve, with their prediction bounds."""

    claims: Estimates  # the one count of all the claims to come
    costs: Estimates  # the sums that come before `MONTHS`

    @classmethod
    def of(cls, claims: FutureAmounts, costs: FutureAmounts, level: Level) -> "BoundedSums":
        """Bound the sums of a run-off."""
        # A present value is that of all the claims. The cost of a unit is a mean, and so has no whole claims.
        counts = claims.part([WHOLE, UNREPORTED, CURRENT, WHOLE, EXTENDED]).bounds(level, counts=True)
        sums, of_a_unit = (costs.part(which).bounds(level) for which in (slice(PER_UNIT), _OF_A_UNIT))
        sums = in_whole_claims(sums, counts, level)
        whole = Estimates(*(values[[WHOLE]] for values in counts))
        return cls(whole, Estimates(*map(np.concatenate, zip(sums, of_a_unit, strict=True))))


class ProductReserve(NamedTuple):
    """One product's run-off, with the data and the assumptions behind it."""

    history: History
    timing: Timing
    cost: Cost
    experience: Experience
    prior: BorrowedRate | None
    cover: Cover
    run_off: RunOff

    @property
    def oldest(self) -> int:
        """The months of age that the product's own claims have reached."""
        return months_seen(self.experience.by_age)

    def can_price(self, usage_limit: float | None) -> bool:
        """Say whether a cover with this usage limit can be priced. Any but the product's own needs readings."""
        return self.experience.mix.usage is not None or usage_limit == self.cover.usage_limit


@dataclass(frozen=True, eq=False)
class Reserve:
    """The reserves of all products, and their total."""

    histories: Sequence[History]  # also those of the products whose every sale was undone, which have no reserve
    products: list[ProductReserve]
    window: ReportingWindow
    worsening: list[tuple[int, Excess]]  # each with the index of its product

    @cached_property
    def claims(self) -> FutureAmounts:
        """The claims to come of all products together."""
        return added([product.run_off.claims for product in self.products])

    @cached_property
    def costs(self) -> FutureAmounts:
        """The costs to come of all products together. The cost of a unit is that of the last year's mix of products."""
        total = added([product.run_off.costs for product in self.products])
        sales = [product.history.sales for product in self.products]
        latest = max(own.sold[own.units > 0].max() for own in sales)
        mix = np.array([own.units[own.sold > latest - 12].sum() for own in sales])
        pairs = zip(self.products, mix / mix.sum(), strict=True)
        per_unit = added([product.run_off.costs.part(_OF_A_UNIT).times(share) for product, share in pairs])
        for sums, values in zip(total, per_unit, strict=True):
            sums[..., _OF_A_UNIT] = values
        return total

    @property
    def budget(self) -> ClaimsAndCosts:
        """The claims and costs of each month ahead, for the units that are sold and those that are planned."""
        each = [
            own.budget or (own.claims.part(slice(MONTHS, None)), own.costs.part(slice(MONTHS, None)))
            for own in (product.run_off for product in self.products)
        ]
        return ClaimsAndCosts(*map(added, zip(*each, strict=True)))

    @property
    def remaining(self) -> Array:
        """The reserve that is expected to be left at the end of each month ahead."""
        return np.append(self.costs.mean[MONTHS:][::-1].cumsum()[::-1], 0.0)[1:]

    def bounds(self, level: Level) -> tuple[BoundedSums, list[BoundedSums]]:
        """Return the figures of the total, and those of each of `products`.

        The total's bounds come from its moments, which miss the long tail of one uncertain product. So each of its
        upper bounds is kept at least as far above its estimate as any product's is.
        """
        products = [BoundedSums.of(own.run_off.claims, own.run_off.costs, level) for own in self.products]
        total = BoundedSums.of(self.claims, self.costs, level)
        claims, costs = (covering(whole, parts) for whole, *parts in zip(total, *products, strict=True))
        # The cost of a unit is a mean over the products, not their sum.
        costs.upper[_OF_A_UNIT] = total.costs.upper[_OF_A_UNIT]
        return BoundedSums(claims._replace(upper=claims.upper.round()), costs), products


def solve(task: Task) -> Solution:
    """Fit one product's claim rate, project its run-off, and test it for worsening."""
    return solve_all([task])[0]


def solve_all(tasks: Sequence[Task]) -> list[Solution]:
    """Solve several products together. Each gets the solution that it would get alone."""
    solutions = []
    for some in _a_few_at_a_time(tasks):
        models = [product_model(task.experience, task.prior, task.months_ahead) for task in some]
        solutions += solutions_of(some, models, fit_rate_models(models))
    return solutions


def _a_few_at_a_time(tasks: Sequence[Task]) -> Iterator[Sequence[Task]]:
    """Yield runs of the tasks, so that the memory that their fits take does not grow with the number of products."""
    first = numbers = 0
    for stop, task in enumerate(tasks, 1):
        numbers += task.experience.counts.size * task.experience.mix.ages.size
        numbers += 4 * (task.months_ahead - task.experience.origin) ** 2
        if numbers >= NUMBERS_AT_A_TIME or stop == len(tasks):
            yield tasks[first:stop]
            first, numbers = stop, 0


def solutions_of(tasks: Sequence[Task], models: Sequence[RateModel], fits: Sequence[RateFit]) -> list[Solution]:
    """Project each product's run-off from the fit of its model, and test it for worsening."""
    run_offs = list(map(run_off, tasks, fits))
    experiences, cells = [task.experience for task in tasks], [model.cells for model in models]
    return list(map(Solution, run_offs, excesses(experiences, cells, fits, [own.cost_by_lot for own in run_offs])))


def reserve_of(histories: Sequence[History], tasks: Sequence[Task], progress: Progress, solver: Solver) -> Reserve:
    """Run `solver`, which is `solve` or a store of its answers, on the tasks that `tasks_of` made of these histories.

    Raises `NotEstimable` if a product's claims cannot support a reserve.
    """
    products, tests = [], []
    claims = sum(task.experience.counts.sum() for task in tasks)
    for history, task in zip(with_units(histories), tasks, strict=True):
        solution = solver(task)
        products.append(
            ProductReserve(history, task.timing, task.cost, task.experience, task.prior, task.cover, solution.run_off)
        )
        tests.append(solution.excesses)
        _refuse_too_brief(products[-1], claims)
        if not all(np.isfinite(values).all() for values in solution.run_off.costs):
            message = f"The claims of {history.name} are too uneven to fit. Check their `quantity`."
            raise NotEstimable(message, [Remedy("Correct the quantities of the claims", ask="claims")])
        progress(len(products) / len(tasks))
    return Reserve(histories, products, tasks[0].experience.window, worsening(tests))


def _refuse_too_brief(product: ProductReserve, all_claims: float) -> None:
    """Refuse a rate that rests on a claim or two in the units' first days. Over a whole cover it gives hundreds."""
    triangle, seen = product.experience.triangle, product.experience.counts.sum()
    per_unit, most = product.run_off.claims.mean[PER_UNIT], max(1.0, MOST_OVER_SEEN * seen / triangle.units.sum())
    if product.prior and all_claims - seen >= PRIORS.claims_to_lend:
        most = max(most, MOST_OVER_OTHERS * np.exp(product.prior.log_rate[: triangle.widths.size]) @ triangle.widths)
    if 0 < seen < PRIORS.claims_to_lend and per_unit > most:
        raise NotEstimable(
            f"The units of {product.history.name} have been watched too briefly for a claim rate: {seen:.0f} early "
            f"claim{'s' if seen > 1 else ''}, carried on over the cover, would give {per_unit:,.1f} for each unit. "
            "Add the sales and claims of a similar product to borrow from, or leave this one out and accrue for it "
            "apart.",
            [BORROW],
        )
