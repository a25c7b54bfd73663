"""The matched records as one history for each product, under that product's terms."""

from collections.abc import Iterator

import numpy as np

from service.operations.schemas.fields import shown
from service.operations.warranty.reserves.records import MatchedRecords
from service.operations.warranty.reserves.request import ReserveTerms, WarrantyReserveRequest
from service.reliability.errors import InvalidInput, Notice, Remedy
from service.reliability.types import Indices, Mask
from service.reliability.warranty.reserves.cautions import GIVE_COVER
from service.reliability.warranty.reserves.history import History, ProductClaims, ProductSales, WarrantyTerms

OLDEST_SALE = 50  # years before `as_of`
_LIST_PRODUCTS = Remedy("List each product once, by its name in the sales", ask="products")


def histories_of(request: WarrantyReserveRequest, records: MatchedRecords) -> list[History]:
    """Return the history of each product that has a sale by `as_of`, in order of first appearance."""
    sales, claims, months = records.sales, records.claims, request.months
    sold, started = months.at(sales.sold), months.at(sales.started)
    started[started > 0] = np.nan
    if (ancient := sales.rows.used & (sold < -12 * OLDEST_SALE)).any():
        member = "service_date" if sales.sold[ancient.argmax()] == sales.started[ancient.argmax()] else "date"
        message = f"Is over {OLDEST_SALE} years before `as_of`, and so is likely a placeholder."
        raise InvalidInput(message, f"/sales/{ancient.argmax()}/{member}", [Remedy("Correct the date", ask="sales")])
    reported, failed, quantity = months.at(claims.reported), months.at(claims.failed), claims.rows.quantity
    unit_cost = np.where(quantity > 0, claims.cost / np.maximum(quantity, 1), claims.cost)
    place, histories = np.zeros(sold.size, np.intp), []
    for name, terms, sale_rows, rows in _covers(request, records):
        place[sale_rows] = np.arange(sale_rows.size)
        paid = np.where(np.isnan(claims.cost[rows]), quantity[rows] * (terms.cost_per_claim or 0), claims.cost[rows])
        columns = (column[rows] for column in (claims.exact, reported, failed, claims.number, unit_cost))
        own_claims = ProductClaims._make((place[claims.sale[rows]], *columns, paid))
        own_sales = ProductSales(sold[sale_rows], started[sale_rows], sales.units[sale_rows])
        histories.append(History(name, terms, own_sales, own_claims))
    return histories


def _covers(
    request: WarrantyReserveRequest, records: MatchedRecords
) -> Iterator[tuple[str | None, WarrantyTerms, Indices, Indices]]:
    """Yield each product with its rows of sales and of claims.

    Units with a cover of their own become a separate product of the same family.
    """
    names, sales, claims = records
    listed = _listed_terms(request, names)
    sales_rows = _by_product(sales.product, sales.rows.used & (sales.rows.quantity > 0), len(names))
    claims_rows = _by_product(sales.product[claims.sale], claims.rows.used, len(names))
    for name, own_sales, own_claims in zip(names, sales_rows, claims_rows, strict=True):
        if not own_sales.size:
            continue
        terms = _terms(listed.get(name, request), request, name)
        if sales.cover is None or np.isnan(sales.cover[own_sales]).all():
            yield name, terms, own_sales, own_claims
            continue
        usual = terms.warranty_length
        sold, claimed = (np.nan_to_num(sales.cover[rows], nan=usual) for rows in (own_sales, claims.sale[own_claims]))
        for length in np.unique(sold).tolist():
            label = name if length == usual else f"{name or 'Units'} ({length:g} months)"
            own = terms._replace(warranty_length=length, family=terms.family or name)
            yield label, own, own_sales[sold == length], own_claims[claimed == length]


def _by_product(product: Indices, used: Mask, count: int) -> list[Indices]:
    rows = np.flatnonzero(used)
    rows = rows[np.argsort(product[rows].astype(np.min_scalar_type(count)), kind="stable")]
    return np.split(rows, np.bincount(product[rows], minlength=count).cumsum()[:-1])


def _normalised(name: object) -> str:
    return str(name).strip().upper().lstrip("0")


def _listed_terms(request: WarrantyReserveRequest, products: list[str | None]) -> dict[str | None, ReserveTerms]:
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


def unsold_products(request: WarrantyReserveRequest, products: list[str | None]) -> Iterator[Notice]:
    """Warn of a name in `products` that may be misspelt, since its product then takes the default terms."""
    listed = _listed_terms(request, products)
    unsold, unlisted = listed.keys() - products, set(products) - listed.keys()
    if unsold and unlisted:
        extra, lacking = (
            ", ".join(sorted(map(shown, some))[:5]) + (", ..." if len(some) > 5 else "") for some in (unsold, unlisted)
        )
        message = f"`products` lists {extra}, which no sale has, and lacks {lacking}, which took the default terms."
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
