"""The books as one history for each product, under that product's terms."""

from collections.abc import Iterator

import numpy as np

from service.operations.legacy import Request
from service.operations.schemas.fields import shown
from service.operations.warranty.reserves.books import Books
from service.reliability.errors import InvalidInput, Notice
from service.reliability.types import Indices, Mask
from service.reliability.warranty.reserves.history import History, ProductClaims, ProductSales, WarrantyTerms
from service.reliability.warranty.reserves.months import Months

OLDEST_SALE = 50  # years before `as_of`


def histories_of(request: Request, books: Books, months: Months) -> list[History]:
    """Of the products that have a sale by `as_of`, in order of first appearance."""
    sold, started = months.at(books.sold), months.at(books.started)
    started[started > 0] = np.nan
    if (ancient := books.sales.used & (sold < -12 * OLDEST_SALE)).any():
        member = "service_date" if books.sold[ancient.argmax()] == books.started[ancient.argmax()] else "date"
        message = f"Is over {OLDEST_SALE} years before `as_of`, and so is likely a placeholder."
        raise InvalidInput(message, f"/sales/{ancient.argmax()}/{member}")
    reported, failed = months.at(books.reported), months.at(books.failed)
    quantity = books.claims.quantity
    unit_cost = np.where(quantity > 0, books.cost / np.maximum(quantity, 1), books.cost)
    place, histories = np.zeros(sold.size, np.intp), []
    for name, terms, sales, claims in _covers(request, books):
        place[sales] = np.arange(sales.size)
        paid = np.where(
            np.isnan(books.cost[claims]), quantity[claims] * (terms.cost_per_claim or 0), books.cost[claims]
        )
        own = (
            place[books.sale[claims]],
            books.exact[claims],
            reported[claims],
            failed[claims],
            books.number[claims],
            unit_cost[claims],
            paid,
        )
        histories.append(
            History(name, terms, ProductSales(sold[sales], started[sales], books.units[sales]), ProductClaims(*own))
        )
    return histories


def _covers(request: Request, books: Books) -> Iterator[tuple[str | None, WarrantyTerms, Indices, Indices]]:
    """Each product with its sales and claims. Units with a cover of their own are a product of the same family."""
    listed, count = listed_terms(request, books.products), len(books.products)
    lengths = books.sales.columns.members.get("warranty_length")
    sales_rows = _by_product(books.product, books.sales.used & (books.sales.quantity > 0), count)
    claims_rows = _by_product(books.product[books.sale], books.claims.used, count)
    for name, sales, claims in zip(books.products, sales_rows, claims_rows, strict=True):
        if not sales.size:
            continue
        terms = _terms(request | listed.get(name, {}), name)
        if lengths is None or np.isnan(lengths[sales]).all():
            yield name, terms, sales, claims
            continue
        usual = terms.warranty_length
        sold, claimed = (np.nan_to_num(lengths[rows], nan=usual) for rows in (sales, books.sale[claims]))
        for length in np.unique(sold).tolist():
            label = name if length == usual else f"{name or 'Units'} ({length:g} months)"
            own = terms._replace(warranty_length=length, family=terms.family or name)
            yield label, own, sales[sold == length], claims[claimed == length]


def _by_product(product: Indices, used: Mask, count: int) -> list[Indices]:
    rows = np.flatnonzero(used)
    rows = rows[np.argsort(product[rows].astype(np.min_scalar_type(count)), kind="stable")]
    return np.split(rows, np.bincount(product[rows], minlength=count).cumsum()[:-1])


def _loosened(name: object) -> str:
    return str(name).strip().upper().lstrip("0")


def listed_terms(request: Request, products: list[str | None]) -> dict[str | None, Request]:
    """The entries of `products` by the sales' own names, which are matched as a claim's are."""
    names = {_loosened(name): name for name in products if name is not None}
    exact, listed = set(products), {}
    for index, entry in enumerate(request["products"]):
        name: str | None = str(entry["product"]).strip()
        if products == [None] and len(request["products"]) == 1:
            name = None
        elif name not in exact:
            name = names.get(_loosened(name), name)
        if name in listed:
            raise InvalidInput(f"{shown(name)} is listed twice.", f"/products/{index}/product")
        listed[name] = entry
    return listed


def unsold_products(request: Request, products: list[str | None]) -> list[Notice]:
    """A misspelt name would leave its product on the default terms."""
    listed = listed_terms(request, products)
    unsold, unlisted = listed.keys() - products, set(products) - listed.keys()
    if not (unsold and unlisted):
        return []
    names = [
        ", ".join(sorted(map(shown, some))[:5]) + (", ..." if len(some) > 5 else "") for some in (unsold, unlisted)
    ]
    message = f"`products` lists {names[0]}, which no sale has, and lacks {names[1]}, which took the default terms."
    return [Notice("product_not_sold", message)]


def _terms(members: Request, name: str | None) -> WarrantyTerms:
    if "warranty_length" not in members:
        whose = "Missing" if name is None else f"Missing for {shown(name)}"
        raise InvalidInput(
            f"{whose}. Give the months of cover here, or for each product in `products`.", "/warranty_length"
        )
    terms = WarrantyTerms(**{member: members[member] for member in WarrantyTerms._fields if member in members})
    return terms._replace(family=str(members.get("family", "")).strip() or None)
