"""Units and their degradation readings in a request."""

from typing import Any, NamedTuple

import numpy as np
from marshmallow import ValidationError, fields

from service.operations.problems import check_limit
from service.operations.schemas.fields import LEAST_AGE, shown, some_of
from service.operations.schemas.row_spec import (
    AGE,
    LABEL,
    LIST,
    NUMBER,
    RowSpec,
    nested_numbers,
)
from service.reliability.degradation.readings import Readings
from service.reliability.errors import InvalidInput
from service.reliability.types import Array, Mask

# The square of a value over a time still fits a double.
GREATEST_READING = 1e50
_UNIT = RowSpec(
    {
        "id": LABEL.described(
            "A label for the unit. By default, it is the unit's place in the list, counted from 1.",
            type=["string", "integer"],
        ),
        "stress": NUMBER.described("The constant stress at which the unit ran, in an accelerated test."),
        "times": LIST.described("The ages at which the unit was measured, in any order.", items=AGE.schema),
        "values": LIST.described("The reading at each age in `times`.", items=NUMBER.schema),
    },
    required=("times", "values"),
)


class Units(NamedTuple):
    ids: list[str | int]
    readings: Readings
    stress: Array | None = None  # NaN for a unit that has none, and None if no unit has one

    def named(self, which: Mask) -> str:
        """Some of these units' names, for a message."""
        return some_of([self.ids[index] for index in np.flatnonzero(which)])

    def refuse(self, wrong: Mask, member: str, message: str) -> None:
        """Name the first wrong reading, at its place in the request."""
        if wrong.any():
            first = wrong.argmax()
            raise InvalidInput(message, f"/units/{self.readings.unit[first]}/{member}/{self.readings.place[first]}")


class UnitsField(fields.Field[Units]):
    """A table's reader may give `times` and `values` as arrays."""

    json_schema: dict[str, Any] = {"type": "array", "minItems": 1, "items": _UNIT.schema}  # noqa: RUF012

    def _deserialize(self, value: Any, attr: Any, data: Any, **_: Any) -> Units:
        if not isinstance(value, list) or not value:
            raise ValidationError(
                'Must be a list of one or more units: {"id": "a", "times": [0, 5], "values": [0, 2]}.'
            )
        check_limit("parts", len(value), "units", "/units")
        rows = _UNIT.load(value)
        sent, times, values = (rows.columns.get(name, [None] * len(value)) for name in ("id", "times", "values"))
        ids: dict[str, str | int] = {}
        for index, name in enumerate(sent):
            name = index + 1 if name is None else name
            if str(name) in ids:
                raise rows.error(
                    index,
                    f"Another unit also has the id {shown(name)}. Send all of a unit's readings in one entry.",
                    "id",
                )
            ids[str(name)] = name
        sizes, lengths = (np.array(list(map(len, lists))) for lists in (times, values))
        rows.refuse(sizes == 0, "times", "Must be a list of one or more numbers.")
        if (uneven := sizes != lengths).any():
            index = int(uneven.argmax())
            message = f"Has {lengths[index]:,} entries, and `times` has {sizes[index]:,}. Each time needs one."
            raise rows.error(index, message, "values")
        check_limit("rows", sizes.sum(), "readings", "/units")
        columns = nested_numbers(times, "times"), nested_numbers(values, "values")
        units = Units(list(ids.values()), Readings.of(sizes, *columns), rows.columns.get("stress"))
        time, reading = units.readings.time, units.readings.value
        usable = (time == 0) | ((time >= LEAST_AGE) & (time <= GREATEST_READING))
        units.refuse(~usable, "times", f"Must be 0, or between {LEAST_AGE:g} and {GREATEST_READING:g}.")
        units.refuse(~(np.abs(reading) <= GREATEST_READING), "values", f"Must be within ±{GREATEST_READING:g}.")
        return units
