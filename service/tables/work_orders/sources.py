"""From an upload's files to the table of work orders and the register."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from service.tables.exports.export import Export, naming
from service.tables.exports.sources import Source, sources_of
from service.tables.multipart import Upload
from service.tables.options import Options
from service.tables.refusals import Advice, ask, choose, names, refuse
from service.tables.rows import collect, is_total
from service.tables.table import Table
from service.tables.work_orders.options import ASSETS, KINDS, ORDERS
from service.tables.work_orders.roles import KNOWN_NAMES, ROLES, find_roles
from service.tables.workbook import is_workbook

# The roles that tell a table of one kind from one of the other.
_TELLING = {ORDERS: ("date", "type", "component", "downtime", "number"), ASSETS: ("installed", "removed")}


def _has(source: Source, kind: str, role: str) -> bool:
    return any(map(ROLES[kind][role].has_whole_name, source.names))


def kind_of(source: Source) -> str | None:
    """The kind of table that its columns' names suggest."""
    orders, assets = (sum(_has(source, kind, role) for role in _TELLING[kind]) for kind in KINDS)
    if not _has(source, ASSETS, "asset"):
        return None
    return ORDERS if _has(source, ORDERS, "date") and (orders > assets + 1 or not assets) else ASSETS


def find_sources(uploads: Sequence[Upload], options: Mapping[str, Options]) -> tuple[dict[str, Source], list[Source]]:
    """The tables by kind, and the other sheets and files that look like one of them."""
    chosen: dict[str, Source] = {}
    fields = {upload.field: upload for upload in uploads}
    for kind in KINDS:
        book = next((one for one in uploads if is_workbook(one.content)), None)
        if (sheet := options[kind].sheet) and book is None:
            raise refuse(f"`{kind}.sheet` names a sheet, but none of the files is a workbook.")
        if upload := fields.get(kind, book if sheet else None):
            found = sources_of(upload, options, kind, sheet if is_workbook(upload.content) else None, KNOWN_NAMES)
            chosen[kind] = _only(kind, [one for one in found if kind_of(one) == kind] or found)
    # The register may be a further sheet of the work orders' workbook.
    unread = [one for one in uploads if one.field == "file" or (is_workbook(one.content) and len(chosen) < 2)]
    read = {(one.upload, one.sheet) for one in chosen.values()}
    others = [one for upload in unread for one in _tables(upload, options, chosen) if (upload, one.sheet) not in read]
    for kind in KINDS:
        fitting = [one for one in others if kind_of(one) == kind]
        if kind == ORDERS and kind not in chosen and not (fitting := fitting or others):
            raise refuse("There is no table of work orders. Send it in the field `work_orders`.", ask("", ORDERS))
        if kind not in chosen and fitting:
            others.remove(chosen.setdefault(kind, _only(kind, fitting)))
    return chosen, [one for one in others if kind_of(one)]


def _tables(upload: Upload, options: Mapping[str, Options], chosen: Mapping[str, Source]) -> list[Source]:
    return sources_of(upload, options, ASSETS if ORDERS in chosen else ORDERS, known=KNOWN_NAMES)


def _only(kind: str, sources: list[Source]) -> Source:
    if len(sources) > 1:
        advice = choose(
            f"Choose one with `{kind}.sheet`.", f"{kind}.sheet", (one.sheet for one in sources if one.sheet)
        )
        message = f"It is not clear which of {names(one.file for one in sources)} holds the `{kind}`."
        raise refuse(message, advice if sources[0].sheet else Advice(f"Send that one in the field `{kind}`."))
    return sources[0]


def open_export(kind: str, source: Source, options: Options) -> Export:
    """The table, with its columns' roles. Rows of work orders are told from notes and totals by their dates."""
    unfiltered = replace(options, where=())  # The rows that `where` leaves out are needed, to follow their assets.
    with naming(kind, source.file):
        header = source.header()
        profiles = [header.profile(index) for index in range(len(source.names))] if kind == ORDERS else []
        filled = [
            len(one.non_blank) * (one.dated or (one.may_be_dates and ROLES[kind]["date"].has_whole_name(one.title)))
            for one in profiles
        ]
        if any(filled):
            table = collect(source.header(fullest := int(np.argmax(filled))), unfiltered, {fullest})
        else:
            table = _without_other_rows(source.whole_table(unfiltered))
    export = Export(kind, source.file, table, options)
    find_roles(export)
    return export


def _without_other_rows(table: Table) -> Table:
    """Takes blank rows, totals, notes and repeated headers out of a table that has no dates to tell them by."""
    columns, header = list(table.cells.values()), table.header
    filled = np.sum([column.matches(r"[\pL\pN]") | (column.empty_text & ~column.empty) for column in columns], axis=0)
    first, is_alone = columns[0], (filled == 1) & (np.median(filled[filled > 0] if filled.any() else 0) > 1)
    # An asset with no dates is alone in its row too, but its name is no sentence.
    is_note = is_alone & first.matches(r"^\s*#\s|:\s|(\S+\s+){3}\S|(?i:\b(rows|records|selected|page)\b)")
    is_header = np.all([column.where(name.__eq__) for column, name in zip(columns, header.names, strict=True)], axis=0)
    reasons = {"total": first.where(is_total), "note": is_note, "repeated header": is_header}
    skipped = [(row, reason) for reason, rows in reasons.items() for row in table.row_numbers[rows].tolist()]
    kept = np.flatnonzero((filled > 0) & ~np.any(list(reasons.values()), axis=0))
    cells = {index: column.take(kept) for index, column in table.cells.items()}
    return replace(table, cells=cells, row_numbers=table.row_numbers[kept], skipped=[*table.skipped, *skipped])
