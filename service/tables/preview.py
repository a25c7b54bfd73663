"""How a file would be read, for a person to check or correct. It is given even where reading would be refused."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from service.operations.problems import Problem
from service.tables.files import contents_of, header_of, table_under
from service.tables.formats import grids_of
from service.tables.grid import Grid, labels
from service.tables.header import Header, likeliest_header, with_named_roles
from service.tables.layouts import LAYOUTS
from service.tables.options import ROLES, Options

FIRST_ROWS, MOST_COLUMNS = 8, 200


def preview(
    content: bytes,
    charset: str | None,
    options: Options,
    layouts: Sequence[str],
    also_rows: Collection[int] = (),
    members: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """A Problem only where the bytes are no table at all. `layout` is None where no layout's columns were found."""
    grids = grids_of(content, charset, options)
    try:
        header, is_found = _settled(header_of(grids, options, layouts), options, members or {}), True
    except Problem:
        grid, row, names = likeliest_header(grids, options)
        rows = [with_named_roles(Header(grid, row, names, LAYOUTS[name]), options) for name in layouts]
        # Life data comes last among a route's layouts, and is the likeliest where no name is known.
        header = max(reversed(rows), key=lambda one: (one.layout == options.layout, len(one.candidates)))
        is_found = False
    return {
        "layout": header.layout if is_found else None,
        "sheet": header.grid.settings.get("sheet"),
        "sheets": [grid.settings["sheet"] for grid in grids if "sheet" in grid.settings],
        "header_row": header.row,
        "names": [header.name(index) for index in range(min(len(header.names), MOST_COLUMNS))],
        "rows": _rows(header.grid, header.row, set(also_rows)),
        "columns": {role: header.name(found[0]) for role, found in header.candidates.items() if len(found) == 1},
        "roles": {role: ROLES[role] for role in header.kind.roles},
    }


def _settled(header: Header, options: Options, members: Mapping[str, Any]) -> Header:
    """With the roles that columns get from their values."""
    if header.is_transposed or header.ambiguities:
        return header
    with suppress(Problem):
        table = table_under(header, options)
        with suppress(Problem):
            contents_of(table, members)
        return table.header
    return header


def _rows(grid: Grid, header_row: int, wanted: set[int]) -> list[dict[str, Any]]:
    filled = [number for number, row in enumerate(grid.head, 1) if number > header_row and row]
    shown = {number: grid.head[number - 1] for number in filled[:FIRST_ROWS]}
    with suppress(Problem):  # A row that cannot be read ends the search.
        for number, row in enumerate(islice(grid.rows(), max(wanted, default=0)), 1):
            if number in wanted and number > header_row:
                shown[number] = row
    return [{"row": number, "cells": labels(shown[number][:MOST_COLUMNS])} for number in sorted(shown)]
