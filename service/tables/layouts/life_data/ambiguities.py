"""The unused columns of life data that could be its statuses, its ages or its entry ages."""

import numpy as np

from service.reliability.types import Array, Mask
from service.tables.layouts.life_data.roles import (
    END,
    START,
    holds_ages,
    is_clock,
    is_plain_time,
    is_qualified_time,
    may_be_ages,
)
from service.tables.layouts.life_data.statuses import STATUS, SUSPENSION_LABELS, are_status_words, is_flag_of_outcome
from service.tables.names import CALENDAR_UNITS, FAILURE_WORDS, NO_WORDS, SUSPENSION_WORDS
from service.tables.options import NO_COLUMN
from service.tables.profiles import ColumnProfile, titles_of, word
from service.tables.refusals import Advice, refuse
from service.tables.roles import BY_VALUES, OWN, RARER, USUAL, Role
from service.tables.unused import UnusedColumns

_FEW_WORDS = 6
_OF_A_STATUS = SUSPENSION_LABELS - {"right"} | {"status", "removal"}
_OF_AN_OUTCOME = {"status", "state", "cause", "mode", "fault", "defect", "damage", "event", "result", "reason"}


def find_status(unused: UnusedColumns) -> None:
    """Finds the statuses under any name: a column of words such as `Failed`, or of the query's own words."""
    if not unused.is_open("status", "censored", "failed", "suspension_time"):
        return
    options = unused.table.options
    if given := set(map(word, options.failure_values + options.suspension_values)):
        found = [profile for profile in unused if given & _words(unused, profile) and not profile.names_rows]
        found = [profile for profile in found if profile.name.plain in STATUS.usual] or found
        if not unused.is_open("mode") and "mode" in unused.table.header.columns:
            found = [] if given & {"", *unused.of("mode").words} else found
    else:
        found = [profile for profile in unused if are_status_words(profile) and not is_truncation(profile)]
        flags = [profile for profile in unused if is_flag_of_outcome(profile)]
        if not found and len(flags) == 1:
            unused.assume("status", flags[0], "its name shows whether yes or no means a failure")
    unused.use_one("status", found)
    if found:
        _check_row_of_units(unused, found[0])


def _check_row_of_units(unused: UnusedColumns, status: ColumnProfile) -> None:
    """Refuses a first row that was skipped as a row of units, but has a status and so is data with no age."""
    header = unused.table.header
    for number in (number for number, reason in unused.table.skipped if reason == "units"):
        cells = header.grid.head[number - 1][status.index :] if number <= len(header.grid.head) else []
        if cells and word(cells[0]) in (FAILURE_WORDS | SUSPENSION_WORDS):
            raise refuse("Must be a number, not an empty cell.", row=number, column=header.name(header.key_column))


def is_truncation(profile: ColumnProfile) -> bool:
    """Whether it is named for truncation, whose kinds have the same words as those of censoring."""
    return "trunc" in profile.name.whole


def _words(unused: UnusedColumns, profile: ColumnProfile) -> set[str]:
    """All of a column's words, if they are few. A sample can miss the rare ones."""
    if len(profile.distinct) > 50 or (column := unused.table.column(profile.index)).variety > 1000:
        return profile.words
    return set(map(word, column.distinct))


def check_all_failed(unused: UnusedColumns, rows: str = "every row") -> None:
    """Names every column that might mark suspensions, since suspensions read as failures shorten every life."""
    table = unused.table
    if "status" in table.options.columns:
        return
    all_failed = table.when(f"{rows} is a failure", status_column=NO_COLUMN)
    if found := [profile for profile in unused if _may_be_status(unused, profile)]:
        counts = [profile for profile in found if profile.whole and profile.known.max() > 2]
        sentence = f"If one of {titles_of(found)} tells failures from suspensions, name it with {{}}."
        unused.add_ambiguity(
            "The table has no `status` column.",
            table.choose(sentence, "status", found),
            table.choose("If it counts failures, name it with {}.", "failed", counts) if counts else Advice(),
            all_failed,
        )
    message = f"The table has no `status` column, so {rows} was read as a failure."
    table.warn("all_failures_assumed", message, all_failed._replace(sentence=""))


