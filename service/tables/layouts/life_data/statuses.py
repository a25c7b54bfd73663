"""Whether each row is a failure, a suspension, or a failure that is known only to lie before some age."""

import re
from itertools import combinations

import numpy as np

from service.reliability.types import Indices
from service.tables.names import FAILURE_WORDS, NO_WORDS, SUSPENSION_WORDS, YES_WORDS, Name, name_of
from service.tables.options import NO_COLUMN
from service.tables.profiles import ColumnProfile, word
from service.tables.refusals import MOST_CHOICES, Advice, ask, listing, quoted, refuse
from service.tables.roles import layout_role
from service.tables.table import MOST_ODD_CELLS, Table
from service.vocabulary import MISSING, PATTERNS, WORDS, folded, key

UNREAD, SUSPENDED, FAILED, LEFT, INTERVAL = -1, 0, 1, 2, 3
_SHOWN = {SUSPENDED: "suspension", FAILED: "failure", LEFT: "left_censored", INTERVAL: "interval"}
_MEANINGS = dict.fromkeys(FAILURE_WORDS, FAILED) | dict.fromkeys(SUSPENSION_WORDS, SUSPENDED)
_CENSORING = {"right": SUSPENDED} | dict.fromkeys(WORDS["left_censored"], LEFT)
_CENSORING |= dict.fromkeys(WORDS["interval_censored"], INTERVAL)
_CENSORING |= {"rightcensoring": SUSPENDED, "complete": FAILED}
# These letters mean other things too, such as `R` for repaired, so only a column named for censoring may use them.
_LETTERS = {"l": LEFT, "r": SUSPENDED, "i": INTERVAL, "e": FAILED, "none": FAILED}
SET_FLAGS, _CLEAR_FLAGS = {"1", "t", *YES_WORDS}, {"0", "f", *NO_WORDS}
_FLAGS = SET_FLAGS | _CLEAR_FLAGS
# In a column of modes, a letter may be a mode.
SUSPENSION_LABELS = frozenset(text for text in SUSPENSION_WORDS if len(text) > 1) | {"right"}

_CODE, _MEANING = r"(?<!\d)(?P<code>[01])(?!\d)", r"(?P<meaning>[^\W\d]+(?: [^\W\d]+)?)"
_LEGEND = re.compile(rf"{_CODE} ?(?:=|:|if|for) ?{_MEANING}")
_LOOSE_LEGENDS = re.compile(rf"{_MEANING} ?= ?{_CODE}"), re.compile(rf"{_CODE} ?-? ?{_MEANING}")
_LEFT_LEGEND = re.compile(r"(?<![\d=])(?<!= )(-?\d) ?[=:] ?left[ -]?cens")
STATUS_OPTIONS = ("failure_values", "suspension_values", "left_censored_values")
_ASK = ask("Say what the values mean with `failure_values` and `suspension_values`.", *STATUS_OPTIONS[:2])


def _names_an_event(name: Name) -> bool:
    words = set(name.words)
    is_other = words & (WORDS["negation"] | WORDS["not_an_event"])
    return name.plain in ("fustat", "e", "delta", "fs") or (bool(words & WORDS["event"]) and not is_other)


def _names_censoring(name: Name) -> bool:
    return name.whole.startswith("cens") or "censoring" in name.words


def holds_statuses(values: ColumnProfile) -> bool:
    known = {*_FLAGS, *_MEANINGS, *_CENSORING} - {"left", "right"}
    return (
        sum(word(text) in known for text in values.filled) > 0.6 * len(values.filled) and not (values.known > 1).any()
    )


def are_status_words(values: ColumnProfile) -> bool:
    """Whether its words alone show a column to hold statuses. `Left` and `Right` may be sides, and `F` a sex."""
    if not values.distinct or not all(text in _MEANINGS or text in _CENSORING for text in map(word, values.distinct)):
        return False
    words = values.words
    return words == {"f", "s"} or words == {"f", "c"} or any(len(text) > 2 for text in words - {"left", "right"})


