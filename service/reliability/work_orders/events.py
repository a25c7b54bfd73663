"""The failures and renewals of a fleet's components, and the days for which each asset was watched."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from service.reliability.types import Array, Indices, Mask

NO_COMPONENT = -1


class Watches(NamedTuple):
    """The first and last day on which each asset was watched, as day numbers."""

    first: Indices
    last: Indices
    from_new: Mask  # whether the watch began when the asset was installed

    @property
    def days(self) -> Indices:
        return self.last - self.first


@dataclass(frozen=True, eq=False)
class ComponentEvents:
    """One entry for each day on which a component of an asset was renewed, sorted by component, asset and day."""

    component: Indices  # `NO_COMPONENT` where none was named
    asset: Indices
    day: Indices
    failed: Mask
    cost: Array  # NaN where none of its work orders states one
    downtime: Array  # likewise

    @classmethod
    def merging(
        cls, component: Indices, asset: Indices, day: Indices, failed: Mask, cost: Array, downtime: Array
    ) -> "ComponentEvents":
        """Build the events from work orders. Those of one event add their amounts, and any may be its failure."""
        order = np.lexsort((day, asset, component))
        keys = np.array([component, asset, day])[:, order]
        is_first = np.ones(order.size, bool)
        is_first[1:] = (keys[:, 1:] != keys[:, :-1]).any(0)
        event, size = is_first.cumsum() - 1, int(is_first.sum())
        has_failure = np.bincount(event[failed[order]], minlength=size) > 0
        component, asset, day = keys[:, is_first]
        return cls(
            component, asset, day, has_failure, *(stated_sums(event, it[order], size) for it in (cost, downtime))
        )


def stated_sums(groups: Indices, values: Array, size: int) -> Array:
    """Return each group's sum of the values that are not NaN. It is NaN for a group that has none."""
    stated = ~np.isnan(values)
    sums = np.bincount(groups[stated], values[stated], size)
    return np.where(np.bincount(groups[stated], minlength=size) > 0, sums, np.nan)
