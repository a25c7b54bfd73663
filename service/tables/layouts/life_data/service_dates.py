"""Life data kept as two dates: the day that a unit went into service, and the day it came out or was last seen."""

from collections.abc import Collection

import numpy as np

from service.operations.warranty.records_field import NO_DATE
from service.reliability.types import Array, Indices
from service.tables.date_columns import NOT_A_DATE, day_of_option, read_days
from service.tables.header import Header
from service.tables.layouts.life_data.statuses import FAILED, SUSPENDED
from service.tables.names import name_of
from service.tables.options import Options
from service.tables.refusals import ask, send_to
from service.tables.table import Table
from service.vocabulary import PATTERNS


def date_columns(header: Header, options: Options) -> dict[str, list[int]]:
    """The columns that could be the dates of `start` and of `end`. It is empty unless there is one of each."""
    if not options.ages_from_dates:
        return {}
    taken = {index for role in options.columns for index in header.candidates.get(role, ())}
    removed, seen = (_dated(header, pattern, taken) for pattern in ("out_of_service", "last_seen"))
    found = {
        "start": _dated(header, "into_service", {*taken, *removed, *seen}),
        "end": [index for index in removed if index not in seen] or seen,
    }
    for role in found.keys() & options.columns.keys():
        found[role] = [index for index in header.candidates.get(role, ()) if holds_dates(header, index)]
    return found if all(found.values()) else {}


def _dated(header: Header, pattern: str, apart_from: Collection[int]) -> list[int]:
    """The columns of dates whose names match one of the vocabulary's patterns."""
    named = (at for at, title in enumerate(header.names[:100]) if PATTERNS[pattern].search(name_of(title).whole))
    return [index for index in named if index not in apart_from and holds_dates(header, index)]


def holds_dates(header: Header, index: int) -> bool:
    """Whether the column holds dates. A spreadsheet's day numbers count under a date's name."""
    values = header.profile(index)
    return values.dated or (values.may_be_dates and not {"date", "dt", "datum"}.isdisjoint(values.name.words))


def is_dated(header: Header) -> bool:
    return "start" in header.columns and holds_dates(header, header.columns["start"])


def from_dates(table: Table, statuses: Indices | None) -> tuple[Array, Array]:
    """Ages in days. A unit with no end is suspended when it was removed or last seen, or at `watch_end`."""
    first, last = (table.header.columns[role] for role in ("start", "end"))
    sightings = _dated(table.header, "removed", (first, last))[:1]
    sightings += _dated(table.header, "last_seen", (first, last, *sightings))[:1]
    start, end, *seen = read_days(table, [first, last, *sightings], [last, *sightings])
    table.fault(np.isnat(start) | (start == NO_DATE), first, NOT_A_DATE)
    table.fault(end == NO_DATE, last, NOT_A_DATE)
    too_early = f"{{}} is before the row's `{table.header.name(first)}`."
    table.fault(end < start, last, too_early)
    is_open = np.isnat(end)
    if statuses is None:
        statuses = np.where(is_open, SUSPENDED, FAILED)
    table.fault(
        statuses > FAILED,
        last,
        "A row with a start date and an end date must be a failure or a suspension, but this row's status is neither.",
    )
    table.fault(is_open & (statuses == FAILED), last, "A failure needs its date, not {}.")
    for index, days in zip(sightings, seen, strict=True):
        table.fault(is_open & (days == NO_DATE), index, NOT_A_DATE)
        table.fault(is_open & (days < start), index, too_early)
        end = np.where(np.isnat(end), days, end)
    if table.options.watch_end is None:
        table.fault(
            np.isnat(end),
            last,
            "The unit has no end date, so it is still in service.",
            ask("Give the day up to which such units were observed as {}.", "watch_end"),
            send_to("Dated records of sales and returns suit /v1/warranty/forecasts.", "/v1/warranty/forecasts"),
        )
    else:
        until = day_of_option(table, "watch_end")
        table.fault(start > until, first, "{} is after `watch_end`.")
        statuses, end = np.where(end > until, SUSPENDED, statuses), np.fmin(end, until)
    table.settings["time_unit"] = "day"
    titles, ends = table.header.titles, ", or else ".join(f"`{table.header.name(it)}`" for it in (last, *sightings))
    table.warn("ages_assumed", f"Ages were counted in whole days from `{titles['start']}` to {ends}.")
    ages = (end - start) / np.timedelta64(1, "D")
    return ages, np.where(statuses == SUSPENDED, np.inf, ages)
