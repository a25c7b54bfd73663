"""A reserve's CSV: a row for each product. The total has a row only on request, since programs add the columns up."""

from service.operations.json_objects import dump
from service.operations.warranty.reserves.result import ProductFigures
from service.rendering.table import Row, leaves, members
from service.rendering.views.warranty.reserve_lines import ReserveLines

MOST_PARTS = 10
# Callers may read the columns by position, so these members come after all the others, wherever the JSON has them.
_APPENDED = ("extended_cover", "assumptions.usage_limit", "assumptions.usage_per_month", "assumptions.batch_months")


def product_rows(lines: ReserveLines) -> list[Row]:
    """A column is appended only if it applies to some row. Figures of all products are in the first row."""
    fixed: list[Row] = []
    appended: list[Row] = []
    for product in lines.result.products:
        flat = {key: value for key, value in leaves(dump(product)) if key not in ("parts", "scenarios")}
        fixed.append({key: value for key, value in flat.items() if not key.startswith(_APPENDED)})
        own = {key: value for key, value in flat.items() if key.startswith(_APPENDED) and value is not None}
        own |= _scenarios(product) | (_parts(product) if lines.parts else {}) | ({} if appended else _overall(lines))
        appended.append(own)
    keys = [*members(fixed), *sorted(members(appended), key=_place)]
    rows = [{**first, **second} for first, second in zip(fixed, appended, strict=True)]
    if lines.result.settings.get("total_row"):
        rows.append({**dict(leaves(dump(lines.result.total))), "product": "Total"})
    return [{key: row.get(key) for key in keys} for row in rows]


def _place(key: str) -> tuple[int, int]:
    """Keep the columns of one kind together, and those of a list in its order."""
    kind, entry, *_ = key.split(".")
    kinds = ("extended_cover", "assumptions", "scenarios", "parts", "other_parts", "all_products")
    return kinds.index(kind), int(entry) if entry.isdigit() else 0


def _scenarios(product: ProductFigures) -> dict[str, object]:
    return {
        f"scenarios.{index}.{key}": value
        for index, row in enumerate(product.scenarios)
        for key, value in (("name", row.name), ("cost_per_unit.estimate", row.cost_per_unit.estimate))
    }


def _parts(product: ProductFigures) -> dict[str, object]:
    """The largest parts, and the rest together, so that they add up to the product's reserve."""
    columns: dict[str, object] = {}
    for index, row in enumerate(product.parts[:MOST_PARTS]):
        columns |= {f"parts.{index}.part": row.part, f"parts.{index}.reserve.estimate": row.reserve.estimate}
    if rest := product.parts[MOST_PARTS:]:
        columns["other_parts.reserve.estimate"] = sum(row.reserve.estimate or 0 for row in rest)
    return columns


def _overall(lines: ReserveLines) -> dict[str, object]:
    columns: dict[str, object] = {}
    if (campaigns := lines.result.campaigns) and campaigns.claims_to_date:
        columns |= {f"all_products.campaigns.{key}": value for key, value in vars(campaigns).items()}
    if lines.budget:
        next_year = lines.result.budget[:12]
        columns["all_products.budget.next_12_months"] = sum(month.cost.estimate or 0 for month in next_year)
    return columns
