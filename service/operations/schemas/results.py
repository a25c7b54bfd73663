"""The members that results share."""

import math
from collections.abc import Sequence
from dataclasses import field
from typing import Annotated, Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from service.operations.json_objects import InJson, JsonObject
from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.errors import Notice
from service.reliability.types import Array, Indices

T = TypeVar("T")
MemberValues = Sequence[Any] | NDArray[Any]
Bound = Annotated[
    float | None, "A bound on the estimate. It is null if this side was not asked for, or has no finite bound."
]


class Result(JsonObject):
    version: Annotated[str | None, "The version of the software that computed this result.", InJson.LAST] = None
    model_version: Annotated[
        str | None,
        "The version of this route's method. It changes whenever the same request would give other numbers.",
        InJson.LAST,
    ] = None
    # An operation gives only the settings that it chose itself. The request's members are added to them.
    settings: Annotated[
        dict[str, Any],
        "The settings that were used for this result, including the defaults.",
        InJson.LAST,
        InJson.REQUIRED,
    ] = field(default_factory=dict)
    warnings: Annotated[list[Notice], "Cautions about this answer.", InJson.LAST, InJson.REQUIRED] = field(
        default_factory=list
    )


class Bounds(JsonObject):
    lower: Bound
    upper: Bound

    @classmethod
    def of(cls, lower: float, upper: float, level: Level) -> Self:
        """An entry of a `bounds` object. A bound that is not finite, or was not asked for, is None."""
        return cls(lower=_lower(lower, level), upper=_upper(upper, level))

    @classmethod
    def rows(cls, lower: Array, upper: Array, level: Level) -> list[Self]:
        return [cls.of(low, high, level) for low, high in zip(lower.tolist(), upper.tolist(), strict=True)]


class Estimate(JsonObject):
    estimate: float | None
    lower: Bound
    upper: Bound

    @classmethod
    def of(cls, value: float | None, lower: float, upper: float, level: Level, /, **own: Any) -> Self:
        """A bound that is not finite, or was not asked for, is None. `own` holds the members that a subclass adds."""
        return cls(estimate=value, lower=_lower(lower, level), upper=_upper(upper, level), **own)

    @classmethod
    def rows(cls, estimates: Estimates, level: Level, /, **own: MemberValues) -> list[Self]:
        """One for each of `estimates`. `own` holds a column for each member that a subclass adds."""
        lower = [_lower(bound, level) for bound in estimates.lower.tolist()]
        upper = [_upper(bound, level) for bound in estimates.upper.tolist()]
        return rows_of(cls, estimate=estimates.estimate, lower=lower, upper=upper, **own)

    @classmethod
    def single(cls, estimates: Estimates, level: Level) -> Self:
        return cls.rows(estimates, level)[0]

    def times(self, factor: float) -> "Estimate":
        """The estimate and its bounds, multiplied by a factor that is not negative."""
        value, lower, upper = (
            None if part is None else factor * part for part in (self.estimate, self.lower, self.upper)
        )
        return Estimate(estimate=value, lower=lower, upper=upper)


class Parameter(Estimate):
    standard_error: Annotated[float | None, "The standard error of the estimate, in the parameter's own units."]


class Quantile(Estimate):
    probability: Annotated[float, "The fraction failed by this age.", InJson.FIRST]


class Reliability(Estimate):
    time: Annotated[float, InJson.FIRST]


def where_known(estimates: Estimates) -> Estimates:
    """Replace each estimate that is not finite by None, which is written as null without a warning."""
    return estimates._replace(estimate=np.where(np.isfinite(estimates.estimate), estimates.estimate, np.array(None)))


def rows_of(kind: type[T], /, **given: MemberValues | None) -> list[T]:
    """A list of objects, from a column for each of their members. A member without a column keeps its default."""
    columns = {name: column for name, column in given.items() if column is not None}
    rows = zip(*map(_as_list, columns.values()), strict=True)
    return [kind(**dict(zip(columns, row, strict=True))) for row in rows]


def thinned(size: int, most: int) -> Indices:
    """The places of at most `most` of `size` rows, evenly spread from the first to the last."""
    return np.linspace(0, size - 1, min(size, most)).round().astype(np.intp)


def _as_list(column: MemberValues) -> Sequence[Any]:
    return column.tolist() if isinstance(column, np.ndarray) else column


def _lower(bound: float, level: Level) -> float | None:
    return bound if level.sides != "upper" and math.isfinite(bound) else None


def _upper(bound: float, level: Level) -> float | None:
    return bound if level.sides != "lower" and math.isfinite(bound) else None
