"""Censoring that the statuses do not state: marks on the ages, such as `50+` and `<50`, and signs of left censoring."""

import re
from collections.abc import Iterator

import numpy as np

from service.reliability.types import Array, Indices, Mask
from service.tables.layouts.life_data.statuses import FAILED, LEFT, SET_FLAGS, SUSPENDED, is_flag_of_left
from service.tables.names import LIFE_UNITS
from service.tables.options import NO_COLUMN
from service.tables.profiles import word
from service.tables.refusals import Advice
from service.tables.table import Table
from service.tables.unused import UnusedColumns
from service.vocabulary import PATTERNS, Cell, folded, key

_AGE = re.compile(r"([<>]?) ?(\d[\d.,'’ ]*?) ?([+*]?) ?([^\W\d]*)\.? ?([+*]?)")
_MARKS = {"+": SUSPENDED, ">": SUSPENDED, "<": LEFT}
_SPELT_OUT = {"h": "hour", "hr": "hour", "d": "day", "wk": "week", "yr": "year", "mi": "mile"}


def take_marks(unused: UnusedColumns) -> Indices | None:
    """Leaves bare numbers in the column of times. Gives the statuses that its marks say, if it has any."""
    table = unused.table
    index, sample = table.header.columns["time"], unused.of("time")
    column = table.column(index)
    # Searches for one byte cost nothing, and find marks that are too rare for the sample.
    signs = b"<>" if any("e" in text for text in sample.distinct) else b"<>+"
    has_marks = any(sign in column.content for sign in signs) and column.matches(r"[<>]|\+\D*$").any()
    if sample.known.size == len(sample.filled) and not has_marks:
        return None
    parts = {cell: _parts(cell) for cell in column.distinct}
    if len({unit for _, _, unit in parts.values()}) > 1:
        with_unit = column.where(lambda cell: parts[cell][2])
        table.fault(
            with_unit, index, "Must be a number, not {}.", Advice("Write every age with the same unit, or with none.")
        )
        return None
    starred = column.where(lambda cell: parts[cell][1] == "*")
    table.fault(starred, index, "Must be a number, not {}. If the star marks a suspension, write `+` in its place.")
    table.cells[index] = column.recoded(lambda cell: cell if parts[cell][1] == "*" else parts[cell][0])
    marks = column.map(lambda cell: _MARKS.get(parts[cell][1], FAILED), np.int8)
    return marks if (marks != FAILED).any() else None


def _parts(cell: Cell) -> tuple[Cell, str, str]:
    """The number, the mark and the unit. Any other cell is left whole, for the reader of numbers."""
    if not (found := _AGE.fullmatch(folded(cell)) if isinstance(cell, str) and len(cell) < 60 else None):
        return cell, "", ""
    mark, unit = found[1] + found[3] + found[5], key(found[4])
    if len(mark) > 1 or (found[4] and unit not in LIFE_UNITS and unit not in _SPELT_OUT):
        return cell, "", ""
    return found[2], mark, _SPELT_OUT.get(singular := unit.removesuffix("s"), singular)


def with_marks(table: Table, statuses: Indices | None, marks: Indices | None) -> Indices | None:
    if marks is None or statuses is None:
        return statuses if marks is None else marks
    differ = (marks != FAILED) & ((marks == SUSPENDED) != (statuses == SUSPENDED))
    advice = table.when("the marks alone give the statuses", status_column=NO_COLUMN, censored_column=NO_COLUMN)
    table.fault(differ, table.header.columns["time"], "The mark on the age {} contradicts the row's status.", advice)
    return np.where(marks == LEFT, LEFT, statuses)


def with_flags(unused: UnusedColumns, statuses: Indices | None) -> Indices | None:
    """The statuses, with the rows that a column such as `Left Censored` marks made left-censored."""
    for profile in unused:
        if len(profile.distinct) <= 20 and is_flag_of_left(profile.name, profile.words):
            unused.table.cells[profile.index] = column = unused.table.column(profile.index)
            if (flagged := column.where(lambda cell: word(cell) in SET_FLAGS)).any():
                message = (
                    f"The rows that `{profile.title}` marks were read as left-censored: the unit failed at some time "
                    "before the row's age."
                )
                unused.table.warn("left_censoring_assumed", message)
                statuses = np.where(flagged, LEFT, FAILED if statuses is None else statuses)
    return statuses


def check_codes(unused: UnusedColumns, ages: Array, suspended: Mask) -> None:
    """Warns where rows coded as censored may be left-censored, since a code of 0 or 1 does not give the side."""
    table, options = unused.table, unused.table.options
    role = next((role for role in ("status", "censored") if role in table.header.columns), None)
    if role is None or "time" not in table.header.columns or options.suspension_values or options.left_censored_values:
        return
    status = unused.of(role)
    codes = {word(text) for text, is_suspended in zip(status.texts, suspended, strict=True) if is_suspended}
    if len(codes) != 1 or (code := codes.pop()) not in ("0", "1", "true", "false", "yes", "no"):
        return
    if sign := next(_signs(unused, status.title, ages, suspended), None):
        unused.caution(
            f"In `{status.title}`, {code} was read as a suspension, but {sign}.",
            table.when("those units had failed before that age", left_censored_values=code),
            table.when("they were suspended", suspension_values=code),
        )


def _signs(unused: UnusedColumns, title: str, ages: Array, suspended: Mask) -> Iterator[str]:
    table = unused.table
    head = table.header.grid.head
    notes = [cell for row, _ in table.skipped[:20] if 0 < row <= len(head) for cell in head[row - 1]]
    for text in title, str(table.header.grid.settings.get("sheet", "")), *notes:
        if found := PATTERNS["left_censoring"].search(folded(text)[:500]):
            yield f"the file says {found[0].strip('=: ')!r}"
    if folded(title).startswith("detect"):
        yield "a value that is not detected lies below the limit of detection"
    for profile in unused:
        signs = {text for text in profile.distinct if text[:1] == "<" or PATTERNS["left_censoring"].search(text)}
        if signs:
            marked = np.array([text in signs for text in profile.texts])
            if suspended[marked].all() and 2 * marked.sum() >= suspended.sum():
                yield f"`{profile.title}` has {min(signs)[:40]!r} on such rows"
    if _are_at_a_floor(ages, suspended):
        yield "those rows share the lowest ages, as at a first inspection or a limit of detection"


def _are_at_a_floor(ages: Array, suspended: Mask) -> bool:
    """Whether the censored rows share a few of the lowest ages. True suspensions would include the oldest units."""
    limits, failures = ages[suspended], ages[~suspended]
    if (limits == ages.min()).sum() < 3 or not (failures > limits.max()).any():
        return False
    return np.unique(limits).size <= min(limits.size / 3, np.unique(failures).size / 2)
