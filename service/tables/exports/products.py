"""Each product's terms, from a table of products or from columns of the sales."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from service.operations.problems import Problem
from service.operations.warranty.reserves.columns import LONGEST_COVER
from service.reliability.types import Array, Indices
from service.tables.column import Column
from service.tables.exports.amounts import Amounts
from service.tables.exports.cover_ends import CoverEnds
from service.tables.exports.export import Export, mask_of
from service.tables.exports.options import MONTHS_IN
from service.tables.exports.roles import rank
from service.tables.exports.sales import Sales
from service.tables.exports.usage import read_limits
from service.tables.numbers import number
from service.tables.options import NO_COLUMN
from service.tables.refusals import Advice, ask, choose, listing, quoted
from service.vocabulary import MISSING, VOCABULARY, Cell, folded, key, label

Terms = list[dict[str, Any]]

_UNITS: dict[str, str] = VOCABULARY["calendar"]["units"]
_LENGTH = re.compile(rf"\D*?(\d+(?:[.,]\d+)?)[ -]?(?:({'|'.join(_UNITS.values())})\b\D*)?")
# With no unit, a shorter cover is more likely in years, and a longer one in days.
_LIKELY_MONTHS = (6, 89)
MOST_COVERS = 5  # of one product


def _unit_of(word: str) -> str | None:
    return next((unit for unit, words in _UNITS.items() if re.fullmatch(words, word)), None)


def _unit_in(name: str) -> str | None:
    words = re.findall(r"[^\W\d_]{2,}", folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)))
    ending = re.search(r"(monate|jahre|tage|days|months|years)$", key(name))
    return next(filter(None, map(_unit_of, [*words[::-1], *(ending.groups() if ending else ())])), None)


def months_of(export: Export, role: str) -> Array:
    """A column of lengths, in months. The unit is in the cell, in a column of its own, in the query or in the name."""
    column = export.roles[role][0]
    cells = export.cells(column)
    matches = {cell: _LENGTH.fullmatch(folded(cell)) for cell in cells.distinct}
    odd = {cell for cell, match in matches.items() if not match and folded(cell) not in MISSING}
    export.table.fault_cells(odd, column, "Must be a length, such as 24 or 2 years, not {}.")

    def size(cell: Cell) -> float:
        match = matches[cell]
        return np.nan if not match or folded(cell).startswith("-") else number(match[1].replace(",", "."), "point")

    sizes = cells.map(size)
    factors = cells.map(lambda cell: _months_in((match := matches[cell]) and match[2]))
    if role == "warranty_length" and (units := export.column("warranty_unit")) is not None:
        factors = np.where(np.isnan(factors), export.cells(units).map(lambda cell: _months_in(key(cell))), factors)
    unit = (role == "warranty_length" and export.options.length_unit) or _unit_in(export.name(column))
    plain = export.kept & np.isnan(factors) & (sizes > 0)
    if not unit and role == "warranty_length" and plain.any():
        (least, most), option = _LIKELY_MONTHS, f"{export.kind}.length_unit"
        if sizes[plain].max() < least or sizes[plain].min() > most:
            raise export.refuse(
                f"{quoted(cells[int(plain.argmax())])} has no unit, and is an unlikely number of months of cover.",
                choose(f"Add `{option}=` with `days`, `weeks`, `months` or `years`.", option, MONTHS_IN),
                rows=plain,
                column=column,
            )
    return _rounded(sizes * np.where(np.isnan(factors), MONTHS_IN[unit or "months"], factors))


def _months_in(word: str | None) -> float:
    return MONTHS_IN.get(_unit_of(word or "") or "", np.nan)


def _rounded(months: Array) -> Array:
    """Rounds lengths that are close to whole months, since 360, 365 and 366 days all mean a year."""
    whole = np.round(months)
    return np.where(np.abs(months - whole) < 0.015 * months, whole, months)


def read_products(export: Export, sales: Sales, usage_unit: str | None) -> tuple[Terms, np.ndarray]:
    """The terms of the products that were sold, and the row of each. `usage_unit` is that of the claims' readings."""
    if sales.products is None:
        advice = sales.export.choose("Name that column with {}.", "product")
        raise sales.export.refuse("A table of products was sent, but no column of the sales names the product.", advice)
    cells = export.cells(export.roles["product"][0])
    sold = set(sales.product.filter(sales.export.kept).unique().to_pylist())
    products = sales.products.of(cells)
    export.kept = products.where(sold.__contains__)
    terms: dict[str, Any] = {
        role: months_of(export, role)
        for role in ("warranty_length", "service_delay", "reporting_lag")
        if role in export.roles
    }
    for column in export.roles.get("cost_per_claim", ()):
        terms["cost_per_claim"] = Amounts(export, [column], []).sum_of_money([column], export.kept, None)
    if (limits := export.column("usage_limit")) is not None:
        terms["usage_limit"] = _usage_limits(export, limits, products, usage_unit)
    if "family" in export.roles:
        terms["family"] = export.texts(export.column("family")).to_pylist()
    if not terms:
        raise export.refuse(
            "No column gives a warranty term, such as the length of cover.",
            export.choose("Name such a column, for example with {}.", "warranty_length"),
        )
    export.check()
    found: dict[str, dict[str, Any]] = {}
    rows = []
    for row in np.flatnonzero(export.kept).tolist():
        own = {
            role: _plain(values[row])
            for role, values in terms.items()
            if values[row] is not None and values[row] == values[row]
        }
        name = label(products[row])
        if name not in found:
            rows.append(row)
        if found.setdefault(name, own) != own:
            raise export.refuse(
                f"{quoted(name)} is listed on an earlier row with different warranty terms. List each product once.",
                rows=np.arange(export.size) == row,
                column=export.column("product"),
            )
    export.table.settings["products_not_sold"] = int((~export.kept).sum())
    if absent := sorted(sold - found.keys() - {None}):
        export.warn(
            "products_not_listed",
            "Some products in the sales are not in this table, so they were given the default terms: "
            f"{listing(map(quoted, absent))}.",
        )
    return [{"product": name, **own} for name, own in found.items()], export.table.row_numbers[rows]


