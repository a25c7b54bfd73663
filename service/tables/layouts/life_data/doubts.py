"""The unused columns of life data that could be its statuses, its ages or its entry ages."""

import numpy as np

from service.reliability.types import Array, Mask
from service.tables.header import BY_VALUES
from service.tables.layout import OWN, RARER, USUAL, Names
from service.tables.layouts.life_data.names import (
    END,
    START,
    TIME,
    is_clock,
    is_plain_time,
    is_qualified_time,
    may_be_ages,
)
from service.tables.layouts.life_data.statuses import STATUS, SUSPENSION_LABELS, are_status_words, is_flag_of_outcome
from service.tables.refusals import names, refuse
from service.tables.unused import Spare, Unused
from service.tables.values import word
from service.tables.vocabulary import CALENDAR_UNITS, FAILURE_WORDS, NO_WORDS, SUSPENSION_WORDS

_FEW_WORDS = 6
_OF_A_STATUS = SUSPENSION_LABELS - {"right"} | {"status", "removal"}
_OF_AN_OUTCOME = {"status", "state", "cause", "mode", "fault", "defect", "damage", "event", "result", "reason"}


def find_status(unused: Unused) -> None:
    """Under any name, a column of `Failed` and `Censored` is the status, and so is one with the query's own words."""
    if not unused.is_open("status", "censored", "failed", "suspension_time"):
        return
    options = unused.table.options
    if given := set(map(word, options.failure_values + options.suspension_values)):
        found = [spare for spare in unused if given & _words(unused, spare) and not spare.names_rows]
        found = [spare for spare in found if spare.name.plain in STATUS.usual] or found
        if not unused.is_open("mode") and "mode" in unused.table.header.columns:
            found = [] if given & {"", *unused.of("mode").values.words} else found
    else:
        found = [spare for spare in unused if are_status_words(spare.values) and not is_truncation(spare)]
        flags = [spare for spare in unused if is_flag_of_outcome(spare.name, spare.values)]
        if not found and len(flags) == 1:
            unused.assume("status", flags[0], "its name says what yes and no mean")
    if len(found) > 1:
        unused.doubt(unused.table.header.choice("status", [spare.index for spare in found]))
    if found:
        unused.use("status", found[0].index)
        _check_row_of_units(unused, found[0])


def _check_row_of_units(unused: Unused, status: Spare) -> None:
    """A first row with no age passes for a row of units until its status is seen."""
    header = unused.table.header
    for number in (number for number, reason in unused.table.skipped if reason == "units"):
        cells = header.grid.head[number - 1][status.index :] if number <= len(header.grid.head) else []
        if cells and word(cells[0]) in (FAILURE_WORDS | SUSPENSION_WORDS):
            raise refuse("Must be a number, not an empty cell.", number, header.name(header.anchor))


def is_truncation(spare: Spare) -> bool:
    """Its kinds go by the same words as those of censoring."""
    return "trunc" in spare.name.whole


def _words(unused: Unused, spare: Spare) -> set[str]:
    """All of a column's words, if they are few. A sample can miss the rare ones."""
    if len(spare.values.distinct) > 50 or (column := unused.table.column(spare.index)).variety > 1000:
        return spare.values.words
    return set(map(word, column.distinct))


def check_all_failed(unused: Unused) -> None:
    """Suspensions taken for failures would shorten every life, so any column that might mark them must be named."""
    if "status" in unused.table.options.columns:
        return
    if found := [spare for spare in unused if _may_be_status(unused, spare)]:
        counts = any(spare.values.whole and spare.values.known.max() > 2 for spare in found)
        unused.doubt(
            f"The table has no `status` column. If one of {names(spare.title for spare in found)} tells failures from "
            f"suspensions, name it with `status_column`{'; if it counts failures, with `failed_column`' * counts}. "
            "If every row is a failure, add `status_column=none`."
        )
    message = "The table has no `status` column, so every row was read as a failure."
    unused.table.warn("all_failures_assumed", message)


