"""What the last days of cover in the sales say of each unit's length of cover and start of service.

The months from a sale to the end of its cover are the cover itself, plus any time on the shelf. Covers come in a few
round lengths, and shelf time spreads the units out above each of them.
"""

import numpy as np

from service.operations.warranty.reserves.columns import LONGEST_COVER
from service.reliability.types import Array, Indices
from service.reliability.warranty.reserves.months import DAY, FIRST_DAY, LAST_DAY, MONTH, Days
from service.tables.exports.sales import Sales
from service.tables.options import NO_COLUMN

_DAYS_IN_MONTH = 365.25 / 12
_SLACK = 0.15  # months by which a span may miss its cover, since months differ in length
_ROUND_COVERS = np.array([3, *range(6, LONGEST_COVER + 1, 6)], float)
_WINDOW = 3  # months on each side of a round length, in which units are counted
_LONGEST_WAIT = 24  # months on the shelf; a later end shows an extended cover


class CoverEnds:
    """Parts each sale's span into cover and shelf time, one product at a time."""

    def __init__(self, sales: Sales, stated: Array) -> None:
        """`stated` has the lengths of cover that another column gives, or NaN."""
        self.sales, self.stated, self.column = sales, stated, sales.export.roles["warranty_end"][0]
        self.sold, self.ends = sales.days["date"], sales.days["warranty_end"]
        self.starts = sales.days.get("service_date", np.full_like(self.sold, "NaT")).copy()
        self.undated = np.isnat(self.starts)
        self.spans = (self.ends - np.where(self.undated, self.sold, self.starts)) / DAY / _DAYS_IN_MONTH
        self.is_sale = ~(sales.quantity < 0) & ~sales.export.undoing
        odd = (self.spans < -0.5) | (self.spans > LONGEST_COVER + 0.5) | (self.ends > LAST_DAY)
        reason = f"is before the start of cover, or over {LONGEST_COVER} months after it"
        sales.export.warn_of_blanked(self.column, odd & self.is_sale, "cells_ignored", reason)
        self.spans[odd | ((self.spans < 0.5) & ~np.isnan(stated))] = np.nan
        self.lengths = np.where(np.isnan(self.spans), stated, np.round(self.spans))
        self.lengths[~self.is_sale] = np.nan
        self._products: list[Indices] = []

    def read(self, rows: Indices, given: float | None) -> None:
        """Sets `lengths` and `starts` in one product's rows. `given` is the request's length of cover for it."""
        self._products.append(rows)
        rows = rows[(self.spans[rows] >= 0.5) & self.is_sale[rows]]
        stated = np.nan_to_num(self.stated[rows], nan=given or 0)
        for length in np.unique(stated).tolist():
            own = rows[stated == length]
            self.lengths[own[self.undated[own]]] = covers_of(self.spans[own], length)[self.undated[own]]
        rows = rows[self.undated[rows]]
        starts = _months_before(self.ends[rows], self.lengths[rows])
        # A cover's last day may be written as the anniversary or as the day before it.
        self.starts[rows] = np.where(np.abs(starts - self.sold[rows]) <= 2 * DAY, self.sold[rows], starts)

    def set_service_dates(self) -> None:
        """Gives the sales the starts that were found, once every product has been read."""
        export, known = self.sales.export, ~np.isnat(self.starts)
        found, waited = known & self.undated, known & (self.starts > self.sold)
        if not found.any():
            return
        name, unread = (
            export.name(self.column),
            export.when("the column means something else", warranty_end_column=NO_COLUMN),
        )
        is_guess = "warranty_end" not in export.options.columns
        if (found & waited).any() and is_guess:
            message = (
                f"`{name}` was read as the last day of cover. The start of service was found by subtracting the length "
                "of the cover from it. This puts the start of service after the sale in "
                f"{export.where(found & waited)}."
            )
            export.warn("service_dates_derived", message, unread)
        if (differs := export.kept & (np.abs(self.lengths - self.stated) > 1)).any():
            other = export.column_names["warranty_length"]
            message = (
                f"`{name}` and `{other}` give different lengths of cover in {export.where(differs)}. `{name}` was used."
            )
            export.warn("cover_differs", message, export.when("it is wrong", warranty_end_column=NO_COLUMN))
        self._start_the_rest(known, waited)
        self.sales.days["service_date"] = self.starts

    def _start_the_rest(self, known: np.ndarray, waited: np.ndarray) -> None:
        """A sale with no end starts at once if the others do. Otherwise it is like one with a blank service date."""
        export, at_once = self.sales.export, np.zeros(known.size, bool)
        for rows in self._products if "service_date" not in export.roles else ():
            like = rows if known[rows].any() else slice(None)
            at_once[rows] = ~known[rows] & (waited[like].sum() <= 0.05 * known[like].sum())
        self.starts[at_once] = self.sold[at_once]
        blank, name = export.kept & ~known & self.is_sale & ~(self.spans < 0.5), export.name(self.column)
        readings = (
            (at_once, "Their cover was assumed to start at the sale, as it does for the other units"),
            (~at_once, "Those units were assumed not to be in service yet, unless such units have had claims"),
        )
        for chosen, reading in readings if "service_date" not in export.roles else ():
            if (blank & chosen).any():
                export.warn("cover_end_missing", f"`{name}` is blank in {export.where(blank & chosen)}. {reading}.")


