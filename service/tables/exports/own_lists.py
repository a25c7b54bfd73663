"""Uploads that hold a request's own JSON for a member, and not a table with an ERP's names."""

from collections.abc import Collection, Sequence
from typing import Any

from marshmallow import Schema

from service.operations.warranty.reserves.columns import ColumnsField
from service.tables.exports.export import naming
from service.tables.json_body import looks_like_json, read_json
from service.tables.json_table import WRAPPERS, holds_table, is_empty_table
from service.tables.multipart import Upload
from service.tables.refusals import refuse


def own_lists(uploads: Sequence[Upload], in_query: Collection[str], schema: Schema) -> dict[str, Any]:
    """Their values, by member. A JSON table with no rows is an empty list."""
    own: dict[str, Any] = {}
    for upload in uploads:
        if upload.field == "file" or not looks_like_json(upload.content):
            continue
        if upload.field in in_query:
            raise refuse(f"`{upload.field}` is in the query, and a file gives it too. Give it once.")
        with naming(upload.field, upload.field):
            document = read_json(
                upload.content,
                upload.charset,
                row_members=WRAPPERS if isinstance(schema.fields[upload.field], ColumnsField) else (),
            )
            if is_empty_table(document):
                own[upload.field] = []
            elif not holds_table(document, schema.fields[upload.field]):
                own[upload.field] = document
    return own
