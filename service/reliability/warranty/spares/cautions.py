"""What a reader must know before ordering from a stock list."""

from collections.abc import Iterator, Sequence

import numpy as np

from service.reliability.errors import Notice, Remedy
from service.reliability.warranty.reserves.history import NO_PART
from service.reliability.warranty.reserves.naming import named_products
from service.reliability.warranty.reserves.reserve import ProductReserve
from service.reliability.warranty.spares.demand import PartDemands, SupplyTerms

NOTABLE_SHARE = 0.02  # of the demand
MUCH_EXTRAPOLATED = 0.25
MOST_NAMED = 6  # parts of one product
STILL_SELLING = 2  # months since a product's last sale


def demand_cautions(demands: PartDemands, terms: SupplyTerms, part_names: Sequence[str]) -> Iterator[Notice]:
    """Yield each warning about demand that the list lacks, or that rests on carrying the curves on."""
    yield from _of_parts(demands)
    yield from _of_departures(demands, part_names)
    yield from _of_shared_wear(demands, terms, part_names)
    selling = [own for own in demands.reserve.products if own.history.sales.sold.max() > -STILL_SELLING]
    if selling and not any(own.history.planned for own in demands.reserve.products):
        message = "The demand is only for the units sold by `as_of`. If sales will continue, add `future_sales`."
        yield Notice("no_future_sales", message, (Remedy("Give the sales that are planned", ask="future_sales"),))
    if count := sum(history.campaigns.number.sum() for history in demands.reserve.histories):
        message = (
            f"The demand leaves out campaigns, which have had {count:,.0f} claims so far. If a campaign is still open, "
            "add one part for each unit that has not yet been repaired under it."
        )
        yield Notice("campaigns_left_out", message)
    yield from _of_extrapolation(demands)
    unread = [own for own in demands.reserve.products if own.cover.usage_limit and not own.experience.mix.usage]
    if terms.service_life and (names := named_products(unread, lambda _: True)):
        message = (
            f"Without `usage` readings, the failures past the usage limit cannot be estimated: {names}. The last-time "
            "buy should include those failures, so it is too low."
        )
        remedy = Remedy("Send the claims with their odometer or hour readings", ask="claims")
        yield Notice("past_limit_unknown", message, (remedy,))


def _of_departures(demands: PartDemands, part_names: Sequence[str]) -> Iterator[Notice]:
    def shifts(product: ProductReserve) -> str:
        shares = demands.shares[product.history]
        months, levels = shares.departures.shifted_for, shares.departures.waves.coefficients[:, 0]
        return _first_few(
            [
                f"`{part_names[shares.part[row]]}` has {'risen' if levels[row] > 0 else 'fallen'} in the last "
                f"{months[row]} months"
                for row in sorted(np.flatnonzero(months), key=lambda row: -shares.claims[row])
            ]
        )

    def seasons(product: ProductReserve) -> str:
        shares = demands.shares[product.history]
        return _first_few([f"`{part_names[part]}`" for part in shares.part[shares.departures.is_seasonal]])

    if names := named_products(demands.reserve.products, shifts):
        message = (
            f"The use of a part has changed sharply: {names}. Its demand is forecast at the recent level, which is "
            "assumed to continue. If one part number has superseded another, send all their claims under the new one."
        )
        remedy = Remedy("Send the claims with each part under its current number", ask="claims")
        yield Notice("part_use_shifted", message, (remedy,))
    if names := named_products(demands.reserve.products, seasons):
        message = (
            f"A part's seasonal pattern differs from its product's: {names}. Its demand is forecast with its own "
            "pattern."
        )
        yield Notice("part_season", message)


def _of_shared_wear(demands: PartDemands, terms: SupplyTerms, part_names: Sequence[str]) -> Iterator[Notice]:
    def worded(product: ProductReserve) -> str:
        return _first_few(
            [
                f"about {more:,.0f} more of `{part_names[part]}`, based on {older.history.name}"
                for part, older, more in demands.shared_wear[product.history]
            ]
        )

    if names := named_products(demands.reserve.products, worded):
        message = (
            "A part that wears out in an older product has had few claims or none in a younger product. The list "
            "therefore shows little demand for it from the younger product. If the younger product contains the same "
            f"part, add this much to the demand {'up to `support_until`' if terms.support else 'over `lead_time`'}: "
            f"{names}."
        )
        yield Notice("shared_wear_part", message)


def _first_few(words: Sequence[str]) -> str:
    return "; ".join(words[:MOST_NAMED]) + (f"; and {len(words) - MOST_NAMED:,} more" if words[MOST_NAMED:] else "")


def _of_extrapolation(demands: PartDemands) -> Iterator[Notice]:
    for span, demand, unseen in (
        ("over `lead_time`", demands.lead_time, demands.lead_time_unseen),
        ("up to `support_until`", demands.support, demands.support_unseen),
    ):
        if (share := unseen.sum() / max(demand.mean.sum(), 1e-300)) > MUCH_EXTRAPOLATED:
            message = (
                f"Of the demand {span}, {share:.0%} is extrapolated to ages or usages that the claims have not "
                "reached. A part that wears out, but has had few claims so far, may need far more stock."
            )
            yield Notice("extrapolation", message)


def _of_parts(demands: PartDemands) -> Iterator[Notice]:
    is_named, by_part = demands.parts != NO_PART, demands.months.mean.sum(axis=1)
    name_parts = (Remedy("Send the claims with the part that each one used", ask="claims"),)
    if not is_named.any():
        yield Notice("claims_without_part", "No claim names a part, so all claims count as one part.", name_parts)
    elif (share := by_part[~is_named].sum() / max(by_part.sum(), 1e-300)) > NOTABLE_SHARE:
        message = (
            f"Of the demand, {share:.0%} is for claims that name no part, or for products that have had no claim. That "
            "demand has a row of its own in the list. If those claims use parts that the list names, the stock of "
            "those parts is too low."
        )
        yield Notice("claims_without_part", message, name_parts)
    # Good (1953): the share of the claims that were their part's only one is the chance that the next is a new part's.
    single = (demands.fitted_claims == demands.packs)[is_named]
    if single.sum() > 1 and (share := single.sum() / (demands.fitted_claims / demands.packs).sum()) > NOTABLE_SHARE:
        message = (
            f"Expect about {share:.0%} of the next claims to be for parts that are not on this list, because they have "
            f"had no claim yet. This is estimated from the {single.sum():,} parts that have had just one claim. The "
            "list spreads that demand over the rarely claimed parts that it does name."
        )
        yield Notice("unseen_parts", message)
