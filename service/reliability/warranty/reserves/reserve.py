"""The warranty reserve of each product: the expected cost of the claims still to be reported.

Kalbfleisch, Lawless and Robinson (1991), "Methods for the analysis and prediction of warranty claims".

The work has three steps. `tasks` prepares the products, and does all that involves several of them, such as borrowing.
`solve_all` fits and projects any range of products. `totals` adds the ranges up.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from service.reliability.errors import NotEstimable, Remedy
from service.reliability.progress import Progress
from service.reliability.warranty.rate_fitting import RateModel, fit_rate_models
from service.reliability.warranty.rate_model import RateFit
from service.reliability.warranty.reserves.claim_rates import BORROW, BorrowedRate, Experience, product_model
from service.reliability.warranty.reserves.costs import Cost
from service.reliability.warranty.reserves.fitted_claims import months_seen
from service.reliability.warranty.reserves.gaps import ReportingWindow
from service.reliability.warranty.reserves.history import Cover, History
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS as PRIORS
from service.reliability.warranty.reserves.projection import Task
from service.reliability.warranty.reserves.run_off import (
    PER_UNIT,
    RunOff,
    run_off,
)
from service.reliability.warranty.reserves.tasks import with_units
from service.reliability.warranty.reserves.timing import Timing
from service.reliability.warranty.reserves.worsening import Excess, excesses

# A rate that rests on few claims is refused if it gives over one claim a unit, over the first of these times the rate
# that it could borrow, and over the second times the claims seen so far.
MOST_OVER_OTHERS, MOST_OVER_SEEN = 10, 20
# Products are solved together until their exposures and their effects' loadings hold this many numbers.
NUMBERS_AT_A_TIME = 2**20


class Solution(NamedTuple):
    """One product's run-off, and the tests of whether its lots or its recent months are worse than expected."""

    run_off: RunOff
    excesses: list[Excess]


Solver = Callable[[Task], RunOff]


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


class Reserve(NamedTuple):
    """The reserves of all products."""

    histories: Sequence[History]  # also those of the products whose every sale was undone, which have no reserve
    products: list[ProductReserve]
    window: ReportingWindow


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
    """Run `solver` on the tasks that `stepped_tasks` made of these histories. It refuses as `product_reserve` does."""
    products, claims = [], sum(task.experience.counts.sum() for task in tasks)
    for history, task in zip(with_units(histories), tasks, strict=True):
        products.append(product_reserve(history, task, solver(task), claims))
        progress(len(products) / len(tasks))
    return Reserve(histories, products, tasks[0].experience.window)


def product_reserve(history: History, task: Task, found: RunOff, all_claims: float) -> ProductReserve:
    """Return a solved product's reserve. `all_claims` counts the fitted claims of all products.

    Raises `NotEstimable` if the product's claims cannot support a reserve.
    """
    product = ProductReserve(history, task.timing, task.cost, task.experience, task.prior, task.cover, found)
    _refuse_too_brief(product, all_claims)
    if not all(np.isfinite(values).all() for values in found.costs):
        message = f"The claim counts of {history.name} vary too widely to be fitted. Check the claims' `quantity`."
        raise NotEstimable(message, [Remedy("Correct the quantities of the claims", ask="claims")])
    return product


def _refuse_too_brief(product: ProductReserve, all_claims: float) -> None:
    """Refuse a rate that rests on a claim or two in the units' first days. Over a whole cover it gives hundreds."""
    triangle, seen = product.experience.triangle, product.experience.counts.sum()
    per_unit, most = product.run_off.claims.mean[PER_UNIT], max(1.0, MOST_OVER_SEEN * seen / triangle.units.sum())
    if product.prior and all_claims - seen >= PRIORS.claims_to_lend:
        most = max(most, MOST_OVER_OTHERS * np.exp(product.prior.log_rate[: triangle.widths.size]) @ triangle.widths)
    if 0 < seen < PRIORS.claims_to_lend and per_unit > most:
        raise NotEstimable(
            f"The units of {product.history.name} have been in service too briefly to estimate a claim rate. "
            f"Extrapolating {seen:.0f} early claim{'s' if seen > 1 else ''} over the whole cover would give "
            f"{per_unit:,.1f} claims for each unit. Add the sales and claims of a similar product, so that its rate "
            "can be used. Or leave this product out, and accrue for it separately.",
            [BORROW],
        )
