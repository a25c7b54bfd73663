"""Query members, typed by the request schema's fields. What will not convert is left for the schema to refuse."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import orjson
from marshmallow import Schema, fields

from service.operations.json_objects import schema_of
from service.operations.problems import Problem, invalid_member
from service.operations.schemas.fields import shown, suggestion
from service.operations.schemas.requests import Request
from service.reliability.errors import json_pointer
from service.tables.json_body import read_json
from service.tables.options import QUERY_OPTIONS, Options, list_separator

Pairs = list[tuple[str, str]]

# No leading zeros: a label such as `007` stays text.
_NUMBER = re.compile(r"[+-]?((0|[1-9][0-9]{0,400})(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")
_WHOLE = re.compile(r"[+-]?[0-9]{1,18}")
_FLAGS = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}
_CONSTANTS = {"true": True, "false": False, "null": None}
MOST_STEPS = 8
_ONLY_IN_URL = ("format", "poll", "callback_url")  # They are needed before the body is read.
_LABELS = schema_of(Request)()


def split_query(pairs: Pairs, schema: Schema) -> tuple[Options, dict[str, Any]]:
    """The options that say how to read a table, and the members of the request."""
    options = Options.read([pair for pair in pairs if pair[0] in QUERY_OPTIONS])
    options = replace(options, ages_from_dates=reads_ages_from_dates(schema))
    return options, members_of([pair for pair in pairs if pair[0] not in QUERY_OPTIONS], schema)


def reads_ages_from_dates(schema: Schema) -> bool:
    """A route that takes dated records counts in periods, so it must not be given their ages in days."""
    return "records" not in schema.fields


def members_of(pairs: Pairs, schema: Schema | None) -> dict[str, Any]:
    """The request's members that the query gives. With no schema, they are those of a batch."""
    known = _fields(schema or _LABELS)
    members: dict[str, Any] = {}
    for name, texts in _by_name(pairs).items():
        path = name.split(".", MOST_STEPS)
        if path[0] not in known:
            raise _unknown(path[0], known)
        field = _field_at(known, path)
        values = [_typed(text, field, name) for text in texts]
        if isinstance(field, fields.List) and all(isinstance(value, list) for value in values):
            values = [[item for value in values for item in value]]
        for value in values:
            for step in reversed(path):
                value = {step: value}
            merge(members, value, "Is given twice in the query, with different values.")
    return members


def joined(name: str, texts: Sequence[str], schema: Schema | None) -> str:
    """A list whose name the query repeats, as the one value that means the same."""
    path = name.removesuffix("[]").split(".", MOST_STEPS)
    field = _field_at(_fields(schema), path) if schema else None
    if not isinstance(field, fields.List) and not list_separator(path[-1]):
        detail = f"The query has {shown(name)} more than once, and it is not a list. Give it once."
        raise invalid_member("", detail)
    if field is None or not any(text.lstrip().startswith(("{", "[")) for text in texts):
        return (list_separator(path[-1]) or ",").join(texts)
    values = [_typed(text.strip(), field, name) for text in texts]
    return orjson.dumps([item for value in values for item in (value if isinstance(value, list) else [value])]).decode()


def merge(body: dict[str, Any], members: Mapping[str, Any], conflict: str, pointer: str = "") -> None:
    for name, value in members.items():
        if body.get(name) is None:
            body[name] = value
        elif isinstance(value, dict) and isinstance(body[name], dict):
            merge(body[name], value, conflict, _pointer(name, pointer))
        elif body[name] != value:
            raise invalid_member(_pointer(name, pointer), conflict)


def _pointer(name: str, parent: str = "") -> str:
    return parent + json_pointer(name[:80])


def _by_name(pairs: Pairs) -> dict[str, list[str]]:
    texts: dict[str, list[str]] = {}
    for name, text in pairs:
        texts.setdefault(name.removesuffix("[]"), []).append(text.strip())
    return texts


def _unknown(name: str, known: Iterable[str]) -> Problem:
    if name in _ONLY_IN_URL:
        detail = f"`{name}` cannot be a form field. Put it in the query string of the URL, as in `?{name}=...`."
        return invalid_member(_pointer(name), detail)
    hint = suggestion(name, [*known, *QUERY_OPTIONS, "format"]) or "This route has no member with that name."
    if set(known) == set(_LABELS.fields):
        hint = "This route takes its members in the body. Only `title` and `currency` can be in the query."
    detail = f"Unknown query member. {hint}"
    return invalid_member(_pointer(name), detail)


def _fields(schema: Schema) -> dict[str, fields.Field]:
    return {field.data_key or name: field for name, field in schema.load_fields.items()}


def _field_at(known: dict[str, fields.Field], path: list[str]) -> fields.Field | None:
    field = known.get(path[0])
    if len(path) == 1:
        return field
    return _field_at(_fields(field.schema), path[1:]) if isinstance(field, fields.Nested) else None


def _typed(text: str, field: fields.Field | None, name: str) -> Any:
    if isinstance(field, fields.String):
        return text
    if text.startswith(("{", "[")):
        try:
            value = read_json(text.encode(errors="replace"), subject="The query's value")
        except Problem as problem:
            raise invalid_member(_pointer(name), problem.detail) from None
        return [value] if isinstance(field, fields.List) and isinstance(value, dict) else value
    if isinstance(field, fields.List):
        if isinstance(field.inner, fields.Number) and re.search(r"\d,0\d", text):
            raise invalid_member(_pointer(name), "Commas separate the numbers of a list. Write 1,000 as 1000.")
        return [_typed(item.strip(), field.inner, name) for item in text.split(",")] if text else []
    if isinstance(field, fields.Boolean):
        return _FLAGS.get(text.lower(), text)
    if _NUMBER.fullmatch(text):
        return int(text) if _WHOLE.fullmatch(text) else float(text)
    return _CONSTANTS.get(text, text)
