"""What a reader must know before booking a reserve. One warning names all the products that it applies to."""

from collections.abc import Callable, Sequence

import numpy as np

from service.operations.legacy import Request
from service.operations.warranty.reserves.books import Books
from service.reliability.errors import Notice
from service.reliability.types import Indices
from service.reliability.warranty.reserves.gaps import ReportingWindow, stops_early
from service.reliability.warranty.reserves.months import Months
from service.reliability.warranty.reserves.reserve import ProductReserve, Reserve
from service.reliability.warranty.reserves.timing import claims_without_service

FEW_CLAIMS = 20
LONG_WAIT = 18  # months on a shelf


def stale_exports(books: Books, months: Months, window: ReportingWindow) -> list[Notice]:
    notices, sold = [], books.sales.columns.members["date"]
    if stops_early(months.at(np.unique(sold))):
        message = (
            f"The last sale is dated {sold.max()}, {(months.as_of - sold.max()).astype(int)} days before `as_of`. "
            "Units sold since then are not in the reserve. Unless selling has stopped, export the sales again."
        )
        notices.append(Notice("stale_sales", message))
    if window.stop < 0:
        last = books.reported.max()
        message = (
            f"The last claim is dated {last}, {(months.as_of - last).astype(int)} days before `as_of`. The silence was "
            "not taken for a fall in claims, but those reported in it are neither paid nor reserved here. "
            "Export the claims again."
        )
        notices.append(Notice("stale_claims", message))
    if window.start > window.stop + ReportingWindow().start:
        message = (
            f"The first claim is dated {books.reported.min()}, long after claims were due from the first sales. "
            "The earlier months were taken to be missing from the export, and were left out of the fit."
        )
        notices.append(Notice("claims_start_late", message))
    return notices


def cautions(request: Request, reserve: Reserve, months: Months) -> list[Notice]:
    inflation = request["cost_inflation"]
    # Among many products some trend stands out by chance.
    far = 2.5 + np.log10(len(reserve.products)) / 1.5
    tests: list[tuple[str, Callable[[ProductReserve], object], str]] = [
        (
            "claims_missing",
            _silent,
            "No claims at all, where other products' rates would have given many: {}. Check that the export has them. "
            "Leave out any that has no warranty, such as freight.",
        ),
        (
            "claims_gap",
            lambda own: " to ".join(dict.fromkeys(months.labels(_ends(own.experience.gap)))),
            "Claims all but stop in months when many were due: {}. Those months were left out of the fit, and claims "
            "that the export lacks are neither paid nor reserved here. Check that it is complete.",
        ),
        (
            "claims_outside_cover",
            _outside_cover,
            "Accepted claims fall outside the cover: {}. They are in what was paid, and none like them are reserved "
            "for. Check `warranty_length` and `service_delay`.",
        ),
        (
            "borrowed_rate",
            lambda own: own.prior and f"from {'its family' if own.prior.source == 'family' else 'all products'}",
            "With few claims or much of the cover unseen, the claim rate is partly borrowed: {}.",
        ),
        (
            "few_claims",
            lambda own: (
                not own.prior and own.experience.counts.sum() < FEW_CLAIMS and f"{own.experience.counts.sum():.0f}"
            ),
            "The claim rate rests on few claims, with no others to borrow from: {}.",
        ),
        (
            "extrapolation",
            lambda own: not own.prior and own.run_off.extrapolated > 0.25 and f"{own.run_off.extrapolated:.0%}",
            "Much of the reserve is for ages that no unit has reached, where wear could set in: {}.",
        ),
        (
            "borrowed_cost",
            lambda own: own.cost.source in ("family", "all_products"),
            "With few costs or none, the cost of a claim leans on other products': {}. `cost_per_claim` would set it.",
        ),
        (
            "claims_without_cost",
            _without_cost,
            "Some claims have no cost, and so are neither in what was paid nor in the reserve: {}. "
            "Accrue for them apart if they are still open.",
        ),
        (
            "costly_claim",
            _costly_claim,
            "A single claim makes up much of the cost so far, and so of the reserve: {}. Check its amount.",
        ),
        (
            "cost_trend",
            lambda own: (
                abs(own.cost.trend - np.log1p(inflation)) > max(far * own.cost.trend_error, 0.02)
                and f"{np.expm1(np.clip(own.cost.trend, -5, 5)):+.0%} a year"
            ),
            f"The cost of a claim has been changing: {{}}. From now on the reserve assumes {inflation:+.1%} a year. "
            "`cost_inflation` sets that.",
        ),
        (
            "assumed_shelf_time",
            lambda own: own.timing.shelf.source in ("assumed", "end_of_cover") and _months(own.timing.shelf.mean),
            "With no service dates, the time from sale to service was assumed, or judged from how claims tail off: {}. "
            "A longer one raises the reserve. `service_delay` sets it.",
        ),
        (
            "assumed_reporting_lag",
            lambda own: own.timing.lag.source == "assumed" and _months(own.timing.lag.mean),
            "With no failure dates, the time from failure to report was assumed: {}. `reporting_lag` sets it.",
        ),
        (
            "service_dates_incomplete",
            lambda own: (
                not own.timing.dated_service
                and own.timing.shelf.source in ("dates", "other_products")
                and f"{claims_without_service(own.history).sum():,} claims"
            ),
            "Units with no service date have claimed, so a blank was not taken to mean a unit on the shelf: {}. "
            "Service was taken to start after the usual shelf time.",
        ),
        (
            "long_on_the_shelf",
            _long_on_shelf,
            f"Units sold over {LONG_WAIT} months ago have no service date, and so carry their whole cover: {{}}.",
        ),
    ]
    notices = []
    for code, test, message in tests:
        if found := [(own.history.product, detail) for own in reserve.products if (detail := test(own))]:
            notices.append(Notice(code, message.replace("{}", _listed(found))))
    return notices


