"""Degradation readings of many units, with one row for each reading."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from service.reliability.types import Array, Indices, Mask


class Steps(NamedTuple):
    """The increments from each reading to the same unit's next one."""

    unit: Indices
    duration: Array
    change: Array


@dataclass(frozen=True, eq=False)
class Readings:
    """Readings sorted by unit and then by time. Build them with `of`."""

    units: int
    unit: Indices
    time: Array
    value: Array
    place: Indices  # of each reading among its unit's, as they were sent

    @classmethod
    def of(cls, sizes: Indices, time: Array, value: Array) -> "Readings":
        """Sort readings that come one unit after another. `sizes` gives the number of readings of each unit."""
        unit = np.arange(sizes.size).repeat(sizes)
        order = np.lexsort((value, time, unit))
        return cls(sizes.size, unit, time[order], value[order], order - (sizes.cumsum() - sizes)[unit])

    @cached_property
    def first(self) -> Indices:
        """The index of each unit's first reading."""
        return self.unit.searchsorted(np.arange(self.units))

    @cached_property
    def last(self) -> Indices:
        """The index of each unit's last reading."""
        return np.append(self.first[1:], self.unit.size) - 1

    @cached_property
    def follows(self) -> Mask:
        """The readings that are not their unit's first."""
        return np.append(False, np.diff(self.unit) == 0)

    @cached_property
    def steps(self) -> Steps:
        """The increments between each unit's successive readings."""
        within = self.follows[1:]
        return Steps(self.unit[self.follows], np.diff(self.time)[within], np.diff(self.value)[within])
