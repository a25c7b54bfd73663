"""Refusals, as RFC 9457 problem documents."""

from collections.abc import Iterable, Iterator, Sequence
from http import HTTPStatus
from itertools import islice
from typing import Annotated, Any, Literal, Self

from marshmallow import ValidationError, fields

from service.limits import Limits, limits
from service.operations.json_objects import Json, JsonObject, dump, load
from service.reliability.errors import Remedy, json_pointer

MOST_ERRORS = 20
# RFC 9110 renamed these, and Python follows it only from 3.13.
TITLES = {413: "Content Too Large", 414: "URI Too Long", 422: "Unprocessable Content"}

ProblemCode = Literal[
    "malformed_request",
    "unauthorized",
    "not_found",
    "method_not_allowed",
    "not_acceptable",
    "conflict",
    "too_large",
    "unsupported_encoding",
    "invalid_request",
    "not_estimable",
    "rate_limited",
    "internal_error",
    "job_failed",
    "queue_unavailable",
    "unavailable",
]

_ROW = "The table row that is wrong, counted from 1 as a spreadsheet does."
_COLUMN = "The table column that is wrong."


class ErrorEntry(JsonObject, component="Error"):
    pointer: Annotated[str, "A JSON Pointer to the wrong member; empty for the request as a whole."]
    detail: str
    row: Annotated[int | None, fields.Integer(allow_none=True, metadata={"description": _ROW})] = None
    column: Annotated[str | None, fields.String(allow_none=True, metadata={"description": _COLUMN})] = None
    file: Annotated[
        str | None, "The table that is wrong, where several were sent, such as `sales`, `claims` or `products`."
    ] = None
    remedies: Annotated[tuple[Remedy, ...], "The ways to settle this error, where there are any."] = ()


class ProblemDocument(JsonObject, component="Problem"):
    """An RFC 9457 problem document."""

    type: Annotated[str, "The RFC 9457 problem type, which is always `about:blank`. Use `code` to tell problems apart."]
    title: Annotated[str, "The name of the HTTP status."]
    status: int
    code: Annotated[ProblemCode, "The kind of problem, for programs."]
    detail: Annotated[str, "What is wrong, for people."]
    errors: Annotated[list[ErrorEntry], "The places in the request that caused the problem."]


class Problem(Exception):
    """A refusal with its status, its `code`, and the places in the request that caused it."""

    def __init__(self, status: int, code: ProblemCode, detail: str, errors: Iterable[ErrorEntry] = ()) -> None:
        super().__init__(detail)
        self.status, self.code, self.detail, self.errors = status, code, detail, list(errors)

    @classmethod
    def of_document(cls, document: Json) -> Self:
        read = load(ProblemDocument, document)
        return cls(read.status, read.code, read.detail, read.errors)

    def described(self) -> ProblemDocument:
        title = TITLES.get(self.status) or HTTPStatus(self.status).phrase
        return ProblemDocument(
            type="about:blank", title=title, status=self.status, code=self.code, detail=self.detail, errors=self.errors
        )

    def document(self) -> Json:
        return dump(self.described())


class Mendable(str):
    """A field's error message whose remedy is to give that member: the suggested `value`, or else one of the caller's.

    Where the way out lies in another member, `remedies` stand in for that one.
    It is a string, so that marshmallow carries it like any other message.
    """

    value: str | None
    remedies: tuple[Remedy, ...]

    def __new__(cls, message: str, value: str | None = None, *, remedies: Iterable[Remedy] = ()) -> Self:
        self = super().__new__(cls, message)
        self.value, self.remedies = value, tuple(remedies)
        return self


def asking_for(names: Iterable[str]) -> list[Remedy]:
    """A remedy for each of several members, any of which the caller may give."""
    return [Remedy(f"Give the {name.replace('_', ' ')}", ask=name) for name in names]


def invalid_request(errors: Sequence[ErrorEntry]) -> Problem:
    first = errors[0]
    detail = f"{first.pointer}: {first.detail}" if first.pointer else first.detail
    if len(errors) > 1:
        detail += " See `errors` for the others."
    return Problem(422, "invalid_request", detail, errors)


def invalid_member(pointer: str, detail: str, remedies: Iterable[Remedy] = ()) -> Problem:
    return invalid_request([ErrorEntry(pointer=pointer, detail=detail, remedies=tuple(remedies))])


def too_large(detail: str, pointer: str = "") -> Problem:
    return Problem(413, "too_large", detail, [ErrorEntry(pointer=pointer, detail=detail)])


def unavailable(cause: str) -> Problem:
    """A refusal that is no fault of the request."""
    return Problem(503, "unavailable", f"{cause} Send the request again shortly.")


def from_validation(error: ValidationError) -> Problem:
    return invalid_request(list(islice(_flatten(error.normalized_messages(), ()), MOST_ERRORS)))


def check_limit(name: str, amount: float, what: str, pointer: str = "") -> None:
    """Refuse an `amount` of `what` that is past the limit called `name`."""
    limit = getattr(limits(), name)
    if amount > limit:
        shown = f"{amount:,.0f}" if amount < 1e15 else "Over 10^15"
        raise too_large(f"{shown} {what} is past the limit of {limit:,} ({Limits.variable(name)}).", pointer)


def _flatten(messages: Any, path: tuple[str | int, ...]) -> Iterator[ErrorEntry]:
    if isinstance(messages, dict):
        for key, inner in messages.items():
            yield from _flatten(inner, path if key == "_schema" else (*path, key))
    elif isinstance(messages, list):
        for inner in messages:
            yield from _flatten(inner, path)
    else:
        yield ErrorEntry(pointer=json_pointer(*path), detail=str(messages), remedies=_remedies(messages, path))


def _remedies(message: object, path: tuple[str | int, ...]) -> tuple[Remedy, ...]:
    if isinstance(message, Mendable) and message.remedies:
        return message.remedies
    # A query cannot reach an item of a list.
    if not isinstance(message, Mendable) or not path or any(isinstance(step, int) for step in path):
        return ()
    name = ".".join(map(str, path))
    if message.value is None:
        return (Remedy(f"Give `{name}`", ask=name),)
    return (Remedy(f"Use {message.value} as `{name}`", {name: message.value}),)
