"""Bootstrap samples that are censored as a given data set was.

The bootstrap is parametric where the design can be told from the data: complete or Type II, Type I at one age or
several, or inspections on a common grid. The ages at which units were to be suspended follow the reverse Kaplan-Meier
estimate. Otherwise it is nonparametric: units are drawn with replacement, as multinomial counts on the rows.

Reference: Davison and Hinkley (1997), Bootstrap Methods and their Application.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from service.reliability.data.life_data import LifeData
from service.reliability.data.sample import NO_TIMES, Sample, Spans, Times
from service.reliability.distributions.model import Model
from service.reliability.types import Array

# Exact failures are drawn one by one. Where there are more than this many beyond the rows, rows are resampled.
MOST_TIED_FAILURES = 2_000
# Inspections are simulated one after another, so a finer grid than this is resampled too.
MOST_INSPECTIONS = 1_000

Draw = Callable[[np.random.Generator, int], Sample]


class Scheme(NamedTuple):
    """A way to draw censored samples, for a bootstrap or a simulation."""

    name: str
    draw: Draw  # takes a generator and the number of replicates
    rows: float  # in a replicate, roughly


def scheme_of(data: LifeData, model: Model) -> Scheme:
    """Choose how to draw bootstrap samples for the data.

    If the data shows how it was censored, lives are drawn from the model and censored in the same way. Otherwise the
    data's own units are drawn with replacement.
    """
    suspensions = data.start[data.suspended]
    if data.entry is None and not data.has_intervals and data.failures <= data.rows + MOST_TIED_FAILURES:
        rows = int(data.failures) + suspensions.size
        if ends_at_a_failure(data):
            return Scheme("type_2" if suspensions.size else "complete", _until_failure(data, model), rows)
        return Scheme("type_1" if np.ptp(suspensions) == 0 else "multiple", _until_age(data, model), rows)
    if data.entry is None and not data.exact.stop:
        grid = np.unique(np.concatenate([[0], data.start, data.end[data.interval]]))
        cells = np.searchsorted(grid, data.end[data.interval]) - np.searchsorted(grid, data.start[data.interval])
        if (cells == 1).all() and grid.size <= MOST_INSPECTIONS:
            return Scheme("inspection", _inspected(data, model, grid), 2 * grid.size)
    return Scheme("resampled_units", _resampled(data), data.rows)


def ends_at_a_failure(data: LifeData) -> bool:
    """Return whether the data is complete or Type II censored, with every survivor suspended at the last failure."""
    if data.entry is not None or data.has_intervals or not data.exact.stop:
        return False
    return bool((data.start[data.suspended] == data.start[data.exact].max()).all())


def first_failures(model: Model, units: float, failures: int, random: np.random.Generator, replicates: int) -> Sample:
    """Draw Type II samples: tests of `units` units that each stop after `failures` failures.

    Only the failures are drawn, by Rényi's representation of order statistics. The cumulative hazard at failure i is
    the sum of Eⱼ/(n − j + 1) over j ≤ i, where each Eⱼ is standard exponential.
    """
    spacings = random.standard_exponential((replicates, failures)) / (np.arange(failures) - units)
    lives, survivors = model.age_at(spacings.cumsum(1)), float(units - failures)
    survivals = Times(lives[:, -1:], np.array([[survivors]])) if survivors else NO_TIMES
    return Sample(Times(lives, np.ones((1, failures))), survivals)


def _until_failure(data: LifeData, model: Model) -> Draw:
    return lambda random, size: _finite(first_failures(model, data.units, int(data.failures), random, size), data)


def _until_age(data: LifeData, model: Model) -> Draw:
    ages, units = _planned_ages(data)
    failing = np.where(ages < np.inf, model.unreliability(ages), 1.0)
    limited = ages < np.inf

    def draw(random: np.random.Generator, replicates: int) -> Sample:
        failed = random.binomial(units, failing, (replicates, ages.size))
        present = np.arange(max(failed.sum(1).max(), 1)) < failed.sum(1, keepdims=True)
        ceiling = np.repeat(np.tile(failing, replicates), failed.ravel())
        lives = np.full(present.shape, data.start[0])
        lives[present] = model.quantile(ceiling * (1 - random.random(ceiling.size)))
        survivals = Times(ages[None, limited], (units - failed)[:, limited].astype(float))
        return _finite(Sample(Times(lives, present.astype(float)), survivals), data)

    return draw


def _inspected(data: LifeData, model: Model, grid: Array) -> Draw:
    ages, units = _planned_ages(data)
    ends = np.concatenate([grid[1:], [np.inf]])
    leaving = np.bincount(np.searchsorted(ends, np.minimum(ages, grid[-1])), units, ends.size)[:-1].astype(np.int64)
    failing = -np.expm1(np.diff(model.log_reliability(grid[1:]), prepend=0))
    # Of the units that reach an inspection, the share that is planned to leave at it.
    withdrawing = leaving / np.maximum(leaving[::-1].cumsum()[::-1], 1)

    def draw(random: np.random.Generator, replicates: int) -> Sample:
        failed, withdrawn = np.zeros((2, replicates, failing.size))
        running = np.full(replicates, int(data.units))
        for cell in range(failing.size):
            failed[:, cell] = lost = random.binomial(running, np.nan_to_num(failing[cell], nan=1.0))
            withdrawn[:, cell] = left = random.binomial(running - lost, withdrawing[cell])
            running = running - lost - left
        return Sample(
            survivals=Times(grid[None, 1:], withdrawn),
            left_censored=Times(grid[None, 1:2], failed[:, :1]),
            intervals=Spans(grid[None, 1:-1], grid[None, 2:], failed[:, 1:]),
        )

    return draw


def _planned_ages(data: LifeData) -> tuple[Array, np.ndarray]:
    """The ages at which units would have been suspended, and how many at each, failed units included.

    A failed unit's planned age is unknown. The Kaplan-Meier estimate with the roles reversed shares those units out.
    """
    ages, which = np.unique(data.start[data.suspended], return_inverse=True)
    suspended = np.bincount(which, data.count[data.suspended], ages.size)
    failed = np.bincount(np.searchsorted(ages, data.end[data.failed]), data.count[data.failed], ages.size + 1)
    exposed = data.units - failed[:-1].cumsum() - (suspended.cumsum() - suspended)
    planned_by = np.rint(data.units * (1 - np.cumprod(1 - suspended / exposed)))
    return np.append(ages, np.inf), np.diff(planned_by, prepend=0, append=data.units).astype(np.int64)


def _resampled(data: LifeData) -> Draw:
    """Units drawn with replacement, each with its own censoring and entry age."""
    units, share = int(data.units), data.count / data.units
    return lambda random, replicates: data.sample_with(random.multinomial(units, share, replicates).astype(float))


def _finite(sample: Sample, data: LifeData) -> Sample:
    """Turn infinite lives, which some families allow, into suspensions at the oldest age in the data."""
    lives, count = sample.failures
    infinite = lives == np.inf
    if not infinite.any():
        return sample
    oldest = np.maximum(np.where(infinite, 0, lives).max(1, keepdims=True), data.start.max())
    time, survivors = (np.broadcast_to(column, (len(lives), column.shape[1])) for column in sample.survivals)
    ages = np.hstack([np.where(time == np.inf, oldest, time), oldest])
    units = np.hstack([survivors, (count * infinite).sum(1, keepdims=True)])
    return Sample(Times(np.where(infinite, data.start[0], lives), count * ~infinite), Times(ages, units))
