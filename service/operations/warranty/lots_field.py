"""A Nevada chart in a request."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from marshmallow import ValidationError

from service.operations.problems import check_limit
from service.operations.schemas.fields import LARGEST_WHOLE, DescribedField, shown
from service.operations.schemas.row_spec import (
    LIST,
    LONGEST_LABEL,
    SHORT_LABEL,
    WHOLE,
    RowSpec,
    nested_numbers,
    require_rows,
)
from service.reliability.types import Array
from service.reliability.warranty.periods import Label


class Lots(NamedTuple):
    labels: list[Label]
    shipped: list[int]
    returns: list[Array]
    retired: list[Array]


class LabelField(DescribedField[Label]):
    """A lot's label, as it was sent."""

    json_schema = {"type": ["string", "number"]}  # noqa: RUF012

    def _deserialize(self, value: Any, attr: Any, data: Any, **_: Any) -> Label:
        if type(value) not in (str, int, float):
            raise ValidationError(f"Must be text or a number, not {shown(value)}.")
        if len(str(value)) > LONGEST_LABEL:
            raise ValidationError(f"Must be at most {LONGEST_LABEL} characters long.")
        return _plain(value)


def label_or_null(description: str) -> LabelField:
    """The field of a label in a result."""
    return LabelField(description, required=True, allow_none=True)


PeriodLabel = Annotated[
    Label | None, label_or_null("The period's label; null where the lots' labels do not say how to go on.")
]
_PERIOD = SHORT_LABEL._replace(schema=LabelField.json_schema, types={str, int, float}, wanted="text or a number")
_COUNTS = LIST._replace(schema={"type": "array", "items": WHOLE.schema}, wanted="a list of counts")
_LOT = RowSpec(
    {
        "period": _PERIOD.described("Its label; by default its place, from 1."),
        "shipped": WHOLE.described("Units shipped in the period."),
        "returns": _COUNTS.described("Returns in the period of shipment, in the next, and so on."),
        "retired": _COUNTS.described("Like `returns`: the units that left service in each period without failing."),
    },
    required=("shipped", "returns"),
)


class LotsField(DescribedField[Lots]):
    json_schema = {"type": "array", "minItems": 1, "items": _LOT.schema}  # noqa: RUF012

    def _deserialize(self, value: Any, attr: Any, data: Any, **_: Any) -> Lots:
        require_rows(value, "lots", "points")
        rows = _LOT.load(value)
        periods, shipped, returns, retired = (rows.columns.get(name, [None] * len(value)) for name in _LOT.members)
        lengths = np.array(list(map(len, returns)))
        check_limit("points", lengths.max(), "periods of returns", "/lots")
        check_limit("rows", lengths.sum(), "cells of a returns chart", "/lots")
        retired = [own or [0] * length for own, length in zip(retired, lengths, strict=True)]
        for index in np.flatnonzero(lengths != list(map(len, retired))).tolist():
            message = (
                f"Has {len(retired[index])} periods, and `returns` has {lengths[index]}. Give both the same number of "
                "periods."
            )
            raise rows.error(index, message, "retired")
        units = shipped.astype(np.int64).tolist()
        if sum(units) > LARGEST_WHOLE:
            raise ValidationError(f"The shipments add up to more than {LARGEST_WHOLE:,}.")
        labels = [place if label is None else _plain(label) for place, label in enumerate(periods, 1)]
        counts = nested_numbers(returns, "returns", WHOLE), nested_numbers(retired, "retired", WHOLE)
        return Lots(labels, units, *(np.split(own, lengths.cumsum()[:-1]) for own in counts))


def _plain(label: Label) -> Label:
    """A whole number that was sent as 3.0 is the label 3."""
    return int(label) if type(label) is float and label.is_integer() and abs(label) < LARGEST_WHOLE else label