def _may_be_status(unused: Unused, spare: Spare) -> bool:
    values, words = spare.values, _words(unused, spare)
    if spare.names_rows:
        return False
    if any(label in text for text in words for label in ("censor", "suspen", "running", "surviv", "runout")):
        return True
    if words & SUSPENSION_LABELS or (values.has_blanks and (values.dated or not spare.describes)):
        return True
    if len(words) == 2 and not _OF_A_STATUS.isdisjoint(spare.name.words[-1:]):
        return True
    if values.numeric:
        # Codes, or a second tally or limit beside the first.
        is_tally = any(part in spare.name.whole for part in ("fail", "cens", "susp", "surv", "remov", "risk"))
        are_codes = len(words) <= 2 or (values.whole and values.known.max() <= 9) or words == {"-1", "0", "1"}
        is_outcome = "0" in words and (spare.name.plain == "code" or not _OF_AN_OUTCOME.isdisjoint(spare.name.words))
        return is_tally or is_outcome or (not spare.describes and are_codes)
    return not spare.describes and not values.dated and (len(words) <= _FEW_WORDS or "stat" in spare.name.whole)


def check_second_status(unused: Unused, suspended: Mask) -> None:
    if unused.table.options.columns.keys() & {"status", "censored"}:
        return
    for spare in unused:
        words = [word(text) for text in spare.values.texts]
        if are_status_words(spare.values) and not is_truncation(spare):
            says = [(text in SUSPENSION_WORDS, text in FAILURE_WORDS) for text in words]
        elif (
            STATUS.rank("status", spare.name) == USUAL
            and spare.values.words == {"0", "1"}
            and "cens" not in spare.name.whole
        ):
            says = [(text in NO_WORDS or text == "0", text == "1") for text in words]
        else:
            continue
        if any(said[int(is_suspended)] for said, is_suspended in zip(says, suspended, strict=True)):
            unused.caution(
                f"`{spare.title}` also tells failures from suspensions, and disagrees on some rows. It was left "
                "out: choose between them with `status_column`."
            )


def is_time_in_doubt(unused: Unused) -> bool:
    return any("`time_column`" in doubt.detail for doubt in unused.table.header.doubts)


def check_time(unused: Unused) -> None:
    """The less a name says, the more the other columns of numbers are its rivals."""
    table = unused.table
    rank, time = table.header.ranks["time"], unused.of("time")
    if "time" in table.options.columns or is_time_in_doubt(unused):
        return
    spares = [spare for spare in unused if TIME.holds and TIME.holds(spare.values) and not spare.names_rows]
    rivals = [spare for spare in spares if _is_second_clock(spare, time, is_sure=rank == OWN)]
    if rank > RARER or time.name.whole == "age":
        measured = [spare for spare in spares if len(spare.values.distinct) > min(10, unused.rows.size / 2)]
        rivals += [spare for spare in measured if may_be_ages(spare.title, spare.values) and spare not in rivals]
        rivals += [spare for spare in spares if is_qualified_time(spare.name) and spare not in rivals]
    # Life data with a usual name for its time has always been answered, so it still is.
    if rivals and (rank > RARER or (time.name.whole == "age" and table.header.layout != "life_data")):
        unused.doubt(table.header.choice("time", [time.index, *(spare.index for spare in rivals)]))
    elif rivals:
        others = names(spare.title for spare in rivals)
        unused.caution(f"`{time.title}` was read as the time, and {others} left out. Choose with `time_column`.")
    elif rank == BY_VALUES or (rank > RARER and (time.name.remark or time.name.plain in CALENDAR_UNITS)):
        message = f"`{time.title}` was read as the time, since no other column could be. If not, set `time_column`."
        table.warn("column_assumed", message)


def _is_second_clock(spare: Spare, time: Spare, *, is_sure: bool) -> bool:
    """Beside a sure name for the time, a planned length or the same ages in another unit are no rivals."""
    if not is_sure and is_plain_time(spare.name) and spare.name.whole != "age":
        return True
    both = (spare.values.numbers > 0) & (time.values.numbers > 0)
    ratios = spare.values.numbers[both] / time.values.numbers[both]
    is_same = ratios.size > 0 and np.ptp(ratios) < 0.02 * ratios.max()
    return is_clock(spare.name) and len(spare.values.distinct) > min(3, ratios.size / 2) and not is_same