def _usage_limits(export: Export, column: int, products: Column, unit: str | None) -> Array:
    """A product that is listed with several limits gets the highest."""
    limits, highest = read_limits(export, unit), np.full(products.variety, np.nan)
    np.fmax.at(highest, products.codes, limits)
    if (lower := export.kept & (limits < highest[products.codes])).any():
        message = f"`{export.name(column)}` is lower in {export.where(lower)} than on another row of the same product."
        export.warn("cells_ignored", f"{message} The highest limit was used.")
    if "usage_limit" not in export.options.columns and rank("products", "usage_limit", export.name(column)):
        export.assume("usage_limit", column, "the usage at which cover ends")
    return highest[products.codes]


def _plain(value: Any) -> Any:
    return value if isinstance(value, str) else float(value)


def add_terms_of_sales(sales: Sales, terms: Terms, request: dict[str, Any], linked: bool) -> None:
    """The sales may give each product's cover and family. The request's own terms outrank them.

    Units can have a cover of their own only where claims are `linked` to them, by serial or order. Last days of cover
    give the starts of service too, and may extend the request's cover for some units.
    """
    export = sales.export
    if not export.roles.keys() & {"warranty_length", "warranty_end", "family"}:
        return
    products = Column.of([""] * export.size) if sales.product is None else Column(sales.product.fill_null(""))
    if products.variety > 10_000:
        return
    lengths, source = _cover_of_sales(sales, request)
    if ends := CoverEnds(sales, lengths) if "warranty_end" in sales.days else None:
        lengths, source = ends.lengths, ends.column if source is None else source
    families = export.texts(export.column("family"))
    has_family, listed = mask_of(families.is_valid()), {folded(str(own.get("product"))): own for own in terms}
    overruled = []
    for name, rows in products.groups().items():
        rows = rows[export.kept[rows]]
        own = request if sales.product is None else listed.get(folded(name), {})
        added: dict[str, Any] = {}
        if name and has_family[rows].any() and "family" not in own | request:
            added["family"] = families[int(rows[has_family[rows].argmax()])].as_py()
        given = own.get("warranty_length", request.get("warranty_length"))
        if not isinstance(given, int | float | None):  # The route refuses it.
            continue
        if ends:
            ends.read(rows, given)
        values, counts = np.unique(lengths[rows][~np.isnan(lengths[rows])], return_counts=True)
        if values.size and given is not None:
            others = values[np.abs(values - given) > 1]
            if ends and linked and given in values and _reserve_apart(sales, rows, lengths, others):
                values = np.where(np.isin(values, others), given, values)
            shares = counts / counts.sum()
            differs = shares[values != given].sum() > 0.05 or shares[np.abs(values - given) > 1].sum() > 0.01
            overruled += [name] if differs else []
        elif values.size:
            added["warranty_length"] = usual = float(values[counts.argmax()])
            mixed = counts.max() < 0.95 * counts.sum()
            # A few covers that are a month out come from rounding their last days.
            others = values[np.abs(values - usual) > (0 if mixed else 1)]
            is_apart = linked and _reserve_apart(sales, rows, lengths, others)
            if mixed and not is_apart:
                raise export.refuse(
                    f"{quoted(name) if name else 'The product'} has covers of "
                    f"{listing(f'{value:g}' for value in values)} months.",
                    ask("Give one `warranty_length`.", "warranty_length"),
                    export.choose(
                        "Or use {} to name a column that separates the units with different covers.", "product"
                    ),
                    rows=np.isin(lengths, others) & np.isin(np.arange(export.size), rows),
                    column=source,
                )
            if not is_apart and counts[np.isin(values, others)].sum() > 0.01 * counts.sum():
                export.warn(
                    "cover_differs",
                    f"Some units of {quoted(name)} have a different length of cover from the rest. They were given the "
                    f"usual {usual:g} months.",
                )
        if own is request or own:
            own.update(added)
        elif added and name:
            terms.append({"product": name, **added})
    if ends:
        ends.set_service_dates()
    if overruled and source is not None:
        of = f" for {listing(map(quoted, overruled))}" if sales.product is not None else ""
        message = (
            f"`{export.name(source)}` gives a different length of cover{of} from the `warranty_length` that was used."
        )
        export.warn("cover_differs", f"{message} To use the column instead, leave out `warranty_length`.")


