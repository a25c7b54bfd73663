"""Names an unused column that parts the rows into a few groups whose results differ clearly."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from service.reliability.regression.heterogeneity import Heterogeneity
from service.reliability.types import Indices
from service.tables.column import Column
from service.tables.filters import keeping
from service.tables.profiles import ColumnProfile
from service.tables.refusals import MOST_CHOICES, Advice, names, quoted
from service.tables.table import Table
from service.tables.unused import UnusedColumns
from service.vocabulary import MISSING, PATTERNS, folded

MOST_GROUPS = 12
MOST_COLUMNS = 20
MOST_ROWS = 20_000  # A larger table is judged on a sample.
FALSE_ALARMS = 0.005  # the chance of a warning where no column matters, shared among the columns
LEAST_RATIO = 1.75  # between the rates of two groups. In a large table, far smaller differences are significant.
_SMALLEST_SHARE = 0.01  # Under `group_by`, smaller groups are not judged, since there may be thousands of them.


class Split(NamedTuple):
    """One column's groups, among the rows or units that have a value in it."""

    column: ColumnProfile
    labels: Column
    filled: Indices  # the places of those rows or units


class SplitDifference(NamedTuple):
    split: Split
    difference: Heterogeneity


def splitting_columns(unused: UnusedColumns) -> list[ColumnProfile]:
    """The unused columns that have a few values, and are not dates or outcomes such as a cost."""
    found = (profile for profile in unused if 1 < len(profile.distinct) <= MOST_GROUPS and not profile.dated)
    return [profile for profile in found if not PATTERNS["outcome"].search(profile.name.whole)][:MOST_COLUMNS]


def is_judged(table: Table, rows: Indices) -> bool:
    return rows.size >= _SMALLEST_SHARE * table.size


def sample_of(size: int) -> Indices:
    """Places among `size` rows. They are drawn at random, since groups often take turns down a table."""
    return np.arange(size) if size <= MOST_ROWS else np.sort(np.random.default_rng(0).choice(size, MOST_ROWS, False))


def split_by(table: Table, column: ColumnProfile, rows: Indices, units: float | None = None) -> Split | None:
    """None unless the rows fall into a few groups, of three `units` or more on average. By default a row is a unit."""
    cells = table.column(column.index).take(rows)
    if cells.variety > 3 * MOST_GROUPS:
        return None
    filled = cells.where(lambda cell: folded(cell) not in MISSING - {"none"}).nonzero()[0]
    labels = cells.take(filled).labels()
    return Split(column, labels, filled) if 1 < labels.variety <= min(MOST_GROUPS, (units or filled.size) / 3) else None


def clear_differences(
    splits: Iterable[Split | None], compare: Callable[[Split], Heterogeneity]
) -> list[SplitDifference]:
    """The splits whose groups differ beyond doubt and by much, the clearest first."""
    found = [SplitDifference(split, compare(split)) for split in splits if split]
    clear = [
        it for it in found if it.difference.p_value * len(found) < FALSE_ALARMS and it.difference.ratio > LEAST_RATIO
    ]
    return sorted(clear, key=lambda it: it.difference.p_value)


def counts_in_words(finding: SplitDifference, counted: str) -> str:
    """Sets the highest and the lowest group against what they would have if the groups were alike."""
    labels, (_, observed, expected, relative) = finding.split.labels.distinct, finding.difference
    high, low = int(relative.argmax()), int(relative.argmin())
    return (
        f"If the groups were alike, {quoted(labels[high])} would have about {expected[high]:,.1f} {counted} and "
        f"{quoted(labels[low])} {expected[low]:,.1f}. They have {observed[high]:,.0f} and {observed[low]:,.0f}."
    )


def warn_of_pooling(table: Table, splits: list[Split], evidence: str, *advice: Advice) -> None:
    """Warns of the first split, and offers a result for each of its groups or for one."""
    column, labels, _ = splits[0]
    others = [split.column.title for split in splits[1:]]
    each = (
        Advice()
        if table.options.group_by
        else table.when("each group should have its own result", group_by=column.index)
    )
    one = [keeping(table, f"only {quoted(it)} is wanted", column.index, [it]) for it in labels.distinct[:MOST_CHOICES]]
    table.warn(
        "groups_pooled",
        f"The rows differ by `{column.title}`, but were fitted together. {evidence}",
        Advice(f"They also differ by {names(others, 4)}." if others else ""),
        each,
        one[0],
        *(it._replace(sentence="") for it in one[1:]),
        *advice,
    )
