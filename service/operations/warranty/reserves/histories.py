"""The matched records as one history for each product, under that product's terms."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from service.operations.schemas.fields import shown, some_of
from service.operations.warranty.reserves.records import MatchedRecords
from service.operations.warranty.reserves.request import (
    CORRECT_FUTURE_SALES,
    ExportsRequest,
    FutureSale,
    ReserveTerms,
)
from service.reliability.errors import InvalidInput, Notice, Remedy
from service.reliability.types import Indices, Mask
from service.reliability.warranty.periods import Label
from service.reliability.warranty.reserves.cautions import GIVE_COVER
from service.reliability.warranty.reserves.history import (
    DesignChange,
    History,
    ProductClaims,
    ProductSales,
    WarrantyTerms,
)
from service.reliability.warranty.reserves.months import Months
from service.reliability.warranty.reserves.untied import spread_over_cover

OLDEST_SALE = 50  # years before `as_of`
OLDEST_STOCK = 60  # months from build to sale; an earlier build date is taken for a placeholder
MOST_DESIGN_CHANGES = 12
_CORRECT_CHANGES = Remedy("Correct the design changes", ask="design_changes")
_LIST_PRODUCTS = Remedy("List each product once, by its name in the sales", ask="products")


def histories_of(
    request: ExportsRequest, records: MatchedRecords, future_sales: Sequence[FutureSale] = ()
) -> list[History]:
    """Return the history of each product that has a sale by `as_of`, in order of first appearance."""
    sales, claims, months = records.sales, records.claims, request.months
    sold, started = months.at(sales.sold), months.at(sales.started)
    started[started > 0] = np.nan
    if (ancient := sales.rows.used & (sold < -12 * OLDEST_SALE)).any():
        member = "service_date" if sales.sold[ancient.argmax()] == sales.started[ancient.argmax()] else "date"
        message = f"The date is over {OLDEST_SALE} years before `as_of`, so it is probably a placeholder. Correct it."
        raise InvalidInput(message, f"/sales/{ancient.argmax()}/{member}", [Remedy("Correct the date", ask="sales")])
    reported, failed, quantity = months.at(claims.reported), months.at(claims.failed), claims.rows.quantity
    unit_cost = np.where(quantity > 0, claims.cost / np.maximum(quantity, 1), claims.cost)
    usage, is_campaign = claims.usage, request.claims.members.get("campaign", np.zeros(len(request.claims), bool))
    built = months.at(sales.rows.days("build_date"))
    built = np.where((built <= sold + 1) & (built > sold - OLDEST_STOCK), np.minimum(built, sold), sold)
    changes, planned = list(stated_changes(request, records)), _planned_sales(future_sales, months, records.products)
    place, histories = np.zeros(sold.size, np.intp), []
    for name, label, terms, standard, sale_rows, rows in _covers(request, records):
        place[sale_rows] = np.arange(sale_rows.size)
        paid = np.where(np.isnan(claims.cost[rows]), quantity[rows] * (terms.cost_per_claim or 0), claims.cost[rows])
        columns = (column[rows] for column in (claims.exact, reported, failed, claims.number, unit_cost))
        own = ProductClaims._make((place[claims.sale[rows]], *columns, paid, records.parts[rows], usage[rows]))
        own_sales = ProductSales(*(column[sale_rows] for column in (sold, started, sales.units, built)))
        own_changes = sorted(
            {change for product, change in changes if change and product in (None, name)},
            key=lambda it: (it.built_from, str(it.part)),
        )
        if len(own_changes) > MOST_DESIGN_CHANGES:
            message = f"At most {MOST_DESIGN_CHANGES} design changes can be given for one product."
            raise InvalidInput(message, "/design_changes", [_CORRECT_CHANGES])
        regular, campaigns = own.select(~is_campaign[rows]), own.select(is_campaign[rows])
        if claims.untied:
            monthly = bool(sales.lookup.monthly.any())
            regular, campaigns = (spread_over_cover(some, own_sales, terms, monthly) for some in (regular, campaigns))
        future = planned.pop(name, None)
        histories.append(
            History(
                label, terms, own_sales, regular, campaigns, own_changes, future, standard, sale_rows, claims.untied
            )
        )
    for name in planned:
        message = (
            f"No unit of {shown(name)} had been sold by `as_of`, so there is no claim rate to apply to its future "
            "sales."
        )
        raise InvalidInput(message, "/future_sales", [CORRECT_FUTURE_SALES])
    return histories


def stated_changes(
    request: ExportsRequest, records: MatchedRecords
) -> Iterator[tuple[str | None, DesignChange | None]]:
    """Yield each change of design after the name of its product, which is None if it is made to all.

    A change to a part that has no claim has no effect, and is None.
    """
    parts = {name.upper(): place for place, name in enumerate(records.part_names)}
    for index, change in enumerate(request.design_changes):
        product = None if change.product is None else _sold_name(change.product, records.products)
        if change.product is not None and product not in records.products:
            message = f"No sale has the product {shown(change.product)}."
            raise InvalidInput(message, f"/design_changes/{index}/product", [_CORRECT_CHANGES])
        part = None if change.part is None else parts.get(str(change.part).strip().upper())
        start = request.months.start_of(change.built_from)
        yield product, DesignChange(start, part) if change.part is None or part is not None else None


def _planned_sales(
    sales: Sequence[FutureSale], months: Months, products: list[str | None]
) -> dict[str | None, ProductSales]:
    rows: dict[str | None, list[FutureSale]] = {}
    for index, sale in enumerate(sales):
        name = _sold_name(sale.product, products)
        if name not in products:
            message = (
                f"No sale has the product {shown(name)}."
                if name
                else "Missing. The sales have several products, so name the one that this sale is for."
            )
            raise InvalidInput(message, f"/future_sales/{index}/product", [CORRECT_FUTURE_SALES])
        if sale.quantity:
            rows.setdefault(name, []).append(sale)
    planned = {}
    for name, own in rows.items():
        sold = months.at(np.array([sale.date for sale in own], "datetime64[D]"))
        planned[name] = ProductSales(sold, sold * np.nan, np.array([sale.quantity for sale in own], float), sold)
    return planned


def _sold_name(name: Label | None, products: list[str | None]) -> str | None:
    """The sales' own name for a product. Where they have only one product, a name that is left out stands for it."""
    if products == [None] or (name is None and len(products) == 1):
        return products[0]
    if name is None or (text := str(name).strip()) in products:
        return None if name is None else text
    return next((known for known in products if known and _normalised(known) == _normalised(text)), text)


