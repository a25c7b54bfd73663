"""Ages at failure with a column for each group, such as two suppliers, rewritten with a row for each age."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from service.reliability.types import Array
from service.tables.column import Column
from service.tables.grid import Grid, Row
from service.tables.header import Header, likeliest_header, with_named_roles
from service.tables.layout import Layout
from service.tables.layouts.life_data.roles import is_plain_time
from service.tables.layouts.life_data.statuses import SUSPENSION_LABELS
from service.tables.names import LIFE_UNITS, Name, name_of
from service.tables.numbers import number
from service.tables.options import Options
from service.tables.refusals import quoted, refuse
from service.vocabulary import label

MOST_GROUPS, FEWEST_AGES, MOST_ROWS = 12, 3, 20_000
SETTING = "stacked_columns"  # in a result's `settings.file`: the columns that became groups


def stacked(grids: Sequence[Grid], options: Options, layout: Layout) -> Grid | None:
    """The ages and their groups as two columns. It is None unless each column that is not empty is a list of ages."""
    grid, row, names = likeliest_header(grids, options)
    titles = [name for name in names if name]
    if not row or not 1 < len(titles) <= MOST_GROUPS or len(set(titles)) < len(titles) or grid.height > MOST_ROWS:
        return None
    if options.columns.keys() - {"status"} or options.where or options.group_by or not _are_groups(titles):
        return None
    roles = with_named_roles(Header(grid, row, names, layout), replace(options, columns={})).candidates
    if any(role not in ("time", "group") or len(columns) < len(titles) for role, columns in roles.items()):
        return None
    body = grid.body(row, len(names))
    filled = [(name, it) for name, it in zip(names, body.columns, strict=False) if any(map(label, it.distinct))]
    ages = [_ages(column) for _, column in filled]
    if len(filled) < 2 or not all(name for name, _ in filled) or not all(map(_are_lives, ages)):
        return None
    if any(_are_proportional(*pair) for pair in combinations(ages, 2)):
        return None
    rows: list[Row] = [["time", "group"]]
    for (name, column), own in zip(filled, ages, strict=True):
        for row_number, cell, age in zip(body.numbers.tolist(), column.tolist(), own, strict=True):
            if label(cell) and not age > 0:
                detail = f"With a column for each group, a cell must be an age above 0, or empty, not {quoted(cell)}."
                raise refuse(detail, row=row_number, column=name)
            rows += [[cell, name]] if label(cell) else []
    return Grid.of(rows, grid.settings | {SETTING: [name for name, _ in filled]})


def _are_groups(titles: Sequence[str]) -> bool:
    """Whether the titles could name groups. Those that name two measures, or failures and survivors, do not."""
    names = list(map(name_of, titles))
    units = {LIFE_UNITS.intersection(name.words + name.remark) for name in names} - {frozenset()}
    return len(units) < 2 and len(set(map(_survival_words, names))) == 1 and not any(map(is_plain_time, names))


def _survival_words(name: Name) -> frozenset[str]:
    """Such as `censored` or `not failed`. `Right` is left out, since it may be a side of the machine."""
    words = name.words + name.remark
    phrases = ("".join(words[first:last]) for first, last in combinations(range(len(words) + 1), 2))
    return SUSPENSION_LABELS.intersection(phrases) - {"right"}


def _ages(column: Column) -> Array:
    """Under either decimal mark, since the stacked table's reader will settle which it is."""
    texts = list(map(label, column.tolist()))
    return np.fmax(np.array([number(text, "point") for text in texts]), [number(text, "comma") for text in texts])


def _are_lives(ages: Array) -> bool:
    """Codes and counts repeat, and a column that numbers the rows rises by one."""
    known = ages[ages > 0]
    return known.size >= FEWEST_AGES and np.unique(known).size > known.size / 2 and not (np.diff(known) == 1).all()


def _are_proportional(first: Array, second: Array) -> bool:
    """As the same ages in two units are."""
    both = (first > 0) & (second > 0)
    ratios = first[both] / second[both]
    return ratios.size >= FEWEST_AGES and bool(np.ptp(ratios) < 0.02 * ratios.max())