def check_other_ages(unused: Unused, ages: Array, suspended: Mask) -> None:
    """Values that are always below the time may be entry ages or starts of intervals; above it, their ends."""
    options = unused.table.options
    has_time = "time" in unused.table.header.columns
    below = _possible_entries(unused, ages) if unused.is_open("entry") else []
    for spare in unused:
        values, title = spare.values, spare.title
        if is_truncation(spare) and "right" in _words(unused, spare) and "entry" not in options.columns:
            unused.doubt(f"`{title}` marks right truncation, which no route can fit. Leave those rows out.")
        if not values.numeric or spare.names_rows:
            continue
        if spare.index in below:
            starts = f"`start_column={title}&end_column={unused.of('time').title}`" if has_time else ""
            unused.caution(
                f"`{title}` is never above the age, and was left out. If units were watched only from then, add "
                f"`entry_column={title}`; "
                + (f"if they failed after it, {starts}; " if starts else "")
                + "if not, `entry_column=none`."
            )
        elif has_time and "time" not in options.columns and _may_be_ends(spare, ages, suspended):
            unused.caution(
                f"`{title}` was left out. If units failed between the two ages, add "
                f"`start_column={unused.of('time').title}&end_column={title}`."
            )
    is_found = "entry" in unused.table.header.columns and "entry" not in options.columns
    if is_found and "right" in (entry := unused.of("entry")).name.words:
        unused.doubt(f"`{entry.title}` holds right truncation, which no route can fit.")


def _may_be_ends(spare: Spare, ages: Array, suspended: Mask) -> bool:
    ends = spare.values.numbers
    are_later = not (ends < ages).any() and bool((ends > ages)[~suspended].any())
    return are_later and (spare.name.plain == "time2" or _is_side(spare, END, ("upper", "end")))


def _is_side(spare: Spare, synonyms: Names, words: tuple[str, ...]) -> bool:
    return spare.name.bare in synonyms.usual or spare.name.words[-1:] in [(one,) for one in words]


def _possible_entries(unused: Unused, ages: Array) -> list[int]:
    is_narrow, spares = unused.is_narrow, list(unused)
    found = [spare for spare in spares if spare.values.numeric and _may_be_entries(spare, ages, is_narrow=is_narrow)]
    # A unit enters once. Several columns of ages that only some units have are events in their lives.
    if len(events := [spare for spare in found if spare.values.has_blanks and not _is_start(spare)]) > 1:
        found = [spare for spare in found if spare not in events]
    # `var1`, `var2` and `var3` are covariates.
    stems = [spare.name.words[:-1] for spare in spares if spare.name.whole[-1:].isdecimal()]
    return [spare.index for spare in found if _is_start(spare) or stems.count(spare.name.words[:-1] or ("",)) < 2]


def _is_start(spare: Spare) -> bool:
    return _is_side(spare, START, ("lower", "start")) or spare.name.words[:1] == ("start",)


def _may_be_entries(spare: Spare, ages: Array, *, is_narrow: bool) -> bool:
    entries = spare.values.numbers
    if (entries > ages).any() or (entries < 0).any() or not (entries > 0).any() or np.isnan(ages).all():
        return False
    if _is_start(spare):
        return True
    is_another_clock = is_plain_time(spare.name) and not spare.describes and spare.name.words[-1:] != ("in",)
    if np.mean(entries == ages) > 0.2 or spare.values.distinct <= {"0", "1"} or is_another_clock:
        return False
    if spare.describes and {"age", "initial"}.isdisjoint(spare.name.words):
        return False
    if spare.describes or not is_narrow:
        return not spare.values.has_blanks and _chance_of_being_below(entries, ages) < 0.01
    # Any small number is below a large age. Entry ages are of the ages' own size, and seldom take only a few values.
    is_varied = len(spare.values.distinct) > max(2, min(ages.size / 2, 20)) or 0 in entries
    is_sizeable = np.median(entries[entries > 0]) >= 0.05 * np.nanmedian(ages)
    return bool((is_sizeable and is_varied) or _chance_of_being_below(entries, ages) < 0.1)


def _chance_of_being_below(entries: Array, ages: Array) -> float:
    """That no value would be above its row's age, had they been dealt to the rows at random."""
    largest_first, dealt = np.sort(np.nan_to_num(entries))[::-1], np.arange(ages.size)
    room = ages.size - np.sort(ages).searchsorted(largest_first) - dealt
    return float(np.prod(room / (ages.size - dealt)))
