"""Warnings about what the claims show of bursts, batches, usage and an earlier end of cover."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from service.reliability.errors import Notice, Remedy
from service.reliability.warranty.reserves.build_steps import HUGE_RATIO, BuildStep
from service.reliability.warranty.reserves.bursts import Burst
from service.reliability.warranty.reserves.cautions import GIVE_COVER, GIVE_LIMIT
from service.reliability.warranty.reserves.history import NO_PART, Cover, History
from service.reliability.warranty.reserves.months import Months
from service.reliability.warranty.reserves.naming import NAMES, NamedProducts, ProductCaution
from service.reliability.warranty.reserves.part_mix import PartMix
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS as PRIORS
from service.reliability.warranty.reserves.projection import Valuation
from service.reliability.warranty.reserves.reserve import ProductReserve
from service.reliability.warranty.reserves.run_off import PER_UNIT

_SEND_READINGS = Remedy("Send the claims with their odometer or hour readings", ask="claims")


def part_cautions(
    products: Sequence[ProductReserve], part_names: Sequence[str], months: Months, valuation: Valuation
) -> Iterator[ProductCaution]:
    """Yield every warning, each with the products among these that it applies to."""
    named = NamedProducts.of(
        products, lambda own: worded_bursts(own.experience.mix, own.experience.mix.bursts, part_names, months)
    )
    message = (
        f"Claims came in a burst, as in a recall or a service campaign: {NAMES}. They count among the claims so far, "
        "but were left out of the fit. If the cause is a continuing fault or a seasonal peak, the forecast of claims "
        "is too low. If it is a campaign, mark its claims."
    )
    yield ProductCaution(
        named, Notice("claims_burst", message, (Remedy("Mark the claims of the campaign", ask="claims"),))
    )

    named = NamedProducts.of(products, lambda own: _steep_rise(own, valuation.scenarios, part_names))
    message = (
        f"The figures depend on a steep rise in the claim rate with age: {NAMES}. The rise was treated as wear-out, "
        "and extrapolated to ages that no unit has reached. Real wear-out may rise even faster. A campaign on the "
        "oldest units can look the same, and would make the figures far too high. Check what those claims were for."
    )
    remedy = Remedy("If those claims were a campaign, mark them", ask="claims")
    yield ProductCaution(named, Notice("steep_rise", message, (remedy,)))

    named = NamedProducts.of(products, _assumed_parts)
    message = (
        f"In some months, far fewer claims name their part than in others: {NAMES}. Those claims were assumed to be "
        "on the same parts as other claims of a similar age and cost. The bounds do not allow for an error in that."
    )
    remedy = Remedy("Send the claims with their parts", ask="claims")
    yield ProductCaution(named, Notice("parts_assumed", message, (remedy,)))

    named = NamedProducts.of(products, _batches)
    message = (
        f"Claims are reported in batches: {NAMES}. The months between batches do not lower the claim rate. The next "
        "batch is included in the claims to come."
    )
    yield ProductCaution(named, Notice("batched_claims", message))

    named = NamedProducts.of(products, _earlier_cover)
    message = (
        f"Claims stop at an age in service before the cover ends: {NAMES}. They were assumed to come from an earlier, "
        "shorter warranty, so the claim rate was extrapolated past that age. If the cover does end at that age, "
        "correct `warranty_length`."
    )
    yield ProductCaution(named, Notice("claims_stop_at_earlier_cover", message, (GIVE_COVER,)))

    yield from _of_usage(products, valuation)


def step_cautions(
    products: Sequence[ProductReserve],
    steps: Mapping[History, Sequence[BuildStep]],
    part_names: Sequence[str],
    months: Months,
) -> Iterator[ProductCaution]:
    """Name the parts whose steps by month of build were fitted as changes of design."""

    def worded(step: BuildStep) -> str:
        change = f"{step.ratio:.2g} times as many"
        if not 1 / HUGE_RATIO < step.ratio < HUGE_RATIO:
            change = "far more" if step.ratio > 1 else "far fewer"
        month = months.calendar_months(np.array([step.built_from]))[0]
        return f"`{part_names[step.part]}` has {change} in builds from about {month}"

    named = NamedProducts.of(products, lambda own: "; ".join(map(worded, steps[own.history])))
    message = (
        f"At equal ages, a part's claims differ between earlier and later builds: {NAMES}. Each such change was fitted "
        "as a design change. Units still to be sold are assumed to be like the newest builds. /v1/warranty/alerts "
        "shows which units have a raised claim rate. If you know the date of a change or a fix, give it in "
        "`design_changes`."
    )
    remedies = (
        Remedy("Find which units have a raised claim rate", path="/v1/warranty/alerts"),
        Remedy("Give the date of the change", ask="design_changes"),
    )
    yield ProductCaution(named, Notice("part_rate_stepped", message, remedies))


def _of_usage(products: Sequence[ProductReserve], valuation: Valuation) -> Iterator[ProductCaution]:
    stopping = [own for own in products if _recorded_limit(own) != own.history.terms.usage_limit]
    named = NamedProducts.of(stopping, lambda own: not own.history.terms.usage_limit and _limit(own))
    message = f"No `usage_limit` was given, but the claims' usage readings stop as if there were a limit: {NAMES}."
    yield ProductCaution(
        named, Notice("usage_limit_assumed", f"{message} Cover was assumed to end at that usage.", (GIVE_LIMIT,))
    )

    named = NamedProducts.of(stopping, lambda own: own.history.terms.usage_limit and _limit(own))
    message = (
        f"The claims' usage readings stop well short of `usage_limit`: {NAMES}. They were assumed to come from an "
        "earlier, lower limit, so the claim rate was raised to match the limit that you gave. Check that the readings "
        "and the limit are in the same unit."
    )
    yield ProductCaution(named, Notice("readings_stop_at_earlier_limit", message, (GIVE_LIMIT,)))

    named = NamedProducts.of(products, lambda own: bool((it := own.experience.mix.usage) and it.by_age is not None))
    message = (
        f"Some products have too few `usage` readings of their own: {NAMES}. Their units were assumed to be used as "
        "much as those of the products from which they borrow a claim rate."
    )
    yield ProductCaution(named, Notice("usage_borrowed", message, (_SEND_READINGS,)))

    unread = [own for own in products if not own.experience.mix.usage]
    named = NamedProducts.of(unread, lambda own: bool(own.history.terms.usage_limit))
    message = (
        f"There are too few `usage` readings to tell how fast units reach `usage_limit`: {NAMES}. The forecast "
        "reflects the limit only as far as it has already reduced past claims. At older ages, the forecast of warranty "
        "claims may be too high."
    )
    yield ProductCaution(named, Notice("usage_unknown", message, (_SEND_READINGS,)))

    named = NamedProducts.of(unread, lambda own: not all(own.can_price(it.usage_limit) for it in valuation.scenarios))
    message = f"A scenario with a different usage limit cannot be priced without `usage` readings: {NAMES}."
    yield ProductCaution(named, Notice("scenario_not_priced", message, (_SEND_READINGS,)))

    longest = max((cover.months for cover in valuation.scenarios), default=0)
    named = NamedProducts.of(products, lambda own: longest > 1.25 * own.oldest and f"{own.oldest} months")
    message = f"A scenario's cover is much longer than the oldest age in the data: {NAMES}."
    yield ProductCaution(
        named, Notice("scenario_extrapolated", f"{message} Its cost depends on extrapolating the claim rates.")
    )


def worded_bursts(mix: PartMix, bursts: Sequence[Burst], part_names: Sequence[str], months: Months) -> str:
    """Describe the first few of a product's bursts, for a warning."""
    words = []
    # The bands of cost share their bursts, so each is named once.
    for part, start, stop, observed, expected in dict.fromkeys((mix.groups.parts[it[0]], *it[1:]) for it in bursts):
        span = " to ".join(dict.fromkeys(months.labels(np.array([start, stop - 1]))))
        on_part = "" if part == NO_PART else f" on `{part_names[part]}`"
        words.append(f"{observed:,.0f} claims{on_part} in {span}, where about {expected:,.0f} were usual")
    return "; ".join(words[:3]) + (f"; and {len(words) - 3:,} more" if words[3:] else "")


