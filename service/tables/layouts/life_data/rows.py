"""A table of ages as the request's `data`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from service.operations.problems import check_limit
from service.operations.schemas.row_columns import RowColumns
from service.reliability.data.labels import Labels
from service.reliability.errors import json_pointer
from service.reliability.types import Array, Indices, Mask
from service.tables.layout import Contents
from service.tables.layouts.life_data import ambiguities, censoring, counts, implausible, repeats
from service.tables.layouts.life_data.ages import Lives, TwoLists, from_bounds, from_times, without_failures_at_zero
from service.tables.layouts.life_data.pooled_lives import PooledLives
from service.tables.layouts.life_data.roles import TALLIES
from service.tables.layouts.life_data.service_dates import from_dates, is_dated
from service.tables.layouts.life_data.statuses import STATUS_OPTIONS, SUSPENDED, SUSPENSION_LABELS, read_statuses
from service.tables.layouts.life_data.tallies import Tallies
from service.tables.names import name_of, names_an_event_kind
from service.tables.numbers import Numbers
from service.tables.options import NO_COLUMN
from service.tables.profiles import word
from service.tables.reading import Places, RowPlaces
from service.tables.refusals import refuse
from service.tables.table import Table
from service.tables.unused import UnusedColumns
from service.vocabulary import BLANK, MISSING, WORDS

_MEASURES = ("time", "suspension_time", "start", "end", "entry", "stress")
_STRAY_MODES = 0.2  # the share of suspensions that may have a mode, such as that of a part which was found sound
_NO_MODE = MISSING | {"?", "unknown"}
_NO_FAILURE = {"0", "s", *SUSPENSION_LABELS, *_NO_MODE} | WORDS["no_failure"]


def labels_of(table: Table, index: int, absent: frozenset[str] = frozenset()) -> Labels:
    table.warn_of_alike(index, column := table.labels(index))
    return Labels(column.codes, ["" if text.lower() in absent else text for text in column.distinct]).sorted()


def chooses_modes(table: Table, index: int) -> bool:
    """Whether `where` on this column chooses failure modes, so that the other units stay as suspensions."""
    columns = table.header.columns
    if table.options.columns.get("mode") == NO_COLUMN or columns.keys() & {"failed", "suspension_time"}:
        return False
    if index == columns.get("mode") or index in columns.values():
        return index == columns.get("mode")
    if (status := table.header.totals_column) is not None:
        statuses = table.column(status).codes
    elif "end" in columns:  # A unit that has not failed has no end.
        statuses = table.column(columns["end"]).where(lambda cell: word(cell) in MISSING).astype(np.intp)
    else:
        return False
    # Under any name, a column of modes has no value on the rows of one status, and has values on another's.
    marked = ~table.column(index).where(lambda cell: word(cell) in _NO_FAILURE - {"0", "s"})
    sizes = np.bincount(statuses)
    shares, filled = (
        np.bincount(statuses, it)[sizes > 0] / sizes[sizes > 0] for it in (marked, ~table.column(index).empty)
    )
    return bool((shares.min() == 0 or filled.min() <= _STRAY_MODES) and shares.max() > 0.5)


class LifeTable:
    """The columns of life data, read once. `build` gives the request for any of their rows."""

    def __init__(self, unused: UnusedColumns, covariates: Mapping[str, int] | None = None) -> None:
        """`covariates` are columns of numbers, which have a say in the decimal mark."""
        self.unused, self.table = unused, unused.table
        table, columns = self.table, self.table.header.columns
        self.is_dated = table.options.ages_from_dates and is_dated(table.header)
        if not self.is_dated:
            table.options.refuse_unused(("watch_end",), "life data that has ages, and not two dates")
        dates = ("start", "end") if self.is_dated else ()
        measures = [columns[role] for role in _MEASURES if role in columns and role not in dates]
        whole = [columns[role] for role in ("count", *TALLIES) if role in columns]
        is_mixed = bool(columns.keys() & {"failed", "suspension_time"})
        marks = censoring.take_marks(unused) if "time" in columns and not is_mixed else None
        self.numbers = numbers = Numbers(table, measures + list((covariates or {}).values()), whole)
        # Where a row can hold both failures and suspensions.
        self.mixed: Tallies | TwoLists | None = None
        if is_mixed:
            self.mixed = (Tallies if "failed" in columns else TwoLists)(table, numbers)
            table.options.refuse_unused(STATUS_OPTIONS, "a table with no `status` column")
        if "failed" not in columns:
            table.options.refuse_unused(("inspections",), "a table that does not count the units `failed`")
        self.count: Array | None = None
        if self.mixed:
            self.start, self.end = self.mixed.start, self.mixed.end
        else:
            stated = read_statuses(table)
            statuses = censoring.with_marks(table, stated, marks)
            if "time" in columns:
                statuses = censoring.with_flags(unused, statuses)
                if stated is None and (statuses is None or SUSPENDED not in statuses):
                    ambiguities.check_all_failed(unused)
            if self.is_dated:
                self.start, self.end = from_dates(table, statuses)
                if stated is None:
                    ambiguities.check_all_failed(unused, "every row with an end date")
            else:
                self.start, self.end = (from_times if "time" in columns else from_bounds)(table, numbers, statuses)
            self.count = numbers.units(columns.get("count"))
            if table.uncounted is not None:  # A unit that failed in another mode survived the chosen ones until then.
                self.end = np.where(table.uncounted, np.inf, self.end)
        self.members: dict[str, Array | Labels] = {
            role: numbers.measures(columns[role], MISSING) for role in ("entry", "stress") if role in columns
        }
        self.members |= {role: labels_of(table, columns[role]) for role in ("profile", "group") if role in columns}
        self.modes = _modes(table, columns["mode"]) if "mode" in columns else None
        self.covariates: dict[str, Array | Labels] = {}
        self.request: dict[str, Any] = {}  # the members beside `data` that the table settles
        self.by_mode = False
        self.pooled: PooledLives | None = None

    def judge_unused(self) -> None:
        unused = self.unused
        sampled = self._ages(unused.rows)
        if "time" in self.table.header.columns:
            ambiguities.check_time(unused)
            implausible.check_time_values(unused)
        elif not self.is_dated and not self.mixed:
            implausible.check_two_parts(unused)
        if "failed" in self.table.header.columns:
            implausible.check_totals(unused)
        counts.check_population(unused)
        if not self.mixed:
            ambiguities.check_second_status(unused, sampled[1])
            censoring.check_codes(unused, *sampled)
            counts.check_counts(unused, *sampled)
            repeats.check_repeats(unused, lambda: self._ages(slice(None)))
        if not ambiguities.is_time_ambiguous(unused):
            ambiguities.check_other_ages(unused, *sampled)

    def seek_pooled_groups(self, *allowed_for: str) -> None:
        """Has `build` warn of groups that differ. It compares like with like in the first role `allowed_for`."""
        condition = next((self.members[role] for role in allowed_for if role in self.members), None)
        entry = self.members.get("entry")
        self.pooled = PooledLives(self.unused, entry if isinstance(entry, np.ndarray) else None, condition)

    def _ages(self, rows: Indices | slice) -> tuple[Array, Mask]:
        """The age at which each row was last seen, and whether it was suspended."""
        suspended = self.end[rows] == np.inf
        return np.where(suspended, self.start[rows], self.end[rows]), suspended

    def contents(self) -> Contents:
        groups = self._mode_groups() if self.table.options.group_by else None
        if not self.mixed:
            self._warn_of_dropped_modes()
        return Contents(self.build, groups)

    def _warn_of_dropped_modes(self) -> None:
        """Warns where `where` or `group_by` parted the rows by a column that may say how each unit failed."""
        table, options = self.table, self.table.options
        parted = set(table.filter_columns if table.filtered_rows.size and table.uncounted is None else ())
        if options.group_by and not self.by_mode:
            parted.add(table.header.find(options.group_by, "group_by"))
        for index in sorted(parted - set(table.header.columns.values())) if "mode" not in options.columns else ():
            is_named = names_an_event_kind(name_of(table.header.names[index]))
            if (is_named and (self.end < np.inf).all()) or chooses_modes(table, index):
                table.warn(
                    "modes_kept_apart",
                    f"Rows with a different `{table.header.name(index)}` were left out of the fit. If that column "
                    "gives the failure mode, those units should count as suspensions. Without them, the estimated life "
                    "is too short.",
                    table.when("they should count as suspensions", mode_column=index),
                    table.when("they are a separate population", mode_column=NO_COLUMN),
                )

    def build(self, rows: Indices) -> tuple[dict[str, Any], Places]:
        lives = implausible.with_run_outs(self.table, without_failures_at_zero(self.table, self._lives(rows)))
        if self.pooled:
            self.pooled.check(rows, lives)
        suspended, exact = lives.end == np.inf, lives.start == lives.end
        data, origins = {}, {}
        is_whole = lives.rows is rows and rows.size == self.table.size
        for kind, marked in ("failures", exact), ("suspensions", suspended), ("intervals", ~(exact | suspended)):
            if marked.any():
                chosen = marked.nonzero()[0]
                own = chosen if is_whole else lives.rows.take(chosen)
                data[kind] = self._columns(kind, lives, chosen, own)
                origins[f"/data/{kind}"] = self.table.row_numbers.take(own)
        header = self.table.header
        titles = header.titles
        age = titles.get("time") or titles["start"]
        titles = dict.fromkeys(("", "time", "start", "end"), age) | titles
        titles |= {"covariates" + json_pointer(name): name for name in self.covariates}
        return {"data": data, **self.request}, RowPlaces(origins, titles)

    def _lives(self, rows: Indices) -> Lives:
        if self.mixed:
            return self.mixed.lives(rows)
        if not self.by_mode:
            own = slice(None) if rows.size == self.table.size else rows
            return Lives(rows, self.start[own], self.end[own], None if self.count is None else self.count[own])
        every = Lives(np.arange(self.table.size), self.start, self.end, self.count)
        self.table.check(every.rows)
        end = np.full(self.table.size, np.inf)
        end[rows] = self.end[rows]
        return every._replace(end=end)

    def _columns(self, kind: str, lives: Lives, chosen: Indices, rows: Indices) -> RowColumns:
        """`chosen` are places in `lives`, and `rows` the same in the table."""
        members: dict[str, Array | Labels] = {"start" if kind == "intervals" else "time": lives.start.take(chosen)}
        if kind == "intervals":
            members["end"] = lives.end.take(chosen)
        if lives.count is not None:
            members["count"] = lives.count.take(chosen)
        if self.modes is not None and kind != "suspensions":
            members["mode"] = self.modes[rows]
        members |= {name: column[rows] for name, column in self.members.items()}
        return RowColumns(members, {name: column[rows] for name, column in self.covariates.items()})

    def _mode_groups(self) -> dict[str, Indices] | None:
        """Each mode's failures, if the groups are modes. The other units survived it, and stay in its fit."""
        table = self.table
        index = table.header.find(table.options.group_by or "", "group_by")
        suspended: Mask = self.end == np.inf
        if index in (table.header.columns.get("status"), table.header.columns.get("censored")):
            raise refuse(
                "Grouping by the status would separate the failures from the suspensions. Leave out `group_by`."
            )
        if self.mixed or suspended.all() or table.options.columns.get("mode") == "none":
            return None
        is_mode = index == table.header.columns.get("mode")
        if table.column(index).variety > table.size / 2 + 10 and not is_mode:
            return None
        modes = _modes(table, index)
        unmarked = table.column(index).where(lambda cell: word(cell) in _NO_FAILURE)
        is_named = is_mode and "mode" in table.options.columns
        if not unmarked[suspended].all() and not (is_named and unmarked[suspended].mean() >= 1 - _STRAY_MODES):
            if is_mode:
                table.warn(
                    "modes_kept_apart",
                    "The suspensions have failure modes too, so each group was fitted only to its own rows. If every "
                    "unit could fail in any mode, leave the mode blank on the suspensions. Each fit will then count "
                    "the other units as suspensions.",
                )
            return None
        if not is_mode and (not suspended.any() or unmarked[~suspended].mean() > 0.5):
            return None
        failed = (~suspended).nonzero()[0]
        codes, firsts = np.unique(modes.codes[failed], return_index=True)
        check_limit("batch", codes.size, "groups")
        check_limit("rows", codes.size * table.size, "rows, counted once for each mode")
        self.by_mode = True
        table.warn(
            "other_modes_suspended",
            f"`{table.header.name(index)}` holds failure modes, so each result keeps every unit, with failures of the "
            "other modes as suspensions.",
            table.when("each group should have only its own rows", mode_column=NO_COLUMN),
        )
        levels = [*modes.levels, BLANK]
        return {levels[code]: failed[modes.codes[failed] == code] for code in codes[firsts.argsort()].tolist()}


def _modes(table: Table, index: int) -> Labels:
    """`Seal` and `seal` are one mode, under the spelling that comes first."""
    column, first = table.labels(index), dict.fromkeys(_NO_MODE, "")
    return Labels(column.codes, [first.setdefault(text.casefold(), text) for text in column.distinct]).sorted()