STATUS = layout_role("status", lambda name: _names_an_event(name) or _names_censoring(name), holds=holds_statuses)
CENSORED = layout_role("censored")


def read_statuses(table: Table) -> Indices | None:
    """One of the codes above for each row. None if the table does not say."""
    columns, options = table.header.columns, table.options
    for one, other in combinations(STATUS_OPTIONS, 2):
        if both := set(getattr(options, one)) & set(getattr(options, other)):
            raise refuse(f"`{min(both)[:60]}` is in both `{one}` and `{other}`.", ask("", one, other))
    found = {role: _read(table, role) for role in ("status", "censored") if role in columns}
    if not found:
        by_mode = _from_modes(table) if "mode" in columns and "status" not in options.columns else None
        if by_mode is None:
            options.refuse_unused(STATUS_OPTIONS, "a table with no `status` column")
        return by_mode
    role, statuses = next(iter(found.items()))
    message = f"{{}} contradicts `{table.header.name(columns[role])}`."
    if len(found) == 2:
        read = (statuses != UNREAD) & (found["censored"] != UNREAD)
        differ = (statuses == SUSPENDED) != (found["censored"] == SUSPENDED)
        first = table.when("the other column is right", status_column=columns["status"], censored_column=NO_COLUMN)
        second = table.when("this one is right", status_column=NO_COLUMN, censored_column=columns["censored"])
        table.fault(read & differ, columns["censored"], message, first, second)
    if "mode" in columns and not options.failure_values:
        # A vehicle's `Suspension` is a mode.
        marked = table.column(columns["mode"]).where(lambda cell: PATTERNS["censored"].search(word(cell)))
        advice = table.when("the statuses are right", mode_column=NO_COLUMN)
        table.fault(marked & (statuses == FAILED), columns["mode"], message, advice)
    return statuses


def _given(table: Table) -> dict[str, int]:
    given = {word(value): FAILED for value in table.options.failure_values}
    given |= {word(value): LEFT for value in table.options.left_censored_values}
    return given | {word(value): SUSPENDED for value in table.options.suspension_values}


def _read(table: Table, role: str) -> Indices:
    index = table.header.columns[role]
    column, name = table.column(index), name_of(table.header.names[index])
    if column.variety > MOST_ODD_CELLS:
        message = f"The column has {column.variety:,} different values, which is too many for a column of statuses."
        raise table.refuse(None, index, message, table.choose("Set {}.", role))
    values, given = set(map(word, column.distinct)), _given(table)
    yes = _meaning_of_one(table, role, {value: meaning for value, meaning in given.items() if meaning != LEFT})
    meanings = _MEANINGS | _CENSORING | (_LETTERS if name.whole.startswith("censoring") else {})
    if values == {"t", "f"}:  # True and false, where F is no failure.
        del meanings["f"]
    if yes is not None:
        meanings |= dict.fromkeys({"1", *YES_WORDS}, yes) | dict.fromkeys({"0", *NO_WORDS}, 1 - yes)
        meanings |= {"t": yes, "f": 1 - yes} if values == {"t", "f"} else {}
    if is_flag_of_left(name, values):
        meanings |= dict.fromkeys(SET_FLAGS, LEFT) | dict.fromkeys(_CLEAR_FLAGS, FAILED)
    meanings |= {found[1]: LEFT for found in _LEFT_LEGEND.finditer(folded(table.header.names[index]))}
    if given.get("") == SUSPENDED and FAILED not in given.values():  # Such as a column of dates of failure.
        meanings = dict.fromkeys(values, FAILED) | meanings
    meanings |= given
    if "left" in values - given.keys() and not values & {"right", "interval", "exact"} and not _names_censoring(name):
        advice = table.when("those units left the test", suspension_values="left")
        table.warn(
            "left_censoring_assumed",
            "`Left` was read as left-censored: the unit failed at some time before the row's age.",
            advice,
        )
    if yes == FAILED and values <= _FLAGS - {"f"} and not given and _may_mark_survivors(table.header.names[index]):
        one, other = min(values & {"1", *YES_WORDS}, default="1"), min(values & {"0", *NO_WORDS}, default="0")
        advice = table.when(f"{one} marks the survivors", failure_values=other)
        table.warn("column_assumed", f"In `{table.header.name(index)}`, {one} was read as a failure.", advice)
    if "0" in values - given.keys() and "0" in meanings and meanings["0"] != LEFT:
        _check_zero(table, index, {value: meanings[value] for value in values & meanings.keys()})
    statuses = column.map(lambda cell: meanings.get(word(cell), UNREAD), np.int8)
    if unread := values - meanings.keys():
        readings = _advice(table, index, values, unread)
        table.fault(statuses == UNREAD, index, "Cannot tell a failure from a suspension by {}.", *readings)
    _record(table, {value: meanings[value] for value in sorted(values - unread)})
    return statuses


