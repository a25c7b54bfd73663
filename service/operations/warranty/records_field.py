"""Dated records in a request, read a column at a time."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from marshmallow import ValidationError, fields

from service.operations.schemas.fields import LARGEST_WHOLE, Text, shown
from service.operations.schemas.json_rows import JsonRows, as_texts, by_distinct
from service.operations.schemas.row_spec import COUNT, LABEL, Member, RowSpec, require_rows
from service.reliability.types import Array, Indices
from service.reliability.warranty.records import EPOCH, NEVER, UNREADABLE, Records

# Stands for text that is no date. A route refuses it, or drops or lists its record.
NO_DATE = np.datetime64(UNREADABLE - EPOCH, "D")
_FIRST_BYTES = np.array([256**count - 1 for count in range(9)], np.uint64)
_MIXER = np.uint64(0x9E3779B97F4A7C15)  # odd, with well-spread bits
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d(?:[T ].*)?", re.ASCII)
_ODATA_DATE = re.compile(r"\\?/Date\((-?\d{1,15})(?:[+-]\d{1,4})?\)\\?/", re.ASCII)
_BLANK_DATE = re.compile(r"0001-01-01(?:[T ][\d:.+Z-]*)?", re.ASCII)


def iso_date(text: str) -> str:
    """Writes OData's `/Date(ms)/` as an ISO date or time in UTC, and an ERP's `0001-01-01` as a blank."""
    if found := _ODATA_DATE.fullmatch(text):
        with suppress(OverflowError):
            text = (datetime(1970, 1, 1) + timedelta(milliseconds=int(found[1]))).isoformat(" ", "seconds")
            text = text.removesuffix(" 00:00:00")
    return "" if _BLANK_DATE.fullmatch(text) else text


def day_of(text: str | None) -> int:
    """The ordinal of an ISO date. A time of day after it is passed over."""
    if text is None or not (text := iso_date(text.strip())):
        return NEVER
    try:
        return datetime.fromisoformat(text).toordinal() if _ISO_DATE.fullmatch(text) else UNREADABLE
    except ValueError:
        return UNREADABLE


def _dates(texts: list[str | None]) -> np.ndarray:
    """`datetime64[D]`, with NaT where blank."""
    known = {text: day_of(text) for text in set(texts)}
    days = np.fromiter(map(known.__getitem__, texts), np.int64, len(texts))
    return np.where(days == NEVER, np.datetime64("NaT", "D"), (days - EPOCH).astype("datetime64[D]"))


DATE = Member(
    {"type": ["string", "null"], "format": "date"},
    {str},
    "a date such as 2025-01-31",
    _dates,
    convert_arrow=by_distinct(_dates),
)
# A missing `sale_date` is a plain error of its record, which the route may drop, so the loader does not require it.
_RECORD = RowSpec(
    {
        "sale_date": DATE._replace(schema={"type": "string", "format": "date"}),
        "return_date": DATE.described("Null if there is none."),
        "serial": LABEL._replace(convert_arrow=lambda column: column).described("Lets repeats be found."),
        "quantity": COUNT.described("Units that share both dates. Every unit sold is in exactly one record."),
    }
)


class Date(Text):
    def __init__(self, description: str) -> None:
        super().__init__(description, metadata={"format": "date"})

    def _deserialize(self, value: Any, attr: Any, data: Any, **_: Any) -> str:
        if not isinstance(value, str) or (day := day_of(value)) in (NEVER, UNREADABLE):
            raise ValidationError(f"Must be a date such as 2025-12-31, not {shown(value)}.")
        return date.fromordinal(day).isoformat()


@dataclass(frozen=True, eq=False)
class RecordColumns:
    """What a table's reader puts in a body in place of a list of records. NaT and null are members left out."""

    sale_date: np.ndarray  # `datetime64[D]`
    return_date: np.ndarray
    quantity: Array | None = None
    serial: pa.StringArray | None = None

    def take(self, rows: Indices) -> "RecordColumns":
        return replace(self, **{name: column.take(rows) for name, column in vars(self).items() if column is not None})


class RecordsField(fields.Field[Records]):
    json_schema: dict[str, Any] = {  # noqa: RUF012
        "type": "array",
        "minItems": 1,
        "items": _RECORD.schema | {"required": ["sale_date"]},
    }

    def __init__(self) -> None:
        super().__init__(metadata={"description": "Every sale, with the date of its return if any. Needs `as_of`."})

    def _deserialize(self, value: Any, attr: Any, data: Any, **_: Any) -> Records:
        if isinstance(value, RecordColumns):
            records = _of_columns(value)
        else:
            require_rows(value, "records", "rows")
            records = _of_objects(value)
        if records.quantity.sum() > LARGEST_WHOLE:
            raise ValidationError(f"The quantities add up to more than {LARGEST_WHOLE:,}.")
        return records


def _of_columns(columns: RecordColumns) -> Records:
    dates = columns.sale_date, columns.return_date
    sold, returned = (np.where(np.isnat(days), NEVER, days.view(np.int64) + EPOCH) for days in dates)
    quantity = np.ones(sold.size) if columns.quantity is None else columns.quantity
    if (serials := columns.serial) is None:
        return Records(sold, returned, quantity)
    return Records(sold, returned, quantity, lambda row: serials[row].as_py(), _units(serials))


def _of_objects(sent: list[Any] | JsonRows) -> Records:
    columns: dict[str, Any] = dict.fromkeys(("sale_date", "return_date"), np.full(len(sent), "NaT", "datetime64[D]"))
    columns |= _RECORD.load(sent).columns
    if (serials := columns.pop("serial", None)) is None:
        return _of_columns(RecordColumns(**columns))
    texts = as_texts(serials)
    records = _of_columns(RecordColumns(**columns, serial=pc.if_else(pc.equal(texts, ""), None, texts)))
    # A result gives each serial as it was sent, which may be as a number.
    return replace(
        records, serial=serials.__getitem__ if isinstance(serials, list) else lambda row: serials[row].as_py()
    )


def _units(serials: pa.StringArray) -> Indices | None:
    """A number for each record that only records with the same serial share. None if no serial repeats."""
    digests = np.sort(_digests(serials.drop_null()))
    if (digests[1:] != digests[:-1]).all():
        return None
    coded = serials.dictionary_encode()
    codes = coded.indices.fill_null(-1).to_numpy()
    return np.where(codes < 0, -1 - np.arange(codes.size), codes)


def _digests(texts: pa.StringArray) -> np.ndarray:
    """Equal for equal texts, and seldom otherwise. To sort these is five times as fast as to hash the texts."""
    offsets = np.frombuffer(texts.buffers()[1], np.int32, len(texts) + 1, 4 * texts.offset)
    content = b"".join([texts.buffers()[2] or b"", bytes(8)])
    words = np.ndarray(len(content) - 7, "<u8", content, strides=1)  # the eight bytes from each place on
    starts, lengths = offsets[:-1], np.diff(offsets)
    digests = np.zeros(len(texts), np.uint64)
    for skipped in range(0, min(lengths.max(initial=0), 64), 8):
        digests ^= words[starts + np.minimum(lengths, skipped)] & _FIRST_BYTES[(lengths - skipped).clip(0, 8)]
        digests *= _MIXER
        digests ^= digests >> 32
    return digests
