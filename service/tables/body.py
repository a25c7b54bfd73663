"""Decides what a body is, and reads it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import orjson
from marshmallow import Schema, ValidationError

from service.operations.operation import AnyOperation
from service.operations.problems import Problem, check_limit, from_validation, invalid_member
from service.operations.schemas.fields import refuse_unknown
from service.operations.schemas.json_rows import JsonRows
from service.operations.schemas.life_data_field import LifeDataField
from service.operations.warranty.records_field import RecordsField
from service.operations.warranty.reserves.columns import ColumnsField
from service.tables import exports, work_orders
from service.tables.exports.options import is_export_option
from service.tables.files import read_file
from service.tables.json_body import ParsedJson, looks_like_json, read_json
from service.tables.json_table import WRAPPERS, beside_rows, holds_table, rows_of
from service.tables.multipart import Upload, read_uploads
from service.tables.open_psa import read_open_psa
from service.tables.options import QUERY_OPTIONS
from service.tables.query import Pairs, members_of, merge, split_query
from service.tables.reading import Reading
from service.tables.refusals import malformed, refuse
from service.tables.work_orders.options import is_log_option
from service.tables.xml_document import looks_like_xml

_GIVEN_TWICE = "Has one value in the body and another in the query. Give it once."


def read_body(
    body: bytes, content_type: str | None, query: Mapping[str, str], operation: AnyOperation | None
) -> Reading:
    """The request that `body` and `query` make together, or a Problem. With no operation, only JSON is taken."""
    check_limit("body_bytes", len(body), "bytes of body")
    uploads, form = read_uploads(body, content_type, table_names(operation))
    pairs, upload = [*query.items(), *form], uploads[0]
    if len(uploads) == 1 and upload.field == "file":
        body = upload.content
        if not body or body.isspace():
            raise malformed("The body is empty.")
        if looks_like_json(body):
            row_members = _row_members(operation.schema) if operation and operation.layouts else ()
            return read_document(read_json(body, upload.charset, row_members=row_members), pairs, operation)
        if operation and operation.takes_open_psa and looks_like_xml(body):
            tree, notices = read_open_psa(body, upload.charset)
            return replace(_with_query(tree, pairs, operation), in_json_body=(), warnings=notices)
        if operation is None or not operation.layouts or upload.media_type.endswith("json"):
            return _with_query(_json_or_hint(body, upload.charset, operation), pairs, operation)
    assert operation is not None
    return _read_tables(uploads, pairs, operation)


def table_names(operation: AnyOperation | None) -> Collection[str]:
    """The tables that a route takes by name, as fields of a form or as members of a JSON body."""
    layouts = operation.layouts if operation else ()
    return exports.KINDS if "exports" in layouts else work_orders.KINDS if "work_orders" in layouts else ()


@cache
def _row_members(schema: Schema) -> Collection[str]:
    """The members of a body whose long lists may be read straight into columns."""
    kinds = LifeDataField, ColumnsField, RecordsField
    return [*WRAPPERS, *(name for name, field in schema.fields.items() if isinstance(field, kinds))]


def _read_tables(uploads: Sequence[Upload], pairs: Pairs, operation: AnyOperation) -> Reading:
    if "work_orders" in operation.layouts:
        return work_orders.read_work_orders(uploads, pairs, operation.schema)
    if "exports" in operation.layouts:
        return exports.read_exports(uploads, pairs, operation.schema, operation.export_needs)
    return read_file(uploads[0].content, uploads[0].charset, *split_query(pairs, operation.schema), operation.layouts)


def read_document(document: Any, pairs: Pairs, operation: AnyOperation | None) -> Reading:
    """Reads a JSON body. Its tables are read as files would be, and the members beside them as the query would be."""
    if operation is None or not operation.layouts:
        return _with_query(document, pairs, operation)
    tables, members = _tables_in(document, operation)
    if not tables:
        return _with_query(document, pairs, operation)
    uploads = [Upload(name, "", ParsedJson.of(table), "application/json") for name, table in tables.items()]
    reading = _read_tables(uploads, [*pairs, *_as_pairs(members, pairs, operation)], operation)
    return replace(reading, in_json_body=[name for name, value in members.items() if value is not None])


def _tables_in(document: Any, operation: AnyOperation) -> tuple[dict[str, Any], dict[str, Any]]:
    """The tables by the fields that they would be sent in, and the other members. With one table, all are read so."""
    if rows_of(document) is not None:
        members = beside_rows(document)
        table = {name: value for name, value in document.items() if name not in members} if members else document
        return {"file": table}, members
    names = [name for name in table_names(operation) if isinstance(document, dict) and name in document]
    if not any(holds_table(document[name], operation.schema.fields.get(name)) for name in names):
        return {}, {}
    tables = {name: document[name] for name in names if document[name] is not None}
    for name, table in tables.items():
        if not isinstance(table, list | JsonRows) and rows_of(table) is None:
            raise invalid_member(f"/{name}", 'Must be a list of objects, or OData\'s {"value": [...]}.')
    return tables, {name: value for name, value in document.items() if name not in names}


def _as_pairs(members: Mapping[str, Any], query: Pairs, operation: AnyOperation) -> Pairs:
    """The members as the query would give them. Options for the tables may be among them, as a batch has no query."""
    is_option = is_log_option if "work_orders" in operation.layouts else is_export_option
    plain = [name for name in members if not (name in QUERY_OPTIONS or is_option(name) or "." in name)]
    try:
        refuse_unknown(plain, operation.schema.fields)
    except ValidationError as error:
        raise from_validation(error) from None
    texts = {
        name: value if isinstance(value, str) else _written(name, value).decode()
        for name, value in members.items()
        if value is not None
    }
    for name, text in query:
        if texts.get(name, text) != text:
            raise invalid_member(f"/{name}", _GIVEN_TWICE)
    return [pair for pair in texts.items() if pair not in query]


def _written(name: str, value: Any) -> bytes:
    try:
        return orjson.dumps(value, default=list)  # `default` turns any `JsonRows` back into a list.
    except orjson.JSONEncodeError:  # What was read from JSON can be written again, unless it is too deep.
        raise refuse(f"`{name[:80]}` is nested too deeply.") from None


def _json_or_hint(body: bytes, charset: str | None, operation: AnyOperation | None) -> object:
    try:
        return read_json(body, charset)
    except Problem as problem:
        if problem.status != 400:
            raise
        takes_tables = operation is not None and operation.layouts
        hint = "If it is a table, leave out Content-Type." if takes_tables else "This route takes no table."
        raise malformed(f"{problem.detail} {hint}") from None


def _with_query(body: object, pairs: Pairs, operation: AnyOperation | None) -> Reading:
    in_json_body = [name for name, value in body.items() if value is not None] if isinstance(body, dict) else []
    if pairs and isinstance(body, dict):
        own = operation.schema.fields if operation else ()
        for name, _ in pairs:
            if name not in own and (name in QUERY_OPTIONS or name in exports.EXPORT_OPTIONS | work_orders.OPTIONS):
                raise refuse(f"`{name}` says how to read a table, and the body is JSON with no table.")
        members = members_of(pairs, operation.schema if operation else None)
        merge(body, members, _GIVEN_TWICE)
    return Reading(body, in_json_body=in_json_body)
