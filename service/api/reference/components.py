"""marshmallow schemas as the JSON Schemas of an OpenAPI document."""

import copy
import inspect
import json
from typing import Any

from apispec import APISpec
from apispec.ext.marshmallow import MarshmallowPlugin
from apispec.ext.marshmallow.openapi import OpenAPIConverter
from marshmallow import Schema, fields

from service.operations.schemas.fields import Strict

Json = dict[str, Any]


def reference(kind: str, name: str) -> Json:
    return {"$ref": f"#/components/{kind}/{name}"}


def component_name(schema: Schema | type[Schema]) -> str:
    return (schema if isinstance(schema, type) else type(schema)).__name__


class Converter(OpenAPIConverter):
    def field2property(self, field: fields.Field) -> Json:
        found = super().field2property(field) | self._own_schema(field)
        if not found.get("description"):
            found.pop("description", None)
        if found.get("additionalProperties") == {}:
            found["additionalProperties"] = True
        if callable(field.load_default):
            found["default"] = field.load_default()
        found = _defaults_in_words(found)
        return _or_null(found) if field.allow_none else found

    def schema2jsonschema(self, schema: Any) -> Json:
        found: Json = super().schema2jsonschema(schema)
        kind = schema if isinstance(schema, type) else type(schema)
        if not issubclass(kind, Strict):  # a later release may add members to a result
            del found["additionalProperties"]
        return {"description": inspect.cleandoc(kind.__doc__), **found} if kind.__doc__ else found

    def _own_schema(self, field: fields.Field) -> Json:
        """A field's `json_schema`. A whole structure that is the same wherever it stands becomes a component."""
        own: Json = _defaults_in_words(getattr(field, "json_schema", {}))
        if not hasattr(type(field), "json_schema") or own.get("type") not in ("object", "array"):
            return own
        name = type(field).__name__.removesuffix("Field")
        if name not in self.spec.components.schemas:
            self.spec.components.schema(name, own)
        return reference("schemas", name)


def _defaults_in_words(schema: Any) -> Any:
    """Copy a schema, with each `default` moved into its description and into `x-default`.

    openapi-typescript makes a member with a `default` required, and Python clients send such a member unasked.
    """
    if isinstance(schema, list):
        return list(map(_defaults_in_words, schema))
    if not isinstance(schema, dict):
        return schema
    found = {key: _defaults_in_words(value) for key, value in schema.items() if key != "default"}
    if schema.get("default") not in (None, [], {}):
        found["description"] = f"{found.get('description', '')} Default: `{json.dumps(schema['default'])}`.".lstrip()
        found["x-default"] = schema["default"]
    return found


def _or_null(schema: Json) -> Json:
    if "$ref" in schema:
        schema["anyOf"] = [{"$ref": schema.pop("$ref")}, {"type": "null"}]
    if "type" in schema:
        kinds = schema["type"] if isinstance(schema["type"], list) else [schema["type"]]
        schema["type"] = list(dict.fromkeys([*kinds, "null"]))
    if "enum" in schema:
        schema["enum"] = list(dict.fromkeys([*schema["enum"], None]))
    return schema


class _Plugin(MarshmallowPlugin):
    Converter = Converter


class Components:
    """A document in the making. A schema joins its components when it is first referred to."""

    def __init__(self, title: str, version: str, **top_level: Any) -> None:
        plugin = _Plugin(schema_name_resolver=component_name)
        self.spec = APISpec(title, version, "3.1.0", [plugin], **top_level)
        assert plugin.converter is not None
        self._converter = plugin.converter

    def schema(self, schema: type[Schema]) -> Json:
        return self._converter.resolve_nested_schema(schema)

    def inline(self, schema: type[Schema]) -> Json:
        """Describe a schema in place, without making it a component."""
        return self._converter.schema2jsonschema(schema)

    def declare(self, name: str, schema: Json) -> Json:
        self.spec.components.schema(name, schema)
        return reference("schemas", name)

    def retype(self, schema: type[Schema], member: str, described: Json) -> None:
        """For a member whose type depends on the routes, which its own schema cannot know."""
        self.schema(schema)
        members = self.spec.components.schemas[component_name(schema)]["properties"]
        members[member] = {"description": members[member]["description"], **described}

    def members(self, schema: type[Schema]) -> dict[str, Json]:
        self.schema(schema)
        return copy.deepcopy(self.spec.components.schemas[component_name(schema)]["properties"])
