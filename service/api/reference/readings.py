"""The route that says how a file would be read."""

from service.api.reference import exports, messages
from service.api.reference.components import Components, Json
from service.operations.json_objects import schema_of
from service.pipeline import preview

TAG = "Files"


def paths(components: Components) -> dict[str, Json]:
    members = components.inline(preview.ReadingQuery)["properties"]
    own = [
        {"name": name, "in": "query", "description": it.pop("description"), "schema": it}
        for name, it in members.items()
    ]
    content = {"multipart/form-data": exports.upload(messages.BYTES), "application/octet-stream": messages.BYTES}
    schema = components.schema(schema_of(preview.ReadingDescription))
    answer = messages.response("How it would be read.", messages.json_content(schema))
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
