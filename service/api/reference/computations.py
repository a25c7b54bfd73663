"""The `POST /v1/...` routes."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple
from urllib.parse import urlencode

from marshmallow import Schema

from service.api.reference import exports, messages
from service.api.reference.components import Components, Json, reference
from service.api.reference.samples import sample_for
from service.api.schemas import JobDocument
from service.operations import batches
from service.operations.json_objects import schema_of
from service.operations.operation import AnyOperation
from service.operations.problems import ProblemDocument
from service.operations.registry import OPERATIONS, SUBJECTS
from service.operations.schemas.requests import LABELS
from service.pipeline.formats import offered
from service.tables import QUERY_OPTIONS, work_orders
from service.tables.layouts import LAYOUTS, options_of

_GIVEN_BY_THE_TABLE = [
    "sales",
    "claims",
    "data",
    "lots",
    "records",
    "shapes",
    "systems",
    "failures",
    "intervals",
    "units",
    "gates",
    "events",
    "common_causes",
    "work_orders",
    "assets",
]


class Route(NamedTuple):
    path: str
    tag: str
    summary: str
    request_schema: type[Schema]
    result_schema: type[Schema]
    examples: Mapping[str, Mapping[str, Any]]
    table_reader: AnyOperation | None = None  # the operation, if it takes tables

    @property
    def name(self) -> str:
        return re.sub(r"[/-](\w)", lambda found: found[1].upper(), self.path.removeprefix("/v1/"))


def _route_of(operation: AnyOperation, tag: str) -> Route:
    schemas, reader = (type(operation.schema), operation.result_schema), operation if operation.layouts else None
    return Route(operation.path, tag, operation.summary, *schemas, operation.examples, reader)


_BATCH_SCHEMAS = schema_of(batches.BatchRequest), schema_of(batches.BatchResult)
ROUTES = (
    *(_route_of(operation, subject.name) for subject in SUBJECTS for operation in subject.operations),
    Route(batches.PATH, batches.TAG, batches.SUMMARY, *_BATCH_SCHEMAS, batches.EXAMPLES),
)


def declare_table_options(components: Components) -> None:
    for name, description in QUERY_OPTIONS.items():
        components.spec.components.parameter(name, "query", exports.table_option(name, description))


def type_unions(components: Components) -> None:
    """Type the members that hold any route's request or result."""
    # A generated client takes the first that fits, so those that ask the most come first.
    by_demands = sorted(ROUTES, key=lambda route: -sum(it.required for it in route.result_schema().fields.values()))
    results = {route.path: components.schema(route.result_schema) for route in by_demands}
    components.retype(schema_of(JobDocument), "result", {"anyOf": list(results.values())})
    del results[batches.PATH]
    problem = components.schema(schema_of(ProblemDocument))
    components.retype(schema_of(batches.BatchEntry), "body", {"anyOf": [*results.values(), problem]})
    items = [_batch_item(components, route) for route in ROUTES if route.path in results]
    components.schema(schema_of(batches.BatchRequest))
    components.spec.components.schemas["BatchItem"] = {"description": "A route, and its body.", "oneOf": items}


def _batch_item(components: Components, route: Route) -> Json:
    members = components.members(schema_of(batches.BatchItem))
    members["path"] = {"type": "string", "enum": [route.path]}
    members["body"] = components.schema(route.request_schema)
    item = {"type": "object", "properties": members, "required": ["path", "body"], "additionalProperties": False}
    return components.declare(f"{route.name[0].upper()}{route.name[1:]}BatchItem", item)


