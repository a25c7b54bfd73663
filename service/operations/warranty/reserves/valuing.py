"""From a request to its products' histories, and from the workers' shares of those to reserves."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from service.operations.warranty.reserves.histories import histories_of
from service.operations.warranty.reserves.records import MatchedRecords, matched_records
from service.operations.warranty.reserves.request import WarrantyReserveRequest
from service.reliability.bounds.quantities import Level
from service.reliability.progress import Progress
from service.reliability.sharing import RoundStep, Workers
from service.reliability.types import Array
from service.reliability.warranty.reserves.build_steps import BuildStep
from service.reliability.warranty.reserves.history import Cover, History
from service.reliability.warranty.reserves.months import distinct_days
from service.reliability.warranty.reserves.projection import Task, Valuation
from service.reliability.warranty.reserves.reserve import ProductReserve, product_reserve, solve_all
from service.reliability.warranty.reserves.tasks import Catalogue, Pooled, ProductRange, stepped_tasks
from service.reliability.warranty.reserves.totals import BoundedSums, LastYearsSales, ReserveTotal
from service.reliability.warranty.reserves.unrecorded_parts import with_assumed_parts
from service.reliability.warranty.reserves.worsening import Excess

PREPARING = 0.55  # the share of a reserve's time that `fit_products` takes, for its progress


class MatchedProducts(NamedTuple):
    records: MatchedRecords
    histories: list[History]
    reported: Array  # the times of all the claims in the export
    valuation: Valuation

    @classmethod
    def of(cls, request: WarrantyReserveRequest, current_until: np.datetime64 | None = None) -> "MatchedProducts":
        """The reserve's current part runs to `current_until`, or else for a year."""
        records, months = matched_records(request), request.months
        histories = list(map(with_assumed_parts, histories_of(request, records, request.future_sales)))
        covers = [Cover(scenario.warranty_length, scenario.usage_limit) for scenario in request.scenarios]
        valuation = Valuation(request.discount_rate, request.cost_inflation, scenarios=covers)
        if current_until is not None:
            valuation = valuation._replace(current_months=months.end_of(current_until))
        return cls(records, histories, months.at(distinct_days(records.claims.reported)), valuation)

    def deal(self, workers: Workers) -> tuple[Catalogue, LastYearsSales]:
        # A reserve has no use for the places of the rows, and they would be a third of each share's size.
        histories = [replace(history, rows=history.rows[:0]) for history in self.histories]
        catalogue = Catalogue.dealt(workers, histories, self.reported, self.valuation)
        return catalogue, LastYearsSales.of(self.histories)


class PreparedReserve(NamedTuple):
    records: MatchedRecords
    histories: list[History]
    tasks: list[Task]
    steps: dict[History, list[BuildStep]]  # which `histories` hold as changes of design


def prepare(request: WarrantyReserveRequest) -> PreparedReserve:
    """Do all but the products' fits, in this process. Claims need no costs."""
    records, histories, reported, valuation = MatchedProducts.of(request)
    return PreparedReserve(records, *stepped_tasks(histories, reported, valuation))


class SolvedRange(NamedTuple):
    products: list[ProductReserve]
    bounded: BoundedSums
    total: ReserveTotal
    excesses: list[list[Excess]]
    steps: dict[History, list[BuildStep]]


@dataclass(frozen=True)
class AddUp(RoundStep[ProductRange, ReserveTotal]):
    """Solve the products that `fit_products` has prepared, and answer with their total."""

    pooled: Pooled
    sales: LastYearsSales
    level: Level

    def solved(self, share: ProductRange) -> SolvedRange:
        histories, tasks, steps = self.pooled.tasks_of(share)
        solutions, all_claims = solve_all(tasks), self.pooled.lenders.claims[None]
        run_offs = [own.run_off for own in solutions]
        products = [product_reserve(*own, all_claims) for own in zip(histories, tasks, run_offs, strict=True)]
        bounded = BoundedSums.of([own.claims for own in run_offs], [own.costs for own in run_offs], self.level)
        total = ReserveTotal.of(products, bounded, self.sales)
        return SolvedRange(products, bounded, total, [own.excesses for own in solutions], steps)

    def apply(self, share: ProductRange, progress: Progress) -> tuple[ProductRange, ReserveTotal]:
        return share, self.solved(share).total

    @staticmethod
    def combine(totals: Iterator[ReserveTotal]) -> ReserveTotal:
        return ReserveTotal.added(list(totals))