def _listed(found: Sequence[tuple[str | None, object]]) -> str:
    words = [
        (name or "the unnamed product") if detail is True else f"{name} ({detail})" if name else str(detail)
        for name, detail in found[:5]
    ]
    return ", ".join(words) + (f" and {len(found) - 5:,} more" if len(found) > 5 else "")


def _ends(months: Indices) -> Indices:
    return np.append(months[:1], months[-1:])


def _months(length: float) -> str:
    return f"{length:.1f} months" if length else "none"


def _silent(own: ProductReserve) -> bool:
    by_age = own.experience.by_age
    return bool(own.prior and not own.history.claim_count and by_age @ np.exp(own.prior.log_rate[: by_age.size]) > 15)


def _outside_cover(own: ProductReserve) -> str:
    triangle, (start, stop) = own.experience.triangle, own.experience.window
    within = triangle.counts[:, max(start - triangle.first, 0) : max(stop - triangle.first, 0)].sum()
    within -= triangle.counts[:, own.experience.gap - triangle.first].sum()
    outside = within - own.experience.counts.sum() + triangle.past_cover
    return f"{outside:,.0f} of {own.history.claim_count:,.0f}" if outside > 0.02 * own.history.claim_count + 1 else ""


def _without_cost(own: ProductReserve) -> str:
    count = own.history.claim_count - own.cost.known
    if own.history.terms.cost_per_claim is not None or not count:
        return ""
    return f"{count:,.0f}, worth about {count * own.cost.mean:,.0f}"


def _costly_claim(own: ProductReserve) -> str:
    claims = own.history.claims
    largest, paid = np.nanmax(claims.unit_cost[claims.number > 0], initial=0), claims.paid.sum()
    return f"{largest:,.0f} of {paid:,.0f}" if largest > max(0.2 * paid, 15 * paid / max(own.cost.known, 1)) else ""


def _long_on_shelf(own: ProductReserve) -> str:
    sales = own.history.sales
    units = sales.units[np.isnan(sales.started) & (sales.sold < -LONG_WAIT)].sum()
    return f"{units:,.0f} units" if own.timing.dated_service and units > 0.01 * sales.units.sum() else ""
