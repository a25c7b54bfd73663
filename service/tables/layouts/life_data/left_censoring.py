"""Signs that some rows had failed before their age, in a table whose statuses do not say so."""

import re
from collections.abc import Iterator

import numpy as np

from service.reliability.types import Array, Indices, Mask
from service.tables.layouts.life_data.statuses import FAILED, LEFT, SET_FLAGS, is_flag_of_left
from service.tables.profiles import word
from service.tables.unused import UnusedColumns
from service.vocabulary import folded

_SAYS_LEFT = re.compile(
    r"left[ _-]?cens|linkszens|[=:] ?left\b|\bleft ?=|already (failed|dead|broken|cracked)|found (failed|dead|broken)"
    r"|fail(ed|ure) (before|prior)|non-?detect|not detected|detection limit|below (the )?(lo[dq]|limit|detection)"
)


def with_flags(unused: UnusedColumns, statuses: Indices | None) -> Indices | None:
    """The statuses, with the rows that a column such as `Left Censored` marks made left-censored."""
    for profile in unused:
        if len(profile.distinct) <= 20 and is_flag_of_left(profile.name, profile.words):
            unused.table.cells[profile.index] = column = unused.table.column(profile.index)
            if (flagged := column.where(lambda cell: word(cell) in SET_FLAGS)).any():
                message = f"The rows that `{profile.title}` marks were read as failures before their age."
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
        if found := _SAYS_LEFT.search(folded(text)[:500]):
            yield f"the file says {found[0].strip('=: ')!r}"
    if folded(title).startswith("detect"):
        yield "what is not detected lies below its limit"
    for profile in unused:
        signs = {text for text in profile.distinct if text[:1] == "<" or _SAYS_LEFT.search(text)}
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
