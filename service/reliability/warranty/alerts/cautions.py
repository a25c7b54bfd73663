"""What the scan could not look at, and what it saw but did not alert. One warning names all its products."""

from collections.abc import Iterator, Mapping, Sequence

from service.reliability.errors import Notice, Remedy
from service.reliability.warranty.alerts.findings import Fall, Variant
from service.reliability.warranty.alerts.priors import ALERT_PRIORS as PRIORS
from service.reliability.warranty.alerts.search import Search
from service.reliability.warranty.alerts.watched_product import WatchedProduct
from service.reliability.warranty.reserves.cautions import (
    EXPORT_CLAIMS,
    GIVE_COVER,
    GIVE_LAG,
    GIVE_LIMIT,
    GIVE_SHELF_TIME,
    ChangedLags,
    outside_cover,
)
from service.reliability.warranty.reserves.history import NO_PART
from service.reliability.warranty.reserves.months import Months
from service.reliability.warranty.reserves.naming import named_products
from service.reliability.warranty.reserves.part_cautions import worded_bursts

NOTABLE_SHARE = 0.05  # of a product's claims or units
_TRACE_CLAIMS = Remedy("Send the claims with the serial of each unit", ask="claims")


def alert_cautions(
    products: Sequence[WatchedProduct],
    searches: Mapping[WatchedProduct, Search],
    part_names: Sequence[str],
    months: Months,
) -> Iterator[Notice]:
    """Yield each warning that applies."""

    def bursts(own: WatchedProduct) -> str:
        return worded_bursts(own.experience.mix, own.campaigns, part_names, months)

    if names := named_products(products, bursts):
        message = (
            f"Claims came in a burst on many build months at once, as in a service campaign: {names}. They were left "
            "out of the scan. If no campaign explains them, look for a cause that affected all units, such as new "
            "software."
        )
        yield Notice("claims_burst", message, (Remedy("Mark the claims of the campaign", ask="claims"),))
    if names := named_products(products, lambda own: _variants(searches[own].variants, part_names)):
        message = (
            f"Some parts have claims only on certain units: {names}. The other units were assumed not to contain the "
            "part, so no alert was raised. If they do contain it, investigate the difference."
        )
        yield Notice("part_on_some_units", message)

    def in_some_months(own: WatchedProduct) -> str:
        spans = {part: own.cohorts.months[it.in_use == 1] for part, it in own.parts.items() if it.in_use.min() < 1}
        words = [
            f"`{part_names[part]}` from {' to '.join(months.labels(span[[0, -1]]))}"
            for part, span in spans.items()
            if part is not None
        ]
        return "; ".join(words[:6]) + (f"; and {len(words) - 6:,} more" if words[6:] else "")

    if names := named_products(products, in_some_months):
        message = (
            f"A part's claims start or stop in the same month on old and new builds alike: {names}. This was assumed "
            "to be a change of part number, so the part was compared within those months only. If no number has "
            "changed, look for a cause that affected all units at once."
        )
        remedy = Remedy("Send the claims with each part under its current number", ask="claims")
        yield Notice("part_in_some_months", message, (remedy,))
    if names := named_products(products, lambda own: _falls(searches[own].falls, part_names)):
        message = (
            f"Later builds have fewer claims than most earlier ones: {names}. This was assumed to be due to a fix or a "
            "new part number, so no alert was raised for the earlier builds. If there was a fix, give it in "
            "`design_changes` to have its effect measured."
        )
        yield Notice("claim_rate_fell", message, (Remedy("Give the design change", ask="design_changes"),))
    yield from _of_coverage(products)
    yield from _of_timing(products, months)


def _of_coverage(products: Sequence[WatchedProduct]) -> Iterator[Notice]:
    if names := named_products(products, lambda own: not own.scanned or _is_one_lot(own)):
        message = (
            f"There is too little data to compare, so no alert could be raised: {names}. A scan needs claims on at "
            f"least {PRIORS.fewest_claims} units. The units must also differ in their month or in an attribute."
        )
        yield Notice("not_scanned", message)
    scanned = [own for own in products if own.scanned]
    if names := named_products(scanned, _untraced):
        message = (
            f"These could not be scanned: {names}. Too many claims match several rows of sales, and those rows differ "
            "in them. Where the month of build could not be scanned, the month of sale was used instead."
        )
        yield Notice("claims_not_traced", message, (_TRACE_CLAIMS,))
    send_dates = (Remedy("Send the sales with their build dates", ask="sales"),)
    if names := named_products(scanned, _lacks_build_dates):
        yield Notice(
            "no_build_dates",
            f"Few units or none have a build date, so the scan used months of sale instead: {names}.",
            send_dates,
        )
    if names := named_products(scanned, _estimated_builds):
        message = (
            f"Some units have no build date: {names}. Their build dates were estimated from the usual time between "
            "build and sale."
        )
        yield Notice(
            "no_build_dates", f"{message} The build months that an alert names are therefore less exact.", send_dates
        )
    if names := named_products(scanned, _crowded_attributes):
        message = f"An attribute with over {PRIORS.most_values:,} values was not scanned: {names}."
        yield Notice("attribute_not_scanned", message)
    if names := named_products(scanned, _without_part):
        message = (
            f"Some claims name no part: {names}. They count only in the scan of all parts together, where a defect in "
            "one part is harder to see."
        )
        yield Notice("claims_without_part", message, (Remedy("Send the claims with their parts", ask="claims"),))


