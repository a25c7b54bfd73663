"""The dates of work orders and of assets."""

from contextlib import suppress

import numpy as np

from service.operations.problems import Problem
from service.operations.warranty.records_field import NO_DATE
from service.reliability.types import Mask
from service.reliability.warranty.reserves.months import Days
from service.tables.date_columns import NOT_A_DATE, read_days
from service.tables.exports.export import Export, naming
from service.tables.names import export_forms
from service.tables.refusals import Advice
from service.tables.work_orders.roles import DATES, ROLES, is_named
from service.vocabulary import WORDS

# Renewals get a warning if the work typically ended this many days from the date that was used.
_LATE_DAYS = 7

DaysByColumn = dict[int, Days]


def read_dates(orders: Export, register: Export | None) -> tuple[DaysByColumn, DaysByColumn]:
    """The days in each table's columns of dates. Either table may settle the order of day and month for both."""
    if register is None:
        return _days(orders, None), {}
    with suppress(Problem):
        registered = _days(register, None)
        return _days(orders, register), registered
    return _days(orders, None), _days(register, orders)


def _days(export: Export, other: Export | None) -> DaysByColumn:
    """Faults are left for the caller to note, since a further column of dates is used only in some rows."""
    columns = [column for role in DATES for column in export.roles.get(role, ())]
    columns = list(dict.fromkeys([*columns, *_further_dates(export)]))
    faults = list(export.table.faults)
    with naming(export.kind, export.file):
        days = read_days(export.table, columns, columns, like=other.table if other else None)
    wrong = {column: np.zeros(export.size, bool) for column in columns}
    for fault in export.table.faults[len(faults) :]:
        wrong[fault.column] |= fault.rows
    export.table.faults = faults
    return {column: np.where(wrong[column], NO_DATE, own) for column, own in zip(columns, days, strict=True)}


def _further_dates(export: Export) -> list[int]:
    """The other columns that are named for a work order's date, best first."""
    rivals = export.rivals.get("date", ())
    return [column for column in rivals if ROLES[export.kind]["date"].has_whole_name(export.name(column))]


def checked(export: Export, days: DaysByColumn, column: int | None, rows: Mask | bool = True) -> Days:
    """A column's days in these rows, and NaT in the others. A cell there that is no date is noted as a fault."""
    if column is None:
        return np.full(export.size, "NaT", "datetime64[D]")
    own = np.where(rows, days[column], np.datetime64("NaT", "D"))
    order = export.options.date_order
    export.table.fault(
        own == NO_DATE, column, f"{{}} is not a valid date in the order {order}." if order else NOT_A_DATE
    )
    return own


def order_days(orders: Export, days: DaysByColumn) -> Days:
    """Each work order's day, from the first column that has one. Only failures have a day of failure, for example."""
    found, used = checked(orders, days, None), list[int]()
    for column in [*orders.roles["date"], *_further_dates(orders)]:
        own = checked(orders, days, column, np.isnat(found))
        if not used or (orders.kept & ~np.isnat(own)).any():
            found, used = np.where(np.isnat(found), own, found), [*used, column]
    orders.roles["date"] = used
    return found


def with_renewal_days(orders: Export, days: DaysByColumn, found: Days, renewals: Mask) -> Days:
    """A planned order may be raised weeks before the work, and the component is new only once that is done."""
    if is_named(orders, "renewal_date"):
        done = checked(orders, days, orders.column("renewal_date"), renewals)
        return np.where(np.isnat(done), found, done)
    for column in _further_dates(orders):
        dated = renewals & orders.kept & ~np.isnat(days[column]) & (days[column] != NO_DATE)
        if dated.any() and export_forms(orders.name(column))[1][0] in WORDS["work_done"]:
            if (lag := np.median((days[column] - found)[dated].astype(float))) > _LATE_DAYS:
                orders.warn(
                    "renewals_done_later",
                    f"Renewals were dated by `{orders.name(orders.roles['date'][-1])}`, and `{orders.name(column)}` is "
                    f"typically {lag:.0f} days later. A component is new only once the work is done.",
                    orders.when("the work was done on that later date", renewal_date_column=column),
                    Advice("", orders.when("the dates used are right", renewal_date_column="none").remedies),
                )
            break
    return found