def _check_zero(table: Table, index: int, meanings: dict[str, int]) -> None:
    """Warns where failures and suspensions both have other codes, since 0 may then be a third kind."""
    if {meanings[value] for value in meanings.keys() - {"0", *NO_WORDS}} == {FAILED, SUSPENDED}:
        kind = _SHOWN[meanings["0"]]
        table.warn(
            "column_assumed",
            f"In `{table.header.name(index)}`, 0 was read as a {kind}, although the column has another code for that.",
            table.when("0 is a failure before that age", left_censored_values="0"),
            table.when(f"0 is a {kind}", **{f"{kind}_values": "0"}),
        )


def _advice(table: Table, index: int, values: set[str], unread: set[str]) -> list[Advice]:
    """The likely ways to read a column of statuses that has unknown values."""
    shown = Advice(f"The column has {listing(map(quoted, table.column(index).distinct))}.")
    counts = Advice() if _given(table) else table.when("the column counts failures", failed_column=index)
    are_numbers = all(value.isdecimal() for value in values)
    if values <= {"0", "1"}:
        codes = (table.when(f"{code} is a failure", failure_values=code) for code in "10")
        return [Advice("Programs differ on whether 0 or 1 means a failure."), *codes]
    if "" in values and values == unread:
        return [table.when("an empty cell is a suspension and all else a failure", suspension_values=""), _ASK]
    if unread == {""}:
        kinds = ("suspension", "failure")
        return [shown, *(table.when(f"an empty cell is a {it}", **{f"{it}_values": ""}) for it in kinds), _ASK]
    if "3" in values and values <= {"0", "1", "2", "3"} and "end" in table.header.columns:
        coding = {"failure_values": "1,3", "left_censored_values": "2", "suspension_values": "0"}
        return [table.when("this is R's coding of intervals", **coding), _ASK]
    if are_numbers and name_of(table.header.names[index]).plain in ("failures", "failed"):
        return [counts, _ASK]
    if values <= {"1", "2"}:
        return [table.when("2 is a failure, as in R's coding", failure_values="2", suspension_values="1"), _ASK]
    if values <= {"-1", "0", "1", "2", "3"} and len(values) > 2:
        sentence = "If a code means that the unit failed before the row's age, list it in `left_censored_values`."
        return [shown, _ASK, ask(sentence, "left_censored_values")]
    if are_numbers and max(map(len, values)) > 1:
        return [counts, _ASK]
    if values - unread <= SUSPENSION_LABELS and values != unread and "" not in unread:
        return [shown, table.when("the others are failure modes", mode_column=index), _ASK]
    return [shown, _ASK, table.choose("Or choose another {}.", "status")]


def _record(table: Table, meanings: dict[str, int]) -> None:
    table.settings.setdefault("statuses", {value: _SHOWN[meaning] for value, meaning in meanings.items()})


def marks_a_suspension(mode: str) -> bool:
    """Whether a word in a column of modes says that the unit did not fail."""
    return mode in SUSPENSION_LABELS or bool(PATTERNS["censored"].search(mode))


