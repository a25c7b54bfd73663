"""Degradation readings: a row for each reading, a column for each unit, or a column for each age."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Any

import numpy as np

from service.operations.degradation.schemas import SECOND_READING
from service.operations.problems import Problem, check_limit
from service.operations.warranty.records_field import NO_DATE
from service.reliability.regression.heterogeneity import of_slopes
from service.reliability.types import Array, Indices
from service.tables import pooling
from service.tables.date_columns import NOT_A_DATE, read_days
from service.tables.header import Header
from service.tables.layout import Contents, Layout
from service.tables.layouts.event_log.columns import DATE
from service.tables.layouts.life_data.ambiguities import check_time
from service.tables.layouts.life_data.roles import TIME, has_levels, is_plain_time
from service.tables.layouts.life_data.stresses import is_stress, is_temperature
from service.tables.layouts.reading_stresses import (
    find_stress,
    units_by_stress,
    varies_within_units,
    warn_of_columns_by_temperature,
    warn_of_unused_stresses,
)
from service.tables.names import CALENDAR_UNITS, Name, name_of, names_a_descriptor, names_a_machine
from service.tables.numbers import Numbers, number
from service.tables.options import NO_COLUMN, Options
from service.tables.profiles import ColumnProfile, is_value, titles_of
from service.tables.reading import Place, Places
from service.tables.refusals import Advice, quoted, refuse_all, when
from service.tables.roles import GENERAL, OWN, Role, by_name, layout_role
from service.tables.table import Table
from service.tables.unused import UnusedColumns
from service.vocabulary import MISSING, WORDS

_AGE_HEADING = re.compile(r"(\D*?)(\d[\d.,]*)(\D*)")


def _names_a_unit(name: Name) -> bool:
    return names_a_machine(name) or (
        bool(name.words)
        and name.words[0] in WORDS["specimen"]
        and len(name.words) < 3
        and not set(name.words[1:]) - WORDS["specimen_suffix"]
    )


def _numbers_specimens(profile: ColumnProfile) -> bool:
    """Whether it numbers the specimens of each condition, as `Replicate` does."""
    name = profile.name
    return profile.whole and (_names_a_unit(name) or not WORDS["replicate"].isdisjoint(name.words[:1]))


def _match(row: Header, options: Options) -> Header | None:
    """Columns headed by ages, as in `0 h` and `250 h`, unless some column holds the ages."""
    roles = row.candidates
    headings = {index: found for index, name in enumerate(row.names) if (found := _AGE_HEADING.fullmatch(name))}
    clock = next(
        (
            role
            for role in ("time", "date")
            if set(roles.get(role, ())) - headings.keys() or role in options.columns.keys() & roles.keys()
        ),
        None,
    )
    if not clock and "time" not in options.columns and (cycles := _cycles(row)):
        free = {role: [index for index in held if index not in cycles] for role, held in roles.items()}
        return replace(row, candidates={role: held for role, held in free.items() if held}).given(GENERAL, time=cycles)
    if clock:
        own = roles[clock] if clock in options.columns else [at for at in roles[clock] if at not in headings]
        header = row.given(OWN, time=[], date=[]).given(row.ranks[clock], **{clock: own})
        return None if options.header_row != 0 and is_value(row.names[own[0]]) else header
    stems = {name_of(found[1] + found[3]) for found in headings.values()}
    are_ages = len(stems) == 1 and all(
        stem.whole in ("", "t", "x", *CALENDAR_UNITS) or is_plain_time(stem) for stem in stems
    )
    follows_data = any(is_value(cell) for above in row.grid.head[: max(row.row - 1, 0)] for cell in above[1:])
    if not are_ages or len(headings) < 2 or follows_data:
        return None
    # With no column of units, headings that are bare numbers could as well be a row of data.
    are_unnamed = all(stem.whole for stem in stems) and (
        options.columns.get("unit") == NO_COLUMN or is_temperature(name_of(row.names[0]))
    )
    units = roles.get("unit", [] if are_unnamed else [0])
    if "unit" not in roles and ((units and row.names[0]) or _is_under_names(row)):
        return None
    header = row.given(OWN, time=[], date=[], value=[], unit=units)
    return replace(header, period_columns=list(headings))


def _is_under_names(row: Header) -> bool:
    """Whether a row of bare numbers lies under a full row of names. It is then data whose first cell is empty."""
    above = row.grid.head[row.row - 2] if row.row > 1 else []
    return len(above) >= len(row.names) and all(above) and all(map(is_value, filter(None, row.names)))


def _cycles(header: Header) -> list[int]:
    """The columns that number the cycles. They are the age only where no other column is."""
    named = (index for index, title in enumerate(header.names) if name_of(title).plain in WORDS["cycle"])
    return [index for index in named if header.profile(index).numeric]


@dataclass(frozen=True)
class ReadingPlaces:
    firsts: Indices  # each unit's first reading
    rows: Indices  # of each reading
    value_columns: Indices  # of each reading
    header: Header

    def find(self, pointer: str) -> Place | None:
        _, name, unit, member, index, *_ = [*pointer.split("/"), "", "", "", ""]
        if name != "units" or not unit.isdecimal() or int(unit) >= self.firsts.size:
            return None
        at = self.firsts[int(unit)] + int(index if index.isdecimal() else 0)
        if member == "stress" and "stress" in self.header.columns:
            return int(self.rows[at]), self.header.name(self.header.columns["stress"])
        is_age = member == "times" and not self.header.period_columns
        return int(self.rows[at]), self.header.name(self.header.key_column if is_age else int(self.value_columns[at]))


class _Readings:
    def __init__(self, table: Table, members: Mapping[str, Any]) -> None:
        self.table, self.unused = table, UnusedColumns(table)
        self.is_destructive = members.get("method") == "destructive"
        self.request = find_stress(self.unused, members)
        self.value_columns = table.header.period_columns or self._find_columns()
        columns = table.header.columns
        ages = [columns["time"]] if "time" in columns else []
        stresses = [columns["stress"]] if "stress" in columns else []
        numbers = Numbers(table, ages + self.value_columns + stresses, [])
        self.stress = numbers.measures(stresses[0], MISSING) if stresses else None
        check_limit("rows", table.size * len(self.value_columns), "readings")
        self.values = np.column_stack([numbers.measures(index, MISSING) for index in self.value_columns])
        self.ages = np.broadcast_to(self._ages(numbers), self.values.shape)
        self._judge_unused()
        warn_of_unused_stresses(self.unused, members)

    def _find_columns(self) -> list[int]:
        """The columns that hold the readings."""
        unused, table = self.unused, self.table
        if unused.is_open("unit") and not table.options.group_by and not self.is_destructive:
            self._find_unit()
        profiles = [profile for profile in unused if profile.numeric and len(profile.distinct) > 1]
        is_wide = "unit" not in table.header.columns
        if "value" in table.header.columns and (not is_wide or table.header.ranks["value"] < GENERAL):
            return [table.header.columns["value"]]
        if self.is_destructive:
            profiles = [
                profile
                for profile in profiles
                if not profile.names_rows
                and not (has_levels(profile) and (is_stress(profile) or _numbers_specimens(profile)))
            ]
        if is_wide and not (self.is_destructive and len(profiles) == 1 and "value" not in table.header.columns):
            named = [unused.of("value")] if "value" in table.header.columns else []
            return self._column_for_each_unit(
                named + [profile for profile in profiles if profile.index or not profile.names_rows]
            )
        profiles = [
            profile
            for profile in profiles
            if not profile.names_rows and (self.is_destructive or varies_within_units(table, profile))
        ]
        found = [profile for profile in profiles if not is_plain_time(profile.name)]
        if len(found) > 1:
            raise refuse_all([table.header.contest("value", [profile.index for profile in found])])
        if not found:
            raise self._no_readings()
        unused.use("value", found[0].index)
        return [found[0].index]

    def _find_unit(self) -> None:
        """Finds the column of units, where ages repeat at a stress: the one in which no value has an age twice."""
        table, found = self.table, []
        ages = table.column(table.header.key_column).codes.astype(np.int64)
        if "stress" in table.header.columns:
            ages = ages * table.size + table.column(table.header.columns["stress"]).codes
        distinct, ages = np.unique(ages, return_inverse=True)
        if distinct.size == table.size:
            return
        for profile in self.unused:
            column = self.table.column(profile.index)
            if column.variety <= len(column) / 2 and (profile.whole or not profile.numeric):
                pairs = column.codes.astype(np.int64) * distinct.size + ages
                found += [profile] if np.unique(pairs).size == pairs.size else []
        if len(found) != 1:
            advice = self.table.choose("Name the column that tells the units apart with {}.", "unit", found)
            raise self.table.header.refuse(
                "Several rows have the same age, so they seem to be of different units.",
                advice,
                when("each row is a unit that was read once", {"method": "destructive"}),
            )
        self.unused.assume("unit", found[0], "it tells apart the readings at each age")

    def _no_readings(self) -> Problem:
        return self.table.header.refuse("No column holds the readings.", self.table.choose("Name it with {}.", "value"))

    def _column_for_each_unit(self, profiles: list[ColumnProfile]) -> list[int]:
        table = self.table
        if not profiles:
            raise self._no_readings()
        stems = {
            tuple(word for word in profile.name.words if len(word) > 1 and not word.isdecimal()) for profile in profiles
        }
        if len(stems) > 1 and self.is_destructive:
            raise refuse_all([table.header.contest("value", [profile.index for profile in profiles])])
        if len(stems) > 1:
            titles = titles_of(profiles)
            advice = table.choose("If they measure different things, choose one with {}.", "value", profiles)
            if any(names_a_descriptor(profile.name) for profile in profiles):
                alike = Advice("If they are units, name them alike, as `A`, `B` or `unit 1`, `unit 2`.")
                raise table.header.refuse(f"The columns seem to measure different things: {titles}.", advice, alike)
            table.warn("column_assumed", f"Each of {titles} was read as a unit.", advice)
        warn_of_columns_by_temperature(table, profiles)
        table.header = table.header.given(OWN, value=[])
        table.cells |= {profile.index: table.column(profile.index) for profile in profiles}
        return sorted(profile.index for profile in profiles)

    def _ages(self, numbers: Numbers) -> Array:
        table, header = self.table, self.table.header
        if header.period_columns:
            headings = [_AGE_HEADING.fullmatch(header.names[index]) for index in header.period_columns]
            ages = np.array([number(found[2], numbers.decimal) for found in headings if found])
            if np.isnan(ages).any():
                raise table.refuse(None, header.period_columns[np.isnan(ages).argmax()], "Must be an age.")
            table.settings["first_age_column"] = header.name(header.period_columns[0])
            return ages
        if "time" in header.columns:
            return numbers.measures(header.key_column)[:, None]
        if self.is_destructive:
            message = "A date does not give the age of a unit that was read once. Send a column of ages."
            raise table.refuse(None, header.key_column, message, table.choose("Name it with {}.", "time"))
        [days] = read_days(table, [header.key_column])
        table.fault(np.isnat(days) | (days == NO_DATE), header.key_column, NOT_A_DATE)
        table.settings["time_unit"] = "day"
        table.warn(
            "ages_assumed", "Ages are in days from each unit's first reading, at which it was assumed to be new."
        )
        return days.astype(np.int64).astype(float)[:, None]

    def _judge_unused(self) -> None:
        if "time" in self.table.header.columns:
            check_time(self.unused)
        header, options = self.table.header, self.table.options
        cycles = [index for index in _cycles(header) if index not in self.table.cells]
        if cycles and not header.period_columns and not options.columns.keys() & {"time", "date"}:
            message = f"`{header.name(header.key_column)}` gave the ages, and `{header.name(cycles[0])}` was left out."
            self.unused.caution(message, self.table.when("ages are in cycles", time_column=cycles[0]))
        self.attributes = [
            profile
            for profile in (
                pooling.splitting_columns(self.unused) if "unit" in header.columns and not self.is_destructive else ()
            )
            if not is_stress(profile) and not varies_within_units(self.table, profile)
        ]

    def _check_pooled_units(
        self, first_rows: Indices, unit: Indices, ages: Array, values: Array, stress: Array | None
    ) -> None:
        """Warns of a column that describes the units, if the slopes of their readings differ by it at equal stress."""
        centred = ages - (np.bincount(unit, ages) / np.bincount(unit))[unit]
        squares = np.bincount(unit, centred**2)
        known = (squares > 0).nonzero()[0]
        slopes = np.bincount(unit, centred * values)[known] / squares[known]
        change = "change per unit of age"
        if stress is not None:
            level = np.unique(stress[known], return_inverse=True)[1]
            means = (np.bincount(level, slopes) / np.bincount(level))[level]
            slopes, change = (
                slopes / np.where(means == 0, 1, means),
                "rate of change, relative to the mean at the same stress,",
            )
        splits = (pooling.split_by(self.table, column, first_rows[known]) for column in self.attributes)
        if found := pooling.clear_differences(splits, lambda it: of_slopes(slopes[it.filled], it.labels.codes)):
            labels, (_, medians, _, relative) = found[0].split.labels.distinct, found[0].difference
            fast, slow = int(relative.argmax()), int(relative.argmin())
            evidence = (
                f"The median {change} is {medians[fast]:.3g} for {quoted(labels[fast])}, and "
                f"{medians[slow]:.3g} for {quoted(labels[slow])}."
            )
            pooling.warn_of_pooling(self.table, [it.split for it in found], evidence)

    def _second_reading(self, rows: Indices, unit: Indices) -> Problem:
        """Refuses the first reading of a destructive test whose unit has been read before."""
        table, is_repeat = self.table, np.full(unit.size, True)
        is_repeat[np.unique(unit, return_index=True)[1]] = False
        return table.refuse(
            int(rows[is_repeat.argmax()]),
            table.header.columns["unit"],
            SECOND_READING,
            when("each reading is of a different specimen", {"unit_column": NO_COLUMN}),
            when("the units were read repeatedly", {"method": "pseudo_failures"}),
        )

    def build(self, rows: Indices) -> tuple[dict[str, Any], Places]:
        table, columns = self.table, self.table.header.columns
        row, column = (~np.isnan(self.values[rows])).nonzero()
        if not row.size:
            raise table.header.refuse("The table has no readings.")
        if "unit" in columns:
            labels = table.labels(columns["unit"]).take(rows[row])
            if labels.empty.any():
                raise table.refuse(int(rows[row[labels.empty.argmax()]]), columns["unit"], "The row names no unit.")
            table.warn_of_alike(columns["unit"], labels)
            ids, unit = labels.distinct, labels.codes
        elif self.is_destructive:
            ids, unit = list(range(1, row.size + 1)), np.arange(row.size)
        elif table.header.period_columns:
            used, unit = np.unique(row, return_inverse=True)
            ids = list(range(1, used.size + 1))
        else:
            used, unit = np.unique(column, return_inverse=True)
            ids = [table.header.name(self.value_columns[place]) for place in used.tolist()]
        if self.is_destructive and len(ids) < unit.size:
            raise self._second_reading(rows[row], unit)
        stress = None
        if self.stress is not None:
            own = rows[row]
            ids, unit, stress = units_by_stress(table, ids, unit, own, self.ages[own, column], self.stress[own])
        order = unit.argsort(kind="stable")
        row, column, firsts = rows[row[order]], column[order], unit[order].searchsorted(np.arange(len(ids)))
        ages, values = self.ages[row, column], self.values[row, column]
        if "date" in columns:
            ages = ages - np.minimum.reduceat(ages, firsts)[unit[order]]
        if self.attributes and pooling.is_judged(table, rows):
            self._check_pooled_units(row[firsts], unit[order], ages, values, stress)
        each = zip(ids, np.split(ages, firsts[1:]), np.split(values, firsts[1:]), strict=True)
        units = [{"id": label, "times": times, "values": readings} for label, times, readings in each]
        for sent, level in zip(units, [] if stress is None else stress.tolist(), strict=False):
            sent["stress"] = None if np.isnan(level) else level
        places = ReadingPlaces(firsts, table.row_numbers[row], np.array(self.value_columns)[column], table.header)
        return {"units": units, **self.request}, places


def _read(table: Table, members: Mapping[str, Any]) -> Contents:
    return Contents(_Readings(table, members).build)


LAYOUT = Layout(
    "readings",
    "readings",
    "`unit`, `time` and `value`; or `time` and a column for each unit; or `unit` and a column for each age",
    by_name(
        *(layout_role("unit", _names_a_unit), TIME, DATE),
        layout_role(
            "value", lambda name: not WORDS["measured"].isdisjoint(name.words[-1:]), holds=attrgetter("numeric")
        ),
        Role("stress"),  # It is sought only where the query has a `relation`.
    ),
    key_roles=("time", "date"),
    dated=("date",),
    headed_by_values=True,
    certain_with=("unit", "value"),
    match=_match,
    read=_read,
)
