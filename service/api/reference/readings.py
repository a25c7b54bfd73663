"""The route that says how a file would be read."""

from marshmallow import Schema

from service.api.reference import exports, messages
from service.api.reference.components import Components, Json
from service.operations.json_objects import schema_of
from service.operations.legacy.results import WarningSchema, flag, listed, nested, text, whole
from service.operations.problems import ProblemDocument
from service.pipeline import preview

TAG = "Files"


class SuitedRouteSchema(Schema):
    path = text(required=True)
    layout = text("What that route takes the file for.", required=True)
    refused = flag("Whether a row or a column must be settled first. Always false for exports.", required=True)


class TableColumnSchema(Schema):
    name = text(required=True)
    role = text("Null if it has none.", required=True, allow_none=True)


class TableRoleSchema(Schema):
    role = text(required=True)
    description = text("What such a column holds.", required=True)
    option = text("The member of the query that gives a column this role.", required=True)


class TableRowSchema(Schema):
    row = whole("Counted from 1, as a spreadsheet does.", required=True)
    cells = listed(text(), "Each up to 200 characters.", required=True)


class TablePreviewSchema(Schema):
    kind = text("Its layout; or `sales`, `claims`, `products` or `joined`.", required=True, allow_none=True)
    sheet = text(required=True, allow_none=True)
    sheets = listed(text(), "All of the workbook's.", required=True)
    header_row = whole(required=True)
    columns = listed(TableColumnSchema, required=True)
    roles = listed(TableRoleSchema, "Those that a column can be given.", required=True)
    rows = listed(
        TableRowSchema, "The first eight, those of `show_rows`, and those that `problem` names.", required=True
    )


class ReadingSchema(Schema):
    suits = listed(SuitedRouteSchema, "Without `path`: the routes whose columns the file has.", required=True)
    layout = text("Null where none of the route's layouts was found.", required=True, allow_none=True)
    tables = listed(TablePreviewSchema, required=True)
    last_date = text("Of a sale, a return or a claim.", required=True, allow_none=True)
    problem = nested(schema_of(ProblemDocument), "Why the route would refuse the file.", required=True, allow_none=True)
    warnings = listed(WarningSchema, "What the route would say of the file.", required=True)


def paths(components: Components) -> dict[str, Json]:
    members = components.inline(preview.ReadingQuery)["properties"]
    own = [
        {"name": name, "in": "query", "description": it.pop("description"), "schema": it}
        for name, it in members.items()
    ]
    content = {"multipart/form-data": exports.upload(messages.BYTES), "application/octet-stream": messages.BYTES}
    answer = messages.response("How it would be read.", messages.json_content(components.schema(ReadingSchema)))
    return {
        preview.PATH: {
            "post": {
                "tags": [TAG],
                "summary": "How a route would read a file: its first rows, and what each column is taken for",
                "description": "Send the files and options as you would to that route. Nothing is kept.",
                "operationId": "readings",
                "parameters": [*own, *messages.parameters("X-Request-Id", "Content-Encoding")],
                "requestBody": {"required": True, "content": {kind: {"schema": it} for kind, it in content.items()}},
                "responses": {"200": answer, **messages.problems(401, 413, 415, 422, 429, 500)},
            }
        }
    }
