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


def part_groups(parts: Indices, number: Array, changed: Collection[int | None]) -> ClaimGroups:
    """Give each part with enough claims a group, and put all other claims in one last group.

    Each row holds `number` claims. The parts in `changed` have a change of design, and so are groups however few their
    claims.
    """
    names, part = np.unique(parts, return_inverse=True)
    counts = summed(part, number, names.size) * (names != NO_PART)
    counts[np.isin(names, [it for it in changed if it is not None])] = np.inf
    largest = np.argsort(-counts, kind="stable")[: PRIORS.most_part_curves]
    alone = np.sort(largest[counts[largest] >= PRIORS.claims_for_a_curve])
    group = np.full(names.size, alone.size)
    group[alone] = np.arange(alone.size)
    has_rest = not alone.size or (group == alone.size).any()
    return ClaimGroups(group[part], np.append(names[alone], np.full(int(has_rest), NO_PART)))


def with_cost_bands(groups: ClaimGroups, parts: Indices, number: Array, costs: Array) -> ClaimGroups:
    """Split the last group by cost. A rare part goes by its mean cost, and a claim that names none by its own."""
    part, weights = np.unique(parts, return_inverse=True)[1], number * ~np.isnan(costs)
    means = summed(part, weights * np.nan_to_num(costs)) / summed(part, weights)
    rest, bands = groups.of_claim == groups.parts.size - 1, np.zeros(parts.size, np.intp)
    bands[rest] = _bands(np.where(parts == NO_PART, costs, means[part])[rest], number[rest])
    return ClaimGroups(groups.of_claim + bands, np.append(groups.parts, np.full(bands.max(), NO_PART)))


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
