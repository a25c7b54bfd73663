"""The formats in which a table may come."""

from service.tables.delimited import text_grids
from service.tables.grid import Grid
from service.tables.json_body import looks_like_json
from service.tables.json_table import json_grid
from service.tables.options import Options
from service.tables.parquet import is_parquet, parquet_grid
from service.tables.workbook import is_workbook, workbook_grids


def grids_of(content: bytes, charset: str | None, options: Options) -> list[Grid]:
    """The grids among which the table must be: a workbook's sheets, or a text under each delimiter."""
    if is_workbook(content):
        return workbook_grids(content, options)
    if looks_like_json(content):
        return [json_grid(content, charset, options)]
    return [parquet_grid(content, options)] if is_parquet(content) else text_grids(content, charset, options)
