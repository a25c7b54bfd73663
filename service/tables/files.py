"""Reads a file's bytes into a request, or into one request for each group."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from service.operations.problems import Problem, check_limit
from service.reliability.types import Indices
from service.tables.formats import grids_of
from service.tables.grid import Grid
from service.tables.header import Header, find_header
from service.tables.layout import Contents
from service.tables.layouts import LAYOUTS, side_by_side
from service.tables.layouts.transposed import transposed
from service.tables.options import LAYOUT_OPTIONS, Options
from service.tables.reading import Reading
from service.tables.refusals import Advice, ask, error_entry, refuse, refuse_ambiguities
from service.tables.rows import collect
from service.tables.table import Builder, Table
from service.vocabulary import BLANK

_DATA_MEMBERS = ("data", "lots", "records", "systems", "failures", "intervals", "units")
# Tables that are easily told from all others, and so are named when they come to the wrong route.
_WELL_KNOWN = ("nevada_chart", "records")


def read_file(
    content: bytes, charset: str | None, options: Options, members: Mapping[str, Any], layouts: Sequence[str]
) -> Reading:
    for name in _DATA_MEMBERS:
        if name in members:
            raise refuse(f"`{name}` is in the query, and the file gives the data too. Give it once.")
    table = table_under(header_of(grids_of(content, charset, options), options, layouts, members), options)
    build, groups = contents_of(table, members)
    if table.header.ambiguities:
        raise _all_ambiguities(table)
    if options.group_by and groups is None:
        groups = _groups(table)
    _describe(table)
    if groups is None:
        return _reading(table, build, np.arange(table.size), members)
    readings = {name: _group_reading(table, build, indices, members) for name, indices in groups.items()}
    return Reading(groups=readings, settings=_settings(table, table.size), warnings=table.warnings)


def header_of(grids: Sequence[Grid], options: Options, layouts: Sequence[str], members: Collection[str] = ()) -> Header:
    """The table's header, as one of a route's layouts. `members` are those of the request that the query gives."""
    taken = [LAYOUTS[name] for name in layouts]
    if "groups" in layouts and (grid := side_by_side.stacked(grids, options, LAYOUTS["groups"])):
        return find_header([grid], replace(options, header_row=1), taken).provisional()
    others = [name for name in _WELL_KNOWN if name not in layouts]
    if set(layouts) <= set(_WELL_KNOWN):
        others.append("life_data")
    # Only dated records have an `as_of`, so with one, no other layout competes for the columns.
    if "as_of" in members and "records" in layouts and options.layout is None:
        try:
            return find_header(grids, options, [LAYOUTS["records"]]).provisional()
        except Problem:
            with suppress(Problem):
                return find_header(grids, options, taken).provisional()
            raise
    return find_header(grids, options, taken, [LAYOUTS[name] for name in others]).provisional()


def table_under(header: Header, options: Options) -> Table:
    options.refuse_unused((name for name in LAYOUT_OPTIONS if name not in header.kind.options), header.kind.title)
    try:
        return transposed(header, options) if header.is_transposed else collect(header, options, _used(header, options))
    except Problem:
        if header.ambiguities:  # The fault may lie only in the column that was tried.
            raise refuse_ambiguities(header.ambiguities) from None
        raise


def contents_of(table: Table, members: Mapping[str, Any]) -> Contents:
    assert table.header.kind.read
    try:
        return table.header.kind.read(table, members)
    except Problem:
        if table.header.ambiguities:
            raise _all_ambiguities(table) from None
        raise


def _all_ambiguities(table: Table) -> Problem:
    """Adds all else that the next request should settle: unknown statuses, and columns that would be left out."""
    ambiguities, columns = list(table.header.ambiguities), table.header.columns
    table.faults = [fault for fault in table.faults if fault.column in (columns.get("status"), columns.get("censored"))]
    try:
        table.check(np.arange(table.size))
    except Problem as problem:
        ambiguities.append(problem.errors[0])
    ignored = (Advice(one.message, one.remedies) for one in table.warnings if one.code == "column_ignored")
    return refuse_ambiguities([*ambiguities, *(error_entry("", one) for one in ignored)])


def _used(header: Header, options: Options) -> set[int]:
    roles: dict[int, str] = {}
    for role, column in header.columns.items():
        if (other := roles.setdefault(column, role)) != role:
            advice = ask("", f"{other}_column", f"{role}_column")
            raise header.refuse(f"`{header.name(column)}` cannot be both `{other}` and `{role}`.", advice)
    group = [header.find(options.group_by, "group_by")] if options.group_by else []
    return {*roles, *header.period_columns, *group}


def _groups(table: Table) -> dict[str, Indices]:
    """Each group's rows, in the order in which the groups first appear."""
    labels = table.labels(index := table.header.find(table.options.group_by or "", "group_by"))
    check_limit("batch", labels.variety, "groups")
    if "" in labels:
        labels = labels.recoded(lambda label: label or BLANK)
        message = f"Rows with no `{table.options.group_by}` were put in a separate group, `{BLANK}`."
        table.warn("blank_group", message)
    table.warn_of_alike(index, labels)
    return labels.groups()


def _describe(table: Table) -> None:
    header = table.header
    used = _used(header, table.options) | (set() if header.is_transposed else table.cells.keys())
    if table.options.group_by:
        table.settings = {"group_by": table.options.group_by, **table.settings}
    unused = (index for index in range(len(header.names)) if index not in used)
    table.settings = table.described({"layout": header.layout}, header.titles, unused)


def _settings(table: Table, rows: int) -> dict[str, Any]:
    return {"file": table.settings | {"rows": rows}}


def _reading(table: Table, build: Builder, indices: Indices, members: Mapping[str, Any]) -> Reading:
    table.check(indices)
    body, places = build(indices)
    settings = _settings(table, len(indices))
    return Reading({**members, **body}, settings=settings, warnings=table.warnings, places=places)


def _group_reading(table: Table, build: Builder, indices: Indices, members: Mapping[str, Any]) -> Reading:
    """Reads one group. The settings and warnings that it adds do not reach the other groups."""
    settings, warnings = table.settings, table.warnings
    table.settings, table.warnings = dict(settings), list(warnings)
    try:
        return _reading(table, build, indices, members)
    except Problem as problem:
        return Reading(problem=problem.with_traceback(None))
    finally:
        table.settings, table.warnings = settings, warnings
