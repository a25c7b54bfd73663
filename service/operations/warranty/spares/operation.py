"""POST /v1/warranty/spares."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from service.operations.operation import ExportNeeds, Operation
from service.operations.problems import check_limit
from service.operations.schemas.fields import shown
from service.operations.warranty.reserves.codes import trimmed
from service.operations.warranty.reserves.histories import unsold_products, unused_design_changes
from service.operations.warranty.reserves.operation import seconds
from service.operations.warranty.reserves.records import ExportDays, stale_exports
from service.operations.warranty.reserves.request import CoverScenario
from service.operations.warranty.reserves.valuing import PreparedReserve, prepare
from service.operations.warranty.spares.examples import EXAMPLES
from service.operations.warranty.spares.request import GIVE_SUPPORT, WarrantySparesRequest
from service.operations.warranty.spares.result import WarrantySparesResult
from service.operations.warranty.spares.stock_list import MOST_PERIODS, periods_cut, stock_list, total_of
from service.reliability.errors import InvalidInput, Notice, Remedy
from service.reliability.progress import Progress
from service.reliability.warranty.reserves.cautions import cautions
from service.reliability.warranty.reserves.naming import notices_of
from service.reliability.warranty.reserves.part_cautions import part_cautions, step_cautions
from service.reliability.warranty.reserves.projection import Valuation
from service.reliability.warranty.reserves.reserve import Reserve
from service.reliability.warranty.reserves.tasks import with_units
from service.reliability.warranty.spares.cautions import demand_cautions
from service.reliability.warranty.spares.demand import cover_ends, part_demands

SECONDS_PER_PERIOD, FITS_OVER_A_RESERVES = 2e-5, 1.5
_GIVE_LIFE = Remedy("Give the months of service until a unit is retired", ask="service_life")
_FOR_RESERVES = (
    "cost_per_claim",
    "discount_rate",
    "cost_inflation",
    "opening",
    "backtest_dates",
    "scenarios",
    "total_row",
)
# A reserve's warnings about its money, which say nothing about a count of parts.
_ABOUT_MONEY = ("borrowed_cost", "claims_without_cost", "costly_claim", "cost_trend", "zero_costs", "unbilled_claims")
_NOT_REPEATED = {*_ABOUT_MONEY, "extrapolation"}  # A stock list has its own warning of extrapolation.


def run(request: WarrantySparesRequest, progress: Progress) -> WarrantySparesResult:
    now = prepare(_as_reserve(request))
    records = now.records
    of_support = _check_support(request, now)
    demands = part_demands(now.histories, now.tasks, request.supply, progress)
    of_demand = list(demand_cautions(demands, request.supply, records.part_names))
    # The last-time buy is too low without readings, so a warning that claims may be too high would only confuse.
    left_out = _NOT_REPEATED | {"usage_unknown" for it in of_demand if it.code == "past_limit_unknown"}
    parts = stock_list(request, demands, records.part_names)
    return WarrantySparesResult(
        total=total_of(request, parts),
        parts=parts,
        reconciliation=records.reconciliation,
        warnings=[
            *_unused_members(request),
            *of_support,
            *of_demand,
            *(it for it in _reserve_cautions(request, now, demands.reserve) if it.code not in left_out),
            *periods_cut(demands),
        ],
    )


def _as_reserve(request: WarrantySparesRequest) -> WarrantySparesRequest:
    """A service life is a scenario, so that the curves reach its ages."""
    life = request.supply.service_life
    scenarios = [CoverScenario(name="Service life", warranty_length=life)] if life else []
    return replace(request, scenarios=scenarios, opening=None, backtest_dates=[])


def _check_support(request: WarrantySparesRequest, now: PreparedReserve) -> list[Notice]:
    """Refuse support that outlasts every unit's cover, and warn of support that outlasts some, without a life."""
    terms, months = request.supply, request.months
    if terms.service_life:
        longest = max(with_units(now.histories), key=lambda history: history.terms.warranty_length)
        if terms.service_life < (cover := longest.terms.warranty_length):
            whose = "the cover" if longest.product is None else f"the cover of {shown(longest.product)}"
            message = f"Must be at least {whose}, which is {cover:g} months. Give `service_life` in months, not years."
            raise InvalidInput(message, "/service_life", [_GIVE_LIFE])
    if terms.service_life or not request.support_until:
        return []
    first, last = cover_ends(now.histories, now.tasks)
    if request.support_until > (day := str(months.last_days(np.array(int(np.ceil(last)) - 1)))):
        message = (
            f"Missing. The last claims under warranty are due by {day}, before `support_until`. The demand after "
            "that depends on how many months a unit stays in service."
        )
        under_cover = [Remedy("Buy only for claims under warranty", {"support_until": day})] if last > 0 else []
        raise InvalidInput(message, "/service_life", [_GIVE_LIFE, *under_cover])
    if first >= terms.support and not any(task.cover.usage_limit for task in now.tasks):
        return []
    message = (
        "Some units run out of warranty before `support_until`. The last-time buy counts only claims under warranty. "
        "Give `service_life` to count the failures after the warranty too."
    )
    return [Notice("warranty_demand_only", message, (_GIVE_LIFE,))]


def _unused_members(request: WarrantySparesRequest) -> Iterator[Notice]:
    given = vars(request) | {"cost_per_claim": request.cost_per_claim is not None}  # Only the rates are 0 by default.
    if unused := [f"`{name}`" for name in _FOR_RESERVES if given[name]]:
        remedy = Remedy("Compute a reserve", path="/v1/warranty/reserves")
        yield Notice("unused_member", f"A stock list counts parts, so it does not use {', '.join(unused)}.", (remedy,))
    if request.service_life and not request.support_until:
        message = "`service_life` is only for a last-time buy, which needs `support_until`."
        yield Notice("unused_member", message, (GIVE_SUPPORT,))


def _reserve_cautions(request: WarrantySparesRequest, now: PreparedReserve, reserve: Reserve) -> Iterator[Notice]:
    records, months = now.records, request.months
    yield from stale_exports(request, ExportDays.of(request), reserve.window)
    yield from records.notices
    yield from unsold_products(request, records.products)
    yield from unused_design_changes(request, records)
    of_products = [
        *cautions(reserve.products, months, request.cost_inflation, len(reserve.products)),
        *part_cautions(reserve.products, records.part_names, months, Valuation()),
        *step_cautions(reserve.products, now.steps, records.part_names, months),
    ]
    yield from notices_of([of_products])


def _seconds(request: WarrantySparesRequest) -> float:
    parts = pc.count_distinct(trimmed(request.claims.members.get("part"), 1)).as_py()
    check_limit("points", parts, "parts", "/claims")
    reserve = _as_reserve(request)
    longest = max(request.warranty_length or 0, request.supply.service_life or 0)
    preparing, solving = seconds(replace(reserve, warranty_length=longest))
    periods = min((parts + 1) * (max(longest, 24) + 12), MOST_PERIODS)
    return preparing + FITS_OVER_A_RESERVES * solving + SECONDS_PER_PERIOD * periods


OPERATION = Operation(
    path="/v1/warranty/spares",
    summary="List the spare parts to hold, from tables of sales and claims, with a last-time buy",
    run=run,
    title="Spare parts",
    main_options=("as_of", "warranty_length", "usage_limit", "lead_time", "service_level", "support_until"),
    cost=_seconds,
    examples=EXAMPLES,
    layouts=("exports",),
    export_needs=ExportNeeds(part_quantities=True),
    model_version="4",
)
