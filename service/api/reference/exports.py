"""The files and options of the route that takes an ERP's exports."""

from service.api.reference import messages
from service.api.reference.components import Json
from service.tables.exports import EXPORT_OPTIONS, KINDS
from service.tables.exports.options import FILE_OPTIONS

DESCRIPTION = (
    "The body is JSON; or the files `sales`, `claims` and optionally `products`; or one workbook with a sheet for "
    "each; or one table of units joined to their claims. With files, the request's other members go in the query. "
    'In a JSON body or as a file, each table may also be OData, such as `{"value": [...]}`, or a list of flat objects '
    "with the ERP's own field names."
)


def upload(file: Json) -> Json:
    return {
        "type": "object",
        "description": "Send `sales` and `claims`, or `file`. Other fields of the form act like members of the query.",
        "properties": {
            **{kind: file | {"description": f"The {kind}, as CSV, TSV, xlsx, Parquet or JSON."} for kind in KINDS},
            "file": file | {"description": "A workbook with a sheet for each table, or one joined table."},
        },
    }


def parameters() -> list[Json]:
    own = (
        {"name": name, "in": "query", "description": f"Tables only. {description}", "schema": messages.TEXT}
        for name, description in EXPORT_OPTIONS.items()
    )
    return [*messages.parameters(*FILE_OPTIONS), *own]
