"""What a column holds, judged from a sample of its cells. This decides roles; cells are then read by stricter rules."""

import contextlib
import math
import re
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from service.reliability.types import Array
from service.tables import dates
from service.tables.names import ROW_NAMES, name_of, names_a_descriptor
from service.tables.refusals import names
from service.vocabulary import MISSING, PATTERNS, Cell, folded, key

_PLAIN = re.compile(r"[0-9.-]*")
_AMOUNT = re.compile(r"[(+-]? ?[^\W\d]{0,3}[^\w\s]? ?-?\d[\d.,'’ ]*(e[+-]?\d+)? ?([^\w\s]|[^\W\d]{1,6}\.?)?[-)]?")
_SHORT_NUMBER = re.compile(r"[\d.,]{1,7}")
# The share of a sample that must pass a test. The rest may be units, totals, notes and faulty cells.
_MOST = 0.6
_DATES_TRIED = 50


OPEN_END = MISSING | {"inf", "+inf", "infinity", "∞"}
_NUMBER = re.compile(r"[+-]?(\d[\d.,'’ ]*|[.,]\d+)(e[+-]?\d+)?")
_THOUSANDS = re.compile(r"[ '’]|[.,](?=\d{3}[.,])|(?<=[1-9]),(?=\d{3}$)")
_CODE = re.compile(r"([01])([.,]0*)?(e[+-]?0+)?")
_WORDS = re.compile(r"[^\W\d][\w .-]*")


def rough_number(text: str) -> float:
    """The number under whichever decimal mark suits it, or NaN."""
    try:
        return float(_THOUSANDS.sub("", text).replace(",", ".")) if _NUMBER.fullmatch(text) else math.nan
    except ValueError:
        return math.nan


def is_value(cell: Cell) -> bool:
    """Whether it is a number or a date, as no column's name is."""
    text = folded(cell)[:60]
    return any(map(str.isdecimal, text)) and (not math.isnan(rough_number(text)) or bool(dates.parse(text)))


def word(cell: Cell) -> str:
    """A status, in the form in which it is looked up. A sign or a question mark changes what a value says."""
    text = folded(cell)
    if code := _CODE.fullmatch(text):
        return code[1]
    return key(text) if _WORDS.fullmatch(text) else text


def subsample(items: Any, most: int) -> Any:
    """At most this many of the items, evenly spaced."""
    return items[:: -(-len(items) // most) or 1]


def is_date(text: str) -> bool:
    """Whether it is a date that could not be a spreadsheet's day number or any other short number."""
    return not _SHORT_NUMBER.fullmatch(text) and not PATTERNS["no_date"].fullmatch(text) and bool(dates.parse(text))


def _mostly(test: Callable[[str], Any], texts: Sequence[str]) -> bool:
    verdicts = {text: bool(test(text)) for text in set(texts)}
    return sum(map(verdicts.__getitem__, texts)) > _MOST * len(texts)


class ColumnProfile:
    """A column's name and some of its cells, in lower case."""

    def __init__(self, cells: Iterable[Cell], index: int = 0, heading: str = "") -> None:
        self.index, self.heading = index, heading
        self.title, self.name = heading or str(index + 1), name_of(heading)
        self.texts = [str(cell)[:200] for cell in cells]
        self._are_plain = bool(_PLAIN.fullmatch("".join(self.texts)))  # as in most columns of numbers
        if not self._are_plain:
            texts = {text: folded(text) for text in set(self.texts)}
            self.texts = [texts[text] for text in self.texts]
        self.non_blank = [text for text in self.texts if text not in MISSING]
        self.filled = [text for text in self.non_blank if text not in OPEN_END]  # nor infinite
        self.distinct = set(self.filled)

    @cached_property
    def numbers(self) -> Array:
        """One for each cell, NaN where it is not a number."""
        if self._are_plain:
            with contextlib.suppress(ValueError):
                return np.array(self.texts, float)
        read = {text: rough_number(text) for text in self.distinct}
        return np.array([read.get(text, math.nan) for text in self.texts])

    @cached_property
    def known(self) -> Array:
        """The finite numbers."""
        return self.numbers[np.isfinite(self.numbers)]

    @cached_property
    def words(self) -> set[str]:
        return set(map(word, self.distinct))

    @property
    def has_blanks(self) -> bool:
        return len(self.filled) < len(self.texts)

    @property
    def numeric(self) -> bool:
        return self.known.size > _MOST * len(self.filled)

    @property
    def whole(self) -> bool:
        """Whether it holds whole numbers, 0 or more."""
        return self.numeric and bool(((self.known >= 0) & (self.known % 1 == 0)).all())

    @cached_property
    def has_amounts(self) -> bool:
        """Whether it holds numbers, with or without a currency or a unit."""
        return _mostly(_AMOUNT.fullmatch, self.filled)

    @cached_property
    def _stated_dates(self) -> list[str]:
        placeholders = set(filter(PATTERNS["no_date"].fullmatch, self.distinct))
        return subsample([text for text in self.filled if text not in placeholders], _DATES_TRIED)

    @cached_property
    def may_be_dates(self) -> bool:
        """Whether it holds dates, if a spreadsheet's day numbers count. They do under a date's name."""
        return _mostly(dates.parse, self._stated_dates)

    @cached_property
    def has_dates(self) -> bool:
        """Whether it holds dates, whatever its name. `20250131` is one."""
        return _mostly(is_date, self._stated_dates)

    @property
    def dated(self) -> bool:
        """Whether it holds dates that could not be read as numbers."""
        return not self.numeric and self.has_dates

    @property
    def numbers_the_rows(self) -> bool:
        """Whether it holds 1, 2, 3 and so on. They may be in any order if they are too many for chance."""
        size = self.known.size
        if not (self.whole and size > 2 and len(self.distinct) >= size and np.ptp(self.known) == size - 1):
            return False
        return size > 6 or bool((np.diff(self.known) == 1).all())

    @property
    def are_years(self) -> bool:
        return self.whole and self.known.min() >= 1950 and self.known.max() <= 2060

    @property
    def describes(self) -> bool:
        """Whether its name marks it as an identifier or a covariate. A first column with no name is an index."""
        return bool(self.name.whole or not self.index) and names_a_descriptor(self.name)

    @property
    def names_rows(self) -> bool:
        """Whether it only labels the rows, by its name or by its values."""
        return self.numbers_the_rows or (self.name.plain in ROW_NAMES and bool(self.name.whole or not self.index))


def titles_of(profiles: Iterable[ColumnProfile]) -> str:
    """The columns' titles, for a message."""
    return names(profile.title for profile in profiles)
