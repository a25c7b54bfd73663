"""`/v1/batches`: many requests in one call. Its items are operations, so it is not one itself."""

from typing import Annotated, Any

from marshmallow import ValidationError, fields

from service.operations.json_objects import Json, JsonObject
from service.operations.schemas.fields import LARGEST_WHOLE, Items, Text, shown
from service.operations.schemas.requests import Request, RequestObject, member, nested, optional
from service.operations.schemas.results import Result

PATH = "/v1/batches"
TAG = "Batches"
SUMMARY = "Run many requests in one call. Each succeeds or fails alone"
LONGEST_ID = 200

EXAMPLES = {
    "Two part numbers": {
        "requests": [
            {"id": "pump-7", "path": "/v1/fits", "body": {"data": {"failures": [410, 675, 820, 1010, 1185, 1390]}}},
            {
                "id": "valve-2",
                "path": "/v1/fits",
                "body": {
                    "data": {"failures": [95, 210, 340, 610], "suspensions": [{"time": 700, "count": 12}]},
                    "distribution": "lognormal",
                },
            },
        ]
    }
}


def is_label(value: Any) -> bool:
    return (type(value) is str and len(value) <= LONGEST_ID) or (type(value) is int and abs(value) <= LARGEST_WHOLE)


class Label(fields.Raw):
    """The caller's own name for a request."""

    def __init__(self, description: str, **options: Any) -> None:
        self.json_schema = {"type": ["string", "integer", "null"], "maxLength": LONGEST_ID}
        super().__init__(allow_none=True, metadata={"description": description}, **options)

    def _deserialize(self, value: Any, attr: Any, data: Any, **_: Any) -> Any:
        if not is_label(value):
            message = f"Must be text of up to {LONGEST_ID} characters or a whole number, not {shown(value)}."
            raise ValidationError(message)
        return value


class BatchItem(RequestObject):
    id: str | int | None = optional(
        Label("Your name for this request, such as a part number. It comes back with the result.")
    )
    path: str = member(Text("The route of a computation, such as `/v1/fits`."))
    body: dict[str, Any] = member(fields.Dict(metadata={"description": "What that route takes as its JSON body."}))


class BatchRequest(Request):
    requests: list[BatchItem] = member(
        Items(
            nested(BatchItem),
            "The requests to compute. A request that is wrong gets its own problem document in `results`.",
            fewest=1,
            limit="batch",
        )
    )


class BatchEnvelope(Request):
    """`BatchRequest` with its items left unread, since each is to fail alone."""

    requests: list[Any] = member(Items(fields.Raw(allow_none=True), fewest=1, limit="batch"))


class BatchEntry(JsonObject):
    id: Annotated[str | int | None, Label("The request's `id`, or the group's value under `group_by`.", required=True)]
    status: Annotated[int, "The HTTP status that the request would have had alone."]
    body: Annotated[Json, "The request's result, or its problem document."]


class BatchResult(Result):
    results: Annotated[list[BatchEntry], "One entry for each request, in the order of the requests."]
    succeeded: Annotated[int, "The number of requests that have status 200."]
    failed: Annotated[int, "The number of requests that have any other status."]
