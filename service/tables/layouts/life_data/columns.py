"""Which columns of a header hold life data, and in which of its forms."""

import re
from collections import defaultdict

from service.tables.header import Header
from service.tables.layouts.life_data.roles import (
    FOLLOW_UP,
    TALLIES,
    TIME,
    holds_ages,
    may_be_a_stress,
    may_be_ages,
    names_a_tally,
)
from service.tables.layouts.life_data.service_dates import date_columns
from service.tables.layouts.life_data.statuses import are_status_words
from service.tables.names import name_of
from service.tables.options import NO_COLUMN, Options
from service.tables.profiles import ColumnProfile
from service.tables.refusals import ask, refuse, when
from service.tables.roles import BY_VALUES, GENERAL, OWN, RARER, USUAL
from service.vocabulary import PATTERNS, WORDS

_SIDES = dict.fromkeys(WORDS["lower_side"], "start")
_SIDES |= dict.fromkeys(WORDS["upper_side"], "end")


def match(row: Header, options: Options) -> Header | None:
    row = _with_rivals_of_stress(row, options)
    if dated := _by_dates(row, options):
        if "suspension_time" in dated.candidates:
            raise refuse(
                "`suspension_time_column` needs a column of ages at failure beside it, but this table has dates.",
                when("the ages run from one date to the other", {"suspension_time_column": NO_COLUMN}),
            )
        return dated
    header = _with_two_lists(with_bounds(row, options), options)
    if not header.candidates.keys() & {"time", "end"}:
        return None
    header = _with_tallies(header, options)
    roles = header.candidates
    has_interval = {"start", "end"} <= roles.keys()
    has_time = "time" in roles and not (has_interval and _yields_to_bounds(header, options))
    if has_interval and "suspension_time" not in roles and (not has_time or options.columns.keys() & {"start", "end"}):
        unused = ("time",)
    elif "time" in roles:
        unused = ("start", "end")  # type: ignore[assignment]
    else:
        return None
    if clash := set(unused) & {role for role, name in options.columns.items() if name != NO_COLUMN}:
        advice = when("it is not needed", {f"{role}_column": NO_COLUMN for role in sorted(clash)})
        raise refuse(
            f"`{min(clash)}_column` does not apply: life data has either `time`, or `start` and `end`.", advice
        )
    header = header.given(OWN, **{role: [] for role in unused})
    return _with_rivals_of_age(header, options) if "time" in header.candidates else _as_watched(header, options)


def _with_rivals_of_stress(row: Header, options: Options) -> Header:
    """Where the time may be a stress, as `T` may, every column that is named for a life contests it."""
    times = row.candidates.get("time", [])
    if "time" in options.columns or len(times) != 1 or not may_be_a_stress(row.profile(times[0])):
        return row
    named = (
        at for at in row.free[:100] if name_of(row.names[at]).bare in WORDS["life_name"] or TIME.rank(row.names[at])
    )
    return row.given(row.ranks["time"], time=[*(index for index in named if holds_ages(row.profile(index))), *times])


def _by_dates(row: Header, options: Options) -> Header | None:
    """The header with two dates as `start` and `end`, if the query names them or no column could be the age."""
    is_asked = options.columns.keys() & {"start", "end"} or options.watch_end
    if "time" in row.candidates and ("time" in options.columns or not is_asked):
        return None
    if not (found := date_columns(row, options)):
        return None
    has_bounds = {"start", "end"} <= with_bounds(row, options).candidates.keys() and not is_asked
    dates = {*found["start"], *found["end"]}
    guessed = None if is_asked else guess(row, options)
    if has_bounds or (guessed and dates.isdisjoint(guessed.candidates["time"])):
        return None
    rest = {role: [index for index in held if index not in dates] for role, held in row.candidates.items()}
    for role, held in rest.items():
        row = row.given(row.ranks[role], **{role: held})
    return row.given(USUAL, time=[], **found)


