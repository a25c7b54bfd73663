"""What a reader must know before booking a reserve. One warning names all the products that it applies to."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from service.reliability.errors import Notice, Remedy
from service.reliability.types import Indices
from service.reliability.warranty.reserves.costs import GIVE_COST
from service.reliability.warranty.reserves.months import Months
from service.reliability.warranty.reserves.reserve import ProductReserve, Reserve
from service.reliability.warranty.reserves.timing import claims_without_service

FEW_CLAIMS = 20
LONG_WAIT = 18  # months on a shelf

EXPORT_CLAIMS = Remedy("Send a complete export of the claims", ask="claims")
GIVE_COVER = Remedy("Give the months of cover", ask="warranty_length")
_GIVE_SHELF_TIME = Remedy("Give the mean months from sale to service", ask="service_delay")
_GIVE_SERVICE_DATES = Remedy("Send the sales with their service dates filled in", ask="sales")


def cautions(reserve: Reserve, months: Months, inflation: float) -> Iterator[Notice]:
    """Yield the warnings about the products' data and assumptions. `inflation` is the yearly rise assumed in costs."""

    def warning(
        code: str, check: Callable[[ProductReserve], object], message: str, *remedies: Remedy
    ) -> Iterator[Notice]:
        """`check` gives the detail to show for a product, or True for its name alone. They go at the `{}`."""
        if found := [(own.history.product, detail) for own in reserve.products if (detail := check(own))]:
            yield Notice(code, message.format(_listed(found)), remedies)

    # Among many products some trend stands out by chance, so the threshold grows with their number.
    threshold = 2.5 + np.log10(len(reserve.products)) / 1.5
    yield from warning(
        "claims_missing",
        _claims_missing,
        "No claims at all, where other products' rates would have given many: {}. Check that the export has them. "
        "Leave out any that has no warranty, such as freight.",
        EXPORT_CLAIMS,
    )
    yield from warning(
        "claims_gap",
        lambda own: " to ".join(dict.fromkeys(months.labels(_ends(own.experience.gap)))),
        "Claims all but stop in months when many were due: {}. Those months were left out of the fit, and claims "
        "that the export lacks are neither paid nor reserved here. Check that it is complete.",
        EXPORT_CLAIMS,
    )
    yield from warning(
        "claims_outside_cover",
        _outside_cover,
        "Accepted claims fall outside the cover: {}. They are in what was paid, and none like them are reserved "
        "for. Check `warranty_length` and `service_delay`.",
        GIVE_COVER,
        _GIVE_SHELF_TIME,
    )
    yield from warning(
        "borrowed_rate",
        lambda own: own.prior and f"from {'its family' if own.prior.source == 'family' else 'all products'}",
        "With few claims or much of the cover unseen, the claim rate is partly borrowed: {}.",
    )
    yield from warning(
        "few_claims",
        lambda own: not own.prior and own.experience.counts.sum() < FEW_CLAIMS and f"{own.experience.counts.sum():.0f}",
        "The claim rate rests on few claims, with no others to borrow from: {}.",
    )
    yield from warning(
        "extrapolation",
        lambda own: not own.prior and own.run_off.extrapolated > 0.25 and f"{own.run_off.extrapolated:.0%}",
        "Much of the reserve is for ages that no unit has reached, where wear could set in: {}.",
    )
    yield from warning(
        "borrowed_cost",
        lambda own: own.cost.source in ("family", "all_products"),
        "With few costs or none, the cost of a claim leans on other products': {}. `cost_per_claim` would set it.",
        GIVE_COST,
    )
    yield from warning(
        "claims_without_cost",
        _without_cost,
        "Some claims have no cost, and so are neither in what was paid nor in the reserve: {}. "
        "Accrue for them apart if they are still open.",
        GIVE_COST,
    )
    yield from warning(
        "costly_claim",
        _costly_claim,
        "A single claim makes up much of the cost so far, and so of the reserve: {}. Check its amount.",
        Remedy("Correct the amount of that claim", ask="claims"),
    )
    yield from warning(
        "cost_trend",
        lambda own: (
            abs(own.cost.trend - np.log1p(inflation)) > max(threshold * own.cost.trend_error, 0.02)
            and f"{np.expm1(np.clip(own.cost.trend, -5, 5)):+.0%} a year"
        ),
        f"The cost of a claim has been changing: {{}}. From now on the reserve assumes {inflation:+.1%} a year. "
        "`cost_inflation` sets that.",
        *_inflation_remedies(reserve),
    )
    yield from warning(
        "assumed_shelf_time",
        lambda own: own.timing.shelf.source in ("assumed", "end_of_cover") and _months(own.timing.shelf.mean),
        "With no service dates, the time from sale to service was assumed, or judged from how claims tail off: {}. "
        "A longer one raises the reserve. `service_delay` sets it.",
        _GIVE_SHELF_TIME,
    )
    yield from warning(
        "assumed_reporting_lag",
        lambda own: own.timing.lag.source == "assumed" and _months(own.timing.lag.mean),
        "With no failure dates, the time from failure to report was assumed: {}. `reporting_lag` sets it.",
        Remedy("Give the mean months from failure to report", ask="reporting_lag"),
    )
    yield from warning(
        "service_dates_incomplete",
        lambda own: (
            not own.timing.dated_service
            and own.timing.shelf.source in ("dates", "other_products")
            and f"{claims_without_service(own.history).sum():,} claims"
        ),
        "Units with no service date have claimed, so a blank was not taken to mean a unit on the shelf: {}. "
        "Service was taken to start after the usual shelf time.",
        _GIVE_SERVICE_DATES,
    )
    yield from warning(
        "long_on_the_shelf",
        _long_on_shelf,
        f"Units sold over {LONG_WAIT} months ago have no service date, and so carry their whole cover: {{}}.",
        _GIVE_SERVICE_DATES,
    )


def _inflation_remedies(reserve: Reserve) -> Iterator[Remedy]:
    """One rate serves all products, so the measured trend is offered only where there is one product."""
    trend = round(float(np.expm1(reserve.products[0].cost.trend)), 3)
    if len(reserve.products) == 1 and -0.5 < trend < 1:
        yield Remedy(f"Assume that costs go on changing by {trend:+.1%} a year", {"cost_inflation": f"{trend:g}"})
    yield Remedy("Give the yearly rise in the cost of a claim", ask="cost_inflation")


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


def _claims_missing(own: ProductReserve) -> bool:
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
