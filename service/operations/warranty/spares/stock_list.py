"""The parts' demands, as the rows of a stock list."""

from collections.abc import Iterator, Sequence

import numpy as np

from service.operations.schemas.results import Estimate
from service.operations.warranty.spares.request import WarrantySparesRequest
from service.operations.warranty.spares.result import DemandMonth, SparePart, StockTotal
from service.reliability.bounds.quantities import Estimates
from service.reliability.errors import Notice
from service.reliability.warranty.reserves.claim_rates import padded
from service.reliability.warranty.reserves.history import NO_PART
from service.reliability.warranty.spares.counts import Demand
from service.reliability.warranty.spares.demand import PartDemands

MOST_PERIODS = 100_000  # of all parts together, which keeps a result under about 10 MB


def stock_list(request: WarrantySparesRequest, demands: PartDemands, names: Sequence[str]) -> list[SparePart]:
    """The parts in order of their demand over the lead time, or without one, up to the end of support."""
    level, packs = request.level, demands.packs

    def estimates(demand: Demand) -> list[Estimate]:
        return Estimate.rows(Estimates(*(values.ravel() for values in demand.bounds(level, packs))), level)

    def stocked(demand: Demand, is_asked: object) -> Sequence[tuple[Estimate | None, int | None]]:
        if not is_asked:
            return [(None, None)] * packs.size
        return list(zip(estimates(demand), map(int, demand.stock(request.service_level, packs)[:, 0]), strict=True))

    lead_time, support = stocked(demands.lead_time, request.lead_time), stocked(demands.support, request.support_until)
    extrapolated = (demands.support_unseen / np.maximum(demands.support.mean, 1e-300)).clip(0, 1)[:, 0].tolist()
    count = _months_listed(demands)
    labels = request.months.labels(np.arange(count))
    by_month = estimates(Demand(*(padded(values[:, :count], count) for values in demands.months)))
    supported = min(int(np.ceil(request.supply.support)), count) if request.supply.service_life else 0
    past_cover = padded(demands.past_cover[:, :supported], supported).tolist()
    order = np.lexsort((-demands.support.mean[:, 0], -demands.lead_time.mean[:, 0]))
    return [
        SparePart(
            part=None if demands.parts[row] == NO_PART else names[demands.parts[row]],
            claims_to_date=int(demands.claims_to_date[row]),
            lead_time_demand=lead_time[row][0],
            stock_level=lead_time[row][1],
            last_time_demand=support[row][0],
            last_time_buy=support[row][1],
            extrapolated=extrapolated[row] if request.support_until else None,
            periods=[
                DemandMonth(
                    period=label,
                    demand=by_month[row * count + month],
                    past_cover=past_cover[row][month] if month < supported else None,
                )
                for month, label in enumerate(labels)
            ],
        )
        for row in order.tolist()
    ]


def total_of(request: WarrantySparesRequest, parts: Sequence[SparePart]) -> StockTotal:
    return StockTotal(
        parts=len(parts),
        stock_level=sum(part.stock_level or 0 for part in parts) if request.lead_time else None,
        last_time_buy=sum(part.last_time_buy or 0 for part in parts) if request.support_until else None,
    )


def _months_with_demand(demands: PartDemands) -> int:
    return max(demands.months.mean.shape[1], demands.past_cover.shape[1])


def _months_listed(demands: PartDemands) -> int:
    return min(_months_with_demand(demands), max(MOST_PERIODS // demands.parts.size, 1))


def periods_cut(demands: PartDemands) -> Iterator[Notice]:
    if (listed := _months_listed(demands)) < (months := _months_with_demand(demands)):
        message = (
            f"With {demands.parts.size:,} parts, `periods` lists only the first {listed} of {months} months. "
            "The stock levels and the last-time buys count all of their months."
        )
        yield Notice("periods_cut", message)