def guess(row: Header, options: Options) -> Header | None:
    """Takes as the time the only column of numbers that could be ages."""
    values = {index: row.profile(index) for index in row.free[:100]}
    statuses = [index for index, held in values.items() if are_status_words(held)]
    if len(statuses) == 1 and not {"status", "censored"} & {*row.candidates, *options.columns}:
        row = row.given(BY_VALUES, status=statuses)
    ages = [index for index, held in values.items() if may_be_ages(held)]
    if "time" in options.columns or row.candidates.keys() & {"start", "end"} or len(ages) != 1:
        return None
    return row.given(BY_VALUES, time=ages)


def with_bounds(header: Header, options: Options) -> Header:
    """Takes as `start` and `end` two names that differ only by their side, such as `Years Lower` and `Years Upper`."""
    if {"start", "end"} <= header.candidates.keys() or options.columns.keys() & {"start", "end", "time"}:
        return header
    pairs: dict[tuple[str, ...], dict[str, list[int]]] = defaultdict(dict)
    for index, name in enumerate(map(name_of, header.names)):
        for at, word in enumerate(name.words):
            if word in _SIDES:
                pairs[name.words[:at] + name.words[at + 1 :]].setdefault(_SIDES[word], []).append(index)
    numbered = {name_of(title).plain: index for index, title in enumerate(header.names)}
    for first, second in ("time1", "time2"), ("time0", "time1"), ("t0", "t1"):
        if first in numbered and second in numbered:
            pairs[first, second] = {"start": [numbered[first]], "end": [numbered[second]]}
    found = [
        pair
        for stem, pair in pairs.items()
        if len(pair) == 2
        and "date" not in stem
        and all(_may_be_bound(header.profile(side[0])) for side in pair.values())
    ]
    if not found:
        return header
    sides = {side: [index for pair in found for index in pair[side]] for side in ("start", "end")}
    rest = {
        role: [at for at in held if at not in sides["start"] + sides["end"]] for role, held in header.candidates.items()
    }
    for role, held in rest.items():
        header = header.given(header.ranks[role], **{role: held})
    return header.given(RARER, **sides)


def _may_be_bound(values: ColumnProfile) -> bool:
    return holds_ages(values) or not values.filled


def _with_two_lists(header: Header, options: Options) -> Header:
    """Ages at failure in one column and ages at suspension in another, with no third column of ages."""
    roles = header.candidates
    if "suspension_time" not in roles and options.columns.keys() & {"status", "censored", "suspension_time", *TALLIES}:
        return header
    wholes = [name_of(title).whole for title in header.names]

    def lists(pattern: str) -> list[int]:
        named = (index for index, whole in enumerate(wholes) if re.search(pattern, whole))
        return [index for index in named if holds_ages(held := header.profile(index)) and held.known.max() > 2]

    suspensions = roles.get("suspension_time") or lists(r"suspen|censor|runout|survivors|unfailed")
    failures = roles.get("time", []) if "time" in options.columns else lists(r"(?<!un)fail|^ttf")
    others = set(roles.get("time", ())) - {*failures, *suspensions}
    if not suspensions or not failures or others or "end" in roles or set(failures) & set(suspensions):
        return header
    is_evident = re.search("fail|ttf", wholes[failures[0]]) and not _has_status(header, {*failures, *suspensions})
    if "suspension_time" not in roles and not is_evident:
        return header
    return header.given(OWN, time=failures, suspension_time=suspensions, status=[], censored=[])


def is_bare_age(header: Header, options: Options) -> bool:
    """Whether the time is called just `age`, which in a table of people or used machines is as often a covariate."""
    named = [name_of(header.names[index]).whole for index in header.candidates["time"]]
    return named == ["age"] and "time" not in options.columns


def _yields_to_bounds(header: Header, options: Options) -> bool:
    roles = header.candidates
    return roles["time"] == roles["end"] or header.ranks["time"] >= RARER or is_bare_age(header, options)


