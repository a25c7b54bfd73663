"""Dated records of sales and returns: the errors in them, and the Nevada chart that they add up to."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from service.reliability.errors import InvalidInput, NotEstimable, Notice
from service.reliability.types import Array, Indices, Mask, Values
from service.reliability.warranty import completeness, periods
from service.reliability.warranty.chart import SHORTEN_DELAYS, Clock, NevadaChart

NOTATIONS = {"month": periods.MONTH, "week": periods.WEEK, "day": periods.DAY}
# Days are ordinals, as `date.toordinal` gives them. These two stand for no date, and for text that is not a date.
NEVER, UNREADABLE = 10**7, -1
EPOCH = date(1970, 1, 1).toordinal()

# For each plain error: the member at fault, and what is wrong with it.
FAULTS = {
    "unreadable_sale_date": ("sale_date", "The sale date is missing, or is not a date such as 2025-01-31."),
    "unreadable_return_date": ("return_date", "The return date is not a date such as 2025-01-31."),
    "return_before_sale": ("return_date", "The return is dated before the sale."),
    "sale_after_as_of": ("sale_date", "The sale is dated after `as_of`."),
    "repeated_serial": ("serial", "Another record has the same serial number."),
    "return_after_as_of": ("return_date", "The return is dated after `as_of`."),
}
# These had not happened by `as_of`, which is no obstacle to a forecast from that date.
NOT_YET = ("sale_after_as_of", "return_after_as_of")


@dataclass(frozen=True, eq=False)
class Records:
    """The day of sale, the day of return and the quantity of each record. Days are ordinals, `NEVER` or
    `UNREADABLE`.
    """

    sold: Indices
    returned: Indices
    quantity: Array
    serial: Callable[[int], str | int | None] = lambda _: None  # gives the serial of the record at an index
    unit: Indices | None = None  # equal for records with the same serial; None if no serial repeats


@dataclass(frozen=True, eq=False)
class DatedRecords:
    """Records as they stood on the day `as_of`, to be counted by `period`: a month, a week or a day."""

    records: Records
    as_of: int
    period: str

    @cached_property
    def faults(self) -> dict[str, Mask]:
        """For each code in `FAULTS`, the records that have that error. A record has at most one."""
        sold, returned = self.records.sold, self.records.returned
        found, sound = {}, np.ones(sold.size, bool)
        tests = {
            "unreadable_sale_date": (sold == UNREADABLE) | (sold == NEVER),
            "unreadable_return_date": returned == UNREADABLE,
            "return_before_sale": returned < sold,
            "sale_after_as_of": sold > self.as_of,
        }
        for code, failed in tests.items():
            found[code] = failed & sound
            sound &= ~failed
        found["repeated_serial"] = repeated = self._repeats(sound)
        found["return_after_as_of"] = sound & ~repeated & (returned > self.as_of) & (returned != NEVER)
        return found

    def _repeats(self, sound: Mask) -> Mask:
        """Mark every record of a unit but the one with its first return."""
        repeated = np.zeros(sound.size, bool)
        if self.records.unit is not None:
            rows = sound.nonzero()[0]
            rows = rows[np.lexsort((self.records.returned[rows], self.records.unit[rows]))]
            repeated[rows[1:][np.diff(self.records.unit[rows]) == 0]] = True
        return repeated

    @cached_property
    def usable(self) -> Mask:
        """The records that enter the chart. One whose return is after `as_of` counts as a unit still in service."""
        return ~np.any([rows for code, rows in self.faults.items() if code != "return_after_as_of"], axis=0)

    def number(self, day: Values) -> Values:
        """Return the number of the period in which each day lies, as `NOTATIONS` counts them. Weeks begin on Monday."""
        if self.period == "month":
            return np.asarray(day - EPOCH).astype("datetime64[D]").astype("datetime64[M]").astype(int) + 1970 * 12
        return (day - 1) // 7 if self.period == "week" else day

    @cached_property
    def span(self) -> tuple[int, int]:
        """The period of the first sale, and the first period that had not ended by `as_of`."""
        if not self.usable.any():
            raise NotEstimable("There is no valid record of a sale on or before `as_of`, so nothing can be computed.")
        return int(self.number(self.records.sold[self.usable].min())), int(self.number(self.as_of + 1))

    def chart(self, clock: Clock) -> NevadaChart:
        """Add the records up into a chart, which ends with the last whole period.

        Sales since then are a lot that has no returns yet.
        """
        first, end = self.span
        rows = self.usable.nonzero()[0]
        history, first_day = end - first, self.records.sold[rows].min()
        # Each day's period is worked out once. Any later day is past the history, as the last of these is.
        period_of = self.number(np.arange(first_day, self.as_of + 2)) - first
        lot, quantity = period_of[self.records.sold[rows] - first_day], self.records.quantity[rows]
        came_in = period_of.take(self.records.returned[rows] - first_day, mode="clip")
        back = came_in < history
        offset = came_in[back] - lot[back]
        if (early := offset < clock.idle_periods).any():
            raise InvalidInput(
                f"This return is earlier than any claim can arrive, because the delays add up to {clock.delay:g} "
                "periods. Shorten `service_delay` or `reporting_delay`.",
                f"/records/{rows[back][early.argmax()]}/return_date",
                SHORTEN_DELAYS,
            )
        cells, which = np.unique(lot[back] * (history + 1) + offset, return_inverse=True)
        shipped = np.bincount(lot, quantity).astype(float)
        return NevadaChart(
            periods.Calendar((), NOTATIONS[self.period], first),
            clock,
            history,
            shipped,
            history - np.arange(shipped.size),
            cells // (history + 1),
            cells % (history + 1),
            np.bincount(which, quantity[back], cells.size).astype(float),
        )

    def notices(self) -> list[Notice]:
        """Warn of records that were left out, of signs that they are incomplete, and of a last period that is not
        whole.
        """
        back = self.records.returned[self.usable]
        found = completeness.claims_alone(back != NEVER, self.records.quantity[self.usable])
        found += completeness.early_end(self.records.sold[self.usable], back[back != NEVER], self.as_of)
        counts = {code: int(rows.sum()) for code, rows in self.faults.items() if rows.any()}
        if dropped := [f"{code} ({count:,})" for code, count in counts.items() if code not in NOT_YET]:
            found.append(Notice("records_dropped", f"Records with errors were left out: {', '.join(dropped)}."))
        sales, returns = (counts.get(code, 0) for code in NOT_YET)
        if sales or returns:
            message = f"Sales and returns dated after `as_of` were ignored: sales {sales:,}, returns {returns:,}."
            found.append(Notice("records_after_as_of", message))
        if self.number(self.as_of) == self.span[1]:
            returned = self.records.returned
            recent = self.usable & (returned <= self.as_of) & (self.number(returned) == self.span[1])
            message = (
                f"`as_of` falls inside {NOTATIONS[self.period].write(self.span[1])}, so the history stops at the "
                f"{self.period} before. A forecast begins with the whole of the unfinished {self.period}. It counts "
                f"the sales made in it so far, but does not use its {self.records.quantity[recent].sum():,.0f} returns."
            )
            found.append(Notice("partial_period", message))
        return found
