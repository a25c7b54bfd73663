"""Parts the data rows from titles, units, totals and notes. Every row that is left out is accounted for."""

import math
import re
import string
from collections.abc import Iterator, Sequence

import numpy as np

from service.limits import Limits, limits
from service.operations.problems import Problem, check_limit, too_large
from service.reliability.types import Indices, Mask
from service.tables import periods
from service.tables.column import Column
from service.tables.filters import apply_filter
from service.tables.grid import CELLS_PER_ROW, MOST_COLUMNS, Body, Row, rows_at
from service.tables.header import Header
from service.tables.names import IDENTIFIERS, TOTAL_HINTS, UNIT
from service.tables.numbers import numbers_in
from service.tables.options import Options
from service.tables.refusals import ask, error_entry, listing, quoted, refuse, summary
from service.tables.table import MOST_LISTED, MOST_ODD_CELLS, Table
from service.vocabulary import MISSING, PATTERNS, Cell, folded, key, label

_VALUE = re.compile(r"[-+]?\d[\d\s.,/:e+-]*|\d*[ -]?[a-z]{3,9}[ -]\d[\d ,]*")
_DECORATION = re.compile(r"```\w*|[-=_*~+|: ]{2,}")
_NOTE = re.compile(r"#(?![a-z/0]+[!?]?$).*|.*[^\W\d]{3}.*[ :].*|.*[ :].*[^\W\d]{3}.*")
_FILLED = r"[^\s\pZ]"
_DIGITS = string.digits.encode()
_FIRST_ROWS = 100  # A row of units can only be among these.
_ROWS_AT_A_TIME = 2**16


class NoRows(Problem):
    """Nothing under the header is data."""

    def __init__(self, header: Header) -> None:
        errors = [error_entry("The table has a header but no rows of data.", row=header.row or None)]
        super().__init__(422, "invalid_request", summary(errors), errors)


def collect(header: Header, options: Options, wanted: set[int]) -> Table:
    """The table under the header, with the columns `wanted` in use and `where` applied. It may raise `NoRows`."""
    width, most = len(header.names), CELLS_PER_ROW * limits().rows
    if width >= MOST_COLUMNS and header.grid.delimiter:
        raise too_large(f"The table is past the limit of {MOST_COLUMNS - 1:,} columns.")
    if (header.grid.height - header.row - 1) * width > max(most, 10**6):
        raise too_large(f"The table is past the limit of {most:,} cells (set by {Limits.variable('rows')}).")
    collector = _Collector(header)
    numbers, columns = _without_blank_rows(header.grid.body(header.row, width), header.key_column)
    kept = collector.data_rows(numbers, columns)
    numbers = numbers[kept]
    if header.layout == "nevada_chart":
        check_limit("rows", numbers.size * len(wanted), "or more cells in a chart")
    check_limit("rows", numbers.size, "or more rows")
    if not numbers.size:
        raise NoRows(header)
    table = Table(header, options, {index: columns[index].take(kept) for index in sorted(wanted)}, numbers)
    table.others = lambda index: columns[index].take(kept)
    collector.account_for_the_rest(table)
    if header.grid.stated_rows > (sent := header.grid.height - 1):
        message = f"OData's count says that the source has {header.grid.stated_rows:,} rows, and {sent:,} were sent."
        table.warn("table_incomplete", f"{message} If you need all the rows, fetch them again without `$top`.")
    apply_filter(table)
    return table


_SUMMED = ("shipped", "count", "quantity", "time")


def is_total(cell: Cell) -> bool:
    return bool(PATTERNS["total"].fullmatch(folded(cell)[:200]))


def is_total_row(row: Sequence[Cell], header: Header) -> bool:
    """Whether the row holds totals. A remark may say `total` too, so the row must also lack a status or a date."""
    filled = [cell for cell in row if folded(cell)]
    if is_total(row[header.key_column]):
        return True
    if header.totals_column is None:
        return is_total(filled[0]) or (is_total(row[-1]) and key(header.names[-1]) in IDENTIFIERS)
    text = folded(row[header.totals_column])
    is_tally = text.isdecimal() and len(text) < 5 and (header.layout == "records" or int(text) > 2)
    if text in MISSING or (is_tally and header.layout != "nevada_chart"):
        return is_total(filled[0]) or (text in MISSING and is_total(filled[-1]))
    return text in ("total", "totals", "grand total", "sum")


def ends_in_bare_total(table: Table) -> bool:
    """Whether the last row has no status, date or label, and holds the sum of the others."""
    if (index := table.header.totals_column) is None or table.size < 3 or folded(table.cells[index][-1]):
        return False
    columns = [table.cells[table.header.columns[role]] for role in _SUMMED if role in table.header.columns]
    return bool(columns) and any(all(_adds_up(cells, mark) for cells in columns) for mark in ("point", "comma"))


