"""An xlsx file: one grid for each sheet.

calamine lays a sheet out as a full rectangle and copies a shared string into every cell that uses it, so a file of a
few kilobytes can ask for terabytes, and a failed allocation ends the process. It therefore runs in a process of its
own, with memory in proportion to the file.
"""

import io
import marshal
import zipfile
from functools import partial
from pathlib import Path
from typing import Any

from service.limits import Limits, limits
from service.operations.problems import Problem, check_limit, too_large
from service.tables.grid import CELLS_PER_ROW, Grid
from service.tables.options import LAST_HEADER_ROW, Options
from service.tables.refusals import choose, malformed, names, refuse
from service.tables.unpacking import run_reader, unpack_once

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_READER = Path(__file__).with_name("workbook_reader.py")
MOST_PARTS = 10_000
BASE_MEMORY, MEMORY_PER_BYTE = 160 * 2**20, 16
BASE_CELLS = 2**21  # empty ones included; a filled cell takes tens of bytes, and earns as many more
BASE_SECONDS, SECONDS_PER_BYTE = 20, 1e-6


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND_FILE))


def workbook_grids(content: bytes, options: Options) -> list[Grid]:
    if content.startswith(_COMPOUND_FILE):
        raise malformed(
            "The file is an old xls workbook, or is protected by a password. Save it as xlsx without a password, or as "
            "CSV."
        )
    options.refuse_unused(("encoding", "delimiter"), "a workbook")
    return unpack_once((content, options.sheet), partial(_sheets, content, options))


def _sheets(content: bytes, options: Options) -> list[Grid]:
    answer = _run_reader(content, _unpacked_size(content), options.sheet)
    if "rows" in answer:
        check_limit("rows", answer["rows"], "or more rows in a sheet")
    if "cells" in answer:
        raise _too_many_cells()
    if "unreadable" in answer:
        raise _damaged()
    if not answer["sheets"]:
        advice = choose("", f"{options.prefix}sheet", answer["names"])
        raise refuse(f"`sheet` must be one of the workbook's: {names(answer['names'])}.", advice)
    return [Grid.of(rows, {"format": "xlsx", "sheet": name}) for name, rows in answer["sheets"]]


def _unpacked_size(content: bytes) -> int:
    if content.count(b"PK\x01\x02") > MOST_PARTS:
        raise too_large(f"The workbook is past the limit of {MOST_PARTS:,} parts.")
    try:
        parts = zipfile.ZipFile(io.BytesIO(content)).infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise _damaged() from None
    size = sum(part.file_size for part in parts)
    check_limit("body_bytes", size, "bytes inside the workbook")
    if not any(part.filename.lower().endswith("workbook.xml") for part in parts):
        raise malformed("The file is a zip archive, but not an xlsx workbook. Save it as xlsx or CSV.")
    return size


def _run_reader(content: bytes, size: int, sheet: str | None) -> dict[str, Any]:
    rows, seconds = limits().rows + LAST_HEADER_ROW, int(BASE_SECONDS + SECONDS_PER_BYTE * size)
    cells = min(rows * CELLS_PER_ROW, BASE_CELLS + size)
    run = run_reader(_READER, content, BASE_MEMORY + MEMORY_PER_BYTE * size + len(content), seconds, sheet, rows, cells)
    if run.output is None or "memory" in (answer := marshal.loads(run.output)):
        raise run.failure(_too_many_cells())
    return answer


def _damaged() -> Exception:
    return malformed("The workbook is damaged or cut short. Send it with `curl --data-binary`, or save it again.")


def _too_many_cells() -> Problem:
    return too_large(
        "The workbook's sheets span too many cells for the file's size and the limit on rows "
        f"({Limits.variable('rows')}). Delete any stray cells far from the table, or save the table as CSV."
    )
