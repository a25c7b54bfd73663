"""The last date in a file's data, which a page offers as `as_of`. A few dates far beyond the rest do not count."""

from typing import NamedTuple

import numpy as np

from service.operations.warranty.records_field import RecordColumns
from service.operations.warranty.reserves.columns import Columns
from service.reliability.errors import Notice, Remedy
from service.tables import Reading
from service.tables.refusals import listing

# Dates are stray if they are few, and a gap parts them from the rest that is long both in itself and for this data.
FEW_DATES, FEW_SHARE = 3, 0.002
LEAST_GAP_DAYS, USUAL_GAPS = 60, 4
FEWEST_OTHERS = 10


class LastDate(NamedTuple):
    day: str | None
    warnings: tuple[Notice, ...] = ()


class _DateColumn(NamedTuple):
    reading: Reading
    table: str
    member: str
    days: np.ndarray


def last_date(reading: Reading) -> LastDate:
    """The last date of a sale, a return, a claim or a work order, with a warning that names any stray ones."""
    columns = _date_columns(reading)
    days = np.sort(np.concatenate([it.days[~np.isnat(it.days)] for it in columns] or [np.empty(0, "M8[D]")]))
    if not days.size:
        return LastDate(None)
    last = _last_before_strays(days)
    if last == days[-1]:
        return LastDate(str(last))
    places = dict.fromkeys(_place(it, index) for it in columns for index in np.flatnonzero(it.days > last)[:8])
    message = (
        f"The data ends on {last}, except for {listing(places, 5)}. A date this late may be mistyped. "
        "Rows that are later than `as_of` are left out."
    )
    remedies = (
        Remedy(f"The data ends on {last}", {"as_of": str(last)}),
        Remedy(f"The data does run to {days[-1]}", {"as_of": str(days[-1])}),
    )
    return LastDate(str(last), (Notice("stray_date", message, remedies),))


def _last_before_strays(days: np.ndarray) -> np.datetime64:
    gaps = np.diff(days).astype(int)
    first = max(days.size - 1 - max(FEW_DATES, int(FEW_SHARE * days.size)), FEWEST_OTHERS - 1)
    earlier = gaps[:first][gaps[:first] > 0]
    longest = max(LEAST_GAP_DAYS, USUAL_GAPS * np.quantile(earlier, 0.9)) if earlier.size else np.inf
    wide = np.flatnonzero(gaps[first:] > longest)
    return days[first + wide[0]] if wide.size else days[-1]


def _date_columns(reading: Reading) -> list[_DateColumn]:
    columns = []
    for part in (reading.groups or {"": reading}).values():
        for table, rows in part.body.items() if isinstance(part.body, dict) else ():
            if isinstance(rows, RecordColumns):
                columns += [_DateColumn(part, table, it, getattr(rows, it)) for it in ("sale_date", "return_date")]
            elif isinstance(rows, Columns) and "date" in rows.members:
                columns.append(_DateColumn(part, table, "date", rows.members["date"]))
    return columns


def _place(column: _DateColumn, index: int) -> str:
    places, table = column.reading.places, column.table.replace("_", " ")
    row, _ = (places and places.find(f"/{column.table}/{index}/{column.member}")) or (None, None)
    return f"{column.days[index]} in {f'row {row} of ' if row else ''}the {table}"
