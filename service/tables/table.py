"""The data rows under a header, by column, with what was found wrong or doubtful while reading them."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from service.operations.problems import MOST_ERRORS, Problem
from service.reliability.errors import Notice, Remedy
from service.reliability.types import Mask
from service.tables.column import Column
from service.tables.header import Header
from service.tables.options import Options
from service.tables.reading import Place, Places
from service.tables.refusals import place, refuse, refuse_all
from service.tables.text import LEGACY, Cell, quoted
from service.vocabulary import label

# A column with more distinct unreadable cells than this is the wrong one, and is not read to its end.
MOST_ODD_CELLS = 10_000

# Gives the body of the rows with these indices, and the way back to their cells.
Builder = Callable[[np.ndarray], tuple[dict[str, Any], Places]]


class Fault(NamedTuple):
    rows: Mask
    column: int
    message: str  # `{}` stands for the cell


@dataclass
class Table:
    """Faults in cells are noted rather than raised, so that under `group_by` each fails only its own group."""

    header: Header
    options: Options
    cells: dict[int, Column]  # the columns in use, by index
    row_numbers: np.ndarray
    totals: list[list[Cell]] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)
    warnings: list[Notice] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    skipped: list[tuple[int, str]] = field(default_factory=list)  # each row that was left out, and why
    others: Callable[[int], Column] | None = None  # gives a column that is not in `cells`
    _others: dict[int, Column] = field(default_factory=dict, init=False)

    @property
    def size(self) -> int:
        return len(self.row_numbers)

    @property
    def unnamed(self) -> list[int]:
        """The unused columns that have something in their first rows, but no name."""
        header = self.header
        rows = [] if header.is_transposed else header.grid.head[header.row :]
        blank = (index for index, name in enumerate(header.names) if not name and index not in self.cells)
        return [index for index in blank if any(index < len(row) and label(row[index]) for row in rows)]

    def column(self, index: int) -> Column:
        """Any column of the file, over the rows of data. Looking at one does not put it in use."""
        if index in self.cells or self.others is None:
            return self.cells[index]
        if index not in self._others:
            self._others[index] = self.others(index).take(slice(self.size))  # less a bare total at the end
        return self._others[index]

    def place(self, index: int | None, column: int) -> Place:
        """The file's row and column for a cell, or with no index for the column's name."""
        return self.header.row if index is None else int(self.row_numbers[index]), self.header.name(column)

    def warn(self, code: str, message: str, remedies: Iterable[Remedy] = ()) -> None:
        if (warning := Notice(code, message, tuple(remedies))) not in self.warnings:
            self.warnings.append(warning)

    def fault(self, rows: Mask, column: int, message: str) -> None:
        if rows.any():
            self.faults.append(Fault(rows, column, message))

    def fault_cells(self, cells: Collection[Cell], column: int, message: str) -> None:
        if cells:
            self.fault(self.column(column).where(cells.__contains__), column, message)

    def refusal(self, message: str, column: int, cell: Cell) -> Problem:
        """A refusal of the whole file, at the first place in a column where `cell` stands."""
        return refuse(message, *self.place(self.column(column).index(cell), column))

    def check(self, indices: np.ndarray) -> None:
        """Refuse the first faults among these rows, one for each cell."""
        found: dict[tuple[int, int], str] = {}
        for rows, column, message in self.faults:
            for index in indices[rows[indices]][:MOST_ERRORS].tolist():
                found.setdefault((index, column), message.replace("{}", quoted(self.column(column)[index])))
        if found:
            raise refuse_all([place(found[at], *self.place(*at)) for at in sorted(found)[:MOST_ERRORS]])

    def labels(self, column: int, *, shown: bool = True) -> Any:
        """A Column of users' own text. A guessed encoding is warned of if the text is `shown` in results."""
        cells = self.column(column)
        labels = cells.labels()
        if shown and self.header.grid.settings.get("encoding") == LEGACY and not cells.content.isascii():
            example = next((one for one in labels.distinct if not str(one).isascii()), "")
            self.warn(
                "encoding_assumed",
                f"The file is not UTF-8, so `{self.header.name(column)}` was read as {LEGACY}, as in "
                f"{quoted(example)}. If that is garbled, name the file's `encoding`.",
            )
        return labels
