"""Requests as frozen dataclasses. Each member is declared with the marshmallow field that validates it."""

import dataclasses
from collections.abc import Mapping
from typing import Any, ClassVar, Self, TypeVar, cast, overload

from marshmallow import Schema, missing
from marshmallow.fields import Field, Nested

from service.operations.json_objects import JsonObject, dump, members_of, named_schema, per_type, schema_of
from service.operations.problems import Mendable
from service.operations.schemas import fields
from service.operations.schemas.results import Quantile, Reliability
from service.reliability.bounds import quantities
from service.reliability.bounds.quantities import Estimates, Level, Quantity
from service.reliability.distributions.family import Family
from service.reliability.errors import Notice

T = TypeVar("T")
SIDES = ("two", "lower", "upper")


class RequestObject(JsonObject):
    """An object in a request. Fields that are not declared with `member` or `optional` are not part of its JSON."""

    misplaced: ClassVar[Mapping[str, str]] = {}  # the refusal of each member that belongs to another route

    def resolved(self, body: Mapping[str, Any]) -> Self:
        """Check the members against each other, and fill in the defaults that depend on other members.

        It is called once, when every member is valid by itself. `body` is the JSON that was sent.
        """
        return self

    @classmethod
    def _is_member(cls, field: dataclasses.Field[Any]) -> bool:
        return "loader" in field.metadata

    @classmethod
    def _own_schema(cls) -> type[Schema]:
        def built(_: Schema, loaded: dict[str, Any], body: Any) -> RequestObject:
            return cls(**loaded).resolved(body)

        loaders = {it.name: cls.__dataclass_fields__[it.name].metadata["loader"] for it in members_of(cls)}
        return named_schema(cls, fields.Strict, loaders | {"built": built, "misplaced": cls.misplaced})


@overload
def member(field: fields.Items[T], *, echoed: bool = True) -> list[T]: ...
@overload
def member(field: Field[T], *, echoed: bool = True) -> T: ...
def member(field: Field[Any], *, echoed: bool = True) -> Any:
    """A member that always has a value: it is required, unless its field has a `load_default`.

    A result repeats its request's members in `settings`, except for those that are not `echoed`, such as the data.
    """
    metadata, default = {"loader": field, "echoed": echoed}, field.load_default
    if default is not missing:
        return dataclasses.field(default_factory=default if callable(default) else lambda: default, metadata=metadata)
    field.required = True
    field.error_messages["required"] = [Mendable("Missing data for required field.")]
    return dataclasses.field(metadata=metadata)


@overload
def optional(field: fields.Items[T], *, echoed: bool = True) -> list[T] | None: ...
@overload
def optional(field: Field[T], *, echoed: bool = True) -> T | None: ...
def optional(field: Field[Any], *, echoed: bool = True) -> Any:
    """A member that is None if it was not sent."""
    return dataclasses.field(default=None, metadata={"loader": field, "echoed": echoed})


def nested(kind: type[T], description: str = "", **options: Any) -> Field[T]:
    """The field of a member that is itself a `RequestObject`."""
    default = {"default": dump(options["load_default"])} if options.get("load_default") else {}
    return cast(Field[T], Nested(schema_of(kind), metadata={"description": description, **default}, **options))


class Request(RequestObject):
    title: str | None = optional(fields.Text("Heads a plot, report or workbook, such as the product's name."))
    currency: str | None = optional(
        fields.Text("The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.", longest=12)
    )
    load_notices: list[Notice] = dataclasses.field(default_factory=list)  # the warnings that its fields gave

    def settings(self) -> dict[str, Any]:
        """The members that a result repeats."""
        return {
            key: value
            for key, name, is_optional in _echoed_members(type(self))
            if (value := getattr(self, name)) is not None or not is_optional
        }


@per_type
def _echoed_members(kind: type[Request]) -> list[tuple[str, str, bool]]:
    """Each member that a result repeats: its name in JSON, its name in Python, and whether it may be absent."""
    echoed = [field for field in dataclasses.fields(kind) if field.metadata.get("echoed")]
    return [(field.name.removesuffix("_"), field.name, field.default is None) for field in echoed]


class BoundedRequest(Request):
    """A request whose result has confidence bounds."""

    confidence: float = member(fields.Probability("The level of the bounds.", load_default=0.95))
    sides: str = member(fields.Choice("Two-sided bounds, or one bound alone.", SIDES, load_default="two"))

    @property
    def level(self) -> Level:
        return Level(self.confidence, self.sides)


class LifeRequest(BoundedRequest):
    """A request for B-lives and reliabilities."""

    probabilities: list[float] = member(
        fields.Items(
            fields.Probability(),
            "Failed fractions whose ages to report: 0.1 is the B10 life.",
            load_default=lambda: [0.1, 0.5],
        )
    )
    times: list[float] = member(fields.times())

    @property
    def points(self) -> int:
        """How many B-lives and reliabilities are asked for."""
        return len(self.probabilities) + len(self.times)

    def life_quantities(self, family: Family) -> list[Quantity]:
        """The B-lives and the reliabilities."""
        return [quantities.quantiles(family, self.probabilities), quantities.reliability(family, self.times)]

    def quantile_rows(self, found: Estimates) -> list[Quantile]:
        return Quantile.rows(found, self.level, probability=self.probabilities)

    def reliability_rows(self, found: Estimates) -> list[Reliability]:
        return Reliability.rows(found, self.level, time=self.times)


LABELS = ("title", "currency")
