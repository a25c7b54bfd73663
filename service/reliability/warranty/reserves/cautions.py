"""What a reader must know before booking a reserve. One warning names all the products that it applies to."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from service.reliability.errors import Notice, Remedy
from service.reliability.types import Array, Indices
from service.reliability.warranty.reserves.claim_rates import Experience
from service.reliability.warranty.reserves.costs import GIVE_COST, Cost
from service.reliability.warranty.reserves.history import ProductClaims
from service.reliability.warranty.reserves.lag_changes import clearest_change, lag_sums
from service.reliability.warranty.reserves.months import Months, month_of
from service.reliability.warranty.reserves.naming import NAMES, HasHistory, NamedProducts, ProductCaution
from service.reliability.warranty.reserves.part_mix import in_bursts
from service.reliability.warranty.reserves.reserve import ProductReserve
from service.reliability.warranty.reserves.timing import claims_without_service
from service.reliability.warranty.reserves.triangle import past_usage_limit

FEW_CLAIMS = 20
LONG_WAIT = 18  # months on a shelf

EXPORT_CLAIMS = Remedy("Send a complete export of the claims", ask="claims")
GIVE_COVER = Remedy("Give the months of cover", ask="warranty_length")
GIVE_LIMIT = Remedy("Give the usage at which cover ends", ask="usage_limit")
GIVE_LAG = Remedy("Give the mean months from failure to report", ask="reporting_lag")
GIVE_SHELF_TIME = Remedy("Give the mean months from sale to service", ask="service_delay")
_GIVE_SERVICE_DATES = Remedy("Send the sales with their service dates filled in", ask="sales")


class _HasExperience(HasHistory, Protocol):
    @property
    def experience(self) -> Experience: ...


def cautions(products: Sequence[ProductReserve], months: Months, inflation: float, count: int) -> list[ProductCaution]:
    """Return every warning about the data and assumptions of these products, which are some of `count` in all.

    `inflation` is the yearly rise that is assumed in costs.
    """
    of_costs = _of_costs(products, inflation, count)
    return [*_of_claims(products, months), *_of_rates(products), *of_costs, *_of_delays(products)]


def _of_claims(products: Sequence[ProductReserve], months: Months) -> Iterator[ProductCaution]:
    named = NamedProducts.of(products, _claims_missing)
    message = (
        f"Some products have no claims at all, although the other products' rates predict many: {NAMES}. Check that "
        "the export includes their claims. Leave out any product that has no warranty, such as freight."
    )
    yield ProductCaution(named, Notice("claims_missing", message, (EXPORT_CLAIMS,)))

    named = NamedProducts.of(products, lambda own: " to ".join(dict.fromkeys(months.labels(_ends(own.experience.gap)))))
    message = (
        f"There are almost no claims in months when many were expected: {NAMES}. Those months were left out of the "
        "fit. Any claims that the export lacks are missing from all of the figures, so check that it is complete."
    )
    yield ProductCaution(named, Notice("claims_gap", message, (EXPORT_CLAIMS,)))

    named = NamedProducts.of(products, outside_cover)
    message = (
        f"Some accepted claims fall outside the cover: {NAMES}. They count among the claims so far, but no such claims "
        "are forecast. Check `warranty_length`, `service_delay` and any `usage_limit`."
    )
    yield ProductCaution(named, Notice("claims_outside_cover", message, (GIVE_COVER, GIVE_SHELF_TIME, GIVE_LIMIT)))


def _of_rates(products: Sequence[ProductReserve]) -> Iterator[ProductCaution]:
    lenders, alone = (
        {"family": "its family", "all_products": "all products"},
        [own for own in products if not own.prior],
    )
    named = NamedProducts.of(products, lambda own: own.prior and f"from {lenders[own.prior.source]}")
    message = (
        f"The claim rate is partly borrowed from other products: {NAMES}. This is done where a product has few claims, "
        "or where its units have yet to go through much of the cover."
    )
    yield ProductCaution(named, Notice("borrowed_rate", message))

    named = NamedProducts.of(
        alone, lambda own: (claims := own.experience.counts.sum()) < FEW_CLAIMS and f"{claims:.0f}"
    )
    yield ProductCaution(
        named,
        Notice(
            "few_claims",
            f"The claim rate rests on few claims, and there are no other products to borrow a rate from: {NAMES}.",
        ),
    )

    named = NamedProducts.of(alone, lambda own: own.run_off.extrapolated > 0.25 and f"{own.run_off.extrapolated:.0%}")
    message = (
        f"Much of the reserve is for ages that no unit has reached yet: {NAMES}. Wear-out could begin at those ages."
    )
    yield ProductCaution(named, Notice("extrapolation", message))


def _of_costs(products: Sequence[ProductReserve], inflation: float, count: int) -> Iterator[ProductCaution]:
    named = NamedProducts.of(products, lambda own: own.cost.source in ("family", "all_products"))
    message = (
        f"Few claims or none have a cost, so the cost of a claim is based partly or wholly on other products: {NAMES}."
    )
    yield ProductCaution(
        named, Notice("borrowed_cost", f"{message} If you know it, give `cost_per_claim`.", (GIVE_COST,))
    )

    named = NamedProducts.of(products, _without_cost)
    message = f"Some claims have no cost, so they are in neither the amount paid nor the reserve: {NAMES}."
    yield ProductCaution(
        named,
        Notice("claims_without_cost", f"{message} Accrue for them separately if they are still open.", (GIVE_COST,)),
    )

    named = NamedProducts.of(products, _costly_claim)
    message = f"A single claim makes up much of the cost so far, and so of the reserve: {NAMES}. Check its amount."
    yield ProductCaution(
        named, Notice("costly_claim", message, (Remedy("Correct the amount of that claim", ask="claims"),))
    )

    named = NamedProducts.of(products, lambda own: _cost_trend(own.cost, inflation, count))
    message = (
        f"The cost of a claim has been changing: {NAMES}. The reserve assumes that it changes by {inflation:+.1%} a "
        "year from now on. To assume another rate, set `cost_inflation`."
    )
    remedies = [Remedy("Give the yearly rise in the cost of a claim", ask="cost_inflation")]
    # One rate serves all products, so the measured trend is offered only where there is one product.
    if count == 1 and -0.5 < (trend := round(float(np.expm1(products[0].cost.trend)), 3)) < 1:
        remedies.append(Remedy(f"Assume that costs change by {trend:+.1%} a year", {"cost_inflation": str(trend)}))
    yield ProductCaution(named, Notice("cost_trend", message, tuple(remedies)))


def _of_delays(products: Sequence[ProductReserve]) -> Iterator[ProductCaution]:
    undated = [own for own in products if own.timing.shelf.is_guessed]
    named = NamedProducts.of(undated, lambda own: _months(own.timing.shelf.mean))
    message = (
        "The sales have no service dates, so the time from sale to service was assumed, or estimated from claims that "
        f"arrive after the nominal end of cover: {NAMES}. A longer time would leave more claims to come. If you know "
        "it, give `service_delay`."
    )
    yield ProductCaution(named, Notice("assumed_shelf_time", message, (GIVE_SHELF_TIME,)))

    named = NamedProducts.of(products, lambda own: own.timing.lag.source == "assumed" and _months(own.timing.lag.mean))
    message = f"The claims have no failure dates, so the time from failure to report was assumed: {NAMES}."
    yield ProductCaution(
        named, Notice("assumed_reporting_lag", f"{message} If you know it, give `reporting_lag`.", (GIVE_LAG,))
    )

    message = (
        f"The time from failure to report has changed: {NAMES}. The reserve assumes the same reporting lag in every "
        "month. Slower reports look like fewer failures, and make the forecast of claims too low. Faster reports make "
        "it too high. The bounds do not allow for this. Check for a backlog of claims, and accrue for it separately."
    )
    yield ProductCaution(ChangedLags.of(products), Notice("reporting_lag_changed", message))

    named = NamedProducts.of(products, _service_dates_incomplete)
    message = (
        f"Some units with no service date have had claims: {NAMES}. A blank service date was therefore treated as "
        "unknown, not as a unit still on the shelf. Those units were assumed to enter service after the usual shelf "
        "time."
    )
    yield ProductCaution(named, Notice("service_dates_incomplete", message, (_GIVE_SERVICE_DATES,)))

    named = NamedProducts.of(products, _long_on_shelf)
    message = (
        f"Some units sold over {LONG_WAIT} months ago have no service date, so they are treated as having all of their "
        "cover left"
    )
    yield ProductCaution(named, Notice("long_on_the_shelf", f"{message}: {NAMES}.", (_GIVE_SERVICE_DATES,)))


def _cost_trend(cost: Cost, inflation: float, products: int) -> str:
    # Among many products some trend stands out by chance, so the threshold grows with their number.
    threshold = max((2.5 + np.log10(products) / 1.5) * cost.trend_error, 0.02)
    stands_out = abs(cost.trend - np.log1p(inflation)) > threshold
    return f"{np.expm1(np.clip(cost.trend, -5, 5)):+.0%} a year" if stands_out else ""


class ChangedLags(NamedTuple):
    """The products whose lag has changed. Products with few claims may show a change only together."""

    named: NamedProducts
    sums: Array
    products: int

    @classmethod
    def of(cls, products: Sequence[_HasExperience]) -> "ChangedLags":
        """Test each of these products."""
        sums = lag_sums([_usual_claims(own) for own in products])
        changes = {own.history: _lag_change(own_sums) for own, own_sums in zip(products, sums, strict=True)}
        return cls(NamedProducts.of(products, lambda own: changes[own.history]), sums.sum(axis=0), len(products))

    def joined(self, later: "ChangedLags") -> "ChangedLags":
        """Return the findings in these products and in `later` ones."""
        return ChangedLags(self.named.joined(later.named), self.sums + later.sums, self.products + later.products)

    @property
    def text(self) -> str:
        """The names, with each change. It is empty if there is none."""
        if self.named.found < self.products and (together := _lag_change(self.sums)):
            return ", ".join(filter(None, [f"all products together ({together})", self.named.text]))
        return self.named.text


def _usual_claims(own: _HasExperience) -> ProductClaims:
    """A campaign has a lag of its own. It is left out by month of failure, as months of report would select by lag."""
    claims, mix = own.history.claims, own.experience.mix
    if not mix.bursts:
        return claims
    return claims.select(~in_bursts(mix.bursts, mix.groups.of_claim, month_of(np.nan_to_num(claims.failed))))


def _lag_change(sums: Array) -> str:
    if not (change := clearest_change(sums)):
        return ""
    return (
        f"{'slower' if change.recent > change.earlier else 'faster'}, with the failures of the last {change.months} "
        f"months taking {change.recent:.1f} months so far to be reported, against {change.earlier:.1f} for earlier "
        "failures at the same stage"
    )


def _service_dates_incomplete(own: ProductReserve) -> str:
    incomplete = not own.timing.dated_service and own.timing.shelf.source in ("dates", "other_products")
    return f"{claims_without_service(own.history).sum():,} claims" if incomplete else ""


def _ends(months: Indices) -> Indices:
    return np.append(months[:1], months[-1:])


def _months(length: float) -> str:
    return f"{length:.1f} months" if length else "none"


def _claims_missing(own: ProductReserve) -> bool:
    by_age = own.experience.by_age
    return bool(own.prior and not own.history.claim_count and by_age @ np.exp(own.prior.log_rate[: by_age.size]) > 15)


def outside_cover(own: _HasExperience) -> str:
    """Count the accepted claims that fall outside the cover, in words. The text is empty if they are few."""
    triangle, (start, stop) = own.experience.triangle, own.experience.window
    within = triangle.counts[:, max(start - triangle.first, 0) : max(stop - triangle.first, 0)].sum()
    within -= triangle.counts[:, own.experience.gap - triangle.first].sum()
    outside = within - own.experience.counts.sum() + triangle.past_cover
    outside -= own.experience.in_bursts
    history = own.history
    if outside <= 0.02 * history.claim_count + 1:
        return ""
    words, past = f"{outside:,.0f} of {history.claim_count:,.0f}", history.claims.number @ past_usage_limit(history)
    return f"{words}, including {past:,.0f} past the usage limit" if past else words


def _without_cost(own: ProductReserve) -> str:
    count = own.history.claims.number @ np.isnan(own.history.claims.unit_cost)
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
