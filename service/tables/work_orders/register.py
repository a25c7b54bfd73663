"""The asset register, and the names by which it and the work orders refer to an asset."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from service.operations.warranty.reserves.columns import Columns
from service.operations.work_orders.register import asset_key
from service.reliability.warranty.reserves.months import Days
from service.tables.exports.export import Export, Texts, mask_of
from service.tables.options import NO_COLUMN
from service.tables.refusals import ask, quoted
from service.tables.work_orders.days import DaysByColumn, checked
from service.tables.work_orders.roles import is_named, rank, require
from service.tables.work_orders.statuses import status_codes
from service.vocabulary import WORDS, key, label


def labels_of(export: Export, role: str) -> Texts:
    """The user's own text in a role's column, null where it is blank."""
    if (column := export.column(role)) is not None:
        export.replace(column, export.table.labels(column))
    return export.texts(column)


def _keys(export: Export, column: int) -> set[str]:
    return {asset_key(label(text)) for text in export.texts(column).drop_null().unique().to_pylist()}


def link_assets(orders: Export, register: Export) -> None:
    """Makes sure that the two tables name assets alike. If the best-named columns do not, others may."""
    own, listed = orders.roles["asset"][0], register.column("asset")
    if listed is not None and (is_named(register, "asset") or _keys(orders, own) & _keys(register, listed)):
        return
    undated = [column for column in register.columns if not register.profile(column).dated]
    candidates = {column: _keys(register, column) for column in undated}
    for column in [own, *orders.rivals.get("asset", ())]:
        wanted = _keys(orders, column)
        best = max(candidates, key=lambda one: len(wanted & candidates[one]), default=None)
        if best is not None and 2 * len(wanted & candidates[best]) > len(wanted):
            orders.assign("asset", column)
            register.assign("asset", best)
            register.assume("asset", best, f"the assets, since it matches `{orders.name(column)}` in the work orders")
            return
    require(register, "asset", undated)
    assert listed is not None
    examples = (quoted(next(iter(one.sample(column)), "")) for one, column in ((orders, own), (register, listed)))
    raise register.refuse(
        "None of the assets in the work orders is in the register. The work orders have names like {}, and the "
        "register has names like {}.".format(*examples),
        register.when("the register lists only assets that have no work order", asset_column=listed),
        ask("Otherwise choose the columns with {} and {}.", orders.option("asset"), register.option("asset")),
    )


def name_sites(orders: Export, register: Export | None, assets: dict[str, Texts]) -> None:
    """Puts the site before each number in `assets` that machines at several sites share, as they may in Maximo."""
    judge = register or orders
    if (column := judge.column("site")) is None:
        return
    table = pa.table({"asset": assets[judge.kind], "site": judge.texts(column)}).drop_null()
    counts = table.group_by("asset", use_threads=False).aggregate([("site", "count_distinct")])
    shared = counts["asset"].filter(pc.greater(counts["site_count_distinct"], 1))
    if not len(shared):
        return
    message = f"{len(shared):,} of the asset numbers, such as {quoted(shared[0].as_py())}, occur at several sites."
    # With no register, only Maximo's own field shows that they are different machines, and not one that travels.
    if "site" not in orders.roles or not (register or is_named(orders, "site") or key(orders.name(column)) == "siteid"):
        advice = orders.choose(
            "If they are different machines, name the sites with {}.", "site", orders.roles.get("site", ())
        )
        judge.warn("sites_share_numbers", f"{message} Each was treated as one asset.", advice)
        return
    for export in filter(None, (orders, register)):
        own = assets[export.kind]
        with_site = pc.binary_join_element_wise(labels_of(export, "site"), own, "/")
        assets[export.kind] = pc.if_else(pc.is_in(own, shared.combine_chunks()), pc.coalesce(with_site, own), own)
    advice = judge.when("they are the same machines", site_column=NO_COLUMN)
    judge.warn(
        "sites_share_numbers",
        f"{message} They were treated as different assets, with the site put before the number.",
        advice,
    )


def register_columns(register: Export, assets: Texts, days: DaysByColumn) -> Columns:
    register.leave_out(mask_of(assets.is_null()), "no_asset", "It names no asset.", ask("", register.option("asset")))
    installed = checked(register, days, column := register.column("installed"))
    removed = _removed(register, days)
    if column is not None and not is_named(register, "installed") and rank(register, "installed", column):
        register.assume("installed", column, "the day that each asset entered service, with all its components new")
    if column is None and not is_named(register, "installed"):
        dated = [one for one in register.unused if register.profile(one).dated]
        register.ignore(dated, "has the days on which the assets entered service", "installed")
    register.check()
    rows = np.flatnonzero(register.kept)
    return register.as_columns(
        {"asset": assets.take(rows), "installed": installed[rows], "removed": removed[rows]}, rows
    )


def _removed(register: Export, days: DaysByColumn) -> Days:
    """Maximo has no day of removal. The day on which an asset's status became `DECOMMISSIONED` stands in."""
    removed = checked(register, days, register.column("removed"))
    if register.options.columns.get("removed") == NO_COLUMN:
        return removed
    for column in register.roles.get("status", ()):
        cells = register.cells(column)
        retired = cells.where(lambda cell: status_codes(cell) & WORDS["retired_asset"]) & np.isnat(removed)
        removed = np.where(retired, checked(register, days, register.column("status_date"), retired), removed)
        if (undated := retired & np.isnat(removed) & register.kept).any():
            register.warn(
                "removal_undated",
                f"`{register.name(column)}` says {quoted(cells[int(undated.argmax())])} in {register.where(undated)}, "
                "with no day of removal. Those assets were counted as in service to the end of the log, so the MTBF is "
                "too long.",
                register.choose("If a column has that day, name it with {}.", "removed"),
            )
    return removed
