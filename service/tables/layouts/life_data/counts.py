"""The unused columns of life data that could count a row's units, or the units among which its failures came."""

from functools import partial

import numpy as np

from service.reliability.types import Array, Mask
from service.tables.layouts.life_data.roles import is_qualified_time, names_a_tally
from service.tables.layouts.life_data.stresses import is_stress
from service.tables.names import names_an_identifier
from service.tables.options import NO_COLUMN
from service.tables.profiles import ColumnProfile
from service.tables.roles import RARER
from service.tables.unused import UnusedColumns
from service.vocabulary import WORDS


def check_counts(unused: UnusedColumns, ages: Array, suspended: Mask) -> None:
    table = unused.table
    if "count" in table.header.columns and "count" not in table.options.columns:
        count = unused.of("count")
        if suspended.any() and not (count.numbers[suspended] > 0).any() and table.header.ranks["count"] >= RARER:
            unused.add_ambiguity(
                f"`{count.title}` is 0 or empty for every suspension, so the suspensions would be left out. Give the "
                "number of units on those rows.",
                table.when("each row is one unit", count_column=NO_COLUMN),
            )
    if not unused.is_open("count", "failed"):
        return
    labels = [profile.texts for profile in unused if profile.describes and len(profile.distinct) <= 10]
    rows = list(zip(ages.tolist(), suspended.tolist(), strict=True))
    tied, are_distinct = len(set(zip(rows, *labels, strict=True))) < 0.8 * ages.size, len(set(rows)) >= 0.9 * ages.size
    also = partial(_counts_despite_its_name, ages=ages, suspended=suspended) if are_distinct else None
    unused.check_counts("count", suspended, tied=tied, also=also)


def _counts_despite_its_name(profile: ColumnProfile, ages: Array, suspended: Mask) -> bool:
    """Whether its values look like counts.

    Codes fill their range, and identifiers all differ. Counts start at 1, skip numbers, and are larger for suspensions.
    """
    values = profile
    if not values.whole or values.known.size < ages.size or values.numbers_the_rows or values.known.min() < 1:
        return False
    numbers, (levels, times_seen) = values.numbers, np.unique(values.numbers, return_counts=True)
    steps = np.diff(numbers)
    is_designed = times_seen.min() > 1 and (np.count_nonzero(steps) + 1 == levels.size or np.ptp(times_seen) == 0)
    if levels.size < 2 or is_designed or np.mean(steps == 1) > 0.5 or suspended.all() or profile.name.remark:
        return False
    is_vague, skips = profile.name.plain in WORDS["vague_count"], levels[-1] > levels.size
    failures, suspensions = numbers[~suspended], numbers[suspended]
    are_single = np.mean(failures == 1) >= 0.5 and (failures == 1).sum() > 1
    are_larger = suspensions.size > 0 and suspensions.mean() >= 2 * failures.mean()
    # Nobody's lives are evenly spaced, so such rows are classes.
    gaps = np.diff(ages[~suspended])
    if gaps.size > 2 and gaps[0] > 0 and np.allclose(gaps, gaps[0]) and not (is_stress(profile) or (steps > 0).all()):
        return is_vague or bool(skips and levels[0] <= 5 and not names_an_identifier(profile.name))
    if not is_vague:
        return bool(are_single and are_larger and levels.size > 4)
    has_ones = levels[0] == 1 and times_seen[0] == times_seen.max() > 1
    are_few = levels[0] <= 3 and np.median(failures) <= 5 and times_seen.max() > 1
    return bool((skips and has_ones) or (are_single and levels.size > 2) or (are_larger and skips and are_few))


def check_population(unused: UnusedColumns) -> None:
    """Names a column that may give the number of units among which a row's failures came."""
    table, columns = unused.table, unused.table.header.columns
    role = "failed" if "failed" in columns else "status"
    if role not in columns or not unused.is_open("at_risk", "inspected", "suspended", "count"):
        return
    failed = unused.of(role)
    if role == "status" and (not names_a_tally(failed.name) or "status" in table.options.columns):
        return
    for profile in unused:
        totals, title = profile.numbers, profile.title
        if not profile.whole or profile.names_rows or not failed.whole:
            continue
        is_named = not WORDS["population"].isdisjoint(profile.name.words) and not names_an_identifier(profile.name)
        is_unknown = role == "failed" and (not profile.describes or profile.name.plain in WORDS["vague_count"])
        if not (is_named or is_unknown) or is_qualified_time(profile.name) or profile.are_years:
            continue
        if (totals < failed.numbers).any() or totals[0] <= 1:
            continue
        given = {"failed_column": failed.index} if role == "status" else {}
        (unused.add_ambiguity if is_named and role == "failed" else unused.caution)(
            f"`{title}` may be the number of units at risk or inspected, of which `{failed.title}` counts those that "
            "failed.",
            table.when(
                "it counts the units still at risk, or one fleet at the start", **given, at_risk_column=profile.index
            ),
            table.when("each row counts a different set of units", **given, inspected_column=profile.index),
            table.when("it does not count units", at_risk_column=NO_COLUMN),
        )