def _as_watched(header: Header, options: Options) -> Header:
    """Reads R's rows of (start, stop, event) as entry ages and times, and not as intervals of failure."""
    roles = header.candidates
    is_stop = name_of(header.names[roles["end"][0]]).bare in ("stop", "tstop", "stoptime")
    if not is_stop or "status" not in roles or "entry" in roles or options.columns.keys() & {"start", "end", "entry"}:
        return header
    start, end, statuses = (header.profile(roles[role][0]) for role in ("start", "end", "status"))
    if end.has_blanks or not all(word.isdecimal() for word in statuses.words) or (start.numbers == end.numbers).any():
        return header
    return header.given(USUAL, entry=roles["start"], time=roles["end"], start=[], end=[])


def _with_rivals_of_age(header: Header, options: Options) -> Header:
    if not is_bare_age(header, options):
        return header
    named = {index: name_of(header.names[index]) for index in header.free}
    rivals = [
        index
        for index, name in named.items()
        if (name.bare in FOLLOW_UP or name.plain in ("week", "day") or re.fullmatch(r"\w{1,4}time", name.whole))
        and not PATTERNS["not_a_life"].search(name.whole)
        and holds_ages(header.profile(index))
    ]
    # `T` with a few levels is a temperature.
    rivals += [at for at, name in named.items() if name.whole == "t" and len(set(header.profile(at).known)) > 6]
    if follow_up := [index for index in rivals if named[index].bare in FOLLOW_UP]:
        return header.given(USUAL, time=follow_up)
    return header.given(USUAL, time=sorted(header.candidates["time"] + rivals))


def _has_status(header: Header, apart_from: set[int]) -> bool:
    named = (role for role in ("status", "censored") if header.ranks.get(role, GENERAL) != GENERAL)
    return any(not apart_from.issuperset(header.candidates[role]) for role in named)


def _with_tallies(header: Header, options: Options) -> Header:
    """Rows that give how many failed, and how many were inspected, at risk or suspended."""
    roles = header.candidates
    found = {role: roles[role] for role in TALLIES if role in roles}
    is_asked = bool(found)
    if "suspension_time" in roles or (not is_asked and options.columns.keys() & {"status", "censored", *TALLIES}):
        return header
    taken = {index for role, held in roles.items() if role in options.columns or role == "time" for index in held}
    names = {index: name_of(title) for index, title in enumerate(header.names) if index not in taken}
    for role in TALLIES:
        named = [index for index, name in names.items() if names_a_tally(name, role)]
        if role not in options.columns and (held := [index for index in named if header.profile(index).whole]):
            found[role] = held
    if "failed" not in found:
        if is_asked:
            message = "Numbers of units inspected, at risk or suspended need `failed_column` too."
            raise refuse(message, ask("", "failed_column"))
        return header
    failed = header.profile(found["failed"][0]).numbers
    counts = [index for index in roles.get("count", ()) if index not in found["failed"]]
    is_part = counts and not (failed > header.profile(counts[0]).numbers).any()
    if len(found) == 1 and is_part and (is_asked or (failed > 2).any()):
        found["inspected"] = counts
    if is_asked or _are_tallies(header, found):
        return header.given(OWN, status=[], censored=[], count=[], **found)
    return header


def _are_tallies(header: Header, found: dict[str, list[int]]) -> bool:
    """Whether the columns count units. Flags, codes of causes and a unit's earlier failures have the same names."""
    numbers = {role: header.profile(held[0]).numbers for role, held in found.items()}
    if not any((values > 1).any() for values in numbers.values()):
        return False
    if _has_status(header, {index for held in found.values() for index in held}):
        return "suspended" in found and not ((numbers["failed"] > 0) & (numbers["suspended"] > 0)).any()
    is_plural = name_of(header.names[found["failed"][0]]).plain in ("failures", "deaths", "events")
    return len(found) > 1 or (is_plural and "count" not in header.candidates)
