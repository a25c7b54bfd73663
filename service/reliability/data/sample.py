"""Life data grouped by the kind of term that each row adds to a likelihood, for one data set or many at once."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple, TypeVar

import numpy as np

from service.reliability.types import Array, Indices

# Numbers handled at a time: this keeps temporaries in the cache and memory bounded.
BLOCK = 2**15

_EMPTY = np.empty((1, 0))


class Times(NamedTuple):
    """Ages, and the number of units at each."""

    time: Array
    count: Array  # type: ignore[assignment]


class Spans(NamedTuple):
    """Intervals of age (start, end], and the number of units that failed in each."""

    start: Array
    end: Array
    count: Array  # type: ignore[assignment]


# A named tuple of columns, one of them `count`.
Group = TypeVar("Group", bound=Any)
NO_TIMES, _NO_SPANS = Times(_EMPTY, _EMPTY), Spans(_EMPTY, _EMPTY, _EMPTY)


@dataclass(frozen=True, eq=False)
class Sample:
    """One or more data sets, called replicates, as the terms of a likelihood.

    Every array has the shape (replicates, rows), or (1, rows) where the replicates share it. Replicates with fewer rows
    are padded with counts of 0, at times where the likelihood's terms are finite.
    """

    failures: Times = NO_TIMES  # each adds ln f(t)
    survivals: Times = NO_TIMES  # ln R(t)
    left_censored: Times = NO_TIMES  # ln F(t)
    intervals: Spans = _NO_SPANS  # ln(R(start) − R(end))
    entries: Times = NO_TIMES  # −ln R(t)
    constant: float = 0.0

    @property
    def groups(self) -> tuple[Times, Times, Times, Spans, Times]:
        return self.failures, self.survivals, self.left_censored, self.intervals, self.entries

    @cached_property
    def replicates(self) -> int:
        return max(map(len, chain(*self.groups)))

    @cached_property
    def rows(self) -> int:
        return sum(group.count.shape[1] for group in self.groups)

    @property
    def right_censored(self) -> bool:
        """Whether it holds only exact failures and survivals."""
        return not (self.left_censored.count.size or self.intervals.count.size or self.entries.count.size)

    @property
    def failed_units(self) -> Array:
        """The number of units that failed in each replicate, at an exact age or in an interval."""
        return self.failures.count.sum(1) + self.left_censored.count.sum(1) + self.intervals.count.sum(1)

    def take(self, replicates: Indices | slice) -> "Sample":
        """Return a Sample of the chosen replicates."""
        groups: list[Any] = [*(take(group, replicates) for group in self.groups), self.constant]
        return Sample(*groups)


def take(group: Group, replicates: Indices | slice) -> Group:
    """Return the chosen replicates of a group. A column that all the replicates share is kept whole."""
    return group._make(column if len(column) == 1 else column[replicates] for column in group)


def blocks(group: Group, replicates: int) -> Iterator[Group]:
    """Yield the group's rows in pieces small enough to evaluate for `replicates` replicates at once."""
    rows, width = group.count.shape[1], max(BLOCK // replicates, 64)
    if 0 < rows <= width:
        yield group
        return
    for first in range(0, rows, width):
        yield group._make(column[:, first : first + width] for column in group)


def weighted_sum(values: Array, count: Array) -> Array:
    """Return Σ count·value along the last axis. A single value stands for every row."""
    if values.shape[-1] != count.shape[-1]:
        return values[..., 0] * count.sum(-1)
    return np.vecdot(values, count)
