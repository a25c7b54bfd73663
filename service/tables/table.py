"""The data rows under a header, by column, with what was found wrong or was assumed while reading them."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from service.operations.problems import MOST_ERRORS, ErrorEntry, Problem
from service.reliability.errors import Notice, Remedy
from service.reliability.types import Array, Indices, Mask
from service.tables.charsets import LEGACY
from service.tables.column import Column
from service.tables.conditions import RowCondition, written
from service.tables.header import Header
from service.tables.options import LAYOUT_OPTIONS, Options
from service.tables.profiles import ColumnProfile
from service.tables.reading import Place, Places
from service.tables.refusals import Advice, advised, ask, error_entry, names, quoted, refuse, refuse_all
from service.vocabulary import Cell, folded, label

# A column with more distinct unreadable cells than this is the wrong one, and is not read to its end.
MOST_ODD_CELLS = 10_000
MOST_LISTED = 20  # rows or columns, in a result's `settings`

_A_LIFE_IN_EACH_ROW = ("life_data", "groups", "covariates")

# Gives the body of the rows with these indices, and the way back to their cells.
Builder = Callable[[np.ndarray], tuple[dict[str, Any], Places]]


class Fault(NamedTuple):
    rows: Mask
    column: int
    message: str  # `{}` stands for the cell
    advice: tuple[Advice, ...] = ()  # With any, the fault is a question about the column, and is reported once.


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
    filter_columns: frozenset[int] = frozenset()  # those that `where` names
    filtered_rows: Indices = field(default_factory=lambda: np.empty(0, np.intp))  # the numbers of those it took out
    uncounted: Mask | None = None  # the rows that it left in for their units' sake, but whose events do not count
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

    def replace(self, index: int, cells: Column) -> None:
        """Puts these cells in place of a column's, without putting the column in use."""
        (self.cells if index in self.cells else self._others)[index] = cells

    def keep(self, kept: Mask) -> None:
        """Takes the other rows out of every column. The file's own totals no longer hold."""
        rows, others = kept.nonzero()[0], self.others
        self.filtered_rows, self.row_numbers, self.totals = self.row_numbers[~kept], self.row_numbers[rows], []
        self.cells = {index: column.take(rows) for index, column in self.cells.items()}
        self.others, self._others = (lambda index: others(index).take(rows)) if others else None, {}

    def place(self, index: int | None, column: int) -> Place:
        """The file's row and column for a cell, or with no index for the column's name."""
        return self.header.row if index is None else int(self.row_numbers[index]), self.header.name(column)

    def when(self, case: str, **members: str | int) -> Advice:
        """Advises query options, if the table's layout has them. A column is given by its index."""
        layout = self.header.kind
        roles = {name.removesuffix("_column") for name in members if name.endswith("_column")}
        if roles - layout.roles.keys() or members.keys() & set(LAYOUT_OPTIONS) - set(layout.options):
            return Advice()
        return self.options.when(case, **self.header.referenced(members))

    def choose(self, sentence: str, role: str, columns: Iterable[ColumnProfile] = ()) -> Advice:
        """Offers each column for a role. `{}` in the sentence stands for the role's option."""
        return self.header.choose(sentence, f"{role}_column", (column.index for column in columns))

    def warn(self, code: str, message: str, *advice: Advice) -> None:
        if (warning := Notice(code, *advised(message, advice))) not in self.warnings:
            self.warnings.append(warning)

    def fault(self, rows: Mask, column: int, message: str, *advice: Advice) -> None:
        if rows.any():
            self.faults.append(Fault(rows, column, message, advice))

    def fault_cells(self, cells: Collection[Cell], column: int, message: str, *advice: Advice) -> None:
        if cells:
            self.fault(self.column(column).where(cells.__contains__), column, message, *advice)

    def refuse(self, index: int | None, column: int, message: str, *advice: Advice) -> Problem:
        """A refusal of the whole file at a cell, or with no index at the column's name."""
        row, title = self.place(index, column)
        return refuse(message, *advice, row=row, column=title)

    def check(self, indices: np.ndarray) -> None:
        """Refuses the first faults among these rows: one for each cell, and one for each question about a column."""
        found: dict[tuple[int, int], ErrorEntry] = {}
        faulty: dict[int, Mask] = {}  # by column: the rows that an earlier fault accounts for
        for rows, column, message, advice in self.faults:
            earlier = faulty.setdefault(column, np.zeros(indices.size, bool))
            own = indices[rows[indices] & ~earlier]
            earlier |= rows[indices]
            if not advice and self.size > MOST_ERRORS and rows.all():  # The column is wrong, and not its cells.
                roles = [role for role, index in self.header.columns.items() if index == column]
                advice = tuple(self.choose("If this is the wrong column, set {}.", role) for role in roles[:1])
            others = f" The same holds for {own.size - 1:,} more of its rows." if advice and own.size > 1 else ""
            for index in own[: 1 if advice else MOST_ERRORS].tolist():
                detail = message.replace("{}", quoted(self.column(column)[index])) + others
                row, title = self.place(index, column)
                found[index, column] = error_entry(
                    detail, *(advice or self._leaving_out(index, column)), row=row, column=title
                )
        if found:
            raise refuse_all([found[at] for at in sorted(found)[:MOST_ERRORS]])

    def _leaving_out(self, index: int, column: int) -> tuple[Advice, ...]:
        """Offers to leave out the rows that have a word, such as `n/a`, in place of their age."""
        text = label(self.column(column)[index])
        is_age = self.header.candidates.get("time") == [column] and self.header.layout in _A_LIFE_IN_EACH_ROW
        if not is_age or not self.header.row or not text or any(map(str.isdigit, text)):
            return ()
        condition = RowCondition(self.header.reference(column), (text,), is_negated=True)
        where = {"where": written([*self.options.where, condition])}
        return (Advice("", (Remedy(f"Leave out the rows with {quoted(text)}", where),)),)

    def labels(self, column: int, *, shown: bool = True) -> Any:
        """A Column of users' own text. A guessed encoding is warned of if the text is `shown` in results."""
        cells = self.column(column)
        labels = cells.labels()
        if shown and self.header.grid.settings.get("encoding") == LEGACY and not cells.content.isascii():
            example = next((one for one in labels.distinct if not str(one).isascii()), "")
            self.warn(
                "encoding_assumed",
                f"The file is not UTF-8, so `{self.header.name(column)}` was read as {LEGACY}, as in "
                f"{quoted(example)}.",
                ask("If that is garbled, name the file's `encoding`.", f"{self.options.prefix}encoding"),
            )
        return labels

    def warn_of_alike(self, column: int, labels: Column) -> None:
        """Warns of labels that may be one, typed in two ways. More than a person would type are not compared."""
        first: dict[str, str] = {}
        texts = map(str, labels.distinct if labels.variety <= MOST_ODD_CELLS else ())
        if alike := [text for text in texts if first.setdefault(folded(text).rstrip("."), text) != text]:
            message = (
                f"In `{self.header.name(column)}`, some labels were treated as different although they differ from "
                "others only in how they are typed"
            )
            self.warn("similar_groups", f"{message}: {names(alike, 5)}.")

    def check_total(self, column: int, stated: float, values: Array, tolerance: float = 0) -> None:
        """Warns, once for the table, where the file's own total is not the sum of the rows."""
        is_first = all(warning.code != "total_differs" for warning in self.warnings)
        if is_first and math.isfinite(stated) and abs(stated - (found := np.nansum(values))) > tolerance:
            message = f"The file gives {stated:,.12g} as the total of `{self.header.name(column)}`"
            self.warn("total_differs", f"{message}, but its rows add up to {found:,.12g}. Rows may be missing.")

    def described(self, first: Mapping[str, str], columns: Mapping[str, str], unused: Iterable[int]) -> dict[str, Any]:
        """How the table was read, for a result's `settings`. `first` says what table it is."""
        ignored = [name for index in unused if (name := self.header.names[index])][:MOST_LISTED]
        own = {"header_row": self.header.row, "columns": columns, "ignored_columns": ignored}
        return self.header.grid.settings | dict(first) | own | self.settings
