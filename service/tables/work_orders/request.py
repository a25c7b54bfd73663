"""A maintenance system's exports, from their bytes to the request of /v1/work-orders."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from marshmallow import Schema

from service.operations.problems import ErrorEntry, Problem
from service.operations.warranty.reserves.columns import Columns
from service.operations.work_orders.work_types import Work, WorkTypes
from service.reliability.errors import InvalidInput, Notice
from service.reliability.types import Array
from service.tables.exports.amounts import Amounts
from service.tables.exports.export import Export, Texts, mask_of, naming
from service.tables.exports.own_lists import own_lists
from service.tables.multipart import Upload
from service.tables.options import NO_COLUMN
from service.tables.query import Pairs, members_of
from service.tables.reading import Reading, RowPlaces
from service.tables.refusals import Advice, advised, ask, error_entry, names, refuse, refuse_all
from service.tables.work_orders.days import DaysByColumn, order_days, read_dates, with_renewal_days
from service.tables.work_orders.downtime import Downtime
from service.tables.work_orders.filters import follow_filters, leave_out_filtered
from service.tables.work_orders.jobs import OrderRows, join_jobs
from service.tables.work_orders.options import ASSETS, KINDS, ORDERS, is_log_option, read_options
from service.tables.work_orders.register import labels_of, link_assets, name_sites, register_columns
from service.tables.work_orders.roles import is_named, require
from service.tables.work_orders.sources import find_sources, kind_of, open_export
from service.tables.work_orders.statuses import leave_out_cancelled, warn_of_waiting
from service.tables.work_orders.unused_columns import warn_of_columns
from service.tables.work_orders.work_types import find_type, rows_meaning, types_of, warn_of_planned_words


def read_work_orders(uploads: Sequence[Upload], query: Pairs, schema: Schema) -> Reading:
    options = read_options(query)
    request = members_of([pair for pair in query if not is_log_option(pair[0])], schema)
    request = {name: value for name, value in request.items() if value is not None}
    if len(own := own_lists(uploads, request, schema)) == len(uploads):
        return Reading(request | own)
    # Beside a table, a list is read as a table too, since the two are matched as they are read.
    uploads = [upload for upload in uploads if own.get(upload.field) != []]
    sources, others = find_sources(uploads, options.by_table)
    for kind in sources.keys() & request.keys():
        raise refuse(f"`{kind}` is given as JSON, and a file gives it too. Give it once.")
    if [kind_of(sources[kind]) for kind in KINDS if kind in sources] == [ASSETS, ORDERS] and not any(
        own.columns for own in options.by_table.values()
    ):
        advice = ask(
            "If they are the right way round, confirm it by naming a column, such as {}.", f"{ORDERS}.date_column"
        )
        raise refuse("The work orders look like a register, and the register like work orders. Swap them.", advice)
    exports = {kind: open_export(kind, sources[kind], options.by_table[kind]) for kind in KINDS if kind in sources}
    request |= _tables(exports, work_types(request), options.downtime_unit)
    warnings = [warning for export in exports.values() for warning in export.warnings]
    if others:
        advice = ask("Choose sheets with {} and {}.", *(f"{kind}.sheet" for kind in KINDS))
        warnings.append(Notice("sheet_ignored", *advised(f"Not used: {names(one.file for one in others)}.", [advice])))
    titles = {f"/{kind}/{role}": title for kind, one in exports.items() for role, title in one.column_names.items()}
    return Reading(
        request,
        settings={"files": {kind: export.settings for kind, export in exports.items()}},
        warnings=warnings,
        places=RowPlaces({f"/{kind}": request[kind].rows for kind in exports}, titles),
        files={kind: export.file for kind, export in exports.items()},
    )


def work_types(request: Mapping[str, Any]) -> WorkTypes:
    """Lists that are misshapen, or that share a type, are left for the route to refuse."""
    lists = {work: request.get(work.member) for work in Work}
    with suppress(InvalidInput):
        return WorkTypes({work: list(map(str, own)) if isinstance(own, list) else [] for work, own in lists.items()})
    return WorkTypes({})


def _tables(exports: Mapping[str, Export], words: WorkTypes, downtime_unit: str | None) -> dict[str, Columns]:
    orders, register = exports[ORDERS], exports.get(ASSETS)
    if not orders.size:
        raise orders.refuse("The table has a header but no work orders.")
    if register and not register.size:
        raise register.refuse("The table has a header but no assets. Without a register, leave the file out.")
    # An asset usually has several work orders, so a column whose values all differ is offered last.
    labels = [profile for profile in map(orders.profile, orders.unused) if not profile.dated]
    require(
        orders, "asset", [one.index for one in sorted(labels, key=lambda one: len(one.distinct) == len(one.filled))]
    )
    require(orders, "date", [column for column in orders.unused if orders.profile(column).may_be_dates])
    if register:
        link_assets(orders, register)
    find_type(orders, words)
    filtered = {kind: leave_out_filtered(export) for kind, export in exports.items()}
    leave_out_cancelled(orders)
    downtime = Downtime(orders, downtime_unit)
    order_dates, register_dates = read_dates(orders, register)
    assets = {kind: labels_of(export, "asset") for kind, export in exports.items()}
    name_sites(orders, register, assets)
    if register:
        follow_filters(orders, register, assets, filtered)
    tables = {ORDERS: _order_columns(orders, assets[ORDERS], order_dates, downtime, words)}
    return tables | ({ASSETS: register_columns(register, assets[ASSETS], register_dates)} if register else {})


def _order_columns(orders: Export, assets: Texts, days: DaysByColumn, downtime: Downtime, words: WorkTypes) -> Columns:
    if "cost" in orders.roles or is_named(orders, "cost"):
        orders.roles.pop("cost_part", None)
    money = orders.roles.get("cost", orders.roles.get("cost_part", []))
    amounts = Amounts(orders, [*money, *orders.roles.get("downtime", ())], [])
    absent, hours = np.full(orders.size, np.nan), downtime.hours(amounts, days)
    orders.cost = _costs(orders, amounts, money) if money else None
    rows = OrderRows(
        asset=assets,
        date=order_days(orders, days),
        type=types_of(orders, words),
        component=labels_of(orders, "component"),
        cost=absent if orders.cost is None else orders.cost,
        downtime=absent if hours is None else hours,
    )
    join_jobs(orders, rows)
    failures, renewals = (rows_meaning(rows.type, words, work) for work in (Work.FAILURE, Work.RENEWAL))
    rows.date = with_renewal_days(orders, days, rows.date, renewals)
    _leave_out_incomplete(orders, rows)
    warn_of_waiting(orders, renewals)
    warn_of_planned_words(orders, failures)
    warn_of_columns(orders, has_downtime=hours is not None)
    kept = np.flatnonzero(orders.kept)
    lacking = {"cost": orders.cost is None, "downtime": hours is None}
    return orders.as_columns({name: own.take(kept) for name, own in vars(rows).items() if not lacking.get(name)}, kept)


def _costs(orders: Export, amounts: Amounts, columns: list[int]) -> Array:
    try:
        costs = amounts.sum_of_money(columns, orders.kept, orders.column("currency"))
    except Problem as problem:
        advice = ask(
            "Give each currency's exchange rate with {}, such as `USD:1,EUR:1.08`.", f"{ORDERS}.exchange_rates"
        )
        raise orders.refuse(problem.errors[0].detail, advice) from None
    if len(columns) == 1:
        amounts.check_total(columns[0], costs)
    return costs


def _check_cells(orders: Export) -> None:
    """Failures can be counted without costs or downtimes, so a refusal of such a cell offers to do without them."""
    optional = {"cost": "cost", "cost_part": "cost", "downtime": "downtime"}
    roles = {orders.name(one): name for role, name in optional.items() for one in orders.roles.get(role, ())}

    def with_offer(error: ErrorEntry) -> ErrorEntry:
        if error.remedies or not (role := roles.get(error.column or "")):
            return error
        offer = orders.when(f"you can do without the {role}s", **{f"{role}_column": NO_COLUMN})
        return error_entry(error.detail, offer, row=error.row, column=error.column)

    with naming(orders.kind, orders.file):
        try:
            orders.table.check(np.flatnonzero(orders.kept))
        except Problem as problem:
            raise refuse_all(list(map(with_offer, problem.errors))) from None


def _leave_out_incomplete(orders: Export, rows: OrderRows) -> None:
    """Real exports have work on a building or a line, with no asset, and work that has no date yet."""
    other_column = Advice("If they were failures, the MTBF is too long.")
    for role, blank in (("asset", mask_of(rows.asset.is_null())), ("date", np.isnat(rows.date))):
        offer = orders.choose("Another column can be named with {}.", role, orders.rivals.get(role, ()))
        orders.leave_out(blank, f"no_{role}", f"It has no {role}.", other_column, offer)
    _check_cells(orders)
    if not orders.kept.any():
        raise orders.refuse(f"No work orders remain, because every row was left out. {orders.reasons}")