def _may_be_status(unused: UnusedColumns, profile: ColumnProfile) -> bool:
    values, words = profile, _words(unused, profile)
    if profile.names_rows:
        return False
    if any(label in text for text in words for label in ("censor", "suspen", "running", "surviv", "runout")):
        return True
    if words & SUSPENSION_LABELS or (values.has_blanks and (values.dated or not profile.describes)):
        return True
    if len(words) == 2 and not _OF_A_STATUS.isdisjoint(profile.name.words[-1:]):
        return True
    if values.numeric:
        # Codes, or a second tally or limit beside the first.
        is_tally = any(part in profile.name.whole for part in ("fail", "cens", "susp", "surv", "remov", "risk"))
        are_codes = len(words) <= 2 or (values.whole and values.known.max() <= 9) or words == {"-1", "0", "1"}
        is_outcome = "0" in words and (
            profile.name.plain == "code" or not _OF_AN_OUTCOME.isdisjoint(profile.name.words)
        )
        return is_tally or is_outcome or (not profile.describes and are_codes)
    return not profile.describes and not values.dated and (len(words) <= _FEW_WORDS or "stat" in profile.name.whole)


def check_second_status(unused: UnusedColumns, suspended: Mask) -> None:
    if unused.table.options.columns.keys() & {"status", "censored"}:
        return
    for profile in unused:
        words = [word(text) for text in profile.texts]
        if are_status_words(profile) and not is_truncation(profile):
            says = [(text in SUSPENSION_WORDS, text in FAILURE_WORDS) for text in words]
        elif STATUS.rank(profile.title) == USUAL and profile.words == {"0", "1"} and "cens" not in profile.name.whole:
            says = [(text in NO_WORDS or text == "0", text == "1") for text in words]
        else:
            continue
        if any(pair[int(is_suspended)] for pair, is_suspended in zip(says, suspended, strict=True)):
            used = [unused.of("status")] if "status" in unused.table.header.columns else []
            unused.caution(
                f"`{profile.title}` also seems to mark failures and suspensions, but disagrees with the status on some "
                "rows. It was left out.",
                unused.table.choose("Choose between them with {}.", "status", [*used, profile]),
            )


def is_time_ambiguous(unused: UnusedColumns) -> bool:
    return any("time_column" in (it.set or ()) for entry in unused.table.header.ambiguities for it in entry.remedies)


def check_time(unused: UnusedColumns) -> None:
    """Names the other columns that could be the time. The vaguer the time's name, the more of them count."""
    table = unused.table
    rank, time = table.header.ranks["time"], unused.of("time")
    if "time" in table.options.columns or is_time_ambiguous(unused):
        return
    profiles = [profile for profile in unused if holds_ages(profile) and not profile.names_rows]
    rivals = [profile for profile in profiles if _is_second_clock(profile, time, is_sure=rank == OWN)]
    if rank > RARER or time.name.whole == "age":
        measured = [profile for profile in profiles if len(profile.distinct) > min(10, unused.rows.size / 2)]
        rivals += [profile for profile in measured if may_be_ages(profile) and profile not in rivals]
        rivals += [profile for profile in profiles if is_qualified_time(profile.name) and profile not in rivals]
    # In plain life data, a bare `Age` is taken as the time, and its rivals get only a warning.
    if rivals and (rank > RARER or (time.name.whole == "age" and table.header.layout != "life_data")):
        unused.add_contest("time", [time, *rivals])
    elif rivals:
        message = f"`{time.title}` was read as the time, with {titles_of(rivals)} left out."
        unused.caution(message, table.choose("Choose with {}.", "time", [time, *rivals]))
    elif rank == BY_VALUES or (rank > RARER and (time.name.remark or time.name.plain in CALENDAR_UNITS)):
        unused.warn_of_assumed("time", time, "no other column is suitable")


def _is_second_clock(profile: ColumnProfile, time: ColumnProfile, *, is_sure: bool) -> bool:
    """Whether it is another measure of age.

    Beside a certain name for the time, a planned length or the same ages in another unit do not count.
    """
    if not is_sure and is_plain_time(profile.name) and profile.name.whole != "age":
        return True
    both = (profile.numbers > 0) & (time.numbers > 0)
    ratios = profile.numbers[both] / time.numbers[both]
    is_same = ratios.size > 0 and np.ptp(ratios) < 0.02 * ratios.max()
    return is_clock(profile.name) and len(profile.distinct) > min(3, ratios.size / 2) and not is_same


