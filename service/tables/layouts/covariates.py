"""Life data with a column for each covariate."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from service.operations.schemas.row_columns import MOST_COVARIATES
from service.tables.layout import Contents
from service.tables.layouts import life_data
from service.tables.layouts.life_data import ambiguities, stresses
from service.tables.layouts.life_data.rows import LifeTable, labels_of
from service.tables.layouts.life_data.statuses import are_status_words
from service.tables.layouts.life_data.stress_cells import remove_units
from service.tables.names import names_a_category, names_an_identifier
from service.tables.profiles import ColumnProfile, rough_number
from service.tables.refusals import ask, names, refuse
from service.tables.roles import OWN
from service.tables.table import Table
from service.tables.unused import UnusedColumns
from service.vocabulary import MISSING, folded

MOST_LEVELS = 50
_TRANSFORMS = ("linear", "log", "arrhenius", "category")


def _read(table: Table, members: Mapping[str, Any]) -> Contents:
    unused, conditions = UnusedColumns(table), _conditions(members.get("at"))
    factors = list(_factors(members.get("terms"), table.header.names))
    wanted = [name for name, _ in factors] + ([members["strata"]] if isinstance(members.get("strata"), str) else [])
    chosen = {name: table.header.find(name, "terms") for name in wanted}
    _take_from_roles(table, chosen)
    for name, transform in factors:
        if transform in ("linear", "log", "arrhenius"):
            remove_units(unused, chosen[name], transform)
    ambiguities.find_status(unused)
    defaults = [] if "terms" in members else [profile for profile in unused if _is_covariate(unused, profile)]
    chosen = {profile.title: profile.index for profile in defaults} | chosen
    categories = {
        profile.index for profile in defaults if names_a_category(profile.name) or names_an_identifier(profile.name)
    }
    numeric = {name: index for name, index in chosen.items() if unused.at(index).numeric and index not in categories}
    lives = LifeTable(unused, numeric)
    if "terms" not in members:
        _settle_defaults(unused, defaults, chosen)
    for name, index in chosen.items():
        is_number = name in numeric
        lives.covariates[name] = (
            lives.numbers.measures(index, MISSING) if is_number else labels_of(table, index, MISSING - {"none"})
        )
    table.settings["covariates"] = list(chosen)
    if conditions is not None:
        spelling = {index: name for name, index in chosen.items()}
        lives.request["at"] = [
            {spelling.get(table.header.find(name, "at"), name): value for name, value in condition.items()}
            for condition in conditions
        ]
    heated = dict.fromkeys(name for name, transform in factors if transform == "arrhenius")
    use = [condition.get(name) for condition in lives.request.get("at", ()) for name in heated]
    lives.request |= stresses.stress_unit(unused, [unused.at(chosen[name]) for name in heated], members, use)
    lives.judge_unused()
    return lives.contents()


def _factors(terms: Any, titles: list[str]) -> Iterator[tuple[str, Any]]:
    """The covariates that the terms name, each with its transform. What is misshapen is left for the route."""
    for term in terms if isinstance(terms, list) else ():
        if isinstance(term, str):
            for part in [term] if term in titles else map(str.strip, term.split("*")):
                name, _, transform = part.rpartition(":")
                yield (name, transform) if part not in titles and transform in _TRANSFORMS else (part, None)
        elif isinstance(term, dict) and isinstance(term.get("covariate"), str):
            yield term["covariate"], term.get("transform")
        elif isinstance(term, dict):
            yield from _factors(term.get("interaction"), titles)


def _conditions(at: Any) -> list[dict[str, Any]] | None:
    """The conditions of `at` as a list. `at.volts=150,200&at.lot=east` is two conditions."""
    if not isinstance(at, dict):
        return at if isinstance(at, list) and all(isinstance(condition, dict) for condition in at) else None
    lists = {
        name: list(map(_typed, value.split(","))) if isinstance(value, str) else [value] for name, value in _flat(at)
    }
    size = max(map(len, lists.values()), default=0)
    if not set(map(len, lists.values())) <= {1, size}:
        raise refuse("Each `at.NAME` needs one value, or as many as the others have.")
    return [{name: values[place % len(values)] for name, values in lists.items()} for place in range(size)]


def _flat(at: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Joins the steps of a name such as `ph.ecog` again, which the query took for nested members."""
    for name, value in at.items():
        yield from _flat(value, f"{prefix}{name}.") if isinstance(value, dict) else [(prefix + name, value)]


def _typed(text: str) -> str | float:
    number = rough_number(text := text.strip())
    return text if number != number else number


def _take_from_roles(table: Table, chosen: Mapping[str, int]) -> None:
    """Frees the columns that `terms` names from other roles, since a covariate may be called `frequency` or `cause`."""
    for role, index in table.header.columns.items():
        if index in chosen.values():
            if role in table.options.columns or role not in ("count", "entry", "mode"):
                message = f"`{table.header.name(index)}` cannot be both `{role}` and a covariate."
                raise refuse(message, table.choose("Set {}.", role))
            table.header = table.header.given(OWN, **{role: []})
    table.cells |= {index: table.column(index) for index in chosen.values()}


def _is_covariate(unused: UnusedColumns, profile: ColumnProfile) -> bool:
    values = profile
    if (
        profile.names_rows
        or not profile.name.whole
        or values.dated
        or len(values.distinct) < 2
        or are_status_words(values)
    ):
        return False
    if values.numeric and not (names_an_identifier(profile.name) or names_a_category(profile.name)):
        return not values.has_blanks and not unused.table.column(profile.index).empty.any()
    column = unused.table.column(profile.index)
    most = 10 if names_an_identifier(profile.name) and not names_a_category(profile.name) else MOST_LEVELS
    return column.variety <= min(most, len(column) / 2) and not any(
        folded(cell) in MISSING - {"none"} for cell in column.distinct
    )


def _settle_defaults(unused: UnusedColumns, defaults: list[ColumnProfile], chosen: Mapping[str, int]) -> None:
    table = unused.table
    if "time" in table.header.columns:
        ambiguities.check_time(unused)
    if not chosen or len(chosen) > MOST_COVARIATES:
        advice = ask("Name them with `terms`, as in `terms=volts:log,lot`.", "terms")
        unused.add_ambiguity(
            "The covariates could not be chosen automatically, because either no column or too many columns could be "
            "one.",
            advice,
        )
    table.cells |= {profile.index: table.column(profile.index) for profile in defaults}
    left_out = [profile.title for profile in unused if not profile.names_rows]
    note = (
        " These columns were left out, because they hold identifiers or dates, have blanks, or never vary: "
        f"{names(left_out)}."
        if left_out
        else ""
    )
    advice = ask("Choose them with `terms`.", "terms")
    table.warn("terms_assumed", f"The covariates were assumed to be {names(chosen)}.{note}", advice)


LAYOUT = replace(
    life_data.LAYOUT,
    name="covariates",
    title="life data with covariates",
    needs="`time`, `status` and a column for each covariate",
    roles={name: role for name, role in life_data.LAYOUT.roles.items() if name not in ("stress", "profile")},
    read=_read,
)
