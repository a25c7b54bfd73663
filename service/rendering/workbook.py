"""A view as an xlsx workbook: a summary, then its tables, with numbers and dates that a formula can use."""

import contextlib
import io
import re
import textwrap
from collections.abc import Sequence
from datetime import date, datetime
from functools import cache
from typing import Any, NamedTuple

import xlsxwriter

from service.operations.json_objects import dump
from service.rendering import text
from service.rendering.cautions import cautions
from service.rendering.table import ReportTable, Row, is_estimate, leaves, members
from service.rendering.view import AnyView

MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384  # of a sheet
LONGEST_CELL, LONGEST_NAME = 32_000, 28
NARROWEST_COLUMN, WIDEST_COLUMN = 15, 60  # in characters
LABEL_WIDTH, PROSE_WIDTH = 34, 100
LINE_HEIGHT, TALLEST_ROW = 15, 409  # in points

_ISO_DATE = re.compile(r"(19|2\d)\d\d-\d\d(-\d\d)?")
# Elsewhere 2024-01 may be a part number.
_DATED_MEMBER = re.compile(r"(^|[._ ])(period|month|date|as_of|cutoff)s?$", re.IGNORECASE)
_NOT_IN_A_SHEET_NAME = re.compile(r"[\[\]:*?/\\']")
_PARTS = {"estimate": "", "lower": ", lower bound", "upper": ", upper bound", "standard_error": ", standard error"}
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 15},
    "heading": {"bold": True, "bg_color": "#EEF4FA", "bottom": 1, "text_wrap": True},
    "number heading": {"bold": True, "bg_color": "#EEF4FA", "bottom": 1, "text_wrap": True, "align": "right"},
    "label": {"bold": True},
    "prose": {"text_wrap": True, "align": "left"},
    "plain": {},
}


class SheetColumn(NamedTuple):
    heading: str
    values: Sequence[Any]
    number_format: str = ""
    dated: bool = False


def workbook(view: AnyView, title: str) -> bytes:
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True, "nan_inf_to_errors": True}) as book:
        # With a fixed date, the same request gives the same bytes.
        book.set_properties({"title": text.plain(title), "created": datetime(2000, 1, 1)})
        writer = _Writer(book)
        writer.summary(view, title)
        for table in view.workbook_tables():
            if table.rows:
                writer.table(table.title, _shown_columns(table, view), table.note)
        writer.table("All figures", _every_column(dump(view.sheet())))
        writer.settings(view.listed_settings())
    return stream.getvalue()


def _shown_columns(table: ReportTable, view: AnyView) -> list[SheetColumn]:
    rows = table.cells()
    columns = []
    for key, heading in (table.columns or {key: text.heading(key) for key in members(rows)}).items():
        values, show = [row.get(key) for row in rows], table.shown_as.get(key)
        heading, style = heading or text.heading(key), "0.00##%" if show in (text.percent, text.exact_percent) else ""
        if show == view.money:
            heading, style = view.money_label(heading), "#,##0.00"
        estimates: list[Any] = [value if is_estimate(value) else {"estimate": value} for value in values]
        for part, suffix in _PARTS.items():
            cells = [estimate.get(part) for estimate in estimates]
            if any(cell is not None for cell in cells):
                number_format = style or _number_format(cells)
                columns.append(SheetColumn(heading + suffix, cells, number_format, bool(_DATED_MEMBER.search(key))))
    return columns


def _number_format(values: Sequence[Any]) -> str:
    """Show three decimals, unless a number is so small or so near 1 that this would hide its digits.

    Only the display is rounded. A cell still holds every digit.
    """
    fractions = [abs(value) for value in values if isinstance(value, float) and not value.is_integer()]
    is_plain = fractions and min(fractions) >= 0.1 and not any(0.99 < value < 1 for value in fractions)
    return "#,##0.000" if is_plain else ""


def _height(words: str, width: int) -> int:
    """Return the height that a row needs for these words, wrapped in a column of this width.

    LibreOffice does not fit the rows by itself. Part of the width is held back, because bold letters are wide.
    """
    return min(LINE_HEIGHT * max(len(textwrap.wrap(words[:LONGEST_CELL], int(0.85 * width))), 1), TALLEST_ROW)


def _every_column(sheet: Sequence[Row]) -> list[SheetColumn]:
    """The columns of the CSV, under the same names."""
    rows = [dict(leaves(row)) for row in sheet]
    columns = (
        SheetColumn(key, [row.get(key) for row in rows], "", bool(_DATED_MEMBER.search(key))) for key in members(rows)
    )
    return [column for column in columns if any(value is not None for value in column.values)]


