"""Field data as the cells of the age-period-cohort model: who was at risk, when, and at what ages.

Under `mid_period` a unit is sold on any day of its period, so n periods later its age is uniform on (n − 1, n).
A unit that fails or retires in a period is exposed for half of it.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import starmap
from typing import NamedTuple

import numpy as np
from scipy import sparse

from service.reliability.data.life_data import LifeData
from service.reliability.distributions.model import Model
from service.reliability.types import Array, Indices, Mask
from service.reliability.warranty.chart import NevadaChart
from service.reliability.warranty.fleet import CELLS_AT_A_TIME, CERTAIN, cumulative_hazard
from service.reliability.warranty.priors import FORECAST_PRIORS as PRIORS
from service.reliability.warranty.rate_model import ClaimCells

# A longer history, or horizon, has one level of its effects for every few periods.
MOST_LEVELS = 120
AGE_CLASSES = 24
SALE_DAYS = (np.arange(8) + 0.5) / 8 - 0.5


@dataclass(frozen=True, eq=False)
class Timeline:
    """Which level of the lot and period effects each period has, from period `first` to the end of the horizon.

    `now` is the first period of the forecast. In a long history or horizon, neighbouring periods share a level.
    """

    first: int
    now: int
    horizon: int
    width: int  # the number of past periods that share a level

    @classmethod
    def of(cls, first: int, now: int, horizon: int) -> "Timeline":
        """Return the timeline with the narrowest levels that keep the history within `MOST_LEVELS`."""
        return cls(first, now, horizon, max(math.ceil((now - first) / MOST_LEVELS), 1))

    @cached_property
    def future_width(self) -> int:
        """The number of future periods that share a level."""
        return max(math.ceil(self.horizon / MOST_LEVELS), self.width)

    @cached_property
    def past(self) -> int:
        """The number of levels in the history."""
        return math.ceil((self.now - self.first) / self.width)

    @cached_property
    def spans(self) -> Array:
        """The length of each level, as a multiple of the length of a past level."""
        ahead = math.ceil(self.horizon / self.future_width)
        return np.append(np.ones(self.past), np.full(ahead, self.future_width / self.width))

    def level(self, period: Indices) -> Indices:
        """Return the level of each of these periods."""
        if self.future_width == 1:
            return np.maximum(period - self.first, 0)
        since = period - self.now
        return np.maximum(self.past + since // np.where(since < 0, self.width, self.future_width), 0)


@dataclass(frozen=True, eq=False)
class AgeBins:
    """The bins of age in which the claim rate is constant."""

    edges: Array
    sale_days: Array  # equally likely differences between a unit's age and its lot's, in rising order

    def weights(self, start: Array, end: Array, limit: float) -> Array:
        """Return the mean time that a unit spends in each bin while its lot ages from `start` to `end`.

        There is a row for each start. Time beyond the age `limit` is not counted.
        """
        days, start, end = self.sale_days, start[:, None], end[:, None]
        # The mean of max(y − day, 0) over the days is linear in y between one day and the next.
        at_days = np.maximum(days[:, None] - days, 0).sum(1) / days.size
        edges = np.minimum(np.maximum(np.minimum(self.edges, limit), start + days[0]), end + days[-1])
        since_start = np.interp(edges - start, days, at_days) + np.maximum(edges - start - days[-1], 0)
        below_edge = since_start - np.interp(edges - end, days, at_days)
        return np.maximum(below_edge[:, 1:] - below_edge[:, :-1], 0)

    def hazards(self, rate: Array, ages: Array, limit: float) -> Array:
        """Return the hazard between neighbouring `ages` on the last axis, given the `rate` in each bin.

        It equals `weights` times `rate`, but is quicker for many ages.
        """
        cumulative = np.append(0, np.minimum(rate * np.diff(self.edges), 100 * CERTAIN).cumsum())
        found = np.interp(np.minimum(np.add.outer(self.sale_days, ages), limit), self.edges, cumulative).sum(0)
        return np.diff(found / self.sale_days.size).clip(0, CERTAIN)


def lot_tables(chart: NevadaChart) -> Iterator[tuple[Indices, Array, Array]]:
    """Yield a few lots at a time: their indices, and tables of their returns and their units at risk.

    A table has a row for each lot, and a column for each period since shipment.
    """
    offsets = np.arange(chart.longest)
    size = max(CELLS_AT_A_TIME // max(offsets.size, 1), 1)
    for first in range(0, chart.lots if offsets.size else 0, size):
        lots = np.arange(first, min(first + size, chart.lots))
        held = slice(*np.searchsorted(chart.lot, [first, first + size]))
        returns, retired = np.zeros((2, lots.size, offsets.size))
        returns[chart.lot[held] - first, chart.offset[held]] = chart.returns[held]
        retired[chart.lot[held] - first, chart.offset[held]] = chart.retired[held]
        at_risk = chart.shipped[lots, None] - (returns + retired).cumsum(1) + returns + retired / 2
        yield lots, returns, at_risk * (offsets < chart.length[lots, None])


class Counts(NamedTuple):
    """Totals by lot, and by calendar period."""

    lots: Array
    periods: Array


def tally(chart: NevadaChart, values: Callable[[Indices, Array, Array], Array]) -> Counts:
    """Add up a value of each cell by lot and by calendar period. `values` computes it from what `lot_tables` yields."""
    by_lot, by_period = np.zeros(chart.lots), np.zeros(chart.lots + chart.longest + chart.periods)
    for lots, returns, at_risk in lot_tables(chart):
        found = values(lots, returns, at_risk)
        by_lot[lots] = found.sum(1)
        by_period += np.bincount((lots[:, None] + np.arange(chart.longest)).ravel(), found.ravel(), by_period.size)
    return Counts(by_lot, by_period[: chart.periods])


def exposure_of(returns: Array, at_risk: Array) -> Array:
    """Return each cell's exposure, in units that are watched for a whole period.

    It is chosen so that the hazard returns/exposure fails exactly the observed share of the units at risk.
    """
    hazard = -np.log1p(-returns / np.maximum(at_risk, returns + 0.5))
    return np.where(returns > 0, returns / np.maximum(hazard, 1e-300), at_risk)


def for_each_design(weights: Array, designs: int) -> Array:
    """Repeat the rows of `weights` for each design, in a block-diagonal matrix, so that each design has its
    own bins.
    """
    return weights if designs == 1 else np.asarray(np.kron(np.eye(designs), weights), float)


def chart_cells(chart: NevadaChart, bins: AgeBins, timeline: Timeline, design: Indices, designs: int) -> ClaimCells:
    """Turn the recorded part of a chart into cells. `design` is each lot's design, and `designs` is their number."""
    ages = chart.clock.age_after(np.arange(chart.longest + 1))
    own = bins.weights(ages[:-1], ages[1:], chart.clock.warranty)
    weights, first = for_each_design(own, designs), np.tile(ages[:-1] <= 0, designs)
    whole = ages[1:] <= chart.clock.warranty
    fitted = (ages[1:] > 0) & (whole | (np.count_nonzero(whole & (ages[1:] > 0)) < PRIORS.fewest_whole_periods))

    def cells_of(lots: Indices, returns: Array, at_risk: Array) -> ClaimCells:
        row, offset = (at_risk * fitted > 0).nonzero()
        lot, count = lots[row], returns[row, offset]
        exposure, ages = exposure_of(count, at_risk[row, offset]), design[lot] * len(own) + offset
        return ClaimCells(timeline.level(lot), timeline.level(lot + offset), exposure, ages, weights, count, first)

    pieces = starmap(cells_of, lot_tables(chart))
    return _merged(pieces, timeline.past, weights) if timeline.width > 1 else _joined(list(pieces), weights, first)


