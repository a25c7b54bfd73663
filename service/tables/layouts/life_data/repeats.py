"""Life data in which one unit has several rows. Its repairs or sightings are not the lives of separate units."""

import re
from collections.abc import Callable

import numpy as np
from scipy.special import gammaln

from service.reliability.types import Array, Indices, Mask
from service.tables.names import names_a_category, names_a_machine, names_an_identifier
from service.tables.options import NO_COLUMN
from service.tables.profiles import ColumnProfile
from service.tables.refusals import send_to, when
from service.tables.unused import UnusedColumns
from service.vocabulary import WORDS

_FIRST_ROWS = 2000
_IF_SEPARATE = when("each row is a separate unit", {"serial_column": NO_COLUMN})
_IF_REPAIRED = send_to("Repairs of one system are not separate lives: send them to /v1/recurrences.", "/v1/recurrences")
_TAG = re.compile(r"[^\W\d].*\d")


def check_repeats(unused: UnusedColumns, ages_of_all: Callable[[], tuple[Array, Mask]]) -> None:
    table = unused.table
    if table.options.columns.get("serial") == "none" or "failed" in table.header.columns:
        return
    named = [unused.of("serial")] if "serial" in table.header.columns else []
    for profile in named or [
        profile for profile in unused if names_a_machine(profile.name) or _may_label_units(profile, table.size)
    ]:
        column = table.column(profile.index)
        if table.size > 2 * _FIRST_ROWS:
            spread = np.linspace(_FIRST_ROWS, table.size - 1, _FIRST_ROWS).astype(np.intp)
            if column.take(np.append(np.arange(_FIRST_ROWS), spread)).variety == 2 * _FIRST_ROWS:
                continue
        if 1 < column.variety < table.size:
            ages, suspended = ages_of_all()
            judge = _judge_repeats if named or names_a_machine(profile.name) else _judge_labels
            judge(unused, profile, column.codes, ages, suspended | column.empty)


def _may_label_units(profile: ColumnProfile, rows: int) -> bool:
    values = profile
    is_label = not values.numeric or (values.whole and profile.describes) or profile.name.plain.endswith("id")
    is_label = (is_label or (values.whole and rows < _FIRST_ROWS)) and not values.has_blanks and not values.dated
    return (
        is_label
        and len(values.distinct) > (1 if rows < _FIRST_ROWS else 50)
        and profile.name.plain not in WORDS["sample"]
    )


def _judge_labels(unused: UnusedColumns, profile: ColumnProfile, units: Indices, ages: Array, suspended: Mask) -> None:
    """Warns of a column, under any name, whose labels look like units that have several rows each."""
    if "count" in unused.table.header.columns:
        return
    is_id = profile.name.plain.endswith("id") and units.max() > max(2, units.size / 5)
    is_label = not profile.numeric or profile.describes or is_id
    if is_label and units.max() > 2 and (np.bincount(units, suspended) == 1).all():
        is_last = ages == _last_ages(units, ages)[units]
        if is_last[suspended].all() and suspended.mean() <= 0.5:
            unused.table.warn(
                "repeated_units", _goes_on(unused, profile, int(units[suspended.argmin()])), _IF_REPAIRED, _IF_SEPARATE
            )
    elif is_id and (ages == _last_ages(units, ages)[units]).all():  # one life, repeated for each visit
        _warn_of_rows(unused, profile, np.bincount(units))
    elif _is_log(unused, profile, units[:_FIRST_ROWS], ages[:_FIRST_ROWS], all_failed=not suspended.any()):
        if suspended.any():
            _warn_of_rows(unused, profile, np.bincount(units))
        else:
            unused.table.warn(
                "repeated_units",
                _goes_on(unused, profile, int(np.bincount(units).argmax())),
                _IF_REPAIRED,
                _IF_SEPARATE,
            )


