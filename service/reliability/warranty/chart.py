"""Shipments and returns by period (a Nevada chart), and the ages that its periods stand for.

A chart becomes life data by the life-table method. See Lawless (2003), "Statistical Models and Methods for Lifetime
Data".
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from service.reliability.data.life_data import LifeData
from service.reliability.errors import InvalidInput, Notice, Remedy
from service.reliability.types import Array, Indices, Mask, Values
from service.reliability.warranty.periods import Calendar, Label, calendar_of
from service.reliability.warranty.recorded_age import recorded_classes, returns_past_warranty

TIMINGS = ("mid_period", "period_start", "exact")
SHORTEN_DELAYS = [Remedy(f"Shorten the {kind} delay", ask=f"{kind}_delay") for kind in ("service", "reporting")]


@dataclass(frozen=True)
class Clock:
    """How periods since shipment become ages."""

    timing: str = "mid_period"
    delay: float = 0.0  # the periods from shipment to service, plus those from failure to claim
    warranty: float = math.inf

    @property
    def lag(self) -> float:
        """The periods by which a lot's mean age falls short of the time since its period of shipment began."""
        return self.delay + (0.5 if self.timing == "mid_period" else 0.0)

    def age_after(self, periods: Values) -> Values:
        """Return a lot's age after so many periods. It is negative until service begins."""
        return np.round(periods - self.lag, 9)

    @property
    def idle_periods(self) -> int:
        """The number of a lot's first periods in which not even the first unit sold can claim."""
        return math.floor(round(self.delay, 9))

    def periods_within(self, age: float) -> float:
        """Return how many of a lot's periods begin before this age."""
        return float(np.ceil(round(age + self.lag, 9)))


@dataclass(frozen=True, eq=False)
class NevadaChart:
    """The units shipped in each lot, and their returns in each period since shipment. Lot i ships in calendar period i.

    The chart is sparse. `lot`, `offset`, `returns` and `retired` have one entry for each cell that has returns or
    retirements, in the order of the lots.
    """

    calendar: Calendar
    clock: Clock
    periods: int  # calendar periods of history
    shipped: Array
    length: Indices  # the periods that each lot's returns cover
    lot: Indices
    offset: Indices  # periods since the lot shipped
    returns: Array
    retired: Array = field(default_factory=lambda: np.zeros(0))  # units that left service without failing

    def __post_init__(self) -> None:
        if not self.retired.size:
            object.__setattr__(self, "retired", np.zeros(self.returns.size))

    @property
    def lots(self) -> int:
        return self.shipped.size

    @property
    def labels(self) -> list[Label | None]:
        return self.calendar.labels(0, self.lots)

    @cached_property
    def returned(self) -> Array:
        """Each lot's returns so far."""
        return np.bincount(self.lot, self.returns, self.lots).astype(float)

    @cached_property
    def longest(self) -> int:
        """The greatest number of periods for which a lot has been watched."""
        return int(self.length.max(initial=0))

    @cached_property
    def survivors(self) -> Array:
        """Each lot's units that are still in service."""
        return self.shipped - self.returned - np.bincount(self.lot, self.retired, self.lots)

    def until(self, cutoff: int) -> "NevadaChart":
        """Return the chart as it stood after `cutoff` calendar periods."""
        lots = min(cutoff, self.lots)
        length = np.minimum(self.length[:lots], cutoff - np.arange(lots))
        return replace(self._with_cells(self.lot + self.offset < cutoff), periods=cutoff)._with_lots(length)

    def only(self, lots: Mask) -> "NevadaChart":
        """Return the chart with the marked lots kept and all the others emptied."""
        return replace(self._with_cells(lots[self.lot]), shipped=self.shipped * lots, length=self.length * lots)

    def up_to_age(self, age: float) -> "NevadaChart":
        """Return the chart without the periods of each lot that begin at this age or later."""
        periods = int(min(self.clock.periods_within(age), self.periods))
        return replace(self._with_cells(self.offset < periods), length=np.minimum(self.length, periods))

    def _with_cells(self, kept: Mask) -> "NevadaChart":
        return replace(
            self, lot=self.lot[kept], offset=self.offset[kept], returns=self.returns[kept], retired=self.retired[kept]
        )

    def _with_lots(self, length: Indices) -> "NevadaChart":
        return replace(self, shipped=self.shipped[: length.size], length=length)

    @cached_property
    def by_offset(self) -> tuple[Array, Array]:
        """The returns and the units at risk in each period since shipment, over all lots."""
        return self.by_offset_of(0, self.lots)

    def by_offset_of(self, first: int, stop: int) -> tuple[Array, Array]:
        """Return the returns and the units at risk in each period since shipment, over lots `first` to `stop` − 1."""
        size, cells = self.longest, slice(*np.searchsorted(self.lot, [first, stop]))
        returns, retired = (
            np.bincount(self.offset[cells], of[cells], size).astype(float) for of in (self.returns, self.retired)
        )
        leaving = returns + retired + np.bincount(self.length[first:stop], self.survivors[first:stop], size + 1)[1:]
        # As in a life table, half of those that retire in a period are at risk in it.
        return returns, leaving[::-1].cumsum()[::-1] - retired // 2 * (self.clock.timing != "exact")

    @cached_property
    def recorded_age(self) -> float:
        """The age up to which every failure is taken to be recorded. It is the end of cover, unless returns go on."""
        end = self.clock.periods_within(self.clock.warranty)
        if end >= self.longest:
            return self.clock.warranty
        recorded = recorded_classes(*self.by_offset, int(end))
        if recorded == self.longest:
            return math.inf
        return self.clock.warranty if recorded is None else float(self.clock.age_after(recorded))

    @cached_property
    def recorded(self) -> "NevadaChart":
        """The part of the chart in which every failure is on record, with that age as its warranty's end."""
        chart = self if self.recorded_age == math.inf else self.up_to_age(self.recorded_age)
        return replace(chart, clock=replace(self.clock, warranty=self.recorded_age))

    @cached_property
    def edges(self) -> Array:
        """The ages between which each period since shipment lies."""
        return np.clip(self.clock.age_after(np.arange(self.longest + 1)), 0, self.recorded_age)

    @cached_property
    def life_data(self) -> LifeData:
        """The recorded part of the chart as life data. Lots of the same age share their rows."""
        return self.life_data_at(self.recorded.edges)

    def life_data_at(self, edges: Array) -> LifeData:
        """Return the recorded part of the chart as life data, with the periods' edges at these ages."""
        return self.recorded.life_table(*self.recorded.by_offset, edges)

    def life_table(self, returns: Array, at_risk: Array, edges: Array | None = None) -> LifeData:
        """Make life data from the returns and the units at risk in each period since shipment."""
        edges = (self.edges if edges is None else edges)[: returns.size + 1]
        survivors = at_risk - returns - np.append(at_risk[1:], 0)
        start = edges[1:] if self.clock.timing == "exact" else edges[:-1]
        # The first units sold can claim before their lot's age is above 0. They count with the next period's returns.
        first = edges[edges > 0].min(initial=min(1.0, self.clock.warranty))
        end = np.append(np.where(edges[1:] > 0, edges[1:], first), np.full(returns.size, np.inf))
        return LifeData.of(np.append(start, edges[1:]), end, np.append(returns, survivors))

    def notices(self) -> list[Notice]:
        """Warn of any returns that came after the end of cover."""
        # The last unit sold is younger than its lot.
        last = self.clock.warranty + 0.5 * (self.clock.timing == "mid_period")
        late = self.returns[self.offset >= self.clock.periods_within(last)].sum()
        return returns_past_warranty(late, self.recorded_age, self.clock.warranty)