def _joined(pieces: Sequence[ClaimCells], weights: Array, first: Mask) -> ClaimCells:
    lot, period, exposure, row, count = (
        np.concatenate([np.zeros(0, np.intp), *(getattr(piece, name) for piece in pieces)])
        for name in ("lot", "period", "exposure", "row", "count")
    )
    return ClaimCells(lot, period, exposure.astype(float), row, weights, count.astype(float), first)


def _merged(pieces: Iterable[ClaimCells], levels: int, weights: Array) -> ClaimCells:
    """Add up the cells that share a level of the lots and a level of the periods. Each sum has a row of its own."""
    counts, exposed = np.zeros(levels**2), sparse.csr_array((levels**2, len(weights)))
    for piece in pieces:
        cell = piece.lot * levels + piece.period
        exposed += sparse.csr_array((piece.exposure, (cell, piece.row)), exposed.shape)
        counts += np.bincount(cell, piece.count, counts.size)
    (kept,) = np.diff(exposed.indptr).nonzero()
    lot, period = np.divmod(kept, levels)
    return ClaimCells(lot, period, np.ones(kept.size), np.arange(kept.size), exposed[kept] @ weights, counts[kept])


def life_data_cells(data: LifeData, bins: AgeBins, model: Model) -> ClaimCells:
    """Turn life data into cells by class of age, all in one lot and one period. `model` shares out interval
    failures.
    """
    edges = _age_classes(data)
    observed, expected = observed_and_expected(data, model, edges)
    exposure = np.nan_to_num(expected / np.diff(cumulative_hazard(model, edges)), posinf=0)
    (kept,) = (exposure > 0).nonzero()
    same = np.zeros(kept.size, np.intp)
    return ClaimCells(same, same, exposure[kept], kept, bins.weights(edges[:-1], edges[1:], math.inf), observed[kept])


