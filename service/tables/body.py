"""Decides what a body is, and reads it."""

from collections.abc import Collection, Mapping

from service.operations.operation import AnyOperation
from service.operations.problems import Problem, check_limit
from service.tables import exports, work_orders
from service.tables.files import read_file
from service.tables.json_body import looks_like_json, read_json
from service.tables.multipart import read_uploads
from service.tables.options import QUERY_OPTIONS
from service.tables.query import Pairs, members_of, merge, split_query
from service.tables.reading import Reading
from service.tables.refusals import malformed, refuse


def read_body(
    body: bytes, content_type: str | None, query: Mapping[str, str], operation: AnyOperation | None
) -> Reading:
    """The request that `body` and `query` make together, or a Problem. With no operation, only JSON is taken."""
    check_limit("body_bytes", len(body), "bytes of body")
    takes_exports = operation is not None and "exports" in operation.layouts
    uploads, form = read_uploads(body, content_type, table_names(operation))
    pairs, upload = [*query.items(), *form], uploads[0]
    if len(uploads) == 1 and upload.field == "file":
        body = upload.content
        if not body or body.isspace():
            raise malformed("The body is empty.")
        if looks_like_json(body):
            return _with_query(read_json(body, upload.charset), pairs, operation)
        if operation is None or not operation.layouts or upload.media_type.endswith("json"):
            return _with_query(_json_or_hint(body, upload.charset, operation), pairs, operation)
    assert operation is not None
    if "work_orders" in operation.layouts:
        return work_orders.read_work_orders(uploads, pairs, operation.schema)
    if takes_exports:
        return exports.read_exports(uploads, pairs, operation.schema, operation.export_needs)
    return read_file(body, upload.charset, *split_query(pairs, operation.schema), operation.layouts)


def table_names(operation: AnyOperation | None) -> Collection[str]:
    """The tables that a route takes by name, as fields of a form or as members of a JSON body."""
    layouts = operation.layouts if operation else ()
    return exports.KINDS if "exports" in layouts else work_orders.KINDS if "work_orders" in layouts else ()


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
    in_json_body = list(body) if isinstance(body, dict) else []
    if pairs and isinstance(body, dict):
        own = operation.schema.fields if operation else ()
        for name, _ in pairs:
            if name not in own and (name in QUERY_OPTIONS or name in exports.EXPORT_OPTIONS | work_orders.OPTIONS):
                raise refuse(f"`{name}` says how to read a table, and the body is JSON.")
        members = members_of(pairs, operation.schema if operation else None)
        merge(body, members, "Has one value in the body and another in the query. Give it once.")
    return Reading(body, in_json_body=in_json_body)
