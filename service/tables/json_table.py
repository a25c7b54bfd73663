"""A JSON list of flat objects, bare or as OData wraps it, as a grid.

The members' names are row 1 and the first object is row 2, as in the CSV that the list could have been saved as.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from itertools import chain, repeat
from typing import Any

import numpy as np
import pyarrow as pa
from marshmallow import fields

from service.limits import limits
from service.operations.problems import check_limit, too_large
from service.operations.schemas.fields import as_number, shown
from service.operations.schemas.json_rows import JsonRows, as_floats, as_texts, fields_of, json_type
from service.operations.warranty.records_field import iso_date
from service.tables.column import Column
from service.tables.grid import CELLS_PER_ROW, MOST_COLUMNS, Grid
from service.tables.json_body import read_json
from service.tables.options import Options
from service.tables.refusals import refuse
from service.vocabulary import Cell

WRAPPERS = ("value", "d")  # the members in which OData puts the rows
_NEXT_LINKS = ("@odata.nextLink", "odata.nextLink", "@nextLink", "__next")
_COUNTS = ("@odata.count", "odata.count", "@count", "__count")


def is_annotation(name: str) -> bool:
    """Whether a member is one of OData's own, such as `@odata.etag`, `Status@odata.type` or `__metadata`."""
    return name.startswith(("@", "odata.", "__")) or "@odata." in name.lower()


def rows_of(document: Any) -> list[Any] | JsonRows | None:
    """The rows of a list of objects, of OData 4's `value`, or of OData 2's `d.results`. None if it is none of these."""
    if isinstance(document, list | JsonRows):
        return document if document and isinstance(document[0], dict) else None
    if not isinstance(document, dict):
        return None
    inner = document.get("d", document.get("value"))
    rows = inner.get("results") if "d" in document and isinstance(inner, dict) else inner
    return rows if isinstance(rows, list | JsonRows) and (not rows or isinstance(rows[0], dict)) else None


def beside_rows(document: Any) -> dict[str, Any]:
    """The members that stand beside a table's rows, and are not OData's."""
    if not isinstance(document, dict):
        return {}
    rows = "d" if "d" in document else "value"
    return {name: value for name, value in document.items() if name != rows and not is_annotation(name)}


def holds_table(value: Any, field: fields.Field[Any] | None) -> bool:
    """Whether a member's value is a table with an ERP's names, and not the list that its `field` describes.

    A list in which only a few names are unknown is the field's, so that a misspelt member is still refused.
    """
    if (rows := rows_of(value)) is None or field is None:
        return False
    if rows is not value:
        return True
    unknown = rows[0].keys() - _row_members(field)
    return len(unknown) > 1 and 2 * len(unknown) >= len(rows[0])


def _row_members(field: fields.Field[Any]) -> Collection[str]:
    if isinstance(field, fields.List) and isinstance(field.inner, fields.Nested):
        return field.inner.schema.fields
    return getattr(field, "json_schema", {}).get("items", {}).get("properties", ())


def json_grid(content: bytes, charset: str | None, options: Options) -> Grid:
    options.refuse_unused(("delimiter", "sheet"), "JSON")
    if options.header_row not in (None, 1):
        raise refuse("`header_row` does not apply to JSON, which names its own columns.")
    document = read_json(content, options.encoding or charset, row_members=WRAPPERS)
    if (rows := rows_of(document)) is None:
        raise refuse('The JSON is not a table. A table is a list of objects, or OData\'s {"value": [...]}.')
    _check_wrapper(document)
    if not rows:
        raise refuse("The table has no rows.")
    check_limit("rows", len(rows), "rows")
    read = fields_of(rows.columns) if isinstance(rows, JsonRows) else {}
    if not read and set(map(type, rows)) != {dict}:
        index = next(index for index, row in enumerate(rows) if type(row) is not dict)
        raise refuse(f"Each row must be an object, not {shown(rows[index])}.", row=index + 2)
    names = [name for name in read or dict.fromkeys(chain.from_iterable(rows)) if not is_annotation(name)]
    if not names:
        raise refuse("The table has no columns.")
    if len(names) >= MOST_COLUMNS or len(names) * len(rows) > max(CELLS_PER_ROW * limits().rows, 10**6):
        raise too_large(f"The table has too many cells, in {len(names):,} columns. Send fewer members in each row.")
    columns = (_column(name, rows, read.get(name)) for name in names)
    grid = Grid.of_columns(list(names), list(map(_with_iso_dates, columns)), {"format": "json"})
    counts = (as_number(wrapper.get(name)) for wrapper in _wrappers(document) for name in _COUNTS)
    return replace(grid, stated_rows=next((count for count in counts if type(count) is int), 0))


def is_empty_table(document: Any) -> bool:
    """Whether it is a whole table with no rows, which then has no names either."""
    if document != [] and rows_of(document) != []:
        return False
    _check_wrapper(document)
    return True


def _wrappers(document: Any) -> list[dict[str, Any]]:
    return [it for it in (document, document.get("d")) if isinstance(it, dict)] if isinstance(document, dict) else []


def _check_wrapper(document: Any) -> None:
    for wrapper in _wrappers(document):
        for name in _NEXT_LINKS:
            if wrapper.get(name):
                raise refuse(
                    f"The table has `{name}`, so it is only one page and is incomplete. Follow each next link, and "
                    "send the rows of all the pages in one list."
                )
    if others := beside_rows(document):
        raise refuse(f"The table has {shown(next(iter(others)))} beside its rows. Send the rows alone.")


def _column(name: str, rows: Iterable[dict[str, Any]], read: pa.Array | None) -> Column:
    if read is not None and (column := _of_arrow(read)) is not None:
        return column
    return _of_values(name, list(map(dict.get, rows, repeat(name))))


def _of_arrow(column: pa.Array) -> Column | None:
    """None if the column may not hold exactly what the rows hold."""
    if (kind := json_type(column)) is dict:
        return Column.blank(len(column)) if all(map(is_annotation, column.type.names)) else None
    if kind is not float:
        return Column(as_texts(column).fill_null(""))
    floats = as_floats(column)
    # Among fractions, a long serial number has been rounded to a float.
    return None if (np.abs(floats) >= 2**53).any() else Column.blank(len(column), floats)


def _of_values(name: str, values: list[Any]) -> Column:
    if not (types := set(map(type, values))) <= {str, float}:
        if bool in types and types & {str, list} and not any(value is True for value in values):
            values = [None if value is False else value for value in values]  # Odoo gives an empty field as false.
        values = list(map(_cell, values))
        if None in values:
            message = "Holds an object or a list, and the rows of a table must be flat. Give each line a row of its "
            raise refuse(f"{message}own, or leave this member out.", row=values.index(None) + 2, column=name[:200])
    return Column.of(values)


def _with_iso_dates(column: Column) -> Column:
    if b"/Date(" in column.content or b"0001-01-01" in column.content:
        return column.recoded(lambda cell: iso_date(cell) if isinstance(cell, str) else cell)
    return column


def _cell(value: Any) -> Cell | None:
    """None for a value that no cell can hold."""
    match value:
        case str() | float():
            return value
        case None | []:
            return ""
        case bool() | int():
            return str(value).lower()
        case [int(), str() as name]:  # Odoo gives a related record as its id and its name.
            return name
        case Mapping() if all(map(is_annotation, value)):  # OData 2 gives a link that was not followed as `__deferred`.
            return ""
    return None
