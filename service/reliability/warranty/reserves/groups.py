"""The groups of claims that each get an age curve and a cost of their own.

A part with enough claims is a group. Rare parts are put together in bands of cost, so that each borrows from others
whose failures cost about as much. Claims that name no part go into the same bands by their own cost. If late failures
cost more, the dear band then has the rising curve, and so the cost of a claim depends on age.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from service.reliability.types import Array, Indices
from service.reliability.warranty.reserves.history import NO_PART
from service.reliability.warranty.reserves.months import summed
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS as PRIORS


class ClaimGroups(NamedTuple):
    """The group of each claim, and the part of each group. A band of cost has `NO_PART`."""

    of_claim: Indices
    parts: Indices


def claim_groups(parts: Indices, number: Array, costs: Array, changed: Collection[int]) -> ClaimGroups:
    """Group rows that each hold `number` claims at these `costs`, which may be NaN.

    The parts in `changed` have a change of design, and so are groups however few their claims.
    """
    names, part = np.unique(parts, return_inverse=True)
    counts = np.where(np.isin(names, list(changed)), np.inf, summed(part, number, names.size) * (names != NO_PART))
    largest = np.argsort(-counts, kind="stable")[: PRIORS.most_part_curves]
    alone = np.sort(largest[counts[largest] >= PRIORS.claims_for_a_curve])
    group = np.full(names.size, -1)
    group[alone] = np.arange(alone.size)
    group, rest = group[part], group[part] < 0
    if alone.size and not number[rest].any():
        return ClaimGroups(group.clip(0), names[alone])
    weights = number * ~np.isnan(costs)
    by_part = summed(part, weights * np.nan_to_num(costs), names.size) / summed(part, weights, names.size)
    bands = _bands(np.where(parts == NO_PART, costs, by_part[part])[rest], number[rest])
    group[rest] = alone.size + bands
    return ClaimGroups(group, np.append(names[alone], np.full(bands.max(initial=0) + 1, NO_PART)))


def _bands(costs: Array, number: Array) -> Indices:
    """A claim without a cost counts as average. A band with too few claims is merged into the next cheaper one."""
    known = ~np.isnan(costs)
    ratios = np.nan_to_num(costs * number[known].sum() / (number[known] @ costs[known]), nan=1.0)
    edges: list[float] = []
    for edge in sorted(PRIORS.cost_bands, reverse=True):
        above = number[(ratios >= edge) & (ratios < min(edges, default=np.inf))].sum()
        if min(above, number[ratios < edge].sum()) >= PRIORS.claims_for_a_curve:
            edges.append(edge)
    return np.searchsorted(edges[::-1], ratios, side="right")
