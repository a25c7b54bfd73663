"""The column of stresses in an accelerated test, and the unit of a temperature."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from service.tables.layouts.life_data.roles import may_be_a_stress
from service.tables.layouts.life_data.stress_cells import has_units, remove_units
from service.tables.names import Name, names_an_identifier
from service.tables.profiles import ColumnProfile, titles_of
from service.tables.refusals import ask, choose, names, send_to, when
from service.tables.roles import ValueTest
from service.tables.unused import UnusedColumns
from service.vocabulary import PATTERNS, WORDS

COLDEST_LIKELY_KELVIN = 200
_UNITS = ("celsius", "fahrenheit", "kelvin")


def is_temperature(name: Name) -> bool:
    return bool(PATTERNS["temperature"].search(name.whole)) or name.remark == ("c",)


def temperature_unit(name: Name) -> str | None:
    if not is_temperature(name) and not name.whole.startswith("stress"):
        return None
    return next((unit for unit in _UNITS if not WORDS[unit].isdisjoint(name.words + name.remark)), None)


def find_stress(unused: UnusedColumns, members: Mapping[str, Any], suits: ValueTest = lambda _: True) -> None:
    """Finds the column of stresses that the query's `relation` needs, among the columns that `suits` allows."""
    if "profiles" in members and unused.is_open("profile"):
        known = {str(name).lower() for name in members["profiles"]} if isinstance(members["profiles"], dict) else set()
        found = [profile for profile in unused if "profile" in profile.name.words]
        found = found or [profile for profile in unused if profile.distinct and profile.distinct <= known]
        unused.use_one("profile", found)
    if "relation" not in members:
        return
    _remove_units(unused, members["relation"], suits)
    varied, temperatures, others = _candidates(unused, suits)
    if unused.is_open("stress") and "profiles" not in members:
        named = {"arrhenius": temperatures, "inverse_power": others}.get(str(members["relation"]))
        found = named or temperatures + others or varied
        if len(found) != 1:
            choices = f" Each of {titles_of(found)} could be it." if found else ""
            advice = unused.table.choose("Name it with {}.", "stress", found)
            unused.add_ambiguity(f"No column is called `stress`.{choices}", advice)
            return
        if found == named or (named is None and (temperatures or others)):
            unused.use("stress", found[0].index)
        elif _is_time_the_stress(unused):
            time, other = unused.of("time"), found[0]
            unused.add_ambiguity(
                f"`{time.title}` is named like a time, but it has only a few distinct values, as a stress would.",
                unused.table.when("it is the stress", stress_column=time.index, time_column=other.index),
                unused.table.when("it is the time", stress_column=other.index, time_column=time.index),
            )
        else:
            unused.assume("stress", found[0], "no other column is suitable")
    if left_out := [profile.title for profile in temperatures + others if profile.index not in unused.table.cells]:
        unused.caution(
            f"{names(left_out)} varies too, but was left out. Its effect on life is mixed into that of the fitted "
            "stress.",
            send_to("A regression fits several stresses.", "/v1/regressions")
            if unused.table.header.layout == "life_data"
            else ask("Keep one of its levels with {}.", "where"),
        )


def _candidates(unused: UnusedColumns, suits: ValueTest) -> tuple[list[ColumnProfile], ...]:
    """The columns that could be the stress; those of them that are temperatures; and those named as other stresses."""
    varied = [profile for profile in unused if _may_be_stress(profile) and suits(profile)]
    temperatures = [profile for profile in varied if is_temperature(profile.name) or profile.heading == "T"]
    others = [
        profile
        for profile in varied
        if PATTERNS["other_stress"].search(profile.name.plain) and profile not in temperatures
    ]
    return varied, temperatures, others


def _remove_units(unused: UnusedColumns, relation: Any, suits: ValueTest) -> None:
    """Makes numbers of cells such as `85 °C`, unless a column of plain numbers is named as the relation's stress."""
    if not unused.is_open("stress"):
        for index in unused.table.header.candidates.get("stress", ()):
            remove_units(unused, index, relation)
        return
    _, temperatures, others = _candidates(unused, suits)
    if not {"arrhenius": temperatures, "inverse_power": others}.get(str(relation), temperatures + others):
        for profile in unused:
            if has_units(profile) and suits(profile):
                remove_units(unused, profile.index, relation)


def _is_time_the_stress(unused: UnusedColumns) -> bool:
    is_guessed = "time" in unused.table.header.columns and "time" not in unused.table.options.columns
    return is_guessed and may_be_a_stress(unused.of("time"))


def is_stress(profile: ColumnProfile) -> bool:
    """Whether it is named as a stress, and varies."""
    return _may_be_stress(profile) and (
        is_temperature(profile.name) or bool(PATTERNS["other_stress"].search(profile.name.plain))
    )


def _may_be_stress(profile: ColumnProfile) -> bool:
    is_label = profile.names_rows or names_an_identifier(profile.name)
    return profile.numeric and len(profile.distinct) > 1 and not is_label


def stress_unit(
    unused: UnusedColumns, temperatures: list[ColumnProfile], members: Mapping[str, Any], use: Any
) -> dict[str, str]:
    """The member `stress_unit`, where the columns' names give it. It holds for the stresses of `use` too."""
    units = {temperature_unit(profile.name) for profile in temperatures} - {None}
    titles = titles_of(temperatures)
    if "stress_unit" in members and len(units) == 1 and members["stress_unit"] not in [*units]:
        named = str(*units)
        message = f"{titles} seems to be in {named}, but was read in {members['stress_unit']}, as `stress_unit` says."
        unused.table.warn(
            "stress_unit_differs", message, when(f"every temperature is in {named}", {"stress_unit": named})
        )
    if "stress_unit" in members or not temperatures:
        return {}
    hottest = max(np.max(profile.known, initial=-np.inf) for profile in temperatures)
    coldest = min(np.min(profile.known, initial=np.inf) for profile in temperatures)
    if len(units) > 1 or (
        not units and coldest < COLDEST_LIKELY_KELVIN and unused.table.header.ranks.get("stress", 9) > 1
    ):
        advice = choose("Add `stress_unit=celsius`, `fahrenheit` or `kelvin`.", "stress_unit", _UNITS)
        unused.add_ambiguity(f"The unit of {titles} is not clear.", advice)
    if len(units) != 1 or (unit := str(units.pop())) == "kelvin":
        return {}
    confirmed = when(f"every temperature is in {unit}", {"stress_unit": unit})
    if any(isinstance(value, int | float) and value > max(hottest, 250) for value in use):
        message = (
            f"{titles} is in {unit}, but the query has a temperature above any in the table, which may be in another "
            "unit."
        )
        unused.add_ambiguity(f"{message} Give the query's temperatures in {unit} too.", confirmed)
    message = f"{titles} was read in {unit}, and so were the query's temperatures."
    unused.table.warn("stress_unit_assumed", message, confirmed._replace(sentence=""))
    return {"stress_unit": unit}