def _reserve_apart(sales: Sales, rows: Indices, lengths: Array, others: Array) -> bool:
    """Gives those `rows` that have one of the `others` a cover of their own, unless the covers are too many or odd."""
    if not (0 < others.size < MOST_COVERS and others.min() > 0 and others.max() <= LONGEST_COVER):
        return False
    sales.cover = np.full(lengths.size, np.nan) if sales.cover is None else sales.cover
    sales.cover[rows] = np.where(np.isin(lengths[rows], others), lengths[rows], np.nan)
    return True


def _cover_of_sales(sales: Sales, request: Mapping[str, Any]) -> tuple[Array, int | None]:
    export = sales.export
    if (column := export.column("warranty_length")) is not None:
        try:
            lengths = months_of(export, "warranty_length")
            export.check()
            return lengths, column
        except Problem:
            has_other = "warranty_length" in request or "warranty_end" in sales.days
            if not has_other or "warranty_length" in export.options.columns:
                raise
            message = f"Not used: `{export.name(column)}`, which could not be read as months of cover."
            export.warn("column_ignored", message, export.when("it is not needed", warranty_length_column=NO_COLUMN))
            export.passed_over += export.roles.pop("warranty_length")
    return np.full(export.size, np.nan), None


def leave_out_uncovered(sales: Sales, terms: Terms) -> Terms:
    """Leaves out the sales of products with a cover of 0, such as spare parts. Gives the other products' terms."""
    bare = {own["product"] for own in terms if own.get("warranty_length") == 0}
    if bare and sales.product is not None:
        rows = Column(sales.product.fill_null("")).where(bare.__contains__)
        sales.export.leave_out(
            rows,
            "no_warranty",
            f"These products have a cover of 0 months: {listing(map(quoted, sorted(bare)))}.",
            Advice(),
        )
    return [own for own in terms if own.get("product") not in bare]