def chart_of_lots(
    labels: Sequence[Label],
    shipped: Sequence[int],
    returns: Sequence[Array],
    clock: Clock,
    retired: Sequence[Array] = (),
) -> NevadaChart:
    """Build the chart of consecutive lots. `returns` and `retired` have each lot's counts by period since shipment.

    Raises `InvalidInput`, naming the lot, if its label, its counts or its number of periods cannot be right.
    """
    calendar, retired = calendar_of(labels), retired or [0 * row for row in returns]
    length = np.array([row.size for row in returns])
    for index, row in enumerate(zip(labels, shipped, returns, retired, strict=True)):
        _check_counts(index, *row, clock)
    periods = _common_end(labels, length, clock)
    lot, counts = (
        np.repeat(np.arange(length.size), length),
        np.array([np.concatenate(returns), np.concatenate(retired)]),
    )
    offset, kept = np.arange(lot.size) - (length.cumsum() - length)[lot], counts.any(0)
    return NevadaChart(
        calendar, clock, periods, np.array(shipped, float), length, lot[kept], offset[kept], *counts[:, kept]
    )


def _check_counts(index: int, label: Label, shipped: int, returns: Array, retired: Array, clock: Clock) -> None:
    if returns.sum() > shipped:
        message = f"Lot {label} has {returns.sum():,.0f} returns from {shipped:,} units shipped."
        raise InvalidInput(message, f"/lots/{index}/returns")
    if returns.sum() + retired.sum() > shipped:
        message = (
            f"Lot {label} has {returns.sum():,.0f} returned and {retired.sum():,.0f} retired of {shipped:,} units."
        )
        raise InvalidInput(message, f"/lots/{index}/retired")
    early = returns[: clock.idle_periods].nonzero()[0]
    if early.size:
        raise InvalidInput(
            f"Lot {label} has returns in its period {early[0]}. No claim can arrive that early, because the delays add "
            f"up to {clock.delay:g} periods. Shorten `service_delay` or `reporting_delay`.",
            f"/lots/{index}/returns/{early[0]}",
            SHORTEN_DELAYS,
        )


def _common_end(labels: Sequence[Label], length: Indices, clock: Clock) -> int:
    ends = np.arange(length.size) + length
    # The last, partial period of a warranty may be left off.
    expired = (length >= np.floor(clock.warranty + clock.lag)) & (length <= clock.periods_within(clock.warranty))
    running = ends[~expired].tolist()
    periods = Counter(running).most_common(1)[0][0] if running else int(ends.max())
    wrong = ((ends > periods) | ((ends < periods) & ~expired)).nonzero()[0]
    if wrong.size:
        index = int(wrong[0])
        reference = labels[int((ends == periods).argmax())]
        advice = "" if clock.warranty < math.inf else " If it stops where its warranty ends, send `warranty_length`."
        raise InvalidInput(
            f"Lot {labels[index]} has returns for {length[index]} periods, so it ends {abs(ends[index] - periods)} "
            f"{'later' if ends[index] > periods else 'earlier'} than lot {reference}. All lots must end in the same "
            f"calendar period, or at `warranty_length`. Give 0 for a period with no returns.{advice}",
            f"/lots/{index}/returns",
            [Remedy("Give the length of the warranty", ask="warranty_length")] if advice else [],
        )
    return periods
