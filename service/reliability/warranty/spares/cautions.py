"""What a reader must know before ordering from a stock list."""

from collections.abc import Iterator

from service.reliability.errors import Notice, Remedy
from service.reliability.warranty.reserves.cautions import named_products
from service.reliability.warranty.reserves.history import NO_PART
from service.reliability.warranty.spares.demand import PartDemands, SupplyTerms

NOTABLE_SHARE = 0.02  # of the demand
MUCH_EXTRAPOLATED = 0.25


def demand_cautions(demands: PartDemands, terms: SupplyTerms) -> Iterator[Notice]:
    """Yield each warning about demand that the list lacks, or that rests on carrying the curves on."""
    yield from _of_parts(demands)
    if count := sum(history.campaigns.number.sum() for history in demands.reserve.histories):
        message = (
            f"The claims of campaigns are not in the demand: {count:,.0f} so far. If a campaign is still open, add a "
            "part for each unit that it has yet to reach."
        )
        yield Notice("campaigns_left_out", message)
    if (share := demands.extrapolated.sum() / max(demands.support.mean.sum(), 1e-300)) > MUCH_EXTRAPOLATED:
        message = (
            f"Of the demand up to `support_until`, {share:.0%} is at ages or usages that the claims have not reached. "
            "Wear that has not begun to show is not in it. Each part's `extrapolated` gives its own share."
        )
        yield Notice("extrapolation", message)
    unread = [own for own in demands.reserve.products if own.cover.usage_limit and not own.experience.mix.usage]
    if terms.service_life and (names := named_products(unread, lambda _: True)):
        message = (
            f"Without `usage` readings, the failures past the usage limit cannot be estimated: {names}. "
            "The last-time buy lacks them, and so is too low."
        )
        remedy = Remedy("Send the claims with their odometer or hour readings", ask="claims")
        yield Notice("past_limit_unknown", message, (remedy,))


def _of_parts(demands: PartDemands) -> Iterator[Notice]:
    is_named, by_part = demands.parts != NO_PART, demands.months.mean.sum(axis=1)
    name_parts = (Remedy("Send the claims with the part that each one used", ask="claims"),)
    if not is_named.any():
        yield Notice("claims_without_part", "No claim names a part, so all claims count as one part.", name_parts)
    elif (share := by_part[~is_named].sum() / max(by_part.sum(), 1e-300)) > NOTABLE_SHARE:
        message = (
            f"Of the demand, {share:.0%} is for claims that name no part, or for products that have had no claim. It "
            "has a row of its own. If those claims use the named parts, their stock is too low."
        )
        yield Notice("claims_without_part", message, name_parts)
    # Good (1953): the share of the claims that were their part's only one is the chance that the next is a new part's.
    single = (demands.fitted_claims == demands.packs)[is_named]
    if single.sum() > 1 and (share := single.sum() / (demands.fitted_claims / demands.packs).sum()) > NOTABLE_SHARE:
        message = (
            f"{single.sum():,} parts have had just one claim. So about {share:.0%} of the next claims will be for "
            "parts that have had none, and cannot be listed. That demand is spread over the rare parts that are."
        )
        yield Notice("unseen_parts", message)