def _of_timing(products: Sequence[WatchedProduct], months: Months) -> Iterator[Notice]:
    def gap(own: WatchedProduct) -> str:
        labels = months.labels(own.experience.gap)
        return " to ".join(dict.fromkeys(labels[:1] + labels[-1:]))

    if names := named_products(products, gap):
        message = f"There are almost no claims in months when many were expected: {names}. Those months were left out."
        yield Notice("claims_gap", f"{message} Check that the export is complete.", (EXPORT_CLAIMS,))
    if names := named_products(products, outside_cover):
        message = f"Some accepted claims fall outside the cover, and were not scanned: {names}."
        yield Notice(
            "claims_outside_cover",
            f"{message} Check `warranty_length` and any `usage_limit`.",
            (GIVE_COVER, GIVE_SHELF_TIME, GIVE_LIMIT),
        )
    if names := ChangedLags.of(products).text:
        message = (
            f"The time from failure to report has changed: {names}. The scan assumes the same reporting lag in every "
            "month. Faster reports make the newest builds look worse than they are, and can raise a false alert. "
            "Slower reports hide a defect for longer."
        )
        yield Notice("reporting_lag_changed", message)
    effect = (
        "This affects the months in service at which the claims per thousand are shown, but hardly affects the alerts."
    )
    if names := named_products(products, lambda own: own.cohorts.task.timing.shelf.is_guessed):
        message = (
            f"The sales have no service dates, so the time from sale to service was assumed or estimated: {names}. "
            f"{effect}"
        )
        yield Notice("assumed_shelf_time", message, (GIVE_SHELF_TIME,))
    if names := named_products(products, lambda own: own.cohorts.task.timing.lag.source == "assumed"):
        message = f"The claims have no failure dates, so the time from failure to report was assumed: {names}. {effect}"
        yield Notice("assumed_reporting_lag", message, (GIVE_LAG,))


def _variants(variants: Sequence[Variant], names: Sequence[str]) -> str:
    words = [
        f"`{names[it.part]}`" + ("" if it.replaces is None else f", in place of `{names[it.replaces]}`")
        for it in {it.part: it for it in variants}.values()
    ]
    return _first_few(words)


def _falls(falls: Sequence[Fall], names: Sequence[str]) -> str:
    falls = [it for it in falls if it.part is not None] or falls
    parts = ("all parts" if it.part is None else f"`{names[it.part]}`" for it in falls)
    return _first_few(
        [f"{part}, {1 - it.ratio:.0%} fewer from {it.since}" for part, it in zip(parts, falls, strict=True)]
    )


def _first_few(words: Sequence[str]) -> str:
    return "; ".join(words[:5]) + (f"; and {len(words) - 5:,} more" if words[5:] else "")


def _is_one_lot(own: WatchedProduct) -> bool:
    return own.cohorts.builds.size == 1 and not own.cohorts.attributes


def _untraced(own: WatchedProduct) -> str:
    return ", ".join("the month of build" if name is None else f"`{name}`" for name in own.cohorts.traced.untraced)


def _lacks_build_dates(own: WatchedProduct) -> bool:
    return not own.cohorts.traced.has_build_dates and None not in own.cohorts.traced.untraced


def _estimated_builds(own: WatchedProduct) -> str:
    count, units = own.cohorts.traced.estimated_builds, own.history.sales.units.sum()
    return f"{count:,.0f} of {units:,.0f}" if count > NOTABLE_SHARE * units else ""


def _crowded_attributes(own: WatchedProduct) -> str:
    return ", ".join(f"`{name}`" for name in own.cohorts.traced.crowded)


def _without_part(own: WatchedProduct) -> str:
    claims = own.history.claims
    count = claims.number @ (claims.part == NO_PART)
    return f"{count:,.0f} of {claims.number.sum():,.0f}" if count > NOTABLE_SHARE * claims.number.sum() else ""
