"""Warnings of the columns that were passed over and could change the reserve, each with the option that settles it."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from service.tables.exports.export import Export
from service.tables.exports.roles import DETAILS, is_known, other_dates, rank, undoing_words
from service.tables.names import hinted, meaning
from service.tables.options import NO_COLUMN
from service.tables.refusals import ask, names
from service.tables.roles import DESCRIPTIONS, IN_PART

_FRACTION = re.compile(r"[.,]\d?[1-9]")
_UNCALCULATED = "#uncalculated formula"  # as the workbook's reader, which runs in another process, writes it


def warn_of_unused(export: Export) -> None:
    """Warns of each kind of unused column that could change the result."""
    _name_empty(export)
    _name_uncalculated(export)
    _name_loose_start(export)
    _name_rivals(export)
    settled = export.options.columns
    needed = settled.keys() - DETAILS
    rivals = [one for role, found in export.rivals.items() if role in export.roles or role == "order" for one in found]
    others = [one for one in export.unused if one not in (*rivals, *export.passed_over) and export.sample(one)]
    others = [one for one in others if all(rank(export.kind, role, export.name(one)) is None for role in needed)]
    second = "service_date" if export.kind == "sales" else "failure_date"
    dated = [column for column in other_dates(export) if column in others]
    if not {"date", second} <= settled.keys():
        export.ignore(dated, "holds dates that should be used", "date", second)
    undoing = [one for one in others if undoing_words(export, one) or _is_marked(export, one)]
    if not {"status", "cancelled"} & settled.keys():
        export.ignore(undoing, "marks rows that do not count", "status", "cancelled")
    unknown = [one for one in others if one not in (*dated, *undoing) and _is_unknown(export.name(one))]
    kinds = [one for one in others if one not in (*dated, *undoing) and hinted("kinds", export.name(one))]
    sorting = [one for one in kinds if not hinted("other_subjects", export.name(one)) and _is_sorting(export, one)]
    if not {"status", "type"} & settled.keys():
        export.ignore(sorting, "says which rows count", "type" if export.kind == "sales" else "status")
    _name_vacancies(export, [one for one in unknown if one not in sorting and set(export.sample(one)) - {"0", "1"}])


def _name_rivals(export: Export) -> None:
    for role in ("date", "service_date", "failure_date", "quantity", "cost", "product"):
        if role in export.roles and role not in export.options.columns:
            rivals = [one for one in export.rivals.get(role, ()) if one in export.unused and _differ(export, role, one)]
            if rivals:
                holds, titles = DESCRIPTIONS[export.kind][role].partition(";")[0], names(map(export.name, rivals))
                advice = export.choose("Choose with {}.", role, [*export.roles[role], *rivals])
                export.warn(
                    "column_chosen",
                    f"`{export.column_names[role]}` was read as {holds}. It was chosen over {titles}.",
                    advice,
                )


def _is_unknown(title: str) -> bool:
    is_other = hinted("other_subjects", title) or hinted("other_dates", title)
    return not (is_other or is_known("sales", title) or is_known("claims", title))


def _is_sorting(export: Export, column: int) -> bool:
    """Whether it sorts the rows that count into a few kinds. The type of a product, a tax or a charge does not."""
    if hinted("other_kinds", export.name(column)) or len(set(export.sample(column))) >= 10:
        return False
    cells = export.cells(column).take(np.flatnonzero(export.kept))
    return 1 < cells.variety < 10 and sum(not meaning(cell, ("charge",)) for cell in cells.distinct) > 1


def _name_vacancies(export: Export, unknown: list[int]) -> None:
    vacant = DESCRIPTIONS[export.kind].keys() - export.roles.keys() - export.options.columns.keys()
    numeric = [
        column
        for column in unknown
        if export.profile(column).has_amounts and not re.match(r"[^\W\d]+-?\d", export.sample(column)[0])
    ]
    whole = [column for column in numeric if not any(map(_FRACTION.search, export.sample(column)))]
    if "quantity" in vacant and "serial" not in export.roles:
        export.ignore(whole, "counts units", "quantity", assumed="Each row was read as one unit.")
    if {"cost", "home_cost", "cost_part", "unit_cost"} <= vacant:
        export.ignore(numeric, "holds the claims' costs", "cost")
    repeating = [one for one in unknown if 1 < len(set(export.sample(one))) <= len(export.sample(one)) / 2]
    texts = [one for one in repeating if one not in numeric]
    if export.kind == "sales" and "product" in vacant:
        export.ignore(texts, "holds products", "product", assumed="All rows were read as one product.")
    if export.kind == "claims" and {"status", "cancelled", "approved", "rejected"} <= vacant:
        worded = [one for one in texts if len(set(export.sample(one))) <= 6]
        export.ignore(worded, "holds statuses", "status", assumed="Every claim was read as accepted.")


def _is_marked(export: Export, column: int) -> bool:
    """Whether it is named as marking cancelled rows, and marks some."""
    marks = (text for text in set(export.sample(column)) if text.strip("0.,") and not meaning(text, ("no",)))
    return hinted("undoing", export.name(column)) and any(marks)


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
    vacant = (
        {"warranty_length", "cost_per_claim", "usage_limit"} - products.roles.keys() - products.options.columns.keys()
    )
    for role, hint in (("warranty_length", "cover"), ("cost_per_claim", "claims"), ("usage_limit", "distance")):
        if role in vacant and (found := [one for one in numeric if hinted(hint, products.name(one))]):
            products.ignore(found, f"holds {DESCRIPTIONS['products'][role]}", role)


def warn_of_limits_in_sales(sales: Export, request: Mapping[str, Any]) -> None:
    """A limit on usage is one of a product's terms, and is not read from its sales."""
    columns = [one for one in sales.unused if rank("products", "usage_limit", sales.name(one)) == 0]
    listed = request.get("products")
    terms = [request, *(listed if isinstance(listed, list) else ())]
    if columns and not any(isinstance(own, dict) and "usage_limit" in own for own in terms):
        advice = ask("If cover ends at a usage, give {}, or send a table of products with this column.", "usage_limit")
        sales.warn("column_ignored", f"Not used: {names(map(sales.name, columns))}.", advice)


def _name_empty(export: Export) -> None:
    for role in ("product", "quantity") if export.kind == "sales" else ("cost", "status"):
        if role not in export.roles and role not in export.options.columns and export.kept.any():
            named = [one for one in export.unused if rank(export.kind, role, export.name(one)) in range(IN_PART)]
            if empty := [one for one in named if not export.sample(one)]:
                advice = export.when("the table has no such column", **{f"{role}_column": NO_COLUMN})
                export.warn("column_empty", f"{names(map(export.name, empty))} is empty.", advice)


def _name_uncalculated(export: Export) -> None:
    if columns := [one for one in export.unused if _UNCALCULATED in export.sample(one)]:
        message = (
            f"Not used: {names(map(export.name, columns), 6)}, whose formulas were never calculated. To use them, open "
            "the workbook in a spreadsheet program and save it again."
        )
        export.warn("formulas_not_calculated", message)
        export.passed_over += columns


def _name_loose_start(export: Export) -> None:
    """Warns if cover starts at a date such as that of registration, which units in service may lack."""
    column = export.column("service_date")
    if column is None or "service_date" in export.options.columns or column == export.column("date"):
        return
    if rank("sales", "service_date", export.name(column)) not in (0, 1):
        message = (
            f"`{export.name(column)}` was read as the start of cover. Units for which it is blank were treated as not "
            "yet in service."
        )
        export.warn(
            "column_assumed", message, export.when("the column means something else", service_date_column=NO_COLUMN)
        )
