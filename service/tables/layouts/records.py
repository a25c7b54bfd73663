"""Dated sales and returns as the request's `records`.

Such a table is what a reserve calls a table of units joined to their claims. Where the layout's own names do not
settle a column, the reserve's reader does, so that one file gives both routes the same claims.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from operator import attrgetter
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from service.operations.warranty.records_field import RecordColumns
from service.operations.warranty.reserves.codes import firsts_of, groups_of
from service.reliability.types import Array, Indices, Mask
from service.tables.column import Column
from service.tables.date_columns import has_dates, read_days
from service.tables.exports.export import mask_of
from service.tables.exports.roles import claim_dates, is_known, rank, sale_dates
from service.tables.header import Header
from service.tables.layout import Contents, Layout
from service.tables.layouts.record_claims import CLAIM_ROLES, RecordClaims
from service.tables.layouts.record_parts import chooses_returns, returns_by_part
from service.tables.names import Name, hinted, names_a_count
from service.tables.numbers import Numbers
from service.tables.options import NO_COLUMN, STATUS_LISTS, Options
from service.tables.profiles import titles_of
from service.tables.reading import Places, RowPlaces
from service.tables.refusals import Advice
from service.tables.roles import BY_VALUES, OWN, RARER, Role, by_name, layout_role
from service.tables.table import Table
from service.tables.unused import MOST_JUDGED, UnusedColumns, warn_of_retirements
from service.vocabulary import MISSING

_NO_SERIAL = sorted({"".join(cased) for text in MISSING for cased in product(*zip(text, text.upper(), strict=True))})
BY_RESERVE = RARER + 1  # the rank of a date whose name only a reserve knows
# For each date: the columns that a reserve would consider for it, best first.
_CANDIDATES = {"sale_date": sale_dates, "return_date": claim_dates}


def _names_a_quantity(name: Name) -> bool:
    return names_a_count(name) and not any(part in name.whole for part in ("fail", "event"))


def _match(row: Header, options: Options) -> Header:
    """Among dates whose names are equally good, takes the one that a reserve would."""
    for role, candidates in _CANDIDATES.items():
        if len(tied := row.candidates.get(role, [])) > 1 and role not in options.columns:
            row = row.given(row.ranks[role], **{role: candidates(row, tied)[:1] or tied})
    return row


def _guess(row: Header, options: Options) -> Header:
    """Finds the dates that the layout's own names do not, by a reserve's names or else by their values."""
    for role, candidates in reversed(_CANDIDATES.items()):
        if role not in row.candidates and role not in options.columns:
            named = candidates(row, row.free)[:1]
            row = (
                row.given(BY_RESERVE, **{role: named})
                if named
                else row.given(BY_VALUES, **{role: _only_date(row, role)})
            )
    return row


def _only_date(row: Header, role: str) -> list[int]:
    """The one column of dates that most rows have, for the sale; or that most rows lack, for the return."""
    profiles = [row.profile(index) for index in row.free[:MOST_JUDGED]]
    dated = [one for one in profiles if one.has_dates and not hinted("other_dates", one.title)]
    if role == "sale_date":
        found = [one for one in dated if 2 * len(one.filled) > len(one.texts)]
    else:  # It takes a cost or a status beside them to show that the dates are those of claims.
        has_claims = any(is_known("claims", one.title) and not one.may_be_dates for one in profiles)
        found = [one for one in dated if has_claims and 2 * len(one.filled) < len(one.texts)]
        found = [one for one in found if rank("sales", "service_date", one.title) is None]
    return [found[0].index] if len(found) == 1 else []


def _name_other_dates(unused: UnusedColumns) -> None:
    table, header = unused.table, unused.table.header
    for role, candidates in _CANDIDATES.items():
        chosen = unused.of(role)
        if header.ranks[role] == BY_VALUES:
            unused.warn_of_assumed(role, chosen, "no other column of dates is suitable")
        elif header.ranks[role] != OWN:
            rivals = [one for one in map(unused.at, candidates(header, header.free)) if one.filled]
            if rivals := [one for one in rivals if one.texts != chosen.texts]:
                message = f"`{chosen.title}` was read as `{role}`. It was chosen over {titles_of(rivals)}."
                table.warn("column_chosen", message, table.choose("Choose with {}.", role, [chosen, *rivals]))


def _complete_returns(table: Table) -> None:
    """Of the day of a claim's report and that of its failure, each stands in where the other is missing."""
    header, back = table.header, table.header.columns["return_date"]
    is_failure = rank("claims", "failure_date", header.name(back)) is not None
    for other in claim_dates(header, header.free) if "return_date" not in table.options.columns else ():
        dates, others = table.column(back), table.column(other)
        is_pair = rank("claims", "date" if is_failure else "failure_date", header.name(other)) == 0
        if is_pair and (lacking := ~has_dates(dates) & has_dates(others)).any():
            codes = np.where(lacking, dates.variety + others.codes, dates.codes)
            table.cells[back] = Column.coded([*dates.distinct, *others.distinct], codes)
            message = (
                f"`{header.name(other)}` was used where `{header.name(back)}` is empty, on {lacking.sum():,} rows."
            )
            table.warn("column_assumed", message, table.when("those rows are not returns", return_date_column=back))


