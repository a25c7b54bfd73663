"""Quantities and money as ERPs write them: with currency signs, units, brackets, or a minus at the end."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from service.operations.problems import Problem
from service.reliability.types import Array, Mask
from service.tables.column import Column
from service.tables.exports.export import Export, naming
from service.tables.numbers import Numbers, number
from service.tables.refusals import ask, listing
from service.vocabulary import MISSING, VOCABULARY, folded

_PLAIN = b"0123456789.,+eE"
_SPACE = r"[\s\x{a0}\x{202f}]*"
_SIGN = r"[A-Z]{0,3}\p{Sc}|\p{Sc}[A-Z]{2}|[A-Z]{3}|S?Fr\.|Rs\.?|kr\.?|zł|Kč|Ft|R|元|円|[Ee]uro|eur|usd|gbp"
_UNIT = r"(?i:st|stk\.?|stück|ea|each|pcs?\.?|pce|pieces?|units?|unit\(s\)|nos|un|uds?\.?)"
_MOST_CURRENCIES = 200
CURRENCIES = {folded(sign): code for code, signs in VOCABULARY["currencies"].items() for sign in signs.split(",")}
_BLANK = MISSING | {"#n/a", "false"}
_EVIDENT = re.compile(r"\D{0,4}\d[\d ]*([.,])\d\d?\D{0,4}")


def _pattern(sign: str) -> str:
    return (
        rf"^{_SPACE}(?P<a>[-−(]?){_SPACE}(?P<before>{sign})?{_SPACE}(?P<b>[-−(]?){_SPACE}"
        rf"(?P<number>[\d.,](?:[\d.,'’\s\x{{a0}}\x{{202f}}]*\d)?|-)(?P<c>-?)\)?{_SPACE}"
        rf"(?P<after>{sign})?{_SPACE}(?P<d>-|CR|Cr|\))?{_SPACE}$"
    )


def bare_numbers(cells: Column, sign: str) -> tuple[Column, Column | None]:
    """The cells as plain signed numbers, and the currency or unit that each had."""
    if not cells.content.translate(None, _PLAIN):
        return cells, None
    distinct = Column.of(cells.distinct)
    parts = pc.extract_regex(distinct.texts, _pattern(sign))
    part = {
        name: pc.struct_field(parts, name).fill_null("") for name in ("a", "b", "c", "d", "before", "after", "number")
    }
    negative = pc.not_equal(pc.binary_join_element_wise(*(part[name] for name in "abcd"), ""), "")
    signed = pc.binary_join_element_wise(pc.if_else(negative, "-", ""), part["number"], "")
    bare = Column(pc.if_else(parts.is_valid(), signed, distinct.texts), distinct.floats)
    signs = pc.if_else(pc.equal(part["after"], ""), part["before"], part["after"])
    return bare.take(cells.codes), Column(signs).take(cells.codes)


def currencies_in(cells: Column) -> set[str]:
    """The currencies that the cells themselves state."""
    signs = bare_numbers(cells, _SIGN)[1]
    return set() if signs is None else set(map(_currency, signs.distinct[:_MOST_CURRENCIES])) - {""}


def negative_cells(cells: Column) -> Mask:
    """The cells that hold an amount below 0, under either decimal mark."""
    below = np.zeros(len(cells), bool) if cells.floats is None else cells.floats < 0
    if any(mark.encode() in cells.content for mark in "-−("):
        rows = np.flatnonzero(cells.matches("[-−(]"))
        below[rows] = bare_numbers(cells.take(rows), _SIGN)[0].matches("^-.*[1-9]") if rows.size else False
    return below


class Amounts:
    """A table's columns of money and of units, under one decimal mark."""

    def __init__(self, export: Export, money: Sequence[int], counts: Sequence[int]) -> None:
        self.export, self._signs = export, {}
        for column in (*money, *counts):
            bare, self._signs[column] = bare_numbers(export.cells(column), _SIGN if column in money else _UNIT)
            export.replace(column, bare)
        with naming(export.kind, export.file):
            try:
                self._numbers = Numbers(export.table, money, counts)
            except Problem:
                # Prices and weights beside the quantities may show which mark the file has.
                samples = (text for column in export.unused for text in export.sample(column))
                marks = {match[1] for text in samples if (match := _EVIDENT.fullmatch(text))}
                if len(marks) != 1:
                    raise
                export.table.options = replace(export.table.options, decimal="comma" if "," in marks else "point")
                self._numbers = Numbers(export.table, money, counts)

    def of(self, column: int) -> Array:
        """A column's numbers, with NaN where blank."""
        return self._numbers.measures(column, _BLANK)

    def sum_of_money(self, columns: Sequence[int], counting: Mask, currency: int | None) -> Array:
        """Each row's sum of these columns, in one currency. It is NaN where all the columns are blank."""
        export, parts = self.export, np.array([self.of(column) for column in columns])
        rates = {_currency(sign): rate for sign, rate in export.options.exchange_rates.items()}
        seen: dict[str, tuple[int, Mask]] = {}  # each currency's column and rows
        for column, part in zip(columns, parts, strict=True):
            if (signs := self._signs[column] if currency is None else export.cells(currency)) is None:
                continue
            codes, costed = signs.recoded(_currency), counting & (np.abs(part) > 0)
            # A blank in a column of currencies is the books' own; a number with no sign is like its neighbours.
            for code in map(str, codes.take(np.flatnonzero(costed)).distinct[:_MOST_CURRENCIES]):
                if code or (currency is not None and not rates):
                    seen.setdefault(code, (column if currency is None else currency, costed & codes.where(code.__eq__)))
            part *= codes.map(lambda code: rates.get(str(code), 1.0))
        if (missing := [code for code in seen if code and code not in rates]) and (rates or len(seen) > 1):
            stated = filter(None, seen)
            example = ",".join(
                f"{code}:{rates.get(code, '...' if at or rates or '' in seen else 1)}" for at, code in enumerate(stated)
            )
            column, rows = seen[missing[-1]]
            sentence = (
                "Give each currency's exchange rate to the currency of your books, as in "
                f"`claims.exchange_rates={example[:100]}`."
            )
            other = export.choose("Or use {} to name a column whose costs are all in one currency.", "home_cost")
            advice = ask(sentence, "claims.exchange_rates"), other
            raise export.refuse(
                f"The costs are in {listing(code or 'no stated currency' for code in seen)}, which cannot be added.",
                *(advice if export.kind == "claims" else ()),
                rows=rows,
                column=column,
            )
        if rates and not seen and export.kind == "claims" and "home_cost" not in export.roles:
            message = "No cost states its currency, so the exchange rates were not used."
            export.warn(
                "rates_unused", message, export.choose("If a column holds currencies, name it with {}.", "currency")
            )
        export.table.settings["currencies"] = {code: rates.get(code, 1.0) for code in seen if code}
        return np.where(np.isnan(parts).all(0), np.nan, np.nansum(parts, 0))

    def check_total(self, column: int, values: Array) -> None:
        """Warns if the file's own total is not the sum of its rows, as when the file was cut short."""
        table = self.export.table
        stated = [row[column] for row in table.totals if column < len(row) and folded(row[column])]
        if len(stated) != 1 or column not in self._signs:
            return
        total = number(bare_numbers(Column.of(stated), f"{_SIGN}|{_UNIT}")[0][0], self._numbers.decimal)
        table.check_total(column, total, values, tolerance=0.005 * np.sqrt(values.size) + 1e-9 * abs(total))


def _currency(sign: object) -> str:
    text = folded(str(sign))
    return "" if text in _BLANK else CURRENCIES.get(text, text.upper())
