"""`Strict.load` replaces marshmallow's loop, so a schema must not count on what only that loop does."""

import dataclasses

from marshmallow import missing

from service.operations.json_objects import schema_of
from service.operations.schemas.fields import Strict
from service.operations.schemas.requests import RequestObject
from service.pipeline import preview, reading  # noqa: F401  They import every request's class.


def descendants(kind):
    return [found for child in kind.__subclasses__() for found in (child, *descendants(child))]


def test_no_schema_has_a_hook_or_a_field_that_would_be_ignored():
    for kind in descendants(RequestObject):
        schema_of(kind)
    for schema in descendants(Strict):
        assert not any(schema.resolve_hooks().values()), schema
        for field in schema().fields.values():
            assert not field.attribute and not getattr(field, "many", False), (schema, field.name)


def test_a_field_s_default_is_also_its_member_s():
    for kind in descendants(RequestObject):
        for member in dataclasses.fields(kind):
            if (field := member.metadata.get("loader")) and field.load_default is not missing:
                assert member.default_factory() == field.deserialize(missing), (kind, member.name)
