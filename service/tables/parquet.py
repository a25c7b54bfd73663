"""A Parquet file as a grid. Its column names are row 1, as in the CSV that it could have been saved as.

A few bytes of Parquet can stand for gigabytes, so it is unpacked by a process with a limit on its memory.
"""

import json
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa

from service.limits import Limits, limits
from service.operations.problems import Problem, check_limit, too_large
from service.tables.column import Column
from service.tables.grid import CELLS_PER_ROW, MOST_COLUMNS, Body, Grid, Row, rows_at
from service.tables.options import Options
from service.tables.refusals import malformed, refuse
from service.tables.unpacking import run_reader, unpack_once

_MARK, _ENCRYPTED = b"PAR1", b"PARE"
_READER = Path(__file__).with_name("parquet_reader.py")
BASE_MEMORY, MEMORY_PER_BYTE = 2**29, 8
SECONDS = 60


def is_parquet(content: bytes) -> bool:
    """A text may begin with the same letters, but has no such bytes after them."""
    return content.startswith((_MARK, _ENCRYPTED)) and (content.endswith(content[:4]) or b"\0" in content[:4096])


def parquet_grid(content: bytes, options: Options) -> Grid:
    options.refuse_unused(("encoding", "delimiter", "sheet"), "a Parquet file")
    if options.header_row not in (None, 1):
        raise refuse("`header_row` does not apply to a Parquet file, which names its own columns.")
    if content.startswith(_ENCRYPTED):
        raise malformed("The Parquet file is encrypted. Export it without encryption.")
    return unpack_once(content, partial(_grid, content))


def _grid(content: bytes) -> Grid:
    batch = _unpacked(content)
    columns = list(map(_column, batch.columns))
    rows = partial(_rows, batch.schema.names, columns)
    return Grid(rows, partial(_body, columns), batch.num_rows + 1, {"format": "parquet"})


def _unpacked(content: bytes) -> pa.RecordBatch:
    rows, most_bytes = limits().rows, limits().body_bytes
    bounds = rows, MOST_COLUMNS - 1, max(CELLS_PER_ROW * rows, 10**6), most_bytes
    run = run_reader(_READER, content, BASE_MEMORY + MEMORY_PER_BYTE * most_bytes, SECONDS, *bounds)
    if run.output and not run.output.startswith(b"{"):
        return pa.ipc.open_stream(run.output).read_next_batch()
    if not run.output or "memory" in (refusal := json.loads(run.output)):
        raise run.failure(_too_large())
    check_limit("rows", refusal.get("rows", 0), "rows")
    if "unreadable" in refusal:
        raise malformed(
            "The Parquet file is damaged or cut short. Send it with `curl --data-binary`, or export it again."
        )
    raise _too_large()


def _too_large() -> Problem:
    variables = " and ".join(map(Limits.variable, ("rows", "body_bytes")))
    return too_large(f"The Parquet file holds more cells or bytes than {variables} allow. Export fewer columns.")


def _column(cells: pa.Array) -> Column:
    return Column(cells) if cells.type == pa.string() else Column.blank(len(cells), cells.to_numpy())


def _rows(names: Row, columns: list[Column]) -> Iterator[Row]:
    yield names
    yield from rows_at(columns, np.arange(len(columns[0]) if columns else 0))


def _body(columns: list[Column], header_row: int, width: int) -> Body:
    below = [column.take(slice(header_row - 1, None)) for column in columns]
    return Body(np.arange(len(below[0])) + header_row + 1, below)
