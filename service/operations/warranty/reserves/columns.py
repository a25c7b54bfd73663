"""A table of sales or of claims in a request. JSON rows and a file's columns both become `Columns`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from marshmallow import ValidationError

from service.operations.problems import check_limit
from service.operations.schemas.fields import OncePerMember, shown
from service.operations.schemas.json_rows import JsonRows, as_texts, fields_of, json_type
from service.operations.schemas.row_spec import LABEL, NUMBER, Faults, Member, RowSpec
from service.operations.warranty.records_field import DATE, NO_DATE
from service.reliability.types import Array, Indices
from service.reliability.warranty.reserves.months import FIRST_DAY, LAST_DAY

LARGEST = 1e12  # a row's quantity or cost: sums of them stay exact to the unit
LONGEST_COVER = 360  # months
MOST_ATTRIBUTES = 20


def _date_faults(days: np.ndarray) -> Faults:
    yield days == NO_DATE, f"Must be {DATE.wanted}, not {{}}."
    yield (days < FIRST_DAY) | (days > LAST_DAY), "Must be a date from 1950 to 2199, not {}."


def _money_faults(amounts: Array) -> Faults:
    yield np.abs(amounts) > LARGEST, f"Must be at most {LARGEST:,.0f} in size, not {{}}."


def _quantity_faults(quantities: Array) -> Faults:
    yield from _money_faults(quantities)
    yield quantities > np.floor(quantities), "Must be a whole number, not {}."


def _reading_faults(readings: Array) -> Faults:
    yield from _money_faults(readings)
    yield readings < 0, "Must not be negative, as {} is."


def _cover_faults(months: Array) -> Faults:
    yield (months <= 0) | (months > LONGEST_COVER), f"Must be above 0 and at most {LONGEST_COVER}, not {{}}."


def _attribute_faults(rows: list[dict[str, Any] | None] | dict[str, pa.StringArray]) -> Faults:
    if isinstance(rows, dict):  # from `_arrow_attributes`, which takes only sound ones
        return
    plain = {str, int, float, bool, type(None)}
    if not set(map(type, chain.from_iterable(map(dict.values, filter(None, rows))))) <= plain:
        nested = [not set(map(type, (row or {}).values())) <= plain for row in rows]
        yield np.array(nested), "Each attribute must be text, a number, true or false. {} has one that is not."
    if len(names := _attribute_names(rows)) > MOST_ATTRIBUTES:
        message = f"The sales may have at most {MOST_ATTRIBUTES} different attributes."
        yield np.array([names[MOST_ATTRIBUTES] in (row or ()) for row in rows]), message


def _attribute_names(rows: list[dict[str, Any] | None]) -> list[str]:
    return list(dict.fromkeys(chain.from_iterable(filter(None, rows))))


def _attribute_columns(rows: list[dict[str, Any] | None]) -> dict[str, pa.StringArray]:
    """One column of text for each name. A number, true or false is written as in JSON."""

    def column(name: str) -> pa.StringArray:
        values = (row.get(name) if row else None for row in rows)
        return pa.array([one if one is None or type(one) is str else str(one).lower() for one in values], pa.string())

    return {name: column(name) for name in _attribute_names(rows)}


def _arrow_attributes(objects: pa.StructArray) -> dict[str, pa.StringArray] | None:
    """Arrow writes floats in another way than JSON does, so it is left only the other plain types."""
    columns = fields_of(objects)
    if len(columns) > MOST_ATTRIBUTES or not set(map(json_type, columns.values())) <= {str, int, bool}:
        return None
    return {name: as_texts(column) for name, column in columns.items()}


_TEXT, _DATE = LABEL._replace(convert=as_texts, convert_arrow=as_texts), DATE._replace(faults=_date_faults)
_MONEY = NUMBER._replace(schema={"type": ["number", "null"]}, faults=_money_faults)
_QUANTITY = NUMBER._replace(schema={"type": ["integer", "null"]}, wanted="a whole number", faults=_quantity_faults)
_COVER = _MONEY._replace(faults=_cover_faults)
_READING = _MONEY._replace(faults=_reading_faults)
_FLAG = Member({"type": ["boolean", "null"]}, {bool}, "true or false", lambda values: np.array(values, bool))
_ATTRIBUTES = Member(
    {"type": ["object", "null"], "additionalProperties": {"type": ["string", "number", "boolean", "null"]}},
    {dict},
    "an object",
    faults=_attribute_faults,
    convert_arrow=_arrow_attributes,
)
SALES = {
    "product": _TEXT.described("Without it, all rows are one product."),
    "date": _DATE.described("The day of the sale.", type="string"),
    "quantity": _QUANTITY.described("Units sold, by default 1. A negative one is a credit note, and undoes a sale."),
    "serial": _TEXT.described("The unit's serial number, or its batch's."),
    "order": _TEXT.described("The order, delivery or invoice that claims refer to."),
    "service_date": _DATE.described(
        "The start of cover. Where other rows have one, null is a unit not yet in service."
    ),
    "warranty_length": _COVER.described("Months of cover, where they differ from the product's, as when extended."),
    "build_date": _DATE.described("The day that the unit was built. A lot is then a month of build."),
    "attributes": _ATTRIBUTES.described('What else is known of the units, such as `{"plant": "North"}`.'),
}
CLAIMS = {
    "id": _TEXT.described("The claim's number. A row with the same number and exactly the opposite cost undoes it."),
    "product": _TEXT.described("Needed only where `serial`, `order` or `sale_date` does not settle it."),
    "date": _DATE.described("The day that the claim was reported.", type="string"),
    "failure_date": _DATE.described("The day of the failure."),
    "cost": _MONEY.described("For the whole row. A negative one is a credit, which lowers the cost and is no claim."),
    "quantity": _QUANTITY.described("Claims in the row, by default 1. A negative one undoes a claim."),
    "status": _TEXT.described("A rejected or cancelled claim is left out."),
    "serial": _TEXT.described("Matches the claim to a sale."),
    "order": _TEXT.described("Matches the claim to a sale, where `serial` does not."),
    "sale_date": _DATE.described("Matches the claim to that month's sales, where `serial` and `order` do not."),
    "part": _TEXT.described("The causal part, or the failure code."),
    "usage": _READING.described("The odometer or hour meter at the failure, in the unit of `usage_limit`."),
    "campaign": _FLAG.described("True for a recall or a service action, which does not enter the claim rate."),
}


class LeftOut(NamedTuple):
    """Rows that are in no sum, for one reason."""

    reason: str  # in snake_case, such as `cancelled`
    detail: str  # a sentence for the report
    rows: Indices  # their numbers in the file, or their places in the JSON list
    quantity: float | None = None  # the units or claims in them
    cost: float | None = None


@dataclass(frozen=True, eq=False)
class Columns:
    """Columns of equal length, by member. A member that the table lacks is absent.

    Text is a pyarrow array of strings, null where blank. Dates are `datetime64[D]`, NaT where blank. Quantities and
    money are floats, NaN where blank. An error points to `/sales/<place in the columns>/<member>`.
    """

    members: Mapping[str, Any]
    file_rows: Indices | None = None  # each entry's row in its file: a row with several serials has several entries
    left_out: tuple[LeftOut, ...] = ()  # rows that the reader passed over, which are not in `members`
    attributes: Mapping[str, Any] = field(default_factory=dict)  # of sales: a column of text for each name

    def __len__(self) -> int:
        return len(next(iter(self.members.values()), ()))

    @property
    def rows(self) -> Indices:
        return np.arange(len(self)) if self.file_rows is None else self.file_rows


class ColumnsField(OncePerMember[Columns]):
    """A list of sales or of claims. A file's reader sends `Columns` in its place."""

    row: RowSpec

    def _deserialize(self, value: Any, attr: Any, data: Any, **_: Any) -> Columns:
        if not isinstance(value, Columns | list | JsonRows):
            raise ValidationError(f"Must be a list of {attr}, not {shown(value)}.")
        check_limit("rows", len(value), attr, f"/{attr}")
        if not isinstance(value, Columns):
            members = self.row.load(value).columns
            attributes = members.pop("attributes", {})
            return Columns(
                members, attributes=_attribute_columns(attributes) if isinstance(attributes, list) else attributes
            )
        self.row.load(value.members)
        if len(value) and (missing := [name for name in self.row.required if name not in value.members]):
            raise ValidationError({0: {missing[0]: ["Missing."]}})
        return value


class SalesField(ColumnsField):
    row = RowSpec(SALES, required=("date",))
    json_schema = {"type": "array", "items": row.schema}  # noqa: RUF012


class ClaimsField(ColumnsField):
    row = RowSpec(CLAIMS, required=("date",))
    json_schema = {"type": "array", "items": row.schema}  # noqa: RUF012
