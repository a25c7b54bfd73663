"""Nulls for absent members and decimal strings for numbers, on every route and at every depth."""

import pytest
from marshmallow import fields

from service.operations.registry import OPERATIONS
from tests.support import call, refusal

EXAMPLES = [(path, title) for path, operation in OPERATIONS.items() for title in operation.examples]
DATA = {"failures": [10, 20, 35, 50]}


def described(field):
    """As much of a field's JSON Schema as says where numbers and optional members are."""
    if hasattr(field, "json_schema"):
        return field.json_schema
    if isinstance(field, fields.Nested):
        return {"properties": properties(field.schema)}
    if isinstance(field, fields.List):
        return {"items": described(field.inner)}
    if isinstance(field, fields.Dict) and field.value_field:
        return {"additionalProperties": described(field.value_field)}
    return {"type": "number" if isinstance(field, fields.Number) else "string"}


def properties(schema):
    return {field.data_key or name: described(field) for name, field in schema.load_fields.items()}


def as_an_erp_writes(value, schema):
    forms = schema.get("anyOf") or schema.get("oneOf") or [schema]
    if isinstance(value, list):
        items = next(
            (
                form.get("items") or form["prefixItems"][0]
                for form in forms
                if "number" not in str(form.get("type")) and form.keys() & {"items", "prefixItems"}
            ),
            {},
        )
        return [as_an_erp_writes(item, items) for item in value]
    if isinstance(value, dict):
        form = next((form for form in forms if value.keys() <= form.get("properties", {}).keys()), schema)
        known, other = form.get("properties", {}), form.get("additionalProperties") or {}
        sent = {name: as_an_erp_writes(inner, known.get(name, other)) for name, inner in value.items()}
        return dict.fromkeys(known) | sent
    is_label = any("string" in form.get("type", ()) for form in forms)
    return repr(value) if type(value) in (int, float) and not is_label and "e" not in repr(value) else value


@pytest.mark.parametrize(("path", "title"), EXAMPLES)
def test_every_example_gives_the_same_result(path, title):
    body = OPERATIONS[path].examples[title]
    written = as_an_erp_writes(body, {"properties": properties(OPERATIONS[path].schema)})
    assert written != body
    assert call(path, written) == call(path, body)


def test_nulls_in_nested_blocks_are_absent():
    leaf = {"model": {"distribution": "exponential", "parameters": {"rate": "0.001"}}, "name": None, "series": None}
    system = {"parallel": [leaf | {"count": "2"}], "standby": None}
    result = call("/v1/systems", {"system": system, "parts": {"spare": None}, "times": ["100"]})
    assert result == call(
        "/v1/systems", {"system": {"parallel": [{"model": leaf["model"], "count": 2}]}, "times": [100]}
    )


def test_a_null_end_is_still_a_suspension_and_a_required_member_may_not_be_null():
    result = call("/v1/fits", {"data": DATA | {"intervals": [{"start": "60", "end": None}, ["70.5", None]]}})
    assert result == call("/v1/fits", {"data": DATA | {"suspensions": [60, 70.5]}})
    assert refusal("/v1/fits", {"data": None}).errors[0].pointer == "/data"
    assert refusal("/v1/fits", {"data": DATA, "confidense": None}).errors[0].pointer == "/confidense"


@pytest.mark.parametrize(
    "text", ["1,5", "1,650.00", "1e3", "nan", "inf", "", " 5", "5 ", "0x10", "1_0", "٥", "9" * 400]
)
def test_only_a_plain_decimal_is_a_number(text):
    assert refusal("/v1/fits", {"data": DATA, "times": [text]}).errors[0].pointer == "/times/0"
    assert refusal("/v1/fits", {"data": {"failures": [1, text]}}).errors[0].pointer == "/data/failures/1"


@pytest.mark.parametrize(("name", "suggested"), [("confidance", True), ("conf", True), ("usage_limit", False)])
def test_only_a_close_name_is_suggested(name, suggested):
    assert ("nearest" in refusal("/v1/fits", {"data": DATA, name: 1}).detail) == suggested
