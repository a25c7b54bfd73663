"""Warnings of the columns that were passed over and could change the reserve, each with the option that settles it."""

import re

import numpy as np

from service.tables.exports.export import Export
from service.tables.exports.roles import is_known, other_dates, rank, undoing_words
from service.tables.names import hinted, meaning
from service.tables.refusals import names
from service.tables.roles import DESCRIPTIONS, IN_PART

_FRACTION = re.compile(r"[.,]\d?[1-9]")


def warn_of_unused(export: Export) -> None:
    _name_empty(export)
    _name_loose_start(export)
    unused, settled = export.unused, export.options.columns
    for role in ("date", "service_date", "failure_date", "quantity", "cost", "product"):
        if role in export.roles and role not in settled:
            rivals = [one for one in export.rivals.get(role, ()) if one in unused and _differ(export, role, one)]
            if rivals:
                export.warn(
                    "column_chosen",
                    f"`{export.column_names[role]}` was read as {DESCRIPTIONS[export.kind][role].partition(';')[0]}, and not "
                    f"{names(map(export.name, rivals))}. Choose with {export.option(role)}.",
                )
    rivals = [
        one for role, columns in export.rivals.items() if role in export.roles or role == "order" for one in columns
    ]
    others = [column for column in unused if column not in (*rivals, *export.passed_over) and export.sample(column)]
    others = [one for one in others if all(rank(export.kind, role, export.name(one)) is None for role in settled)]
    second = "service_date" if export.kind == "sales" else "failure_date"
    dated = [column for column in other_dates(export) if column in others]
    if dated and not {"date", second} <= settled.keys():
        _ignored(
            export,
            dated,
            f"If it holds dates that matter, name it with {export.option('date')} or {export.option(second)}.",
        )
    undoing = [
        column
        for column in others
        if undoing_words(export, column) or (hinted("undoing", export.name(column)) and _is_marked(export, column))
    ]
    if undoing and not {"status", "cancelled"} & settled.keys():
        _ignored(
            export,
            undoing,
            f"If it marks rows that do not count, "
            f"name it with {export.option('status')} or {export.option('cancelled')}.",
        )
    unknown = [
        column
        for column in others
        if column not in (*dated, *undoing)
        and not hinted("other_subjects", export.name(column))
        and not hinted("other_dates", export.name(column))
        and not any(is_known(kind, export.name(column)) for kind in ("sales", "claims"))
    ]
    sorting = [one for one in unknown if hinted("kinds", export.name(one)) and _is_sorting(export, one)]
    if sorting and not {"status", "type"} & settled.keys():
        role = "type" if export.kind == "sales" else "status"
        _ignored(export, sorting, f"If it tells rows that count from others, name it with {export.option(role)}.")
    _name_vacancies(export, [one for one in unknown if one not in sorting and set(export.sample(one)) - {"0", "1"}])


def _is_sorting(export: Export, column: int) -> bool:
    """A few words. A product's type or a tax's is no kind of row."""
    if hinted("other_kinds", export.name(column)):
        return False
    return len(set(export.sample(column))) < 10 and 1 < export.cells(column).variety < 10


def _name_vacancies(export: Export, unknown: list[int]) -> None:
    vacant = DESCRIPTIONS[export.kind].keys() - export.roles.keys() - export.options.columns.keys()
    numeric = [
        column
        for column in unknown
        if export.profile(column).has_amounts and not re.match(r"[^\W\d]+-?\d", export.sample(column)[0])
    ]
    whole = [column for column in numeric if not any(map(_FRACTION.search, export.sample(column)))]
    if "quantity" in vacant and "serial" not in export.roles and whole:
        _ignored(
            export,
            whole,
            f"Each row was read as one unit. If it counts units, name it with {export.option('quantity')}.",
        )
    if {"cost", "home_cost", "cost_part", "unit_cost"} <= vacant and numeric:
        _ignored(export, numeric, f"If it holds the claims' costs, name it with {export.option('cost')}.")
    repeating = [one for one in unknown if 1 < len(set(export.sample(one))) <= len(export.sample(one)) / 2]
    if export.kind == "sales" and "product" in vacant and (texts := [one for one in repeating if one not in numeric]):
        _ignored(
            export,
            texts,
            f"All rows were read as one product. If it holds products, name it with {export.option('product')}.",
        )
    worded = [one for one in repeating if one not in numeric and len(set(export.sample(one))) <= 6]
    if export.kind == "claims" and {"status", "cancelled", "approved", "rejected"} <= vacant and worded:
        _ignored(
            export,
            worded,
            f"Every claim was read as accepted. If it holds statuses, name it with {export.option('status')}.",
        )


def _ignored(export: Export, columns: list[int], advice: str) -> None:
    if len(columns) > 1:
        advice = advice.replace("If it ", "If one ")
    export.warn("column_ignored", f"Not used: {names(map(export.name, columns), 6)}. {advice}")


def _is_marked(export: Export, column: int) -> bool:
    return any(text.strip("0.,") and not meaning(text, ("no",)) for text in set(export.sample(column)))


def _differ(export: Export, role: str, rival: int) -> bool:
    chosen, other = export.cells(export.roles[role][0]), export.cells(rival)
    if role == "product":  # A name beside a code parts the rows in the same way.
        return export.kind == "sales" and chosen.variety != other.variety
    return (
        not chosen.texts.equals(other.texts)
        or not np.array_equal(chosen.empty, other.empty)
        or chosen.floats is not None
    )


def warn_of_unused_terms(products: Export) -> None:
    numeric = [one for one in products.unused if re.match(r"\W?\d", "".join(products.sample(one)[:1]))]
    vacant = {"warranty_length", "cost_per_claim"} - products.roles.keys() - products.options.columns.keys()
    for role, hint in (("warranty_length", "cover"), ("cost_per_claim", "claims")):
        if role in vacant and (found := [one for one in numeric if hinted(hint, products.name(one))]):
            _ignored(
                products, found, f"If it holds {DESCRIPTIONS['products'][role]}, name it with {products.option(role)}."
            )


def _name_empty(export: Export) -> None:
    for role in ("product", "quantity") if export.kind == "sales" else ("cost", "status"):
        if role not in export.roles and role not in export.options.columns and export.kept.any():
            named = [one for one in export.unused if rank(export.kind, role, export.name(one)) in range(IN_PART)]
            if empty := [one for one in named if not export.sample(one)]:
                export.warn("column_empty", f"{names(map(export.name, empty))} is empty. See {export.option(role)}.")


def _name_loose_start(export: Export) -> None:
    """A unit that nobody registered is in service all the same."""
    column = export.column("service_date")
    if column is None or "service_date" in export.options.columns or column == export.column("date"):
        return
    if rank("sales", "service_date", export.name(column)) not in (0, 1):
        message = f"`{export.name(column)}` was read as the start of cover, and a unit with none as not yet in service."
        export.warn("column_assumed", f"{message} If not, add `sales.service_date_column=none`.")
