"""The names and words of vocabulary.toml, and the forms in which users' text is compared with them."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from importlib.resources import files
from itertools import product

VOCABULARY = tomllib.loads(files("service").joinpath("vocabulary.toml").read_text("utf-8"))

# A workbook's fractions stay floats, so that no decimal mark has to be guessed for them.
Cell = str | float
BLANK = "(blank)"  # stands for an empty cell in results and in options, such as `where`
# What a blank cell holds, in lower case.
MISSING = frozenset({"", "-", "--", "–", "—", "*", ".", "na", "n/a", "n.a.", "nan", "nat", "null", "none", "\\n"})

_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_NO_LETTER = re.compile(r"[\W_]+")
_CHOICES = re.compile(r"\{([^}]*)\}")
_DATED = ("{}date", "date{}", "dateof{}", "{}on", "{}at", "{}dt", "{}month", "{}datetime")


def label(cell: Cell) -> str:
    """A user's own text, less stray spaces and invisible marks."""
    text = str(cell)
    if text.isascii() and text.isprintable() and " " not in text:
        return text
    if not text.isprintable():
        text = _INVISIBLE.sub("", text)
    return " ".join(unicodedata.normalize("NFC", text).split())


def folded(cell: Cell) -> str:
    """Text to be understood rather than kept: in lower case, with full-width forms made plain."""
    text = label(cell)
    if text.startswith('="') and text.endswith('"'):  # How exports keep a spreadsheet from converting a value.
        text = text[2:-1]
    return text.lower() if text.isascii() else unicodedata.normalize("NFKC", text).casefold().replace("−", "-")


def unaccented(text: str) -> str:
    if text.isascii():
        return text
    return "".join(letter for letter in unicodedata.normalize("NFD", text) if not unicodedata.combining(letter))


def key(cell: Cell) -> str:
    """Letters and digits alone, so that `Sale Date`, `sale_date` and `SaleDate` are one name."""
    return letters_and_digits(folded(cell))


def letters_and_digits(text: str) -> str:
    """Accents go too: once split from their letters, they are neither."""
    return text if text.isascii() and text.isalnum() else _NO_LETTER.sub("", unicodedata.normalize("NFD", text))


def expanded(names: str) -> Iterator[str]:
    """The keys of a list in the vocabulary file, whose opening comment explains the notation."""
    for entry in map(str.strip, names.split(",")):
        if entry.startswith("$"):
            yield from expanded(VOCABULARY["words"][entry[1:]])
            continue
        pieces = [
            [choice if choice == "@" else key(choice) for choice in piece.split("|")]
            for piece in _CHOICES.split(entry.replace("@", "{@}"))
        ]
        for chosen in product(*pieces):
            event, dated, rest = "".join(chosen).partition("@")
            yield from filter(None, (form.format(event) + rest for form in (_DATED if dated else ("{}",))))


def any_of(parts: str) -> re.Pattern[str]:
    """A pattern that finds any of a list's parts of names in a key."""
    found = (("^" if "^" in entry else "") + key(entry) for entry in parts.split(",") if key(entry))
    return re.compile("|".join(found) or "(?!)")


WORDS = {name: frozenset(expanded(words)) for name, words in VOCABULARY["words"].items()}
HINTS = {name: any_of(parts) for name, parts in VOCABULARY["hints"].items()}
PATTERNS = {name: re.compile(pattern.replace("\n", "")) for name, pattern in VOCABULARY["patterns"].items()}
