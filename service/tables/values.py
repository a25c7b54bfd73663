"""One cell as a rough number or a word, for judging what a column holds."""

import math
import re

from service.tables import dates
from service.tables.text import MISSING, Cell
from service.vocabulary import folded, key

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