def _steep_rise(product: ProductReserve, scenarios: Sequence[Cover], part_names: Sequence[str]) -> str:
    """Describe a steep rise in the claim rate under a cover that is longer than the oldest unit's age, if any."""
    experience, seen, run_off = product.experience, product.experience.counts.sum(), product.run_off
    if not seen or (product.prior and seen < PRIORS.claims_to_stand_alone):
        return ""
    per_unit = [run_off.claims.mean[PER_UNIT], *(run_off.scenarios.claims.mean if run_off.scenarios else ())]
    covers = [product.cover, *scenarios]
    for claims, cover in zip(per_unit, covers, strict=False):
        rise = claims / cover.months * experience.by_age.sum() / seen
        if rise >= PRIORS.rise_to_warn and cover.months > product.oldest:
            newest_design = experience.mix.rates(cover)[:, -1, : round(cover.months)]
            part = experience.mix.groups.parts[newest_design.sum(axis=1).argmax()]
            words = f"over {cover.months:g} months a unit would claim at {rise:,.0f} times the rate so far"
            return words if part == NO_PART else f"{words}, most often for `{part_names[part]}`"
    return ""


def _assumed_parts(product: ProductReserve) -> str:
    count = product.history.claims.number[product.history.assumed_parts].sum()
    return f"{count:,.0f} claims" if count else ""


def _batches(product: ProductReserve) -> str:
    length = product.experience.triangle.cycle.size
    return f"every {length} months" if length > 1 else ""


def _earlier_cover(product: ProductReserve) -> str:
    recorded = product.experience.mix.recorded_cover.months
    return f"at {recorded:g} months, of {product.cover.months:g}" if recorded < product.cover.months - 1e-6 else ""


def _recorded_limit(product: ProductReserve) -> float | None:
    return product.experience.mix.recorded_cover.usage_limit


def _limit(product: ProductReserve) -> str:
    return f"at {_recorded_limit(product):,.0f}"
