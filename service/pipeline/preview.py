"""`/v1/readings`: how a route would read a file. Nothing is computed."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import orjson
from marshmallow import ValidationError

from service.operations.json_objects import dump
from service.operations.operation import AnyOperation
from service.operations.problems import Problem, from_validation
from service.operations.schemas.fields import Choice, Items, Strict, Whole
from service.operations.warranty.records_field import RecordColumns
from service.operations.warranty.reserves.columns import Columns
from service.pipeline.messages import Submission
from service.pipeline.suits import EXPORTS, READERS, suited_routes
from service.tables import Reading
from service.tables.exports import KINDS, preview_exports
from service.tables.exports.options import is_export_option
from service.tables.multipart import read_uploads
from service.tables.options import QUERY_OPTIONS, Options
from service.tables.preview import preview
from service.tables.query import members_of
from service.tables.rows import MOST_LISTED

PATH = "/v1/readings"
COVARIATE = "covariate"
LONGEST_CELL = 200

Json = dict[str, Any]


class ReadingQuery(Strict):
    path = Choice("The route that would read the file. Without it, the answer has only `suits`.", READERS)
    show_rows = Items(Whole(least=1), "Rows to show beside the first ones, such as those that a refusal named.")


QUERY = ReadingQuery()


def describe(submission: Submission) -> bytes:
    """A Problem only for a wrong query, or for bytes that are no table. The route's own refusal is in the answer."""
    try:
        asked = QUERY.load(members_of([pair for pair in submission.query.items() if pair[0] in QUERY.fields], QUERY))
    except ValidationError as error:
        raise from_validation(error) from None
    query = {name: text for name, text in submission.query.items() if name not in QUERY.fields}
    submission = submission._replace(path=asked.get("path", ""), query=query)
    answer: Json = {"suits": [], "layout": None, "tables": [], "last_date": None, "problem": None, "warnings": []}
    if "path" not in asked:
        members_of([pair for pair in query.items() if not is_export_option(pair[0])], QUERY)  # refuses what is unknown
        return orjson.dumps(answer | {"suits": suited_routes(submission)})
    rows = set(asked.get("show_rows", ()))
    reading = Reading()
    try:
        reading = submission.reading()
        answer |= {"last_date": _last_date(reading), "warnings": dump(reading.warnings)}
    except Problem as problem:
        answer["problem"] = problem.document()
        rows |= {error.row for error in problem.errors if error.row}
    operation = READERS[submission.path]
    tables = _previews(submission, operation, rows)
    layout = EXPORTS if EXPORTS in operation.layouts else tables[0]["layout"]
    return orjson.dumps(
        answer | {"layout": layout, "tables": [_table(it, _other_uses(it, reading, query)) for it in tables]},
        option=orjson.OPT_SERIALIZE_NUMPY,
    )


def _previews(submission: Submission, operation: AnyOperation, rows: Collection[int]) -> list[Json]:
    _, body, content_type, query = submission
    if EXPORTS in operation.layouts:
        return list(preview_exports(body, content_type, query, dict.fromkeys(KINDS, rows)).values())
    (upload,), form = read_uploads(body, content_type)
    pairs = [*query.items(), *form]
    options = Options.read([pair for pair in pairs if pair[0] in QUERY_OPTIONS])
    members = members_of([pair for pair in pairs if pair[0] not in QUERY_OPTIONS], operation.schema)
    return [preview(upload.content, upload.charset, options, operation.layouts, rows, members)]


def _other_uses(found: Mapping[str, Any], reading: Reading, query: Mapping[str, str]) -> dict[str, str]:
    """The columns that are read but have no `<role>_column`, with a role for each."""
    settings, layout = reading.settings.get("file", {}), found["layout"]
    uses = {query["group_by"]: "group_by"} if "group_by" in query else {}
    if layout == "covariates":
        return dict.fromkeys(settings.get("covariates") or query.get("terms", "").split(","), COVARIATE) | uses
    ignored = settings.get("ignored_columns")
    if ignored is not None and len(ignored) < MOST_LISTED and layout not in (*KINDS, "joined"):
        # A column with no name is left out without being listed.
        filled = {place for row in found["rows"] for place, cell in enumerate(row["cells"]) if cell}
        read = [name for place, name in enumerate(found["names"]) if name not in ignored and place in filled]
    else:
        read = [name for name in found["names"] if layout == "nevada_chart" and any(map(str.isdigit, name))]
    return dict.fromkeys(read, "returns" if layout == "nevada_chart" else "read") | uses


def _table(found: Mapping[str, Any], other_uses: Mapping[str, str]) -> Json:
    names, options = found["names"], found.get("options", {})
    known = found["roles"]
    if found["layout"] == "covariates":
        known, options = {COVARIATE: "a condition that may affect life", **known}, {COVARIATE: "terms"}
    # A role of several columns has their names with commas between.
    roles = {
        name: role
        for role, named in reversed(found["columns"].items())
        for name in ([named] if named in names else named.split(","))
    }
    return {
        "kind": found["layout"],
        "sheet": found["sheet"],
        "sheets": found["sheets"],
        "header_row": found["header_row"],
        "columns": [{"name": name, "role": roles.pop(name, other_uses.get(name))} for name in names],
        "roles": [
            {"role": role, "description": description, "option": options.get(role, f"{role}_column")}
            for role, description in known.items()
        ],
        "rows": [{"row": row["row"], "cells": [cell[:LONGEST_CELL] for cell in row["cells"]]} for row in found["rows"]],
    }


def _last_date(reading: Reading) -> str | None:
    """Of a sale, a return or a claim."""
    columns: list[np.ndarray] = []
    for part in (reading.groups or {"": reading}).values():
        for member in part.body.values() if isinstance(part.body, dict) else ():
            if isinstance(member, RecordColumns):
                columns += [member.sale_date, member.return_date]
            elif isinstance(member, Columns) and "date" in member.members:
                columns.append(member.members["date"])
    days = [column[known].max() for column in columns if (known := ~np.isnat(column)).any()]
    return str(max(days)) if days else None
