"""The stresses in a table of degradation readings."""

import re
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from service.reliability.types import Array, Indices, Mask
from service.tables.layouts.life_data import roles, stresses
from service.tables.profiles import ColumnProfile, titles_of
from service.tables.refusals import Advice, ask
from service.tables.roles import BY_VALUES
from service.tables.table import Table
from service.tables.unused import UnusedColumns

_IN_DEGREES = re.compile(r"[-−]?\d[\d.,]*\s*(?:(?:[°º]|deg\.?)\s*[cfk]?|c)", re.IGNORECASE)


def varies_within_units(table: Table, profile: ColumnProfile) -> bool:
    units, codes = table.column(table.header.columns["unit"]), table.column(profile.index).codes
    own = np.zeros(units.variety, codes.dtype)
    own[units.codes] = codes
    return bool((own[units.codes] != codes).any())


def _is_condition(table: Table, profile: ColumnProfile) -> bool:
    """Whether it could be a condition of the test. A reading, such as `Power drop`, may be named like a stress."""
    is_repeated = 3 * len(profile.distinct) <= len(profile.filled)
    is_constant = not varies_within_units(table, profile) if "unit" in table.header.columns else is_repeated
    return is_constant or roles.has_levels(profile) or stresses.is_temperature(profile.name)


def find_stress(unused: UnusedColumns, members: Mapping[str, Any]) -> dict[str, str]:
    """Finds the column of stresses, if the query has a `relation`. Gives the `stress_unit` that its name states."""
    table = unused.table
    if "relation" not in members:
        return {}
    for profile in unused:
        rank = roles.ROLES["stress"].rank(profile.title)
        if rank is not None and unused.is_open("stress") and _is_condition(table, profile):
            table.cells[profile.index] = table.column(profile.index)
            table.header = table.header.given(rank, stress=[profile.index])
    stresses.find_stress(unused, members, lambda profile: _is_condition(table, profile))
    if members["relation"] != "arrhenius" or "stress" not in table.header.columns:
        return {}
    return stresses.stress_unit(unused, [unused.of("stress")], members, [members.get("use_stress")])


def _are_temperatures(texts: Collection[Any]) -> bool:
    """Whether these are several temperatures that are written with their unit, as `85 °C` is."""
    return len(texts) > 1 and all(_IN_DEGREES.fullmatch(str(text).strip()) for text in texts)


def warn_of_columns_by_temperature(table: Table, profiles: list[ColumnProfile]) -> None:
    """Warns if the columns of readings are headed by temperatures."""
    if _are_temperatures([profile.title for profile in profiles]):
        message = (
            f"The headings {titles_of(profiles)} seem to be temperatures, but the readings under them were fitted "
            "together."
        )
        advice = Advice(
            "To estimate life at the use temperature, put the temperatures in one column and the readings in another."
        )
        table.warn(
            "groups_pooled",
            message,
            advice,
            table.choose("To fit only one of the columns, name it with {}.", "value", profiles),
        )


def warn_of_unused_stresses(unused: UnusedColumns, members: Mapping[str, Any]) -> None:
    """Names the stresses that were left out for want of a `relation`. With one, `find_stress` has named them."""
    table = unused.table
    if "relation" in members:
        return
    # A stress may even have been taken for the column of units, where each level has one unit.
    columns = [*unused, *([unused.of("unit")] if table.header.ranks.get("unit") == BY_VALUES else [])]
    found = [it for it in columns if stresses.is_stress(it) and (len(it.distinct) < 20 or _is_condition(table, it))]
    found += [it for it in columns if _are_temperatures(it.distinct)]
    if found := [it for it in found if it.heading != table.options.group_by]:
        unused.caution(
            f"The units differ in {titles_of(found)}, and were fitted together.",
            ask("For life at the stress in use, give {} and {}.", "relation", "use_stress"),
            table.when("each level should be fitted separately", group_by=found[0].index),
        )


class StressedUnits(NamedTuple):
    ids: list[Any]
    unit: Indices  # of each reading
    stress: Array  # of each unit; NaN if none of its rows states one


def _is_baseline(unit: Indices, ages: Array, stress: Array) -> Mask:
    """Marks each unit's only reading at age 0, if a later one has a stress. It is often taken at room temperature."""
    is_new = ages == 0
    has_later_stress = np.bincount(unit, ~is_new & ~np.isnan(stress)) > 0
    return is_new & ((np.bincount(unit, is_new) == 1) & has_later_stress)[unit]


def units_by_stress(
    table: Table, ids: list[Any], unit: Indices, rows: Indices, ages: Array, stress: Array
) -> StressedUnits:
    """Gives each unit its stress. The other arguments have an entry for each reading.

    Units are often numbered anew at each stress. A name whose readings start from one age at each of several stresses
    therefore stands for several units. Any other change of stress is refused.
    """
    lowest, highest = np.full((2, len(ids)), np.nan)
    in_test = np.where(_is_baseline(unit, ages, stress), np.nan, stress)
    np.fmin.at(lowest, unit, in_test)
    np.fmax.at(highest, unit, in_test)
    if not (changes := lowest < highest).any():
        return StressedUnits(ids, unit, lowest)
    column, stress = table.header.columns["stress"], np.where(changes[unit], stress, lowest[unit])
    if (blank := np.isnan(stress)).any():
        raise table.refuse(int(rows[blank.argmax()]), column, "The row has no stress.")
    pairs, pair = np.unique(np.column_stack([unit, stress]), axis=0, return_inverse=True)
    owner, starts, first_age = pairs[:, 0].astype(np.intp), np.full(len(pairs), np.inf), np.full(len(ids), np.inf)
    np.minimum.at(starts, pair, ages)
    np.minimum.at(first_age, unit, ages)
    if (late := (starts > first_age[owner])[pair]).any():
        message = (
            "The unit's stress changes here, and each unit must run at one stress. If the column holds measured "
            "values, put the set value in their place. If these are different units, give each its own name."
        )
        raise table.refuse(int(rows[late.argmax()]), column, message)
    if "unit" in table.header.columns:
        title = table.header.name(column)
        message = f"The same unit names occur at several values of `{title}`. They were treated as different units."
        table.warn("units_numbered_by_stress", message)
    names = [
        f"{ids[it]} at {level:.12g}" if changes[it] else ids[it] for it, level in zip(owner, pairs[:, 1], strict=True)
    ]
    return StressedUnits(names, pair, pairs[:, 1])