def covers_of(spans: Array, given: float) -> Array:
    """The length of cover within each span of months. `given` is the length that is expected, or 0."""
    ordered = np.sort(spans)

    def count(start: float, stop: float) -> Indices:
        return np.searchsorted(ordered, _ROUND_COVERS + stop) - np.searchsorted(ordered, _ROUND_COVERS + start)

    # A round length is a cover if far more spans lie just above it than just below.
    below, above = count(-_WINDOW - _SLACK, -_SLACK), count(-_SLACK, _WINDOW - _SLACK)
    is_exact = (below == 0) & (above > 0) & (above == count(-_SLACK, _SLACK))
    # One span is enough to show a cover, but only where most are whole months. Shelf time can hit one by chance.
    is_exact &= np.mean(np.abs(spans - np.round(spans)) < _SLACK) > 0.5
    covers = _ROUND_COVERS[(above > 3 * below + 2) | is_exact]
    shorter = ordered[ordered < covers.min(initial=np.inf) - _SLACK]
    if shorter.size > 0.05 * spans.size:
        covers = np.unique(np.append(max(np.round(np.quantile(shorter, 0.25)), 1), covers))
    places = (np.searchsorted(covers, spans + _SLACK, "right") - 1).clip(0)
    # Spans that nearly all agree have no shelf time in them, whether or not their length is a round one.
    for place in np.unique(places).tolist():
        lengths, counts = np.unique(np.round(spans[places == place]), return_counts=True)
        if counts.max() >= 0.9 * counts.sum() and covers[place] != given:
            covers[place] = max(lengths[counts.argmax()], 1)
    if given and given not in covers and (near := (covers >= given - 1) & (covers < given + 6)).any():
        covers[near.argmax()] = given
    lengths = covers[places]
    excess = spans - lengths
    lengths += np.where(excess + _SLACK > _LONGEST_WAIT, 12 * ((excess + _SLACK) // 12), 0)
    return np.where(excess < -_WINDOW, np.maximum(np.round(spans), 1), lengths)


def _months_before(days: Days, months: Array) -> Days:
    """The same day of the month so many months earlier, or that month's last day."""
    own, whole = days.astype("M8[M]"), months.astype(int)
    month = own - whole * MONTH
    earlier = np.minimum(month.astype("M8[D]") + (days - own.astype("M8[D]")), (month + MONTH).astype("M8[D]") - DAY)
    return np.maximum(earlier - np.round((months - whole) * _DAYS_IN_MONTH).astype(int) * DAY, FIRST_DAY)
