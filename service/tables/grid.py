"""Rows of cells, before anything is known of what they mean."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from service.reliability.types import Indices
from service.tables.column import Column
from service.tables.options import LAST_HEADER_ROW
from service.vocabulary import Cell, label

Row = list[Cell]

MOST_COLUMNS = 16_384  # as in a spreadsheet
_CELLS_AT_A_TIME = 10_000
# Cells that are passed over still cost time, so a table may hold this many for each row of the limit.
CELLS_PER_ROW = 20
# The search for a header ends below rows that hold this many values, or this much text: they are no titles.
MOST_TITLE_CELLS, MOST_TITLE_LETTERS = 4_000, 100_000


class Body(NamedTuple):
    """The rows below a header, by column."""

    numbers: Indices  # each row's in the file, from 1
    columns: list[Column]


@dataclass(frozen=True)
class Grid:
    rows: Callable[[], Iterable[Row]]  # from the first, blank ones too; slow, and meant for the first few
    body: Callable[[int, int], Body]  # given the header's row and its width
    height: int  # no fewer than its rows
    settings: dict[str, Any]
    delimiter: str | None = None
    stated_rows: int = 0  # the rows of data that the file says its source has

    @classmethod
    def of(cls, rows: list[Row], settings: dict[str, Any]) -> "Grid":
        """A sheet, whose rows are all as long, or else empty."""

        @lru_cache(maxsize=1)  # Several layouts may try the sheet, and this is the slow step.
        def body(header_row: int, width: int) -> Body:
            below = rows[header_row:]
            numbers = np.flatnonzero(np.fromiter(map(len, below), int, len(below))) + header_row + 1
            return Body(numbers, columns_of(list(filter(None, below)), width))

        return cls(lambda: rows, body, len(rows), settings)

    @classmethod
    def of_columns(cls, names: Row, columns: list[Column], settings: dict[str, Any]) -> "Grid":
        """Columns that have names of their own, which are row 1."""
        size = len(columns[0]) if columns else 0

        def rows() -> Iterator[Row]:
            yield names
            yield from rows_at(columns, np.arange(size))

        def body(header_row: int, width: int) -> Body:
            below = [column.take(slice(header_row - 1, None)) for column in columns]
            return Body(np.arange(len(below[0])) + header_row + 1, below)

        return cls(rows, body, size + 1, settings)

    @cached_property
    def head(self) -> list[Row]:
        """The rows among which the header must be."""
        rows: list[Row] = []
        cells = 0
        for row in self.rows():
            rows.append(row[:MOST_COLUMNS] if any(row) else [])
            cells += len(row) if any(row) else 0
            if len(rows) > LAST_HEADER_ROW or cells > 2 * MOST_COLUMNS:
                break
        return rows

    @cached_property
    def top(self) -> list[list[str]]:
        """The rows that are searched when nobody says which is the header, as labels."""
        rows: list[list[str]] = []
        cells = letters = 0
        for row in self.head[:LAST_HEADER_ROW]:
            rows.append(labels(row))
            cells += sum(map(bool, rows[-1]))
            letters += sum(map(len, rows[-1]))
            if cells > MOST_TITLE_CELLS or letters > MOST_TITLE_LETTERS:
                break
        return rows


def labels(row: Row) -> list[str]:
    return [label(str(cell)[:200]) if cell else "" for cell in row]


def columns_of(rows: list[Row], width: int) -> list[Column]:
    return [Column.of(map(itemgetter(index), rows)) for index in range(width)]


def rows_at(columns: list[Column], indices: Indices) -> Iterator[Row]:
    step = max(_CELLS_AT_A_TIME // max(len(columns), 1), 100)
    for start in range(0, len(indices), step):
        cells = (column.take(indices[start : start + step]).tolist() for column in columns)
        yield from map(list, zip(*cells, strict=True))
