"""The result of a stock list."""

from typing import Annotated

from service.operations.json_objects import JsonObject
from service.operations.schemas.results import Estimate, Result
from service.operations.warranty.reserves.result import Reconciliation


class DemandMonth(JsonObject):
    period: Annotated[str, "The calendar month in which it ends."]
    demand: Annotated[Estimate, "For the claims under cover that are reported in it, with prediction bounds."]
    past_cover: Annotated[
        float | None, "With `service_life`, up to `support_until`: the mean demand of units whose cover has ended."
    ] = None


class SparePart(JsonObject):
    part: Annotated[str | None, "Null for the claims that name none."]
    claims_to_date: Annotated[int, "The parts that claims have used so far, with those of campaigns."]
    lead_time_demand: Annotated[Estimate | None, "Under cover, with prediction bounds. Null without `lead_time`."]
    stock_level: Annotated[int | None, "The least stock that meets that demand with the probability `service_level`."]
    last_time_demand: Annotated[
        Estimate | None, "Up to `support_until`, and null without it. With `service_life`, also past the cover."
    ]
    last_time_buy: Annotated[
        int | None,
        "The stock that aims to meet that demand with the probability `service_level`. Demand may exceed it if the "
        "part wears out.",
    ]
    extrapolated: Annotated[
        float | None, "The share of `last_time_demand` that is at ages or usages which the claims have not reached."
    ]
    periods: Annotated[list[DemandMonth], "The demand by month, for the units sold and `future_sales` together."]


class StockTotal(JsonObject):
    parts: Annotated[int, "The rows of the list."]
    stock_level: Annotated[int | None, "Null without `lead_time`."]
    last_time_buy: Annotated[int | None, "Null without `support_until`."]


class WarrantySparesResult(Result):
    total: Annotated[StockTotal, "The sums over `parts`. The service level holds for each part, not for all at once."]
    parts: Annotated[list[SparePart], "Each is added up over the products. The largest demand comes first."]
    reconciliation: Reconciliation