def _from_modes(table: Table) -> Indices | None:
    """The statuses from a column of modes that also marks suspensions, or None if it marks none."""
    index = table.header.columns["mode"]
    column, given = table.column(index), _given(table)
    values = set(map(word, column.distinct))
    marked = set(filter(marks_a_suspension, values))
    meanings = dict.fromkeys(marked, SUSPENDED) | given
    unclear = {value for value in values if PATTERNS["taken_out"].search(value)}
    # Once some rows are marked as suspensions, a blank is a failure of unknown mode.
    if not any(meanings.get(value) == SUSPENDED for value in values) and not values <= MISSING:
        unclear |= values & ({"0", "s"} | MISSING | (set() if values & {"b", "d"} else {"c"}))
    unclear -= meanings.keys()
    if not (marked or given or unclear):
        return None
    shown = ",".join(sorted(unclear)[:MOST_CHOICES])
    table.fault(
        column.where(lambda cell: word(cell) in unclear),
        index,
        "The table has no `status` column, and {} may mark a suspension.",
        table.when("it marks a suspension", suspension_values=shown),
        table.when("it marks a failure", failure_values=shown),
    )
    _record(table, {value: meanings.get(value, FAILED) for value in sorted(values)[:20]})
    return column.map(lambda cell: meanings.get(word(cell), FAILED), np.int8)


def _meaning_of_one(table: Table, role: str, given: dict[str, int]) -> int | None:
    """What 1 and yes stand for, or None if the column's name leaves that open."""
    for value, meaning in given.items():
        if value in ("1", *YES_WORDS):
            return meaning
        if value in ("0", *NO_WORDS):
            return 1 - meaning
    if given:  # The file has codes of its own, such as 1 and 2.
        return None
    title = table.header.names[table.header.columns[role]]
    if (stated := _stated_meaning(title)) is not None:
        return stated
    if (legend := _LEGEND.search(folded(title))) and (key(legend["meaning"]) not in YES_WORDS or legend["code"] != "1"):
        return None
    name = name_of(title)
    if role == "censored" or name.plain in CENSORED.usual | SUSPENSION_LABELS - WORDS["censoring_name"]:
        return SUSPENDED
    words = set(name.words)
    is_negated = words & WORDS["negation"] and "yes" not in words
    # `Failed/Censored` names both, and gets a warning instead.
    names_both = words & FAILURE_WORDS and ("/" in title or "or" in words or role in table.options.columns)
    is_reversed = is_negated or (not SUSPENSION_LABELS.isdisjoint(name.words[-1:]) and not names_both)
    return None if _names_censoring(name) or is_reversed else FAILED


def _stated_meaning(title: str) -> int | None:
    """What 1 stands for by a legend in the name, such as `1 = failed`, `F=0` or `0 fail`."""
    for pattern in _LEGEND, *_LOOSE_LEGENDS:
        for legend in pattern.finditer(folded(title)):
            stated = key(legend["meaning"])
            if stated in FAILURE_WORDS | SUSPENSION_WORDS:
                return int((stated in FAILURE_WORDS) == (legend["code"] == "1"))
    return None


def _may_mark_survivors(title: str) -> bool:
    name = name_of(title)
    is_open = name.plain in WORDS["either_way"] or not SUSPENSION_LABELS.isdisjoint(name.words)
    return is_open and _stated_meaning(title) is None


def is_flag_of_left(name: Name, words: set[str]) -> bool:
    return name.plain.removeprefix("is").startswith(("leftcens", "linkszens", "nondetect")) and words <= _FLAGS


def is_flag_of_outcome(values: ColumnProfile) -> bool:
    """Whether it holds yes and no under a name such as `Still Running`."""
    outcomes = (
        (FAILURE_WORDS | SUSPENSION_LABELS)
        - {"f", "ok", "pass", "passed", "right", "rc", "exact"}
        - WORDS["censoring_name"]
    )
    return values.name.plain in outcomes and len(values.words) == 2 and values.words <= _FLAGS and not values.has_blanks
