"""The files and options of the routes that take an ERP's exports, or a maintenance system's."""

from collections.abc import Mapping

from service.api.reference import messages
from service.api.reference.components import Json
from service.tables import work_orders
from service.tables.exports import EXPORT_OPTIONS, KINDS
from service.tables.exports.options import FILE_OPTIONS
from service.tables.options import CHOICES, LAST_HEADER_ROW
from service.tables.work_orders.options import HOURS_IN

TABLES_ONLY = "Tables only. "
_CHOICES = CHOICES | {"downtime_unit": tuple(HOURS_IN)}

DESCRIPTION = (
    "The body is JSON; or the files `sales`, `claims` and optionally `products`; or one workbook with a sheet for "
    "each; or one table of units joined to their claims. With files, the request's other members go in the query. "
    'In a JSON body or as a file, each table may also be OData, such as `{"value": [...]}`, or a list of flat objects '
    "with the ERP's own field names."
)

WORK_ORDER_DESCRIPTION = (
    "The body is JSON; or the files `work_orders` and optionally `assets`; or one workbook with a sheet for each; or "
    "the table of work orders alone. With files, the request's other members go in the query."
)


def work_order_upload(file: Json) -> Json:
    tables = {
        kind: file | {"description": f"The `{kind}`, as CSV, TSV, xlsx or Parquet."} for kind in work_orders.KINDS
    }
    return {
        "type": "object",
        "description": "Send `work_orders`, or `file`. Other fields of the form act like members of the query.",
        "properties": tables | {"file": file | {"description": "The work orders, or a workbook with both tables."}},
    }


def upload(file: Json) -> Json:
    return {
        "type": "object",
        "description": "Send `sales` and `claims`, or `file`. Other fields of the form act like members of the query.",
        "properties": {
            **{kind: file | {"description": f"The {kind}, as CSV, TSV, xlsx, Parquet or JSON."} for kind in KINDS},
            "file": file | {"description": "A workbook with a sheet for each table, or one joined table."},
        },
    }


def table_option(name: str, description: str) -> Json:
    """An option that says how to read a table. Its choices are no `enum`, since other spellings are taken too."""
    schema = messages.TEXT
    if name == "header_row":
        schema = {"type": "integer", "minimum": 0, "maximum": LAST_HEADER_ROW}
    elif choices := _CHOICES.get(name.rpartition(".")[2]):
        schema = schema | {"x-choices": list(choices)}
    return {"description": f"{TABLES_ONLY}{description}", "schema": schema, "x-table-option": True}


def parameters(options: Mapping[str, str] = EXPORT_OPTIONS) -> list[Json]:
    own = ({"name": name, "in": "query", **table_option(name, description)} for name, description in options.items())
    return [*messages.parameters(*FILE_OPTIONS), *own]