def _read(table: Table, members: Mapping[str, Any]) -> Contents:
    unused = UnusedColumns(table)
    _name_other_dates(unused)
    _complete_returns(table)
    claims = RecordClaims(unused)
    if "serial" not in table.header.columns:
        unused.check_counts("quantity")
    elif unused.is_open("quantity"):
        unused.check_counts("quantity", tied=len(unused.of("serial").distinct) == unused.rows.size)
    warn_of_retirements(table)

    columns = table.header.columns
    dated = columns["sale_date"], columns["return_date"]
    sold, returned = read_days(table, dated, dated[1:], by_month=members.get("period", "month") == "month")
    serials = _serials(table.labels(columns["serial"], shown=False)) if "serial" in columns else None
    numbers = Numbers(table, [], [columns[role] for role in ("quantity", "returned_quantity") if role in columns])
    quantities = numbers.units(columns.get("quantity"))
    rejected = claims.rejected(returned, members.get("as_of"))
    if "returned_quantity" in columns:
        _check_returned(table, numbers, ~np.isnat(returned) * (1 if quantities is None else quantities), rejected)
    reversed_claims, reversals = claims.reversals(returned, members.get("as_of"))
    rejected |= reversed_claims | reversals
    if table.uncounted is not None:
        rejected |= table.uncounted & ~np.isnat(returned)
    returned[rejected] = np.datetime64("NaT", "D")
    if quantities is not None and (~np.isnat(returned) & (quantities > 1)).any():
        _warn_of_whole_rows(unused)
    records, titles = RecordColumns(sold, returned, quantities, serials), table.header.titles
    kept = ~(_repeated_units(serials, rejected) | reversals)
    parts = returns_by_part(table, claims.has_date, ~np.isnat(returned))

    def build_part(indices: Indices) -> tuple[dict[str, Any], Places]:
        table.check(np.arange(table.size))
        own = np.full_like(returned, "NaT")
        own[indices] = returned[indices]
        others = ~np.isnat(returned) & np.isnat(own)
        rows = np.flatnonzero(~(_repeated_units(serials, rejected | others) | reversals))
        chosen = replace(records, return_date=own).take(rows)
        return {"records": chosen}, RowPlaces({"/records": table.row_numbers[rows]}, titles)

    def build(indices: Indices) -> tuple[dict[str, Any], Places]:
        indices = indices[kept[indices]]
        chosen = records if indices.size == table.size else records.take(indices)
        return {"records": chosen}, RowPlaces({"/records": table.row_numbers[indices]}, titles)

    return Contents(build) if parts is None else Contents(build_part, parts)


def _warn_of_whole_rows(unused: UnusedColumns) -> None:
    """In an ERP's export, a quantity beside a claim may be that of the whole line of the sale."""
    table, quantity = unused.table, unused.of("quantity")
    is_export = max(table.header.ranks[role] for role in (*_CANDIDATES, "quantity")) >= BY_RESERVE
    if is_export and unused.is_open("returned_quantity") and "quantity" not in table.options.columns:
        message = f"On rows with a return date, every unit in `{quantity.title}` was counted as returned."
        advice = Advice("If only some were, put returned and unreturned units on rows of their own.")
        table.warn("quantity_assumed", message, advice, table.when("that is right", quantity_column=quantity.index))


def _serials(labels: Column) -> pa.StringArray:
    if np.diff(labels.offsets).min() > max(map(len, MISSING)):
        return labels.texts
    return pc.if_else(pc.is_in(labels.texts, pa.array(_NO_SERIAL)), None, labels.texts)


def _repeated_units(serials: pa.StringArray | None, rejected: Mask) -> Mask:
    """The rows of rejected claims on a unit that has another row. They would count the unit again."""
    repeated = np.zeros(rejected.size, bool)
    if serials is not None and rejected.any():
        order = rejected.argsort(kind="stable")
        repeated[order] = ~firsts_of(groups_of([serials.take(order)]))
        repeated &= rejected & mask_of(serials.is_valid())
    return repeated


def _check_returned(table: Table, numbers: Numbers, implied: Array, rejected: Mask) -> None:
    column = table.header.columns["returned_quantity"]
    table.fault(
        (np.nan_to_num(numbers.counts(column, MISSING)) != implied) & ~rejected,
        column,
        "The returned quantity must be the row's whole quantity if the row has a return date, and 0 if it has none. "
        "This row gives {}. Put returned and unreturned units on separate rows.",
        table.when("the column does not count returned units", returned_quantity_column=NO_COLUMN),
    )


LAYOUT = Layout(
    "records",
    "dated records",
    "`sale_date` and `return_date`",
    by_name(
        *map(layout_role, ("sale_date", "return_date", "serial")),
        layout_role("quantity", _names_a_quantity, holds=attrgetter("whole")),
        layout_role("returned_quantity"),
        *map(Role, ("censored", "mode", *CLAIM_ROLES)),
    ),
    required=("sale_date", "return_date"),
    key_roles=("sale_date",),
    totals_roles=("sale_date",),
    dated=("sale_date",),
    options=("failure_values", "suspension_values", *STATUS_LISTS),
    match=_match,
    guess=_guess,
    chooses_events=chooses_returns,
    route="/v1/warranty/forecasts",
    read=_read,
)
