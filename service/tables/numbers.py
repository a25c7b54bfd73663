"""Numbers as people write them. One decimal mark holds for a whole file, and is never guessed in silence."""

import contextlib
import math
import re
from collections.abc import Collection, Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from service.operations.schemas.fields import LARGEST_WHOLE
from service.reliability.numerics.threads import FEWEST_ROWS, threaded_map
from service.reliability.types import Array, Indices, Mask
from service.tables.column import Column
from service.tables.refusals import Advice, quoted
from service.tables.table import Table
from service.vocabulary import MISSING, Cell, folded


def _grammar(decimal: str, group: str) -> re.Pattern[str]:
    fraction = rf"(?:[{decimal}][0-9]*)?"
    thousands = rf"[1-9][0-9]{{0,2}}(?P<mark>[{group} '’])[0-9]{{3}}(?:(?P=mark)[0-9]{{3}})*"
    lakhs = rf"[1-9][0-9]?(?:[{group}][0-9]{{2}})+[{group}][0-9]{{3}}" if group == "," else "(?!)"
    plain = rf"(?:[0-9]+{fraction}|[{decimal}][0-9]+)(?:e[+-]?[0-9]+)?"
    return re.compile(rf"[+-]?(?:{plain}|(?:{thousands}|{lakhs}){fraction})")


_GRAMMARS = {"point": _grammar(".", ","), "comma": _grammar(",", ".")}
_TO_PYTHON = {"point": str.maketrans("", "", ", '’"), "comma": str.maketrans(",", ".", ". '’")}
_PLAIN_LETTERS = {"point": b"0123456789eE+-.", "comma": b"0123456789eE+-,"}
_PLAIN = {
    name: rf"^-?([0-9]+[{mark}]?[0-9]*|[{mark}][0-9]+)([eE][+-]?[0-9]+)?$"
    for name, mark in (("point", "."), ("comma", ","))
}
_AMBIGUOUS = r"^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$"
_STRETCH = 2**17  # rows


def number(cell: Cell, decimal: str) -> float:
    """NaN if the cell is not a number."""
    if isinstance(cell, float):
        return cell
    grammar = _GRAMMARS[decimal]
    if not grammar.fullmatch(cell) and not grammar.fullmatch(cell := folded(cell)):
        return math.nan
    return float(cell.translate(_TO_PYTHON[decimal]))


def numbers_in(cells: Column, decimal: str) -> Array:
    """`number` of each cell. Arrow reads those that have only digits, the decimal mark and an exponent."""
    if _has_only(cells.content, _PLAIN_LETTERS[decimal]):
        with contextlib.suppress(pa.ArrowInvalid):  # A dash, say, has only those letters.
            return _plain(cells, ~cells.empty_text, decimal)
    is_plain = cells.matches(_PLAIN[decimal])
    values = _plain(cells, is_plain, decimal)
    others = np.flatnonzero(~is_plain & ~cells.empty_text)
    values[others] = cells.take(others).map(lambda cell: number(cell, decimal))
    return values


def _has_only(content: bytes, letters: bytes) -> bool:
    """Whether the text has only these letters.

    Its least and greatest bytes nearly always tell, and are quick to find.
    """
    codes = np.frombuffer(content, np.uint8)
    if codes.size > 4096 and len(others := set(range(codes.min(), int(codes.max()) + 1)).difference(letters)) < 4:
        return not any(map(content.__contains__, others))
    return not content.translate(None, letters)


def _plain(cells: Column, chosen: Mask, decimal: str) -> Array:
    values = np.full(len(cells), np.nan) if cells.floats is None else cells.floats.copy()
    rows = slice(None) if chosen.all() else chosen.nonzero()[0]
    texts = cells.take(rows).texts
    values[rows] = (pc.replace_substring(texts, ",", ".") if decimal == "comma" else texts).cast(pa.float64())
    return values


