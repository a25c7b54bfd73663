"""One table of sales, claims or products while it is read: its columns' roles, and the rows still kept."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from service.operations.problems import Problem
from service.operations.warranty.reserves.columns import Columns, LeftOut
from service.reliability.errors import Notice
from service.reliability.types import Array, Indices, Mask
from service.tables.column import Column
from service.tables.options import Options
from service.tables.profiles import ColumnProfile, subsample
from service.tables.reading import in_file
from service.tables.refusals import Advice, listing, names, quoted, refuse
from service.tables.table import Table
from service.vocabulary import MISSING, label

SAMPLED = 200  # cells of a column
# `#1001` is order 1001, and so is NetSuite's `Sales Order #1001`.
_NUMBER_MARK = r"^((Sales Order|Invoice|Cash Sale|Item Fulfillment) )?#+"


Texts = Any  # a pyarrow array of strings, null where blank

# Odoo writes an empty field as False.
_BLANKS = pa.array(sorted(MISSING | {"false", "#n/a"}))
_PADDING = " \t\r\n'\xa0\u200b\ufeff"


def texts_of(column: Column) -> Texts:
    """The cells without padding, and without the marks that keep a spreadsheet from converting a value."""
    if column.floats is not None:
        column = column.recoded(label)
    texts, content = column.texts, np.frombuffer(column.content, np.uint8)
    if ((content <= ord("'")) | (content > ord("~"))).any():
        texts = pc.utf8_trim(texts, _PADDING)
        if b'="' in column.content:
            texts = pc.replace_substring_regex(texts, r'^="(.*)"$', r"\1")
    lengths = pc.binary_length(texts).to_numpy()
    blank, short = lengths == 0, np.flatnonzero((lengths > 0) & (lengths <= 5))
    blank[short] = mask_of(pc.is_in(pc.ascii_lower(texts.take(short)), _BLANKS))
    return pc.if_else(blank, None, texts) if blank.any() else texts


def mask_of(flags: Any) -> Mask:
    return flags.fill_null(False).to_numpy(zero_copy_only=False)


@contextmanager
def naming(kind: str, file: str) -> Iterator[None]:
    """Puts the file's name in any refusal."""
    try:
        yield
    except Problem as problem:
        raise in_file(problem, kind, file) from None


