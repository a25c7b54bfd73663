"""Dated sales and returns: the names of their columns, and the other columns that change what the dates mean."""

import re
from collections.abc import Mapping
from operator import attrgetter
from typing import Any

import numpy as np

from service.reliability.types import Mask
from service.tables.column import Column
from service.tables.layout import Contents, Layout
from service.tables.layouts.life_data.statuses import (
    CENSORED,
    STATUS,
    SUSPENDED,
    SUSPENSION_LABELS,
    are_status_words,
    read_statuses,
)
from service.tables.layouts.retirements import warn_of_retirements
from service.tables.names import FAILURE_WORDS, NO_WORDS, YES_WORDS, Name, names_a_count
from service.tables.profiles import ColumnProfile
from service.tables.records import records_builder
from service.tables.roles import Role, by_name, layout_role
from service.tables.table import Table
from service.tables.text import MISSING
from service.tables.unused import UnusedColumns
from service.tables.values import word
from service.vocabulary import WORDS, folded

_REJECTED = re.compile(
    r"^(rejected|denied|declined|cancell?ed|void$|invalid$|n[ft]f$|no(fault|trouble|defect)|not(covered|approved)"
    r"|outofwarranty|abgelehnt|storniert|refused?$|rejete|rechazad|respint)"
)
_YES, _NO = {"1", *YES_WORDS}, {"0", *NO_WORDS}


def _names_a_quantity(name: Name) -> bool:
    return names_a_count(name) and not any(part in name.whole for part in ("fail", "event"))


def _read(table: Table, members: Mapping[str, Any]) -> Contents:
    unused = UnusedColumns(table)
    if unused.is_open("status", "censored"):
        _find_status(unused)
    if (statuses := read_statuses(table)) is not None:
        _keep_returns(table, statuses != SUSPENDED)
    if "serial" not in table.header.columns:
        unused.check_counts("quantity")
    elif unused.is_open("quantity"):
        unused.check_counts("quantity", tied=len(unused.of("serial").distinct) == unused.rows.size)
    warn_of_retirements(table)
    return Contents(records_builder(table, members))


def _find_status(unused: UnusedColumns) -> None:
    """Most columns of statuses only repeat what the dates say. One that says more is used, or named."""
    table = unused.table
    given = set(map(word, table.options.failure_values + table.options.suspension_values))
    few = [profile for profile in unused if len(profile.distinct) <= 30 and not profile.dated]
    columns = ((profile, table.column(profile.index)) for profile in few)
    worded = [(profile, set(map(word, column.distinct))) for profile, column in columns if column.variety <= 100]
    found = [
        profile for profile, words in worded if (given & words if given else _overrules_dates(unused, profile, words))
    ]
    if len(found) > 1:
        unused.add_ambiguity(table.header.choice("status", [profile.index for profile in found]))
    if found:
        unused.use("status", found[0].index)


def _overrules_dates(unused: UnusedColumns, profile: ColumnProfile, words: set[str]) -> bool:
    """Whether it plainly says of some rows with a date that they are no returns. Lesser conflicts are warned of."""
    no_return, is_worded = words & _words_for_no_return(profile, words), are_status_words(profile)
    if not no_return and not is_worded:
        return False
    column, has_date = unused.table.column(profile.index), _has_date(unused.table)
    marked = column.where(lambda cell: word(cell) in no_return)
    if (marked & has_date).any():
        is_status = (is_worded or words <= _YES | _NO) and not words & MISSING
        is_status &= profile.name.plain not in WORDS["accepted_flag"]
        if is_status and (has_date | marked).all() and not marked.all():
            return True
        values, others = ",".join(sorted(no_return)), ",".join(sorted(words - no_return))
        unused.caution(
            f"Every row with a return date was counted as a return, though `{profile.title}` says {values} on some. To "
            f"leave those out, add `status_column={profile.title}&suspension_values={values}&failure_values={others}`."
        )
    elif is_worded and (column.where(lambda cell: word(cell) in FAILURE_WORDS) & ~has_date).any():
        unused.caution(
            f"`{profile.title}` marks failures that have no return date, and they were not counted as returns. "
            "Give them dates, or add `status_column=none`."
        )
    return False


def _words_for_no_return(profile: ColumnProfile, words: set[str]) -> set[str]:
    if words - MISSING <= _YES | _NO:
        if profile.name.plain in CENSORED.usual:
            return _YES
        if (
            profile.name.plain in SUSPENSION_LABELS - {"ok", "pass", "passed"}
            and profile.name.plain not in STATUS.usual
        ):
            return _YES
        is_named = STATUS.rank(profile.title) is not None or profile.name.plain in {
            "claim",
            "claimed",
            *WORDS["accepted_flag"],
        }
        return _NO if is_named and profile.name.plain not in ("type", "category") else set()
    if are_status_words(profile):
        return {*SUSPENSION_LABELS, "s", "c"}
    in_use = WORDS["in_use"] if words & FAILURE_WORDS - {"f"} else ()  # An `Active` claim is still a return.
    return {*SUSPENSION_LABELS, *in_use, *filter(_REJECTED.match, words)} - {"right", "ok"}


def _has_date(table: Table) -> Mask:
    column = table.column(table.header.columns["return_date"])
    return column.matches("[1-9]") | (False if column.floats is None else column.floats > 0)


def _keep_returns(table: Table, failed: Mask) -> None:
    """The date of a row that did not fail is the day on which it was last seen."""
    columns = table.header.columns
    status, back = columns.get("status", columns.get("censored", 0)), columns["return_date"]
    has_date = _has_date(table)
    is_blank = table.column(status).where(lambda cell: folded(cell) in MISSING)
    table.faults = [fault._replace(rows=fault.rows & (has_date | ~is_blank)) for fault in table.faults]
    if not table.options.failure_values:
        table.fault(failed & ~has_date & ~is_blank, back, "A failure needs the date of its return, not {}.")
    if (cleared := has_date & ~failed).any():
        dates = table.column(back)
        table.cells[back] = Column.coded([*dates.distinct, ""], np.where(cleared, dates.variety, dates.codes))
        table.warn(
            "dates_not_returns",
            f"`{table.header.name(status)}` says that {cleared.sum():,} rows with a date are no returns, so they were "
            "read as still in service on `as_of`. To count them as returns, add `status_column=none`.",
        )


LAYOUT = Layout(
    "records",
    "dated records",
    "`sale_date` and `return_date`",
    by_name(
        *map(layout_role, ("sale_date", "return_date", "serial")),
        layout_role("quantity", _names_a_quantity, holds=attrgetter("whole")),
        layout_role("returned_quantity"),
        *map(Role, ("status", "censored")),
    ),
    required=("sale_date", "return_date"),
    key_roles=("sale_date",),
    totals_roles=("sale_date",),
    dated=("sale_date",),
    options=("failure_values", "suspension_values"),
    read=_read,
)