class Numbers:
    """Reads a table's numeric columns: `measures` may have fractions, and `counts` may not."""

    def __init__(self, table: Table, measures: Sequence[int], counts: Sequence[int]) -> None:
        self.table = table
        stated = table.options.decimal or self._of_json([*measures, *counts])
        self.decimal = stated or self._evident([*measures, *counts]) or self._inferred(measures, counts)
        self.other = "point" if self.decimal == "comma" else "comma"
        table.settings["decimal"] = self.decimal
        self._read_ahead = self._read_together(measures) if table.size >= FEWEST_ROWS else {}

    def _read_together(self, columns: Sequence[int]) -> dict[int, Array]:
        """Reads the columns a stretch at a time, on several threads."""
        cells = {column: self.table.column(column) for column in columns}
        starts = range(0, self.table.size, _STRETCH)
        parts = [(column, slice(start, start + _STRETCH)) for column in cells for start in starts]
        found = threaded_map(
            lambda part: numbers_in(cells[part[0]].take(part[1]), self.decimal), parts, self.table.size
        )
        values = {column: np.empty(self.table.size) for column in cells}
        for (column, rows), numbers in zip(parts, found, strict=True):
            values[column][rows] = numbers
        return values

    def measures(self, column: int, blank: Collection[str] = ()) -> Array:
        """NaN where a cell is one of `blank`, or is at fault."""
        if (values := self._read_ahead.pop(column, None)) is None:
            values = numbers_in(self.table.column(column), self.decimal)
        wrong = np.flatnonzero(~np.isfinite(values))
        values[wrong] = np.nan
        if wrong.size:
            self._note_faults(column, wrong, blank)
        return values

    def _note_faults(self, column: int, rows: Indices, blank: Collection[str]) -> None:
        cells = self.table.column(column)
        if blank and not (rows := rows[cells.take(rows).where(lambda cell: folded(cell) not in blank)]).size:
            return
        wrong, foreign = np.zeros((2, self.table.size), bool)
        wrong[rows], foreign[rows] = True, np.isfinite(numbers_in(cells.take(rows), self.other))
        message = f"{{}} has a decimal {self.other}, but the file is read with a decimal {self.decimal}."
        advice = self._other_mark(column, f"the decimal mark is a {self.other}") if foreign.any() else []
        self.table.fault(foreign, column, message, *advice)
        self.table.fault(wrong, column, "Must be a number, not {}.")

    def _other_mark(self, column: int, case: str) -> list[Advice]:
        """Advises the other decimal mark, unless some of the column's numbers could not then be read."""
        is_needed = any(math.isnan(number(marked[1], self.other)) for marked in self._marked([column]))
        return [] if is_needed else [self.table.options.when(case, decimal=self.other)]

    def counts(self, column: int, blank: Collection[str] = ()) -> Array:
        values = self.measures(column, blank)
        wrong = (values < 0) | (values > LARGEST_WHOLE) | (values > np.floor(values))
        has_thousands = wrong.any() and re.search(r"[.,]\d{3}$", str(self.table.column(column)[int(wrong.argmax())]))
        advice = self._other_mark(column, "that marks thousands") if has_thousands else []
        self.table.fault(wrong, column, "Must be a whole number, 0 or more, not {}.", *advice)
        values[wrong] = np.nan
        if len(self.table.totals) == 1:
            self.table.check_total(column, number(self.table.totals[0][column], self.decimal), values)
        return values

    def units(self, column: int | None) -> Array | None:
        """The units on each row, or None if the table does not count them."""
        if column is None:
            return None
        if all(folded(cell) in MISSING for part in self.table.column(column).parts() for cell in part.distinct):
            self.table.warn("column_ignored", f"`{self.table.header.name(column)}` is empty, so each row is one unit.")
            return None
        counts = self.counts(column)
        return np.where(np.isnan(counts), 0, counts)

    def _marked(
        self, columns: Sequence[int], marks: str = ".,", unless: str = ""
    ) -> Iterator[tuple[int, str, float, float]]:
        """The cells that the two decimal marks read differently, with both readings. Nearly always one is enough."""
        for column in columns:
            content = self.table.column(column).content
            if content.isascii() and not any(mark in content for mark in marks.encode()):
                continue
            for part in self.table.column(column).parts():
                chosen = part.matches(rf"[{marks}]|[^\x00-\x7f]")
                if unless:
                    chosen &= ~part.matches(unless)
                for cell in map(str, part.take(chosen.nonzero()[0]).distinct):
                    point, comma = number(cell, "point"), number(cell, "comma")
                    if point != comma and not (math.isnan(point) and math.isnan(comma)):
                        yield column, cell, point, comma

    def _of_json(self, columns: Sequence[int]) -> str | None:
        """In JSON, the point of a plain decimal string is always decimal. Only text with commas leaves it open."""
        is_json = self.table.header.grid.settings.get("format") == "json"
        return "point" if is_json and not any(b"," in self.table.column(one).content for one in columns) else None

    def _evident(self, columns: Sequence[int]) -> str | None:
        """The decimal mark, if some number can be read in one way only."""
        for _, _, point, comma in self._marked(columns, unless=_AMBIGUOUS):
            if math.isnan(point) or math.isnan(comma):
                return "comma" if math.isnan(point) else "point"
        return None

    def _inferred(self, measures: Sequence[int], counts: Sequence[int]) -> str:
        """The decimal mark of a file in which every mark has three digits after it, as in 1,234."""
        counted = list(self._marked(counts))
        first = next(self._marked(measures), None) or next(iter(counted), None)
        if first is None:
            return "point"
        column, cell, point, comma = first
        delimiter = self.table.header.grid.delimiter
        has_commas = any("," in folded(marked[1]) for marked in self._marked([*measures, *counts], ","))
        if delimiter == "," and not has_commas:
            return "point"
        if counted and (mark := self._from_counts(counted)):
            return mark
        readings = {"point": point, "comma": comma}
        advice = [self.table.options.when(f"{quoted(cell)} is {it:g}", decimal=name) for name, it in readings.items()]
        if not has_commas and not counted and delimiter != ";" and self._all_marked(column):
            self.table.warn(
                "decimal_assumed", f"{quoted(cell)} and similar numbers were read with a decimal point.", *advice
            )
            return "point"
        message = (
            f"{quoted(cell)} is ambiguous, and no other number shows whether the decimal mark is a point or a comma."
        )
        raise self.table.refuse(self.table.column(column).index(cell), column, message, *advice)

    def _from_counts(self, counted: list[tuple[int, str, float, float]]) -> str | None:
        """The decimal mark that the counts imply. A mark in a count parts thousands, unless all look like 2.000."""
        thousands = {"point" if point > comma else "comma" for _, _, point, comma in counted}
        fractional = any(min(point, comma) % 1 for _, _, point, comma in counted)
        between_commas = self.table.header.grid.delimiter == "," and thousands == {"point"}
        if len(thousands) == 1 and (fractional or between_commas or not self._all_marked(counted[0][0])):
            return thousands.pop()
        return None

    def _all_marked(self, column: int) -> bool:
        return not self.table.column(column).matches(r"^[\s\pZ]*\p{Nd}+[\s\pZ]*$").any()
