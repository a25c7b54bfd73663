"""The unused columns of life data that could count a row's units, or the units among which its failures came."""

import numpy as np

from service.reliability.types import Array, Mask
from service.tables.layout import RARER
from service.tables.layouts.life_data.names import FAILED_TALLY, is_qualified_time
from service.tables.layouts.life_data.stresses import is_stress
from service.tables.unused import Spare, Unused
from service.tables.vocabulary import keys, names_an_identifier

_VAGUE = keys("size, value, values, sample, amount, item, part, specimen, unit")
_POPULATIONS = keys("population, pop, fleet, field, installed, base, exposed, service, shipped, sold, bestand, parc")


def check_counts(unused: Unused, ages: Array, suspended: Mask) -> None:
    table = unused.table
    if "count" in table.header.columns and "count" not in table.options.columns:
        count = unused.of("count")
        if suspended.any() and not (count.values.numbers[suspended] > 0).any() and table.header.ranks["count"] >= RARER:
            unused.doubt(
                f"`{count.title}` counts no suspensions, which would leave them out. If each row is one unit, add "
                "`count_column=none`; if not, give the suspensions their numbers."
            )
    if not unused.is_open("count", "failed"):
        return
    labels = [spare.values.texts for spare in unused if spare.describes and len(spare.values.distinct) <= 10]
    rows = list(zip(ages.tolist(), suspended.tolist(), strict=True))
    unused.check_counts("count", suspended, tied=len(set(zip(rows, *labels, strict=True))) < 0.8 * ages.size)
    if len(set(rows)) < 0.9 * ages.size or not unused.is_narrow:
        return
    named = " ".join([*(one.message for one in table.warnings), *(one.detail for one in table.header.doubts)])
    for spare in unused:
        if f"`count_column={spare.title}`" not in named and _counts_despite_its_name(spare, ages, suspended):
            unused.caution(
                f"Each row was read as one unit, and `{spare.title}` was left out. If it counts units, add "
                f"`count_column={spare.title}`; if not, `count_column=none`."
            )


def _counts_despite_its_name(spare: Spare, ages: Array, suspended: Mask) -> bool:
    """Codes fill their range and ids differ. Counts skip numbers, start at 1, and are larger for suspensions."""
    values = spare.values
    if not values.whole or values.known.size < ages.size or values.numbers_the_rows or values.known.min() < 1:
        return False
    numbers, (levels, times_seen) = values.numbers, np.unique(values.numbers, return_counts=True)
    steps = np.diff(numbers)
    is_designed = times_seen.min() > 1 and (np.count_nonzero(steps) + 1 == levels.size or np.ptp(times_seen) == 0)
    if levels.size < 2 or is_designed or np.mean(steps == 1) > 0.5 or suspended.all() or spare.name.remark:
        return False
    is_vague, skips = spare.name.plain in _VAGUE, levels[-1] > levels.size
    failures, suspensions = numbers[~suspended], numbers[suspended]
    are_single = np.mean(failures == 1) >= 0.5 and (failures == 1).sum() > 1
    are_larger = suspensions.size > 0 and suspensions.mean() >= 2 * failures.mean()
    # Nobody's lives are evenly spaced, so such rows are classes.
    gaps = np.diff(ages[~suspended])
    if gaps.size > 2 and gaps[0] > 0 and np.allclose(gaps, gaps[0]) and not (is_stress(spare) or (steps > 0).all()):
        return is_vague or bool(skips and levels[0] <= 5 and not names_an_identifier(spare.name))
    if not is_vague:
        return bool(are_single and are_larger and levels.size > 4)
    has_ones = levels[0] == 1 and times_seen[0] == times_seen.max() > 1
    are_few = levels[0] <= 3 and np.median(failures) <= 5 and times_seen.max() > 1
    return bool((skips and has_ones) or (are_single and levels.size > 2) or (are_larger and skips and are_few))


def check_population(unused: Unused) -> None:
    """Failures that are counted among more units than the table has rows for."""
    table, columns = unused.table, unused.table.header.columns
    role = "failed" if "failed" in columns else "status"
    if role not in columns or not unused.is_open("at_risk", "inspected", "suspended", "count"):
        return
    failed = unused.of(role)
    if role == "status" and (FAILED_TALLY.rank("failed", failed.name) is None or "status" in table.options.columns):
        return
    for spare in unused:
        totals, title = spare.values.numbers, spare.title
        if not spare.values.whole or spare.names_rows or not failed.values.whole:
            continue
        is_named = not _POPULATIONS.isdisjoint(spare.name.words) and not names_an_identifier(spare.name)
        is_unknown = role == "failed" and (not spare.describes or spare.name.plain in _VAGUE)
        if not (is_named or is_unknown) or is_qualified_time(spare.name) or spare.values.are_years:
            continue
        if (totals < failed.values.numbers).any() or totals[0] <= 1:
            continue
        given = f"failed_column={failed.title}&" * (role == "status")
        message = (
            f"`{title}` may count the units among which those of `{failed.title}` failed. If they are those still at "
            f"risk, or the one fleet that all rows began with, add `{given}at_risk_column={title}`; if each row's are "
            f"other units, `{given}inspected_column={title}`; if it counts no units, `at_risk_column=none`."
        )
        (unused.doubt if is_named and role == "failed" else unused.caution)(message)