def check_other_ages(unused: UnusedColumns, ages: Array, suspended: Mask) -> None:
    """Names the columns that may be entry ages or starts of intervals (below the time), or ends (above it)."""
    table, options = unused.table, unused.table.options
    time = table.header.columns.get("time")
    below = _possible_entries(unused, ages) if unused.is_open("entry") else []
    for profile in unused:
        values, title = profile, profile.title
        if is_truncation(profile) and "right" in _words(unused, profile) and "entry" not in options.columns:
            unused.add_ambiguity(f"`{title}` marks right truncation, which no route can fit. Leave those rows out.")
        if not values.numeric or profile.names_rows:
            continue
        if profile.index in below:
            case = "they failed between that age and the time"
            unused.caution(
                f"`{title}` was left out. It is never above the unit's age, so it may be an entry age or the start of "
                "an interval.",
                table.when("units were observed only from that age", entry_column=profile.index),
                Advice()
                if time is None or "time" in options.columns
                else table.when(case, start_column=profile.index, end_column=time),
                table.when("it is not an entry age", entry_column=NO_COLUMN),
            )
        elif time is not None and "time" not in options.columns and _may_be_ends(profile, ages, suspended):
            advice = table.when("units failed between the two ages", start_column=time, end_column=profile.index)
            unused.caution(f"`{title}` was left out.", advice)
    is_found = "entry" in unused.table.header.columns and "entry" not in options.columns
    if is_found and "right" in (entry := unused.of("entry")).name.words:
        unused.add_ambiguity(f"`{entry.title}` holds right truncation, which no route can fit.")


def _may_be_ends(profile: ColumnProfile, ages: Array, suspended: Mask) -> bool:
    ends = profile.numbers
    are_later = not (ends < ages).any() and bool((ends > ages)[~suspended].any())
    return are_later and (profile.name.plain == "time2" or _is_side(profile, END, ("upper", "end")))


def _is_side(profile: ColumnProfile, role: Role, words: tuple[str, ...]) -> bool:
    return profile.name.bare in role.usual or profile.name.words[-1:] in [(one,) for one in words]


def _possible_entries(unused: UnusedColumns, ages: Array) -> list[int]:
    is_narrow, profiles = unused.is_narrow, list(unused)
    found = [profile for profile in profiles if profile.numeric and _may_be_entries(profile, ages, is_narrow=is_narrow)]
    # A unit enters once. Several columns of ages that only some units have are events in their lives.
    if len(events := [profile for profile in found if profile.has_blanks and not _is_start(profile)]) > 1:
        found = [profile for profile in found if profile not in events]
    # `var1`, `var2` and `var3` are covariates.
    stems = [profile.name.words[:-1] for profile in profiles if profile.name.whole[-1:].isdecimal()]
    return [
        profile.index for profile in found if _is_start(profile) or stems.count(profile.name.words[:-1] or ("",)) < 2
    ]


def _is_start(profile: ColumnProfile) -> bool:
    return _is_side(profile, START, ("lower", "start")) or profile.name.words[:1] == ("start",)


def _may_be_entries(profile: ColumnProfile, ages: Array, *, is_narrow: bool) -> bool:
    entries = profile.numbers
    if (entries > ages).any() or (entries < 0).any() or not (entries > 0).any() or np.isnan(ages).all():
        return False
    if _is_start(profile):
        return True
    is_another_clock = is_plain_time(profile.name) and not profile.describes and profile.name.words[-1:] != ("in",)
    if np.mean(entries == ages) > 0.2 or profile.distinct <= {"0", "1"} or is_another_clock:
        return False
    if profile.describes and {"age", "initial"}.isdisjoint(profile.name.words):
        return False
    if profile.describes or not is_narrow:
        return not profile.has_blanks and _chance_of_being_below(entries, ages) < 0.01
    # Any small number is below a large age. Entry ages are of the ages' own size, and seldom take only a few values.
    is_varied = len(profile.distinct) > max(2, min(ages.size / 2, 20)) or 0 in entries
    is_sizeable = np.median(entries[entries > 0]) >= 0.05 * np.nanmedian(ages)
    return bool((is_sizeable and is_varied) or _chance_of_being_below(entries, ages) < 0.1)


def _chance_of_being_below(entries: Array, ages: Array) -> float:
    """The chance that no value would be above its row's age, had they been dealt to the rows at random."""
    largest_first, dealt = np.sort(np.nan_to_num(entries))[::-1], np.arange(ages.size)
    room = ages.size - np.sort(ages).searchsorted(largest_first) - dealt
    return float(np.prod(room / (ages.size - dealt)))