def observed_and_expected(data: LifeData, model: Model, edges: Array) -> tuple[Array, Array]:
    """Return the observed and the expected failures in each class of age between `edges`.

    The expected number is the model's hazard, summed over the units at risk. A failure that is known only to lie in an
    interval is shared among the classes by the model's probabilities.
    """
    levels = cumulative_hazard(model, edges)
    expected, observed = np.zeros((2, edges.size - 1))
    size = max(CELLS_AT_A_TIME // edges.size, 1)
    for first in range(0, data.rows, size):
        rows = slice(first, first + size)
        start, end, count = data.start[rows], data.end[rows], data.count[rows]
        entered = 0.0 if data.entry is None else cumulative_hazard(model, data.entry[rows])[:, None]
        low = cumulative_hazard(model, start)[:, None]
        expected += count @ np.nan_to_num(np.diff(np.clip(levels, entered, low)), posinf=0)
        high = np.minimum(cumulative_hazard(model, np.where(end < np.inf, end, start))[:, None], low + CERTAIN)
        wide = (high > low)[:, 0]
        within, reach = np.clip(levels, low[wide], high[wide]) - low[wide], (high - low)[wide]
        share = np.diff(np.expm1(-within)) / np.expm1(-reach)
        observed += count[wide] @ share
        expected += count[wide] @ np.maximum(share - np.diff(within) / np.expm1(reach), 0)
        point = (end < np.inf) & ~wide
        classes = np.clip(np.searchsorted(edges, end[point]) - 1, 0, observed.size - 1)
        observed += np.bincount(classes, count[point], observed.size)
    return observed, expected


def oldest_age(data: LifeData) -> float:
    """Return the greatest age of a failure or a suspension, or 0 if there is none."""
    return float(np.where(data.failed, data.end, data.start).max(initial=0))


def _age_classes(data: LifeData) -> Array:
    edges = np.unique(np.where(data.failed, data.end, data.start))
    if edges.size > AGE_CLASSES:
        # Narrower at young ages, and cut at ages that are in the data, so that they split few intervals.
        edges = edges[np.searchsorted(edges, np.linspace(0, 1, AGE_CLASSES + 1)[1:] ** 1.5 * edges[-1])]
    return np.unique(np.append(0.0, edges))