def _is_log(unused: UnusedColumns, profile: ColumnProfile, units: Indices, ages: Array, *, all_failed: bool) -> bool:
    """Whether each label's ages rise from row to row. Sorted samples do so too, so the labels must look like units."""
    name, values = profile.name, profile
    is_group = names_a_category(name) or not WORDS["grouping"].isdisjoint(name.words)
    is_id = names_an_identifier(name) or name.plain.endswith("id")
    if is_group or "entry" in unused.table.header.columns or (values.numeric and profile.describes and not is_id):
        return False
    order, rows = units.argsort(kind="stable"), np.bincount(units)
    rises = (np.diff(ages[order]) > 0)[np.diff(units[order]) == 0]
    if not rises.all() or gammaln(rows + 1).sum() < np.log(20 if all_failed else 1000):
        return False
    is_sorted = (np.diff(ages) >= 0).all()
    if not all_failed:
        return not is_sorted and rows.size > max(3, units.size / (20 if is_id else 5))
    are_tags = is_id or all(_TAG.search(text) for text in values.distinct)
    if is_sorted:  # The order tells nothing.
        return are_tags and rows.size > max(2, units.size / 6)
    return are_tags or (rows.size > 2 and bool(np.ptp(rows)))


def _last_ages(units: Indices, ages: Array) -> Array:
    last = np.zeros(units.max() + 1)
    np.fmax.at(last, units, ages)
    return last


def _goes_on(unused: UnusedColumns, profile: ColumnProfile, unit: int) -> str:
    return f"{_the_same(unused, profile, unit)} appears again after a failure."


def _the_same(unused: UnusedColumns, profile: ColumnProfile, unit: int) -> str:
    return f"The same `{profile.title}`, such as {str(unused.table.column(profile.index).distinct[unit])[:40]!r},"


def _check_subjects(unused: UnusedColumns, profile: ColumnProfile, units: Indices) -> None:
    """Warns of subjects with more than two rows, or a row for each endpoint. Two rows may be a pair of bearings."""
    rows = np.bincount(units)
    has_endpoints = any(other.name.plain in WORDS["endpoint"] and len(other.distinct) > 1 for other in unused)
    is_subject = profile.name.plain in WORDS["subject"] and "entry" not in unused.table.header.columns
    if is_subject and rows.size > 2 and (rows.max() > 2 or has_endpoints):
        _warn_of_rows(unused, profile, rows)


def _warn_of_rows(unused: UnusedColumns, profile: ColumnProfile, rows: Indices) -> None:
    unused.table.warn(
        "repeated_units",
        f"{_the_same(unused, profile, int(rows.argmax()))} has {rows.max():,} rows, and each was read as a unit. Keep "
        "one row for each unit: its first failure, or the last time that it was seen working if it has not failed.",
        _IF_SEPARATE,
    )


def _judge_repeats(unused: UnusedColumns, profile: ColumnProfile, units: Indices, ages: Array, suspended: Mask) -> None:
    failures, suspensions = np.bincount(units, ~suspended), np.bincount(units, suspended)
    repeated = (failures > 0) & (failures + suspensions > 1)
    is_counted = "count" in unused.table.header.columns and (unused.of("count").known > 1).any()
    if not repeated.any() or is_counted:
        return
    last = _last_ages(units, ages)
    ends_at_last = (ages == last[units])[suspended].all() and suspensions.max() <= 1
    is_followed = "entry" not in unused.table.header.columns and _is_followed(units, ages, suspended, last)
    is_serial = profile.name.whole.startswith(("seri", "sn", "vin")) and failures.max() > 1
    has_windows = "entry" in unused.table.header.columns and failures.max() > 1
    if not (ends_at_last or is_serial or has_windows or is_followed):
        _check_subjects(unused, profile, units)
        return
    example = int(repeated.argmax())
    message = _goes_on(unused, profile, example)
    if is_followed:
        message = f"{_the_same(unused, profile, example)} has a row for each time that it was seen."
        unused.add_ambiguity(f"{message} Keep only each unit's last row.", _IF_SEPARATE)
    elif ends_at_last and suspensions.min() == 1 and failures.size > 2:
        unused.add_ambiguity(message, _IF_REPAIRED, _IF_SEPARATE)
    else:
        unused.table.warn("repeated_units", message, _IF_REPAIRED, _IF_SEPARATE)


def _is_followed(units: Indices, ages: Array, suspended: Mask, last: Array) -> bool:
    """Whether failures come only after all of a unit's other rows, too often for chance."""
    rows = np.bincount(units)[units[~suspended]]
    is_only_last = np.bincount(units, ages == last[units])[units[~suspended]] == 1
    return bool(((ages == last[units])[~suspended] & is_only_last).all() and np.log(rows).sum() > np.log(1000))
