"""`/v1/readings`: how a route would read a file. Nothing is computed."""

from typing import Annotated

import numpy as np
import orjson
from marshmallow import ValidationError

from service.operations.json_objects import JsonObject, dump
from service.operations.problems import Problem, ProblemDocument, from_validation, invalid_member
from service.operations.schemas.fields import Choice, Items, Strict, Whole
from service.operations.warranty.claim_status import UnknownStatus
from service.operations.warranty.records_field import day_of
from service.operations.warranty.reserves.codes import trimmed
from service.operations.warranty.reserves.columns import Columns
from service.pipeline.last_date import last_date
from service.pipeline.messages import Submission
from service.pipeline.route_detection import EXPORTS, READERS, WORK_ORDERS, SuitedRoute, detect_routes
from service.reliability.errors import Notice
from service.reliability.warranty.records import EPOCH, NEVER
from service.tables import Reading
from service.tables.body import table_names
from service.tables.exports.options import is_export_option
from service.tables.exports.request import status_words
from service.tables.multipart import read_uploads
from service.tables.preview import TablePreview, preview_exports, preview_file
from service.tables.query import members_of, split_query
from service.tables.unpacking import keeping_unpacked_files
from service.tables.work_orders.options import is_log_option
from service.tables.work_orders.preview import preview_work_orders

PATH = "/v1/readings"


class ReadingQuery(Strict):
    path = Choice("The route that would read the file. Without it, the answer has only `suits`.", READERS)
    show_rows = Items(Whole(least=1), "Rows to show beside the first ones, such as those that a refusal named.")


QUERY = ReadingQuery()


class ReadingDescription(JsonObject, component="Reading"):
    suits: Annotated[list[SuitedRoute], "Without `path`: the routes whose columns the file has, the likeliest first."]
    layout: Annotated[
        str | None,
        "The layout in which the route reads the file. It is null if the file has none of the route's layouts.",
    ]
    tables: list[TablePreview]
    last_date: Annotated[
        str | None, "The latest date of a sale, a return, a claim or a work order in the file. Stray dates are ignored."
    ]
    problem: Annotated[ProblemDocument | None, "Why the route would refuse the file."]
    warnings: Annotated[list[Notice], "The warnings that the route would give about the file."]
    table: Annotated[
        str | None,
        "Without `path`: the form field in which to send this file, if it is one of several, such as `claims`.",
    ] = None


@keeping_unpacked_files()
def describe(submission: Submission) -> bytes:
    """Raises a Problem only for a wrong query, or for bytes that are no table. A route's refusal is in the answer."""
    try:
        asked = QUERY.load(members_of([pair for pair in submission.query.items() if pair[0] in QUERY.fields], QUERY))
    except ValidationError as error:
        raise from_validation(error) from None
    query = {name: text for name, text in submission.query.items() if name not in QUERY.fields}
    submission = submission._replace(path=asked.get("path", ""), query=query)
    if "path" in asked:
        return orjson.dumps(dump(_as_read(submission, set(asked.get("show_rows", ())))))
    others = [(name, text) for name, text in query.items() if not (is_export_option(name) or is_log_option(name))]
    members_of(others, QUERY)  # refuses what is unknown
    routes, table = detect_routes(submission)
    answer = ReadingDescription(
        suits=routes, layout=None, tables=[], last_date=None, problem=None, warnings=[], table=table
    )
    return orjson.dumps(dump(answer))


def _as_read(submission: Submission, rows: set[int]) -> ReadingDescription:
    reading, refusal, operation = Reading(), None, READERS[submission.path]
    try:
        reading = submission.reading()
        _check_statuses(reading)
    except Problem as problem:
        refusal = problem.described()
        rows |= {error.row for error in problem.errors if error.row}
    takes_exports = EXPORTS in operation.layouts
    uploads, form = read_uploads(submission.body, submission.content_type, table_names(operation))
    query = [*submission.query.items(), *form]
    if takes_exports:
        tables = preview_exports(uploads, query, rows, operation.export_needs.attributes)
    elif WORK_ORDERS in operation.layouts:
        tables = preview_work_orders(uploads, query, rows)
    else:
        tables = [preview_file(uploads[0], *split_query(query, operation.schema), operation.layouts, rows)]
    last = last_date(reading)
    return ReadingDescription(
        suits=[],
        layout=EXPORTS if takes_exports else tables[0].kind,
        tables=tables,
        last_date=last.day,
        problem=refusal,
        warnings=[*last.warnings, *reading.warnings],
    )


def _check_statuses(reading: Reading) -> None:
    """A reserve refuses an unknown status only as it computes, which a preview never does."""
    body = reading.body
    if not isinstance(body, dict) or not isinstance(claims := body.get("claims"), Columns):
        return
    as_of = body.get("as_of")
    last_day = np.datetime64((day_of(as_of) if isinstance(as_of, str) else NEVER) - EPOCH, "D")
    statuses = trimmed(claims.members.get("status"), len(claims))
    try:
        status_words(body).rejected(statuses, ~(claims.members["date"] > last_day))
    except UnknownStatus as error:
        raise reading.locate(invalid_member(error.pointer, str(error), error.remedies)) from None
