"""What a column's name says of it, and what a word in one of its cells means."""

import re
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from service.vocabulary import HINTS, VOCABULARY, WORDS, Cell, expanded, folded, key, letters_and_digits, unaccented

_UNITS = VOCABULARY["words"]["unit_of_time"].replace(", ", "|")
ROW_NAMES = WORDS["row_name"] | {""}
IDENTIFIERS = WORDS["identifier"] | ROW_NAMES

CALENDAR_UNITS = WORDS["calendar_unit"]
LIFE_UNITS = WORDS["life_unit"]
# What describes a unit, and so is neither its count, its age nor its status.
_DESCRIPTORS = WORDS["descriptor"].union(WORDS["machine"], WORDS["category"] - {"type"})

FAILURE_WORDS = WORDS["failure"]
SUSPENSION_WORDS = WORDS["suspension"]
YES_WORDS, NO_WORDS = WORDS["plain_yes"], WORDS["plain_no"]

TOTAL_HINTS = ("total", "sum", "gesamt", "average", "mean", "合计", "合計", "итого")
UNIT = re.compile(
    r"[-–—:= ]*|[\[(][^\d]*[\])]|[ymdtj]{2,4}([-/. ][ymdtj]{2,4}){1,2}|"
    rf"{_UNITS}|units?|pcs|pieces|ea|each|qty|count|date|text|number|f/s|#|°c|k|v"
)

_BRACKETS = re.compile(r"[\[(][^\])]*[\])]")
_UNIT_SUFFIX = re.compile(rf"[ _,/-]+(in[ _])?({_UNITS})$")
_SCALED = re.compile(r"thousand|million|000|%|[\[(]k[\])]")
_SUFFIX = re.compile(r"[ _](in )?(usd|eur|gbp|chf|inr|cad|aud|jpy|cny|brl|mxn|sek|dkk|pln|zar)$|_[xy0]$|\.\d$")
_PATH = re.compile(r"[/:~.-]")
PREFIXED_RANK = 10  # added to the rank of a name that fits only after a prefix, as in `Order Lines/Product`
_CODES = {
    name: {code: meaning for meaning, codes in meanings.items() for code in expanded(codes)}
    for names, meanings in VOCABULARY["codes"].items()
    for name in expanded(names)
}
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
_WORD = re.compile(r"[^\W\d_]+|\d+")


class Name(NamedTuple):
    """A column's name, in the forms in which it is compared."""

    whole: str
    plain: str  # without a remark in brackets
    bare: str  # also without a unit of time
    words: tuple[str, ...]  # outside brackets
    remark: tuple[str, ...]  # the words inside them


@lru_cache(maxsize=4096)
def name_of(cell: str) -> Name:
    text = folded(cell[:200])
    bare = _BRACKETS.sub("", text).strip()
    whole = letters_and_digits(text)
    plain = whole if bare == text or _SCALED.search(text) else letters_and_digits(bare)
    spaced = unaccented(folded(_HUMP.sub(" ", cell[:200]))).replace("#", " number ")
    words, remark = (_WORD.findall(part) for part in (_BRACKETS.sub(" ", spaced), "".join(_BRACKETS.findall(spaced))))
    return Name(whole, plain, letters_and_digits(_UNIT_SUFFIX.sub("", bare)), tuple(words), tuple(remark))


def layout_forms(title: str) -> list[tuple[str, int]]:
    """A name whole, without its remark, and also without its unit. A vague name ranks one lower."""
    name = name_of(title)
    return [(form, int(name.plain in WORDS["vague_name"])) for form in (name.whole, name.plain, name.bare)]


@lru_cache(4096)
def export_forms(title: str) -> tuple[tuple[str, int], ...]:
    """A name whole; without a remark in brackets, a currency or a suffix such as `__c`; and without a prefix."""
    text = folded(title).removesuffix("__c")
    bare = _SUFFIX.sub("", _BRACKETS.sub("", text).strip())
    forms = [(key(text), 0), (key(bare), 0)]
    steps = _PATH.split(bare)[-4:]
    for first in range(1, len(steps)):
        if not hinted("other_subjects", "".join(steps[:first])):
            forms.append((key("".join(steps[first:])), PREFIXED_RANK))
    return tuple(forms)


def hinted(hint: str, title: str) -> bool:
    """Whether a name contains one of the parts that the vocabulary lists under this hint."""
    return bool(HINTS[hint].search(key(title)))


def meaning(cell: Cell, meanings: tuple[str, ...], title: str = "") -> str | None:
    """The first of these lists of words that holds the cell, or what it means as a code under the column's title."""
    word = key(str(cell)[:80])
    # SAP writes a code after its text, as in `Invoice (F2)`.
    codes = word, key(str(cell)[-80:].rpartition("(")[2])
    for (form, _), code in product(export_forms(title), codes):
        if code in _CODES.get(form, ()):
            return _CODES[form][code]
    # Odoo puts the company first, as in `Acme: Returns`.
    words = {word, key(str(cell)[-80:].rpartition(": ")[2])}
    return next((name for name in meanings if not words.isdisjoint(WORDS[name])), None)


def names_a_count(name: Name) -> bool:
    """Whether it names a count, as `n_events` and `Qty Failed` do. `Cycle Count`, `Unit Number` and `No` do not."""
    words = set(name.words)
    if name.plain in WORDS["count_name"]:
        return True
    if name.plain in ("no", "nr", "num", "number") or names_an_identifier(name) or "hz" in name.remark:
        return False
    return bool(words & WORDS["count"]) and words <= WORDS["count"] | WORDS["counted"]


def names_a_machine(name: Name) -> bool:
    """Whether it names one physical thing, as `Engine Number` does."""
    words = set(name.words)
    named = bool(words & WORDS["machine"]) and words <= WORDS["machine"] | WORDS["identifying"]
    return named or name.plain in ("id", "sn", "vin", "seriennummer", "unitid", "systemid", "assetid", "equnr")


def names_an_identifier(name: Name) -> bool:
    ends_as_one = len(name.words) > 1 and name.words[-1] in WORDS["identifying"] and name.words[0] not in ("total", "n")
    return name.plain in IDENTIFIERS or ends_as_one or names_a_machine(name)


def names_a_category(name: Name) -> bool:
    """Whether it names a category, whose values are labels even where they are numbers."""
    return (
        not WORDS["category"].isdisjoint(name.words)
        and set(name.words) <= WORDS["category"] | WORDS["identifying"] | WORDS["machine"]
    )


def names_an_event_kind(name: Name) -> bool:
    """Whether it says what failed or what was done, as `PROBLEMCODE` and `Work Type` do."""
    return bool(HINTS["event_kind"].search(name.plain))


def names_a_descriptor(name: Name) -> bool:
    return names_an_identifier(name) or name.plain.endswith("score") or not _DESCRIPTORS.isdisjoint(name.words)