class Export:
    def __init__(
        self, kind: str, file: str, table: Table, options: Options, columns: Iterable[int] | None = None
    ) -> None:
        """The sales and the claims of a joined table are two exports, each with its own `columns`."""
        self.kind, self.file, self.options = kind, file, options
        self.table = copy(table)
        self.table.cells, self.table.settings, self.table.faults = dict(table.cells), dict(table.settings), []
        self.table.warnings = list(table.warnings)
        self.columns = list(range(len(table.header.names)) if columns is None else columns)
        self.roles: dict[str, list[int]] = {}
        self.rivals: dict[str, list[int]] = {}  # by role: the other columns that fit it
        self.claimed_serials: Texts = None  # for sales, once they are tied to the claims by serial
        self.kept = np.ones(table.size, bool)
        self.quantity: Array | None = None
        self.cost: Array | None = None
        self.is_joined = False
        self.undoing = np.zeros(table.size, bool)  # the rows that undo a sale
        self.passed_over: list[int] = []  # columns that are understood, and not needed
        self._left_out: list[tuple[str, str, Indices]] = []
        self._texts: dict[int, Texts] = {}
        self._profiles: dict[int, ColumnProfile] = {}

    @property
    def size(self) -> int:
        return self.table.size

    @property
    def unused(self) -> list[int]:
        used = {column for columns in self.roles.values() for column in columns}
        return [column for column in self.columns if column not in used]

    def name(self, column: int) -> str:
        return self.table.header.name(column)

    def option(self, role: str) -> str:
        return self.options.column_option(role)

    def choose(self, sentence: str, role: str, columns: Iterable[int] = ()) -> Advice:
        """Offers each column for a role. `{}` in the sentence stands for the role's option."""
        return self.table.header.choose(sentence, self.option(role), columns)

    def when(self, case: str, **members: str | int) -> Advice:
        """Advises query options for this table. A column is given by its index."""
        return self.options.when(case, **self.table.header.referenced(members))

    def assume(self, role: str, column: int, reading: str) -> None:
        """Warns that a column's role rests on an assumption. `reading` completes "... was read as"."""
        advice = self.choose("", role, [column]), self.choose("If that is wrong, set {}.", role)
        self.warn("column_assumed", f"`{self.name(column)}` was read as {reading}.", *advice)

    def ignore(self, columns: list[int], case: str, *roles: str, assumed: str = "") -> None:
        """Warns that these columns were not used, and offers each of them for the `roles`."""
        if columns:
            options = " or ".join(f"`{self.option(role)}`" for role in roles)
            sentence = Advice(f"If {'one' if columns[1:] else 'it'} {case}, name it with {options}.")
            offers = (self.choose("", role, columns) for role in roles)
            message = f"Not used: {names(map(self.name, columns), 6)}."
            self.warn("column_ignored", message, Advice(assumed), sentence, *offers)

    def warn_of_blanked(self, column: int, rows: Mask, code: str, reason: str) -> None:
        """Warns that these cells were read as blank. `reason` completes a sentence that opens with one of them."""
        if (rows := rows & self.kept).any():
            example = quoted(self.cells(column)[int(rows.argmax())])
            self.warn(code, f"`{self.name(column)}` was read as blank in {self.where(rows)}: {example} {reason}.")

    def column(self, role: str) -> int | None:
        return self.roles[role][0] if role in self.roles else None

    def assign(self, role: str, column: int) -> None:
        """Gives the column this role in place of any that it had."""
        others = {name: [one for one in columns if one != column] for name, columns in self.roles.items()}
        self.roles = {name: columns for name, columns in others.items() if columns} | {role: [column]}

    def cells(self, column: int) -> Column:
        return self.table.column(column)

    def replace(self, column: int, cells: Column) -> None:
        self.table.cells[column] = cells
        self._texts.pop(column, None)

    def profile(self, column: int) -> ColumnProfile:
        """The column's profile, from cells that are not empty, sampled over its whole length."""
        if column not in self._profiles:
            cells = self.cells(column).take(subsample(np.flatnonzero(~self.cells(column).empty), SAMPLED))
            self._profiles[column] = ColumnProfile(cells.tolist(), column, self.table.header.names[column])
        return self._profiles[column]

    def sample(self, column: int) -> list[str]:
        return self.profile(column).non_blank

    def texts(self, column: int | None) -> Texts:
        if column is None:
            return pa.nulls(self.size, pa.string())
        if column not in self._texts:
            texts = texts_of(self.cells(column))
            has_mark = b"#" in self.cells(column).content
            self._texts[column] = pc.replace_substring_regex(texts, _NUMBER_MARK, "") if has_mark else texts
        return self._texts[column]

    def filled(self, column: int | None) -> Mask:
        return mask_of(self.texts(column).is_valid())

    def where(self, rows: Mask) -> str:
        """How many rows, and the first few, for a message."""
        numbers = self.table.row_numbers[rows]
        first = listing(numbers[:3].tolist()) + (", ..." if numbers.size > 3 else "")
        return f"row {first}" if numbers.size == 1 else f"{numbers.size:,} rows ({first})"

    def warn(self, code: str, message: str, *advice: Advice) -> None:
        self.table.warn(code, message, *advice)

    def refuse(self, message: str, *advice: Advice, rows: Mask | None = None, column: int | None = None) -> Problem:
        """A refusal at the first of the `rows`, or else at the header."""
        row = self.table.header.row or None if rows is None else int(self.table.row_numbers[rows.argmax()])
        title = None if column is None else self.name(column)
        return in_file(refuse(message, *advice, row=row, column=title), self.kind, self.file)

    def check(self) -> None:
        """Refuses the faults in the cells of the rows that are kept."""
        with naming(self.kind, self.file):
            self.table.check(np.flatnonzero(self.kept))

    def leave_out(self, rows: Mask, reason: str, detail: str, *advice: Advice) -> None:
        """A row is left out for the first reason that it meets. With `advice`, there is a warning too."""
        if (rows := rows & self.kept).any():
            self.kept = self.kept & ~rows
            self._left_out.append((reason, detail, np.flatnonzero(rows)))
            if advice:
                self.warn("rows_left_out", f"Left out: {self.where(rows)}. {detail}", *advice)

    def as_columns(self, members: Mapping[str, Any], entries: Indices) -> Columns:
        """The request's member, with the rows that were left out. `entries` has the table's row for each value."""
        numbers = self.table.row_numbers
        left_out = [
            LeftOut(reason, detail, numbers[rows], *(_sum(values, rows) for values in (self.quantity, self.cost)))
            for reason, detail, rows in self._left_out
        ]
        skipped = () if self.is_joined and self.kind == "claims" else self.table.skipped
        below = [(row, reason) for row, reason in skipped if row > self.table.header.row]
        for is_total, reason, detail in _NOT_DATA:
            if rows := [row for row, why in below if (why == "total") == is_total]:
                left_out.append(LeftOut(reason, detail, np.array(rows)))
        if self.table.filtered_rows.size:
            left_out.append(LeftOut("filtered", "It does not meet the query's `where`.", self.table.filtered_rows))
        return Columns(members, numbers[entries], tuple(left_out))

    @property
    def reasons(self) -> str:
        return " ".join(f"{rows.size:,} rows: {detail}" for _, detail, rows in self._left_out)

    @property
    def column_names(self) -> dict[str, str]:
        return {role: " + ".join(map(self.name, columns)) for role, columns in self.roles.items()}

    @property
    def settings(self) -> dict[str, Any]:
        return self.table.described({"file": self.file}, self.column_names, self.unused) | {"rows": self.size}

    @property
    def warnings(self) -> list[Notice]:
        return [one.about(f"In `{self.file}`") for one in self.table.warnings]


_NOT_DATA = ((True, "total", "A row of totals."), (False, "not_data", "A note, a rule or a repeated header."))


def _sum(values: Array | None, rows: Indices) -> float | None:
    return None if values is None else float(np.nansum(values[rows]))