def unused_design_changes(request: ExportsRequest, records: MatchedRecords) -> Iterator[Notice]:
    known = {name.upper() for name in records.part_names}
    named = [change.part for change in request.design_changes if change.part is not None]
    if unknown := [part for part in named if str(part).strip().upper() not in known]:
        message = (
            f"No claim has the part {some_of(unknown)}, so its design change had no effect. Check the part's name."
        )
        yield Notice("design_change_unused", message, (_CORRECT_CHANGES,))


class _CoverRows(NamedTuple):
    product: str | None
    label: str | None  # the product's name, with the length of the cover if that is not the usual one
    terms: WarrantyTerms
    standard: float | None  # the usual length, if this cover is longer
    sales: Indices
    claims: Indices


def _covers(request: ExportsRequest, records: MatchedRecords) -> Iterator[_CoverRows]:
    """Yield each product with its rows of sales and of claims.

    Units with a cover of their own become a separate product of the same family.
    """
    names, sales, claims, *_ = records
    listed = _listed_terms(request, names)
    sales_rows = _by_product(sales.product, sales.rows.used & (sales.rows.quantity > 0), len(names))
    claims_rows = _by_product(sales.product[claims.sale], claims.rows.used, len(names))
    for name, own_sales, own_claims in zip(names, sales_rows, claims_rows, strict=True):
        if not own_sales.size:
            continue
        terms = _terms(listed.get(name, request), request, name)
        if sales.cover is None or np.isnan(sales.cover[own_sales]).all():
            yield _CoverRows(name, name, terms, None, own_sales, own_claims)
            continue
        usual = terms.warranty_length
        sold, claimed = (np.nan_to_num(sales.cover[rows], nan=usual) for rows in (own_sales, claims.sale[own_claims]))
        # The usual cover comes first, so that it is the one that future sales have.
        for length in sorted(np.unique(sold).tolist(), key=lambda length: length != usual):
            label = name if length == usual else f"{name or 'Units'} ({length:g} months)"
            own, standard = (
                terms._replace(warranty_length=length, family=terms.family or name),
                usual if length > usual else None,
            )
            yield _CoverRows(name, label, own, standard, own_sales[sold == length], own_claims[claimed == length])


def _by_product(product: Indices, used: Mask, count: int) -> list[Indices]:
    rows = np.flatnonzero(used)
    rows = rows[np.argsort(product[rows].astype(np.min_scalar_type(count)), kind="stable")]
    return np.split(rows, np.bincount(product[rows], minlength=count).cumsum()[:-1])


def _normalised(name: object) -> str:
    return str(name).strip().upper().lstrip("0")


def _listed_terms(request: ExportsRequest, products: list[str | None]) -> dict[str | None, ReserveTerms]:
    """Key the entries of `products` by the sales' own names. A name is matched as a claim's product is."""
    names, exact = {_normalised(name): name for name in products if name is not None}, set(products)
    listed: dict[str | None, ReserveTerms] = {}
    for index, entry in enumerate(request.products):
        name: str | None = str(entry.product).strip()
        if products == [None] and len(request.products) == 1:
            name = None
        elif name not in exact:
            name = names.get(_normalised(name), name)
        if name in listed:
            raise InvalidInput(f"{shown(name)} is listed twice.", f"/products/{index}/product", [_LIST_PRODUCTS])
        listed[name] = entry
    return listed


def unsold_products(request: ExportsRequest, products: list[str | None]) -> Iterator[Notice]:
    """Warn of a name in `products` that may be misspelt, since its product then takes the default terms."""
    listed = _listed_terms(request, products)
    unsold, unlisted = listed.keys() - products, set(products) - listed.keys()
    if unsold and unlisted:
        extra, lacking = (
            ", ".join(sorted(map(shown, some))[:5]) + (", ..." if len(some) > 5 else "") for some in (unsold, unlisted)
        )
        message = (
            f"`products` lists {extra}, which no sale has. It does not list {lacking}, for which the default terms "
            "were used. Check the names."
        )
        yield Notice("product_not_sold", message, (_LIST_PRODUCTS,))


def _terms(own: ReserveTerms, defaults: ReserveTerms, name: str | None) -> WarrantyTerms:
    given = vars(defaults) | {member: value for member, value in vars(own).items() if value is not None}
    terms = WarrantyTerms._make(given[member] for member in WarrantyTerms._fields)
    if terms.warranty_length is None:
        whose = "Missing" if name is None else f"Missing for {shown(name)}"
        message = f"{whose}. Give the months of cover here, or for each product in `products`."
        raise InvalidInput(
            message, "/warranty_length", [GIVE_COVER, Remedy("Give each product's cover", ask="products")]
        )
    return terms._replace(family=None if terms.family is None else str(terms.family).strip() or None)
