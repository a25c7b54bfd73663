"""A product's reserve shared out among its parts."""

from typing import NamedTuple

import numpy as np

from service.reliability.types import Array, Indices
from service.reliability.warranty.reserves.amounts import FutureAmounts
from service.reliability.warranty.reserves.history import NO_PART
from service.reliability.warranty.reserves.months import added_rows, month_of, summed
from service.reliability.warranty.reserves.part_mix import in_bursts
from service.reliability.warranty.reserves.projection import ClaimsAndCosts
from service.reliability.warranty.reserves.reserve import ProductReserve


class PartReserves(NamedTuple):
    """Each member has an entry for each part. The claims that name no part count as one, which is `NO_PART`."""

    parts: Indices
    claims_to_date: Array  # with those of campaigns, as is `paid`
    paid: Array
    to_come: ClaimsAndCosts


def part_reserves(product: ProductReserve) -> PartReserves:
    """Give each part its group's amounts. Rare parts divide a group in proportion to their past claims."""
    claims, every, mix = product.history.claims, product.history.all_claims, product.experience.mix
    groups, size = mix.groups.of_claim, mix.counts.size
    number = claims.number * ~in_bursts(mix.bursts, groups, month_of(claims.reported))
    cost = number * np.nan_to_num(claims.unit_cost, nan=product.cost.mean)
    # A group with no claims that count is all its own part's.
    empty = np.flatnonzero(summed(groups, number, size) == 0)
    groups, owners = np.append(groups, empty), np.append(claims.part, mix.groups.parts[empty])
    number, cost = (np.append(values, np.ones(empty.size)) for values in (number, cost))
    parts = np.union1d(every.part, owners)
    pairs, pair = np.unique(parts.searchsorted(owners) * size + groups, return_inverse=True)
    part, group, count = pairs // size, pairs % size, summed(pair, number)
    cost = np.where(summed(groups, cost, size)[groups] > 0, cost, number)

    def shared_out(amounts: FutureAmounts, weights: Array) -> FutureAmounts:
        share = summed(pair, weights) / summed(groups, weights, size)[group]
        own = amounts.part(group).times(share)
        sampling = own.mean**2 * (1 - share) / np.maximum(count, 1) * (parts[part] != NO_PART)
        own = own._replace(
            process_variance=amounts.process_variance[group] * share,
            independent_variance=own.independent_variance + sampling,
        )
        by_part = (added_rows(part, np.atleast_2d(values).T, parts.size).T for values in own)
        return FutureAmounts(*(sums.reshape(*it.shape[:-1], -1) for sums, it in zip(by_part, own, strict=True)))

    by_group, past = product.run_off.groups, parts.searchsorted(every.part)
    to_come = ClaimsAndCosts(shared_out(by_group.claims, number), shared_out(by_group.costs, cost))
    return PartReserves(parts, summed(past, every.number, parts.size), summed(past, every.paid, parts.size), to_come)