def _adds_up(cells: Column, decimal: str) -> bool:
    values = numbers_in(cells, decimal)
    return math.isclose(values[:-1].sum(), values[-1])


def _without_blank_rows(body: Body, key_column: int) -> Body:
    blank = body.columns[key_column].empty
    for column in body.columns:
        if blank.any():
            blank &= column.empty
    if not blank.any():
        return body
    rows = _selection(~blank)
    return Body(body.numbers[rows], [column.take(rows) for column in body.columns])


def _selection(chosen: Mask) -> Indices | slice:
    """A slice where the rows are consecutive, since that copies nothing."""
    first, count = int(chosen.argmax()) if chosen.size else 0, int(np.count_nonzero(chosen))
    return slice(first, first + count) if chosen[first : first + count].all() else chosen.nonzero()[0]


def _total_labels(column: Column) -> Mask:
    """The cells that label a total. One search of the column's whole text nearly always rules out every cell."""
    content, found = column.content, np.zeros(len(column), bool)
    if hints := [hint for hint in TOTAL_HINTS if _may_hold(content, hint)]:
        rows = column.matches("(?i)" + "|".join(hints)).nonzero()[0]
        found[rows] = column.take(rows).where(is_total)
    return found


def _may_hold(content: bytes, word: str) -> bool:
    if not word.isascii():
        return not content.isascii()
    letters = word.encode()  # A search for one byte is many times as fast as a search for a word.
    pairs = zip(letters, letters.upper(), strict=True)
    return all(small in content or capital in content for small, capital in pairs) and letters in content.lower()