class _Writer:
    def __init__(self, book: xlsxwriter.Workbook) -> None:
        self._book = book
        self._names = {"history"}  # which Excel keeps for itself
        self._format = cache(self._new_format)

    def summary(self, view: AnyView, title: str) -> None:
        sheet = self._sheet("Summary")
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, LABEL_WIDTH)
        sheet.set_column(1, 1, PROSE_WIDTH)
        self._write(sheet, 0, 0, title, "title")
        findings = [finding for finding in (*view.findings(), view.bounds_note()) if finding]
        sections: list[Sequence[tuple[str, str]]] = [
            [*view.facts().items(), *((f"SHA-256 of {name}", digest) for name, digest in view.source.digests)],
            [("" if index else "Findings", finding) for index, finding in enumerate(findings)],
            [(f"Warning: {lead}", message) for lead, message in cautions(view.warnings)],
        ]
        row = 2
        for section in filter(None, sections):
            for label, words in section:
                self._write(sheet, row, 0, label, "label", wrapped=True)
                self._write(sheet, row, 1, words, "prose", dated=label == "Data as of")
                sheet.set_row(row, max(_height(label, LABEL_WIDTH), _height(words, PROSE_WIDTH)))
                row += 1
            row += 1

    def table(self, title: str, columns: Sequence[SheetColumn], note: str = "") -> None:
        sheet = self._sheet(title)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        count = max((len(column.values) for column in columns), default=0)
        kept = min(count, MOST_ROWS - 3)
        heading_height = LINE_HEIGHT
        for place, column in enumerate(columns[:MOST_COLUMNS]):
            longest = max((len(value) for value in column.values[:200] if isinstance(value, str)), default=0)
            width = min(max(NARROWEST_COLUMN, longest + 2), WIDEST_COLUMN)
            holds_text = longest > 0 and not column.dated
            sheet.set_column(place, place, width)
            self._write(sheet, 0, place, column.heading, "heading" if holds_text else "number heading")
            heading_height = max(heading_height, _height(column.heading, width))
            for row, value in enumerate(column.values[:kept], 1):
                self._write(sheet, row, place, value, "plain", column.number_format, dated=column.dated)
        sheet.set_row(0, heading_height)
        if kept < count or len(columns) > MOST_COLUMNS:
            note += " This table is too large for a sheet, and was cut short. The JSON result has all of it."
        self._write(sheet, kept + 2, 0, note.strip(), "plain")

    def settings(self, settings: Row) -> None:
        sheet = self._sheet("Settings")
        sheet.set_column(0, 1, 40)
        for row, (name, value) in enumerate(settings.items()):
            self._write(sheet, row, 0, name, "label")
            self._write(sheet, row, 1, value, "prose", dated=bool(_DATED_MEMBER.search(name)))

    def _sheet(self, title: str) -> Any:
        name = stem = _NOT_IN_A_SHEET_NAME.sub(" ", text.plain(title)).strip()[:LONGEST_NAME].strip() or "Table"
        for number in range(2, len(self._names) + 3):
            if name.lower() in self._names:
                name = f"{stem[: LONGEST_NAME - 2]} {number}"
        self._names.add(name.lower())
        sheet = self._book.add_worksheet(name)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def _new_format(self, style: str, number_format: str = "", quoted: bool = False, wrapped: bool = False) -> Any:
        extra = {"num_format": number_format, "quote_prefix": quoted, "text_wrap": wrapped}
        return self._book.add_format({"valign": "top", **_STYLES[style], **{k: v for k, v in extra.items() if v}})

    def _write(
        self,
        sheet: Any,
        row: int,
        column: int,
        value: Any,
        style: str,
        number_format: str = "",
        *,
        dated: bool = False,
        wrapped: bool = False,
    ) -> None:
        """Write a cell by its type. XlsxWriter's own `write` would turn text into formulas and links."""
        if value is None or value == "":
            return
        if isinstance(value, bool):
            sheet.write_boolean(row, column, value, self._format(style))
        elif isinstance(value, int | float):
            sheet.write_number(row, column, value, self._format(style, number_format))
        elif dated and (day := _day(value)):
            sheet.write_datetime(row, column, day, self._format(style, "yyyy-mm-dd"[: len(value)]))
        else:
            words = text.plain(value if isinstance(value, str) else text.spelled_out(value), LONGEST_CELL)
            # The prefix keeps it text even after someone edits the cell.
            look = self._format(style, "", words.lstrip().startswith(tuple("=+-@")), wrapped)
            if words.startswith("<r>"):  # which XlsxWriter would copy into the file as markup
                sheet.write_rich_string(row, column, words[:1], look, words[1:], look)
            else:
                sheet.write_string(row, column, words, look)


def _day(value: Any) -> date | None:
    if isinstance(value, str) and _ISO_DATE.fullmatch(value):
        with contextlib.suppress(ValueError):
            return date.fromisoformat(f"{value}-01"[:10])
    return None
