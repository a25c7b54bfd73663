"""Readings of life data that the columns' names allow, but that their values make unlikely."""

import math

import numpy as np

from service.reliability.types import Array
from service.tables.layouts.life_data.ages import Lives
from service.tables.layouts.life_data.roles import TALLIES, has_levels, may_be_a_stress, may_be_ages
from service.tables.layouts.life_data.service_dates import date_columns
from service.tables.names import LIFE_UNITS, names_a_machine
from service.tables.options import NO_COLUMN
from service.tables.profiles import rough_number, titles_of
from service.tables.refusals import ask, quoted, refuse, send_to
from service.tables.roles import RARER
from service.tables.table import Table
from service.tables.unused import UnusedColumns
from service.vocabulary import WORDS

_NEIGHBOURS = 5  # the ages below the greatest whose ties show how coarsely ages were recorded
_OF_AN_INTERVAL = LIFE_UNITS.union(*(WORDS[it] for it in ("time", "of_a_life", "lower_side", "upper_side", "bound")))


def with_run_outs(table: Table, lives: Lives) -> Lives:
    """Applies the option `run_out`. Without it, warns of failures that pile up at the greatest age."""
    if (text := table.options.run_out) is None:
        _check_run_outs(table, lives)
        _check_overruns(table, lives)
    if text in (None, NO_COLUMN):
        return lives
    if not 0 < (limit := rough_number(str(text))) < math.inf:
        raise refuse(f"`run_out` must be `none` or an age above 0, not {quoted(str(text))}.", ask("", "run_out"))
    reached = (lives.start >= limit) & (lives.start == lives.end)
    table.settings["run_out_rows"] = int(reached.sum())
    return lives._replace(end=np.where(reached, np.inf, lives.end))


def _check_run_outs(table: Table, lives: Lives) -> None:
    top = lives.start.max(initial=0)
    at_top = (lives.start == top).nonzero()[0]
    counts = np.ones(at_top.size) if lives.count is None else lives.count[at_top]
    # Suspensions at that age show that the table marks its run-outs.
    if (tied := counts.sum()) < 2 or (lives.end[at_top] != top).any():
        return
    below = (lives.start == lives.end) & (lives.start < top)
    ages, place = np.unique(lives.start[below], return_inverse=True)
    if ages.size < 3:
        return
    usual = np.bincount(place, None if lives.count is None else lives.count[below])[-_NEIGHBOURS:].max()
    is_limit = _is_round(np.array([top]))[0] and _is_round(ages).mean() < 0.5
    if tied > usual * (1 if is_limit else 2):
        _warn_of_run_outs(table, f"{tied:,.0f} units were read as failing at exactly the greatest age,", top)


def _check_overruns(table: Table, lives: Lives) -> None:
    """A rig seldom stops on the very cycle, so run-outs may lie just past a round limit, far from the failures."""
    top = lives.start.max(initial=0)
    limit = float(f"{top:.2g}")
    near = lives.start >= limit
    if not limit < top < 1.01 * limit or (lives.end[near] != lives.start[near]).any():
        return
    is_warned = any(warning.code == "possible_run_outs" for warning in table.warnings)
    if near.sum() >= 3 and (~near).sum() >= 3 and lives.start[~near].max() < 0.9 * limit and not is_warned:
        _warn_of_run_outs(table, f"{near.sum():,} rows were read as failures at or just past", limit)


def _warn_of_run_outs(table: Table, finding: str, limit: float) -> None:
    table.warn(
        "possible_run_outs",
        f"{finding} {limit:,.12g}. They may be run-outs: units that were still working when the test stopped. Reading "
        "run-outs as failures makes the estimated life too short.",
        table.when("the test stopped there", run_out=np.format_float_positional(limit, trim="-")),
        table.when("they did fail", run_out=NO_COLUMN),
    )


def _is_round(ages: Array) -> np.ndarray:
    """Whether each age has at most two significant digits."""
    return np.array([float(f"{age:.2g}") == age for age in ages[-100:].tolist()])


def check_time_values(unused: UnusedColumns) -> None:
    """Warns where a vaguely named time has a stress's few levels, or was only guessed beside two dates."""
    table, time = unused.table, unused.of("time")
    if "time" in table.options.columns:
        return
    if may_be_a_stress(time):
        if rivals := [it for it in unused if may_be_ages(it) and not has_levels(it)]:
            unused.caution(
                f"`{time.title}` was read as the time, but it looks like a stress. {titles_of(rivals)} was left out.",
                table.choose("Choose with {}.", "time", [*rivals, time]),
            )
    elif table.header.ranks["time"] > RARER and (dated := date_columns(table.header, table.options)):
        start, end = dated["start"][0], dated["end"][0]
        unused.caution(
            f"`{time.title}` was read as the time, and the dates in `{table.header.name(start)}` and "
            f"`{table.header.name(end)}` were left out.",
            table.when("the age is the days between them", start_column=start, end_column=end),
        )


def check_totals(unused: UnusedColumns) -> None:
    """Warns where a row counts several failures, but names one machine, which was repaired after each."""
    table = unused.table
    machines = [
        it for it in unused if names_a_machine(it.name) and not it.numeric and len(it.distinct) == len(it.texts)
    ]
    if machines and table.header.columns.keys().isdisjoint(TALLIES[1:]) and (unused.of("failed").known > 1).any():
        table.warn(
            "repeated_units",
            f"Each `{machines[0].title}` has one row, so `{unused.of('failed').title}` may be its total of failures. "
            "Those failures were read as separate units that all failed at the row's age.",
            send_to("/v1/recurrences gives an MTBF from totals, with `process=constant`.", "/v1/recurrences"),
        )


def check_two_parts(unused: UnusedColumns) -> None:
    """Names bounds such as `Left Tyre km` and `Right Tyre km`, which may be the lives of two parts."""
    table, start, end = unused.table, unused.of("start"), unused.of("end")
    if table.options.columns.keys() & {"start", "end"}:
        return
    # Inspections leave some intervals open, start some at 0, or end one where another starts.
    if start.has_blanks or end.has_blanks or (start.numbers == 0).any() or len(start.distinct & end.distinct) > 1:
        return
    words = {word for word in start.name.words if len(word) > 1}
    if words <= _OF_AN_INTERVAL and ("left" not in words or len(start.distinct) < len(start.texts) / 2):
        return
    if words & {"start", "from", "begin", "von", "inspected"}:
        return
    message = f"`{start.title}` and `{end.title}` were read as the two ends of an interval in which one unit failed."
    sentence = "If they are the lives of two parts, give each life a row, or fit one side with {}."
    advice = table.choose(sentence, "time", [start, end])
    if (start.numbers > end.numbers).any():
        unused.add_ambiguity(f"{message} On some rows the first is greater than the second.", advice)
    else:
        confirmed = table.when("they are an interval", start_column=start.index, end_column=end.index)
        table.warn("column_assumed", message, advice, confirmed)
