"""What each row of a log says: an event, the start of a system's watch, or its end."""

import numpy as np

from service.reliability.types import Indices
from service.tables.layouts.life_data.statuses import SUSPENDED, SUSPENSION_LABELS, read_statuses
from service.tables.names import NO_WORDS, YES_WORDS
from service.tables.profiles import word
from service.tables.refusals import ask, names
from service.tables.table import Table
from service.tables.unused import UnusedColumns
from service.vocabulary import MISSING, WORDS

END, EVENT, START, OTHER = range(4)
ENDS = SUSPENSION_LABELS | WORDS["watch_end"]


def find_status(unused: UnusedColumns) -> None:
    if not unused.is_open("status", "censored"):
        return
    options = unused.table.options
    marks = set(map(word, options.failure_values + options.suspension_values)) or ENDS | {"s"}
    found = [profile for profile in unused if len(profile.distinct) <= 50 and profile.words & marks]
    unused.use_one("status", [one for one in found if not one.names_rows and not (one.describes and marks >= ENDS)])


def read_events(table: Table) -> Indices | None:
    """None if the table has no such column."""
    index = table.header.columns.get("status")
    words = (
        set() if index is None or table.column(index).variety > 1000 else set(map(word, table.column(index).distinct))
    )
    are_codes = all(text.isdecimal() or text in YES_WORDS | NO_WORDS for text in words - MISSING)
    if index is None or are_codes or words == {"t", "f"}:
        statuses = read_statuses(table)
        return None if statuses is None else np.where(statuses == SUSPENDED, END, EVENT)
    options = table.options
    events = set(map(word, options.failure_values))
    meanings = dict.fromkeys(words, OTHER if events else EVENT)
    meanings |= dict.fromkeys(words & ENDS, END) | dict.fromkeys(words & WORDS["watch_start"], START)
    if words <= {"s", "f", "e"} and "e" in words:  # Start, failure and end, as growth software has them.
        meanings |= {"s": START, "e": END}
    elif words <= {"f", "s", "c"}:
        meanings |= {"s": END, "c": END}
    meanings |= dict.fromkeys(map(word, options.suspension_values), END) | dict.fromkeys(events, EVENT)
    blank = table.column(index).where(lambda cell: word(cell) in MISSING and meanings[word(cell)] == EVENT)
    blanks = ",".join(sorted(words & MISSING))
    advice = table.when("it marks the end of a system's observation", status_column=index, suspension_values=blanks)
    table.fault(blank, index, "Must say what happened, not {}.", advice)
    _account(table, index, {text: meanings[text] for text in sorted(words)})
    return table.column(index).map(lambda cell: meanings[word(cell)], np.int8)


def _account(table: Table, index: int, meanings: dict[str, int]) -> None:
    shown = ("end", "event", "start", "left_out")
    table.settings["statuses"] = {text: shown[meaning] for text, meaning in list(meanings.items())[:20]}
    events, others = ([text for text in meanings if meanings[text] == kind] for kind in (EVENT, OTHER))
    if others:
        message = (
            "Rows with these statuses were not counted as events, because `failure_values` does not list them: "
            f"{names(others)}."
        )
        table.warn("rows_skipped", message, ask("", "failure_values"))
    elif len(events) > 1 and not table.options.failure_values and index not in table.filter_columns:
        message = f"Each of {names(events)} in `{table.header.name(index)}` was counted as an event."
        sentence = (
            "List those that count in `failure_values`, and those that mark the end of observation in "
            "`suspension_values`."
        )
        table.warn("events_assumed", message, ask(sentence, "failure_values", "suspension_values"))
