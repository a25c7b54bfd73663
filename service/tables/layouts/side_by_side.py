"""Ages at failure with a column for each group, such as two suppliers, rewritten with a row for each age."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from service.reliability.types import Array
from service.tables.grid import Grid, Row
from service.tables.header import Header, likeliest_header, with_named_roles
from service.tables.layout import Layout
from service.tables.numbers import number
from service.tables.options import Options
from service.vocabulary import label

MOST_GROUPS, FEWEST_AGES, MOST_ROWS = 12, 3, 20_000
SETTING = "stacked_columns"  # in a result's `settings.file`: the columns that became groups


def stacked(grids: Sequence[Grid], options: Options, layout: Layout) -> Grid | None:
    """The ages and their groups as two columns. It is None unless every column is a list of ages and nothing else."""
    grid, row, names = likeliest_header(grids, options)
    is_named = row and all(names) and len(set(names)) == len(names)
    if not is_named or not 1 < len(names) <= MOST_GROUPS or grid.height > MOST_ROWS:
        return None
    if options.columns.keys() - {"status"} or options.where or options.group_by:
        return None
    roles = with_named_roles(Header(grid, row, names, layout), replace(options, columns={})).candidates
    if any(role not in ("time", "group") or len(columns) < len(names) for role, columns in roles.items()):
        return None
    decimal = options.decimal or ("comma" if grid.delimiter == ";" else "point")
    rows: list[Row] = [["time", "group"]]
    earlier: list[Array] = []
    for name, column in zip(names, grid.body(row, len(names)).columns, strict=False):
        cells = [cell for cell in column.tolist() if label(cell)]
        ages = np.array([number(label(cell), decimal) for cell in cells])
        # Codes and counts repeat, and a column that numbers the rows rises by one.
        is_varied = np.unique(ages).size > ages.size / 2 and not (np.diff(ages) == 1).all()
        if ages.size < FEWEST_AGES or not (ages > 0).all() or not is_varied:
            return None
        if any(other.size == ages.size and np.allclose(ages / other, ages[0] / other[0], 0.02) for other in earlier):
            return None  # the same ages in another unit
        earlier.append(ages)
        rows += [[cell, name] for cell in cells]
    return Grid.of(rows, grid.settings | {SETTING: names})
