"""Exact, suspended and interval rows with counts, in one type."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from service.reliability.data.labels import Labels
from service.reliability.data.sample import NO_TIMES, Sample, Spans, Times
from service.reliability.types import Array, Indices, Mask

# An interval this narrow, relative to its end, loses its probability to rounding as a difference.
NARROW = 1e-7
_KIND_ENDS = np.array([1, 2, 3], np.int8)

# Numbers, with NaN where a row has none, or a category.
Covariate = Array | Labels


@dataclass(frozen=True, eq=False)
class LifeData:
    """Rows (start, end] in the order exact failures, suspensions, intervals. Build one with `of`.

    An exact failure has equal ends, a suspension has an infinite end, and an interval from 0 is left censored.
    """

    start: Array
    end: Array
    count: Array
    exact: slice
    suspended: slice
    interval: slice
    entry: Array | None = None  # 0 where a unit was observed from new
    mode: NDArray[np.object_] | None = None  # None where it is unknown
    stress: Array | None = None  # NaN where it is not given
    group: Labels | None = None
    profile: Labels | None = None  # of stress over time
    covariates: Mapping[str, Covariate] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        start: ArrayLike,
        end: ArrayLike,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        mode: ArrayLike | None = None,
        stress: ArrayLike | None = None,
        group: Labels | None = None,
        profile: Labels | None = None,
        covariates: Mapping[str, Covariate] | None = None,
    ) -> "LifeData":
        """Build life data from valid columns.

        The rows are sorted by kind, and keep their order within each kind. Rows that carry no information are dropped:
        those with a count of 0, and suspensions at the age of entry.
        """
        starts, ends = np.asarray(start, float), np.asarray(end, float)
        counts = np.ones(starts.size) if count is None else np.asarray(count, float)
        entries = None if entry is None or not np.any(entry) else np.asarray(entry, float)
        if entries is not None:
            starts = np.maximum(starts, entries)
        open_ended = ends == np.inf
        # 0 for an exact failure, 1 for a suspension, 2 for an interval, 3 for a row to drop.
        kind = 2 * (starts != ends).view(np.int8) - open_ended
        if entries is not None or not (starts.all() and counts.all()):
            kind[(counts == 0) | (open_ended & (starts == (0 if entries is None else entries)))] = 3
        in_order = bool((kind[1:] >= kind[:-1]).all())
        sorter = None if in_order else kind.argsort(kind="stable")
        first, second, kept = kind.searchsorted(_KIND_ENDS, sorter=sorter).tolist()
        order = slice(kept) if sorter is None else sorter[:kept]
        return cls(
            starts[order],
            ends[order],
            counts[order],
            slice(0, first),
            slice(first, second),
            slice(second, kept),
            None if entries is None else entries[order],
            None if mode is None else np.asarray(mode, object)[order],
            None if stress is None else np.asarray(stress, float)[order],
            None if group is None else group[order].sorted(),
            None if profile is None else profile[order].sorted(),
            {
                name: column[order].sorted() if isinstance(column, Labels) else column[order]
                for name, column in (covariates or {}).items()
            },
        )

    @classmethod
    def right_censored(cls, time: ArrayLike, failed: ArrayLike = True, count: ArrayLike | None = None) -> "LifeData":
        """Build life data from ages, and whether each unit failed or was suspended at its age."""
        return cls.of(time, np.where(failed, time, np.inf), count)

    def select(self, rows: Mask | Indices) -> "LifeData":
        """Return the chosen rows, with all their columns."""
        optional: tuple[Any, ...] = (self.count, self.entry, self.mode, self.stress, self.group, self.profile)
        others: list[Any] = [None if column is None else column[rows] for column in optional]
        others.append({name: column[rows] for name, column in self.covariates.items()})
        return self.of(self.start[rows], self.end[rows], *others)

    @property
    def rows(self) -> int:
        return self.start.size

    @property
    def has_intervals(self) -> bool:
        return self.interval.stop > self.interval.start

    @cached_property
    def has_failure_at_zero(self) -> bool:
        return not self.start[self.exact].all()

    @cached_property
    def failed(self) -> Mask:
        """The rows that are failures, exact or not."""
        return self.end < np.inf

    @property
    def last_seen(self) -> Array:
        """The age at which each row was suspended, or had failed."""
        return np.where(self.failed, self.end, self.start)

    @cached_property
    def last_age(self) -> float:
        return float(self.last_seen.max(initial=0))

    @cached_property
    def distinct_ages(self) -> tuple[Array, Indices]:
        """The distinct ages in rising order, and the place among them of each start, finite end and entry."""
        entry = [] if self.entry is None else [self.entry]
        return np.unique(np.concatenate([self.start, self.end[self.failed], *entry]), return_inverse=True)

    @cached_property
    def units(self) -> float:
        return float(self.count.sum())

    @cached_property
    def failures(self) -> float:
        return self.units - float(self.count[self.suspended].sum())

    @cached_property
    def sample(self) -> Sample:
        """The rows as the terms of a likelihood."""
        return self.sample_with(self.count[None])

    @cached_property
    def sample_rows(self) -> tuple[slice | Indices, ...]:
        """The indices of the rows in each of a Sample's groups. A very narrow interval counts as an exact failure."""
        nothing = slice(0, 0)
        late = nothing if self.entry is None else self.entry.nonzero()[0]
        if not self.has_intervals:
            return self.exact, self.suspended, nothing, nothing, late
        rows = np.arange(self.interval.start, self.interval.stop)
        start, end = self.start[self.interval], self.end[self.interval]
        left, narrow = start == 0, end - start < NARROW * end
        exact = np.append(np.arange(self.exact.stop), rows[narrow]) if narrow.any() else self.exact
        return exact, self.suspended, rows[left], rows[~(left | narrow)], late

    def sample_with(self, counts: Array) -> Sample:
        """Return the rows as a Sample with other counts. `counts` has the shape (replicates, rows)."""
        exact, suspended, left, wide, late = self.sample_rows
        time, constant = self.start[exact], 0.0
        if exact is not self.exact:
            width = self.end[exact] - time
            time, constant = time + width / 2, float(self.count[exact] @ np.log(np.where(width > 0, width, 1)))
        return Sample(
            Times(time[None], counts[:, exact]),
            Times(self.start[None, suspended], counts[:, suspended]),
            Times(self.end[None, left], counts[:, left]),
            Spans(self.start[None, wide], self.end[None, wide], counts[:, wide]),
            NO_TIMES if self.entry is None else Times(self.entry[None, late], counts[:, late]),
            constant,
        )


def failure_at_zero(distribution: str) -> str:
    """Return the message that refuses a failure at age 0 for the named distribution."""
    return (
        f"A failure at time 0 is impossible for `{distribution}`, whose lives are positive. Send it as an interval "
        "from 0 to the first inspection, or leave out units that were dead on arrival. With a table, add "
        "`failures_at_zero=drop`, or give it the age by which they had failed."
    )
