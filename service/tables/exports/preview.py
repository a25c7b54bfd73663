"""How an upload's tables would be read, for a person who may then choose other columns."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from itertools import islice
from typing import Any

from service.operations.problems import Problem
from service.tables.exports.export import Export
from service.tables.exports.joined import part_joined
from service.tables.exports.options import KINDS, is_export_option, read_options
from service.tables.exports.request import link_exports
from service.tables.exports.roles import find_roles
from service.tables.exports.sales import read_quantities
from service.tables.exports.sources import JOINED, Source, find_sources, sources_of
from service.tables.grid import labels
from service.tables.multipart import read_uploads
from service.tables.roles import DESCRIPTIONS

ROWS_SHOWN = 8


def preview_exports(
    body: bytes,
    content_type: str | None,
    query: Mapping[str, str],
    also_rows: Mapping[str, Collection[int]] | None = None,
) -> dict[str, dict[str, Any]]:
    """By kind of table. A lone table has the kind that it looks like. Only a file that is no table is refused.

    `also_rows` has, by kind, the numbers of further rows to show.
    """
    uploads, form = read_uploads(body, content_type, KINDS)
    options = read_options([pair for pair in (*query.items(), *form) if is_export_option(pair[0])])
    try:
        sources = find_sources(uploads, options)[0]
    except Problem:
        sources = {}
    for upload in () if sources else uploads:
        for source in sources_of(upload, options, upload.field if upload.field in KINDS else ""):
            sources.setdefault(upload.field if upload.field in KINDS else source.kind or "sales", source)
    exports: dict[str, Export] = {}
    if "claims" not in sources and (lone := sources.get("sales")):
        with suppress(Problem):
            exports["sales"], exports["claims"] = part_joined(lone, options["sales"], options["claims"])
            sources[JOINED] = sources.pop("sales")
        if not exports and lone.kind == "claims" and lone.upload.field == "file":
            sources["claims"] = sources.pop("sales")
    for kind, source in sources.items():
        with suppress(Problem):
            if kind != JOINED:
                exports[kind] = Export(kind, source.file, source.table(kind, options[kind]), options[kind])
                find_roles(exports[kind])
    if exports.keys() >= {"sales", "claims"} and "date" in exports["sales"].roles:
        with suppress(Problem):
            read_quantities(exports["sales"])
        with suppress(Problem):
            link_exports(exports)
    return {kind: _described(kind, source, exports, also_rows or {}) for kind, source in sources.items()}


def _described(
    kind: str, source: Source, exports: Mapping[str, Export], also_rows: Mapping[str, Collection[int]]
) -> dict[str, Any]:
    """A joined table's roles carry their prefixes, as in `claims.date`."""
    prefixes = {"sales": "sales.", "claims": "claims."} if kind == JOINED else {kind: ""}
    below = ((number, row) for number, row in enumerate(source.grid.head, 1) if number > source.row and any(row))
    shown = dict(islice(below, ROWS_SHOWN))
    if wanted := {number for own in prefixes for number in also_rows.get(own, ()) if number > source.row}:
        rows = enumerate(islice(source.grid.rows(), max(wanted)), 1)
        shown |= {number: row for number, row in rows if number in wanted}
    return {
        "layout": kind,
        "field": source.upload.field,
        "filename": source.upload.filename,
        "sheet": source.sheet,
        "sheets": list(source.sheets),
        "header_row": source.row,
        "names": [name or str(index + 1) for index, name in enumerate(source.names)],
        "rows": [{"row": number, "cells": labels(row)} for number, row in sorted(shown.items())],
        "columns": {
            prefix + role: ",".join(map(exports[own].name, columns))
            for own, prefix in prefixes.items()
            if own in exports
            for role, columns in exports[own].roles.items()
        },
        "roles": {
            prefix + role: holds for own, prefix in prefixes.items() for role, holds in DESCRIPTIONS[own].items()
        },
        "options": {
            prefix + role: f"{own}.{role}_column" for own, prefix in prefixes.items() for role in DESCRIPTIONS[own]
        },
    }