def describe(components: Components, route: Route) -> Json:
    examples = {title: {"value": body} for title, body in route.examples.items()}
    content = {"application/json": {"schema": components.schema(route.request_schema), "examples": examples}}
    result, outcome, formats = components.schema(route.result_schema), "The result.", offered(route.path)
    query, description = [], {}
    if (operation := route.table_reader) and "exports" in operation.layouts:
        content |= _table_content(operation) | {"multipart/form-data": {"schema": exports.upload(messages.BYTES)}}
        query = [*_member_parameters(components, operation), *exports.parameters()]
        description = {"description": exports.DESCRIPTION}
    elif operation and "work_orders" in operation.layouts:
        form = {"schema": exports.work_order_upload(messages.BYTES)}
        content |= _table_content(operation) | {"multipart/form-data": form}
        query = [*_member_parameters(components, operation), *exports.parameters(work_orders.OPTIONS)]
        description = {"description": exports.WORK_ORDER_DESCRIPTION}
    elif operation:
        content |= _table_content(operation)
        result = {"anyOf": [result, components.schema(schema_of(batches.BatchResult))]}
        outcome = "The result. With `group_by`, a batch of results."
        formats = tuple(dict.fromkeys((*formats, *offered(batches.PATH))))
        query = [*_member_parameters(components, operation), *messages.parameters(*options_of(operation.layouts))]
        description = {"description": _tables_taken(operation)}
    elif route.path in OPERATIONS and OPERATIONS[route.path].takes_open_psa:
        content["application/xml"] = {"schema": messages.BYTES}
        query = _member_parameters(components, OPERATIONS[route.path])
        description = {"description": "The body is JSON, or an Open-PSA file with the other members in the query."}
    content_of_result = messages.result_content(result, formats)
    return {
        "tags": [route.tag],
        "summary": route.summary,
        **description,
        "operationId": route.name,
        **_for_forms(route),
        "parameters": [
            messages.format_parameter(formats),
            *messages.parameters(*LABELS, "Prefer", "Idempotency-Key", "X-Request-Id", "Content-Encoding"),
            *messages.parameters("callback_url", "poll"),
            *query,
        ],
        "requestBody": {"required": True, "content": content},
        "responses": {
            "200": messages.response(outcome, content_of_result, "Content-Location", "Preference-Applied"),
            "202": reference("responses", "Queued"),
            **messages.problems(401, 406, 409, 413, 415, 422, 429, 500, 503),
        },
    }


def _for_forms(route: Route) -> Json:
    """What a client needs in order to build a form, beyond the schemas: a short name, and what to show first."""
    operation = OPERATIONS.get(route.path)
    last_step = route.path.rpartition("/")[2].replace("-", " ").capitalize()
    by_path = last_step if last_step == route.tag else f"{route.tag}: {last_step.lower()}"
    in_examples = dict.fromkeys(name for body in route.examples.values() for name in body)
    main = (operation and operation.main_options) or [name for name in in_examples if name not in LABELS]
    return {"x-title": (operation and operation.title) or by_path, "x-main-options": list(main)}


def _tables_taken(operation: AnyOperation) -> str:
    layouts = "; or ".join(f"{LAYOUTS[name].title}, with {LAYOUTS[name].needs}" for name in operation.layouts)
    return (
        f"The body is JSON, or a CSV, TSV, xlsx or Parquet file that holds {layouts}. "
        "With a file, the request's other members go in the query. A JSON list of flat objects, or OData such as "
        '`{"value": [...]}`, is read as such a file.'
    )


def _table_content(operation: AnyOperation) -> Json:
    sample = sample_for(operation)
    note = {"description": f"Send it with `?{urlencode(sample.query)}`."} if sample.query else {}

    def as_text(table: str) -> Json:
        return {"schema": messages.TEXT, "examples": {sample.title: {**note, "value": table}}}

    upload = {
        "type": "object",
        "description": "Other fields of the form act like members of the query.",
        "properties": {"file": messages.BYTES | {"description": "A CSV, TSV, xlsx, Parquet or JSON file."}},
        "required": ["file"],
    }
    return {
        "multipart/form-data": {"schema": upload},
        "text/csv": as_text(sample.text),
        "text/tab-separated-values": as_text(sample.text.replace(",", "\t")),
        "application/octet-stream": {"schema": messages.BYTES},
        messages.media_type("xlsx"): {"schema": messages.BYTES},
        "application/vnd.apache.parquet": {"schema": messages.BYTES},
    }


def _member_parameters(components: Components, operation: AnyOperation) -> list[Json]:
    members = components.members(type(operation.schema))
    left_out = (*_GIVEN_BY_THE_TABLE, *LABELS)
    return [_member_parameter(name, schema) for name, schema in members.items() if name not in left_out]


def _member_parameter(name: str, schema: Json) -> Json:
    description = schema.pop("description", f"As `{name}` in a JSON body.")
    if isinstance(schema.get("type"), list):
        schema["type"] = next(kind for kind in schema["type"] if kind != "null")
    if "enum" in schema:
        schema["enum"] = [choice for choice in schema["enum"] if choice is not None]
    if _is_plain(schema["items"] if schema.get("type") == "array" else schema):
        return messages.query_parameter(name, description, schema)
    # As text, since Swagger UI and Postman fill an object with made-up members and send it.
    return messages.query_parameter(name, f"{description} In the query it is JSON, or else dotted: `NAME.MEMBER=2`.")


def _is_plain(schema: Json) -> bool:
    return schema.get("type", "object") not in ("object", "array")
