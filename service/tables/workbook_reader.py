"""The process that opens a workbook. `reader_launcher.py` starts it."""

import datetime
import gc
import io
import marshal
import re
import sys
import zipfile
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

_ERROR_TYPE = re.compile(rb"""(<(?:\w+:)?c\s[^<>]*?\bt=["'])e(?=["'])""")
_OUT_OF_ROOM = re.compile("limit exceeded|pointer is null")  # how calamine says that memory ran out
_NO_VALUE = re.compile(rb'<c( r="\w+")(?![^<>]*t="str")[^<>]*><f[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')
_ZERO_VALUE = re.compile(rb'<c( r="\w+")[^<>]*><f[^<>]*(?:/>|>[^<]*</f>)<v>0</v></c>')
_CALCULATES_ON_LOAD = re.compile(rb'fullCalcOnLoad="(1|true)"')
_RESULT = re.compile(rb"(?:</f>|<f[^<>]*/>)<v>(?!0?</v>)")
_MARKED = rb'<c\1 t="str"><v>#UNCALCULATED FORMULA</v></c>'


def read(content: bytes, wanted: str | None, most_rows: int, most_cells: int) -> dict[str, Any]:
    workbook = CalamineWorkbook.from_filelike(_repacked(content))
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    if wanted is None:
        chosen = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    else:
        chosen = [name for name in names if name.strip().casefold() == wanted.casefold()]
        chosen = chosen or [name for number, name in enumerate(names, 1) if str(number) == wanted]
    found = []
    for name in chosen:
        sheet = workbook.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        if last_row >= most_rows:
            return {"rows": last_row + 1}
        if (most_cells := most_cells - (last_row + 1) * (last_column + 1)) < 0:
            return {"cells": True}
        found.append((name, _rows(sheet)))
    return {"names": names, "sheets": found}


def _repacked(content: bytes) -> io.BytesIO:
    """The workbook with errors and formulas that were never calculated as text: calamine gives both as empty cells.

    zipfile also holds each part to the size that it declares, which is what the limit was checked against.
    """
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(packed, "w") as target:
        books = (part for part in source.infolist() if part.filename.lower().endswith("workbook.xml"))
        is_uncalculated = any(_CALCULATES_ON_LOAD.search(_unpacked(source, part)) for part in books)
        for part in source.infolist():
            xml = _unpacked(source, part)
            if b't="e"' in xml or b"t='e'" in xml:
                xml = _ERROR_TYPE.sub(rb"\1str", xml)
            if b"</f>" in xml:
                xml = _NO_VALUE.sub(_MARKED, xml)
                # XlsxWriter saves 0 for each formula whose result it was not given, and asks for a calculation.
                if is_uncalculated and not _RESULT.search(xml):
                    xml = _ZERO_VALUE.sub(_MARKED, xml)
            target.writestr(part.filename, xml)
    packed.seek(0)
    return packed


def _unpacked(source: zipfile.ZipFile, part: zipfile.ZipInfo) -> bytes:
    with source.open(part) as stream:
        return stream.read(part.file_size + 1)


def _rows(sheet: CalamineSheet) -> list[list[Any]]:
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    # A label merged down several rows belongs to each. A merged number does not: it would be counted again.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        if top < len(rows) and left < len(rows[top]) and isinstance(rows[top][left], str | datetime.date):
            for row in rows[top + 1 : bottom + 1]:
                row[left] = rows[top][left]
    blank = [""] * len(rows[0]) if rows else []
    empty: list[Any] = []  # one list for all blank rows, which marshal then writes once
    for index, row in enumerate(rows):
        rows[index] = empty if row == blank else [cell if type(cell) is str else _cell(cell) for cell in row]
    return rows


def _cell(value: Any) -> str | float:
    if type(value) is float:
        return str(int(value)) if value.is_integer() and abs(value) < 1e18 else value
    return str(value)


def main(content: bytes, sheet: str | None, most_rows: int, most_cells: int) -> None:
    gc.disable()  # a sheet is up to a million lists, and no cycle
    try:
        answer = marshal.dumps(read(content, sheet, most_rows, most_cells))
    except MemoryError:
        answer = marshal.dumps({"memory": True})
    except BaseException as error:  # A panic in calamine is not an Exception.
        answer = marshal.dumps({"memory" if _OUT_OF_ROOM.search(str(error)) else "unreadable": True})
    sys.stdout.buffer.write(answer)