class _Collector:
    """Whole columns are searched for the rows that may not be data, and only those are looked at one by one."""

    def __init__(self, header: Header) -> None:
        self.header, self.width = header, len(header.names)
        self.odd: dict[Cell, int] = {}
        self.values: dict[Cell, bool] = {}
        self.skipped: list[tuple[int, str]] = []
        self.reported: list[tuple[int, Cell]] = []  # the skipped rows that could have been data
        self.totals: list[Row] = []
        roles = header.columns
        self.roles = [*roles.values(), *header.period_columns]
        self.key_column, self.totals_column = header.key_column, header.totals_column
        self.shipped = roles.get("shipped")
        self.key_name = key(header.names[self.key_column])
        for number, row in enumerate(header.grid.head[: max(header.row - 1, 0)], 1):
            self._note_title(number, row)

    def _note_title(self, number: int, row: Row) -> None:
        if any(map(label, row)):
            self.skipped.append((number, "title"))
            if len(row) > max(self.roles) and _VALUE.fullmatch(folded(row[self.key_column])[:40]):
                self.reported.append((number, row[self.key_column]))

    def data_rows(self, numbers: Indices, columns: list[Column]) -> Indices | slice:
        if self.header.grid.delimiter:
            self._check_quotes(numbers, columns)
        keep, leading = np.ones(numbers.size, bool), 0
        for suspects in self._suspects(columns):
            for index, row in zip(suspects.tolist(), rows_at(columns, suspects), strict=True):
                reason = self._reason_to_skip(int(numbers[index]), row, index == leading)
                if reason is not None:
                    keep[index], leading = False, leading + (index == leading)
                    self.skipped += [(int(numbers[index]), reason)] if reason else []
        return _selection(keep)

    def _suspects(self, columns: list[Column]) -> Iterator[Indices]:
        """The rows that may not be data. They come a stretch at a time, so that a wrong column is refused at once."""
        keys, suspect = columns[self.key_column], self._with_total_labels(columns)
        suspect[-1:] = True
        if self.shipped is not None:
            suspect |= ~columns[self.shipped].matches(_FILLED)
        unusual = ~keys.starts_with(_DIGITS)
        if keys.floats is not None:
            unusual &= np.isnan(keys.floats)
        if (blank := keys.empty)[_FIRST_ROWS:].any():  # A row with two plain cells is no note and no rule.
            letters = _DIGITS + string.ascii_letters.encode()
            plain = sum(column.starts_with(letters) | (column.empty_text & ~column.empty) for column in columns)
            unusual[_FIRST_ROWS:] &= ~(blank & (plain > 1))[_FIRST_ROWS:]
        for start in range(0, len(keys), _ROWS_AT_A_TIME):
            rows = unusual[start : start + _ROWS_AT_A_TIME].nonzero()[0] + start
            if rows.size:
                suspect[rows] |= ~keys.take(rows).where(self._passes_as_value)
            yield suspect[start : start + _ROWS_AT_A_TIME].nonzero()[0] + start

    def _passes_as_value(self, cell: Cell) -> bool:
        return str(cell).removeprefix(".")[:1].isdecimal() or self._is_value(cell)

    def _with_total_labels(self, columns: list[Column]) -> Mask:
        """The rows with a total's label. It counts in any column of a row whose key or totals column is empty."""
        if self.totals_column is None:
            return np.any([_total_labels(column) for column in columns], axis=0)
        found = np.any([_total_labels(columns[index]) for index in {0, self.totals_column}], axis=0)
        labels = columns[self.totals_column]
        lacking = labels.empty | labels.starts_with(b" \t") | columns[self.key_column].empty
        if (rows := lacking.nonzero()[0]).size:
            found[rows] |= np.any([_total_labels(column.take(rows)) for column in columns], axis=0)
        return found

    def _check_quotes(self, numbers: Indices, columns: list[Column]) -> None:
        """Refuses a stray quote, which turns the rows after it into one cell."""
        opened = []
        for position, column in enumerate(columns):
            if b"\n" in (content := column.content) or b"\r" in content:
                rows = column.matches(r"[\r\n]").nonzero()[0]
                rows = rows[column.take(rows).where(self._holds_rows)]
                opened += [(int(numbers[rows[0]]), position)] if rows.size else []
        if opened:
            number, position = min(opened)
            message = (
                "A quote opens here and is not closed, so the rows below became part of this cell. Close it, or remove "
                "it."
            )
            raise refuse(message, row=number, column=self.header.name(position))

    def _holds_rows(self, cell: Cell) -> bool:
        fewest = min(max(self.roles), max(self.key_column, 1)) + 1
        rows = (line.split(self.header.grid.delimiter) for line in str(cell).splitlines()[1:])
        return any(len(row) >= fewest and _VALUE.fullmatch(folded(row[self.key_column][:40])) for row in rows)

    def _reason_to_skip(self, number: int, row: Row, is_first: bool) -> str | None:
        """Why the row is not data. It is None for a row of data, and empty for a blank row."""
        filled = [text for cell in row if cell and (text := folded(cell)[:200])]
        if not filled:
            return ""
        key_text = folded(row[self.key_column])[:200]
        if self.key_name and key(key_text) == self.key_name and list(map(key, row)) == self._name_keys():
            return "repeated header"
        if is_total_row(row, self.header):
            self.totals.append(row)
            if self.totals_column is None and _VALUE.fullmatch(key_text):  # Only its label tells it from data.
                self.reported.append((number, filled[0]))
            return "total"
        if self._is_value(key_text):
            if self.shipped is None or any(folded(row[index]) for index in self.roles if index != self.key_column):
                return None
            self.reported.append((number, row[self.key_column]))
            return "no figures"
        if is_first and self._is_units(row, filled):
            return "units"
        if all(_DECORATION.fullmatch(text) for text in filled):
            return "rule"
        if len(filled) == 1 and _NOTE.fullmatch(filled[0]) and (self.width > 1 or filled[0].startswith("# ")):
            self.reported.append((number, next(filter(label, row))))
            return "note"
        self._count_odd(number, row[self.key_column])
        return None

    def _count_odd(self, number: int, cell: Cell) -> None:
        self.odd.setdefault(cell, number)
        if len(self.odd) > MOST_ODD_CELLS:
            first, row = next(iter(self.odd.items()))
            kind = "date" if self.header.dated else "number"
            raise refuse(f"Must be a {kind}, not {quoted(first)}.", row=row, column=self.header.name(self.key_column))

    def _is_value(self, cell: Cell) -> bool:
        if cell not in self.values:
            text = folded(cell)[:200]
            is_date = self.header.dated and periods.parse(text)
            self.values[cell] = bool(is_date or _VALUE.fullmatch(text))
        return self.values[cell]

    def _name_keys(self) -> list[str]:
        return list(map(key, self.header.names))

    def _is_units(self, row: Row, filled: list[str]) -> bool:
        has_digits = any(letter.isdecimal() for text in filled for letter in text)
        return not has_digits and all(UNIT.fullmatch(folded(row[index])[:60]) for index in self.roles)

    def account_for_the_rest(self, table: Table) -> None:
        table.totals, table.skipped = self.totals, self.skipped
        if ends_in_bare_total(table):
            self.skipped.append((int(table.row_numbers[-1]), "total"))
            table.row_numbers = table.row_numbers[:-1]
            table.cells = {index: column.take(slice(-1)) for index, column in table.cells.items()}
        listed = [{"row": row, "reason": reason} for row, reason in self.skipped[:MOST_LISTED]]
        table.settings |= {"skipped_rows": listed, "skipped_row_count": len(self.skipped)}
        if self.reported:
            rows = listing((f"row {number} ({quoted(cell)})" for number, cell in self.reported), 5)
            advice = [ask("", f"{table.options.prefix}header_row")] * (self.reported[0][0] < self.header.row)
            table.warn(
                "rows_skipped", f"These rows were left out, because they do not look like data: {rows}.", *advice
            )
