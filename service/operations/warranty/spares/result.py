"""The result of a stock list."""

from typing import Annotated

from service.operations.json_objects import JsonObject
from service.operations.schemas.results import Estimate, Result
from service.operations.warranty.reserves.result import Reconciliation


class DemandMonth(JsonObject):
    period: Annotated[str, "The calendar month in which this month of demand ends."]
    demand: Annotated[
        Estimate, "The parts needed for the claims under cover that are reported in this month, with prediction bounds."
    ]
    past_cover: Annotated[
        float | None, "With `service_life`, up to `support_until`: the mean demand of units whose cover has ended."
    ] = None


class SparePart(JsonObject):
    part: Annotated[str | None, "The part's name. It is null for the claims that name no part."]
    claims_to_date: Annotated[int, "The parts that claims have used so far, with those of campaigns."]
    lead_time_demand: Annotated[
        Estimate | None,
        "The parts needed for claims under cover during `lead_time`, with prediction bounds. It is null without "
        "`lead_time`.",
    ]
    stock_level: Annotated[int | None, "The least stock that meets that demand with the probability `service_level`."]
    last_time_demand: Annotated[
        Estimate | None,
        "The parts needed up to `support_until`, or null without that date. With `service_life`, it includes "
        "failures after the cover.",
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
    parts: Annotated[int, "The number of entries in `parts`."]
    stock_level: Annotated[int | None, "The sum of the parts' stock levels. It is null without `lead_time`."]
    last_time_buy: Annotated[int | None, "The sum of the parts' last-time buys. It is null without `support_until`."]


class WarrantySparesResult(Result):
    total: Annotated[StockTotal, "The sums over `parts`. The service level holds for each part, not for all at once."]
    parts: Annotated[
        list[SparePart], "One entry for each part, added up over the products. The largest demand comes first."
    ]
    reconciliation: Annotated[Reconciliation, "How many rows of each table were used, and why any were left out."]
