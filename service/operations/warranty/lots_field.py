"""A Nevada chart in a request."""

from collections.abc import Callable
from typing import Annotated, Any, NamedTuple

import numpy as np
from marshmallow import ValidationError, fields

from service.operations.problems import MOST_ERRORS, check_limit
from service.operations.schemas.fields import LARGEST_WHOLE, Whole, refuse_unknown, shown
from service.reliability.types import Array
from service.reliability.warranty.periods import Label

MEMBERS = ("period", "shipped", "returns", "retired")
LONGEST_LABEL = 200
_COUNT = Whole()


class Lots(NamedTuple):
    labels: list[Label]
    shipped: list[int]
    returns: list[Array]
    retired: list[Array]


class LabelField(fields.Field[Label]):
    """A lot's label, as it was sent."""

    json_schema: dict[str, Any] = {"type": ["string", "number"]}  # noqa: RUF012

    def __init__(self, description: str = "", **options: Any) -> None:
        super().__init__(metadata={"description": description}, **options)

    def _deserialize(self, value: Any, attr: Any, data: Any, **_: Any) -> Label:
        if type(value) not in (str, int, float):
            raise ValidationError(f"Must be text or a number, not {shown(value)}.")
        if len(str(value)) > LONGEST_LABEL:
            raise ValidationError(f"Must be at most {LONGEST_LABEL} characters long.")
        return int(value) if type(value) is float and value.is_integer() and abs(value) < LARGEST_WHOLE else value


def label_or_null(description: str) -> LabelField:
    """The field of a label in a result."""
    return LabelField(description, required=True, allow_none=True)


PeriodLabel = Annotated[
    Label | None, label_or_null("The period's label; null where the lots' labels do not say how to go on.")
]
_LABEL = LabelField()


class LotsField(fields.Field[Lots]):
    json_schema: dict[str, Any] = {  # noqa: RUF012
        "type": "array",
        "minItems": 1,
        "items": {
            "type": "object",
            "additionalProperties": False,
            "required": ["shipped", "returns"],
            "properties": {
                "period": {**LabelField.json_schema, "description": "Its label; by default its place, from 1."},
                "shipped": {"type": "integer", "minimum": 0, "description": "Units shipped in the period."},
                "returns": {
                    "type": "array",
                    "items": {"type": "integer", "minimum": 0},
                    "description": "Returns in the period of shipment, in the next, and so on.",
                },
                "retired": {
                    "type": "array",
                    "items": {"type": "integer", "minimum": 0},
                    "description": "Like `returns`: the units that left service in each period without failing.",
                },
            },
        },
    }

    def __init__(self) -> None:
        super().__init__(metadata={"description": "One lot for each period, oldest first, with none left out."})

    def _deserialize(self, value: Any, attr: Any, data: Any, **_: Any) -> Lots:
        require_rows(value, "lots", "points")
        lengths = [len(lot["returns"]) for lot in value if type(lot) is dict and type(lot.get("returns")) is list]
        check_limit("points", max(lengths, default=0), "periods of returns", "/lots")
        check_limit("rows", sum(lengths), "cells of a returns chart", "/lots")
        rows, errors = [], {}
        for index, lot in enumerate(value):
            try:
                rows.append(_lot(index, lot))
            except ValidationError as error:
                errors[index] = error.messages
                if len(errors) == MOST_ERRORS:
                    break
        if errors:
            raise ValidationError(errors)
        lots = Lots(*map(list, zip(*rows, strict=True)))
        if sum(lots.shipped) > LARGEST_WHOLE:
            raise ValidationError(f"The shipments add up to more than {LARGEST_WHOLE:,}.")
        return lots


def require_rows(value: Any, member: str, limit: str) -> None:
    if not isinstance(value, list):
        raise ValidationError(f"Must be a list of {member}, not {shown(value)}.")
    if not value:
        raise ValidationError(f"Holds no {member}.")
    check_limit(limit, len(value), member, f"/{member}")


def _lot(index: int, lot: Any) -> tuple[Any, ...]:
    if not isinstance(lot, dict):
        raise ValidationError(f"Must be an object with period, shipped and returns, not {shown(lot)}.")
    refuse_unknown(lot, MEMBERS)
    lot = {"period": index + 1, **lot, "retired": [] if lot.get("retired") is None else lot["retired"]}
    found = []
    readers: tuple[Callable[[Any], Any], ...] = (_LABEL.deserialize, _COUNT.deserialize, _returns, _returns)
    for name, read in zip(MEMBERS, readers, strict=True):
        if name not in lot:
            raise ValidationError({name: ["Missing."]})
        try:
            found.append(read(lot[name]))
        except ValidationError as error:
            raise ValidationError({name: error.messages}) from None
    *_, returns, retired = found
    if retired.size not in (0, returns.size):
        raise ValidationError(
            {"retired": [f"Has {retired.size} periods, and `returns` has {returns.size}. Give both alike."]}
        )
    return *found[:-1], retired if retired.size else 0 * returns


def _returns(values: Any) -> Array:
    if not isinstance(values, list):
        raise ValidationError(f"Must be a list of counts, not {shown(values)}.")
    return whole_numbers(values)


def whole_numbers(values: list[Any], member: str = "") -> Array:
    """Counts, or an error at the first that is not one; at its `member`, if the values come from objects."""
    if set(map(type, values)) <= {int, float}:
        counts = np.array(values, float)
        wrong = ~((counts >= 0) & (counts <= LARGEST_WHOLE) & (counts == np.floor(counts)))
        if not wrong.any():
            return counts
    else:
        wrong = np.array([type(value) not in (int, float) for value in values])
    index = int(wrong.argmax())
    message = [f"Must be a whole number, 0 or more, not {shown(values[index])}."]
    raise ValidationError({index: {member: message} if member else message})
