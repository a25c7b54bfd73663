"""The roles of life data's columns, and the tests of their names."""

import re
from operator import attrgetter

from service.tables.layouts.life_data.statuses import CENSORED, STATUS
from service.tables.names import CALENDAR_UNITS, LIFE_UNITS, Name, names_a_count, names_a_descriptor
from service.tables.profiles import ColumnProfile
from service.tables.roles import Role, by_name, layout_role
from service.vocabulary import PATTERNS, WORDS

TALLIES = ("failed", "suspended", "inspected", "at_risk")
FOLLOW_UP = WORDS["follow_up"]


def is_plain_time(name: Name) -> bool:
    """Whether the name is a unit or a word for time and nothing else, such as `Thousands of Cycles`."""
    words = set(name.words) - WORDS["of_a_life"]
    return name.bare in FOLLOW_UP or (bool(words) and words <= LIFE_UNITS | WORDS["time"] and name.plain != "min")


def is_qualified_time(name: Name) -> bool:
    """Whether the name has such a word among others, as `Toaster Cycles`, `rfstime` and `Tool wear [min]` do."""
    words = {*name.words[-1:], *name.remark} | (set(name.words) - {"h", "min", "sec"})
    is_time = name.plain in CALENDAR_UNITS or name.bare.endswith("time") or words & (LIFE_UNITS | WORDS["time"])
    return bool(is_time) and not PATTERNS["not_a_life"].search(name.whole)


def is_clock(name: Name) -> bool:
    """Whether it names a measure of use, such as `Mileage`. A bare `Age`, or one in years, may be a person's."""
    words = {*name.words, *name.remark}
    if name.words[:1] == ("age",) and words <= {"age", "in", "years", "yrs"}:
        return False
    has_unit = not words.isdisjoint(LIFE_UNITS - {"h", "min", "sec", "years", "yrs"}) and "per" not in words
    is_measure = has_unit and not PATTERNS["not_a_life"].search(name.whole)
    return is_plain_time(name) or name.bare == "distance" or is_measure


def holds_ages(values: ColumnProfile) -> bool:
    return values.numeric and not values.are_years


def has_levels(values: ColumnProfile) -> bool:
    """Whether it has a few values that each come several times, as a test's stresses do."""
    return len(values.distinct) <= min(6, len(values.filled) / 2)


def may_be_a_stress(time: ColumnProfile) -> bool:
    """Whether a time called `T` or `H` is in degrees, or has the few levels of a temperature or a humidity."""
    in_degrees = any(not WORDS[unit].isdisjoint(time.name.remark) for unit in ("celsius", "fahrenheit", "kelvin"))
    return time.name.words in (("t",), ("h",)) and (in_degrees or (not time.name.remark and has_levels(time)))


def _is_entry(name: Name) -> bool:
    at_start = re.search(r"(at|when|on)(the)?(start|install|enrol|purchase)|^(initial|starting)", name.whole)
    is_entry = re.search(r"trunc|entry|^enter", name.whole) and not re.search(
        r"date|dt$|year$|no$|id$|number", name.plain
    )
    return bool(is_entry or (at_start and set(name.words) & (LIFE_UNITS | WORDS["time"])))


def names_a_tally(name: Name, role: str = "failed") -> bool:
    """Whether a name such as `No. of Failures` counts the units of one of the `TALLIES`."""
    rest = "".join(word for word in name.words if word not in WORDS["how_many"])
    return rest in WORDS[f"{role}_tally"] and name.plain != "event"


TIME = layout_role("time", is_plain_time, is_qualified_time, holds=holds_ages, measure=True)
START, END = layout_role("start", measure=True), layout_role("end", measure=True)
ROLES = by_name(
    *(TIME, STATUS, CENSORED, START, END),
    layout_role("count", names_a_count, holds=attrgetter("whole")),
    layout_role("mode"),
    layout_role("entry", _is_entry, holds=holds_ages, measure=True),
    layout_role("stress", holds=attrgetter("numeric"), measure=True),
    # These are found apart from the others. The names of tallies are also those of statuses.
    *map(Role, ("suspension_time", "profile", "serial", *TALLIES)),
)


def may_be_ages(values: ColumnProfile) -> bool:
    name = values.name
    is_excluded = values.heading and (
        names_a_descriptor(name) or names_a_count(name) or PATTERNS["not_a_life"].search(name.whole)
    )
    is_code = values.distinct <= {"0", "1", "2"} or values.numbers_the_rows
    return holds_ages(values) and not is_excluded and not is_code and bool(values.known.min() >= 0)
