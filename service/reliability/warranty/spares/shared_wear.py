"""Parts that wear in an older product, and that a young one may share but has not yet had the time to wear out.

A product's demand is divided among the parts by its own claims. Nothing says which other parts it holds, so the demand
that an older product's rate would give is only reported.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from service.reliability.types import Array
from service.reliability.warranty.reserves.history import NO_PART, Cover
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS
from service.reliability.warranty.reserves.projection import Task
from service.reliability.warranty.reserves.reserve import ProductReserve
from service.reliability.warranty.spares.shares import PartShares

NOTABLE_SHARE, FEWEST_MORE = 0.25, 5  # The lack counts if it is this share of the part's whole demand, and this many.
DUE_WITHOUT_A_CLAIM = 3  # A product that has had none of so many claims is taken not to hold the part.


class SpanDemand(NamedTuple):
    """One product's demand over the longest span that was asked for."""

    shares: PartShares
    mean: Array  # for each entry of `shares`
    exposure: Array  # the unit-months at each age
    cover: Cover


class SharedWear(NamedTuple):
    """The further demand for a part, if it wears in the young product as it does in the older one."""

    part: int
    older: ProductReserve
    more: float


def exposure_ahead(task: Task, span: float) -> Array:
    """Return the unit-months at each age whose claims are reported in the next `span` months."""
    found = np.zeros(task.sold.widths.size)
    for triangle in filter(None, (task.sold, task.planned)):
        one_lot = replace(triangle, lots=triangle.lots[:1], arrivals=triangle.arrivals.sum(axis=1, keepdims=True))
        months = np.arange(triangle.months_ahead)
        found += (span - months).clip(0, 1) @ one_lot.exposure(0 * months, months)
    return found


def shared_wear(products: Sequence[ProductReserve], demands: Sequence[SpanDemand]) -> Iterator[list[SharedWear]]:
    """Yield what each product's demand may lack, largest first."""
    worn: dict[int, tuple[int, int]] = {}  # by part: the oldest product in which it clearly wears, and its group there
    for index in sorted(range(len(products)), key=lambda index: products[index].oldest):
        mix = products[index].experience.mix
        parts = enumerate(mix.groups.parts.tolist())
        worn |= {part: (index, group) for group, part in parts if part != NO_PART and mix.curves.is_rising(group)}
    every_part = np.concatenate([own.shares.part for own in demands])
    every_mean = np.concatenate([own.mean for own in demands])
    whole, ages = {part: every_mean[every_part == part].sum() for part in worn}, [it.oldest for it in products]

    @cache
    def rates(index: int, cover: Cover) -> Array:
        return products[index].experience.mix.rates(cover)[:, -1]

    for product, age, own in zip(products, ages, demands, strict=True):
        found = []
        for part, (index, group) in worn.items():
            if ages[index] < RESERVE_PRIORS.further_to_lend * age or part in product.experience.mix.groups.parts:
                continue
            older, rows = products[index], own.shares.part == part
            due = _claims(rates(index, product.cover)[group], product.experience.by_age)
            more = _claims(rates(index, own.cover)[group], own.exposure) - own.mean[rows].sum()
            may_hold = rows.any() or (due < DUE_WITHOUT_A_CLAIM and _are_alike(product, own, older, demands[index]))
            is_as_due = own.shares.claims[rows].sum() > due - 2 * np.sqrt(due)
            if may_hold and is_as_due and more > max(NOTABLE_SHARE * whole[part], FEWEST_MORE):
                found.append(SharedWear(part, older, float(more)))
        yield sorted(found, key=lambda it: -it.more)


def _claims(rates: Array, exposure: Array) -> float:
    """The last rate is carried on to any older ages."""
    return float(rates[np.arange(exposure.size).clip(max=rates.size - 1)] @ exposure)


def _are_alike(young: ProductReserve, own: SpanDemand, older: ProductReserve, theirs: SpanDemand) -> bool:
    """Whether the two are of one family, or most of the young product's claims are on the older one's parts."""
    family, shares = young.history.terms.family, own.shares
    on_theirs = shares.claims @ (np.isin(shares.part, theirs.shares.part) & (shares.part != NO_PART))
    return (family is not None and family == older.history.terms.family) or bool(2 * on_theirs > shares.claims.sum())
