"""The process that unpacks a Parquet file. `reader_launcher.py` starts it.

It writes an Arrow stream whose columns are all text or floats, with no nulls; or, in JSON, why it did not.
"""

import contextlib
import json
import sys
from typing import Any

import pyarrow as pa
from pyarrow import types
from pyarrow.parquet import ParquetFile


class PastLimit(Exception):
    pass


def read(content: bytes, most_rows: int, most_columns: int, most_cells: int, most_bytes: int) -> pa.RecordBatch:
    file = ParquetFile(pa.BufferReader(content), pre_buffer=False)
    names = file.schema_arrow.names
    _check_size(file.metadata.num_rows, len(names), most_rows, most_columns, most_cells)
    table = file.read(use_threads=False)
    _check_size(table.num_rows, len(names), most_rows, most_columns, most_cells)  # The first count is the file's word.
    kept = [index for index, name in enumerate(names) if not name.startswith("__index_level_")]  # pandas adds these
    columns = []
    for index in kept:
        columns.append(cells := _cells(table.column(index).combine_chunks()))
        if (most_bytes := most_bytes - cells.buffers()[-1].size) < 0:
            raise PastLimit({"large": True})
    return pa.record_batch(columns, [names[index] for index in kept])


def _check_size(rows: int, columns: int, most_rows: int, most_columns: int, most_cells: int) -> None:
    if rows > most_rows or columns > most_columns or rows * columns > most_cells:
        raise PastLimit({"rows": rows})


def _cells(values: pa.Array) -> pa.Array:
    kind = values.type
    if types.is_dictionary(kind):
        return _cells(values.dictionary_decode())
    if types.is_floating(kind) or (types.is_decimal(kind) and kind.scale > 0):
        # By way of text, 0.1 in single precision stays 0.1.
        numbers = values if kind == pa.float64() else values.cast(pa.string()).cast(pa.float64())
        return numbers.fill_null(float("nan")) if numbers.null_count else numbers
    if types.is_date(kind):
        coded = values.dictionary_encode()
        texts = coded.dictionary.cast(pa.string()).take(coded.indices)
    else:
        texts = _texts(values)
    return texts.fill_null("") if texts.null_count else texts


def _texts(values: pa.Array) -> pa.Array:
    """What has no text, and a duration, whose bare number would hide its unit, are given as the name of their type."""
    if not types.is_duration(values.type):
        with contextlib.suppress(pa.ArrowInvalid, pa.ArrowNotImplementedError):
            return values.cast(pa.string())
    if isinstance(values, pa.ExtensionArray):
        return _texts(values.storage)
    if types.is_binary(values.type) or types.is_fixed_size_binary(values.type):  # such as UUIDs
        return pa.array([value and value.hex() for value in values.to_pylist()], pa.string())
    return pa.array([f"({values.type})"[:40], ""]).take(values.is_null().cast(pa.int8()))


def main(content: bytes, most_rows: int, most_columns: int, most_cells: int, most_bytes: int) -> None:
    refusal: dict[str, Any]
    try:
        batch = read(content, most_rows, most_columns, most_cells, most_bytes)
    except PastLimit as error:
        refusal = error.args[0]
    except MemoryError:
        refusal = {"memory": True}
    except pa.ArrowCapacityError:
        refusal = {"large": True}
    except Exception as error:
        refusal = {"large" if "overflow" in str(error) else "unreadable": True}
    else:
        with pa.ipc.new_stream(sys.stdout.buffer, batch.schema) as stream:
            stream.write_batch(batch)
        return
    print(json.dumps(refusal))
