"""Filters that leave the sales and the claims about different units."""

from collections.abc import Iterator

from service.tables.conditions import RowCondition, written
from service.tables.exports.export import Export
from service.tables.refusals import Advice, ask
from service.vocabulary import folded, key

_CODE = "filter_on_one_table"


def warn_of_one_sided_filters(sales: Export, claims: Export) -> None:
    # A claim that has only a serial or an order finds no sale once its own is filtered out, and is left out too.
    follows_sales = bool(claims.roles.keys() & {"serial", "order"}) and "sale_date" not in claims.roles
    for column, condition in _one_sided(sales, claims):
        if not follows_sales and not (column == sales.column("product") and "product" in claims.roles):
            message = (
                f"`where` filtered the sales by `{sales.name(column)}`, but not the claims. Claims on the excluded "
                "sales may be counted against the remaining units, which makes the claim rate too high."
            )
            advice = _likewise(claims, sales.name(column), condition) or ask(
                "Leave those claims out with {}.", "claims.where"
            )
            sales.warn(_CODE, message, advice)
    for column, condition in _one_sided(claims, sales):
        if likewise := _likewise(sales, claims.name(column), condition):
            message = (
                f"`where` filtered the claims by `{claims.name(column)}`, but not the sales. All the units still "
                "count, which makes the claim rate and the cost per unit too low."
            )
            claims.warn(_CODE, message, likewise)


def _one_sided(export: Export, other: Export) -> Iterator[tuple[int, RowCondition]]:
    """The conditions, each after its column, on something other than a status that `other` is not filtered by."""
    if not export.table.filtered_rows.size:
        return
    statuses = {column for role in ("status", "type", "cancelled") for column in export.roles.get(role, ())}
    names = {key(other.name(column)) for column in other.table.filter_columns}
    for condition in export.options.where:
        column = export.table.header.find(condition.column, "where")
        has_twin = any(_values(condition) == _values(theirs) for theirs in other.options.where)
        if column not in statuses and key(export.name(column)) not in names and not has_twin:
            yield column, condition


def _values(condition: RowCondition) -> set[str]:
    return set(map(folded, condition.values))


def _likewise(export: Export, name: str, condition: RowCondition) -> Advice | None:
    """Advises the same condition on this table, if it has a column of that name which the condition would part."""
    for column in export.columns:
        if key(export.name(column)) == key(name):
            held = set(map(folded, export.cells(column).distinct))
            if held & _values(condition) and held - _values(condition):
                own = condition._replace(column=export.table.header.reference(column))
                return export.when(
                    f"the {export.kind} should be filtered in the same way", where=written([*export.options.where, own])
                )
    return None
