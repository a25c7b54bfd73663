"""The members that results share: how they are built, and the schemas that document them."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from marshmallow import Schema, fields

from service.operations.json_objects import schema_of
from service.operations.legacy import Request
from service.operations.schemas import results as typed
from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.errors import Notice
from service.reliability.types import Array


def level_of(request: Request) -> Level:
    return Level(request["confidence"], request.get("sides", "two"))


def estimate_json(value: float | None, lower: float, upper: float, level: Level) -> dict[str, Any]:
    """An estimate. A bound that is not finite, or was not asked for, is null."""
    return {
        "estimate": value,
        "lower": lower if level.sides != "upper" and math.isfinite(lower) else None,
        "upper": upper if level.sides != "lower" and math.isfinite(upper) else None,
    }


def estimates_json(estimates: Estimates, level: Level, key: str = "", at: Sequence[Any] = ()) -> list[dict[str, Any]]:
    """A list of estimates, each led by the member `key` with its value from `at` if a key is given."""
    columns = zip(estimates.estimate.tolist(), estimates.lower.tolist(), estimates.upper.tolist(), strict=True)
    rows = [estimate_json(value, lower, upper, level) for value, lower, upper in columns]
    return [{key: label, **row} for label, row in zip(at, rows, strict=True)] if key else rows


def single_json(estimates: Estimates, level: Level) -> dict[str, Any]:
    return estimates_json(estimates, level)[0]


def life_json(request: Mapping[str, Any], level: Level, quantiles: Estimates, reliability: Estimates) -> dict[str, Any]:
    """At the request's `probabilities` and `times`."""
    return {
        "quantiles": estimates_json(quantiles, level, "probability", request["probabilities"]),
        "reliability": estimates_json(reliability, level, "time", request["times"]),
    }


def where_known(estimates: Estimates) -> Estimates:
    """With None for an estimate that is not finite, where the caller gives its own warning."""
    return estimates._replace(estimate=np.where(np.isfinite(estimates.estimate), estimates.estimate, np.array(None)))


def bounds_json(lower: float, upper: float, level: Level) -> dict[str, Any]:
    """An entry of a `bounds` object, for the plain number of the same name beside it."""
    ends = estimate_json(None, lower, upper, level)
    return {"lower": ends["lower"], "upper": ends["upper"]}


def bounds_rows(lower: Array, upper: Array, level: Level) -> list[dict[str, Any]]:
    return [bounds_json(low, high, level) for low, high in zip(lower.tolist(), upper.tolist(), strict=True)]


def rows_of(columns: Mapping[str, Any]) -> list[dict[str, Any]]:
    lists = [column.tolist() if isinstance(column, np.ndarray) else column for column in columns.values()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]


def number(description: str = "", **options: Any) -> fields.Float:
    """A number in a result; null where it is infinite or undefined."""
    return fields.Float(allow_none=True, metadata={"description": description}, **options)


def whole(description: str = "", **options: Any) -> fields.Integer:
    return fields.Integer(metadata={"description": description}, **options)


def text(description: str = "", **options: Any) -> fields.String:
    return fields.String(metadata={"description": description}, **options)


def flag(description: str = "", **options: Any) -> fields.Boolean:
    return fields.Boolean(metadata={"description": description}, **options)


def nested(schema: type[Schema], description: str = "", **options: Any) -> fields.Nested:
    return fields.Nested(schema, metadata={"description": description}, **options)


def listed(item: type[Schema] | fields.Field, description: str = "", **options: Any) -> fields.List:
    inner = item if isinstance(item, fields.Field) else fields.Nested(item)
    return fields.List(inner, metadata={"description": description}, **options)


def named(item: type[Schema] | fields.Field | None, description: str = "", **options: Any) -> fields.Dict:
    """An object whose member names vary; with no `item`, its values do too."""
    inner = fields.Nested(item) if isinstance(item, type) else item
    return fields.Dict(keys=fields.String(), values=inner, metadata={"description": description}, **options)


EstimateSchema: Any = schema_of(typed.Estimate)
BoundsSchema: Any = schema_of(typed.Bounds)
ParameterSchema: Any = schema_of(typed.Parameter)
QuantileSchema: Any = schema_of(typed.Quantile)
ReliabilitySchema: Any = schema_of(typed.Reliability)
WarningSchema = schema_of(Notice)


class ResultSchema(Schema):
    """The base of every result schema."""

    settings = named(None, "Each choice in force, defaults included.", required=True)
    warnings = listed(WarningSchema, "Cautions about this answer.", required=True)
